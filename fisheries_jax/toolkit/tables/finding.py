"""Which separator, sheet and row hold a table's header, when its names may not be the usual."""

from collections.abc import Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.cells import RARE_SEPARATORS, Cell, Layout, Row
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.header import (
    ROWS_SEARCHED,
    Found,
    as_text,
    best_row,
    is_comment,
    lacking,
    likeness,
    refuse_several_sheets,
)
from fisheries_jax.toolkit.tables.numbers import is_missing, readings
from fisheries_jax.toolkit.tables.parts import LOOSE, by_header
from fisheries_jax.toolkit.tables.spans import span_of, stem_and_label, year_of
from fisheries_jax.toolkit.tables.units import remarks, stated
from fisheries_jax.toolkit.tables.words import meaning_of, words

# A header is not sought among the rows of a table that has begun.
_ROWS_OF_DATA = 12


class _Head(NamedTuple):
    layout: Layout
    rows: list[Row]


class _Guess(NamedTuple):
    has_data: bool
    score: int
    width: int
    found: Found


def find_tables(layouts: Sequence[Layout], columns: Sequence[Column], name: str) -> list[Found]:
    """The likeliest header. If no sheet has every column, that of each sheet that has some."""
    heads = [_head(each) for each in layouts if each.separator not in RARE_SEPARATORS]
    named = _by_name(heads, columns)
    if not named:
        rare = [_head(each) for each in layouts if each.separator in RARE_SEPARATORS]
        named = [found for found in _by_name(rare, columns) if _is_even(found, rare)]
        heads += rare
    guesses = [] if named else [guess for head in heads if (guess := _guess(head, columns))]
    require(named or guesses, f"{name} is empty.")
    complete = named or [g.found for g in guesses if g.has_data and not g.found.missing]
    if layouts[0].sheet is not None:
        if len(complete) > 1:
            refuse_several_sheets(name, [str(found.layout.sheet) for found in complete])
        chosen = complete or [guess.found for guess in guesses if guess.has_data and guess.score]
    else:
        # A lone header, split by no separator, heads a single column that may hold decimal commas.
        chosen = [max(reversed(named), key=likeness)] if named else []
    chosen = chosen or [max(guesses, key=lambda guess: guess[:3]).found]
    return [_ready(found, heads) for found in chosen]


def _head(layout: Layout) -> _Head:
    try:
        rows = list(islice(layout.rows, ROWS_SEARCHED))
    except InputError:
        if layout.separator not in RARE_SEPARATORS:
            raise
        return _Head(layout, [])
    if layout.separator == " ":
        rows = [_uncommented(row, below) for row, below in pairwise([*rows, Row(0, [])])]
    return _Head(layout, rows)


def _uncommented(row: Row, below: Row) -> Row:
    """Programs that separate by spaces often write the header as a comment."""
    is_header = row.cells[:1] == ["#"] and len(row.cells) == len(below.cells) + 1 > 2
    is_header = is_header and all(readings(cell) or is_missing(cell) for cell in below.cells)
    return Row(row.number, row.cells[1:]) if is_header and not _has_number(row) else row


def _by_name(heads: Sequence[_Head], columns: Sequence[Column]) -> list[Found]:
    found = [best_row(head.layout._replace(rows=iter(head.rows)), columns) for head in heads]
    return [each for each in found if each and not each.missing]


def _head_of(found: Found, heads: Sequence[_Head]) -> _Head:
    return next(head for head in heads if head.layout[1:3] == found.layout[1:3])


def _below(row: Row, head: _Head) -> list[Row]:
    return [each for each in head.rows if each.number > row.number]


def _first_data(row: Row, head: _Head) -> Row:
    for each in _below(row, head)[_has_units(row, head) :]:
        filled = _filled(each)
        if filled and not is_comment(filled, len(row.cells)) and not _is_units(each):
            return each
    return Row(0, [])


def _is_even(found: Found, heads: Sequence[_Head]) -> bool:
    """Any title splits at its spaces, but not as the row below it does."""
    data, width = _first_data(found.header, _head_of(found, heads)), len(found.header.cells)
    return width > 1 and len(data.cells) - width in (0, 1) and _has_number(data)


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def _is_number(cell: Cell) -> bool:
    return bool(readings(cell) or year_of(cell) or span_of(cell))


def _has_number(row: Row) -> bool:
    return any(map(_is_number, row.cells))


