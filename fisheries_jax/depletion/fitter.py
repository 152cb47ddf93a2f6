"""Sets a season's problems, and has them solved on the run's devices."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import jax
import numpy as np
from scipy import special

from fisheries_jax.depletion import likelihood
from fisheries_jax.depletion.inputs import Season
from fisheries_jax.depletion.likelihood import NOT_PULLED, PULSES, SHARE, K, M, Problem, Solved
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.toolkit.runtime.batches import turns
from fisheries_jax.toolkit.runtime.sharding import (
    current_placement,
    dealt,
    placed,
    spread,
    usual_size,
)

Rows = TypeVar("Rows")

ABSENT = 10**6
"""The place of a pulse that is not there."""

_ROWS_A_CALL = 512
# The searched size of N₀, that of each pulse, and M over the season. The first two suffice for
# most seasons; the third finds a stock that fishing has hardly touched.
_STARTS = np.array(
    [[-0.5, -0.7, 0.5], [1.5, 1, 0.1], [6, 5, 1.5], [-2, -1.5, 0.02], [0.5, -2, 3], [-1, 1.5, 1]]
)


def take(rows: Rows, which: Any) -> Rows:
    return jax.tree.map(lambda field: field[which], rows)


def joined(parts: list[Rows]) -> Rows:
    return jax.tree.map(lambda *fields: np.concatenate(fields), *parts)


def natural(scaled: np.ndarray) -> np.ndarray:
    """From `Solved.scaled`."""
    with np.errstate(over="ignore"):
        values = np.exp(scaled)
    values[..., SHARE] = special.expit(scaled[..., SHARE])
    return values


def in_turns(
    function: Callable[..., Any],
    rows: Any,
    *shared: Any,
    bytes_each: int,
    keep: Callable[[Any], Any] = lambda answer: answer,
    **static: Any,
) -> Any:
    """`spread` in float64, in calls of one size. ``function`` is also told which rows are real."""
    run, parts = current_placement(), []
    count = len(jax.tree.leaves(rows)[0])
    with placed(run.devices, schedule=run.schedule):
        for turn in turns(count, on_cpu=_ROWS_A_CALL, bytes_each=bytes_each):
            some = turn.stop - turn.start
            size = _ROWS_A_CALL if some <= _ROWS_A_CALL else usual_size(some)
            source, real, places = dealt(some, size)
            answer = spread(function, (take(rows, turn.start + source), real), *shared, **static)
            parts.append(take(keep(answer), places))
    return joined(parts)


@dataclass
class Fitter:
    settings: Settings
    season: Season

    @property
    def slots(self) -> int:
        """Room for every pulse, and for one more to test for."""
        return max(2, self.season.pulses.size + max(1, self.settings.find_pulses))

    @property
    def is_normal(self) -> bool:
        return self.settings.likelihood == "normal"

    def padded(self, values: np.ndarray) -> np.ndarray:
        """To one of a few lengths, so that another period seldom needs another program."""
        return np.pad(values, (0, usual_size(max(20, values.size)) - values.size))

    def problems(self, found: Any = ((),)) -> Problem:
        """The whole season, with the named pulses and each row of others ``found``."""
        s, season = self.settings, self.season
        found = np.asarray(found, int)
        count, named = len(found), season.pulses.size
        arrivals, sizes = np.full((count, self.slots), ABSENT), np.full((count, self.slots), np.nan)
        arrivals[:, :named], sizes[:, :named] = season.pulses, season.pulse_sizes
        arrivals[:, named : named + found.shape[1]] = found
        order = np.argsort(arrivals, kind="stable")
        rates = s.natural_mortality, s.effort_exponent, s.abundance_exponent
        given = np.array([None, None, *rates, s.catchability, s.initial_abundance], float)

        def each(value: Any) -> np.ndarray:
            return np.broadcast_to(value, (count, *np.shape(value)))

        return Problem(
            catch=each(self.padded(season.catch)),
            fitted=each(self.padded(season.fitted)),
            periods=each(season.periods.count),
            arrivals=np.take_along_axis(arrivals, order, 1),
            fixed=np.hstack([each(given), np.take_along_axis(sizes, order, 1)]),
            start=each(np.zeros(4 + self.slots)),
            pulled=each(NOT_PULLED),
            target=each(0.0),
            strength=each(0.0),
        )

    def solve(self, problems: Problem, *, paths: bool = True) -> Solved:
        effort = self.padded(self.season.effort)

        def keep(solved: Solved) -> Solved:
            return solved if paths else solved._replace(stock=None, left=None, share=None)

        return in_turns(
            likelihood.solve_rows,
            problems,
            np.log(np.where(effort > 0, effort, 1)),
            bytes_each=likelihood.bytes_each(effort.size, self.slots),
            keep=keep,
            normal=self.is_normal,
            rates=bool(np.isnan(problems.fixed[:, M:K]).any()),
        )

    def from_starts(
        self, problems: Problem, starts: int = len(_STARTS), *, paths: bool = True
    ) -> Solved:
        """[problem, start]"""
        count = len(problems.periods)
        rows = take(problems, np.repeat(np.arange(count), starts))
        n0, pulse, mortality = np.tile(_STARTS[:starts], (count, 1)).T
        exponents = np.zeros((2, n0.size))
        start = np.array([np.log(mortality / rows.periods), *exponents, n0, *[pulse] * self.slots])
        solved = self.solve(rows._replace(start=start.T), paths=paths)
        return jax.tree.map(lambda field: field.reshape(count, starts, *field.shape[1:]), solved)

    def best(self, problems: Problem, starts: int = len(_STARTS), *, paths: bool = True) -> Solved:
        solved = self.from_starts(problems, starts, paths=paths)
        return take(solved, (np.arange(len(solved.value)), winners(solved)))


def winners(solved: Solved) -> np.ndarray:
    """Each problem's best start. Of two that tie, that is one whose search settled."""
    return np.argmin(np.nan_to_num(solved.value, nan=np.inf) + 1e-6 * ~solved.settled, axis=1)


def is_fitted(problems: Problem) -> np.ndarray:
    """[problem, quantity]: neither fixed nor absent."""
    free = np.isnan(problems.fixed)
    free[:, PULSES:] &= problems.arrivals < problems.periods[:, None]
    return free


def freedom(problems: Problem) -> np.ndarray:
    """The residuals' degrees of freedom."""
    return problems.fitted.sum(axis=1) - is_fitted(problems)[:, M:].sum(axis=1)


def up_to(problem: Problem, periods: np.ndarray) -> Problem:
    """One problem as it stood after so many periods."""
    rows = take(problem, np.zeros(periods.size, int))
    seen = np.arange(rows.catch.shape[1]) < periods[:, None]
    return rows._replace(catch=rows.catch * seen, fitted=rows.fitted & seen, periods=periods)
