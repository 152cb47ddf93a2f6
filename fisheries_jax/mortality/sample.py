"""A user's sample, as counts at length or at age for each group."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.mortality.inputs import Biology, label_frame
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import require_choice, require_within
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import simplify
from fisheries_jax.toolkit.tables.units import CENTIMETRES, KILOGRAMS, require_unit, stated_unit
from fisheries_jax.toolkit.text import amount, counted

MAX_GROUPS = 500
MAX_AGE = 1000

_ALIASES = {
    "length": tuple(f"length_{unit}" for unit in CENTIMETRES),
    "weight": tuple(f"weight_{unit}" for unit in KILOGRAMS),
    "age": (),
}
# These may be counts, or may number the fish.
_COUNT_LIKE = ("number", "numbers", "num", "no", "counts", "catch", "cpue", "nfish", "total")
# With fewer fish than this at the commonest value, the values are too fine to have a mode.
_FEWEST_AT_MODE = 5


class Group(NamedTuple):
    labels: dict[str, Any]
    values: np.ndarray
    """Distinct, ascending lengths or whole ages, each with a count above zero."""
    counts: np.ndarray
    cutoff: float

    @property
    def name(self) -> str:
        return ", ".join(f"{key} {label}" for key, label in self.labels.items()) or "the sample"

    def fully_caught(self) -> tuple[np.ndarray, np.ndarray]:
        kept = self.values >= self.cutoff
        return self.values[kept], self.counts[kept]


class Sample(NamedTuple):
    name: str
    measure: str
    """length, weight or age. The groups of a sample of weights hold lengths."""
    description: str
    whole_counts: bool
    groups: list[Group]
    table: Table


def read_sample(s: Settings, reader: Reader, biology: Biology) -> Sample:
    by = [] if s.columns.group is None else s.columns.group
    by = list(dict.fromkeys(map(str, by if isinstance(by, list) else [by])))
    table = reader.read("sample", s.sample, _columns(s, by))
    measure = _measure(table)
    values = _values(s, table, measure, biology, reader.warnings)
    counts = table.numbers("count") if "count" in table else np.ones(len(table))
    table.check("count", (counts >= 0) & (counts < 1e12), "must be from 0 to a million million")
    _refuse_total_row(table, measure, counts)
    counts = _without_blanks(table, measure, values, counts, reader.warnings)
    require(counts.any(), f"{table.name} holds no fish: every count is zero, or {measure} blank.")

    labels = label_frame({header: table.text(f"group {header}") for header in by}, len(table))
    places = labels.groupby(list(labels)).ngroup() if by else pd.Series(0, labels.index)
    require(
        places.max() < MAX_GROUPS,
        f"model.columns.group makes {places.max() + 1:,} groups; the most is {MAX_GROUPS}.",
    )
    groups = []
    for _, rows in places.groupby(places):
        caught = rows.index[counts[rows.index] > 0]
        distinct, which = np.unique(values[caught], return_inverse=True)
        totals = np.bincount(which, counts[caught]).astype(float)
        cutoff = (
            _mode(distinct, totals, measure, "count" in table) if s.cutoff is None else s.cutoff
        )
        groups.append(
            Group({key: labels[key][rows.index[0]] for key in labels}, distinct, totals, cutoff)
        )

    rows_are = f"counted in {table.headers['count']!r}" if "count" in table else "one fish a row"
    description = f"{measure.capitalize()}s in column {table.headers[measure]!r}, {rows_are}"
    description += ". The cut-off is a length" if measure == "weight" else ""
    sample = Sample(table.name, measure, description, not (counts % 1).any(), groups, table)
    _check_rows_are_fish(sample, reader.warnings)
    _check_cutoffs(s, sample, biology)
    return sample


def _columns(s: Settings, by: list[str]) -> list[Column]:
    headers = asdict(s.columns)
    named = [measure for measure in _ALIASES if headers[measure] is not None]
    require(len(named) < 2, "Name only one of model.columns.length, .weight and .age.")
    aliases = {measure: _ALIASES[measure] for measure in named or _ALIASES}
    aliases["count"] = ("n", "frequency", "freq")
    return [
        *(
            Column(key, others, False, setting=f"model.columns.{key}", header=headers[key])
            for key, others in aliases.items()
        ),
        *(Column(f"group {h}", text=True, setting="model.columns.group", header=h) for h in by),
    ]


def _measure(table: Table) -> str:
    found = [measure for measure in _ALIASES if measure in table]
    require(
        len(found) == 1,
        f"Say which column of {table.name} to use, with model.columns.length, .weight or .age. "
        f"It has: {', '.join(table.all_headers[:30])}.",
    )
    return found[0]


def _values(
    s: Settings, table: Table, measure: str, biology: Biology, warnings: list[str]
) -> np.ndarray:
    values = table.numbers(measure, blanks=True)
    blank = np.isnan(values)
    require(
        measure == "weight" or all(value is None for value in asdict(s.weight).values()),
        f"model.weight is for a sample of weights, and this is one of {measure}s.",
    )
    if measure == "age":
        possible = (values >= 0) & (values <= MAX_AGE)
        table.check("age", blank | possible, f"must be from 0 to {MAX_AGE:,}")
        if (values % 1 > 0).any():
            warnings.append("Ages with a fraction were rounded down, to completed years.")
        return np.floor(values)
    # A class of lengths may be named by its lower edge, but no single fish has no size.
    possible = values >= 0 if "count" in table else values > 0
    table.check(measure, blank | possible, "must be above 0")
    biology.required_l_inf(f"A sample of {measure}s")
    require_unit(table, "length", CENTIMETRES, "model.length_unit", s.length_unit)
    return values if measure == "length" else _lengths_of(values, s, table)


def _refuse_total_row(table: Table, measure: str, counts: np.ndarray) -> None:
    """A spreadsheet's last row of sums would pass for very old or large fish."""
    columns = [table.numbers(measure, blanks=True), *([counts] if "count" in table else [])]
    # In a shorter table, the sums could agree by chance.
    enough = len(table) > (3 if "count" in table else 10)
    if enough and all(np.isclose(each[-1], np.nansum(each[:-1]), atol=0) for each in columns):
        table.refuse(len(table) - 1, measure, "this row is the sum of those above. Delete it")


