from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks import depletion_scipy as plain
from fisheries_jax.depletion import model

pytestmark = pytest.mark.usefixtures("x64", "quick_compiles")

CRAB = Path(__file__).parents[3] / "shared" / "outside" / "blue_crab.csv"
leslie, delury, path = map(jax.jit, (model.leslie, model.delury, model.abundance_path))


def simulated(seed):
    rng = np.random.default_rng(seed)
    effort = rng.uniform(30, 60, 12)
    effort[rng.integers(12)] = 0
    return plain.simulate(rng, effort, m=0, noise=0.05).catch.to_numpy(), effort


@given(st.integers(0, 10**6), st.booleans())
def test_the_regressions_are_scipys(seed, ricker):
    catch, effort = simulated(seed)
    used = effort > 0
    rate = catch[used] / effort[used]
    for function, amount, y in ((leslie, catch, rate), (delury, effort, np.log(rate))):
        x = (np.cumsum(amount) - amount * (0.5 if ricker else 1))[used]
        line = stats.linregress(x, y)
        q, intercept = -line.slope, line.intercept
        n0 = (intercept if function is leslie else np.exp(intercept)) / q
        # The delta method, from the covariance of the slope and the intercept.
        slopes = np.array([n0 / q, 1 / q if function is leslie else n0])
        error = (slopes @ np.polyfit(x, y, 1, cov=True)[1] @ slopes) ** 0.5
        found = function(catch, effort, ricker)
        np.testing.assert_allclose(found, [n0, error, q, line.stderr], rtol=1e-8)


@pytest.mark.skipif(not CRAB.exists(), reason="the data are not ours to ship")
def test_the_blue_crab_of_fischler_as_fsa_has_it():
    catch, effort = pd.read_csv(CRAB)[["catch", "effort"]].to_numpy(float).T
    for function, plainly, corrected in (
        (leslie, [329_426, 15_784.5, 5.63186e-4], 332_043),
        (delury, [319_826, 21_837.2, 5.25255e-4], 342_699),
    ):
        np.testing.assert_allclose(function(catch, effort, False)[:3], plainly, rtol=1e-5)
        np.testing.assert_allclose(function(catch, effort, True).n0, corrected, rtol=1e-5)


def test_a_regression_that_cannot_be_has_no_n0():
    catch, effort = simulated(0)
    for function in (leslie, delury):
        assert np.isnan(function(0.3 * effort, effort, False).n0)
        assert np.isnan(function(effort * np.arange(1.0, 13), effort, False).n0)
        assert np.isnan(function(catch, effort * (np.arange(12) < 2), False)).all()
    catch = np.where(np.arange(12) == effort.argmax(), 0, catch)
    assert np.isnan(delury(catch, effort, False)).all()
    assert leslie(catch, effort, False).n0 > 0


@given(st.integers(0, 10**6), st.floats(0, 0.5), st.integers(2, 12))
def test_the_path_is_the_plain_recursion(seed, m, pulse):
    catch, _ = simulated(seed)
    found = path(9000.0, m, catch, 700.0 * (np.arange(1, 13) == pulse))
    np.testing.assert_allclose(found, plain.numbers(9000, {pulse: 700}, m, catch), atol=1e-8)


def test_the_expected_catch():
    found = jax.jit(model.expected_catch)(
        np.array([100.0, 0, 9]), np.array([3.0, 3, 0]), 0.2, 0.1, 2, 0.5
    )
    np.testing.assert_allclose(found, [9 * np.exp(-0.1), 0, 0])
