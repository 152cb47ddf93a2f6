"""One file of pings: its batches as typed values, and the record of how it was read."""

import re
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from fisheries_jax.swept_area.columns import (
    AXES,
    CALENDAR,
    CHOICE,
    HALF_DAY,
    LABEL,
    MAX_LABELS,
    PingColumns,
)
from fisheries_jax.swept_area.headers import has_word, names_gear
from fisheries_jax.swept_area.speeds import KNOTS, header_unit
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.result import Reading
from fisheries_jax.toolkit.tables import Reader, zones
from fisheries_jax.toolkit.tables.batch import Batch
from fisheries_jax.toolkit.tables.batch_numbers import (
    Parsed,
    matching,
    missing_marks,
    small_numbers,
)
from fisheries_jax.toolkit.tables.coordinates import is_negative, read_degrees
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.times import TimeReader
from fisheries_jax.toolkit.tables.unused import row_setting_at

_ANGLE_UNIT = re.compile(r"(?i)\D{0,20}(deg|grad|°|dd|rad)\D{0,20}")
_ROWS_WATCHED = 20_000
# Of the rows. Fewer may be slips.
_MANY = 0.05


@dataclass
class PingFile:
    columns: PingColumns
    times: TimeReader
    found_unit: str | None
    """Of speeds whose header states none, as the positions showed it."""
    swapped: bool
    """Whether the column called latitude holds longitudes, and the other way about."""
    rows: int = 0
    rows_used: int = 0
    stated_unit: str | None = None
    zone: zones.Zone | None = None
    headers: dict[str, str] = field(default_factory=dict)
    """By part, with those of a value that is spread over several columns joined."""
    labels_met: set[tuple[str, str]] = field(default_factory=set)
    """Of the keys and labels of ``model.rows``."""
    _units_below: dict[str, str] = field(default_factory=dict)
    _misplaced: int = 0
    _wide_longitudes: bool = False
    _signs: dict[str, set[bool]] = field(default_factory=dict)
    _labels: dict[str, set[str]] = field(default_factory=dict)
    _owners: dict[str, set[tuple[str, int]]] = field(default_factory=dict)

    def assemble(self, batch: Batch) -> Batch:
        """With one column for each of time, date, latitude and longitude."""
        if not self.headers:
            batch = self._without_units_row(batch)
        frame, headers = batch.frame, dict(batch.headers)
        headers |= {part: f"{headers[part]} ({unit})" for part, unit in self._units_below.items()}
        for part, kind in frame.schema.items():
            is_clock = kind == pl.Duration and part == "time" and "date" in headers
            if kind.is_nested() or (kind in (pl.Binary, pl.Duration) and not is_clock):
                require(
                    part.startswith(LABEL),
                    f"{batch.name}: the column {headers[part]!r} holds {kind}, which cannot be "
                    f"read as a {part}.",
                )
                frame = frame.drop(part)
        if codes := self.columns.reader.missing:
            coded = [
                frame[part] for part in ("vessel", *AXES, "speed", "heading") if part in headers
            ]
            frame = frame.with_columns(
                pl.when(~matching(cells, codes)).then(cells).alias(cells.name) for cells in coded
            )
        year, month, day, *clock = CALENDAR
        spread = {
            "date": ([year, month, day], "-"),
            "time": (clock, ":"),
            **{a: ([a, f"{a} minutes", f"{a} seconds", f"{a} hemisphere"], " ") for a in AXES},
        }
        for part, (pieces, mark) in spread.items():
            pieces = [piece for piece in pieces if piece in headers]
            if pieces and pieces != [part]:
                frame = frame.with_columns(_joined(frame, pieces, mark).alias(part))
                headers[part] = " + ".join(headers.pop(piece) for piece in pieces)
        if HALF_DAY in headers and frame.schema["time"] != pl.Duration:
            text = pl.col("time").cast(pl.String).str.strip_chars()
            # A typed time has decimals, and a time that is one number has no marks.
            text = text.str.replace(r"(:\d\d)\.0+$", "${1}").str.replace(r"^(\d\d?)$", "${1}:00")
            text = text.str.replace(r"^(\d\d?)\.?(\d\d)(\d\d)?$", "${1}:${2}${3}")
            frame = frame.with_columns(time=pl.concat_str(text, HALF_DAY, separator=" "))
        if self.swapped:
            names = dict(zip(AXES, reversed(AXES), strict=True))
            frame = frame.rename(names)
            headers |= {names[axis]: headers[axis] for axis in AXES}
        batch = batch._replace(frame=frame, headers=headers)
        if not self.headers:
            self._read_headers(batch)
        return batch

    def _without_units_row(self, batch: Batch) -> Batch:
        """A row of units under the header, as ERDDAP writes, counts as part of the header."""
        first = {
            part: cell
            for part in ("time", "date", *AXES, "speed")
            if batch.frame.schema.get(part) == pl.String
            and not is_missing(cell := (batch.frame[part][0] or "").strip(" ()[]"))
        }
        if not all(_ANGLE_UNIT.fullmatch(first.get(axis, "")) for axis in AXES):
            return batch
        self._units_below = first
        return batch._replace(frame=batch.frame.slice(1), row_numbers=batch.row_numbers[1:])

    def _read_headers(self, batch: Batch) -> None:
        self.headers = headers = batch.headers
        self.zone = self.times.header_zone(batch)
        if "speed" in headers:
            setting = self.columns.settings.speed_unit
            self.stated_unit = header_unit(batch.name, headers["speed"], setting)
        pair = [headers[part] for part in ("date", "time") if part in headers]
        require(
            self.zone is None or len({has_word(header, r"lo[ck]al\w*") for header in pair}) < 2,
            f"{batch.name}: one of {' and '.join(map(repr, pair))} is local and one is not. Name "
            "a pair that belong together with model.columns.time and model.columns.date.",
        )
        for header in (headers[axis] for axis in AXES):
            require(
                not has_word(header, r"rad|radians?|radianes"),
                f"{batch.name}: the column {header!r} must be in degrees.",
            )

    @property
    def unit(self) -> str:
        return self.stated_unit or self.found_unit or "knots"

    def values(self, batch: Batch) -> dict[str, Parsed]:
        """Time, position and any speed in knots, from an assembled batch."""
        frame = batch.frame
        parsed = {
            "time": self.times.read(batch, frame["time"], frame.get_column("date", default=None))
        }
        for axis in AXES:
            self._check_signs(batch, axis)
            parsed[axis] = read_degrees(frame[axis], axis, batch.headers[axis])
        self._count_misplaced(frame, parsed["latitude"], parsed["longitude"])
        if "speed" in frame.columns:
            parsed["speed"] = speed = small_numbers(frame["speed"], _knots_spelt_out)
            if self.unit != "knots":
                # Rounded, so that 1.6977 m/s is the 3.3 knots that it was made from.
                parsed["speed"] = speed._replace(values=(speed.values * KNOTS[self.unit]).round(3))
        return parsed

    def _check_signs(self, batch: Batch, axis: str) -> None:
        if is_negative(header := batch.headers[axis], axis):
            numbers = batch.frame[axis].cast(pl.String).str.replace(",", ".")
            numbers = numbers.cast(pl.Float64, strict=False)
            real = numbers.filter((numbers != 0) & (numbers % 1 != 0))
            signs = self._signs.setdefault(axis, set())
            signs.update((real > 0).unique())
            require(
                len(signs) < 2,
                f"{batch.name}: the column {header!r} names a hemisphere, but has values of both "
                f"signs. If they are negative to the south and west, call it {axis}.",
            )

    def _count_misplaced(self, frame: pl.DataFrame, latitude: Parsed, longitude: Parsed) -> None:
        self._wide_longitudes = self._wide_longitudes or 90 < _reach(longitude.values) != 181
        if _reach(latitude.values) <= 90 and not latitude.values.has_nulls():
            return
        off = ~latitude.values.is_between(-90, 90).fill_null(False) & ~latitude.missing
        if off.sum() > _MANY * len(frame):
            other = frame.filter(off)
            east, north = (
                read_degrees(other[column], axis).values
                for column, axis in zip(AXES, reversed(AXES), strict=True)
            )
            # A code, such as 99.9, is the same in every row.
            fits = east.filter(east.is_between(-180, 360) & north.is_between(-90, 90))
            self._misplaced += len(fits) * (fits.n_unique() > 2)

    @property
    def seems_swapped(self) -> bool:
        return self._misplaced > _MANY * self.rows and not self._wide_longitudes

    @property
    def is_tacsat(self) -> bool:
        return self.headers.get("date", "").upper() == "SI_DATE"

    def watch(self, frame: pl.DataFrame, vessel: pl.Series) -> None:
        """Note the labels in the unused columns. They are counted, and never shown."""
        step = 1 + len(frame) // _ROWS_WATCHED
        for part in (name for name in frame.columns if name.startswith(LABEL)):
            labels = self._labels.setdefault(part, set())
            if len(labels) <= MAX_LABELS:
                text = frame[part].gather_every(step).cast(pl.String).str.strip_chars()
                pairs = pl.DataFrame({"label": text, "vessel": vessel.gather_every(step)})
                pairs = pairs.filter(~missing_marks(text)).drop_nulls().unique()
                labels.update(pairs["label"].unique().head(MAX_LABELS + 1))
                owners = self._owners.setdefault(part, set())
                # More pairs than labels are enough to show that they are not the vessels' names.
                owners.update(pairs.sort("label", "vessel").head(MAX_LABELS + 1).rows())

    def warnings(self) -> list[str]:
        texts, own = list(self.columns.warnings), self.times.time_zone
        for part, labels in self._labels.items():
            header, owners = self.headers[part], self._owners[part]
            are_names = len(owners) == len(labels) == len({vessel for _, vessel in owners})
            if len(labels) > 1 and (
                names_gear(header) or (len(labels) <= MAX_LABELS and not are_names)
            ):
                setting = row_setting_at(header, self.columns.places[part])
                texts.append(
                    f"The pings' column {header!r} holds several labels, and was not used: every "
                    "ping at a towing speed counts as trawling. If it tells gears or activities "
                    f"apart, keep one kind with {setting}=<label>."
                )
        for header in (self.headers[part] for part in ("time", "date") if part in self.headers):
            if self.zone is None and (name := zones.unclear_zone(header, own)):
                texts.append(
                    f"The header {header!r} says {name}, which several zones use. Its times were "
                    f"taken to be in {own}: name the zone with model.time_zone."
                )
        if self.is_tacsat and own != "UTC":
            texts.append(
                f"TACSAT's times should be in UTC, but were read in {own} (model.time_zone)."
            )
        if self.swapped:
            texts.append(
                f"{self.headers['longitude']!r} seems to hold the longitudes and "
                f"{self.headers['latitude']!r} the latitudes, so they were read that way. To "
                "decide yourself, name both with model.columns.latitude and .longitude."
            )
        return texts

    def reading(self) -> Reading:
        used = {part: header for part, header in self.headers.items() if not part.startswith(LABEL)}
        places = {i for part, i in self.columns.places.items() if not part.startswith(LABEL)}
        zone = self.times.time_zone if self.zone is None else zones.zone_name(self.zone)
        units = {"time": f"{zone}, unless a time states its zone", "speed": self.unit}
        for axis, side in zip(AXES, ("south", "west"), strict=True):
            units[axis] = f"degrees {side}" if is_negative(used.get(axis, ""), axis) else "degrees"
        return Reading(
            columns=used,
            units={part: units[part] for part in used if part in units},
            rows=self.rows,
            rows_used=self.rows_used,
            unused=[h for i, h in enumerate(self.columns.labels) if h and i not in places],
            notes=["The rows used have a vessel, a time and a position. Not all are towing."],
        )


