"""A surplus-production stock, and the rules that advise its catch. Pure JAX."""

from functools import reduce
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from fisheries_jax.harvest_rules.stocks.shared import (
    Advise,
    Case,
    Form,
    Outcome,
    capped,
    floored,
    is_above,
    is_below,
    log_normal,
    log_sd,
    ratio,
    tie,
)
from fisheries_jax.numerics.elementary import log, normal_quantile
from fisheries_jax.numerics.production import bmsy_over_k, growth_rate

SCORES = (
    "p10",
    "p50",
    "p100",
    "pnof",
    "sty",
    "lty",
    "aavy",
    "risk1",
    "risk2",
    "mean_catch",
    "final_status",
)
INDEX_YEARS = 5
_END_YEARS = 10
# Each count of years has this many bits of one integer, since each array costs a CPU a pass.
_BITS = 9
MOST_YEARS = 2**_BITS - 1


class SurplusData(NamedTuple):
    """What a rule for a surplus-production stock sees. It returns the catch that it advises."""

    year: Any
    """From 0."""
    index: Any
    """The five latest estimates of biomass, oldest first."""
    last_advice: Any
    harvest_rate: Any
    """Catch over biomass, in the latest year with data."""
    k: Any
    b_msy: Any
    msy: Any
    trigger: Any


class Truth(NamedTuple):
    """[replicate]"""

    r: Any
    k: Any
    shape: Any
    initial_status: Any
    process_sd: Any


class Known(NamedTuple):
    """The same in every replicate."""

    k: Any
    b_msy: Any
    msy: Any
    survey_cv: Any
    catch_cv: Any
    process_has_mean_one: Any
    """Or else median 1."""
    most_taken: Any
    b_lim: Any
    risk_from: Any
    trigger: Any
    """0 for a multiple of the lowest past index."""
    trigger_multiple: Any
    least_change: Any
    """Of advice, as a multiple of the last: under rfb and chr."""
    most_change: Any
    length_ratio: Any
    """Length at first capture, over L∞."""
    ramp_from: Any
    ramp_to: Any
    ramps_catch: Any
    policy_status: Any
    policy_p_star: Any


def _u_msy(seen: SurplusData) -> Array:
    return seen.msy / seen.b_msy


def constant_catch(x: Array, seen: SurplusData, known: Known) -> Array:
    return x * seen.msy


def constant_f(x: Array, seen: SurplusData, known: Known) -> Array:
    return x * _u_msy(seen) * seen.index[-1]


def hockey_stick(x: Array, seen: SurplusData, known: Known) -> Array:
    index, start, top = seen.index[-1], known.ramp_from * seen.k, known.ramp_to * seen.k
    ramp = capped(floored((index - start) * (1 / (top - start))), 1)
    return x * _u_msy(seen) * floored(index, known.ramps_catch * top) * ramp


def p_star(x: Array, seen: SurplusData, known: Known) -> Array:
    index, points, risks = seen.index[-1], known.policy_status * seen.b_msy, known.policy_p_star
    # A sum of ramps, since a search among the points would not be vectorised.
    slopes, widths = jnp.diff(risks) / jnp.diff(points), jnp.diff(points)
    ramps = (capped(floored(index - points[i]), widths[i]) * slopes[i] for i in range(len(slopes)))
    risk = sum(ramps, jnp.full_like(index, risks[0]))
    abc_over_ofl = jnp.exp(log_sd(x) * normal_quantile(risk))
    return jnp.where(risk > 1e-14, _u_msy(seen) * index * abc_over_ofl, 0)


def _trend(index: Array) -> Array:
    return ratio(1.5 * (index[3] + index[4]), index[0] + index[1] + index[2])


def two_over_three(x: Array, seen: SurplusData, known: Known) -> Array:
    change = capped(floored(_trend(seen.index), 2 - known.most_change), known.most_change)
    return seen.last_advice * change * jnp.where(seen.year == 0, x, 1)


