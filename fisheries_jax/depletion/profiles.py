"""Estimates with their profile-likelihood limits, and whether the data determine the stock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from fisheries_jax.depletion.fitter import (
    Fitter,
    freedom,
    is_fitted,
    joined,
    natural,
    take,
    winners,
)
from fisheries_jax.depletion.likelihood import (
    ESCAPEMENT,
    N0,
    PULSES,
    SHARE,
    K,
    M,
    Problem,
    Solved,
)

CONFIDENCE = 0.95
LEAST_FREEDOM = 2
STOCK = (ESCAPEMENT, SHARE, N0)
OK, UNDETERMINED, FAILED = "ok", "undetermined", "failed"

# A stock of which fishing took under a thousandth stands for one of any size.
UNTOUCHED = np.log(1000)
# As a share of the catch, this many animals are as good as none.
_NONE = 1e-4
_TOLERANCE, _MOST_ROUNDS, _LONGEST_STEP, _FURTHEST = 1e-4, 60, 2, 40


class Assessment(NamedTuple):
    """Of one or more cases, each being the season up to some period."""

    problems: Problem
    best: Solved
    status: np.ndarray
    low: np.ndarray
    """[case, quantity]: NaN if it was not asked for or is fixed, and 0 if the end is open."""
    high: np.ndarray
    """Infinite if the end is open, or 1 for the share."""
    edges: Solved
    """The fits at all those limits."""
    edge_case: np.ndarray
    doubtful: np.ndarray
    """[case]: whether the search for some limit failed, so that it may be too close."""


def allowance(problems: Problem) -> np.ndarray:
    """How much worse a fit within the interval may be. It falls to 1.92 as the season lengthens."""
    spare = freedom(problems)
    t = special.stdtrit(spare, (1 + CONFIDENCE) / 2)
    return problems.fitted.sum(axis=1) / 2 * np.log1p(t**2 / spare)


def assess(
    fitter: Fitter,
    problems: Problem,
    quantities: Sequence[int] | None = None,
    *,
    handicaps: np.ndarray | None = None,
    inflation: float = 1,
) -> Assessment:
    """Each problem is a case. With ``handicaps``, all are rivals of the first, that far behind it.

    A case's limits take in every rival, and every lesser peak, that is within the allowance.
    """
    count, width = problems.fixed.shape
    case = np.arange(count) if handicaps is None else np.zeros(count, int)
    leaders = np.unique(case)
    ends = fitter.from_starts(problems)
    winner = winners(ends)
    best = take(ends, (np.arange(count), winner))

    with np.errstate(invalid="ignore"):
        behind = np.maximum(ends.value - best.value[:, None], 0)
        repeats = np.tril(abs(behind[..., None] - behind[:, None]) < 1e-3, -1).any(axis=-1)
    room = inflation * allowance(problems) - (0 if handicaps is None else handicaps)
    is_peak = ends.settled & ~repeats & (behind > 1e-3)
    is_peak[np.arange(count), winner] = True
    row, start = np.nonzero(is_peak & (behind < room[:, None]))

    wanted = is_fitted(problems)
    if quantities is not None:
        wanted &= np.isin(np.arange(width), quantities)
    # A rival with more or fewer pulses has none that answers to the leader's first or second.
    pulses = (problems.arrivals < problems.periods[:, None]).sum(axis=1)
    wanted[pulses != pulses[case], PULSES:] = False
    peak, quantity, upward = np.nonzero(wanted[row][..., None] & [True, True])
    row, start = row[peak], start[peak]

    low, high = np.full((2, leaders.size, width), np.nan)
    edges, doubtful = take(ends, (row, start)), np.zeros(leaders.size, bool)
    if row.size:
        pulled = take(problems, row)._replace(pulled=quantity)
        sides, left = 2 * upward - 1, room[row] - behind[row, start]
        edges, limits, lost = _limits(fitter, pulled, edges, sides, left)
        for end, outermost, here in ((low, np.fmin, sides < 0), (high, np.fmax, sides > 0)):
            outermost.at(end, (case[row][here], quantity[here]), limits[here])
        doubtful[case[row][lost]] = True

    best = take(best, leaders)
    is_open = np.isposinf(high[:, [N0, ESCAPEMENT]]).any(axis=1)
    status = np.where(is_open, UNDETERMINED, np.where(best.settled, OK, FAILED))
    cases = take(problems, leaders)
    return Assessment(cases, best, status, natural(low), natural(high), edges, case[row], doubtful)


def _limits(
    fitter: Fitter, problems: Problem, peaks: Solved, sides: np.ndarray, room: np.ndarray
) -> tuple[Solved, np.ndarray, np.ndarray]:
    """Walks each pulled quantity away from its peak, until the fit is worse by ``room``.

    Gives the fits there, the limits on the search's scale, and which were not found. The root of
    the deviance is nearly straight, so steps outwards and then false position need few rounds.
    """
    rows, quantity = np.arange(sides.size), problems.pulled
    centre, error = peaks.scaled[rows, quantity], peaks.error[rows, quantity]
    goal = np.sqrt(2 * room)
    reach = np.where(error > 0, np.minimum(goal * error, 0.5), 0.5)
    strength = (5 * goal / reach) ** 2
    inner, outer = np.zeros(rows.size), np.full(rows.size, np.inf)
    inner_gap, outer_gap = -goal, np.full(rows.size, np.inf)
    was_inside, start = np.ones(rows.size, bool), peaks.point.copy()
    edges, is_open = take(peaks, rows), _is_unbounded(problems, peaks, sides)
    active = ~is_open
    for _ in range(_MOST_ROUNDS):
        if not (now := np.flatnonzero(active)).size:
            break
        target = centre[now] + sides[now] * reach[now]
        asked = take(problems, now)._replace(
            start=start[now], target=target, strength=strength[now]
        )
        solved = fitter.solve(asked)
        for whole, part in zip(edges, solved, strict=True):
            whole[now] = part
        gap = np.sqrt(2 * np.maximum(solved.value - peaks.value[now], 0)) - goal[now]
        inside, close = gap < 0, abs(gap) < _TOLERANCE * goal[now]
        # A bound holds the quantity back from its target.
        lag = abs(target - solved.scaled[np.arange(now.size), quantity[now]])
        held = inside & ((lag > 1) | (reach[now] > _FURTHEST))
        is_rate = (quantity[now] >= M) & (quantity[now] <= K)
        is_open[now] = held & is_rate | (inside | close) & _is_unbounded(asked, solved, sides[now])

        # The Illinois rule: an end that stays put twice counts for half.
        halved = np.where(inside == was_inside[now], 0.5, 1)
        inner[now] = np.where(inside, reach[now], inner[now])
        outer[now] = np.where(inside, outer[now], reach[now])
        inner_gap[now] = np.where(inside, gap, inner_gap[now] * halved)
        outer_gap[now] = np.where(inside, outer_gap[now] * halved, gap)
        was_inside[now], start[now[inside]] = inside, solved.point[inside]
        # The profile jumps here, from one valley to another.
        jumps = ~inside & (outer[now] - inner[now] < 1e-6 * reach[now])
        active[now] = ~(close | held | is_open[now] | jumps)

        a, b = inner[now], outer[now]
        further = np.clip(1.05 * goal[now] / np.maximum(gap + goal[now], 1e-9), 1.05, 4) * a
        with np.errstate(invalid="ignore"):
            between = a + (b - a) * np.nan_to_num(inner_gap / (inner_gap - outer_gap))[now]
        reach[now] = np.where(np.isinf(b), np.minimum(further, a + _LONGEST_STEP), between)
        gentler = (5 * goal[now] / np.clip(reach[now], 1e-12, 0.5)) ** 2
        strength[now] = np.where(np.isinf(b), np.minimum(gentler, strength[now]), strength[now])
    limits = np.where(is_open, sides * np.inf, edges.scaled[rows, quantity])
    return edges, limits, active | ~(edges.settled | is_open)


def _is_unbounded(problems: Problem, solved: Solved, sides: np.ndarray) -> np.ndarray:
    """Whether a fit that the data allow shows its pulled quantity to have no limit on this side."""
    quantity = problems.pulled
    is_size = np.isin(quantity, STOCK) | (quantity >= PULSES)
    # With M or β at its largest, only that bound would stop the stock from growing.
    any_size = (solved.scaled[:, SHARE] > UNTOUCHED) | solved.capped
    any_size &= np.isnan(problems.fixed[:, N0]) & np.isnan(problems.fixed[:, K])
    unit = np.where(quantity == SHARE, 1, problems.catch.sum(axis=1))
    is_none = solved.scaled[np.arange(quantity.size), quantity] < np.log(_NONE * unit)
    # M can take the escapement to nothing, and it is the share that shows whether fishing did.
    is_none = np.where(quantity == ESCAPEMENT, solved.scaled[:, SHARE] < np.log(_NONE), is_none)
    return np.where(sides > 0, is_size & any_size, is_size & is_none | (quantity == K) & any_size)


def curve(fitter: Fitter, found: Assessment, points: int = 40) -> tuple[np.ndarray, np.ndarray]:
    """N₀, and how much worse than the best is the log-likelihood there, for the first case."""
    low, high = np.log([found.low[0, N0], found.high[0, N0]])
    width = high - low
    ends = (low - width / 3, high + width / 3) if np.isfinite(width) else (low - 0.3, low + 5)
    problems = take(found.problems, np.zeros(points, int))._replace(
        pulled=np.full(points, N0),
        target=np.linspace(*ends, points),
        strength=np.full(points, 1000 / min(width, 1) ** 2),
    )
    near = np.flatnonzero(found.edge_case == 0)
    nearest = near[abs(found.edges.scaled[near, N0] - problems.target[:, None]).argmin(axis=1)]
    starts = found.best.point[[0] * points], found.edges.point[nearest]
    solved = fitter.solve(joined([problems._replace(start=each) for each in starts]), paths=False)
    size = solved.scaled[:, N0].reshape(2, points)
    value = solved.value.reshape(2, points)
    chosen = np.argmin(value + problems.strength / 2 * (size - problems.target) ** 2, axis=0)
    size, value = (each[chosen, np.arange(points)] for each in (size, value))
    order = np.argsort(size)
    return np.exp(size[order]), np.maximum(value - found.best.value[0], 0)[order]
