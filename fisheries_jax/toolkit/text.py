"""Numbers and small tables, as text for people."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import NamedTuple
from unicodedata import east_asian_width

SAME = 1e-9
"""Numbers that differ by less, relatively, differ only by rounding."""
_NUMERIC = re.compile(r"[-+−<>]?(\d|inf\b)")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def amount(value: float, *, digits: int = 4, down: bool = False, coarse: bool = False) -> str:
    """``digits`` significant digits and, unless ``coarse``, all the whole ones. No exponent.

    A limit is rounded ``down``, so that the number shown is itself within the limit.
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    places = places if coarse else max(0, places)
    scaled = Decimal(repr(float(value))).scaleb(places)
    rounded = scaled.to_integral_value(ROUND_FLOOR if down else ROUND_HALF_EVEN).scaleb(-places)
    return f"{rounded.normalize():,f}"


def _has_no_width(low: float, high: float) -> bool:
    return math.isnan(low + high) or math.isclose(low, high, rel_tol=SAME)


class Format(NamedTuple):
    """How a quantity's numbers are shown, on the terminal and in a report."""

    places: int | None = None
    """Decimal places; None shows an amount of any size, such as a biomass, to ``digits``."""
    digits: int = 4
    down: bool = False
    """For a limit, which must not be rounded up. It goes with no ``places``."""
    missing: str = ""
    """What stands for NaN."""
    coarse: bool = False
    """Whether whole digits are rounded too, as an estimate's are."""

    def text(self, value: float) -> str:
        if math.isnan(value):
            return self.missing
        if self.places is None:
            return amount(value, digits=self.digits, down=self.down, coarse=self.coarse)
        return f"{value:z,.{self.places}f}"

    def texts(self, values: Iterable[float], missing: str = "") -> list[str]:
        return [self.text(value) or missing for value in values]

    def span(self, low: float, high: float) -> str:
        """With as many more digits as tell the ends apart. One of no width is missing."""
        if _has_no_width(low, high):
            return self.missing
        shown = self.to_tell(low, high)
        return f"{shown.text(low)} to {shown.text(high)}"

    def to_tell(self, low: float, high: float) -> "Format":
        """The format of their `span`, for an estimate that stands beside it."""
        if _has_no_width(low, high) or self.text(low) != self.text(high):
            return self
        places = None if self.places is None else self.places + 1
        return self._replace(places=places, digits=self.digits + 1).to_tell(low, high)

    def extent(self, least: float, most: float) -> str:
        """The range of some values, or their one value."""
        return self.span(least, most) or self.text(least)


AMOUNT, WHOLE, SHARE, RATE = Format(), Format(0), Format(2), Format(3)
ROUGH, SHORT = Format(digits=3, coarse=True), Format(digits=2, coarse=True)
LIMIT = ROUGH._replace(down=True)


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


def is_text(cells: Iterable[str]) -> bool:
    """Whether a column holds words, which go on the left. Any number sends it to the right."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and not any(_NUMERIC.match(cell) for cell in filled)


def wrapped(line: str) -> str:
    """For a terminal. A row of a table is left whole."""
    if "   " in line.strip():
        return line
    return textwrap.fill(
        line, 100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines under a row of headings: words on the left, and numbers on the right."""
    lines = [""] * len(rows)
    for cells in zip(*rows, strict=True):
        width, on_left = max(map(_width, cells)), is_text(cells[1:])
        for place, cell in enumerate(cells):
            gap = " " * (width - _width(cell))
            lines[place] += "   " + (cell + gap if on_left else gap + cell)
    return [line[1:].rstrip() for line in lines]


def aligned(cells: Mapping[str, Iterable[str]]) -> list[str]:
    """As `columns`, from each heading's cells."""
    return columns([list(cells), *zip(*cells.values(), strict=True)])


def _width(text: str) -> int:
    """On a terminal, where an East Asian letter takes two places."""
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)
