"""The figures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.figures import LABELS, area_charts, area_name, effort_chart, finish
from fisheries_jax.bycatch.projection import figures as outlook
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    name = next((name for name in ("drawn_trajectories", "trajectories") if name in tables), None)
    if name:
        paths = tables[name].query("statistic not in ('min', 'max', 'mean')")
        abundance, *others = area_charts(paths, "", ", as fitted, in each area.")
        if "residuals" in tables:
            caption = f"{abundance.caption} Points are the surveys, with their 95% intervals."
            draw = partial(_fit_to_surveys, paths, tables["residuals"].query("kind == 'survey'"))
            abundance = replace(abundance, caption=caption, draw=draw)
        yield from (abundance, *others, *outlook.charts(detail, tables))
    if "residuals" in tables:
        caption = "Standardised residuals. About 95% should lie between the dotted lines."
        rows = tables["residuals"].dropna(subset="year")
        yield Chart("residuals", caption, partial(_residuals, rows))
    yield effort_chart(detail, tables)


def _fit_to_surveys(paths: pd.DataFrame, surveys: pd.DataFrame, figure: Figure) -> None:
    for axes, rows in plots.facets(figure, paths[paths.variable == "abundance"], "area", area_name):
        plots.fan(axes, rows)
        seen = surveys[surveys.area == rows.area.iloc[0]]
        factor = np.exp(1.96 * np.sqrt(np.log1p(seen.cv**2)))
        bars = [seen.observed * (1 - 1 / factor), seen.observed * (factor - 1)]
        axes.errorbar(seen.year, seen.observed, bars, linewidth=0.8, **plots.POINTS)
    finish(figure, LABELS["abundance"])


def _residuals(residuals: pd.DataFrame, figure: Figure) -> None:
    for axes, rows in plots.facets(figure, residuals.astype({"year": int}), "kind"):
        looks = zip(residuals.area.unique(), cycle(plots.MARKERS), cycle(style.COLOURS))
        for area, marker, colour in looks:
            own = rows[rows.area == area]
            axes.plot(own.year, own.residual, marker, color=colour, ms=4, label=area_name(area))
        plots.references(axes, y=[-1.96, 1.96])
        axes.set_xlim(residuals.year.min() - 1, residuals.year.max() + 1)
        style.show_years(axes.xaxis)
    plots.label_rows(figure, "Residual")
    plots.legend(figure)