def _is_units(row: Row) -> bool:
    """Dashes stand for no unit, or rule the header off."""
    filled = [as_text(cell).strip("()[]") for cell in _filled(row)]
    units = [stated(f"x ({text})") for text in filled[:50] if text.strip("-")]
    return bool(filled) and not _has_number(row) and all(u.symbols or u.per for u in units)


def _has_units(header: Row, head: _Head) -> bool:
    """Whether the row below gives units. Some may be unknown, if one above numbers is not."""
    below = _below(header, head)
    if not below or len(below[0].cells) > len(header.cells):
        return False
    row = below[0]
    if _is_units(row):
        return True
    if _has_number(row) or row.cells == header.cells or not _filled(row):
        return False
    # Between spaces, nothing shows which column a short row skips.
    is_short = head.layout.separator == " " and len(row.cells) < len(header.cells)
    pairs = zip(header.cells, row.cells, strict=False)
    if is_short or is_comment(_filled(row), 0) or any(a == "" != b for a, b in pairs):
        return False
    for place, cell in enumerate(row.cells[:50]):
        if _names_unit(as_text(cell)):
            under = [each.cells[place] for each in below[1:_ROWS_OF_DATA] if each.cells[place:]]
            numbers = [_is_number(each) for each in under if not is_missing(each)]
            if 2 * sum(numbers) > len(numbers):
                return True
    return False


def _names_unit(text: str) -> bool:
    """Year heads a column, and a letter such as M may be a code for a missing value."""
    bare = text.strip("()[]")
    unit, said = stated(f"x ({bare})"), words(bare)
    if not said or is_missing(bare):
        return False
    if said in (("yyyy",), ("years",)) or (
        len(bare) > 1 and list(map(meaning_of, said)) == ["count"]
    ):
        return True
    is_unit = bool(unit.symbols or unit.per or unit.scale != 1)
    if text[0] in "([":
        return is_unit
    is_code = len(bare) == 1 and bare.isupper()
    return is_unit and not (is_code or unit.symbols == ("years",) or remarks(bare))


def _guess(head: _Head, columns: Sequence[Column]) -> _Guess | None:
    best, numeric = None, 0
    for row in head.rows:
        filled = _filled(row)
        numeric = numeric + 1 if _has_number(row) else 0
        is_data = numeric and best and best.has_data and abs(len(filled) - best.width) < 2
        if not filled or is_data or numeric > _ROWS_OF_DATA:
            continue
        labels = list(map(as_text, row.cells))
        plain, places = by_header(labels, columns), by_header(labels, columns, LOOSE)
        years = [year_of(pair[1]) for label in labels if (pair := stem_and_label(label))]
        years = years if _has_number(row) else list(dict.fromkeys(filter(None, years)))
        steps = [abs(b.year - a.year) if a and b else 0 for a, b in pairwise(years)]
        score = sum(map(bool, [*plain.values(), *places.values()]))
        score += 3 * (bool(steps) and all(0 < step <= 10 for step in steps))
        data = _first_data(row, head)
        has_data = _has_number(data) and len(filled) >= len(_filled(data)) - 1
        found = Found(head.layout, row, places, lacking(columns, places))
        if head.layout.separator in RARE_SEPARATORS and not _is_even(found, [head]):
            continue
        if best is None or (has_data, score) > best[:2]:
            best = _Guess(has_data, score, len(filled), found)
    return best


def _ready(found: Found, heads: Sequence[_Head]) -> Found:
    """With the rows below it still to be read, and with any row of units in its labels."""
    head, header = _head_of(found, heads), found.header
    below = _below(header, head)
    if _has_units(header, head):
        units = ["" if is_missing(c) else as_text(c).strip("()[]-") for c in below.pop(0).cells]
        labels = zip(header.cells, chain(units, [""] * len(header.cells)), strict=False)
        header = Row(header.number, [f"{as_text(h)} ({u})" if u else h for h, u in labels])
    places = found.places
    if found.missing or any(_is_number(cell) for cell in header.cells):
        # Any of its columns may turn out to be needed.
        places = {"": [max(place for place, cell in enumerate(header.cells) if cell != "")]}
    layout = head.layout._replace(rows=chain(below, head.layout.rows))
    whole = None if header is not found.header and layout.separator is None else layout.whole
    above = [row for row in head.rows if row.number < header.number]
    titles = [" ".join(map(as_text, _filled(row)))[:200] for row in above]
    return Found(layout._replace(whole=whole), header, places, found.missing, titles)
