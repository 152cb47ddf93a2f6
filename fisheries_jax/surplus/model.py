"""The Gordon-Schaefer model and its fits. Pure JAX: arrays in, named records of arrays out.

NaN marks an observation that is missing. Results follow the inputs' dtype, and the fits need
float64, which needs JAX's x64 mode. Inputs are not checked here.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.numerics.fitting import Fit, minimise
from fisheries_jax.numerics.root_finding import as_floats

__all__ = ["History", "biomass_path", "fit_dynamic", "negative_log_likelihood", "rent"]

# Added to each variance, so that an exact fit has a finite likelihood.
_LEAST_VARIANCE = 1e-8
_STARTS = 24


class History(NamedTuple):
    """What the dynamic model is fitted to."""

    catch: ArrayLike
    """[year], with no gaps."""
    indices: ArrayLike
    """[year, index]: each proportional to the biomass at the start of the year."""
    initial_depletion: ArrayLike = 1.0
    """The first year's biomass over K."""
    shared_error: ArrayLike = False
    """Whether the indices have one variance between them."""


class Line(NamedTuple):
    intercept: Array
    slope: Array
    covariance: Array
    """Of the intercept and the slope."""
    sigma: Array


class Rent(NamedTuple):
    """At equilibrium. All are zero where even an unfished stock does not cover the cost."""

    effort_max_rent: Array
    catch_max_rent: Array
    max_rent: Array
    effort_open_access: Array


class Profile(NamedTuple):
    """[r]: the likelihood with K at its best for each r."""

    value: Array
    k: Array
    k_range: Array
    """[2, r]: the least and greatest K within the limit. They hold only where ``value`` is too."""


@jax.jit
def biomass_path(
    r: ArrayLike, k: ArrayLike, catch: ArrayLike, initial_depletion: ArrayLike = 1.0
) -> Array:
    """[..., year + 1]: X(t+1) = X + r X (1 - X/K) - catch. A stock that runs out stays at 0."""
    r, k, catch, depletion = as_floats(r, k, catch, initial_depletion)
    first = jnp.broadcast_arrays(k * depletion, r)[0]

    def advance(x: Array, taken: Array) -> tuple[Array, Array]:
        return _above_zero(x + r * x * (1 - x / k) - taken), x

    last, earlier = lax.scan(advance, first, catch)
    return jnp.moveaxis(jnp.concatenate([earlier, last[None]]), 0, -1)


@jax.jit
def negative_log_likelihood(r: ArrayLike, k: ArrayLike, history: History) -> Array:
    """Of log-normal indices, with each one's catchability and variance at their best.

    ``r`` and ``k`` broadcast. Constants are left out. It is infinite if the stock has run out
    by a year with an index, or if an index is not above zero.
    """
    biomass = biomass_path(r, k, history.catch, history.initial_depletion)[..., :-1, None]
    indices = jnp.asarray(history.indices)
    seen = ~jnp.isnan(indices)
    log_q = jnp.log(jnp.where(indices > 0, indices, 1)) - jnp.log(
        jnp.where(biomass > 0, biomass, 1)
    )
    count = seen.sum(axis=0)
    squares = (_centred(log_q, seen, axis=-2) ** 2).sum(axis=-2)
    pooled = squares.sum(axis=-1, keepdims=True) / count.sum()
    variance = jnp.where(history.shared_error, pooled, squares / jnp.maximum(count, 1))
    value = (count / 2 * jnp.log(variance + _LEAST_VARIANCE)).sum(axis=-1)
    impossible = seen & ((biomass <= 0) | (indices <= 0))
    return jnp.where(impossible.any(axis=(-2, -1)), jnp.inf, value)


