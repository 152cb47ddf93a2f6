"""One cohort, fished day by day. Pure JAX: arrays in, named records of arrays out.

Days run from 1 to ``days``, and a year has 365. ``fishing`` chooses what ``rate`` means:

- ``effort``: the catchability, F a vessel day. A day's catch is Baranov's.
- ``fixed_f``: F a year while the season is open, whatever the fleet. A day's catch is that day's
  F times its survivors.

Results follow the inputs' dtype, so float64 needs JAX's x64 mode. Inputs are not checked here.
"""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from fisheries_jax.cohort.seasons import Fishery, Waiting, best_closes, profits
from fisheries_jax.numerics import catch_from_initial, newton
from fisheries_jax.numerics.growth import length_at_age, weight_at_length
from fisheries_jax.numerics.root_finding import as_float_records, as_floats
from fisheries_jax.numerics.schedule import CPU, Schedule, scheduled

__all__ = ["Cohort", "Economics", "Season", "Sizes", "calibrate", "earnings", "search", "simulate"]

YEAR = 365
GRAMS_A_TONNE = 1e6
# A day's F is sought between these. The upper one takes the whole stock on the opening day.
_DAILY_F = (1e-6, 50)

_jit = partial(jax.jit, static_argnames=("fishing", "days"))


class Cohort(NamedTuple):
    """The stock on day 0. Rates are a year; weight in grams is ``weight_a * length**weight_b``."""

    recruits: ArrayLike
    natural_mortality: ArrayLike
    l_inf: ArrayLike
    k: ArrayLike
    weight_a: ArrayLike
    weight_b: ArrayLike
    recruit_length: ArrayLike = 0.0


class Season(NamedTuple):
    """A fleet's effort, spread evenly from the day ``opens`` to the day ``closes``, both fished.

    Days are whole, so gradients in those two mean nothing.
    """

    vessels: ArrayLike
    vessel_days: ArrayLike
    opens: ArrayLike
    closes: ArrayLike


class Economics(NamedTuple):
    price_per_kg: ArrayLike
    vessel_cost: ArrayLike
    """A vessel a year."""
    day_cost: ArrayLike
    """A vessel a fishing day."""
    discount_rate: ArrayLike = 0.0
    """A year, continuous."""


class Sizes(NamedTuple):
    """What depends on an animal's length. One record serves all that is broadcast."""

    capture_length: ArrayLike = 0.0
    """A day is fished if the animals are this long by its end. Days are whole, so its gradient is
    0, and those in growth hold the first such day fixed."""
    lengths: ArrayLike = 0.0
    """[point], rising."""
    price_factors: ArrayLike = 1.0
    """[point]: multiples of ``price_per_kg``, joined by straight lines, level beyond the ends."""


class Daily(NamedTuple):
    """[..., day]: the stock at the end of each day, and that day's catch."""

    number: Array
    length_mm: Array
    weight_g: Array
    biomass_g: Array
    catch_number: Array
    yield_t: Array


class Earnings(NamedTuple):
    catch_t: Array
    revenue: Array
    variable_cost: Array
    fixed_cost: Array
    profit: Array
    present_value: Array
    """On day 0, when the fixed cost is paid."""
    biomass_at_close_t: Array
    escapement: Array
    """That biomass, as a share of what it would be with no fishing."""


class Search(NamedTuple):
    season: Season
    """[fleet]: each fleet's best."""
    earnings: Earnings
    """[fleet]: of that season. Its gradient holds the season fixed."""
    closes_by_opening: Array
    """[fleet, opening day]: the best closing day."""
    profit_by_opening: Array
    """[fleet, opening day]: with that closing day. It has no gradient."""


class Calibration(NamedTuple):
    catchability: Array
    """NaN unless ``status`` is `Status.CONVERGED`."""
    status: Array
    largest_catch_t: Array
    """The most that the season takes at any catchability."""


class Clark(NamedTuple):
    peak_day: Array
    """When the unfished biomass is greatest. Like the next, it may lie outside the life."""
    asymptote_day: Array
    """Until then the stock gains value faster than money does, and is best left alone."""
    break_even_biomass_t: Array
    """c/p: below it, a day's fishing costs more than it earns."""
    unfished_biomass_t: Array
    """[day]"""
    optimal_biomass_t: Array
    """[day]: B*, which is infinite up to the asymptote."""


