"""The per-recruit method's settings. conf/model/swordfish.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from omegaconf import MISSING

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Growth:
    l_inf: float = MISSING
    k: float = MISSING
    t0: float = MISSING
    w_inf: float | None = None
    a: float | None = None
    b: float = 3


@dataclass
class Present:
    capture_age: Any = None
    mean_weight: Any = None
    f: Any = None


@dataclass
class Ranges:
    natural_mortality: Any = None
    l_inf: Any = None
    k: Any = None
    t0: Any = None


@dataclass
class Settings(StudySettings):
    method: str = "per_recruit"

    natural_mortality: float = setting(role="assumption")
    growth: Growth = setting(Growth, role="data")
    length_unit: str = setting("cm", role="assumption")
    weight_unit: str = setting("kg", role="assumption")
    recruit_age: float = setting(0.0, role="assumption")
    max_age: float | None = setting(None, role="assumption")
    capture_ages: Any = setting(role="assumption")
    f: Any = setting(role="assumption")

    maturity_age: float | None = None
    spr_targets: Any = setting([0.2, 0.3, 0.4])
    present: Present = setting(Present, role="caption")
    parameter_sets: Any = setting(None, path=True, role="caption")
    ranges: Ranges = setting(Ranges, role="caption")
