"""What a method hands the writer to make a report of. All its text is plain text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from fisheries_jax.toolkit.text import Format

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Pivot:
    """A table for people. Its index and columns may each have several levels, and have names."""

    name: str
    """At most 31 characters, as it names a sheet."""
    caption: str
    frame: pd.DataFrame
    number_format: Format | Sequence[Format] = field(default=Format(3))
    """One for all columns, or one for each."""

    def headed(self, heading: Callable[[Any], str]) -> "Pivot":
        """With each column's label put into words."""
        return replace(self, frame=self.frame.rename(columns=heading))

    def formats(self) -> list[Format]:
        single = self.number_format
        return [single] * self.frame.shape[1] if isinstance(single, Format) else list(single)


@dataclass
class Chart:
    name: str
    caption: str
    draw: Callable[["Figure"], Any]
    size: tuple[float, float] = (8, 3.8)
    """In inches."""
    full_only: bool = False
    """Whether it is left out of the summary report."""

    def figure(self) -> "Figure":
        from fisheries_jax.toolkit.report.style import new_figure

        with new_figure(self.size) as figure:
            self.draw(figure)
        return figure


class Page(NamedTuple):
    """As many of a run's groups as fit in one figure. The summary report has only the first."""

    number: int
    part: slice
    note: str

    def chart(self, name: str, caption: str, draw: Any, size: tuple[float, float]) -> Chart:
        later = self.number > 1
        return Chart(name + f"_{self.number}" * later, caption + self.note, draw, size, later)


def pages(what: str, count: int, each: int) -> Iterator[Page]:
    for number, start in enumerate(range(0, count, each), start=1):
        note = f" {what} {start + 1} to {min(start + each, count)} of {count}; report=full has all."
        yield Page(number, slice(start, start + each), note if count > each else "")


class Curve(NamedTuple):
    name: str
    x: list[float]
    y: list[float]


@dataclass
class Explorer:
    """The reader picks a curve, a level and a series, and sees where the curve meets the level."""

    title: str
    x_label: str
    y_label: str
    curve_label: str
    level_label: str
    series_label: str
    curves: dict[str, list[Curve]]
    """For each choice of curve, one for each series."""
    levels: dict[str, float]
    crossings: dict[str, dict[str, list[tuple[float, str]]]]
    """By curve and level, for each series: the x at which they meet, and that in words."""
    first_curve: str


@dataclass
class Document:
    title: str
    answer_table: Pivot | None
    """It follows the result's own answer and warnings, and comes before the ``explanation``."""
    explanation: list[str]
    pivots: list[Pivot]
    figures: list[Chart]
    assumptions: dict[str, str]
    explorer: Explorer | None = None

    @property
    def summary_charts(self) -> list[Chart]:
        return [chart for chart in self.figures if not chart.full_only]

    def charts(self, full: bool) -> list[Chart]:
        return self.summary_charts + [chart for chart in self.figures if chart.full_only and full]


def label(value: Any) -> str:
    """A row's or column's label. Years have no thousands separator; quotas do."""
    if pd.isna(value):
        return ""
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def provenance(settings: dict[str, Any], run: dict[str, Any]) -> dict[str, str]:
    rows = {"Source": settings["source"]} if settings["source"] else {}
    for key, source in run["inputs"].items():
        rows[f"Input: {key}"] = f"{source['name']} (SHA-256 {source['sha256']})"
        if "columns" in source:
            rows[f"How {key} was read"] = _how_read(source)
    return rows | {
        "Run": f"{run['created']}, on {run['device']}, with seed {run['seed']}",
        "Software": ", ".join(f"{name} {version}" for name, version in run["versions"].items()),
        "To repeat it": "fisheries-jax model=run.json, with the run.json beside this file",
    }


def _how_read(source: dict[str, Any]) -> str:
    units, unused = source["units"], source["unused"]
    parts = "; ".join(
        f"{part}: {header!r}" + (f" ({units[part]})" if part in units else "")
        for part, header in source["columns"].items()
    )
    sentences = [f"Used {source['rows_used']:,} of {source['rows']:,} rows. Columns for {parts}."]
    if unused:
        more = f" and {len(unused) - 30:,} more" if unused[30:] else ""
        sentences.append(f"Not used: {', '.join(unused[:30])}{more}.")
    return " ".join([*sentences, *source["notes"]])
