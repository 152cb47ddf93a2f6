"""Dates with their years, as days since 1970."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

from fisheries_jax.toolkit.dates import month_number

DATE_SHAPE = r"^\s*(?:\d{8}|\d\d\p{L}{3}\d+|(?:\D{0,25}\d{1,4}\D){1,2}\D{0,20}\d{1,4}\D?)\s*$"
"""Every date fits it. It spares `read_date` a column of something else."""

_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?|[a-z]+)[-/. ]+(\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?|[a-z]+)[-/., ]+(\d\d?|[a-z]+)[-/., ]+(\d{4}|\d\d)")
_ALL_SHORT = re.compile(r"\s*\d\d?([-/. ]\d\d?){2}\s*")
_SAS = re.compile(r"(\d\d)([a-z]{3})(\d{4}|\d\d)")
_FILLERS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |\bde |[年月日년월일]")
# How the months start in the other languages of western Europe.
_MONTHS = (
    *("jan|ene|gen", "fe[bv]", "mar|mrz|mrt|maa", "a[pbv]r", "ma[ijg]|may|mei", "jun|juin|giu"),
    *("jul|juil|lug", "a[ug][go]|aou", "se[pt]", "o[ckut]t", "nov", "de[czs]|dic"),
)


def days_since_1970(year: int, month: int, day: int) -> int:
    return (date(year, month, day) - date(1970, 1, 1)).days


def has_short_year(cell: str) -> bool:
    """As in 20/06/19, whose year might also be its first number."""
    return bool(_ALL_SHORT.fullmatch(cell))


@lru_cache(maxsize=100_000)
def read_date(cell: str) -> tuple[int | None, int | None]:
    """Days since 1970, if the day comes first and if the month does."""
    cell = unicodedata.normalize("NFKD", _FILLERS.sub(" ", cell.strip().lower()))
    cell = "".join(letter for letter in cell if not unicodedata.combining(letter)).strip(" .")
    if match := _YEAR_FIRST.fullmatch(cell):
        days = _days(*filter(None, match.groups()))
        return days, days
    if match := _YEAR_LAST.fullmatch(cell) or _SAS.fullmatch(cell):
        first, second, year = match.groups()
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        either = _days(year, second, first), _days(year, first, second)
        if first.isdigit() and second.isdigit():
            return either
        days = either[first.isalpha()]
        return days, days
    return None, None


def _days(year: str, month: str, day: str) -> int | None:
    named = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, month))
    try:
        return days_since_1970(int(year), month_number(month) or next(named, 0), int(day))
    except ValueError:
        return None
