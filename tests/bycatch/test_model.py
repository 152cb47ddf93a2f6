import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from fisheries_jax.bycatch import model
from fisheries_jax.bycatch.age import model as age_model
from fisheries_jax.numerics.root_finding import Status

pytestmark = pytest.mark.usefixtures("x64")

SEEN, SURVEY = np.array([300.0, 900.0, 150.0]), 24
AGES = np.arange(21)
LIFE = age_model.Life(
    survival=np.where(AGES == 0, 0.8, 0.94),
    maturity=np.where(AGES > 0, 1 / (1 + 19 ** ((7.16 - AGES) / 2.73)), 0),
    vulnerability=np.where(AGES < 3, 1, 0.5),
    max_growth=1.033,
)
BANDS = age_model.Bands(np.array([0.6, 0.1, 0.0]), 0.75, 0.3)
rates, growths = st.floats(0, 6e-4), st.floats(1, 1.12)


def differences(f, x):
    steps = np.diag(1e-6 * x)
    return np.array([(f(x + h) - f(x - h)) / (2 * h.sum()) for h in steps])


@given(rates, growths)
def test_the_history_follows_the_equation_through_the_survey(plain, rate, growth):
    found = jax.device_get(model.trajectory(rate, growth, plain.density, SEEN, SURVEY))
    numbers, captures = plain.run(found.abundance[0], rate, growth, plain.density)
    np.testing.assert_allclose(numbers[SURVEY], SEEN, rtol=1e-12)
    np.testing.assert_allclose(found.abundance, numbers, rtol=1e-12)
    np.testing.assert_allclose(found.captures, captures, rtol=1e-12, atol=1e-200)


def test_with_no_captures_the_population_stays_at_k(plain):
    found = model.trajectory(0.0, 1.033, plain.density, SEEN, SURVEY)
    np.testing.assert_array_equal(found.abundance, np.tile(SEEN, (31, 1)))


@pytest.mark.parametrize(("year", "has_history"), [(5, False), (27, True)])
def test_a_wiped_out_area_is_flagged_and_never_negative(plain, year, has_history):
    density = plain.density.copy()
    density[year, 1] = 1e5
    found = jax.device_get(model.trajectory(1e-4, 1.03, density, SEEN, SURVEY))
    assert found.wiped_out.tolist() == [False, True, False]
    assert (found.status[year + 1 :, 1] == 0).all()
    assert np.isfinite(found.abundance).all(axis=0).tolist() == [True, has_history, True]


@pytest.mark.parametrize("survey", [0, SURVEY, 30])
def test_scenarios_agree_with_single_histories(plain, survey):
    rate, growth = np.array([[1e-4, 3e-4, 0], [2e-4, 1e-2, 5e-5]]), np.array([[1.02, 1.05, 1]] * 2)
    density, seen = np.stack([plain.density, plain.density[::-1]]), np.outer([1, 2, 3], SEEN)
    found = jax.device_get(model.run_scenarios(rate, growth, density, seen, survey))
    for at in np.ndindex(2, 3):
        one = model.trajectory(
            float(rate[at]), float(growth[at]), density[at[0]], seen[at[1]], survey
        )
        total = np.sum(np.asarray(one.abundance), axis=1)
        np.testing.assert_allclose(found.initial_abundance[at], total[0])
        np.testing.assert_allclose(found.status[at], total[-1] / total[0])
        assert found.wiped_out[at] == (at == (1, 1))


def test_scenario_gradients_match_finite_differences_beside_a_wiped_out_draw(plain):
    @jax.jit
    def initial(x):
        rate, growth = x[0] * np.array([[1, 100]]), x[1] * np.ones((1, 2))
        found = model.run_scenarios(rate, growth, plain.density[None], np.stack([SEEN] * 2), SURVEY)
        return found.initial_abundance[0, 0]

    x = np.array([2e-4, 1.03])
    np.testing.assert_allclose(jax.jit(jax.grad(initial))(x), differences(initial, x), rtol=1e-6)


@given(st.floats(1e-7, 1.2e-3), growths)
def test_calibration_returns_the_rate_that_made_the_data(plain, rate, growth):
    seen = plain.run(plain.capacity, rate, growth, plain.density)[0][SURVEY]
    found = model.calibrate(4300.0, growth, plain.density, seen, SURVEY)
    assert int(found.status) == Status.CONVERGED
    assert float(found.value) == pytest.approx(rate, rel=1e-8)


@pytest.mark.parametrize(("total", "effort"), [(1000.0, 1), (2000.0, 0)])
def test_calibration_reports_a_total_out_of_reach(plain, total, effort):
    found = model.calibrate(total, 1.03, effort * plain.density, SEEN, SURVEY)
    assert int(found.status) == Status.NO_ROOT and np.isnan(float(found.value))


def age_history(q, density, life=LIFE, bands=BANDS):
    return jax.device_get(age_model.history(q, life, bands, density, SEEN, SURVEY))


def leslie(births, survival):
    matrix = np.diag(survival[:-1], -1)
    matrix[-1, -1] = survival[-1]
    matrix[0] = births * LIFE.maturity @ matrix
    return matrix


def births_for(growth):
    return brentq(lambda b: max(np.linalg.eigvals(leslie(b, LIFE.survival)).real) - growth, 0.01, 2)


def test_maturity_and_births_meet_their_definitions():
    found = jax.jit(age_model.maturity)(np.array([0, 7.16, 9.89]), 7.16, 2.73)
    np.testing.assert_allclose(found, [0, 0.5, 0.95])
    assert float(age_model.birth_rate(LIFE, 1.033)) == pytest.approx(births_for(1.033))


