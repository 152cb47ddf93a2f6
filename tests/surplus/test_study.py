from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import fisheries_jax
from fisheries_jax import InputError, datasets
from tests.surplus.plain import biomass, likelihood, synthetic

OUTSIDE = Path(__file__).parents[3] / "shared" / "outside"
SHRIMP = pd.read_csv(datasets.locate("builtin:shrimp/annual_series.csv"))


@pytest.fixture(scope="module")
def shrimp():
    return fisheries_jax.run("shrimp_schaefer")


def run(series, **changes):
    return fisheries_jax.run("shrimp_schaefer", series=series, **changes)


def fits(result):
    return result.tables["fits"].set_index("method")


@pytest.fixture
def outside(command):
    def fit(name, **columns):
        if not (OUTSIDE / name).exists():
            pytest.skip(f"{name} is not distributed with the project")
        mapped = [f"model.columns.{key}={value}" for key, value in columns.items()]
        series = f"model.series={OUTSIDE / name}"
        done = command("model=shrimp_schaefer", series, *mapped, "out=o", "report=none")
        assert done.status == 0, done.err
        return pd.read_csv("o/fits.csv", index_col="method"), " ".join(done.out.split())

    return fit


def test_shrimp(shrimp):
    table = fits(shrimp)
    levels = ["msy", "effort_msy", "effort_max_rent", "effort_open_access"]
    assert table.loc["given", levels].tolist() == pytest.approx(
        [6711.19, 6195.45, 5811.18, 11_622.36], abs=0.005
    )
    found = table.loc[["equilibrium", "difference", "dynamic"]]
    assert found.r.round(4).tolist() == [3.6067, 3.5732, 0.2865]
    assert found.k.tolist() == pytest.approx([10_268.5, 9827.5, 80_348], rel=6e-6)
    assert table.status.tolist() == ["given", "ok", "ok", "ok", "implausible"]
    for text in ("biased for a falling stock", "cannot supply the catch of 2003", "factor of 12.6"):
        assert text in str(shrimp)
    expected = {"equilibrium_msy": 9259, "difference_msy": 8779, "dynamic_msy": 5754}
    expected |= {"dynamic_r": 0.2865, "dynamic_k": 80_348, "b_over_bmsy": 0.54}
    assert shrimp.key_numbers == pytest.approx(expected, rel=1e-4, abs=0.005)


def test_new_data_and_bounds_compile_nothing(shrimp):
    changes = {"bounds": {"r": [0.05, 1], "k_over_catch": [2, 500]}, "initial_depletion": 0.9}
    with jax.no_tracing(True):
        other = run(SHRIMP[1:] * [1, 2, 2, 1, 1, 3], price=3, effort_cost=10, **changes)
    assert fits(other).msy["dynamic"] > 1.5 * fits(shrimp).msy["dynamic"]


def test_float32_changes_nothing(shrimp):
    rough = fisheries_jax.run("shrimp_schaefer", precision="float32")
    pd.testing.assert_frame_equal(fits(rough), fits(shrimp), check_exact=True)


def test_a_cost_per_day_is_not_applied_to_hours(shrimp):
    table = fits(shrimp)
    assert (table.max_rent.notna() == (table.effort_unit == "vessel days")).all()
    assert table.effort_unit["dynamic"] == "effort_thousand_hours"


def test_regression_interval_of_k_is_fieller_s(shrimp):
    rows, row = SHRIMP.dropna(subset="biomass_t"), fits(shrimp).loc["equilibrium"]
    for end in (row.k_low, row.k_high):
        line = stats.linregress(rows.biomass_t - end, rows.catch_t / rows.biomass_t)
        assert abs(line.intercept / line.intercept_stderr) == pytest.approx(stats.t.ppf(0.975, 21))


