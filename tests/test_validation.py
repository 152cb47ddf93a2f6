import pandas as pd
import pytest

import fisheries_jax
from benchmarks.validation import page
from benchmarks.validation.comparisons import COMPARISONS, PUBLISHED, pairs
from benchmarks.validation.shrimp_regression import regression


@pytest.mark.parametrize("comparison", COMPARISONS, ids=lambda comparison: comparison.file)
def test_a_published_table_is_reproduced(preset, comparison):
    found = pairs(comparison, preset)
    for check in comparison.checks:
        cells = found[found.quantity == check.quantity]
        missed = cells[~(cells.difference <= check.tolerance)]
        assert len(cells) > 0
        assert missed.empty, f"Beyond {check.tolerance}:\n{missed}"


def test_every_published_table_is_compared():
    files = [path.relative_to(PUBLISHED).as_posix() for path in PUBLISHED.rglob("*.csv")]
    assert sorted(files) == sorted(comparison.file for comparison in COMPARISONS)


def test_the_page_is_up_to_date(preset):
    written = page.PAGE.read_text(encoding="utf-8")
    assert written == page.render(preset), "Run python -m benchmarks.validation."


@pytest.mark.parametrize(("name", "cells"), [("virtual_area", 90), ("effective_f", 120)])
def test_the_vessel_position_tables_are_whole(name, cells):
    assert len(pd.read_csv(PUBLISHED / "vms" / f"{name}.csv")) == cells


def test_the_shrimp_studys_r_and_k_are_a_regression_rounded():
    found = regression()
    assert (round(found["square"], 8), round(found["r"], 6)) == (0.00015952, 2.317066)
    expected = {"intercept": 1124.7, "k": 14_525.6, "msy": 8414.2}
    expected |= {"rounded_k": 11_585.5, "rounded_msy": 6711.2}
    assert {name: round(found[name], 1) for name in expected} == expected


def test_the_swordfishs_f_max_asks_for_a_quarter_of_the_landings(preset):
    present = preset("swordfish").tables["present"].set_index("capture_age").loc[2]
    rates = {"f": float(present.f), "f_max": float(present.f_max)}
    targets = fisheries_jax.run("swordfish_closure", **rates).tables["targets"]
    assert targets.target.tolist() == pytest.approx([25.35] * 4, abs=0.01)
