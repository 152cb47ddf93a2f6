"""Every public model function's gradients equal finite differences, at ties and edges too.

At a kink the two sides differ. The whole gradient must then be that of one point close by, and no
mixture. Finding such a point takes a few tries.
"""

import re
from importlib import import_module
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from fisheries_jax import numerics
from fisheries_jax.cohort.model import Cohort, Season, calibrate
from fisheries_jax.escapement.model import season
from fisheries_jax.surplus.model import History, negative_log_likelihood, rent
from fisheries_jax.swept_area.model import fished_area_f, gini, virtual_area
from tests.gradient_cases import CASES, at

pytestmark = pytest.mark.usefixtures("x64")

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
PUBLIC = [f"numerics.{name}" for name in numerics.__all__ if name.islower()] + [
    f"{module}.{name}"
    for module, names in re.findall(r"^\| `(\w+\.\w+)` \|(.*?)\|", PAGE, re.MULTILINE)
    for name in re.findall(r"`(\w+)`", names)
]
TOLERANCE = 1e-4


def flat(values):
    return np.concatenate([np.ravel(value) for value in values]).astype(float)


def differentiated(name):
    """One program, from all the arguments as a vector to the Jacobian and all the outputs."""
    module, _, function = name.rpartition(".")
    function, case = getattr(import_module(f"fisheries_jax.{module}"), function), CASES[name]
    shapes = [np.shape(value) for value in case.point.values()]
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes])

    def outputs(x):
        values = map(jnp.reshape, jnp.split(x, ends[:-1]), shapes)
        leaves = jax.tree.leaves(case.call(function, *values))
        found = jnp.concatenate([leaf.ravel() for leaf in leaves if leaf.dtype.kind == "f"])
        return found, found

    program = jax.jit(jax.jacrev(outputs, has_aux=True))
    return lambda x: tuple(map(np.asarray, program(x)))


def check(program, case, point, edge, rng):
    values = point | {k: point[v] if isinstance(v, str) else v for k, v in edge.values.items()}
    x, ordinary = flat(values.values()), flat(point.values())
    held = (*case.held, *edge.held)
    free = flat(np.full(np.shape(v), k not in held) for k, v in point.items()) > 0
    scale = np.where(np.isfinite(x) & (x != 0), abs(x), np.where(ordinary, abs(ordinary), 1))
    slopes, found = program(x)
    defined = np.isfinite(found)
    assert defined.all() != edge.undefined, f"{edge}: {found}"
    assert np.isfinite(slopes[defined]).all(), f"{edge}: {slopes}"

    def whole(slopes, found):
        return np.column_stack([found, (slopes * scale)[:, free]])[defined]

    expected = whole(slopes, found)
    both = np.hstack([expected, whole(*program(ordinary))])
    allowed = TOLERANCE * abs(both).max(axis=1, keepdims=True) + 1e-9
    steps = case.step * np.diag(scale)[free]
    met = np.zeros(len(expected), bool)
    for _ in range(100):
        # Zeros can only rise, and shares of 1 only fall.
        side = np.where(x == 0, 1, np.where(x == 1, -1, rng.choice([-1, 1], x.size)))
        near = x + free * side * case.step * scale * rng.uniform(3, 50, x.size)
        rises = [(program(near + h)[1][defined] - program(near - h)[1][defined]) for h in steps]
        beside = np.column_stack([program(near)[1][defined], *np.divide(rises, 2 * case.step)])
        met = (met & edge.apart) | (abs(beside - expected) <= allowed).all(axis=1)
        if met.all():
            return
    np.testing.assert_allclose(expected / allowed, beside / allowed, 0, 1, err_msg=str(edge))


def test_every_public_function_has_a_case():
    assert sorted(CASES) == sorted(PUBLIC)


@pytest.mark.parametrize("name", CASES)
def test_gradients_equal_finite_differences(name, request):
    program, case = differentiated(name), CASES[name]
    if not case.is_slow:
        request.getfixturevalue("quick_compiles")

    @settings(max_examples=4, phases=[Phase.generate])
    @given(st.integers(0, 2**32))
    def at_every_edge(seed):
        rng = np.random.default_rng(seed)
        point = {
            key: np.multiply(value, 1 + (key not in case.held) * rng.uniform(-0.02, 0.02))
            for key, value in case.point.items()
        }
        for edge in at(), *case.edges:
            with np.errstate(invalid="ignore"):
                check(program, case, point, edge, rng)

    at_every_edge()


@pytest.mark.usefixtures("quick_compiles")
def test_the_values_at_edges():
    nothing = np.zeros(3)
    assert jax.jit(season)(3.0, 0.0, 0.5)[:3] == (np.inf, 3, 0)
    assert fished_area_f(nothing, 7.0, 0.5, 0.4) == gini(nothing) == 0
    assert virtual_area(3.0, 0.5, np.array([0.0, 1])).tolist() == [0, np.inf]
    assert np.isnan(fished_area_f(nothing + 1, 7.0, 0.5, -0.4))
    np.testing.assert_array_equal(rent(np.array([0, 8.0]), 4.0, np.array([3.0, 0]), 0.0), 0)
    assert negative_log_likelihood(0.4, 90.0, History(nothing, np.c_[[2.0, 0, 1]])) == np.inf
    stock = Cohort(1e9, 45.0, 40.0, 160.0, 0.002, 2.8)
    assert calibrate(stock, Season(30.0, 90.0, 2, 5), 0.0, days=6)[:2] == (0, 0)
