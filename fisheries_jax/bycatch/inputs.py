"""The areas and their effort, which every analysis starts from."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS, METRES_PER_KM, amounts, wanted
from fisheries_jax.bycatch.effort import EARLY_EFFORT, read_effort, with_early_years
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.setting_fields import require_choice
from fisheries_jax.toolkit.tables import Reader, Table

MAX_AREAS = 50

_AREA_COLUMNS = {
    "scenarios": ("abundance",),
    "fit": ("abundance",),
    "bayes": ("abundance",),
    "age_structured": ("abundance", "inshore_effort_share"),
}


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
    movement: float | None
    """None where there is none, which is a smaller program."""
    unseen_deaths: float

    @property
    def has_early_years(self) -> bool:
        """Whether the run starts before the records of effort do."""
        return self.years[0] < self.first_recorded

    def density(self, early_effort: str) -> np.ndarray:
        """Metres of net per km²."""
        return self.effort_km[early_effort] * METRES_PER_KM / self.area_km2

    @property
    def hazard_per_km(self) -> np.ndarray:
        """[area, 1]: the share of the animals that a km of net kills, at a rate of 1."""
        return (METRES_PER_KM / self.area_km2 * (1 + self.unseen_deaths))[:, None]

    @property
    def additions(self) -> dict[str, Any]:
        """The model functions' keywords for what the plain model leaves out."""
        return {"movement": self.movement, "unseen_deaths": self.unseen_deaths}

    def span(self) -> str:
        return f"{self.years[0]} to {self.years[-1]}"


def area_names(s: Settings) -> list[str]:
    """They tell one population from another."""
    return Reader(s.decimal).read("areas", s.areas, wanted(s, "area")).text("area")


def prepare(s: Settings, reader: Reader) -> Inputs:
    has_surveys = s.analysis in ("fit", "bayes") and s.surveys is not None
    counts = () if has_surveys else _AREA_COLUMNS[s.analysis]
    table = reader.read("areas", s.areas, wanted(s, "area", "area_km2", *counts))
    areas = table.text("area")
    require(len(areas) <= MAX_AREAS, f"{table.name} has over {MAX_AREAS} areas.")
    table.check_unique("area", areas)
    totals = [area.casefold() in (ALL_AREAS, "total") for area in areas]
    table.check("area", np.logical_not(totals), "this name is kept for the sum of the areas")
    require_choice("model.early_effort", s.early_effort, EARLY_EFFORT)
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
        max_growth=s.max_growth,
        movement=float(s.movement) or None,
        unseen_deaths=float(s.unseen_deaths),
    )


def surveyed(s: Settings, inputs: Inputs, warnings: list[str]) -> tuple[np.ndarray, int]:
    """Each area's abundance, and the position of the year in which it was estimated."""
    year = s.abundance.year
    require(
        year in inputs.years,
        f"model.abundance.year={year} is outside the series, which runs from {inputs.span()}.",
    )
    abundance = amounts(inputs.table, "abundance")
    require(abundance.any(), f"{inputs.table.name} has no animals in any area.")
    total = s.abundance.total
    if total is not None and total != abundance.sum():
        warnings.append(
            f"The abundances in {inputs.table.name} add up to {abundance.sum():,.6g}. They are "
            f"scaled to model.abundance.total, {total:,.6g}."
        )
        abundance *= total / abundance.sum()
    return abundance, int(year - inputs.years[0])


def effort_table(inputs: Inputs, shapes: Collection[str]) -> pd.DataFrame:
    return tidy(
        {"early_effort": list(shapes)},
        {"area": inputs.areas},
        {"year": inputs.years[:-1]},
        effort_km=np.stack([inputs.effort_km[shape].T for shape in shapes]),
    )


def with_total(by_area: np.ndarray, axis: int = -1) -> np.ndarray:
    return np.concatenate([by_area, by_area.sum(axis, keepdims=True)], axis)
