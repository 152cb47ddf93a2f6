"""From pings to cells, on small worked cases."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.swept_area_pandas import pandas_cells
from fisheries_jax.swept_area.pings import KEY_STEP
from fisheries_jax.swept_area.tracks import _sort_order
from fisheries_jax.toolkit.errors import InputError

NO_SPEED = "vessel,time,latitude,longitude"


def ping(clock, speed=3, vessel="A", place="39.01,-73.01", day="2019-06-20"):
    return f"{vessel},{day} {clock},{place},{speed}".removesuffix(",None")


def swept(found):
    return pytest.approx(found.cells.swept_area_nm2.sum(), rel=1e-12)


def test_swept_area_worked_by_hand(effort, write):
    # Intervals of 1, 0.5, 2, 3 and 10 hours: the median is 2, and 3 is not over the limit.
    found = effort(
        write(
            ping("00:00", 2.6),
            ping("01:00", 9),
            ping("01:30", 3.3),
            ping("03:30", 3.31),
            ping("06:30", 3),
            ping("16:30", 2.8),
        )
    )
    assert swept(found) == 0.1 * (2.6 * 2 + 3.3 * 0.5 + 3 * 3 + 2.8 * 2)
    assert (found.cleaning["speed"], found.cleaning["kept"]) == (2, 4)


def test_a_median_interval_is_capped(effort, write):
    found = effort(write(ping("00:00"), ping("06:00"), ping("12:00")), max_gap_hours=2)
    assert swept(found) == 0.1 * 3 * 2 * 3
    assert "3 towing pings cut" in found.warnings


def test_an_interval_starts_at_a_ping_in_any_month(effort, write):
    rows = [ping(clock, day="2019-04-30") for clock in ("21:30", "22:30", "23:30")]
    found = effort(write(*rows, ping("00:00", day="2019-05-01")))
    assert swept(found) == 0.1 * 3 * 0.5
    assert found.cleaning["month"] == 3


def test_a_lone_ping_takes_the_fleets_interval(effort, write):
    found = effort(write(ping("00:00"), ping("02:00"), ping("00:00", vessel="B")))
    assert swept(found) == 0.1 * 3 * 2 * 3
    assert list(found.cells.vessels) == [2]
    assert "1 vessel with a single ping" in found.warnings
    assert "got 1 h" in effort(write(ping("00:00"))).warnings


def test_each_row_has_one_reason(effort, write):
    found = effort(
        write(
            ping("00:00"),
            ping("00:00"),
            ping("01:00", place="91,0"),
            ping("01:00", place="91,0"),
            ping("02:00", place="-99,0"),
            ping("02:00"),
            ping("03:00", -1),
            ping("04:00", 102.3),
            ping("05:00", "fast"),
            ping("25:00"),
            ping("00:00", day="1900-06-01"),
            ping("06:00", "NA"),
            ping("07:00", vessel="null"),
            "A,,39,-73,3",
            ping("08:00", 5),
            ping("08:00", day="2019-12-01"),
        )
    )
    reasons = {"missing": 3, "duplicate": 3, "invalid": 6, "month": 1, "speed": 1, "kept": 2}
    assert found.cleaning == reasons
    assert "row 10, column 'speed'" in found.warnings
    assert "2 rows had a time that could not be read" in found.warnings


def test_conflicting_duplicates_resolve_alike_in_any_order(effort, write):
    rows = [ping("00:00", place="39.2,-73"), ping("00:00", place="39.1,-73"), ping("01:00", 9)]
    for order in (rows, rows[::-1]):
        found = effort(write(*order))
        assert list(found.cells.latitude) == [39.1]
        assert "1 duplicate had another position" in found.warnings


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_every_edge_belongs_to_the_cell_north_and_east_of_it(effort, dtype):
    longitude = np.arange(-3600, 7201) / 20
    latitude = (np.arange(longitude.size) % 3599 - 1800) / 20
    frame = pd.DataFrame({"latitude": latitude, "longitude": longitude, "speed": 2.6}, dtype=dtype)
    frame = frame.assign(vessel=1, time=pd.date_range("2019-06-01", periods=len(frame), freq="min"))
    cells = effort(frame).cells
    wrapped = (np.arange(-3600, 7201) + 3600) % 7200 - 3600
    assert set(zip(cells.latitude, cells.longitude, strict=True)) == set(
        zip(latitude, wrapped / 20, strict=True)
    )


@pytest.mark.parametrize(
    ("place", "corner"),
    [
        ("39.149999,-73.000001", [39.1, -73.05]),
        ("-0.01,179.99", [-0.05, 179.95]),
        ("90,180", [89.95, -180]),
        ("39.15,286.99", [39.15, -73.05]),
    ],
)
def test_corners(effort, write, place, corner):
    cells = effort(write(ping("01:00", place=place))).cells
    assert [cells.latitude[0], cells.longitude[0]] == corner


def test_cell_areas(effort, write):
    path = write(ping("01:00", place="59.99,5"))
    assert effort(path, reference_latitude=39).cells.cell_area_nm2[0] == pytest.approx(
        6.99, abs=5e-3
    )
    # The band of a sphere on which a minute is a mile.
    band = (10800 / np.pi) ** 2 * np.radians(0.05) * np.diff(np.sin(np.radians([59.95, 60])))[0]
    assert effort(path).cells.cell_area_nm2[0] == pytest.approx(band, rel=1e-6)
    assert effort(path, cell_minutes=10).cells.latitude[0] == pytest.approx(59 + 5 / 6)


def test_speed_is_derived_across_180(effort, write):
    # At 60 degrees, 0.1 degree of longitude is 3 miles. The last ping has no neighbour.
    places = {"00:00": 179.85, "01:00": 179.95, "02:00": -179.95, "03:00": -179, "12:00": -179}
    rows = [ping(clock, None, place=f"60,{east}") for clock, east in places.items()]
    found = effort(write(*rows, header=NO_SPEED))
    assert found.cells.swept_area_nm2.tolist() == pytest.approx([0.3] * 3, rel=1e-6)
    assert found.cleaning["speed"] == 2
    assert "No speed column" in found.warnings
    assert "No speed could be derived for 1 ping" in found.warnings


def test_speed_can_be_derived_despite_a_column(effort, write):
    path = write(ping("00:00", "", place="39,-73"), ping("01:00", 9, place="39.05,-73"))
    assert swept(effort(path, derive_speed=True)) == 0.6


def test_net_widths(effort, write):
    rows = [ping(clock, vessel=v) for v in ("Tern", "Skua", "Auk") for clock in ("00:00", "01:00")]
    widths = write("Tern,18.52", "SKUA,55.56", "Auk,", header="vessel,width (m)", name="w.csv")
    found = effort(write(*rows), net_width_m=None, net_widths=str(widths))
    assert swept(found) == 6 * (0.01 + 0.02 + 0.02)
    assert "for 2 of the 3 vessels that towed, with 80.0% of the swept area" in found.warnings
    assert "spells 1 of them another way" in found.warnings
    assert not re.search("(?i)tern|skua|auk", found.warnings)


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("vessel,width (meshes)", ["A,100"], "must be in metres"),
        ("vessel,width", ["A,0"], "row 2.*above 0"),
        ("vessel,width", ["A,40", "A,50"], "repeats row 2"),
        ("vessel,width", ["A,"], "no vessel a width"),
    ],
)
def test_bad_widths(effort, write, header, rows, message):
    widths = str(write(*rows, header=header, name="w.csv"))
    with pytest.raises(InputError, match=message):
        effort(write(ping("00:00")), net_width_m=None, net_widths=widths)


@pytest.mark.usefixtures("small_blocks")
def test_spellings_of_one_name_do_not_unhide_a_cell(effort, write, monkeypatch):
    monkeypatch.setattr("fisheries_jax.swept_area.store.ROWS_IN_MEMORY", 0)
    names = ("Mary-Ann", "MARY ANN", "mary ann.")
    rows = [ping("00:00", vessel=name) for name in names]
    found = effort(write(*rows, ping("01:00", vessel=names[0]), name="log.csv"))
    assert (found.cells.vessels[0], found.hidden[0]) == (3, True)
    assert re.search("case or punctuation: .*row 3 against .*row 2", found.warnings)
    assert "mary" not in found.warnings.lower()


def test_numbers_that_a_spreadsheet_changed_count_as_spellings(effort, write):
    found = effort(write(*(ping("00:00", vessel=name) for name in ("007", "7", "7.0", "70"))))
    assert found.warnings.count(" against ") == 2


def test_a_file_named_after_its_vessel_is_flagged(effort, write):
    path = write(ping("00:00", vessel="Mary Ann"), name="2019_mary-ann.csv")
    assert "name of 1 input file" in effort(path).warnings


def test_an_empty_result_says_what_removed_what(effort, write):
    path = write(ping("00:00", 9), ping("01:00", 9), ping("00:00", day="2019-01-20"))
    with pytest.raises(InputError, match=r"3 rows: month removed 1 .*speed removed 2 .*2\.6 to"):
        effort(path)
    with pytest.raises(InputError, match=r"row 2, column 'latitude': '39°79N' cannot be read"):
        effort(write(ping("00:00", place="39°79N,-73")))
    with pytest.raises(InputError, match=r"row 2, column 'longitude': '512000' cannot be read"):
        effort(write(ping("00:00", place="39,512000")))


def test_months(effort, write):
    path = write(*(ping("01:00", day=f"2019-{month:02}-20") for month in range(1, 13)))
    assert effort(path, months="11 to 3").cleaning["kept"] == 5
    two = effort(path, months=[5, 10])
    assert two.cleaning["kept"] == 2
    assert "those two months alone" in two.warnings


@pytest.mark.parametrize(
    "change",
    [
        {"months": "0 to 5"},
        {"months": [5.5]},
        {"speed": [3.3, 2.6]},
        {"speed": 3},
        {"speed": [0, 3]},
        {"cell_minutes": 7},
        {"max_gap_hours": 0},
        {"move_ratio": 1},
        {"efficiency": 20},
        {"fished_fraction": 0},
        {"reference_latitude": 90},
        {"time_zone": "Mars/Olympus"},
        {"net_width_m": None},
        {"min_vessels": 0},
        {"efficiency": "0.0002 to 1 by 0.0002"},
    ],
    ids=str,
)
def test_bad_settings_are_named(effort, write, change):
    with pytest.raises(InputError, match=f"model.{next(iter(change))}"):
        effort(write(ping("00:00")), **change)


@pytest.mark.parametrize(
    "limit", ["tracks.MAX_CELLS", "store.MAX_PART_ROWS", "vessels.MAX_VESSELS"]
)
@pytest.mark.usefixtures("small_blocks")
def test_size_limits(effort, untidy, monkeypatch, limit):
    monkeypatch.setattr(f"fisheries_jax.swept_area.{limit}", 3)
    with pytest.raises(InputError, match=r"(?i)over 3 "):
        effort(untidy)


def test_agrees_with_plain_pandas(effort, untidy):
    untidy = untidy[untidy.speed >= 0]
    widths = {"Kestrel": 40.0, "Fulmar": 55.5, "Petrel 4": 71.0}
    table = pd.DataFrame(widths.items(), columns=["vessel", "net_width"])
    found = effort(untidy, net_width_m=None, net_widths=table)
    counts, cells = pandas_cells(untidy, widths)
    assert min(counts.values()) > 0
    assert found.cleaning == counts
    np.testing.assert_allclose(found.cells, cells, rtol=1e-12)


@given(
    st.sampled_from([0, 1, 7, 4096]),
    st.sampled_from([1, 1_000_000]),
    st.sampled_from([3, 4 * 10**9]),
    st.sampled_from([1, 1000]),
)
def test_keys_sort_whether_or_not_they_can_be_packed(size, vessels, span, tick):
    random = np.random.default_rng(0)
    keys = KEY_STEP * random.integers(vessels, size=size) + tick * random.integers(span, size=size)
    order = _sort_order(keys)
    assert sorted(order) == list(range(size))
    np.testing.assert_array_equal(keys[order], np.sort(keys))


def test_a_southern_season_can_be_kept_in_one_year(effort, write):
    days = "2018-11-01", "2019-03-31", "2019-11-01"
    path = write(*(f"A,{day} 12:00,-44,175,3" for day in days))
    split, whole = (effort(path, months="11 to 3", year_start_month=month) for month in (1, 11))
    assert split.cells[["year", "pings"]].to_numpy().tolist() == [[2018, 1], [2019, 2]]
    assert whole.cells[["year", "pings"]].to_numpy().tolist() == [[2018, 2], [2019, 1]]
    assert "model.year_start_month=11 keeps" in split.warnings
    assert "year_start_month" not in whole.warnings


def test_pings_in_another_code_page_get_one_warning(effort, write, small_blocks):
    path = write(*(f"浙渔{number},2019-06-01 12:00,30,123,3" for number in range(60)))
    path.write_bytes(path.read_text(encoding="utf-8").encode("gbk"))
    assert effort(path).warnings.count("another encoding") == 1


def test_a_name_with_a_decomposed_accent_is_the_same_vessel(effort, write):
    path = write("Águila,2019-06-01 12:00,30,1,3", "A\u0301guila,2019-06-01 13:00,30,1,3")
    assert effort(path).vessels == 1
