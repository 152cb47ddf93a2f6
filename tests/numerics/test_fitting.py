import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from fisheries_jax.numerics.fitting import FitStatus, minimise

pytestmark = pytest.mark.usefixtures("x64")

STARTS = np.array([[-1.2, 1.0, 0.5], [2.0, -1.0, 3.0], [0.3, 0.4, -2.0]])
FREE = np.full(3, np.inf)
PROBLEMS = {
    "valley": lambda x: (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(),
    "ridge": lambda x: (x[0] + x[1] - 1) ** 2 + 2 * (x[2] - 3) ** 2,
    "curved ridge": lambda x: 50 * (jnp.exp(x[0]) + jnp.exp(x[1]) - 3) ** 2 + 2 * (x[2] - 3) ** 2,
    "narrow": lambda x: 1e11 * (x[0] + x[1] - 1) ** 2 + (x[0] - x[1]) ** 2 + x[2] ** 2,
    "too narrow": lambda x: 1e15 * (x[0] + x[1] - 1) ** 2 + (x[0] - x[1]) ** 2 + x[2] ** 2,
    "steep ridge": lambda x: 1e9 * (x[0] + 0.3 * x[1] - 1) ** 2 + 2 * (x[2] - 3) ** 2,
    "unused": lambda x: (x[0] - 1) ** 2 + 2 * (x[2] - 3) ** 2,
    "asymptote": lambda x: jnp.exp(x[0]) + x[1] ** 2 + 2 * (x[2] - 3) ** 2,
    "twins": lambda x: (x[0] ** 2 - 1) ** 2 + x[1] ** 2 + 2 * (x[2] - 3) ** 2,
    "two wells": lambda x: (x[0] ** 2 - 1) ** 2 + 0.3 * x[0] + x[1] ** 2 + x[2] ** 2,
    "positive only": lambda x: (40 * x - jnp.log(x)).sum(),
    "downhill": lambda x: x.sum(),
}


@jax.jit
def _solve(problem, starts, lower, upper, max_steps):
    def objective(x):
        return jax.lax.switch(problem, list(PROBLEMS.values()), x)

    return minimise(objective, starts, lower, upper, max_steps=max_steps)


def solve(name, starts=STARTS, lower=-FREE, upper=FREE, max_steps=200):
    arrays = (np.asarray(a, float) for a in (starts, lower, upper))
    return jax.device_get(_solve(list(PROBLEMS).index(name), *arrays, max_steps))


def test_finds_the_minimum_of_a_curved_valley_with_its_covariance():
    fit = solve("valley")
    assert fit.status == FitStatus.CONVERGED
    assert fit.start_converged.all() and fit.gradient_norm < 1e-10
    np.testing.assert_allclose(fit.start_estimates, 1, atol=1e-10)
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(optimize.rosen_hess(np.ones(3))))


def test_a_narrow_valley_with_a_lowest_point_is_identified():
    fit = solve("narrow")
    assert fit.status == FitStatus.CONVERGED
    np.testing.assert_allclose(fit.start_estimates, [[0.5, 0.5, 0]] * 3, atol=1e-7)
    np.testing.assert_allclose(np.diag(fit.covariance), [0.125, 0.125, 0.5], rtol=1e-3)


def test_keeps_the_lowest_of_several_minima():
    fit = solve("two wells")
    assert fit.status == FitStatus.CONVERGED
    assert fit.start_estimates[1, 0] > 0
    assert fit.estimate[0] == pytest.approx(np.roots([4, 0, -4, 0.3]).min())


@given(st.floats(-0.5, 0.9), st.integers(0, 2))
def test_a_bound_is_reported_and_agrees_with_scipy(limit, place):
    upper = np.where(np.arange(3) == place, limit, np.inf)
    fit = solve("valley", upper=upper)
    bounds = optimize.Bounds(-FREE, upper)
    # L-BFGS-B, the default, can stop short in this valley.
    other = optimize.minimize(
        optimize.rosen,
        fit.estimate - 0.01,
        method="SLSQP",
        jac=optimize.rosen_der,
        bounds=bounds,
        tol=1e-14,
    )
    assert fit.value == pytest.approx(other.fun, abs=1e-7)
    assert fit.at_bound[place] == (other.x[place] > limit - 1e-9)
    if fit.at_bound[place]:
        assert fit.status == FitStatus.AT_BOUND and fit.gradient_norm < 1e-8
        assert np.isnan(np.diag(fit.covariance)).tolist() == fit.at_bound.tolist()


