import pytest

from fisheries_jax.numerics.ogives import dome, logistic


def test_values(x64):
    assert [logistic(x, 30, 36) for x in (30, 33, 36)] == pytest.approx([0.5, 0.813395, 0.95])
    assert [dome(x, 30, 3, 5) for x in (27, 30, 33)] == pytest.approx([0.606531, 1, 0.835270])