@_jit
def simulate(
    cohort: Cohort,
    season: Season,
    rate: ArrayLike,
    *,
    fishing: str = "effort",
    days: int = YEAR,
    sizes: Sizes | None = None,
) -> Daily:
    """The cohort's life under a season. All the fields broadcast, ahead of the axis of days.

    ``fixed_f`` is checked against the daily table of the Sofala Bank shrimp study.
    """
    cohort, season, rate = _by_day(cohort, season, rate)
    day = jnp.arange(1, days + 1)
    f = _daily_f(rate, _effort_a_day(season), fishing)
    m = cohort.natural_mortality / YEAR
    length, weight = _size(cohort, day)
    opens = _first_fished(season, length, sizes)

    def alive(day: Array) -> Array:
        fished = jnp.clip(day, opens - 1, season.closes) - (opens - 1)
        return cohort.recruits * jnp.exp(-m * day - f * fished)

    is_open = (opens <= day) & (day <= season.closes)
    number, caught = alive(day), jnp.where(is_open, alive(day - 1) * _taken(f, m, fishing), 0)
    columns = number, length, weight, number * weight, caught, caught * weight / GRAMS_A_TONNE
    return Daily(*jnp.broadcast_arrays(*columns))


@_jit
def earnings(
    cohort: Cohort,
    season: Season,
    rate: ArrayLike,
    economics: Economics,
    *,
    fishing: str = "effort",
    days: int = YEAR,
    sizes: Sizes | None = None,
) -> Earnings:
    """What a season takes, earns and leaves. All the fields broadcast."""
    daily = simulate(cohort, season, rate, fishing=fishing, days=days, sizes=sizes)
    season, rate, (price, vessel_cost, day_cost, discount_rate) = _by_day(season, rate, economics)
    day = jnp.arange(1, days + 1)

    def total(values: Array) -> Array:
        return values.sum(axis=-1, keepdims=True)

    effort = _effort_a_day(season)
    costs = jnp.where((season.opens <= day) & (day <= season.closes), day_cost * effort, 0)
    sold = _priced(daily.yield_t, daily.length_mm, sizes)
    flow = (1000 * price * sold - costs) * jnp.exp(-discount_rate * day / YEAR)
    catch = total(daily.yield_t)
    revenue = 1000 * price * total(sold)
    days_fished = season.closes - _first_fished(season, daily.length_mm, sizes) + 1
    variable_cost, fixed_cost = day_cost * season.vessel_days, vessel_cost * season.vessels
    columns = jnp.broadcast_arrays(
        catch,
        revenue,
        variable_cost,
        fixed_cost,
        revenue - variable_cost - fixed_cost,
        total(flow) - fixed_cost,
        total(jnp.where(day == season.closes, daily.biomass_g, 0)) / GRAMS_A_TONNE,
        jnp.exp(-_daily_f(rate, effort, fishing) * days_fished),
    )
    return Earnings(*(column[..., 0] for column in columns))


@_jit
def search(
    cohort: Cohort,
    vessels: ArrayLike,
    fishing_share: ArrayLike,
    rate: ArrayLike,
    economics: Economics,
    *,
    fishing: str = "effort",
    days: int = YEAR,
    sizes: Sizes | None = None,
) -> Search:
    """The most profitable of all opening and closing days, for each of ``vessels`` [fleet].

    A vessel fishes ``fishing_share`` of the open days. Fields of ``cohort`` may be [state], for
    equally likely states: the mean profit is then maximised, and the earnings are means.
    Among equal profits the earliest opening wins, and then the earliest closing.
    """
    given = cohort, vessels, fishing_share, rate, economics
    return search_on(*given, fishing=fishing, days=days, schedule=None, sizes=sizes)


