"""The swept-area method's settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from fisheries_jax.swept_area.gears import BY_TRIP, GEARS
from fisheries_jax.toolkit.setting_fields import (
    NEEDED,
    Example,
    Lend,
    StudySettings,
    setting,
    table,
)

SYNTHETIC = "builtin:synthetic_fleet"
MAX_WIDTH_M = 1000

_assumed = partial(setting, lend=Lend.ASSUMPTION)


@dataclass
class Columns:
    vessel: str | None = None
    time: str | None = None
    date: str | None = None
    latitude: str | None = None
    longitude: str | None = None
    speed: str | None = None
    net_width: str | None = None
    heading: str | None = None


@dataclass
class Settings(StudySettings):
    """Swept area by cell and a range for fishing mortality, from trawlers' positions."""

    method: str = "swept_area"

    pings: Any = table(
        NEEDED,
        "A table with a row a ping: vessel, time, latitude, longitude (degrees) and optionally "
        "speed (knots). One path, a list, or a pattern such as 'pings/*.csv'",
        header="vessel,time,latitude,longitude,speed",
        main=True,
        stock=True,
    )
    columns: Columns = setting(
        Columns, "Your headers, where they are not these names. date is for one held apart"
    )
    day_first: bool | None = setting(None, "Asked for when no date shows what 05/06/2019 means")
    time_zone: str = setting("UTC", "Of times that state none, and of months and years")
    speed_unit: str | None = setting(None, "Of the column of speeds, where its header does not say")
    derive_speed: bool = setting(False, "true takes speed from the positions, not from a column")
    net_widths: Any = table(
        None,
        "A table with a row a vessel: vessel and net_width",
        unit="in metres",
        header="vessel,net_width",
        needed=lambda s: not (isinstance(s.pings, str) and s.pings == SYNTHETIC),
        unless=("net_width_m", "gear"),
    )
    net_width_m: float | None = setting(
        None, "One width for every vessel", unit="in metres", above=0, at_most=MAX_WIDTH_M
    )
    gear: str | None = setting(
        None,
        f"Gives widths from the vessels' sizes; {BY_TRIP} takes each trip's métier",
        choices=(*GEARS, BY_TRIP),
    )
    vessels: Any = table(
        None,
        "For gear, a table with a row a vessel: vessel, and kw or length (m); null takes them "
        "from the logbooks",
        header="vessel,kw,length",
    )
    harbours: Any = table(
        None,
        "A table with a row a harbour: lon, lat and range (km). No ping within range is towing",
        header="lon,lat,range",
    )
    logbooks: Any = table(
        None,
        "EFLALO logbooks, whose catch is shared among the pings. One path, a list, or a pattern",
        header="VE_REF,FT_DDAT,FT_DTIME,FT_LDAT,FT_LTIME,LE_CDAT,LE_RECT,LE_KG_COD",
    )
    species: Any = setting(None, "Those of the logbooks to keep, as in [PLE,SOL]", reads=str)
    share_catch: str = setting(
        "equally", "How a record's pings share its catch", choices=("equally", "by_hours")
    )

    months: Any = _assumed("1 to 12", "A span such as 11 to 3, or a list of single months")
    year_start_month: int = setting(
        1, "Such as 7, to keep a season that crosses New Year whole", at_least=1, at_most=12
    )
    speed: Any = _assumed(
        NEEDED, "The lowest and highest speed of towing, as [low,high]", unit="in knots"
    )
    max_gap_hours: float = setting(
        3.0, "The longest silence that a ping stands for", unit="in hours", above=0, at_most=744
    )
    cell_minutes: float = setting(
        3.0, "The side of a cell", unit="in minutes of arc", at_least=0.01, at_most=600
    )
    c_squares: bool = setting(False, "true makes the cells c-squares, and gives their codes")
    tracks: str = setting(
        "none",
        "Spreads a ping's swept area along the track from the ping before",
        choices=("none", "straight", "curved"),
    )
    track_points: int = setting(10, "The points on each leg of a track", at_least=2, at_most=100)
    track_tension: float | None = setting(
        None, "f of curved tracks; null takes it from each leg's duration", at_least=0, at_most=10
    )
    reference_latitude: float | None = setting(
        None, "Gives every cell its area at this latitude", above=-90, below=90
    )

    efficiency: Any = setting(
        "0.1 to 1 by 0.05", "q: the share of the animals in the net's path that it catches"
    )
    move_ratio: Any = setting(
        "0.1 to 0.95 by 0.05", "gamma: a vessel moves on at this share of its first catch rate"
    )
    fished_fraction: Any = _assumed(
        "0.05 to 1 by 0.05",
        "theta: the fished share of the habitat. Narrow it: F on the stock rises with it",
        formerly="0.01 to 0.2 by 0.01",
    )
    density_ratio: Any = _assumed(
        "0.1 to 0.95 by 0.05", "phi: density outside the fished area, relative to inside"
    )
    fished_area_km2: float | None = setting(
        None, "A known fished area, to find the q and gamma that agree", unit="in km²", above=0
    )

    min_vessels: int = setting(3, "Cells with fewer vessels in a year are hidden", at_least=1)

    @staticmethod
    def generated_examples(preset: Mapping[str, Any]) -> dict[str, Example]:
        keys = ("pings", "net_widths") if preset.get("pings") == SYNTHETIC else ()
        return {key: Example(f"{key}.csv", partial(_fleet_file, key), b"SYNTHETIC") for key in keys}


@cache
def _fleet_file(key: str) -> bytes:
    import pandas as pd

    from fisheries_jax.swept_area.synthetic import synthetic_fleet

    pings, widths = synthetic_fleet(seed=0)
    tables = {
        "pings": pings.sort_values(["vessel", "time"], kind="stable"),
        "net_widths": pd.DataFrame(widths.items(), columns=["vessel", "net_width"]),
    }
    return tables[key].to_csv(index=False, lineterminator="\n").encode()
