"""Which of a file's columns play which part, from their headers and their first cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fisheries_jax.swept_area import headers as said
from fisheries_jax.swept_area.headers import ASIDE, DOUBTFUL, USUAL, has_word, rank
from fisheries_jax.swept_area.sample import Sample
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.speeds import named_unit
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.header import simplify
from fisheries_jax.toolkit.tables.zones import header_zone

AXES = ("latitude", "longitude")
CALENDAR = {
    "year": r"year|yr|yyyy|ano|anio|annee|jahr|jaar|aa?r",
    "month": r"month|mon?|mes|mois|monat|maand|maned",
    "day": r"day|dia|jour|tag|dag",
    "hour": r"hours?|hr|hh|hora|heure|stunde|uur|time",
    "minute": r"min|mins|minut\w*",
    "second": r"sec|secs|ss|se[cgk][ou]nd\w*",
}
OTHER_NAME = "other name of the vessel"
HALF_DAY = "AM or PM"
TWELVE_HOURS = r"(.*[ T])?(0?[1-9]|1[0-2])([:.]?[0-5]\d){0,2}(\.0+)?"
LABEL = "label "
"""Starts the part of a column that is only watched, in case it mixes kinds of fishing."""
MAX_LABELS = 12
CHOICE = "rows."
"""Starts the part of a column by which ``model.rows`` chooses."""

_NEEDED = ("vessel", "time", *AXES)
_MOST_WATCHED = 8
_SIDE_HEADER = re.compile(r"(?i)|h|dir.*|ind.*|card.*|sign")


@dataclass
class PingColumns:
    """Chooses among one file's columns."""

    settings: Settings
    reader: Reader
    derive_speed: bool
    parts_needed: int = len(_NEEDED)
    labels: list[str] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _name: str = ""
    _samples: list[Sample] = field(default_factory=list)

    def likeness(self, labels: Sequence[str]) -> int:
        # One cell may have every word, as when the separator is another.
        claims = [
            {i for i, label in enumerate(labels) if self._may_be(label, part)} for part in _NEEDED
        ]
        return min(sum(map(bool, claims)), len(set().union(*claims)))

    def choose(self, name: str, labels: list[str], sample: list[list[str]]) -> dict[str, int]:
        self._name, self.labels = name, labels
        self._samples = list(map(Sample, labels, sample))
        absent = self._take_named()
        for axis in AXES:
            self._choose_angle(axis)
        self._choose_time()
        if not self.derive_speed:
            self._choose_speed()
        if self.settings.tracks == "curved":
            self._choose_heading()
            absent += ["heading"] * ("heading" not in [*self.places, *absent])
        self._choose_vessel()
        absent += [p for p in _NEEDED if p not in self.places and p not in absent]
        if "time" in absent and "hour" in self.places and not self.settings.columns.time:
            absent.remove("time")
        if absent:
            raise InputError(self._absence(absent))
        chosen = self.reader.row_places(labels)
        self.places |= {f"{CHOICE}{key}": place for key, place in chosen.items()}
        self._name_unused()
        self._watch()
        # In a fixed order, on which a DataFrame's checksum depends.
        first = {part: self.places[part] for part in said.USUAL_NAMES if part in self.places}
        self.places = first | self.places
        return self.places

    def _may_be(self, label: str, part: str) -> bool:
        if header := getattr(self.settings.columns, part):
            return simplify(header) in said.plain_names(label)
        return rank(label, part) is not None or (
            part == "time" and has_word(label, CALENDAR["hour"])
        )

    def _take_named(self) -> list[str]:
        """Returns the parts whose header, as the user gave it, is not there."""
        absent = []
        for part in said.USUAL_NAMES:
            header = getattr(self.settings.columns, part)
            unused = {"speed": self.derive_speed, "heading": self.settings.tracks != "curved"}
            if header and not unused.get(part):
                exact = [i for i, label in enumerate(self.labels) if label == header.strip()]
                like = [i for i, label in enumerate(self.labels) if self._may_be(label, part)]
                self._take(part, dict.fromkeys(exact or like, (USUAL,)))
                absent += [part] * (part not in self.places)
        return absent

    def _free(self) -> list[int]:
        return [i for i in range(len(self.labels)) if i not in self.places.values()]

    def _ranked(self, part: str) -> dict[int, int]:
        return {i: r for i in self._free() if (r := rank(self.labels[i], part)) is not None}

    def _take(self, part: str, order: dict[int, tuple[Any, ...]]) -> None:
        """The first in ``order``, which starts with the rank, unless another is level with it."""
        if part in self.places or not order:
            return
        best, *rest = sorted(order, key=order.__getitem__)
        self.places[part] = best
        setting = f"model.columns.{part}"
        for other in (i for i in rest if self._samples[i].cells != self._samples[best].cells):
            pair = f"{self.labels[best]!r} and {self.labels[other]!r}"
            require(
                order[other] != order[best],
                f"{self._name}: {pair} could each be the {part} column. Choose one with {setting}, "
                "or rename the other.",
            )
            # A rival in another unit, zone or notation says the same thing.
            if order[other][0] < DOUBTFUL and order[other][1:] == order[best][1:]:
                self.warnings.append(
                    f"{pair} could each be the {part}. The first was used; {setting} chooses."
                )

    def _choose_angle(self, axis: str) -> None:
        ranked = self._ranked(axis)
        pieces = {
            piece: [i for i in ranked if self._is_piece(i, word)]
            for piece, word in (
                ("minutes", r"(lat|long?)?min\w*"),
                ("seconds", r"(lat|long?)?se[ckg]\w*"),
            )
        }
        sides = [i for i in self._free() if self._samples[i].are_hemispheres(axis)]
        whole = set(ranked) - {*pieces["minutes"], *pieces["seconds"], *sides}
        order = {
            i: (ranked[i], not self._samples[i].are_numbers, self._samples[i].are_whole)
            for i in whole
        }
        self._take(axis, order)
        if (place := self.places.get(axis)) is None:
            return
        for piece, places in pieces.items():
            if len(places) != 1 or not self._samples[place].are_whole:
                break
            self.places[f"{axis} {piece}"] = places[0]
        last = max(i for part, i in self.places.items() if part.startswith(axis))
        # A column of yes and no may hold only N, so it takes more than standing next in line.
        east_or_west = any(s.cells and s.all_match("[ew]|east|west") for s in self._samples)
        sides = [
            i
            for i in sides
            if i in ranked
            or has_word(self.labels[i], r"hem\w*|ns|ew|[nsew]")
            or (i == last + 1 and (east_or_west or _SIDE_HEADER.fullmatch(self.labels[i])))
        ]
        if sides and not any(re.search("[A-Za-z]$", cell) for cell in self._samples[place].cells):
            self.places[f"{axis} hemisphere"] = min(sides, key=lambda i: (abs(i - last), i < last))

    def _is_piece(self, place: int, word: str) -> bool:
        label = self.labels[place]
        return (
            has_word(label, word)
            and not has_word(label, r"deg\w*|grad\w*")
            and self._samples[place].are_numbers
        )

    def _choose_time(self) -> None:
        ranked = self._ranked("time")
        kinds = [sample.time_kind for sample in self._samples]
        for i, sample in ((i, self._samples[i]) for i in self._free() if kinds[i]):
            # Text shows by itself that it is a time, and so does 20210701.
            is_plain = not sample.are_numbers or sample.all_match(r"(19|20)\d\d[01]\d[0-3]\d")
            if has_word(sample.header, CALENDAR["day"]) or (is_plain and sample.header != "ETA"):
                ranked.setdefault(i, DOUBTFUL)
        calendar = {
            part: i
            for part, word in CALENDAR.items()
            for i in reversed(self._free())
            if re.fullmatch(f"(utc|gmt|gps)?({word})(utc|gmt|local)?", simplify(self.labels[i]))
            and self._samples[i].are_numbers
            and self._samples[i].are_whole
        }

        def is_utc(place: int) -> bool:
            return header_zone(self.labels[place], "UTC") == 0

        timed = {
            i: (r, not is_utc(i), kinds[i] != "moment", self._samples[i].are_numbers)
            for i, r in ranked.items()
            if r == USUAL or kinds[i] in ("moment", "clock")
        }
        has_moment = any(kinds[i] == "moment" and ranked[i] < DOUBTFUL for i in timed)
        by_hour = "hour" in calendar and ("minute" in calendar or not timed) and not has_moment
        if by_hour and "time" not in self.places and set(timed) <= {calendar["hour"]}:
            self.places |= {p: calendar[p] for p in ("hour", "minute", "second") if p in calendar}
        else:
            self._take("time", timed or {i: (r, not kinds[i]) for i, r in ranked.items()})
        place = self.places.get("time", self.places.get("hour"))
        # Beside a clock of 24 hours, AM and PM may be the names of shifts.
        if place is not None and self._samples[place].all_match(TWELVE_HOURS):
            for i in self._free():
                if self._samples[i].cells and self._samples[i].all_match(r"[ap]\.?m\.?"):
                    self.places.setdefault(HALF_DAY, i)
        if place is None or ("time" in self.places and kinds[place] in ("moment", "date")):
            return
        dates = {
            i: (rank(self.labels[i], "date") != USUAL, ranked[i], is_utc(i) != is_utc(place))
            for i in self._free()
            if i in ranked
            and (kinds[i] in ("moment", "date") or rank(self.labels[i], "date") == USUAL)
        }
        # The one in the clock's own zone, whatever its name.
        self._take("date", {i: (ASIDE, order[2], *order[:2]) for i, order in dates.items()})
        if "date" not in self.places and {"year", "month", "day"} <= calendar.keys():
            self.places |= {part: calendar[part] for part in ("year", "month", "day")}

    def _choose_speed(self) -> None:
        order = {
            i: (r, named_unit(self.labels[i]) not in (None, "knots"))
            for i, r in self._ranked("speed").items()
            if r == USUAL
            or self._samples[i].are_numbers
            or (r < DOUBTFUL and not self._samples[i].cells)
        }
        self._take("speed", order)

    def _choose_heading(self) -> None:
        # The course over the ground is the way that the track goes, so it comes first.
        order = {
            i: (r, said.usual_place(self.labels[i], "heading") or 0)
            for i, r in self._ranked("heading").items()
        }
        self._take("heading", order)

    def _choose_vessel(self) -> None:
        samples = self._samples
        ranked = {
            i: r for i, r in self._ranked("vessel").items() if r < DOUBTFUL or samples[i].repeats
        }
        ids = [i for i in ranked if ranked[i] < DOUBTFUL]
        if "vessel" not in self.places and not self.settings.columns.vessel:
            ids = ids or self._doubtful_ids(ranked) or self._guessed_ids()
        most = max(1, *(len(sample.cells) for sample in samples))

        def is_name(place: int) -> bool:
            return has_word(self.labels[place], r"\w*(name|navn|naam)|nom(bre|e)?|.*名.*")

        def order(i: int) -> tuple[int, ...]:
            usual = said.usual_place(self.labels[i], "vessel") or 0
            filled = round(5 * len(samples[i].cells) / most)
            return not samples[i].cells, ranked.get(i, ASIDE), -filled, is_name(i), usual

        if not ids:
            return
        # Several ids of one boat are no rivals. The pings show whether they agree.
        chosen = self.places.setdefault("vessel", min(ids, key=order))
        if chosen in ids and chosen not in ranked:
            self.warnings.append(
                f"No header names the vessel, so {self.labels[chosen]!r} was taken for it, from "
                "its repeated labels. model.columns.vessel decides."
            )
        if others := [i for i in ids if i != chosen and samples[i].cells]:
            self.places[OTHER_NAME] = min(others, key=lambda i: (order(i)[1], not is_name(i)))

    def _doubtful_ids(self, ranked: dict[int, int]) -> list[int]:
        """Under headers such as id and name, which must agree."""
        ids = [i for i in ranked if ranked[i] == min(ranked.values())]
        if not all(self._samples[ids[0]].matches(self._samples[i]) for i in ids[1:]):
            self._take("vessel", {i: (ranked[i],) for i in ids})
        return ids

    def _guessed_ids(self) -> list[int]:
        """The columns of repeated names or long numbers, if they all say the same."""
        labelled = {
            i: sample
            for i in self._free()
            if (sample := self._samples[i]).repeats
            and (not sample.are_numbers or sample.all_match(r"\d{4,}"))
        }
        if not labelled:
            return []
        first, *rest = labelled.values()
        # Columns that never change agree by chance.
        agree = all(first.matches(other) and len(set(other.cells)) > 1 for other in rest)
        is_gear = any(said.names_gear(self.labels[i]) for i in labelled)
        return list(labelled) if agree and not is_gear else []

    def _name_unused(self) -> None:
        for sample in (self._samples[place] for place in self._free()):
            if sample.cells and (reason := self._instead_of(sample)):
                self.warnings.append(f"The pings' column {sample.header!r} was not used. {reason}")

    def _instead_of(self, sample: Sample) -> str | None:
        """What was done without a column that could change the answer."""
        name, settings = simplify(sample.header), self.settings
        if re.fullmatch(r"tz|timezone|(utc|gmt|tz)offset", name):
            is_own = set(sample.cells) == {settings.time_zone} or (
                settings.time_zone == "UTC" and sample.all_match("utc|gmt|z|[-+0:.]+")
            )
            return None if is_own else "Times that state no zone are in model.time_zone."
        if re.search(r"(net|gear|trawl)width|(door|wing)spread", name):
            return "Widths come from model.net_widths or model.net_width_m."
        if "speed" in self.places and has_word(sample.header, r"units?|uom|unidad\w*|unite"):
            units = {named_unit(cell) for cell in set(sample.cells)} - {None}
            used = named_unit(settings.speed_unit or self.labels[self.places["speed"]]) or "knots"
            if units - {used}:
                return "It names a unit of speed: give that with model.speed_unit."
        if "longitude" in self.places and "longitude hemisphere" not in self.places:
            is_side = sample.all_match("w|west") or re.match("[qc]uadrant", name)
            if is_side and self._samples[self.places["longitude"]].all_match(r"[\d.,]+"):
                return "If it gives the hemisphere, write south and west as negative numbers."
        return None

    def _watch(self) -> None:
        def is_watched(place: int) -> bool:
            label, cells = self.labels[place], self._samples[place].cells
            is_flag = has_word(label, "fishing|towing|trawling|state") and len(set(cells)) <= 3
            if is_flag or said.names_gear(label):
                return True
            is_known = said.is_incidental(label) or rank(label, "vessel") is not None
            is_few = 0 < len(set(cells)) <= min(MAX_LABELS, len(cells) // 3)
            return is_few and not (
                is_known or self._samples[place].are_numbers or self._samples[place].time_kind
            )

        watched = sorted(
            filter(is_watched, self._free()), key=lambda i: not said.names_gear(self.labels[i])
        )
        self.places |= {f"{LABEL}{place}": place for place in watched[:_MOST_WATCHED]}

    def _absence(self, parts: list[str]) -> str:
        wanted = ", ".join(repr(getattr(self.settings.columns, part) or part) for part in parts)
        labels = ", ".join(label[:40] for label in self.labels[:30] if label)
        settings = " ".join(f"model.columns.{part}=<header>" for part in parts)
        return f"{self._name} has no column {wanted}. Found: {labels}. Name yours with {settings}."
