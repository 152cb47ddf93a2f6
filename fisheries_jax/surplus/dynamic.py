"""The dynamic fit: its data, its estimates, and whether the stock that it finds is plausible."""

from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.surplus import checks, draws, estimate, peak
from fisheries_jax.surplus.estimate import Catchability, Estimate, quantities
from fisheries_jax.surplus.inputs import padded
from fisheries_jax.surplus.model import History
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.toolkit.catch_series import LEAST_YEARS, Series, abundance, years_in_words
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.residual_tests import runs
from fisheries_jax.toolkit.text import amount


def fit(s: Settings, series: Series) -> Estimate:
    warnings: list[str] = []
    indices = abundance(series, "The dynamic fit keeps those catches but", warnings)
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
    best, around = peak.find(history, bounds)
    found.reason, found.points = best.reason, _observations(indices)
    if around is None:
        checks.check_start(found, best, indices.index[0])
        checks.check_indices(found, best, indices)
        return found
    found.tables["profile"] = around.profile

    # The estimate comes first, and the edge of its confidence region after it.
    every_r, every_k = np.column_stack([[best.r, best.k], around.edge])
    biomass = np.full((every_r.size, series.year.size + 1), np.nan)
    paths = peak.biomass(every_r, every_k, padded(series.catch[span], 0), s.initial_depletion)
    biomass[:, span.start : span.stop + 1] = paths = paths[:, : len(indices) + 1]
    q = estimate.from_effort(s, series, biomass[:, :-1]) or estimate.as_set(s)
    for name, values in quantities(every_r, every_k, q.value).items():
        found.values[name], found.intervals[name] = values[0], around.interval(values[1:])
    found.catchability = Catchability(np.ravel(q.value)[0], *q[1:])
    residuals = _describe(found, indices, paths, every_r, every_k, series.catch[span])
    found.reason = _implausible(found.tables["biomass"], years[-1])
    if not found.reason:
        found.tables["draws"] = draws.table(best, series.catch[span], indices.index[0])

    wrong_start = checks.check_start(found, best, indices.index[0])
    conflict = checks.check_indices(found, best, indices)
    checks.check_residuals(found, best, residuals, explained=wrong_start or conflict)
    if series.biomass is not None:
        warnings += _scale_warning(biomass[0, :-1] / series.biomass)
    return found


def _implausible(path: pd.DataFrame, last_index: int) -> str | None:
    """The likelihood keeps the stock alive up to the last index, but not beyond."""
    if not (path.biomass == 0).any():
        return None
    year = path.year[path.biomass == 0].iloc[0] - 1
    return (
        f"its stock cannot supply the catch of {year}, so it is too small or too unproductive to "
        f"explain the whole series. Check the catches from {last_index}, the last year with an "
        "index, or add an index for the years after it"
    )


def _scale_warning(ratios: np.ndarray) -> list[str]:
    if not (ratios > 0).any() or 0.5 < (ratio := np.median(ratios[ratios > 0])) < 2:
        return []
    return [
        "The dynamic fit takes the stock's size from the catches, and finds it "
        f"{amount(ratio, digits=2)} times the biomass column. They cannot both be right."
    ]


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


def _observations(indices: pd.DataFrame, **more: Any) -> pd.DataFrame:
    years = {"year": indices.index, "x": indices.index.astype(float)}
    rows = tidy({"series": indices.columns}, years, observed=indices.T, **more)
    return rows.dropna(subset="observed")


def _describe(
    found: Estimate,
    indices: pd.DataFrame,
    biomass: np.ndarray,
    r: np.ndarray,
    k: np.ndarray,
    catch: np.ndarray,
) -> pd.DataFrame:
    """Adds the fitted indices and the stock's path, and returns the log residuals."""
    with np.errstate(divide="ignore"):
        log_q = np.log(indices.div(biomass[0, :-1], axis=0))
    q, sigma = np.exp(log_q.mean()), log_q.std(ddof=0)
    found.points = _observations(indices, fitted=np.outer(q, biomass[0, :-1]))
    found.tables["indices"] = tidy(
        {"series": indices.columns}, years=indices.count(), catchability=q, sigma=sigma
    )
    status = 2 * biomass / k[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        f = np.append(catch, np.nan) / biomass
    pressure = 2 * f / r[:, None]
    found.tables["biomass"] = tidy(
        {"year": np.append(indices.index, indices.index[-1] + 1)},
        catch=np.append(catch, np.nan),
        biomass=biomass[0],
        b_over_bmsy=status[0],
        b_over_bmsy_low=status.min(axis=0),
        b_over_bmsy_high=status.max(axis=0),
        f=f[0],
        f_over_fmsy=pressure[0],
        f_over_fmsy_low=np.fmin.reduce(pressure),
        f_over_fmsy_high=np.fmax.reduce(pressure),
    ).dropna(subset="biomass")
    residuals = log_q - log_q.mean()
    found.tables["indices"]["runs_p"] = [
        runs(each.dropna().to_numpy()) for _, each in residuals.items()
    ]
    found.tables["residuals"] = (
        tidy({"series": indices.columns}, {"year": indices.index}, residual=residuals.T)
        .dropna()
        .reset_index(drop=True)
    )
    return residuals
