"""The swept-area method's settings. conf/model/vms.yaml explains each one."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.setting_fields import StudySettings, setting


@dataclass
class Columns:
    vessel: str | None = None
    time: str | None = None
    date: str | None = None
    latitude: str | None = None
    longitude: str | None = None
    speed: str | None = None
    net_width: str | None = None


@dataclass
class Settings(StudySettings):
    method: str = "swept_area"

    pings: Any = setting(path=True, role="data")
    columns: Columns = setting(Columns)
    day_first: bool | None = None
    time_zone: str = "UTC"
    derive_speed: bool = False
    net_widths: Any = setting(None, path=True)
    net_width_m: float | None = None

    months: Any = setting("1 to 12", role="assumption")
    year_start_month: int = 1
    speed: Any = setting(role="assumption")
    max_gap_hours: float = 3
    cell_minutes: float = 3
    reference_latitude: float | None = None

    efficiency: Any = "0.1 to 1 by 0.05"
    move_ratio: Any = "0.1 to 0.95 by 0.05"
    fished_fraction: Any = setting("0.01 to 0.2 by 0.01", role="assumption")
    density_ratio: Any = setting("0.1 to 0.95 by 0.05", role="assumption")
    fished_area_km2: float | None = None

    min_vessels: int = 3