def test_dynamic_intervals_and_profile_equal_plain_ones(shrimp):
    rows, row = SHRIMP.dropna(subset="biomass_t"), fits(shrimp).loc["dynamic"]
    data = rows.catch_t.to_numpy(), [rows.cpue_kg_per_hour.to_numpy()]

    def deviance(along, grid):
        best = np.argmin([likelihood(*along(x), *data) for x in grid])
        found = optimize.minimize_scalar(
            lambda x: likelihood(*along(x), *data), grid[best - 1 :][:3]
        )
        return 2 * (found.fun - likelihood(row.r, row.k, *data))

    limit = 23 * np.log1p(stats.f.ppf(0.95, 1, 20) / 20)
    every_r, every_k = np.geomspace(0.05, 1, 1500), np.geomspace(2e4, 2e5, 1500)
    for r, k, msy in (row[[f"{n}_{end}" for n in ("r", "k", "msy")]] for end in ("low", "high")):
        found = [
            deviance(lambda x, r=r: (r, x), every_k),
            deviance(lambda x, k=k: (x, k), every_r),
            deviance(lambda x, msy=msy: (x, 4 * msy / x), every_r),
        ]
        assert found == pytest.approx([limit] * 3, rel=0.002)
    # At a high r the best K is within 0.1% of one that cannot supply the catches.
    high = shrimp.tables["profile"].query("r > 0.9").iloc[0]
    assert high.deviance == pytest.approx(deviance(lambda x: (high.r, x), every_k), rel=1e-3)


def test_recruitment_curves_equal_scipy_s(shrimp):
    rows = SHRIMP.dropna(subset="recruits_millions")
    curves = {
        "beverton_holt": lambda x, a, b: np.log(a * x / (1 + b * x)),
        "ricker": lambda x, a, b: np.log(a * x) - b * x,
    }
    for row in shrimp.tables["recruitment"].itertuples():
        data = rows.biomass_t, np.log(rows.recruits_millions)
        expected, covariance = optimize.curve_fit(curves[row.curve], *data, [0.3, 1e-4])
        assert [row.a, row.b] == pytest.approx(expected, rel=1e-5)
        reach = stats.t.ppf(0.975, 12) * np.sqrt(covariance[0, 0]) / row.a
        assert np.log(row.a_high / row.a) == pytest.approx(reach, rel=0.02)


def test_recruits_are_matched_by_their_lag(shrimp):
    later = SHRIMP.assign(recruits_millions=SHRIMP.recruits_millions.shift(2))
    found = run(later, recruit_lag=2).tables["recruitment"]
    pd.testing.assert_frame_equal(found, shrimp.tables["recruitment"])


def test_recruits_with_no_density_dependence_fail():
    found = run(SHRIMP.assign(recruits_millions=SHRIMP.biomass_t**1.2)).tables["recruitment"]
    assert found.status.tolist() == ["failed", "failed"]
    assert found[["a", "b"]].isna().all(axis=None)


@settings(max_examples=10)
@given(r=st.floats(0.1, 0.9), k=st.floats(1, 1e9), depletion=st.sampled_from([1, 0.6]))
def test_dynamic_fit_recovers_known_parameters(r, k, depletion):
    row = fits(run(synthetic(r, k, depletion=depletion), initial_depletion=depletion)).iloc[0]
    assert [row.r, row.k] == pytest.approx([r, k], rel=1e-6)


def test_effort_levels_and_rent_of_another_stock():
    stock = synthetic()
    stock["Effort (trap hauls)"] = stock.catch / stock.pop("index")
    row = fits(run(stock, price=3, effort_cost=6)).loc["dynamic"]
    assert row.effort_unit == "trap hauls"
    found = row[["catchability", "effort_msy", "effort_max_rent", "max_rent"]]
    assert found.tolist() == pytest.approx([0.002, 100, 80, 960])


def test_the_shrimp_s_values_do_not_carry_over():
    result = run(synthetic(noise=0.1))
    assert fits(result).index.tolist() == ["dynamic"]
    assert fits(result)[["effort_msy", "max_rent"]].isna().all(axis=None)
    assert "Sofala" not in str(result)
    assert result.warnings == []
    assert result.settings["currency"] is None


