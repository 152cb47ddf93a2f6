"""The table of fish, checked."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.growth.settings import Settings
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.saved_growth import POOLED
from fisheries_jax.toolkit.setting_fields import as_list
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.column import fish_count, fish_group
from fisheries_jax.toolkit.tables.grid import listed
from fisheries_jax.toolkit.tables.header import typed
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.parts import gist
from fisheries_jax.toolkit.tables.units import CENTIMETRES, KILOGRAMS
from fisheries_jax.toolkit.text import counted

MAX_GROUPS = 100
MAX_AGE = 1000
MAX_DRAWS = 1_000_000_000
MAX_CELLS = 20_000_000


class Sample(NamedTuple):
    name: str
    fish: pd.DataFrame
    """row, group (blank if it has none), length, count, and age and weight, which may be NaN."""
    groups: list[str]
    by: list[str]
    """The headers that the groups are formed by."""
    length_unit: str | None
    weight_unit: str | None

    def of(self, group: str) -> pd.DataFrame:
        return self.fish if group == POOLED else self.fish[self.fish.group == group]


def read_sample(s: Settings, reader: Reader) -> Sample:
    given = s.columns.group
    by = list(dict.fromkeys(map(str, as_list(given))))
    table = reader.read("data", s.data, _columns(s, by))
    require(
        "age" in table or "weight" in table,
        f"{table.name} needs a column of ages or of weights beside its lengths: name it in "
        f"model.columns.age or .weight. It has {listed(table.all_headers, 30)}.",
    )
    _offer_groups(table, by, is_deliberate=given == [])
    if "mean" in gist(table.headers["length"]):
        table.warn(
            f"{table.name}: column {table.headers['length']!r} seems to hold means. The curve is "
            "sound, but its intervals and tests are only right with a row a fish."
        )
    fish = pd.DataFrame({"row": table.row_numbers, "count": _counts(table)})
    fish = fish.assign(**{part: _sizes(table, part) for part in ("length", "age", "weight")})
    fish["group"] = _labels(table, by)
    is_whole = fish.length.notna() & (fish.age.notna() | fish.weight.notna())
    is_whole &= fish["count"].notna()
    if (blank := fish.row[~is_whole]).size:
        table.warn(
            f"{table.name}: left out {counted(blank.size, 'row')} with too little to fit "
            f"({listed(blank.to_numpy())})."
        )
    used = is_whole & (fish["count"] > 0)
    require(used.any(), f"{table.name} has no fish with both a length and an age or weight.")
    table.use(used.to_numpy())
    fish = fish[used].sort_values("age", kind="stable", ignore_index=True)
    groups = _groups(table, fish, by)
    _check_sizes(s, fish, len(groups))
    units = [table.reading.units.get(part) for part in ("length", "weight")]
    return Sample(
        table.name, fish, groups, by, s.length_unit or units[0], s.weight_unit or units[1]
    )


def _columns(s: Settings, by: list[str]) -> list[Column]:
    def size(name: str, dimension: str, unit: str | None, suffixes: dict) -> Column:
        return Column(
            name,
            tuple(f"{name}_{suffix}" for suffix in suffixes),
            required=name == "length",
            setting=f"model.columns.{name}",
            header=getattr(s.columns, name),
            kind="size",
            dimension=dimension,
            unit=unit,
        )

    return [
        size("age", "time", "years", {}),
        size("length", "length", s.length_unit, CENTIMETRES),
        size("weight", "mass", s.weight_unit, KILOGRAMS),
        fish_count(s.columns.count),
        *map(fish_group, by),
    ]


def _offer_groups(table: Table, by: list[str], *, is_deliberate: bool) -> None:
    for header, warning in table.doubts.items():
        if "taken together" in warning:
            setting = typed("model.columns.group", [*by, header] if by else header)
            place = table.warnings.index(warning)
            offer = [] if is_deliberate else [f"{warning} For a curve for each, set {setting}."]
            table.warnings[place : place + 1] = offer


def _counts(table: Table) -> np.ndarray:
    if "count" not in table:
        return np.ones(len(table))
    counts = table.numbers("count", blanks=True)
    is_bad = (counts < 0) | (counts % 1 > 0) | (counts > 1e9)
    table.check("count", ~is_bad, "must be a whole number of fish, from 0 to a thousand million")
    return counts


def _sizes(table: Table, part: str) -> np.ndarray:
    if part not in table:
        return np.full(len(table), np.nan)
    classes = table.classes(part)
    values = classes.values.copy()
    most = MAX_AGE if part == "age" else 1e12
    table.check(part, ~((values < 0) | (values > most)), f"must be from 0 to {most:,.0f}")
    # In 0+, 1+, 2+ the sign means a part of a year, and no group.
    is_open = classes.plus & (np.unique(values[classes.plus]).size < 3)
    causes = {f"an open class of {part}, such as 10+": is_open}
    causes |= {} if part == "age" else {f"a {part} of 0": values == 0}
    for cause, rows in causes.items():
        if rows.any():
            values[rows] = np.nan
            table.warn(
                f"{table.name}: the {part} is taken as unknown in {counted(rows.sum(), 'row')} "
                f"with {cause} ({listed(table.row_numbers[rows])})."
            )
    return values


def _labels(table: Table, by: list[str]) -> list[str]:
    parts = []
    for cells in (table.cells[f"group {header}"] for header in by):
        names = np.array(cells.names, object)[cells.codes]
        parts.append(np.where(cells.each(is_missing), "", names))
    if not parts:
        return [""] * len(table)
    return [", ".join(labels) if all(labels) else "" for labels in zip(*parts, strict=True)]


def _groups(table: Table, fish: pd.DataFrame, by: list[str]) -> list[str]:
    groups = sorted(
        set(fish.group) - {""}, key=lambda label: (label.isdecimal() * len(label), label)
    )
    require_size("Groups of model.columns.group", len(groups), MAX_GROUPS)
    require(
        POOLED not in groups,
        f"{table.name} has a group named {POOLED!r}, which is the name of the pooled fit. Rename "
        "it, or delete its rows if they repeat the others.",
    )
    spellings = Counter(group.casefold() for group in groups)
    if alike := [group for group in groups if spellings[group.casefold()] > 1]:
        table.warn(
            Serious(
                f"{table.name}: the groups {listed(alike)} differ only in case, and are fitted "
                "apart. If they are the same, spell them alike."
            )
        )
    if by and (rows := np.sort(fish.row[fish.group == ""])).size:
        table.warn(
            f"{table.name}: {counted(rows.size, 'row')} with no {' or '.join(by)} ({listed(rows)}) "
            f"count only towards {POOLED!r}."
        )
    return groups


def _check_sizes(s: Settings, fish: pd.DataFrame, groups: int) -> None:
    fewer = "Lower model.resamples."
    require_size("Rows × model.resamples", len(fish) * s.resamples, MAX_DRAWS, fewer)
    cells = fish.age.nunique() * s.resamples
    require_size("Distinct ages × model.resamples", cells, MAX_CELLS, f"Round the ages. {fewer}")
    require_size("Groups × model.resamples", groups * s.resamples, 400_000, fewer)
    require(
        s.t0 is None or not s.t0 >= fish.age.max(), "model.t0 must be below the oldest fish's age."
    )
