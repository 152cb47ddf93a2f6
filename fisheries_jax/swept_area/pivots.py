"""The tables of the report and workbook. A position appears only if its cell may be shown."""

import numpy as np
import pandas as pd

from fisheries_jax.swept_area import confidential, summary
from fisheries_jax.swept_area.effort import reasons
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Format, Pivot
from fisheries_jax.toolkit.text import counted

MOST_CELLS_LISTED = 20_000

_WHOLE, _AMOUNT = Format(0), Format(None)
_NAMES = {
    "year": "Year",
    "other_year": "Other year",
    "cells": "Cells",
    "pings": "Pings",
    "vessels": "Vessels",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "swept_area_nm2": "Swept (nm²)",
    "cell_area_nm2": "Area (nm²)",
    "share_of_swept_area": "Share of swept area",
    "gini": "Gini",
    "gini_all_cells": "Gini, all cells",
    "efficiency": "q",
    "move_ratio": "γ",
    "fished_fraction": "θ",
    "density_ratio": "φ",
}


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(columns=_NAMES).rename_axis(index=_NAMES, columns=_NAMES)


def _across(table: pd.DataFrame, rows: str, columns: str, values: str) -> pd.DataFrame:
    return _named(table.pivot(index=rows, columns=columns, values=values))


def _places(f: pd.Series) -> Format:
    """Four decimals, or more where the fishing is so light that they would show only zeros."""
    return Format(int(np.clip(2 - np.floor(np.log10(max(f.max(), 1e-12))), 4, 12)))


def answer(tables: Tables) -> Pivot:
    groups = {
        "Towing": ("Cells", "Swept (nm²)"),
        "F in the fished area": ("Least", "Largest"),
        "F on the whole stock": ("5%", "Median", "95%", "Largest"),
    }
    headers = pd.MultiIndex.from_tuples((group, h) for group in groups for h in groups[group])
    return Pivot(
        "Answer",
        "F in the fished area, from the least to the largest over q and γ; and F on the whole "
        "stock, over every parameter set.",
        summary.answer(tables).rename_axis("Year").set_axis(headers, axis=1),
        [_WHOLE, _AMOUNT, *[_AMOUNT] * 6],
    )


def all_pivots(tables: Tables, detail: Detail) -> list[Pivot]:
    return [answer(tables), *_effort(tables, detail), *_mortality(tables, detail), _cells(detail)]


def _effort(tables: Tables, detail: Detail) -> list[Pivot]:
    settings, inputs, effort = detail
    rows = effort.cleaning.rows.to_numpy()
    labels = pd.Index([f"{r}: {why}" for r, why in reasons(inputs).items()], name="Reason")
    years = ["cells", "pings", "swept_area_nm2", "gini", "gini_all_cells"]
    shared = tables["by_vessels"].set_index(["year", "vessels"])
    return [
        Pivot(
            "Cleaning",
            f"What became of the {counted(rows.sum(), 'row')} read. Each counts once.",
            pd.DataFrame({"Rows": rows, "Share": rows / rows.sum()}, labels),
            [_WHOLE, Format(4)],
        ),
        Pivot(
            "Years",
            "Towing in each year. The Gini index of swept area is over the cells fished that "
            "year, and over all the cells fished in any year.",
            _named(tables["years"].set_index("year")[years]),
            [_WHOLE, _WHOLE, _AMOUNT, Format(3), Format(3)],
        ),
        Pivot(
            "Hidden",
            f"{confidential.hiding(settings, effort)} They count in every total and every F.",
            _named(confidential.hidden_by_year(effort)),
            [_WHOLE, _WHOLE, _AMOUNT, Format(3)],
        ),
        Pivot(
            "Overlap",
            "The number of cells fished in both of two years.",
            _across(tables["overlap"], "year", "other_year", "shared_cells"),
            _WHOLE,
        ),
        Pivot(
            "By vessels",
            "Cells, pings and swept area by the number of vessels that towed in a cell, summed "
            "over the years.",
            _named(shared[["cells", "pings", "swept_area_nm2"]].groupby("vessels").sum()),
            [_WHOLE, _WHOLE, _AMOUNT],
        ),
    ]


def _mortality(tables: Tables, detail: Detail) -> list[Pivot]:
    when = summary.period(tables)
    mean, stock = tables["mean_mortality"], tables["mean_effective_f"]
    percentiles = summary.with_mean(tables, "percentiles")
    percentiles = percentiles[percentiles["quantile"].isin([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])]
    escapement = percentiles.assign(escapement_at=(1 - percentiles["quantile"]).round(2))
    escapement = _across(escapement, "year", "escapement_at", "escapement")
    return [
        Pivot(
            "Virtual area",
            f"Virtual area in km², {when}, by efficiency q (rows) and move ratio γ (columns).",
            _across(mean, "efficiency", "move_ratio", "virtual_area_km2"),
            _AMOUNT,
        ),
        Pivot(
            "F in the fished area",
            f"F in the fished area, {when}, by efficiency q (rows) and move ratio γ (columns).",
            _across(mean, "efficiency", "move_ratio", "f"),
            _places(mean.f),
        ),
        Pivot(
            "F on the stock",
            f"F on the whole stock at the largest F in the fished area ({mean.f.max():.4g}, "
            f"{when}), by fished fraction θ (rows) and density ratio φ (columns).",
            _across(stock, "fished_fraction", "density_ratio", "effective_f"),
            _places(stock.effective_f),
        ),
        Pivot(
            "Escapement",
            "Escapement of the whole stock, exp(−F): its percentiles over every parameter set.",
            escapement.rename(columns=lambda quantile: f"{quantile:.0%}"),
            _places(percentiles.effective_f),
        ),
        Pivot(
            "Fished area",
            "The move ratio γ at which the virtual area equals "
            f"{summary.known_area(detail.settings)}, by efficiency q and year.",
            _across(tables["fished_area"], "efficiency", "year", "move_ratio"),
        ),
    ]


def _cells(detail: Detail) -> Pivot:
    cells = confidential.shown_cells(detail.effort)
    caption = "Cells, by their south-west corner. "
    caption += confidential.hiding(detail.settings, detail.effort)
    if len(cells) > MOST_CELLS_LISTED:
        caption += f" These are the {MOST_CELLS_LISTED:,} most swept; cells.geojson has the rest."
        cells = cells.nlargest(MOST_CELLS_LISTED, "swept_area_nm2").sort_index()
    frame = cells.set_index(["year", "latitude", "longitude"]).astype(np.float64)
    return Pivot("Cells", caption, _named(frame), [_WHOLE, _WHOLE, _AMOUNT, _AMOUNT])
