"""Which positions are in harbour."""

import numpy as np
from scipy.spatial import KDTree

from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.toolkit.tables import Column, Reader

EARTH_KM = 6371
MAX_RANGE_KM = 200
_AT_ONCE = 1_000_000


class Harbours:
    def __init__(self, latitude: np.ndarray, longitude: np.ndarray, range_km: np.ndarray) -> None:
        chord = 2 * np.sin(range_km / (2 * EARTH_KM))
        self._reach = chord.max()
        # Lifted into a fourth dimension by what its range lacks, every harbour has the same reach.
        lift = np.sqrt(self._reach**2 - chord**2)
        self._tree = KDTree(_points(latitude, longitude, lift))

    def hold(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """Whether each position is within some harbour's range, by the great circle."""
        inside = np.zeros(latitude.size, bool)
        for start in range(0, latitude.size, _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            points = _points(latitude[some], longitude[some], 0 * latitude[some])
            inside[some] = self._tree.query(points, distance_upper_bound=self._reach)[0] < np.inf
        return inside


def _points(latitude: np.ndarray, longitude: np.ndarray, lift: np.ndarray) -> np.ndarray:
    north, east = np.radians(latitude), np.radians(longitude)
    ring = np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north), lift])


def read_harbours(settings: Settings, reader: Reader) -> Harbours | None:
    if settings.harbours is None:
        return None
    columns = [
        Column("lon", ("longitude", "long", "SI_LONG")),
        Column("lat", ("latitude", "SI_LATI")),
        Column("range", ("range_km", "radius", "radius_km"), dimension="length", unit="km"),
    ]
    table = reader.read("harbours", settings.harbours, columns)
    east, north, reach = (table.numbers(column.name) for column in columns)
    table.check("lon", (east >= -180) & (east <= 360), "must be from -180 to 360 degrees")
    table.check("lat", abs(north) <= 90, "must be from -90 to 90 degrees")
    rule = f"must be above 0 and at most {MAX_RANGE_KM} km. For metres, head it range (m)"
    table.check("range", (reach > 0) & (reach <= MAX_RANGE_KM), rule)
    return Harbours(north, east, reach)
