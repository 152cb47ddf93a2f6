"""The fit from scattered starts, with years left out, and with observations added in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fisheries_jax.state_space.assessment import (
    Peel,
    hindcast_rows,
    lognormal,
    possible_peels,
    series_table,
)
from fisheries_jax.state_space.checks import RIVAL_OBJECTIVE, SAME_OBJECTIVE
from fisheries_jax.state_space.inputs import Inputs, index_steps, last_row
from fisheries_jax.state_space.laplace.fitting import (
    Fitted,
    can_correct,
    examined,
    from_end_of,
    solved,
    with_data,
)
from fisheries_jax.state_space.laplace.model import STEPS
from fisheries_jax.state_space.laplace.programs import Outcome, Task

MOST_RESIDUALS = 2000
_SCATTER = np.log(10)


class Search(NamedTuple):
    best: Fitted | None
    """The first end, in `_in_order`, that is a minimum."""
    starts: pd.DataFrame
    """Where each start ended. The first is the usual one."""


def _in_order(ends: Sequence[Outcome]) -> list[Outcome]:
    """Those that converged, lowest first; but the usual start's leads unless the data reject it.

    The seed then seldom changes an estimate, and other software that starts there agrees.
    """
    bonus = RIVAL_OBJECTIVE * (np.arange(len(ends)) == 0)
    order = np.argsort([end.value for end in ends] - bonus)
    return [ends[place] for place in order if ends[place].converged]


def _scattered(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """Each parameter within a factor of 10 of the usual start, and the shape within about 3.

    Where the stock turns over several times a year, the states' Hessian may be singular and the
    objective fall without limit. So no start has an m above half its K.
    """
    shifts = _SCATTER * task.free * rng.uniform(-1, 1, (count, task.start.size))
    shifts[:, 2] /= 2
    starts = task.start + shifts
    starts[:, 0] = np.minimum(starts[:, 0], starts[:, 1] - np.log(2))
    return starts


def search(task: Task, starts: int, rng: np.random.Generator) -> Search:
    ends = solved([task, *(task._replace(start=at) for at in _scattered(task, starts, rng))])
    best, tried = None, -np.inf
    for end in _in_order(ends):
        if best is None and abs(end.value - tried) > SAME_OBJECTIVE:
            best, tried = examined([(task, end)])[0], end.value
    rows = pd.DataFrame([_end_row(task, end) for end in ends])
    return Search(best, rows.rename_axis("start").reset_index())


def _end_row(task: Task, end: Outcome) -> dict[str, float]:
    _, msy, bmsy, fmsy = end.reference[int(can_correct(end))]
    with np.errstate(all="ignore"):
        (depletion, f), k = np.exp(end.states[task.last_point]), np.exp(end.estimate[1])
        status = {"b_over_bmsy": depletion * k / bmsy, "f_over_fmsy": f / fmsy}
    found = {"objective": end.value, "k": k, "msy": msy, **status}
    kept = {name: float(value) if end.converged else np.nan for name, value in found.items()}
    return {"converged": bool(end.converged), **kept}


def _refitted(full: Fitted, tasks: list[Task]) -> list[Outcome | None]:
    """Each from the usual start, and from the full fit."""
    ends = solved([each for task in tasks for each in (task, from_end_of(task, full.outcome))])
    return [next(iter(_in_order(pair)), None) for pair in zip(ends[::2], ends[1::2], strict=True)]


def yearly_status(fitted: Fitted, years: np.ndarray) -> pd.DataFrame:
    """Each ratio's mean over each year's points, up to the last catch."""
    count, paths = last_row(fitted.task.observations.catch) + 1, fitted.paths()
    columns = {
        name + end: values[: count * STEPS].reshape(count, STEPS).mean(axis=1)
        for name in ("b_over_bmsy", "f_over_fmsy")
        for end, values in zip(("", "_low", "_high"), lognormal(*paths[name]).values(), strict=True)
    }
    return pd.DataFrame({"year": years[:count], **columns})


def peels(inputs: Inputs, full: Fitted, count: int) -> list[Peel]:
    lasts = inputs.last_catch, inputs.years.size - 1
    dropped = {by: inputs.until(lasts[0] - by, lasts[1] - by) for by in range(1, count + 1)}
    tasks = {by: with_data(full.task, *dropped[by]) for by in possible_peels(dropped)}
    ends = zip(tasks, _refitted(full, list(tasks.values())), strict=True)
    reached = {by: (tasks[by], end) for by, end in ends if end}
    fits = dict(zip(reached, examined(list(reached.values())), strict=True))
    return [Peel(0, yearly_status(full, inputs.years))] + [
        Peel(by, yearly_status(fit, inputs.years) if (fit := fits.get(by)) else None)
        for by in dropped
    ]


def hindcast(inputs: Inputs, full: Fitted, count: int) -> pd.DataFrame:
    """Each of the last years' indices, from a fit that has that year's catch but no later index."""
    last = last_row(inputs.indices)
    dropped = {
        row: inputs.until(row, row - 1)
        for row in range(last, max(last - count, 0), -1)
        if np.isfinite(inputs.indices[row]).any()
    }
    rows = possible_peels(dropped)
    tasks = [
        with_data(full.task, *dropped[row])._replace(last_point=STEPS * (row + 1)) for row in rows
    ]
    ends = zip(rows, _refitted(full, tasks), strict=True)
    predicted = {row: end.log_indices[row] for row, end in ends if end}
    return hindcast_rows(inputs, {row: predicted.get(row) for row in dropped})


def residuals(inputs: Inputs, full: Fitted) -> np.ndarray:
    """[year, catch and each index]: one step ahead, with the parameters fixed.

    Were an observation's prediction normal, the rise v that it makes in the objective, and the
    slope g of that, would give z² + ln z² = 2v + ln(g²/2π).
    """
    seen = inputs.observations
    values = np.column_stack([seen.catch, seen.indices])
    catch_times = STEPS * np.arange(1, len(values) + 1) - 0.5
    times = np.where(np.isnan(values), np.inf, np.column_stack([catch_times, index_steps(seen)]))
    order = np.argsort(times, axis=None, kind="stable")[: np.isfinite(values).sum()]
    first = max(1, order.size - MOST_RESIDUALS)
    rank = np.argsort(np.argsort(times, axis=None, kind="stable")).reshape(times.shape)
    at_estimate, ends = from_end_of(full.task, full.outcome)._replace(evaluations=1), []

    def with_first(count: int) -> Task:
        kept = np.where(rank < count, values, np.nan)
        known = inputs.until(0, int(order[count - 1] // values.shape[1]))[1]
        return with_data(at_estimate, seen._replace(catch=kept[:, 0], indices=kept[:, 1:]), known)

    # A few at a time, as each task holds a copy of the data.
    counts = np.arange(first, order.size + 1)
    for some in np.array_split(counts, -(-counts.size // 256)):
        for count, end in zip(some, solved([with_first(count) for count in some]), strict=True):
            slopes = series_table(end.data_slopes, seen)
            ends.append((end.value, slopes.flat[order[count - 1]]))
    value, slope = np.array(ends).T
    with np.errstate(divide="ignore", invalid="ignore"):
        side = 2 * np.diff(value) + np.log(slope[1:] ** 2 / (2 * np.pi))
    found = np.full(values.shape, np.nan)
    found.flat[order[first:]] = np.sign(slope[1:]) * np.sqrt(special.wrightomega(side))
    # A series' first value rests on little but the wide priors of the first states.
    found[0] = found[np.isfinite(values).argmax(axis=0)[0], 0] = np.nan
    return np.where(np.isfinite(found), found, np.nan)
