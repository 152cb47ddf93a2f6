"""The parts that figures are made of: panels, lines, bands, intervals, heat maps and legends."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fisheries_jax.toolkit.intervals import has_width
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import label

Naming = Callable[[Any], str]

POINTS: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linestyle": "", "color": "black"}
BEST: dict[str, Any] = POINTS | {"marker": "*", "markersize": 12, "markeredgecolor": "white"}
MARKERS = "osDPX^v*"

_BLUE, _ORANGE = style.COLOURS[:2]
_BANDS = {"range": ("min", "max", 0.1), "95%": ("low", "high", 0.22), "50%": ("q25", "q75", 0.4)}
_CENTRES = {"median": (_BLUE, "-"), "estimate": (_BLUE, "-"), "mean": (_ORANGE, "--")}
_FEW_POINTS = 12


def _grid(count: int) -> tuple[int, int]:
    across = 2 if count == 4 else min(count, 3)
    return -(-count // across), across


def size_for(count: int) -> tuple[float, float]:
    """Of a figure with so many `panels`."""
    return 8, max(3.2, 0.6 + 2.1 * _grid(count)[0])


def panels(figure: Figure, count: int, **shared: Any) -> list[Axes]:
    """In rows of up to three."""
    every = list(figure.subplots(*_grid(count), squeeze=False, **shared).flat)
    for unused in every[count:]:
        unused.remove()
    return every[:count]


def facets(
    figure: Figure, rows: pd.DataFrame, by: Any, title: Naming = label, **shared: Any
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A titled panel for each group of rows."""
    groups = rows.groupby(by, sort=False)
    for axes, (key, group) in zip(panels(figure, groups.ngroups, **shared), groups, strict=True):
        axes.set_title(title(key))
        yield axes, group


def label_rows(figure: Figure, y_label: str) -> None:
    """On the first of each row of `panels`."""
    for axes in figure.axes[:: _grid(len(figure.axes))[1]]:
        axes.set_ylabel(y_label)


def line(axes: Axes, x: Any, y: Any, **look: Any) -> Line2D:
    """Its points are marked if they are few, so that even one shows."""
    return axes.plot(x, y, marker="o" if len(x) < _FEW_POINTS else "", markersize=3.5, **look)[0]


def lines(
    axes: Axes, rows: pd.DataFrame, x: str, y: str, by: str, name: Naming = label, **look: Any
) -> list[Line2D]:
    """A line for each group of rows. More than the palette can tell apart are shaded in order."""
    groups = rows.groupby(by, sort=False)
    drawn = [line(axes, group[x], group[y], label=name(key), **look) for key, group in groups]
    for number, each in enumerate(drawn if len(drawn) > len(style.COLOURS) else []):
        each.set_color(matplotlib.colormaps[style.COLOUR_MAP](number / len(drawn)))
    return drawn


def references(axes: Axes, *, x: Any = (), y: Any = (), **look: Any) -> None:
    """A dotted line across the panel at each value."""
    for draw, values in ((axes.axvline, x), (axes.axhline, y)):
        for value in np.ravel(values):
            draw(value, color=style.GREY, linestyle=":", linewidth=1, **look)


def band(axes: Axes, x: Any, low: Any, high: Any, alpha: float = 0.22, **look: Any) -> None:
    if has_width(low, high).any():
        axes.fill_between(x, low, high, color=_BLUE, alpha=alpha, linewidth=0, **look)


def fan(axes: Axes, rows: pd.DataFrame, x: str = "year") -> None:
    """Bands and central lines, from rows of a ``value`` for each ``statistic`` of `percentiles`."""
    wide = rows.pivot(index=x, columns="statistic", values="value")
    for name, (low, high, alpha) in _BANDS.items():
        if low in wide and high in wide:
            band(axes, wide.index, wide[low], wide[high], alpha, label=name)
    for name, (colour, dash) in _CENTRES.items():
        if name in wide:
            axes.plot(wide[name], color=colour, linestyle=dash, linewidth=1.3, label=name)


def intervals(
    axes: Axes, places: Any, estimates: Any, reach: Any, series: int = 0, **look: Any
) -> None:
    """Rows of estimate, low and high, as bars. An arrow marks an end at 0 or beyond ``reach``."""
    value, low, high = np.asarray(estimates, float).T
    places, end, colour = np.asarray(places), np.minimum(high, reach), style.COLOURS[series]
    axes.hlines(places, low, end, color=colour)
    axes.plot(value, places, MARKERS[series], color=colour, markersize=5, **look)
    for arrow, at, is_open in (("<", low, low == 0), (">", end, high > end)):
        if is_open.any():
            axes.plot(at[is_open], places[is_open], arrow, color=colour, clip_on=False)


def histogram(axes: Axes, values: np.ndarray, low: float, high: float, *, log: bool) -> None:
    """The share of the values in each bin from ``low`` to ``high``."""
    if high - low <= 1e-9 * high:
        low, high = low - (low / 20 or 0.05), high + (high / 20 or 0.05)
    edges = (np.geomspace if log else np.linspace)(low, high, 52)
    axes.stairs(np.histogram(values, edges)[0] / values.size, edges, fill=True, alpha=0.8)
    axes.set_xscale("log" if log else "linear")
    style.show_percent(axes.yaxis)


def heat_map(axes: Axes, x: Any, y: Any, values: Any, **look: Any) -> QuadMesh:
    """``values`` is [y, x]. Each cell reaches halfway to its neighbours."""
    edges = []
    for axis, points in ((axes.xaxis, np.asarray(x)), (axes.yaxis, np.asarray(y))):
        halves = np.diff(points) / 2 if points.size > 1 else np.array([0.5])
        edges.append(np.r_[points[0] - halves[0], points[:-1] + halves, points[-1] + halves[-1]])
        if points.size < 6:
            axis.set_ticks(points)
    return axes.pcolormesh(*edges, values, rasterized=True, **look)


def legend(
    figure: Figure, title: str | None = None, handles: Sequence[Artist] = (), beside: bool = False
) -> None:
    """One for all the panels, above or ``beside`` them, with each label once."""
    if not handles:
        every = (axes.get_legend_handles_labels()[0] for axes in figure.axes)
        handles = list({each.get_label(): each for found in every for each in found}.values())
    if not handles:
        return
    # About 115 letters fit across a figure, and an entry's key takes the room of nine.
    across = max(1, 115 // (9 + max(len(str(each.get_label())) for each in handles)))
    across = -(-len(handles) // 16) if beside else across
    place: Any = "outside right center" if beside else "outside upper center"
    figure.legend(handles=handles, loc=place, ncols=across, title=title)
