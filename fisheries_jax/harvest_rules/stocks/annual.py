"""A stock that lives for one season, such as a squid or a shrimp. Pure JAX."""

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
    is_below,
    log_normal,
    log_sd,
)
from fisheries_jax.numerics.baranov import catch_from_initial, quick_f_from_initial

SCORES = ("escapement_risk", "mean_escapement", "mean_catch", "final_spawners", "final_status")
# The solver's two steps settle every root for a season's M between these.
_LEAST_M, MOST_M = 1e-12, 40


class AnnualData(NamedTuple):
    """What a rule for an annual stock sees. It returns a quota, or a `Fishing`."""

    year: Any
    """From 0."""
    spawners: Any
    """The estimate of last year's."""
    depletion_error: Any
    """The factor by which this season's F is misjudged as it goes. 1 is no error."""
    weeks: Any
    """Of the whole season."""


class Fishing(NamedTuple):
    """A season that is managed by effort."""

    f: Any
    """Fishing mortality a week."""
    weeks: Any
    """From the opening to the closure."""


class Truth(NamedTuple):
    """[replicate]"""

    recruitment: Any


class Known(NamedTuple):
    steepness: Any
    """1 makes recruitment independent of spawners."""
    recruitment_sd: Any
    autocorrelation: Any
    natural_mortality: Any
    weeks: Any
    survey_cv: Any
    most_f: Any
    least_escapement: Any
    risk_from: Any
    closure_f: Any
    closure_delay: Any


def quota(x: Array, seen: AnnualData, known: Known) -> Array:
    return x


def survey_quota(x: Array, seen: AnnualData, known: Known) -> Array:
    return x * seen.spawners


def effort(x: Array, seen: AnnualData, known: Known) -> Fishing:
    return Fishing(x, seen.weeks)


def closure(x: Array, seen: AnnualData, known: Known) -> Fishing:
    weeks = -jnp.log(x) / (known.closure_f * seen.depletion_error)
    return Fishing(known.closure_f, weeks + known.closure_delay)


def as_season(advise: Advise) -> Advise:
    """Every rule's advice in one form: whether it is a quota, the quota or F, and the weeks."""

    def season(x: Array, seen: AnnualData, known: Known) -> tuple[Array, ...]:
        advice, zero = advise(x, seen, known), jnp.zeros_like(seen.spawners)
        amount, weeks = advice if isinstance(advice, Fishing) else (advice, seen.weeks)
        is_quota = jnp.asarray(not isinstance(advice, Fishing))
        return is_quota, floored(amount + zero), capped(floored(weeks + zero), seen.weeks)

    return season


RULES: dict[str, Advise] = {rule.__name__: rule for rule in (quota, survey_quota, effort, closure)}


def noise_rows(form: Form) -> tuple[int, ...]:
    return form.years, form.years, form.years


def errors(truth: Truth, known: Known, noise: tuple[Array, ...], form: Form) -> tuple[Array, ...]:
    """Multipliers of recruitment, the survey and the season's F as it is judged."""
    rho = known.autocorrelation

    def following(last: Array, new: Array) -> tuple[Array, Array]:
        return rho * last + jnp.sqrt(1 - rho**2) * new, last

    deviations = lax.scan(following, noise[0][0], jnp.roll(noise[0], -1, 0), unroll=form.unroll)[1]
    surveys = (log_normal(log_sd(known.survey_cv), each) for each in noise[1:])
    return log_normal(known.recruitment_sd, deviations), *surveys


def run(
    advise: Advise, case: Case, truth: Truth, known: Known, error: tuple[Array, ...], form: Form
) -> Outcome:
    h, season_m = known.steepness, floored(known.natural_mortality * known.weeks, _LEAST_M)
    unfished = truth.recruitment * jnp.exp(-season_m)

    def one_year(state: tuple, now: tuple) -> tuple[tuple, tuple]:
        (status, totals), (year, recruitment_error, survey_error, depletion_error) = state, now
        survival = jnp.where(h == 1, 1, 4 * h * status / (1 - h + (5 * h - 1) * status))
        recruits = truth.recruitment * survival * recruitment_error
        seen = AnnualData(year, status * unfished * survey_error, depletion_error, known.weeks)
        is_quota, amount, weeks = advise(case.parameter, seen, known)

        def by_quota() -> Array:
            most = catch_from_initial(known.most_f, 1, season_m)
            share = jnp.where(amount == 0, 0, capped(amount / recruits, most))
            f = quick_f_from_initial(floored(share, 1e-20), jnp.ones_like(share), season_m)
            return jnp.where(share == 0, 0, f)

        f = lax.cond(is_quota, by_quota, lambda: amount * weeks)
        catch = catch_from_initial(f, recruits, known.natural_mortality * weeks)
        escapement = jnp.exp(-f)
        is_low = is_below(escapement, known.least_escapement) & (year >= known.risk_from)
        status = survival * recruitment_error * escapement
        totals = totals[0] + catch, totals[1] + escapement, totals[2] + is_low
        return (status, totals), (status, catch)

    zero = jnp.zeros_like(unfished)
    each = jnp.arange(form.years), *error
    (status, totals), paths = lax.scan(one_year, (zero + 1, (zero,) * 3), each, unroll=form.unroll)
    scores = {
        "escapement_risk": totals[2] / (form.years - known.risk_from),
        "mean_escapement": totals[1] / form.years,
        "mean_catch": totals[0] / form.years,
        "final_spawners": status * unfished,
        "final_status": status,
    }
    return Outcome(scores, {}, None, *paths)
