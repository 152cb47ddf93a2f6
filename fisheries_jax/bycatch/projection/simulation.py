"""Projections and their gradients, run on all devices. Draws are the last axis of every array."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from fisheries_jax.bycatch.draws import BLOCK, BYTES_A_CELL
from fisheries_jax.numerics.schedule import in_batches
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks, turns


class Future(NamedTuple):
    """One scenario's draws, as its history ends."""

    scenario: str
    hazard_per_km: np.ndarray
    """[area, draw]"""
    population: Any
    """A record with a ``status``, a ``capacity`` and a method ``project``: `model.Population`, or
    the age model's."""
    rules: Any
    """What that method takes for all draws. The scenarios of a run share it."""

    @property
    def initial(self) -> np.ndarray:
        """[draw]: NaN in a draw that has no history."""
        return self.population.capacity.sum(axis=0)


Case = tuple[Future, np.ndarray]
"""With the km of net a year in each area."""


def projections(cases: Sequence[Case], years: int) -> Iterator[list[np.ndarray]]:
    """For each, the total abundance and whether an area is empty, as [year + 1, draw]."""
    return _each(_projections, cases, years)


def slopes(cases: Sequence[Case], years: int) -> Iterator[np.ndarray]:
    """For each, the last year's total differentiated in the hazard, as [area, draw]."""
    return (found[0] for found in _each(_slopes, cases, years))


def _each(function: Any, cases: Sequence[Case], years: int) -> Iterator[list[np.ndarray]]:
    """Without the draws that have no history."""
    first = cases[0][0]
    draws = first.initial.size
    bytes_each = BYTES_A_CELL * (years + 1) * first.population.status.size // draws
    for turn in turns(len(cases), on_cpu=1, bytes_each=bytes_each * draws):
        rows = [(one.hazard_per_km * km[:, None], one.population) for one, km in cases[turn]]
        given = jax.tree.map(lambda *parts: np.stack(parts), *rows), first.rules
        found = in_blocks(
            function, *given, in_cache=BLOCK, bytes_each=bytes_each * len(rows), years=years
        )
        for (future, _), *parts in zip(cases[turn], *found, strict=True):
            kept = np.isfinite(future.initial)
            yield [part if kept.all() else part.compress(kept, axis=-1) for part in parts]


@blockwise
def _projections(cases: tuple, rules: Any, years: int) -> tuple[jax.Array, jax.Array]:
    return in_batches(lambda case: case[1].project(case[0], rules, years), cases, len(cases[0]))


@blockwise
def _slopes(cases: tuple, rules: Any, years: int) -> tuple[jax.Array]:
    def of_case(case: tuple) -> jax.Array:
        # Draws are independent, so the gradient of their sum holds each one's own.
        return jax.grad(lambda hazard: case[1].project(hazard, rules, years)[0][-1].sum())(case[0])

    return (in_batches(of_case, cases, len(cases[0])),)
