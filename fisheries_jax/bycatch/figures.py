"""What the analyses' figures share."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart

LABELS = {"abundance": "Animals", "captures": "Captures a year", "status": "Status, N/K"}


def area_charts(rows: pd.DataFrame, prefix: str, suffix: str) -> Iterator[Chart]:
    size = plots.size_for(rows.area.nunique())
    for variable, name in LABELS.items():
        yield Chart(prefix + variable, name + suffix, partial(fans, rows, "area", variable), size)


def effort_chart(detail: Detail, tables: Tables) -> Chart:
    inputs = detail.inputs
    caption = "Net set in each area, as the model uses it."
    if inputs.has_early_years:
        caption += f" Effort before {inputs.first_recorded}, the dotted line, is assumed."
    draw = partial(_effort, tables["effort"], inputs.first_recorded)
    return Chart("effort", caption, draw, plots.size_for(len(inputs.areas)))


def area_name(area: str) -> str:
    return "All areas" if area == ALL_AREAS else f"Area {area}"


def finish(figure: Figure, y_label: str, top: float | None = None) -> None:
    """For panels with years along them."""
    for axes in figure.axes:
        axes.set_ylim(0, top)
        style.show_years(axes.xaxis)
    plots.label_rows(figure, y_label)
    plots.legend(figure)


def fans(rows: pd.DataFrame, by: str, variable: str, figure: Figure) -> None:
    title = area_name if by == "area" else str
    for axes, group in plots.facets(figure, rows[rows.variable == variable], by, title):
        plots.fan(axes, group)
    finish(figure, LABELS[variable], 1.03 if variable == "status" else None)


def _effort(effort: pd.DataFrame, first_recorded: int, figure: Figure) -> None:
    name = "{} early effort".format if effort.early_effort.nunique() > 1 else lambda _: ""
    for axes, rows in plots.facets(figure, effort, "area", area_name):
        plots.lines(axes, rows, "year", "effort_km", "early_effort", name)
        if first_recorded > rows.year.min():
            plots.references(axes, x=first_recorded)
    finish(figure, "Net (km)")
