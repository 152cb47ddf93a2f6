"""Result in, the contents of the report out."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from fisheries_jax.swept_area import confidential, figures, pivots, summary
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.dates import MONTHS
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart, Document
from fisheries_jax.toolkit.result import Result

_SYNTHETIC = "Synthetic data"


def document(result: Result) -> Document:
    detail: Detail = result._detail
    settings, inputs, effort = detail
    tables = result.tables
    shown, charts = pivots.pivots(detail, tables), list(figures.charts(detail, tables))
    if inputs.synthetic:
        shown = [replace(pivot, caption=f"{_SYNTHETIC}. {pivot.caption}") for pivot in shown]
        charts = list(map(_marked, charts))
    return Document(
        title=result.headline[0],
        answer=[
            "How hard is the stock fished, judging only by where the trawlers towed? F is the "
            "fishing mortality over the months kept, first in the fished area and then on the "
            f"whole stock. This run covers {summary.scope(inputs, effort)}."
        ],
        answer_table=shown[0],
        explanation=[
            "The positions say nothing about the four parameters, so every combination is shown. "
            "The ranges are not confidence limits: they depend on the ranges that were swept.",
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
        + f", in months {', '.join(map(str, inputs.months))} ({s.time_zone}).",
        "Year": f"From 1 {MONTHS[s.year_start_month - 1]}, named for the year in which it starts.",
        "Time of a ping": "The time since the vessel's previous ping. For a first ping, or after "
        f"over {s.max_gap_hours:g} hours, the vessel's median interval, up to that limit.",
        "Net width": effort.net_widths,
        "Cells": f"{s.cell_minutes:g} minutes a side, each with its area at "
        + ("its own latitude" if latitude is None else f"latitude {latitude:g}")
        + ". A ping's whole swept area goes to the cell that it is in.",
        "Efficiency, q": f"{q}: the share of the animals in the net's path that it catches.",
        "Move ratio, γ": f"{gamma}: a vessel moves on at this share of its first catch rate.",
        "Fished fraction, θ": f"{theta}: the fished share of the habitat.",
        "Density ratio, φ": f"{phi}: the density outside the fished area, relative to inside.",
        "Weights": "Every combination of the parameters, and every year, counts equally.",
    }
