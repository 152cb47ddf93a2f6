"""What either fit finds, from which the tables, checks and advice are made alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.state_space.inputs import Inputs
from fisheries_jax.state_space.projection import Stock
from fisheries_jax.state_space.records import Observations, Priors
from fisheries_jax.toolkit.catch_series import LEAST_YEARS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.intervals import ends

ESTIMATES = (
    *("m", "k", "n", "r", "msy", "bmsy", "fmsy", "b_over_bmsy", "f_over_fmsy", "biomass", "f"),
    *("bmsy_deterministic", "fmsy_deterministic", "process_sd", "f_sd", "catch_sd"),
    *("q", "index_sd"),
)
_REACH = NormalDist().inv_cdf(0.975)


class Check(NamedTuple):
    check: str
    series: str | None
    value: float
    passed: bool | None
    """None if it could not be made."""
    required: bool
    """Whether a fit that fails it is not accepted."""
    finding: str
    remedy: str


class Peel(NamedTuple):
    years_dropped: int
    status: pd.DataFrame | None
    """By year, both ratios with their intervals; None if the fit failed."""


class Draws(NamedTuple):
    """Equally likely: the stock as the advice year opens, and its status when the data end."""

    stock: Stock
    bmsy: np.ndarray
    fmsy: np.ndarray
    b_over_bmsy: np.ndarray
    f_over_fmsy: np.ndarray
    steps_a_year: int


class Catch(NamedTuple):
    """In the advice year: log-normal, unless it has draws."""

    median: float
    log_sd: float
    draws: np.ndarray | None = None

    def at(self, share: float) -> float:
        if self.draws is not None:
            return float(np.quantile(self.draws, share))
        return self.median * float(np.exp(NormalDist().inv_cdf(share) * self.log_sd))


class Influence(NamedTuple):
    """[source]: the slope of each logarithm, in the order of `records.log_slopes`."""

    b_over_bmsy: np.ndarray
    f_over_fmsy: np.ndarray
    advice: np.ndarray


@dataclass
class Answer:
    estimates: pd.DataFrame
    posterior: dict[str, Any]
    """For each quantity that may have a prior, its logarithm's centre and sd."""
    trajectory: pd.DataFrame
    log_fitted: np.ndarray
    residuals: np.ndarray
    """Both are [year, catch and each index], padded."""
    peels: list[Peel]
    """The full fit comes first."""
    hindcast: pd.DataFrame
    draws: Draws
    opening_status: float
    """B/BMSY as the advice year opens."""
    catches: dict[str, Catch]
    """At the F of ``ices``, at ``fmsy`` and at ``present_f``."""
    influence: Influence
    samples: dict[str, np.ndarray] = field(default_factory=dict)
    """The draws behind ``posterior``, if it has any: logarithms, [draw, ...]."""


@dataclass
class Assessment:
    checks: list[Check]
    """Those that belong to this way of fitting."""
    tables: Tables
    answer: Answer | None = None
    warnings: list[str] = field(default_factory=list)


def lognormal(log_value: Any, sd: Any) -> dict[str, Any]:
    sides = {"estimate": 0, "low": -_REACH, "high": _REACH}
    with np.errstate(over="ignore"):
        return {name: np.exp(log_value + side * sd) for name, side in sides.items()}


def estimate_rows(inputs: Inputs, found: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """From each parameter's estimate, low and high, which may have a value for each index."""
    rows = []
    for name in (name for name in ESTIMATES if name in found):
        values = np.array([found[name][key] for key in ("estimate", "low", "high")])
        each = zip(inputs.names, values.T, strict=False) if values.ndim > 1 else [(None, values)]
        rows += [(name, value, *ends(low, high), series) for series, (value, low, high) in each]
    return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high", "series"])


def series_table(by_source: np.ndarray, seen: Observations) -> np.ndarray:
    """[year, catch and each index], from a vector in the order of `records.log_slopes`."""
    catch, indices, _ = np.split(by_source, np.cumsum([seen.catch.size, seen.indices.size]))
    return np.column_stack([catch, indices.reshape(seen.indices.shape)])


def possible_peels(dropped: Mapping[int, tuple[Observations, Priors]]) -> list[int]:
    """Those that leave enough to fit."""
    return [
        key
        for key, (seen, _) in dropped.items()
        if min((seen.catch > 0).sum(), np.isfinite(seen.indices).sum(axis=0).max()) >= LEAST_YEARS
    ]


def hindcast_rows(inputs: Inputs, log_predicted: Mapping[int, np.ndarray | None]) -> pd.DataFrame:
    """From each row's predicted indices, or None if its fit failed."""
    rows = []
    for column, (name, values) in enumerate(zip(inputs.names, inputs.indices.T, strict=True)):
        for row, found in sorted(log_predicted.items()):
            earlier = values[:row][np.isfinite(values[:row])]
            # Fewer values cannot give an index its own catchability and error.
            if earlier.size >= 2 and np.isfinite(values[row]):
                predicted = np.nan if found is None else np.exp(found[column])
                rows.append((name, inputs.years[row], values[row], predicted, earlier[-1]))
    return pd.DataFrame(rows, columns=["series", "year", "observed", "predicted", "previous"])
