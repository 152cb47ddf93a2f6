import numpy as np
import pytest

from fisheries_jax.toolkit.intervals import ends, span


@pytest.mark.parametrize(
    ("low", "high", "options", "text"),
    [
        (1495.2, 1539.4, {}, "1,495 to 1,539"),
        (0, np.inf, {}, "0 to inf"),
        (499.96, 500.04, {}, "499.96 to 500.04"),
        (0.5212, 0.5238, {"places": 2}, "0.521 to 0.524"),
        (0.52, 0.52 + 1e-15, {"places": 2}, ""),
        (0, 0, {}, ""),
        (np.nan, 1, {}, ""),
    ],
)
def test_the_ends_of_a_span_differ_or_it_is_not_shown(low, high, options, text):
    assert span(low, high, **options) == text


def test_ends_with_no_width_between_them_are_unknown():
    np.testing.assert_equal(ends([1, 2], [1, 3]), [[np.nan, 2], [np.nan, 3]])
