"""What the first cells of a column of pings look like."""

import re
from functools import cached_property

from fisheries_jax.swept_area.headers import names_a_clock
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.times import Kind, kind_of

_SIDES = {"latitude": r"n|s|north|south", "longitude": r"[ewoøv]|east|west"}
_NUMBER = re.compile(r"[-+−]?\d*[.,]?\d+")
_UNSIGNED = re.compile(r"[0-9]*[.,]?[0-9]+")


class Sample:
    def __init__(self, header: str, cells: list[str]) -> None:
        self.header = header
        self.cells = [cell for cell in map(str.strip, cells) if not is_missing(cell)]

    @cached_property
    def are_numbers(self) -> bool:
        some = self.cells[:40]
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in some) > len(some)

    @cached_property
    def are_whole(self) -> bool:
        return self.all_match(r"[-+−]?\d+([.,]0*)?°?")

    @cached_property
    def repeats(self) -> bool:
        return len(set(self.cells)) < len(self.cells)

    def matches(self, other: "Sample") -> bool:
        """Whether the two columns' labels go one to one."""
        pairs = set(zip(self.cells, other.cells, strict=False))
        return len(pairs) == len(set(self.cells)) == len(set(other.cells))

    def all_match(self, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell, re.IGNORECASE) for cell in self.cells)

    def are_hemispheres(self, axis: str) -> bool:
        return bool(self.cells) and self.all_match(_SIDES[axis])

    @cached_property
    def time_kind(self) -> Kind | None:
        """Never ``number``: the header and the range settle that."""
        kind = kind_of(self.cells[:: 1 + len(self.cells) // 11])
        if kind != "number":
            return kind
        days = [float(cell.replace(",", ".")) for cell in self.cells if _UNSIGNED.fullmatch(cell)]
        is_excel = bool(days) and min(days) > 29_000 and max(days) < 52_000
        if is_excel and any(day % 1 for day in days):
            return "moment"
        return "clock" if names_a_clock(self.header) else "date" if is_excel else None
