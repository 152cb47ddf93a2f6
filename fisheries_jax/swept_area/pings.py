"""From files of pings to a store of typed rows, with those that lack a value counted."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from fisheries_jax.swept_area.inputs import MAX_KNOTS
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.store import PARTS, Store
from fisheries_jax.swept_area.vessels import Fleet, vessel_column
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.batch_numbers import Parsed, missing_marks, small_numbers
from fisheries_jax.toolkit.tables.header import simplify, unit_of
from fisheries_jax.toolkit.tables.stream import Batch, batches, read_ahead
from fisheries_jax.toolkit.tables.times import DAY, EARLIEST, MonthFirst, TimeReader
from fisheries_jax.toolkit.text import counted

KEY_STEP = 2**43
"""A ping's key is its vessel times this, plus its time: one number sorts several times as fast."""

_ALIASES = {
    "time": ("timestamp", "datetime", "time_utc", "basedatetime"),
    "date": (),
    "latitude": ("lat",),
    "longitude": ("lon", "long", "lng"),
    "speed": ("speed_knots", "speed_kn", "knots", "sog"),
}
# The dates that Excel, Access, R and Python put in front of a bare time of day.
_NO_DATE = r"^(1899-12-3[01]|(1900|1904|1970)-01-01)[ T]"
_MIDNIGHT = r"[ T]00:00:00[.0]*(Z| UTC|\+00:00)?$"
_FORMS = {
    "time": "Write times from 1950 on, as in 2019-06-30 14:05 or 30/06/2019 14:05 +02:00",
    "latitude": "Write decimal degrees, negative to the south",
    "longitude": "Write decimal degrees, negative to the west or from 0 to 360",
    "speed": "Write a number of knots",
}


