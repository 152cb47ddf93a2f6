"""Leslie's and DeLury's estimates for a season, or why it has none."""

from dataclasses import dataclass

import jax
import numpy as np
from scipy import special

from fisheries_jax.depletion import model
from fisheries_jax.depletion.fitter import Fitter
from fisheries_jax.depletion.inputs import Season
from fisheries_jax.depletion.profiles import CONFIDENCE

NAMES = {"leslie": "Leslie", "delury": "DeLury"}


@dataclass
class Line:
    method: str
    n0: np.ndarray
    """Estimate, low, high and standard error; NaN if there is a ``refusal``."""
    q: np.ndarray
    x: np.ndarray
    """Of the periods with effort."""
    refusal: str | None
    faults: list[str]


def lines(fitter: Fitter) -> list[Line]:
    season = fitter.season
    effort = np.nan_to_num(season.effort)
    found = jax.device_get(
        _both(fitter.padded(season.catch), fitter.padded(effort), fitter.settings.ricker)
    )
    fished = effort > 0
    t = special.stdtrit(fished.sum() - 2, (1 + CONFIDENCE) / 2)
    answers = []
    for method, (fit, x) in zip(NAMES, found, strict=True):
        refusal = _refusal(method, season, fit)
        n0, q = (
            np.full(4, np.nan) if refusal else np.array([v, v - t * error, v + t * error, error])
            for v, error in ((fit.n0, fit.n0_error), (fit.q, fit.q_error))
        )
        faults = ["the interval of its q includes zero, so catch rates may not be falling"]
        faults = faults * bool(q[1] <= 0)
        faults += ["its N₀ is below the total catch"] * bool(n0[0] < season.catch.sum())
        answers.append(Line(method, n0, q, x[: fished.size][fished], refusal, faults))
    return answers


@jax.jit
def _both(catch: jax.Array, effort: jax.Array, ricker: jax.Array) -> list[tuple]:
    return [
        (model.leslie(catch, effort, ricker), model.earlier(catch, ricker)),
        (model.delury(catch, effort, ricker), model.earlier(effort, ricker)),
    ]


def _refusal(method: str, season: Season, fit: model.Regression) -> str | None:
    if method == "delury":
        if (places := np.flatnonzero(np.isnan(season.effort))).size:
            return f"it adds up the effort, which is not known for {season.periods.listed(places)}"
        if (places := np.flatnonzero((season.effort > 0) & (season.catch == 0))).size:
            return f"it takes logarithms, and the catch is 0 in {season.periods.listed(places)}"
    return None if np.isfinite(fit.n0) else "its line of catch rates does not fall"
