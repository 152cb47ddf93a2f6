"""Which column plays which part: by its name, then its header's words, then its contents."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, group_numbers
from fisheries_jax.toolkit.tables.header import lacking, places_by_name, simplify, typed
from fisheries_jax.toolkit.tables.spans import year_of
from fisheries_jax.toolkit.tables.units import FACTORS, stated
from fisheries_jax.toolkit.tables.words import is_filler, is_known, meaning_of, says_total, words

Places = dict[str, list[int]]

PLAIN, LOOSE = 2, 1

_CATCHES = {"catch", "landing"}


@lru_cache(maxsize=4096)
def gist(header: str) -> frozenset[str]:
    """What a header's words mean, without its unit and the words that add nothing."""
    unit = stated(header)
    found = {meaning_of(word) for word in unit.rest if not is_filler(word)}
    if "years" in unit.symbols and not any(map(is_known, found)):
        found.add("year")
    if "%" in unit.symbols and not found & {"cv", "share", "count"}:
        found.add("percent")
    if found & _CATCHES and (unit.is_ratio or "rate" in found):
        found = found - _CATCHES - {"rate", "unit"} | {"index"}
    if "index" in found:
        found -= {"biomass", "abundance", "unit"}
    if found & {"cv", "count"}:
        found -= {"index", "catch"}
    if set(unit.symbols) & set(FACTORS["area"]) and not unit.per:
        found = found - {"area", "size", "surface"} | {"extent"}
    return frozenset(found)


def fit(header: str, column: Column, names: Sequence[str] | None = None) -> int:
    """`PLAIN` if the header says just what one of the column's names does; `LOOSE` if also more."""
    said, best = gist(header), 0
    if names is None:
        names = (column.name, *column.aliases, *column.stand_ins)
    for meant in filter(None, map(gist, names)):
        if said == meant:
            return PLAIN
        # Another word that is known makes it something else, as in length error or catch year.
        if said > meant and not any(map(is_known, said - meant)) and max(map(len, meant)) > 1:
            best = LOOSE
    return best


def by_header(headers: Sequence[str], columns: Sequence[Column], level: int = PLAIN) -> Places:
    """The candidates for each part. Words are weighed only where no header has its name."""
    places = places_by_name(headers, columns)
    named = {place for column in columns if column.header for place in places[column.name]}
    for column in columns:
        if not (column.header or column.required):
            places[column.name] = [place for place in places[column.name] if place not in named]
        own = places[column.name]
        if column.text and len(own) > 1:
            # Area (ha) beside Area is no label.
            places[column.name] = [p for p in own if not stated(headers[p]).symbols] or own
        if column.adds_up and not column.header and any(stated(headers[p]).is_ratio for p in own):
            # Catch (kg/day) beside Catch (t) is a rate.
            amounts = [p for p, header in enumerate(headers) if fit(header, column) == PLAIN]
            places[column.name] = [p for p in amounts if not stated(headers[p]).is_ratio] or own
    for least in range(PLAIN, level - 1, -1):
        needed = lacking(columns, places)
        for column in columns:
            is_extra = least == PLAIN and not column.one_of and column.kind != "count"
            if not (places[column.name] or column.header) and (column in needed or is_extra):
                taken = {place for each in places.values() for place in each}
                places[column.name] = [
                    place
                    for place, header in enumerate(headers)
                    if place not in taken and fit(header, column) >= least
                ]
    return places


def assign(grid: Grid, columns: Sequence[Column], warnings: list[str]) -> Places:
    """A guess that is less than plain is added to ``warnings``."""
    headers = grid.headers
    plain, places = by_header(headers, columns), by_header(headers, columns, LOOSE)

    def free() -> list[int]:
        taken = {place for each in places.values() for place in each}
        return [place for place in range(len(headers)) if place not in taken]

    for column in (column for column in columns if not column.header):
        found = places[column.name]
        if column.stand_ins and found:
            found = _without_stand_ins(headers, column, found, free())
        if (
            column.kind == "year"
            and len(found) > 1
            and not places_by_name(headers, [column])["year"]
        ):
            found = [place for place in found if holds_years(grid.columns[place])][:2] or found
        if not plain[column.name] and not column.is_key:
            found = [place for place in found if grid.columns[place].is_numeric]
        if len(found) > 1 and not places_by_name(headers, [column])[column.name]:
            found = [place for place in found if len(grid.columns[place].distinct) > 1] or found
        if not found and column.required:
            found = [place for place in free() if _holds(grid.columns[place], column)]
        places[column.name] = found
        if len(found) == 1 and not (plain[column.name] or column.text or column.kind == "year"):
            warnings.append(_guessed(grid, headers[found[0]], column))
    for column in columns:
        if column.kind == "count" and not (places[column.name] or lacking(columns, places)):
            sizes = [places[c.name][0] for c in columns if c.kind == "size" and places[c.name]]
            for place in _count_column(grid, sizes, free()):
                places[column.name] = [place]
                warnings.append(_counted(grid, headers[place], column))
    return places


