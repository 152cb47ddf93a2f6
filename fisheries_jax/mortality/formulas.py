"""The estimators whose intervals come from a standard error, and not from resampling."""

from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fisheries_jax.mortality import model
from fisheries_jax.mortality.groups import Group
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.runtime.sharding import padded, usual_size

CORRECTED, CONVERTED = METHODS = "chapman_robson_corrected", "length_catch_curve"


class Found(NamedTuple):
    """For lengths, at a K of 1."""

    z: Any
    """NaN where there is none."""
    se: Any
    freedom: Any
    fish: float

    def limits(self, confidence: float) -> dict[str, float]:
        error = float(self.se) if self.se > 1e-9 * self.z else np.nan
        z, reach = float(self.z), stdtrit(self.freedom, (1 + confidence) / 2) * error
        return {"z": z, "low": float(np.maximum(z - reach, 0)), "high": z + reach, "se": error}


def found_by(method: str, s: Settings, sample: Sample, group: Group, l_inf: Any) -> Found:
    """``l_inf`` may hold many values."""
    if method == CORRECTED:
        return _corrected(s, group)
    lengths, counts, width = classes(s, sample, group)
    counts, size = counts * in_range(s, lengths), usual_size(lengths.size)
    arrays = padded(np.append(lengths, 0), size + 1), np.pad(counts, (0, size + 1 - counts.size))
    line = jax.device_get(jax.jit(model.length_catch_curve)(*arrays, width, l_inf))
    z = np.where((line.points > 2) & (line.slope < 0), -line.slope, np.nan)
    return Found(z, np.sqrt(line.variance), line.points - 2, line.fish.max())


def _corrected(s: Settings, group: Group) -> Found:
    require(
        np.isinf(group.plus_age),
        f"{CORRECTED} has no form for a plus group. Use chapman_robson, which has.",
    )
    ages, counts = group.fully_caught()
    if ages.size < 2:
        return Found(np.nan, np.nan, np.inf, counts.sum())
    past = (ages - group.cutoff).astype(int)
    every = np.bincount(past, counts, usual_size(past[-1] + 1))
    z, error = jax.jit(model.chapman_robson_corrected)(every, s.least_dispersion)
    return Found(z if z > 0 else np.nan, error, np.inf, counts.sum())


def in_range(s: Settings, lengths: np.ndarray) -> np.ndarray:
    require_given(s, "length_range")
    require(
        len(s.length_range) == 2 and s.length_range[0] < s.length_range[1],
        "model.length_range must be the first and last midpoints to fit, as in [13.5,18.5].",
    )
    low, high = s.length_range
    return (lengths >= low * (1 - 1e-9)) & (lengths <= high * (1 + 1e-9))


def classes(s: Settings, sample: Sample, group: Group) -> tuple[np.ndarray, np.ndarray, float]:
    """Midpoints, counts and the width."""
    every = np.unique(sample.rows.values[~np.isnan(sample.rows.values)])
    step = np.diff(every).min() if every.size > 1 else 1.0
    places = (every - every[0]) / step
    is_even = np.allclose(places, places.round(), rtol=0, atol=0.01)
    if s.class_width is None:
        require(
            is_even and (sample.rows.width or "count" in sample.table),
            f"{CONVERTED} needs classes of one width, which {sample.name} does not have. Set "
            "model.class_width.",
        )
        _require_no_wider(s, sample, every, step)
        return group.values, group.counts, float(step)
    # No edge may cut through a class of the table's, or through what lengths are rounded to.
    edge, steps = (every[0] - step / 2) % step * is_even, s.class_width / step
    require(
        not is_even or np.isclose(steps, max(1, round(steps)), atol=1e-3),
        f"model.class_width must be a multiple of {step:g}, the step of the lengths in "
        f"{sample.name}.",
    )
    if sample.rows.width:
        _require_no_wider(s, sample, every, s.class_width)
    numbers, which = np.unique((group.values - edge) // s.class_width, return_inverse=True)
    return edge + (numbers + 0.5) * s.class_width, np.bincount(which, group.counts), s.class_width


def _require_no_wider(s: Settings, sample: Sample, midpoints: np.ndarray, width: float) -> None:
    """A wider class holds more fish, and would flatten the curve."""
    apart = np.diff(midpoints) > 1.01 * width
    is_alone = np.append(True, apart) & np.append(apart, True) & in_range(s, midpoints)
    for midpoint in midpoints[is_alone & apart.any()][:1]:
        raise InputError(
            f"{CONVERTED} needs classes of one width, and in {sample.name} that at {midpoint:g} "
            f"seems wider than {width:g}. Leave it out of model.length_range; or, if the classes "
            "beside it are empty, list them with a count of 0."
        )


def curve_table(s: Settings, sample: Sample, l_inf: float, k: float) -> pd.DataFrame:
    """The points of each group's length-converted catch curve."""
    parts = []
    for group in sample.groups:
        lengths, counts, width = classes(s, sample, group)
        lengths, counts = (each[lengths + width / 2 < l_inf] for each in (lengths, counts))
        time = np.log((l_inf - lengths + width / 2) / (l_inf - lengths - width / 2)) / k
        points = {"length": lengths, "relative_age": -np.log1p(-lengths / l_inf) / k}
        points |= {"log_rate": np.log(counts / time), "used": in_range(s, lengths)}
        parts.append(pd.DataFrame(group.labels | points))
    return pd.concat(parts, ignore_index=True)
