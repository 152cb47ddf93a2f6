"""The given values, and the fits that are straight lines."""

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.surplus import estimate
from fisheries_jax.surplus.estimate import Catchability, Estimate, quantities
from fisheries_jax.surplus.inputs import padded
from fisheries_jax.surplus.model import Line, fit_line
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import Series


def estimates(s: Settings, series: Series) -> Iterator[Estimate]:
    biomass, catch = series.biomass, series.catch
    q = estimate.as_set(s)
    if s.catchability is None and biomass is not None:
        q = estimate.from_effort(s, series, biomass) or q
    if s.given_r is not None:
        yield Estimate(
            "given", "", values=quantities(s.given_r, s.given_k, q.value), catchability=q
        )
    if biomass is not None:
        yield _regress(
            "equilibrium", "catch/biomass on biomass", series, biomass, catch / biomass, q
        )
    if series.effort is not None:
        method = "equilibrium" if biomass is None else "equilibrium_effort"
        q_unknown = estimate.in_column_units(s, series, np.nan)
        yield _regress(method, "CPUE on effort", series, series.effort, series.cpue, q_unknown)
    if biomass is not None:
        growth = (np.diff(biomass, append=np.nan) + catch) / biomass
        yield _regress("difference", "surplus/biomass on biomass", series, biomass, growth, q)


def line_of(x: np.ndarray, y: np.ndarray) -> Line:
    return jax.device_get(fit_line(padded(x), padded(y)))


def falling_line(x: np.ndarray, y: np.ndarray, name: str) -> tuple[Line, str | None]:
    """The regression on complete pairs, and why it shows no density dependence, if it does not."""
    line = line_of(x, y)
    if np.ptp(x) <= 1e-9 * x.max():
        return line, f"the {name} is the same in every year"
    # Rounding gives a level line a slope of either sign.
    if line.slope * np.ptp(x) >= -1e-9 * abs(y).max():
        return line, f"the line does not fall as {name} rises"
    return line, None


def _regress(
    method: str, fitted_to: str, series: Series, x: np.ndarray, y: np.ndarray, q: Catchability
) -> Estimate:
    seen = ~np.isnan(x + y)
    x, y, years = x[seen], y[seen], series.year[seen]
    driver = fitted_to.split()[-1]
    needs = f"catch and {driver}" + ", and the next year's biomass" * (method == "difference")
    if reason := estimate.too_few(years.size, needs):
        return Estimate(method, fitted_to, years, reason)
    line, reason = falling_line(x, y, driver)
    points = pd.DataFrame({"series": fitted_to, "year": years, "x": x, "observed": y})
    if not reason and line.intercept <= 0:
        reason = "the line gives no growth at any biomass"
    if reason:
        reason += ", which implies no carrying capacity"
        return Estimate(method, fitted_to, years, reason, points=points)

    def derive(intercept: Any, slope: Any) -> dict[str, np.ndarray]:
        with np.errstate(divide="ignore", invalid="ignore"):
            height = np.maximum(intercept, 0)
            root = np.where(slope < 0, height / -slope, np.inf)
            if driver == "effort":
                return {"msy": height * root / 4, "effort_msy": root / 2}
            return quantities(height, root, q.value)

    values = {name: float(v) for name, v in derive(line.intercept, line.slope).items()}
    around = derive(*_confidence_ellipse(line, years.size))
    return Estimate(
        method,
        fitted_to,
        years,
        values=values,
        intervals={name: (np.fmin.reduce(v), np.fmax.reduce(v)) for name, v in around.items()},
        catchability=q,
        points=points.assign(fitted=float(line.intercept) + float(line.slope) * x),
    )


def _confidence_ellipse(line: Line, count: int) -> np.ndarray:
    """[2, point]. A quantity's extremes on it are its profile interval: Fieller's, for a ratio."""
    (var_intercept, covariance), (_, var_slope) = np.asarray(line.covariance)
    angle = np.linspace(0, 2 * np.pi, 20_001)
    along, across = estimate.critical_t(count - 2) * np.array([np.cos(angle), np.sin(angle)])
    lean = covariance / np.sqrt(var_slope) if var_slope > 0 else 0
    intercept = lean * along + np.sqrt(max(var_intercept - lean**2, 0)) * across
    return np.array([line.intercept + intercept, line.slope + np.sqrt(var_slope) * along])
