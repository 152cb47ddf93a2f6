"""A stock that arrives and grows during the season, and weights on years."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from fisheries_jax.escapement import model
from fisheries_jax.escapement.cells import Parameters, Years
from fisheries_jax.escapement.model import BASES, Grid, Thresholds, season, sweep
from fisheries_jax.escapement.open_stock import open_stock
from fisheries_jax.numerics import Status
from fisheries_jax.numerics.schedule import Schedule
from tests.escapement import plain, plain_open

pytestmark = pytest.mark.usefixtures("x64")

LEVELS = (0.0, 0.03, 0.25, 0.5, 0.9, 1.0)
THRESHOLDS = Thresholds(np.array([0.35, 0.75]), np.array([0.5, 1.5]), np.float64(1))
P_STAR = np.array([0, 0.2, 0.49])

open_season = jax.jit(lambda c, b, m, s, g: season(c, b, m, immigration=s, growth=g))


@jax.jit
def solved(m, s, g, f):
    """F again, from the catch and the escapement that it gives."""
    kinds = open_stock(m, s, g).mapped(lambda a: a[:, None])
    final, initial = (1 / kinds.biomass_for_catch(basis, 1, f) for basis in (False, True))
    from_initial = kinds.f_from_initial(initial * (1 - 1e-12), jnp.ones(()))
    back = 1 / kinds.biomass_for_catch(True, 1, from_initial) / initial
    escapement = kinds.escapement(f + 0 * final)
    by_escapement = kinds.f_at_escapement(jnp.maximum(escapement, 1e-29))
    from_final = kinds.f_from_final(jnp.minimum(final, 1e20), jnp.ones(()))
    return final, from_final, back, escapement, by_escapement


def test_the_equations_against_an_ode_solver_and_the_checked_values():
    s, g = np.array([[0, 0.6, 0.6, 1], [0, 0, 1.5, 0]])
    f, stock, escapement, status = jax.device_get(open_season(1e4, 2e4, 1.0, s, g))
    assert (status == Status.CONVERGED).all()
    np.testing.assert_allclose(f, [0.250842, 0.5, 0.680505, 0.779975], atol=6e-7)
    np.testing.assert_allclose(stock, [69865.7, 50000, 22652.5, 42820.9], atol=0.06)
    np.testing.assert_allclose(escapement, [0.778145, 0.759844, 0.614, 0.73888], atol=6e-7)

    def change(_, state):
        return np.r_[s * stock - (f + 1 - g) * state[:4], f * state[:4]]

    end = solve_ivp(change, (0, 1), np.r_[(1 - s) * stock, 0 * s], rtol=1e-11).y[:, -1]
    np.testing.assert_allclose(end, np.repeat([2e4, 1e4], 4), rtol=1e-9)


def test_a_season_with_no_answer_says_why():
    found = open_season(1e4, 2e4, 1.0, np.array([1.1, -0.1, 0.5, 0]), np.array([0, 0, np.nan, 1]))
    assert found.status.tolist() == [*[Status.INVALID_INPUT] * 3, Status.CONVERGED]
    assert np.isnan(found.f[:3]).all()
    f, stock, escapement, status = open_season(1e4, 0.0, 1.0, np.full(4, 0.5), np.zeros(4))
    assert (f[0], stock[0], escapement[0], status[0]) == (np.inf, 1e4, 0, Status.NO_ROOT)


def test_two_steps_settle_every_equation_over_all_that_a_run_allows():
    m, s = np.array([1e-6, 0.25, 1, 30]), np.array([0, 1e-12, 1e-4, 0.5, 1])
    g, f = np.array([0, 1, 1.5, 1.500001, 10]), np.geomspace(1e-12, 1e12, 700)
    final, from_final, back, escapement, by_escapement = jax.device_get(solved(m, s, g, f))
    assert np.abs(from_final / f - 1)[final < 1e20].max() < 1e-10
    assert np.abs(back - 1).max() < 2e-12
    assert (np.abs(by_escapement - f) / (f + 1e-3))[escapement > 1e-29].max() < 1e-8


@st.composite
def stocks(draw):
    """Of one shape. Fast growth puts some cells past the peak, and M + s = g is its edge."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale = draw(st.sampled_from([1e-3, 1e7]))
    survey = scale * rng.lognormal(0, 1, (3, 1)) * [1, draw(st.sampled_from([1, 1.7]))]
    grid = Grid(survey, *rng.uniform(0.1, 1, (2, 3)), np.array([1, rng.uniform(0.01, 3)]))
    s = draw(st.sampled_from([[0, 0.5], [0.05, 1], rng.uniform(0, 1, 2)]))
    g = draw(st.sampled_from([[0, 1.5], [0, 0], [1, 6], rng.uniform(0, 4, 2)]))
    catches = scale * rng.lognormal(1, 2, 3) * [1, draw(st.booleans()), 1]
    weights = draw(st.sampled_from([[1, 1, 1], [0, 1, 1], rng.uniform(0, 1, 3)]))
    quotas = scale * np.array([0, *rng.lognormal(2, 2, 2), 1e6])
    return catches, grid, np.array([s, g], float), quotas, np.array(weights, float)


