"""A synthetic fleet, for trying the method without anyone's confidential positions.

Its totals are set near those of Rago (2020). Its vessels, grounds and tracks are made up.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd


class _Season(NamedTuple):
    year: int
    cells: int
    towing_pings: int
    vessels: int


_SEASONS = (
    _Season(2017, 160, 4050, 21),
    _Season(2018, 265, 5490, 26),
    _Season(2019, 283, 9480, 30),
)
_VESSELS = 30
_NAMES = [f"SYNTHETIC-{number:02}" for number in range(1, _VESSELS + 1)]
_MEAN_WIDTH_M = 63.0
_GROUND_CELLS = 520
_CELL_DEGREES = 0.05
_TOWS_A_TRIP = 36
_STEAMING_PINGS = 8
_PORT = (38.95, -74.9)


def are_synthetic(names: Collection[str]) -> bool:
    """Whether these vessels are all of this fleet, as in a copy of its files."""
    return bool(names) and set(names).issubset(_NAMES)


def synthetic_fleet(seed: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """Hourly pings, a few of them faulty, and the vessels' net widths in metres."""
    random = np.random.default_rng(seed)
    names = np.array(_NAMES)
    widths = random.uniform(0.75, 1.25, _VESSELS)
    corners, appeal = _grounds(random)
    pings = pd.concat([_season(random, s, corners, appeal) for s in _SEASONS], ignore_index=True)
    pings["vessel"] = names[pings.vessel]
    lost, spoilt, twice = (pings.sample(n, random_state=random) for n in (40, 10, 60))
    later = pd.Timedelta(minutes=30)
    faults = [
        lost.assign(time=lost.time + later, latitude=np.nan, longitude=np.nan),
        spoilt.assign(time=spoilt.time + later, latitude=91.0),
        twice,
    ]
    metres = (_MEAN_WIDTH_M * widths / widths.mean()).round(1).tolist()
    return pd.concat([pings, *faults]), dict(zip(names.tolist(), metres, strict=True))


def _grounds(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The south-west corners of a strip of cells along a shelf edge, and how good each is."""
    along, across = np.divmod(np.arange(_GROUND_CELLS), 10)
    rows = 754 + along
    columns = -1486 + np.round(0.55 * along + 0.008 * along**2) + across - 5
    spots = np.exp(-(((along[:, None] - [12, 27, 40]) / [5, 7, 4]) ** 2)) @ [0.7, 1, 0.8]
    appeal = 2.2 * spots - ((across - 4.5) / 2.6) ** 2 + random.normal(0, 0.3, _GROUND_CELLS)
    return np.column_stack([rows, columns]) * _CELL_DEGREES, appeal


def _season(
    random: np.random.Generator, season: _Season, corners: np.ndarray, appeal: np.ndarray
) -> pd.DataFrame:
    best = np.argsort(-appeal - random.normal(0, 1.75, appeal.size))[: season.cells]
    shares = (np.arange(season.cells) + 9.0) ** -2.0
    extra = random.multinomial(season.towing_pings - season.cells, shares / shares.sum())
    tows = corners[np.repeat(best, 1 + extra)]
    tows += random.uniform(0.001, _CELL_DEGREES - 0.001, tows.shape)
    # A trip keeps to one stretch of the grounds.
    tows = tows[np.argsort(tows[:, 0] + random.normal(0, 0.08, len(tows)))]
    trips = np.array_split(tows, len(tows) // _TOWS_A_TRIP)
    steps = np.linspace(0, 1, _STEAMING_PINGS, endpoint=False)[:, None]
    parts = []
    for turn, trip in enumerate(trips[i] for i in random.permutation(len(trips))):
        number, vessel = divmod(turn, season.vessels)
        out, home = (_PORT + steps * (end - _PORT) for end in (trip[0], trip[-1]))
        positions = np.concatenate([out, trip, home[::-1]]).round(5)
        speed = random.uniform(7, 10, len(positions))
        speed[_STEAMING_PINGS:-_STEAMING_PINGS] = random.uniform(2.6, 3.3, len(trip))
        hours = 24 * (17 * number + vessel % 12) + np.arange(len(positions))
        times = np.datetime64(f"{season.year}-05-10", "s") + hours.astype("timedelta64[h]")
        parts.append((np.full(len(times), vessel), times, *positions.T, speed.round(1)))
    names = ("vessel", "time", "latitude", "longitude", "speed")
    return pd.DataFrame(
        dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True))
    )
