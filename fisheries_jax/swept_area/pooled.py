"""All the years as one: each cell's mean swept area, and F from that as for a year."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.swept_area import model
from fisheries_jax.swept_area.effort import KM2_PER_NM2, Effort
from fisheries_jax.toolkit.frames import tidy

MEANS = {"all_years": "All years", "years_fished": "The years it was fished"}
"""What a cell's swept area is averaged over."""


def tables(effort: Effort, grid: model.Grid, f_of: Callable[..., Any]) -> dict[str, pd.DataFrame]:
    """``f_of`` takes swept and cell areas [row, cell] to F [row, q, γ]."""
    cells = effort.pooled
    means = cells[[f"mean_{name}_nm2" for name in MEANS]].to_numpy().T
    padding = [(0, 0), (0, padded(len(cells)) - len(cells))]
    swept = np.pad(means * KM2_PER_NM2, padding)
    area = np.pad([cells.cell_area_nm2 * KM2_PER_NM2] * len(MEANS), padding, constant_values=1)
    f = f_of(swept, area)
    virtual_area, stock, gini = jax.device_get(_measures(swept, len(cells), f, grid))
    always = (cells.years == effort.cells.year.nunique()).to_numpy()
    lead = {"mean_over": list(MEANS)}
    q, gamma, theta, phi = ({name: points} for name, points in grid._asdict().items())
    by_vessels = cells.groupby("vessels", as_index=False).agg(
        cells=("pings", "size"), pings=("pings", "sum"), swept_area_nm2=("swept_area_nm2", "sum")
    )
    return {
        "pooled": tidy(
            lead,
            cells=len(cells),
            swept_area_nm2=means.sum(1),
            gini=gini,
            cells_every_year=always.sum(),
            share_every_year=means[:, always].sum(1) / means.sum(1),
            least_f=f.min(axis=(1, 2)),
            largest_f=f.max(axis=(1, 2)),
        ),
        "pooled_cells": cells,
        "pooled_mortality": tidy(lead, q, gamma, virtual_area_km2=virtual_area, f=f),
        "pooled_effective_f": tidy(lead, theta, phi, effective_f=stock, escapement=np.exp(-stock)),
        "pooled_by_vessels": by_vessels,
    }


def padded(cells: int) -> int:
    """A few sizes of array serve all data, so that a compiled program is found again."""
    return max(512, 1 << (cells - 1).bit_length())


@jax.jit
def _measures(swept: Any, cells: Any, f: Any, grid: Any) -> tuple[Any, Any, Any]:
    q, gamma, theta, phi = grid
    return (
        model.virtual_area(swept.sum(-1)[:, None, None], q[:, None], gamma),
        model.effective_f(f.max(axis=(1, 2), keepdims=True), theta[:, None], phi),
        model.gini(swept, cells),
    )
