"""Runs cases on shared draws, a block of replicates at a time, and pools the blocks' scores."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules import model
from fisheries_jax.harvest_rules.inputs import Inputs
from fisheries_jax.harvest_rules.stocks.bycatch import Trial
from fisheries_jax.harvest_rules.stocks.shared import Case
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import (
    current_placement,
    padded,
    prepare_spread,
    spread,
    usual_size,
)

UNIT = 1000
"""Replicates that are drawn together, and that a CPU takes at a time."""
# A CPU skips padding, so any number of cases can share one program.
_CASES_A_CALL = 512
# Values that are kept for quantiles, at most.
_MOST_RANKED = 10_000_000
_CALLS_AHEAD = 2
_QUANTILES = {
    "status": {"status_q05": 0.05, "status_median": 0.5},
    "recovery_years": {"recovery_years_q95": 0.95},
}


@dataclass
class Futures:
    """Random draws. A replicate's are the same however many there are, and on any devices."""

    inputs: Inputs
    seed: int
    is_fresh: bool = False

    def block(self, first: int, units: int = 1) -> model.Block:
        parts = [self._unit(number) for number in range(first, first + units)]
        return (
            jax.tree.map(lambda *each: np.concatenate(each, -1), *parts) if parts[1:] else parts[0]
        )

    def _unit(self, number: int) -> model.Block:
        inputs, rng = self.inputs, np.random.default_rng([self.seed, self.is_fresh, number])
        rows = model.STOCKS[inputs.stock].noise_rows(inputs.form)
        noise = tuple(rng.standard_normal((count, UNIT)) for count in rows)
        picks = rng.integers(len(inputs.truths[0]), size=UNIT)
        is_real = number * UNIT + np.arange(UNIT) < inputs.settings.replicates
        return model.Block(jax.tree.map(lambda part: part[picks], inputs.truths), noise, is_real)


