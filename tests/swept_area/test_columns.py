"""The same synthetic pings under other headers, codes, units and layouts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fisheries_jax.swept_area.effort import measure_effort
from fisheries_jax.swept_area.inputs import prepare
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables import Reader

CASES = Path(__file__).parents[1] / "cases"
PINGS = pd.read_csv(CASES / "timestamp_utc.csv", parse_dates=[1])
VESSEL, TIME, NORTH, EAST, SPEED = (values for _, values in PINGS.items())
TIME += pd.Timedelta("5h30min")
USUAL = {"vessel": VESSEL, "time": TIME, "lat": NORTH, "lon": EAST, "speed": SPEED}
DAY = TIME.dt.normalize()
EXCEL = (TIME - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
MMSI = VESSEL.map({"A": 990000001, "B": 990000002, "C": 990000003})


def written(layout):
    return TIME.dt.strftime(layout)


def minutes(degrees):
    return (abs(degrees) % 1 * 60).round(4)


def pointed(degrees):
    return np.sign(degrees) * (abs(degrees) // 1 + minutes(degrees) / 100)


@pytest.fixture
def read(effort, tmp_path):
    """With some of the usual columns replaced, from a file and from a DataFrame."""

    def measure(without, added, separator=",", **settings):
        kept = {name: values for name, values in USUAL.items() if name not in without.split()}
        frame = pd.DataFrame(kept | added)
        frame.to_csv(tmp_path / "p.csv", index=False, sep=separator)
        found, typed = (effort(s, net_width_m=50, **settings) for s in (tmp_path / "p.csv", frame))
        pd.testing.assert_frame_equal(found.cells, typed.cells)
        return found

    return measure


def is_right(found):
    sums = found.cells[["swept_area_nm2", "longitude", "year"]].sum().tolist()
    return sums == pytest.approx([2.3893, -2079.55, 2021 * len(found.cells)], abs=5e-5)


@pytest.mark.parametrize(
    "case",
    [
        *("speed_ms", "date_holds_time", "timestamp_utc", "date_utc_time_utc", "epoch_seconds"),
        *("date_with_midnight", "excel_serial_times", "time_offset_and_utc", "degrees_minutes"),
        "mmsi_and_name",
    ],
)
def test_ordinary_files_are_read_without_a_word(effort, case):
    found = effort(CASES / f"{case}.csv", net_width_m=50)
    assert (is_right(found), found.warnings) == (True, "")


ORDINARY = {
    "Spanish": (
        "vessel time lat lon speed",
        {"Embarcación": VESSEL, "Fecha": written("%d-%b-%Y"), "Hora": written("%H:%M")}
        | {"Latitud": NORTH, "Longitud": EAST, "Velocidad (nudos)": SPEED, "Rumbo": 37},
    ),
    "Japanese": (
        "vessel time lat lon speed",
        {"船名": VESSEL, "日時": TIME, "緯度": NORTH, "経度": EAST, "速力": SPEED},
    ),
    "ICES": (
        "vessel time lat lon speed",
        {"VE_COU": "NLD", "VE_REF": VESSEL, "SI_LATI": NORTH, "SI_LONG": EAST, "SI_SP": SPEED}
        | {"SI_DATE": written("%Y/%m/%d"), "SI_TIME": written("%H:%M"), "SI_HE": 37},
    ),
    "AIS": (
        "vessel time speed",
        {"MMSI": MMSI, "BaseDateTime": TIME, "SOG": SPEED, "COG": 37.0, "VesselName": VESSEL}
        | {"IMO": "IMO0000000", "CallSign": "W" + VESSEL, "VesselType": 30, "Length": 20},
    ),
    "a time by its cells": ("time", {"wann": TIME}),
    "a time of receipt too": ("time", {"received_time": TIME[::-1].to_numpy(), "fix_time": TIME}),
    "local and UTC": ("time", {"Time (local)": TIME - pd.Timedelta("99D"), "Time (UTC)": TIME}),
    "compact": ("time", {"date": written("%Y%m%d"), "time": written("%H%M")}),
    "compact numbers": (
        "time",
        {"date": written("%Y%m%d").astype(int), "time": written("%H%M%S").astype(int)},
    ),
    "day fraction": ("time", {"date": EXCEL // 1, "time": (EXCEL % 1).round(6)}),
    "Excel's days": ("time", {"day": EXCEL // 1, "hour": written("%H:%M")}),
    "decimal hours": ("time", {"date": DAY, "time": (EXCEL % 1 * 24).round(2)}),
    "duration": ("time", {"date": DAY, "time": TIME - DAY}),
    "Excel beside a date": ("time", {"date": DAY, "time": EXCEL}),
    "date alone holds the time": ("time", {"Date": TIME}),
    "calendar": (
        "time",
        {part: getattr(TIME.dt, part) for part in ("year", "month", "day", "hour", "minute")},
    ),
    "nanoseconds": ("time", {"epoch": TIME.astype("datetime64[ns]").astype(int)}),
    "km/h": ("speed", {"Geschwindigkeit [km/h]": SPEED * 1.852}),
    "m/s": ("speed", {"sog_mps": (SPEED * 1852 / 3600).round(4)}),
    "tenths": ("speed", {"SPEED (KNOTSx10)": (SPEED * 10).round()}),
    "two units": ("speed", {"speed_kmh": 1, "speed_kts": SPEED, "wind_speed": 20}),
    "west": ("lon", {"Longitude (W)": -EAST}),
    "0 to 360": ("lon", {"lon": EAST + 360}),
    "hemispheres apart": ("lat lon", {"lat": NORTH, "NS": "N", "lon": -EAST, "EW": "W"}),
    "minutes apart": (
        "lat lon",
        {"LatDeg": NORTH // 1, "LatMin": minutes(NORTH), "LonDeg": -EAST // 1}
        | {"LonMin": minutes(EAST), "LonHem": "W"},
    ),
    "a flag that is no hemisphere": ("lat", {"lat": NORTH, "activo": "S"}),
    "hemispheres under any header": ("lat lon", {"lat": NORTH, "a": "N", "lon": -EAST, "b": "W"}),
    "minutes after the point": (
        "lat lon",
        {"lat (dd.mm)": pointed(NORTH), "lon (dd.mm)": pointed(EAST)},
    ),
    "a unit with no space": ("speed", {"speedmph": SPEED * 1852 / 1609.344}),
    "a column that says knots": ("", {"speed_unit": "kn"}),
    "day first, compact": ("time", {"date": written("25%m%Y"), "time": written("%H%M")}),
    "an id and a name": ("vessel", {"permit": MMSI, "name": VESSEL}),
    "x and y": ("lat lon", {"X": EAST, "Y": NORTH}),
    "a name under another word": ("", {"patron": VESSEL + " Smith"}),
}


@pytest.mark.parametrize("way", ORDINARY)
def test_other_headers_and_notations(read, way):
    found = read(*ORDINARY[way])
    assert (is_right(found), found.warnings) == (True, "")


GEARS = np.resize(["OTB", "GNS"], len(PINGS))
WARNED = {
    "read as m/s": ("", {"speed": (SPEED * 1852 / 3600).round(4)}),
    "read as km/h": ("", {"speed": SPEED * 1.852}),
    "read as tenths of knots": ("", {"speed": SPEED * 10}),
    "'lat' seems to hold the longitudes": ("", {"lat": EAST, "lon": NORTH}),
    "'lon' the latitudes": ("", {"lat": EAST + 360, "lon": NORTH}),
    "so they were read that way": (
        "",
        {"lat": (-EAST).astype(str) + "W", "lon": NORTH.astype(str) + "N"},
    ),
    "'Gear code' holds several labels": ("", {"Gear code": MMSI % 2}),
    "'veidarfaeri' holds several labels": ("", {"veidarfaeri": GEARS}),
    "'speed' and 'gps_speed' could each be": ("", {"gps_speed": SPEED + 1}),
    "'MMSI' and 'vessel_name' do not match": ("vessel", {"vessel_name": "A", "MMSI": MMSI}),
    "'Kennzeichen' was taken for it": ("vessel", {"Kennzeichen": VESSEL}),
    "'Rumpf' was taken for it": ("vessel", {"Rumpf": MMSI, "Kennzeichen": VESSEL}),
    "'is_fishing' holds several labels": ("", {"is_fishing": (SPEED < 4).astype(int)}),
    "It names a unit of speed": ("", {"unit": "km/h"}),
    "'utc_offset' was not used": ("", {"utc_offset": 12}),
    "'Door spread' was not used": ("", {"Door spread": 90}),
    "says CST, which several zones use": ("time", {"Time (CST)": TIME}),
}


@pytest.mark.parametrize("warning", WARNED)
def test_what_is_plain_is_taken_and_said(read, warning):
    found = read(*WARNED[warning])
    assert is_right(found)
    assert warning in found.warnings
    assert "\n" not in found.warnings


REFUSED = {
    "could each be the latitude": ("lat", {"lat1": NORTH, "lat2": NORTH + 1}),
    "could each be the vessel": ("vessel", {"id": np.arange(36) % 12, "name": VESSEL}),
    "different times of day": ("", {"date": TIME, "time": "23:59"}),
    "different time zones": ("time", {"date_NZST": DAY, "time_UTC": written("%H:%M")}),
    "is local and one is not": ("time", {"date_local": DAY, "time_UTC": written("%H:%M")}),
    "is not a time of day": ("", {"date": DAY, "time": (TIME - DAY).dt.seconds}),
    "values of both signs": ("lon", {"lon_W": EAST + 74.6}),
    "must be in degrees": ("lat", {"lat (rad)": np.radians(NORTH)}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_could_be_read_two_ways_is_refused(read, message):
    with pytest.raises(InputError, match=message):
        read(*REFUSED[message])


DOUBTED = {
    "as if it were in mph": ("", {"speed": SPEED * 1.151}),
    "add (dd.mm) to both headers": ("", {"lat": pointed(NORTH), "lon": pointed(EAST)}),
    "only as radians": ("", {"lat": np.radians(NORTH), "lon": np.radians(EAST)}),
    "For 1 vessel, 'speed' stays at 0": ("", {"speed": SPEED.where(VESSEL != "B", 0)}),
    "'side' was not used": ("", {"lon": -EAST, "side": "W"}),
}


@pytest.mark.parametrize("warning", DOUBTED)
def test_what_is_likely_but_not_plain_is_warned_of(read, warning):
    assert warning in read(*DOUBTED[warning]).warnings


def test_a_column_of_zones_is_named_unless_it_agrees(read):
    assert read("", {"tz": "UTC"}).warnings == ""
    assert "'tz' was not used" in read("", {"tz": "UTC"}, time_zone="Asia/Tokyo").warnings


@pytest.mark.parametrize(
    "clocks",
    [
        ["11:00,AM", "12:00,PM", "1:30,PM", "2:00,PM"],
        ["1100,am", "1200,pm", "130,pm", "200,pm"],
        ["11:00,PM", "12:00,PM", "13:30,PM", "14:00,PM"],
    ],
    ids=["marked", "numbers", "a shift"],
)
def test_am_and_pm_in_their_own_column(effort, write, clocks):
    rows = [f"A,2021-07-01,{clock},1,2,3" for clock in clocks]
    found = effort(write(*rows, header="vessel,date,time,half,lat,lon,speed"))
    assert found.cells.swept_area_nm2.sum() == pytest.approx(4 * 0.3)


def test_converted_speeds_are_doubted_where_pings_are_too_sparse_to_tell(read):
    sparse = {"vessel": PINGS.index, "speed": (1 + PINGS.index % 7) * 1.609}
    assert "times 1.609, as if converted to km/h" in read("", sparse).warnings
    assert "converted" not in read("", sparse, speed_unit="knots").warnings


def test_one_vessel_in_another_unit_is_located(read):
    found = read("", {"speed": SPEED.where(VESSEL != "B", SPEED * 1.852)})
    assert "For 1 vessel, the speeds in 'speed' do not agree" in found.warnings
    assert "p.csv, row 14" in found.warnings


def test_the_users_unit_outranks_the_positions(read):
    metres = {"speed": (SPEED * 1852 / 3600).round(4)}
    assert read("", metres, speed_unit="m/s").warnings == ""
    found = read("", metres, speed_unit="knots", speed=[1, 2])
    assert "as if it were in m/s" in found.warnings
    with pytest.raises(InputError, match=r"'speed_ms' is in m/s, but model\.speed_unit=kn"):
        read("speed", {"speed_ms": SPEED}, speed_unit="kn")


def test_rows_that_are_not_chosen_still_mark_the_time(read):
    state = {"Status": np.where(SPEED < 4, "fishing", "steaming"), "speed": SPEED.clip(0, 3.3)}
    assert "model.rows.status=<label>" in read("", state).warnings
    found = read("", state, rows={"status": "Fishing"})
    assert (is_right(found), found.warnings, found.cleaning["rows"]) == (True, "", 6)
    with pytest.raises(InputError, match="'Status' has no 'hauling'"):
        read("", state, rows={"status": ["fishing", "hauling"]})


def test_the_users_codes_for_unknown(read):
    found = read("vessel", {"vessel": MMSI.where(VESSEL != "C", 0)}, missing=[0])
    assert (found.cleaning["missing"], found.vessels) == (12, 2)


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(USUAL).to_string(index=False),
        pd.DataFrame(USUAL).to_csv(sep=" ", index=False),
        pd.DataFrame(USUAL, index=PINGS.index)
        .set_axis(PINGS.index + 1)
        .to_csv(sep=" ", index_label=False),
        pd.DataFrame(USUAL).to_csv(index=False).replace("time", "date time").replace(",", " "),
        "Synthetic pings of July\n" + pd.DataFrame(USUAL).to_csv(sep="|", index=False),
    ],
    ids=["aligned", "quoted", "row names", "date apart", "bars"],
)
@pytest.mark.usefixtures("small_blocks")
def test_spaces_and_bars_between_columns(effort, tmp_path, text):
    (tmp_path / "p").write_text(text)
    found = effort(tmp_path / "p", net_width_m=50)
    assert (is_right(found), found.warnings) == (True, "")


@pytest.mark.parametrize(
    "widths",
    [
        {"vessel": list("ABC"), "Net width (ft)": 50 / 0.3048},
        {"Embarcación": list("ABC"), "width_fathoms": 50 / 1.8288},
        {"vessel_name": list("ABC"), "MMSI": MMSI.unique(), "width": 50},
    ],
    ids=lambda widths: " ".join(widths),
)
def test_widths_under_other_headers(effort, widths):
    table = pd.DataFrame(widths)
    found = effort(CASES / "mmsi_and_name.csv", net_width_m=None, net_widths=table)
    assert is_right(found)
    assert "No net width" not in found.warnings


@pytest.mark.usefixtures("small_blocks")
def test_a_row_of_units_is_part_of_the_header(effort, write):
    rows = pd.DataFrame(USUAL | {"lon": -EAST, "speed": SPEED * 1852 / 3600}).to_csv(index=False)
    units = ",UTC,degrees_north,degrees_west,m s-1"
    path = write(units, *rows.splitlines()[1:])
    found = effort(path, net_width_m=50, time_zone="Pacific/Auckland", months=[7])
    assert (is_right(found), found.warnings, sum(found.cleaning.values())) == (True, "", 36)
    with pytest.raises(InputError, match="no rows below"):
        effort(write(units))


@pytest.mark.parametrize("header", ["vessel", "Embarcación"])
def test_no_label_in_the_table_of_widths_is_shown(effort, header):
    boats = ["A", "B", "C", *(f"Tern {letter}" for letter in "defghijkl")]
    labels = {"vessel_name": ["Tern", "Tern II"] * 6, "group": ["Tern Ltd", "Tern Bros"] * 6}
    table = pd.DataFrame({header: boats, "width": 50} | labels)
    if header != "vessel":
        del table["vessel_name"]
    found = effort(CASES / "timestamp_utc.csv", net_width_m=None, net_widths=table)
    assert is_right(found)
    assert "Tern" not in found.warnings


def test_odd_widths_are_doubted(effort):
    def measure(widths, **settings):
        table = pd.DataFrame({"vessel": list("ABC"), "width": widths})
        return effort(CASES / "timestamp_utc.csv", net_width_m=None, net_widths=table, **settings)

    assert "set model.missing=[999]" in measure([50, 999, 50]).warnings
    assert is_right(measure([50, 999, 50], missing=[999]))
    assert measure([80, 99, 90]).warnings == ""
    assert "under 1 m wide" in measure(0.05).warnings


def test_the_reading_is_recorded():
    widths = pd.DataFrame({"vessel": list("ABC"), "width_ft": [100, 120, None]})
    pings = pd.DataFrame(USUAL | {"course": 37}).rename(columns={"speed": "km/h"})
    pings["km/h"] *= 1.852
    pings.loc[0, "lat"] = None
    settings = Settings(pings=pings, net_widths=widths, speed=[2.6, 3.3])
    measure_effort(settings, prepare(settings), reader := Reader(), 0)
    read, nets = (reader.sources[key].reading for key in ("pings", "net_widths"))
    assert (read.columns["latitude"], read.units["speed"]) == ("lat", "km/h")
    assert (read.rows, read.rows_used, read.unused) == (36, 35, ["course"])
    assert (nets.units["net_width"], nets.rows_used) == ("ft, converted to m", 2)


def test_a_zone_in_a_header_outranks_the_setting(effort):
    found = effort(CASES / "time_header_utc.csv", net_width_m=50, time_zone="Pacific/Auckland")
    assert found.cells.swept_area_nm2.sum() == pytest.approx(3.8661, abs=5e-5)


@pytest.mark.parametrize(
    "header", ["Time (NZST)", "time_utc+12", "Zeit [GMT+12:00]", "Time (Pacific/Auckland)"]
)
def test_other_zones_in_a_header(effort, write, header):
    rows = [f"A,2021-05-01 {hour}:30,1,2,3" for hour in (10, 11, 12)]
    found = effort(write(*rows, header=f"vessel,{header},lat,lon,speed"))
    assert (found.cleaning["month"], found.cleaning["kept"]) == (2, 1)


@pytest.mark.usefixtures("small_blocks")
def test_a_later_row_shows_how_the_clock_is_written(effort, write):
    early = [f"V{number},20210701,15,1,2,3" for number in range(40)]
    late = [f"V{number},20210701,13015,1,2,3" for number in range(40)]
    found = effort(write(*early, *late, header="vessel,date,time,lat,lon,speed"))
    assert found.cells.swept_area_nm2.sum() == pytest.approx(80 * 0.3 * 1.5)
