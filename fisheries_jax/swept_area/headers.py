"""Which part of a ping a header speaks of, and how plainly."""

import re
from functools import lru_cache

from fisheries_jax.swept_area.speeds import named_unit
from fisheries_jax.toolkit.tables.header import simplify, unit_of
from fisheries_jax.toolkit.tables.words import words
from fisheries_jax.toolkit.tables.zones import is_zone_word

USUAL, PLAIN, QUALIFIED, DOUBTFUL, ASIDE = range(5)
"""Ranks: a documented name; its word with no telling other; with one; a word that has other
meanings too; and one of something else, such as the trip's start or the mean speed."""

USUAL_NAMES = {
    "vessel": ("vessel", "vesselid", "mmsi", "vesselname"),
    "time": ("time", "timestamp", "datetime", "timeutc", "basedatetime"),
    "date": ("date",),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "speed": ("speed", "speedknots", "speedkn", "knots", "sog"),
    "heading": ("course", "cog", "heading", "sihe"),
}
_BOAT = (
    r"(vessel|ship|boat|trawler|embarca|buque|barco|navi[ore]|bateau|fart[oy][yg]|schiff|schip"
    r"|vaartuig|kapal|fahrzeug|судн)\w*|ve|vsl|nave|skip|.*(船|선박).*"
)
_CLOCK = (
    r"\w*(time|zeit|tijd|stamp)\w*|\w*(hora|heure)|tid\w*|klokke\w*|ora|waktu|jam|ts|hhmm(ss)?"
    r"|время|.*[時时].*"
)
_DATE = r"(?!up|vali)\w*date\w*|fecha\w*|dat[ao](hora|tid)?|\w*datum|tanggal|dt|дата|.*日[付期].*"
_WORDS = {
    "vessel": rf"{_BOAT}|mmsi|ssvid|imo|cfr|ircs|uvi|callsign|(radio)?kallesignal"
    r"|i?m+atricula\w*|rnp",
    "time": rf"{_CLOCK}|{_DATE}|epoch|unix|posix\w*|utc|gmt",
    "date": _DATE,
    "latitude": r"\w*latitud\w*|(dec|gps|pos)?lat(i|t|dd|deg|dec|min|sec)?|bre\w+grad|breedte\w*"
    r"|lintang|широта|.*([緯纬]度).*",
    "longitude": r"\w*longitud\w*|(dec|gps|pos)?(lon|long|lng)(i|dd|deg|dec|min|sec)?"
    r"|l[ae]+ng\w+gra+d|bujur|долгота|.*([経经經]度).*",
    "speed": r"\w*(speed|geschwindigkeit|snelheid|hastighe[dt])\w*|sog|spd|vel|veloci\w+|vitesse"
    r"|fart|kecepatan|скорость|.*(速).*",
    "heading": r"heading|course|cog|hdg|rumbo|rumo|rotta|cap|kurs|koers|курс|.*(航向|針路).*",
}
_DOUBTFUL_WORDS = {
    "vessel": r"name|nombre|nome?|navn|naam|id|call|reg|registration|permit|licen[cs]e|unit",
    "latitude": r"y|breite|bredde",
    "longitude": r"x|lae?nge|lengde",
    "speed": r"sp|v",
}
_NEUTRAL = re.compile(
    r"id|name|no|nr|num\w*|code?|codigo|key|ref|reg\w*|nombre|nome?|de|del|du|da|of|in|si|gps|ais"
    r"|vms|pos\w*|fix|ping|report\w*|local\w*|dec\w*|deg\w*|dd|grados?|wgs|over|ground|\d+|\W|\w"
)
_ASIDE = re.compile(
    r"rece[ip]\w*|recv|recib\w*|creat\w*|updat\w*|insert\w*|load\w*|process\w*|server|trip|voyage"
    r"|depart\w*|arriv\w*|start|end|prev\w*|next|first|last|avg|average|mean|calc\w*|deriv\w*"
    r"|comput\w*|implied|moy\w*|prom\w*"
)
# A header with one of these holds something else altogether.
_NOT = {
    "vessel": r"\w*(type?|tipo|class|length|lengde|flag|size|power|width|gear|owner|group|categ)\w*"
    r"|loa|len|kw|gt|ton|eslora|country|cou|port|status|trip|row|record|message|msg",
    "time": r"eta|zone|tz|diff|delta|since|elapsed|interval|duration|offset",
    "latitude": r"port|home|err\w*",
    "longitude": r"port|home|err\w*|line|eslora|m|red",
    "speed": r"wind\w*|viento|vent|current|water|max\w*|min|limit|unit|units|class|flag|type",
}
_GEAR = re.compile(
    r"\w*(gear|metier|redskap|fangger|vistuig)\w*|artes?|engin|method|fishery|pesqueria|fleet"
    r"|activity|(vessel|ship)type|target|.*(漁法|漁具|渔具).*"
)
_INCIDENTAL = re.compile(
    r"name|nombre|owner|source|notes?|comments?|remarks?|receiver|transceiver|class|device|quality"
    r"|accuracy|port|puerto|destination|flag|cou|call|callsign|imo|id|data|month|year|day|eta"
    r"|msg|message|collection|mobile|zone|tz|timezone"
)


@lru_cache(maxsize=20_000)
def rank(header: str, part: str) -> int | None:
    """None if the header does not speak of that part."""
    if len(header) > 100:
        return None
    if usual_place(header, part) is not None:
        return USUAL
    said = words(header)
    if any(re.fullmatch(_NOT.get(part, ""), word) for word in said):
        return None
    others = [word for word in said if not re.fullmatch(_WORDS[part], word)]
    if part == "vessel" and any(rank(header, p) in (PLAIN, QUALIFIED) for p in _WORDS if p != part):
        return None
    if len(others) == len(said):
        doubtful = [word for word in said if re.fullmatch(_DOUBTFUL_WORDS.get(part, ""), word)]
        is_speed = part == "speed" and named_unit(header) in ("knots", "km/h")
        return DOUBTFUL if is_speed or (doubtful and len(said) <= 2) else None
    if any(_ASIDE.fullmatch(word) for word in others):
        return ASIDE
    telling = [word for word in others if not _NEUTRAL.fullmatch(word) and not is_zone_word(word)]
    return QUALIFIED if telling and not (part == "speed" and named_unit(header)) else PLAIN


def usual_place(header: str, part: str) -> int | None:
    """Among the part's `USUAL_NAMES`, with or without a unit in brackets."""
    names = USUAL_NAMES[part]
    return next((names.index(name) for name in plain_names(header) if name in names), None)


def plain_names(header: str) -> list[str]:
    whole, unit = simplify(header), unit_of(header)
    return [whole] if unit is None else [whole, whole.removesuffix(simplify(unit))]


def has_word(header: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(header))


def names_a_clock(header: str) -> bool:
    return has_word(header, _CLOCK + "|utc|gmt")


def names_gear(header: str) -> bool:
    is_type = has_word(header, "type?|tipo") and (has_word(header, _BOAT) or not words(header)[1:])
    return is_type or any(map(_GEAR.fullmatch, words(header)))


def is_incidental(header: str) -> bool:
    """Whether its labels say nothing of how a vessel fishes."""
    return any(map(_INCIDENTAL.fullmatch, words(header))) and not names_gear(header)