def run(catches, grid, opening, quotas, weights, basis):
    options = {"immigration": opening[0], "growth": opening[1], "year_weights": weights}
    arrays = catches, grid, quotas, THRESHOLDS, P_STAR
    return jax.device_get(sweep(*arrays, basis=basis, engine="ranked", quantiles=LEVELS, **options))


@jax.jit
def dense_on_the_gpu_schedule(catches, grid, opening, quotas, weights, from_initial):
    years = Years(catches, grid[0], weight=weights)
    shared = Parameters(*grid[1:], *opening), THRESHOLDS, from_initial
    wide = {"schedule": Schedule(True, 10**9)}
    swept = model.sweep_years(
        years, quotas, None, *shared, engine="dense", quantiles=LEVELS, **wide
    )
    return swept._replace(max_quota=model.largest_quotas(P_STAR, years, *shared, **wide).T)


@pytest.mark.parametrize("basis", BASES)
@given(stock=stocks())
def test_both_engines_and_schedules_match_a_plain_reference(stock, basis):
    ranked, dense = run(*stock, basis), dense_on_the_gpu_schedule(*stock, basis == BASES[1])
    assert ranked.converged.all()
    for name, expected in plain_open.sweep(*stock[:4], THRESHOLDS, basis, LEVELS).items():
        np.testing.assert_allclose(getattr(ranked, name), expected, 1e-10, 1e-29, err_msg=name)
    for name, expected in ranked._asdict().items():
        np.testing.assert_allclose(getattr(dense, name), expected, 1e-10, 1e-29, err_msg=name)


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=15)
@given(stock=stocks(), limit=st.integers(0, 5))
def test_the_advised_quota_is_the_largest_with_an_acceptable_weighted_risk(stock, limit, basis):
    advised = run(*stock, basis).max_quota[limit]
    quotas = np.outer([1 - 1e-9, 1 + 1e-9], advised).ravel()
    risks = plain_open.sweep(*stock[:3], quotas, THRESHOLDS, basis)["risk"][:, 1:, limit]
    below, above = np.average(risks, axis=0, weights=stock[4]).reshape(2, -1)
    assert ((below <= P_STAR + 1e-15) & (above > P_STAR)).all()


def one_cell(s, g, catch=1e4):
    grid = Grid(np.full((3, 2), 2e4), np.ones(3), np.ones(3), np.ones(2))
    opening = np.array([[s, s], [g, g]], float)
    return np.full(3, catch), grid, opening, np.array([4e4, 2e4, catch, 1e6]), np.ones(3)


@pytest.mark.parametrize(
    ("s", "g", "expected"),
    [
        (0, 0, [0.740573, 0.476840, 0.566825, 0.567324]),
        (0.6, 0, [1.659569, 0.451736, 1.251917, 0.532821]),
        (0.6, 1.5, [2, 0.278173, 2.801025, 0.191035]),
        (1, 0, [2.656043, 0.421523, 2.087062, 0.489068]),
    ],
)
def test_the_checked_values_of_a_quota(s, g, expected):
    final, initial = (run(*one_cell(s, g), basis) for basis in BASES)
    found = [final.f[0, 1], final.escapement[0, 1], initial.f[0, 2], initial.escapement[0, 2]]
    np.testing.assert_allclose(np.array(found)[:, 3], expected, atol=6e-7)


