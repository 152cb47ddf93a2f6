"""What the analyses' figures share."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart

LABELS = {"abundance": "Animals", "captures": "Captures a year", "status": "Status, N/K"}


_BANDS = {"range": ("min", "max", 0.1), "95%": ("low", "high", 0.22), "50%": ("q25", "q75", 0.4)}


_BLUE, _ORANGE = style.COLOURS[:2]


def area_charts(rows: pd.DataFrame, prefix: str, suffix: str) -> list[Chart]:
    size = size_for(rows.area.nunique())
    return [
        Chart(prefix + variable, label + suffix, partial(fans, rows, "area", variable), size)
        for variable, label in LABELS.items()
    ]


def effort_chart(tables: Tables, detail: Detail) -> Chart:
    inputs = detail.inputs
    caption = "Net set in each area, as the model uses it."
    if inputs.has_early_years:
        caption += f" Effort before {inputs.first_recorded}, the dotted line, is assumed."
    draw = partial(_effort, tables["effort"], inputs.first_recorded)
    return Chart("effort", caption, draw, size_for(len(inputs.areas)))


def area_name(area: str) -> str:
    return "All areas" if area == ALL_AREAS else f"Area {area}"


def shape(panels: int) -> tuple[int, int]:
    across = 2 if panels == 4 else min(panels, 3)
    return -(-panels // across), across


def size_for(panels: int) -> tuple[float, float]:
    return 8, max(3.2, 0.6 + 1.9 * shape(panels)[0])


def year_panels(figure: Figure, rows: pd.DataFrame, by: str) -> list[tuple[Axes, pd.DataFrame]]:
    """A titled panel for each group of rows, with years along it."""
    groups, panels = rows.groupby(by, sort=False), []
    for number, (name, group) in enumerate(groups, start=1):
        axes = figure.add_subplot(*shape(len(groups)), number)
        axes.set_title(area_name(name) if by == "area" else name)
        style.show_years(axes.xaxis)
        panels.append((axes, group))
    return panels


def finish(figure: Figure, label: str, top: float | None = None) -> None:
    for axes in figure.axes:
        axes.set_ylim(0, top)
        style.show_amounts(axes.yaxis)
    for axes in figure.axes[:: shape(len(figure.axes))[1]]:
        axes.set_ylabel(label)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if len(handles) > 1:
        figure.legend(handles, labels, loc="outside upper center", ncols=min(len(handles), 5))


def fans(rows: pd.DataFrame, by: str, variable: str, figure: Figure) -> None:
    draw_fans(year_panels(figure, rows[rows.variable == variable], by))
    finish(figure, LABELS[variable], 1.03 if variable == "status" else None)


def draw_fans(panels: list[tuple[Axes, pd.DataFrame]]) -> None:
    lines = {"median": (_BLUE, "-"), "estimate": (_BLUE, "-"), "mean": (_ORANGE, "--")}
    for axes, group in panels:
        wide = group.pivot(index="year", columns="statistic", values="value")
        for label, (low, high, alpha) in _BANDS.items():
            if low in wide and high in wide:
                edges = wide.index, wide[low], wide[high]
                axes.fill_between(*edges, color=_BLUE, alpha=alpha, linewidth=0, label=label)
        for name, (colour, dash) in lines.items():
            if name in wide:
                axes.plot(wide[name], color=colour, linestyle=dash, linewidth=1.3, label=name)


def _effort(effort: pd.DataFrame, first_recorded: int, figure: Figure) -> None:
    for axes, rows in year_panels(figure, effort, "area"):
        for shape, line in rows.groupby("early_effort"):
            axes.plot(line.year, line.effort_km, label=f"{shape} early effort")
        if first_recorded > rows.year.min():
            axes.axvline(first_recorded, **style.REFERENCE_LINE)
    finish(figure, "Net (km)")
