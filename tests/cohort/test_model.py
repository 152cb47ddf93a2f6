from itertools import combinations_with_replacement

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.cohort import model
from fisheries_jax.cohort.model import Cohort, Economics, Season
from fisheries_jax.numerics import Status
from tests.cohort.plain import MONEY, SHRIMP, season

pytestmark = pytest.mark.usefixtures("x64")

REFERENCE = Season(*np.array([113.0, 19_315, 74, 350]))
# It grows and dies within the 24 days that brute force can afford.
QUICK = (1e9, 45.0, 40.0, 60.0, 0.002, 2.8, 2.0)
FLEETS = np.array([1.0, 20, 60, 400])


def records(cohort=SHRIMP, money=MONEY):
    return Cohort(*np.array(cohort)), Economics(*np.array(money))


@pytest.mark.parametrize("fishing", ["effort", "fixed_f"])
@given(
    days=st.tuples(st.integers(1, 365), st.integers(1, 365)).map(sorted),
    f=st.floats(1e-3, 50),
    m=st.floats(0.01, 10),
    length=st.floats(0, 30),
)
def test_earnings_equal_a_plain_loop(fishing, days, f, m, length):
    stock = (1e9, m, *SHRIMP[2:6], length)
    rate = f if fishing == "fixed_f" else f / 1e4
    fleet = (40, 30 * (days[1] - days[0] + 1), *days)
    cohort, economics = records(stock)
    found = model.earnings(
        cohort, Season(*np.array(fleet, float)), rate, economics, fishing=fishing, days=365
    )
    np.testing.assert_allclose(
        [found.catch_t, found.profit, found.present_value, found.biomass_at_close_t],
        season(stock, *fleet, rate, MONEY, fishing),
        rtol=1e-8,
    )


@pytest.mark.parametrize(
    ("fishing", "rate", "stocks"),
    [
        ("effort", 3e-3, [QUICK, (2e9, 70.0, 35.0, 50.0, 0.003, 2.6, 0.0)]),
        ("fixed_f", 40.0, [QUICK]),
    ],
)
def test_search_equals_brute_force(fishing, rate, stocks):
    money, days = (10.0, 1e4, 4e3, 0.0), 24
    expected = np.full((FLEETS.size, days, days), -np.inf)
    for place, vessels in enumerate(FLEETS):
        for opens, closes in combinations_with_replacement(range(1, days + 1), 2):
            fleet = vessels, 0.7 * vessels * (closes - opens + 1), opens, closes
            profits = [season(stock, *fleet, rate, money, fishing)[1] for stock in stocks]
            expected[place, opens - 1, closes - 1] = np.mean(profits)
    arguments = Cohort(*np.array(stocks).T), FLEETS, 0.7, rate, Economics(*money)
    surface = model.profit_surface(*arguments, fishing=fishing, days=days)
    found = jax.device_get(model.search(*arguments, fishing=fishing, days=days))

    np.testing.assert_allclose(surface, expected, rtol=1e-9)
    opens, closes = np.unravel_index(expected.reshape(4, -1).argmax(axis=1), (days, days))
    assert ((opens > 0) & (closes < days - 1)).any()
    np.testing.assert_array_equal(found.season[2:], [opens + 1, closes + 1])
    np.testing.assert_allclose(found.earnings.profit, expected.max(axis=(1, 2)), rtol=1e-9)
    np.testing.assert_allclose(found.profit_by_opening, expected.max(axis=2), rtol=1e-9)
    np.testing.assert_array_equal(found.closes_by_opening, expected.argmax(axis=2) + 1)


def test_gradients_through_calibration_and_search_equal_finite_differences():
    reference = Season(30.0, 300.0, 5, 20)

    def best_profit(v):
        cohort = Cohort(*v[:7])
        q = model.calibrate(cohort, reference, v[7], days=24).catchability
        return model.search(
            cohort, FLEETS, 0.7, q, Economics(*v[8:]), days=24
        ).earnings.profit.max()

    # Optimising a program that runs so briefly would take most of the test's time.
    quickly = {"xla_backend_optimization_level": 0}
    both = jax.jit(jax.value_and_grad(best_profit), compiler_options=quickly)
    values = np.array([*QUICK, 2000, 10, 1e4, 4e3])
    steps = 1e-6 * np.diag(values)
    differences = [(both(values + h)[0] - both(values - h)[0]) / (2 * h.sum()) for h in steps]
    assert np.isfinite(differences).all()
    np.testing.assert_allclose(both(values)[1], differences, rtol=1e-6)


@given(share=st.floats(1e-6, 0.99999))
def test_calibration_takes_the_smaller_root_up_to_the_peak(share):
    cohort, _ = records()
    largest = float(model.calibrate(cohort, REFERENCE, 1.0, days=365).largest_catch_t)
    q = float(model.calibrate(cohort, REFERENCE, share * largest, days=365).catchability)
    catch, more = (season(SHRIMP, 113, 19_315, 74, 350, x, MONEY)[0] for x in (q, 1.0001 * q))
    assert catch == pytest.approx(share * largest, rel=1e-9)
    assert more > catch


def test_a_catch_above_the_peak_has_no_catchability():
    scanned = [
        season(SHRIMP, 113, 19_315, 74, 350, q, MONEY)[0] for q in np.geomspace(1e-4, 3e-4, 99)
    ]
    found = model.calibrate(records()[0], REFERENCE, float(1.001 * max(scanned)), days=365)
    assert found.status == Status.NO_ROOT
    assert np.isnan(found.catchability)
    assert found.largest_catch_t == pytest.approx(max(scanned), rel=1e-5)


def test_clark_s_path_meets_its_first_order_condition():
    cohort, economics = records((*SHRIMP[:6], 5.0))
    found = jax.device_get(model.clark(cohort, 7e-5, economics, days=365))
    assert found.unfished_biomass_t.argmax() + 1 == round(float(found.peak_day))
    assert np.isinf(found.optimal_biomass_t).sum() == int(found.asymptote_day)
    # The unfished stock changes at the rate w'/w - M.
    net_growth = 365 * np.gradient(np.log(found.unfished_biomass_t))[220:-1]
    expected = MONEY[2] / 7e-5 / 1e4 * 0.085 / (0.085 - net_growth)
    np.testing.assert_allclose(found.optimal_biomass_t[220:-1], expected, rtol=1e-4)


def test_every_model_lowers_for_cuda(lowers_for_cuda):
    cohort, economics = records()
    arguments = {
        "simulate": (cohort, REFERENCE, 7e-5),
        "earnings": (cohort, REFERENCE, 7e-5, economics),
        "search": (cohort, FLEETS, 0.7, 7e-5, economics),
        "profit_surface": (cohort, FLEETS, 0.7, 7e-5, economics),
        "calibrate": (cohort, REFERENCE, 8637.0),
        "clark": (cohort, 7e-5, economics),
    }
    for name in {*arguments, *filter(str.islower, model.__all__)}:
        lowers_for_cuda(getattr(model, name), *arguments[name])
