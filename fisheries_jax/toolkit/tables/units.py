"""The unit that a column's header states, as in ``Length (mm)`` or ``catch_1000_t``."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.header import simplify, unit_of
from fisheries_jax.toolkit.tables.words import is_filler, is_known, meaning_of, pieces, words

CENTIMETRES = {"mm": 0.1, "cm": 1, "m": 100, "in": 2.54}
KILOGRAMS = {"g": 0.001, "lb": 0.45359237, "kg": 1, "t": 1000, "kt": 1e6}
FACTORS: dict[str, dict[str, float]] = {
    "length": CENTIMETRES
    | {"ft": 30.48, "fathoms": 182.88, "yd": 91.44, "km": 1e5, "nmi": 185_200},
    "mass": KILOGRAMS,
    "area": {"m2": 1e-6, "ha": 0.01, "km2": 1, "nmi2": 1.852**2},
    "time": {"months": 1, "years": 12},
    "rate": {"months": 12, "years": 1},
    "number": {},
    "share": {},
}
# The units of each measure that cannot be converted exactly.
INEXACT = {"length": ("miles",), "mass": ("tons",), "time": ("days", "weeks", "quarters")}

_SPELLINGS = {
    "km2": r"km2|sqkm|squarekm|squarekilomet(re|er)s?",
    "nmi2": r"nmi?2|sqnmi?",
    "m2": r"m2|sqm",
    "mi2": r"mi(les?)?2|sqmi(les?)?",
    "ha": r"ha|hectares?",
    "mm": r"mms?|mill?imet(re|er|ro)s?|мм",
    "cm": r"cms?|centimet(re|er|ro)s?|см",
    "km": r"kms?|kilomet(re|er|ro)s?",
    "m": r"m|met(re|er|ro)s?",
    "in": r"ins?|inch(es)?|pulgadas",
    "ft": r"ft|feet",
    "fathoms": r"fathoms?|fms?|brazas",
    "yd": r"yds?|yards?",
    "nmi": r"nmi?|nauticalmiles?",
    "miles": r"mi|miles?",
    "g": r"gr?|grams?|grammes?|gramos",
    "lb": r"lbs?|pounds?|libras",
    "kg": r"kgs?|kilos?|kilogram(me|o)?s?|кг",
    "t": r"m?t|tonnes?|metricton(ne)?s?|toneladas?|tonn|tonnen|tonnellate|т|吨",
    "kt": r"kt|kilotonnes?",
    "tons": r"(short|long)?tons?",
    "years": r"y|yrs?|years?|anos?|ans|annees?|anni|jahren?|jaar|a?ar",
    "months": r"mos?|mths?|mon|mnd|months?|meses|mois|mesi|monaten?|maanden|maneder|manader|月",
    "weeks": r"wks?|weeks?|semanas|semaines|wochen",
    "days": r"d|days?|dias|jours|tagen?|giorni|dagen|dager",
    "quarters": r"quarters|trimestres",
    "hours": r"h|hrs?|hours?|horas|heures",
    "sets": r"sets|hooks|panels|trips|tows",
    "%": r"%|pct|percent(age)?",
}
_SYMBOL = re.compile("|".join(f"(?P<u{n}>{forms})" for n, forms in enumerate(_SPELLINGS.values())))
_SCALES = {
    1e2: r"00s|hundreds?|hundert|cientos|centaines",
    1e3: r"000s?|thousands?|thous|ths|thsd|mil|milliers?|milhares|migliaia|tausend|tsd|tusen"
    r"|тыс|千",
    1e4: r"万",
    1e5: r"lakhs?",
    1e6: r"millions?|millones|milhoes|millionen|mio|mill|mln|млн|百万",
    1e9: r"billions?",
}
# These are scales only before a unit or another scale.
_PREFIXES = {"k": 1e3, "ten": 10, "tens": 10, "mega": 1e6}
_PREFIXED = re.compile(r"^(k|mega|百万|万|千)(mt|lbs?|tonnes?|tons?|吨)$")
_POWER = re.compile(
    r"10(?:\^|\*\*)(\d)|1e\+?0?(\d)|10([²³⁴⁵⁶⁹])|(?<=[(\[x×])\s?10 ([3-6])(?![\d.,])", re.IGNORECASE
)
# Authors mean thousands by 10-3 as often as thousandths.
_ODD_POWER = re.compile(
    r"(?<![\d.])10 ?(?:(?:\^|\*\*|e) ?\(?[-−–]?|[-−–⁻_ ])[1-9³⁶](?!\d)|1e[-−]\d"
    r"|(?<![a-z\d])[x×*] ?(?:10[1-9]?(?!\d)|0[.,]\d+)",
    re.IGNORECASE,
)
_LINKS = ("of", "de", "x", "s")
_OF_WEIGHING = words(
    "wet dry live whole round green gutted dressed net gross fresh frozen processed meat shell "
    "metric us imperial ww lw rw gw equivalent eq unit approx ssb"
)
_GROUPED = re.compile(r"(?<=\d)[,. ](?=000)")
_OF_AGEING = words("otolith otoliths scale scales spine winter ring rings wr completed read final")
_UNIT_PHRASE = re.compile(r"(?:[(\[:]|\b(?:in|en|em|i) )(?=([^()\[\];\n]{1,40}))")
_PER = ("/", "per", "por", "par", "pro")


class Unit(NamedTuple):
    symbols: tuple[str, ...] = ()
    scale: float = 1
    per: tuple[str, ...] = ()
    """What it is divided by."""
    rest: tuple[str, ...] = ()
    """The header's other words, outside its brackets."""
    unclear: str = ""
    """What seems to be a scale, but not a plain one."""

    @property
    def is_ratio(self) -> bool:
        """An annual table's amounts are a year's, whether it says so or not."""
        return self.per not in ((), ("years",))

    def __str__(self) -> str:
        if (self.symbols, self.scale) == (("t",), 1e3):
            return "kt"
        scale = [f"{self.scale:,.0f}"] if self.scale != 1 else []
        return " ".join([*scale, *self.symbols, *(f"per {each}" for each in self.per)])


