"""Settings and the table of years in, checked arrays out."""

from itertools import pairwise

import numpy as np

from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import Series, read_series
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Reader


def padded(values: np.ndarray, fill: float = np.nan) -> np.ndarray:
    """Lengthened to a round number of years, so that most series share a compiled program."""
    extra = np.full((-len(values) % 32, *values.shape[1:]), fill)
    return np.concatenate([values, extra])


def prepare(s: Settings, reader: Reader) -> Series:
    _check_settings(s)
    return read_series(s, reader, "series", s.series)


def _check_settings(s: Settings) -> None:
    for name, ends in vars(s.bounds).items():
        key = f"model.bounds.{name}"
        require(len(ends) == 2, f"{key} must be two numbers, as in [0.1,10].")
        require(all(a < b for a, b in pairwise(ends)), f"{key} must give the lower bound first.")
