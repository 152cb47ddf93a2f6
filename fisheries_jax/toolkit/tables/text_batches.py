"""The batches of a text file or a workbook.

Polars splits each block of text whose rows are all regular. The header, and any other block, go
through the same code as a small table, so both are as tolerant and give the same messages.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import polars as pl

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.batch import SAMPLE_ROWS, Batch, Chooser, check_width
from fisheries_jax.toolkit.tables.cells import Layout, Row, layouts, read_bytes, split_rows
from fisheries_jax.toolkit.tables.header import Found, as_text, body_rows
from fisheries_jax.toolkit.tables.text_blocks import blocks

_ROWS_SEARCHED = 200
_CELLS_AT_ONCE = 500_000
_DATE_THEN_CLOCK = re.compile(rb"(?<=\d) +(?=\d\d?:\d\d)")
_CLOCK_THEN_WORD = re.compile(rb"(?<=:\d\d) +(?=([AP]M|UTC|GMT)\b)")


def text_batches(path: Path, name: str, chooser: Chooser, warnings: list[str]) -> Iterator[Batch]:
    doubts: list[str] = []
    remaining = blocks(path, name, doubts)
    head = next(remaining, b"")
    found = _find_header(layouts(head, name, None, doubts), chooser, name)
    separator, rows = str(found.layout.separator), list(found.layout.rows)
    if separator == " ":
        glue = _date_is_split(found, rows)
        remaining = (_closed_up(block, glue) for block in remaining)
        again = split_rows(_closed_up(head, glue).decode(), separator, name)
        rows = [row for row in again if row.number > found.header.number]
    found, comments = _with_row_names(found, rows), list[int]()
    try:
        found = _choose(found, rows, chooser, name)
    except InputError as error:
        raise InputError(" ".join([str(error), *doubts])) from None
    yield from _carefully(found, rows, name, comments)
    first = 1 + _lines(head)
    for block in remaining:
        lines = _lines(block)
        frame = _split_regular(block, lines, found)
        if frame is None:
            others = split_rows(block.decode(), separator, name, first)
            yield from _carefully(found, others, name, comments)
        else:
            yield Batch(name, found.headers, frame, range(first, first + lines))
        first += lines
    warnings += [*doubts, *_comment_warnings(name, comments)]


def sheet_batches(
    path: Path, name: str, sheet: str | None, chooser: Chooser, warnings: list[str]
) -> Iterator[Batch]:
    found = _find_header(layouts(read_bytes(path), name, sheet, []), chooser, name)
    name, comments = f"{name}, sheet {found.layout.sheet!r}", list[int]()
    rows = list(islice(found.layout.rows, SAMPLE_ROWS))
    found = _choose(found, rows, chooser, name)
    yield from _carefully(found, chain(rows, found.layout.rows), name, comments)
    warnings += _comment_warnings(name, comments)


def _find_header(candidates: list[Layout], chooser: Chooser, name: str) -> Found:
    """The row that names the most parts, among titles and notes. No column is chosen yet."""
    best: list[tuple[tuple[int, int], Found]] = []
    for layout in candidates:
        seen, score, place = [], (-1, 0), 0
        for row in islice(layout.rows, _ROWS_SEARCHED):
            seen.append(row)
            if labels := [as_text(cell) for cell in row.cells if cell != ""]:
                check_width(name, len(labels))
                # Among spaces, any title would be the widest row.
                named = chooser.likeness(labels) if labels[1:] else 0
                likeness = named, len(labels) * (layout.separator != " ")
                score, place = (likeness, len(seen)) if likeness > score else (score, place)
                if likeness[0] >= chooser.parts_needed:
                    break
        if place:
            below = layout._replace(rows=chain(seen[place:], layout.rows))
            best.append((score, Found(below, seen[place - 1], {"": [0]}, [])))
        if score[0] >= chooser.parts_needed and layout.sheet is None:
            break
    require(best, f"{name} is empty.")
    sheets = [str(f.layout.sheet) for score, f in best if score[0] >= chooser.parts_needed]
    if len(sheets) > 1:
        raise InputError(
            f"{name} has these columns on several sheets: {', '.join(sheets)}. "
            f"Choose one by adding it to the path, as in {name}#{sheets[0]}."
        )
    # A line that splits at another mark is not parted by spaces.
    marked = [pair for pair in best if pair[0][1] > 2 and pair[0][0] > 0]
    return max(marked or best, key=lambda pair: pair[0])[1]


def _choose(found: Found, rows: list[Row], chooser: Chooser, name: str) -> Found:
    labels = list(map(as_text, found.header.cells))
    check_width(name, len(labels))
    filled = [
        row.cells
        for row in rows[:SAMPLE_ROWS]
        if any(row.cells[1:]) and not as_text(row.cells[0]).startswith("# ")
    ]
    sample = [[as_text(cells[i]) for cells in filled if i < len(cells)] for i in range(len(labels))]
    places = chooser.choose(name, labels, sample)
    return found._replace(places={part: [place] for part, place in places.items()})


def _carefully(
    found: Found, rows: Iterable[Row], name: str, comments: list[int]
) -> Iterator[Batch]:
    rows, size = iter(rows), _CELLS_AT_ONCE // len(found.header.cells)
    while some := list(islice(rows, size)):
        body, skipped = body_rows(
            found._replace(layout=found.layout._replace(rows=iter(some))), name
        )
        comments.extend(skipped[: 21 - len(comments)])
        frame = pl.DataFrame(
            pl.Series(part, [as_text(row.cells[place]) for row in body], pl.String)
            for part, place in found.positions.items()
        )
        yield Batch(name, found.headers, frame, [row.number for row in body])


def _comment_warnings(name: str, comments: list[int]) -> list[str]:
    listed = ", ".join(map(str, comments[:20])) + (" and more" if comments[20:] else "")
    return [f"{name}: rows that start with # were left out: {listed}."] if comments else []


def _date_is_split(found: Found, rows: list[Row]) -> bool:
    """Whether the space within 2021-07-01 06:30 was taken to part two columns."""
    wide = [row for row in rows if len(row.cells) > len(found.header.cells)]
    has_clock = any(
        re.match(r"\d\d?:\d\d", as_text(cell)) for row in wide[:9] for cell in row.cells
    )
    return has_clock and 2 * len(wide) > len(rows) and _with_row_names(found, rows) is found


def _closed_up(block: bytes, glue: bool) -> bytes:
    """With single spaces between cells, where no quotation marks could hold others."""
    if glue:
        block = _CLOCK_THEN_WORD.sub(b"", _DATE_THEN_CLOCK.sub(b"T", block))
    if b'"' in block:
        return block
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").replace(b" \r", b"\r").strip(b" ")


def _with_row_names(found: Found, rows: list[Row]) -> Found:
    """R's write.table gives its row names no header. `body_rows` can tell that only from row 1."""
    header = found.header
    starts = [row.cells[0] for row in rows if len(row.cells) == len(header.cells) + 1]
    if not rows or starts != [str(number) for number in range(1, len(rows) + 1)]:
        return found
    return found._replace(header=Row(header.number, ["", *header.cells]))


