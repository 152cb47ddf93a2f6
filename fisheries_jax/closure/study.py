"""Settings in, Findings out."""

from collections.abc import Collection

import jax
import numpy as np
import pandas as pd
from jax import Array

from fisheries_jax.closure import summary
from fisheries_jax.closure.inputs import Inputs, prepare
from fisheries_jax.closure.model import Closures, closures, exact_days, spread_over_days
from fisheries_jax.closure.settings import Settings
from fisheries_jax.toolkit.dates import DAYS
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader)
    areas, reduction = inputs.areas, settings.reduction_percent
    if inputs.rates:
        f, f_max = inputs.rates
        reduction = 100 * (f - f_max) / f
    elif reduction is None:
        reduction = 100 * (areas.small_fish.sum() / areas.base_small_fish.sum() - 1)
    targets = areas.assign(
        target=max(reduction, 0) / 100 * (100 if inputs.rates else areas.percent_small),
        whole_year=_counted(inputs).sum(axis=1),
    )
    calendar = _calendar(inputs, targets.target.to_numpy())
    common = _common(calendar, areas)
    tables = {
        "closures": calendar,
        "targets": targets,
        "common_start": common,
        "choices": _choices(calendar, common, inputs),
        "indices": tidy(
            areas[["area"]],
            {"month": np.arange(1, 13)},
            landings_index=inputs.landings_index,
            small_fish_index=inputs.small_fish_index,
        ),
    }
    return Findings(
        tables,
        summary.headline(settings, inputs, reduction, tables),
        summary.warnings(tables),
        detail=inputs,
        key_numbers=summary.key_numbers(reduction, tables),
        answer=summary.answer(inputs, reduction, tables),
    )


@jax.jit
@jax.vmap
def _every_area(counted: Array, other: Array, target: Array) -> tuple[Closures, Array]:
    daily = spread_over_days(counted)
    return closures(daily, spread_over_days(other), target), exact_days(daily, target)


def _counted(inputs: Inputs) -> np.ndarray:
    """The index that must add up to the target."""
    return inputs.landings_index if inputs.rates else inputs.small_fish_index


def _calendar(inputs: Inputs, target: np.ndarray) -> pd.DataFrame:
    # Too brief to divide among devices, and in float32 a closure could end a day early.
    other = inputs.small_fish_index if inputs.rates else inputs.landings_index
    found, exact = jax.device_get(_every_area(_counted(inputs), other, target))
    if inputs.rates:
        found = found._replace(spared=found.landings_lost, landings_lost=found.spared)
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
        days_exact=exact,
        # Half a day rounds up, even if the sums leave it a hair short.
        days_rounded=np.floor(exact + 0.5 + 1e-9),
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


def _cheapest(rows: pd.DataFrame, days: str, inputs: Inputs) -> pd.DataFrame:
    """Of the starts that cost the same but for rounding, the shortest and then the earliest."""
    # To reach F_max every start gives up the same landings, but for a part of its last day.
    cost = rows.landings_lost_percent * (0 if inputs.rates else 1)
    return rows[cost <= cost.min() + 1e-9].sort_values([days, "start"])[:1]


def _choices(calendar: pd.DataFrame, common: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    own = [
        _cheapest(rows, "days_closed", inputs) for _, rows in calendar.groupby("area", sort=False)
    ]
    choices = {
        "given": calendar[calendar.start == inputs.start],
        "cheapest": pd.concat(own),
        "common": calendar[calendar.start.isin(_cheapest(common, "longest_closure", inputs).start)],
    }
    return pd.concat(choices, names=["choice"]).reset_index(level=0).reset_index(drop=True)