def test_past_the_peak_a_quota_takes_the_smaller_root_and_the_observed_catch_its_own():
    final, initial = (run(*one_cell(0.1, 5, catch=1e5), basis) for basis in BASES)
    observed, at_quota = initial.f[0, [0, 3], 3]
    assert observed == pytest.approx(final.f[0, 0, 3], rel=1e-12)
    assert at_quota < plain_open.peak(*np.array([1, 0.1, 5])) < observed
    caught = plain_open.caught(np.array([at_quota, observed]), 1, 0.1, 5)
    assert caught[0] == pytest.approx(caught[1], rel=1e-12)
    assert initial.infeasible[0].tolist() == [0, 0, 0, 0, 1]


@pytest.mark.parametrize("basis", BASES)
@settings(max_examples=5)
@given(stock=stocks())
def test_with_no_immigration_or_growth_it_is_the_closed_stock(stock, basis):
    catches, grid, opening, quotas, weights = stock
    swept = run(catches, grid, 0 * opening, quotas, weights, basis)
    # Each kind is there four times, which moves the quantiles between the ends.
    for name, expected in plain.sweep(catches, grid, quotas, THRESHOLDS, basis, (0, 1)).items():
        found = getattr(swept, name)
        found = found if name in ("risk", "infeasible") else found[..., [0, -1]]
        np.testing.assert_allclose(found, expected, 1e-10, 1e-29, err_msg=name)


@partial(jax.jit, static_argnames="basis")
@partial(jax.jacrev, has_aux=True)
def slopes(point, basis):
    s, g, m, quota, q = point
    grid = Grid(np.array([[9.0, 14], [20, 31]]), q * np.array([1, 1.7]), np.ones(1), m[None])
    arrays = np.array([3.0, 60]), grid, jnp.stack([quota, 300]), THRESHOLDS, P_STAR[1:2]
    options = {"immigration": s, "growth": g, "year_weights": np.array([1, 0.7])}
    swept = sweep(*arrays, basis=basis, engine="dense", quantiles=(0.2, 0.8), **options)
    alone = season(quota, 30.0, m, immigration=s, growth=g)[:3]
    parts = swept.f[:, :2], swept.escapement, swept.max_quota, jnp.stack(alone)
    found = jnp.concatenate([part.ravel() for part in parts])
    return found, found


@pytest.mark.usefixtures("quick_compiles")
@pytest.mark.parametrize(
    "point",
    [
        [0.4, 0.7, 1, 6, 0.4],
        [0, 0, 0.8, 6, 0.4],
        [0.3, 1, 1, 0, 0.4],
        [0.1, 4, 0.5, 6, 0.4],
    ],
    ids=["ordinary", "closed", "z = 0 and no catch", "past the peak"],
)
def test_gradients_match_finite_differences(point):
    point, at = np.array(point, float), partial(slopes, basis=BASES[1])
    found, values = jax.device_get(at(point))
    step = 1e-5 * np.eye(5)
    # From one side, since some of these cannot fall below 0.
    rises = [4 * at(point + h)[1] - at(point + 2 * h)[1] - 3 * values for h in step]
    finite = np.isfinite(values)
    assert finite.sum() > 20
    expected = np.transpose(rises)[finite] / 2e-5
    np.testing.assert_allclose(found[finite], expected, rtol=1e-5, atol=1e-7)


def test_impossible_immigration_or_weights_do_not_converge():
    def converged(immigration, weights):
        grid = Grid(np.array([[9.0], [20]]), np.ones(1), np.ones(1), np.ones(1))
        arrays = np.array([3.0, 6]), grid, np.ones(1), THRESHOLDS, P_STAR[1:2]
        options = {"immigration": immigration, "year_weights": np.array(weights, float)}
        return sweep(*arrays, basis=BASES[0], quantiles=(0.5,), **options).converged

    assert converged(1.0, [1, 0]).all()
    for wrong in ((1.2, [1, 1]), (-0.2, [1, 1]), (0.5, [0, 0]), (0.5, [1, np.nan])):
        assert not converged(*wrong).any()