def _count(block: bytes, character: str) -> int:
    # Several times as fast as bytes.count.
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def _lines(block: bytes) -> int:
    return _count(block, "\n") + (not block.endswith(b"\n"))


def _split_regular(block: bytes, lines: int, found: Found) -> pl.DataFrame | None:
    """The block's columns, if each of its lines is one row with a cell under every header."""
    separator, labels = str(found.layout.separator), found.header.cells
    quoted = b'"' in block
    # Polars would pad every blank line to the header's width.
    if lines * len(labels) > len(block) + 1:
        return None
    if b"#" in block and any(b"\n" + mark in b"\n" + block for mark in (b"#", b'"#', b" #")):
        return None
    if quoted and f'{separator} "'.encode() in block:
        return None
    schema = {str(place): pl.String for place in range(len(labels))}
    try:
        frame = pl.read_csv(block, has_header=False, separator=separator, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    if len(frame) != lines:
        return None
    # Polars pads a short row with blanks, so only a blank in the last column can hide one.
    last = frame.to_series(len(labels) - 1)
    if separator == " " and any(column.has_nulls() for column in frame):
        return None
    if last.has_nulls():
        codes = np.frombuffer(block, np.uint8)
        between = codes == ord(separator)
        if quoted:
            between &= ~np.logical_xor.accumulate(codes == ord('"'))
        empty_rows = frame.select(pl.all_horizontal(pl.all().is_null()).any()).item()
        if empty_rows or np.count_nonzero(between) != lines * (len(labels) - 1):
            return None
    if labels[-1] == "" and last.null_count() < lines:
        return None
    return frame.select(**{column: str(place) for column, place in found.positions.items()})
