"""From wide, stacked and transposed tables to a column for each part."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables.cells import Cell
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.counts import only_counts
from fisheries_jax.toolkit.tables.grid import Cells, Grid, coded, group_numbers, listed
from fisheries_jax.toolkit.tables.header import as_text, lacking, simplify, unit_of
from fisheries_jax.toolkit.tables.margins import one_unit
from fisheries_jax.toolkit.tables.numbers import readings
from fisheries_jax.toolkit.tables.parts import (
    LOOSE,
    are_classes,
    by_header,
    fit,
    gist,
    holds_years,
    may_count,
    says_count,
)
from fisheries_jax.toolkit.tables.spans import is_bare_plus, span_of, stem_and_label, year_of
from fisheries_jax.toolkit.tables.totals import total_columns
from fisheries_jax.toolkit.tables.units import stated
from fisheries_jax.toolkit.tables.unused import GROUPINGS
from fisheries_jax.toolkit.tables.words import says_total

MAX_RESHAPED_CELLS = 1_000_000
# As the value of a setting that names a column, this says that the part runs along the header.
ACROSS = "headers"

_VALUE, _SERIES = "value", "series"


class _Axis(NamedTuple):
    header: str
    labels: dict[int, str]
    """By the place of the column that each heads."""
    stems: Sequence[str] = ()
    """What each of those headers says before its label."""


def reshaped(grid: Grid, columns: Sequence[Column], warnings: list[str]) -> Grid:
    """The grid as it is, unless another shape gives it parts that it lacks."""
    if not _wants(grid, columns):
        return grid
    new = _gathered(grid, columns, warnings) or _spread(grid, columns)
    return new or _transposed(grid, columns) or grid


def _wants(grid: Grid, columns: Sequence[Column]) -> list[Column]:
    places = by_header(grid.headers, columns)
    fillers = [c for c in columns if c.fills and (c.several or not places[c.name])]
    return lacking(columns, places) + fillers


def _gathered(grid: Grid, columns: Sequence[Column], warnings: list[str]) -> Grid | None:
    axis = _axis(grid, columns, warnings)
    if axis is None:
        return None
    sums = total_columns(grid, list(axis.labels), by_label=axis.header == "group")
    notes = [
        f"Column {grid.headers[place]!r} is a sum of others, and was left out." for place in sums
    ]
    across = [place for place in axis.labels if place not in sums]
    strays = [p for p in _strays(grid, columns, axis) if p not in sums]
    kept = [c for p, c in enumerate(grid.columns) if p not in (*axis.labels, *sums, *strays)]
    for header in (grid.headers[place] for place in strays):
        if not (says_total(header) or gist(header) & {"mean", "percent"}):
            warnings.append(
                f"{grid.name}: column {header!r} is not used. If it is one more {axis.header}, "
                f"head it like {grid.headers[across[-1]]!r}."
            )
    # The corner may say what the cells hold, and not what stands below it.
    titles = [
        c
        for c in kept[:1]
        if not c.is_numeric and any(f.fills and fit(c.header, f) for f in columns)
    ]
    kept = [
        replace(c, header=_SERIES) if titles and c is titles[0] else _corner(c, axis) for c in kept
    ]
    check_size(grid, len(grid) * len(across) * (len(kept) + 1))

    rows, which = np.tile(np.arange(len(grid)), len(across)), np.repeat(across, len(grid))
    origins, numbers = np.array(grid.headers, object)[which], grid.rows[rows]

    def column(header: str, cells: Sequence[Cell]) -> Cells:
        return Cells(header, *coded(cells), grid.name, numbers, origins)

    long = [cells.take(rows) for cells in kept]
    # A remark, after the first column, does not say what its row holds.
    naming = long[:1] + [cells for cells in long[1:] if "identifier" not in gist(cells.header)]
    long.append(column(axis.header, [axis.labels[place] for place in which]))
    stems = dict(zip(axis.labels, axis.stems, strict=False))
    if len(set(axis.stems)) > 1:
        long.append(column(_SERIES, [stems[place] for place in which]))
        naming.append(long[-1])
    values = column(_VALUE, [cell for place in across for cell in grid.columns[place]])
    ends = f"{grid.headers[across[0]]!r} to {grid.headers[across[-1]]!r}"
    notes = [
        *grid.notes,
        f"The table is wide: columns {ends} are one for each {axis.header}.",
        *notes,
    ]
    new = replace(grid, columns=[*long, values], rows=numbers, notes=notes, left_out=0)
    if spread := _spread(new, columns):
        return spread
    filler = next((c for c in _wants(new, columns) if c.fills), None)
    if filler is None:
        return None
    stem = axis.stems[0] if len(set(axis.stems)) == 1 else ""
    stem = stem or "".join(cells.header for cells in titles)
    unit = unit_of(stem) or str(stated(stem))
    values.header = filler.header or (f"{filler.name} ({unit})" if unit else filler.name)
    is_size = any(c.kind == "size" and fit(axis.header, c) for c in columns)
    labels = [c.header for c in kept if not (c.unnamed and len(kept) > 1)]
    new.groups = labels if is_size else [axis.header]
    if filler.kind == "count":
        new = only_counts(new, naming, warnings)
    return replace(new.keep(new.columns[-1].each(lambda cell: cell != "")), left_out=0)


def _strays(grid: Grid, columns: Sequence[Column], axis: _Axis) -> list[int]:
    """Numbers among or after the wide columns, which are neither those nor labels of the rows."""
    used = {place for each in by_header(grid.headers, columns).values() for place in each}
    return [
        place
        for place, cells in enumerate(grid.columns)
        if place > min(axis.labels)
        and place not in (*axis.labels, *used)
        and _is_amount(grid, place)
        and not gist(cells.header) & {*GROUPINGS, "identifier"}
        and (axis.header != "group" or "mean" in gist(cells.header))
    ]


def _corner(cells: Cells, axis: _Axis) -> Cells:
    """A header that names what runs beside it does not name what runs below it."""
    is_corner = gist(cells.header) >= gist(axis.header) and axis.header != "group"
    if not (is_corner or cells.unnamed):
        return cells
    rest = " ".join(gist(cells.header) - gist(axis.header)) if is_corner else cells.header
    header = "year" if holds_years(cells) and axis.header != "year" else rest or _SERIES
    return replace(cells, header=header, unnamed=header == cells.header)


def _axis(grid: Grid, columns: Sequence[Column], warnings: list[str]) -> _Axis | None:
    headers, wanted = grid.headers, _wants(grid, columns)
    for column in (column for column in columns if column.several):
        named = [Column(header, header=header) for header in column.several]
        places = by_header(headers, named)
        for absent in lacking(named, places):
            raise InputError(
                f"{grid.name} has no column {absent.name!r}. It has {listed(headers, 30)}."
            )
        return _Axis("group", {each[0]: headers[each[0]] for each in places.values()})
    places = by_header(headers, columns)
    used = {place for each in places.values() for place in each}
    split = {
        place: pair
        for place, cells in enumerate(grid.columns)
        if place not in used and not cells.unnamed and (pair := stem_and_label(cells.header))
    }
    years = {place: pair for place, pair in split.items() if year_of(pair[1])}
    if len(years) > 1:
        labels = {place: label for place, (_, label) in years.items()}
        return _Axis("year", labels, [stem for stem, _ in years.values()])
    free = [p for p, cells in enumerate(grid.columns) if p not in used and not cells.unnamed]
    for column in wanted:
        labels = {p: split[p][1] if p in split and not split[p][0] else headers[p] for p in free}
        if column.known and any(map(column.known, labels.values())):
            # A label that is not known must be refused, not passed over.
            labels = {p: n for p, n in labels.items() if column.known(n) or _is_amount(grid, p)}
            return _Axis(column.header or column.name, labels)
    classes = {p: pair for p, pair in split.items() if readings(pair[1]) or span_of(pair[1])}
    sizes = [column for column in columns if column.kind == "size"]
    beside = next((places[column.name][0] for column in sizes if places[column.name]), None)
    below = beside is not None and _holds_sizes(grid.columns[beside])
    if sizes and len(classes) > 2 and not below:
        header = _size_across(grid, sizes, classes, warnings)
        labels, last = {place: label for place, (_, label) in classes.items()}, max(classes)
        if last + 1 in free and is_bare_plus(headers[last + 1]):
            labels[last + 1] = headers[last + 1]
        return _Axis(header, labels)
    if beside is not None and any(column.kind == "count" for column in wanted):
        counts = [place for place in free if may_count(grid.columns[place])]
        worded = [p for p in counts if says_count(headers[p]) and not says_total(headers[p])]
        if len(counts) > 1 and len(worded) != 1 and are_classes(grid, beside, []):
            sums = total_columns(grid, counts, by_label=True)
            names = listed([repr(headers[place]) for place in counts if place not in sums])
            warnings.append(
                f"{grid.name}: each of {names} is taken to "
                "count the fish of one group. If not, name the counts with model.columns.count."
            )
            return _Axis("group", {place: headers[place] for place in counts})
    return None


def _is_amount(grid: Grid, place: int) -> bool:
    return grid.columns[place].is_numeric and not holds_years(grid.columns[place])


def _holds_sizes(cells: Cells) -> bool:
    # Rows of means may follow a few years.
    numbers = [cell for cell in cells.distinct[:300] if readings(cell)]
    is_years = holds_years(cells) or (len(numbers) > 1 and all(map(year_of, numbers)))
    return (cells.is_numeric or any(map(span_of, cells.distinct[:9]))) and not is_years


def _size_across(
    grid: Grid, sizes: Sequence[Column], classes: dict[int, tuple[str, str]], warnings: list[str]
) -> str:
    """The header for classes that run along the top: a stem of theirs, or the corner, may say."""
    first = min(classes)
    for column in sizes:
        if column.header == ACROSS:
            return ACROSS
        stem = classes[first][0]
        for text in (stem, *grid.headers[:first]):
            if column.name in gist(text) or simplify(stem) == column.name[0]:
                is_only = gist(text) == {column.name}
                return text if is_only else column.name
    lows = [readings(label).get("point", -1) for _, label in classes.values()]
    ages = [column for column in sizes if column.dimension == "time"]
    counting = 0 <= lows[0] <= 3 and (np.diff(lows[:-1]) == 1).all()
    ends = f"{grid.name}: columns {grid.headers[first]!r} to {grid.headers[max(classes)]!r}"
    # From 1 to 12 they may be months.
    if ages and counting and lows != list(range(1, 13)) and not classes[first][0]:
        warnings.append(f"{ends} are taken to be ages.")
        return ages[0].name
    settings = " or ".join(f"{column.setting}={ACROSS}" for column in sizes if column.setting)
    raise InputError(f"{ends} look like classes. Say of what, with {settings or 'their headers'}.")


def _spread(grid: Grid, columns: Sequence[Column]) -> Grid | None:
    """A column for each label of a column that names the parts, beside one of their values."""
    wanted, places = _wants(grid, columns), by_header(grid.headers, columns)
    keys = [place for column in columns if column.is_key for place in places[column.name]]
    rest = [cells for place, cells in enumerate(grid.columns) if place not in keys]
    numeric = [cells for cells in rest if cells.is_numeric and not cells.unnamed]
    values = [cells for cells in numeric if cells.header == _VALUE] or numeric
    if len(values) != 1 or not keys:
        return None
    texts = [cells for cells in rest if not cells.is_numeric and len(cells.distinct) <= 200]
    units = next((cells for cells in texts if gist(cells.header) == {"unit"}), None)
    for names in texts:
        found = by_header(names.names, columns, LOOSE)
        if not any(found[column.name] for column in wanted if not column.is_key):
            continue
        groups = group_numbers([grid.columns[place] for place in keys], len(grid))
        firsts = np.unique(groups, return_index=True)[1]
        check_size(grid, len(firsts) * len(names.distinct))
        new = [grid.columns[place].take(firsts) for place in keys]
        for code, header in enumerate(names.names):
            rows = np.flatnonzero(names.codes == code)
            _require_once(names, rows, groups[rows])
            if units is not None and (unit := one_unit(units, rows)):
                header = f"{header} ({unit})"
            new.append(placed(values[0], header, rows, groups[rows], len(firsts)))
        note = f"Column {names.header!r} names what each of its rows holds."
        return replace(grid, columns=new, rows=grid.rows[firsts], notes=[*grid.notes, note])
    return None


def _require_once(cells: Cells, rows: np.ndarray, keys: np.ndarray) -> None:
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    for again in np.flatnonzero(firsts[which] != np.arange(keys.size))[:1]:
        earlier = cells.rows[rows[firsts[which[again]]]]
        raise InputError(f"{cells.locate(rows[again])}: repeats row {earlier}.")


def placed(cells: Cells, header: str, rows: np.ndarray, places: np.ndarray, size: int) -> Cells:
    """A column of ``size`` cells, blank but for these rows' in these places."""
    source = np.full(size, rows[0])
    source[places] = rows
    taken = cells.take(source)
    filled = np.isin(np.arange(size), places)
    distinct, codes = coded(cell if has else "" for cell, has in zip(taken, filled, strict=True))
    return replace(taken, header=header, distinct=distinct, codes=codes)


