import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.numerics.lazy_selection import LazyLists, ladder, lazy_order_statistics
from fisheries_jax.numerics.sorted_lists import (
    index_of,
    order_statistics,
    plan_quantiles,
    select_by_bisection,
    stored,
)

pytestmark = pytest.mark.usefixtures("x64")

SHAPE = (5, 301)
RANKS = np.array([0, 1, 300, 301, 752, 1400, 1503, 1504])


@st.composite
def sorted_lists(draw):
    """Spread out, heavily tied, clustered or constant; some with zeros or infinite tails."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    distinct = rng.lognormal(
        0, draw(st.sampled_from([1e-13, 0.5, 8])), draw(st.sampled_from([1, 4, 5000]))
    )
    lists = rng.choice(distinct, SHAPE) * rng.choice([1, draw(st.sampled_from([1, 1e6]))], SHAPE)
    lists[rng.random(SHAPE) < draw(st.sampled_from([0, 0, 0.3, 1]))] = draw(
        st.sampled_from([0, np.inf])
    )
    return np.sort(lists)


@jax.jit
def lazily(keys, scale, guide=(0.1, 10.0), broken=np.nan):
    """Each list holds the squared keys, times its own scale."""

    def value_of(key, number):
        return jnp.where(key == broken, jnp.nan, key**2 * scale[number])

    def below(value, entry=None):
        return index_of(keys).count_below(jnp.sqrt(value / scale[:, None]))

    rungs = ladder(*jnp.reshape(jnp.array(guide), (2, 1, 1)))
    lists, on_rungs = (
        LazyLists(keys, index_of(keys).run_ends, value_of, below),
        below(jnp.exp(rungs[0]))[:, None],
    )
    return jnp.stack(lazy_order_statistics(lists, 0 * RANKS, jnp.array(RANKS), rungs, on_rungs))


@given(sorted_lists())
def test_order_statistics_equal_a_sort(lists):
    scale = np.column_stack([np.ones(5), [3, 0.1, 1, 1, 7]])
    found = jax.jit(order_statistics)(lists, scale, RANKS)
    for row, factor in enumerate(scale.T):
        ordered = np.sort(lists * factor[:, None], axis=None)
        np.testing.assert_array_equal(found[:, row], ordered[np.minimum([RANKS, RANKS + 1], 1504)])


@given(
    sorted_lists(),
    st.sampled_from([[1, 1, 1, 1, 1], [1, 4, 4, 0.25, 1e6], [1, 1.001, 0.7, 3, 2]]),
    st.sampled_from([(0.1, 10.0), (1e-9, 1e-8), (1.0, 1.0), (0.0, np.inf)]),
)
def test_lazy_order_statistics_equal_a_sort_however_poor_the_guide(lists, scale, guide):
    keys, scale = np.sort(np.where(lists[0] < 1e11, lists[0], np.inf)), np.array(scale, float)
    ordered = np.append(np.sort(keys**2 * scale[:, None], axis=None), np.inf)
    np.testing.assert_allclose(lazily(keys, scale, guide), ordered[[RANKS, RANKS + 1]], rtol=1e-14)


def test_a_failed_value_is_not_passed_over():
    found = lazily(np.arange(1.0, 302), np.ones(5), (0.1, 10.0), 151.0)
    assert np.isnan(found[0, 4])
    assert found[0, 2] == 61**2


@jax.jit
def count(keys, bounds):
    index = index_of(keys)
    return index.count_below(bounds), index.run_ends


@given(sorted_lists(), st.booleans())
def test_an_index_equals_searchsorted(lists, negated):
    keys = np.maximum(lists[0], 1e-300)
    keys = -keys[::-1] if negated else keys
    bounds = np.hstack([keys, keys * (1 + 1e-15), keys * 0.7, [0, -0.0, 1e300, -np.inf]])
    below, run_ends = count(keys, bounds)
    np.testing.assert_array_equal(below, np.searchsorted(keys, bounds))
    np.testing.assert_array_equal(run_ends, np.searchsorted(keys, keys, "right"))


@jax.jit
def bisected(lists):
    return select_by_bisection(stored(lists), len(lists), RANKS, lists.min(), lists.max())


@given(sorted_lists())
def test_bisecting_to_the_last_bit_equals_a_sort(lists):
    lists = np.maximum(lists, 1e-300)
    np.testing.assert_array_equal(bisected(lists), np.sort(lists, axis=None)[RANKS])


@pytest.mark.parametrize("size", [1, 2, 101, 250])
def test_quantiles_follow_type_7(size):
    values, levels = np.sort(np.random.default_rng(0).random(size)), np.arange(101) / 100
    plan = plan_quantiles(levels.tolist(), size)
    pairs = values[np.minimum([plan.ranks, plan.ranks + 1], size - 1)]
    np.testing.assert_allclose(plan.interpolate(pairs), np.quantile(values, levels), rtol=1e-13)


def test_rounding_gives_no_weight_to_an_infinite_neighbour():
    # In floating point, 0.07 * 100 is just above 7.
    plan = plan_quantiles([0.07, 0.075], 101)
    assert plan.interpolate(np.array([[3.0], [np.inf]])).tolist() == [3, np.inf]
