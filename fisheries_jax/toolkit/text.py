"""Numbers and small tables, as text for people."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple
from unicodedata import east_asian_width

SAME = 1e-9
"""Numbers that differ by less, relatively, differ only by rounding."""
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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


class Format(NamedTuple):
    """How a quantity's numbers are shown, on the terminal and in a report."""

    places: int | None = None
    """Decimal places; None shows an amount of any size, such as a biomass, to ``digits``."""
    digits: int = 4
    down: bool = False
    """For a limit, which must not be rounded up. It goes with no ``places``."""
    missing: str = ""
    """What stands for NaN."""

    def text(self, value: float) -> str:
        if math.isnan(value):
            return self.missing
        if self.places is None:
            return amount(value, digits=self.digits, down=self.down)
        return f"{value:z,.{self.places}f}"

    def texts(self, values: Iterable[float], missing: str = "") -> list[str]:
        return [self.text(value) or missing for value in values]

    def span(self, low: float, high: float) -> str:
        """With as many more digits as tell the ends apart. One of no width is missing."""
        if math.isnan(low + high) or math.isclose(low, high, rel_tol=SAME):
            return self.missing
        if (first := self.text(low)) != (last := self.text(high)):
            return f"{first} to {last}"
        places = None if self.places is None else self.places + 1
        return self._replace(places=places, digits=self.digits + 1).span(low, high)

    def extent(self, least: float, most: float) -> str:
        """The range of some values, or their one value."""
        return self.span(least, most) or self.text(least)


AMOUNT, ROUGH, WHOLE, SHARE, RATE = Format(), Format(digits=3), Format(0), Format(2), Format(4)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_words(name: str) -> str:
    """``recovery_factor`` as Recovery factor."""
    return capitalised(name.replace("_", " "))


def titled(title: str | None, subject: str) -> str:
    """A headline's first line: the study's title, if it has one, and what was worked out."""
    return f"{title}: {subject}" if title else capitalised(subject)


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


def xml_safe(text: str) -> str:
    """Without the characters that XML 1.0 forbids, one of which spoils a whole figure or sheet."""
    return _NOT_XML.sub("", text)


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines, with each column aligned on the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        [" " * (width - _width(cell)) + cell for cell, width in zip(row, widths, strict=True)]
        for row in rows
    )
    return ["  " + "   ".join(row).rstrip() for row in padded]


def aligned(cells: Mapping[str, Iterable[str]]) -> list[str]:
    """As `columns`, from each heading's cells."""
    return columns([list(cells), *zip(*cells.values(), strict=True)])


def _width(text: str) -> int:
    """On a terminal, where an East Asian letter takes two places."""
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)
