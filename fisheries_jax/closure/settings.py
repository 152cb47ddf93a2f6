"""The closure method's settings."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table


@dataclass
class Settings(StudySettings):
    """Length and cost of a closure that spares small fish, from landings by area and month."""

    method: str = "closure"

    landings: Any = table(
        NEEDED,
        "A table with a row an area and year: area, year, landings, mean_weight (of a fish, in the "
        "landings' unit) and percent_small (of the number caught)",
        header="area,year,landings,mean_weight,percent_small",
        needed=lambda s: s.weights is None,
        main=True,
        stock=True,
    )
    monthly: Any = table(
        NEEDED,
        "A table with a row an area and month: area, month, landings_index (percent of the year's "
        "landings) and small_fish_index (the month's small fish, as a percent of all the fish "
        "caught in the year)",
        header="area,month,landings_index,small_fish_index",
        needed=lambda s: s.weights is None,
        stock=True,
    )
    weights: Any = table(
        None,
        "In place of monthly, a table with a row a fish: area, year, month, weight, and optionally "
        "count. The landings then need only area, year and landings; null takes these as all",
        header="area,year,month,weight",
        stock=True,
        replaces="monthly",
    )
    small_weight: float | None = setting(
        None,
        "The most that a small fish weighs",
        unit="in the unit of the weights",
        above=0,
        needed=lambda s: s.weights is not None,
    )
    base_year: int | None = setting(None, "The year to compare with; null is the table's first")
    year: int | None = setting(None, "The year to plan from; null is the table's last")
    reduction_percent: float | None = setting(
        None,
        "The share of small fish to spare, if not their increase since the base year",
        unit="in percent",
        at_least=0,
    )
    f: float | None = setting(
        None, "The present F, to close until it falls to f_max", unit="per year", above=0
    )
    f_max: float | None = setting(
        None, "The F to reach, in place of sparing small fish", unit="per year", above=0
    )
    start: str | None = setting(
        None, "A start to show beside the cheapest ones", unit="as month-day", lend=Lend.FACT
    )
