"""The land in a map's frame. The datasets' README credits its source."""

import lzma
from functools import cache
from importlib.resources import files

import numpy as np
from matplotlib.path import Path

CREDIT = "Land: Natural Earth."
STEP = 0.005
"""The file's unit, in degrees."""


@cache
def _rings() -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Each ring's longitudes and latitudes, and their least and greatest."""
    packed = files("fisheries_jax.datasets").joinpath("coast/land.xz").read_bytes()
    # The number of rings, their sizes, and then the steps east and the steps north.
    numbers = np.frombuffer(lzma.decompress(packed), "<i4")
    sizes, steps = np.split(numbers[1:], [numbers[0]])
    points, starts = STEP * steps.reshape(2, -1).T.cumsum(axis=0), sizes.cumsum() - sizes
    low, high = (end.reduceat(points, starts) for end in (np.minimum, np.maximum))
    return np.split(points, starts[1:]), low, high


def land(low: np.ndarray, high: np.ndarray) -> Path | None:
    """Cut to these corners, of longitude and latitude. Longitudes may run on past 180."""
    rings, least, greatest = _rings()
    paths = []
    for shift in np.array([[-360, 0], [0, 0], [360, 0], [720, 0]]):
        for ring in np.flatnonzero(((least + shift < high) & (greatest + shift > low)).all(axis=1)):
            points = rings[ring] + shift
            # A point beyond the same sides as both its neighbours changes nothing in the frame.
            sides = (points < low) @ [1, 2] + (points > high) @ [4, 8]
            kept = (sides == 0) | (sides != np.roll(sides, 1)) | (sides != np.roll(sides, -1))
            if kept.sum() > 2:
                paths.append(Path(np.vstack([points[kept], points[kept][:1]]), closed=True))
    return Path.make_compound_path(*paths) if paths else None
