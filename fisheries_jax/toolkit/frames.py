"""From a model's arrays to tidy tables."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]


def tidy(*axes: Mapping[str, Any] | pd.DataFrame, **values: Any) -> pd.DataFrame:
    """A row for each combination of the axes, with the last varying fastest.

    Each axis maps one or more column names to its labels. Each of ``values`` has one dimension
    for each axis, or broadcasts to that.
    """
    frames = [pd.DataFrame(axis) for axis in axes]
    shape = tuple(len(frame) for frame in frames)
    columns: dict[str, Any] = {}
    for place, frame in enumerate(frames):
        rows = np.repeat(np.arange(shape[place]), math.prod(shape[place + 1 :]))
        rows = np.tile(rows, math.prod(shape[:place]))
        columns |= {name: frame[name].array.take(rows) for name in frame}
    columns |= {name: np.broadcast_to(array, shape).ravel() for name, array in values.items()}
    return pd.DataFrame(columns)


def spaced(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the values, evenly spaced and with both ends."""
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]
