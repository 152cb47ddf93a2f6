"""The house style of every figure. Lines differ in dash as well as colour."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fisheries_jax.toolkit.text import amount

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 3)), (0, (1, 3)))
HATCHES = ("", "///", "...", "xxx", "\\\\\\", "ooo", "++")
GREY = "#555555"
COLOUR_MAP = "cividis"
REFERENCE_LINE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}

_SETTINGS = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "hatch.color": "white",
    "hatch.linewidth": 0.6,
    "image.cmap": COLOUR_MAP,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "svg.hashsalt": "fisheries-jax",
    # A user's $ is a dollar sign.
    "text.parse_math": False,
}


def house_style() -> AbstractContextManager[None]:
    return matplotlib.style.context(["default", _SETTINGS])


@contextmanager
def new_figure(size: tuple[float, float]) -> Iterator[Figure]:
    with house_style():
        yield Figure(size, layout="constrained")


def show_amounts(axis: Axis) -> None:
    """Plain numbers with thousands separators, on a linear or a log scale."""
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        steps: Iterable[int]
        steps = (1,) if high > 300 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
        if isinstance(axis, XAxis) and high >= 1e5:
            steps = (1,) if high > 50 * low else (1, 3) if high > 6 * low else (1, 2, 3, 5)
        axis.set_major_locator(LogLocator(subs=tuple(steps)))
    else:
        # Side by side, long numbers need more room than matplotlib allows them.
        bins: Any = max(2, axis.get_tick_space() * 3 // 5) if isinstance(axis, XAxis) else "auto"
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: amount(round(value, 12), digits=6)))
    axis.set_minor_formatter(NullFormatter())


def show_years(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
