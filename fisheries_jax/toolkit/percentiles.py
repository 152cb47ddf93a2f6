"""Summaries of random draws, under the names that tables and figures use."""

import numpy as np

QUANTILES = {
    "min": 0,
    "low": 0.025,
    "q25": 0.25,
    "median": 0.5,
    "q75": 0.75,
    "high": 0.975,
    "max": 1,
}
STATISTICS = [*QUANTILES, "mean"]


def statistics_of(values: np.ndarray) -> np.ndarray:
    """`STATISTICS` in place of the last axis. NumPy sorts faster than it selects quantiles."""
    count = values.shape[-1]
    if not count:
        return np.full((*values.shape[:-1], len(STATISTICS)), np.nan)
    ordered, place = np.sort(values), np.array(list(QUANTILES.values())) * (count - 1)
    below, above = (ordered[..., end(place).astype(int)] for end in (np.floor, np.ceil))
    return np.concatenate([below + (above - below) * (place % 1), values.mean(-1)[..., None]], -1)
