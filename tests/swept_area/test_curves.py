import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.interpolate import CubicHermiteSpline

from fisheries_jax import InputError
from fisheries_jax.swept_area.curves import along_tracks, with_starts
from fisheries_jax.swept_area.settings import Settings

LEG = {"latitude": [54, 54.05], "longitude": [3, 3.15], "speed": [4, 3], "heading": [20, 100]}


def points(leg=LEG, **settings):
    frame = pl.DataFrame(leg, strict=False).cast(pl.Float64)
    frame = frame.with_columns(year=2019, vessel=0, family=0, swept=1.0, hours=2.0, is_ping=True)
    found = along_tracks(with_starts(frame, pl.lit(True)), Settings(**settings), 4)
    return found.filter(~pl.col("is_ping"))["latitude", "longitude"].to_numpy()


def test_halfway_on_the_curve_is_where_vmstools_has_it():
    found = points(tracks="curved", track_points=2, track_tension=0.2)
    np.testing.assert_allclose(found, [[54.040719, 3.065085]], atol=1e-5, rtol=0)


def test_with_no_tension_given_the_curve_leaves_each_ping_at_its_velocity():
    north, east, knots, heading = np.array(list(LEG.values()))
    angle = np.radians(heading)
    velocity = knots / 60 * np.array([np.cos(angle), np.sin(angle) / np.cos(np.radians(north))])
    curve = CubicHermiteSpline([0, 2], np.column_stack([north, east]), velocity.T)
    np.testing.assert_allclose(points(tracks="curved"), curve(np.arange(1, 10) / 5), rtol=1e-12)
    blind = points(LEG | {"heading": [None, None]}, tracks="curved")
    np.testing.assert_allclose(blind, points(tracks="straight"), rtol=1e-12)


def test_a_leg_shares_its_area_among_the_cells_that_it_crosses(effort, write):
    east = [179.92, -179.96, -179.9, -179.8, 170]
    speeds = [3, 3, 9, 3, 3]
    rows = [f"a,2019-06-20 0{i}:00,60.01,{east[i]},{speeds[i]}" for i in range(5)]
    found = effort(write(*rows), tracks="straight", track_points=4)
    cells = found.cells.set_index("longitude")
    # No leg follows a ping that was steaming, or leads to a fix that is out of reach.
    expected = {-180: 0.15, -179.8: 0.3, 170: 0.3, 179.9: 0.3, 179.95: 0.15}
    assert cells.swept_area_nm2.to_dict() == pytest.approx(expected)
    assert cells.pings.tolist() == [1, 1, 1, 1, 0]
    assert "Only 25% of the towing pings follow another" in found.warnings
    with pytest.raises(InputError, match=r"model\.columns\.heading"):
        effort(write(*rows), tracks="curved")


def test_tracks_keep_the_total_however_the_pings_are_divided(effort, untidy, request, monkeypatch):
    pings = untidy.assign(course=(1000 * untidy.longitude).abs() % 400)
    plain, curved = effort(pings), effort(pings, tracks="curved")
    assert curved.cleaning == plain.cleaning
    totals = (
        each.cells.groupby("year")[["pings", "swept_area_nm2"]].sum() for each in (plain, curved)
    )
    np.testing.assert_allclose(*totals, rtol=1e-12)
    assert len(curved.cells) > len(plain.cells)
    request.getfixturevalue("small_blocks")
    monkeypatch.setattr("fisheries_jax.swept_area.tracks._POINTS_AT_ONCE", 50)
    again = effort(pings[::-1], tracks="curved")
    pd.testing.assert_frame_equal(again.cells, curved.cells, check_exact=True)
    pd.testing.assert_frame_equal(again.pooled, curved.pooled, check_exact=True)
