"""The scenarios' draws, run on all devices. Draws are the last axis of every array."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from fisheries_jax.bycatch import model
from fisheries_jax.bycatch.padding import idle_years_first, without_idle_years
from fisheries_jax.bycatch.scenarios.draws import Draws
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks, turns

_BLOCK = 256
# Values that a CPU holds at once, which bounds memory whatever the number of draws.
_BATCH_CELLS = 2_000_000
# For each area and draw: in all, or in each year where years are kept.
_BYTES_A_CELL = 64


def outcomes(draws: Draws) -> Any:
    """Every scenario's `model.Outcome`, in as many equal batches of draws as memory asks."""
    cells = draws.density[:, 0].size
    bytes_each = _BYTES_A_CELL * cells
    batches = turns(len(draws), on_cpu=_BATCH_CELLS // cells, bytes_each=bytes_each)
    density, idle = idle_years_first(draws.density)
    shape = (len(draws.scenarios), len(draws))
    whole: list[Any] = [np.empty(shape, kind) for kind in (float, float, bool)]
    for turn in batches:
        # The last reaches back, to have the shape of the others.
        batch = slice(turn.stop - batches[0].stop, turn.stop)
        rate, growth, _, abundance, survey = draws.arguments(batch)
        given = (rate, growth, abundance.T), density, survey + idle
        found = in_blocks(_outcomes, *given, in_cache=_BLOCK, bytes_each=bytes_each)
        for array, part in zip(whole, found, strict=True):
            array[:, batch] = part
    return model.Outcome(*whole)


def follow(
    draws: Draws, count: int, multiples: Sequence[float], years: int
) -> Iterator[tuple[Any, Iterator[Any]]]:
    """Each scenario's `model.Trajectory` in the first ``count`` draws, and its projections.

    There is one for each of the ``multiples`` of the last year's effort, to be taken before the
    next scenario: the total abundance, and whether an area has been wiped out, in each year.
    """
    rates, growths, densities, abundance, survey = draws.arguments(slice(count))
    densities, idle = idle_years_first(densities)
    bytes_each = _BYTES_A_CELL * densities[0].size
    for turn in turns(len(rates), on_cpu=1, bytes_each=bytes_each * count):
        rate, growth, density = rates[turn], growths[turn], densities[turn]
        given = (rate, growth, abundance.T), density, survey + idle
        found = in_blocks(_histories, *given, in_cache=_BLOCK, bytes_each=bytes_each * len(rate))
        past = without_idle_years(found, idle, axis=-3)
        ahead = _project(past, rate, growth, density[:, -1], multiples, years)
        for path in zip(*past, strict=True):
            yield model.Trajectory(*path), islice(ahead, len(multiples))


def _project(
    past: Any,
    rate: np.ndarray,
    growth: np.ndarray,
    last_density: np.ndarray,
    multiples: Sequence[float],
    years: int,
) -> Iterator[Any]:
    """By scenario, then by multiple."""
    pairs = list(product(range(len(rate)), multiples))
    bytes_each = _BYTES_A_CELL * (years + 1) * last_density.shape[1]
    for turn in turns(len(pairs), on_cpu=1, bytes_each=bytes_each * rate.shape[1]):
        scenario, multiple = map(np.array, zip(*pairs[turn], strict=True))
        hazard = (multiple[:, None] * last_density[scenario])[..., None] * rate[scenario, None]
        given = hazard, growth[scenario], past.status[scenario, -1], past.abundance[scenario, 0]
        found = in_blocks(
            _projections, given, in_cache=_BLOCK, bytes_each=bytes_each * len(hazard), years=years
        )
        yield from zip(*found, strict=True)


@blockwise
def _outcomes(
    draws: tuple, density: jax.Array, survey: jax.Array, schedule: Schedule
) -> model.Outcome:
    rate, growth, abundance = draws
    return model.run_scenarios(rate, growth, density, abundance.T, survey, schedule)


@blockwise
def _histories(draws: tuple, densities: jax.Array, survey: jax.Array) -> model.Trajectory:
    rates, growths, abundance = draws

    def history(scenario: tuple) -> model.Trajectory:
        rate, growth, density = scenario
        return model.trajectory(rate, growth, density[..., None], abundance, survey)

    return in_batches(history, (rates, growths, densities), len(rates))


@blockwise
def _projections(draws: tuple, years: int) -> tuple[jax.Array, jax.Array]:
    def projection(case: tuple) -> tuple[jax.Array, jax.Array]:
        hazard, growth, start, capacity = case
        hazards = jnp.broadcast_to(hazard, (years, *hazard.shape))
        status = model.deplete(hazards, growth, start).status
        return (status * capacity).sum(axis=1), ((status == 0) & (capacity > 0)).any(axis=1)

    return in_batches(projection, draws, len(draws[0]))
