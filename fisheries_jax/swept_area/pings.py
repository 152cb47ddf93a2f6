"""From files of pings to a store of typed rows, with those that lack a value counted."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from fisheries_jax.swept_area.columns import AXES, CHOICE, OTHER_NAME, PingColumns
from fisheries_jax.swept_area.ping_file import PingFile, chosen_rows, wanted_labels
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.store import PARTS, Store
from fisheries_jax.swept_area.vessels import Fleet
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.batch import Batch, Reread
from fisheries_jax.toolkit.tables.batch_numbers import Parsed, small_numbers
from fisheries_jax.toolkit.tables.clocks import DAY
from fisheries_jax.toolkit.tables.stream import batches, read_ahead
from fisheries_jax.toolkit.tables.times import EARLIEST, Habits, TimeReader
from fisheries_jax.toolkit.text import counted

KEY_STEP = 2**43
"""A ping's key is its vessel times this, plus its time: one number sorts several times as fast."""

_LATITUDE, _LONGITUDE = map(pl.col, AXES)
# What receivers send when they have no fix, and where a fleet would be for it to be a position.
NO_FIX = {
    "0° N, 0° E": (
        (_LATITUDE == 0) & (_LONGITUDE == 0),
        (_LATITUDE.abs() < 2) & (_LONGITUDE.abs() < 2),
    ),
    "longitude 181": (_LONGITUDE == 181, _LONGITUDE.is_between(179, 183)),
}
_FORMS = {
    "time": "Write times from 1950 on, as in 2019-06-30 14:05 or 30/06/2019 14:05 +02:00, or name "
    "a column of dates with model.columns.date",
    "latitude": "Write decimal degrees, negative to the south, or as in 35°01.8'N. For 3501.8, "
    "add (ddmm) to the header",
    "longitude": "Write decimal degrees, negative to the west, or as in 74°54.0'W",
    "speed": "Write a number, or set model.derive_speed=true",
}


@dataclass
class Lessons:
    """What one reading of the files has shown, for the next."""

    habits: Habits = field(default_factory=Habits)
    swapped: set[int] = field(default_factory=set)
    """The files, from 1, whose latitudes and longitudes are in each other's columns."""
    speed_unit: str | None = None
    empty_speed: str | None = None
    """The header of a column of speeds that has none."""


