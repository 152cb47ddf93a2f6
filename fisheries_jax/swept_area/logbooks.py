"""Logbooks in the EFLALO format, read a batch at a time into records and their catches."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from fisheries_jax.swept_area.columns import CHOICE
from fisheries_jax.swept_area.gears import GEARS, LARGEST, gear_of
from fisheries_jax.swept_area.grid import rectangle_named
from fisheries_jax.swept_area.inputs import file_sources
from fisheries_jax.swept_area.ping_file import chosen_rows, wanted_labels
from fisheries_jax.swept_area.pings import in_zone
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.vessels import Fleet
from fisheries_jax.toolkit.errors import InputError, require, require_size, suggest
from fisheries_jax.toolkit.result import Reading
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.batch import Batch, Reread
from fisheries_jax.toolkit.tables.batch_numbers import matching, missing_marks
from fisheries_jax.toolkit.tables.clocks import DAY
from fisheries_jax.toolkit.tables.stream import batches
from fisheries_jax.toolkit.tables.times import Habits, TimeReader
from fisheries_jax.toolkit.text import counted

MAX_RECORDS = 5_000_000
MAX_CATCHES = 20_000_000
"""Pairs of a record and a species that it caught."""

_NEEDED = {
    "vessel": "VE_REF",
    "departure date": "FT_DDAT",
    "departure time": "FT_DTIME",
    "landing date": "FT_LDAT",
    "landing time": "FT_LTIME",
}
_OPTIONAL = {
    "catch date": "LE_CDAT",
    "rectangle": "LE_RECT",
    "métier": "LE_MET",
    "kw": "VE_KW",
    "length": "VE_LEN",
}
_AMOUNT = re.compile(r"LE_(KG|EURO)_(.+)")
_TOTALS = ("TOT", "TOTAL")


class Logbooks(NamedTuple):
    records: pl.DataFrame
    """record, vessel, departure, landing, day, rectangle, gear, kw, length, and the totals kg and
    euro. The vessel is null where the trip cannot be told."""
    catches: pl.DataFrame
    """record, species, kg and euro, where either is above 0."""
    species: list[str]
    fleet: Fleet
    chosen_by: set[str]
    """The keys of ``model.rows`` that chose among the records."""
    paths: list[str]
    warnings: list[str]


@dataclass
class _Columns:
    reader: Reader
    wanted: list[str] | None
    parts_needed: int = len(_NEEDED)
    labels: list[str] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    offered: set[str] = field(default_factory=set)

    def likeness(self, labels: Sequence[str]) -> int:
        return len({label.strip().upper() for label in labels} & set(_NEEDED.values()))

    def choose(self, name: str, labels: list[str], sample: list[list[str]]) -> dict[str, int]:
        self.labels, upper = labels, [label.strip().upper() for label in labels]
        absent = [header for header in _NEEDED.values() if header not in upper]
        require(not absent, f"{name} has no column {', '.join(absent)}, as EFLALO logbooks do.")
        amounts = [match for header in upper if (match := _AMOUNT.fullmatch(header))]
        self.offered = {match[2] for match in amounts}
        # A total beside its parts would count them twice.
        species = self.wanted or self.offered.difference(_TOTALS) or self.offered
        parts = _NEEDED | _OPTIONAL | {m[0]: m[0] for m in amounts if m[2] in species}
        for header in parts.values():
            require(upper.count(header) < 2, f"{name} has the column {header} twice.")
        self.places = {part: upper.index(h) for part, h in parts.items() if h in upper}
        self.places |= {CHOICE + key: i for key, i in self.reader.row_places(labels).items()}
        return self.places

    def reading(self, rows: int, rows_used: int, zone: str) -> Reading:
        named = {p: self.labels[i] for p, i in self.places.items() if not _AMOUNT.fullmatch(p)}
        used = set(self.places.values())
        return Reading(
            columns=named,
            units={"departure time": zone, "landing time": zone},
            rows=rows,
            rows_used=rows_used,
            unused=[label for i, label in enumerate(self.labels) if label and i not in used],
            notes=[f"Catches and values are from {counted(len(used) - len(named), 'column')}."],
        )


@dataclass
class _Gatherer:
    settings: Settings
    reader: Reader
    times: TimeReader
    fleet: Fleet = field(default_factory=Fleet)
    records: list[pl.DataFrame] = field(default_factory=list)
    catches: list[pl.DataFrame] = field(default_factory=list)
    species: dict[str, int] = field(default_factory=dict)
    labels_met: set[tuple[str, str]] = field(default_factory=set)
    faults: dict[str, tuple[int, str]] = field(default_factory=dict)
    """By what is wrong: the number of records, and where the first is."""
    count: int = 0

    def add(self, batch: Batch) -> int:
        """Returns the number of records that have a trip."""
        kept = chosen_rows(batch.frame, self.reader, self.labels_met)
        if not kept.all():
            numbers = [batch.row_numbers[row] for row in kept.arg_true()]
            batch = batch._replace(frame=batch.frame.filter(kept), row_numbers=numbers)
        if batch.frame.is_empty():
            return 0
        number = pl.int_range(self.count, self.count + len(batch.frame), dtype=pl.Int32, eager=True)
        self.count += len(number)
        advice = "Run fewer years at a time."
        require_size("Records in model.logbooks", self.count, MAX_RECORDS, advice)
        catches = self._catches(batch, number)
        self.catches.append(catches)
        advice = "Choose some with model.species."
        require_size("Catches of a species", sum(map(len, self.catches)), MAX_CATCHES, advice)
        # Shortened, so that a record's sum cannot overflow.
        mark = pl.struct("species", "kg", "euro").hash() // 2**16
        totals = catches.group_by("record").agg(pl.col("kg", "euro").sum(), mark=mark.sum())
        records = self._records(batch).with_columns(record=number)
        records = records.join(totals, on="record", how="left", maintain_order="left")
        self.records.append(records.with_columns(pl.col("kg", "euro").fill_null(0)))
        return records["vessel"].count()

    def _records(self, batch: Batch) -> pl.DataFrame:
        absent = [part for part in _OPTIONAL if part not in batch.headers]
        frame = batch.frame.with_columns(pl.lit(None, pl.String).alias(part) for part in absent)
        batch = batch._replace(frame=frame)
        vessel = self.fleet.encode(batch)
        departure, landing = (
            self._time(batch, time=f"{end} time", date=f"{end} date")
            for end in ("departure", "landing")
        )
        has_trip = (vessel.is_not_null() & (departure <= landing)).fill_null(False)
        fault = "no vessel, or no readable departure and later landing. Their catch is left over"
        self._note(batch, ~has_trip, fault)
        day = pl.Series([None] * len(frame), dtype=pl.Int64)
        if "catch date" in batch.headers:
            moment = self._time(batch, time="catch date")
            day = in_zone(moment, self.settings.time_zone).dt.epoch("ms") // DAY
        rectangle = rectangle_named(frame["rectangle"])
        for part, values in (("catch date", day), ("rectangle", rectangle)):
            unread = values.is_null() & ~missing_marks(frame[part].cast(pl.String))
            self._note(batch, unread, f"a {part} that could not be read, and was taken as blank")
        first, last = (
            in_zone(end, self.settings.time_zone).dt.epoch("ms") // DAY
            for end in (departure, landing)
        )
        fault = "a catch date outside the trip, which still decides the month and year"
        self._note(batch, has_trip & ((day < first) | (day > last)), fault)
        sizes = {}
        for part, most in LARGEST.items():
            size = self._numbers(batch, part) if self.settings.gear else frame[part].clear(len(day))
            size = size.cast(pl.Float64)
            self._note(batch, size > most, f"a {_OPTIONAL[part]} over {most:,}, taken as blank")
            sizes[part] = size.set(~size.is_between(0, most, "right").fill_null(False), None)
        metiers = frame["métier"].cast(pl.String).fill_null("")
        gears = {metier: gear_of(metier) for metier in metiers.unique()}
        return pl.DataFrame(
            {
                "vessel": vessel.set(~has_trip, None),
                "departure": departure,
                "landing": landing,
                "day": day.cast(pl.Int32),
                "rectangle": rectangle,
                "gear": metiers.replace_strict(gears, return_dtype=pl.String).cast(
                    pl.Enum(list(GEARS))
                ),
                **sizes,
            }
        )

    def _time(self, batch: Batch, **parts: str) -> pl.Series:
        named = batch._replace(headers={role: batch.headers[part] for role, part in parts.items()})
        return self.times.read(named, *(batch.frame[part] for part in parts.values())).values

    def _catches(self, batch: Batch, number: pl.Series) -> pl.DataFrame:
        schema = {"record": pl.Int32, "species": pl.Int32, "kg": pl.Float64, "euro": pl.Float64}
        pieces = [pl.DataFrame(schema=schema)]
        for name in dict.fromkeys(m[2] for p in batch.headers if (m := _AMOUNT.fullmatch(p))):
            amounts = {
                unit: self._numbers(batch, part).fill_null(0) if part in batch.headers else 0.0
                for unit in ("kg", "euro")
                for part in [f"LE_{unit.upper()}_{name}"]
            }
            species = pl.lit(self.species.setdefault(name, len(self.species)), pl.Int32)
            piece = number.to_frame("record").with_columns(species=species, **amounts)
            pieces.append(piece.filter(pl.col("kg") + pl.col("euro") > 0))
        return pl.concat(pieces, rechunk=True)

    def _numbers(self, batch: Batch, part: str) -> pl.Series:
        """Null for a blank. One that cannot be read, or is negative, stops the run."""
        cells, mark = batch.frame[part], self.settings.decimal
        if codes := self.reader.missing:
            cells = cells.set(matching(cells, codes), None)
        if not cells.dtype.is_numeric():
            cells = cells.cast(pl.String)
        values = cells.cast(pl.Float64, strict=False).fill_nan(None)
        wrong = values.is_null() & cells.is_not_null()
        if cells.dtype == pl.String and (wrong.any() or mark == "comma"):
            text = cells.str.strip_chars()
            if mark is None:
                cause = "could have a decimal comma, or thousands. Say which with model.decimal"
                self._refuse(batch, part, text.str.contains(r"^[1-9]\d{0,2},\d{3}$"), cause)
            group = {"point": ",", "comma": r"\."}.get(mark or "")
            if group:
                grouped = text.str.contains(rf"^[1-9]\d{{0,2}}({group}\d{{3}})+(\D\d*)?$")
                text = text.str.replace_all(group, "").zip_with(grouped.fill_null(False), text)
            values = text.str.replace(",", ".").cast(pl.Float64, strict=False).fill_nan(None)
            self._refuse(batch, part, values.is_null() & ~missing_marks(text), "is not a number")
        cause = "must be from 0 to 1e12. If it means unknown, list it in model.missing"
        self._refuse(batch, part, ~values.is_between(0, 1e12), cause)
        return values

    @staticmethod
    def _refuse(batch: Batch, part: str, rows: pl.Series, cause: str) -> None:
        for row in rows.arg_true().head(1):
            cell = str(batch.frame[part][row])[:40]
            where = f"{batch.locate(row)}, column {batch.headers[part]!r}"
            raise InputError(f"{where}: {cell!r} {cause}.")

    def _note(self, batch: Batch, rows: pl.Series, fault: str) -> None:
        if len(places := rows.arg_true()):
            count, first = self.faults.get(fault, (0, batch.locate(places[0])))
            self.faults[fault] = count + len(places), first


def read_logbooks(settings: Settings, reader: Reader) -> Logbooks | None:
    if settings.logbooks is None:
        return None
    habits, earlier = Habits(), len(reader.warnings)
    while True:
        try:
            # The format has the day first, so no date need prove it.
            times = TimeReader(settings.time_zone, settings.day_first, habits)
            return _read(_Gatherer(settings, reader, times))
        except Reread:
            del reader.warnings[earlier:]


def _read(found: _Gatherer) -> Logbooks:
    settings, reader = found.settings, found.reader
    given = settings.species if isinstance(settings.species, list) else [settings.species]
    wanted = [str(name).upper() for name in given if name is not None]
    require(
        len(wanted) < 2 or not set(wanted) & set(_TOTALS),
        "model.species names a total beside other species, which would count them twice.",
    )
    sources, files = file_sources("logbooks", settings.logbooks), []
    for number, source in enumerate(sources, start=1):
        key = "logbooks" if len(sources) == 1 else f"logbooks.{number}"
        files.append(columns := _Columns(reader, wanted))
        rows = used = 0
        for batch in batches(reader, key, source, columns):
            progress.step(f"Reading logbooks: {found.count:,} records so far")
            rows, used = rows + len(batch.frame), used + found.add(batch)
        reader.note_reading(key, columns.reading(rows, used, settings.time_zone))
    offered = sorted(set().union(*(file.offered for file in files)))
    for name in (name for name in wanted if name not in offered):
        advice = suggest(name, offered) if offered else ""
        raise InputError(f"model.species: the logbooks have no LE_KG_{name}. {advice}".rstrip())
    chosen_by = {key for key in reader.rows if any(CHOICE + key in f.places for f in files)}
    for key, labels in wanted_labels(reader).items():
        if key in chosen_by:
            everywhere = all(CHOICE + key in file.places for file in files)
            require(everywhere, f"model.rows.{key}: only some files of logbooks have that column.")
            for label in labels:
                met = (key, label) in found.labels_met
                require(met, f"model.rows.{key}: the logbooks have no {label!r}.")
    warnings = [
        f"{counted(count, 'logbook record')} had {fault}. The first is {first}."
        for fault, (count, first) in found.faults.items()
    ]
    require(
        any(records["vessel"].count() for records in found.records),
        " ".join(["model.logbooks holds no trip.", *warnings]),
    )
    records = pl.concat(found.records, rechunk=True)
    return Logbooks(
        records.drop("mark"),
        pl.concat(found.catches, rechunk=True),
        list(found.species),
        found.fleet,
        chosen_by & set(wanted_labels(reader)),
        [source for source in sources if isinstance(source, str)],
        warnings + _repeats(records),
    )


def _repeats(records: pl.DataFrame) -> list[str]:
    """Two hauls can be alike, so none is dropped. Files that overlap would double the catch."""
    same = pl.struct("vessel", "departure", "day", "rectangle", "gear", "mark").hash()
    again = pl.col("vessel").is_not_null() & (pl.col("kg") > 0) & ~same.is_first_distinct()
    kg = records.select(pl.col("kg").filter(again)).to_series().to_numpy()
    if not kg.size:
        return []
    return [
        f"{counted(kg.size, 'logbook record')}, with {kg.sum() / records['kg'].sum():.1%} of the "
        "catch, had the same trip, date, rectangle and catch as another. All were counted: check "
        "that no record or file is given twice."
    ]
