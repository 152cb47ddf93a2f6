from functools import partial

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.escapement import engines, largest, model
from fisheries_jax.escapement.cells import Parameters
from fisheries_jax.escapement.model import Grid, Thresholds, Years, season, sweep
from fisheries_jax.escapement.observed import summarise_observed
from fisheries_jax.numerics import catch_from_initial
from fisheries_jax.numerics.schedule import Schedule
from tests.escapement import plain

pytestmark = pytest.mark.usefixtures("x64")

BASES = ("final_biomass", "initial_biomass")
LEVELS = (0.0, 0.03, 0.25, 0.5, 0.9, 1.0)
THRESHOLDS = Thresholds(np.array([0.35, 0.75]), np.array([0.5, 1.5]), np.float64(1))
P_STAR = np.array([0, 0.2, 0.49])


@st.composite
def stocks(draw):
    """The shapes are fixed, so that each engine compiles once."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    def points(low, high, size):
        kind = draw(st.sampled_from(["random", "tied products", "one value"]))
        if kind == "tied products":
            return high / 2.0 ** np.arange(size)
        return rng.uniform(low, high, size) if kind == "random" else np.full(size, high, float)

    scale = draw(st.sampled_from([1e-3, 1, 1e7]))
    cv = np.array([draw(st.sampled_from([0, 1e-9, 0.2, 0.7])) for _ in range(3)])
    survey = scale * rng.lognormal(0, 1, (3, 1)) * (1 + cv[:, None] * np.linspace(-1.3, 1.3, 4))
    grid = Grid(survey, points(0.05, 0.5, 6), points(0.3, 1, 5), points(0.01, 3, 4))
    catches = scale * rng.lognormal(1, 2, 3) * [1, draw(st.booleans()), 1]
    return catches, grid, scale * np.array([0, *rng.lognormal(2, 2, 2), 1e6])


def run(stock, basis, engine):
    swept = sweep(*stock, THRESHOLDS, P_STAR, basis=basis, engine=engine, quantiles=LEVELS)
    return jax.device_get(swept)


def assert_matches_plain(swept, stock, basis):
    assert swept.converged.all()
    for name, expected in plain.sweep(*stock, THRESHOLDS, basis, LEVELS).items():
        found = getattr(swept, name)
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-50, err_msg=name)


@pytest.mark.parametrize("basis", BASES)
@given(stock=stocks())
def test_engines_agree_with_each_other_and_a_plain_reference(stock, basis):
    dense, ranked = (run(stock, basis, engine) for engine in ("dense", "ranked"))
    for name in dense._fields:
        np.testing.assert_allclose(
            getattr(ranked, name), getattr(dense, name), 1e-10, 0, True, name
        )
    assert_matches_plain(ranked, stock, basis)
    assert_matches_plain(dense, stock, basis)


@partial(jax.jit, static_argnames=("engine", "memory"))
def on_the_gpu_schedule(stock, from_initial, engine, memory):
    catches, (survey, *parameters), quotas = stock
    years, shared = Years(catches, survey), (Parameters(*parameters), THRESHOLDS, from_initial)
    schedule = Schedule(True, memory)
    swept = model.sweep_years(
        years, quotas, None, *shared, engine=engine, quantiles=LEVELS, schedule=schedule
    )
    return swept._replace(
        max_quota=model.largest_quotas(P_STAR, years, *shared, schedule=schedule).T
    )


# With little memory: two years of three at a time; two catches of five, and no room to sort.
@pytest.mark.parametrize(
    ("engine", "memory"), [("ranked", 10**9), ("dense", 170_000), ("dense", 40_000)]
)
@given(stock=stocks(), basis=st.sampled_from(BASES))
def test_the_gpu_schedule_gives_the_cpus_answers(stock, basis, engine, memory):
    wide = on_the_gpu_schedule(stock, basis == BASES[1], engine, memory)
    for name, expected in run(stock, basis, engine)._asdict().items():
        np.testing.assert_allclose(getattr(wide, name), expected, 1e-10, 1e-50, err_msg=name)


@pytest.mark.parametrize("basis", BASES)
@given(stock=stocks(), limit=st.integers(0, 5), status=st.integers(0, 2))
def test_the_advised_quota_is_the_largest_acceptable_one(stock, limit, status, basis):
    catches, grid, _ = stock
    advised = run(stock, basis, "ranked").max_quota[limit, status]
    quotas = advised * np.array([1 - 1e-9, 1, 1, 1 + 1e-9])
    risk = plain.sweep(catches, grid, quotas, THRESHOLDS, basis)["risk"][:, 1:, limit].mean(axis=0)
    assert risk[0] <= P_STAR[status] + 1e-15 < risk[3]
    # A user who runs the advised quota itself must find it acceptable.
    for engine in ("dense", "ranked"):
        again = run((catches, grid, quotas), basis, engine)
        assert again.risk[:, 2, limit].mean() <= P_STAR[status] + 1e-15


@pytest.mark.parametrize("engine", ["dense", "ranked"])
def test_a_grid_of_one_cell_in_uneven_batches(engine, monkeypatch):
    monkeypatch.setattr(engines, "_ENTRIES_AT_ONCE", 500)
    monkeypatch.setattr(largest, "_ENTRIES_AT_ONCE", 5)
    grid = Grid(np.array([[10.0]]), np.array([0.2]), np.array([0.5]), np.array([0.4]))
    stock = np.array([30.0]), grid, np.array([0, 50, 150, 5000.0])
    swept = run(stock, "initial_biomass", engine)
    assert_matches_plain(swept, stock, "initial_biomass")
    assert swept.infeasible.tolist() == [[0, 0, 0, 0, 1]]
    limits = np.array([*-np.log(THRESHOLDS.escapement), 0.2, 0.6, -np.log(0.35), 0.4])
    initial = jax.jit(season)(30.0, 100.0, 0.4).initial_biomass
    at_limit = jax.jit(catch_from_initial)(limits, initial, 0.4)
    np.testing.assert_allclose(swept.max_quota, np.tile(at_limit, (3, 1)).T, rtol=1e-13)


def fixed_stock(scale=1.0):
    rng = np.random.default_rng(5)
    grid = Grid(*(rng.uniform(0.2, 1, shape) for shape in [(3, 4), 6, 5, 4]))
    return np.array([0.5, 0.1, 2]), grid._replace(catchability=scale * grid[1]), np.arange(1.0, 5)


@pytest.mark.parametrize("engine", ["dense", "ranked"])
def test_a_failed_solve_is_reported(engine):
    catches, grid, quotas = fixed_stock()
    swept = run((catches * [1, np.nan, 1], grid, quotas), "initial_biomass", engine)
    assert swept.converged.all(axis=1).tolist() == [True, False, True]


def test_new_values_do_not_compile_again():
    run(fixed_stock(), "final_biomass", "ranked")
    with jax.no_tracing():
        assert run(fixed_stock(0.5), "final_biomass", "ranked").converged.all()


def test_gradients_match_finite_differences():
    def outputs(scale):
        swept = sweep(
            *fixed_stock(scale),
            THRESHOLDS,
            P_STAR,
            basis=BASES[1],
            engine="ranked",
            quantiles=LEVELS,
        )
        return swept.escapement.sum() + swept.f_over_m[:, :, 1].sum() + swept.max_quota.sum()

    assert run(fixed_stock(), BASES[1], "ranked").infeasible.any()
    expected = float(outputs(1 + 1e-7) - outputs(1 - 1e-7)) / 2e-7
    assert jax.jit(jax.grad(outputs))(1.0) == pytest.approx(expected, rel=1e-6)


def test_the_slope_at_no_catch_is_that_of_a_small_one():
    catches, grid, _ = fixed_stock()

    def outputs(quota):
        stock = catches, grid, quota * np.arange(1.0, 5)
        swept = sweep(*stock, THRESHOLDS, P_STAR, basis=BASES[0], engine="dense", quantiles=LEVELS)
        return jax.numpy.stack([swept.escapement, swept.f, swept.f_over_m])[:, :, 1]

    at_zero, slope = jax.jit(lambda quota: jax.jvp(outputs, (quota,), (1.0,)))(0.0)
    np.testing.assert_array_equal(at_zero, outputs(0.0))
    np.testing.assert_allclose(slope, (outputs(1e-7) - at_zero) / 1e-7, rtol=1e-5)


def test_a_callers_jit_takes_the_schedule_of_its_device():
    whole = partial(sweep, basis=BASES[0], quantiles=LEVELS)
    traced = jax.jit(whole).trace(*fixed_stock(), THRESHOLDS, P_STAR)
    on_cpu, on_gpu = (traced.lower(lowering_platforms=(p,)).as_text() for p in ("cpu", "cuda"))
    every_cell = "tensor<3x5x4x120xf64>"
    assert (every_cell in on_cpu, every_cell in on_gpu) == (False, True)


@pytest.mark.parametrize("engine", ["dense", "ranked"])
def test_the_sweep_lowers_for_cuda(engine, lowers_for_cuda):
    arrays = *fixed_stock(), THRESHOLDS, P_STAR
    lowers_for_cuda(sweep, *arrays, basis=BASES[1], engine=engine, quantiles=LEVELS)


def test_the_observed_catches_lower_for_cuda(lowers_for_cuda):
    catches, (survey, *parameters), _ = fixed_stock()
    lowers_for_cuda(season, catches, 2.0, 0.5)
    static = {"quantiles": LEVELS, "schedule": Schedule(True, 10**9)}
    lowers_for_cuda(
        summarise_observed,
        (Years(catches, survey), catches),
        Parameters(*parameters),
        5.0,
        **static,
    )


def test_the_check_for_cuda_finds_a_host_callback(lowers_for_cuda):
    with pytest.raises(AssertionError):
        lowers_for_cuda(lambda x: jax.pure_callback(np.exp, x, x), np.ones(3))


@pytest.mark.parametrize("basis", BASES)
def test_the_error_of_float32(basis):
    arrays = *fixed_stock(), THRESHOLDS, P_STAR
    single = jax.tree.map(np.float32, arrays)
    rough = jax.device_get(sweep(*single, basis=basis, engine="ranked", quantiles=LEVELS))
    exact = run(fixed_stock(), basis, "ranked")
    assert rough.f.dtype == np.float32
    np.testing.assert_allclose(rough.risk, exact.risk, atol=2e-4)
    np.testing.assert_allclose(rough.escapement, exact.escapement, atol=1e-6)
    np.testing.assert_allclose(rough.max_quota, exact.max_quota, rtol=1e-5)
    np.testing.assert_allclose(rough.f[exact.f < 5], exact.f[exact.f < 5], rtol=1e-5)
