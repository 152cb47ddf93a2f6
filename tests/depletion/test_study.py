from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from benchmarks import depletion_scipy as plain
from fisheries_jax import InputError, datasets
from fisheries_jax.depletion import bootstrap, report
from fisheries_jax.depletion.fitter import Fitter
from fisheries_jax.depletion.inputs import prepare
from fisheries_jax.depletion.likelihood import ESCAPEMENT, N0
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.numerics.schedule import Schedule
from fisheries_jax.toolkit.runtime import sharding
from fisheries_jax.toolkit.tables import Reader

FALKLANDS = Path(__file__).parents[3] / "shared" / "outside" / "falklands_loligo_1990.csv"
CHECKED = ["m", "n0", "pulse_1", "k", "alpha", "beta", "escapement", "escapement_share"]
ENDS = ["estimate", "low", "high"]
G = "generalized"


def simulated(seed=0, periods=20, **truth):
    rng = np.random.default_rng(seed)
    return plain.simulate(rng, rng.uniform(20, 60, periods), **truth)


def observed(**truth):
    return simulated(**truth).iloc[:, :3]


def allowed(count, parameters):
    spare = count - parameters
    return count / 2 * np.log1p(stats.f.ppf(0.95, 1, spare) / spare)


def test_the_lognormal_fit_is_catdyns(run, season):
    rows = run(season, pulses=[11])[1].loc[G]
    expected = [0.04, 5400.56, 2030.59, 0.00231992, 1, 1, 697.859, 0.188987]
    np.testing.assert_allclose(rows.estimate[CHECKED], expected, rtol=1e-5)
    assert rows.cv.n0 == pytest.approx(0.02175, rel=1e-3)
    assert rows.status[["m", "n0"]].tolist() == ["fixed", "ok"]


@pytest.mark.usefixtures("quick_compiles")
def test_the_normal_fit_is_catdyns(run, season):
    rows = run(season, pulses=[11], likelihood="normal", target_share=0.1)[1].loc[G]
    expected = [0.04, 5488.73, 1981.97, 0.00234410, 1, 1, 703.328, 0.190186]
    np.testing.assert_allclose(rows.estimate[CHECKED], expected, rtol=1e-5)
    assert (
        20 < rows.low.target_period <= rows.estimate.target_period <= rows.high.target_period < 30
    )


@pytest.mark.usefixtures("quick_compiles")
def test_six_parameters_are_catdyns(run, season):
    free = dict.fromkeys(["natural_mortality", "effort_exponent", "abundance_exponent"])
    rows = run(season, pulses=[11], **free)[1].loc[G]
    expected = [0.056385, 6383.88, 2306.59, 0.00182312, 1.09999, 0.97129, 728.607, 0.223081]
    np.testing.assert_allclose(rows.estimate[CHECKED], expected, rtol=2e-5)
    assert rows.cv.n0 == pytest.approx(0.213, rel=0.01)


@pytest.mark.parametrize("name", ["n0", "pulse_1", "k", "escapement", "escapement_share"])
def test_a_limit_is_where_scipys_profile_crosses(run, season, name):
    rows = run(season, pulses=[11])[1].loc[G]
    start = np.log(rows.estimate[["n0", "pulse_1", "k"]].to_numpy())
    data = season.catch.to_numpy(), season.effort.to_numpy(), 11, 0.04

    def quantity(logs):
        n0, pulse, k = np.exp(logs)
        left, unfished = (plain.numbers(n0, {11: pulse}, 0.04, data[0] * f)[-1] for f in (1, 0))
        values = {"n0": n0, "pulse_1": pulse, "k": k, "escapement": left}
        return values.get(name, left / unfished)

    for limit in rows.loc[name, ["low", "high"]]:
        held = optimize.minimize(
            lambda logs: 10 * np.log(np.mean(plain.residuals(logs, *data) ** 2)),
            start,
            method="SLSQP",
            bounds=np.c_[start - 0.15, start + 0.15],
            constraints={"type": "eq", "fun": lambda x, limit=limit: quantity(x) / limit - 1},
        )
        assert held.fun - plain.fit(start, *data)[1] == pytest.approx(allowed(20, 3), rel=2e-3)


