"""The dynamic fit: its data, whether it can be believed, and its profile intervals."""

from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics.fitting import Fit, FitStatus
from fisheries_jax.surplus import estimate, model
from fisheries_jax.surplus.estimate import Catchability, Estimate, quantities
from fisheries_jax.surplus.inputs import LEAST_YEARS, Series, padded, years_in_words
from fisheries_jax.surplus.model import History
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.text import amount

# Of r: across the interval's lower end, within it, and across its upper end.
_PROFILE_POINTS = (20, 87, 20)
_POOR_SIGMA = 0.5
_SAME_DEVIANCE = 0.01
_SAME_ESTIMATE = 0.1


def fit(s: Settings, series: Series) -> Estimate:
    warnings: list[str] = []
    indices = _indices(series, warnings)
    span = _span(series, indices, warnings)
    indices = indices.loc[series.year[span]]
    years = indices.dropna(how="all").index.to_numpy()
    found = Estimate("dynamic", ", ".join(indices), years, warnings=warnings)
    found.reason = _unusable(s, series.catch[span], indices)
    if found.reason:
        return found

    # Years after the last index say nothing of r and K, so their catches set no bound on K.
    catch = series.catch[span][: years[-1] - indices.index[0] + 1]
    observed = padded(indices.to_numpy()[: catch.size])
    history = History(
        padded(np.nan_to_num(catch), 0), observed, s.initial_depletion, s.index_error == "shared"
    )
    bounds = np.array([s.bounds.r, np.multiply(s.bounds.k_over_catch, np.nanmax(catch))], float)
    best = jax.device_get(model.fit_dynamic(history, *bounds))
    found.reason, found.points = _failure(best, bounds), _observations(indices)
    if found.reason:
        return found

    r, k = np.exp(best.estimate)
    count = int(indices.count().sum())
    freedom = count - 2 - indices.shape[1]
    # The F test's limit, which unlike chi-squared's allows for a short series.
    limit = best.value + count / 2 * np.log1p(estimate.critical_t(freedom) ** 2 / freedom)
    edge, on_bound, profile = _region(history, bounds, r, best.value, limit)
    found.reason = _doubt(r, edge, profile, bounds)
    if found.reason:
        return found
    found.tables["profile"] = profile

    # The estimate comes first, and the edge of its confidence region after it.
    every_r, every_k = np.column_stack([[r, k], edge])
    biomass = np.full((every_r.size, series.year.size + 1), np.nan)
    paths = model.biomass_path(every_r, every_k, padded(series.catch[span], 0), s.initial_depletion)
    biomass[:, span.start : span.stop + 1] = np.asarray(paths)[:, : len(indices) + 1]
    q = estimate.from_effort(s, series, biomass[:, :-1]) or estimate.as_set(s)
    for name, values in quantities(every_r, every_k, q.value).items():
        found.values[name], found.intervals[name] = values[0], _interval(values[1:], on_bound)
    found.catchability = Catchability(np.ravel(q.value)[0], *q[1:])
    _describe(found, indices, biomass[:, span.start : span.stop + 1], every_k, series.catch[span])
    if indices.shape[1] > 1 and indices.count().min() >= LEAST_YEARS:
        warnings += _weighting_warning(history, bounds, r, k)
    if series.biomass is not None:
        warnings += _scale_warning(biomass[0, :-1] / series.biomass)
    return found


def _scale_warning(ratios: np.ndarray) -> list[str]:
    if not (ratios > 0).any() or 0.5 < (ratio := np.median(ratios[ratios > 0])) < 2:
        return []
    return [
        "The dynamic fit takes the stock's size from the catches, and finds it "
        f"{amount(ratio, digits=2)} times the biomass column. They cannot both be right."
    ]


def _indices(series: Series, warnings: list[str]) -> pd.DataFrame:
    """[year, index]: the index columns, or else the biomass, or else the CPUE."""
    if series.indices:
        return pd.DataFrame(series.indices, series.year)
    if series.biomass is not None:
        return pd.DataFrame({series.headers["biomass"]: series.biomass}, series.year)
    cpue = series.cpue
    if (cpue == 0).any():
        warnings.append(
            f"The catch is 0 in {years_in_words(series.year[cpue == 0])}. The dynamic fit keeps "
            "those catches but leaves out their CPUE, as a log-normal index cannot be 0."
        )
    return pd.DataFrame({"CPUE": np.where(cpue > 0, cpue, np.nan)}, series.year)


