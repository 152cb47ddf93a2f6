"""Dates and times as people and loggers write them, as milliseconds since 1970 in UTC."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

import polars as pl

from fisheries_jax.toolkit.dates import month_number
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.batch_numbers import Parsed, missing_marks
from fisheries_jax.toolkit.tables.stream import Batch

DAY = 86_400_000
_EPOCH = date(1970, 1, 1)
# A year outside these is a logger's placeholder or a slip.
EARLIEST, LATEST = ((date(year, 1, 1) - _EPOCH).days * DAY for year in (1950, 2100))

_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d:\d\d")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?|[a-z]+)[-/. ]+(\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?|[a-z]+)[-/., ]+(\d\d?|[a-z]+)[-/., ]+(\d{4}|\d\d)")
_ALL_SHORT = re.compile(r"\s*\d\d?([-/. ]\d\d?){2}\s*")
_SAS = re.compile(r"(\d\d)([a-z]{3})(\d{4}|\d\d)")
_DATE_AND_CLOCK = r"^(?<date>.*?\d),?(?<clock>(?:[Tt_:]|\s+)\d\d?:\d\d.*|[Tt]\d{6}.*)?$"
_CLOCK = (
    r"(?i)^(?:(?:[T_:]|\s+)(?<hour>\d\d?):?(?<minute>\d\d)(?::?(?<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?<half>[AP])\.?\s?M\.?)?\s*(?<utc>Z|UTC|GMT)?"
    r"\s*(?:(?<sign>[-+])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?)?)?\s*$"
)


class MonthFirst(Exception):
    """A date has shown that the earlier ones were misread. Start again with ``month_first``."""


@dataclass
class TimeReader:
    """Reads the times of a study's files, which must all put day and month in the same order."""

    time_zone: str
    """Of the times that state none."""
    day_first: bool | None
    """The user's word. Without it, the first date that can be read only one way decides."""
    month_first: bool = False
    stated_zones: set[bool] = field(default_factory=set)
    """Whether times have come with a zone of their own, without one, or both."""
    short_years: bool = False
    """Whether a date such as 20/06/19 was read, whose year might also be its first number."""
    _ambiguous: str | None = None
    _proof: dict[bool, str] = field(default_factory=dict)

    def read(self, batch: Batch, cells: pl.Series) -> Parsed:
        if isinstance(cells.dtype, pl.Datetime):
            missing, offset = cells.is_null(), 0 if cells.dtype.time_zone else None
            parts = pl.select(clock=cells.dt.epoch("ms"), offset=pl.lit(offset, pl.Int64))
        else:
            text = cells.cast(pl.String)
            parts = self._from_text(batch, text)
            missing = parts["clock"].is_null()
            if missing.any():
                missing &= missing_marks(text)
        parts = parts.with_columns(
            pl.when(pl.col("clock").is_between(EARLIEST + DAY, LATEST - DAY)).then("clock")
        )
        read = parts["offset"].filter(parts["clock"].is_not_null())
        self.stated_zones |= set(read.is_not_null().unique())
        local = pl.col("clock")
        if self.time_zone != "UTC":
            zoned = local.cast(pl.Datetime("ms")).dt.replace_time_zone(
                self.time_zone, ambiguous="null", non_existent="null"
            )
            local = zoned.dt.epoch("ms")
        utc = pl.coalesce(pl.col("clock") - pl.col("offset"), local)
        return Parsed(parts.select(utc).to_series(), missing)

    def finish(self) -> None:
        """Refuse to have guessed."""
        require(
            self._ambiguous is None or self.day_first is not None or self._proof,
            f"{self._ambiguous} could have the day or the month first, and no other date settles "
            "it. Say which with model.day_first=true or model.day_first=false.",
        )

    def _from_text(self, batch: Batch, text: pl.Series) -> pl.DataFrame:
        """The reading of the clock, and its offset from UTC where one is stated."""
        if iso := _ISO.fullmatch(text[0] or ""):
            layout = f"%Y-%m-%d{iso[1]}%H:%M:%S"
            stamps = text.str.to_datetime(layout, time_unit="ms", strict=False, cache=False)
            clock = stamps.dt.epoch("ms")
            parts = pl.select(
                clock=pl.when(clock >= EARLIEST).then(clock), offset=pl.lit(None, pl.Int64)
            )
        else:
            # Most dates are ten characters long, and cutting there is far quicker than a search.
            parts = self._combine(batch, text, text.str.slice(0, 10), text.str.slice(10))
        if parts["clock"].has_nulls():
            rows = parts["clock"].is_null().arg_true()
            found = text.gather(rows).str.strip_chars().str.extract_groups(_DATE_AND_CLOCK).struct
            rest = self._combine(batch, text, found["date"], found["clock"].fill_null(""))
            parts = pl.DataFrame(column.scatter(rows, rest[column.name]) for column in parts)
        return parts

    def _combine(
        self, batch: Batch, text: pl.Series, dates: pl.Series, clocks: pl.Series
    ) -> pl.DataFrame:
        """Each distinct date, and each distinct time of day, is read once."""
        distinct = dates.drop_nulls().unique(maintain_order=True)
        days = pl.Series([self._day(batch, text, cell) for cell in distinct], dtype=pl.Int64)
        known = pl.DataFrame({"date": distinct, "day": days})
        return (
            pl.DataFrame({"date": dates, "text": clocks})
            .join(known, on="date", how="left", maintain_order="left")
            .join(_read_clocks(clocks.unique()), on="text", how="left", maintain_order="left")
            .select(clock=pl.col("day") * DAY + pl.col("time_of_day"), offset="offset")
        )

    def _day(self, batch: Batch, text: pl.Series, cell: str) -> int | None:
        day_first, month_first = _read_date(cell)
        if (day_first or month_first) and _ALL_SHORT.fullmatch(cell):
            self.short_years = True
        if day_first != month_first:
            is_proof, order = day_first is None or month_first is None, month_first is None
            if order not in self._proof if is_proof else self._ambiguous is None:
                row = text.str.strip_chars().str.starts_with(cell.strip()).arg_max() or 0
                where = f"{batch.locate(row)}: the date {cell.strip()!r}"
                if is_proof:
                    self._note_order(order, where)
                else:
                    self._ambiguous = where
        use_day_first = not self.month_first if self.day_first is None else self.day_first
        return day_first if use_day_first else month_first

    def _note_order(self, day_first: bool, where: str) -> None:
        self._proof[day_first] = f"{where} has the {'day' if day_first else 'month'} first"
        if len(self._proof) > 1:
            raise InputError(f"{', but '.join(self._proof.values())}. Write all dates one way.")
        require(
            self.day_first in (None, day_first),
            f"{self._proof[day_first]}, but model.day_first={str(self.day_first).lower()}.",
        )
        if self.day_first is None and not day_first and not self.month_first:
            if self._ambiguous:
                raise MonthFirst
            self.month_first = True


