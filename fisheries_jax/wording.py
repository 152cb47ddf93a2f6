"""Numbers and small tables, as text for people."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal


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


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines, with each column aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "   ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