def _span(series: Series, indices: pd.DataFrame, warnings: list[str]) -> slice:
    """From the first catch to the last, or to a gap that follows the last index."""
    known = np.flatnonzero(~np.isnan(series.catch))
    seen = np.flatnonzero(indices.notna().any(axis=1))
    if (early := seen[seen < known[0]]).size:
        warnings.append(
            f"The dynamic fit starts with the first catch, in {series.year[known[0]]}, and leaves "
            f"out the index of {years_in_words(series.year[early])}."
        )
    last = max(seen.max(initial=0), known[0])
    unknown = np.flatnonzero(np.isnan(np.append(series.catch, np.nan)[last:]))
    return slice(known[0], last + max(unknown[0], 1))


def _unusable(s: Settings, catch: np.ndarray, indices: pd.DataFrame) -> str | None:
    counts = indices.count()
    if reason := estimate.too_few(int(counts.max()), "an index"):
        return reason
    least = LEAST_YEARS if s.index_error == "separate" else 2
    if counts.min() < least:
        return (
            f"index {counts.idxmin()} has {counts.min()} of the {least} years that it needs. Leave "
            "it out of model.columns.index" + ", or set model.index_error=shared" * (least > 2)
        )
    # An index is of the start of its year, so the last year's catch is not needed.
    if (gaps := indices.index[:-1][np.isnan(catch[:-1])].to_numpy()).size:
        return f"it needs every year's catch, and there is none for {years_in_words(gaps)}"
    if not (catch[indices.index < indices.dropna(how="all").index[-1]] > 0).any():
        return "nothing was caught before the last index, so the stock's size cannot be told"
    return None


def _failure(best: Fit, bounds: np.ndarray) -> str | None:
    if best.status == FitStatus.CONVERGED:
        return None
    if not np.isfinite(best.start_values).any():
        return "no r and K within model.bounds can supply these catches"
    ends = [
        f"{name} ran to its {'upper' if x > np.log(pair).mean() else 'lower'} bound, "
        f"{amount(np.exp(x))} (model.bounds.{key})"
        for name, key, x, pair, there in zip(
            "rK", ("r", "k_over_catch"), best.estimate, bounds, best.at_bound, strict=True
        )
        if there
    ]
    if ends:
        return f"{' and '.join(ends)}, so these data do not determine r and K"
    if best.status == FitStatus.NOT_IDENTIFIABLE:
        return "other values of r and K fit these data equally well"
    return (
        "the search settled on no maximum of the likelihood, so these data do not determine r and K"
    )


def _doubt(r: float, edge: np.ndarray, profile: pd.DataFrame, bounds: np.ndarray) -> str | None:
    """Why a maximum that the search did find is still no estimate."""
    if (better := profile.loc[profile.deviance.idxmin()]).deviance < -_SAME_DEVIANCE:
        return (
            f"the likelihood has several peaks, and is higher near r = {amount(better.r)} than "
            f"where the search ended, at {amount(r)}. Narrow model.bounds.r"
        )
    if np.isclose(edge[1].max(), bounds[1, 1], rtol=1e-9, atol=0):
        return (
            f"K at its upper bound, {amount(bounds[1, 1])} (model.bounds.k_over_catch), fits about "
            "as well as any, so the catches have no clear effect that would show the stock's size"
        )
    return None


def _weighting_warning(history: History, bounds: np.ndarray, r: float, k: float) -> list[str]:
    """Indices that conflict make the answer depend on how they are weighted."""
    other = history._replace(shared_error=not history.shared_error)
    fit = jax.device_get(model.fit_dynamic(other, *bounds))
    other_r, other_k = np.exp(fit.estimate)
    if fit.status != FitStatus.CONVERGED:
        outcome = "fails"
    elif np.allclose([other_r, other_k], [r, k], rtol=_SAME_ESTIMATE, atol=0):
        return []
    else:
        values = map(amount, (other_r, other_k, other_r * other_k / 4))
        outcome = "gives r {}, K {} and MSY {}".format(*values)
    setting = f"model.index_error={'shared' if other.shared_error else 'separate'}"
    return [f"The indices disagree, so their weights matter: with {setting} the fit {outcome}."]


