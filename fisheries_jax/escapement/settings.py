"""The escapement method's settings. conf/model/illex.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.distributions import Parameter
from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Columns:
    year: str | None = None
    catch: str | None = None
    index: str | None = None
    cv: str | None = None
    spring_index: str | None = None


@dataclass
class SurveyError:
    distribution: str = "normal"
    min: float = 0.1
    max: float = 0.9
    points: int = 25


@dataclass
class Thresholds:
    escapement: Any = setting([0.35, 0.4, 0.5, 0.6, 0.75])
    f_over_m: Any = setting([0.33, 0.5, 0.666, 1, 1.5])


@dataclass
class RiskPolicy:
    stock_status: list[float] = setting([0.1, 1, 1.5])
    p_star: list[float] = setting([0, 0.45, 0.49])


@dataclass
class Settings(StudySettings):
    method: str = "escapement"

    data: Any = setting(path=True, role="data")
    columns: Columns = setting(Columns)
    cv_unit: str | None = None
    unit: str = "t"
    first_year: int | None = setting(None, role="caption")
    last_year: int | None = setting(None, role="caption")
    quotas: Any = setting(path=True, role="assumption")

    weeks: float = setting(role="assumption")
    catchability: Parameter = setting(Parameter, role="assumption")
    availability: Parameter = setting(Parameter, role="assumption")
    natural_mortality: Parameter = setting(Parameter, role="assumption")
    survey_error: SurveyError = setting(SurveyError)
    parameters: Any = setting(None, path=True)
    f_warning: float = 5

    basis: str = "both"
    thresholds: Thresholds = setting(Thresholds)
    joint_f_over_m: float = 1
    quantiles: Any = "0 to 1 by 0.01"
    stock_status: Any = setting([0.5, 1, 1.5])
    risk_policy: RiskPolicy = setting(RiskPolicy, role="assumption")
    ofl_cv: Any = setting([0.6, 1, 1.5])

    engine: str = "auto"
    legacy: bool = False
    reference_f: list[float] = setting([], role="caption")
