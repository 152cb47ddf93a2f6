"""The contents of the report. A position appears only if its cell may be shown."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.swept_area import confidential, figures, summary
from fisheries_jax.swept_area.catches import FATES
from fisheries_jax.swept_area.effort import reasons
from fisheries_jax.swept_area.pooled import MEANS
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.dates import MONTHS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart, Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, WHOLE, Format, counted

_SYNTHETIC = "Synthetic data"

MOST_CELLS_LISTED = 20_000

_HEADINGS = Headings(
    dict.fromkeys(["cells", "pings", "vessels", "rows", "shared_cells", "records"], WHOLE),
    share=Format(4),
    swept_area_nm2="Swept (nm²)",
    cell_area_nm2="Area (nm²)",
    share_of_swept_area=Format(3),
    gini=Format(3),
    gini_all_cells=("Gini, all cells", Format(3)),
    c_square="C-square",
    mean_over="A cell's mean is over",
    cells_every_year=("Cells fished every year", WHOLE),
    share_every_year=("Their share of the swept area", Format(3)),
    least_f="Least F",
    largest_f="Largest F",
    matched="What became of it",
    catch_kg=("Catch (kg)", WHOLE),
    value_euro=("Value (euro)", WHOLE),
    efficiency="q",
    move_ratio=("γ", Format(3)),
    fished_fraction="θ",
)
_listing, _crossed = _HEADINGS.listing, _HEADINGS.crossed


def document(result: Result) -> Document:
    detail: Detail = result._detail
    settings, inputs, effort = detail
    tables = result.tables
    shown, charts = _pivots(detail, tables), list(figures.charts(detail, tables))
    if inputs.synthetic:
        shown = [replace(pivot, caption=f"{_SYNTHETIC}. {pivot.caption}") for pivot in shown]
        charts = list(map(_marked, charts))
    return Document(
        title=result.headline[0],
        answer_table=shown[0],
        explanation=[
            "F is the fishing mortality over the months kept, first in the fished area and then on "
            f"the whole stock. This run covers {summary.scope(inputs, effort)}.",
            "The positions say nothing about the four parameters, so every combination is shown. "
            "The ranges are not confidence limits: they depend on the ranges that were swept.",
            *summary.pooled_in_words(tables),
            *summary.catch_in_words(tables),
            f"{confidential.hiding(settings, effort)} That applies to this report, the workbook "
            "and cells.geojson. The CSV files hide nothing, and are not for sharing.",
        ],
        pivots=shown,
        figures=charts,
        assumptions=_assumptions(detail),
    )


def _marked(chart: Chart) -> Chart:
    def draw(figure: Figure) -> None:
        chart.draw(figure)
        # On the figure itself, which may travel without its caption.
        figure.suptitle(_SYNTHETIC, x=0.99, ha="right", fontsize=9, color=style.GREY)

    return replace(chart, draw=draw)


def _pivots(detail: Detail, tables: Tables) -> list[Pivot]:
    parts = _effort(detail, tables), _catch(tables), _mortality(detail, tables), _pooled(tables)
    return [_answer(tables), *chain(*parts), _cells(detail)]


def _answer(tables: Tables) -> Pivot:
    groups = {
        "Towing": ("Cells", "Swept (nm²)"),
        "F in the fished area": ("Least", "Largest"),
        "F on the whole stock": ("5%", "Median", "95%", "Largest"),
    }
    headers = pd.MultiIndex.from_tuples((group, h) for group in groups for h in groups[group])
    caption = (
        "F in the fished area, from the least to the largest over q and γ; and F on the whole "
        "stock, over every parameter set."
    )
    frame = summary.by_year(tables).rename_axis("Year").set_axis(headers, axis=1)
    return Pivot("Answer", caption, frame, [WHOLE, *[ROUGH] * 7])


def _effort(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    settings, inputs, effort = detail
    rows, meanings = effort.cleaning.rows, reasons(inputs)
    why = [f"{reason}: {meanings[reason]}" for reason in effort.cleaning.reason]
    cleaning = pd.DataFrame({"reason": why, "rows": rows, "share": rows / rows.sum()})
    caption = f"What became of the {counted(rows.sum(), 'row')} read. Each counts once."
    yield _listing("Cleaning", caption, cleaning, ["reason"])
    caption = (
        "Towing in each year. The Gini index of swept area is over the cells fished that year, and "
        "over all the cells fished in any year."
    )
    totals = ["cells", "pings", "swept_area_nm2"]
    yield _listing("Years", caption, tables["years"], ["year"], *totals, "gini", "gini_all_cells")
    caption = f"{confidential.hiding(settings, effort)} They count in every total and every F."
    yield _listing("Hidden", caption, confidential.hidden_by_year(effort).reset_index(), ["year"])
    caption = "The number of cells fished in both of two years."
    yield _crossed("Overlap", caption, tables["overlap"], "year", "other_year", "shared_cells")
    caption = (
        "Cells, pings and swept area by the number of vessels that towed in a cell, summed over "
        "the years."
    )
    shared = tables["by_vessels"].groupby("vessels", as_index=False)[totals].sum()
    yield _listing("By vessels", caption, shared, ["vessels"])


def _catch(tables: Tables) -> Iterator[Pivot]:
    if "catch_matching" in tables:
        # Not by year or species, which could single out a vessel.
        rows = tables["catch_matching"].groupby("matched")[["records", "catch_kg", "value_euro"]]
        rows = rows.sum().reindex(list(FATES), fill_value=0).rename(index=FATES).reset_index()
        caption = "The logbooks' catch, over all years and the species kept."
        yield _listing("Catch", caption, rows, ["matched"])


def _pooled(tables: Tables) -> Iterator[Pivot]:
    if len(tables["years"]) == 1:
        return
    rows = tables["pooled"].drop(columns="data", errors="ignore").replace({"mean_over": MEANS})
    caption = (
        "All years pooled: each cell's mean swept area, and F in the fished area from that. It is "
        "not the mean of the years' F."
    )
    yield _listing("Pooled", caption, rows, ["mean_over"])
    rows = tables["pooled_mortality"].query("mean_over == 'all_years'")
    caption = (
        "F in the fished area, from each cell's mean over all years, by efficiency q (rows) and "
        "move ratio γ (columns)."
    )
    yield _crossed("Pooled F", caption, rows, "efficiency", "move_ratio", "f", _places(rows.f))


def _mortality(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    when, mean, stock = summary.period(tables), tables["mean_mortality"], tables["mean_effective_f"]
    by, axes = "by efficiency q (rows) and move ratio γ (columns)", ("efficiency", "move_ratio")
    caption = f"Virtual area in km², {when}, {by}."
    yield _crossed("Virtual area", caption, mean, *axes, "virtual_area_km2")
    caption = f"F in the fished area, {when}, {by}."
    yield _crossed("F in the fished area", caption, mean, *axes, "f", _places(mean.f))
    caption = (
        f"F on the whole stock at the largest F in the fished area ({mean.f.max():.4g}, {when}), "
        "by fished fraction θ (rows) and density ratio φ (columns)."
    )
    axes, shown = ("fished_fraction", "density_ratio"), _places(stock.effective_f)
    yield _crossed("F on the stock", caption, stock, *axes, "effective_f", shown)

    rows = summary.with_mean(tables, "percentiles")
    rows = rows[rows["quantile"].isin([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])]
    rows, shown = rows.assign(level=(1 - rows["quantile"]).round(2)), _places(rows.effective_f)
    caption = "Escapement of the whole stock, exp(−F): its percentiles over every parameter set."
    pivot = _crossed("Escapement", caption, rows, "year", "level", "escapement", shown)
    yield pivot.headed("{:.0%}".format)
    caption = (
        f"The move ratio γ at which the virtual area equals {summary.known_area(detail.settings)}, "
        "by efficiency q and year."
    )
    yield _crossed(
        "Fished area", caption, tables["fished_area"], "efficiency", "year", "move_ratio"
    )


def _places(f: pd.Series) -> Format:
    """Four decimals, or more where the fishing is so light that they would show only zeros."""
    return Format(int(np.clip(2 - np.floor(np.log10(max(f.max(), 1e-12))), 4, 12)))


def _cells(detail: Detail) -> Pivot:
    cells = confidential.shown_cells(detail.effort)
    caption = "Cells, by their south-west corner. "
    caption += confidential.hiding(detail.settings, detail.effort)
    if len(cells) > MOST_CELLS_LISTED:
        caption += f" These are the {MOST_CELLS_LISTED:,} most swept; cells.geojson has the rest."
        cells = cells.nlargest(MOST_CELLS_LISTED, "swept_area_nm2").sort_index()
    by = list(cells.filter(["year", "latitude", "longitude", "c_square"]))
    return _listing("Cells", caption, cells, by, *cells.columns.drop(by))


def _spreading(s: Settings) -> str:
    if s.tracks == "none":
        return "A ping's whole swept area goes to the cell that it is in."
    return (
        f"A ping's swept area is shared among {s.track_points} points on a {s.tracks} track from "
        "the ping before, if that was towing too."
    )


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs, effort = detail
    q, gamma, theta, phi = (
        f"{points[0]:g}" + (f" to {points[-1]:g}, {points.size} values" if points.size > 1 else "")
        for points in map(np.asarray, inputs.grid)
    )
    latitude = s.reference_latitude
    return {
        "Towing": "Any ping at {:g} to {:g} knots".format(*inputs.speed)
        + (", judged from successive positions" if effort.speed_derived else "")
        + f", in months {', '.join(map(str, inputs.months))} ({s.time_zone})"
        + (", outside the harbours." if s.harbours is not None else "."),
        "Year": f"From 1 {MONTHS[s.year_start_month - 1]}, named for the year in which it starts.",
        "Time of a ping": "The time since the vessel's previous ping. For a first ping, or after "
        f"over {s.max_gap_hours:g} hours, the vessel's median interval, up to that limit.",
        "Net width": effort.net_widths,
        "Cells": f"{s.cell_minutes:g} minutes a side, each with its area at "
        + ("its own latitude" if latitude is None else f"latitude {latitude:g}")
        + f". {_spreading(s)}",
        "Efficiency, q": f"{q}: the share of the animals in the net's path that it catches.",
        "Move ratio, γ": f"{gamma}: a vessel moves on at this share of its first catch rate.",
        "Fished fraction, θ": f"{theta}: the fished share of the habitat.",
        "Density ratio, φ": f"{phi}: the density outside the fished area, relative to inside.",
        "Weights": "Every combination of the parameters, and every year, counts equally.",
    }
