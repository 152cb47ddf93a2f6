"""The dynamic fit's best r and K, whether the data determine them, and their confidence region.

The profile likelihood gives the verdict. It needs no derivatives, so it holds on ridges that are
too narrow for a Hessian.
"""

from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.surplus import model
from fisheries_jax.surplus.estimate import critical_t
from fisheries_jax.surplus.model import History
from fisheries_jax.toolkit.text import amount

# Of r: across the interval's lower end, within it, and across its upper end.
_POINTS = (20, 87, 20)
PROFILE_SIZE = sum(_POINTS) + 1
"""Every profile is of this many values of r, so that one compiled program serves."""
_SAME_DEVIANCE = 0.01


class Region(NamedTuple):
    edge: np.ndarray
    """[2, point]: r and K, round the region."""
    on_bound: np.ndarray
    """[point]: whether a bound, or the precision of K, ends the region there."""
    profile: pd.DataFrame

    def interval(self, values: np.ndarray) -> tuple[float, float]:
        """Of a quantity's values on the edge. An end that a bound sets, not the data, is open."""
        low, high = values.min(), values.max()
        return (
            0 if self.on_bound[values == low].any() else low,
            np.inf if self.on_bound[values == high].any() else high,
        )


class Peak(NamedTuple):
    """With a ``reason``, r and K are only where the likelihood is highest, and no estimate."""

    history: History
    bounds: np.ndarray
    """[r and K, lower and upper]"""
    r: float
    k: float
    value: float
    reason: str | None = None

    @property
    def msy(self) -> float:
        return self.r * self.k / 4

    @property
    def status(self) -> float:
        return status(self.r, self.k, self.history)[0]

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.history.indices).sum())

    @property
    def freedom(self) -> int:
        return self.observations - 2 - int(np.isfinite(self.history.indices).any(axis=0).sum())

    def limit(self, inflation: float = 1) -> float:
        """The F test's limit, which unlike chi-squared's allows for a short series."""
        statistic = inflation * critical_t(self.freedom) ** 2
        return self.value + self.observations / 2 * np.log1p(statistic / self.freedom)


def find(history: History, bounds: np.ndarray) -> tuple[Peak, Region | None]:
    """There is a region only if the peak is an estimate."""
    sought = bounds[0]
    for _ in range(3):
        fit = jax.device_get(model.fit_dynamic(history, sought, bounds[1]))
        r, k = np.exp(fit.estimate)
        peak = Peak(history, bounds, r, k, fit.start_values.min())
        if not np.isfinite(peak.value):
            reason = "no r and K within model.bounds can supply these catches"
            return peak._replace(reason=reason), None
        if _beyond_rounding(r, k, peak)[0]:
            reason = (
                "the stock stays so low for so long that its path turns on the last digits of K. "
                "Fit fewer years, with model.first_year and model.initial_depletion"
            )
            return peak._replace(reason=reason), None
        around = region(peak)
        better = around.profile.loc[around.profile.deviance.idxmin()]
        if better.deviance > -_SAME_DEVIANCE:
            doubt = _at_bound(peak) or _doubt(peak, around, fit.status)
            return peak._replace(reason=doubt), None if doubt else around
        # The search's starts passed over a sharp peak, which the profile's finer grid met.
        sought = np.clip(better.r * np.array([1 / 1.05, 1.05]), *bounds[0])
    reason = (
        f"the likelihood has several peaks, and is higher near r = {amount(better.r)} than "
        f"where the search ended, at {amount(r)}. Narrow model.bounds.r"
    )
    return peak._replace(reason=reason), None


def profile(r: np.ndarray, history: History, bounds: np.ndarray, limit: float) -> Any:
    starts = np.broadcast_to(np.asarray(history.initial_depletion, float), r.shape)
    history = history._replace(initial_depletion=starts)
    return jax.device_get(model.profile(r, history, bounds[1], np.float64(limit)))


def biomass(r: Any, k: Any, catch: Any, initial_depletion: Any) -> np.ndarray:
    """[fit, year + 1], padded to a region's edge and its peak, so that one program serves."""
    given = np.broadcast_arrays(np.atleast_1d(r), k, initial_depletion)
    r, k, start = (np.resize(values, 2 * PROFILE_SIZE + 1).astype(float) for values in given)
    return np.asarray(model.biomass_path(r, k, catch, start))[: given[0].size]


