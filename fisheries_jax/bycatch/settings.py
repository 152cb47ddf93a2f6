"""The bycatch method's settings. The maui, maui_age and bycatch_fit presets explain each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Columns:
    area: str | None = None
    year: str | None = None
    effort: str | None = None
    area_km2: str | None = None
    abundance: str | None = None
    cv: str | None = None
    captures: str | None = None
    observed_effort: str | None = None


@dataclass
class Adjustments:
    scale: list[Any] = setting([])
    copy: list[Any] = setting([])
    fill: list[Any] = setting([])


@dataclass
class Abundance:
    year: int | None = None
    cv: float | None = None
    total: float | None = None


@dataclass
class Calibration:
    initial_total: float | None = None


@dataclass
class Observed:
    abundance_source: str | None = None
    strata: str = "separate"


@dataclass
class Scenario:
    rate: Any = None
    rate_factor: float = 1
    uncertain_rate: bool = False
    early_effort: str | None = None
    max_growth_range: list[float] | None = None


@dataclass
class Projection:
    years: int = 50
    effort: Any = setting([0, 0.5, 1])
    recovery_level: float = 0.8


@dataclass
class Removal:
    r_max: float | None = None
    recovery_factor: float = 0.5


@dataclass
class Fitting:
    by_area: bool = False
    period_starts: list[int] = setting([])
    starts: int = 8


@dataclass
class Ages:
    catchability: Any = None
    plus_group: int = 20
    maturity_50: float | None = None
    maturity_50_to_95: float | None = None
    calf_survival: float | None = None
    adult_survival: float | None = None
    vulnerability: list[float] = setting([1])
    inshore_animal_share: float | None = None
    inshore_area_share: float | None = None


@dataclass
class Settings(StudySettings):
    method: str = "bycatch"
    analysis: str = "scenarios"

    effort: Any = setting(path=True, role="data")
    areas: Any = setting(path=True, role="data")
    captures: Any = setting(None, path=True, role="data")
    surveys: Any = setting(None, path=True, role="data")
    columns: Columns = setting(Columns)
    preset_areas: list[str] = setting([])

    targets: list[str] = setting([])
    adjustments: Adjustments = setting(Adjustments)
    first_year: int | None = None
    early_effort: str = "constant"
    early_years: int = 3
    ramp_from: float = 0

    abundance: Abundance = setting(Abundance)
    max_growth: float | None = None
    max_growth_range: list[float] | None = None

    observed: Observed = setting(Observed)
    calibration: Calibration = setting(Calibration)
    draws: int = 5000
    scenarios: dict[str, Scenario] = setting(dict)
    only_scenarios: list[str] = setting([])
    projection: Projection = setting(Projection)
    pbr: Removal = setting(Removal)

    fit: Fitting = setting(Fitting)

    age: Ages = setting(Ages)
    published: list[Any] = setting([], role="caption")
