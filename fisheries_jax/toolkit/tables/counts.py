"""Numbers that stand where counts of fish would, but are something else."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.column import Column
from fisheries_jax.toolkit.tables.grid import Cells, Grid, listed
from fisheries_jax.toolkit.tables.header import simplify, typed, unit_of
from fisheries_jax.toolkit.tables.parts import (
    LOOSE,
    are_classes,
    by_header,
    gist,
    may_count,
    says_count,
)
from fisheries_jax.toolkit.tables.units import stated, symbols_of
from fisheries_jax.toolkit.tables.words import meaning_of, says_total, words

_MEASURES = {"length", "weight", "biomass", "maturity", "selectivity"}
_SHARES = {"percent", "proportion", "prop", "share", "fraction", "porcentaje", "pourcentage"}
_SPREADS = {"error", "cv", "deviation", "std", "median", "range", "minimum", "maximum"}
_MOST_LABELS = 1000
# In fewer rows, real counts may rise one by one.
_NOTABLE, _CONVINCING = 5, 10


def without_serials(
    grid: Grid, whole: Grid, columns: Sequence[Column], warnings: list[str]
) -> Grid:
    """With a new header for a column, such as N°, that is named as the count but numbers the rows.

    ``whole`` is the grid before any choice of rows left gaps in the numbers.
    """
    count = next((c for c in columns if c.kind == "count" and not (c.header or c.several)), None)
    if count is None:
        return grid
    places = by_header(grid.headers, columns, LOOSE)
    sizes = [place for column in columns if column.kind == "size" for place in places[column.name]]
    for place in places[count.name]:
        header, values = grid.headers[place], whole.columns[place].rough()
        values = values[~np.isnan(values)]
        if values.size < 3 or (values % 1).any():
            continue
        is_serial = _is_serial(values)
        is_unique = values.size >= _CONVINCING and len(whole.columns[place].distinct) >= values.size
        if not (is_serial or is_unique):
            continue
        others = [p for p in range(len(grid.columns)) if p != place and p not in sizes]
        # Without sizes below it, each row is a whole sample.
        is_classes = not sizes or are_classes(whole, sizes[0], others, 0)
        is_serial |= not is_classes and bool((np.diff(values) > 0).all())
        has_rival = any(may_count(grid.columns[p]) and says_count(grid.headers[p]) for p in others)
        if is_serial and (has_rival or not is_classes or values.size >= _CONVINCING):
            text = f"column {header!r} is taken to number the rows, and not to count fish."
            renamed = list(grid.columns)
            renamed[place] = replace(renamed[place], header=f"row number ({header})")
            grid = replace(grid, columns=renamed, notes=[*grid.notes, f"C{text[1:]}"])
            if not has_rival and (is_classes or len(simplify(header)) > 2):
                advice = (
                    f" If it does, set {typed(count.setting, header)}." if count.setting else ""
                )
                warnings.append(f"{grid.name}: {text}{advice}")
        elif values.size >= _NOTABLE if is_serial else not is_classes and values.size > 20:
            warnings.append(
                f"{grid.name}: column {header!r} is taken to count the fish of each row. If it "
                "only numbers the rows, name it id."
            )
    return grid


def _is_serial(values: np.ndarray) -> bool:
    """They may start again with each haul, or have been shuffled by sorting the rows."""
    steps = np.diff(values)
    if (steps > 0).all() and np.median(steps) == 1:
        return True
    if values.size >= _CONVINCING and (steps == 1).mean() > 0.7:
        return True
    is_full = (
        values.size > 0.8 * np.ptp(values) if values.size > 20 else np.ptp(values) == steps.size
    )
    return bool(values.size >= _CONVINCING and is_full and np.unique(values).size == values.size)


def only_counts(grid: Grid, labels: Sequence[Cells], warnings: list[str]) -> Grid:
    """A gathered table, without the rows that ``labels`` call means, sizes or shares."""
    left_out = np.zeros(len(grid), bool)
    notes = list(grid.notes)
    for cells in (cells for cells in labels if len(cells.distinct) <= _MOST_LABELS):
        is_unit = gist(cells.header) == {"unit"}
        names = {code: cells.names[code] for code in np.unique(cells.codes[~left_out])}
        kinds = {code: _holds(f"x ({name})" if is_unit else name) for code, name in names.items()}
        # Shares will do where there are no counts, and SE alone may be a region.
        unwanted = {"measure"} | ({"share"} if None in kinds.values() else set())
        unwanted |= {"spread"} if unwanted & set(kinds.values()) else set()
        out = [code for code, kind in kinds.items() if kind in unwanted]
        rest = [name for code, name in names.items() if code not in out]
        said = listed([repr(names[code]) for code in out])
        require(rest, f"{grid.name} has no row of counts, only {said}.")
        worded = [name for name in rest if says_count(name) and not says_total(name)]
        if out and len(worded) == len(rest):
            notes.append(f"Left out, as not counts of fish: {said}.")
        elif out:
            warnings.append(f"{grid.name}: left out, as not counts of fish: {said}.")
        unsure = [name for name in rest if not (says_count(name) or says_total(name))]
        if unsure and any(gist(name) == {"count"} for name in worded):
            warnings.append(
                f"{grid.name}: beside {worded[0]!r}, {listed(list(map(repr, unsure)))} is also "
                "taken to count fish. Delete any row that does not."
            )
        left_out |= np.isin(cells.codes, out)
    return replace(grid.keep(~left_out), notes=notes)


def _holds(label: str) -> str | None:
    """``measure``, ``share`` or ``spread``; None if the label may be that of some fish."""
    said = {form for word in words(label) for form in (word, meaning_of(word))}
    # Length 20-25 and Mesh (40 mm) name groups.
    is_class = bool(re.search(r"\d", re.sub(r"(19|20)\d\d", "", label)))
    is_sized = unit_of(label) and set(stated(label).symbols) & (
        symbols_of("mass") | symbols_of("length")
    )
    is_measure = said & _MEASURES and not says_count(label)
    if (is_measure or is_sized) and (not is_class or "mean" in said):
        return "measure"
    if said & {"cumulative", "cum", "cumul"} or gist(label) == {"mean", "age"}:
        return "measure"
    if said & _SHARES or "mean" in said:
        return "share"
    return "spread" if said & _SPREADS and not is_class else None