def test_with_no_captures_the_age_model_stays_at_k(plain):
    found = age_history(0.0, plain.density)
    np.testing.assert_allclose(found.status, 1, rtol=0, atol=1e-10)
    np.testing.assert_allclose(found.abundance[2], np.tile(SEEN, (31, 1)), rtol=1e-10)


def test_the_age_model_matches_leslie_matrices_with_k_found_by_search(plain):
    q, at_k, at_zero = 5e-5, births_for(1), births_for(1.033)
    values, vectors = np.linalg.eig(leslie(at_k, LIFE.survival))
    stable = vectors[:, values.real.argmax()].real
    stable /= stable.sum()

    def run(capacity):
        numbers, captures = [capacity * stable], []
        for per_nmi2 in plain.density[:, 0] * 3.4299:
            exposed = numbers[-1] * LIFE.vulnerability * q * per_nmi2
            caught = exposed * 0.75 * 0.6 / 0.3 + exposed * 0.25 * 0.4 / 0.7
            after = leslie(1, LIFE.survival) @ (numbers[-1] - caught)
            after[0] *= at_zero - (at_zero - at_k) * after[1:].sum() / numbers[0][1:].sum()
            numbers.append(after)
            captures.append(caught.sum())
        return np.array(numbers), captures

    found = age_history(q, plain.density)
    for rule, weights in enumerate([0.75 * (AGES > 0), AGES > 0, AGES >= 0]):
        k = brentq(lambda k, w=weights: run(k)[0][SURVEY] @ w - SEEN[0], 100, 1e5)
        numbers, captures = run(k)
        np.testing.assert_allclose(found.abundance[rule, :, 0], numbers.sum(axis=1), rtol=1e-8)
        np.testing.assert_allclose(found.captures[rule, :, 0], captures, rtol=1e-8)


def test_with_one_band_and_equal_vulnerability_the_two_models_are_close(plain):
    life, bands = LIFE._replace(vulnerability=np.ones(21)), age_model.Bands(np.ones(3), 1.0, 1.0)
    aged = age_history(7.8e-5 / 3.4299, plain.density, life, bands)
    pooled = model.trajectory(7.8e-5, 1.033, plain.density, SEEN, SURVEY)
    np.testing.assert_allclose(aged.abundance[2], pooled.abundance, rtol=0.05)


def test_age_model_gradients_match_finite_differences(plain):
    @jax.jit
    def capacity(x):
        life = LIFE._replace(max_growth=x[1])
        return age_model.history(x[0], life, BANDS, plain.density, SEEN, SURVEY).abundance[0, 0, 0]

    x = np.array([5e-5, 1.033])
    np.testing.assert_allclose(jax.jit(jax.grad(capacity))(x), differences(capacity, x), rtol=1e-6)


def test_a_calendar_year_in_place_of_the_survey_s_position_gives_no_number(plain):
    seen = np.array([300.0, 900, 100])
    assert np.isnan(model.trajectory(1e-4, 1.04, plain.density, seen, 2004).abundance).all()
    assert np.isnan(age_model.history(1e-5, LIFE, BANDS, plain.density, seen, 2004).abundance).all()
    assert model.calibrate(2000.0, 1.04, plain.density, seen, 2004).status == Status.NO_ROOT


def test_every_model_lowers_for_cuda(plain, lowers_for_cuda):
    rest = plain.density, plain.capacity, 20
    lowers_for_cuda(model.trajectory, 1e-4, 1.04, *rest)
    lowers_for_cuda(model.calibrate, 9000.0, 1.04, *rest)
    lowers_for_cuda(age_model.history, 1e-5, LIFE, BANDS, *rest)
    draws = np.ones((1, 2))
    lowers_for_cuda(model.run_scenarios, draws, draws, plain.density[None], np.ones((2, 3)), 20)


@jax.jit
def moving(x, density):
    """Of the rate, λ, the movement and the unseen deaths."""
    return model.trajectory(x[0], x[1], density, SEEN, SURVEY, movement=x[2], unseen_deaths=x[3])


@given(rates, growths, st.floats(0, 1), st.floats(0, 1))
def test_with_movement_k_leads_to_the_survey_by_the_printed_equation(plain, rate, growth, d, u):
    found = jax.device_get(moving(np.array([rate / 2, growth, d, u]), plain.density))
    numbers, deaths = plain.run(found.abundance[0], rate / 2 * (1 + u), growth, plain.density, d)
    np.testing.assert_allclose(numbers[SURVEY], SEEN, rtol=1e-9)
    np.testing.assert_allclose(found.abundance, numbers, rtol=1e-9)
    np.testing.assert_allclose(found.captures * (1 + u), deaths, rtol=1e-9, atol=1e-12)


def test_a_calibration_with_movement_and_its_gradient(plain):
    def rate(x):
        rest = plain.density, SEEN, SURVEY
        return model.calibrate(x[0], x[1], *rest, movement=x[2], unseen_deaths=x[3]).value

    both, x = jax.jit(jax.value_and_grad(rate)), np.array([3000, 1.04, 0.1, 0.5])
    found, slopes = both(x)
    capacity = moving(np.array([found, *x[1:]]), plain.density).abundance[0]
    assert np.sum(np.asarray(capacity)) == pytest.approx(3000)
    np.testing.assert_allclose(slopes, differences(lambda x: both(x)[0], x), rtol=1e-5)
