"""Months, and the days of a year of 365, as people write them. Errors give the cause alone."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fisheries_jax.toolkit.errors import InputError, require

# Not calendar.month_name, which follows the locale.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
DAYS = [f"{m:02}-{d:02}" for m, days in enumerate(MONTH_DAYS, 1) for d in range(1, days + 1)]
"""``MM-DD`` of each day, from 1 January."""

_FORMS = (
    # A spreadsheet adds a year, and a time, to whatever looks like a date.
    re.compile(r"(?P<year>\d{4}-)?(?P<month>\d\d?)-(?P<day>\d\d?)(?:[ T]00:00:00)?"),
    re.compile(r"(?P<day>\d\d?)[ -]+(?P<month>[A-Za-z]+\.?)"),
    # Not Mar-15, which is how a spreadsheet shows March 2015.
    re.compile(r"(?P<month>[A-Za-z]+\.?) +(?P<day>\d\d?)"),
)


def month_number(text: str) -> int | None:
    """From 1 to 12, for that number or for three or more letters of the English name."""
    if text.isdecimal():
        return int(text) if len(text) <= 2 and 1 <= int(text) <= 12 else None
    start = text.removesuffix(".").capitalize()
    named = [n for n, name in enumerate(MONTHS, 1) if len(start) > 2 and name.startswith(start)]
    return named[0] if named else None


def has_year(text: str) -> bool:
    match = _FORMS[0].fullmatch(text.strip())
    return bool(match and match["year"])


def day_of_year(text: str) -> int:
    """From 0, for ``03-15``, ``3-15``, ``15 March``, ``15-Mar`` or ``March 15``."""
    for form in _FORMS:
        if match := form.fullmatch(text.strip()):
            label = f"{month_number(match['month']) or 0:02}-{int(match['day']):02}"
            require(label != "02-29", "the model's year has no leap day")
            if label in DAYS:
                return DAYS.index(label)
    raise InputError("is not a date. Write month-day, as in 03-15, or 15 March")


def day_setting(key: str, text: str) -> int:
    """`day_of_year` of a setting, which an error names."""
    try:
        return day_of_year(text)
    except InputError as error:
        raise InputError(f"{key}={text}: {error}.") from None


def day_in_words(label: str, *, short: bool = False) -> str:
    """``03-15`` as 15 March, or 15 Mar."""
    return f"{int(label[3:])} {MONTHS[int(label[:2]) - 1][: 3 if short else None]}"


@dataclass(frozen=True)
class Calendar:
    """A run of days, which may cross New Year. Day 1 falls on the `day_of_year` ``start``."""

    start: int = 0
    days: int = len(DAYS)

    @property
    def numbers(self) -> np.ndarray:
        return np.arange(1, self.days + 1)

    def day(self, text: str) -> int:
        """Above ``days`` for a date outside the run."""
        return (day_of_year(text) - self.start) % len(DAYS) + 1

    def labels(self, days: Any) -> Any:
        """``MM-DD`` of each day."""
        return np.array(DAYS, object)[(np.asarray(days, int) - 1 + self.start) % len(DAYS)]

    def name(self, day: Any, *, short: bool = False) -> str:
        """In words, from a day's number or its label."""
        return day_in_words(day if isinstance(day, str) else self.labels(day), short=short)

    def span(self, opens: Any, closes: Any, *, short: bool = False) -> str:
        return f"{self.name(opens, short=short)} to {self.name(closes, short=short)}"