@pytest.mark.parametrize(
    ("key", "name"),
    [("initial_abundance", "n0"), ("catchability", "k"), ("pulse_sizes", "pulse_1")],
)
def test_fixing_a_parameter_at_its_estimate_keeps_the_fit_and_narrows_it(run, season, key, name):
    free = run(season, pulses=[11])[1].loc[G]
    held = run(season, pulses=[11], **{key: float(free.estimate[name])})[1].loc[G]
    np.testing.assert_allclose(held.estimate, free.estimate, rtol=1e-6)
    assert held.status[name] == "fixed"
    assert free.low.escapement < held.low.escapement < held.high.escapement < free.high.escapement


def test_fixed_sizes_must_supply_the_catch(run, season):
    with pytest.raises(InputError, match="too few animals"):
        run(season, pulses=[11], initial_abundance=1500)


def test_exact_data_give_back_the_truth_through_a_closure(run):
    effort = np.r_[np.linspace(20, 60, 8), 0, 0, np.linspace(50, 30, 7)]
    truth = plain.simulate(np.random.default_rng(0), effort, pulses={10: 1500}, noise=0, beta=0.9)
    result, rows = run(truth.iloc[:, :3], pulses=[10], abundance_exponent=0.9)
    found = rows.estimate[G][["n0", "pulse_1", "k"]]
    np.testing.assert_allclose(found, [5000, 1500, 0.002], rtol=1e-6)
    path = result.tables["season"][["escapement", "escapement_share", "expected_catch"]]
    np.testing.assert_allclose(path, truth[["left", "share", "catch"]], rtol=1e-6)
    assert result._detail.failed_tests == []


def test_units_change_nothing(run, season):
    usual = run(season, pulses=[11])[1].loc[G].loc[["n0", "escapement"], ENDS]
    large = season.assign(catch=season.catch * 1e9, effort=season.effort / 1e4)
    found = run(large, pulses=[11])[1].loc[G].loc[["n0", "escapement"], ENDS]
    np.testing.assert_allclose(found / 1e9, usual, rtol=1e-4)


def test_a_stock_that_is_hardly_fished_has_only_lower_limits(run):
    truth = simulated(k=2e-5)
    result, rows = run(truth.iloc[:, :3], target_share=0.4, intervals="bootstrap")
    rows = rows.loc[G]
    assert rows.estimate[rows.status != "fixed"].isna().all()
    assert rows.high[["n0", "escapement", "escapement_share"]].tolist() == [np.inf, np.inf, 1]
    assert truth.catch.sum() < rows.low.n0 < 5000
    assert result.tables["season"].escapement.isna().all()
    assert np.isnan(result.key_numbers["escapement"])
    assert "do not determine the stock" in result.headline[1]
    assert "at the earliest" in result.headline[2]
    assert "Leslie's is" not in " ".join(result.headline)
    assert "lower limit" in report.document(result).figures[0].caption


@pytest.mark.skipif(not FALKLANDS.exists(), reason="the data are not ours to ship")
@pytest.mark.usefixtures("quick_compiles")
def test_the_falklands_season_is_not_determined(run):
    rows = run(str(FALKLANDS), pulses=[70], natural_mortality=0.0133)[1].loc[G]
    assert rows.estimate[["n0", "escapement"]].isna().all()
    table = pd.read_csv(FALKLANDS)
    data = (table.catch / table.mean_weight).to_numpy(), table.effort.to_numpy(), 40, 0.0133
    least = optimize.least_squares(
        lambda x: plain.residuals([np.log(rows.low.n0), *x], *data), np.log([3e9, 1e-4])
    )
    # The least RSS, at 266 billion, is 19.2506.
    assert 60 * np.log(2 * least.cost / 19.2506) == pytest.approx(allowed(120, 3), rel=2e-3)


