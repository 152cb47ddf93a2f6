"""A stock other than Illex, from settings to tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fisheries_jax
from fisheries_jax.escapement.observed import variance_shares
from tests.escapement import plain

CATCH = [120.5, 0, 310]
DEVIATES = stats.norm.ppf(np.linspace(0.1, 0.9, 5))
GRID = (
    np.array([[80], [41], [95.5]]) * (1 + np.array([[0.3], [0], [0.25]]) * DEVIATES),
    np.linspace(0.2, 0.6, 4),
    np.linspace(0.5, 0.9, 3),
    np.linspace(0.02, 0.06, 3) * 18,
)
THRESHOLDS = ([0.35, 0.4, 0.5, 0.6, 0.75], [0.33, 0.5, 0.666, 1, 1.5], 1)
LEVELS = np.arange(101) / 100


def test_columns(octopus_result):
    assert {name: " ".join(table) for name, table in octopus_result.tables.items()} == {
        "risk": "basis year catch_type catch measure threshold probability",
        "percentiles": "basis year catch_type catch variable quantile value",
        "mean_risk": "basis quota measure threshold probability median",
        "advice": "basis measure threshold stock_status p_star max_quota beyond_quotas",
        "abc_ofl": "stock_status p_star ofl_cv abc_over_ofl",
        "sensitivity": "year variable parameter first_order total",
        "ratios": "year variable quantile value",
        "research": "basis threshold stock_status p_star parameter level value max_quota",
    }


@pytest.mark.parametrize("basis", ["final_biomass", "initial_biomass"])
def test_tables_match_a_plain_reference(octopus_result, basis):
    expected = plain.sweep(CATCH, GRID, [0, 150, 400, 9000], THRESHOLDS, basis, LEVELS)
    risk, percentiles, mean = (
        octopus_result.tables[name].query("basis == @basis", local_dict={"basis": basis})
        for name in ("risk", "percentiles", "mean_risk")
    )
    assert list(risk.year.unique()) == [2011, 2012, 2014]
    shares = np.dstack([expected["risk"], expected["infeasible"]])
    np.testing.assert_allclose(risk.probability, shares.ravel())
    np.testing.assert_allclose(mean.probability, shares[:, 1:].mean(axis=0).ravel())
    np.testing.assert_allclose(mean["median"], np.median(shares[:, 1:], axis=0).ravel())
    for variable in ("f", "f_over_m", "escapement"):
        found = percentiles[percentiles.variable == variable].value
        np.testing.assert_allclose(found, expected[variable].ravel(), rtol=1e-10)


def test_biomass_ratios_and_variance_shares(octopus):
    data = pd.read_csv(octopus.parent / "survey.csv").assign(spring_index=[12, np.nan, 5, 9])
    tables = fisheries_jax.run(octopus, data=data).tables
    final, initial, m = plain.cells(310, GRID[0][2], *GRID[1:])
    spring = 12 / np.outer(GRID[1], GRID[2])[..., None, None]
    rows = pd.concat([tables["ratios"], tables["percentiles"].query("basis == 'final_biomass'")])
    for variable, values in {
        "initial_biomass": initial,
        "catch_over_final_biomass": 310 / final,
        "initial_over_spring_biomass": initial / spring,
    }.items():
        found = rows[(rows.year == 2014) & (rows.variable == variable)].value
        np.testing.assert_allclose(found, np.quantile(values, LEVELS), rtol=1e-10)
    assert rows.query("year == 2011 and variable.str.contains('spring')").value.isna().all()

    names = ["catchability", "availability", "natural_mortality", "survey_error"]
    shares = tables["sensitivity"].set_index(["year", "variable", "parameter"]).sort_index()
    outputs = {"escapement": final * np.exp(m) / initial, "log_initial_biomass": np.log(initial)}
    for variable, values in outputs.items():
        cells = pd.Series(
            values.ravel(), pd.MultiIndex.from_product(map(range, m.shape), names=names)
        )
        for name in names:
            alone = cells.groupby(name).mean().var(ddof=0) / values.var()
            rest = cells.groupby([n for n in names if n != name]).mean().var(ddof=0) / values.var()
            np.testing.assert_allclose(shares.loc[2014, variable, name], [alone, 1 - rest], 1e-8)
    assert shares.loc[2012, "escapement"].isna().all(axis=None)


@pytest.mark.usefixtures("x64")
def test_variance_shares_of_a_pure_interaction():
    values = np.outer([-1.0, 1], [-1.0, 0, 1])[..., None]
    np.testing.assert_allclose(variance_shares(values), [[0, 1], [0, 1], [0, 0]], atol=1e-15)


def test_risk_policy_and_quotas_beyond_those_evaluated(octopus):
    result = fisheries_jax.run(octopus, stock_status=[0, 1.25, 4], quotas=[100, 150, 200, 250])
    advice = result.tables["advice"]
    assert list(advice.p_star.unique()) == [0, 0.47, 0.49]
    assert list(advice.beyond_quotas) == list(~advice.max_quota.between(100, 250))
    assert 0 < advice.beyond_quotas.mean() < 1
    assert (result.tables["abc_ofl"].query("p_star == 0").abc_over_ofl == 0).all()
    assert "beyond the quotas evaluated (100 to 250 kg)" in str(result)


def test_cells_with_a_high_f_are_kept_and_counted(octopus, octopus_result):
    result = fisheries_jax.run(octopus, f_warning=0.7)
    count = 0
    for catch, points in zip(CATCH, GRID[0], strict=True):
        final, _, m = plain.cells(catch, points, *GRID[1:])
        count += (plain.solve("final_biomass", catch, final, m) >= 0.7).sum()
    assert f"F reaches 0.7 in {count} cells" in str(result)
    pd.testing.assert_frame_equal(result.tables["risk"], octopus_result.tables["risk"])


def test_legacy_files_are_on_the_final_basis_whichever_is_asked_for(octopus):
    initial = fisheries_jax.run(octopus, legacy=True, basis="initial_biomass")
    assert set(initial.tables["risk"].basis) == {"initial_biomass"}
    assert initial._files == fisheries_jax.run(octopus, legacy=True, basis="final_biomass")._files
    assert "legacy/RiskAnalysis_stats_2011-2014.csv" in initial._files


def test_the_presets_stock_stays_out_of_another(octopus_result):
    text = str(octopus_result)
    assert "squid" not in text
    assert "placeholder" not in text
    assert octopus_result.settings["reference_f"] == []
    assert octopus_result.warnings[0].endswith("the illex preset's: risk_policy.")
    assert "no survey index: 2013" in text


def test_one_parameter_set_is_not_shown_as_a_spread(octopus):
    exact = {name: {"points": 1} for name in ("catchability", "availability", "natural_mortality")}
    result = fisheries_jax.run(octopus, survey_error={"distribution": "none"}, **exact)
    assert "carries no uncertainty" in str(result)
    bands = fisheries_jax.figures(result)["bands"]
    assert not any(axes.collections for axes in bands.axes)
