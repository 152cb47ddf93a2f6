"""However the same pings are ordered, split or saved, the cells are the same to the last digit."""

import csv
import gzip
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.tables import text_batches

MEXICO = Path(__file__).parents[3] / "shared" / "outside" / "mexico_vms_2019_sample.csv"


@pytest.fixture
def same(effort, untidy, request):
    """The reference is read whole and in memory, and the rest in small pieces through the disk."""
    expected = effort(untidy)
    request.getfixturevalue("small_blocks")

    def check(pings, **settings):
        found = effort(pings, **settings)
        assert found.cleaning == expected.cleaning
        pd.testing.assert_frame_equal(found.cells, expected.cells, check_exact=True)
        return found

    return check


def text(frame, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def inserted(frame, line, at=900):
    lines = text(frame).split("\n")
    return "\n".join([*lines[:at], line, *lines[at:]])


@pytest.mark.parametrize("seed", range(3))
def test_order_and_splitting_change_nothing(same, untidy, tmp_path, seed):
    rows = untidy.sample(frac=1, random_state=seed)
    cuts = [0, *sorted(np.random.default_rng(seed).integers(len(rows), size=2)), len(rows)]
    first, second, third = (rows[a:b] for a, b in pairwise(cuts))
    first.to_csv(tmp_path / "a.csv", index=False)
    second.iloc[:, ::-1].to_csv(tmp_path / "b.csv.gz", index=False, sep=";", decimal=",")
    pl.DataFrame(third.to_dict("list")).write_parquet(tmp_path / "c.parquet")
    same(sorted(tmp_path.iterdir(), reverse=True))
    same(tmp_path / "*.*")
    same(rows)


SAVED = {
    "utf-16": lambda f: text(f, sep="\t").encode("utf-16"),
    "utf-16, no mark, gzipped": lambda f: gzip.compress(text(f).encode("utf-16-be")),
    "windows": lambda f: text(f, lineterminator="\r\n").encode("cp1252") + b"\x1a",
    "mark, no last newline": lambda f: text(f).rstrip().encode("utf-8-sig"),
    "two encodings": lambda f: text(f).encode().replace("Á".encode(), b"\xc1", 100),
    "old mac": lambda f: text(f, lineterminator="\r"),
    "quoted": lambda f: text(f, quoting=csv.QUOTE_ALL, na_rep="NULL"),
    "spaces": lambda f: text(f, sep=";", na_rep="#N/A").replace(";", " ; "),
    "title": lambda f: "Positions, 2018\n\n" + text(f, na_rep="na"),
    "comment": lambda f: inserted(f, "# checked,,,,"),
    "blank rows": lambda f: inserted(f, "\n,,,,"),
    "blank last column": lambda f: text(f.assign(note="")),
    "cell of two lines": lambda f: text(f.assign(note="one\ntwo")),
    "row names": lambda f: text(f.set_axis(f.index + 1), index=True, index_label=False),
    "typographic minus": lambda f: text(f).replace(",-", ",−"),
    "0 to 360": lambda f: text(f.assign(longitude=(f.longitude + 360).round(3))),
    "day first": lambda f: text(f, date_format="%d/%m/%Y %H:%M"),
    "month first": lambda f: text(f.sort_values("time"), date_format="%m/%d/%y %I:%M:%S %p"),
    "offsets": lambda f: text(
        f.assign(time=f.time.dt.tz_localize("UTC").dt.tz_convert("America/St_Johns"))
    ),
    "date apart": lambda f: text(f.assign(date=f.time.dt.date, time=f.time.dt.time)),
}


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(same, untidy, tmp_path, way):
    content = SAVED[way](untidy)
    (tmp_path / "p").write_bytes(content.encode() if isinstance(content, str) else content)
    same(tmp_path / "p")


def test_typed_sources(same, untidy, tmp_path):
    untidy.to_excel(tmp_path / "p.xlsx", index=False)
    same(tmp_path / "p.xlsx")
    same(untidy.assign(time=untidy.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")))
    same(untidy.astype({"vessel": "category", "speed": "Float32"}).set_index("time"))
    pl.DataFrame(untidy.to_dict("list")).with_columns(
        pl.col("vessel").rank("dense"),
        pl.col("time").dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo"),
        pl.col("latitude", "speed").cast(pl.Float32),
        pl.col("longitude").cast(pl.String).cast(pl.Decimal(8, 3)),
    ).write_parquet(tmp_path / "[p].parquet")
    same(tmp_path / "[p].parquet")
    pl.DataFrame(untidy.to_dict("list")).with_columns(
        pl.col("vessel").cast(pl.Categorical),
        date=pl.col("time").dt.date(),
        time=pl.col("time").dt.time(),
    ).write_parquet(tmp_path / "apart.parquet")
    same(tmp_path / "apart.parquet")


def test_regular_blocks_go_to_the_engine(same, untidy, tmp_path, monkeypatch):
    monkeypatch.delattr(text_batches, "split_rows")
    (tmp_path / "p").write_text(text(untidy.assign(note="")), encoding="utf-8")
    same(tmp_path / "p")


@pytest.mark.parametrize(
    "line",
    [
        "A,2019-06-20 01:00:00,39,1,-73,3",
        "A,2019-06-20 01:00:00,39-73,3",
        '"A, B",2019-06-20 01:00:00,39-73,3',
    ],
)
@pytest.mark.usefixtures("small_blocks")
def test_a_shifted_row_is_refused_by_number(effort, untidy, tmp_path, line):
    (tmp_path / "p").write_text(inserted(untidy, line), encoding="utf-8")
    with pytest.raises(InputError, match=r"row 901: .* stray or lost separator"):
        effort(tmp_path / "p")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"vessel,time,latitude,longitude\n", "no rows below"),
        (b"who,time,latitude,longitude\n1,2,3,4", "model.columns.vessel=<header>"),
        (b"vessel,time,lat,lon,speed (Bft)\nA,2019-06-20 01:00,1,2,5", "model.speed_unit"),
        (b"vessel,time,lat,lon,speed\nA,2019-06-20,1,2,3\nA,2019-06-20,2,2,3", "no time of day"),
        (b"vessel,time,lat,lon\nA,2019-06-20 01:00,,2", "Every latitude is missing.*'lat'"),
        (b"vessel,time,lat,lon\nA,01:00,1,2", "row 2, column 'time': '01:00' .*columns.date"),
        (b"vessel,time,lat,lon" + b",x" * 2000, "over 2,000 columns"),
        (gzip.compress(b"vessel,time,lat,lon" + b"\n" * 11_000_000), "200 times its size"),
        (b"vessel,time,lat,lon" + b"\n" * 40_000 + b"," * 2_000_000 + b"\n", "line of over 1 MB"),
        (gzip.compress(b"vessel,time,lat,lon\n" * 99)[:-9], "damaged or unfinished gzip"),
        (b"vessel,time,lat,lon\n\0", "NUL bytes"),
        (b"PAR1 and no more", "damaged or unfinished Parquet"),
        (b"x" * 2_000_000, "line of over 1 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(effort, tmp_path, content, message):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(InputError, match=message):
        effort(tmp_path / "p")


def test_bad_paths(effort, write, tmp_path):
    files = [
        write("A,2019-06-20 01:00,1,2,3"),
        write("A,2019-06-20 02:00,1,2,3", header="vessel,time,lat,lon,depth", name="b.csv"),
    ]
    cases = {
        "is a folder": tmp_path,
        "no such file": tmp_path / "absent.csv",
        "no file matches": tmp_path / "*.parquet",
        "b.csv has none": files,
    }
    for message, pings in cases.items():
        with pytest.raises(InputError, match=message):
            effort(pings)


@pytest.mark.skipif(not MEXICO.exists(), reason="needs the Mexican sample")
def test_every_row_of_a_real_file_is_accounted_for(effort):
    with pytest.raises(InputError, match=r"model.day_first=true"):
        effort(MEXICO)
    with pytest.raises(InputError, match=r"10,000 rows: missing removed 969 .* month removed"):
        effort(MEXICO, day_first=True)
    counts = effort(MEXICO, day_first=True, months=1).cleaning
    placed = pd.read_csv(MEXICO).dropna()
    assert sum(counts.values()) == 10_000
    assert counts["missing"] == 969
    assert counts["duplicate"] == placed.duplicated(["vessel", "FechaRecepcionUnitrac"]).sum()
    towing = placed[placed.Velocidad.between(2.6, 3.3)]
    assert counts["kept"] == len(towing.drop_duplicates(["vessel", "FechaRecepcionUnitrac"]))


@pytest.mark.parametrize("placeholder", ["1899-12-31", "1970-01-01"])
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_time_of_day_that_r_gave_a_date(effort, untidy, tmp_path, placeholder, zone):
    day = untidy.time.dt.normalize()
    clock = pd.Timestamp(placeholder) + (untidy.time - day)
    apart = untidy.assign(date=day.dt.tz_localize(zone), time=clock.dt.tz_localize(zone))
    apart.to_csv(tmp_path / "apart.csv", index=False)
    for source in (apart, tmp_path / "apart.csv"):
        pd.testing.assert_frame_equal(effort(source).cells, effort(untidy).cells)


def test_a_later_file_settles_the_order(effort, write):
    files = [write("A,05/01/2019 10:00,1,2,3"), write("A,05/13/2019 10:00,1,2,3", name="b.csv")]
    assert effort(files).cleaning["kept"] == effort(files[::-1]).cleaning["kept"] == 2


def test_a_short_year_is_warned_of(effort, write):
    assert "last was taken as the year" in effort(write("A,19-06-20 10:00,1,2,3")).warnings
    assert "as the year" not in effort(write("A,19-06-2020 10:00,1,2,3")).warnings


def test_months_and_years_are_those_of_the_zone(effort, write):
    path = write(f"A,{datetime(2019, 12, 31, 20, tzinfo=UTC)},1,2,3", "A,2020-01-01 10:00,1,2,3")
    found = effort(path, months=1, time_zone="Pacific/Auckland")
    assert (list(found.cells.year), list(found.cells.pings)) == ([2020], [2])
    assert found.cells.swept_area_nm2[0] == pytest.approx(0.6)
    assert "Some times state a zone" in found.warnings


@pytest.mark.parametrize("layout", ["%y%m%d%H%M", "%y%m%d%H%M%S", "%Y%m%d%H", "%s"])
@pytest.mark.parametrize("start", ["2019-06-20", "2009-06-20", "2020-06-01", "2017-07-25 19:00"])
def test_times_of_ten_or_twelve_digits(effort, write, layout, start):
    times = pd.date_range(start, periods=30, freq="h")
    stamps = times.as_unit("s").astype("int64") if layout == "%s" else times.strftime(layout)
    found = effort(write(*(f"a,{int(stamp)},39.01,-73.01,3" for stamp in stamps)))
    assert found.cells[["year", "pings"]].to_numpy().tolist() == [[times.year[0], 30]]
    assert found.cells.swept_area_nm2[0] == pytest.approx(9)
    assert ("were read as year, month" in found.warnings) == layout.startswith("%y")


def test_seconds_whose_first_rows_look_like_dates_are_seconds(effort, write, small_blocks):
    seconds = [1501010000 + 3600 * hour for hour in range(20) for _ in range(40)]
    rows = (f"v{i % 40},{second},39.01,-73.01,3" for i, second in enumerate(seconds))
    found = effort(write(*rows))
    assert found.cells[["year", "pings"]].to_numpy().tolist() == [[2017, 800]]
    assert "were read as year, month" not in found.warnings
