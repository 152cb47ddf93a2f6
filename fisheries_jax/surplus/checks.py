"""Tests of the dynamic fit's assumptions. One that fails gives the answer without it.

A warning needs both that the data reject the assumption and that the answer changes.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fisheries_jax.surplus import peak
from fisheries_jax.surplus.estimate import Estimate
from fisheries_jax.surplus.peak import Peak, Region
from fisheries_jax.surplus.regressions import line_of
from fisheries_jax.toolkit.catch_series import LEAST_YEARS
from fisheries_jax.toolkit.text import ROUGH, SHARE, amount

_STARTS = np.arange(1, 11) / 10
# The chance that a test rejects an assumption that holds.
_START_LEVEL, _CONFLICT_LEVEL, _RUNS_LEVEL = 0.02, 0.01, 0.005
_SAME_ANSWER = 0.1
# Residuals smaller than this may be only the rounding of the data.
_LEAST_SIGMA = 0.005
_POOR_SIGMA = 0.5


class Starts(NamedTuple):
    """[start]: the best fit from each."""

    depletion: np.ndarray
    value: np.ndarray
    status: np.ndarray


def _differ(one: Peak, other: Peak) -> bool:
    ratios = np.array([one.msy / other.msy, one.status / other.status])
    return bool((abs(np.log(ratios)) > np.log1p(_SAME_ANSWER)).any())


def _outcome(other: Peak, found: Estimate) -> str:
    if other.reason:
        return "does not determine r and K"
    return (
        f"gives r {amount(other.r)}, K {amount(other.k)}, MSY {amount(other.msy)} and B/BMSY "
        f"{amount(other.status, digits=3)} in {found.years[-1]}"
    )


def _refit(best: Peak, **changes: Any) -> Peak:
    return peak.find(best.history._replace(**changes), best.bounds)[0]


def check_start(found: Estimate, best: Peak, first_year: int) -> bool:
    """Adds a warning if the data reject the start, or else a caveat if the status rests on it."""
    if not np.isfinite(best.value) or best.freedom < 2:
        return False
    assumed, starts = float(np.asarray(best.history.initial_depletion)), _from_each_start(best)
    taken = (
        f"the stock to be {'unfished' if assumed == 1 else f'at {assumed:g} of K'} at the start "
        f"of {first_year}"
    )
    if other := _better_start(best, starts, assumed):
        found.warnings.append(
            f"The dynamic fit takes {taken}, but the data reject that. With "
            f"model.initial_depletion={other.history.initial_depletion:g} it fits better "
            f"(deviance lower by {2 * (best.value - other.value):.1f}), and "
            f"{_outcome(other, found)}."
        )
        found.caveats.append(f"That takes {taken}, which the data reject: see the warnings.")
        return True
    least = min(starts.value.min(), best.value)
    allowed = _chance(best, starts.value - least) > 0.05
    if best.reason is None and allowed.any():
        status = np.append(starts.status[allowed], best.status)
        if abs(np.log(status / status[-1])).max() > np.log1p(_SAME_ANSWER):
            depletion = np.append(starts.depletion[allowed], assumed)
            found.caveats.append(
                f"That takes {taken} (model.initial_depletion). The data allow a start from "
                f"{depletion.min():g} to {depletion.max():g} of K, with B/BMSY from "
                f"{SHARE.span(status.min(), status.max())}."
            )
    return False


def _chance(best: Peak, gain: Any) -> Any:
    """Of so large a gain in log-likelihood from one more parameter, by the F test."""
    freedom = best.freedom - 1
    with np.errstate(over="ignore"):
        return special.fdtrc(
            1, freedom, freedom * np.expm1(2 * np.maximum(gain, 0) / best.observations)
        )


def _from_each_start(best: Peak) -> Starts:
    """Finer and finer grids of r for every start at once, in the profile's compiled program."""
    each, rows = peak.PROFILE_SIZE // _STARTS.size, np.arange(_STARTS.size)
    starts = np.resize(np.repeat(_STARTS, each), peak.PROFILE_SIZE)
    history = best.history._replace(initial_depletion=starts)
    low, high = np.repeat(best.bounds[0][:, None], rows.size, axis=1)
    for _ in range(4):
        r = np.geomspace(low, high, each, axis=1)
        found = peak.profile(np.resize(r, starts.size), history, best.bounds, best.value)
        value, k = (values[: r.size].reshape(r.shape) for values in (found.value, found.k))
        place = value.argmin(axis=1)
        low, high = (r[rows, np.clip(place + step, 0, each - 1)] for step in (-1, 1))
    history = history._replace(initial_depletion=_STARTS)
    return Starts(_STARTS, value[rows, place], peak.status(r[rows, place], k[rows, place], history))


