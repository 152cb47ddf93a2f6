"""Finding a table's header among titles and comments, and lining its rows up beneath it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.cells import Cell, Layout, Row
from fisheries_jax.toolkit.tables.numbers import is_missing, readings

_ROWS_SEARCHED = 200
_UNIT = re.compile(r"[(\[（]([^)\]）]*)[)\]）]\s*$")


class Column(NamedTuple):
    """A column that a method wants."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    text: bool = False
    setting: str | None = None
    """The setting with which a user names its header."""
    header: str | None = None
    """The value of that setting."""


class Found(NamedTuple):
    layout: Layout
    header: Row
    places: dict[str, list[int]]
    missing: list[Column]

    @property
    def positions(self) -> dict[str, int]:
        """Where each wanted column that is present stands."""
        return {column: places[0] for column, places in self.places.items() if places}

    @property
    def headers(self) -> dict[str, str]:
        return {column: as_text(self.header.cells[i]) for column, i in self.positions.items()}


@lru_cache(maxsize=4096)
def simplify(label: Cell) -> str:
    """A label without its case, accents, spaces or punctuation."""
    letters = unicodedata.normalize("NFKD", as_text(label)).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def as_name(cell: Cell) -> str:
    """With one coding of each accent and plain spaces, so that names that look alike are alike."""
    return " ".join(unicodedata.normalize("NFC", as_text(cell)).split())


def unit_of(header: str) -> str | None:
    match = _UNIT.search(header)
    return match[1].strip() if match else None


def find_header(
    layouts: Sequence[Layout], columns: Sequence[Column], name: str, doubts: Sequence[str] = ()
) -> Found:
    """The layout and row in which the wanted columns stand. Its other rows remain to be read."""
    candidates = [found for layout in layouts if (found := _best_row(layout, columns))]
    require(candidates, f"{name} is empty.")
    complete = [found for found in candidates if not found.missing]
    if not complete:
        raise InputError(
            " ".join([_missing_columns(max(candidates, key=_likeness), name), *doubts])
        )
    if len(complete) > 1 and complete[0].layout.sheet is not None:
        sheets = [str(found.layout.sheet) for found in complete]
        raise InputError(
            f"{name} has these columns on several sheets: {', '.join(sheets)}. "
            f"Choose one by adding it to the path, as in {name}#{sheets[0]}."
        )
    # A lone header, split by no separator, heads a single column that may hold decimal commas.
    found = max(reversed(complete), key=_likeness)
    for column in columns:
        labels = [repr(found.header.cells[place]) for place in found.places[column.name]]
        advice = f"Choose one with {column.setting}" if column.setting else "Keep one"
        require(
            len(labels) < 2,
            f"{name}, row {found.header.number}: {' and '.join(labels)} could each be the "
            f"{column.name} column. {advice}, or rename the other.",
        )
    return found


def body_rows(found: Found, name: str) -> tuple[list[Row], list[int]]:
    """The rows below the header, each as wide as it, and the numbers of the comment rows."""
    rows, comments = [], []
    for row in found.layout.rows:
        filled = [cell for cell in row.cells if cell != ""]
        if filled and _is_comment(filled, len(found.header.cells)):
            comments.append(row.number)
        elif filled:
            rows.append(row)
    header = found.header.cells
    if found.layout.separator and _has_row_names(rows, len(header)):
        rows = [Row(row.number, row.cells[1:]) for row in rows]
    needed = 1 + max(place for places in found.places.values() for place in places)
    named = 1 + max(place for place, label in enumerate(header) if label != "")
    for row in rows if found.layout.separator else []:
        # A stray separator, or a lost one, shifts values into their neighbours' columns.
        spilt = any(readings(cell) for cell in row.cells[named:])
        if spilt or len(row.cells) < needed or any(row.cells[len(header) :]):
            shown = str(found.layout.separator).join(map(str, row.cells))[:80]
            raise InputError(
                f"{name}, row {row.number}: {shown!r} has {len(row.cells)} cells under "
                f"{named} headers. Look for a stray or lost separator; a note must start with #."
            )
    padding: list[Cell] = [""] * len(header)
    return [Row(row.number, [*row.cells, *padding][: len(header)]) for row in rows], comments


def _has_row_names(rows: list[Row], width: int) -> bool:
    """R's write.table numbers the rows from 1, in a first column that has no header cell."""
    if not all(len(row.cells) == width + 1 and str(row.cells[0]).isdecimal() for row in rows):
        return False
    names = [int(row.cells[0]) for row in rows]
    return names[:1] == [1] and names == sorted(set(names)) and any(r.cells[-1] for r in rows)


def _is_comment(filled: list[Cell], width: int) -> bool:
    """Starts with #, but is not a spreadsheet's error value nor a row with a label such as #3."""
    first = filled[0]
    if not isinstance(first, str) or not first.startswith("#") or is_missing(first):
        return False
    looks_like_data = (
        width > 1 and any(readings(cell) for cell in filled[1:]) and len(filled) == width
    )
    return not looks_like_data and not re.fullmatch(r"#+|#[A-Z/0]+[!?]", first)


def _best_row(layout: Layout, columns: Sequence[Column]) -> Found | None:
    best, names = None, set().union(*map(_names, columns))
    for row in islice(layout.rows, _ROWS_SEARCHED):
        if any(cell != "" for cell in row.cells):
            places = {column.name: _places(column, row.cells, names) for column in columns}
            missing = [c for c in columns if (c.required or c.header) and not places[c.name]]
            found = Found(layout, row, places, missing)
            if not missing:
                return found
            if best is None or _likeness(found) > _likeness(best):
                best = found
    return best


def _names(column: Column) -> set[str]:
    names = (column.name, *column.aliases) if column.header is None else (column.header,)
    return {simplify(name) for name in names}


def _places(column: Column, labels: list[Cell], all_names: set[str]) -> list[int]:
    if column.header is not None:
        exact = [i for i, label in enumerate(labels) if as_text(label) == column.header.strip()]
        if exact:
            return exact

    def name_in(label: Cell) -> str:
        # "Area (km2)" is area_km2 where that is wanted, and otherwise area.
        whole = simplify(label)
        return whole if whole in all_names else simplify(_UNIT.sub("", as_text(label)))

    wanted = _names(column)
    return [place for place, label in enumerate(labels) if name_in(label) in wanted]


def _likeness(found: Found) -> tuple[int, int, int]:
    words = [cell for cell in found.header.cells if not is_missing(cell) and not readings(cell)]
    return sum(map(bool, found.places.values())), len(words), len(found.header.cells)


def _missing_columns(found: Found, name: str) -> str:
    labels = ", ".join(as_text(cell)[:40] for cell in found.header.cells[:30] if cell != "")
    wanted = ", ".join(repr(column.header or column.name) for column in found.missing)
    sheet = f", sheet {found.layout.sheet!r}," if found.layout.sheet else ""
    settings = [f"{column.setting}=<header>" for column in found.missing if column.setting]
    advice = f" Name yours with {' '.join(settings)}." if settings else ""
    return (
        f"{name}{sheet} has no column {wanted}. "
        f"Found in row {found.header.number}: {labels}.{advice}"
    )