@jax.jit
def fit_dynamic(history: History, r_bounds: ArrayLike, k_bounds: ArrayLike) -> Fit:
    """Maximum likelihood for ``estimate`` = (log r, log K), from starts along the whole range of r.

    Checked against the Namibian hake of Polacheck, Hilborn and Punt (1993), as MQMF fits it.
    A stock that stays low for decades can make the valley too narrow for a Hessian in float64.
    The status is then ``NOT_CONVERGED``, and the estimate is the best of the profile in r.
    """
    lower, upper = jnp.log(jnp.stack(as_floats(r_bounds, k_bounds), axis=1))
    # The valley is narrow and ends at a cliff, where the stock runs out: start on its floor.
    starts = _starts(*lax.stop_gradient((history, lower, upper)))
    # Relative to the upper bounds, the search takes the same steps in any unit.
    fit = minimise(
        lambda x: negative_log_likelihood(
            jnp.exp(x[0] + upper[0]), jnp.exp(x[1] + upper[1]), history
        ),
        starts - upper,
        lower - upper,
        0,
        max_steps=100,
    )
    return fit._replace(estimate=fit.estimate + upper, start_estimates=fit.start_estimates + upper)


@jax.jit
def profile(r: ArrayLike, history: History, k_bounds: ArrayLike, limit: ArrayLike) -> Profile:
    """For each of ``r``, the best K, and the range of K whose likelihood is within ``limit``.

    The history's ``initial_depletion`` may differ for each of ``r``.
    """
    r, ends = jnp.asarray(r), jnp.log(jnp.asarray(k_bounds))
    log_k, value = _best_log_k(r, history, ends[0], ends[1])

    def fits(log_k: Array) -> Array:
        return negative_log_likelihood(r, jnp.exp(log_k), history) <= limit

    return Profile(value, jnp.exp(log_k), jnp.exp(_last_passing(fits, log_k, ends[:, None])))