def _better_start(best: Peak, starts: Starts, assumed: float) -> Peak | None:
    # An unfished start can be wrong in one direction only.
    level = _START_LEVEL * (2 if assumed == 1 else 1)
    rejecting = np.flatnonzero(_chance(best, best.value - starts.value) < level)
    tried = []
    # The best start may leave r and K undetermined where the next best does not.
    for start in starts.depletion[rejecting[np.argsort(starts.value[rejecting])]][:4]:
        tried.append(_refit(best, initial_depletion=float(start)))
        if tried[-1].reason is None:
            break
    else:
        return tried[0] if tried and best.reason is None else None
    between = [round(float(start + step), 2) for step in (-0.05, 0.05) if start + step < 1]
    tried += [_refit(best, initial_depletion=value) for value in between]
    other = min((fit for fit in tried if fit.reason is None), key=lambda fit: fit.value)
    return other if best.reason or _differ(best, other) else None


def check_indices(found: Estimate, best: Peak, indices: pd.DataFrame) -> bool:
    """Adds a warning if two indices drift apart, and one if the answer turns on their weights."""
    if indices.shape[1] < 2 or not np.isfinite(best.value):
        return False
    warnings = _conflict(found, best, indices)
    if best.reason is None and indices.count().min() >= LEAST_YEARS:
        warnings += _weights(found, best)
    found.warnings += warnings
    return bool(warnings)


def _conflict(found: Estimate, best: Peak, indices: pd.DataFrame) -> list[str]:
    """Indices of one stock keep their ratio, whatever the stock does."""
    logs, drifts = np.log(indices.to_numpy()), []
    for pair in combinations(range(indices.shape[1]), 2):
        ratio = logs[:, pair[0]] - logs[:, pair[1]]
        if (years := np.flatnonzero(np.isfinite(ratio))).size >= LEAST_YEARS:
            line = line_of(np.arange(ratio.size, dtype=float), ratio)
            error = max(float(np.sqrt(line.covariance[1, 1])), _LEAST_SIGMA / years.size)
            chance = 2 * special.stdtr(years.size - 2, -abs(line.slope) / error)
            drifts.append((chance, pair, float(line.slope)))
    if not drifts or min(drifts)[0] * len(drifts) > _CONFLICT_LEVEL:
        return []
    _, pair, slope = min(drifts)
    places = np.arange(indices.shape[1])
    one, other = (
        _refit(best, indices=np.where(places == left_out, np.nan, best.history.indices))
        for left_out in pair
    )
    if one.reason and other.reason and best.reason:
        return []
    if not (one.reason or other.reason or best.reason or _differ(one, other)):
        return []
    first, second = indices.columns[list(pair)]
    return [
        f"The indices conflict: {first} {'rises' if slope > 0 else 'falls'} by "
        f"{amount(100 * abs(np.expm1(slope)), digits=2)}% a year against {second}. Without {first} "
        f"the dynamic fit {_outcome(one, found)}; without {second} it {_outcome(other, found)}. "
        "Choose with model.columns.index."
    ]


def _weights(found: Estimate, best: Peak) -> list[str]:
    other = _refit(best, shared_error=not best.history.shared_error)
    ends = [found.intervals[name] for name in ("r", "k", "msy")]
    values, ours = ([fit.r, fit.k, fit.msy] for fit in (other, best))
    inside = all(low <= value <= high for value, (low, high) in zip(values, ends, strict=True))
    if inside or np.allclose(values, ours, rtol=_SAME_ANSWER, atol=0):
        return []
    setting = f"model.index_error={'shared' if other.history.shared_error else 'separate'}"
    return [f"The indices' weights matter: with {setting} the fit {_outcome(other, found)}."]


def check_residuals(found: Estimate, best: Peak, residuals: pd.DataFrame, explained: bool) -> None:
    """Adds a warning of wide residuals, and one of runs that no other warning has ``explained``."""
    sigma = residuals.std(ddof=0)
    if (poor := sigma[sigma > _POOR_SIGMA]).size:
        found.warnings.append(
            f"The dynamic fit follows {', '.join(poor.index)} poorly: its residuals have a "
            f"standard deviation of {poor.max():.2f} on the log scale."
        )
    scaled = (residuals / sigma).loc[:, sigma > _LEAST_SIGMA].to_numpy()
    products = scaled[1:] * scaled[:-1]
    if explained or (pairs := np.isfinite(products).sum()) < 2 * LEAST_YEARS:
        return
    # Each parameter that is fitted takes about 1 / count from the correlation.
    correlation = min(np.nanmean(products) + 1 - best.freedom / best.observations, 0.9)
    if special.ndtr(-correlation * np.sqrt(pairs)) > _RUNS_LEVEL:
        return
    wider = peak.region(best, inflation=(1 + correlation) / (1 - correlation))
    found.warnings.append(
        "The dynamic fit's residuals run above or below it for years together (correlation "
        f"{correlation:.2f} from one year to the next), so its intervals are too narrow. Allowing "
        f"for that, {_intervals(best, wider)} in {found.years[-1]}. Growth or catchability may "
        "have changed."
    )


def _intervals(best: Peak, around: Region) -> str:
    r, k = around.edge
    status = peak.status(r, k, best.history)
    return (
        f"MSY is from {ROUGH.span(*around.interval(r * k / 4))} and B/BMSY from "
        f"{SHARE.span(status.min(), status.max())}"
    )
