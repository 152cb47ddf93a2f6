"""Fishes the fitted season again with resampled errors, and fits each of those seasons."""

from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from scipy import special

from fisheries_jax.depletion.fitter import Fitter, freedom, in_turns, is_fitted, natural, take
from fisheries_jax.depletion.likelihood import (
    ESCAPEMENT,
    N0,
    NO_MORTALITY,
    PULSES,
    SHARE,
    K,
    M,
    Problem,
    Solved,
)
from fisheries_jax.depletion.model import Fishery, fished_down
from fisheries_jax.depletion.profiles import CONFIDENCE, UNTOUCHED


class Resampled(NamedTuple):
    low: np.ndarray
    """[quantity]"""
    high: np.ndarray
    failed: int
    """Fits that did not settle, and are left out."""


def expected(fitter: Fitter, best: Solved) -> np.ndarray:
    """[period]: the catch of the first fit; NaN where the effort is not known."""
    effort = fitter.season.effort
    m, alpha, beta, _ = np.exp(best.scaled[0, M:N0])
    with np.errstate(divide="ignore"):
        power = alpha * np.log(effort) + beta * np.log(best.stock[0, : effort.size])
    return np.exp(best.scaled[0, K] + power - m / 2)


def residuals(fitter: Fitter, best: Solved) -> np.ndarray:
    """Of the fitted periods, on the likelihood's scale."""
    used = fitter.season.fitted
    catch, fit = fitter.season.catch[used], expected(fitter, best)[used]
    return catch - fit if fitter.is_normal else np.log(catch / fit)


def seasons(
    fitter: Fitter, problem: Problem, best: Solved, count: int, seed: int
) -> tuple[Problem, np.ndarray]:
    """The resampled problems, and the escapement that each season truly leaves.

    Each catch is taken from the stock that the earlier resampled catches left. A catch that is
    not fitted stays as it was.
    """
    errors, fitted = residuals(fitter, best), problem.fitted[0]
    errors = (errors - errors.mean()) * np.sqrt(errors.size / freedom(problem)[0])
    drawn = np.random.default_rng(seed).choice(errors, (count, fitted.size)) * fitted
    times = np.ones_like(drawn) if fitter.is_normal else np.exp(drawn)
    plus = np.where(fitted, drawn * fitter.is_normal, problem.catch[0])
    values, periods = natural(best.scaled[0]), problem.periods[0]
    recruits, present = np.zeros(fitted.size), problem.arrivals[0] < periods
    recruits[problem.arrivals[0, present]] = values[PULSES:][present]
    effort = np.where(fitted, fitter.padded(fitter.season.effort), 0)
    m, alpha, beta, k = values[M:N0]
    shared = values[N0] * np.exp(-m), Fishery(m, k, alpha, beta), effort, recruits
    catch, left = in_turns(_refish, (times, plus), *shared, bytes_each=64 * fitted.size)
    copies = take(problem, np.zeros(count, int))
    return copies._replace(catch=catch, start=best.point[[0] * count]), left[:, periods - 1]


def _refish(rows: tuple, *season: Any) -> tuple[jax.Array, jax.Array]:
    return jax.vmap(partial(fished_down, *season))(*rows[0])


def resample(fitter: Fitter, problem: Problem, best: Solved, count: int, seed: int) -> Resampled:
    """Percentile intervals, widened as Student's t is beyond the normal."""
    problems, left = seasons(fitter, problem, best, count, seed)
    solved = fitter.solve(problems, paths=False)
    if (again := np.flatnonzero(~solved.settled)).size:
        retried = fitter.best(take(problems, again), paths=False)
        solved.scaled[again], solved.settled[again] = retried.scaled, retried.settled
    unbounded = solved.scaled[:, SHARE] > UNTOUCHED
    unbounded &= is_fitted(problem)[0, [N0, K]].all()
    # Each season leaves its own escapement, so it is the fit's error that carries over.
    scaled, own = solved.scaled, best.scaled[0]
    true_share = left / np.exp(own[ESCAPEMENT]) * special.expit(own[SHARE])
    scaled[:, ESCAPEMENT] += own[ESCAPEMENT] - np.log(left)
    scaled[:, SHARE] += own[SHARE] - special.logit(np.minimum(true_share, 1 - 1e-12))
    # Where such a search stopped says nothing of how large the stock may be.
    scaled[unbounded, :M] = scaled[unbounded, N0:] = np.inf
    scaled[unbounded, K] = -np.inf
    scaled[scaled[:, M] < np.log(1.001 * NO_MORTALITY), M] = -np.inf
    tail = special.ndtr(special.stdtrit(freedom(problem)[0], (1 - CONFIDENCE) / 2))
    ends = np.full((2, own.size), np.nan)
    if solved.settled.any():
        values = natural(scaled[solved.settled])
        ends = np.quantile(values, [tail, 1 - tail], axis=0, method="inverted_cdf")
    low, high = np.where(is_fitted(problem)[0], ends, np.nan)
    return Resampled(low, high, int((~solved.settled).sum()))