@dataclass
class Pings:
    times: TimeReader
    store: Store = field(default_factory=Store)
    """Of key, latitude, longitude and any speed, which is null if missing and -1 if unreadable.

    With ``model.rows``, also of whether a row is chosen; for curved tracks, of the heading.

    The latitude is infinite for an invalid position, and NaN for AIS's 91 and 181.
    """
    fleet: Fleet = field(default_factory=Fleet)
    files: list[PingFile] = field(default_factory=list)
    removed: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    speed_given: dict[bool, str] = field(default_factory=dict)
    """A file that has speeds, under True, or one that has none."""
    blanks: Counter[str] = field(default_factory=Counter)
    unreadable: Counter[str] = field(default_factory=Counter)
    first_unreadable: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By column: where, and the cell."""
    first_off_globe: dict[str, tuple[str, str]] = field(default_factory=dict)
    has_clock: bool = False
    """Whether any time is not midnight."""
    _at_code: Counter[str] = field(default_factory=Counter)
    _near_code: set[str] = field(default_factory=set)

    @property
    def codes(self) -> list[str]:
        """Those of `NO_FIX` that occur, far from every other ping."""
        used = self.rows - self.removed.total()
        return [c for c, n in self._at_code.items() if 0 < n < used and c not in self._near_code]

    def header(self, part: str) -> str:
        headers = (repr(file.headers[part]) for file in self.files if part in file.headers)
        return " or ".join(dict.fromkeys(headers))

    def warnings(self, settings: Settings, lessons: Lessons) -> list[str]:
        # The cell itself is not shown, since it may be a name or a position.
        texts = [
            f"{counted(self.unreadable[column], 'row')} had a {column} that could not be read"
            f"{'' if column == 'speed' else ', and counted as invalid'}. The first is {where}. "
            f"{self._advice(column)}."
            for column, (where, _) in self.first_unreadable.items()
        ]
        if False in self.speed_given and not settings.derive_speed:
            cause = f"The column {lessons.empty_speed} holds no speeds"
            texts.append(
                f"{cause if lessons.empty_speed else 'No speed column was found'}, so speeds are "
                "from successive positions, as with model.derive_speed=true, which understates "
                "them where a vessel turns. If there is another, name it with model.columns.speed."
            )
        if self.times.short_years:
            texts.append(
                "Some dates have three short numbers, as in 20/06/19. The last was taken as the "
                "year, from 1969 to 2068. If the year comes first, write it in full."
            )
        if self.times.short_stamps:
            texts.append(
                f"The numbers in {self.header('time')} were read as year, month, day, hour and "
                "minute: 1906201405 is 14:05 on 20 June 2019. If they count seconds since 1970, "
                "put 'epoch' in the header."
            )
        if self.times.latest_number > 1000 * time.time() + DAY:
            texts.append(
                f"Some numbers in {self.header('time')} give times in the future, when counted "
                "from 1970 or as Excel's days. If they count from another day, as SAS's and "
                "Stata's do, save them as dates."
            )
        if len(self.times.stated_zones) > 1:
            texts.append(
                "Some times state a zone and some do not. The latter were taken to be in "
                f"{settings.time_zone} (model.time_zone)."
            )
        texts += dict.fromkeys(text for file in self.files for text in file.warnings())
        return texts + self.fleet.warnings(self.header("vessel"), self.header(OTHER_NAME))

    def hints(self) -> list[str]:
        """What may explain an empty result."""
        return [
            *(
                f"Every {name} is missing, in the column {self.header(name)}."
                for name, blank in self.blanks.items()
                if blank == self.rows
            ),
            *(
                f"{where}: {cell!r} cannot be read as a {column}. {self._advice(column)}."
                for column, (where, cell) in (self.first_off_globe | self.first_unreadable).items()
            ),
        ]

    def _advice(self, column: str) -> str:
        if column == "time" and self.times.time_zone != "UTC":
            return f"{_FORMS[column]}; a time repeated or skipped as clocks change needs its offset"
        return _FORMS[column]

    def note_codes(self, placed: pl.DataFrame) -> None:
        low, high = placed.select(low=_LONGITUDE.min(), high=_LONGITUDE.max()).row(0)
        if low is not None and (high >= 179 or (low < 2 and high > -2)):
            for code, (at, near) in NO_FIX.items():
                count, others = placed.select(at=at.sum(), near=(near & ~at).any()).row(0)
                self._at_code[code] += count
                self._near_code |= {code} if others else set()


def read_pings(settings: Settings, reader: Reader, sources: list[Any], lessons: Lessons) -> Pings:
    """May add to ``lessons`` and raise `Reread`."""
    pings = Pings(TimeReader(settings.time_zone, settings.day_first, lessons.habits))
    try:
        for number, source in enumerate(sources, start=1):
            key = "pings" if len(sources) == 1 else f"pings.{number}"
            columns = PingColumns(
                settings, reader, settings.derive_speed or bool(lessons.empty_speed)
            )
            file = PingFile(columns, pings.times, lessons.speed_unit, number in lessons.swapped)
            pings.files.append(file)
            for batch in read_ahead(batches(reader, key, source, columns)):
                progress.step(f"Reading pings: {pings.rows:,} so far")
                if len(batch.frame) and len((whole := file.assemble(batch)).frame):
                    _add(pings, file, whole)
            if file.seems_swapped and not file.swapped and may_swap(settings):
                lessons.swapped.add(number)
                raise Reread
            reader.note_reading(key, file.reading())
            if not file.rows:
                empty = f"{reader.sources[key].name} has no rows below its header."
                require(len(sources) > 1, empty)
                reader.warnings.append(empty)
        require(pings.rows, "No file of model.pings has any rows below its header.")
        # TACSAT has the day first, so no date need prove it.
        if not all(file.is_tacsat for file in pings.files if file.rows):
            pings.times.finish()
        _check_choice(pings, reader)
        if pings.blanks["speed"] == pings.rows:
            lessons.empty_speed = pings.header("speed")
            raise Reread
    except BaseException:
        pings.store.close()
        raise
    return pings


def _check_choice(pings: Pings, reader: Reader) -> None:
    for key, labels in wanted_labels(reader).items():
        if header := pings.header(CHOICE + key):
            for file in (file for file in pings.files if file.rows):
                require(
                    CHOICE + key in file.headers,
                    f"model.rows.{key}: only some files of pings have the column {header}.",
                )
            for label in labels:
                require(
                    any((key, label) in file.labels_met for file in pings.files),
                    f"model.rows.{key}: the pings' column {header} has no {label!r}.",
                )


def may_swap(settings: Settings) -> bool:
    """Not against the user's word."""
    return not (settings.columns.latitude and settings.columns.longitude)


