import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.length_spr.model import Fishery, Life, equilibrium
from tests.length_spr import plain

BREAM = {"l_inf": 60, "m_over_k": 1.2, "maturity": [32, 38], "resamples": 100}
NAMES = ["selectivity_50", "selectivity_95", "f_over_m", "spr"]
EDGES = np.arange(0, 74.0, 2)


def estimates(result):
    return result.tables["estimates"].set_index("parameter").estimate[NAMES]


def run(data, **settings):
    return fisheries_jax.run("length_spr", data=data, **BREAM | settings)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("midpoint", (50.379, 63.770, 0.7686, 0.3102)),
        ("class_below", (49.689, 62.899, 0.7602, 0.3476)),
    ],
)
def test_the_example_of_lbspr(outside, place, expected):
    life = {"l_inf": 100, "m_over_k": 1.5, "maturity": [66, 70], "selectivity_at": place}
    found = run(outside("lbspr_lengths.csv"), **life)
    np.testing.assert_allclose(estimates(found), expected, rtol=1e-3)


_equilibrium = jax.jit(equilibrium)


@given(
    ratio=st.floats(0.3, 3), f=st.floats(0, 6), half=st.floats(10, 50), lag=st.sampled_from([0, 2])
)
def test_the_model_is_the_plain_one(ratio, f, half, lag):
    with jax.enable_x64(True):
        found = _equilibrium(Life(60.0, ratio, 32.0, 38.0), Fishery(f, half, half + 5), EDGES, lag)
    shares, spr = plain.equilibrium(60, ratio, (32, 38), f, (half, half + 5), EDGES, lag)
    np.testing.assert_allclose(found.catch_shares, shares, atol=1e-9)
    assert found.spr == pytest.approx(spr, rel=1e-8)


def test_the_preset_is_scipys_fit_and_holds_the_truth(preset):
    result, counts = preset("measured_fish"), plain.simulate(0)["count"]
    counts = counts.reindex(range(EDGES.size - 1), fill_value=0).to_numpy()
    f, *selection = plain.fit(counts, (60, 1.2, (32, 38)), EDGES, [1.2, 26, 32])
    np.testing.assert_allclose(estimates(result)[:3], [*selection, f], rtol=1e-4)
    spr = result.tables["estimates"].iloc[0]
    assert spr.low < plain.equilibrium(60, 1.2, (32, 38), 1.2, (26, 32), EDGES)[1] < spr.high
    assert not result.warnings


def test_single_fish_in_another_unit_give_the_same(preset):
    classes = plain.simulate(0)
    fish = pd.DataFrame({"length_mm": np.repeat(10 * classes.length_cm, classes["count"])})
    found = run(fish, length_unit="cm", class_width=2)
    np.testing.assert_allclose(estimates(found), estimates(preset("measured_fish")), rtol=1e-6)


def test_too_low_an_l_inf_is_warned_of():
    assert "L∞ may be too low" in str(run(plain.simulate(0), l_inf=42))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"l_inf": 600, "maturity": [320, 380]}, "Check that they share a unit"),
        ({"maturity": [38, 32]}, "model.maturity must be"),
        ({"class_width": 3}, "must be a multiple of 2"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        run(plain.simulate(0), **settings)


def test_maturity_in_centimetres_beside_millimetres_is_refused():
    with pytest.raises(InputError, match="starts at 32, but L∞ is 600"):
        run("builtin:bream_synthetic/lengths.csv", l_inf=600)


def test_classes_with_gaps_and_no_counts_are_not_taken_for_fish():
    with pytest.raises(InputError, match="look like classes"):
        run(pd.DataFrame({"length": [11, *range(15, 60, 2)]}))
