"""A user's sample, as counts at length or at age for each group."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from fisheries_jax.mortality.groups import Group, Rows, grouped
from fisheries_jax.mortality.inputs import Biology, require_biology
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import as_list
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.column import fish_count, fish_group
from fisheries_jax.toolkit.tables.first_rows import first_rows
from fisheries_jax.toolkit.tables.grid import Cells, listed
from fisheries_jax.toolkit.tables.header import typed
from fisheries_jax.toolkit.tables.parts import gist
from fisheries_jax.toolkit.tables.table import Classes
from fisheries_jax.toolkit.tables.units import CENTIMETRES, KILOGRAMS, size_of, weight_unit
from fisheries_jax.toolkit.text import amount, counted

MAX_AGE = 1000

_MEASURES = {"length": "length", "weight": "mass", "age": "time"}
_SUFFIXES = {"length": CENTIMETRES, "weight": KILOGRAMS, "age": ()}


class Sample(NamedTuple):
    name: str
    measure: str
    """length, weight or age. The groups of a sample of weights hold lengths."""
    description: str
    whole_counts: bool
    groups: list[Group]
    table: Table
    rows: Rows
    by: dict[str, Cells]
    """The columns that the groups are formed by."""


def read_sample(s: Settings, reader: Reader, biology: Biology) -> Sample:
    by = _headers(s.columns.group)
    opening = first_rows(s.sample, _columns(s, by))
    if opening and sum(measure in opening for measure in _MEASURES) == 1:
        _require_biology(s, opening)
    table = reader.read("sample", s.sample, _columns(s, by))
    _require_biology(s, table)
    if s.columns.group is None or _headers(s.columns.count)[1:]:
        for header in (each for each in table.grid.groups if each not in table.headers.values()):
            table.adopt(Column(f"group {header}", text=True, header=header))
            by.append(header)
    elif not by:
        # An empty list says that the user means to pool them all.
        for header in [each for each in table.doubts if "taken together" in table.doubts[each]]:
            reader.warnings.remove(table.doubts.pop(header))
    for header in by:
        table.text(f"group {header}")
    labels = {header: table.cells[f"group {header}"] for header in by}
    measure = _measure(table)
    if "mean" in gist(table.headers[measure]):
        table.warn(
            f"{table.name}: column {table.headers[measure]!r} seems to hold means, but is read as "
            "the sizes of single fish. Give mean lengths in model.mean_lengths."
        )
    rows = _rows(s, table, measure)
    groups = grouped(rows, labels, s.cutoff)
    table.use(rows.counts > 0 if "count" not in table else ~np.isnan(rows.values))

    rows_are = f"counted in {table.headers['count']!r}" if "count" in table else "one fish a row"
    description = f"{measure.capitalize()}s in column {table.headers[measure]!r}, {rows_are}"
    description += ". The cut-off is a length" if measure == "weight" else ""
    if plus := sorted({group.plus_age for group in groups} - {np.inf}):
        description += f". Age {' or '.join(f'{age:g}' for age in plus[:5])} is a plus group"
    whole = not (rows.counts % 1).any()
    sample = Sample(table.name, measure, description, whole, groups, table, rows, labels)
    _check_rows_are_fish(sample)
    _check_cutoffs(s, sample, biology)
    return sample


def _require_biology(s: Settings, table: Table) -> None:
    has_unit = size_of(weight_unit(table.headers.get("weight", "")), "mass") is not None
    require_biology(s, _measure(table), has_unit)


def _headers(given: object) -> list[str]:
    given = as_list(given)
    return list(dict.fromkeys(map(str, given)))


def _columns(s: Settings, by: list[str]) -> list[Column]:
    headers, counts = asdict(s.columns), _headers(s.columns.count)
    named = [measure for measure in _MEASURES if headers[measure] is not None]
    require(len(named) < 2, "Name only one of model.columns.length, .weight and .age.")
    units = {"length": s.length_unit, "weight": None, "age": "years"}
    return [
        *(
            Column(
                key,
                tuple(f"{key}_{unit}" for unit in _SUFFIXES[key]),
                required=False,
                setting=f"model.columns.{key}",
                header=headers[key],
                kind="size",
                dimension=_MEASURES[key],
                unit=units[key],
                one_of=True,
            )
            for key in named or _MEASURES
        ),
        fish_count(counts[0] if len(counts) == 1 else None)._replace(
            fills=True, several=tuple(counts) if counts[1:] else ()
        ),
        *map(fish_group, by),
    ]


def _measure(table: Table) -> str:
    found = [measure for measure in _MEASURES if measure in table]
    require(
        len(found) == 1,
        f"Say which column of {table.name} to use, with model.columns.length, .weight or .age. "
        f"It has: {', '.join(table.all_headers[:30])}.",
    )
    return found[0]


def _rows(s: Settings, table: Table, measure: str) -> Rows:
    require(
        measure == "weight" or all(value is None for value in asdict(s.weight).values()),
        f"model.weight is for a sample of weights, and this is one of {measure}s.",
    )
    require(
        measure == "age" or s.plus_group is None,
        f"model.plus_group is for a sample of ages, and this is one of {measure}s.",
    )
    classes = table.classes(measure)
    counts = table.numbers("count", blanks=True) if "count" in table else np.ones(len(table))
    table.check("count", ~((counts < 0) | (counts >= 1e12)), "must be from 0 to a million million")
    _refuse_total_row(table, measure, classes.values, counts)
    plus_ages = np.full(len(table), np.inf)
    if measure == "age":
        values = _ages(table, classes)
        plus_ages = _plus_ages(s, values, classes.plus)
    else:
        values = _lengths(s, table, measure, classes)
    values[np.isnan(counts)] = np.nan
    _warn_of_blanks(table, measure, np.isnan(classes.values), np.isnan(counts))
    counts = np.where(np.isnan(values), 0, counts)
    require(counts.any(), f"{table.name} holds no fish: every count is zero, or {measure} blank.")
    width = classes.width if measure == "length" else 0
    return Rows(values, counts, plus_ages, "count" in table or measure == "age", width)


def _ages(table: Table, classes: Classes) -> np.ndarray:
    ages, header = classes.values, table.headers["age"]
    table.check("age", ~((ages < 0) | (ages > MAX_AGE)), f"must be from 0 to {MAX_AGE:,}")
    require(
        classes.width <= 1,
        f"{table.name}: column {header!r} holds classes of several years. Give single ages.",
    )
    steps = np.diff(np.unique(ages[~np.isnan(ages)]))
    unit = table.reading.units["age"]
    # The first and last years would be short of some months' fish.
    require(
        "converted" not in unit or np.allclose(steps, np.round(steps)),
        f"{table.name}: the ages in column {header!r} are not whole years apart. Give them in "
        "completed years. Or number the classes 0, 1, 2, ... and read Z as a rate for one class.",
    )
    require(
        steps.size < 2 or (steps % 12).any() or "year" in header.casefold(),
        f"{table.name}: the ages in column {header!r} are all 12 apart, as months would be. Give "
        "them in years, or say which they are in the header, as in 'age (months)'.",
    )
    if (ages % 1 > 0).any() and not classes.width:
        table.warn("Ages with a fraction were rounded down, to completed years.")
    return np.floor(ages)


def _plus_ages(s: Settings, ages: np.ndarray, marked: np.ndarray) -> np.ndarray:
    # In 0+, 1+, 2+ the sign means a part of a year, and no group.
    known = ~np.isnan(ages)
    is_group = marked & known & (ages > np.min(ages, where=known, initial=np.inf) + 1)
    is_group &= not marked[known].all() and np.unique(ages[marked]).size < np.unique(ages).size / 2
    return np.where(is_group, ages, np.inf).clip(max=s.plus_group or np.inf)


def _lengths(s: Settings, table: Table, measure: str, classes: Classes) -> np.ndarray:
    values = classes.values.copy()
    # A class of lengths may be named by its lower edge, but no single fish has no size.
    table.check(measure, ~(values < 0 if "count" in table else values <= 0), "must be above 0")
    table.check(measure, ~(values > 1e12), "is too large")
    for row in np.flatnonzero(classes.plus)[:1]:
        values[classes.plus] += classes.width / 2
        table.warn(
            f"{table.locate(row, measure)}: the fish of this open class are all taken to measure "
            f"{amount(values[row])}. Z is too high if they are many, and much larger."
        )
    return values if measure == "length" else _lengths_of(values, s, table)


def _refuse_total_row(table: Table, measure: str, values: np.ndarray, counts: np.ndarray) -> None:
    """A spreadsheet's last row of sums would pass for very old or large fish."""
    columns = [values, *([counts] if "count" in table else [])]
    # In a shorter table, the sums could agree by chance.
    enough = len(table) > (3 if "count" in table else 10)
    if enough and all(np.isclose(each[-1], np.nansum(each[:-1]), atol=0) for each in columns):
        table.refuse(len(table) - 1, measure, "this row is the sum of those above. Delete it")


