"""Dates and times as people and loggers write them, as milliseconds since 1970 in UTC."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import polars as pl

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import zones
from fisheries_jax.toolkit.tables.batch import Batch, Reread
from fisheries_jax.toolkit.tables.batch_numbers import Parsed, missing_marks
from fisheries_jax.toolkit.tables.clocks import (
    DAY,
    Form,
    Stamp,
    as_numbers,
    form_of,
    read_clocks,
    read_moments,
    read_stamps,
    stamp_of,
    time_of_day,
)
from fisheries_jax.toolkit.tables.days import DATE_SHAPE, days_since_1970, has_short_year, read_date

# A year outside these is a logger's placeholder or a slip.
EARLIEST, LATEST = (DAY * days_since_1970(year, 1, 1) for year in (1950, 2100))

Kind = Literal["moment", "date", "clock", "number"]
"""A number may be a time of day, or one of Excel's days."""

_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d:\d\d")
_DATE_AND_CLOCK = (
    r"^(?P<date>.*?[\d日일]\.?),?"
    r"(?P<clock>(?:[Tt_:]|\s+)\d\d?[:h]\d\d.*|[Tt]\d{4}.*|\s+\d\d?\.\d\d\.\d\d(?:[.\s].*)?)?$"
)
_COMPACT_CLOCK = r"^(\d{8}|\d+[-/.]\w+[-/.]\d+)[ _-]+(\d\d?)\.?(\d\d)(\d\d)?(\s*[A-Z]*)$"
# The dates that Excel, Access, R, Python and pandas put in front of a bare time of day.
_NO_DATE = r"^((1899-12-3[01]|(1900|1904|1970)-01-01|3[01]/12/1899|12/3[01]/1899)[ T]|0 days )"
_BARE_CLOCK = r"^(\d\d?[:h]\d\d|\d\d?\.\d\d\.\d\d$|\d{4}(\d\d)? ?[A-Z]+$)"
# Rarer layouts, each with its plain one. Only cells that could not be read come to these.
_RESPELLINGS = {
    r"^'|\s+\([A-Za-z ]+\)$|\s*(?:hrs?|hs|Uhr)\.?$": "",
    r"(\d)(?:st|nd|rd|th)\b": "${1}",
    r"^\w{3} (\w{3} +\d\d?) (\d\d:.*) (\d{4})$": "${1} ${3} ${2}",
    r"^(\d\d?:[\d:]+(?: ?[A-Z]{1,4})?),? (.{6,}\d)$": "${2} ${1}",
    r"^(\d\d?)(\d\d)((?:19|20)\d\d)( |$)": "${1}/${2}/${3}${4}",
    r"^(\d+[-/.]\d+[-/.]\d+) ?- ?(\d\d?[:.]\d\d)": "${1} ${2}",
    r"(\d\d?)[時时시] ?(\d\d)[分분] ?(?:(\d\d)[秒초])?": " ${1}:${2}${3}",
    r"(:\d\d:\d\d):(\d{3})": "${1}.${2}",
    r" (\d\d?)(?:h| ?([AP]M))$": " ${1}:00${2}",
}
_MINUTE = 60_000
# Of a batch's rows. Fewer may be slips.
_MANY = 0.1


def kind_of(cells: list[str]) -> Kind | None:
    """What most of a column's first cells are, if they are of time at all."""
    kinds = Counter(map(_kind, cells))
    if "moment" in kinds:
        kinds["moment"] += kinds.pop("date", 0)
    return max(kinds, key=kinds.__getitem__, default=None)


def _kind(cell: str) -> Kind | None:
    if re.match(_BARE_CLOCK, re.sub(_NO_DATE, "", cell)):
        return "clock"
    if re.fullmatch(r"[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?", cell):
        number = float(cell.replace(",", "."))
        if number <= 240_000:
            return "number"
        return "date" if 19_500_000 < number < 21_000_000 else "moment" if number > 3e8 else None
    cell = cell[:80]
    for rare, plain in _RESPELLINGS.items():
        cell = re.sub(rare, plain.replace("${", r"\g<").replace("}", ">"), cell)
    found = re.match(_DATE_AND_CLOCK, re.sub(_COMPACT_CLOCK, r"\1 \2:\3\4", cell))
    if not found or read_date(found["date"]) == (None, None):
        return None
    return (
        "date"
        if re.match(r"$|\D*00?[:.]?00([:.]?00(\.0+)?)?(?![:.]?\d)", found["clock"] or "")
        else "moment"
    )


