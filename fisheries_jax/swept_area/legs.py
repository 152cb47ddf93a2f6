"""What the legs between successive pings say of the vessels' ids, the speeds and the positions."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fisheries_jax.swept_area.speeds import KNOTS

SAILING_KNOTS = 25
"""No boat is taken to go faster, unless it reports that it does."""
SWAPPED = "swapped"

_FIX_ERROR_NM = 1
# A large fleet is judged on the first 64 of every 1,024 pings of each vessel.
_WHOLE_UP_TO, _WINDOW, _STRIDE = 100_000, 64, 1024
_LEGS_KEPT = 20_000
_FEWEST_LEGS = 8
# How far back a jump may find the track that it returns to.
_JUMPS_RECALLED, _HOURS_RECALLED = 12, 6
# Miles an hour are too near knots for the positions to tell.
_TELLABLE = ("m/s", "km/h", "cm/s", "tenths of knots", "hundredths of knots")


class Fixes(NamedTuple):
    """In order of vessel and time."""

    vessel: Any
    hours: Any
    latitude: Any
    longitude: Any
    speed: Any
    """NaN where none is reported."""

    def at(self, rows: Any) -> "Fixes":
        return Fixes(*(values[rows] for values in self))


class Misfit(NamedTuple):
    """Another reading, under which the speeds agree with the positions."""

    reading: str
    """A unit of speed, or `SWAPPED` for latitude and longitude."""
    plain: bool
    """Whether they then rise and fall together too, so that chance is ruled out."""


def distance_nm(start: Fixes, end: Fixes) -> Any:
    """The great circle, at one nautical mile a minute of arc."""
    first, second = np.radians(start.latitude), np.radians(end.latitude)
    east = np.radians(end.longitude - start.longitude)
    across = np.cos(first) * np.cos(second) * np.sin(east / 2) ** 2
    haversine = np.sin((second - first) / 2) ** 2 + across
    return 120 * np.degrees(np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def sample_rows(starts: np.ndarray, count: int) -> np.ndarray:
    """Of ``count`` pings in order, in which a vessel begins at each of ``starts``."""
    if count <= _WHOLE_UP_TO:
        return np.arange(count)
    ends = np.append(starts[1:], count)
    windows = -((starts - ends) // _STRIDE)
    turn = np.arange(windows.sum()) - np.repeat(windows.cumsum() - windows, windows)
    first = np.repeat(starts, windows) + _STRIDE * turn
    sizes = np.minimum(_WINDOW, np.repeat(ends, windows) - first)
    return np.arange(sizes.sum()) + np.repeat(first - (sizes.cumsum() - sizes), sizes)


@dataclass
class Legs:
    shared: list[int] = field(default_factory=list)
    """The vessels whose pings seem to be of several boats."""
    _speeds: list[np.ndarray] = field(default_factory=list)
    """Reported at the end, reported at the start, made good, and made good if `SWAPPED`."""

    def add(self, fixes: Fixes) -> list[int]:
        """Returns those of these vessels that are shared."""
        rows = np.flatnonzero(fixes.vessel[1:] == fixes.vessel[:-1])
        start, end = fixes.at(rows), fixes.at(rows + 1)
        miles, hours = distance_nm(start, end), end.hours - start.hours
        reported = np.fmin(start.speed, end.speed)
        limit = np.fmax(SAILING_KNOTS, 1.5 * np.where(reported < 50, reported, 0))
        jumps = miles > limit * hours + _FIX_ERROR_NM
        shared = _shared(start.at(jumps), end.at(jumps), np.bincount(end.vessel))
        self.shared += shared

        moving = ~jumps & (hours > 0) & (hours <= 3) & (miles > hours / 2) & (end.speed > 0)
        kept = np.flatnonzero(moving & ~np.isin(end.vessel, shared))
        kept = kept[:: 1 + kept.size // _LEGS_KEPT]
        start, end, miles, hours = start.at(kept), end.at(kept), miles[kept], hours[kept]
        turned = (f._replace(latitude=f.longitude, longitude=f.latitude) for f in (start, end))
        swapped = np.where(abs(end.longitude) <= 90, distance_nm(*turned), 0)
        self._speeds.append(np.stack([end.speed, start.speed, miles / hours, swapped / hours]))
        return shared

    def misfit(self) -> Misfit | None:
        """A leg is shorter than its path when a boat turns, but seldom longer."""
        reported, before, made, swapped = np.hstack([np.empty((4, 0)), *self._speeds])
        if reported.size < _FEWEST_LEGS:
            return None
        readings = {unit: made / KNOTS[unit] for unit in _TELLABLE} | {SWAPPED: swapped}

        def agreeing(speeds: np.ndarray) -> np.ndarray:
            return (speeds > 0.9 * reported) & (speeds < 1.06 * reported)

        reading = max(readings, key=lambda name: agreeing(readings[name]).mean())
        speeds, share = readings[reading], agreeing(readings[reading]).mean()
        too_fast = (speeds > 1.25 * np.fmax(reported, before)).mean()
        if share < 0.3 or share < 3 * agreeing(made).mean() or too_fast > 0.1:
            return None
        # Without the codes for an unknown speed, which would outweigh the rest.
        usual = (speeds > reported / 3) & (speeds < 3 * reported)
        vary = min(reported[usual].std(), speeds[usual].std()) > 0.02 * reported[usual].mean()
        return Misfit(reading, vary and np.corrcoef(reported[usual], speeds[usual])[0, 1] > 0.8)


def _shared(start: Fixes, end: Fixes, legs: np.ndarray) -> list[int]:
    """From the legs that no boat could sail, and the number of all each vessel's legs.

    A bad fix is a jump to nowhere and a jump back. Between boats, one jump after another lands
    where a track left off.
    """
    returns = np.zeros(end.vessel.size, bool)
    for back in range(1, _JUMPS_RECALLED + 1):
        left, landed = start.at(slice(-back)), end.at(slice(back, None))
        hours = landed.hours - left.hours
        near = distance_nm(left, landed) <= SAILING_KNOTS / 2 * hours + _FIX_ERROR_NM
        returns[back:] |= near & (left.vessel == landed.vessel) & (hours <= _HOURS_RECALLED)
    in_a_row = returns[1:] & returns[:-1] & (end.vessel[1:] == end.vessel[:-1])
    jumps = np.bincount(end.vessel, minlength=legs.size)
    runs = np.bincount(end.vessel[1:][in_a_row], minlength=legs.size)
    between_boats = (runs >= np.clip(legs / 50, 3, 20)) & (3 * runs >= jumps)
    return np.flatnonzero(between_boats | ((jumps >= _FEWEST_LEGS) & (2 * jumps > legs))).tolist()


def boats(fixes: Fixes) -> np.ndarray:
    """A number for each ping: it joins the nearest recent track that could have reached it."""
    numbers, ends, count = np.empty(fixes.vessel.size, np.int64), np.empty(0, np.int64), 0
    for row in range(numbers.size):
        fix, last = fixes.at(row), fixes.at(ends)
        hours, miles = fix.hours - last.hours, distance_nm(last, fix)
        recent = (last.vessel == fix.vessel) & (hours <= _HOURS_RECALLED)
        reached = np.flatnonzero(recent & (miles <= SAILING_KNOTS * hours + _FIX_ERROR_NM))
        if reached.size:
            nearest = reached[miles[reached].argmin()]
            numbers[row], recent[nearest] = numbers[ends[nearest]], False
        else:
            numbers[row], count = count, count + 1
        ends = np.append(ends[recent], row)
    return numbers
