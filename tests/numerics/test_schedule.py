import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax.numerics.schedule import CPU, Schedule, in_batches

ROWS = np.arange(1.0, 15).reshape(7, 2)


@given(st.integers(1, 10**6), st.integers(1, 10**4), st.integers(0, 10**7))
def test_batches_fit_in_memory_and_are_no_more_than_needed(rows, bytes_each, memory):
    size = Schedule(True, memory).at_once(rows, in_cache=3, bytes_each=bytes_each)
    most = max(1, memory // bytes_each)
    assert 1 <= size <= min(most, rows)
    assert -(-rows // size) == -(-rows // most)
    assert CPU.at_once(rows, in_cache=3, bytes_each=bytes_each) <= 3


@pytest.mark.parametrize("size", [1, 3, 7, 50])
def test_any_batch_size_gives_the_same_rows(size):
    found = in_batches(lambda row: (row.sum(), row[::-1]), ROWS, size)
    np.testing.assert_array_equal(found[0], ROWS.sum(axis=1))
    np.testing.assert_array_equal(found[1], ROWS[:, ::-1])


def test_batches_of_padding_are_skipped():
    sums = jax.jit(lambda used: in_batches(jnp.sum, ROWS, 3, used))
    assert sums(3).tolist() == [3, 7, 11, 0, 0, 0, 0]
    assert sums(4).tolist() == [3, 7, 11, 15, 19, 23, 0]
    assert sums(7).tolist() == [3, 7, 11, 15, 19, 23, 27]