@jax.jit
def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Least squares of y on x, over the pairs in which both are known."""
    x, y = as_floats(x, y)
    seen = ~jnp.isnan(x + y)
    count = seen.sum()
    mean_x, mean_y = (jnp.where(seen, v, 0).sum() / count for v in (x, y))
    dx, dy = _centred(x, seen), _centred(y, seen)
    spread = dx @ dx
    slope = dx @ dy / spread
    variance = ((dy - slope * dx) ** 2).sum() / (count - 2)
    shape = jnp.array([[spread / count + mean_x**2, -mean_x], [-mean_x, 1]])
    return Line(mean_y - slope * mean_x, slope, variance / spread * shape, jnp.sqrt(variance))


@jax.jit
def fit_beverton_holt(biomass: ArrayLike, recruits: ArrayLike) -> Fit:
    """R = a X / (1 + b X) with log-normal error, for ``estimate`` = (log a, log b).

    b times the mean biomass is bounded by 0.001, a straight line, and 1,000, a flat one.
    """
    x, recruits = as_floats(biomass, recruits)
    seen = ~jnp.isnan(x + recruits)
    x, count = jnp.where(seen, x, 1), seen.sum()
    log_ratio = jnp.log(jnp.where(seen, recruits, 1) / x)
    centre = lax.stop_gradient(jnp.array([log_ratio @ seen / count, -jnp.log(x @ seen / count)]))

    def objective(shift: Array) -> Array:
        log_a, log_b = centre + shift
        residual = log_ratio - log_a + jnp.log1p(jnp.exp(log_b) * x)
        return count / 2 * jnp.log(residual**2 @ seen / count + _LEAST_VARIANCE)

    shift = jnp.array([-3, 0, 3], x.dtype)
    limit = jnp.array([jnp.inf, jnp.log(1000)], x.dtype)
    fit = minimise(objective, jnp.column_stack([jax.nn.softplus(shift), shift]), -limit, limit)
    return fit._replace(
        estimate=fit.estimate + centre, start_estimates=fit.start_estimates + centre
    )


@jax.jit
def rent(msy: ArrayLike, effort_msy: ArrayLike, price: ArrayLike, effort_cost: ArrayLike) -> Rent:
    """Gordon's reference points, from MSY = rK/4 and its effort r/(2q).

    Rent is greatest at the effort r/(2q) (1 - c/(p q K)), and gone at twice that.
    """
    msy, effort_msy, price, cost = as_floats(msy, effort_msy, price, effort_cost)
    worth = 2 * price * msy
    share = _above_zero(worth - cost * effort_msy) / jnp.where(worth == 0, 1, worth)
    effort = share * effort_msy
    return Rent(effort, msy * share * (2 - share), price * msy * share**2, 2 * effort)


def _above_zero(value: Array) -> Array:
    """At zero it has no gradient, where ``maximum`` would pass on half."""
    return jnp.where(value <= 0, 0, value)


def _centred(values: Array, seen: Array, axis: int = -1) -> Array:
    """Less their mean, and zero where not seen."""
    values = jnp.where(seen, values, 0)
    count = jnp.maximum(seen.sum(axis, keepdims=True), 1)
    return jnp.where(seen, values - values.sum(axis, keepdims=True) / count, 0)


def _last_passing(passes: Callable[[Array], Array], inside: Array, outside: Array) -> Array:
    """By bisection, the furthest point from ``inside`` towards ``outside`` that passes."""

    def halve(_: Array, bracket: tuple[Array, Array]) -> tuple[Array, Array]:
        inside, outside = bracket
        middle = (inside + outside) / 2
        passed = passes(middle)
        return jnp.where(passed, middle, inside), jnp.where(passed, outside, middle)

    return lax.fori_loop(0, 55, halve, tuple(jnp.broadcast_arrays(inside, outside)))[0]


def _starts(history: History, lower: Array, upper: Array) -> Array:
    """[start, 2]: points along the valley's floor, of which one is its lowest.

    Newton's straight steps cannot follow a narrow valley that bends, so finer and finer grids
    of r find that one.
    """

    def zoom(ends: Array, _: None) -> tuple[Array, tuple[Array, Array]]:
        log_r = jnp.linspace(ends[0], ends[1], _STARTS)
        log_k, value = _best_log_k(jnp.exp(log_r), history, lower[1], upper[1])
        beside = jnp.clip(jnp.argmin(value) + jnp.array([-1, 1]), 0, _STARTS - 1)
        return log_r[beside], (jnp.column_stack([log_r, log_k]), value)

    points, values = lax.scan(zoom, jnp.stack([lower[0], upper[0]]), length=6)[1]
    return points[0].at[jnp.argmin(values[0])].set(points.reshape(-1, 2)[jnp.argmin(values)])


def _best_log_k(r: Array, history: History, lower: Array, upper: Array) -> tuple[Array, Array]:
    """[r]: the best log K and its likelihood, on grids that are each 24 times as fine.

    The best K can lie within a millionth of a cliff, below which the stock runs out. So the grids
    are even in the log of the distance from that cliff.
    """
    observed = ~jnp.isnan(jnp.asarray(history.indices)).all(axis=1)

    def lasts(log_k: Array) -> Array:
        biomass = biomass_path(r, jnp.exp(log_k), history.catch, history.initial_depletion)
        return ((biomass[:, :-1] > 0) | ~observed).all(axis=1)

    cliff = _last_passing(lasts, jnp.full(r.shape, upper), lower)[:, None]
    by_row = history._replace(initial_depletion=jnp.asarray(history.initial_depletion)[..., None])
    steps = jnp.linspace(-1, 1, 49, dtype=lower.dtype)

    def log_k_at(place: Array) -> Array:
        # The first few places stride on down to the last digit of K.
        return cliff + (upper - cliff) * jnp.exp(jnp.minimum(place, 4 * place + 60))

    def zoom(_: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        centre, _, reach = state
        places = jnp.minimum(centre + reach * steps, 0)
        values = negative_log_likelihood(r[:, None], jnp.exp(log_k_at(places)), by_row)
        best = jnp.take_along_axis(places, jnp.argmin(values, axis=1)[:, None], axis=1)
        return best, values.min(axis=1), reach / 24

    reach = jnp.asarray(12, lower.dtype)
    start = jnp.full_like(cliff, -reach), jnp.zeros_like(cliff[:, 0]), reach
    place, value, _ = lax.fori_loop(0, 5, zoom, start)
    return log_k_at(place)[:, 0], value
