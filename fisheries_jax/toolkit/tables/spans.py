"""Cells that stand for a span: a fishing year, a class of lengths, a plus group."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from fisheries_jax.toolkit.tables.cells import Cell
from fisheries_jax.toolkit.tables.header import as_text

_YEAR = r"(1[89]\d\d|2[01]\d\d)"
_PLAIN_YEAR = re.compile(rf"{_YEAR}(?:\.0+)?\*?", re.ASCII)
_FISHING_YEAR = re.compile(rf"(?:FY ?)?{_YEAR} ?[-–—/_.] ?(\d{{1,4}})\*?|FY ?{_YEAR}", re.ASCII)
_REMARK = re.compile(r" ?(\(\D*\)|[*†]+)$")
_SHORT_YEARS = re.compile(r"(\d\d)[-–/](\d\d)", re.ASCII)
_DATE = re.compile(
    rf"{_YEAR}[-/]\d\d?[-/]\d\d?(?:[ T]00:00(?::00)?)?|\d\d?[-/.]\d\d?[-/.]{_YEAR}", re.ASCII
)
_NUMBER = r"(\d{1,9}(?:[.,]\d+)?)"
_RANGE = re.compile(
    rf"[\[(](\d{{1,9}}(?:\.\d+)?) ?[,;] ?(\d{{1,9}}(?:\.\d+)?)[\])]"
    rf"|{_NUMBER} ?(?:[-–—]|to|a|à|bis) ?<? ?{_NUMBER}"
)
_MORE = r"\+|\+ ?(?:gp|group)|plus|(?:and|or|&) (?:over|older|more|above|up)|[yo] m[aá]s|et plus"
_OPEN = re.compile(
    rf"(\+|>=|≥|>|<=|≤|<) ?{_NUMBER}|{_NUMBER} ?(?:{_MORE}|(?<!\d{{3}})p)", re.IGNORECASE
)
# The X is what R puts before a header that starts with a digit.
_STEM = re.compile(r"(?:X(?=\d)|([^\d<>≥≤]*[^\W\d_][)\]]?)[ _.]*)?([<>≥≤]?=?\d.*)", re.DOTALL)


class Year(NamedTuple):
    year: int
    form: str
    """``plain``, ``fishing`` (named by the year in which it starts) or ``date``."""


class Span(NamedTuple):
    low: float | None
    high: float | None
    above: bool = False
    """Whether it was written as over its lower limit."""


@lru_cache(maxsize=4096)
def year_of(cell: Cell) -> Year | None:
    text = as_text(cell)
    if match := _PLAIN_YEAR.fullmatch(text):
        return Year(int(match[1]), "plain")
    if match := _DATE.fullmatch(text):
        return Year(int(match[1] or match[2]), "date")
    if match := _FISHING_YEAR.fullmatch(text):
        first = int(match[1] or match[3])
        # 2001.2 is more likely a time within 2001.
        is_next = str(first + 1).endswith(match[2] or "") and not re.search(r"\.\d\d?$", text)
        return Year(first, "fishing") if is_next else None
    return None


def year_in_column(cell: Cell) -> Year | None:
    """Also the forms that only a header can show to be years: 82/83, 200102 and serial dates."""
    text = as_text(cell)
    if (match := _SHORT_YEARS.fullmatch(text)) and (int(match[1]) + 1) % 100 == int(match[2]):
        return Year(int(match[1]) + (1900 if int(match[1]) >= 50 else 2000), "fishing")
    if re.fullmatch(r"\d{6}|\d{8}", text):
        return year_of(f"{text[:4]}/{text[4:]}")
    return year_of(serial_date(text) or _REMARK.sub("", text[:100]))


def serial_date(text: str) -> str | None:
    """A spreadsheet's number of days, from 1927 to 2064, as year-month-day."""
    if not re.fullmatch(r"[1-5]\d{4}(\.0+)?", text, re.ASCII):
        return None
    return (date(1899, 12, 30) + timedelta(int(text[:5]))).isoformat()


def span_of(cell: Cell) -> Span | None:
    """Of ``20-24``, ``[20,25)``, ``10+``, ``>10`` or ``<20``."""
    text = as_text(cell)
    if match := _RANGE.fullmatch(text):
        low, high = (float(end.replace(",", ".")) for end in match.groups() if end)
        return Span(low, high) if low < high else None
    if match := _OPEN.fullmatch(text):
        sign, limit = match[1] or "+", float((match[2] or match[3]).replace(",", "."))
        return Span(None, limit) if sign[0] in "<≤" else Span(limit, None, sign == ">")
    return None


def is_bare_plus(cell: Cell) -> bool:
    """Of a plus group that does not say where it starts, as in ``+gp``."""
    return bool(re.fullmatch(rf"{_MORE}|older|plus ?(?:gp|group)", as_text(cell), re.IGNORECASE))


def stem_and_label(header: str) -> tuple[str, str] | None:
    """Of a wide table's header, such as ``catch_2001`` or ``Age 10+``."""
    match = _STEM.fullmatch(header[:100])
    if not match:
        return None
    # R turns the header 2001/02 into X2001.02.
    undotted = match[2].replace(".", "/")
    is_year = header[0] == "X" and not year_of(match[2]) and year_of(undotted)
    return match[1] or "", undotted if is_year else match[2]