def _region(
    history: History, bounds: np.ndarray, r: float, least: Any, limit: Any
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Points [2, point] round the confidence region, which are on a bound, and the profile."""
    grid, passes = np.geomspace(bounds[0, 0], bounds[0, 1], sum(_PROFILE_POINTS)), []
    for _ in range(3):
        grid = np.sort(np.append(grid, r))
        found = jax.device_get(model.profile(grid, history, bounds[1], limit))
        passes.append(
            pd.DataFrame({"r": grid, "k": found.k, "deviance": 2 * (found.value - least)})
        )
        inside = np.flatnonzero((found.value <= limit) | (grid == r))
        # Points outside repeat the nearest inside, which keeps the shapes fixed.
        kept = inside[np.searchsorted(inside, np.arange(grid.size)).clip(max=inside.size - 1)]
        edge = np.array([np.tile(grid[kept], 2), np.asarray(found.k_range)[:, kept].ravel()])
        knots = grid[np.clip(inside[[0, 0, -1, -1]] + [-1, 0, 0, 1], 0, grid.size - 1)]
        grid = np.concatenate(list(map(_crowded_at_ends, knots, knots[1:], _PROFILE_POINTS)))
    on_bound = np.isclose(edge[..., None], bounds[:, None], rtol=1e-9, atol=0).any(axis=(0, 2))
    profile = pd.concat(passes[:2]).drop_duplicates("r").sort_values("r", ignore_index=True)
    profile = profile.assign(msy=profile.r * profile.k / 4, limit=2 * (limit - least))
    profile = profile.loc[np.isfinite(profile.deviance), ["r", "k", "msy", "deviance", "limit"]]
    return edge, on_bound, profile.reset_index(drop=True)


def _crowded_at_ends(low: float, high: float, count: int) -> np.ndarray:
    """The region's edge turns sharply near the ends of r, where K and MSY have their extremes."""
    return low * (high / low) ** (np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def _interval(values: np.ndarray, on_bound: np.ndarray) -> tuple[float, float]:
    """An end that a bound sets, and not the data, is open."""
    low, high = values.min(), values.max()
    return (
        0 if on_bound[values == low].any() else low,
        np.inf if on_bound[values == high].any() else high,
    )


def _observations(indices: pd.DataFrame, **more: Any) -> pd.DataFrame:
    years = {"year": indices.index, "x": indices.index.astype(float)}
    rows = tidy({"series": indices.columns}, years, observed=indices.T, **more)
    return rows.dropna(subset="observed")


def _describe(
    found: Estimate, indices: pd.DataFrame, biomass: np.ndarray, k: np.ndarray, catch: np.ndarray
) -> None:
    """Adds the fitted indices and the stock's path, from the estimate and those around it."""
    with np.errstate(divide="ignore"):
        log_q = np.log(indices.div(biomass[0, :-1], axis=0))
    q, sigma = np.exp(log_q.mean()), log_q.std(ddof=0)
    found.points = _observations(indices, fitted=np.outer(q, biomass[0, :-1]))
    found.tables["indices"] = tidy(
        {"series": indices.columns}, years=indices.count(), catchability=q, sigma=sigma
    )
    status = 2 * biomass / k[:, None]
    found.tables["biomass"] = path = tidy(
        {"year": np.append(indices.index, indices.index[-1] + 1)},
        catch=np.append(catch, np.nan),
        biomass=biomass[0],
        b_over_bmsy=status[0],
        b_over_bmsy_low=status.min(axis=0),
        b_over_bmsy_high=status.max(axis=0),
    ).dropna(subset="biomass")
    if (path.biomass == 0).any():
        found.warnings.append(
            f"The dynamic fit ends with the last index, in {found.years[-1]}. Its stock cannot "
            f"supply the catch of {path.year[path.biomass == 0].iloc[0] - 1}, so it is too small "
            "or too unproductive to explain the whole series."
        )
    if (poor := sigma[sigma > _POOR_SIGMA]).size:
        found.warnings.append(
            f"The dynamic fit follows {', '.join(poor.index)} poorly: its residuals have a "
            f"standard deviation of {poor.max():.2f} on the log scale."
        )
