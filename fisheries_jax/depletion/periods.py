"""The column of periods: numbers or dates, put in order and checked for gaps."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import Table
from fisheries_jax.toolkit.tables.days import read_date
from fisheries_jax.toolkit.tables.words import words

_NUMBERED = re.compile(r"(?:[^\W\d_]+[ ._]?)?(\d{1,7})(?:[.,]0+)?")
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")
_YEAR_LENGTHS = (12, 52, 53, 365, 366)
_NOUNS = ("day", "week", "month")
_GAP = "Give every period a row, with a catch and effort of 0 if it was closed"


@dataclass
class Periods:
    """A place counts from 0, and may lie beyond the last row."""

    first: int
    count: int
    noun: str = "period"
    days: np.ndarray | None = None
    """Since 1970, if the file has dates."""
    year_length: int | None = None
    """If the file's numbers start again from 1."""

    @property
    def numbers(self) -> np.ndarray:
        return self.first + np.arange(self.count)

    def date(self, place: int) -> str | None:
        if self.days is None or (place >= self.count and self.noun == "month"):
            return None
        day = self.days[place] if place < self.count else self.days[0] + place * self._step
        return (date(1970, 1, 1) + timedelta(int(day))).isoformat()

    def name(self, place: int) -> str:
        number, also = self.first + int(place), self.date(int(place))
        if self.year_length and number > self.year_length:
            also = f"{self.noun} {number - self.year_length} of the new year"
        return f"{self.noun} {number}" + (f" ({also})" if also else "")

    def listed(self, places: Any) -> str:
        numbers = self.first + np.asarray(places, int)
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        spans = [f"{run[0]} to {run[-1]}" if run.size > 1 else f"{run[0]}" for run in runs]
        shown = ", ".join(spans[:8]) + (" and others" if spans[8:] else "")
        return f"{self.noun}{'s' * (numbers.size > 1)} {shown}"

    def place(self, key: str, value: Any) -> int:
        """Of a period that a setting names, by its number or its date."""
        dates = [self.date(place) for place in range(self.count)]
        if self.days is not None and str(value) in dates:
            return dates.index(str(value))
        if type(value) in (int, float):
            number = value + (self.year_length or 0) * (1 <= value < self.first)
            if number in self.numbers:
                return int(number) - self.first
        by_date = f", or their dates from {dates[0]} to {dates[-1]}" if dates[0] else ""
        raise InputError(
            f"{key}: {value!r} is not in the data, which have "
            f"{self.listed(range(self.count))}{by_date}."
        )

    @property
    def _step(self) -> int:
        return 0 if self.days is None else int(self.days[1] - self.days[0])


def read_periods(table: Table) -> tuple[Periods, np.ndarray]:
    """And the rows, in their order."""
    labels = [_MIDNIGHT.sub("", label) for label in table.text("period")]
    if any(day is not None for day in read_date(labels[0])):
        return _dated(table, labels)
    found = [_NUMBERED.fullmatch(label) for label in labels]
    table.check("period", [bool(match) for match in found], "must be a whole number or a date")
    numbers = np.array([int(match[1]) for match in found if match])
    table.check_unique("period", numbers)
    said = words(table.headers["period"])
    noun = next((noun for noun in _NOUNS if noun in said), "period")
    year_length = None
    breaks = np.flatnonzero(np.diff(numbers) != 1)
    if breaks.size == 1 and numbers[breaks[0]] in _YEAR_LENGTHS and numbers[breaks[0] + 1] == 1:
        year_length = int(numbers[breaks[0]])
        numbers = numbers[0] + np.arange(numbers.size)
        table.warn(
            f"{table.name}: {noun} 1 follows {noun} {year_length}, so the season is taken to cross "
            f"New Year. The results count on from {year_length + 1}."
        )
    order = np.argsort(numbers)
    for gap in np.flatnonzero(np.diff(numbers[order]) > 1)[:1]:
        table.refuse(order[gap + 1], "period", f"follows {numbers[order[gap]]}. {_GAP}")
    return Periods(int(numbers.min()), numbers.size, noun, year_length=year_length), order


def _dated(table: Table, labels: list[str]) -> tuple[Periods, np.ndarray]:
    read = np.array([read_date(label) for label in labels], float).T
    # Day first or month first: whichever reads the most cells, and then leaves no gap.
    unread = np.isnan(read).sum(axis=1)
    table.check("period", ~np.isnan(read[unread.argmin()]), "is not a date like the others")
    readings = sorted(np.unique(read[unread == 0].astype(int), axis=0), key=np.ptp)
    even = [days for days in readings if not _gaps(np.sort(days)).size]
    require(
        len(even) < 2,
        f"{table.name}: the dates in {table.headers['period']!r} could have the day or the month "
        "first. Write them as year-month-day.",
    )
    days = (even or readings)[0]
    table.check_unique("period", days)
    order = np.argsort(days)
    step = int(np.diff(days[order]).min())
    for gap in _gaps(days[order])[:1]:
        apart = days[order[gap + 1]] - days[order[gap]]
        cause = f"is {apart} days after {labels[order[gap]]}, and other rows are {step} apart"
        table.refuse(order[gap + 1], "period", f"{cause}. {_GAP}")
    is_monthly = 28 <= step <= 31 and (step > 28 or np.ptp(np.diff(days[order])) > 0)
    noun = "month" if is_monthly else {1: "day", 7: "week"}.get(step, "period")
    table.note(f"The dates are numbered from 1, which is {labels[order[0]]}.")
    return Periods(1, days.size, noun, days[order]), order


def _gaps(days: np.ndarray) -> np.ndarray:
    steps = np.diff(days)
    return np.flatnonzero(steps > (31 if 28 <= steps.min() <= 31 else steps.min()))
