"""Finding a table's header among titles and comments, and lining its rows up beneath it."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, NoReturn

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables.cells import Cell, Layout, Row
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.numbers import is_missing, readings

ROWS_SEARCHED = 200
_YEAR = re.compile(r"(19|20)\d\d\.?")
_UNIT = re.compile(r"[(\[（]([^)\]）]*)[)\]）]\s*$")


class Found(NamedTuple):
    layout: Layout
    header: Row
    places: dict[str, list[int]]
    missing: list[Column]
    titles: Sequence[str] = ()
    """The text above the header."""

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
    letters = unicodedata.normalize("NFKD", as_text(label).replace("∞", "inf")).casefold()
    return "".join(letter for letter in letters if letter.isalnum())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def as_name(cell: Cell) -> str:
    """With one coding of each accent and plain spaces, so that names that look alike are alike."""
    return " ".join(unicodedata.normalize("NFC", as_text(cell)).split())


def unit_of(header: str) -> str | None:
    match = _UNIT.search(header)
    return match[1].strip() if match else None


def refuse_several_sheets(name: str, sheets: Sequence[str]) -> NoReturn:
    raise InputError(
        f"{name} has these columns on several sheets: {', '.join(sheets[:30])}. "
        f"Choose one by adding it to the path, as in {name}#{sheets[0]}."
    )


def require_one(column: Column, labels: Sequence[str], place: str) -> None:
    if len(labels) > 1:
        advice = f"Choose one with {typed(column.setting, labels[0])}" if column.setting else ""
        raise InputError(
            f"{place}: {' and '.join(repr(label[:60]) for label in labels[:12])} could each be the "
            f"{column.name} column. {advice or 'Keep one'}, or rename the other."
            + (" If each holds a part of it, add them up." if column.kind == "amount" else "")
        )


def quoted(text: str) -> str:
    """Unless the command line would read it as it stands."""
    return text if re.fullmatch(r"[A-Za-z_][\w.-]*|[1-9]\d*", text, re.ASCII) else f"'{text}'"


def typed(setting: str, value: str | Sequence[str]) -> str:
    """A setting as it is to be given on the command line."""
    text = quoted(value) if isinstance(value, str) else f"[{','.join(map(quoted, value))}]"
    return f'"{setting}={text}"' if text[0] in "['" else f"{setting}={text}"


def body_rows(found: Found, name: str) -> tuple[list[Row], list[int]]:
    """The rows below the header, each as wide as it, and the numbers of the comment rows."""
    rows, comments = [], []
    for row in found.layout.rows:
        filled = [cell for cell in row.cells if cell != ""]
        if filled and is_comment(filled, len(found.header.cells)):
            comments.append(row.number)
        elif filled:
            rows.append(row)
    header = found.header.cells
    if found.layout.separator and has_row_names(rows, len(header)):
        rows = [Row(row.number, row.cells[1:]) for row in rows]
    named = 1 + max(place for place, label in enumerate(header) if label != "")
    needed = 1 + max((place for places in found.places.values() for place in places), default=0)
    # Between spaces, nothing shows which cell of a short row is the blank one.
    needed = named if found.layout.separator == " " else needed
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


def has_row_names(rows: list[Row], width: int) -> bool:
    """R's write.table numbers the rows from 1, in a first column that has no header cell."""
    if not all(len(row.cells) == width + 1 and str(row.cells[0]).isdecimal() for row in rows):
        return False
    names = [int(row.cells[0]) for row in rows]
    return names[:1] == [1] and names == sorted(set(names)) and any(r.cells[-1] for r in rows)


def is_comment(filled: list[Cell], width: int) -> bool:
    """Starts with #, but is not a spreadsheet's error value nor a row with a label such as #3."""
    first = filled[0]
    if not isinstance(first, str) or not first.startswith("#") or is_missing(first):
        return False
    looks_like_data = (
        width > 1 and any(readings(cell) for cell in filled[1:]) and len(filled) == width
    )
    return not looks_like_data and not re.fullmatch(r"#+|#[A-Z/0]+[!?]", first)


def is_footnote(cells: Sequence[Cell]) -> bool:
    """Words alone in a row, or a row that starts as ``Source: ...`` or ``* Provisional`` does."""
    filled = [as_text(cell) for cell in cells if cell != ""]
    if len(filled) == 1 and re.search(r"[^\W\d]{2}\S* \S|\S [^\W\d]{2}", filled[0][:200]):
        return True
    is_marked = filled and re.match(r"[*†]+ ?[^\W\d]|[^\W\d]{1,20} ?: \S", filled[0])
    # A source may end in its year, after a comma.
    rest = filled[:-1] if filled and _YEAR.fullmatch(filled[-1]) else filled
    return bool(is_marked) and not any(map(readings, rest))


def above_footnotes(rows: Iterator[Row], footnotes: list[int]) -> Iterator[Row]:
    """The same words between rows of data may head a section, so only the last are passed over."""
    held: list[Row] = []
    for row in rows:
        first = next((cell for cell in row.cells if cell != ""), None)
        if isinstance(first, str) and not first[0].isdigit() and is_footnote(row.cells):
            held.append(row)
        elif first is not None:
            yield from held
            held.clear()
            yield row
    footnotes += [row.number for row in held]


def best_row(layout: Layout, columns: Sequence[Column]) -> Found | None:
    best = None
    for row in islice(layout.rows, ROWS_SEARCHED):
        if any(cell != "" for cell in row.cells):
            places = places_by_name(row.cells, columns)
            found = Found(layout, row, places, lacking(columns, places))
            if not found.missing:
                return found
            if best is None or likeness(found) > likeness(best):
                best = found
    return best


def places_by_name(labels: Sequence[Cell], columns: Sequence[Column]) -> dict[str, list[int]]:
    """The labels that are each column's name, or one of its aliases."""
    names = set().union(*map(_names, columns))
    return {column.name: _places(column, labels, names) for column in columns}


def lacking(columns: Sequence[Column], places: Mapping[str, Sequence[int]]) -> list[Column]:
    absent = [column for column in columns if not places.get(column.name)]
    has_one = any(column.one_of for column in columns if column not in absent)
    return [c for c in absent if c.required or c.header or (c.one_of and not has_one)]


def _names(column: Column) -> set[str]:
    own = (column.name, *column.aliases, *column.stand_ins)
    return {simplify(name) for name in (own if column.header is None else (column.header,))}


def _places(column: Column, labels: Sequence[Cell], all_names: set[str]) -> list[int]:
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


def likeness(found: Found) -> tuple[int, int, int]:
    words = [cell for cell in found.header.cells if not is_missing(cell) and not readings(cell)]
    return sum(map(bool, found.places.values())), len(words), len(found.header.cells)


def missing_columns(found: Found, name: str) -> str:
    labels = ", ".join(as_text(cell)[:40] for cell in found.header.cells[:30] if cell != "")
    needed = [column for column in found.missing if column.header or not column.one_of]
    wanted = ", ".join(repr(column.header or column.name) for column in needed)
    sheet = f", sheet {found.layout.sheet!r}," if found.layout.sheet else ""
    settings = [
        f"{column.setting}=<header>" for column in needed or found.missing if column.setting
    ]
    advice = f" Name yours with {(' ' if needed else ' or ').join(settings)}." if settings else ""
    advice = advice or " Rename yours to match."
    either = " or ".join(", ".join(column.name for column in found.missing).rsplit(", ", 1))
    fault = f"has no column {wanted}" if needed else f"needs a {either} column"
    return f"{name}{sheet} {fault}. Found in row {found.header.number}: {labels}.{advice}"