@pytest.mark.parametrize("pulses", [{}, {9: 2500}, {6: 3000, 14: 2500}])
def test_the_search_finds_the_pulses(run, pulses):
    result, rows = run(observed(pulses=pulses, noise=0.05), find_pulses=2)
    assert rows.estimate[rows.status == "found"].tolist() == list(pulses)
    counts, by_period = result.tables["pulse_counts"], result.tables["season"].pulse_support
    assert counts.support.idxmax() == len(pulses)
    assert counts.support.sum() == pytest.approx(1)
    assert by_period.sum() == pytest.approx(counts.support @ counts.pulses)
    assert (by_period[np.array(list(pulses), int) - 1] > 0.95).all()


def test_doubt_about_a_date_is_said_and_widens_the_interval(run):
    data = observed(pulses={10: 1200, 11: 1200}, noise=0.2, seed=4)
    found = run(data, find_pulses=1)[1].loc[G]
    assert found.low.pulse_1_period <= 10 < 11 <= found.high.pulse_1_period
    named = run(data, pulses=[int(found.estimate.pulse_1_period)])[1].loc[G]
    assert found.estimate.n0 == pytest.approx(named.estimate.n0)
    wider = ((found.high - found.low) / (named.high - named.low)).dropna()
    assert wider.min() > 0.999
    assert wider.max() > 1.02


def test_a_search_that_is_too_large_is_refused(run):
    with pytest.raises(InputError, match="the limit is 25,000"):
        run(observed(periods=20), find_pulses=8)


def test_a_refit_is_the_run_of_that_day(run, season):
    settings = {"pulses": [11], "target_share": 0.15}
    refits = run(season, refit=True, **settings)[0].tables["refits"].set_index("period")
    assert refits.index.tolist() == list(range(4, 21))
    for period, pulses in ((9, []), (15, [11]), (20, [11])):
        then = run(season[:period], **settings | {"pulses": pulses})[1].loc[G]
        for name in ("n0", "escapement", "escapement_share", "target_period"):
            found = refits.loc[period, [name, f"{name}_low", f"{name}_high"]]
            np.testing.assert_allclose(
                found.astype(float), then.loc[name, ENDS].astype(float), 1e-3
            )


@pytest.mark.parametrize(
    ("key", "column", "target"),
    [
        ("target_share", "share", 0.2),
        ("target_escapement", "left", 700),
        ("target_share", "share", 0.65),
    ],
)
def test_the_target_is_reached_when_the_true_stock_reaches_it(run, key, column, target):
    effort = np.r_[np.linspace(20, 60, 12), [35] * 30]
    truth = plain.simulate(np.random.default_rng(0), effort, pulses={7: 2000}, noise=0)
    result, rows = run(truth.iloc[:12, :3], pulses=[7], future_effort=35, **{key: target})
    period = truth.period[truth[column] > target].max() + 1
    assert rows.loc[(G, "target_period"), ENDS].tolist() == [period] * 3
    assert ("already" in result.headline[2]) == (period <= 12)
    ahead = result.tables["projection"]
    np.testing.assert_allclose(ahead.iloc[:, 2], truth[column][ahead.period - 1], rtol=1e-5)


def test_the_bootstrap_agrees_with_the_profile_and_follows_its_seed(run, season):
    profiled = run(season, pulses=[11])[1].loc[G]
    first, again, other = (
        run(season, pulses=[11], intervals="bootstrap", seed=seed)[1].loc[G] for seed in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again)
    assert first.low.n0 != other.low.n0
    widths = [(rows.high - rows.low).dropna() for rows in (first, profiled)]
    np.testing.assert_allclose(*widths, rtol=0.15)


def resampled(season):
    settings = Settings(data=season, pulses=[11], natural_mortality=0.04)
    fitter = Fitter(settings, prepare(settings, Reader()))
    best = fitter.best(fitter.problems())
    return fitter, best, *bootstrap.seasons(fitter, fitter.problems(), best, 20, 0)


