"""The search for each fleet's best season, with the fleets divided among the devices."""

from typing import Any

import numpy as np
from jax import Array

from fisheries_jax.cohort import model
from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import Cohort, Economics, Search, Season
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime.sharding import spread


def search(
    inputs: Inputs, cohort: Cohort, economics: Economics, rate: float, fishing: str = "effort"
) -> Search:
    given = inputs.fleets, cohort, inputs.fishing_share, rate, economics
    found = spread(_search, *given, fishing=fishing, days=inputs.life.days)
    require(
        np.isfinite(found.earnings).all() and np.isfinite(found.profit_by_opening).all(),
        "The stock's weight or value is too large to compute in float32. Check model.recruits, the "
        "growth, the price and the costs, or set precision=float64.",
    )
    # Worked out again in float64, since they label the rows of tables.
    opens, closes = np.array(found.season[2:])
    vessel_days = inputs.fleets * inputs.fishing_share * (closes - opens + 1)
    return found._replace(season=Season(inputs.fleets, vessel_days, opens, closes))


def _search(fleets: Array, cohort: Cohort, *given: Any, **static: Any) -> Search:
    return model.search(cohort, fleets, *given, **static)


def best_season(found: Search) -> Season:
    place = np.argmax(found.earnings.profit)
    return Season(*np.array(found.season, float)[:, place])


def season_columns(inputs: Inputs, season: Season) -> dict[str, Any]:
    vessels, vessel_days, opens, closes = np.atleast_1d(*season)
    return {
        "vessels": vessels.astype(int),
        "vessel_days": vessel_days,
        "opens": inputs.life.labels(opens),
        "closes": inputs.life.labels(closes),
    }
