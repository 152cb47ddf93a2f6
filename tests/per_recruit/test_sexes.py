import numpy as np
import pytest

import fisheries_jax
from fisheries_jax import InputError

SWORDFISH = {
    "natural_mortality": 0.16,
    "recruit_age": 0.5,
    "max_age": 25,
    "capture_ages": 2,
    "f": 0.2,
}
SWORDFISH |= {"growth": {"l_inf": 297, "k": 0.1054, "t0": -2.87, "a": 2.94e-6, "b": 3.2828}}


def run(**settings):
    sexes = "builtin:swordfish/sexes.csv"
    return fisheries_jax.run("per_recruit", sexes=sexes, **SWORDFISH | settings).tables["sexes"]


def test_swordfish():
    found = run(capture_length=118.5)
    np.testing.assert_allclose(found.f_max, [0.71342, 0.16320, 0.21389], rtol=1e-4)
    assert found.yield_weight[2] == pytest.approx(23.0053, rel=1e-5)


def test_a_length_that_one_sex_never_reaches():
    with pytest.raises(InputError, match="never reached by 'male'"):
        run(capture_length=250)
