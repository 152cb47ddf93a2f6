"""Beverton-Holt and Ricker curves of recruits on biomass, with log-normal error."""

from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.surplus import estimate
from fisheries_jax.surplus.inputs import padded
from fisheries_jax.surplus.model import fit_beverton_holt
from fisheries_jax.surplus.regressions import falling_line

_COLUMNS = ("a", "a_low", "a_high", "b", "b_low", "b_high", "sigma")


def pairs(biomass: np.ndarray, recruits: np.ndarray, lag: int) -> np.ndarray:
    """[2, pair]: each biomass, and the recruits ``lag`` years later."""
    both = np.array([biomass, np.append(recruits, np.full(lag, np.nan))[lag:]])
    return both[:, ~np.isnan(both).any(axis=0)]


def predict(curve: str, a: float, b: float, biomass: np.ndarray) -> np.ndarray:
    return a * biomass * (np.exp(-b * biomass) if curve == "ricker" else 1 / (1 + b * biomass))


def curves(biomass: np.ndarray, recruits: np.ndarray) -> pd.DataFrame:
    rows = []
    for curve, fit in (("beverton_holt", _beverton_holt), ("ricker", _ricker)):
        found = estimate.too_few(biomass.size, "biomass and recruits") or fit(biomass, recruits)
        row: dict[str, Any] = {"curve": curve, **dict.fromkeys(_COLUMNS, np.nan)}
        if isinstance(found, str):
            rows.append(row | {"years": biomass.size, "status": "failed", "reason": found})
            continue
        row |= zip(_COLUMNS, found.ravel(), strict=False)
        residual = np.log(recruits / predict(curve, row["a"], row["b"], biomass))
        row["sigma"] = np.sqrt(residual @ residual / (biomass.size - 2))
        rows.append(row | {"years": biomass.size, "status": "ok", "reason": None})
    return pd.DataFrame(rows)


def _with_intervals(values: Any, covariance: Any, count: int) -> np.ndarray:
    reach = estimate.critical_t(count - 2) * np.sqrt(np.diag(covariance))
    return np.array(values)[:, None] + np.outer(reach, [0, -1, 1])


def _beverton_holt(biomass: np.ndarray, recruits: np.ndarray) -> np.ndarray | str:
    fit, count = jax.device_get(fit_beverton_holt(padded(biomass), padded(recruits))), biomass.size
    if fit.at_bound.any():
        flat = np.exp(fit.estimate[1]) * biomass.mean() > 1
        shape = "do not rise with biomass" if flat else "do not level off as biomass rises"
        return f"b ran to a bound: recruits {shape}"
    if fit.status != FitStatus.CONVERGED:
        return "these data do not determine a and b"
    with np.errstate(over="ignore"):
        return np.exp(_with_intervals(fit.estimate, fit.covariance * count / (count - 2), count))


def _ricker(biomass: np.ndarray, recruits: np.ndarray) -> np.ndarray | str:
    line, reason = falling_line(biomass, np.log(recruits / biomass), "biomass")
    if reason:
        return f"in log(recruits/biomass) on biomass, {reason}"
    log_a, b = _with_intervals([line.intercept, -line.slope], line.covariance, biomass.size)
    with np.errstate(over="ignore"):
        return np.array([np.exp(log_a), b])
