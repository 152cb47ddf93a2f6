"""When the escapement will reach its target, if effort stays as it is and no more recruits come."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy import special

from fisheries_jax.depletion.fitter import Fitter, freedom, in_turns, joined, natural
from fisheries_jax.depletion.likelihood import ESCAPEMENT, N0, SHARE, M
from fisheries_jax.depletion.model import Fishery, fished_down
from fisheries_jax.depletion.profiles import CONFIDENCE, FAILED, OK, Assessment

HORIZON = 365
"""Periods after the last."""

_RECENT = 3


class Projection(NamedTuple):
    """[case]. A place is infinite if it lies beyond the horizon."""

    place: np.ndarray
    """Of the period whose catch takes the escapement to the target; NaN with no estimate."""
    earliest: np.ndarray
    latest: np.ndarray
    effort: np.ndarray
    levels: np.ndarray
    """[best, lowest and highest; period to come]: of the first case, as the target is measured."""


def present_effort(fitter: Fitter, periods: np.ndarray) -> np.ndarray:
    if fitter.settings.future_effort is not None:
        return np.full(periods.size, fitter.settings.future_effort)
    fished = np.flatnonzero(fitter.season.effort > 0)
    totals = np.append(0, fitter.season.effort[fished].cumsum())
    seen = np.searchsorted(fished, periods)
    return (totals[seen] - totals[np.maximum(seen - _RECENT, 0)]) / np.minimum(seen, _RECENT)


def project(fitter: Fitter, found: Assessment) -> Projection | None:
    """The interval spans the fits at the profile's limits, and the luck of the catches to come."""
    s, problems = fitter.settings, found.problems
    if (target := s.target_share or s.target_escapement) is None:
        return None
    cases = len(found.status)
    case, fits = np.append(np.arange(cases), found.edge_case), joined([found.best, found.edges])
    count, spare = problems.fitted.sum(axis=1), freedom(problems)
    variance = np.exp(2 * np.minimum(found.best.value / count, 300)) * count / spare
    effort, values = present_effort(fitter, problems.periods), natural(fits.scaled)
    m, alpha, beta, k = values[:, M:N0].T
    # The fit is of the median catch, and it is the mean that runs the stock down.
    mean_error = np.ones(cases) if fitter.is_normal else np.exp(np.minimum(variance, 50) / 2)
    rows = values[:, ESCAPEMENT], Fishery(m, k, alpha, beta), effort[case], mean_error[case]
    catch, levels = in_turns(_carry_on, rows, bytes_each=64 * HORIZON)
    past, before = fits.left, fits.stock[:, 0]
    if s.target_share is not None:
        unfished = np.log(values[:, [ESCAPEMENT]] / values[:, [SHARE]])
        with np.errstate(divide="ignore"):
            levels = np.exp(np.log(levels) + m[:, None] * np.arange(1, HORIZON + 1) - unfished)
        past, before = fits.share, np.ones(case.size)
    seen = problems.periods[case]
    times = _crossing(np.column_stack([before, past, levels]), seen, past.shape[1], target)

    best, first, last = times[:cases], np.full(cases, np.inf), np.zeros(cases)
    np.minimum.at(first, case, times)
    np.maximum.at(last, case, times)

    def luck(time: np.ndarray) -> np.ndarray:
        """In periods: the scatter of the catches until then, and the error in their level."""
        ahead = np.clip(time - problems.periods, 0, HORIZON)
        relative = np.expm1(np.minimum(variance, 50))
        if fitter.is_normal:
            until = np.arange(HORIZON) < np.maximum(ahead, 1)[:, None]
            relative = variance / np.mean(catch[:cases], axis=1, where=until) ** 2
        t = special.stdtrit(spare, (1 + CONFIDENCE) / 2)
        return t * np.sqrt(relative * ahead * (1 + ahead / count))

    centre = np.where(np.isfinite(best), best, first)
    with np.errstate(invalid="ignore"):
        earliest = np.where(np.isinf(first), np.inf, centre - np.hypot(centre - first, luck(first)))
        latest = np.where(np.isinf(last), np.inf, best + np.hypot(last - best, luck(last)))
    # What is still to happen cannot move the date into the past.
    earliest = np.maximum(earliest, np.minimum(first, problems.periods + 1))
    # With no estimate to measure from, the luck is all added.
    alone = np.maximum(first - luck(first), np.minimum(first, problems.periods + 1))
    earliest = np.where(found.status == OK, earliest, alone)
    ends = np.ceil([best, earliest, latest]).clip(1) - 1
    ends[0, found.status != OK], ends[2, found.status != OK] = np.nan, np.inf
    ends[:, found.status == FAILED] = np.nan
    own = levels[case == 0]
    spanned = np.array([own[0], own.min(axis=0), own.max(axis=0)])
    return Projection(ends[0], ends[1], ends[2], effort, spanned)


def _carry_on(rows: tuple) -> tuple[Array, Array]:
    def one(stock: Array, fishery: Fishery, effort: Array, error: Array) -> tuple[Array, Array]:
        nothing = jnp.zeros(HORIZON, stock.dtype)
        return fished_down(stock, fishery, effort, nothing, error, nothing)

    return jax.vmap(one)(*rows[0])


def _crossing(levels: np.ndarray, seen: np.ndarray, padded: int, target: float) -> np.ndarray:
    """When each row last falls to the target, in periods from the season's start.

    A row has its level at the start, after each of the ``padded`` periods, and in the future.
    """
    steps = np.arange(padded + HORIZON + 1)
    columns = np.where(steps <= seen[:, None], steps, steps + padded - seen[:, None])
    levels = np.take_along_axis(levels, np.minimum(columns, steps[-1]), axis=1)
    above = levels > target
    last = steps[-1] - above[:, ::-1].argmax(axis=1)
    rows = np.arange(len(levels))
    high, low = levels[rows, last], levels[rows, np.minimum(last + 1, steps[-1])]
    with np.errstate(divide="ignore", invalid="ignore"):
        time = last + (high - target) / (high - low)
    return np.where(above[:, -1], np.inf, np.where(above.any(axis=1), time, 0))
