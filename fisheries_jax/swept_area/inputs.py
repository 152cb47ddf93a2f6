"""Settings, checked before any file is read."""

import glob
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import polars as pl

from fisheries_jax.swept_area.gears import BY_TRIP
from fisheries_jax.swept_area.grid import C_SQUARE_MINUTES
from fisheries_jax.swept_area.model import Grid
from fisheries_jax.swept_area.settings import SYNTHETIC, Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.needs import same
from fisheries_jax.toolkit.setting_fields import require_within, series, split_sheet

MAX_KNOTS = 50
MAX_GRID = 50_000_000
"""Combinations of the parameters, times years."""

_SPAN = re.compile(r"\s*(\d+\.?\d*)\s*to\s*(\d+\.?\d*)\s*")


class Inputs(NamedTuple):
    months: list[int]
    speed: tuple[float, float]
    grid: Grid
    synthetic: bool
    warnings: list[str]

    @property
    def combinations(self) -> int:
        return math.prod(map(np.size, self.grid))


def prepare(s: Settings) -> Inputs:
    rows = 90 * 60 / s.cell_minutes
    require(
        math.isclose(rows, round(rows), abs_tol=1e-7, rel_tol=0),
        f"model.cell_minutes={s.cell_minutes:g} must divide 90 degrees evenly, as 1, 3 or 10 do.",
    )
    _check_time_zone(s.time_zone)
    _check_options(s)
    grid = Grid(
        np.array(series("model.efficiency", s.efficiency, above=0, at_most=1)),
        np.array(series("model.move_ratio", s.move_ratio, above=0, below=1)),
        np.array(series("model.fished_fraction", s.fished_fraction, above=0, at_most=1)),
        np.array(series("model.density_ratio", s.density_ratio, at_least=0)),
    )
    months, warnings = _months(s.months), []
    if isinstance(s.months, list) and len(months) == 2 and 1 < months[1] - months[0] < 11:
        warnings.append(
            f"model.months={months} keeps those two months alone. For the months between them "
            f'too, write "model.months={s.months[0]:g} to {s.months[1]:g}".'
        )
    warnings += _split_season(months, s.year_start_month)
    synthetic = isinstance(s.pings, str) and s.pings == SYNTHETIC
    inputs = Inputs(months, _speed(s.speed), grid, synthetic, warnings)
    check_grid_size(inputs, years=1)
    return inputs


def _check_options(s: Settings) -> None:
    require(
        not s.c_squares or s.cell_minutes in C_SQUARE_MINUTES,
        f"With model.c_squares=true, model.cell_minutes must be one of "
        f"{', '.join(map(str, C_SQUARE_MINUTES))}.",
    )
    has_logbooks, by_trip = s.logbooks is not None, s.gear == BY_TRIP
    curved = "model.tracks=curved", s.tracks == "curved"
    needs = {
        "species": ("model.logbooks", has_logbooks),
        "share_catch": ("model.logbooks", has_logbooks),
        "gear": ("model.logbooks", has_logbooks)
        if by_trip
        else ("model.vessels or model.logbooks", has_logbooks or s.vessels is not None),
        "vessels": (f"a model.gear other than {BY_TRIP}", bool(s.gear) and not by_trip),
        "track_points": ("model.tracks", s.tracks != "none"),
        "track_tension": curved,
    }
    for key, (other, is_met) in needs.items():
        is_default = same(getattr(s, key), getattr(Settings, key))
        require(is_met or is_default, f"model.{key} needs {other}.")
    require(not s.gear or s.net_width_m is None, "Give model.gear or model.net_width_m, not both.")
    require(
        not by_trip or s.net_widths is None,
        f"Give model.gear={BY_TRIP} or model.net_widths, not both.",
    )


def year_of(time: pl.Expr, s: Settings) -> pl.Expr:
    return time.dt.year() - (time.dt.month() < s.year_start_month).cast(pl.Int32)


def check_grid_size(inputs: Inputs, years: int) -> None:
    require(
        inputs.combinations * (years + 1) <= MAX_GRID,
        f"{inputs.combinations:,} combinations of the parameters, for each year and their mean, "
        f"pass the limit of {MAX_GRID:,} in all. Take larger steps in model.efficiency, "
        "model.move_ratio, model.fished_fraction or model.density_ratio.",
    )


def file_sources(key: str, given: Any) -> list[Any]:
    """The DataFrame or the paths, with each pattern replaced by the files that match it."""
    if isinstance(given, pd.DataFrame):
        return [given]
    names = given if isinstance(given, list) else [given]
    require(
        names and all(isinstance(name, str) for name in names),
        f"model.{key} must be a path, a list of paths or one DataFrame.",
    )
    paths = []
    for name in names:
        is_pattern = re.search(r"[*?]", name) and not Path(split_sheet(name)[0]).exists()
        # Brackets are common in folders' names, and rare in patterns.
        pattern = name.replace("[", "[[]")
        matches = sorted(glob.glob(pattern, recursive=True)) if is_pattern else [name]  # noqa: PTH207
        require(matches, f"model.{key}: no file matches {name}.")
        paths += matches
    return paths


def _months(value: Any) -> list[int]:
    span = _SPAN.fullmatch(value) if isinstance(value, str) else None
    ends = [float(end) for end in span.groups()] if span else []
    months = ends or series("model.months", value)
    require(
        all(month in range(1, 13) for month in months),
        f"model.months must be whole numbers from 1 to 12, not {value}.",
    )
    if ends:
        months = [(ends[0] + i - 1) % 12 + 1 for i in range(int(ends[1] - ends[0]) % 12 + 1)]
    return [int(month) for month in months]


def _split_season(months: list[int], year_start: int) -> list[str]:
    def before(month: int) -> int:
        return (month - 2) % 12 + 1

    if len(months) == 12 or not {year_start, before(year_start)}.issubset(months):
        return []
    opening = year_start
    while before(opening) in months:
        opening = before(opening)
    return [
        "The season crosses from one year to the next, so each year's F joins the end of one "
        f"season to the start of another. model.year_start_month={opening} keeps each whole."
    ]


def _speed(value: Any) -> tuple[float, float]:
    if isinstance(value, str) and (span := _SPAN.fullmatch(value)):
        value = [float(end) for end in span.groups()]
    require(
        isinstance(value, list)
        and len(value) == 2
        and all(type(end) in (int, float) for end in value)
        and value[0] <= value[1],
        f"model.speed must be the lowest and highest towing speed, as in [2.6,3.3], not {value}.",
    )
    require_within("model.speed", value, above=0, at_most=MAX_KNOTS)
    return float(value[0]), float(value[1])


def _check_time_zone(zone: str) -> None:
    try:
        known = zone and pl.Series([0]).cast(pl.Datetime).dt.replace_time_zone(zone).len()
    except (pl.exceptions.PolarsError, ValueError):
        known = False
    if not known:
        raise InputError(
            f"model.time_zone={zone} is not known. Give UTC or a name such as America/New_York."
        )