def symbol(unit: str) -> str:
    """Of a unit however it is spelt. One that is not known is only simplified."""
    found = stated(f"x ({unit})")
    return (
        str(found) if (found.symbols or found.scale != 1) and not found.unclear else simplify(unit)
    )


@lru_cache(maxsize=4096)
def stated(header: str) -> Unit:
    """From the header's brackets, and its words after the first."""
    header = _POWER.sub(lambda m: f" 1{'0' * int(m[m.lastindex or 0].translate(_RAISED))} ", header)
    header = _GROUPED.sub("", header)
    bracketed = unit_of(header)
    outside = pieces(header[: header.rindex(bracketed)] if bracketed else header)
    named = _parse(outside[1:], bracketed=False)
    inside = _parse(words((bracketed or "").lower()), bracketed=True)
    unit = inside if inside.symbols or inside.per else named
    scale = inside.scale if inside.scale != 1 else named.scale
    return unit._replace(scale=scale, rest=(*outside[:1], *named.rest), unclear=_unclear(header))


_RAISED = str.maketrans("²³⁴⁵⁶⁹", "234569")


def _unclear(header: str) -> str:
    if odd := _ODD_POWER.search(header):
        return odd[0]
    bracketed = unit_of(header) or ""
    inside = _parse(words(bracketed.lower()), bracketed=True)
    if "k" in inside.rest and inside.symbols:
        return "k"
    # In English it is short for million.
    if "mil" in words(bracketed) and "lb" in inside.symbols and "libras" not in words(bracketed):
        return "mil"
    word = _before_unit(bracketed)
    is_number = word.isdecimal() and not re.fullmatch(r"1|(19|20)\d\d", word)
    return word if is_number or word in ("b", "bn", "mn") else ""


def _before_unit(bracketed: str) -> str:
    """An unknown word or number that stands where a scale would, as in ``(ribu t)``."""
    for phrase in re.split(r"[;:+]|,(?!\d)", bracketed.lower()):
        tokens = [word for word in words(phrase) if word not in _LINKS]
        unknown = _parse(words(phrase), bracketed=True).rest
        for place, word in enumerate(tokens[:-1]):
            if word in unknown and _is_multiplied(tokens, place + 1):
                # The number of (age 3 t) or (area 27 t) belongs to the word before it.
                is_label = place > 0 and is_known(meaning_of(tokens[place - 1]))
                return "" if is_label and len(word) < 4 else word
    return ""


