"""Settings in, Findings out."""

from collections.abc import Collection

import jax
import numpy as np
import pandas as pd
from jax import Array

from fisheries_jax.closure import summary
from fisheries_jax.closure.inputs import Inputs, prepare
from fisheries_jax.closure.model import Closures, closures, spread_over_days
from fisheries_jax.closure.settings import Settings
from fisheries_jax.toolkit.dates import DAYS
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader)
    areas, reduction = inputs.areas, settings.reduction_percent
    if reduction is None:
        reduction = 100 * (areas.small_fish.sum() / areas.base_small_fish.sum() - 1)
    targets = areas.assign(
        target=max(reduction, 0) / 100 * areas.percent_small,
        whole_year=inputs.small_fish_index.sum(axis=1),
    )
    calendar = _calendar(inputs, targets.target.to_numpy())
    common = _common(calendar, areas)
    tables = {
        "closures": calendar,
        "targets": targets,
        "common_start": common,
        "choices": _choices(calendar, common, inputs.start),
    }
    return Findings(
        tables,
        summary.headline(settings, inputs, reduction, tables),
        summary.warnings(tables),
        detail=inputs,
        key_numbers=summary.key_numbers(reduction, tables),
    )


@jax.jit
@jax.vmap
def _every_area(small_fish: Array, landings: Array, target: Array) -> Closures:
    return closures(spread_over_days(small_fish), spread_over_days(landings), target)


def _calendar(inputs: Inputs, target: np.ndarray) -> pd.DataFrame:
    # Too brief to divide among devices, and in float32 a closure could end a day early.
    found = jax.device_get(_every_area(inputs.small_fish_index, inputs.landings_index, target))
    values = {
        "days_closed": found.days,
        "landings_lost_percent": found.landings_lost,
        "small_fish_spared": found.spared,
    }
    return tidy(
        inputs.areas[["area"]],
        {"start": DAYS},
        **{name: np.where(found.reached, value, np.nan) for name, value in values.items()},
        status=np.where(found.reached, "reached", "unreachable"),
    )


def _common(calendar: pd.DataFrame, areas: pd.DataFrame) -> pd.DataFrame:
    """One start for all areas, each closed for as long as it needs and weighed by its landings."""
    rows = calendar.assign(landings=calendar.area.map(areas.set_index("area").landings))
    rows = rows[rows.status == "reached"]
    by_day = rows.assign(lost=rows.landings * rows.landings_lost_percent).groupby("start")
    common = {
        "longest_closure": by_day.days_closed.max(),
        "landings_lost_percent": by_day.lost.sum() / by_day.landings.sum(),
    }
    return pd.DataFrame(common).reindex(DAYS).reset_index(names="start")


def _cheapest(rows: pd.DataFrame, days: str) -> pd.DataFrame:
    """Of the starts that cost the same but for rounding, the shortest and then the earliest."""
    cost = rows.landings_lost_percent
    return rows[cost <= cost.min() + 1e-9].sort_values([days, "start"])[:1]


def _choices(calendar: pd.DataFrame, common: pd.DataFrame, start: str | None) -> pd.DataFrame:
    own = [_cheapest(rows, "days_closed") for _, rows in calendar.groupby("area", sort=False)]
    choices = {
        "given": calendar[calendar.start == start],
        "cheapest": pd.concat(own),
        "common": calendar[calendar.start.isin(_cheapest(common, "longest_closure").start)],
    }
    return pd.concat(choices, names=["choice"]).reset_index(level=0).reset_index(drop=True)
