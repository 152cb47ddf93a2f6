"""Runs fits, and finds the uncertainty of one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from fisheries_jax.state_space.inputs import Inputs, last_point
from fisheries_jax.state_space.laplace.model import STEPS
from fisheries_jax.state_space.laplace.programs import SHARED, Outcome, Task, solve_tasks
from fisheries_jax.state_space.records import Observations, Priors
from fisheries_jax.toolkit.runtime.sharding import dealt, spread_in_float64

_TASKS_A_CALL = 64
_MOST_EVALUATIONS = 400
_DIFFERENCE = 1e-4
# A standard error of 100, in a logarithm.
_LEAST_CURVATURE = 1e-4


def stacked(records: Sequence[Any]) -> Any:
    return jax.tree.map(lambda *parts: np.stack(parts), *records)


def solved(tasks: Sequence[Task]) -> list[Outcome]:
    """In calls of one size, so that one compiled program serves them all."""
    found: list[Outcome] = []
    for first in range(0, len(tasks), _TASKS_A_CALL):
        some = tasks[first : first + _TASKS_A_CALL]
        rows, is_real, places = dealt(len(some), _TASKS_A_CALL)
        batch = jax.tree.map(lambda part, rows=rows: part[rows], stacked(some))
        answers = spread_in_float64(
            solve_tasks, batch._replace(evaluations=batch.evaluations * is_real)
        )
        found += [Outcome(*(part[place] for part in answers)) for place in places]
    return found


def first_task(inputs: Inputs, shape: float | None) -> Task:
    """From the start of Pedersen & Berg (2017)."""
    seen = inputs.observations
    k, count = 4 * np.nanmax(seen.catch), seen.indices.shape[1]
    top = np.nan_to_num(seen.indices).max(axis=0)
    q = np.where(top > 0, top / k, 1)
    start = np.log([np.nanmean(seen.catch), k, shape or 2, 0.2, 0.2, 0.2, *q, *[0.2] * count])
    free = np.ones(start.size, bool)
    free[2] = shape is None
    states = np.full((STEPS * len(seen.catch) + 1, 2), np.nan)
    return with_data(Task(start, free, seen, inputs.priors, 0, _MOST_EVALUATIONS, states), seen)


def with_data(task: Task, seen: Observations, priors: Priors | None = None) -> Task:
    """An index that has no values left has nothing to fit."""
    free = task.free.copy()
    free[SHARED:] = np.tile(np.isfinite(seen.indices).any(axis=0), 2)
    return task._replace(
        free=free, observations=seen, priors=priors or task.priors, last_point=last_point(seen)
    )


def from_end_of(task: Task, outcome: Outcome) -> Task:
    return task._replace(start=outcome.estimate, states=outcome.states)


class Fitted(NamedTuple):
    """A minimum, with how it responds to its free parameters."""

    task: Task
    outcome: Outcome
    slopes: Outcome
    """Of each field of the outcome, as the states' mode follows: [free parameter, ...]."""
    covariance: np.ndarray
    """Of the free parameters."""

    def variance(self, slopes: np.ndarray) -> np.ndarray:
        """The parameters' part, for a quantity with these ``slopes`` [free parameter, ...]."""
        return np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes)

    @property
    def corrected(self) -> bool:
        """Whether the reference points that allow for process error can be used."""
        return can_correct(self.outcome)

    @property
    def reference(self) -> tuple[np.ndarray, np.ndarray]:
        """The logarithms of r, MSY, BMSY and FMSY, and their slopes."""
        values = self.outcome.reference[int(self.corrected)]
        return np.log(values), self.slopes.reference[:, int(self.corrected)] / values

    def paths(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """Each quantity's logarithm at each point to the last, and the sd of that."""
        points = slice(self.task.last_point + 1)
        (x, f), (by_x, by_f) = (
            np.moveaxis(part.states[..., points, :], -1, 0) for part in (self.outcome, self.slopes)
        )
        (*_, bmsy, fmsy), by_reference = self.reference
        b, by_b = x + self.outcome.estimate[1], by_x + self.slopes.estimate[:, 1:2]
        quantities = {
            "biomass": (b, by_b, 0),
            "f": (f, by_f, 1),
            "b_over_bmsy": (b - bmsy, by_b - by_reference[:, 2:3], 0),
            "f_over_fmsy": (f - fmsy, by_f - by_reference[:, 3:4], 1),
            "depletion": (x, by_x, 0),
        }
        own = self.outcome.covariance[points]
        return {
            name: (value, np.sqrt(own[:, state, state] + self.variance(slopes)))
            for name, (value, slopes, state) in quantities.items()
        }


def can_correct(outcome: Outcome) -> bool:
    """The correction has a pole where FMSY is 2."""
    return bool((outcome.reference[1] > 0).all() and outcome.reference[0, 3] < 2)


def examined(ends: Sequence[tuple[Task, Outcome]]) -> list[Fitted | None]:
    """Each by central differences of its exact gradient; None if it is no minimum."""
    tasks = [
        from_end_of(task, outcome)._replace(start=outcome.estimate + side * step, evaluations=1)
        for task, outcome in ends
        for step in _DIFFERENCE * np.eye(task.free.size)[task.free]
        for side in (1, -1)
    ]
    nearby, found = iter(solved(tasks)), []
    for task, outcome in ends:
        around = stacked([next(nearby) for _ in range(2 * task.free.sum())])
        found.append(_fitted(task, outcome, around) if np.isfinite(around.value).all() else None)
    return found


def _fitted(task: Task, outcome: Outcome, around: Outcome) -> Fitted | None:
    slopes = Outcome(*((1.0 * part[::2] - part[1::2]) / (2 * _DIFFERENCE) for part in around))
    hessian = slopes.gradient[:, task.free]
    hessian = (hessian + hessian.T) / 2
    if np.linalg.eigvalsh(hessian)[0] < _LEAST_CURVATURE:
        return None
    return Fitted(task, outcome, slopes, np.linalg.inv(hessian))