def test_a_biomass_in_another_unit_can_be_read_as_an_index():
    stock = synthetic().rename(columns={"catch": "catch_kg", "index": "biomass_t"})
    table = fits(run(stock, columns={"index": "biomass_t"}))
    assert table.r.to_dict() == pytest.approx({"dynamic": 0.4})


def test_kilograms_give_the_same_r(shrimp):
    heavy = SHRIMP.assign(catch_t=SHRIMP.catch_t * 1000, biomass_t=SHRIMP.biomass_t * 1000)
    found = fits(run(heavy.rename(columns={"catch_t": "catch_kg", "biomass_t": "biomass_kg"})))
    for name, scale in {"r": 1, "r_high": 1, "k": 1000, "msy": 1000}.items():
        np.testing.assert_allclose(found[name], scale * fits(shrimp)[name][1:], rtol=1e-6)


def test_a_biomass_is_converted_to_the_unit_of_the_catch(shrimp):
    mixed = SHRIMP.assign(biomass_t=SHRIMP.biomass_t * 1000)
    result = run(mixed.rename(columns={"biomass_t": "Biomass (kg)"}))
    np.testing.assert_allclose(fits(result).msy, fits(shrimp).msy[1:], rtol=1e-6)
    assert "'Biomass (kg)' was converted to t" in str(result)


def test_rows_are_matched_by_year_whatever_their_order():
    stock = synthetic()[["year", "catch"]]
    stock["biomass"] = biomass(0.4, 5000, stock.catch.to_numpy())
    stock.loc[[0, 7, 8, 24], "biomass"] = np.nan
    table = fits(run(stock.sample(frac=1, random_state=1)))
    assert table.loc[["difference", "dynamic"], "r"].tolist() == pytest.approx([0.4, 0.4])

    table = fits(run(stock.drop(index=12)))
    assert table.loc["difference", ["r", "years"]].tolist() == pytest.approx([0.4, 17])
    assert table.reason["dynamic"] == "it needs every year's catch, and there is none for 2002"


@pytest.mark.parametrize(
    ("columns", "changes", "method", "reason"),
    [
        ({"biomass": lambda d: d.catch**0.5}, {}, "equilibrium", "implies no carrying capacity"),
        ({"biomass": lambda d: d.catch * 3.7}, {}, "equilibrium", "implies no carrying capacity"),
        ({"effort": 10.1}, {}, "equilibrium", "the same in every year"),
        ({"index": 2.0}, {}, "dynamic", "K ran to its upper bound"),
        ({}, {"bounds": {"r": [0.01, 0.2]}}, "dynamic", "r ran to its upper bound, 0.2"),
        ({}, {"bounds": {"k_over_catch": [0.1, 0.2]}}, "dynamic", "can supply these catches"),
        (
            {"short": lambda d: d["index"][:3]},
            {"columns": {"index": ["index", "short"]}},
            "dynamic",
            "index short has 3 of the 5 years",
        ),
    ],
)
def test_a_failed_fit_gives_no_estimate(columns, changes, method, reason):
    result = run(synthetic(noise=0.05).assign(**columns), **changes)
    row = fits(result).loc[method]
    assert row.status == "failed"
    assert row[["r", "k", "msy", "effort_msy", "msy_low"]].isna().all()
    assert reason in row.reason
    assert row.reason in str(result)


def test_a_fit_that_cannot_rule_out_the_largest_k_fails():
    free = fits(run(synthetic(noise=0.1))).loc["dynamic"]
    bound = (free.k + free.k_high) / 2 / synthetic().catch.max()
    row = fits(run(synthetic(noise=0.1), bounds={"k_over_catch": [1, bound]})).loc["dynamic"]
    assert "fits about as well as any" in row.reason
    assert np.isnan(row.msy)


