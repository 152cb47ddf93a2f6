"""How far single fish lie from a fit, and the standard errors that follow."""

import numpy as np
import pandas as pd


def expected_length(ages: np.ndarray, fit: pd.Series) -> np.ndarray:
    """As it is fitted, and so negative before t0."""
    return -fit.l_inf * np.expm1(-fit.k * (ages - fit.t0))


def of_length(fish: pd.DataFrame, fit: pd.Series) -> pd.Series:
    return fish.length - expected_length(fish.age.to_numpy(), fit)


def of_log_weight(fish: pd.DataFrame, fit: pd.Series) -> pd.Series:
    return np.log(fish.weight) - np.log(fit.a) - fit.b * np.log(fish.length)


def squares(fish: pd.DataFrame, residuals: pd.Series) -> float:
    return float((fish["count"] * residuals**2).sum(min_count=1))


def standard_errors(fish: pd.DataFrame, fit: pd.Series, *, fits_t0: bool) -> dict[str, float]:
    """The regressions' own, by parameter; and the scatter, as length_sd and log_weight_sd."""
    aged, weighed = fish.dropna(subset="age"), fish.dropna(subset="weight")
    elapsed = aged.age.to_numpy() - fit.t0
    left = np.exp(-fit.k * elapsed)
    slopes = {"l_inf": 1 - left, "k": fit.l_inf * elapsed * left}
    slopes |= {"t0": -fit.l_inf * fit.k * left} if fits_t0 else {}
    found = _errors(aged, of_length(aged, fit), slopes, "length_sd")
    slopes = {"a": np.full(len(weighed), 1 / fit.a), "b": np.log(weighed.length.to_numpy())}
    return found | _errors(weighed, of_log_weight(weighed, fit), slopes, "log_weight_sd")


def _errors(
    fish: pd.DataFrame, residuals: pd.Series, slopes: dict[str, np.ndarray], name: str
) -> dict[str, float]:
    freedom = fish["count"].sum() - len(slopes)
    if freedom <= 0 or residuals.isna().any():
        return {}
    scatter = np.sqrt(squares(fish, residuals) / freedom)
    design = np.array(list(slopes.values())) * np.sqrt(fish["count"].to_numpy())
    scale = np.linalg.norm(design, axis=1)
    inverse = np.linalg.pinv(design / scale[:, None])
    errors = scatter * np.linalg.norm(inverse, axis=0) / scale
    return {name: scatter, **dict(zip(slopes, errors, strict=True))}
