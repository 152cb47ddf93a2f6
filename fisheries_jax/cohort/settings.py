"""The cohort method's settings. conf/model/shrimp.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.distributions import Parameter
from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Reference:
    vessels: int | None = None
    vessel_days: float | None = None
    opens: str | None = None
    closes: str | None = None
    catch_t: float | None = None


@dataclass
class Uncertainty:
    natural_mortality: Parameter = setting(Parameter)
    recruits: Parameter = setting(Parameter)
    price: Parameter = setting(Parameter)


@dataclass
class Settings(StudySettings):
    method: str = "cohort"

    start: str = setting("01-01", role="assumption")
    days: int = 365
    recruits: float = setting(role="assumption")
    recruit_length_mm: float = 0
    natural_mortality: float = setting(role="assumption")
    growth: Any = setting(path=True, role="data")

    currency: str = setting("USD", role="assumption")
    price_per_kg: float = setting(role="assumption")
    vessel_cost: float = setting(role="assumption")
    day_cost: float = setting(role="assumption")
    discount_rate: float = setting(role="assumption")

    catchability: float | None = None
    reference: Reference = setting(Reference, role="assumption")
    # As captions, this and the scenarios never follow a preset to another stock.
    fixed_f: float | None = setting(None, role="caption")

    scenarios: Any = setting(None, path=True, role="caption")
    fleets: Any = "1 to 400 by 1"
    fishing_share: float = setting(role="assumption")
    uncertainty: Uncertainty = setting(Uncertainty, role="assumption")
