import jax
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import fisheries_jax
from fisheries_jax.bycatch.scenarios import study as scenario_study

SEEN = np.array([5.0, 18, 74, 19])
AREA_KM2 = np.array([5519.326, 6502.061, 4525.513, 4248.377])


@pytest.fixture(scope="module")
def maui():
    return fisheries_jax.run("maui")


@pytest.fixture(scope="module")
def density(maui):
    effort = maui.tables["effort"].query("early_effort == 'constant'")
    return (
        effort.pivot(index="year", columns="area", values="effort_km").to_numpy() * 1e3 / AREA_KM2
    )


def test_the_figures(maui):
    names = ["status", "abundance", "captures", "initial_abundance", "recovery", "calibration"]
    assert list(fisheries_jax.figures(maui)) == [*names, "effort"]


def test_the_six_observed_rates_and_their_intervals(maui):
    rates = maui.tables["observed_rates"]
    assert rates.abundance_source.tolist() == ["davies", "davies", "mc_a", "mc_a", "mc_b", "mc_b"]
    assert rates.strata.tolist() == ["separate", "combined"] * 3
    assert (rates.rate * 1e6).round().tolist() == [238, 214, 78, 70, 72, 66]
    np.testing.assert_allclose(rates.low / rates.rate, 0.4317, atol=5e-5)
    np.testing.assert_allclose(rates.high / rates.rate, 1.9704, atol=5e-5)


def test_effort_is_prepared_as_in_the_source(maui):
    km = maui.tables["effort"].query("area == '40'").set_index(["early_effort", "year"]).effort_km
    early = (1662.4 + 2878.4 + 2084.1) / 3
    np.testing.assert_allclose(km["constant"][[1970, 1989, 2007, 2008]], [early, 600, 830, 830])
    np.testing.assert_allclose(km["ramp"].loc[:1982], early * (0.15 + 0.85 * np.arange(13) / 14))


def test_the_calibration(maui):
    found = maui.tables["calibration"]
    np.testing.assert_allclose(found.rate, 0.00050270, rtol=1e-5)
    np.testing.assert_allclose(found.initial_abundance, [378.28, 256.02, 1535.38, 30.32], atol=5e-3)
    assert found.share.round(3).tolist() == [0.172, 0.116, 0.698, 0.014]
    printed = found.share * [np.e, 1, 1, 1]
    assert (printed / printed.sum()).round(2).tolist() == [0.36, 0.09, 0.54, 0.01]


def test_the_calibration_s_derivatives_match_finite_differences(maui, density, plain):
    def rate(x):
        def miss(rate):
            return (x[2:] / plain.run(np.ones(4), rate, x[1], density)[0][34]).sum() - x[0]

        return brentq(miss, 0, 1e-3, xtol=1e-20)

    x = np.array([2200, 1.033, *SEEN])
    slopes = [(rate(x + h) - rate(x - h)) / (2 * h.sum()) for h in np.diag(1e-5 * x)]
    assert maui.tables["calibration"].rate[0] == pytest.approx(rate(x), rel=1e-10)
    np.testing.assert_allclose(maui.tables["calibration_sensitivity"].derivative, slopes, rtol=1e-5)


def test_many_draws_in_batches_come_within_one_percent(published, monkeypatch):
    monkeypatch.setattr(scenario_study, "_YEARLY_CELLS", 0)
    theirs = pd.read_csv(published / "maui" / "scenarios.csv")[:6]
    result = fisheries_jax.run(
        "maui", draws=400_000, only_scenarios=list(theirs.scenario), projection={"years": 0}
    )
    size = ["initial_median", "initial_mean"]
    np.testing.assert_allclose(result.tables["scenarios"][size], theirs[size], rtol=0.01)
    assert "scenarios.csv uses them all" in result.warnings[-1]


def test_an_uncertain_rate_widens_the_status(maui):
    rows = maui.tables["scenarios"].set_index("scenario")
    width = rows.status_high - rows.status_low
    assert width.INCR_78_U > 2 * width.INCR_78
    assert pytest.approx(rows.status_median.INCR_78, abs=0.01) == rows.status_median.INCR_78_U


