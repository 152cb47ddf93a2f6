"""Tests of a series of residuals, in time order. Each gives a p-value, or NaN if it has too few."""

import numpy as np
from scipy import special

_LEAST, _LAGS = 5, 4


def _testable(residuals: np.ndarray) -> bool:
    return residuals.size >= _LEAST and np.ptp(residuals) > 1e-9


def bias(residuals: np.ndarray) -> float:
    """Student's t, for a mean of 0."""
    if not _testable(residuals):
        return np.nan
    t = residuals.mean() / residuals.std(ddof=1) * np.sqrt(residuals.size)
    return float(2 * special.stdtr(residuals.size - 1, -abs(t)))


def normality(residuals: np.ndarray) -> float:
    """Shapiro and Wilk's."""
    from scipy.stats import shapiro

    return float(shapiro(residuals).pvalue) if _testable(residuals) else np.nan


def autocorrelation(residuals: np.ndarray) -> float:
    """Box and Pierce's, on four lags, with one degree of freedom taken by the fit."""
    if not _testable(residuals):
        return np.nan
    centred = residuals - residuals.mean()
    products = np.correlate(centred, centred, "full")[centred.size - 1 :][: _LAGS + 1]
    statistic = centred.size * ((products[1:] / products[0]) ** 2).sum()
    return float(special.chdtrc(_LAGS - 1, statistic))


def runs(residuals: np.ndarray) -> float:
    """Wald and Wolfowitz's, for too few runs of one sign, by the normal approximation."""
    if not _testable(residuals):
        return np.nan
    above = residuals[residuals != 0] > 0
    count, pairs = above.size, 2 * int(above.sum()) * int((~above).sum())
    if pairs <= count:
        return 2.0 ** (1 - count) if pairs == 0 else np.nan
    variance = pairs * (pairs - count) / (count**2 * (count - 1))
    found = 1 + (above[1:] != above[:-1]).sum()
    return float(special.ndtr((found - 1 - pairs / count) / np.sqrt(variance)))