def _warn_of_blanks(
    table: Table, measure: str, unmeasured: np.ndarray, uncounted: np.ndarray
) -> None:
    numbers = table.row_numbers
    rows = np.unique(numbers[unmeasured])
    if len(table.grid.columns) == 1 and not table.grid.left_out:
        # In a lone column, a blank is an empty line, which the reader passes over.
        lines = np.arange(numbers[0], numbers[-1])
        rows = np.union1d(rows, lines[~np.isin(lines, numbers)])
    if rows.size:
        table.warn(
            f"{table.name}: left out {counted(rows.size, 'row')} with no {measure} "
            f"({listed(rows)}). Z is biased unless the fish that were measured are a random part "
            "of the catch."
        )
    if (rows := np.unique(numbers[uncounted & ~unmeasured])).size:
        table.warn(
            f"{table.name}: left out {counted(rows.size, 'row')} with no count ({listed(rows)}), "
            "as if no fish were caught there. Z is biased if some were."
        )


def _lengths_of(weights: np.ndarray, s: Settings, table: Table) -> np.ndarray:
    w, header = s.weight, table.headers["weight"].casefold()
    a, b, share = w.a, w.b, 1 if w.dressed_share is None else w.dressed_share
    require(
        "dress" not in header or w.dressed_share is not None,
        f"Column {table.headers['weight']!r} seems to hold dressed weights. Give their share of "
        "round weight in model.weight.dressed_share.",
    )
    stated = weight_unit(table.headers["weight"])
    kilograms = size_of(stated, "mass") or KILOGRAMS[str(w.unit)]
    require(
        w.unit is None or kilograms == KILOGRAMS[w.unit],
        f"{table.name}: column {table.headers['weight']!r} is in {stated}, but model.weight.unit "
        f"is {w.unit}. Both say what the weights are in: correct one.",
    )
    table.reading.units["weight"] = str(w.unit or stated)
    return (weights * kilograms / share / a) ** (1 / b)


