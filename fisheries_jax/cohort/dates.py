"""Dates within a cohort's life, which may cross New Year. There is no leap day."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from fisheries_jax.errors import InputError, require
from fisheries_jax.wording import MONTHS

_DATES = [date(2001, 1, 1) + timedelta(day) for day in range(365)]
_LABELS = np.array([f"{day:%m-%d}" for day in _DATES], dtype=object)
# A spreadsheet adds a year, and a time, to whatever looks like a date.
_NUMERIC = re.compile(r"(?P<year>\d{4}-)?(?P<month>\d\d?)-(?P<day>\d\d?)(?:[ T]00:00:00)?")
_NAMED = re.compile(r"(?P<day>\d\d?)[ -](?P<month>[A-Za-z]{3,})")


def has_year(text: str) -> bool:
    match = _NUMERIC.fullmatch(text.strip())
    return bool(match and match["year"])


def day_of_year(text: str) -> int:
    """From 0, for ``03-15``, ``15 March`` or ``15-Mar``. An error gives the cause alone."""
    month = day = 0
    if match := _NUMERIC.fullmatch(text.strip()):
        month, day = int(match["month"]), int(match["day"])
    elif match := _NAMED.fullmatch(text.strip()):
        named = [name.startswith(match["month"].capitalize()) for name in MONTHS]
        month, day = named.index(True) + 1 if any(named) else 0, int(match["day"])
    require((month, day) != (2, 29), "the model's year has no leap day")
    try:
        return _DATES.index(date(2001, month, day))
    except ValueError:
        raise InputError("is not a date. Write month-day, as in 03-15, or 15 March") from None


@dataclass(frozen=True)
class Life:
    """Day 1 falls on the day of the year ``start``, counted from 0."""

    start: int
    days: int

    def day(self, text: str) -> int:
        day = (day_of_year(text) - self.start) % 365 + 1
        require(day <= self.days, f"is outside the cohort's life, {self}")
        return day

    def labels(self, days: Any) -> np.ndarray:
        """``MM-DD`` of each day."""
        return _LABELS[(np.asarray(days, int) - 1 + self.start) % 365]

    def name(self, day: Any, letters: int | None = None) -> str:
        found = _DATES[(int(day) - 1 + self.start) % 365]
        return f"{found.day} {MONTHS[found.month - 1][:letters]}"

    def span(self, opens: Any, closes: Any, *, short: bool = False) -> str:
        letters = 3 if short else None
        return f"{self.name(opens, letters)} to {self.name(closes, letters)}"

    def __str__(self) -> str:
        return f"{self.span(1, self.days)} (model.start, model.days)"
