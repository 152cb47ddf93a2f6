"""The unit of a column of speeds."""

import re

import numpy as np

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.header import unit_of
from fisheries_jax.toolkit.tables.words import words

KNOTS = {
    "knots": 1,
    "m/s": 3600 / 1852,
    "km/h": 1000 / 1852,
    "mph": 1609.344 / 1852,
    "cm/s": 36 / 1852,
    "ft/s": 0.3048 * 3600 / 1852,
    "tenths of knots": 0.1,
    "hundredths of knots": 0.01,
}
"""In one of each unit."""

_PER = r" ?(p|per|por|par|pro)? ?"
_SECOND = _PER + r"(s|sec|seg|sek|second[eos]*|segundos?)"
# Of a header's words, with a space between them.
_SPELLINGS = {
    "km/h": rf"(km|kilomet[a-z]+){_PER}(h|hr|t|u|hour|hora|heure)|kph|км ч",
    "mph": rf"mph|(?<!nautical )(mi|miles){_PER}(h|hr|hour)",
    "cm/s": rf"(cm|centimet[a-z]+){_SECOND}",
    "ft/s": rf"(f|ft|feet){_SECOND}",
    "m/s": rf"(m|met(re|er|ro)s?){_SECOND}|м с",
    "knots": r"kn|kts?|knts|knots?|knoten|knopen|knop|knob|nudos?|n(oe|œ)uds?|nds?|nos|nodi"
    rf"|(nmi?|nautical miles){_PER}(h|hr|hour)|узлы|ノット|节",
}
_KNOT = r"(kn|kts?|knots?)"
_FRACTIONS = {
    "hundredths of knots": rf"hundredths?|centi ?{_KNOT}|0 01|(x|1|{_KNOT}) 100|100 x",
    "tenths of knots": rf"tenths?|deci ?{_KNOT}|0 1|(x|1|{_KNOT}) 10|10 x"
    r"|decim[ao]s|dixiemes?|zehntel",
}
# From knots or miles an hour.
_CONVERSIONS = ((1.852, "km/h"), (1.609, "km/h"), (1.609344, "km/h"), (1852 / 3600, "m/s"))
_FEWEST_SPEEDS = 6
_NO_UNIT = {"sog", "gps", "ais", "vms", "over", "ground", "reported", "instantaneous"}


def named_unit(text: str) -> str | None:
    """A key of `KNOTS`, for a header or a setting that states one."""
    text = re.sub(r"(?i)(speed|sog|spd)(?=(kmh|kph|mph|mps|ms|kn|kts?|knots)$)", r"\1 ", text)
    spaced = " ".join(words(re.sub(r"[*×]|(?i:x)(?=10)", " x ", text).replace("/", " ")))
    unit, fraction = (
        next((name for name, forms in table.items() if re.search(rf"\b({forms})\b", spaced)), None)
        for table in (_SPELLINGS, _FRACTIONS)
    )
    if fraction:
        return fraction if unit in (None, "knots") else None
    return unit


def header_unit(name: str, header: str, setting: str | None) -> str | None:
    """What the user or the header says, if either does. ``name`` is the file's."""
    stated = named_unit(header)
    advice = f"Give model.speed_unit as one of {', '.join(KNOTS)}"
    if setting is not None:
        require(named_unit(setting), f"model.speed_unit={setting} is not known. {advice}.")
        require(
            stated in (None, named_unit(setting)),
            f"{name}: the column {header!r} is in {stated}, but model.speed_unit={setting}.",
        )
        return named_unit(setting)
    require(
        stated or _NO_UNIT.issuperset(words(unit_of(header) or "")),
        f"{name}: the unit of the column {header!r} is not known. {advice}, or take speeds from "
        "the positions with model.derive_speed=true.",
    )
    return stated


def conversion_step(speeds: np.ndarray) -> tuple[float, str] | None:
    """The factor, and its unit, if these are round numbers that someone has converted."""
    distinct = np.unique(speeds[(speeds > 0) & (speeds < 100)])
    if distinct.size < _FEWEST_SPEEDS or np.allclose(distinct, distinct.round(2), 0, 1e-5):
        return None
    for step, unit in _CONVERSIONS:
        if np.allclose(distinct, (distinct / step).round(1) * step, 0, 6e-4):
            return step, unit
    return None
