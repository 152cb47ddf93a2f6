import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fisheries_jax.surplus import model
from fisheries_jax.surplus.inputs import padded
from fisheries_jax.surplus.model import History
from tests.surplus.plain import likelihood, synthetic

pytestmark = pytest.mark.usefixtures("x64")

CATCH = synthetic().catch.to_numpy()
INDICES = np.array([synthetic(noise=0.1 * n, seed=n)["index"] * n for n in (1, 2, 3)])
INDICES[0, 15:] = INDICES[1, :8] = INDICES[2, ::3] = np.nan


@given(r=st.floats(0.4, 1.5), k=st.floats(5000, 1e5), shared=st.booleans())
def test_likelihood_equals_a_plain_one(r, k, shared):
    found = model.negative_log_likelihood(r, k, History(CATCH, INDICES.T, 1.0, shared))
    assert found == pytest.approx(likelihood(r, k, CATCH, INDICES, shared), rel=1e-9, abs=1e-9)


def test_a_stock_that_runs_out_is_impossible():
    assert (
        model.negative_log_likelihood(0.1, 1000.0, History(CATCH, INDICES.T, 1.0, False)) == np.inf
    )


def test_gradient_with_gaps_equals_finite_differences():
    history, x = History(CATCH, INDICES.T), np.array([0.45, 5200])
    found = jax.jit(jax.grad(lambda x: model.negative_log_likelihood(*x, history)))(x)
    expected = [
        (likelihood(*(x + h), CATCH, INDICES) - likelihood(*(x - h), CATCH, INDICES))
        / (2 * h.sum())
        for h in 1e-6 * np.diag(x)
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_line_equals_scipy_s():
    x, y = INDICES[:2]
    found, expected = model.fit_line(padded(x), padded(y)), stats.linregress(x[8:15], y[8:15])
    np.testing.assert_allclose(
        [found.intercept, found.slope, *np.sqrt(np.diag(found.covariance))],
        [expected.intercept, expected.slope, expected.intercept_stderr, expected.stderr],
    )


@given(cost=st.floats(0, 30))
def test_rent_is_the_most_that_any_effort_earns(cost):
    r, k, q, price = 0.5, 1000, 0.01, 2.0
    effort = np.linspace(0, r / q, 100_001)
    earned = price * q * effort * k * (1 - q * effort / r) - cost * effort
    found = model.rent(r * k / 4, r / (2 * q), price, cost)
    assert found.max_rent == pytest.approx(earned.max(), abs=1e-6)
    assert found.effort_max_rent == pytest.approx(effort[earned.argmax()], abs=1e-3)
    assert found.effort_open_access == pytest.approx(effort[earned >= 0].max(), abs=1e-3)


def test_every_model_lowers_for_cuda(lowers_for_cuda):
    history, bounds = History(CATCH, INDICES.T), np.array([[0.01, 2], [1e3, 1e6]])
    arguments = {
        "biomass_path": (0.4, 5000.0, CATCH),
        "negative_log_likelihood": (0.4, 5000.0, history),
        "fit_dynamic": (history, *bounds),
        "profile": (bounds[0], history, bounds[1], 0.0),
        "fit_line": INDICES[:2],
        "fit_beverton_holt": INDICES[:2],
        "rent": (500.0, 100.0, 3.0, 6.0),
    }
    for name in {*arguments, *filter(str.islower, model.__all__)}:
        lowers_for_cuda(getattr(model, name), *arguments[name])