def wanted_labels(reader: Reader) -> dict[str, list[str]]:
    """By key of ``model.rows``."""
    return {
        key: list(map(str, value if isinstance(value, list) else [value]))
        for key, value in reader.rows.items()
        if value is not None
    }


def chosen_rows(frame: pl.DataFrame, reader: Reader, met: set[tuple[str, str]]) -> pl.Series:
    """The rows that ``model.rows`` keeps. ``met`` gains the keys and labels that occur."""
    kept = pl.repeat(True, len(frame), eager=True)
    for key, labels in wanted_labels(reader).items():
        if CHOICE + key in frame.columns:
            rows = {label: matching(frame[CHOICE + key], [label]) for label in labels}
            met |= {(key, label) for label in rows if rows[label].any()}
            kept &= pl.select(pl.any_horizontal(False, *map(pl.lit, rows.values()))).to_series()
    return kept


def _joined(frame: pl.DataFrame, pieces: list[str], mark: str) -> pl.Series:
    """Null where a piece is missing."""
    texts = [frame[piece].cast(pl.String).str.strip_chars() for piece in pieces]
    texts = [text.set(missing_marks(text), None).str.replace(r"[.,]0*$", "") for text in texts]
    if mark == ":":
        texts = [text.str.replace(r"^(\d)\b", "0${1}") for text in texts]
        texts += [pl.Series(["00"] * len(frame))] * (len(texts) == 1)
    return pl.select(pl.concat_str(texts, separator=mark)).to_series()


def _reach(degrees: pl.Series) -> float:
    ends: list[Any] = [degrees.min() or 0, degrees.max() or 0]
    return float(max(map(abs, ends)))


def _knots_spelt_out(text: pl.Series) -> pl.Series:
    return text.str.extract(r"(?i)^([\d.]+)\s*(?:kn|kts?|knots?)$").cast(pl.Float64, strict=False)
