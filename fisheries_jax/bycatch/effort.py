"""From the effort table to kilometres of net by year and area."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import amounts, wanted, years
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require, suggest
from fisheries_jax.toolkit.setting_fields import require_choice, require_within
from fisheries_jax.toolkit.tables import Reader, Table

MAX_YEARS = 300
EARLY_EFFORT = ("constant", "ramp")

_LAYOUTS = {
    "scale": ("year", "factor"),
    "copy": ("from year", "to year"),
    "fill": ("year", "area", "km"),
}


def read_effort(s: Settings, reader: Reader, areas: list[str], areas_file: str) -> pd.DataFrame:
    """A row for every year from the first with effort to the last, and a column an area."""
    columns = wanted(s, "year", "area", "effort", optional=("target", "season"), areas=areas)
    table = reader.read("effort", s.effort, columns)
    labels = {name: table.text(name) for name in ("area", "target", "season") if name in table}
    rows = pd.DataFrame({"year": years(table), **labels, "km": amounts(table, "effort")})
    table.check("area", rows.area.isin(areas), f"this area is not in {areas_file}")
    absent = ", ".join(area for area in areas if area not in set(rows.area))
    require(
        not absent,
        f"{table.name} has no rows for area {absent}, which is in {areas_file}. "
        "Enter an effort of 0 where no net was set.",
    )
    _warn_of_odd_rows(table, rows, reader.warnings)
    if s.targets:
        require("target" in table, f"model.targets needs a target column in {table.name}.")
        for target in s.targets:
            require_choice("model.targets", target, sorted(set(rows.target)))
        rows["km"] = rows.km.where(rows.target.isin(s.targets), 0)
        table.use(rows.target.isin(s.targets).to_numpy())

    effort = rows.groupby(["year", "area"]).km.sum().unstack()[areas]
    _adjust(s, effort, table.name)
    first, last = effort.index.min(), effort.index.max()
    require(last - first < MAX_YEARS, f"{table.name} spans over {MAX_YEARS} years: {first}-{last}.")
    effort = effort.reindex(range(first, last + 1))
    for area in effort.columns[effort.isna().any()]:
        gaps = [str(year) for year in effort.index[effort[area].isna()]]
        raise InputError(
            f"{table.name} has no effort for area {area} in {', '.join(gaps[:12])}"
            f"{' and later years' if gaps[12:] else ''}. Add the rows, with 0 if no net was set, "
            "or give values in model.adjustments.fill."
        )
    return effort


def with_early_years(s: Settings, recorded: pd.DataFrame, shape: str) -> np.ndarray:
    """Effort from ``first_year`` on. A ramp would reach the early mean in its middle year."""
    begins = recorded.index[0]
    first = begins if s.first_year is None else s.first_year
    if first == begins:
        return recorded.to_numpy()
    require(
        begins + len(recorded) - MAX_YEARS <= first < begins,
        f"model.first_year={first} must be no later than {begins}, the first year with effort, "
        f"and the run may span {MAX_YEARS} years at most.",
    )
    require_within("model.early_years", s.early_years, at_least=1, at_most=len(recorded))
    require_within("model.ramp_from", s.ramp_from, at_least=0, at_most=1)
    progress = np.arange(begins - first) / (begins - first + (s.early_years - 1) / 2)
    start = s.ramp_from if shape == "ramp" else 1
    early = np.outer(start + (1 - start) * progress, recorded.iloc[: s.early_years].mean())
    return np.vstack([early, recorded])


def describe_adjustments(s: Settings) -> str:
    steps = [f"{year} is multiplied by {factor:g}" for year, factor in s.adjustments.scale]
    steps += [f"{to} is a copy of {year}" for year, to in s.adjustments.copy]
    steps += [f"area {area} in {year} is {km:g} km" for year, area, km in s.adjustments.fill]
    return "; ".join(steps)


def _warn_of_odd_rows(table: Table, rows: pd.DataFrame, warnings: list[str]) -> None:
    for row in np.flatnonzero(rows.drop(columns="km").duplicated())[:1]:
        warnings.append(
            f"{table.name} has several rows for one {', '.join(rows.columns[:-1])}, first at row "
            f"{table.row_numbers[row]}. They are added up: check that none is a duplicate."
        )
    if "season" in rows:
        seasons = rows.groupby(["area", "year"]).season.nunique()
        short = seasons[seasons < seasons.groupby("area").transform("max")]
        for area, year in short.index[:1]:
            warnings.append(
                f"{table.name}: area {area} has fewer seasons in {year} than in other years "
                f"(such cases: {len(short)}). A missing season counts as no effort."
            )


def _adjust(s: Settings, effort: pd.DataFrame, name: str) -> None:
    def require_year(step: str, year: int) -> None:
        require(year in effort.index, f"model.adjustments.{step}: {name} has no year {year}.")

    def overwrites(step: str, what: Any) -> str:
        return (
            f"model.adjustments.{step} would replace {what}, which {name} already has. "
            f"To drop this step, set model.adjustments.{step}=[]."
        )

    for year, factor in _entries(s, "scale"):
        require_year("scale", year)
        effort.loc[year] *= factor
    for year, to in _entries(s, "copy"):
        require_year("copy", year)
        require(to not in effort.index, overwrites("copy", to))
        effort.loc[to] = effort.loc[year]
    for year, label, km in _entries(s, "fill"):
        area = str(label)
        require(
            area in effort.columns,
            f"model.adjustments.fill: there is no area {area}. {suggest(area, effort.columns)}",
        )
        empty = year not in effort.index or np.isnan(effort.at[year, area])
        require(empty, overwrites("fill", f"area {area} in {year}"))
        effort.loc[year, area] = km


def _entries(s: Settings, step: str) -> list[Any]:
    def suits(part: str, value: Any) -> bool:
        if part.endswith("year"):
            return isinstance(value, int) and 0 <= value <= 9999
        return part == "area" or (isinstance(value, Real) and 0 <= float(value) <= 1e12)

    entries, layout = getattr(s.adjustments, step), _LAYOUTS[step]
    for entry in entries:
        require(
            isinstance(entry, list)
            and len(entry) == len(layout)
            and all(map(suits, layout, entry)),
            f"model.adjustments.{step} must be a list of [{', '.join(layout)}] lists, with no "
            f"negative number; {entry!r} is not one.",
        )
    return entries
