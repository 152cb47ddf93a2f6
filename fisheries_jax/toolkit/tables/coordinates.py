"""Latitudes and longitudes as people and receivers write them, as decimal degrees."""

import re
from functools import partial

import polars as pl

from fisheries_jax.toolkit.tables.batch_numbers import Parsed, small_numbers
from fisheries_jax.toolkit.tables.words import words

# With the Dutch zuid, the Nordic øst and vest, and the Portuguese leste.
_LETTERS = {"latitude": ("N", "SZ"), "longitude": ("EØL", "WV")}
_NEGATIVE_WORDS = {"latitude": r"s|south|sur|sud|sul", "longitude": r"w|west|oeste|ouest|vest"}
_POSITIVE_WORDS = {"latitude": r"n|north|norte|nord", "longitude": r"e|east|este|est|leste"}

_NUMBER = r"\d{1,2}(?:\.\d*)?"
_ANGLE = (
    r"^(?<before>[A-ZØ])?\s*(?<sign>[-+])?\s*(?<whole>\d{1,7})(?<fraction>\.\d*)?"
    rf"(?:(?:\s*[°º˚D*:_-]\s*|\s+)(?<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’´M:_-]\s*|\s+)(?<seconds>{_NUMBER}))?)?"
    r"""\s*[°º˚'′’´"″”]*\s*(?<after>[A-ZØ])?\.?$"""
)
_SIDE_IN_FULL = r"(N)OR(?:TH|TE|D)|(S)(?:OUTH|U[RDL])|(E)(?:AST|STE?)|(W)EST"
# Rarer spellings, each with its plain one. Only cells that could not be read come to these.
_RESPELLINGS = {
    r"^'|Â|SEC(?:OND)?S?": "",
    r"DEG(?:REE)?S?|GRAD(?:OS)?|[度�]": "°",
    r"MIN(?:UTE)?S?|[`‘分]": "'",
    r"^(\D*\d+)O(\s*\d)": "${1}°${2}",
    r"(M\s*[\d.]+)S(\s*[NSEW])$": "${1}${2}",
    r"^(\d+)\s*([NSEW])\s*(\d[\d. ]*)'?$": "${1} ${3}${2}",
    r"^(\d+)\.(\d\d\.\d+\s*[NSEW])$": "${1} ${2}",
}


def read_degrees(cells: pl.Series, axis: str, header: str = "") -> Parsed:
    """``axis`` is latitude or longitude. A number whose header says south or west is negative."""
    notation = partial(_angles, axis=axis, header=header)
    parsed = small_numbers(cells, notation)
    if is_packed(header):
        text = cells.cast(pl.String).str.strip_chars().str.replace(",", ".", literal=True)
        parsed = parsed._replace(values=notation(text))
    elif re.search(r"(?i)dd[.,]mm", header):
        parsed = parsed._replace(values=_pointed(cells, parsed.values, "mmss" in header.lower()))
    if not is_negative(header, axis):
        return parsed
    # A cell's own letter outranks the header.
    lettered = cells.cast(pl.String).str.contains(f"(?i)[{_LETTERS[axis][0]}]").fill_null(False)
    return parsed._replace(values=parsed.values.zip_with(lettered, -parsed.values.abs()))


def is_negative(header: str, axis: str) -> bool:
    """Whether the header puts every value in the south, or the west."""
    south, north = (
        any(re.fullmatch(side[axis], word) for word in words(header)[1:])
        for side in (_NEGATIVE_WORDS, _POSITIVE_WORDS)
    )
    explains_sign = re.search(r"(?i)neg|-\s*(ve|=|for)|[=(]\s*-", header)
    return south and not north and not explains_sign


def is_packed(header: str) -> bool:
    """Whether the header says that degrees and minutes run together, as in 3501.8."""
    return bool(re.search(r"(?i)ddmm|ggmm|nmea", header))


def _pointed(cells: pl.Series, values: pl.Series, with_seconds: bool) -> pl.Series:
    """35.018 as 35°01.8', or 35.0148 as 35°01'48". A cell with marks of its own stays as read."""
    minutes = (100 * (values.abs() % 1)).round(8)
    if with_seconds:
        minutes = minutes.floor() + minutes % 1 / 0.6
    angle = (values.sign() * (values.abs().floor() + minutes / 60)).set(minutes > 60, None)
    is_bare = cells.cast(pl.String).str.contains(r"^\D*\d+[.,]\d+\D*$").fill_null(False)
    return angle.zip_with(is_bare, values)


def _angles(text: pl.Series, axis: str, header: str) -> pl.Series:
    text = text.str.to_uppercase()
    angles = _usual_angles(text, axis, header)
    if len(unread := angles.is_null().arg_true()):
        rest = text.gather(unread)
        for rare, plain in _RESPELLINGS.items():
            rest = rest.str.replace_all(rare, plain)
        angles.scatter(unread, _usual_angles(rest, axis, header))
    return angles


def _usual_angles(text: pl.Series, axis: str, header: str) -> pl.Series:
    positive, negative = _LETTERS[axis]
    if axis == "longitude":
        # O is west in Spanish, Portuguese and French, and east in German and Dutch.
        if re.search(r"(?i)longitud", header):
            negative += "O"
        elif re.search(r"(?i)l(ä|ae?|e)ng", header):
            positive += "O"
    text = text.str.replace(_SIDE_IN_FULL, "${1}${2}${3}${4}")
    found = text.str.replace("OESTE|OUEST|OE", "W").str.extract_groups(_ANGLE).struct.unnest()

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Float64, strict=False)

    side, minus = pl.coalesce("before", "after"), pl.col("sign").eq_missing("-")
    whole, fraction = number("whole"), number("fraction").fill_null(0)
    digits, alone = pl.col("whole").str.len_chars(), pl.col("minutes").is_null()
    # 3501.8N and 350148N. Without a letter or the header's word, these could be anything.
    marked = alone & (side.is_not_null() | is_packed(header))
    with_seconds = marked & ((digits > 5) | (is_packed(header) and "mmss" in header.lower()))
    with_minutes = marked & ((digits > 2 + (axis == "longitude")) | is_packed(header))
    degrees = (
        pl.when(with_seconds).then(whole // 10_000).when(with_minutes).then(whole // 100)
    ).otherwise(whole + fraction)
    minutes = (
        pl.when(with_seconds)
        .then(whole // 100 % 100)
        .when(with_minutes)
        .then(whole % 100 + fraction)
    ).otherwise(number("minutes").fill_null(0))
    seconds = (
        pl.when(with_seconds).then(whole % 100 + fraction).otherwise(number("seconds").fill_null(0))
    )
    is_south = side.is_in(list(negative)).fill_null(False)
    is_north = side.is_in(list(positive)).fill_null(False)
    possible = (
        # A rounded 59.9996 is written as 60.
        (minutes + seconds / 60 <= 60)
        & (seconds <= 60)
        & (alone | (fraction == 0))
        & (pl.col("seconds").is_null() | (minutes % 1 == 0))
        & (pl.col("before").is_null() | pl.col("after").is_null())
        & (side.is_null() | is_south | (is_north & ~minus))
    )
    angle = degrees + minutes / 60 + seconds / 3600
    signed = pl.when(is_south | minus).then(-angle).otherwise(angle)
    return found.select(pl.when(possible).then(signed)).to_series()