def _safeguarded(advice: Array, seen: SurplusData, known: Known) -> Array:
    """Cut in proportion below the trigger, and held near the last advice above it."""
    index, last = seen.index[-1], seen.last_advice
    steady = capped(floored(advice, known.least_change * last), known.most_change * last)
    return jnp.where(index < seen.trigger, advice * index / seen.trigger, steady)


def rfb(x: Array, seen: SurplusData, known: Known) -> Array:
    g, first = seen.harvest_rate * (1 / _u_msy(seen)), known.length_ratio
    length_over_target = (2 + 3 * first * (1 + g)) / ((5 + 3 * g) * (0.75 * first + 0.25))
    return _safeguarded(seen.last_advice * _trend(seen.index) * length_over_target * x, seen, known)


def constant_harvest_rate(x: Array, seen: SurplusData, known: Known) -> Array:
    return _safeguarded(constant_f(x, seen, known), seen, known)


RULES: dict[str, Advise] = {
    "constant_catch": constant_catch,
    "constant_f": constant_f,
    "hockey_stick": hockey_stick,
    "p_star": p_star,
    "two_over_three": two_over_three,
    "rfb": rfb,
    "chr": constant_harvest_rate,
}


class Errors(NamedTuple):
    """What every case shares. Within the loop, biomass and catch are in units of the true BMSY."""

    survey: Array
    """From biomass to the index, beginning with the years before the first."""
    catch: Array
    """From advice to catch."""
    process: Array
    b_msy: Array
    u_msy: Array
    depletion: Any
    """BMSY/K"""


def noise_rows(form: Form) -> tuple[int, ...]:
    return INDEX_YEARS - 1 + form.lag + form.years, form.years, form.years


def errors(truth: Truth, known: Known, noise: tuple[Array, ...], form: Form) -> Errors:
    survey, catch, process = noise
    depletion, sd = 0.5 if form.is_schaefer else bmsy_over_k(truth.shape), truth.process_sd
    return Errors(
        # An index shows depletion. Its scale is the assessment's, which may be wrong for good.
        depletion * known.k * log_normal(log_sd(known.survey_cv), survey),
        log_normal(log_sd(known.catch_cv), catch) * (1 / (depletion * truth.k)),
        jnp.exp(sd * process - known.process_has_mean_one * sd**2 / 2),
        depletion * truth.k,
        truth.r / truth.shape,
        depletion,
    )


class History(NamedTuple):
    """[year, replicate], over BMSY, beginning with the years before the first."""

    biomass: Array
    """At the year's start."""
    catch: Array


def _row(array: Array, place: Any) -> Array:
    return lax.dynamic_index_in_dim(array, place, keepdims=False, allow_negative_indices=False)


def _with_row(array: Array, row: Array, place: Any) -> Array:
    return lax.dynamic_update_index_in_dim(array, row, place, 0, allow_negative_indices=False)