def _is_multiplied(tokens: Sequence[str], place: int) -> bool:
    """Whether a scale, or a unit that takes one, comes next."""
    tokens = [word for word in tokens[place:] if word not in _LINKS]
    if not tokens or (tokens[0] == "in" and tokens[1:]):
        return False
    found = _symbol_at(tokens, 0)[0]
    return bool(_scale_of(tokens[0])) or any(
        found in symbols_of(d) for d in ("mass", "length", "area")
    )


def _scale_of(word: str) -> float | None:
    if re.fullmatch(r"10{2,9}", word):
        return int(word)
    return next((size for size, forms in _SCALES.items() if re.fullmatch(forms, word)), None)


def remarks(bracketed: str) -> tuple[str, ...]:
    """The words of a header's brackets that are no part of a unit."""
    return _parse(words(bracketed.lower()), bracketed=True).rest


def _parse(tokens: Sequence[str], *, bracketed: bool) -> Unit:
    symbols, per, rest, scale, place, dividing = [], [], [], 1.0, 0, False
    tokens = tuple(" ".join(_PREFIXED.sub(r"\1 \2", word) for word in tokens).split())
    while place < len(tokens):
        word = tokens[place]
        found, span = _symbol_at(tokens, place)
        place += span
        # Elsewhere these are ordinary words, or the M of male.
        if found and not bracketed and span == 1 and (len(word) == 1 or word == "in"):
            found = found if place == len(tokens) or tokens[place] in _PER or word == "%" else None
        if word == "in" and place < len(tokens):
            found = None
        if word == "miles" and tokens[place : place + 1] == ("de",):
            found, word = None, "mil"
        if word in _PER:
            dividing = True
        elif dividing:
            per.append(found or word)
        elif found and tokens[place : place + 1] == ("1",):  # As in kg h-1.
            per.append(found)
            place += 1
        elif found:
            symbols.append(found)
        elif word in _PREFIXES and _is_multiplied(tokens, place):
            scale *= _PREFIXES[word]
        elif (size := _scale_of(word)) and (word, *tokens[place : place + 1]) != (
            "hundred",
            "weight",
        ):
            scale *= size
        elif word not in ("x", "s"):
            rest.append(word)
    return Unit(tuple(dict.fromkeys(symbols)), scale, tuple(per), tuple(rest))


def _symbol_at(tokens: Sequence[str], place: int) -> tuple[str | None, int]:
    """And how many words it takes."""
    for span in (2, 1):
        joined = "".join(tokens[place : place + span])
        # The f and t of I.f.t are not feet.
        is_word = span == 1 or len(joined) > 2 or not joined.isalpha()
        if (match := _SYMBOL.fullmatch(joined)) and is_word and place + span <= len(tokens):
            return list(_SPELLINGS)[int(str(match.lastgroup)[1:])], span
    return None, 1


def weight_unit(header: str) -> str | None:
    """A key of `KILOGRAMS` or a multiple of one, or else whatever the header has in brackets."""
    unit = stated(header)
    if len(unit.symbols) == 1 and unit.symbols[0] in KILOGRAMS and not unit.is_ratio:
        return str(unit._replace(per=()))
    return unit_of(header) or (str(unit) if unit.scale != 1 else None)


def size_of(unit: str | None, dimension: str) -> float | None:
    """In the dimension's base unit. None if that is not known exactly."""
    found, factors = stated(f"x ({unit})"), FACTORS[dimension]
    known = len(found.symbols) == 1 and found.symbols[0] in factors and not found.is_ratio
    return found.scale * factors[found.symbols[0]] if known else None


