"""The house style of every figure. Lines differ in dash as well as colour."""

import io
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import (
    AutoLocator,
    FuncFormatter,
    LogFormatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
    ScalarFormatter,
)

from fisheries_jax.toolkit.dates import Calendar
from fisheries_jax.toolkit.text import amount, xml_safe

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
    # Left to itself, matplotlib measures every tick again to place each title.
    "axes.titley": 1.0,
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


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook draws a plain figure only once pyplot has been imported."""
        with house_style():
            self.savefig(file := io.BytesIO(), format="png", dpi=100)
        return file.getvalue()


@contextmanager
def new_figure(size: tuple[float, float]) -> Iterator[Figure]:
    with house_style():
        figure = _Figure(size, layout="constrained")
        yield figure
        # Every axis that was not told otherwise shows amounts.
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if isinstance(axis.get_major_formatter(), ScalarFormatter | LogFormatter):
                show_amounts(axis)
        for text in _texts(figure):
            text.set_text(xml_safe(text.get_text()))


def _texts(artist: Artist) -> Iterator[Text]:
    """All but the ticks' labels, which are slow to make and are written again as it is drawn."""
    if isinstance(artist, Text):
        yield artist
    for child in [artist.label] if isinstance(artist, Axis) else artist.get_children():
        yield from _texts(child)


def show_amounts(axis: Axis) -> None:
    """Plain numbers with thousands separators, on a linear or a log scale."""
    if isinstance(axis.get_major_locator(), LogLocator):
        low, high = axis.get_view_interval()
        steps: Iterable[int]
        steps = (1,) if high > 300 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
        if not isinstance(axis, XAxis) and 300 * low < high < 10_000 * low:
            steps = (1, 3)
        if isinstance(axis, XAxis) and high >= 1e5:
            steps = (1,) if high > 50 * low else (1, 3) if high > 6 * low else (1, 2, 3, 5)
        axis.set_major_locator(LogLocator(subs=tuple(steps)))
        # Dozens of unlabelled ticks take longer to draw than all the rest.
        axis.set_minor_locator(NullLocator())
    elif isinstance(axis.get_major_locator(), AutoLocator):
        # Side by side, long numbers need more room than matplotlib allows them.
        largest = max(map(abs, axis.get_view_interval()))
        crowded = isinstance(axis, XAxis) and not 0.01 < largest < 1000
        bins: Any = max(2, axis.get_tick_space() * 3 // 5) if crowded else "auto"
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: amount(round(value, 12), digits=6)))
    axis.set_minor_formatter(NullFormatter())


def show_years(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter("{x:z.0f}")


def show_percent(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{amount(round(100 * share, 9))}%"))


def show_dates(axis: Axis, calendar: Calendar, most: int = 12) -> None:
    """Along a calendar's days: the firsts of its months, or other days if it is too short."""
    days = calendar.numbers
    ticks = days[[label.endswith("-01") for label in calendar.labels(days)]]
    ticks = ticks if ticks.size > 1 else days
    ticks = ticks[:: -(-ticks.size // most)]
    axis.set_ticks(ticks, [calendar.name(day, short=True) for day in ticks])
