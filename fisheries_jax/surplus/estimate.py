"""What each way of fitting returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import LEAST_YEARS, Series
from fisheries_jax.toolkit.text import counted

CONFIDENCE = 0.95
QUANTITIES = ("r", "k", "msy", "effort_msy")


class Catchability(NamedTuple):
    value: Any
    effort_unit: str | None
    priced: bool
    """Whether model.effort_cost is the cost of this unit of effort."""


@dataclass
class Estimate:
    """A failed one has a ``reason`` and no values. An implausible one has both."""

    method: str
    fitted_to: str
    years: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    reason: str | None = None
    values: dict[str, float] = field(default_factory=dict)
    """Of `QUANTITIES`, those that it can give."""
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    catchability: Catchability = field(default=Catchability(np.nan, None, False))
    points: pd.DataFrame | None = None
    """series, year, x, observed, fitted."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    """What the answer rests on that the data do not contradict, to be said beside it."""

    @property
    def status(self) -> str:
        if self.reason:
            return "implausible" if self.values else "failed"
        return "given" if self.method == "given" else "ok"


def too_few(years: int, what: str) -> str | None:
    if years >= LEAST_YEARS:
        return None
    return (
        f"too few years to fit: {counted(years, 'year')} with {what}, and {LEAST_YEARS} are needed"
    )


def critical_t(degrees_of_freedom: int) -> float:
    return float(special.stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2))


def quantities(r: Any, k: Any, q: Any) -> dict[str, Any]:
    return dict(zip(QUANTITIES, (r, k, r * k / 4, r / (2 * q)), strict=True))


def in_column_units(s: Settings, series: Series, value: Any) -> Catchability:
    """A catchability for the series' own effort, whose unit a set catchability need not share."""
    own = s.catchability is None
    return Catchability(value, (own and s.effort_unit) or series.effort_unit, own)


def as_set(s: Settings) -> Catchability:
    if s.catchability is None:
        return Catchability(np.nan, None, False)
    return Catchability(s.catchability, s.effort_unit or "units of effort", True)


def from_effort(s: Settings, series: Series, biomass: np.ndarray) -> Catchability | None:
    """The geometric mean of CPUE / biomass, for a biomass [..., year]."""
    usable = (series.cpue > 0) & np.atleast_2d(biomass > 0).all(axis=0)
    if not usable.any():
        return None
    log_q = np.log(series.cpue[usable] / biomass[..., usable]).mean(axis=-1)
    return in_column_units(s, series, np.exp(log_q))