def doubt(header: str, column: Column, titles: Sequence[str]) -> str | None:
    """What else the header's brackets, or a title above it, may say that the column is."""
    inside = _parse(words((unit_of(header) or "").lower()), bracketed=True)
    if {"se", "sd", "cv", "stderr"} & set(inside.rest) and column.dimension != "share":
        return f"is taken to be the {column.name} itself, and not its error"
    strange = [word for word in inside.rest if not (is_filler(word) or word in _OF_AGEING)]
    if column.dimension == "time" and ("half" in strange or (strange and not inside.symbols)):
        return f"is read as {column.unit}, since {unit_of(header)!r} is not a known unit"
    word = _before_unit(unit_of(header) or "") if _takes_scale(column) else ""
    # Lone letters are those of l.w. or U.S., or a word for "in".
    if word[1:].isalpha() and not (
        is_filler(word) or is_known(meaning_of(word)) or word in _OF_WEIGHING
    ):
        return (
            f"is taken to be in {stated(header)}, since {word!r} is not a known scale. If it is "
            "one, write it in figures, as in (1000 t)"
        )
    dimension = column.dimension or ""
    wanted = dimension in INEXACT and not stated(header).symbols and size_of(column.unit, dimension)
    for phrase in _UNIT_PHRASE.findall("\n".join(titles).lower()) if wanted else ():
        unit = stated(f"x ({phrase})")
        is_whole = _parse(words(phrase), bracketed=True).rest[:1] in ((), ("of",), ("de",))
        suits = is_whole and not unit.is_ratio and set(unit.symbols) & symbols_of(dimension)
        if suits and size_of(phrase, dimension) != wanted:
            return (
                f"is read as {column.unit}, though the text above it says {unit}. If that is its "
                "unit, put it in the header"
            )
    return None


def _takes_scale(column: Column) -> bool:
    """Beside a size, a number is the width of its classes, and letters say how it was measured."""
    return column.kind != "size" and column.dimension in ("mass", "length", "area", "number")


def symbols_of(dimension: str | None) -> set[str]:
    return {*FACTORS.get(dimension or "", ()), *INEXACT.get(dimension or "", ())}


def conversion(header: str, column: Column) -> tuple[float, str | None]:
    """What to multiply the values by, and the unit that the header states.

    An error gives the cause alone.
    """
    unit, dimension = stated(header), column.dimension
    inside = words((unit_of(header) or "").lower())
    is_log = inside[:1] in (("log",), ("ln",)) and not {"book", "books", "normal"} & set(inside)
    require(not (is_log and column.is_measured), "seems to hold logarithms. Give the values")
    if dimension in (None, "share"):
        return 1, "%" if "%" in unit.symbols else unit_of(header)
    require(
        not (unit.unclear and _takes_scale(column)),
        f"has a scale, {unit.unclear!r}, that is not plain. Write it in figures, as in (1000 t)",
    )
    if dimension == "number":
        weighed = unit_of(header) and set(unit.symbols) & set(KILOGRAMS)
        is_density = unit.is_ratio and column.kind != "count"
        require(not (weighed or is_density), f"is in {unit}, but must hold numbers")
        if "%" in unit.symbols or (column.kind == "count" and words(header)[:1] == ("%",)):
            return 0.01, "%"
        return unit.scale, str(unit._replace(symbols=())) or None
    if dimension == "rate":
        unit = Unit(unit.per or unit.symbols, unit.scale)
    # In "landings year 2", the year is no unit.
    symbols = tuple(s for s in unit.symbols if s != "years" or dimension in ("time", "rate"))
    unit = unit._replace(symbols=symbols, per=unit.per if unit.is_ratio else ())
    wanted = size_of(column.unit, dimension)
    if not symbols and not unit.per:
        bracketed = unit_of(header) if unit.scale == 1 else None
        if bracketed and column.kind == "amount" and dimension != "mass":
            raise InputError(f"must be in {column.unit}, and {bracketed!r} is not a known unit")
        return unit.scale if wanted else 1, str(unit) or None
    given = size_of(str(unit), dimension)
    if symbols == ("tons",) and dimension == "mass" and wanted in (None, KILOGRAMS["t"]):
        return unit.scale if wanted else 1, str(unit)
    if given is None:
        raise InputError(
            f"is in {unit}, which is not a {dimension}"
            if column.unit is None
            else f"must be in {'a rate per year' if dimension == 'rate' else column.unit}, "
            f"and {unit} cannot be converted to that exactly"
        )
    return given / wanted if given and wanted else 1, str(unit)
