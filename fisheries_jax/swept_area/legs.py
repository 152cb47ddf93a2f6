"""What the legs between successive pings say of the vessels' ids, the speeds and the positions."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fisheries_jax.swept_area.speeds import KNOTS

SAILING_KNOTS = 25
"""No boat is taken to go faster, unless it reports that it does."""
SWAPPED, POINTED, RADIANS = POSITIONS = "swapped", "degrees, a point and minutes", "radians"
"""The other ways in which the positions may have been written."""

_FIX_ERROR_NM = 1
# A large fleet is judged on the first 64 of every 1,024 pings of each vessel.
_WHOLE_UP_TO, _WINDOW, _STRIDE = 100_000, 64, 1024
_LEGS_KEPT = 20_000
_FEWEST_LEGS = 8
_VESSELS_TRIED = 50
# How far back a jump may find the track that it returns to.
_JUMPS_RECALLED, _HOURS_RECALLED = 12, 6
# Miles an hour are so near knots that they need a test of their own.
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
    """A unit of speed, or one of `POSITIONS`."""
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
    stuck: list[int] = field(default_factory=list)
    """Those that sail, but report no speed other than 0."""
    reported: np.ndarray = field(default_factory=lambda: np.empty(0))
    """Some of the distinct speeds."""
    _speeds: list[np.ndarray] = field(default_factory=list)
    """By leg: the speeds at its end and start, made good, and by `POSITIONS`; the vessel."""

    def add(self, fixes: Fixes) -> list[int]:
        """Returns those of these vessels that are shared."""
        self.reported = np.union1d(self.reported, fixes.speed)[:_LEGS_KEPT]
        rows = np.flatnonzero(fixes.vessel[1:] == fixes.vessel[:-1])
        start, end = fixes.at(rows), fixes.at(rows + 1)
        miles, hours = distance_nm(start, end), end.hours - start.hours
        reported = np.fmin(start.speed, end.speed)
        limit = np.fmax(SAILING_KNOTS, 1.5 * np.where(reported < 50, reported, 0))
        jumps = miles > limit * hours + _FIX_ERROR_NM
        shared = _shared(start.at(jumps), end.at(jumps), np.bincount(end.vessel))
        self.shared += shared

        regular = (hours > 0) & (hours <= 3)
        sailing = np.bincount(end.vessel, regular & ~jumps & (miles > 2 * hours) & (end.speed == 0))
        reports = np.bincount(end.vessel, end.speed > 0)
        self.stuck += np.flatnonzero((sailing >= _FEWEST_LEGS) & (reports == 0)).tolist()

        least = 0 if _may_be_radians(fixes) else hours / 2
        moving = regular & ~jumps & (miles > least) & (end.speed > 0)
        kept = np.flatnonzero(moving & ~np.isin(end.vessel, shared))
        kept = kept[:: 1 + kept.size // _LEGS_KEPT]
        start, end, miles, hours = start.at(kept), end.at(kept), miles[kept], hours[kept]
        others = (distance_nm(_read_as(way, start), _read_as(way, end)) for way in POSITIONS)
        made = (each / hours for each in (miles, *others))
        self._speeds.append(np.stack([end.speed, start.speed, *made, end.vessel]))
        return shared

    def misfit(self) -> Misfit | None:
        return _misfit(*self._all()[:-1])

    def odd_vessels(self) -> list[int]:
        """Those that plainly need another reading, as when providers' files have been joined."""
        *speeds, owner = self._all()
        vessel = owner.astype(np.int64)
        legs = np.bincount(vessel)
        seldom = 10 * np.bincount(vessel, _agreeing(speeds[2], speeds[0])) < legs
        suspects = np.flatnonzero(seldom & (legs >= _FEWEST_LEGS))[:_VESSELS_TRIED]
        misfits = {int(v): _misfit(*(values[vessel == v] for values in speeds)) for v in suspects}
        return [v for v, misfit in misfits.items() if misfit and misfit.plain]

    def _all(self) -> np.ndarray:
        return np.hstack([np.empty((4 + len(POSITIONS), 0)), *self._speeds])


def _may_be_radians(fixes: Fixes) -> bool:
    return bool((abs(fixes.latitude) <= np.pi / 2).all() and (abs(fixes.longitude) < 6.3).all())


def _read_as(way: str, fixes: Fixes) -> Fixes:
    """NaN where the positions cannot have been written that way."""
    angles = np.stack([fixes.latitude, fixes.longitude])
    if way == SWAPPED:
        angles = np.where(abs(fixes.longitude) <= 90, angles[::-1], np.nan)
    elif way == RADIANS:
        angles = np.degrees(angles) * (1 if _may_be_radians(fixes) else np.nan)
    else:
        fraction, whole = np.modf(angles)
        angles = whole + fraction / (0.6 if (abs(fraction) < 0.601).all() else np.nan)
    return fixes._replace(latitude=angles[0], longitude=angles[1])


def _agreeing(made: np.ndarray, reported: np.ndarray) -> np.ndarray:
    """A leg is shorter than its path when a boat turns, but seldom longer."""
    return (made > 0.9 * reported) & (made < 1.06 * reported)


def _misfit(*speeds: np.ndarray) -> Misfit | None:
    reported, before, as_read, *others = speeds
    if reported.size < _FEWEST_LEGS:
        return None
    # Turning shortens a leg too, but not most legs by just this much, and never all of them.
    ratio = as_read / reported
    if (abs(ratio / KNOTS["mph"] - 1) < 0.02).mean() > 0.5 and (ratio > 0.95).mean() < 0.05:
        return Misfit("mph", plain=False)
    readings = {unit: as_read / KNOTS[unit] for unit in _TELLABLE}
    readings |= dict(zip(POSITIONS, others, strict=True))
    shares = {name: _agreeing(made, reported).mean() for name, made in readings.items()}
    # Radians shrink the legs about as much as cm/s swell the speeds.
    reading = RADIANS if shares[RADIANS] > 0.3 else max(shares, key=shares.__getitem__)
    made = readings[reading]
    too_fast = (made > 1.25 * np.fmax(reported, before)).mean()
    if shares[reading] < max(0.3, 3 * _agreeing(as_read, reported).mean()) or too_fast > 0.1:
        return None
    # Without the codes for an unknown speed, which would outweigh the rest.
    usual = (made > reported / 3) & (made < 3 * reported)
    vary = min(reported[usual].std(), made[usual].std()) > 0.02 * reported[usual].mean()
    return Misfit(reading, vary and np.corrcoef(reported[usual], made[usual])[0, 1] > 0.8)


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
