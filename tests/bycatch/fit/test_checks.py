from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax

CASES = Path(__file__).parents[2] / "cases"
POOLED = {n: CASES / f"pooled_rate_{n}.csv" for n in ("areas", "effort", "surveys", "captures")}


def run(tables, **settings):
    return fisheries_jax.run("bycatch_fit", **tables | settings)


def about(result, text):
    (warning,) = (warning for warning in result.warnings if text in warning)
    return warning


def test_one_rate_for_areas_that_differ_is_warned_of_with_the_other_answer():
    pooled, apart = run(POOLED), run(POOLED, fit={"by_area": True})
    assert pooled.key_numbers["final_status"] == pytest.approx(0.7658, abs=5e-5)
    assert apart.key_numbers["final_status"] == pytest.approx(0.3142, abs=5e-5)
    warning = about(pooled, "model.fit.by_area=true")
    assert "status in 2020 of 0.314 (" in warning
    assert f"by {pooled.key_numbers['aic'] - apart.key_numbers['aic']:.1f})" in warning
    assert "reject" not in str(apart)


def test_a_change_of_rate_is_warned_of_and_compiles_nothing(plain):
    tables = plain.simulate(0)
    assert "reject" not in str(run(tables))
    rates = np.repeat([[3e-4], [3e-5]], [19, 11], axis=0)
    numbers, captures = plain.run(plain.capacity, rates, 1.04, plain.density)
    tables["surveys"]["abundance"] = numbers[4::8].ravel()
    tables["captures"]["captures"] = np.round(0.05 * captures[12::2]).ravel()
    with jax.no_tracing(True):
        result = run(tables)
    assert "model.fit.period_starts=[2010]" in about(result, "one rate for all years")
    assert "poorly" not in str(result)


def test_a_rate_that_the_data_cannot_split_by_area_is_told_in_the_answer(plain):
    tables = plain.simulate(0)
    tables["surveys"].loc[2::3, "year"] = 1994
    tables["captures"].loc[2::3, ["captures", "observed_effort"]] = 0
    result = run(tables)
    assert "by_area" not in " ".join(result.warnings)
    assert "by_area=true the fit cannot determine the status" in " ".join(result.headline)


def test_captures_in_clumps_widen_the_interval(plain):
    tables = plain.simulate(0)
    seen = tables["captures"]
    seen["captures"] = 6 * np.random.default_rng(1).poisson(seen.captures / 6)
    result = run(tables)
    low, high = map(float, about(result, "in clumps").split("(")[1].split(")")[0].split(" to "))
    numbers = result.key_numbers
    assert high / low > 1.01 * numbers["final_status_high"] / numbers["final_status_low"]
    rows = result.tables["residuals"].query("kind == 'captures'")
    mean = rows.expected * rows.observed.sum() / rows.expected.sum()
    factor = ((rows.observed - mean) ** 2 / mean).sum() / 26
    assert f"with {factor:.1f} times a Poisson variance" in str(result)


def test_a_borrowed_rate_that_the_model_s_own_data_contradict_is_warned_of(plain):
    tables = plain.simulate(0)
    east = pd.DataFrame({"year": [1950], "area": "east", "captures": 60, "observed_effort": 900})
    captures = pd.concat([tables["captures"], east]).assign(area_km2=500, abundance=1000)
    assert "of 0.272 (" in about(run(tables, captures=captures), "the rate outside the model")


def test_a_fit_that_wipes_an_area_out_is_not_plausible(plain):
    tables = plain.simulate(0)
    tables["effort"].loc[89, "effort"] *= 100
    result = run(tables)
    summary, south = result.tables["fit_status"].iloc[0], result.tables["fit"].iloc[-2]
    assert (summary.status, summary.plausible) == ("converged", False)
    assert "synthetic_south out in 2019" in about(result, "implausible")
    assert south.estimate == 0 and south[["low", "high", "interval"]].isna().all()
