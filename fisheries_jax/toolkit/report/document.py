"""What a method hands the writer to make a report of. All its text is plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from fisheries_jax.toolkit.text import amount

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Format(NamedTuple):
    """How a column's numbers are shown."""

    places: int | None = None
    """Decimal places; None shows an amount of any size, such as a biomass, to four digits."""
    down: bool = False
    """For a limit, which must not be rounded up. It goes with no ``places``."""

    def text(self, value: float) -> str:
        if self.places is None:
            return amount(value, down=self.down)
        return f"{value:z,.{self.places}f}"


@dataclass
class Pivot:
    """A table for people. Its index and columns may each have several levels, and have names."""

    name: str
    """At most 31 characters, as it names a sheet."""
    caption: str
    frame: pd.DataFrame
    number_format: Format | Sequence[Format] = field(default=Format(3))
    """One for all columns, or one for each."""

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

    def figure(self) -> "Figure":
        from fisheries_jax.toolkit.report.style import new_figure

        with new_figure(self.size) as figure:
            self.draw(figure)
        return figure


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
    answer: list[str]
    """Paragraphs, followed by ``answer_table`` and then ``explanation``."""
    answer_table: Pivot | None
    explanation: list[str]
    pivots: list[Pivot]
    summary_charts: list[Chart]
    assumptions: dict[str, str]
    more_charts: list[Chart] = field(default_factory=list)
    explorer: Explorer | None = None

    def charts(self, full: bool) -> list[Chart]:
        return self.summary_charts + (self.more_charts if full else [])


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


def listing(
    name: str, caption: str, rows: pd.DataFrame, keys: list[str], **shown: tuple[str, Format]
) -> Pivot:
    """``shown`` gives the heading and format of each column to keep."""
    frame = rows.set_index(keys)[list(shown)]
    frame.columns = pd.Index([heading for heading, _ in shown.values()])
    frame.index.names = [key.replace("_", " ").capitalize() for key in keys]
    return Pivot(name, caption, frame, [number_format for _, number_format in shown.values()])
