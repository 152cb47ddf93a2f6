"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.swept_area import confidential, coverage, model, pooled, summary
from fisheries_jax.swept_area.effort import KM2_PER_NM2, measure_effort
from fisheries_jax.swept_area.inputs import Inputs, check_grid_size, prepare
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import spread
from fisheries_jax.toolkit.tables import Reader

QUANTILES = np.arange(101) / 100
MAX_EVALUATIONS = 50_000_000_000
"""Years, times the cells of the fullest year, times pairs of efficiency and move ratio."""


class _Computed(NamedTuple):
    sweep: model.Sweep
    gini: Any
    gini_all_cells: Any
    matching_move_ratio: Any
    matching_f: Any


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings)
    effort = measure_effort(settings, inputs, reader, seed)
    inputs = inputs._replace(synthetic=effort.synthetic)
    cells = effort.cells
    years = cells.groupby("year", as_index=False).agg(
        cells=("pings", "size"),
        swept_area_nm2=("swept_area_nm2", "sum"),
        pings=("pings", "sum"),
        cell_area_nm2=("cell_area_nm2", "sum"),
    )
    known_km2 = np.broadcast_to(
        settings.fished_area_km2 or years.cell_area_nm2 * KM2_PER_NM2, len(years)
    )
    computed = _run_model(cells, years, inputs, known_km2)
    years.insert(3, "gini", computed.gini)
    years.insert(4, "gini_all_cells", computed.gini_all_cells)
    tables = {
        "cleaning": effort.cleaning,
        "cells": cells,
        "years": years,
        **_sweep_tables(years.year, inputs, computed.sweep),
        "fished_area": _fished_area(years.year, inputs, known_km2, computed),
        "concentration": coverage.concentration(cells),
        "overlap": coverage.overlap(cells),
        "by_vessels": coverage.by_vessels(cells),
        "hidden": confidential.hidden_by_year(effort).reset_index(),
        **pooled.tables(effort, inputs.grid, lambda s, a: _fished_area_f(s, a, 1, inputs.grid)[0]),
    }
    if effort.landed:
        tables |= {"catch": effort.landed.by_species, "catch_matching": effort.landed.fates}
    if inputs.synthetic:
        tables = {name: table.assign(data="synthetic") for name, table in tables.items()}
    return Findings(
        tables,
        summary.headline(settings, inputs, effort, tables),
        [*inputs.warnings, *effort.warnings, *summary.warnings(settings, effort, tables)],
        files={"cells.geojson": confidential.geojson(settings, effort, inputs.synthetic)},
        detail=Detail(settings, inputs, effort),
        key_numbers=summary.key_numbers(tables),
        answer=summary.answer(tables),
    )


def _run_model(
    cells: pd.DataFrame, years: pd.DataFrame, inputs: Inputs, known_km2: np.ndarray
) -> _Computed:
    progress.step("Sweeping the parameters")
    check_grid_size(inputs, len(years))
    width = pooled.padded(int(years.cells.max()))
    pairs = np.size(inputs.grid.efficiency) * np.size(inputs.grid.move_ratio)
    require(
        len(years) * int(years.cells.max()) * pairs <= MAX_EVALUATIONS,
        f"Years times cells times pairs of efficiency and move ratio pass the limit of "
        f"{MAX_EVALUATIONS:,}. Take larger steps, or raise model.cell_minutes.",
    )
    by_year = cells.groupby("year")
    places = by_year.ngroup(), by_year.cumcount()
    swept, area = np.zeros((len(years), width)), np.ones((len(years), width))
    swept[places] = cells.swept_area_nm2 * KM2_PER_NM2
    area[places] = cells.cell_area_nm2 * KM2_PER_NM2
    ever = coverage.cell_numbers(cells).max() + 1
    counts = np.stack(np.broadcast_arrays(years.cells, ever))
    f, matching_f, matching_gamma = _fished_area_f(swept, area, known_km2, inputs.grid)
    sweep, (gini, gini_all_cells) = jax.device_get(_whole_stock(swept, counts, f, inputs.grid))
    return _Computed(sweep, gini, gini_all_cells, matching_gamma, matching_f)


def _fished_area_f(
    swept: np.ndarray, area: np.ndarray, known: Any, grid: model.Grid
) -> tuple[Any, Any, Any]:
    """F [year, q, γ] on the grid; and F and γ [year, q] where the virtual area is the known one."""
    q = np.asarray(grid.efficiency)
    matching = np.outer(q, swept.sum(-1) / known)
    # [q, γ, year], in which the matching γ comes after the grid's.
    highest_f = np.empty((q.size, np.size(grid.move_ratio) + 1, len(swept)))
    highest_f[:, :-1], highest_f[:, -1] = -np.log(grid.move_ratio)[:, None], matching
    pairs = q.repeat(highest_f.shape[1]), highest_f.reshape(-1, len(swept))
    f = spread(model.f_by_pair, pairs, swept, area).reshape(highest_f.shape).transpose(2, 0, 1)
    return f[..., :-1], f[..., -1], np.exp(-matching.T)


@jax.jit
def _whole_stock(swept: Any, counts: Any, f: Any, grid: model.Grid) -> tuple[model.Sweep, Any]:
    return model.sweep(swept.sum(-1), f, grid), model.gini(swept, counts)


def _sweep_tables(years: pd.Series, inputs: Inputs, swept: model.Sweep) -> dict[str, pd.DataFrame]:
    q, gamma, theta, phi = ({name: points} for name, points in inputs.grid._asdict().items())
    whole = np.asarray(swept.effective_f)
    largest = whole.max(axis=(1, 2))
    # XLA's sort is many times slower than NumPy's.
    ranked = np.stack([np.quantile(np.sort(year, axis=None), QUANTILES) for year in whole])
    tables = {}
    for prefix, lead, rows in (("", [{"year": years}], slice(-1)), ("mean_", [], -1)):
        tables[f"{prefix}mortality"] = tidy(
            *lead, q, gamma, virtual_area_km2=swept.virtual_area[rows], f=swept.f[rows]
        )
        for name, axes, f in (
            ("effective_f", (theta, phi), largest[rows]),
            ("percentiles", ({"quantile": QUANTILES},), ranked[rows]),
        ):
            tables[prefix + name] = tidy(*lead, *axes, effective_f=f, escapement=np.exp(-f))
    return tables


def _fished_area(
    years: pd.Series, inputs: Inputs, known_km2: np.ndarray, computed: _Computed
) -> pd.DataFrame:
    gamma, swept = computed.matching_move_ratio, np.asarray(inputs.grid.move_ratio)
    return tidy(
        {"year": years, "fished_area_km2": known_km2},
        {"efficiency": inputs.grid.efficiency},
        move_ratio=gamma,
        f=computed.matching_f,
        within_grid=(gamma >= swept[0]) & (gamma <= swept[-1]),
    )
