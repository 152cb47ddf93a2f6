"""The whole study: its tables, its files, and what they must not give away."""

import base64
import io
import json
import re
import zipfile

import jax
import numpy as np
import openpyxl
import pandas as pd
import pytest

import fisheries_jax
from benchmarks.swept_area_pandas import numpy_mortality
from fisheries_jax.swept_area.confidential import shown_pooled
from fisheries_jax.swept_area.maps import unwrapped
from fisheries_jax.toolkit.errors import InputError

NAMES = ["Zanzibar", "Quetzal", "Xanthippe"]
SECRET = (47.35, -61.65)


def tows(vessel, year, latitude, longitude, count, day):
    times = pd.date_range(f"{year}-06-{day}", periods=count, freq="h")
    place = {"latitude": latitude, "longitude": longitude}
    return pd.DataFrame({"vessel": vessel, "time": times, **place, "speed": 3.0})


@pytest.fixture(scope="module")
def pings():
    """2018 has cells of 30, 12 and 6 pings, the second with two vessels. 2019 has one other."""
    return pd.concat(
        [
            *(tows(name, 2018, 39.15, -73.1, 10, 1) for name in NAMES),
            *(tows(name, 2018, *SECRET, 6, 5) for name in NAMES[:2]),
            *(tows(name, 2018, 39.25, -73.1, 2, 9) for name in NAMES),
            tows("ZANZIBAR", 2019, 39.35, -73.1, 8, 1),
        ]
    )


@pytest.fixture(scope="module")
def worked(pings):
    """Each ping sweeps 0.3 nm², and each cell has 4.5."""
    widths = pd.DataFrame({"vessel": NAMES[:2], "net_width": 185.2})
    return fisheries_jax.run(
        "vms",
        pings=pings,
        net_widths=widths,
        reference_latitude=60,
        efficiency=[0.25, 1],
        move_ratio=[np.exp(-1), 0.9],
        fished_fraction=[0.2],
        density_ratio=[0.25, 0.5],
        fished_area_km2=14.4 * 1.852**2,
    )


@pytest.fixture(scope="module")
def saved(worked, tmp_path_factory):
    out = tmp_path_factory.mktemp("saved")
    fisheries_jax.save(worked, out)
    return out


@pytest.fixture(scope="module")
def example():
    return fisheries_jax.run("vms")


def test_both_gini_indices_worked_by_hand(worked):
    # The pairs of 30, 12, 6 differ by 48 in all, and the cell of 2019 adds another 48.
    years = worked.tables["years"]
    assert years.swept_area_nm2.tolist() == pytest.approx([14.4, 2.4])
    assert years.gini.tolist() == pytest.approx([48 / (3 * 48), 0])
    assert years.gini_all_cells.tolist() == pytest.approx([96 / (4 * 48), 3 / 4])


def test_f_worked_by_hand(worked):
    # At q = 1 the cells' q S / A are 2, 0.8 and 0.4, and the first is cut to 1.
    largest = [(30 * 1 + 12 * 0.8 + 6 * 0.4) / 48, 2.4 / 4.5]
    tables = worked.tables
    corner = tables["mortality"].query("efficiency == 1 and move_ratio < 0.5")
    assert corner.f.tolist() == pytest.approx(largest)
    assert corner.virtual_area_km2.tolist() == pytest.approx(np.array([14.4, 2.4]) * 1.852**2)
    assert tables["mean_mortality"].f.max() == pytest.approx(np.mean(largest))
    stock = np.outer(largest, [1 / 2, 1 / 3])
    np.testing.assert_allclose(tables["effective_f"].effective_f, stock.ravel())
    np.testing.assert_allclose(tables["mean_effective_f"].escapement, np.exp(-stock.mean(0)))
    ends = tables["percentiles"].query("year == 2018").effective_f.iloc[[0, -1]]
    least = (42 * -np.log(0.9) + 6 * 0.1) / 48 / 3
    assert ends.tolist() == pytest.approx([least, stock[0, 0]])


def test_pairs_that_agree_with_a_known_area(worked):
    pairs = worked.tables["fished_area"]
    assert pairs.move_ratio.tolist() == pytest.approx(np.exp([-1 / 4, -1, -1 / 24, -1 / 6]))
    assert pairs.f[0] == pytest.approx((30 * 0.25 + 12 * 0.2 + 6 * 0.1) / 48)
    assert pairs.within_grid[[0, 2]].tolist() == [True, False]


def test_spread_worked_by_hand(worked):
    tables = worked.tables
    assert tables["concentration"].share_of_swept_area.tolist() == pytest.approx(
        [5 / 8, 7 / 8, 1, 1]
    )
    assert tables["overlap"].shared_cells.tolist() == [3, 0, 0, 1]
    expected = [[2018, 2, 1, 12, 3.6], [2018, 3, 2, 36, 10.8], [2019, 1, 1, 8, 2.4]]
    np.testing.assert_allclose(tables["by_vessels"], expected)
    np.testing.assert_allclose(tables["hidden"], [[2018, 1, 12, 3.6, 0.25], [2019, 1, 8, 2.4, 1]])