def status(r: Any, k: Any, history: History) -> np.ndarray:
    """[fit]: B/BMSY in the year of the last index."""
    last = np.flatnonzero(np.isfinite(history.indices).any(axis=1))[-1]
    return 2 * biomass(r, k, history.catch, history.initial_depletion)[:, last] / k


def region(peak: Peak, inflation: float = 1) -> Region:
    """Where the likelihood is within its limit, for errors of ``inflation`` times the variance."""
    r, bounds, limit = peak.r, peak.bounds, peak.limit(inflation)
    grid, passes = np.geomspace(bounds[0, 0], bounds[0, 1], sum(_POINTS)), []
    for done in range(1, 7):
        grid = np.sort(np.append(grid, r))
        found = profile(grid, peak.history, bounds, limit)
        deviance = 2 * (found.value - peak.value)
        passes.append(pd.DataFrame({"r": grid, "k": found.k, "deviance": deviance}))
        inside = np.flatnonzero((found.value <= limit) | (grid == r))
        # Points outside repeat the nearest inside, which keeps the shapes fixed.
        kept = inside[np.searchsorted(inside, np.arange(grid.size)).clip(max=inside.size - 1)]
        edge = np.array([np.tile(grid[kept], 2), found.k_range[:, kept].ravel()])
        knots = grid[np.clip(inside[[0, 0, -1, -1]] + [-1, 0, 0, 1], 0, grid.size - 1)]
        below, within, above = np.diff(knots)
        if done >= 3 and below + above <= 0.01 * within:
            break
        grid = np.concatenate(list(map(_crowded_at_ends, knots, knots[1:], _POINTS)))
    on_bound = np.isclose(edge[..., None], bounds[:, None], rtol=1e-9, atol=0).any(axis=(0, 2))
    on_bound |= _beyond_rounding(edge[0], edge[1], peak)
    table = pd.concat(passes[:-1]).drop_duplicates("r").sort_values("r", ignore_index=True)
    table = table.assign(msy=table.r * table.k / 4, limit=2 * (limit - peak.value))
    table = table.loc[np.isfinite(table.deviance), ["r", "k", "msy", "deviance", "limit"]]
    return Region(edge, on_bound, table.reset_index(drop=True))


def _crowded_at_ends(low: float, high: float, count: int) -> np.ndarray:
    """The region's edge turns sharply near the ends of r, where K and MSY have their extremes."""
    return low * (high / low) ** (np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def _beyond_rounding(r: Any, k: Any, peak: Peak) -> np.ndarray:
    """[fit]: whether rounding log K moves the stock by a fifth of the indices' error."""
    one, other = (status(r, k * factor, peak.history) for factor in (1, 1 + 2e-15))
    return abs(other - one) > one * np.exp(peak.value / peak.observations) / 5


def _at_bound(peak: Peak) -> str | None:
    ends = [
        f"{name} ran to its {side} bound, {amount(bound)} (model.bounds.{key})"
        for name, key, value, pair in zip(
            "rK", ("r", "k_over_catch"), (peak.r, peak.k), peak.bounds, strict=True
        )
        for side, bound in zip(("lower", "upper"), pair, strict=True)
        if np.isclose(value, bound, rtol=1e-7, atol=0)
    ]
    return f"{' and '.join(ends)}, so these data do not determine r and K" if ends else None


def _doubt(peak: Peak, around: Region, search: int) -> str | None:
    """Why a maximum within the bounds is still no estimate."""
    (every_r, every_k), (r_bounds, k_bounds) = around.edge, peak.bounds
    level = around.profile.r[around.profile.deviance < _SAME_DEVIANCE / 100]
    if search != FitStatus.CONVERGED and level.max() > 1.1 * level.min():
        return "other values of r and K fit these data equally well"
    if np.isclose(every_k.max(), k_bounds[1], rtol=1e-9, atol=0):
        return (
            f"K at its upper bound, {amount(k_bounds[1])} (model.bounds.k_over_catch), fits about "
            "as well as any, so the catches have no clear effect that would show the stock's size"
        )
    # Bounds that are close together are the user's own knowledge of r.
    if r_bounds[1] > 20 * r_bounds[0] and np.allclose([every_r.min(), every_r.max()], r_bounds):
        return (
            f"r at either bound, {amount(r_bounds[0])} or {amount(r_bounds[1])} (model.bounds.r), "
            "fits about as well as any, so these data do not determine r and K"
        )
    return None
