from pathlib import Path

import numpy as np
import pytest

import fisheries_jax
from tests.surplus.plain import synthetic

CASES = Path(__file__).parents[1] / "cases"
BOTH = {"index": ["index", "other"]}


def run(series, **changes):
    return fisheries_jax.run("shrimp_schaefer", series=series, **changes)


def test_a_stock_fished_before_the_start_is_warned_of_with_the_other_answer():
    (warning,) = run(CASES / "fished_before_start.csv").warnings
    assert "model.initial_depletion=0.5 " in warning and "B/BMSY 0.942 in 2010" in warning
    result = run(CASES / "fished_before_start.csv", initial_depletion=0.5)
    assert result.key_numbers["b_over_bmsy"] == pytest.approx(0.9424, abs=5e-5)


@pytest.mark.parametrize(("true", "given"), [(1, 0.5), (0.35, 0.7), (0.3, 1)])
def test_any_wrong_start_is_found_even_if_it_makes_the_fit_fail(true, given):
    result = run(synthetic(noise=0.005, depletion=true), initial_depletion=given)
    assert f"With model.initial_depletion={true} it fits better" in " ".join(result.warnings)


def test_a_start_that_the_data_cannot_test_is_told_in_the_answer():
    result = run(CASES / "fished_before_start.csv", initial_depletion=0.5)
    assert result.warnings == []
    assert "(model.initial_depletion). The data allow a start from" in result._answer[-1]
    assert "initial_depletion" not in str(run(synthetic(noise=0.01)))


def test_a_stock_that_cannot_supply_a_catch_is_implausible_and_gives_no_advice():
    result = run(CASES / "biomass_hits_zero.csv", catchability=1e-5)
    row, headline = result.tables["fits"].iloc[0], " ".join(result.headline)
    assert row.status == "implausible" and "cannot supply the catch of 2019" in row.reason
    assert np.isfinite(row.effort_msy)
    assert not any(text in headline for text in ("puts MSY", "B/BMSY", "Effort at"))
    assert run(CASES / "biomass_hits_zero.csv", last_year=2018).tables["fits"].status[0] == "ok"


def test_indices_that_drift_apart_are_warned_of_with_each_one_s_answer():
    stock = synthetic(noise=0.05).assign(other=synthetic(noise=0.1, seed=1)["index"])
    assert run(stock, columns=BOTH).warnings == []
    stock["other"] *= 1.04 ** np.arange(25)
    warning = next(w for w in run(stock, columns=BOTH).warnings if "conflict" in w)
    alone = run(stock.drop(columns="other")).tables["fits"].iloc[0]
    assert "index falls by" in warning
    assert f"without other it gives r {alone.r:.4g}," in warning


def test_runs_in_the_residuals_are_warned_of_with_a_wider_interval():
    stock = synthetic(noise=0.01)
    stock["index"] *= np.exp(0.1 * np.cos(np.arange(25) * 0.75))
    result = run(stock)
    (warning,) = result.warnings
    low, high = map(float, warning.split("MSY is from ")[1].split()[:3:2])
    row = result.tables["fits"].iloc[0]
    assert high - low > 1.5 * (row.msy_high - row.msy_low)


def test_an_equilibrium_fit_is_set_against_the_dynamic_one():
    stock = synthetic(noise=0.01)[:15]
    (warning,) = run(stock.assign(effort=stock.catch / stock.pop("index"))).warnings
    assert "where the dynamic fit, which assumes no equilibrium, gives" in warning


def test_a_regression_with_no_error_has_no_interval():
    stock = synthetic()
    result = run(stock.assign(biomass=stock.pop("index") / 0.002))
    row = result.tables["fits"].set_index("method").loc["difference"]
    assert row.msy == pytest.approx(500) and np.isnan([row.msy_low, row.msy_high]).all()
    assert not any(line.endswith("500 to 500") for line in result.headline)
