"""Codes and shared ids, recognised by what they would imply."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fisheries_jax.swept_area import legs

CASES = Path(__file__).parents[1] / "cases"


def swept(found):
    return pytest.approx(found.cells.swept_area_nm2.sum(), abs=5e-5)


def sailing(vessel, latitude, start="00:00", count=24, every="60min"):
    """Synthetic: due north at 3 knots."""
    time = pd.date_range(f"2021-07-01 {start}", periods=count, freq=every)
    north = latitude + (time - time[0]) / pd.Timedelta("20h")
    return pd.DataFrame({"vessel": vessel, "time": time, "lat": north, "lon": -70.0, "speed": 3.0})


def test_a_shared_id_is_located_and_the_other_answer_given(effort):
    found = effort(CASES / "placeholder_vessel.csv", net_width_m=50)
    assert "placeholder_vessel.csv, row 26" in found.warnings
    assert "0.8 of the 2.385 nm²" in found.warnings
    assert "the total is 3.985 nm²" in found.warnings


@pytest.mark.parametrize(
    "others",
    [
        [sailing("Unknown", 31, "00:30")],
        [sailing("Unknown", 31)],
        [sailing("Unknown", 31, "00:05", 144, "10min")],
        [sailing("Unknown", 31 + boat, f"00:{boat + 1:02}") for boat in range(30)],
    ],
    ids=["in turn", "at the same times", "more often", "many"],
)
def test_any_id_may_be_shared(effort, others):
    found = effort(pd.concat([sailing("Unknown", 30), *others]))
    assert f"the total is {7.2 * (1 + len(others)):.4g} nm²" in found.warnings
    assert "Unknown" not in found.warnings


@pytest.mark.parametrize("rows", [[0], [5], [5, 6], [3, 5], [2, 9, 17]], ids=str)
def test_a_bad_fix_is_no_second_boat(effort, rows):
    pings = sailing("A", 30)
    pings.loc[rows, "lon"] += 5
    found = effort(pings)
    assert (swept(found), found.warnings) == (7.2, "")


def test_a_large_fleet_is_judged_on_stretches_of_every_track(monkeypatch):
    monkeypatch.setattr(legs, "_WHOLE_UP_TO", 0)
    rows = legs.sample_rows(np.array([0, 3, 1100]), 1101)
    assert rows.tolist() == [*range(3 + 64), *range(1027, 1027 + 64), 1100]


@pytest.mark.parametrize("code", ["102.3", "", "-9", "999", "n.a."])
def test_a_ping_without_a_speed_still_marks_the_time(effort, tmp_path, code):
    (tmp_path / "p").write_text((CASES / "speed_102_3.csv").read_text().replace("102.3", code))
    found = effort(tmp_path / "p", net_width_m=50)
    assert swept(found) == 1.6631
    assert found.cleaning["invalid" if code else "missing"] == 9
    assert sum(found.cleaning.values()) == 36


def test_a_ping_without_a_speed_may_be_towing(effort):
    pings = sailing("A", 30)
    pings.loc[[0, 7, 8], "speed"] = np.nan, 102.3, np.nan
    found = effort(pd.concat([pings, pings.assign(speed=np.nan, lat=1.0)[10:11]]))
    assert swept(found) == 7.2
    assert (found.cleaning["kept"], found.cleaning["missing"]) == (24, 1)
    assert "by those 3 of them were towing" in found.warnings


def test_an_empty_column_of_speeds_gives_way_to_the_positions(effort):
    found = effort(CASES / "speed_all_blank.csv", net_width_m=50)
    assert found.cells.swept_area_nm2.sum() == pytest.approx(2.39, abs=5e-3)
    assert "'speed' holds no speeds" in found.warnings


@pytest.mark.parametrize("place", [(0, 0), (91, 181), (35.1, 181)], ids=str)
def test_a_position_that_means_no_fix(effort, place):
    stopped = pd.read_csv(CASES / "speed_102_3.csv")
    stopped.loc[stopped.speed > 100, ["latitude", "longitude", "speed"]] = *place, 0
    assert swept(effort(stopped, net_width_m=50)) == 1.6631
    towing = sailing("A", 30)
    towing.loc[5, ["lat", "lon"]] = place
    found = effort(towing)
    assert swept(found) == 7.2
    assert (set(found.cells.longitude), found.cleaning["invalid"]) == ({-70}, 1)


def test_a_fleet_on_the_equator_may_be_at_zero(effort):
    assert effort(sailing("A", 0).assign(lon=0.0)).cleaning["kept"] == 24


def test_speeds_that_never_vary_are_doubted_but_not_converted(effort):
    found = effort(sailing("A", 30).assign(speed=1.55), speed=[1, 2])
    assert swept(found) == 24 * 0.155
    assert "as if it were in m/s" in found.warnings
