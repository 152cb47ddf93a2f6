"""From stored pings to swept area by year and cell, a part of the fleet at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import polars as pl

from fisheries_jax.swept_area.catches import Sharer, as_pandas
from fisheries_jax.swept_area.columns import CHOICE
from fisheries_jax.swept_area.curves import along_tracks, with_starts
from fisheries_jax.swept_area.gears import BY_TRIP
from fisheries_jax.swept_area.grid import CELL, SLACK, cell_places, rectangle_at
from fisheries_jax.swept_area.harbours import Harbours
from fisheries_jax.swept_area.inputs import MAX_KNOTS, Inputs, year_of
from fisheries_jax.swept_area.pings import KEY_STEP, NO_FIX, Pings, in_zone
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.trips import Trips
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables.clocks import DAY
from fisheries_jax.toolkit.tables.times import EARLIEST, LATEST

HOUR = 3_600_000
METRES_PER_NM = 1852
MAX_CELLS = 5_000_000
"""Summed over the years."""
MAX_POINTS = 20_000_000
"""On one vessel's tracks."""

_TIME_BITS = KEY_STEP.bit_length() - 1
_KEY = pl.col("key")
_KNOWN_SPEED = pl.col("speed").is_between(0, MAX_KNOTS)
# Whole numbers add up alike in any order, so the order of the rows cannot change even a last digit.
_UNITS_PER_NM2 = 2.0**60
_POINTS_AT_ONCE = 500_000
_PLACE = CELL[1:]


