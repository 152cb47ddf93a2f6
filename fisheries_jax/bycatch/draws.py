"""What the analyses' random draws share: how they are made, and their tables. Draws come last."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs, with_total
from fisheries_jax.bycatch.settings import MAX_GROWTH, Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.percentiles import STATISTICS, statistics_of
from fisheries_jax.toolkit.runtime.sharding import current_placement
from fisheries_jax.toolkit.setting_fields import require_within

BLOCK = 256
BYTES_A_CELL = 64
"""For each area and draw: in all, or in each year where years are kept."""
_MOST_DRAWS, _MOST_CELLS = 100_000, 80_000_000


def latin_hypercube(seed: int, dimensions: int, count: int) -> np.ndarray:
    """[dimension, draw]: one draw from each equal slice of probability, in random order."""
    rng = np.random.default_rng(seed)
    slices = [
        rng.permutation(count) + rng.uniform(1e-9, 1 - 1e-9, count) for _ in range(dimensions)
    ]
    return np.array(slices) / count


def multiples(cv: float, levels: np.ndarray) -> np.ndarray:
    """Log-normal with a mean of 1, at these probabilities."""
    variance = np.log1p(cv**2)
    return np.exp(np.sqrt(variance) * ndtri(levels) - variance / 2)


def growth_range(s: Settings, own: list[float] | None = None, owner: str = "") -> list[float]:
    """The lowest and highest λ: a scenario's ``own``, or else the study's."""
    growth = own or s.max_growth_range or [s.max_growth] * 2
    key = f"{owner if own else 'model'}.max_growth_range"
    require(len(growth) == 2 and growth[0] <= growth[1], f"{key} must be [low, high].")
    require_within(key, growth, at_least=1, at_most=MAX_GROWTH)
    return growth


def require_room(key: str, count: int, s: Settings, inputs: Inputs) -> None:
    """For draws whose every year is kept."""
    cells = max(len(inputs.years), s.projection.years + 1) * len(inputs.areas)
    require_within(key, count, at_least=2, at_most=min(_MOST_DRAWS, _MOST_CELLS // cells))


def yearly_values(path: Any) -> dict[str, np.ndarray]:
    """[year, area and total, draw], from a `model.Trajectory`, in the draws that have a K."""
    kept = np.isfinite(path.abundance[0].sum(axis=0))
    animals, captures, status = (
        values if kept.all() else values.compress(kept, axis=-1) for values in path[:3]
    )
    animals = with_total(animals, 1)
    return {
        "abundance": animals,
        "captures": with_total(captures, 1),
        "status": np.concatenate([status, animals[:, -1:] / animals[0, -1]], axis=1),
    }


def yearly_table(name: str, inputs: Inputs, path: Any) -> pd.DataFrame:
    parts = [
        tidy(
            {"scenario": [name]},
            {"area": [*inputs.areas, ALL_AREAS]},
            {"year": inputs.years[: len(values)], "variable": variable},
            {"statistic": STATISTICS},
            value=statistics_of(values).swapaxes(0, 1),
        )
        for variable, values in yearly_values(path).items()
    ]
    return pd.concat(parts, ignore_index=True)


def limits_of(values: np.ndarray) -> np.ndarray:
    """[median, low and high, ...], with no interval where it has no width."""
    found = dict(zip(STATISTICS, np.moveaxis(statistics_of(values), -1, 0), strict=True))
    # In float32, rounding alone spreads equal values this far.
    blur = 1e-5 if current_placement().precision == "float32" else 0
    high = np.where(found["high"] - found["low"] < blur * abs(found["low"]), np.nan, found["high"])
    return np.array([found["median"], *ends(found["low"], high)])


def limit_columns(**variables: np.ndarray) -> dict[str, Any]:
    """``x_low``, ``x_median`` and ``x_high``, for each ``x``."""
    return {
        f"{variable}_{name}": column
        for variable, values in variables.items()
        for name, column in zip(
            ("low", "median", "high"), limits_of(values)[[1, 0, 2]], strict=True
        )
    }


def without_empty_intervals(table: Any, *variables: str) -> Any:
    for low, high in ((f"{name}_low", f"{name}_high") for name in variables):
        table[low], table[high] = ends(table[low], table[high])
    return table