@pytest.mark.usefixtures("x64")
def test_resampled_seasons_deplete_their_own_stock_and_are_fitted_as_by_scipy(season):
    fitter, best, problems, left = resampled(season)
    start = best.scaled[0, [N0, N0 + 1, N0 - 1]]
    n0, pulse, _ = np.exp(start)
    for catch, true, found in zip(problems.catch, left, fitter.solve(problems).scaled, strict=True):
        assert true == pytest.approx(plain.numbers(n0, {11: pulse}, 0.04, catch)[-1])
        theirs = plain.fit(start, catch, season.effort.to_numpy(), 11, 0.04)[0]
        np.testing.assert_allclose(found[[N0, N0 + 1, N0 - 1]], theirs, atol=1e-5)


@pytest.mark.usefixtures("x64")
def test_the_gpu_schedule_gives_the_same_fits(season, monkeypatch, request):
    fitter, _, problems, _ = resampled(season)
    expected = fitter.solve(problems).scaled[:, ESCAPEMENT]
    request.getfixturevalue("quick_compiles")
    monkeypatch.setattr(sharding, "schedule_of", lambda _: Schedule(True, 10**9))
    np.testing.assert_allclose(fitter.solve(problems).scaled[:, ESCAPEMENT], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("truth", "settings", "warning"),
    [
        ({"pulses": {11: 2500}}, {}, "jump in period 11"),
        ({"pulses": {6: 6000, 14: 1200}}, {"find_pulses": 1}, "model.find_pulses=2"),
        ({"beta": 0.5, "k": 0.11}, {}, "with β at 0."),
        (
            {"correlation": 0.95, "seed": 3},
            {},
            "correlation",
        ),
        ({}, {"pulses": [9]}, "may be of no size"),
    ],
)
def test_a_broken_assumption_is_named(run, truth, settings, warning):
    assert warning in " ".join(run(observed(noise=0.04, **truth), **settings)[0].warnings)


def test_a_mistyped_effort_is_named_with_the_answer_without_it(run):
    data = observed(noise=0.05)
    assert run(data)[0].warnings == []
    data.loc[14, "effort"] *= 10
    said = run(data)[0].headline[2]
    data.loc[14, "effort"] = np.nan
    result, rows = run(data)
    assert "period 15 is far below" in said
    assert f"is {rows.estimate[G].escapement:.0f} catch units" in said
    assert "DeLury's regression has no estimate" in result.warnings[-1]


def test_regressions_are_refused_or_doubted_one_by_one(run, season):
    rising = season.assign(catch=season.effort * np.linspace(3, 5, 20))
    result, rows = run(rising)
    assert rows.status[["leslie", "delury"]].eq("failed").all()
    assert "does not fall" in result.warnings[-1]
    result, rows = run(season[:3])
    assert rows.status.tolist() == ["implausible"] * 2 + ["failed"] + ["implausible"] * 2
    assert "includes zero" in result.warnings[-1]
    assert report.document(result).answer_table.name == "Regressions"
    with pytest.raises(InputError, match="Nothing can be estimated"):
        run(rising[:3])
    steep = pd.DataFrame({"period": [1, 2, 3], "catch": [100, 30, 40], "effort": [1, 1, 900]})
    assert "below the total catch" in " ".join(run(steep)[0].warnings)


def test_the_preset_recovers_what_it_was_simulated_with(preset):
    shipped = pd.read_csv(datasets.locate("builtin:depletion_synthetic/season.csv"))
    pd.testing.assert_frame_equal(
        shipped, pd.read_csv(StringIO(plain.example().to_csv(index=False)))
    )
    result = preset("depletion_synthetic")
    rows = result.tables["estimates"].query("method == @G").set_index("parameter")
    for name, value in {"n0": 180e6, "pulse_1": 110e6, "k": 6.5e-4, "pulse_1_period": 8}.items():
        assert 0.95 * rows.low[name] <= value <= 1.05 * rows.high[name]
    assert rows.estimate.escapement_weight == pytest.approx(rows.estimate.escapement * 56e-6)
    assert result.warnings == []
    document = report.document(result)
    assert "target of 40% in week 20" in result._answer[1]
    assert all(chart.figure().axes[0].has_data() for chart in document.figures)


def test_a_target_in_another_unit_is_warned_of(run, season):
    assert "Check its unit" in run(season, pulses=[11], target_escapement=0.7)[0].warnings[0]
