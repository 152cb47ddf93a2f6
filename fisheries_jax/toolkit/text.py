"""Numbers and small tables, as text for people."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from unicodedata import east_asian_width


def amount(value: float, *, digits: int = 4, down: bool = False) -> str:
    """At least ``digits`` significant digits and all the whole ones, with no exponent.

    A limit is rounded ``down``, so that the number shown is itself within the limit.
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    places = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    scaled = Decimal(repr(float(value))).scaleb(places)
    rounded = scaled.to_integral_value(ROUND_FLOOR if down else ROUND_HALF_EVEN).scaleb(-places)
    return f"{rounded.normalize():,f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def scale_for(largest: float, unit: str) -> tuple[float, str]:
    """A multiple of ``unit`` in which amounts up to ``largest`` are easy to read, and its name."""
    for scale, name in ((1e9, "billion"), (1e6, "million")):
        if largest >= 2 * scale:
            return scale, f"{name} {unit}"
    return 1, unit


def percent(share: float) -> str:
    """In whole percent, but never 0% or 100% for what is neither."""
    if 0 < share <= 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def shortened(name: str) -> str:
    """Without its middle if it is long, as names may differ at either end."""
    return name if len(name) <= 32 else f"{name[:21]}…{name[-10:]}"


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines, with each column aligned on the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        [" " * (width - _width(cell)) + cell for cell, width in zip(row, widths, strict=True)]
        for row in rows
    )
    return ["  " + "   ".join(row).rstrip() for row in padded]


def _width(text: str) -> int:
    """On a terminal, where an East Asian letter takes two places."""
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)
