"""The areas and their effort, which every analysis starts from."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from fisheries_jax.bycatch import scope
from fisheries_jax.bycatch.columns import ALL_AREAS, METRES_PER_KM, amounts, wanted
from fisheries_jax.bycatch.effort import EARLY_EFFORT, read_effort, with_early_years
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.setting_fields import require_choice, require_within
from fisheries_jax.toolkit.tables import Reader, Table

MAX_AREAS = 50
# Faster growth than this is no long-lived animal's, and is more likely a mistyped percentage.
MAX_GROWTH = 1.5

_AREA_COLUMNS = {
    "scenarios": ("abundance",),
    "fit": (),
    "age_structured": ("abundance", "inshore_effort_share"),
}

Value = TypeVar("Value")


@dataclass
class Inputs:
    table: Table
    """The areas' table."""
    areas: list[str]
    area_km2: np.ndarray
    years: np.ndarray
    """From the first to the one after the last effort."""
    first_recorded: int
    effort_km: dict[str, np.ndarray]
    """[year, area], under each shape of early effort."""
    max_growth: float
    left_out: list[str]
    """The keys of the preset's facts that these areas made wrong."""

    @property
    def has_early_years(self) -> bool:
        """Whether the run starts before the records of effort do."""
        return self.years[0] < self.first_recorded

    def density(self, early_effort: str) -> np.ndarray:
        """Metres of net per km²."""
        return self.effort_km[early_effort] * METRES_PER_KM / self.area_km2

    def span(self) -> str:
        return f"{self.years[0]} to {self.years[-1]}"


def prepare(s: Settings, reader: Reader, chosen: Collection[str]) -> Inputs:
    scope.refuse_idle_settings(s, chosen)
    table = reader.read("areas", s.areas, wanted(s, "area", "area_km2", *_AREA_COLUMNS[s.analysis]))
    areas = table.text("area")
    require(len(areas) <= MAX_AREAS, f"{table.name} has over {MAX_AREAS} areas.")
    table.check_unique("area", areas)
    totals = [area.casefold() in (ALL_AREAS, "total") for area in areas]
    table.check("area", np.logical_not(totals), "this name is kept for the sum of the areas")
    left_out = []
    if scope.has_own_data(s, chosen):
        # A saved run's settings were settled when it first read these areas.
        if "areas" not in reader.checksums:
            left_out = scope.leave_other_population(s, areas, chosen)
        reader.warnings += scope.borrowed(s, chosen)

    require_choice("model.early_effort", s.early_effort, EARLY_EFFORT)
    max_growth = needed("model.max_growth", s.max_growth, "λ, such as 1.04 for 4% a year")
    require_within("model.max_growth", max_growth, at_least=1, at_most=MAX_GROWTH)
    recorded = read_effort(s, reader, areas, table.name)
    effort = {shape: with_early_years(s, recorded, shape) for shape in EARLY_EFFORT}
    end = recorded.index[-1] + 1
    return Inputs(
        table=table,
        areas=areas,
        area_km2=amounts(table, "area_km2", positive=True),
        years=np.arange(end - len(effort["constant"]), end + 1),
        first_recorded=recorded.index[0],
        effort_km=effort,
        max_growth=max_growth,
        left_out=left_out,
    )


def surveyed(s: Settings, inputs: Inputs, warnings: list[str]) -> tuple[np.ndarray, int]:
    """Each area's abundance, and the position of the year in which it was estimated."""
    year = needed("model.abundance.year", s.abundance.year, "the year of the areas' abundances")
    require(
        year in inputs.years,
        f"model.abundance.year={year} is outside the series, which runs from {inputs.span()}.",
    )
    abundance = amounts(inputs.table, "abundance")
    require(abundance.any(), f"{inputs.table.name} has no animals in any area.")
    total = s.abundance.total
    if total is not None and total != abundance.sum():
        require_within("model.abundance.total", total, above=0, at_most=1e12)
        warnings.append(
            f"The abundances in {inputs.table.name} add up to {abundance.sum():,.6g}. They are "
            f"scaled to model.abundance.total, {total:,.6g}."
        )
        abundance *= total / abundance.sum()
    return abundance, int(year - inputs.years[0])


def needed(key: str, value: Value | None, meaning: str) -> Value:
    if value is None:
        raise InputError(f"{key} is needed: {meaning}.")
    return value


def effort_table(inputs: Inputs, shapes: Collection[str]) -> pd.DataFrame:
    return tidy(
        {"early_effort": list(shapes)},
        {"area": inputs.areas},
        {"year": inputs.years[:-1]},
        effort_km=np.stack([inputs.effort_km[shape].T for shape in shapes]),
    )


def with_total(by_area: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.concatenate([by_area, by_area.sum(axis, keepdims=True)], axis)