def _add(pings: Pings, file: PingFile, batch: Batch) -> None:
    pings.speed_given.setdefault("speed" in batch.headers, batch.name)
    require(
        len(pings.speed_given) == 1,
        f"{pings.speed_given.get(True)} has a speed column and {pings.speed_given.get(False)} has "
        "none. Give it the same header in both, or set model.derive_speed=true.",
    )
    vessel = pings.fleet.encode(batch)
    file.watch(batch.frame, vessel)
    if OTHER_NAME in batch.headers:
        pings.fleet.note_other_names(batch, vessel, batch.frame[OTHER_NAME])
    parsed = {"vessel": Parsed(vessel, vessel.is_null()), **file.values(batch)}
    typed = pl.DataFrame({name: column.values for name, column in parsed.items()})
    on_globe = {
        "latitude": _LATITUDE.is_between(-90, 90),
        "longitude": _LONGITUDE.is_between(-180, 360),
    }
    inside = typed.select(**on_globe)
    valid = (inside["latitude"] & inside["longitude"]).fill_null(False)
    timed = typed["time"].is_not_null()
    missing = pl.select(
        pl.any_horizontal(parsed[n].missing for n in ("vessel", "time", *AXES))
    ).to_series()
    if "speed" in parsed:
        # Without its speed, a ping still shows where its vessel was, and when.
        missing |= parsed["speed"].missing & ~(valid & timed)
        if typed["speed"].has_nulls():
            typed = typed.with_columns(
                typed["speed"].fill_null(-1).set(parsed["speed"].missing, None)
            )
    _note_faults(pings, batch, parsed, inside, missing)

    if file.columns.reader.rows:
        typed = typed.with_columns(
            chosen=chosen_rows(batch.frame, file.columns.reader, file.labels_met)
        )
    if "heading" in batch.headers:
        heading = small_numbers(batch.frame["heading"]).values.cast(pl.Float32)
        # AIS sends 511 for none.
        typed = typed.with_columns(heading=pl.when(heading.is_between(-180, 360)).then(heading))
    placed = typed.with_columns(valid=valid).filter(~missing & timed)
    pings.rows += len(typed)
    file.rows += len(typed)
    file.rows_used += int((placed["valid"] & placed.get_column("chosen", default=True)).sum())
    pings.removed["missing"] += int(missing.sum())
    pings.removed["invalid"] += len(typed) - len(placed) - int(missing.sum())
    pings.has_clock = pings.has_clock or (
        pings.times.has_clock and _has_clock(placed["time"], pings.times.time_zone)
    )
    unavailable = (_LATITUDE == 91) & (_LONGITUDE == 181)
    part = pl.Series(np.array(pings.fleet.families, int) % PARTS, dtype=pl.UInt8)
    placed = placed.select(
        pl.when("valid").then(_LATITUDE).when(unavailable).then(np.nan).otherwise(np.inf),
        *(name for name in ("longitude", "speed", "heading", "chosen") if name in placed.columns),
        key=pl.col("vessel") * KEY_STEP + (pl.col("time") - EARLIEST),
        part=part.gather(placed["vessel"]),
    )
    pings.note_codes(placed)
    pings.store.add(placed)


def _note_faults(
    pings: Pings, batch: Batch, parsed: dict[str, Parsed], inside: pl.DataFrame, missing: pl.Series
) -> None:
    def example(name: str, row: int) -> tuple[str, str]:
        # A time of day may be sound, and its date not.
        parts = [p for p in ("date", "time") if p in batch.headers] if name == "time" else [name]
        headers = " with ".join(repr(batch.headers[part]) for part in parts)
        cell = " ".join(str(batch.frame[part][row])[:60] for part in parts)
        return f"{batch.locate(row)}, column {headers}", cell

    for name, (values, blank) in parsed.items():
        pings.blanks[name] += int(blank.sum())
        if values.has_nulls() and (rows := (values.is_null() & ~blank & ~missing).arg_true()).len():
            pings.unreadable[name] += len(rows)
            pings.first_unreadable.setdefault(name, example(name, rows[0]))
    for axis in inside:
        if axis.name not in pings.first_off_globe and not axis.all():
            pings.first_off_globe[axis.name] = example(axis.name, (~axis).arg_true()[0])


def in_zone(milliseconds: Any, zone: str) -> Any:
    """A series or expression of times, as the clocks of that zone show them."""
    times = milliseconds.cast(pl.Datetime("ms"))
    if zone == "UTC":
        return times
    return times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)


def _has_clock(times: pl.Series, zone: str) -> bool:
    return bool((in_zone(times, zone).dt.epoch("ms") % DAY != 0).any())
