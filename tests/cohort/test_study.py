import re
from itertools import product
from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fisheries_jax
from fisheries_jax import InputError, datasets
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.cohort.inputs import prepare
from fisheries_jax.toolkit.dates import Calendar
from fisheries_jax.toolkit.tables import Reader
from tests.cohort.plain import MONEY, SHRIMP, season

KEYS = ["vessels", "vessel_days", "opens", "closes"]
CALENDAR = Calendar()


@pytest.fixture(scope="module")
def shrimp():
    return fisheries_jax.run("shrimp")


@pytest.fixture(scope="module")
def numbers(shrimp):
    return shrimp.tables["summary"].set_index("name").value


def scenario(**changes):
    row = {"vessels": 50, "vessel_days": 5000, "opens": "03-01", "closes": "09-30"}
    return pd.DataFrame([row | changes])


def plain_fleet(row):
    return row.vessels, row.vessel_days, CALENDAR.day(row.opens), CALENDAR.day(row.closes)


def test_scenarios_keep_the_order_of_their_file(shrimp, published):
    expected = pd.read_csv(published / "shrimp" / "scenarios.csv")
    found = shrimp.tables["scenarios"].query("fishing == 'fixed_f'")
    assert found[KEYS].to_numpy().tolist() == expected[KEYS].to_numpy().tolist()


def test_effort_driven_values(shrimp, numbers):
    assert numbers.catchability == pytest.approx(7.389417e-5, abs=5e-12)
    found = shrimp.tables["scenarios"].query("fishing == 'effort'").iloc[[0, 4]]
    assert found.catch_t.round(2).tolist() == [9110.63, 5901.59]
    assert (found.profit_usd / 1e6).round(2).tolist() == [23.47, 34.19]
    assert numbers[["peak_biomass_day", "asymptote_day"]].round(2).tolist() == [202.34, 198.18]


def test_best_and_break_even_fleets(shrimp, numbers):
    optimum = shrimp.tables["optimum"].query("fishing == 'effort'").set_index("vessels")
    assert optimum.profit_usd.idxmax() == 92
    assert optimum.loc[92, ["opens", "closes"]].tolist() == ["05-01", "12-31"]
    assert "92 vessels, 1 May to 31 December" in str(shrimp)
    assert "41.99 million USD" in str(shrimp)
    expected = {"vessels": 92, "opening_day": 121, "closing_day": 365, "catch_t": 8829}
    expected |= {"profit": 41.99e6, "escapement": 0.29, "loss_probability": 0.18}
    assert shrimp.key_numbers == pytest.approx(expected, rel=2e-4, abs=0.005)
    largest = int(numbers.break_even_vessels_effort)
    assert optimum.profit_usd[largest] >= 0 > optimum.profit_usd[largest + 1]
    ever = sum(numbers.present_value_usd * np.exp(-0.085 * year) for year in range(500))
    assert numbers.present_value_all_years_usd == pytest.approx(ever)


@pytest.mark.parametrize("name", ["surface", "surface_best_fleet"])
def test_surfaces_are_labelled_rightly(shrimp, numbers, name):
    for row in shrimp.tables[name].sample(20, random_state=0).itertuples():
        opens, closes = CALENDAR.day(row.opens), CALENDAR.day(row.closes)
        fleet = row.vessels, 0.735 * row.vessels * (closes - opens + 1), opens, closes
        assert row.profit_usd == pytest.approx(
            season(SHRIMP, *fleet, numbers.catchability, MONEY)[1]
        )


