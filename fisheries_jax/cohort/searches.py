"""The search for each fleet's best season, with the fleets divided among the devices."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from jax import Array

from fisheries_jax.cohort import model
from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import Cohort, Economics, Search, Season, Sizes
from fisheries_jax.cohort.seasons import bytes_a_fleet
from fisheries_jax.numerics.schedule import Schedule, in_batches
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime.batches import turns
from fisheries_jax.toolkit.runtime.sharding import spread


def search(
    inputs: Inputs,
    cohort: Cohort,
    economics: Economics,
    rate: float,
    fishing: str = "effort",
    alike: int = 1,
) -> Search:
    return search_each(inputs, [(cohort, economics)], rate, fishing, alike)[0]


def search_each(
    inputs: Inputs,
    cases: Sequence[tuple[Cohort, Economics]],
    rate: float,
    fishing: str = "effort",
    alike: int = 1,
) -> list[Search]:
    """A CPU takes one case a call, so that one compiled program serves for any number."""
    days, searches = inputs.life.days, []
    for turn in turns(len(cases), on_cpu=1, bytes_each=inputs.fleets.size * bytes_a_fleet(days)):
        given = inputs.fleets, stacked(cases[turn]), inputs.fishing_share, rate
        found = spread(_search, *given, inputs.sizes, fishing=fishing, days=days, alike=alike)
        searches += [_of_case(inputs, found, case) for case in range(len(cases[turn]))]
    return searches


def stacked(cases: Sequence[Any]) -> Any:
    """Records of one kind, as one whose fields have a first axis of cases."""
    return jax.tree.map(lambda *fields: np.array(fields, float), *cases)


def _of_case(inputs: Inputs, by_case: Search, case: int) -> Search:
    found = jax.tree.map(lambda part: part[:, case], by_case)
    require(
        np.isfinite(found.earnings).all() and np.isfinite(found.profit_by_opening).all(),
        "The stock's weight or value is too large to compute in float32. Check model.recruits, the "
        "growth, the price and the costs, or set precision=float64.",
    )
    # Worked out again in float64, since they label the rows of tables.
    opens, closes = np.array(found.season[2:])
    vessel_days = inputs.fleets * inputs.fishing_share * (closes - opens + 1)
    return found._replace(season=Season(inputs.fleets, vessel_days, opens, closes))


def _search(
    fleets: Array,
    cases: Any,
    share: Array,
    rate: Array,
    sizes: Sizes | None,
    schedule: Schedule,
    **static: Any,
) -> Search:
    """[fleet, case, ...]"""
    count = len(jax.tree.leaves(cases)[0])

    def one_case(case: tuple[Cohort, Economics]) -> Search:
        given = case[0], fleets, share, rate, case[1]
        return model.search_on(*given, **static, sizes=sizes, schedule=schedule.share(count))

    return jax.tree.map(lambda part: part.swapaxes(0, 1), in_batches(one_case, cases, count))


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
