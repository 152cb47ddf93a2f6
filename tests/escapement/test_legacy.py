"""The R program's files, and the presets' advice. tests/test_validation.py has the tables."""

import io

import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import datasets
from tests.compiling import as_shipped


@pytest.fixture(scope="module")
def illex():
    """From the R program's three files, unchanged."""
    folder = datasets.locate("builtin:illex")
    # As the preset is, whose programs it shares and whose last digits it must give.
    with as_shipped():
        return fisheries_jax.run(
            "illex",
            data=folder / "catch_survey_data.csv",
            quotas=folder / "AlternativeQuotas.csv",
            parameters=folder / "inputtests.csv",
            legacy=True,
        )


@pytest.fixture(scope="module")
def report(preset):
    return preset("illex_2022").tables


def compare(published, ours, column, **tolerance):
    """Every published row must be found, once."""
    keys = [name for name in published if name != column]
    both = published.merge(ours, "left", keys, suffixes=("", "_ours"), validate="1:1")
    np.testing.assert_allclose(both[f"{column}_ours"], both[column], **({"rtol": 0} | tolerance))


def legacy(result, name):
    text = result._files[f"legacy/{name}_1997-2022.csv"]
    return text.splitlines(), pd.read_csv(io.StringIO(text), index_col=0)


def test_manual_statistics(illex, published):
    lines, table = legacy(illex, "RiskAnalysis_stats")
    compare(pd.read_csv(published / "illex/manual2023_stats_rows.csv"), table, "x", rtol=1e-4)
    assert lines[0] == '"","x","year","vname","catchlevel","catchtype","percentile"'
    assert lines[2].endswith(',1997,"B.0.catch",14358,"Obs",0.01')
    assert (len(table), *table.index[[0, 100, 101, -1]]) == (
        189072,
        "0%",
        "100%",
        "0%1",
        "100%1871",
    )
    blocks = ["B.0.catch", "F.e", "FMratio", "Escapement.1"]
    assert (
        list(table.vname[: 78 * 101 : 101])
        == blocks + ["Escapement.alt"] * 37 + ["FMratio.alt"] * 37
    )


def test_manual_probabilities(illex, published):
    lines, table = legacy(illex, "Escapement_FMratio_probabilities")
    compare(pd.read_csv(published / "illex/manual2023_probability_rows.csv"), table, "h", atol=1e-4)
    assert lines[0] == '"","h","year","catchlevel","catchtype","vname","percentile"'
    assert lines[1] == '"1",0,1997,14358,"Obs","Escapement.1",0.35'
    assert list(table.index) == list(range(1, 13681))


def test_the_preset_equals_the_r_programs_files(illex, preset):
    plain = preset("illex")
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(table, illex.tables[name], check_exact=True)
    assert str(plain) == str(illex)


def test_the_summary_shows_both_bases_and_the_caveats(illex):
    row = next(line for line in illex.headline if line.split()[:2] == ["0.5", "0.2"])
    final, initial = (int(word.replace(",", "")) for word in row.split()[2::2])
    assert (round(final, -3), round(initial, -3)) == (46000, 30000)
    for text in ("different advice", "placeholder", "no survey index: 2017, 2020", "250,000"):
        assert text in str(illex)
    assert "F reaches" not in str(illex)


def test_both_bases_have_the_same_rows_for_the_observed_catch(report):
    rows = report["percentiles"].query("catch_type == 'observed'")
    final, initial = (part.value for _, part in rows.groupby("basis"))
    np.testing.assert_allclose(final, initial, rtol=1e-10)


@pytest.mark.parametrize(
    ("basis", "risks", "infeasible", "quotas"),
    [
        ("final_biomass", [0.0530, 0.1963, 0.2739], 0, [47575, 40007]),
        ("initial_biomass", [0.1234, 0.3706, 0.4790], 0.0932, [30767, 27484]),
    ],
)
def test_independently_computed_values(report, basis, risks, infeasible, quotas):
    mean = report["mean_risk"].query("basis == @basis and quota in (24000, 47000, 60000)")
    found = mean.query("measure == 'escapement' and threshold == 0.5").probability
    np.testing.assert_allclose(found, risks, atol=5e-5)
    found = mean.query("measure == 'infeasible'").probability.iloc[-1]
    assert found == pytest.approx(infeasible, abs=5e-5)
    advice = report["advice"].query("basis == @basis and p_star == 0.2")
    advice = advice.set_index(["measure", "threshold"]).max_quota
    np.testing.assert_allclose(advice[[("escapement", 0.5), ("f_over_m", 0.666)]], quotas, atol=1)


def test_abc_over_ofl(report):
    ratio = report["abc_ofl"].query("stock_status == 1 and ofl_cv == 1").abc_over_ofl.item()
    assert ratio == pytest.approx(0.900667, abs=5e-7)
