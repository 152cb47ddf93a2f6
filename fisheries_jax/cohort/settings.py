"""The cohort method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.distributions import Parameter
from fisheries_jax.toolkit.setting_fields import (
    NEEDED,
    Lend,
    StudySettings,
    assumed,
    setting,
    table,
)

ANY_CURRENCY = "currency units"

_money = partial(assumed, NEEDED, unit="in your currency", at_most=1e18)


@dataclass
class Reference:
    vessels: int | None = setting(NEEDED, "The vessels of a past season")
    vessel_days: float | None = setting(NEEDED, "Its effort", unit="in vessel days")
    opens: str | None = setting(NEEDED, "Its first day", unit="as month-day")
    closes: str | None = setting(NEEDED, "Its last day", unit="as month-day")
    catch_t: float | None = setting(NEEDED, "Its catch", unit="in tonnes", above=0)
    capture_length_mm: float | None = setting(
        None, "The least length that it caught, or 0", unit="in mm", at_least=0
    )


@dataclass
class Uncertainty:
    natural_mortality: Parameter = setting(Parameter)
    recruits: Parameter = setting(Parameter)
    price: Parameter = setting(Parameter)


@dataclass
class Settings(StudySettings):
    """Most profitable fleet and season for a stock that lives a year, from growth and costs."""

    method: str = "cohort"

    start: str = assumed("01-01", "The date of the cohort's first day", unit="as month-day")
    days: int = setting(365, "The cohort's life", unit="in days", at_least=2, at_most=365)
    recruits: float = assumed(
        NEEDED, "The number of animals alive at the start", at_least=1, at_most=1e18
    )
    recruit_length_mm: float = setting(0.0, "The recruits' length", unit="in mm", at_least=0)
    natural_mortality: float = assumed(NEEDED, "M", unit="per year", above=0, at_most=100)
    growth: Any = table(
        NEEDED,
        "A table with a row a growth curve: l_inf_mm (or l_inf_cm), k_per_year, and the weight_a "
        "and weight_b of weight in g = a L^b",
        header="l_inf_mm,k_per_year,weight_a,weight_b",
        main=True,
        stock=True,
    )
    capture_length_mm: float = setting(
        0.0, "The least length that is caught", unit="in mm", at_least=0
    )

    currency: str = assumed(
        ANY_CURRENCY,
        "Labels prices and costs; nothing is converted",
        goes_with=("price_per_kg", "prices"),
        formerly="USD",
    )
    price_per_kg: float = _money("The price of a kg of catch", above=0, unless=("prices",))
    prices: Any = table(
        None,
        "In place of price_per_kg, a table with a row a length: length_mm and price_per_kg",
        header="length_mm,price_per_kg",
        replaces="price_per_kg",
    )
    vessel_cost: float = _money("The cost of a vessel for a year", at_least=0)
    day_cost: float = _money("The cost of a vessel's fishing day", at_least=0)
    discount_rate: float = assumed(
        NEEDED, "The yearly discount rate", unit="a fraction", at_least=0, below=1
    )

    catchability: float | None = setting(
        None, "F per vessel day; null solves it from the reference season", above=0, at_most=1
    )
    reference: Reference = assumed(
        Reference,
        "A past season, from which the catchability is solved",
        unless=("catchability",),
        applies=lambda s: s.catchability is None,
    )
    fixed_f: float | None = setting(
        None,
        "An F to try too, whatever the fleet, while the season is open",
        unit="per year",
        above=0,
        at_most=100,
        lend=Lend.ESTIMATE,
    )

    scenarios: Any = table(
        None,
        "A table with a row a season to evaluate: vessels, vessel_days, opens, closes",
        header="vessels,vessel_days,opens,closes",
        lend=Lend.ESTIMATE,
    )
    fleets: Any = setting("1 to 400 by 1", "The fleets to search", unit="in vessels")
    fishing_share: float = assumed(
        NEEDED, "The share of open days that a vessel fishes", unit="a fraction", above=0, at_most=1
    )
    uncertainty: Uncertainty = assumed(
        Uncertainty,
        "Multiples of the values above, as in {min: 0.8, max: 1.2, points: 9}. One that is left "
        "blank is certain",
        needed=False,
    )
