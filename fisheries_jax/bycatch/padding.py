"""Gives histories a few lengths, so that another year of effort seldom compiles again."""

from typing import Any

import numpy as np

_YEARS_A_STEP = 8


def idle_years_first(density: np.ndarray) -> tuple[np.ndarray, int]:
    """``density`` [..., year, area] after some years of no effort, and their number.

    They leave the population at K, where the history starts.
    """
    idle = -density.shape[-2] % _YEARS_A_STEP
    return np.pad(density, [(0, 0)] * (density.ndim - 2) + [(idle, 0), (0, 0)]), idle


def without_idle_years(history: Any, idle: int, axis: int) -> Any:
    """``axis`` is that of the years, in its abundance, captures and status."""
    yearly = ("abundance", "captures", "status")
    return history._replace(
        **{name: np.split(getattr(history, name), [idle], axis)[1] for name in yearly}
    )
