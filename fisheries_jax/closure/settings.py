"""The closure method's settings. conf/model/swordfish_closure.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Settings(StudySettings):
    method: str = "closure"

    landings: Any = setting(path=True, role="data")
    monthly: Any = setting(path=True, role="data")
    base_year: int | None = None
    year: int | None = None
    reduction_percent: float | None = None
    start: str | None = setting(None, role="caption")
