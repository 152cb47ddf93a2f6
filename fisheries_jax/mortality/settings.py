"""The mortality method's settings. conf/model/swordfish_mortality.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Columns:
    length: str | None = None
    weight: str | None = None
    age: str | None = None
    count: str | None = None
    group: Any = None


@dataclass
class Growth:
    l_inf: float | None = None
    k: Any = None


@dataclass
class Weight:
    unit: str | None = None
    a: float | None = None
    b: float | None = None
    dressed_share: float | None = None


@dataclass
class Settings(StudySettings):
    method: str = "mortality"

    mean_lengths: Any = setting(None, path=True, role="data")
    sample: Any = setting(None, path=True, role="data")
    columns: Columns = setting(Columns)
    cutoff: float | None = None
    growth: Growth = setting(Growth, role="caption")
    length_unit: str | None = setting(None, role="caption")
    weight: Weight = setting(Weight)

    methods: Any = None
    resamples: int = 2000
    confidence: float = 0.95

    natural_mortality: float | None = None
    temperature: float | None = setting(None, role="caption")
    max_age: float | None = None
