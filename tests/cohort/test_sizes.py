"""Size at first capture, price by size, and the stock left for next year."""

from itertools import combinations_with_replacement

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.cohort import model
from fisheries_jax.cohort.model import Cohort, Economics, Season, Sizes
from fisheries_jax.numerics.schedule import CPU, Schedule
from fisheries_jax.toolkit.dates import Calendar
from tests.cohort.plain import MONEY, SHRIMP, season

PRICES = pd.DataFrame({"length_cm": [6, 0], "price_per_kg": [20, 0]})
CALENDAR = Calendar()


def plain_fleet(row):
    return row.vessels, row.vessel_days, CALENDAR.day(row.opens), CALENDAR.day(row.closes)


def test_the_sources_season_by_capture_length_and_with_a_price_by_length(x64):
    def earned(least, factors=(1.0, 1.0), closes=365.0):
        given = Cohort(*SHRIMP), Season(120.0, 27e3, 60.0, closes), 2.1, Economics(*MONEY)
        sizes = Sizes(least, np.array([0.0, 60]), np.array(factors))
        return jax.device_get(model.earnings(*given, fishing="fixed_f", sizes=sizes))

    catches = [earned(least).catch_t for least in (20.0, 25.0, 30.0, 50.0)]
    assert catches == pytest.approx([9360.26, 9376.62, 8439.80, 0], abs=0.005)
    assert earned(50.0).escapement == earned(30.0, closes=100.0).escapement == 1
    assert earned(0.0, (0.0, 2.0)).revenue == pytest.approx(85.732e6, abs=500)
    left = [earned(0.0, closes=day).biomass_at_close_t for day in (365.0, 304.0)]
    assert left == pytest.approx([1533.70, 2768.45], abs=0.005)


@pytest.mark.parametrize("schedule", [CPU, Schedule(wide=True, memory=10**9)], ids=["cpu", "wide"])
def test_the_search_equals_brute_force_when_states_reach_the_size_on_other_days(
    x64, quick_compiles, schedule
):
    stocks = [(1e9, m, 40.0, k, 0.002, 2.8, 2.0) for k in (120.0, 70.0, 5.0) for m in (60.0, 90.0)]
    money, days, fleets = (10.0, 1e4, 4e3, 0.0), 12, np.array([20.0, 400])
    sizes = Sizes(24.0, np.array([25.0, 35]), np.array([0.5, 1.5]))
    by_size = {"least": 24, "factor": lambda length: np.interp(length, *sizes[1:])}
    expected = np.full((2, days, days), -np.inf)
    for place, vessels in enumerate(fleets):
        for opens, closes in combinations_with_replacement(range(1, days + 1), 2):
            fleet = vessels, 0.7 * vessels * (closes - opens + 1), opens, closes
            profits = [season(stock, *fleet, 3e-3, money, **by_size)[1] for stock in stocks]
            expected[place, opens - 1, closes - 1] = np.mean(profits)

    @jax.jit
    def search(*given):
        options = {"fishing": "effort", "days": days, "schedule": schedule, "sizes": sizes}
        return model.search_on(*given, **options, alike=2), model.profit_surface(*given, **options)

    found, surface = search(Cohort(*np.array(stocks).T), fleets, 0.7, 3e-3, Economics(*money))
    np.testing.assert_allclose(surface, expected, rtol=1e-9)
    np.testing.assert_allclose(found.profit_by_opening, expected.max(axis=2), rtol=1e-9)
    np.testing.assert_allclose(found.earnings.profit, expected.max(axis=(1, 2)), rtol=1e-9)


def test_a_study_carries_the_sizes_through_every_table():
    given = {"capture_length_mm": 30, "reference.capture_length_mm": 22, "fixed_f": None}
    result = fisheries_jax.run("shrimp", prices=PRICES, fleets=[40, 60, 80], **given)
    tables, q = result.tables, result._detail.catchability
    by_size = {"least": 30, "factor": lambda length: length / 30}
    assert season(SHRIMP, 113, 19_315, 74, 350, q, MONEY, least=22)[0] == pytest.approx(8637)
    for name in ("scenarios", "optimum", "stock_left"):
        for row in tables[name].iloc[:: len(tables[name]) // 20 + 1].itertuples():
            _, profit, _, left = season(SHRIMP, *plain_fleet(row), q, MONEY, **by_size)
            assert [row.profit_usd, row.biomass_at_close_t] == pytest.approx([profit, left])
    best = tables["optimum"].profit_usd.max()
    assert tables["choices"].central_choice_usd[0] == pytest.approx(best)
    row = tables["uncertainty"].iloc[-1]
    mortality, recruits, price = result._detail.inputs.multiples.values()
    money = (10 * recruits.mean() * price.mean(), *MONEY[1:])
    profits = [
        season((SHRIMP[0], 2.16 * m, *growth, 0), *plain_fleet(row), q, money, **by_size)[1]
        for growth in result._detail.inputs.growth
        for m in mortality
    ]
    assert row.mean_profit_usd == pytest.approx(np.mean(profits))
    slopes = tables["elasticities"].set_index("parameter")
    assert slopes.loc["k_per_year"].isna().tolist() == [False, True, True]
    assert slopes.loc["recruits"].notna().all() and tables["clark"].optimal_biomass_t.isna().all()
    assert "caught from 30 mm, reached on 22 June" in str(result)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capture_length_mm": 25}, "give model.reference.capture_length_mm too"),
        ({"capture_length_mm": 45}, "grow only to 39.53 mm"),
        ({"reference.capture_length_mm": 45}, "only after that season closes"),
        ({"prices": PRICES, "price_per_kg": 12}, "not both"),
        ({"prices": PRICES.assign(length_cm=3)}, "repeats row 1"),
        ({"prices": PRICES.assign(price_per_kg=-1)}, "row 1.*from 0"),
        ({"prices": PRICES.assign(price_per_kg=0)}, "no price above 0"),
        ({"prices": PRICES.set_axis(["length", "price (USD/lb)"], axis=1)}, "price of a kg"),
    ],
)
def test_bad_input_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fisheries_jax.run("shrimp", **settings)


def test_gradients_with_sizes_equal_finite_differences(x64, quick_compiles):
    def outputs(x):
        stock, sizes = Cohort(1e9, 45.0, *x[:2], 0.002, 2.8, 2.0), Sizes(x[2], x[3:5], x[5:7])
        fleet, money = Season(30.0, 90.0, 2, 5), Economics(10.0, 1e4, 4e3, 0.1)
        q = model.calibrate(stock, fleet, 3000.0, days=6, sizes=sizes).catchability
        earned = model.earnings(stock, fleet, q, money, days=6, sizes=sizes)
        best = model.search(stock, 20.0, 0.7, q, money, days=6, sizes=sizes).earnings.profit[0]
        return (jnp.stack([q, earned.present_value, earned.escapement, best]),) * 2

    program = jax.jit(jax.jacfwd(outputs, has_aux=True))
    x = np.array([40, 160, 27, 28, 35, 0.5, 1.5])
    slopes, found = program(x)
    rises = np.array([program(x + h)[1] - program(x - h)[1] for h in 1e-6 * np.diag(x)]).T
    assert np.isfinite(found).all()
    np.testing.assert_allclose(
        slopes * x / found[:, None], rises / 2e-6 / found[:, None], atol=1e-6
    )
