"""Runs the estimators on each group's sample, and on resamples of it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np

from fisheries_jax.mortality import model
from fisheries_jax.mortality.groups import Group
from fisheries_jax.mortality.model import Estimate
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.batches import turns
from fisheries_jax.toolkit.runtime.sharding import current_placement, spread

_CELLS_ON_CPU = 2**17
_BYTES_A_CELL = 32


class Estimates(NamedTuple):
    """Of one group, by method."""

    own: dict[str, Estimate]
    """Always in float64."""
    resampled: dict[str, Estimate]
    catch_curve_error: float


def bootstrap(
    groups: Sequence[Group], methods: tuple[str, ...], growth: tuple, resamples: int, seed: int
) -> Iterator[Estimates]:
    """The draws are made group by group, so that they are the same on every schedule."""
    rng = np.random.default_rng(seed)
    bytes_each = _BYTES_A_CELL * _width(groups) * max(1, resamples)
    for turn in turns(len(groups), on_cpu=1, bytes_each=bytes_each):
        progress.step(f"Resampling group {turn.start + 1} of {len(groups)}")
        some = groups[turn]
        values, counts = np.zeros((2, len(some), _width(some)))
        for place, (classes, fish) in enumerate(group.fully_caught() for group in some):
            values[place, : classes.size], counts[place, : classes.size] = classes, fish
        # The estimators for lengths take growth, and those for ages a plus group.
        rest = growth or (np.array([group.plus_age for group in some], float),)
        shared = values, np.array([group.cutoff for group in some], float), rest
        own, errors = jax.device_get(_of_sample(counts, *shared, methods=methods))
        resampled = {}
        if resamples and counts.any():
            blocks = _draws(some, resamples, rng)
            parts = [spread(_by_method, drawn, *shared, methods=methods) for drawn in blocks]
            resampled = jax.tree.map(lambda *parts: np.concatenate(parts)[:resamples], *parts)
        for place, error in enumerate(errors):
            of_group = partial(np.take, indices=place, axis=-1)
            found, drawn = jax.tree.map(of_group, (own, resampled))
            yield Estimates(found, drawn, float(error))


def _width(groups: Sequence[Group]) -> int:
    """Few shapes mean few compiles."""
    return max(64, 1 << max(group.fully_caught()[0].size for group in groups).bit_length())


def _draws(groups: Sequence[Group], resamples: int, rng: np.random.Generator) -> Iterator[Any]:
    """Blocks of counts [resample, group, class]. Several groups come only if one block serves."""
    width, schedule = _width(groups), current_placement().schedule
    block = max(1, _CELLS_ON_CPU // width)
    if schedule.wide:
        bytes_each = _BYTES_A_CELL * width * len(groups)
        block = schedule.at_once(resamples, in_cache=block, bytes_each=bytes_each)
    for start in range(0, resamples, block):
        drawn, size = np.zeros((block, len(groups), width)), min(block, resamples - start)
        for place, (_, counts) in enumerate(group.fully_caught() for group in groups):
            if counts.size:
                fish = counts.sum()
                drawn[:size, place, : counts.size] = rng.multinomial(int(fish), counts / fish, size)
        yield drawn


def _by_method(
    counts: Any, values: Any, cutoff: Any, rest: tuple, methods: tuple[str, ...]
) -> dict[str, Estimate]:
    return {name: getattr(model, name)(values, counts, cutoff, *rest) for name in methods}


@partial(jax.jit, static_argnames="methods")
def _of_sample(
    counts: Any, values: Any, cutoff: Any, rest: tuple, methods: tuple[str, ...]
) -> tuple[dict[str, Estimate], Any]:
    errors: Any = np.full(len(counts), np.nan)
    if "catch_curve" in methods:
        errors = model.catch_curve_error(values, counts, cutoff, *rest)
    return _by_method(counts, values, cutoff, rest, methods), errors
