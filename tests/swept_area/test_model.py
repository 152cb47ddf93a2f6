import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from jax.test_util import check_grads

from benchmarks.swept_area_pandas import numpy_mortality
from fisheries_jax.swept_area import model

GRID = model.Grid(*map(np.array, ([0.2, 0.7, 1], [0.15, 0.8], [0.05, 1], [0, 0.3, 0.9, 1])))
SWEPT = np.array([[1.0, 30, 4, 0], [9, 0.5, 2, 11]])
AREA = np.array([7.0, 6.5, 7.5, 6])


@jax.jit
def sweep(swept, area, grid):
    q, gamma = grid.efficiency[:, None], grid.move_ratio
    return model.sweep(
        swept.sum(-1), model.fished_area_f(swept[:, None, None], area, q, gamma), grid
    )


@pytest.fixture(autouse=True, scope="module")
def float64():
    with jax.enable_x64(True):
        yield


def test_published_virtual_area_of_2018():
    assert model.virtual_area(545.4 * 1.852**2, 0.1, 0.95) == pytest.approx(3646.8, rel=1e-4)


def test_weighted_f_worked_by_hand():
    # q S / A is 0.1 and 2. The second is cut to -ln γ = 1, and has 20 times the weight.
    found = model.fished_area_f(np.array([2, 40]), np.array([10, 10]), 0.5, np.exp(-1))
    assert found == pytest.approx((0.1 + 20) / 21, rel=1e-14)


def test_share_left():
    assert model.share_left(14, 7, 0.5) == pytest.approx(np.exp(-1))


def test_gini_worked_by_hand():
    # The pairs of 1, 2, 5 differ by 8 in all; a zero adds another 8.
    values = np.array([5.0, 1, 2, 0])
    assert model.gini(values, 3) == pytest.approx(2 * 8 / (2 * 3 * 8))
    assert model.gini(values) == pytest.approx(2 * 16 / (2 * 4 * 8))


@given(st.lists(st.floats(0.001, 1000), min_size=4, max_size=4), st.integers(4, 9))
def test_gini_is_the_mean_absolute_difference(values, count):
    x = np.pad(values, (0, count - 4))
    expected = abs(x[:, None] - x).mean() / (2 * x.mean())
    assert model.gini(np.array(values), count) == pytest.approx(expected, abs=1e-12)


@given(st.lists(st.floats(0.001, 100), min_size=8, max_size=8))
def test_sweep_agrees_with_numpy(values):
    swept = np.reshape(values, (2, 4))
    cells = {"year": np.repeat([1, 2], 4), "swept_area_nm2": values, "cell_area_nm2": [*AREA] * 2}
    expected = numpy_mortality(pd.DataFrame(cells), GRID.efficiency, GRID.move_ratio)
    area, f, stock = jax.device_get(sweep(swept, AREA, GRID))
    np.testing.assert_allclose(f, [*expected, expected.mean(0)], rtol=1e-12)
    assert area[2, 1, 0] == pytest.approx(-0.7 * swept.sum() / 2 / np.log(0.15))
    np.testing.assert_allclose(stock[..., 0, 1], f * 0.05 / (0.05 + 0.95 * 0.3))
    # With all the habitat fished, or nothing living outside, the stock has the fished area's F.
    np.testing.assert_allclose(stock[..., 1, 2], f)
    np.testing.assert_allclose(stock[..., 0, 0], f)


def test_padding_changes_nothing():
    padded, bare = (model.fished_area_f(SWEPT[0, :n], AREA[:n], 0.7, 0.15) for n in (4, 3))
    assert padded == pytest.approx(float(bare), rel=1e-14)


def test_gradients_match_finite_differences():
    @jax.jit
    def outputs(swept, grid):
        return sweep(swept, AREA, grid), model.gini(swept)

    check_grads(outputs, (SWEPT + 0.1, GRID), order=1, modes=["rev"], eps=1e-6)


def test_sweep_works_under_vmap_and_follows_its_dtype():
    batch = jnp.asarray(np.stack([SWEPT, 2 * SWEPT]), jnp.float32)
    area, grid = jax.tree.map(np.float32, (AREA, GRID))
    found = jax.vmap(lambda swept: sweep(swept, area, grid))(batch)
    assert found.effective_f.dtype == jnp.float32
    np.testing.assert_allclose(found.f[1], sweep(2 * SWEPT, AREA, GRID).f, rtol=1e-5)


def test_every_model_lowers_for_cuda(lowers_for_cuda):
    arguments = {
        "effective_f": (1.2, 0.1, 0.5),
        "fished_area_f": (SWEPT, AREA, 0.5, 0.5),
        "gini": (SWEPT,),
        "virtual_area": (SWEPT, 0.5, 0.5),
        "share_left": (SWEPT, AREA, 0.5),
        "f_by_pair": ((GRID.efficiency, np.ones((3, 2))), SWEPT, AREA),
        "sweep": (SWEPT.sum(-1), np.ones((2, 3, 2)), GRID),
    }
    for name in {*arguments, *model.__all__}:
        lowers_for_cuda(getattr(model, name), *arguments[name])
