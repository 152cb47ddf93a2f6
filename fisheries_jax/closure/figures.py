"""The figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.closure.inputs import Inputs
from fisheries_jax.toolkit.dates import MONTHS, Calendar
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, pages
from fisheries_jax.toolkit.text import shortened

_AREAS_A_FIGURE = 6
_YEAR = Calendar()


def charts(inputs: Inputs, tables: Tables) -> Iterator[Chart]:
    best = "shortest" if inputs.rates else "cheapest"
    for page in pages("Areas", len(inputs.areas), _AREAS_A_FIGURE):
        areas = inputs.areas.area[page.part]
        caption = (
            "Days closed and landings lost, by the day on which the closure starts. Dots mark "
            f"each area's {best} start, and the dotted line the {best} in common."
        )
        yield page.chart("calendar", caption, partial(_calendar, tables, areas), (8, 6))
        caption = (
            "Each month's share of the year's landings, and its small fish as a share of all the "
            "fish caught in the year."
        )
        yield page.chart("seasons", caption, partial(_seasons, inputs, areas), (8, 3.8))


def _calendar(tables: Tables, areas: pd.Series, figure: Figure) -> None:
    calendar, choices = tables["closures"], tables["choices"]
    common = choices.start[choices.choice == "common"][:1]
    labels = {"days_closed": "Days closed", "landings_lost_percent": "Landings lost (%)"}
    panels = figure.subplots(2, 1)
    for axes, (column, name) in zip(panels, labels.items(), strict=True):
        for area in areas:
            values = calendar[column][calendar.area == area].to_numpy()
            remark = " (unreachable)" if np.isnan(values[0]) else ""
            line = plots.line(axes, _YEAR.numbers, values, label=shortened(area) + remark)
            own = choices[(choices.area == area) & (choices.choice == "cheapest")]
            axes.scatter(list(map(_YEAR.day, own.start)), own[column], color=line.get_color())
        plots.references(axes, x=list(map(_YEAR.day, common)))
        axes.set(ylabel=name, xlim=(1, _YEAR.days), ylim=(0, None))
        style.show_dates(axes.xaxis, _YEAR)
    panels[1].set(xlabel="Start of the closure")
    plots.legend(figure, handles=panels[0].lines[: len(areas)])


def _seasons(inputs: Inputs, areas: pd.Series, figure: Figure) -> None:
    indices = {"Landings (%)": inputs.landings_index, "Small fish (%)": inputs.small_fish_index}
    for axes, (name, index) in zip(plots.panels(figure, 2), indices.items(), strict=True):
        for place, area in areas.items():
            axes.plot(index[place], label=shortened(area))
        axes.set_xticks(range(12), [month[0] for month in MONTHS])
        axes.set(ylabel=name, ylim=(0, None))
    plots.legend(figure, handles=axes.lines)
