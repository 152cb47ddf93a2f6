"""Whole studies of an open stock, with weights on years, and what research is worth."""

import jax
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.escapement.inputs import prepare
from fisheries_jax.escapement.study import prepare_sweep
from fisheries_jax.toolkit.runtime.devices import computing_on, local_devices
from fisheries_jax.toolkit.tables import Reader
from tests import compiling
from tests.escapement import plain, plain_open
from tests.escapement.test_study import CATCH, GRID, THRESHOLDS

OPENING = [0, 0.6], [0.15 * 18]
WEIGHTS = np.array([0.8**3, 2 * 0.8**2, 1])
AXES = ["catchability", "availability", "natural_mortality", "immigration", "growth"]


@pytest.fixture(scope="module")
def opened(octopus):
    data = pd.read_csv(octopus.with_name("survey.csv")).assign(year_weight=[1, 1, 2, np.nan])
    immigration = {"min": 0, "max": 0.6, "points": 2}
    return fisheries_jax.run(
        octopus, data=data, immigration=immigration, growth=0.15, year_discount=0.8
    )


def assert_is_largest(row, risk_at):
    below, above = risk_at(row.max_quota * np.array([1 - 1e-9, 1 + 1e-9]), row.basis)
    assert below <= row.p_star + 1e-15 < above, row


def open_risk(grid, opening):
    def risk_at(quotas, basis):
        risk = plain_open.sweep(CATCH, grid, opening, quotas, THRESHOLDS, basis)["risk"]
        return np.average(risk[:, 1:, 2], axis=0, weights=WEIGHTS)

    return risk_at


def with_known(row):
    survey, *points = *GRID, *OPENING
    if row.parameter == "survey_error":
        survey = survey[:, [round((row.value - 0.1) / 0.2)]]
    else:
        is_weekly = row.parameter in ("natural_mortality", "growth")
        points[AXES.index(row.parameter)] = [row.value * (18 if is_weekly else 1)]
    return (survey, *points[:3]), points[3:]


def test_the_largest_quota_if_a_parameter_were_known(octopus_result):
    research = octopus_result.tables["research"].query("stock_status == 0.5")
    assert len(research) == 2 * 4 * 3
    assert research.query("parameter == 'catchability'").value[:3].tolist() == pytest.approx(
        [0.2, 1.4 / 3, 0.6]
    )
    for row in research.itertuples():

        def risk_at(quotas, basis, row=row):
            risk = plain.sweep(CATCH, with_known(row)[0], quotas, THRESHOLDS, basis)["risk"]
            return risk[:, 1:, 2].mean(axis=0)

        assert_is_largest(row, risk_at)
    assert "Research on catchability could move" in str(octopus_result)
    assert "taken to be closed" in str(octopus_result)


def test_an_open_stocks_tables_match_a_plain_reference(opened):
    tables = opened.tables
    for basis, rows in tables["mean_risk"].query("measure != 'infeasible'").groupby("basis"):
        risk = plain_open.sweep(CATCH, GRID, OPENING, [0, 150, 400, 9000], THRESHOLDS, basis)[
            "risk"
        ]
        expected = np.average(risk[:, 1:], axis=0, weights=WEIGHTS)
        np.testing.assert_allclose(rows.probability, expected.ravel(), atol=1e-15)
    chosen = "stock_status == 0.5 and threshold == 0.5"
    for row in tables["advice"].query(f"{chosen} and measure == 'escapement'").itertuples():
        assert_is_largest(row, open_risk(GRID, OPENING))
    for row in tables["research"].query(chosen)[::2].itertuples():
        assert_is_largest(row, open_risk(*with_known(row)))
    for row in tables["open_stock"].query(chosen)[::4].itertuples():
        assert_is_largest(row, open_risk(GRID, ([row.immigration], [18 * row.growth])))


def test_the_seasons_stock_and_the_variance_shares(opened):
    _, stock, f, kind = plain_open.cells(310, GRID[0][2], *GRID[1:], *OPENING)
    rows = opened.tables["percentiles"].query("year == 2014 and variable == 'initial_biomass'")
    np.testing.assert_allclose(rows.value, np.quantile(stock, rows["quantile"]), rtol=1e-10)
    left = plain_open.escapement(f, *kind)
    shares = opened.tables["sensitivity"].query("year == 2014 and variable == 'escapement'")
    alone = left.mean(axis=(0, 1, 2, 4, 5)).var() / left.var()
    found = shares.set_index("parameter").first_order
    assert (found["immigration"], found["growth"]) == (pytest.approx(alone), 0)
    past_peak = (f > plain_open.peak(*kind)).sum()
    assert past_peak
    assert any("less fishing would have taken" in w and "2014" in w for w in opened.warnings)


def test_an_open_stocks_report(opened, tmp_path):
    fisheries_jax.save(opened, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("mortality in numbers alone", "2012 45.8%", "Season&#x27;s stock (kg)"):
        assert text in page
    assert fisheries_jax.run(tmp_path / "run.json").tables["advice"].equals(opened.tables["advice"])


def test_zero_immigration_and_growth_run_the_closed_stocks_programs(octopus, octopus_result):
    fisheries_jax.run(octopus)
    with jax.no_tracing():
        zero = fisheries_jax.run(octopus, immigration=0, growth={"min": 0, "max": 0})
    for name, table in octopus_result.tables.items():
        pd.testing.assert_frame_equal(zero.tables[name], table, check_exact=True)


def test_illex_with_the_other_availability_range_and_with_weights(preset):
    risk = preset("illex_2022").tables["risk"]
    risk = risk.query("catch == 47000 and measure == 'escapement' and threshold == 0.5")
    settings = load("illex_2022").overridden({"availability": {"min": 0.31}, "year_discount": 0.9})
    inputs = prepare(build(settings).settings, Reader(), ())
    means = [
        np.average(r.probability, weights=inputs.survey.weight) for _, r in risk.groupby("basis")
    ]
    np.testing.assert_allclose(means, [0.1722, 0.3427], atol=5e-5)
    inputs.survey.weight[:] = 1
    with compiling.as_shipped(), computing_on(local_devices("cpu"), "float64"):
        largest = [prepare_sweep(inputs, basis, "auto")().max_quota[2, 0] for basis in inputs.bases]
    assert np.floor(largest).tolist() == [50_447, 32_213]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"immigration": 50}, "model.immigration.value must be at least 0 and at most 1, not 50"),
        ({"immigration": {"max": 0.5}}, "model.immigration.min is needed"),
        ({"growth": 1.5}, "Growth is an instantaneous rate per week"),
        ({"growth": {"min": 0, "max": 0.1, "points": 700}}, "2,100 combinations"),
        ({"year_weight": [1, np.nan, 1, 1]}, "a year that is used needs a weight of 0 or more"),
        ({"year_weight": [0, 0, 0, 1]}, "every year that is used has a weight of 0"),
    ],
)
def test_refusals(octopus, settings, message):
    if "year_weight" in settings:
        settings = {"data": pd.read_csv(octopus.with_name("survey.csv")).assign(**settings)}
    with pytest.raises(fisheries_jax.InputError, match=message):
        fisheries_jax.run(octopus, **settings)
