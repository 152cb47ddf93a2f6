import numpy as np
import pytest

from fisheries_jax.swept_area.coast import land


@pytest.mark.parametrize(
    ("place", "is_land"),
    [
        ((5.9, 52.2), True),
        ((3.2, 54.1), False),
        ((-74.6, 39.7), True),
        ((-73.1, 39.2), False),
        ((178, -17.8), True),
        ((183, 67), True),
        ((-177, 67), True),
        ((183, 60), False),
        ((0, -80), True),
    ],
)
def test_land_is_where_it_should_be_on_both_sides_of_180(place, is_land):
    path = land(np.subtract(place, 2), np.add(place, 2))
    assert bool(path and path.contains_point(place)) == is_land
    assert path is None or len(path) < 2000
