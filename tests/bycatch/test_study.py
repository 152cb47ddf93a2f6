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
    assert "scenarios.csv uses them all" in " ".join(result.warnings)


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


def test_the_key_numbers_are_the_first_scenario_s(maui):
    expected = {"rate": 0.000503, "initial_abundance": 1980, "final_status": 0.05, "pbr": 0.134}
    assert {name: maui.key_numbers[name] for name in expected} == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("name", ["maui", "maui_age"])
def test_float32_is_within_its_documented_error(preset, name):
    exact, rough = preset(name), fisheries_jax.run(name, precision="float32")
    assert rough.key_numbers != exact.key_numbers
    for name, table in exact.tables.items():
        found, table = rough.tables[name], table.copy()
        for chance in table.filter(regex="^(recovery_probability|chance_|best)"):
            np.testing.assert_allclose(found.pop(chance), table.pop(chance), rtol=0, atol=1e-3)
        rtol = 1e-3 if name in ("largest_effort", "effort_cuts") else 1e-5
        pd.testing.assert_frame_equal(found, table, rtol=rtol, atol=0)


EXACT = {"abundance": {"cv": 0}, "max_growth_range": None, "only_scenarios": ["INCR_78"]}
EXACT |= {"scenarios": {"INCR_78": {"early_effort": "constant"}}}


def test_the_manager_s_questions_with_no_uncertainty():
    result = fisheries_jax.run("maui", **EXACT, projection={"recovery_level": 0.9})
    tables = result.tables
    assert tables["projection"].status_median.iloc[-1] == pytest.approx(0.780499, abs=5e-7)
    assert tables["largest_effort"].effort_multiple[0] == pytest.approx(0.228022, abs=5e-7)
    gains = [0.00143, 0.00356, 0.02576, 0.00577]
    np.testing.assert_allclose(tables["effort_cuts"].gain_median, gains, atol=5e-6)
    assert "at most 0.22 times 2008's" in str(result) and "most in area 42" in str(result)


def test_the_largest_effort_has_the_chance_asked_for_and_more_has_not():
    asked = {"recovery_chance": 0.9, "recovery_year": 2050}
    own = {"only_scenarios": ["INCR_78_U"]}
    largest = fisheries_jax.run("maui", **own, projection=asked).tables["largest_effort"]
    effort = largest.effort_multiple[0] * np.array([1, 1.000001])
    rows = fisheries_jax.run("maui", **own, projection={"effort": effort}).tables["projection"]
    assert rows.query("year == 2050").recovery_probability.tolist() == [0.9, 0.8998]


def test_a_goal_that_no_cut_reaches_has_no_largest_effort(maui):
    row = maui.tables["largest_effort"].iloc[0]
    assert (row.outcome, row.chance_without_nets) == ("unreachable", 0)
    assert np.isnan(row.effort_multiple)


def test_unseen_deaths_act_as_a_higher_rate_but_are_no_captures(maui):
    own = {"only_scenarios": ["M_SD", "INCR_78"], "scenarios": {"INCR_78": {"rate_factor": 0.5}}}
    tables = fisheries_jax.run("maui", unseen_deaths=1, **own).tables
    assert tables["calibration"].rate[0] == pytest.approx(maui.tables["calibration"].rate[0] / 2)
    for name in ("scenarios", "trajectories", "projection", "largest_effort", "effort_cuts"):
        plain = maui.tables[name].query("scenario in ('M_SD', 'INCR_78')").reset_index(drop=True)
        if name == "trajectories":
            plain.loc[plain.variable == "captures", "value"] /= 2
        elif name == "scenarios":
            plain["rate"] /= 2
        pd.testing.assert_frame_equal(tables[name], plain, rtol=1e-8)


@pytest.mark.parametrize(
    ("movement", "capacity", "status"),
    [
        (0, [7.942, 24.618, 103.611, 20.362], 0.745531),
        (0.05, [7.189, 24.559, 100.468, 23.153], 0.751232),
        (0.2, [6.791, 24.271, 99.051, 24.910], 0.752851),
    ],
)
def test_movement(density, plain, movement, capacity, status):
    own = {"movement": movement, "calibration": {"initial_total": None}}
    tables = fisheries_jax.run("maui", **EXACT, **own).tables
    first = "variable == 'abundance' and year == 1970 and statistic == 'median' and area != 'all'"
    found = tables["trajectories"].query(first).value.to_numpy()
    np.testing.assert_allclose(found, capacity, atol=5e-4)
    assert tables["scenarios"].status_median[0] == pytest.approx(status, abs=5e-7)
    effort = np.vstack([density, np.tile(density[-1], (50, 1))])
    last = plain.run(found, 7.8e-5, 1.033, effort, movement)[0][-1].sum()
    assert tables["projection"].abundance_median.iloc[-1] == pytest.approx(last)


def test_chance_gives_a_risk_that_the_mean_step_hides():
    plan = {"risk_below": 95, "recovery_level": 0.6}
    steady = fisheries_jax.run("maui", **EXACT, projection=plan)
    result = fisheries_jax.run("maui", **EXACT, projection=plan | {"chance": True})
    assert not steady.tables["projection"].below_probability.any()
    ends = result.tables["projection"].query("year == 2059")
    assert 0 < ends.below_probability.iloc[0] < ends.below_probability.iloc[-1] < 0.5
    assert "risk of falling below 95 animals by 2059" in str(result)
    limits = [one.tables["largest_effort"].effort_multiple[0] for one in (result, steady)]
    assert 0 < limits[0] < limits[1]
    pd.testing.assert_frame_equal(result.tables["effort_cuts"], steady.tables["effort_cuts"])
