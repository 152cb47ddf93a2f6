"""An interval of no width is left out: it would pass for certainty."""

from typing import Any

import numpy as np

from fisheries_jax.toolkit.text import SAME


def has_width(low: Any, high: Any) -> Any:
    """An interval with an unknown end has none."""
    return (np.asarray(low) < high) & ~np.isclose(low, high, rtol=SAME, atol=0)


def ends(low: Any, high: Any) -> np.ndarray:
    """[low and high, ...], with NaN for both where there is no width."""
    return np.where(has_width(low, high), [low, high], np.nan)
