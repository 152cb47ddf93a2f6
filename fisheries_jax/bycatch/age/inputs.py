"""From the settings and tables to the ages' biology and the bands."""

from numbers import Real
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.bycatch.age import model
from fisheries_jax.bycatch.columns import amounts, wanted
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Reader, Table, units

_maturity, _double_normal = jax.jit(model.maturity), jax.jit(model.double_normal)


def life_of(s: Settings, inputs: Inputs) -> model.Life:
    oldest, age_50, to_95 = s.age.plus_group, s.age.maturity_50, s.age.maturity_50_to_95
    require(
        age_50 + to_95 <= oldest,
        f"model.age.plus_group must be at least {age_50 + to_95:g}, the age of 95% maturity.",
    )
    given, ages = s.age.vulnerability, np.arange(oldest + 1)
    require(
        0 < len(given) <= len(ages), f"model.age.vulnerability needs from 1 to {len(ages)} values."
    )
    return model.Life(
        survival=_survival(s, ages),
        maturity=np.asarray(_maturity(ages, age_50, to_95)),
        vulnerability=np.array(given, float)[np.minimum(ages, len(given) - 1)],
        max_growth=inputs.max_growth,
    )


def _survival(s: Settings, ages: np.ndarray) -> np.ndarray:
    survival, curve = np.full(ages.size, float(s.age.adult_survival)), s.age.survival_curve
    if curve is not None:
        require(len(curve) == 4, "model.age.survival_curve must be a list of four numbers.")
        survival *= np.asarray(_double_normal(ages, *map(float, curve)))
    if s.age.calf_survival is not None:
        survival[0] = s.age.calf_survival
    require(
        survival[: int(np.ceil(s.age.maturity_50))].prod() > 1e-9,
        "With this survival, next to no animal lives to model.age.maturity_50.",
    )
    return survival


def bands_of(s: Settings, inputs: Inputs, reader: Reader) -> model.Bands:
    table, column = inputs.table, "inshore_effort_share"
    effort = table.numbers(column, percent=True)
    table.check(column, (effort >= 0) & (effort <= 1), "must be from 0 to 1")
    animals = s.age.inshore_animal_share
    area = s.age.inshore_area_share if s.bands is None else _inshore_shares(s, inputs, reader)
    require(
        np.all((area < 1) | ((animals == 1) & (effort == 1))),
        "With model.age.inshore_area_share=1 there is no offshore band, so the inshore shares of "
        "animals and effort must be 1 too.",
    )
    return model.Bands(effort, animals, area)


def _inshore_shares(s: Settings, inputs: Inputs, reader: Reader) -> np.ndarray:
    table = reader.read("bands", s.bands, wanted(s, "area", "inshore_km2", "offshore_km2"))
    areas = table.text("area")
    table.check_unique("area", areas)
    table.check("area", np.isin(areas, inputs.areas), f"this area is not in {inputs.table.name}")
    absent = ", ".join(area for area in inputs.areas if area not in areas)
    require(not absent, f"{table.name} has no row for area {absent}.")
    order = [areas.index(area) for area in inputs.areas]
    inshore, offshore = (
        amounts(table, name, positive=True)[order] * _km2_in(table, name)
        for name in ("inshore_km2", "offshore_km2")
    )
    whole = inshore + offshore
    for place in np.flatnonzero(~np.isclose(whole, inputs.area_km2, rtol=0.02))[:1]:
        reader.warnings.append(
            f"{table.name}: the bands of area {inputs.areas[place]} add up to {whole[place]:,.6g} "
            f"km², but {inputs.table.name} has {inputs.area_km2[place]:,.6g}. Only their "
            "proportions are used."
        )
    return inshore / whole


def _km2_in(table: Table, column: str) -> float:
    """Bands are as often in nmi², which calls for no warning."""
    return units.size_of(str(units.stated(table.headers[column])), "area") or 1


def published_of(s: Settings) -> pd.DataFrame:
    def is_row(row: Any) -> bool:
        shaped = isinstance(row, list) and len(row) == 4 and row[0] in model.COUNTING_RULES
        return shaped and all(value is None or isinstance(value, Real) for value in row[1:])

    require(
        all(map(is_row, s.published)),
        "model.published must be a list of [counting rule, catchability, K, status] lists.",
    )
    numbers = ["catchability", "published_initial_abundance", "published_status"]
    table = pd.DataFrame(s.published, columns=["counting_rule", *numbers])
    return table.astype({"counting_rule": str} | dict.fromkeys(numbers, float))
