"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re

from fisheries_jax.toolkit.tables.cells import Cell, Percent

MISSING = frozenset({"", "na", "n/a", "#n/a", "null", "nan", "<na>"})
MARKS = {"point": ".", "comma": ","}

_SPACERS = " \u00a0\u202f\u2009'’"
# Not NFKC, which would turn 10² into 102.
_TO_ASCII = str.maketrans("０１２３４５６７８９．，％＋－−", "0123456789.,%+--")


def _pattern(mark: str, grouper: str) -> re.Pattern[str]:
    mark = re.escape(mark)
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{grouper}{_SPACERS}])\d{{3}}(?:(?P=by)\d{{3}})*"
    plain = rf"(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{grouped}(?:{mark}\d*)?|{plain})", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("", "", "," + _SPACERS),
    "comma": str.maketrans(",", ".", "." + _SPACERS),
}


def is_missing(cell: Cell) -> bool:
    return cell.casefold() in MISSING if isinstance(cell, str) else math.isnan(cell)


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark (``point``, ``comma``) that makes it a number."""
    if not isinstance(cell, str):
        return dict.fromkeys(MARKS, cell) if math.isfinite(cell) else {}
    cell = cell if cell.isascii() else cell.translate(_TO_ASCII)
    text = cell.removesuffix("%").strip()
    values = {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {
        mark: Percent(value / 100) if cell.endswith("%") else value
        for mark, value in values.items()
        if math.isfinite(value)
    }
