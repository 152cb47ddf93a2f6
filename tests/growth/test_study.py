import jax
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fisheries_jax
from fisheries_jax import InputError, datasets
from fisheries_jax.growth.model import Outcome, fit_growth
from tests.growth import plain

GROWTH = ["l_inf", "k", "t0"]


def run(data, **settings):
    result = fisheries_jax.run("growth", data=data, **{"resamples": 100} | settings)
    return result, result.tables["estimates"].set_index(["group", "parameter"]).sort_index()


def chi_squared(result):
    return result.tables["comparisons"].query("curve == 'growth'").set_index("shared").chi_squared


def test_croaker_has_the_answers_of_fsa(outside):
    result, rows = run(outside("croaker.csv"), columns={"group": "sex"})
    for group, expected in {
        "F": (442.342, 0.221312, -2.30630),
        "M": (366.415, 0.314798, -1.71423),
    }.items():
        np.testing.assert_allclose(rows.estimate[group][GROWTH], expected, rtol=1e-4)
    np.testing.assert_allclose(chi_squared(result)[["l_inf", "all"]], [2.4628, 56.558], rtol=1e-4)
    pooled = run(outside("croaker.csv"), columns={"group": []}, resamples=2000)[1].loc[
        "all", "l_inf"
    ]
    np.testing.assert_allclose(pooled[["estimate", "se"]], [416.254, 19.344], rtol=1e-4)
    np.testing.assert_allclose(pooled[["low", "high"]], [382, 585], rtol=0.05)


def test_chinook_has_the_answers_of_fsa(outside):
    result, rows = run(outside("chinook.csv"))
    np.testing.assert_allclose(rows.estimate["all"][["a", "b"]], [5.19236e-5, 2.64931], rtol=1e-4)
    assert result.tables["fits"].mean_factor[0] == pytest.approx(1.06376, rel=1e-4)


def test_the_preset_against_scipy(preset):
    result, fish = preset("aged_fish"), plain.simulate(0)
    shipped = pd.read_csv(datasets.locate("builtin:bream_synthetic/fish.csv"))
    pd.testing.assert_frame_equal(shipped, fish, check_dtype=False)
    rows = result.tables["estimates"].set_index(["group", "parameter"]).sort_index()
    given = fish.age.to_numpy(), fish.length_cm.to_numpy(), [60, 0.2, -0.5], (fish.sex == "M") * 1
    apart = plain.fit(*given)
    np.testing.assert_allclose(
        rows.estimate[["F", "M"]].unstack()[GROWTH], apart.x.reshape(2, 3), 1e-6
    )
    for name, shared in {"l_inf": [0], "k": [1], "t0": [2], "all": [0, 1, 2]}.items():
        expected = len(fish) * np.log(plain.fit(*given, shared).cost / apart.cost)
        assert chi_squared(result)[name] == pytest.approx(expected, rel=1e-5, abs=1e-6)
    b, log_a = np.polyfit(np.log(fish.length_cm), np.log(fish.weight_kg), 1)
    np.testing.assert_allclose(rows.estimate["all"][["a", "b"]], [np.exp(log_a), b], rtol=1e-8)
    # The bootstrap and the regression's own errors agree where the sample is large.
    np.testing.assert_allclose((rows.high - rows.low) / 3.92, rows.se, rtol=0.25)
    assert not result.warnings


_fit = jax.jit(fit_growth)


@given(l_inf=st.floats(1, 3000), k=st.floats(0.03, 1.5), t0=st.floats(-3, 0.5))
def test_exact_lengths_give_their_curve(l_inf, k, t0):
    ages = np.arange(1.0, 9)
    with jax.enable_x64(True):
        found = _fit(ages, plain.curve(ages, l_inf, k, t0))
    np.testing.assert_allclose(found[:3], [l_inf, k, t0], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("lengths", "outcome"),
    [(np.arange(8.0) + 5, Outcome.NO_ASYMPTOTE), (9.0 - np.arange(8), Outcome.NO_GROWTH)],
)
def test_a_sample_with_no_curve_says_so(x64, lengths, outcome):
    found = _fit(np.arange(1.0, 9), lengths)
    assert found.outcome == outcome and np.isnan(found.l_inf)
    with pytest.raises(InputError, match="No growth curve for the whole sample"):
        run(pd.DataFrame({"age": np.arange(1, 9), "length": lengths}))


def test_counts_units_and_a_held_t0():
    fish = plain.simulate(1)[["age", "length_cm"]].round()
    expected = run(fish, t0=0)[1].estimate["all"]
    tallied = fish.value_counts().reset_index()
    tallied = tallied.assign(length_mm=10 * tallied.pop("length_cm"), age=12 * tallied.age)
    found = run(tallied.rename(columns={"age": "age (months)"}), t0=0, length_unit="cm")[1]
    np.testing.assert_allclose(found.estimate["all"], expected, rtol=1e-9)
    assert expected.t0 == 0


def test_warnings():
    fish = plain.simulate(2)
    assert "model.columns.group=sex" in str(run(fish)[0])
    assert "extrapolations" in str(run(fish.query("age <= 4").drop(columns="sex"))[0])
    fish.loc[7, "length_cm"] *= 10
    assert "standard deviations from the curve" in str(run(fish.drop(columns="sex"))[0])


def test_groups_that_differ_only_in_case_are_warned_of():
    fish = pd.read_csv(datasets.locate("builtin:bream_synthetic/fish.csv"))
    fish.loc[:99, "sex"] = fish.sex[:100].str.lower()
    assert "differ only in case" in run(fish, columns={"group": "sex"})[0].warnings[0]
