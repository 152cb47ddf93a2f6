"""TACSAT and EFLALO files: their trips, gears and catches. All are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.swept_area.confidential import shown_with_catch
from fisheries_jax.swept_area.gears import GEARS

TACSAT = "VE_COU,VE_REF,SI_LATI,SI_LONG,SI_DATE,SI_TIME,SI_SP,SI_HE"
PINGS = [
    "NLD,007,54.11,3.21,01/06/2019,21:00,3,20",
    "NLD,007,54.16,3.21,01/06/2019,23:00,3,20",
    "NLD,007,54.21,3.21,02/06/2019,00:00,3,20",
    "NLD,007,54.51,3.21,02/06/2019,03:00,3,20",
]
TRIP = {"VE_REF": 7, "VE_LEN": 24, "VE_KW": 300, "FT_REF": 1, "LE_MET": "OTB_CRU_70-99_0_0"}
TRIP |= {"FT_DDAT": "01/06/2019", "FT_DTIME": "06:00", "FT_LDAT": "03/06/2019", "FT_LTIME": "18:00"}


def logbook(**changes):
    days = {"LE_CDAT": ["01/06/2019", "03/06/2019", "03/06/2019"]}
    catch = {"LE_RECT": ["37F3", "37F3", "40F3"], "LE_KG_PLE": [100, 60, 40]}
    return pd.DataFrame(TRIP | days | catch | changes)


@pytest.fixture
def tacsat(write):
    return write(*PINGS, header=TACSAT)


def fates(found):
    return found.landed.fates.groupby("matched").catch_kg.sum().to_dict()


def test_catch_goes_to_the_day_and_rectangle_then_the_rectangle_then_the_trip(effort, tacsat):
    book = logbook(LE_EURO_PLE=[200, 120, 80], LE_KG_TOT=[100, 60, 40])
    found = effort(tacsat, logbooks=book, tracks="curved", min_vessels=1)
    assert found.landed.by_species.catch_kg.tolist() == pytest.approx([80, 80, 30, 10])
    assert found.landed.by_species.value_euro.tolist() == pytest.approx([160, 160, 60, 20])
    assert fates(found) == {"day_and_rectangle": 100, "rectangle": 60, "trip": 40}
    assert found.warnings.count("\n") == 0 and "time is assumed" in found.warnings
    hours = effort(tacsat, logbooks=book, share_catch="by_hours").landed.by_species
    assert hours.catch_kg.tolist() == pytest.approx([84, 84, 17, 15])


def test_catch_that_no_ping_takes_is_reported(effort, tacsat):
    others = [
        logbook(VE_REF=8),
        logbook(FT_DDAT="05/06/2019", FT_LDAT="06/06/2019"),
        logbook(FT_LTIME=None),
        logbook(LE_CDAT="30/04/2019"),
    ]
    found = effort(tacsat, logbooks=pd.concat([logbook(), *others]))
    assert (fates(found)["left_over"], fates(found)["month"]) == (600, 200)
    assert found.landed.by_species.catch_kg.sum() == pytest.approx(200)
    assert "75.0% of the logbooks' catch is of trips with no towing ping" in found.warnings
    assert "3 logbook records had no vessel, or no readable departure" in found.warnings


def test_a_ping_in_two_trips_is_of_the_later(effort, tacsat):
    inner = logbook(FT_DTIME="22:00", FT_LDAT="02/06/2019", FT_LTIME="00:00", LE_RECT=None)
    found = effort(tacsat, logbooks=pd.concat([logbook(), inner]))
    assert found.landed.by_species.catch_kg.tolist() == pytest.approx([180, 100, 100, 20])
    assert "1 trip of the logbooks began before" in found.warnings


@pytest.fixture(scope="module")
def fleet():
    """Five vessels' pings and records, with each record's pings found by a plain search."""
    random, pings, records = np.random.default_rng(2), [], []
    for vessel in ("Zanzibar", "Quetzal", "Xanthippe", "Yttrium", "Wombat"):
        for start in pd.to_datetime(["2018-06-01", "2018-06-20", "2019-07-03"]):
            times = start + pd.to_timedelta(random.integers(1, 3, 40).cumsum(), "h")
            path = np.array([54.5, 3]) + random.normal(0, 0.02, (40, 2)).cumsum(0)
            speed = random.choice([3.0, 3.1, 1.0], 40)
            track = {"time": times, "latitude": path[:, 0], "longitude": path[:, 1]}
            pings.append(pd.DataFrame({"vessel": vessel, **track, "speed": speed}))
            for day in range(4):
                trip = {"VE_REF": vessel, "FT_DDAT": f"{start:%d/%m/%Y}", "FT_DTIME": "05:00"}
                trip |= {"FT_LDAT": f"{start + pd.Timedelta(days=2):%d/%m/%Y}", "FT_LTIME": "04:00"}
                trip["LE_CDAT"] = f"{start + pd.Timedelta(days=day):%d/%m/%Y}"
                trip["LE_RECT"] = random.choice(["37F2", "37F3", "38F2", "38F3"])
                kg = random.uniform(0, 90, 2) * (vessel[0] in "ZQX")
                records.append(trip | {"LE_KG_PLE": kg[0], "LE_KG_SOL": kg[1]})
    return pd.concat(pings, ignore_index=True), pd.DataFrame(records)


def plain_catch(pings, records):
    towing = pings[pings.speed > 2].assign(PLE=0.0, SOL=0.0)
    names = [f"{int(2 * (p.latitude - 36)) + 1}F{int(p.longitude)}" for p in towing.itertuples()]
    for r in records.itertuples():
        ends = pd.to_datetime([f"{r.FT_DDAT} 05:00", f"{r.FT_LDAT} 04:00"], dayfirst=True)
        trip = (towing.vessel == r.VE_REF) & towing.time.between(*ends)
        rectangle = trip & (np.array(names) == r.LE_RECT)
        day = rectangle & (towing.time.dt.strftime("%d/%m/%Y") == r.LE_CDAT)
        takers = next(rows for rows in (day, rectangle, trip) if rows.any())
        towing.loc[takers, ["PLE", "SOL"]] += np.array([r.LE_KG_PLE, r.LE_KG_SOL]) / takers.sum()
    keys = [towing.time.dt.year, towing.latitude * 20 // 1, towing.longitude * 20 // 1]
    caught = towing[towing.PLE > 0].groupby(keys)
    return caught[["PLE", "SOL"]].sum().to_numpy().ravel(), caught.vessel.nunique().to_numpy()


def test_shares_match_a_plain_search_in_any_batches(effort, fleet, tmp_path, request, monkeypatch):
    (pings, records), (kg, vessels) = fleet, plain_catch(*fleet)
    whole = effort(pings, logbooks=records).landed.by_species
    request.getfixturevalue("small_blocks")
    monkeypatch.setattr("fisheries_jax.swept_area.tracks._POINTS_AT_ONCE", 50)
    for part, rows in enumerate([records[:25], records[25:]]):
        rows.to_csv(tmp_path / f"eflalo{part}.csv", sep=";", decimal=",", index=False)
    parted = effort(pings[::-1], logbooks=str(tmp_path / "eflalo*.csv")).landed.by_species
    for found in (whole, parted):
        np.testing.assert_allclose(found.catch_kg, kg, rtol=1e-12)
        assert found.vessels.tolist() == vessels.repeat(2).tolist()
    sole = effort(pings, logbooks=records, species="sol").landed.by_species
    np.testing.assert_allclose(sole.catch_kg, kg[1::2], rtol=1e-12)


def test_what_is_shared_shows_no_vessel_and_no_catch_of_too_few(fleet, tmp_path):
    pings, records = fleet
    sizes = pd.DataFrame({"VE_REF": pings.vessel.unique(), "VE_KW": 300})
    given = {"logbooks": records, "gear": "OT_DMF", "vessels": sizes, "c_squares": True}
    result = fisheries_jax.run("vms", pings=pings, **given)
    fisheries_jax.save(result, tmp_path)
    for path in (path for path in tmp_path.rglob("*") if path.is_file()):
        assert not any(name.encode() in path.read_bytes() for name in sizes.VE_REF), path
    features = json.loads((tmp_path / "cells.geojson").read_text())["features"]
    shown = pd.DataFrame(feature["properties"] for feature in features)
    shown = shown.set_index(["year", "c_square"]).catch_kg
    catch = result.tables["catch"].groupby(["year", "c_square"])
    expected = catch.catch_kg.sum().where(catch.vessels.max() >= 3).reindex(shown.index)
    np.testing.assert_allclose(shown, expected)
    assert 0 < shown.count() < len(shown)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    hidden = set(result.tables["cells"].c_square) - set(shown.index.get_level_values(1))
    assert hidden and not any(code in page for code in hidden)
    assert "Natural Earth" in page


def test_the_widths_of_eigaard_and_others():
    widths = [gear.width({"kw": 300, "length": 24}) for gear in GEARS.values()]
    assert widths == pytest.approx([74.08, 113.98, 91.55, 20.17, 11.95, 16.45], abs=0.005)


def test_widths_from_the_vessel_or_from_each_trip(effort, tacsat):
    def metres(**given):
        found = effort(tacsat, net_width_m=None, **given)
        return found.cells.swept_area_nm2.to_numpy() * 1852 / 3 / [2, 2, 1, 3][: len(found.cells)]

    assert metres(gear="OT_CRU", logbooks=logbook()) == pytest.approx(74.08, abs=0.005)
    sizes = pd.DataFrame({"vessel": ["007"], "Length (ft)": [24 / 0.3048]})
    assert metres(gear="DRB_MOL", vessels=sizes) == pytest.approx(16.45, abs=0.005)
    measured = pd.DataFrame({"vessel": ["007"], "net_width": [9]})
    assert metres(gear="DRB_MOL", vessels=sizes, net_widths=measured) == pytest.approx(9)
    second = {"FT_DDAT": "02/06/2019", "FT_DTIME": "00:00", "LE_MET": "TBB_DEF_70-99_0_0"}
    trips = [
        logbook(FT_LDAT="01/06/2019", FT_LTIME="23:30"),
        logbook(**second, FT_LDAT="02/06/2019", FT_LTIME="01:00"),
        logbook(FT_DDAT="02/06/2019", FT_DTIME="02:00", LE_MET="GNS_DEF_100-119_0_0"),
    ]
    book = pd.concat(trips)
    assert metres(gear="logbooks", logbooks=book) == pytest.approx([74.08, 74.08, 11.95], abs=0.005)
    beams = effort(tacsat, logbooks=book, rows={"LE_MET": second["LE_MET"]})
    assert (beams.cleaning["rows"], beams.cleaning["kept"]) == (3, 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"logbooks": logbook().drop(columns="FT_LTIME")}, "no column FT_LTIME"),
        ({"logbooks": logbook(VE_REF=9)}, "No vessel of model.logbooks is among the pings"),
        ({"logbooks": logbook(FT_LDAT="01/05/2019")}, "holds no trip"),
        ({"logbooks": logbook(LE_KG_PLE=[1, -9, 1])}, "row 2, column 'LE_KG_PLE'.*model.missing"),
        ({"logbooks": logbook(LE_KG_PLE="1,200")}, "Say which with model.decimal"),
        ({"logbooks": logbook(LE_KG_PLE="some")}, "is not a number"),
        ({"logbooks": logbook(), "species": ["PLA"]}, "Did you mean PLE"),
        ({"logbooks": logbook(VE_KW=0), "gear": "OT_CRU", "net_width_m": None}, "engine power"),
        ({"gear": "OT_CRU", "net_width_m": None}, "needs model.vessels or model.logbooks"),
        ({"track_tension": 0.2}, "needs model.tracks=curved"),
    ],
)
def test_bad_input_is_refused(effort, tacsat, given, message):
    with pytest.raises(InputError, match=message):
        effort(tacsat, **given)


@pytest.mark.parametrize(("mark", "kg"), [("point", 3600), ("comma", 3.6)])
def test_a_stated_decimal_mark_settles_the_catch(effort, tacsat, mark, kg):
    found = effort(tacsat, logbooks=logbook(LE_KG_PLE="1,200"), decimal=mark)
    assert sum(fates(found).values()) == pytest.approx(kg)


def test_repeats_stray_dates_and_harbours_that_hold_nothing_are_warned_of(effort, tacsat):
    twice = effort(tacsat, logbooks=pd.concat([logbook(), logbook()]))
    assert "3 logbook records, with 50.0% of the catch, had the same trip" in twice.warnings
    by_species = pd.concat([logbook(), logbook(LE_KG_PLE=0, LE_KG_SOL=[100, 60, 40])])
    assert "same trip" not in effort(tacsat, logbooks=by_species).warnings
    swapped = pd.DataFrame({"lon": [54.11], "lat": [3.21], "range": [3]})
    found = effort(tacsat, logbooks=logbook(LE_CDAT="01/06/2015"), harbours=swapped)
    assert "3 logbook records had a catch date outside the trip" in found.warnings
    assert "lon and lat are not swapped" in found.warnings


def test_a_value_that_one_vessel_gives_is_not_shown(write):
    pings = write(*(p.replace("007", name) for name in "789" for p in PINGS), header=TACSAT)
    books = pd.concat([logbook(LE_EURO_PLE=500), logbook(VE_REF=8), logbook(VE_REF=9)])
    result = fisheries_jax.run("vms", pings=pings, logbooks=books, net_width_m=10)
    shown = shown_with_catch(result._detail.settings, result._detail.effort)
    assert shown.catch_kg.sum() == pytest.approx(600)
    assert shown.value_euro.isna().all()
