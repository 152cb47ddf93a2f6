"""The surplus method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table

_amount = partial(setting, None, at_least=1e-18, at_most=1e18, lend=Lend.ESTIMATE)


@dataclass
class Columns:
    year: str | None = None
    catch: str | None = None
    biomass: str | None = None
    index: Any = setting(None, reads=str)
    effort: str | None = None
    recruits: str | None = None


@dataclass
class Bounds:
    r: list[float] = setting([0.01, 2], "Of r", unit="per year", at_least=1e-6, at_most=10)
    k_over_catch: list[float] = setting(
        [1, 1000], "Of K", unit="in multiples of the largest catch", at_least=1e-6, at_most=1e6
    )


@dataclass
class Settings(StudySettings):
    """MSY and the effort of maximum rent, from catch with effort, an index or biomass."""

    method: str = "surplus"

    series: Any = table(
        NEEDED,
        "A table with a row a year: year, catch, and any of index, effort, biomass (in the catch's "
        "unit) and recruits",
        header="year,catch,index",
        main=True,
        stock=True,
    )
    columns: Columns = setting(
        Columns, "Your headers, where they are not these names. index may be a list"
    )
    unit: str | None = setting(None, "Of catch and biomass; a label only. null takes the header's")
    first_year: int | None = setting(None, "The first year to use; null for all")
    last_year: int | None = setting(None, "The last")

    initial_depletion: float = setting(
        1.0, "Biomass over K when the catches begin", unit="a fraction", above=0, at_most=1
    )
    index_error: str = setting("separate", "The indices' variance", choices=("separate", "shared"))
    bounds: Bounds = setting(Bounds, "A fit that ends on one has failed")
    recruit_lag: int = setting(
        0, "From a biomass to the row of its recruits", unit="in years", at_least=0, at_most=50
    )

    given_r: float | None = _amount(
        "An r to report beside the fits", unit="per year", needed=lambda s: s.given_k is not None
    )
    given_k: float | None = _amount(
        "The K for given_r", unit="in the catch's unit", needed=lambda s: s.given_r is not None
    )
    catchability: float | None = _amount("F per unit of effort; null estimates it")
    effort_unit: str | None = setting(
        None, "That unit; a label only", lend=Lend.FACT, goes_with=("catchability",)
    )
    price: float | None = _amount(
        "The price of a unit of catch",
        unit="in your currency",
        needed=lambda s: s.effort_cost is not None,
        lend=Lend.FACT,
    )
    effort_cost: float | None = _amount(
        "The cost of a unit of effort",
        unit="in your currency",
        needed=lambda s: s.price is not None,
        at_least=0,
    )
    currency: str | None = setting(
        None, "A label only", lend=Lend.FACT, goes_with=("price", "effort_cost")
    )
