"""Dates within a cohort's life, which may cross New Year."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fisheries_jax.toolkit.dates import DAYS, day_in_words, day_of_year
from fisheries_jax.toolkit.errors import require

_LABELS = np.array(DAYS, dtype=object)


@dataclass(frozen=True)
class Life:
    """Day 1 falls on the day of the year ``start``, counted from 0."""

    start: int
    days: int

    def day(self, text: str) -> int:
        day = (day_of_year(text) - self.start) % len(DAYS) + 1
        require(day <= self.days, f"is outside the cohort's life, {self}")
        return day

    def labels(self, days: Any) -> Any:
        """``MM-DD`` of each day."""
        return _LABELS[(np.asarray(days, int) - 1 + self.start) % len(DAYS)]

    def name(self, day: Any, *, short: bool = False) -> str:
        return day_in_words(self.labels(day), short=short)

    def span(self, opens: Any, closes: Any, *, short: bool = False) -> str:
        return f"{self.name(opens, short=short)} to {self.name(closes, short=short)}"

    def __str__(self) -> str:
        return f"{self.span(1, self.days)} (model.start, model.days)"
