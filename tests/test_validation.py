import pandas as pd
import pytest

from benchmarks.validation import page
from benchmarks.validation.comparisons import COMPARISONS, PUBLISHED, pairs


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
