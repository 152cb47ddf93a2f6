import jax
import jax.numpy as jnp
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax import numerics
from fisheries_jax.numerics import Status, baranov

pytestmark = pytest.mark.usefixtures("x64")

SOLVE = {"initial": jax.jit(numerics.f_from_initial), "final": jax.jit(numerics.f_from_final)}
CATCH = {"initial": numerics.catch_from_initial, "final": numerics.catch_from_final}
BASES = pytest.mark.parametrize("basis", SOLVE)
M = [0, 1e-12, 1e-6, 1e-3, 0.05, 0.099, 0.101, 0.5, 1, 3.25, 7, 10]
SHARES = {
    "initial": [*np.geomspace(1e-12, 0.4, 16), *(1 - np.geomspace(0.5, 1e-3, 12))],
    "final": np.geomspace(1e-12, 1e6, 28),
}


def exact_f(basis, share, m):
    """Bisection on log F, in 50 digits."""
    sign = -1 if basis == "initial" else 1
    with mpmath.workdps(50):
        low, high = mpmath.mpf("1e-300"), mpmath.mpf("1e20" if basis == "initial" else 800)
        for _ in range(66):
            f = mpmath.sqrt(low * high)
            z = sign * (f + m)
            low, high = (f, high) if f * mpmath.expm1(z) / z < share else (low, f)
        return float(low)


@BASES
def test_matches_high_precision_arithmetic(basis):
    shares = np.array(SHARES[basis])
    expected = [[exact_f(basis, share, m) for share in shares] for m in M]
    solution = SOLVE[basis](shares, 1.0, np.array(M)[:, None])
    assert (solution.status == Status.CONVERGED).all()
    np.testing.assert_allclose(solution.value, expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("basis", "share", "m", "tolerance"),
    [
        ("initial", 1e-250, 0.0, 1e-12),
        ("initial", 0.5, 1e6, 1e-12),
        ("initial", 1 - 2**-50, 1.0, 1e-9),
        ("initial", 1 - 1e-12, 0.0, 1e-4),
        ("initial", 1 - 1e-12, 1e-9, 1e-6),
        ("final", 1e-250, 0.0, 1e-12),
        ("final", 1e300, 0.5, 1e-12),
        ("final", 1e300, 600.0, 1e-12),
        ("final", 2.0, 300.0, 1e-12),
    ],
)
def test_far_outside_the_checked_range(basis, share, m, tolerance):
    solution = SOLVE[basis](share, 1.0, m)
    assert solution.status == Status.CONVERGED
    np.testing.assert_allclose(solution.value, exact_f(basis, share, m), rtol=tolerance)


@BASES
@pytest.mark.parametrize(
    ("dtype", "least", "tolerance"), [("float64", 1e-20, 1e-12), ("float32", 1e-5, 1e-5)]
)
def test_two_steps_settle_every_cell_of_their_range(basis, dtype, least, tolerance):
    m = np.geomspace(least, 50, 150, dtype=dtype)[:, None]
    odds = np.geomspace(least**2, 1e12 if dtype == "float64" else 1e5, 500)
    shares = (odds if basis == "final" else odds / (1 + odds)).astype(dtype)
    found = getattr(baranov, f"quick_f_from_{basis}")(shares, np.ones((), dtype), m)
    assert found.dtype == dtype
    expected = SOLVE[basis](shares.astype(float), 1.0, m.astype(float)).value
    np.testing.assert_allclose(found, expected, rtol=tolerance)


def test_two_steps_give_no_number_where_they_do_not_settle():
    assert np.isnan(baranov.quick_f_from_final(1e60, 1.0, 0.5))
    assert baranov.quick_f_from_initial(2.0, 2.0, 0.5) == np.inf


def test_check_value():
    assert SOLVE["initial"](0.3, 1.0, 0.5).value == pytest.approx(0.468333, abs=5e-7)


@BASES
@pytest.mark.parametrize(("biomass", "m"), [(5.0, 0.0), (5.0, 2.0), (0.0, 1.0), (5.0, 900.0)])
def test_zero_catch_needs_no_fishing(basis, biomass, m):
    solution = SOLVE[basis](0.0, biomass, m)
    assert (solution.value, solution.status) == (0, Status.CONVERGED)


@pytest.mark.parametrize(
    ("basis", "biomass"), [("initial", 7.0), ("initial", 3.0), ("initial", 0.0), ("final", 0.0)]
)
def test_a_catch_that_cannot_be_taken_is_flagged(basis, biomass):
    solution = SOLVE[basis](7.0, biomass, 0.5)
    assert (solution.value, solution.status) == (np.inf, Status.NO_ROOT)


@BASES
@pytest.mark.parametrize("bad", [-1.0, np.nan, np.inf])
@pytest.mark.parametrize("place", range(3))
def test_invalid_input_is_flagged(basis, bad, place):
    arguments = [1.0, 5.0, 0.5]
    arguments[place] = bad
    solution = SOLVE[basis](*arguments)
    assert solution.status == Status.INVALID_INPUT
    assert np.isnan(solution.value)


@BASES
@given(f=st.floats(1e-9, 5), biomass=st.floats(1e-6, 1e12), m=st.floats(0, 10))
def test_solving_undoes_the_catch_equation(basis, f, biomass, m):
    catch = float(CATCH[basis](f, biomass, m))
    np.testing.assert_allclose(SOLVE[basis](catch, biomass, m).value, f, rtol=1e-12)


@BASES
def test_gradients_match_finite_differences(basis):
    def f(point):
        return SOLVE[basis](*point).value

    def with_derivatives(point):
        return f(point), jax.grad(f)(point), jax.hessian(f)(point)

    evaluate, h = jax.jit(with_derivatives), 1e-6
    for point in np.array([[0.3, 1, 0.5], [0.02, 2, 0.01], [2.7, 3, 2]]):
        _, gradient, hessian = evaluate(point)
        for i, step in enumerate(h * np.eye(3)):
            above, below = evaluate(point + step), evaluate(point - step)
            assert gradient[i] == pytest.approx(float(above[0] - below[0]) / (2 * h), rel=1e-6)
            error = hessian[i] - (above[1] - below[1]) / (2 * h)
            assert np.linalg.norm(error) < 1e-6 * np.linalg.norm(hessian[i])

    # With no catch and no M, F = ±ln(1 ± C/B).
    _, gradient, hessian = evaluate(np.array([0.0, 2, 0]))
    assert gradient[0] == pytest.approx(0.5)
    assert hessian[0, 0] == pytest.approx(0.25 if basis == "initial" else -0.25)


def test_flagged_cells_spoil_no_gradient():
    def total(m):
        f, status, _ = numerics.f_from_initial(jnp.array([0.3, 2, jnp.nan]), 1, m)
        return jnp.where(status == Status.CONVERGED, f, 0).sum()

    above, below = (SOLVE["initial"](0.3, 1.0, 0.5 + h).value for h in (1e-6, -1e-6))
    assert jax.jit(jax.grad(total))(0.5) == pytest.approx(float(above - below) / 2e-6, rel=1e-6)


def test_follows_the_dtype_of_its_inputs():
    solution = SOLVE["initial"](*np.float32([0.3, 1, 0.5]))
    assert solution.value.dtype == np.float32
    assert solution.value == pytest.approx(0.468333, rel=1e-5)
