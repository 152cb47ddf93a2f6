"""The figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.figures import (
    LABELS,
    area_charts,
    area_name,
    draw_fans,
    effort_chart,
    finish,
    year_panels,
)
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart


def charts(tables: Tables, detail: Detail) -> list[Chart]:
    found = []
    if "trajectories" in tables:
        paths, residuals = tables["trajectories"], tables["residuals"]
        found = area_charts(paths, "", ", as fitted, in each area.")
        found[0].draw = partial(_fit_to_surveys, paths, residuals[residuals.kind == "survey"])
        found[0].caption += " Points are the surveys, with their 95% intervals."
        caption = "Standardised residuals. About 95% should lie between the dotted lines."
        found.append(
            Chart("residuals", caption, partial(_residuals, residuals.dropna(subset="year")))
        )
    return [*found, effort_chart(tables, detail)]


def _fit_to_surveys(paths: pd.DataFrame, surveys: pd.DataFrame, figure: Figure) -> None:
    panels = year_panels(figure, paths[paths.variable == "abundance"], "area")
    draw_fans(panels)
    for axes, group in panels:
        seen = surveys[surveys.area == group.area.iloc[0]]
        factor = np.exp(1.96 * np.sqrt(np.log1p(seen.cv**2)))
        bars = [seen.observed * (1 - 1 / factor), seen.observed * (factor - 1)]
        axes.errorbar(seen.year, seen.observed, bars, fmt="o", color="black", ms=3, linewidth=0.8)
    finish(figure, LABELS["abundance"])


def _residuals(residuals: pd.DataFrame, figure: Figure) -> None:
    areas = list(residuals.area.unique())
    residuals = residuals.astype({"year": int})
    for axes, rows in year_panels(figure, residuals, "kind"):
        for number, area in enumerate(areas):
            own, colour = rows[rows.area == area], style.COLOURS[number % len(style.COLOURS)]
            marker = "os^vDPX*"[number % 8]
            axes.plot(own.year, own.residual, marker, color=colour, ms=4, label=area_name(area))
        for level in (-1.96, 1.96):
            axes.axhline(level, **style.REFERENCE_LINE)
    figure.axes[0].set_ylabel("Residual")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
