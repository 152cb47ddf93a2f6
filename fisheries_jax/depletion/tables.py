"""The result's tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.depletion import bootstrap
from fisheries_jax.depletion.cautions import Rejected
from fisheries_jax.depletion.fitter import ABSENT, Fitter, is_fitted
from fisheries_jax.depletion.generalized import Generalized, stated
from fisheries_jax.depletion.likelihood import ALPHA, BETA, ESCAPEMENT, N0, PULSES, SHARE, K, M
from fisheries_jax.depletion.profiles import FAILED, OK, Assessment, allowance
from fisheries_jax.depletion.projection import HORIZON, Projection
from fisheries_jax.depletion.regressions import Line
from fisheries_jax.toolkit.frames import Tables

_PARAMETERS = {"n0": N0, "m": M, "k": K, "alpha": ALPHA, "beta": BETA}
_LEFT = {"escapement": ESCAPEMENT, "escapement_share": SHARE}
_ESTIMATES = ["method", "parameter", "estimate", "low", "high", "cv", "status"]


@dataclass
class Detail:
    """All that was worked out."""

    fitter: Fitter
    lines: list[Line]
    fit: Generalized | None
    too_short: str | None
    """Why there is no ``fit``."""
    failed_tests: list[Rejected]
    other_mortalities: np.ndarray | None

    @property
    def has_pulses(self) -> bool:
        return bool((self.fit.arrivals if self.fit else self.fitter.season.pulses).size)


def tables_of(detail: Detail) -> Tables:
    fit, periods = detail.fit, detail.fitter.season.periods
    tables = {
        "estimates": pd.DataFrame(_estimates(detail), columns=_ESTIMATES),
        "season": _season(detail),
    }
    if fit and fit.profile:
        limit = allowance(fit.found.problems)[0]
        tables["profile"] = pd.DataFrame({"n0": fit.profile[0], "worse_by": fit.profile[1]})
        tables["profile"]["limit"] = limit
    if fit and fit.search:
        tables["pulse_counts"] = _pulse_counts(detail.fitter, fit)
        tables["season"]["pulse_support"] = fit.search.by_period(periods.count)
    if fit and detail.fitter.settings.refit:
        cases = [(fit.refits, fit.refit_projection), (fit.found, fit.projection)]
        parts = [_refits(periods.first, found, ahead) for found, ahead in cases if found]
        tables["refits"] = pd.concat(parts, ignore_index=True)
    if fit and fit.projection and fit.status != FAILED:
        tables["projection"] = _projection(detail.fitter, fit, fit.projection)
    if periods.days is not None:
        for table in (table for table in tables.values() if "period" in table):
            table.insert(1, "date", [periods.date(n - periods.first) for n in table.period])
    return tables


def _estimates(detail: Detail) -> Iterator[tuple[Any, ...]]:
    for line in detail.lines:
        status = "ignores_pulses" if detail.has_pulses else "implausible" if line.faults else OK
        status = FAILED if line.refusal else status
        for name, (*ends, error) in (("n0", line.n0), ("q", line.q)):
            yield line.method, name, *ends, error / ends[0], status
    if (fit := detail.fit) is None:
        yield "generalized", "n0", *[np.nan] * 4, FAILED
        return
    season, values = detail.fitter.season, fit.values
    free = is_fitted(fit.found.problems)[0]
    cv = np.where(free & np.isfinite(values[:, 0]), fit.found.best.error[0], np.nan)
    # The share's error is of its log odds.
    cv[SHARE] *= 1 - values[SHARE, 0]
    cv[cv == 0] = np.nan
    pulses = {f"pulse_{pulse + 1}": PULSES + pulse for pulse in range(fit.arrivals.size)}
    for name, at in (_PARAMETERS | pulses | _LEFT).items():
        yield "generalized", name, *values[at], cv[at], fit.status if free[at] else "fixed"
    if season.last_weight:
        weight = values[ESCAPEMENT] * season.last_weight
        yield "generalized", "escapement_weight", *weight, cv[ESCAPEMENT], fit.status
    found = fit.search.places.tolist() if fit.search else []
    for name, place in zip(pulses, fit.arrivals, strict=True):
        dates, status = np.full(2, np.nan), "fixed"
        if fit.search and place in found:
            dates, status = fit.search.dates(found.index(place))[1][[0, -1]], "found"
        numbers = season.periods.first + np.array([place, *dates])
        yield "generalized", f"{name}_period", *numbers, np.nan, status
    if ahead := fit.projection:
        numbers = season.periods.first + np.array(ahead[:3])[:, 0]
        yield "generalized", "target_period", *numbers, np.nan, fit.status


def _season(detail: Detail) -> pd.DataFrame:
    season, fit = detail.fitter.season, detail.fit
    rows = pd.DataFrame(
        {"period": season.periods.numbers, "catch": season.catch, "effort": season.effort}
    )
    columns = dict.fromkeys(["expected_catch", "residual"], np.full(len(rows), np.nan))
    paths = np.full((3, 3, len(rows)), np.nan)
    if fit and fit.status != FAILED:
        columns = {"expected_catch": bootstrap.expected(detail.fitter, fit.found.best)}
        columns["residual"] = np.full(len(rows), np.nan)
        columns["residual"][season.fitted] = bootstrap.residuals(detail.fitter, fit.found.best)
        best, edges = (
            np.array([each.stock, each.left, each.share])[..., : len(rows)]
            for each in (fit.found.best, fit.found.edges)
        )
        every = np.concatenate([best, edges], axis=1)
        paths[:, 1] = every.min(axis=1)
        if fit.status == OK:
            paths[:, 0], paths[:, 2] = best[:, 0], every.max(axis=1)
    for name, path in zip(("stock", *_LEFT), paths, strict=True):
        columns |= _with_ends(name, path)
    return rows.assign(**columns)


def _with_ends(name: str, values: Any) -> dict[str, Any]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _pulse_counts(fitter: Fitter, fit: Generalized) -> pd.DataFrame:
    search, rows = fit.search, []
    assert search is not None
    for count, support in enumerate(search.count_support):
        best = search.best_of(count)
        numbers = fitter.season.periods.first + search.sets[best][search.sets[best] != ABSENT]
        rows.append((count, support, " ".join(map(str, numbers))))
    return pd.DataFrame(rows, columns=["pulses", "support", "periods"])


def _refits(first: int, found: Assessment, ahead: Projection | None) -> pd.DataFrame:
    values = stated(found)
    columns = {"period": first + found.problems.periods - 1, "status": found.status}
    for name, at in ({"n0": N0} | _LEFT).items():
        columns |= _with_ends(name, values[:, at].T)
    if ahead:
        columns |= _with_ends("target_period", first + np.array(ahead[:3]))
    return pd.DataFrame(columns)


def _projection(fitter: Fitter, fit: Generalized, ahead: Projection) -> pd.DataFrame:
    """Until just after the latest period in which the target may be reached."""
    periods = fitter.season.periods
    ends = np.array(ahead[:3])[:, 0]
    last = ends[np.isfinite(ends)].max(initial=0) if np.isfinite(ends).any() else 2 * periods.count
    count = int(np.clip(last - periods.count + 3, 3, HORIZON))
    levels = ahead.levels[:, :count].copy()
    if fit.status != OK:
        levels[[0, 2]] = np.nan
    name = "escapement" if fitter.settings.target_share is None else "escapement_share"
    numbers = periods.first + periods.count + np.arange(count)
    return pd.DataFrame({"period": numbers, "effort": ahead.effort[0], **_with_ends(name, levels)})