def search_on(
    cohort: Cohort,
    vessels: ArrayLike,
    fishing_share: ArrayLike,
    rate: ArrayLike,
    economics: Economics,
    *,
    fishing: str,
    days: int,
    schedule: Schedule | None,
    sizes: Sizes | None = None,
    alike: int = 1,
) -> Search:
    """`search` on a given schedule, or with None on that of the device.

    It is quicker with ``sizes`` if told that each run of ``alike`` states shares its growth.
    """
    fleets, day = jnp.atleast_1d(as_floats(vessels)[0]), jnp.arange(1, days + 1, dtype=jnp.int32)
    fishery = _fishery(
        *lax.stop_gradient((cohort, fleets, fishing_share, rate, economics, sizes)),
        fishing,
        days,
        alike,
    )
    best, closes_by_opening = (
        scheduled(best_closes, fishery) if schedule is None else best_closes(fishery, schedule)
    )
    place = jnp.argmax(best, axis=1)
    opens, closes = day[place], jnp.take_along_axis(closes_by_opening, place[:, None], 1)[:, 0]
    season = Season(fleets, fleets * fishing_share * (closes - opens + 1), opens, closes)
    earned = earnings(
        _by_state(cohort), season, rate, economics, fishing=fishing, days=days, sizes=sizes
    )
    return Search(season, Earnings(*(e.mean(axis=0) for e in earned)), closes_by_opening, best)


@partial(jax.jit, static_argnames=("fishing", "days", "schedule"))
def profit_surface(
    cohort: Cohort,
    vessels: ArrayLike,
    fishing_share: ArrayLike,
    rate: ArrayLike,
    economics: Economics,
    *,
    fishing: str = "effort",
    days: int = YEAR,
    schedule: Schedule = CPU,
    sizes: Sizes | None = None,
) -> Array:
    """[fleet, opening day, closing day]: every profit that `search` compares.

    It is -inf where the close precedes the opening.
    """
    given = cohort, jnp.atleast_1d(as_floats(vessels)[0]), fishing_share, rate, economics
    return profits(_fishery(*given, sizes, fishing, days), schedule)


@partial(jax.jit, static_argnames="days")
def calibrate(
    cohort: Cohort,
    season: Season,
    catch_t: ArrayLike,
    *,
    days: int = YEAR,
    sizes: Sizes | None = None,
) -> Calibration:
    """The smallest catchability with which one season takes ``catch_t``.

    Very hard fishing takes the animals before they have grown, so the catch rises to a peak and
    falls again. A catch above the peak gives `Status.NO_ROOT`.
    """

    def catch(q: Array) -> Array:
        return simulate(cohort, season, q, days=days, sizes=sizes).yield_t.sum(axis=-1)

    def narrow(bracket: Array, _: None) -> tuple[Array, Array]:
        log_q = jnp.linspace(bracket[0], bracket[1], 33, dtype=bracket.dtype)
        top = jnp.argmax(lax.stop_gradient(catch(jnp.exp(log_q))))
        return log_q[jnp.clip(top + jnp.array([-1, 1]), 0, 32)], log_q[top]

    effort = lax.stop_gradient(_effort_a_day(season))
    bracket = jnp.log(jnp.asarray(_DAILY_F, jnp.result_type(*cohort, effort, float)) / effort)
    peak = jnp.exp(lax.scan(narrow, bracket, length=5)[1][-1])
    # The catch is concave up to its peak, so Newton's steps from zero never pass the root.
    root = newton(lambda q: catch(q) - catch_t, jnp.zeros_like(peak), 0, peak)
    return Calibration(root.value, root.status.astype(jnp.int8), catch(peak))


@partial(jax.jit, static_argnames="days")
def clark(
    cohort: Cohort, catchability: ArrayLike, economics: Economics, *, days: int = YEAR
) -> Clark:
    """Clark's optimal path for one cohort, B* = (c/p) δ / (M + δ - w'/w), with unlimited effort.

    c is the variable cost of a unit of F. Fishing along the path ends on the peak day.
    """
    stock, q, (price, _, day_cost, delta) = _by_day(cohort, catchability, economics)
    m, day = stock.natural_mortality, jnp.arange(1, days + 1)
    length, weight = _size(stock, day)

    def day_of(growth_rate: Array) -> Array:
        age = jnp.log1p(stock.weight_b * stock.k / growth_rate) / stock.k
        return (YEAR * (age + _t0(stock)))[..., 0]

    break_even = day_cost / q / (1000 * price)
    gap = m + delta - stock.weight_b * stock.k * (stock.l_inf / length - 1)
    return Clark(
        day_of(m),
        day_of(m + delta),
        break_even[..., 0],
        stock.recruits * jnp.exp(-m * day / YEAR) * weight / GRAMS_A_TONNE,
        jnp.where(gap > 0, break_even * delta / jnp.where(gap > 0, gap, 1), jnp.inf),
    )