def test_an_interval_that_reaches_a_bound_is_open():
    free = fits(run(synthetic(noise=0.1))).loc["dynamic"]
    result = run(synthetic(noise=0.1), bounds={"r": [0.01, (free.r + free.r_high) / 2]})
    assert fits(result).loc["dynamic", ["status", "r_high"]].tolist() == ["ok", np.inf]
    assert "poorly determined" in str(result)


@pytest.mark.parametrize(
    ("series", "changes", "message"),
    [
        (synthetic()[:4], {}, "too few years to fit: 4 years with an index, and 5 are needed"),
        (SHRIMP, {"last_year": 1979}, "too few years to fit"),
        (synthetic()[["year", "catch"]], {}, "needs a biomass, index or effort column"),
        (synthetic().assign(year=2000), {}, "repeats row 1"),
        (synthetic().assign(index=0), {}, "must be above 0"),
        (synthetic().assign(catch=-1), {}, "cannot be negative"),
        (synthetic().assign(catch=0), {}, "no catch above 0"),
        (synthetic().assign(effort=0), {}, "a catch needs some effort"),
        (synthetic().replace({2014: 20_140}), {}, "over 500 years"),
        (synthetic(), {"columns": {"index": "catch"}}, "'catch' would be used twice"),
        (synthetic(), {"given_r": 0.5}, "still needs:\n  model.given_k: The K for given_r"),
        (synthetic(), {"bounds": {"r": [2, 1]}}, "lower bound first"),
        (SHRIMP.rename(columns={"catch_t": "catch (boxes)"}), {}, "in boxes and its biomass in t"),
    ],
)
def test_bad_input(series, changes, message):
    with pytest.raises(InputError, match=message):
        run(series, **changes)


def test_reports(shrimp, tmp_path):
    failed = run(synthetic().assign(index=2.0))
    for result, figures, text in ((shrimp, 8, "<td>80,300</td>"), (failed, 2, "No fit gives")):
        fisheries_jax.save(result, tmp_path)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert page.count("<figure>") == figures
        assert text in page


def test_hake(outside):
    row = outside("polacheck_hake.csv")[0].loc["dynamic"]
    assert [round(row.r, 5), round(row.k, 1)] == [0.37010, 2822.9]


def test_java_trawl(outside):
    row = outside("java_trawl.csv", catch="Y", effort="f")[0].loc["equilibrium"]
    assert [round(row.msy, 4), round(row.effort_msy, 2)] == [66.0208, 1241.21]


def test_swordfish_with_seven_indices(outside):
    name = "iccat_swordfish_south_atlantic.csv"
    headers = "BRA_LL2,SPA_LL1,SPA_LL2,JPN_LL1,JPN_LL2,URU_LL,SA_LL"
    table, text = outside(name, index=f"[{headers}]")
    row = table.loc["dynamic"]
    assert "with model.index_error=shared the fit gives r 0.644" in text
    assert "The indices conflict" in text
    data = pd.read_csv(OUTSIDE / name).to_numpy().T
    expected = optimize.minimize(
        lambda x: likelihood(*np.exp(x), data[1], data[2:]),
        np.log([0.4, 2e5]),
        method="Nelder-Mead",
    )
    assert [row.r, row.k] == pytest.approx(np.exp(expected.x), rel=1e-3)


def test_prawns_with_zero_catches(outside):
    table, text = outside("northern_prawn_fishery.csv", catch="king", effort="boatday")
    assert table.status.tolist() == ["failed", "failed"]
    assert table.years.tolist() == [23, 19]
    assert "The catch is 0 in 1970-1973" in text
    assert "implies no carrying capacity" in text
    # This likelihood has a peak, at an MSY six times the largest catch, but is all but level.
    table, _ = outside("northern_prawn_fishery.csv", catch="tiger", effort="boatday")
    assert table.status["dynamic"] == "failed"
