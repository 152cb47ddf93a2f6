"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.length_spr import model, summary
from fisheries_jax.length_spr.inputs import Inputs, prepare
from fisheries_jax.length_spr.model import Fishery, Fitted, Life
from fisheries_jax.length_spr.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.fits import fit_each, row_by_row
from fisheries_jax.toolkit.runtime.sharding import usual_size
from fisheries_jax.toolkit.tables import Reader

_SPARE_CLASSES, _FEWEST_CLASSES = 12, 80
_ROWS_A_CALL = 40
_CHANGES = {"l_inf": (0.95, 1.05), "m_over_k": (0.8, 1.2)}


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader, chosen)
    progress.step("Fitting the lengths")
    best = _best(settings, inputs)
    progress.step("Resampling the fish")
    drawn = _resampled(settings, inputs, best.fishery, np.random.default_rng(seed))
    tail, estimates = (1 - settings.confidence) / 2, _values(best)
    low, high = ends(*drawn.quantile([tail, 1 - tail]).to_numpy())
    size, total = inputs.counts.size, inputs.counts.sum()
    tables = {
        "estimates": tidy(
            {"parameter": list(estimates)}, estimate=list(estimates.values()), low=low, high=high
        ),
        "lengths": tidy(
            {"length": (inputs.edges[1:] + inputs.edges[:-1]) / 2},
            count=inputs.counts,
            fitted=total * best.shares[:size],
            unfished=total * best.unfished_shares[:size],
        ),
        "sensitivity": _sensitivity(settings, inputs, best.fishery),
    }
    detail = summary.Detail(settings, inputs, best, drawn)
    return Findings(
        tables,
        summary.headline(detail, tables),
        list(summary.warnings(detail, tables)),
        detail=detail,
        key_numbers=summary.key_numbers(detail),
        answer=summary.answer(detail, tables),
    )


def _values(fits: Fitted) -> dict[str, Any]:
    return {"spr": fits.spr, **fits.fishery._asdict()}


def _best(s: Settings, inputs: Inputs) -> Fitted:
    """Searches start with selection among the smaller fish, and at several rates."""
    shares = np.cumsum(inputs.counts) / inputs.counts.sum()
    halves = np.interp([0.02, 0.1, 0.25, 0.5, 0.8], shares, inputs.edges[1:])
    grid = tidy({"f": [0.2, 1, 3, 8]}, {"half": halves}, {"more": [0.04, 0.2]})
    starts = Fishery(grid.f, grid.half, grid.half + grid.more * inputs.life.l_inf)
    fits = _fits(s, inputs, inputs.counts, inputs.life, starts)
    values = np.where(fits.status == FitStatus.NOT_CONVERGED, np.inf, fits.value)
    best = jax.tree.map(lambda part: part[values.argmin()], fits)
    require(
        values.min() < np.nanmin(fits.value, initial=np.inf) + 0.01 and best.identified[0],
        f"{inputs.name}: no one F/M fits these lengths best. Check L∞ and M/K, and that the sample "
        "has a single peak with fish on both sides of it.",
    )
    return best


def _resampled(s: Settings, inputs: Inputs, start: Fishery, rng: Any) -> pd.DataFrame:
    """A row for each resample, which is blank if its fit failed."""
    life, size = inputs.life, s.resamples
    if inputs.saved and inputs.m_over_k is not None:
        size = min(size, len(inputs.saved.resamples))
        l_inf = inputs.saved.resamples.l_inf.to_numpy()
        life = life._replace(l_inf=l_inf[:size], m_over_k=inputs.m_over_k[:size])
    if inputs.fish is None:
        return pd.DataFrame(columns=["spr", *Fishery._fields], dtype=float)
    counts = rng.multinomial(inputs.fish, inputs.counts / inputs.counts.sum(), size)
    return _table(_fits(s, inputs, counts, life, start))


def _sensitivity(s: Settings, inputs: Inputs, start: Fishery) -> pd.DataFrame:
    own = {name: getattr(inputs.life, name) for name in _CHANGES}
    cases = [own | {name: own[name] * by} for name, factors in _CHANGES.items() for by in factors]
    rows = pd.DataFrame(cases)
    fits = _fits(s, inputs, inputs.counts, inputs.life._replace(**rows), start)
    return rows.join(_table(fits))


def _table(fits: Fitted) -> pd.DataFrame:
    table = pd.DataFrame(_values(fits))
    table[~fits.identified[:, 0]] = np.nan
    return table


def _fits(s: Settings, inputs: Inputs, counts: np.ndarray, life: Life, starts: Fishery) -> Fitted:
    """The arguments broadcast to a row a fit."""
    counts = np.atleast_2d(counts)
    _, *columns = np.broadcast_arrays(counts[:, 0], *life, *starts)
    life, starts = Life(*columns[: len(life)]), Fishery(*columns[len(life) :])
    # The padding has no width, unless a fit's L∞ is so large that it needs more classes.
    size = inputs.counts.size
    spare = usual_size(max(size + _SPARE_CLASSES, _FEWEST_CLASSES)) - size
    beyond = np.maximum(life.l_inf * (1 + model.REACH * life.l_inf_cv) - inputs.edges[-1], 0)
    steps = np.r_[np.zeros(size), np.linspace(0, 1 + 1e-9, spare + 1)]
    edges = np.pad(inputs.edges, (0, spare), "edge") + beyond[:, None] * steps
    counts = np.broadcast_to(np.pad(counts, [(0, 0), (0, spare)]), (len(edges), size + spare))
    # The estimate does not depend on the total, but the judgement of what is determined does.
    counts = counts / counts.sum(1, keepdims=True) * np.clip(inputs.fish or 1000, 100, 100_000)
    lag = inputs.width * (s.selectivity_at == "class_below")
    return fit_each(_fit, (counts, life, starts, edges), float(lag), a_call=_ROWS_A_CALL)


@row_by_row(at_once=1)
def _fit(row: tuple, lag: Any) -> Fitted:
    counts, life, start, edges = row
    return model.fit(counts, life, start, edges, lag)
