"""From tidy tables to a report's tables, with each column's label and format declared once."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from fisheries_jax.toolkit.report.document import Pivot
from fisheries_jax.toolkit.text import AMOUNT, Format, in_words


class Headings(dict[str, str | Format | tuple[str, Format]]):
    """By column: its label with any unit, or its format, or both.

    Where they are not given, the label is the column's name in words and the format is an amount.
    The ends of an interval, ``x_low`` and ``x_high``, follow ``x``.
    """

    def of(self, column: str) -> tuple[str, Format]:
        stem, _, end = column.rpartition("_")
        if column not in self and stem and end in ("low", "high"):
            label, shown = self.of(stem)
            return f"{label}: {end}", shown
        declared = self.get(column, AMOUNT)
        if isinstance(declared, Format):
            return in_words(column), declared
        return (declared, AMOUNT) if isinstance(declared, str) else declared

    def listing(
        self, name: str, caption: str, rows: pd.DataFrame, by: Sequence[str], *shown: str
    ) -> Pivot:
        """Rows labelled ``by`` some columns. With none ``shown``, all that are not blank."""
        frame = rows.set_index(list(by))
        kept = list(shown) or [c for c in frame if self.of(c)[1].missing or frame[c].notna().any()]
        frame = frame[kept].set_axis([self.of(column)[0] for column in kept], axis=1)
        return self._pivot(name, caption, frame, [self.of(column)[1] for column in kept])

    def crossed(
        self,
        name: str,
        caption: str,
        rows: pd.DataFrame,
        down: Any,
        across: Any,
        values: str,
        shown: Format | None = None,
    ) -> Pivot:
        """One column's values, with other columns' labels ``down`` the side and ``across``."""
        frame = rows.pivot(index=down, columns=across, values=values)
        return self._pivot(name, caption, frame, [shown or self.of(values)[1]] * frame.shape[1])

    def _pivot(self, name: str, caption: str, frame: pd.DataFrame, formats: list[Format]) -> Pivot:
        frame = frame.rename_axis([self.of(key)[0] for key in frame.index.names])
        for column, shown in zip(frame.columns, formats, strict=True):
            if shown.missing:
                cells = frame[column]
                frame[column] = cells.astype(object).where(cells.notna(), shown.missing)
        return Pivot(name, caption, frame, formats)
