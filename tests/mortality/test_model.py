import inspect

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fisheries_jax.mortality import model
from fisheries_jax.mortality.model import Outcome

pytestmark = pytest.mark.usefixtures("x64")

AGES = np.arange(8.0)
LENGTHS = np.linspace(10, 80, 8)
counts = st.lists(st.integers(1, 500), min_size=8, max_size=8).map(np.array)


@given(counts)
def test_length_estimators_match_their_formulas_fish_by_fish(counts):
    fish = np.repeat(LENGTHS, counts)
    fish = fish[fish >= 20]
    found = jax.jit(model.beverton_holt)(LENGTHS, counts, 20, 80, 0.3)
    assert found.z == pytest.approx(0.3 * (80 - fish.mean()) / (fish.mean() - 20))
    y = -np.log(1 - fish[fish < 80] / 80)
    found = jax.jit(model.ssentongo_larkin)(LENGTHS, counts, 20, 80, 0.3)
    assert found.z == pytest.approx(0.3 * y.size / (y.size + 1) / (y.mean() + np.log(1 - 20 / 80)))
    assert found.n == y.size


@given(counts)
def test_age_estimators_match_their_formulas(counts):
    counts = np.sort(counts)[::-1] + 8 - AGES
    past = np.repeat(AGES[2:] - 2, counts[2:].astype(int))
    survival = np.exp(-jax.jit(model.chapman_robson)(AGES, counts, 2).z)
    assert survival == pytest.approx(past.sum() / (past.size + past.sum() - 1))
    counts[5] = 0
    line = stats.linregress(AGES[[2, 3, 4, 6, 7]], np.log(counts[[2, 3, 4, 6, 7]]))
    assert jax.jit(model.catch_curve)(AGES, counts, 2).z == pytest.approx(-line.slope)
    assert jax.jit(model.catch_curve_error)(AGES, counts, 2) == pytest.approx(line.stderr)


@pytest.mark.parametrize(
    ("estimator", "counts", "outcome"),
    [
        (model.chapman_robson, [0.3, 0.2, 0.1, 0, 0, 0, 0, 0], Outcome.NOT_COUNTS),
        (model.chapman_robson, [0, 0, 0, 0, 0, 0, 0, 0], Outcome.NO_FISH),
        (model.chapman_robson, [9, 0, 0, 0, 0, 0, 0, 0], Outcome.NO_SPREAD),
        (model.chapman_robson, [0, 1, 0, 0, 0, 0, 0, 0], Outcome.NO_DECLINE),
        (model.catch_curve, [0, 9, 0, 0, 0, 0, 0, 0], Outcome.NO_SPREAD),
        (model.catch_curve, [7, 7, 7, 0, 7, 0, 0, 7], Outcome.NO_DECLINE),
    ],
)
def test_a_sample_with_no_estimate_says_why(estimator, counts, outcome):
    found = jax.jit(estimator)(AGES, np.array(counts, float), 0)
    assert found.outcome == outcome
    assert np.isnan(found.z)


@pytest.mark.parametrize("estimator", [model.beverton_holt, model.ssentongo_larkin])
def test_gradients_in_growth_match_finite_differences(estimator):
    both = jax.jit(jax.value_and_grad(lambda g: estimator(LENGTHS, 9 - AGES, 20, *g).z))
    growth, steps = np.array([75, 0.3]), 1e-6 * np.eye(2)
    expected = [(both(growth + step)[0] - both(growth - step)[0]) / 2e-6 for step in steps]
    np.testing.assert_allclose(both(growth)[1], expected, rtol=1e-6)


def test_natural_mortality():
    assert jax.jit(model.pauly)(297, 0.1054, 15) == pytest.approx(0.1619, abs=5e-5)
    assert model.hewitt_hoenig(20) == pytest.approx(0.211)


def test_every_public_function_lowers_for_cuda(lowers_for_cuda):
    functions = [getattr(model, name) for name in model.__all__ if name.islower()]
    assert model.catch_curve in functions
    for function in functions:
        lowers_for_cuda(function, *[np.ones(3)] * len(inspect.signature(function).parameters))