def _without_stand_ins(
    headers: Sequence[str], column: Column, found: list[int], free: list[int]
) -> list[int]:
    own = (column.name, *column.aliases)
    better = [place for place in (*found, *free) if fit(headers[place], column, own) == PLAIN]
    return [place for place in found if place in better] or better or found


def holds_years(cells: Cells) -> bool:
    """All but a few cells, which may label totals."""
    some = cells.distinct[:300]
    return sum(year_of(cell) is not None for cell in some) > max(0.7 * len(some), len(some) - 4)


def _holds(cells: Cells, column: Column) -> bool:
    if column.kind == "year":
        # A column of catches can lie in the same range, but does not fill it.
        years = {found.year for cell in cells.distinct[:300] if (found := year_of(cell))}
        return holds_years(cells) and max(years) - min(years) < 2 * len(years) > 2
    known = column.known
    return known is not None and all(known(n) or says_total(n) for n in cells.names[:300])


def says_count(header: str) -> bool:
    """As ``Number caught`` and ``NoAtLength`` do, and ``Haul no`` does not."""
    said = {meaning for meaning in gist(header) if is_known(meaning)} - {"length", "age"}
    plainly = simplify(header) in ("total", "nfish", "fish") or "caught" in words(header)
    return said in ({"count"}, {"catch"}, {"index"}, {"abundance"}) or (plainly and not said)


def may_count(cells: Cells) -> bool:
    """Whether these could be numbers of animals, by their header and their values."""
    worded = says_count(cells.header)
    if not cells.is_numeric or (not worded and any(map(is_known, gist(cells.header)))):
        return False
    if set(stated(cells.header).symbols) - {"%"}:
        return False
    values = cells.rough()
    values = values[~np.isnan(values)]
    if (values < 0).any() or (values == 1).all() or (not worded and (values % 1).any()):
        return False
    # Numbers that rise from row to row, or that are all different in a long table, name the rows.
    steps = np.diff(values)
    if (steps > 0).all() and (cells.unnamed or np.median(steps) == 1 if steps.size else True):
        return False
    serial = values.size > 20 and len(cells.distinct) == values.size > 0.8 * np.ptp(values)
    return not serial and (worded or (len(cells.distinct) > 1 and not holds_years(cells)))


def are_classes(grid: Grid, size: int, others: Sequence[int], even: float = 0.7) -> bool:
    """Whether each size comes once, for each haul or other label, and in mostly ``even`` steps."""
    cells = grid.columns[size]
    labels = [grid.columns[p] for p in others if 2 * len(grid.columns[p].distinct) <= len(grid)]
    if group_numbers([cells, *labels], len(grid)).max() + 1 < len(grid):
        return False
    values = cells.rough()
    steps = np.diff(np.unique(values[~np.isnan(values)]))
    if not cells.is_numeric:
        return len(cells.distinct) > 2
    return steps.size > 1 and np.isclose(steps, steps.min()).mean() > even


def _count_column(grid: Grid, sizes: list[int], free: list[int]) -> list[int]:
    """The one column that plainly counts the animals of each class, if there is one."""
    candidates = [place for place in free if may_count(grid.columns[place])]
    worded = [place for place in candidates if says_count(grid.columns[place].header)]
    # Of TotalNo and NoAtLength, it is the one that speaks of the classes.
    worded = [p for p in worded if gist(grid.columns[p].header) & {"length", "age"}] or worded
    if len(worded or candidates) != 1 or len(sizes) != 1:
        return []
    (place,) = worded or candidates
    cells = grid.columns[place]
    is_whole = not (np.nan_to_num(cells.rough()) % 1).any()
    is_rate = "index" in gist(cells.header) or not (is_whole or "count" in gist(cells.header))
    if len(cells.distinct) < 2 or is_rate:
        return []
    labels = [other for other in free if other != place] if worded else []
    return [place] if are_classes(grid, sizes[0], labels, 0.3 if worded else 0.7) else []


def _guessed(grid: Grid, header: str, column: Column) -> str:
    # The word that is not known may be a unit.
    is_bare = column.unit and column.dimension != "rate" and not stated(header).symbols
    unit = f", in {column.unit}" if is_bare else ""
    other = f" If it is not, name that with {column.setting}." if column.setting else ""
    return f"{grid.name}: column {header!r} is taken to be the {column.name}{unit}.{other}"


def _counted(grid: Grid, header: str, column: Column) -> str:
    advice = f" Confirm it with {typed(column.setting, header)}." if column.setting else ""
    return (
        f"{grid.name}: its rows are classes, and column {header!r} is taken to count the fish in "
        f"each.{advice} If each row is one fish, add a column of ones named {column.name}."
    )