def _fishery(
    cohort: Cohort,
    vessels: Array,
    fishing_share: Any,
    rate: Any,
    economics: Economics,
    sizes: Sizes | None,
    fishing: str,
    days: int,
    alike: int = 1,
) -> Fishery:
    (stock,), day = _by_day(_by_state(cohort)), jnp.arange(1, days + 1, dtype=jnp.int32)
    effort = vessels * fishing_share
    f, m = _daily_f(rate, effort, fishing), stock.natural_mortality / YEAR
    length, weight = _size(stock, day)
    unfished_kg = stock.recruits * jnp.exp(-m * (day - 1)) * weight / 1000
    taken = _priced(unfished_kg, length, sizes) * _taken(f[:, None], m, fishing)
    costs = effort * economics.day_cost, vessels * economics.vessel_cost
    if sizes is None:
        return Fishery(taken.mean(0) * economics.price_per_kg, f, *costs)
    states = len(taken)
    too_small = jnp.broadcast_to(length < sizes.capture_length, (states, 1, days))[::alike, 0]
    # [fleet, growth curve, day]
    shares = taken.reshape(-1, alike, *taken.shape[1:]).sum(1).swapaxes(0, 1) / states
    shares = jnp.where(too_small, 0, jnp.expand_dims(economics.price_per_kg, -1) * shares)
    wait = jnp.broadcast_to(too_small.sum(-1), shares.shape[:2])
    escaping = jnp.exp(-f[:, None, None] * (day - 1 - wait[..., None]).clip(0))
    return Fishery(shares.sum(1), f, *costs, Waiting(wait, jnp.cumsum(shares * escaping, -1)))


def _first_fished(season: Any, length: Array, sizes: Sizes | None) -> Array:
    """The day after the close, if the animals are too small all season."""
    if sizes is None:
        return season.opens
    first = 1 + (length < sizes.capture_length).sum(axis=-1, keepdims=True)
    return jnp.clip(first, season.opens, season.closes + 1)


def _priced(weight: Array, length: Array, sizes: Sizes | None) -> Array:
    """The weight that would fetch as much at ``price_per_kg``."""
    if sizes is None:
        return weight
    points = (jnp.atleast_1d(jnp.asarray(field, length.dtype)) for field in sizes[1:])
    return weight * jnp.interp(length, *points)


def _by_day(*values: Any) -> Any:
    return jax.tree.map(lambda leaf: leaf[..., None], as_float_records(*values))


def _by_state(cohort: Cohort) -> Cohort:
    return Cohort(*(jnp.reshape(field, (-1, 1)) for field in cohort))


def _t0(cohort: Any) -> Array:
    return jnp.log1p(-cohort.recruit_length / cohort.l_inf) / cohort.k


def _size(cohort: Any, day: Array) -> tuple[Array, Array]:
    age = day.astype(cohort.k.dtype) / YEAR
    length = length_at_age(age, cohort.l_inf, cohort.k, _t0(cohort))
    return length, weight_at_length(length, cohort.weight_a, cohort.weight_b)


def _effort_a_day(season: Any) -> Array:
    return season.vessel_days / (season.closes - season.opens + 1)


def _daily_f(rate: Any, effort: Array, fishing: str) -> Array:
    if fishing not in ("effort", "fixed_f"):
        raise ValueError(f"fishing must be 'effort' or 'fixed_f', not {fishing!r}.")
    return rate * effort if fishing == "effort" else rate / YEAR * jnp.ones_like(effort)


def _taken(f: Array, m: Array, fishing: str) -> Array:
    """The share of the morning's stock that a day's fishing takes."""
    return catch_from_initial(f, 1, m) if fishing == "effort" else f * jnp.exp(-f - m)