def _without_blanks(
    table: Table, measure: str, values: np.ndarray, counts: np.ndarray, warnings: list[str]
) -> np.ndarray:
    """The counts, with none for fish that were not measured."""
    numbers = np.array(table.row_numbers)
    rows = numbers[np.isnan(values)]
    if len(table.all_headers) == 1:
        # In a lone column, a blank is an empty line, which the reader passes over.
        rows = np.union1d(rows, np.setdiff1d(np.arange(numbers[0], numbers[-1]), numbers))
    if rows.size:
        listed = ", ".join(map(str, rows[:10])) + (", ..." if rows.size > 10 else "")
        warnings.append(
            f"{table.name}: left out {counted(rows.size, 'row')} with no {measure} ({listed}). "
            "Z is biased unless the fish that were measured are a random part of the catch."
        )
    return np.where(np.isnan(values), 0, counts)


def _lengths_of(weights: np.ndarray, s: Settings, table: Table) -> np.ndarray:
    w, header = s.weight, table.headers["weight"].casefold()
    require(
        w.a is not None and w.b is not None,
        "A sample of weights needs model.weight.a and model.weight.b, for which round weight in "
        "kg is a × length^b, with length in the unit of L∞.",
    )
    a, b, share = w.a or 0, w.b or 0, 1 if w.dressed_share is None else w.dressed_share
    require_within("model.weight.a", a, above=0)
    require_within("model.weight.b", b, at_least=1, at_most=6)
    require_within("model.weight.dressed_share", share, above=0, at_most=1)
    require(
        "dress" not in header or w.dressed_share is not None,
        f"Column {table.headers['weight']!r} seems to hold dressed weights. Give their share of "
        "round weight in model.weight.dressed_share.",
    )
    stated = stated_unit(table, "weight", KILOGRAMS)
    unit = w.unit or stated or ""
    require(unit, "Give the weights' unit: model.weight.unit=g, kg, lb or t.")
    require_choice("model.weight.unit", unit, KILOGRAMS)
    require_unit(table, "weight", KILOGRAMS, "model.weight.unit", unit)
    return (weights * KILOGRAMS[unit] / share / a) ** (1 / b)


def _mode(values: np.ndarray, counts: np.ndarray, measure: str, binned: bool) -> float:
    if not values.size:
        return np.nan
    if binned or measure == "age" or counts.max() >= _FEWEST_AT_MODE or values.size == 1:
        return float(values[counts.argmax()])
    classes = int(np.ceil(2 * counts.sum() ** (1 / 3)))
    totals, edges = np.histogram(values, classes, weights=counts)
    return float(edges[totals.argmax()])


def _check_rows_are_fish(sample: Sample, warnings: list[str]) -> None:
    """A table of classes whose counts went unnoticed would pass for one fish of each size."""
    if "count" in sample.table:
        return
    table, rows = sample.table, len(sample.table)
    steps = np.diff(np.unique(table.numbers(sample.measure, blanks=True)))
    steps = steps[~np.isnan(steps)]
    level = all(len(set(group.counts)) < 2 for group in sample.groups)
    even = steps.size > 2 and np.isclose(steps, steps.min()).mean() > 0.7
    unused = [header for header in table.all_headers if header not in table.headers.values()]
    require(
        not (level and even and unused),
        f"The {counted(rows, 'row')} of {table.name} look like classes, not single fish. Name the "
        f"column of counts with model.columns.count; it has {', '.join(unused[:30])}. If they are "
        "single fish, add a column of ones named count.",
    )
    for header in unused:
        if simplify(header) in _COUNT_LIKE:
            warnings.append(
                f"Each row was taken as one fish. If {header!r} counts them, set "
                f"model.columns.count={header}."
            )


def _check_cutoffs(s: Settings, sample: Sample, biology: Biology) -> None:
    if s.cutoff is not None:
        require_within("model.cutoff", s.cutoff, at_least=0)
    if sample.measure == "age":
        require((s.cutoff or 0) % 1 == 0, "model.cutoff must be a whole number for ages.")
        return
    l_inf = biology.l_inf or 0
    for group in sample.groups:
        origin = f"the mode of {group.name}" if s.cutoff is None else "model.cutoff"
        require(
            not group.cutoff >= l_inf,
            f"The cut-off, {amount(group.cutoff)} ({origin}), is at or above L∞ "
            f"({amount(l_inf)}), a length that fish never reach. Check that both are in one unit.",
        )