def test_elasticities_equal_finite_differences(shrimp, numbers):
    def profit(v, recalibrate):
        stock, money = (*v[:6], 0), (*v[7:], 0)

        def excess(q):
            return season(stock, 113, 19_315, 74, 350, q, money)[0] - 8637

        q = optimize.brentq(excess, 1e-5, 1e-4, xtol=1e-18) if recalibrate else v[6]
        return np.log(season(stock, 92, 92 * 0.735 * 245, 121, 365, q, money)[1])

    table = shrimp.tables["elasticities"]
    values = np.array([*SHRIMP[:6], numbers.catchability, *MONEY[:3]])
    for again, found in enumerate([table.elasticity, table.elasticity_recalibrated.fillna(0)]):
        steps = 1e-6 * np.diag(values)
        expected = [(profit(values + h, again) - profit(values - h, again)) / 2e-6 for h in steps]
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_uncertainty_equals_an_enumeration_of_states(shrimp, numbers):
    points = stats.lognorm(np.sqrt(np.log(1.04))).ppf((np.arange(9) + 0.5) / 9)
    growth = pd.read_csv(datasets.locate("builtin:shrimp/growth_parameters.csv")).to_numpy()
    for row in shrimp.tables["uncertainty"].iloc[[49, -1]].itertuples():
        fleet, profits = plain_fleet(row), []
        for curve, m in product(growth, points):
            catch = season((SHRIMP[0], 2.16 * m, *curve, 0), *fleet, numbers.catchability, MONEY)[0]
            cost = MONEY[1] * row.vessels + MONEY[2] * row.vessel_days
            profits += [1e4 * catch * r * price - cost for r, price in product(points, points)]
        assert row.mean_profit_usd == pytest.approx(np.mean(profits))
        assert row.profit_p05_usd == pytest.approx(np.quantile(profits, 0.05))
        assert row.loss_probability == pytest.approx(np.mean(np.less(profits, 0)))

    choices = shrimp.tables["choices"]
    assert (choices.profit_usd[1:] > choices.central_choice_usd[1:]).all()
    row = choices.query("parameter == 'growth_row' and value == 4").iloc[0]
    stock = (*SHRIMP[:2], *growth[3], 0)
    expected = season(stock, *plain_fleet(row), numbers.catchability, MONEY)[1]
    assert row.profit_usd == pytest.approx(expected)


def test_new_values_compile_nothing(shrimp):
    growth = pd.read_csv(datasets.locate("builtin:shrimp/growth_parameters.csv")) * [1.1, 1, 1, 1]
    scenarios = pd.concat([scenario(vessels=50 + more) for more in range(9)])
    changes = {"start": "01-02", "recruits": 3e9, "natural_mortality": 2, "price_per_kg": 7}
    changes |= {"fleets": "2 to 800 by 2", "fixed_f": 1, "reference": {"catch_t": 7000}}
    with jax.no_tracing(True):
        other = fisheries_jax.run("shrimp", growth=growth, scenarios=scenarios, **changes)
    assert other.key_numbers["profit"] != shrimp.key_numbers["profit"]


def test_the_error_of_float32(shrimp):
    rough = fisheries_jax.run("shrimp", precision="float32")
    assert rough.headline == shrimp.headline
    for name, column in [
        ("optimum", "profit_usd"),
        ("surface", "profit_usd"),
        ("uncertainty", "mean_profit_usd"),
        ("choices", "profit_usd"),
    ]:
        assert 0 < abs(rough.tables[name][column] - shrimp.tables[name][column]).max() < 200
    for name in ("optimum", "uncertainty"):
        found, exact = (result.tables[name][["opens", "closes"]] for result in (rough, shrimp))
        assert abs(found.map(CALENDAR.day) - exact.map(CALENDAR.day)).max(axis=None) <= 1
    pd.testing.assert_frame_equal(rough.tables["scenarios"], shrimp.tables["scenarios"])
    huge = {"recruits": 1e18, "price_per_kg": 1e18, "catchability": 1e-4}
    growth = pd.DataFrame([[900, 2, 1, 3]], columns=["l_inf", "k", "a", "b"])
    with pytest.raises(InputError, match="too large to compute in float32"):
        fisheries_jax.run("shrimp", precision="float32", growth=growth, **huge)


