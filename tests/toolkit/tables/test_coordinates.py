import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.toolkit.tables.coordinates import read_degrees


def read(cell, axis="latitude", header=""):
    return read_degrees(pl.Series([cell]), axis, header).values[0]


@pytest.mark.parametrize(
    "cell",
    [
        "-35,03",
        "35.03 S",
        "s35.03°",
        "35°01.800'S",
        "35º 01,8´ S",
        "S 35 1.8",
        "-35 01 48",
        "−35:01:48",
        "35-01.8S",
        "35°01′48″ South",
        "35d01m48.0S",
        "35°01'48''S",
        "35 deg 1.8 min S",
        "35d 1m 48s S",
        "35S01.8",
        "35o01.8`S",
        "35Â°01.8'S",
        "35.01.800S",
        "3501.8S",
        "350148S",
    ],
)
def test_one_latitude_however_written(cell):
    assert read(cell) == pytest.approx(-35.03, abs=1e-12)


@pytest.mark.parametrize(
    ("cell", "header", "degrees"),
    [
        ("07454.0W", "", -74.9),
        ("174.9E", "", 174.9),
        ("-0°30'", "", -0.5),
        ("74°54'O", "Longitud", -74.9),
        ("74°54'O", "Länge", 74.9),
        ("74°54'O", "lon", None),
        ("74°54'N", "", None),
        ("74°61'W", "", None),
        ("74.5°30'W", "", None),
        ("-74.9E", "", None),
        ("W74.9E", "", None),
        (74.9, "Longitude (°W)", -74.9),
        (-74.9, "lon_west", -74.9),
        ("74.9E", "lon_W", 74.9),
        (74.9, "Longitude (E/W)", 74.9),
        (74.9, "Longitude (west negative)", 74.9),
        (-7454.0, "lon (ddmm.mm)", -74.9),
        (-74.545, "lon (dd.mm)", -74.908333333),
        ("74.5436W", "lon (DD.MMSS)", -74.91),
        ("74°54'W", "lon (dd.mm)", -74.9),
        (74.9, "lon (dd.mm)", None),
        (-30.0, "lon (ddmm.mm)", -0.5),
    ],
)
def test_longitudes(cell, header, degrees):
    assert read(cell, "longitude", header) == pytest.approx(degrees)


@given(st.lists(st.integers(-648_000, 648_000), min_size=1, max_size=5))
def test_seconds_of_arc_come_back(seconds):
    cells = [f"{abs(s) // 3600}°{abs(s) // 60 % 60}'{abs(s) % 60}\"{'EW'[s < 0]}" for s in seconds]
    degrees = read_degrees(pl.Series(cells), "longitude").values
    assert (3600 * degrees).to_list() == pytest.approx(seconds)
