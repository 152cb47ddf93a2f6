"""From one file of aged fish to P(F > F_max), through saved runs."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import fisheries_jax
from fisheries_jax import InputError

FISH = "builtin:bream_synthetic/fish.csv"
BY_AGE = {"data": FISH, "columns": {"age": "age", "group": []}, "cutoff": 3, "max_age": 20}


@pytest.fixture(scope="module")
def runs(preset, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    growth, mortality = str(folder / "growth"), str(folder / "mortality")
    preset("aged_fish").save(growth, report="none")
    result = fisheries_jax.run("mortality", growth_run=growth, m_methods="hamel_cope", **BY_AGE)
    result.save(mortality, report="none")
    return growth, mortality, result


def test_mortality_carries_each_error(preset, runs):
    drawn = runs[2].tables["resamples"][1:]
    curves = preset("aged_fish").tables["resamples"].query("group == 'all'")[1:]
    np.testing.assert_array_equal(drawn.l_inf, curves.l_inf)
    assert np.log(drawn.m).std() == pytest.approx(0.31, rel=0.06)
    assert drawn.m.median() == pytest.approx(0.27, rel=0.03)
    assert drawn.z.std() == pytest.approx(runs[2].tables["total_mortality"].se[0], rel=0.1)
    f = runs[2].tables["fishing_mortality"].iloc[0]
    assert [f.low, f.high] == pytest.approx((drawn.z - drawn.m).quantile([0.025, 0.975]).tolist())


@pytest.mark.parametrize(
    "settings",
    [
        {"methods": "beverton_holt", "cutoff": 35},
        {"methods": "length_catch_curve", "length_range": [36, 50], "class_width": 1},
    ],
)
def test_the_error_of_growth_widens_an_estimate_from_lengths(preset, runs, settings):
    given = {"data": FISH, "columns": {"length": "length_cm", "group": []}, **settings}
    curve = {name: preset("aged_fish").key_numbers[name] for name in ("l_inf", "k")}
    exact, carried = (
        fisheries_jax.run("mortality", **growth, **given).tables["total_mortality"].iloc[0]
        for growth in ({"growth": curve}, {"growth_run": runs[0]})
    )
    assert carried.z == pytest.approx(exact.z)
    assert carried.se > exact.se and carried.low < carried.z < carried.high


def test_the_chance_of_exceeding_f_max_is_that_of_a_plain_search(runs, tmp_path):
    result = fisheries_jax.run("per_recruit", mortality_run=runs[1], present={"capture_age": 2})
    drawn, found = runs[2].tables["resamples"][1:], result.tables["resampled"]

    def f_max(row):
        def loss(f):
            def landed(age):
                return (
                    f
                    * np.exp(-(f + row.m) * (age - 2))
                    * (-np.expm1(-row.k * (age - row.t0))) ** row.b
                )

            return -quad(landed, 2, 300)[0]

        return minimize_scalar(loss, bounds=(0.01, 20), options={"xatol": 1e-8}).x

    np.testing.assert_allclose(found.f_max[:8], list(map(f_max, drawn[:8].itertuples())), rtol=1e-5)
    np.testing.assert_allclose(found.f, drawn.z - drawn.m)
    share = result.key_numbers["probability_above_f_max"]
    assert 0.05 < share < 0.95 and share == (found.f > found.f_max).mean()
    assert not result.warnings
    result.save(tmp_path)
    assert fisheries_jax.run(tmp_path / "run.json").key_numbers == result.key_numbers


def test_an_ogive_takes_the_same_resamples(runs):
    given = {"selectivity": {"at_50": 1.5, "at_95": 1.6}, "max_age": 60, "mortality_run": runs[1]}
    by_age = fisheries_jax.run("per_recruit", **given)
    edged = fisheries_jax.run("per_recruit", mortality_run=runs[1], present={"capture_age": 2})
    chances = [each.key_numbers["probability_above_f_max"] for each in (by_age, edged)]
    assert chances[0] == pytest.approx(chances[1], abs=0.05)
    assert "probability" in fisheries_jax.figures(by_age)


def test_spawning_potential_widens_with_each_error(runs):
    def width(**settings):
        given = {
            "data": "builtin:bream_synthetic/lengths.csv",
            "maturity": [32, 38],
            "resamples": 120,
        }
        spr = fisheries_jax.run("length_spr", **given, **settings).tables["estimates"].iloc[0]
        return spr.estimate, spr.high - spr.low

    curve = runs[2].tables["resamples"].iloc[0]
    exact = width(l_inf=curve.l_inf, m_over_k=0.27 / curve.k)
    cases = exact, width(growth_run=runs[0], natural_mortality=0.27), width(mortality_run=runs[1])
    estimates, widths = zip(*cases, strict=True)
    assert estimates == pytest.approx([exact[0]] * 3) and list(widths) == sorted(widths)


def test_refusals(runs, tmp_path):
    given = {"mortality_run": runs[1], "present": {"capture_age": 2}}
    for settings, message in (
        ({"natural_mortality": 0.2}, "model.natural_mortality is given, but"),
        ({"present": {"capture_age": None}}, "model.present.capture_age"),
        ({"mortality_run": runs[0]}, "takes the results of a run of model=mortality"),
        ({"mortality_run": str(tmp_path)}, "there is no"),
        ({"growth_group": "X"}, "has no group 'X'"),
    ):
        with pytest.raises(InputError, match=message):
            fisheries_jax.run("per_recruit", **given | settings)
    by_sex = BY_AGE | {"columns": {"age": "age", "group": "sex"}}
    with pytest.raises(InputError, match="must be one group"):
        fisheries_jax.run("mortality", growth_run=runs[0], **by_sex)
