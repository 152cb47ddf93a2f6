"""The time zone that a header, or the end of a time, states."""

import re
import zoneinfo
from datetime import datetime
from functools import lru_cache

import polars as pl

from fisheries_jax.toolkit.tables.words import words

Zone = str | int
"""A name such as Pacific/Auckland, or milliseconds ahead of UTC."""

_HOUR = 3_600_000
# Hours ahead of UTC, for the abbreviations that have one meaning.
_HOURS = {
    **dict.fromkeys(["UTC", "GMT", "Z", "ZULU", "UT"], 0.0),
    **{"NZST": 12, "NZDT": 13, "AEST": 10, "AEDT": 11, "ACST": 9.5, "ACDT": 10.5, "AWST": 8},
    **{"JST": 9, "KST": 9, "SGT": 8, "HKT": 8, "WIB": 7, "WITA": 8, "SAST": 2, "MSK": 3},
    **{"WET": 0, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "BRT": -3},
    **{"NDT": -2.5, "EDT": -4, "MDT": -6, "PDT": -7, "AKDT": -8, "AKST": -9, "HST": -10},
}
_SEVERAL_MEANINGS = {"EST", "CST", "CDT", "MST", "PST", "AST", "ADT", "NST", "BST", "IST", "GST"}
_OFFSET = re.compile(
    r"(?i)(?:utc|gmt|\()[ _]*(?P<sign>[-+−]|plus|minus)[ _]*(?P<hours>\d\d?(?:\.\d+)?)"
    r"(?::?(?P<minutes>\d\d))?"
)
_NAME = re.compile(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+){1,2}")


def is_zone_word(word: str) -> bool:
    return word.upper() in _HOURS or word.upper() in _SEVERAL_MEANINGS


def header_zone(header: str, own: str) -> Zone | None:
    """``own`` is the study's zone. An abbreviation that it uses stands for it all year."""
    if (offset := _OFFSET.search(header)) and float(offset["hours"]) <= 14:
        hours = float(offset["hours"]) + int(offset["minutes"] or 0) / 60
        return round(hours * _HOUR) * (1 if offset["sign"].lower() in ("+", "plus") else -1)
    if (name := _NAME.search(header)) and _is_known(name[0]):
        return name[0]
    for word in (word.upper() for word in words(header)):
        # London calls its winter time GMT, but a header that says so means it in summer too.
        if word in _abbreviations(own) and word not in ("UTC", "GMT"):
            return own
        if word in _HOURS:
            return round(_HOURS[word] * _HOUR)
    return 0 if re.search(r"(?i)utc$|^utc", header) else None


def unclear_zone(header: str, own: str) -> str | None:
    """An abbreviation in the header that several zones use, and ``own`` does not."""
    unclear = _SEVERAL_MEANINGS - _abbreviations(own).keys()
    return next((word.upper() for word in words(header) if word.upper() in unclear), None)


def offsets(own: str) -> dict[str, int]:
    """By abbreviation, in milliseconds."""
    return {name: round(hours * _HOUR) for name, hours in _HOURS.items()} | _abbreviations(own)


def zone_name(zone: Zone) -> str:
    if isinstance(zone, str):
        return zone
    hours, minutes = divmod(abs(zone) // 60_000, 60)
    return f"UTC{'-' if zone < 0 else '+'}{hours:02}:{minutes:02}" if zone else "UTC"


def to_utc(clock: pl.Expr, zone: Zone) -> pl.Expr:
    """Null for a time that a change of the clocks repeats or skips."""
    if isinstance(zone, int):
        return clock - zone
    if zone == "UTC":
        return clock
    local = clock.cast(pl.Datetime("ms"))
    return local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null").dt.epoch("ms")


def _is_known(name: str) -> bool:
    try:
        pl.Series([0]).cast(pl.Datetime).dt.replace_time_zone(name)
    except pl.exceptions.PolarsError:
        return False
    return True


@lru_cache
def _abbreviations(name: str) -> dict[str, int]:
    try:
        zone = zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError):
        return {}
    seasons = [datetime(2020, month, 15, tzinfo=zone) for month in (1, 7)]
    return {
        str(day.tzname()): round(1000 * offset.total_seconds())
        for day in seasons
        if (offset := day.utcoffset()) is not None
    }
