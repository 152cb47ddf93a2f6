from pathlib import Path

import pytest

import fisheries_jax

STUDY = Path(__file__).parents[2] / "cases" / "zero_width.yaml"


def test_a_status_that_rests_on_exact_inputs_has_no_interval():
    result = fisheries_jax.run(STUDY)
    row = result.tables["scenarios"].iloc[0]
    assert row.status_median == pytest.approx(0.5223, abs=5e-5)
    assert row.initial_low < row.initial_high
    for name in ("scenarios", "projection"):
        assert result.tables[name][["status_low", "status_high"]].isna().all(axis=None)
    assert "0.52 to" not in str(result) and "model.max_growth_range" in str(result)
    legends = {
        name: [text.get_text() for legend in figure.legends for text in legend.texts]
        for name, figure in fisheries_jax.figures(result).items()
    }
    assert any("95%" in text for text in legends["abundance"])
    assert not any("%" in text for text in legends["status"])
    assert legends["recovery"]
    assert "max_growth_range" not in str(fisheries_jax.run(STUDY, max_growth_range=[1.02, 1.06]))


def test_rows_of_totals_do_not_double_the_effort():
    result = fisheries_jax.run(STUDY, effort=STUDY.with_name("effort_with_totals.csv"))
    assert result.tables["scenarios"].status_median[0] == pytest.approx(0.5223, abs=5e-5)
    assert "'target' is 'Total'" in " ".join(result.warnings)