@dataclass
class Pings:
    times: TimeReader
    store: Store = field(default_factory=Store)
    """Of key, latitude, longitude and any speed. An invalid ping has an infinite latitude."""
    fleet: Fleet = field(default_factory=Fleet)
    removed: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    speed_given: dict[bool, str] = field(default_factory=dict)
    """A file that has speeds, under True, or one that has none."""
    blanks: Counter[str] = field(default_factory=Counter)
    unreadable: Counter[str] = field(default_factory=Counter)
    first_unreadable: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By column: where, and the cell."""
    has_clock: bool = False
    """Whether any time is not midnight."""

    def warnings(self, settings: Settings) -> list[str]:
        # The cell itself is not shown, since it may be a name or a position.
        texts = [
            f"{counted(self.unreadable[column], 'row')} had a {column} that could not be read, "
            f"and counted as invalid. The first is {where}. {self._advice(column)}."
            for column, (where, _) in self.first_unreadable.items()
        ]
        if False in self.speed_given and not settings.derive_speed:
            texts.append(
                "No speed column was found, so speeds are from successive positions, which "
                "understates them where a vessel turns. If there is one, name it with "
                "model.columns.speed."
            )
        if self.times.short_years:
            texts.append(
                "Some dates have three short numbers, as in 20/06/19. The last was taken as the "
                "year, from 1969 to 2068. If the year comes first, write it in full."
            )
        if len(self.times.stated_zones) > 1:
            texts.append(
                "Some times state a zone and some do not. The latter were taken to be in "
                f"{settings.time_zone} (model.time_zone)."
            )
        return texts + self.fleet.spelling_warnings()

    def hints(self) -> list[str]:
        """What may explain an empty result."""
        return [
            *(f"Every {name} is missing." for name, n in self.blanks.items() if n == self.rows),
            *(
                f"{where}: {cell!r} cannot be read as a {column}. {self._advice(column)}."
                for column, (where, cell) in self.first_unreadable.items()
            ),
        ]

    def _advice(self, column: str) -> str:
        if column == "time" and self.times.time_zone != "UTC":
            return f"{_FORMS[column]}; a time repeated or skipped as clocks change needs its offset"
        return _FORMS[column]


def read_pings(settings: Settings, reader: Reader, sources: list[Any]) -> Pings:
    earlier = len(reader.warnings)
    try:
        return _read(settings, reader, sources, month_first=False)
    except MonthFirst:
        del reader.warnings[earlier:]
        return _read(settings, reader, sources, month_first=True)


def _columns(settings: Settings) -> list[Column]:
    headers = vars(settings.columns)
    return [vessel_column(headers["vessel"])] + [
        Column(name, aliases, name not in ("date", "speed"), False, key, headers[name])
        for name, aliases in _ALIASES.items()
        if (key := f"model.columns.{name}") and not (name == "speed" and settings.derive_speed)
    ]


def _read(settings: Settings, reader: Reader, sources: list[Any], month_first: bool) -> Pings:
    pings = Pings(TimeReader(settings.time_zone, settings.day_first, month_first))
    try:
        for number, source in enumerate(sources, start=1):
            key, before = "pings" if len(sources) == 1 else f"pings.{number}", pings.rows
            for batch in read_ahead(batches(reader, key, source, _columns(settings))):
                progress.step(f"Reading pings: {pings.rows:,} so far")
                if len(batch.frame):
                    _check_columns(pings, batch)
                    _add(pings, batch)
            if pings.rows == before:
                empty = f"{reader.sources[key].name} has no rows below its header."
                require(len(sources) > 1, empty)
                reader.warnings.append(empty)
        require(pings.rows, "No file of model.pings has any rows below its header.")
        pings.times.finish()
    except BaseException:
        pings.store.close()
        raise
    return pings


def _check_columns(pings: Pings, batch: Batch) -> None:
    for column, kind in batch.frame.schema.items():
        if kind.is_nested() or kind in (pl.Binary, pl.Duration):
            raise InputError(
                f"{batch.name}: the column {batch.headers[column]!r} holds {kind}, which cannot "
                f"be read as a {column}."
            )
    header = batch.headers.get("speed", "")
    require(
        re.fullmatch(r"kn|kts?|knots?|nudos|noeuds|nmh", simplify(unit_of(header) or "kn"))
        and not re.search(r"(?i)km[/_ ]?h|kph|mph|m/s", header),
        f"{batch.name}: the column {header!r} must be in knots. Convert it, or take speeds from "
        "the positions with model.derive_speed=true.",
    )
    pings.speed_given.setdefault(bool(header), batch.name)
    require(
        len(pings.speed_given) == 1,
        f"{pings.speed_given.get(True)} has a speed column and {pings.speed_given.get(False)} has "
        "none. Give it the same header in both, or set model.derive_speed=true.",
    )


def _time_cells(frame: pl.DataFrame) -> pl.Series:
    """The times, with the date put in front of any that is only a time of day."""
    time = frame["time"]
    if "date" not in frame.columns:
        return time
    if time.dtype == pl.Datetime and not (time.dt.year() <= 1970).any():
        return time
    text = time.cast(pl.String).str.strip_chars().str.replace(_NO_DATE, "")
    # A spreadsheet's date comes with a midnight of its own.
    day = frame["date"].cast(pl.String).str.strip_chars().str.replace(_MIDNIGHT, "")
    joined = pl.when(~missing_marks(day)).then(day + " " + text)
    return pl.select(
        pl.when(text.str.contains(r"^\d\d?:\d\d")).then(joined).otherwise(text)
    ).to_series()


def _add(pings: Pings, batch: Batch) -> None:
    frame = batch.frame.with_columns(time=_time_cells(batch.frame))
    vessel = pings.fleet.encode(batch)
    numbers = [name for name in ("latitude", "longitude", "speed") if name in frame.columns]
    parsed: dict[str, Parsed] = {
        "vessel": Parsed(vessel, vessel.is_null()),
        "time": pings.times.read(batch, frame["time"]),
        **{name: small_numbers(frame[name]) for name in numbers},
    }
    missing = pl.select(pl.any_horizontal(column.missing for column in parsed.values())).to_series()
    for name, (values, blank) in parsed.items():
        pings.blanks[name] += int(blank.sum())
        if values.has_nulls() and (rows := (values.is_null() & ~missing).arg_true()).len():
            pings.unreadable[name] += len(rows)
            where = f"{batch.locate(rows[0])}, column {batch.headers[name]!r}"
            pings.first_unreadable.setdefault(name, (where, str(frame[name][rows[0]])[:60]))

    typed = pl.DataFrame({name: column.values for name, column in parsed.items()})
    placed = typed.filter(~missing & typed["time"].is_not_null())
    pings.rows += len(typed)
    pings.removed["missing"] += int(missing.sum())
    pings.removed["invalid"] += len(typed) - len(placed) - int(missing.sum())
    pings.has_clock = pings.has_clock or _has_clock(placed["time"], pings.times.time_zone)

    valid = pl.col("latitude").is_between(-90, 90) & pl.col("longitude").is_between(-180, 360)
    if "speed" in numbers:
        valid &= pl.col("speed").is_between(0, MAX_KNOTS)
    part = pl.Series(np.array(pings.fleet.families, int) % PARTS, dtype=pl.UInt8)
    pings.store.add(
        placed.select(
            pl.when(valid).then("latitude").otherwise(np.inf),
            *numbers[1:],
            key=pl.col("vessel") * KEY_STEP + (pl.col("time") - EARLIEST),
            part=part.gather(placed["vessel"]),
        )
    )


def in_zone(milliseconds: Any, zone: str) -> Any:
    """A series or expression of times, as the clocks of that zone show them."""
    times = milliseconds.cast(pl.Datetime("ms"))
    if zone == "UTC":
        return times
    return times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)


def _has_clock(times: pl.Series, zone: str) -> bool:
    return bool((in_zone(times, zone).dt.epoch("ms") % DAY != 0).any())
