import inspect
import math
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize

from fisheries_jax.numerics import Status
from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.by_row import evaluate
from fisheries_jax.per_recruit.model import Stock
from fisheries_jax.toolkit.runtime.sharding import placed

pytestmark = pytest.mark.usefixtures("x64")

SWORDFISH = Stock(0.16, 297.0, 0.1054, -2.8671999, 385.0, 3.0, 0.5, 25.0)


def call(function, stock, *arguments):
    """At the study's shape, so that these tests and the study's share their compiles."""
    rows = pd.DataFrame([stock._asdict()])
    return jax.tree.map(lambda a: a[0], evaluate(function, rows, *arguments))


def integral(s, capture_age, f, power, start=None, weigh=lambda age: 1):
    """Numbers times (L / L∞)^power over age, by adaptive quadrature."""

    def density(age):
        deaths = s.natural_mortality * (age - s.recruit_age) + f * max(age - capture_age, 0)
        length = max(-math.expm1(-s.k * (age - s.t0)), 0)
        return math.exp(-deaths) * length**power * weigh(age)

    start = capture_age if start is None else start
    knots = {start, capture_age, s.t0}
    knots |= {age + 4.0**n / (f + s.natural_mortality) for age in knots for n in range(-4, 5)}
    knots = [*sorted(age for age in knots if start <= age < s.max_age), s.max_age]
    return sum(
        integrate.quad(density, low, high, epsabs=1e-300, epsrel=1e-11, full_output=1)[0]
        for low, high in pairwise(knots)
    )


def plain_yield(s, capture_age, f):
    return f * s.w_inf * integral(s, capture_age, f, s.b)


def plain_slope(s, capture_age, f):
    """dY/dF, as a share of its value at F = 0."""
    slope = integral(s, capture_age, f, s.b, weigh=lambda age: 1 - f * (age - capture_age))
    return slope / integral(s, capture_age, 0, s.b)