def performance(futures: Futures, cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and metric: ``case`` (its label), metric, value and mc_error."""
    inputs, is_wide = futures.inputs, current_placement().schedule.wide
    size = len(cases) if is_wide else _CASES_A_CALL
    if inputs.stock == "bycatch":
        size = min(size, max(1, _MOST_RANKED // inputs.settings.replicates))
    if is_wide:
        size = current_placement().schedule.at_once(size, in_cache=1, bytes_each=_bytes(inputs))
    found = [_performance(futures, cases[at : at + size]) for at in range(0, len(cases), size)]
    return pd.concat(found, ignore_index=True)


def trajectories(futures: Futures, cases: pd.DataFrame) -> dict[str, np.ndarray]:
    """[case, year, replicate], of the first thousand. Status includes the start."""
    block, inputs = futures.block(0), futures.inputs
    arrays = _arrays(cases, usual_size(len(cases)))
    status, catch = spread(model.paths, arrays, block, inputs.known, **_static(inputs))
    first = np.broadcast_to(getattr(block.truth, "initial_status", 1.0), status[:, :1].shape)
    found: dict[str, Any] = {"status": np.concatenate([first, status], axis=1), "catch": catch}
    return {name: values[: len(cases), :, block.is_real] for name, values in found.items()}


def _static(inputs: Inputs) -> dict[str, Any]:
    return {"stock": inputs.stock, "own": inputs.own, "form": inputs.form}


def _bytes(inputs: Inputs) -> int:
    """That one case needs on a GPU for each unit of replicates."""
    return 8 * UNIT * (60 + (3 * inputs.form.years if inputs.stock == "surplus" else 0))


def _arrays(cases: pd.DataFrame, size: int) -> Case:
    def column(name: str) -> np.ndarray:
        return padded(cases[name].to_numpy(), size)

    trial = Trial(*map(column, Trial._fields)) if "trial" in cases else None
    return Case(column("number"), column("parameter"), column("interval"), trial)


def _tallies(futures: Futures, cases: pd.DataFrame) -> Iterator[tuple[int, model.Tally]]:
    """Each block's count of replicates and its tally. The next are drawn while devices work."""
    inputs, placement = futures.inputs, current_placement()
    devices, schedule = len(placement.devices), placement.schedule
    units = -(-inputs.settings.replicates // UNIT)
    each = schedule.at_once(
        -(-units // devices), in_cache=1, bytes_each=(len(cases) + 10) * _bytes(inputs)
    )
    arrays = _arrays(cases, len(cases) if schedule.wide else _CASES_A_CALL)
    started: deque[tuple[np.ndarray, Callable[[], model.Tally]]] = deque()
    firsts = range(0, units, each)
    for at in range(0, len(firsts), devices):
        progress.step(f"Simulating: {at / len(firsts):.0%} of the replicates")
        own = [futures.block(first, each) for first in firsts[at : at + devices]]
        blocks = jax.tree.map(lambda *parts: np.stack(parts), *own)
        shared = arrays, len(cases), inputs.known
        finish = prepare_spread(model.tallies, blocks, *shared, **_static(inputs))
        started.append((blocks.is_real.sum(axis=1), finish))
        ahead = 0 if schedule.wide or at + devices >= len(firsts) else _CALLS_AHEAD
        while len(started) > ahead:
            counts, finish = started.popleft()
            found = finish()
            for place, count in enumerate(counts):
                yield count, jax.tree.map(lambda part, at=place: part[at, : len(cases)], found)


def _performance(futures: Futures, cases: pd.DataFrame) -> pd.DataFrame:
    inputs, total = futures.inputs, 0
    means: Any = 0.0
    squares: Any = 0.0
    low: Any = 0
    ranked: dict[str, np.ndarray] = {}
    for count, tally in _tallies(futures, cases):
        # Chan's update, which keeps its digits where the spread is small beside the mean.
        apart, share = tally.means - means, count / (total + count)
        squares = squares + np.maximum(tally.squares, 0) + apart**2 * total * share
        means = means + apart * share
        low = None if tally.low is None else low + tally.low
        for name, values in tally.ranked.items():
            if not total:
                ranked[name] = np.empty((len(cases), inputs.settings.replicates))
            ranked[name][:, total : total + count] = values[:, :count]
        total += count
    for case in cases[~np.isfinite(means).all(axis=1)][:1].itertuples():
        raise InputError(
            f"The rule {case.rule} at {case.parameter:g} gave advice or a stock that is not a "
            "number. Look for 0/0, or the logarithm of 0: an index is 0 once a stock is lost."
        )
    over_pairs = 1 / (float(total) * (total - 1)) if total > 1 else np.nan
    names = model.STOCKS[inputs.stock].SCORES
    found = dict(
        zip(names, zip(means.T, np.sqrt(squares * over_pairs).T, strict=True), strict=True)
    )
    if low is not None:
        worst = low[:, inputs.settings.risk.from_year :].max(axis=1) / total
        found["risk3"] = worst, np.sqrt(worst * (1 - worst) * total * over_pairs)
    for name, values in ranked.items():
        values.sort(axis=1)
        found |= {metric: quantile(values, level) for metric, level in _QUANTILES[name].items()}
    value, error = np.array(list(found.values())).transpose(1, 2, 0).reshape(2, -1)
    labels = {"case": np.repeat(cases.index, len(found)), "metric": list(found) * len(cases)}
    return pd.DataFrame(labels | {"value": value, "mc_error": error})


def quantile(ordered: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Of each sorted row, with half the gap between the values one standard error of rank away."""
    count = ordered.shape[1]
    reach = np.sqrt(count * level * (1 - level))
    ranks = np.clip(np.ceil(count * level + np.array([-reach, 0, reach]) - 1e-9), 1, count)
    below, value, above = ordered[:, ranks.astype(int) - 1].T
    with np.errstate(invalid="ignore"):
        return value, np.where(np.isfinite(value) & (count > 1), (above - below) / 2, np.nan)
