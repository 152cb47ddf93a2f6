"""The surplus method's settings. conf/model/shrimp_schaefer.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Columns:
    year: str | None = None
    catch: str | None = None
    biomass: str | None = None
    index: Any = None
    effort: str | None = None
    recruits: str | None = None


@dataclass
class Bounds:
    r: list[float] = setting([0.01, 2])
    k_over_catch: list[float] = setting([1, 1000])


@dataclass
class Settings(StudySettings):
    method: str = "surplus"

    series: Any = setting(path=True, role="data")
    columns: Columns = setting(Columns)
    unit: str | None = None
    first_year: int | None = None
    last_year: int | None = None

    initial_depletion: float = 1
    index_error: str = "separate"
    bounds: Bounds = setting(Bounds)
    recruit_lag: int = 0

    # As captions, these never follow a preset to another series.
    given_r: float | None = setting(None, role="caption")
    given_k: float | None = setting(None, role="caption")
    catchability: float | None = setting(None, role="caption")
    effort_unit: str | None = setting(None, role="caption")
    price: float | None = setting(None, role="caption")
    effort_cost: float | None = setting(None, role="caption")
    currency: str | None = setting(None, role="caption")