@lru_cache(maxsize=100_000)
def _read_date(cell: str) -> tuple[int | None, int | None]:
    """Days since 1970, if the day comes first and if the month does."""
    cell = cell.strip().lower()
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
    try:
        return (date(int(year), month_number(month) or 0, int(day)) - _EPOCH).days
    except ValueError:
        return None


def _read_clocks(texts: pl.Series) -> pl.DataFrame:
    """Milliseconds since midnight and the stated offset from UTC, for those that can be read."""

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0)

    half, hour, minute, second = pl.col("half"), *map(number, ("hour", "minute", "second"))
    possible = (minute < 60) & (second < 61) & (number("hours") <= 14) & (number("minutes") < 60)
    seconds = 60 * minute + second
    possible &= pl.when(half.is_null()).then(3600 * hour + seconds <= 86_400).otherwise(hour <= 12)
    afternoon = (half.str.to_uppercase() == "P").cast(pl.Float64)
    seconds += 3600 * pl.coalesce(hour % 12 + 12 * afternoon, hour)
    sign = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    stated = pl.col("sign").is_not_null() | pl.col("utc").is_not_null()
    offset = sign * 60_000 * (60 * number("hours") + number("minutes"))
    texts = texts.filter(texts.str.contains(_CLOCK))
    return (
        texts.str.extract_groups(_CLOCK)
        .struct.unnest()
        .with_columns(text=texts)
        .filter(possible)
        .select(
            "text",
            time_of_day=(1000 * seconds).round().cast(pl.Int64),
            offset=pl.when(stated).then(offset).cast(pl.Int64),
        )
    )