def _respelt(text: pl.Series) -> pl.Series:
    text = text.str.strip_chars()
    for rare, plain in _RESPELLINGS.items():
        text = text.str.replace_all(rare, plain)
    return text


def _coded(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The distinct cells in order, and each row's place among them."""
    text = text.fill_null("")
    distinct = text.unique(maintain_order=True)
    return distinct, text.cast(pl.Enum(distinct)).to_physical()


@dataclass
class Habits:
    """How the files have been seen to write their times. It outlasts a `Reread`."""

    month_first: bool = False
    forms: dict[str, Form] = field(default_factory=dict)
    """By file, where the time of day is a number."""
    stamps: dict[str, Stamp] = field(default_factory=dict)
    """By file, where the whole time is."""


@dataclass
class TimeReader:
    """Reads the times of a study's files, which must all put day and month in the same order."""

    time_zone: str
    """Of the times that state none, under a header that states none."""
    day_first: bool | None
    """The user's word. Without it, the first date that can be read only one way decides."""
    habits: Habits = field(default_factory=Habits)
    stated_zones: set[bool] = field(default_factory=set)
    """Whether times have come with a zone of their own, without one, or both."""
    short_years: bool = False
    """Whether a date such as 20/06/19 was read, whose year might also be its first number."""
    short_stamps: bool = False
    """Whether a time such as 1906201405 was read as starting with its year."""
    latest_number: int = 0
    """The last of the times that were written as one number."""
    has_clock: bool = False
    """Whether any time is not written as midnight."""
    _stamps_read: dict[str, tuple[int, ...]] = field(default_factory=dict)
    _ambiguous: str | None = None
    _proof: dict[bool, str] = field(default_factory=dict)

    def read(self, batch: Batch, cells: pl.Series, dates: pl.Series | None = None) -> Parsed:
        """A cell that is only a time of day takes its date from ``dates``."""
        if dates is None or self._are_whole(cells):
            parts, missing = self._moments(batch, cells), None
        else:
            parts, missing = self._joined(batch, cells, dates)
        if missing is None:
            missing = parts["clock"].is_null()
            if missing.any():
                missing &= missing_marks(cells.cast(pl.String))
        parts = parts.with_columns(
            pl.when(pl.col("clock").is_between(EARLIEST + DAY, LATEST - DAY)).then("clock")
        )
        zone = self.header_zone(batch)
        stated = parts["offset"].filter(parts["clock"].is_not_null()).is_not_null()
        if len(stated):
            self.stated_zones |= {own or zone is not None for own in (stated.any(), stated.all())}
        self.has_clock = self.has_clock or bool((parts["clock"] % DAY != 0).any())
        local = zones.to_utc(pl.col("clock"), self.time_zone if zone is None else zone)
        utc = pl.coalesce(pl.col("clock") - pl.col("offset"), local)
        return Parsed(parts.select(utc).to_series(), missing)

    def header_zone(self, batch: Batch) -> zones.Zone | None:
        headers = [batch.headers[part] for part in ("time", "date") if part in batch.headers]
        stated = {zones.header_zone(header, self.time_zone) for header in headers} - {None}
        require(
            len(stated) < 2,
            f"{batch.name}: {' and '.join(map(repr, headers))} are in different time zones. Name "
            "a pair that belong together with model.columns.time and model.columns.date.",
        )
        return next(iter(stated), None)

    def finish(self) -> None:
        """Refuse to have guessed."""
        require(
            self._ambiguous is None or self.day_first is not None or self._proof,
            f"{self._ambiguous} could have the day or the month first, and no other date settles "
            "it. Say which with model.day_first=true or model.day_first=false.",
        )

    @staticmethod
    def _are_whole(cells: pl.Series) -> bool:
        return cells.dtype == pl.Datetime and not (cells.dt.year() <= 1970).any()

    def _moments(
        self, batch: Batch, cells: pl.Series, rows: pl.Series | None = None
    ) -> pl.DataFrame:
        """The reading of the clock, and its offset from UTC where one is stated.

        ``rows`` is the batch's column, if ``cells`` are only its distinct values.
        """
        if isinstance(cells.dtype, pl.Datetime):
            offset = 0 if cells.dtype.time_zone else None
            return pl.select(clock=cells.dt.epoch("ms"), offset=pl.lit(offset, pl.Int64))
        text = cells.cast(pl.String)
        column = text if rows is None else rows
        if iso := _ISO.fullmatch(text[0] or ""):
            layout = f"%Y-%m-%d{iso[1]}%H:%M:%S"
            stamps = text.str.to_datetime(layout, time_unit="ms", strict=False, cache=False)
            clock = stamps.dt.epoch("ms")
            parts = pl.select(
                clock=pl.when(clock >= EARLIEST).then(clock), offset=pl.lit(None, pl.Int64)
            )
        elif as_numbers(text.head(20)).count():
            parts = self._from_numbers(batch, text)
        else:
            # Most dates are ten characters long, and cutting there is far quicker than a search.
            parts = self._combine(batch, column, text.str.slice(0, 10), text.str.slice(10))
        search = partial(self._search, batch, column)
        numbers = partial(self._from_numbers, batch)
        for read in (numbers, search, lambda rest: search(_respelt(rest))):
            if len(unread := (parts["clock"].is_null() & text.is_not_null()).arg_true()):
                rest = read(text.gather(unread))
                parts = pl.DataFrame(part.scatter(unread, rest[part.name]) for part in parts)
        return parts

    def _short_year_clocks(self, batch: Batch, text: pl.Series) -> pl.DataFrame | None:
        """As `read_stamps`, if the file's numbers so far start with a year of two digits."""
        name, stamps = batch.name, self.habits.stamps
        is_count = re.search("(?i)epoch|unix|posix|1970", batch.headers.get("time", ""))
        if is_count or stamps.get(name) == Stamp.COUNT:
            return None
        found = read_stamps(text)
        if not found["fits"].any():
            return None
        # On the hour, 2001050600 would also be midnight on 6 May 2001.
        timed = found["full"].count() * (found["full"] % DAY != 0).any()
        counts = int(found["fits"].sum()), timed, found["short"].count()
        before = self._stamps_read.get(name, (0, 0, 0))
        self._stamps_read[name] = totals = tuple(map(sum, zip(before, counts, strict=True)))
        stamp = stamp_of(*totals)
        if stamp > stamps.setdefault(name, stamp):
            stamps[name] = stamp
            raise Reread
        return found if stamps[name] == Stamp.SHORT_YEAR else None

    def _from_numbers(self, batch: Batch, text: pl.Series) -> pl.DataFrame:
        parts = read_moments(as_numbers(text))
        if (found := self._short_year_clocks(batch, text)) is not None:
            self.short_stamps = True
            return parts.select(
                clock=pl.when(found["fits"]).then(found["short"]).otherwise("clock"),
                offset=pl.when(~found["fits"]).then("offset"),
            )
        latest: Any = parts["clock"].max()
        self.latest_number = max(self.latest_number, latest or 0)
        return parts

    def _search(self, batch: Batch, text: pl.Series, rest: pl.Series) -> pl.DataFrame:
        rest = rest.str.strip_chars().str.replace(_COMPACT_CLOCK, "${1} ${2}:${3}${4}${5}")
        found = rest.str.extract_groups(_DATE_AND_CLOCK).struct
        return self._combine(batch, text, found["date"], found["clock"].fill_null(""))

    def _joined(
        self, batch: Batch, cells: pl.Series, dates: pl.Series
    ) -> tuple[pl.DataFrame, pl.Series]:
        """As `_moments`, and which rows lack a date or a time."""
        if isinstance(cells.dtype, pl.Duration):
            cells = (cells.dt.total_milliseconds() / DAY).round(10)
        # Each distinct cell is read once.
        distinct, places = _coded(cells.cast(pl.String))
        distinct = distinct.str.strip_chars().str.replace(_NO_DATE, "")
        text, blank = distinct.gather(places), missing_marks(distinct).gather(places)
        clocks = self._times_of_day(batch, distinct, places)
        bare = clocks["time_of_day"].is_not_null()
        whole = pl.DataFrame(schema={"clock": pl.Int64, "offset": pl.Int64}).clear(len(text))
        if not (bare | blank).all():
            whole = self._moments(batch, text.set(bare | blank, None))
            if not bare.any():
                return whole, blank
        dates = dates.cast(pl.String)
        distinct, places = _coded(dates)
        days = self._moments(batch, distinct, dates)[places]
        undated = missing_marks(distinct).gather(places)
        own = days["clock"] % DAY
        # A spreadsheet's date comes with a midnight of its own, and R's with a zone too.
        holds_time = bool((own != 0).any())
        disagree = (own != 0) & ((own - clocks["time_of_day"]).abs() > _MINUTE)
        if disagree.sum() > _MANY * len(text):
            raise InputError(
                f"{batch.locate(disagree.arg_true()[0])}: {batch.headers['date']!r} and "
                f"{batch.headers['time']!r} give different times of day. If the first is right, "
                "name it with model.columns.time; if not, cut it to its date."
            )
        stands_in = blank & (own != 0).fill_null(False)
        joined = days["clock"] - own + clocks["time_of_day"].zip_with(~stands_in, own)
        offset = clocks["offset"].fill_null(days["offset"]) if holds_time else clocks["offset"]
        apart = bare | stands_in
        parts = {
            "clock": joined.zip_with(apart, whole["clock"]),
            "offset": offset.zip_with(apart, whole["offset"]),
        }
        return pl.DataFrame(parts), (blank & ~stands_in) | (bare & undated)

    def _times_of_day(self, batch: Batch, distinct: pl.Series, places: pl.Series) -> pl.DataFrame:
        """With any offset, for the rows that have no date of their own."""
        bare = distinct.filter(distinct.str.contains(_BARE_CLOCK)).unique()
        known = read_clocks(" " + bare, self.time_zone).with_columns(pl.col("text").str.slice(1))
        clocks = distinct.to_frame("text").join(known, on="text", how="left", maintain_order="left")
        clocks = clocks[places]
        text, values = clocks["text"], clocks["time_of_day"]
        numbers = as_numbers(distinct).gather(places) if values.has_nulls() else values.clear()
        # Excel's whole days, as in 44378.25, would pass for hours, minutes and seconds.
        are_dates = numbers.count() and numbers.is_between(29_221, 51_136).all()
        if (numbers <= 240_000).any() and not (are_dates and (numbers % 1 > 0).any()):
            values = values.fill_null(
                self._from_form(batch, text, numbers.set(numbers > 240_000, None))
            )
        return clocks.select("offset", time_of_day=values)

    def _from_form(self, batch: Batch, text: pl.Series, numbers: pl.Series) -> pl.Series:
        forms, form = self.habits.forms, form_of(text, numbers)
        if form > forms.setdefault(batch.name, form):
            forms[batch.name] = form
            raise Reread
        values = time_of_day(numbers, forms[batch.name])
        if len(odd := (values.is_null() & numbers.is_not_null()).arg_true()) > 1 + _MANY * len(
            text
        ):
            raise InputError(
                f"{batch.locate(odd[0])}, column {batch.headers['time']!r}: {text[odd[0]]!r} is "
                "not a time of day. Write 06:30, 0630, 063000 or a fraction of a day."
            )
        return values

    def _combine(
        self, batch: Batch, text: pl.Series, dates: pl.Series, clocks: pl.Series
    ) -> pl.DataFrame:
        """Each distinct date, and each distinct time of day, is read once."""
        distinct = dates.drop_nulls().unique(maintain_order=True)
        distinct = distinct.filter(distinct.str.contains(DATE_SHAPE))
        days = pl.Series([self._day(batch, text, cell) for cell in distinct], dtype=pl.Int64)
        known = pl.DataFrame({"date": distinct, "day": days})
        times = read_clocks(clocks.unique(), self.time_zone)
        return (
            pl.DataFrame({"date": dates, "text": clocks})
            .join(known, on="date", how="left", maintain_order="left")
            .join(times, on="text", how="left", maintain_order="left")
            .select(clock=pl.col("day") * DAY + pl.col("time_of_day"), offset="offset")
        )

    def _day(self, batch: Batch, text: pl.Series, cell: str) -> int | None:
        day_first, month_first = read_date(cell)
        if (day_first or month_first) and has_short_year(cell):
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
        use_day_first = not self.habits.month_first if self.day_first is None else self.day_first
        return day_first if use_day_first else month_first

    def _note_order(self, day_first: bool, where: str) -> None:
        self._proof[day_first] = f"{where} has the {'day' if day_first else 'month'} first"
        if len(self._proof) > 1:
            raise InputError(f"{', but '.join(self._proof.values())}. Write all dates one way.")
        require(
            self.day_first in (None, day_first),
            f"{self._proof[day_first]}, but model.day_first={str(self.day_first).lower()}.",
        )
        if self.day_first is None and not day_first and not self.habits.month_first:
            self.habits.month_first = True
            if self._ambiguous:
                raise Reread
