"""Settings beside a saved run of growth or mortality."""

import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError

BY_LENGTH = {"selectivity": {"by": "length", "at_50": 30, "at_95": 35}, "max_age": 25}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("runs"), np.random.default_rng(0)
    age = rng.geometric(0.3, 400)
    length = -600 * np.expm1(-0.3 * (age + 0.5)) * rng.lognormal(0, 0.06, 400)
    weight = 1e-8 * length**3 * rng.lognormal(0, 0.1, 400)
    fish = pd.DataFrame({"age": age, "length_mm": length, "weight_kg": weight})
    fisheries_jax.run("growth", data=fish, resamples=100).save(folder / "growth", report="none")
    for m in (0.15, 0.6):
        given = {"growth_run": str(folder / "growth"), "natural_mortality": m, "cutoff": 1}
        result = fisheries_jax.run("mortality", data=fish[["age"]], **given)
        result.save(folder / f"m_{m}", report="none")
    return folder


def of_growth(runs, **settings):
    given = {"growth_run": str(runs / "growth"), "natural_mortality": 0.2}
    return fisheries_jax.run("per_recruit", **given, **settings).key_numbers


def test_typed_lengths_need_their_unit(runs):
    with pytest.raises(InputError, match=r"is in mm\. Set model\.length_unit"):
        of_growth(runs, **BY_LENGTH)
    with pytest.raises(InputError, match="share a unit"):
        of_growth(runs, **BY_LENGTH, length_unit="mm")
    in_mm = BY_LENGTH | {"selectivity": {"by": "length", "at_50": 300, "at_95": 350}}
    expected = of_growth(runs, **in_mm, length_unit="mm")["f_max"]
    assert of_growth(runs, **BY_LENGTH, length_unit="cm")["f_max"] == pytest.approx(expected)


def test_weights_are_converted_to_the_users_unit(runs):
    in_kg = of_growth(runs, present={"capture_age": 2, "mean_weight": 0.90718474})
    in_lb = of_growth(runs, present={"capture_age": 2, "mean_weight": 2}, weight_unit="lb")
    assert in_lb["f"] == pytest.approx(in_kg["f"])


def test_the_runs_power_of_length_is_not_given_twice(runs):
    with pytest.raises(InputError, match=r"growth\.b is given"):
        of_growth(runs, capture_ages=2, growth={"b": 2.5})


def of_mortality(folder, **settings):
    given = {"mortality_run": str(folder), "present": {"capture_age": 2}}
    return fisheries_jax.run("per_recruit", **given, **settings)


def test_another_m_leaves_another_f(runs):
    sets = pd.DataFrame({"name": ["higher"], "natural_mortality": [0.25]})
    tables = of_mortality(runs / "m_0.15", parameter_sets=sets, length_unit="mm").tables
    assert tables["sensitivity"].f.iloc[-1] == pytest.approx(tables["present"].f[0] - 0.1)


def test_a_negative_f_gets_no_verdict(runs):
    result = of_mortality(runs / "m_0.6")
    assert "cannot be judged" in result._answer[1] and "M above Z" in result.warnings[0]


@pytest.mark.parametrize(("max_age", "is_warned"), [(10, True), (80, False)])
def test_a_plus_group_that_would_still_grow_is_warned_of(max_age, is_warned):
    stock = {"growth": {"l_inf": 100, "k": 0.1, "t0": 0, "w_inf": 10}, "natural_mortality": 0.1}
    gear = {"selectivity": {"at_50": 3, "at_95": 4}, "plus_group": True, "max_age": max_age}
    result = fisheries_jax.run("per_recruit", **stock, **gear)
    assert ("would still grow" in " ".join(result.warnings)) == is_warned