def _transposed(grid: Grid, columns: Sequence[Column]) -> Grid | None:
    first, others = grid.columns[0], grid.columns[1:]
    if not others or first.is_numeric or len(grid) > 200:
        return None
    headers = [first.header, *map(as_text, first)]
    places = by_header(headers, columns)
    # The corner may be blank, or say anything, above the names of the parts.
    labels = [column for column in lacking(columns, places) if column.text]
    headers[0] = (
        labels[0].name if len(labels) == 1 and sum(map(bool, places.values())) else headers[0]
    )
    if lacking(columns, by_header(headers, columns)):
        return None
    check_size(grid, len(grid) * len(others))
    origins = np.array([cells.header for cells in others], object)
    lines = [list(origins), *([cells[row] for cells in others] for row in range(len(grid)))]
    new = [
        Cells(header, *coded(line), grid.name, np.full(len(others), number), origins)
        for header, line, number in zip(headers, lines, [grid.header_row, *grid.rows], strict=True)
    ]
    notes = [*grid.notes, "The table is transposed: its columns were read as rows."]
    return replace(grid, columns=new, rows=np.arange(len(others)) + 2, notes=notes)


def check_size(grid: Grid, cells: int) -> None:
    require(
        cells <= MAX_RESHAPED_CELLS,
        f"{grid.name} is too large to reshape: the limit is {MAX_RESHAPED_CELLS:,} cells.",
    )
