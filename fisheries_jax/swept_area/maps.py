"""Maps of effort. They are drawn, framed and scaled from the cells that may be shown alone."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fisheries_jax.swept_area.coast import land
from fisheries_jax.toolkit.report import plots, style

_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
_MOST_DRAWN_AS_SHAPES = 3000


def unwrapped(longitude: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180 where that keeps the grounds in one piece."""
    meridians = np.unique(longitude)
    gaps = np.diff(meridians, append=meridians[0] + 360)
    start = meridians[(np.argmax(gaps) + 1) % meridians.size]
    return np.where(longitude < start, longitude + 360, longitude)


def cell_map(
    shown: pd.DataFrame, label: str, side: float, years: list[Any], figure: Figure
) -> None:
    """Each cell's ``value``, in a panel for each of ``years``, on one frame and scale."""
    if shown.empty:
        figure.text(0.5, 0.5, "Every cell is hidden.", ha="center", color=style.GREY)
        return
    corners = np.column_stack([unwrapped(shown.longitude.to_numpy()), shown.latitude])
    low, high = corners.min(0), corners.max(0) + side
    middle = (low + high) / 2
    stretch = 1 / max(math.cos(math.radians(middle[1])), 0.05)
    # Neither side is under 0.6 of the other, so that a narrow strip still has room for its ticks.
    half = (high - low) / 2 * 1.04 + side
    half = np.maximum(half, 0.6 * half[::-1] * [stretch, 1 / stretch])
    values = shown.value.to_numpy()
    scale = LogNorm(min(values.min(), values.max() / 2), values.max())
    coast = land(middle - 1.1 * half, middle + 1.1 * half)
    across = min(len(years), 3)
    # On wide grounds a cell would be a speck, so its outline makes it up to about three points.
    outline = max(0.3, 3 - 500 / across * side / (2 * half[0]))
    panels = plots.panels(figure, len(years), sharey=True)
    for axes, year in zip(panels, years, strict=True):
        rows = (shown.year == year).to_numpy()
        cells = PolyCollection(
            corners[rows, None] + side * _CORNERS,
            array=values[rows],
            norm=scale,
            cmap=f"{style.COLOUR_MAP}_r",
            edgecolors="face",
            linewidths=outline,
            rasterized=rows.sum() > _MOST_DRAWN_AS_SHAPES,
        )
        if coast is not None:
            axes.add_artist(PathPatch(coast, fc="#ece8df", ec="#a8a296", lw=0.5, zorder=0.8))
        axes.add_collection(cells)
        axes.set(title=str(year) + ("" if rows.any() else ": every cell is hidden"), aspect=stretch)
        axes.set(xlim=middle[0] + half[0] * np.array([-1, 1]))
        axes.set(ylim=middle[1] + half[1] * np.array([-1, 1]))
        axes.grid(color="#dddddd", linewidth=0.5)
        axes.set_axisbelow(True)
        for axis, letters, ticks in ((axes.xaxis, "EW", 4), (axes.yaxis, "NS", 6)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_degrees(letters))
    figure.colorbar(cells, ax=panels, label=label, location="bottom", shrink=0.6, aspect=35)


def _degrees(letters: str) -> FuncFormatter:
    def text(value: float, _: int) -> str:
        value = round((value + 180) % 360 - 180, 6)
        return f"{abs(value):.8g}°" + ("" if value % 180 == 0 else letters[int(value < 0)])

    return FuncFormatter(text)