def contents(path):
    """A file's text, with a workbook unpacked and a page's figures decoded."""
    content = path.read_bytes()
    if path.suffix == ".xlsx":
        book = zipfile.ZipFile(io.BytesIO(content))
        return b"".join(map(book.read, book.namelist())).decode()
    return re.sub(r'base64,([^"]+)', lambda m: base64.b64decode(m[1]).decode(), content.decode())


def test_no_output_names_a_vessel(worked, saved):
    assert "case or punctuation" in str(worked)
    assert "No net width" in str(worked)
    files = [path for path in saved.rglob("*") if path.is_file()]
    assert {"run.json", "report.html", "tables.xlsx", "cells.geojson"} <= {p.name for p in files}
    for text in [str(worked), *map(contents, files)]:
        assert not re.search("|".join(NAMES), text, re.IGNORECASE)


def test_thinly_shared_cells_are_hidden(worked, saved):
    assert "47.35,-61.65" in contents(saved / "cells.csv")
    for name in ("report.html", "tables.xlsx", "cells.geojson"):
        text = contents(saved / name)
        assert "hidden: 2 of 4, with 35.7% of the swept area" in text
        figureless = re.sub(r"(?s)<svg.*?</svg>", "", text)
        assert "39.25" in figureless
        assert not re.search(r"47\.35|61\.65|39\.35", figureless)
    assert openpyxl.load_workbook(saved / "tables.xlsx")["Cells"].max_row == 3 + 2
    first, _ = json.loads(contents(saved / "cells.geojson"))["features"]
    ring = [[-73.1, 39.15], [-73.05, 39.15], [-73.05, 39.2], [-73.1, 39.2], [-73.1, 39.15]]
    assert (first["geometry"]["coordinates"], first["properties"]["pings"]) == ([ring], 30)


def test_not_even_the_maps_frame_shows_a_hidden_cell(worked):
    figures = fisheries_jax.figures(worked, full=True)
    for name, drawn in {"effort_map": 2, "effort_map_2018": 2, "effort_map_2019": 0}.items():
        panels = figures[name].axes[:-1]
        assert sum(len(axes.collections[0].get_paths()) for axes in panels) == drawn
        assert all(axes.get_ylim()[1] < 39.4 and axes.get_xlim()[1] < -72 for axes in panels)


def test_a_map_across_180_stays_in_one_piece():
    assert unwrapped(np.array([179.9, -180, -179.9])).tolist() == [179.9, 180, 180.1]
    assert unwrapped(np.array([-0.1, 0.1])).tolist() == [-0.1, 0.1]


def test_a_users_pings_get_nothing_of_the_example(worked, saved, pings):
    assert "synthetic" not in (contents(saved / "report.html") + str(worked.tables)).lower()
    assert "they are the vms preset's: months, speed" in str(worked)
    with pytest.raises(InputError, match=r"model.net_widths, or model.net_width_m"):
        fisheries_jax.run("vms", pings=pings)
    with pytest.raises(InputError, match="keeps no copy of a DataFrame"):
        fisheries_jax.run(saved / "run.json")


def test_a_copy_of_the_example_stays_synthetic_and_lends_no_widths(command, pings):
    assert command("init", "vms", "copy").status == 0
    result = fisheries_jax.run("copy/study.yaml", title="Mine", max_gap_hours=4)
    assert result.headline[0].startswith("Mine (synthetic data)")
    with pytest.raises(InputError, match="still holds the synthetic fleet's widths"):
        fisheries_jax.run("copy/study.yaml", pings=pings)


def test_key_numbers(worked):
    numbers = worked.key_numbers
    assert [numbers["cells"], numbers["swept_area_nm2"]] == pytest.approx([2, 8.4])
    assert numbers["largest_f"] == pytest.approx((42 / 48 + 2.4 / 4.5) / 2)
    percentiles = worked.tables["mean_percentiles"].effective_f
    assert [numbers[f"stock_f_p{p:02}"] for p in (5, 50, 95)] == list(percentiles[[5, 50, 95]])


def test_the_preset_resembles_the_source(example):
    years, cells = example.tables["years"], example.tables["cells"]
    assert years.cells.tolist() == [160, 265, 283]
    np.testing.assert_allclose(years.swept_area_nm2, [402, 545, 941], rtol=0.03)
    assert years.gini_all_cells.between(0.83, 0.91).all()
    assert len(cells.groupby(["latitude", "longitude"])) == pytest.approx(392, rel=0.05)
    assert years.pings.sum() == pytest.approx(19_000, rel=0.01)
    f = numpy_mortality(cells, np.arange(2, 21) / 20, np.arange(2, 20) / 20)
    np.testing.assert_allclose(example.tables["mortality"].f, f.ravel(), rtol=1e-12)
    fished = [set(zip(c.latitude, c.longitude, strict=True)) for _, c in cells.groupby("year")]
    row = example.tables["overlap"].iloc[1]
    assert row.share_of_cells == len(fished[0] & fished[1]) / 160
    assert row.jaccard == len(fished[0] & fished[1]) / len(fished[0] | fished[1])