def rates(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


stocks = st.builds(
    Stock,
    natural_mortality=rates(0.01, 5),
    l_inf=st.just(80.0),
    k=rates(0.02, 5),
    t0=st.floats(-3, 1.5),
    w_inf=st.just(7.0),
    b=st.floats(0.5, 6),
    recruit_age=st.just(0.2),
    max_age=st.just(math.inf) | st.floats(4, 100),
)
capture_ages = st.floats(0.2, 3.5)


@given(stocks, capture_ages, st.just(0.0) | rates(0.01, 100))
def test_any_exponent_matches_numerical_integration(stock, age, f):
    found = call(model.per_recruit, stock, age, f)
    number, length, weight = (integral(stock, age, f, power) for power in (0, 1, stock.b))
    biomass = 7 * weight
    expected = f * number, f * biomass, number, biomass, biomass / number, 80 * length / number
    np.testing.assert_allclose(found, expected, rtol=1e-8)


@given(stocks, capture_ages, st.just(0.0) | rates(0.01, 100))
def test_the_closed_form_matches_numerical_integration(stock, age, f):
    found = jax.jit(model.per_recruit)(stock._replace(b=None), age, f)
    assert found.biomass == pytest.approx(7 * integral(stock, age, f, 3), rel=1e-8, abs=0)


@given(stocks, capture_ages)
def test_reference_points_have_the_slopes_that_define_them(stock, age):
    tenth, peak = call(model.f_01, stock, age), call(model.f_max, stock, age)
    assert plain_slope(stock, age, tenth.value) == pytest.approx(0.1, abs=1e-8)
    if peak.status == Status.CONVERGED:
        assert peak.value > tenth.value
        assert plain_slope(stock, age, peak.value) == pytest.approx(0, abs=1e-8)
        assert plain_yield(stock, age, peak.value) >= plain_yield(stock, age, peak.value / 2)
    else:
        assert peak.status == Status.NO_ROOT
        assert np.isnan(peak.value)
        yields = [plain_yield(stock, age, f) for f in (0.1, 1, 10, 100)]
        assert yields == sorted(yields)


@given(stocks, rates(0.01, 5))
def test_no_capture_age_yields_more_than_the_best(stock, f):
    best = call(model.best_capture_age, stock, f)
    assert best.status == Status.CONVERGED
    others = np.clip(best.value + np.array([-1, -1e-3, 1e-3, 1]), 0.2, stock.max_age - 1e-3)
    most = max(plain_yield(stock, age, f) for age in others)
    assert plain_yield(stock, best.value, f) >= most * (1 - 1e-10)


@given(stocks.filter(lambda stock: stock.k < 1), capture_ages, rates(0.01, 3))
def test_mean_weight_gives_back_the_f_that_made_it(stock, age, f):
    weight = 7 * integral(stock, age, f, stock.b) / integral(stock, age, f, 0)
    assert call(model.f_at_mean_weight, stock, age, weight).value == pytest.approx(f, rel=1e-5)


@pytest.mark.parametrize(("age", "maturity_age"), [(1, 5), (5, 5), (6, 4), (1, 0.5)])
def test_spawning_ratio_and_its_f(age, maturity_age):
    stock = SWORDFISH._replace(b=3.2828)

    def plain(f):
        fished, unfished = (integral(stock, age, x, stock.b, maturity_age) for x in (f, 0))
        return fished / unfished

    ratio = call(model.spawning_ratio, stock, age, 0.3, maturity_age)
    assert ratio == pytest.approx(plain(0.3), rel=1e-9)
    f = call(model.f_at_spawning_ratio, stock, age, 0.4, maturity_age).value
    assert f == pytest.approx(optimize.brentq(lambda f: plain(f) - 0.4, 0, 5), rel=1e-8)


def test_a_ratio_that_young_spawners_guarantee_has_no_f():
    assert call(model.f_at_spawning_ratio, SWORDFISH, 15, 0.2, 2).status == Status.NO_ROOT


def test_a_peak_is_found_however_far_off_and_never_invented():
    critical = call(model.critical_age, SWORDFISH)
    near, nearer = (call(model.f_max, SWORDFISH, critical - gap).value for gap in (1e-5, 1e-7))
    assert nearer / near == pytest.approx(100, rel=1e-3)
    assert call(model.f_max, SWORDFISH, critical + 1e-7).status == Status.NO_ROOT


def test_an_impossible_stock_is_marked():
    assert call(model.f_max, SWORDFISH, 30).status == Status.INVALID_INPUT
    assert call(model.f_01, SWORDFISH._replace(k=-0.1), 2).status == Status.INVALID_INPUT


def test_a_capture_age_below_recruitment_acts_as_recruitment():
    below, at = (call(model.per_recruit, SWORDFISH, age, 0.3) for age in (0, 0.5))
    assert below == at


def test_gradients_of_f_max_and_yield_match_finite_differences():
    # With a maximum age; with none; and with t0 above the capture age.
    stocks = Stock(*np.array([SWORDFISH._replace(b=3.2828)] * 3).T)
    stocks.max_age[1], stocks.t0[2] = np.inf, 2.5

    def total(stocks):
        return (model.f_max(stocks, 2).value + model.per_recruit(stocks, 2, 0.3)[1] / 100).sum()

    def each(stocks):
        rows = pd.DataFrame(stocks._asdict())
        peak = evaluate(model.f_max, rows, 2).value
        return peak + evaluate(model.per_recruit, rows, 2, 0.3).yield_weight / 100

    slopes = jax.jit(jax.grad(total))(stocks)
    for name, value in stocks._asdict().items():
        up, down = (each(stocks._replace(**{name: value + h})) for h in (1e-6, -1e-6))
        expected = (up - down) / 2e-6
        np.testing.assert_allclose(getattr(slopes, name), expected, 1e-6, 1e-8, err_msg=name)


def test_f_max_works_under_vmap_and_grad_in_float32_beside_a_cell_with_no_peak():
    def peak(m):
        return model.f_max(Stock(m, 1, 0.37, -0.2, 286, recruit_age=0.4), 1).value

    value, slope = jax.jit(jax.vmap(jax.value_and_grad(peak)))(jnp.array([1.1, 5], jnp.float32))
    stock = Stock(1.1, 1, 0.37, -0.2, 286, 3, 0.4)
    up, down = (call(model.f_max, stock._replace(natural_mortality=m), 1) for m in (1.1001, 1.0999))
    assert value.dtype == jnp.float32
    np.testing.assert_allclose(value, [2.27867, np.nan], rtol=1e-5)
    np.testing.assert_allclose(slope, [(up.value - down.value) / 2e-4, 0], rtol=1e-4)


def test_a_sweep_in_uneven_blocks_matches_single_stocks():
    m, ages, f = np.linspace(0.1, 0.4, 301), np.linspace(1, 5.5, 46), np.array([0.1, 0.3])
    swept = jax.device_get(model.sweep(SWORDFISH._replace(natural_mortality=m, b=None), ages, f))
    assert swept.yield_weight.shape == (301, 46, 2)
    for i, j in [(0, 45), (150, 7), (151, 0), (300, 45)]:
        stock = SWORDFISH._replace(natural_mortality=m[i])
        expected = [call(point, stock, ages[j]).value for point in (model.f_max, model.f_01)]
        np.testing.assert_allclose([swept.f_max.value[i, j], swept.f_01.value[i, j]], expected)
        assert swept.yield_weight[i, j, 1] == pytest.approx(plain_yield(stock, ages[j], 0.3))
    assert swept.f_max.status[300, 45] == Status.NO_ROOT


def test_the_best_capture_age_at_a_high_f_in_float32():
    sturgeon = Stock(0.02, 450.0, 0.03, 1.2, 2e6, 3.3, 0.0, 150.0)
    with placed(jax.devices(), "float32"):
        found = call(model.best_capture_age, sturgeon, 1000)
    assert found.value == pytest.approx(1.2 + np.log1p(3.3 * 0.03 / 0.02) / 0.03, abs=2e-3)


def test_every_public_function_lowers_for_cuda(lowers_for_cuda):
    stock = SWORDFISH._replace(b=None)
    functions = [getattr(model, name) for name in model.__all__ if name.islower()]
    assert model.sweep in functions
    for function in functions:
        others = [2.0] * (len(inspect.signature(function).parameters) - 1)
        lowers_for_cuda(function, SWORDFISH if function is model.per_recruit else stock, *others)
