"""The scenarios' draws, run on all devices. Draws are the last axis of every array."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from fisheries_jax.bycatch import model
from fisheries_jax.bycatch.scenarios.draws import Draws
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks

_BLOCK = 256
# Values held at once, which bounds memory whatever the number of draws.
_BATCH_CELLS = 2_000_000


def outcomes(draws: Draws) -> Any:
    """Every scenario's `model.Outcome`, in as many equal batches of draws as memory asks."""
    batches = -(-len(draws) * draws.density[:, 0].size // _BATCH_CELLS)
    size = -(-len(draws) // batches)
    shape = (len(draws.scenarios), len(draws))
    whole: list[Any] = [np.empty(shape, kind) for kind in (float, float, bool)]
    for first in range(0, len(draws), size):
        start = min(first, len(draws) - size)
        batch = slice(start, start + size)
        rate, growth, density, abundance, survey = draws.arguments(batch)
        found = in_blocks(_outcomes, _BLOCK, (rate, growth, abundance.T), density, survey)
        for array, part in zip(whole, found, strict=True):
            array[:, batch] = part
    return model.Outcome(*whole)


def histories(
    rate: np.ndarray, growth: np.ndarray, density: np.ndarray, abundance: np.ndarray, survey: int
) -> Any:
    """One scenario's `model.Trajectory`. ``abundance`` is [draw, area]."""
    return in_blocks(_histories, _BLOCK, (rate, growth, abundance.T), density, survey)


def projections(hazard: np.ndarray, growth: np.ndarray, past: Any, years: int) -> Any:
    """Total abundance, and whether an area has been wiped out, in each year after the ``past``."""
    draws = hazard, growth, past.status[-1], past.abundance[0]
    return in_blocks(_projections, _BLOCK, draws, years=years)


@blockwise
def _outcomes(draws: tuple, density: jax.Array, survey: jax.Array) -> model.Outcome:
    rate, growth, abundance = draws
    return model.run_scenarios(rate, growth, density, abundance.T, survey)


@blockwise
def _histories(draws: tuple, density: jax.Array, survey: jax.Array) -> model.Trajectory:
    rate, growth, abundance = draws
    return model.trajectory(rate, growth, density[..., None], abundance, survey)


@blockwise
def _projections(draws: tuple, years: int) -> tuple[jax.Array, jax.Array]:
    hazard, growth, start, capacity = draws
    status = model.deplete(jnp.broadcast_to(hazard, (years, *hazard.shape)), growth, start).status
    return (status * capacity).sum(axis=1), ((status == 0) & (capacity > 0)).any(axis=1)
