from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fisheries_jax
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.surplus import model
from fisheries_jax.surplus.inputs import padded
from tests.surplus.plain import biomass, likelihood

DEPLETED = pd.read_csv(Path(__file__).parents[1] / "cases" / "depleted_stock.csv")


def fit(series, **changes):
    result = fisheries_jax.run("shrimp_schaefer", series=series, **changes)
    return result.tables["fits"].iloc[-1], result


def following(path, r, noise):
    """The series whose catches keep a stock with a K of 10,000 to these shares of it."""
    catch = 1e4 * (path[:-1] * (1 + r - r * path[:-1]) - path[1:])
    index = path[:-1] * np.exp(noise * np.random.default_rng(0).normal(size=catch.size))
    return pd.DataFrame({"year": 1980 + np.arange(catch.size), "catch": catch, "index": index})


def held_low(r, noise):
    return following(np.maximum(0.55 ** np.arange(33), 0.03), r, noise)


def plain_profile(r, series):
    """Over the last year's biomass, in which the ridge is wide."""
    catch, index = series.catch.to_numpy(), series["index"].to_numpy()

    def at(share):
        k = optimize.brentq(
            lambda k: biomass(r, k, catch)[-1] / k - share, 1e3, 1e6, xtol=1e-13, rtol=1e-15
        )
        return likelihood(r, k, catch, [index])

    return optimize.minimize_scalar(at, bounds=(0.005, 0.2), options={"xatol": 1e-7}).fun


def test_a_depleted_stock_is_estimated(x64):
    row, result = fit(DEPLETED)
    assert (row.status, result.warnings) == ("ok", [])
    assert [round(row.r, 4), round(row.k), round(row.msy)] == [0.6196, 9793, 1517]
    history = model.History(padded(DEPLETED.catch, 0), padded(DEPLETED[["index"]].to_numpy()))
    found = model.fit_dynamic(history, np.array([0.01, 2]), np.array([2236, 2236e3]))
    assert found.status == FitStatus.CONVERGED


@pytest.mark.parametrize(
    "series", [DEPLETED, held_low(0.6, 0.15), held_low(0.9, 0.02), held_low(1.2, 0.05)]
)
def test_the_peak_and_interval_of_a_narrow_ridge_equal_scipy_s(series):
    row, count = fit(series)[0], len(series)
    best = optimize.minimize_scalar(plain_profile, bounds=(0.3, 1.5), args=(series,))
    assert row.status == "ok"
    assert row.r == pytest.approx(best.x, rel=1e-3)
    limit = count / 2 * np.log1p(stats.f.ppf(0.95, 1, count - 3) / (count - 3))
    rises = [plain_profile(r, series) - best.fun for r in (row.r_low, row.r_high)]
    assert rises == pytest.approx([limit, limit], rel=0.02)


def test_a_ridge_too_narrow_for_float64_gives_no_estimate():
    assert "last digits of K" in fit(held_low(1.9, 0.02))[0].reason


@pytest.mark.parametrize("noise", [0, 0.01, 0.2])
def test_a_level_likelihood_gives_no_estimate(noise):
    row = fit(following(np.full(26, 0.6), 0.4, noise), initial_depletion=0.6)[0]
    assert row.status == "failed"
    assert np.isnan(row.msy)
