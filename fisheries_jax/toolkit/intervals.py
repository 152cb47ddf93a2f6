"""Intervals as they are shown. One of no width is not: it would pass for certainty."""

from typing import Any

import numpy as np

from fisheries_jax.toolkit.text import amount


def has_width(low: Any, high: Any) -> Any:
    """Beyond rounding error. An interval with an unknown end has none."""
    return (np.asarray(low) < high) & ~np.isclose(low, high, rtol=1e-9, atol=0)


def ends(low: Any, high: Any) -> np.ndarray:
    """[low and high, ...], with NaN for both where there is no width."""
    return np.where(has_width(low, high), [low, high], np.nan)


def span(low: float, high: float, *, digits: int = 3, places: int | None = None) -> str:
    """An interval, with as many more digits as tell its ends apart; nothing if it has no width."""
    if not has_width(low, high):
        return ""
    for more in range(12):
        shown = [
            amount(end, digits=digits + more) if places is None else f"{end:.{places + more}f}"
            for end in (low, high)
        ]
        if shown[0] != shown[1]:
            return " to ".join(shown)
    return ""
