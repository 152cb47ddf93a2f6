import jax
import jax.numpy as jnp
import numpy as np
import pytest

from fisheries_jax.numerics import Status, newton, root_finding
from fisheries_jax.numerics.schedule import CPU, Schedule

pytestmark = pytest.mark.usefixtures("x64")


@pytest.mark.parametrize(
    ("residual", "guess", "lower", "upper", "root"),
    [
        (lambda x: x**2 - 2, 1, 0, 2, 2**0.5),
        (lambda x: jnp.arctan(x - 1), 9, -20, 20, 1),
        (lambda x: x**3 - 2 * x + 2, 0, -3, 3, -1.7692923542386314),
        (lambda x: 2 - x**2, 0.5, -2, 1, -(2**0.5)),
        (lambda x: jnp.sqrt(x) - 3, 0, 0, jnp.inf, 9),
        (lambda x: (x - 4) ** 3, 1, 0, 4, 4),
    ],
    ids=["easy", "diverges", "cycles", "other root", "infinite slope", "flat at a bound"],
)
def test_finds_roots_that_plain_newton_misses(residual, guess, lower, upper, root):
    solution = jax.jit(lambda: newton(residual, guess, lower, upper))()
    assert solution.status == Status.CONVERGED
    assert solution.value == pytest.approx(root, rel=1e-14)
    assert abs(solution.residual) < 1e-14


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_gpu_bisects_to_the_same_root_among_several(monkeypatch, dtype):
    lower = np.array([-30, -0.0, 1e-30, 2, -np.inf, 3], dtype)
    upper = np.array([41, 9, 1e30, 2.5, -1, 2], dtype)

    def solved(schedule):
        monkeypatch.setattr(root_finding, "scheduled", lambda f, *ends: f(*ends, schedule))
        waves = lambda x: jnp.cos(jnp.clip(x, -47, 47))  # noqa: E731
        return jax.jit(lambda: newton(waves, lower, lower, upper, max_steps=0))()

    expected = solved(CPU)
    assert expected.status.tolist() == [0, 0, 0, Status.NO_ROOT, 0, Status.INVALID_INPUT]
    np.testing.assert_array_equal(solved(Schedule(True, 10**6))[:2], expected[:2])


def test_under_vmap_the_safeguard_runs_only_if_a_cell_needs_it():
    tried = []

    def root(a, guess):
        def residual(x):
            jax.debug.callback(tried.append, x)
            return jnp.arctan(x - a)

        return newton(residual, guess, -20, 20).value

    roots, a = jax.jit(jax.vmap(jax.vmap(root))), np.array([[1.0, 2]])
    for offset, bisected in (0.1, False), (np.array([0.1, 9]), True):
        tried.clear()
        np.testing.assert_allclose(roots(a, a + offset), a, rtol=1e-14)
        jax.effects_barrier()
        assert (len(tried) > 64) == bisected


def test_each_cell_has_its_own_status():
    shift = jnp.array([0.5, 0.01, 0, jnp.nan, 0.5])
    lower, upper = jnp.array([1.0, 1, -1, 1, 5]), jnp.array([5.0, 5, 2, 5, 1])
    value, status, _ = jax.jit(lambda: newton(lambda x: 1 / x - shift, 1.5, lower, upper))()
    assert [Status(int(code)).name for code in status] == [
        "CONVERGED",
        "NO_ROOT",
        "NOT_CONVERGED",
        "INVALID_INPUT",
        "INVALID_INPUT",
    ]
    np.testing.assert_allclose(value, [2, *[np.nan] * 4])


def test_derivatives_in_every_mode():
    def cube_root(a):
        return newton(lambda x: x**3 - a, 1.0, 0, 100).value

    def derivatives(a):
        first, forward = jax.grad(cube_root), jax.jacfwd(cube_root)
        return first(a), forward(a), jax.grad(first)(a), jax.jacfwd(first)(a)

    a = np.array([0.3, 8.0])
    first, second = a ** (-2 / 3) / 3, -2 / 9 * a ** (-5 / 3)
    found = jax.jit(jax.vmap(derivatives))(a)
    np.testing.assert_allclose(found, [first, first, second, second], rtol=1e-12)


def test_a_failed_cell_spoils_no_gradient():
    def total(a):
        signs = jnp.array([1.0, -1.0])
        return jnp.nansum(newton(lambda x: x**2 - signs * a, jnp.array([1.0, 0]), 0, 9).value)

    assert jax.jit(jax.grad(total))(4.0) == pytest.approx(0.25)
