from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax import InputError
from fisheries_jax.swept_area import grid
from fisheries_jax.swept_area.settings import Settings


def c_square(latitude, longitude, minutes=3):
    frame = pl.DataFrame({"latitude": [float(latitude)], "longitude": [float(longitude)]})
    row, column = frame.select(**grid.cell_places(Settings(c_squares=True, cell_minutes=minutes)))
    return grid.c_squares(row.to_numpy(), column.to_numpy(), minutes)[0]


@pytest.mark.parametrize(
    ("position", "code"),
    [
        ((53.82, 4.37), "1500:134:383:2"),
        ((-42.88, 147.26), "3414:227:382:4"),
        ((-51.47, -59.93), "5505:219:249:3"),
        ((39.152, -73.081), "7307:393:110:4"),
        ((39.152, 360 - 73.081), "7307:393:110:4"),
        ((-90, 180), "3817:499:499:4"),
    ],
)
def test_c_squares(position, code):
    assert c_square(*position) == code


@given(st.integers(-8999, 8999), st.integers(-17999, 17999), st.integers(0, 7))
def test_a_c_square_is_the_positions_digits_even_on_an_edge(north, east, size):
    a, o = f"{abs(north):04}", f"{abs(east):05}"
    parts = ["1753"[[(0, 0), (0, 1), (1, 1), (1, 0)].index((north < 0, east < 0))] + a[0] + o[:2]]
    for y, x in zip(a[1:] + "0", o[2:] + "0", strict=True):
        parts.append(f"{1 + 2 * (y >= '5') + (x >= '5')}{y}{x}")
    expected = ":".join(parts)[: 4 + 2 * size]
    position = (Decimal(hundredths) / 100 for hundredths in (north, east))
    assert c_square(*position, grid.C_SQUARE_MINUTES[size]) == expected


def test_a_ping_on_an_edge_goes_away_from_zero_only_in_c_squares(effort):
    times = pd.date_range("2019-06-20", periods=2, freq="h")
    pings = pd.DataFrame({"time": times, "latitude": -39.15, "longitude": -73.1})
    pings = pings.assign(vessel="a", speed=3.0)
    assert effort(pings).cells.iloc[0, 1:3].tolist() == [-39.15, -73.1]
    squares = effort(pings, c_squares=True).cells
    assert squares.iloc[0, 1:4].tolist() == [-39.2, -73.15, "5307:393:111:3"]
    with pytest.raises(InputError, match="cell_minutes must be one of"):
        effort(pings, c_squares=True, cell_minutes=10)


def test_rectangles_by_position_and_by_name():
    places = {"37F3": (54.1, 3.2), "37f3 ": (54, 3), "01E9": (36, -0.1), "47A1": (59.2, 317.5)}
    places |= {"70J0": (70.6, 30.1), "37000": (54.2, -6.5), "3.70E+04": (54.2, -6.5)}
    frame = pl.DataFrame(list(places.values()), ["latitude", "longitude"], orient="row")
    named = grid.rectangle_named(pl.Series([*places, "37I3", None]))
    assert named.to_list() == [*frame.select(grid.rectangle_at()).to_series(), None, None]
    assert named.n_unique() == 6
