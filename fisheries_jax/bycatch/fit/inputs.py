"""From the tables of surveys and observed captures to the likelihood's data."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS, METRES_PER_KM, amounts, wanted, years
from fisheries_jax.bycatch.fit.model import Captures, Data, Shares, Surveys
from fisheries_jax.bycatch.inputs import Inputs, surveyed
from fisheries_jax.bycatch.observed import chosen_rate, observed_rates, read_captures
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.setting_fields import require_within
from fisheries_jax.toolkit.tables import Reader

MAX_PARAMETERS = 60


class Problem(NamedTuple):
    data: Data
    rates: pd.DataFrame
    """Columns area, first_year and last_year."""
    observations: pd.DataFrame
    """Columns kind, area, year, observed and cv: the surveys, and then the captures."""


def pose(s: Settings, inputs: Inputs, reader: Reader) -> Problem:
    rates, cells = rate_cells(inputs, s.fit.by_area, s.fit.period_starts)
    count = len(rates) + len(inputs.areas)
    require(count <= MAX_PARAMETERS, f"The fit has {count} parameters; {MAX_PARAMETERS} at most.")
    shares = None
    if s.surveys is None:
        surveys, estimates, shares = _one_estimate(s, inputs, reader)
    else:
        surveys, estimates = _surveys(s, inputs, reader)
    captures, counts = _captures(s, inputs, reader, len(rates))
    data = Data(inputs.density(s.early_effort), cells, inputs.max_growth, surveys, captures)
    data = data._replace(shares=shares, **inputs.additions)
    return Problem(data, rates, pd.concat([estimates, *counts], ignore_index=True))


def rate_cells(inputs: Inputs, by_area: bool, breaks: list[int]) -> tuple[pd.DataFrame, np.ndarray]:
    """`Problem.rates`, and where each applies."""
    year = inputs.years[:-1]
    require(
        all(start in year[1:] for start in breaks) and len(set(breaks)) == len(breaks),
        f"model.fit.period_starts must be different years after {year[0]}, when the first period "
        f"starts, and no later than {year[-1]}; not {breaks}.",
    )
    starts = np.array([year[0], *sorted(breaks)])
    rates = tidy(
        {"area": inputs.areas if by_area else [ALL_AREAS]},
        {"first_year": starts, "last_year": np.append(starts[1:] - 1, year[-1])},
    )
    cells = [
        np.outer((first <= year) & (year <= last), _covers(inputs, area))
        for area, first, last in rates.itertuples(index=False)
    ]
    return rates, np.array(cells, float)


def _covers(inputs: Inputs, area: str) -> list[bool]:
    return [area in (name, ALL_AREAS) for name in inputs.areas]


def _one_estimate(
    s: Settings, inputs: Inputs, reader: Reader
) -> tuple[Surveys, pd.DataFrame, Shares]:
    """The abundances in the table of areas, as a survey of their total and the shares of it."""
    require_given(s, "abundance.cv")
    require_within("model.abundance.cv", s.abundance.cv, at_least=1e-3)
    abundance, year = surveyed(s, inputs, reader.warnings)
    inputs.table.check("abundance", abundance > 0, "must be above 0 for a fit")
    total, cv = abundance.sum(keepdims=True), np.array([s.abundance.cv], float)
    row = {"kind": "survey", "area": ALL_AREAS, "year": s.abundance.year, "observed": total}
    return (
        Surveys(np.array([year]), np.ones((1, abundance.size)), total, cv),
        pd.DataFrame(row).assign(cv=cv),
        Shares(year, abundance / total, s.abundance.share_cv),
    )


def _surveys(s: Settings, inputs: Inputs, reader: Reader) -> tuple[Surveys, pd.DataFrame]:
    # A survey of all the areas is an estimate of its own, even if it is the sum of others.
    columns = wanted(s, "year", "area", "abundance", "cv", not_summed=("abundance",))
    table = reader.read("surveys", s.surveys, columns)
    year = years(table)
    area = [ALL_AREAS if a.casefold() in (ALL_AREAS, "total") else a for a in table.text("area")]
    table.check("year", np.isin(year, inputs.years), f"is outside the series, {inputs.span()}")
    covers = np.array([_covers(inputs, name) for name in area], float)
    table.check("area", covers.any(axis=1), f"is neither in {inputs.table.name} nor {ALL_AREAS}")
    abundance, cv = amounts(table, "abundance", positive=True), table.numbers("cv", percent=True)
    if table.unit("cv") in ("%", "percent"):
        cv = np.where(table.percentages("cv"), cv, cv / 100)
    table.check("cv", (cv >= 1e-3) & (cv <= 2), "must be from 0.001 to 2; write 0.3 or 30%")
    rows = pd.DataFrame({"kind": "survey", "area": area, "year": year, "observed": abundance})
    # An estimate that repeats or sums others would count the same sightings twice.
    sharing = pd.DataFrame(covers).groupby(year).cumsum().to_numpy() * covers
    for row in np.flatnonzero((sharing > 1).any(axis=1))[:1]:
        reader.warnings.append(
            f"{table.locate(row, 'area')}: an earlier row covers the same year and place. They are "
            "taken as independent surveys; if they are not, the intervals are too narrow."
        )
    return Surveys(year - inputs.years[0], covers, abundance, cv), rows.assign(cv=cv)


def _captures(
    s: Settings, inputs: Inputs, reader: Reader, rates: int
) -> tuple[Captures, list[pd.DataFrame]]:
    if s.captures is None:
        return Captures(*(np.zeros(0, kind) for kind in (int, int, float, float))), []
    seen = read_captures(s, reader)
    table, rows = seen.table, seen.rows
    inside = rows.area.isin(inputs.areas).to_numpy()
    outside: tuple[Any, ...] = ()
    if not inside.all():
        table.check(
            "area",
            inside | bool(rates == 1 and seen.sources and "area_km2" in table),
            f"this area is not in {inputs.table.name}. Captures from elsewhere need the columns "
            "area_km2 and abundance, and a fit of a single rate",
        )
        borrowed = chosen_rate(s, observed_rates(seen, ~inside))
        outside = (float(borrowed.exposure), float(borrowed.captures))
        reader.warnings.append(
            f"{table.name}: area {', '.join(rows.area[~inside].unique())} is outside the model. "
            "Its rate is taken to be the same, and its abundance to be known exactly."
        )
    span = f"{inputs.years[0]} to {inputs.years[-2]}"
    table.check("year", ~inside | rows.year.isin(inputs.years[:-1]), f"effort covers only {span}")
    cells = rows[inside].groupby(["area", "year"], as_index=False).sum()
    year = cells.year.to_numpy() - inputs.years[0]
    area = np.array([inputs.areas.index(name) for name in cells.area], int)
    km, set_km = cells.metres.to_numpy() / METRES_PER_KM, inputs.effort_km[s.early_effort]
    for cell in np.flatnonzero(km > set_km[year, area] * (1 + 1e-9))[:1]:
        raise InputError(
            f"{table.name}: {km[cell]:,.6g} km were observed in area {cells.area[cell]} in "
            f"{cells.year[cell]}, but only {set_km[year, area][cell]:,.6g} km were set."
        )
    density = cells.metres.to_numpy() / inputs.area_km2[area]
    counts = cells[["area", "year"]].assign(kind="captures", observed=cells.captures)
    return Captures(year, area, density, cells.captures.to_numpy(float), *outside), [counts]