def test_equal_bounds_fix_a_parameter():
    fit = solve("ridge", lower=[0.25, -9, -9], upper=[0.25, 9, 9])
    assert fit.status == FitStatus.CONVERGED
    np.testing.assert_allclose(fit.estimate, [0.25, 0.75, 3])
    np.testing.assert_allclose(np.diag(fit.covariance), [0, 0.5, 0.25])


@pytest.mark.parametrize(
    ("name", "identified"),
    [
        ("ridge", [False, False, True]),
        ("curved ridge", [False, False, True]),
        ("steep ridge", [False, False, True]),
        ("unused", [True, False, True]),
        ("asymptote", [False, True, True]),
    ],
)
@pytest.mark.parametrize("rows", [[0, 1, 2], [0, 0, 0], [1, 1, 1]])
def test_names_the_parameters_that_are_not_identified(name, identified, rows):
    fit = solve(name, STARTS[rows])
    assert fit.status == FitStatus.NOT_IDENTIFIABLE
    assert fit.identified.tolist() == np.isfinite(np.diag(fit.covariance)).tolist() == identified
    assert (fit.estimate[2], fit.covariance[2, 2]) == pytest.approx((3, 0.25))


def test_a_ridge_that_ends_on_a_bound_is_still_not_identified():
    fit = solve("ridge", np.full((3, 3), -3), upper=[0, 9, 9])
    assert fit.at_bound[0] and fit.status == FitStatus.NOT_IDENTIFIABLE


def test_two_equal_minima_are_not_identified():
    fit = solve("twins")
    assert fit.status == FitStatus.NOT_IDENTIFIABLE
    assert fit.identified.tolist() == [False, True, True]


def test_steps_and_starts_where_the_objective_is_undefined_are_passed_over():
    fit = solve("positive only", [[-1, 1, 1], [1, 2, 3], [1e-4, 9, 1]])
    assert fit.status == FitStatus.CONVERGED
    assert fit.start_converged.tolist() == [False, True, True]
    np.testing.assert_allclose(fit.estimate, 1 / 40)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("valley", {"max_steps": 2}),
        ("valley", {"lower": np.ones(3), "upper": np.zeros(3)}),
        ("downhill", {}),
        ("too narrow", {}),
        ("positive only", {"starts": -np.ones((3, 3))}),
        ("twins", {"starts": np.zeros((3, 3))}),
    ],
)
def test_no_minimum_is_not_converged(name, options):
    fit = solve(name, **options)
    assert fit.status == FitStatus.NOT_CONVERGED
    assert np.isnan(fit.covariance).all()


def test_fits_many_samples_under_vmap_and_differentiates_in_the_data():
    def normal_fit(sample):
        def objective(x):
            return (x[1] + 0.5 * ((sample - x[0]) / jnp.exp(x[1])) ** 2).sum()

        fit = minimise(objective, jnp.zeros(2))
        return fit.estimate, fit

    samples = np.random.default_rng(0).normal(5, 3, (4, 30))
    slopes, fits = jax.jit(jax.vmap(jax.jacrev(normal_fit, has_aux=True)))(samples)
    mean, variance = samples.mean(axis=1), samples.var(axis=1)
    np.testing.assert_allclose(fits.estimate, np.column_stack([mean, np.log(variance) / 2]))
    np.testing.assert_allclose(fits.covariance[:, 0, 0], variance / 30)
    np.testing.assert_allclose(slopes[:, 0], 1 / 30)
    np.testing.assert_allclose(slopes[:, 1], (samples - mean[:, None]) / variance[:, None] / 30)
