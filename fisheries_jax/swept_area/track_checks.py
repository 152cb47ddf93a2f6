"""Whether the tracks could have been sailed, at the speeds that were reported."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from fisheries_jax.swept_area.legs import (
    POINTED,
    RADIANS,
    SAILING_KNOTS,
    SWAPPED,
    Fixes,
    Legs,
    boats,
    sample_rows,
)
from fisheries_jax.swept_area.pings import KEY_STEP, Lessons, Pings, may_swap
from fisheries_jax.swept_area.speeds import KNOTS, conversion_step
from fisheries_jax.swept_area.tracks import HOUR, Binner
from fisheries_jax.swept_area.vessels import Fleet
from fisheries_jax.toolkit.tables.batch import Reread
from fisheries_jax.toolkit.text import amount, counted

# Telling boats apart is a loop over their pings.
_MOST_PINGS_PARTED = 10_000


@dataclass
class TrackChecks:
    lessons: Lessons
    legs: Legs = field(default_factory=Legs)
    _shared_pings: list[pl.DataFrame] = field(default_factory=list)
    _shared_count: int = 0

    def add(self, track: pl.DataFrame, part: pl.DataFrame) -> None:
        if track.is_empty():
            return
        keys, places = track["key"].to_numpy(), track["place"].to_numpy()
        edges = np.searchsorted(keys, KEY_STEP * np.arange(keys[-1] // KEY_STEP + 2))
        sample = part[places[sample_rows(np.unique(edges[:-1]), keys.size)]]
        for vessel in self.legs.add(_fixes(_placed(sample))):
            self._shared_count += edges[vessel + 1] - edges[vessel]
            if self._shared_count <= _MOST_PINGS_PARTED:
                self._shared_pings.append(_placed(part[places[edges[vessel] : edges[vessel + 1]]]))

    def warnings(self, binner: Binner) -> list[str]:
        """Raises `Reread` where the positions plainly show how the files should be read."""
        return [
            *self._speed_warnings(binner),
            *self._shared_warnings(binner),
            *self._stuck_warnings(binner.pings),
        ]

    def _speed_warnings(self, binner: Binner) -> list[str]:
        pings, lessons, misfit = binner.pings, self.lessons, self.legs.misfit()
        speed, files = pings.header("speed"), [file for file in pings.files if file.rows]
        if lessons.speed_unit:
            return [
                f"The column {speed} states no unit, and was read as {lessons.speed_unit}, in "
                "which it agrees with the distances between pings. model.speed_unit decides.",
                *self._odd_vessel_warnings(pings),
            ]
        stated = {file.stated_unit for file in files}
        if misfit is None:
            return self._odd_vessel_warnings(pings) or self._step_warnings(speed, stated)
        if misfit.reading in (POINTED, RADIANS):
            advice = "add (dd.mm) to both headers" if misfit.reading == POINTED else "convert them"
            return [
                "The positions were read as decimal degrees, but agree with the speeds only as "
                f"{misfit.reading}. If they are written so, {advice}."
            ]
        if misfit.reading == SWAPPED:
            if misfit.plain and may_swap(binner.settings) and not lessons.swapped:
                lessons.swapped.update(range(1, len(pings.files) + 1))
                raise Reread
            return [
                f"The speeds agree with the distances between pings only if "
                f"{pings.header('latitude')} holds the longitudes. If it does, exchange the two "
                "with model.columns.latitude and model.columns.longitude."
            ]
        if misfit.plain and stated == {None}:
            lessons.speed_unit = misfit.reading
            raise Reread
        units = " or ".join(dict.fromkeys(file.unit for file in files))
        guess = f", as if it were in {misfit.reading}" if units == "knots" else ""
        return [
            f"The distances between pings give about {KNOTS[misfit.reading]:.2g} times the speeds "
            f"of the column {speed}, which was read as {units}{guess}. Check its header and "
            "model.speed_unit, or set model.derive_speed=true."
        ]

    def _step_warnings(self, header: str, stated: set[str | None]) -> list[str]:
        if stated != {None} or not (found := conversion_step(self.legs.reported)):
            return []
        step, unit = found
        return [
            f"The column {header} states no unit, and was read as knots. But its speeds are round "
            f"numbers times {step:.4g}, as if converted to {unit}. Say which with "
            f"model.speed_unit={unit} or model.speed_unit=knots."
        ]

    def _stuck_warnings(self, pings: Pings) -> list[str]:
        stuck = sorted(self.legs.stuck)
        text = (
            f"For {counted(len(stuck), 'vessel')}, {pings.header('speed')} stays at 0 while the "
            f"positions move, so no towing is seen. First seen in {pings.fleet.places(stuck)}. "
            "Leave those speeds blank, or set model.derive_speed=true."
        )
        return [text] if stuck else []

    def _odd_vessel_warnings(self, pings: Pings) -> list[str]:
        odd = self.legs.odd_vessels()
        text = (
            f"For {counted(len(odd), 'vessel')}, the speeds in {pings.header('speed')} do not "
            "agree with the distances between pings, as if they were in another unit, or latitude "
            f"and longitude were swapped. First seen in {pings.fleet.places(odd)}. Write all "
            "alike, or set model.derive_speed=true."
        )
        return [text] if odd else []

    def _shared_warnings(self, binner: Binner) -> list[str]:
        shared = sorted(self.legs.shared)
        swept = binner.swept_by_vessel
        if not shared:
            return []
        text = (
            f"No boat could sail the track of {counted(len(shared), 'vessel')}, which jumps back "
            f"and forth at over {SAILING_KNOTS} knots: several boats seem to share one id in "
            f"{binner.pings.header('vessel')}. First seen in {binner.pings.fleet.places(shared)}. "
            f"Those pings make {amount(swept[shared].sum())} of the {amount(swept.sum())} nm² swept"
        )
        # Boats that are told apart would have no logbooks.
        if self._shared_count <= _MOST_PINGS_PARTED and not binner.trips:
            apart = swept.sum() - swept[shared].sum() + self._swept_apart(binner)
            text += f"; with the boats told apart by position, the total is {amount(apart)} nm²"
        return [f"{text}. Give each boat its own id, or leave those rows out."]

    def _swept_apart(self, binner: Binner) -> float:
        rows = pl.concat(self._shared_pings)
        fixes = _fixes(rows)
        boat = boats(fixes)
        owners = fixes.vessel[np.unique(boat, return_index=True)[1]]
        pings = Pings(binner.pings.times, fleet=Fleet(families=list(range(owners.size))))
        key = pl.Series(boat) * KEY_STEP + rows["key"] % KEY_STEP
        pings.store.add(rows.with_columns(key=key, part=0))
        widths = binner.widths[owners]
        apart = Binner(binner.settings, binner.inputs, pings, widths, harbours=binner.harbours)
        return float(apart.cells()[0].swept_area_nm2.sum())


def _placed(rows: pl.DataFrame) -> pl.DataFrame:
    rows = rows.filter("chosen") if "chosen" in rows.columns else rows
    return rows.filter(pl.col("latitude").is_finite())


def _fixes(rows: pl.DataFrame) -> Fixes:
    vessel, time = np.divmod(rows["key"].to_numpy(), KEY_STEP)
    speed = rows["speed"].to_numpy() if "speed" in rows.columns else np.full(len(rows), np.nan)
    speed = np.where(np.isfinite(speed), speed.clip(-1, 1e6), np.nan)
    return Fixes(
        vessel, time / HOUR, rows["latitude"].to_numpy(), rows["longitude"].to_numpy(), speed
    )