def test_new_pings_and_bounds_compile_nothing(example):
    changes = {"efficiency": "0.05 to 0.5 by 0.025", "fished_area_km2": 900}
    with jax.no_tracing(True):
        other = fisheries_jax.run("vms", seed=2, **changes)
    assert other.key_numbers["largest_f"] < example.key_numbers["largest_f"]


def test_the_error_of_float32(example):
    rough = fisheries_jax.run("vms", precision="float32").tables
    for name, table in example.tables.items():
        pd.testing.assert_frame_equal(rough[name], table, rtol=1e-6, atol=0, obj=name)
    assert not rough["mortality"].equals(example.tables["mortality"])


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_a_matching_move_ratio_that_rounds_to_one(example, precision):
    tables = fisheries_jax.run("vms", fished_area_km2=1e20, precision=precision).tables
    pairs = tables["fished_area"].merge(tables["years"])
    expected = pairs.efficiency * pairs.swept_area_nm2 * 1.852**2 / 1e20
    np.testing.assert_allclose(pairs.f, expected, rtol=1e-6)


def test_the_preset_is_seeded_and_called_synthetic_everywhere(example, tmp_path):
    for path in fisheries_jax.save(example, tmp_path, report="none"):
        assert "synthetic" in contents(path).lower(), path.name
    for figure in fisheries_jax.figures(example).values():
        assert figure.get_suptitle() == "Synthetic data"
    again = fisheries_jax.run(tmp_path / "run.json", title="Mine")
    assert again.tables["cells"].equals(example.tables["cells"])
    assert "synthetic" in again.headline[0]
    assert not fisheries_jax.run("vms", seed=1).tables["cells"].equals(example.tables["cells"])


def test_the_command_records_and_checks_each_file(command, pings, tmp_path):
    pings[:20].to_csv("a.csv", index=False)
    pings[20:].to_csv("b.csv", index=False)
    done = command("model=vms", "model.pings=*.csv", "model.net_width_m=50", "report=none", "out=o")
    assert (done.status, "56 towing pings of 56 rows" in done.out) == (0, True)
    inputs = json.loads((tmp_path / "o" / "run.json").read_text())["inputs"]
    assert list(inputs) == ["pings.1", "pings.2"]
    pings[21:].to_csv("b.csv", index=False)
    again = command("model=o/run.json", "out=p")
    assert (again.status, "b.csv has changed" in again.err) == (2, True)


def test_one_year_and_one_parameter_set_can_be_drawn(pings):
    single = dict.fromkeys(["efficiency", "move_ratio", "fished_fraction", "density_ratio"], 0.5)
    result = fisheries_jax.run("vms", pings=pings.tail(8), net_width_m=50, **single)
    assert "even the totals may be confidential" in str(result)
    assert json.loads(result._files["cells.geojson"])["features"] == []
    assert (
        fisheries_jax.figures(result)["effort_map"].texts[0].get_text() == "Every cell is hidden."
    )


def test_all_years_pooled_worked_by_hand(pings):
    # The cell of 30 pings is fished again in 2019, by a fourth vessel.
    again = pd.concat([pings, tows("Yttrium", 2019, 39.15, -73.1, 10, 1)])
    result = fisheries_jax.run("vms", pings=again, net_width_m=185.2, reference_latitude=60)
    pooled, cells = result.tables["pooled"], result.tables["pooled_cells"]
    assert cells[["pings", "vessels", "years"]].to_numpy().tolist() == [
        *([40, 4, 2], [6, 3, 1], [8, 1, 1], [12, 2, 1])
    ]
    means = 0.3 * np.array([[20, 3, 4, 6], [20, 6, 8, 12]])
    np.testing.assert_allclose(pooled.swept_area_nm2, means.sum(1))
    np.testing.assert_allclose(pooled.share_every_year, [20 / 33, 20 / 46])
    np.testing.assert_allclose(pooled.gini, [53 / (4 * 33), 46 / (4 * 46)])
    f = result.tables["pooled_mortality"].query("efficiency == 1 and move_ratio == 0.5").f
    expected = np.average(np.minimum(np.log(2), means / 4.5), axis=1, weights=means)
    np.testing.assert_allclose(f, expected)
    stock = result.tables["pooled_effective_f"].groupby("mean_over").effective_f.max()
    np.testing.assert_allclose(stock, pooled.largest_f * 0.2 / (0.2 + 0.8 * 0.1))
    assert result.tables["pooled_by_vessels"].pings.tolist() == [8, 12, 6, 40]
    # Less 2018, which is shown, the pooled cell would give that one vessel's 2019.
    assert shown_pooled(result._detail.effort).pings.tolist() == [6]
