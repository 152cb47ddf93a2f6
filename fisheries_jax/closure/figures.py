"""The figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.closure.inputs import Inputs
from fisheries_jax.toolkit.dates import DAYS, MONTH_DAYS, MONTHS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import shortened

AREAS_A_FIGURE = 6

_FIRST_DAYS = np.cumsum([0, *MONTH_DAYS])
_MIDDLES = (_FIRST_DAYS[:-1] + _FIRST_DAYS[1:]) / 2


def charts(tables: Tables, inputs: Inputs, first: int) -> list[Chart]:
    """The figures of as many areas as fit, from the one at place ``first``."""
    areas = inputs.areas.area[first : first + AREAS_A_FIGURE]
    part = f"_{first // AREAS_A_FIGURE + 1}" if first else ""
    note = f" These are {len(areas)} of {len(inputs.areas)} areas; report=full draws them all."
    note = note if len(areas) < len(inputs.areas) else ""
    return [
        Chart(
            f"calendar{part}",
            "Days closed and landings lost, by the day on which the closure starts. Dots mark "
            f"each area's cheapest start, and the dotted line the cheapest in common.{note}",
            partial(_calendar, tables, areas),
            (8, 6),
        ),
        Chart(
            f"seasons{part}",
            "Each month's share of the year's landings, and its small fish as a share of all the "
            f"fish caught in the year.{note}",
            partial(_seasons, inputs, areas),
        ),
    ]


def _show_months(axes: Axes, letters: int) -> None:
    axes.set_xticks(_FIRST_DAYS, [""] * 13)
    axes.set_xticks(_MIDDLES, [month[:letters] for month in MONTHS], minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.set(xlim=(0, len(DAYS)), ylim=(0, None))


def _calendar(tables: Tables, areas: pd.Series, figure: Figure) -> None:
    calendar, choices = tables["closures"], tables["choices"]
    labels = {"days_closed": "Days closed", "landings_lost_percent": "Landings lost (%)"}
    panels = figure.subplots(2, 1)
    for axes, (column, name) in zip(panels, labels.items(), strict=True):
        for area in areas:
            values = calendar[column][calendar.area == area].to_numpy()
            (line,) = axes.plot(
                values, label=shortened(area) + (" (unreachable)" * bool(np.isnan(values[0])))
            )
            for start in choices.start[(choices.area == area) & (choices.choice == "cheapest")]:
                axes.scatter(DAYS.index(start), values[DAYS.index(start)], color=line.get_color())
        for start in choices.start[choices.choice == "common"][:1]:
            axes.axvline(DAYS.index(start), **style.REFERENCE_LINE)
        axes.set(ylabel=name)
        _show_months(axes, 3)
    panels[1].set(xlabel="Start of the closure")
    figure.legend(handles=panels[0].lines[: len(areas)], loc="outside upper center", ncols=3)


def _seasons(inputs: Inputs, areas: pd.Series, figure: Figure) -> None:
    indices = {"Landings (%)": inputs.landings_index, "Small fish (%)": inputs.small_fish_index}
    panels = figure.subplots(1, 2)
    for axes, (name, index) in zip(panels, indices.items(), strict=True):
        for place, area in areas.items():
            axes.plot(_MIDDLES, index[place], label=shortened(area))
        axes.set(ylabel=name)
        _show_months(axes, 1)
    figure.legend(handles=panels[0].lines, loc="outside upper center", ncols=3)
