import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fisheries_jax
from benchmarks.state_space_coverage import simulate
from fisheries_jax import InputError
from fisheries_jax.state_space import checks
from fisheries_jax.state_space.model import Stock, project


def test_the_preset_is_accepted_and_holds_the_truth(preset, series):
    result, (data, truth) = preset("state_space_example"), simulate(0)
    pd.testing.assert_frame_equal(series, data, check_dtype=False)
    assert ", accepted" in result.headline[0]
    assert result.warnings == []
    found = result.tables["estimates"].set_index("parameter")
    assert all(found.low[name] < value < found.high[name] for name, value in truth.items())
    names = "trajectory kobe projections fits residuals production peels priors influence"
    assert list(fisheries_jax.figures(result)) == names.split()


def test_draws_chances_and_advice_agree_with_the_estimates(preset):
    tables = preset("state_space_example").tables
    found, draws = tables["estimates"].set_index("parameter"), tables["draws"]
    for name, column in {"k": "k", "n": "shape"}.items():
        expected = found.loc[name, ["low", "estimate", "high"]].astype(float)
        np.testing.assert_allclose(draws[column].quantile([0.025, 0.5, 0.975]), expected, rtol=0.1)
    np.testing.assert_allclose(draws.process_sd, found.estimate.process_sd)
    status = draws.biomass / (draws.k * draws["shape"] ** (1 / (1 - draws["shape"])))
    assert status.median() == pytest.approx(tables["advice"].b_over_bmsy[0], rel=0.005)
    f = np.log(found.loc["f_over_fmsy", ["estimate", "high"]].astype(float))
    above = tables["kobe"].query("f_above_fmsy").probability.sum()
    assert above == pytest.approx(
        stats.norm.cdf(1.96 * f.estimate / (f.high - f.estimate)), abs=0.02
    )
    first = tables["projections"].query("year == 2025")
    assert first.p_below_fmsy.is_monotonic_decreasing
    limit = tables["advice"].set_index("rule").catch["fmsy"]
    assert np.interp(limit, first.catch, first.f_over_fmsy) == pytest.approx(1, abs=0.02)


def test_the_p_star_rule_with_a_councils_cv(quick, series):
    policy = {"stock_status": [0, 2], "p_star": [0, 0.4]}
    result = quick(series, ofl_cv=1, risk_policy=policy, catches="0 to 9500 by 500")
    row = result.tables["advice"].set_index("rule").loc["p_star"]
    expected = stats.lognorm.ppf(0.2 * row.b_over_bmsy, np.log(2) ** 0.5, scale=row["median"])
    assert row.catch == pytest.approx(expected)
    last = result.tables["projections"].query("year == 2034")
    assert len(last) == 20
    assert last.b_over_bmsy.is_monotonic_decreasing
    assert "could not be made" in result.headline[0]


def test_a_collapsed_stock_is_closed(quick, series):
    fall = np.r_[np.ones(20), np.geomspace(1, 0.12, 8)]
    result = quick(series.assign(survey=series.survey * fall, cpue=series.cpue * fall), shape=2)
    ices = result.tables["advice"].iloc[0]
    assert ices.b_over_bmsy < 0.3
    assert ices.catch == ices.f_over_fmsy == 0
    assert result.tables["influence"].advice.isna().all()


@pytest.mark.parametrize("steps", [1, 16])
def test_msy_holds_a_stock_at_bmsy(x64, quick_compiles, steps):
    found = project(Stock(0.4, 100.0, 2.0, 0.0, 50.0), 10.0, np.ones((3, steps)))
    np.testing.assert_allclose(found, [[50] * 3, [0.2] * 3])


@pytest.mark.parametrize(
    ("objectives", "passed"),
    [([1, 1, 20], True), ([1, 1, 2.5], False), ([20, 1, 1], False), ([1, np.nan, np.nan], False)],
)
def test_a_rival_answer_fails_the_check_of_starts(objectives, passed):
    starts = pd.DataFrame({"start": range(3), "objective": objectives, "msy": 5.0})
    starts = starts.assign(converged=starts.objective.notna(), b_over_bmsy=1.0, f_over_fmsy=1.0)
    assert checks.of_search(starts, 1.0)[-1].passed is passed


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"index_timing": [0.1, 0.2, 0.3]}, "one for each of survey, cpue"),
        ({"index_timing": 6}, "at most 1"),
        ({"fit": "bayes"}, "index_timing has no effect"),
        ({"bayes": {"catch_sd": 0}}, "model.bayes has no effect"),
        ({"priors": {"r": {"median": 0.3}}}, "needs both a median and an sd"),
        ({"priors": {"initial_depletion": {"median": 0.5}}}, "needs .*sd"),
        ({"priors": {"initial_depletion": {"median": 50, "sd": 1}}}, "at most 2"),
        ({"priors": {"k": {"median": 9, "sd": 1, "cv": 1}}}, "not both"),
        ({"priors": {"k": {"median": -9, "sd": 1}}}, "must be at least"),
        ({"priors": {"q": {"median": [1, 2, 3], "sd": 1}}}, "a list of 2"),
        ({"priors": {"depletion": {"median": 0.5, "sd": 1}}}, "go together"),
        ({"priors": {"n": {"median": 1, "sd": 1}}, "shape": 2}, "no effect"),
        ({"advice_year": 2024}, "from 2025"),
        ({"last_year": 2000}, "too few years"),
        ({"last_year": 2003}, "index survey has 1 value"),
        ({"columns": {"index": "cpue", "index_se": "survey"}, "index_timing": 0}, "not 20%"),
    ],
)
def test_bad_input(quick, series, settings, message):
    with pytest.raises(InputError, match=message):
        quick(series, **settings)


def test_the_yearly_model_needs_every_catch(quick, series):
    with pytest.raises(InputError, match="no catch for 2002"):
        quick(series.drop(5), fit="bayes", index_timing=None, starts=16)


def test_a_small_process_error_is_not_drawn_large(preset):
    tables = preset("state_space_example").tables
    estimate = tables["estimates"].set_index("parameter").estimate["process_sd"]
    np.testing.assert_allclose(tables["draws"].process_sd, estimate)