def test_trajectories_agree_with_the_summary_and_the_survey(maui):
    keys = ["variable", "year", "statistic", "area", "scenario"]
    value = maui.tables["trajectories"].set_index(keys).value.sort_index()
    rows = maui.tables["scenarios"].set_index("scenario").sort_index()
    np.testing.assert_allclose(value["abundance", 1970, "median", "all"], rows.initial_median)
    np.testing.assert_allclose(value["status", 2009, "low", "all"], rows.status_low)
    means = value["abundance", 2004, "mean"].xs("M_SD", level="scenario")
    np.testing.assert_allclose(means, [*SEEN, 116], rtol=2e-3)


def test_a_projection_continues_the_history(density, plain):
    tables = fisheries_jax.run(
        "maui", only_scenarios=["M_SD_35"], abundance={"cv": 0}, max_growth_range=None
    ).tables
    rate = tables["scenarios"].rate[0]
    capacity = SEEN / plain.run(np.ones(4), rate, 1.033, density)[0][34]
    for multiple, rows in tables["projection"].groupby("effort_multiple"):
        effort = np.vstack([density, np.tile(multiple * density[-1], (50, 1))])
        total = plain.run(capacity, rate, 1.033, effort)[0][39:].sum(axis=1)
        assert rows.year.tolist() == list(range(2009, 2060))
        np.testing.assert_allclose(rows.abundance_median, total)
        np.testing.assert_array_equal(rows.recovery_probability, total >= 0.8 * capacity.sum())


def test_potential_biological_removal(maui):
    n_min = 116 / np.exp(0.8416 * np.sqrt(np.log(1 + 0.44**2)))
    assert maui.tables["pbr"].pbr[0] == pytest.approx(n_min * 0.033 / 2 * 0.1, rel=1e-4)


def test_the_age_preset_meets_its_count_and_shows_the_published_figures():
    result = fisheries_jax.run("maui_age")
    rows = result.tables["age_structured"].set_index(["counting_rule", "catchability"])
    assert rows.published_initial_abundance.dropna().tolist() == [199, 201, 227, 158, 167, 188]
    assert rows.published_status.dropna().tolist() == [0.94, 0.88, 0.81]
    np.testing.assert_allclose(rows.status.xs(0, level=1), 1, atol=1e-10)
    paths = result.tables["age_trajectories"].query("year == 2004 and variable == 'abundance'")
    np.testing.assert_allclose(paths.query("area == 'all' == counting_rule").value, 134)
    assert "(published 227)" in str(result)
    assert all(figure.axes for figure in fisheries_jax.figures(result).values())


def test_the_key_numbers_are_the_first_scenario_s(maui):
    expected = {"rate": 0.000503, "initial_abundance": 1980, "final_status": 0.05, "pbr": 0.134}
    assert {name: maui._key_numbers[name] for name in expected} == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("preset", ["maui", "maui_age"])
def test_float32_is_within_its_documented_error(maui, preset):
    exact = maui if preset == "maui" else fisheries_jax.run(preset)
    rough = fisheries_jax.run(preset, precision="float32")
    assert rough._key_numbers != exact._key_numbers
    for name, table in exact.tables.items():
        found, table = rough.tables[name], table.copy()
        if (chance := "recovery_probability") in table:
            np.testing.assert_allclose(found.pop(chance), table.pop(chance), rtol=0, atol=1e-3)
        pd.testing.assert_frame_equal(found, table, rtol=1e-5, atol=0)


def test_the_age_model_compiles_nothing_for_new_values():
    first = fisheries_jax.run("maui_age")._key_numbers
    assert first["initial_abundance"] == pytest.approx(192, abs=0.5)
    age = {"catchability": [1e-5, 2e-5, 3e-5, 4e-5], "adult_survival": 0.95, "maturity_50": 6}
    with jax.no_tracing(True):
        second = fisheries_jax.run("maui_age", age=age, max_growth=1.02)._key_numbers
    assert second["catchability"] == 4e-5 and second["final_status"] > first["final_status"]