def project(
    advise: Advise, case: Case, truth: Truth, known: Known, error: Errors, form: Form
) -> History:
    """Rules read the past from the history, since to carry it along would be to copy it yearly."""
    past, most_a_step = INDEX_YEARS - 1 + form.lag, 1 - (1 - known.most_taken) ** (1 / form.steps)

    def growth(biomass: Array) -> Array:
        if form.is_schaefer:
            return error.u_msy * biomass * (2 - biomass)
        log_depletion = log(floored(biomass * error.depletion, 1e-30))
        return biomass * growth_rate(log_depletion, truth.r, truth.shape)

    def fished(biomass: Array, wanted: Array) -> tuple[Array, Array]:
        def step(_: Any, so_far: tuple[Array, Array]) -> tuple[Array, Array]:
            biomass, catch = so_far
            taken = capped(wanted * (1 / form.steps), most_a_step * biomass)
            return floored(biomass + growth(biomass) * (1 / form.steps) - taken), catch + taken

        unrolled = form.wide or form.steps == 1
        return lax.fori_loop(0, form.steps, step, (biomass, jnp.zeros_like(start)), unroll=unrolled)

    def indices(history: History, year: Any) -> Array:
        places = [year + back for back in range(INDEX_YEARS)]
        return jnp.stack([_row(history.biomass, at) * _row(error.survey, at) for at in places])

    def one_year(year: Array, state: tuple) -> tuple:
        biomass, last_advice, history = state
        latest = year + past - max(form.lag, 1)
        rate = ratio(_row(history.catch, latest), _row(history.biomass, latest))
        beliefs = known.k, known.b_msy, known.msy, trigger
        seen = SurplusData(year, indices(history, year), last_advice, rate, *beliefs)
        advice = floored(advise(case.parameter, seen, known))
        advice = jnp.where(year % case.interval == 0, advice, last_advice)
        left, catch = fished(biomass, advice * _row(error.catch, year))
        biomass = left * _row(error.process, year)
        return (
            biomass,
            advice,
            History(
                _with_row(history.biomass, biomass, past + year + 1),
                _with_row(history.catch, catch, past + year),
            ),
        )

    start = truth.initial_status / error.depletion
    resting = floored(growth(start))
    before = History(*(jnp.tile(row, (past + form.years + 1, 1)) for row in (start, resting)))
    lowest = reduce(jnp.minimum, indices(before, 0))
    trigger = jnp.where(known.trigger > 0, known.trigger, known.trigger_multiple * lowest)
    return lax.fori_loop(0, form.years, one_year, (start, resting * error.b_msy, before))[2]


def outcome(history: History, known: Known, error: Errors, form: Form) -> Outcome:
    past, years, ends = INDEX_YEARS - 1 + form.lag, form.years, min(form.years, _END_YEARS)
    over_u_msy, zero = 1 / error.u_msy, jnp.zeros_like(error.u_msy)
    out_of = dict.fromkeys(("p10", "p50", "p100", "pnof"), years)
    out_of |= {"sty": ends, "lty": ends, "risk1": years - known.risk_from}
    shift = {name: _BITS * place for place, name in enumerate(out_of)}

    def one_year(year: Array, totals: tuple) -> tuple:
        def one(name: str, is_counted: Any = True) -> Array:
            return jnp.int64(is_counted) << shift[name]

        opening, closing = (_row(history.biomass, past + year + end) for end in (0, 1))
        last_catch, catch = (_row(history.catch, past + year - back) for back in (1, 0))
        over_msy = catch * over_u_msy
        events = [
            (is_above(closing, 0.1), one("p10")),
            (is_above(closing, 0.5), one("p50")),
            (is_above(closing, 1), one("p100")),
            (over_msy < opening * (1 - tie(catch)), one("pnof")),
            (is_above(over_msy, 0.5), one("sty", year < ends) + one("lty", year >= years - ends)),
            (
                is_below(closing * error.depletion, known.b_lim),
                one("risk1", year >= known.risk_from),
            ),
        ]
        counts = sum((jnp.where(happened, worth, 0) for happened, worth in events), totals[0])
        change = jnp.where(year > 0, ratio(abs(catch - last_catch), catch), 0)
        return counts, totals[1] + catch, totals[2] + change

    first = zero.astype(jnp.int64), zero, zero
    # Several years to a kernel spare it most of its loads and stores.
    counts, catch, change = lax.fori_loop(0, years, one_year, first, unroll=max(5, form.unroll))
    shares = {
        name: ((counts >> shift[name]).astype(jnp.int32) & MOST_YEARS).astype(zero.dtype) / count
        for name, count in out_of.items()
    }
    status = history.biomass[past + 1 :] * error.depletion
    scores = shares | {
        "aavy": is_below(change / max(years - 1, 1), 0.2),
        "risk2": shares["risk1"] > 0,
        "mean_catch": catch * error.b_msy / years,
        "final_status": status[-1],
    }
    catches = history.catch[past:-1] * error.b_msy
    return Outcome(scores, {}, is_below(status, known.b_lim), status, catches)
