"""Ours against published, in a panel for each table."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullLocator

from benchmarks.validation.comparisons import COMPARISONS, Presets, pairs
from fisheries_jax.toolkit.report import style

_ACROSS = 4


def draw(presets: Presets, figure: Figure) -> None:
    tables = {comparison.title: pairs(comparison, presets) for comparison in COMPARISONS}
    down = math.ceil(len(tables) / _ACROSS)
    for place, (title, values) in enumerate(tables.items(), start=1):
        _panel(figure.add_subplot(down, _ACROSS, place, title=title), values)
    figure.supxlabel("Published")
    figure.supylabel("Ours")


def _panel(axes: Axes, values: pd.DataFrame) -> None:
    positive = values[values.published > 0]
    # Where a table's columns differ in kind, they span many powers of ten.
    log = positive.published.max() > max(2, 1000 * positive.published.min())
    if log:
        values = positive
        axes.set(xscale="log", yscale="log")
    ends = [
        values[["published", "ours"]].min(axis=None),
        values[["published", "ours"]].max(axis=None),
    ]
    axes.plot(ends, ends, **style.REFERENCE_LINE)
    axes.plot(values.published, values.ours, "o", color=style.COLOURS[0], ms=3)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(numticks=4) if log else MaxNLocator(4, steps=[1, 2, 5]))
        axis.set_minor_locator(NullLocator())
        if log:
            axis.set_major_formatter("{x:.0e}")
        elif ends[1] > 10_000:
            axis.set_major_formatter(EngFormatter(sep=""))