def test_report(shrimp, tmp_path):
    fisheries_jax.save(shrimp, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<figure>") == 7
    assert "<td>34.19</td>" in page
    assert "<td>69.35</td>" in page


def test_another_fishery_that_crosses_new_year_and_never_pays(command):
    growth = "L_inf,K,a,b\n" + "200,1.5,0.00003,3\n" * 4
    Path("growth.csv").write_text(growth)
    rows = "".join(f"{n},900,15 November,2024-02-10\n" for n in range(20, 29))
    Path("seasons.csv").write_text(f"vessels,vessel_days,opens,closes\n{rows}")
    settings = ["growth=growth.csv", "scenarios=seasons.csv", "start=10-01", "recruits=1e6"]
    settings += ["recruit_length_mm=30", "catchability=0.0005", "currency=EUR"]
    done = command("model=shrimp", "out=o", "report=none", *(f"model.{s}" for s in settings))
    assert done.status == 0, done.err
    found = pd.read_csv("o/scenarios.csv")
    expected = season((1e6, 2.16, 200, 1.5, 3e-5, 3, 30), 20, 900, 46, 133, 5e-4, MONEY)
    assert found.loc[0, ["opens", "closes"]].tolist() == ["11-15", "02-10"]
    assert found.loc[0, ["catch_t", "profit_usd"]].tolist() == pytest.approx(expected[:2])
    assert set(found.fishing) == {"effort"}
    assert pd.read_csv("o/elasticities.csv").elasticity.isna().all()
    text = " ".join(done.out.split())
    assert "No fleet searched makes a profit" in text
    assert "years of its dates are ignored" in text
    assert re.search("they are the shrimp preset's: natural_mortality, price_per_kg", text)
    assert "Sofala" not in text
    assert "Widen model.fleets" not in text
    assert "USD" not in text
    assert "the columns that end in _usd hold EUR" in text


def test_growth_rows_with_misleading_means_and_a_half_borrowed_reference():
    rows = [[42, 2.5, 0.0002, 3.3], [42, 2.5, 0.03, 1.9]] * 2
    growth = pd.DataFrame(rows, columns=["l_inf", "k", "a", "b"])
    text = str(fisheries_jax.run("shrimp", growth=growth, reference={"catch_t": 5000}))
    assert "when an animal is 31.5 mm and 119 g" in text
    assert "119 g at the stock's peak, but the rows' own weights average 19.4 g" in text
    assert "discount_rate, reference.vessels, reference.vessel_days, reference.opens, " in text
    assert "Scenarios" not in text
    assert "fixed_f" not in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scenarios": scenario(opens="02-30")}, "row 1, column 'opens'.*is not a date"),
        ({"scenarios": scenario(opens="15-03")}, "is not a date. Write month-day"),
        ({"scenarios": scenario(opens="02-29")}, "no leap day"),
        ({"scenarios": scenario(opens="11-01")}, "outside the cohort's life.*model.start"),
        ({"scenarios": scenario(), "days": 200}, "'closes'.*outside the cohort's life, 1 Jan"),
        ({"scenarios": scenario(vessel_days=10_701)}, "more than the 10,700 vessel days"),
        ({"scenarios": scenario(vessels=0)}, "'vessels'.*must be from 1"),
        ({"scenarios": pd.concat([scenario(), scenario()])}, "repeats row 1"),
        ({"reference": {"catch_t": 10_300}}, "no catchability reaches it.*at most 10,230 t"),
        ({"reference": {"vessels": 10}}, "reference.vessel_days=19315.*more than the 2,770"),
        ({"reference": {"opens": None}}, "model.reference.opens, or model.catchability: Its"),
        ({"start": "13-01"}, "model.start=13-01: is not a date"),
        ({"recruit_length_mm": 37}, "row 5.*must exceed the recruits' length"),
        ({"discount_rate": 8.5}, "discount_rate must be .* It is a fraction"),
        ({"fleets": [1.5]}, "whole numbers"),
        ({"fleets": "1 to 3000 by 1"}, "3,000, above the limit of 2,000"),
        ({"uncertainty": {"price": {"points": 1000}}}, "above the limit of 100,000"),
    ],
)
def test_bad_input(settings, message):
    with pytest.raises(InputError, match=message):
        fisheries_jax.run("shrimp", **settings)


@pytest.mark.parametrize("header", ["l_inf_cm", "Linf (cm, mantle)"])
def test_growth_in_centimetres_is_converted(header):
    growth = pd.DataFrame({header: [26], "k": 1.6, "a": 0.5, "b": 3})
    settings = build(
        load("shrimp").overridden({"growth": growth, "recruit_length_mm": 40})
    ).settings
    np.testing.assert_allclose(prepare(settings, Reader()).growth, [[260, 1.6, 0.0005, 3]])
    with pytest.raises(InputError, match="must be in mm or cm"):
        fisheries_jax.run("shrimp", growth=growth.rename(columns={header: "Linf (inches)"}))


def test_a_profit_with_nothing_uncertain_has_no_range():
    growth = pd.read_csv(datasets.locate("builtin:shrimp/growth_parameters.csv"))[:1]
    exact = {name: {"points": 1} for name in ("natural_mortality", "recruits", "price")}
    table = fisheries_jax.run("shrimp", growth=growth, uncertainty=exact).tables["uncertainty"]
    assert table[["profit_p05_usd", "profit_p95_usd"]].isna().all(axis=None)
    np.testing.assert_allclose(table.profit_p50_usd, table.mean_profit_usd)


def test_the_stock_left_on_the_last_day(shrimp):
    tables = shrimp.tables
    last = tables["cohort"].query("day == 365")
    np.testing.assert_allclose(tables["scenarios"].biomass_at_end_t, last.biomass_g / 1e6)
    np.testing.assert_allclose(tables["scenarios"].number_at_end, last.number)
    best = tables["optimum"].query("fishing == 'effort'").nlargest(1, "profit_usd")
    top = tables["stock_left"].nlargest(1, "profit_usd")
    pd.testing.assert_frame_equal(top, best[list(top)].set_axis(top.index))
