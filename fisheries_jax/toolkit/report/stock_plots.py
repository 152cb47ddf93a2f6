"""The panels that production models share: the Kobe plot, and residuals by year."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.text import percent

# By quadrant: its colour, and whether it lies to the right and above.
_QUADRANTS = {
    "green": ("#BFE3CF", 1, 0),
    "yellow": ("#FAF3B8", 0, 0),
    "orange": ("#F9D9AE", 1, 1),
    "red": ("#F0B5AC", 0, 1),
}
_CLOUD_POINTS = 600


def kobe(
    axes: Axes,
    years: Any,
    b_over_bmsy: Any,
    f_over_fmsy: Any,
    cloud: tuple[Any, Any] | None = None,
    chances: Mapping[str, float] | None = None,
) -> None:
    """The stock's path, with draws of its last point and the chance of each quadrant."""
    years, path = np.asarray(years), np.array([b_over_bmsy, f_over_fmsy], float)
    drawn = path if cloud is None else np.array(cloud)
    reach = np.maximum(path.max(axis=1), np.quantile(drawn, 0.95, axis=1))
    right, top = np.maximum(1.1 * np.minimum(reach, 2 * path.max(axis=1) + 1), 2)
    for name, (colour, is_right, is_above) in _QUADRANTS.items():
        size = right - 1 if is_right else 1, top - 1 if is_above else 1
        label = f"{name}: {percent(chances[name])}" if chances else None
        axes.add_patch(Rectangle((is_right, is_above), *size, color=colour, lw=0, label=label))
    if cloud is not None:
        some = drawn[:, :: max(1, drawn.shape[1] // _CLOUD_POINTS)]
        axes.plot(*some, ".", color=style.GREY, alpha=0.3, markersize=2.5, rasterized=True)
    axes.plot(*path, color="black", linestyle="-", linewidth=1, marker="o", markersize=2.5)
    axes.plot(*path[:, 0], "ks", markersize=6, label=str(years[0]))
    axes.plot(*path[:, -1], **plots.BEST, mfc=style.COLOURS[0], label=str(years[-1]))
    plots.references(axes, x=1, y=1)
    axes.set(xlim=(0, right), ylim=(0, top), xlabel="B/BMSY", ylabel="F/FMSY")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def residuals(axes: Axes, years: Any, values: Any) -> None:
    axes.vlines(years, 0, values, color=style.COLOURS[0], linewidth=1)
    axes.plot(years, values, **plots.POINTS)
    plots.references(axes, y=0)
    style.show_years(axes.xaxis)