def _check_rows_are_fish(sample: Sample) -> None:
    """A table of classes whose counts went unnoticed would pass for one fish of each size."""
    if "count" in sample.table:
        return
    table, rows = sample.table, len(sample.table)
    steps = np.diff(
        np.unique(
            table.cells[sample.measure].rough()
            if sample.measure == "weight"
            else sample.rows.values
        )
    )
    steps = steps[~np.isnan(steps)]
    level = all(len(set(group.counts)) < 2 for group in sample.groups)
    even = steps.size > 2 and np.isclose(steps, steps.min()).mean() > 0.7
    unused = table.reading.unused
    if level and even and unused:
        numeric = [header for header in unused if table.other(header).is_numeric] or unused
        setting = typed("model.columns.count", numeric[0] if len(numeric) == 1 else numeric[:12])
        raise InputError(
            f"The {counted(rows, 'row')} of {table.name} look like classes, not single fish. Name "
            f"the column of counts, or one for each group, as in {setting}; it has "
            f"{listed(unused, 30)}. If they are single fish, add a column of ones named count."
        )


def _check_cutoffs(s: Settings, sample: Sample, biology: Biology) -> None:
    if sample.measure == "age":
        require((s.cutoff or 0) % 1 == 0, "model.cutoff must be a whole number for ages.")
        return
    l_inf = biology.l_inf or 0
    for group in sample.groups:
        origin = f"the mode of {group.name}" if s.cutoff is None else "model.cutoff"
        require(
            not group.cutoff >= l_inf,
            f"The cut-off, {amount(group.cutoff)} ({origin}), is at or above L∞ "
            f"({amount(l_inf)}), a length that fish never reach. Check that both are in one unit: "
            "given model.length_unit, lengths whose header has another are converted.",
        )
