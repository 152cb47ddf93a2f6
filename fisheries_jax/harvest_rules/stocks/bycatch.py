"""A marine mammal under a limit on bycatch (Wade 1998). Pure JAX."""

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
    log_normal,
    log_sd,
)
from fisheries_jax.numerics.elementary import log

SCORES = ("p_recovered", "p_maintained", "mean_catch", "final_status")
MAINTAINED_YEARS = 20


class BycatchData(NamedTuple):
    """What a rule for a marine mammal sees at a survey. It returns the deaths allowed a year."""

    year: Any
    """From 0."""
    abundance: Any
    """The survey's estimate."""
    cv: Any
    """As the survey reports it."""
    r_max: Any
    """As the rule assumes it."""


class Truth(NamedTuple):
    """[replicate]"""

    r_max: Any
    k: Any
    initial_status: Any


class Known(NamedTuple):
    deviate: Any
    """The standard normal quantile at which the least abundance is taken."""
    endangered_status: Any


class Trial(NamedTuple):
    """The conditions that a case is run under."""

    theta: Any
    survey_cv: Any
    reported_cv: Any
    catch_cv: Any
    assumed_r_max: Any
    growth_factor: Any = 1.0
    abundance_factor: Any = 1.0
    deaths_factor: Any = 1.0


def pbr(x: Array, seen: BycatchData, known: Known) -> Array:
    return seen.abundance * (jnp.exp(log_sd(seen.cv) * known.deviate) * seen.r_max / 2 * x)


RULES: dict[str, Advise] = {"pbr": pbr}


def noise_rows(form: Form) -> tuple[int, ...]:
    return form.years, form.years


def errors(truth: Truth, known: Known, noise: tuple[Array, ...], form: Form) -> tuple[Array, ...]:
    """Still standard normal, since each trial has its own CVs."""
    return noise


def run(
    advise: Advise, case: Case, truth: Truth, known: Known, noise: tuple[Array, ...], form: Form
) -> Outcome:
    trial, over_k = case.trial, 1 / truth.k
    r, mnpl = truth.r_max * trial.growth_factor, (1 + trial.theta) ** (-1 / trial.theta)
    survey_sd = log_sd(trial.survey_cv)

    def power(status: Array) -> Array:
        return jnp.exp(trial.theta * log(floored(status, 1e-30)))

    def one_year(state: tuple, now: tuple) -> tuple[tuple, tuple]:
        (status, limit, total, recovered), (year, survey_noise, deaths_noise) = state, now

        def surveyed() -> Array:
            error = trial.abundance_factor * log_normal(survey_sd, survey_noise)
            seen = BycatchData(
                year, status * truth.k * error, trial.reported_cv, trial.assumed_r_max
            )
            return floored(advise(case.parameter, seen, known) + zero)

        limit = lax.cond(year % case.interval == 0, surveyed, lambda: limit)
        crowding = lax.cond(trial.theta == 1, lambda status: status, power, status)
        grown = floored(status + r * status * (1 - crowding))
        deaths = limit * trial.deaths_factor * floored(1 + trial.catch_cv * deaths_noise)
        deaths = capped(deaths * over_k, grown)
        status = grown - deaths
        recovered = jnp.where(is_above(status, mnpl), capped(recovered, year + 1), recovered)
        return (status, limit, total + deaths, recovered), (status, deaths * truth.k)

    def project(status: Array, years: int) -> tuple[tuple, tuple]:
        first = status + zero, zero, zero, jnp.where(is_above(status, mnpl), zero, jnp.inf)
        each = jnp.arange(years), noise[0][:years], noise[1][:years]
        return lax.scan(one_year, first, each, unroll=form.unroll)

    zero = jnp.zeros_like(r)
    (status, _, total, _), paths = project(truth.initial_status, form.years)
    (maintained, *_), _ = project(mnpl, min(MAINTAINED_YEARS, form.years))
    (*_, recovery_years), _ = project(known.endangered_status, form.years)
    scores = {
        "p_recovered": is_above(status, mnpl),
        "p_maintained": is_above(maintained, mnpl),
        "mean_catch": total * truth.k / form.years,
        "final_status": status,
    }
    return Outcome(scores, {"status": status, "recovery_years": recovery_years}, None, *paths)