@dataclass
class Binner:
    settings: Settings
    inputs: Inputs
    pings: Pings
    widths: np.ndarray
    """In metres, by vessel."""
    check: Callable[[pl.DataFrame, pl.DataFrame], None] | None = None
    """Is shown each part's keys and places in order, and the part."""
    harbours: Harbours | None = None
    trips: Trips | None = None
    sharer: Sharer | None = None
    counts: Counter[str] = field(default_factory=Counter)
    """Of the reasons for removing a ping, and of what deserves a warning."""
    fleet_interval: float | None = None
    """The median of the vessels' median intervals, in hours."""

    def __post_init__(self) -> None:
        self.counts.update(self.pings.removed)
        self.swept_by_vessel = np.zeros(self.widths.size)
        self._median_interval = pl.Series([None] * self.widths.size, dtype=pl.Float64)
        self._by_year: pl.DataFrame | None = None
        self._pooled: pl.DataFrame | None = None
        by_trip = self.settings.gear == BY_TRIP
        self._trip_widths = self.trips.widths() if self.trips and by_trip else None

    def cells(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Pings, vessels, families of names and swept_area_nm2: by year and cell, and by cell."""
        lone = []
        for number, part in enumerate(self.pings.store.parts(), start=1):
            progress.step(f"Following the vessels' tracks, part {number}")
            for code in self.pings.codes:
                unknown = pl.when(NO_FIX[code][0]).then(np.nan).otherwise("latitude")
                part = part.with_columns(latitude=unknown)
            towing = self._towing(self._timed(self._clean(part), part), part)
            # A vessel with one ping has no interval of its own. Its family waits for the fleet's.
            waiting = pl.col("family").is_in(
                towing.filter(pl.col("hours").is_null())["family"].implode()
            )
            lone.append(towing.filter(waiting))
            self._add(towing.filter(~waiting))
        medians = self._median_interval.drop_nulls().to_numpy()
        self.fleet_interval = float(np.median(medians)) if medians.size else None
        rest = pl.concat(lone)
        self.counts["lone"] = rest["hours"].null_count()
        self._add(rest.with_columns(pl.col("hours").fill_null(self.lone_hours)))
        return _in_nm2(self._by_year, CELL), _in_nm2(self._pooled, _PLACE)

    @property
    def lone_hours(self) -> float:
        return min(self.fleet_interval or 1, self.settings.max_gap_hours)

    def _clean(self, part: pl.DataFrame) -> pl.DataFrame:
        """The keys in order, each with the ``place`` in the part of its one valid ping."""
        order = pl.Series(_sort_order(part["key"].to_numpy()))
        keys = part["key"].gather(order)
        again = (keys == keys.shift()).fill_null(False)
        if again.any():
            places = (again | again.shift(-1, fill_value=False)).arg_true()
            order = order.scatter(places, self._order_repeats(part, order.gather(places)))
        track = pl.DataFrame({"key": keys, "place": order})
        if self.check:
            self.check(track, part)
        valid = part["latitude"].is_finite().gather(order)
        self.counts["invalid"] += int((~valid & ~again).sum())
        no_fix = part["latitude"].is_nan()
        if no_fix.any():
            after = (no_fix.gather(order) & ~again).shift()
            track = track.with_columns(since_no_fix=pl.when(after).then(_KEY.diff() / HOUR))
        return track.filter(valid & ~again)

    def _order_repeats(self, part: pl.DataFrame, rows: pl.Series) -> pl.Series:
        """Which one stays depends on its values alone. An invalid one sorts last."""
        repeats, faults = part[rows].with_columns(row=rows), [~pl.col("latitude").is_finite()]
        blank = pl.repeat(False, pl.len())
        if "speed" in part.columns:
            blank = pl.col("speed").is_null()
            faults += [blank, ~_KNOWN_SPEED]
        faults += [~pl.col("chosen")] if "chosen" in part.columns else []
        repeats = repeats.sort("key", *faults, pl.exclude("key"))
        dropped = repeats.filter(_KEY.diff() == 0)
        self.counts["missing"] += (blanks := len(dropped.filter(blank)))
        self.counts["duplicate"] += len(dropped) - blanks
        whole = repeats.filter(~blank).drop("row")
        self.counts["conflicting"] += whole.n_unique() - whole["key"].n_unique()
        return repeats["row"]

    def _timed(self, track: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
        """With the hours since the vessel's last ping, and a speed. Notes each vessel's median."""
        vessel = _KEY // KEY_STEP
        track = track.with_columns(
            vessel=vessel.cast(pl.UInt32).set_sorted(),
            interval=pl.when(vessel.diff() == 0).then(_KEY.diff() / HOUR),
        )
        if "speed" in part.columns:
            track = self._with_reported_speeds(track, part)
        else:
            track = track.with_columns(speed=self._derived_speeds(track, part))
        medians = track.group_by("vessel").agg(pl.col("interval").median()).drop_nulls()
        self._median_interval.scatter(medians["vessel"], medians["interval"])
        return track

    def _derived_speeds(self, track: pl.DataFrame, part: pl.DataFrame) -> pl.Series:
        leg = pl.when(self._regular).then(_distance_nm() / pl.col("interval"))
        legs = _with_positions(track, part).select(leg).to_series()
        return legs.fill_null(legs.shift(-1))

    def _with_reported_speeds(self, track: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
        track = track.with_columns(part["speed"].gather(track["place"]))
        unknown = ~track.select(_KNOWN_SPEED).to_series().fill_null(False)
        if unknown.any():
            near = (
                unknown | unknown.shift(1, fill_value=False) | unknown.shift(-1, fill_value=False)
            )
            derived = self._derived_speeds(track.filter(near), part).filter(unknown.filter(near))
            track = track.with_columns(
                speed=track["speed"].clone().scatter(unknown.arg_true(), derived.round(6)),
                lacks_speed=unknown,
                is_blank=track["speed"].is_null(),
            )
        if "since_no_fix" in track.columns:
            # The vessel may have lain still while it had no fix. The distance made good tells.
            sailed, whole, last = (
                _distance_nm() / pl.col("speed"),
                pl.col("interval"),
                pl.col("since_no_fix"),
            )
            hours = (
                pl.when((last < whole) & (2 * sailed < last + whole)).then(last).otherwise(whole)
            )
            track = track.with_columns(_with_positions(track, part).select(interval=hours))
        return track

    @property
    def _regular(self) -> pl.Expr:
        return pl.col("interval") <= self.settings.max_gap_hours

    def _in_season(self) -> pl.Expr:
        """Looking a day up is quicker than working out each ping's month."""
        clock = in_zone(_KEY % KEY_STEP + EARLIEST, self.settings.time_zone).dt.epoch("ms")
        days = pl.int_range(EARLIEST, LATEST + DAY, DAY, eager=True).cast(pl.Datetime("ms"))
        return pl.lit(days.dt.month().is_in(self.inputs.months)).gather((clock - EARLIEST) // DAY)

    def _towing(self, track: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
        time = in_zone(_KEY % KEY_STEP + EARLIEST, self.settings.time_zone)
        low, high = self.inputs.speed
        in_season, at_speed = track.select(
            month=self._in_season(),
            speed=pl.col("speed").is_between(low - SLACK, high + SLACK),
        )
        towing = in_season & at_speed.fill_null(False)
        chosen = part["chosen"].gather(track["place"]) if "chosen" in part.columns else None
        towing = towing if chosen is None else towing & chosen
        left = ~towing
        if "lacks_speed" in track.columns:
            lacks, blank = track["lacks_speed"], track["is_blank"]
            self.counts["speed unknown"] += int(lacks.sum())
            self.counts["speed unknown, towing"] += int((lacks & towing).sum())
            self.counts["missing"] += int((left & blank).sum())
            self.counts["invalid"] += int((left & lacks & ~blank).sum())
            left &= ~lacks
        if chosen is not None:
            self.counts["rows"] += int((left & ~chosen).sum())
            left &= chosen
        self.counts["month"] += int((left & ~in_season).sum())
        self.counts["no speed"] += int((left & in_season & at_speed.is_null()).sum())
        self.counts["speed"] += int((left & in_season).sum())
        track = _with_positions(track.filter(towing), part)
        track = track.with_columns(
            family=pl.Series(self.pings.fleet.families, dtype=pl.UInt32).gather(track["vessel"]),
            width=pl.Series(self.widths / METRES_PER_NM).gather(track["vessel"]),
        )
        if self.harbours:
            inside = self.harbours.hold(track["latitude"].to_numpy(), track["longitude"].to_numpy())
            track = self._without(track, pl.Series(inside), "harbour")
        if self.trips:
            track = self._in_trips(track, self.trips)

        limit = self.settings.max_gap_hours
        track = track.with_columns(usual=self._median_interval.gather(track["vessel"]))
        guessed = ~self._regular.fill_null(False)
        self.counts.update(
            track.select(
                kept=pl.len(),
                guessed=guessed.sum(),
                capped=(guessed & (pl.col("usual") > limit)).sum(),
                null_island=((pl.col("latitude") == 0) & (pl.col("longitude") == 0)).sum(),
            ).row(0, named=True)
        )
        kept = ["vessel", "family", "speed", "width"]
        if self.trips:
            track = track.with_columns(day=time.dt.date().cast(pl.Int32), rectangle=rectangle_at())
            kept += ["trip", "day", "rectangle"]
        if self.settings.tracks != "none":
            track = self._with_legs(track, part)
            kept += ["latitude", "longitude", "^(start_.*|heading)$"]
        return track.select(
            *kept,
            hours=pl.when(guessed).then(pl.col("usual").clip(0, limit)).otherwise("interval"),
            year=year_of(time, self.settings),
            **cell_places(self.settings),
        )

    def _without(self, track: pl.DataFrame, rows: pl.Series, reason: str) -> pl.DataFrame:
        self.counts[reason] += int(rows.sum())
        return track.filter(~rows)

    def _in_trips(self, track: pl.DataFrame, trips: Trips) -> pl.DataFrame:
        keys = track["family"].cast(pl.Int64) * KEY_STEP + track["key"] % KEY_STEP
        track = track.with_columns(trip=trips.of(keys))
        if any(not self.pings.header(CHOICE + key) for key in trips.logbooks.chosen_by):
            track = self._without(track, track["trip"].is_null(), "rows")
        if self._trip_widths is not None:
            widths = self._trip_widths.gather(track["trip"])
            track = track.with_columns(width=widths / METRES_PER_NM)
            track = self._without(track, widths.is_null(), "gear")
        self.counts["no trip"] += track["trip"].null_count()
        return track

    def _with_legs(self, track: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
        """A leg joins two successive pings that are both towing, and near enough to have been."""
        if "heading" in part.columns:
            track = track.with_columns(part["heading"].gather(track["place"]))
            self.counts["no heading"] += track["heading"].null_count()
        hours = pl.col("interval")
        successive = (_KEY.diff() / HOUR - hours).abs() < SLACK
        reach = 2 * self.inputs.speed[1] * hours
        track = with_starts(track, successive & self._regular & (_distance_nm() <= reach))
        self.counts["legs"] += track["start_latitude"].count()
        return track

    def _add(self, towing: pl.DataFrame) -> None:
        swept = towing["speed"] * towing["hours"] * towing["width"]
        vessel = towing["vessel"].to_numpy()
        self.swept_by_vessel += np.bincount(vessel, swept.to_numpy(), self.widths.size)
        for some in self._few_families(towing.with_columns(swept=swept, is_ping=True)):
            if self.sharer:
                self.sharer.add(some)
            if self.settings.tracks != "none":
                some = along_tracks(some, self.settings, sum(self.inputs.speed) / 2)
                some = some.with_columns(**cell_places(self.settings))
            visits = some.group_by(*CELL, "vessel").agg(
                pl.col("family").first(),
                pings=pl.col("is_ping").sum().cast(pl.Int64),
                units=(pl.col("swept") * _UNITS_PER_NM2).cast(pl.Int128).sum(),
            )
            self._by_year = _summed(self._by_year, visits, CELL)
            self._pooled = _summed(self._pooled, visits, _PLACE)
            require(
                len(self._by_year) <= MAX_CELLS,
                f"The pings fall in over {MAX_CELLS:,} cells, summed over the years, which is the "
                "limit. Raise model.cell_minutes, or run fewer years at a time.",
            )

    def _few_families(self, towing: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Points and species multiply the rows, so they are taken in turns of whole families."""
        points = 1 if self.settings.tracks == "none" else self.settings.track_points
        if towing.is_empty() or (points == 1 and not self.sharer):
            yield towing
            return
        family = towing["family"].to_numpy()
        sizes = np.bincount(family) * points
        advice = "Lower model.track_points, or run fewer years at a time."
        require_size("Points on one vessel's tracks", sizes.max(), MAX_POINTS, advice)
        turn = (sizes.cumsum() // _POINTS_AT_ONCE)[family]
        for number in np.unique(turn):
            yield towing.filter(turn == number)


def _summed(total: pl.DataFrame | None, visits: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    cells = visits.group_by(by).agg(
        pl.col("pings", "units").sum(),
        vessels=pl.col("vessel").n_unique().cast(pl.Int64),
        families=pl.col("family").n_unique().cast(pl.Int64),
    )
    # No vessel is in two parts, so even the counts of vessels add up.
    return cells if total is None else pl.concat([total, cells]).group_by(by).sum()


def _in_nm2(total: pl.DataFrame | None, by: list[str]) -> pd.DataFrame:
    assert total is not None
    area = pl.col("units").cast(pl.Float64) / _UNITS_PER_NM2
    return as_pandas(total.with_columns(swept_area_nm2=area).drop("units").sort(by))


def _sort_order(keys: np.ndarray) -> np.ndarray:
    """As argsort. Where a place fits in the bits below each key, a plain sort is quicker."""
    vessel, time = keys >> _TIME_BITS, keys & (KEY_STEP - 1)
    bits = keys.size.bit_length()
    if keys.size and not (time % 1000).any():
        time -= time.min()
        time //= 1000
        span = int(time.max()) + 1
        if (int(vessel.max()) + 1) * span < 2 ** (63 - bits):
            packed = vessel
            packed *= span
            packed += time
            packed <<= bits
            packed |= np.arange(keys.size, dtype=np.uint32)
            packed.sort()
            return packed.astype(np.uint32) & np.uint32(2**bits - 1)
    return np.argsort(keys).astype(np.uint32)


def _with_positions(track: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
    """Fetching rows out of order is slow, so it is left until they are few."""
    return track.hstack(part.select("latitude", "longitude")[track["place"]])


def _distance_nm() -> pl.Expr:
    """The great circle from the row above, at one nautical mile a minute of arc."""
    latitude, longitude = pl.col("latitude").radians(), pl.col("longitude").radians()
    across = latitude.cos() * latitude.shift().cos() * (longitude.diff() / 2).sin() ** 2
    haversine = (latitude.diff() / 2).sin() ** 2 + across
    return 120 * haversine.clip(0, 1).sqrt().arcsin().degrees()
