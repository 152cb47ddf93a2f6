"""The scenarios' draws, run on all devices. Draws are the last axis of every array."""

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np

from fisheries_jax.bycatch import model
from fisheries_jax.bycatch.draws import BLOCK, BYTES_A_CELL
from fisheries_jax.bycatch.padding import idle_years_first, without_idle_years
from fisheries_jax.bycatch.scenarios.draws import Draws
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks, turns

# Values that a CPU holds at once, which bounds memory whatever the number of draws.
_BATCH_CELLS = 2_000_000


def outcomes(draws: Draws) -> Any:
    """Every scenario's `model.Outcome`, in as many equal batches of draws as memory asks."""
    cells = draws.density[:, 0].size
    movement, unseen = draws.additions["movement"], draws.additions["unseen_deaths"]
    # To solve for K with movement, the years are kept.
    bytes_each = BYTES_A_CELL * (cells if movement is None else draws.density.size)
    batches = turns(len(draws), on_cpu=_BATCH_CELLS // cells, bytes_each=bytes_each)
    density, idle = idle_years_first(draws.density)
    shape = (len(draws.scenarios), len(draws))
    whole: list[Any] = [np.empty(shape, kind) for kind in (float, float, bool)]
    for turn in batches:
        # The last reaches back, to have the shape of the others.
        batch = slice(turn.stop - batches[0].stop, turn.stop)
        rate, growth, _, abundance, survey = draws.arguments(batch)
        given = (rate, growth, abundance.T), density * (1 + unseen), survey + idle, movement
        found = in_blocks(_outcomes, *given, in_cache=BLOCK, bytes_each=bytes_each)
        for array, part in zip(whole, found, strict=True):
            array[:, batch] = part
    return model.Outcome(*whole)


def follow(draws: Draws, count: int) -> Iterator[Any]:
    """Each scenario's `model.Trajectory` in the first ``count`` draws."""
    rates, growths, densities, abundance, survey = draws.arguments(slice(count))
    densities, idle = idle_years_first(densities)
    bytes_each = BYTES_A_CELL * densities[0].size
    for turn in turns(len(rates), on_cpu=1, bytes_each=bytes_each * count):
        rate, growth, density = rates[turn], growths[turn], densities[turn]
        given = (rate, growth, abundance.T), density, survey + idle, draws.additions
        found = in_blocks(_histories, *given, in_cache=BLOCK, bytes_each=bytes_each * len(rate))
        for path in zip(*without_idle_years(found, idle, axis=-3), strict=True):
            yield model.Trajectory(*path)


@blockwise
def _outcomes(
    draws: tuple, density: jax.Array, survey: jax.Array, movement: Any, schedule: Schedule
) -> model.Outcome:
    rate, growth, abundance = draws
    return model.run_scenarios(rate, growth, density, abundance.T, survey, schedule, movement)


@blockwise
def _histories(
    draws: tuple, densities: jax.Array, survey: jax.Array, additions: dict
) -> model.Trajectory:
    rates, growths, abundance = draws

    def history(scenario: tuple) -> model.Trajectory:
        rate, growth, density = scenario
        return model.trajectory(rate, growth, density[..., None], abundance, survey, **additions)

    return in_batches(history, (rates, growths, densities), len(rates))
