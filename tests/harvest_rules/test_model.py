"""Check values that were computed independently, and every metric against a plain loop."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fisheries_jax.harvest_rules.model import SurplusData
from fisheries_jax.harvest_rules.simulation import Futures
from fisheries_jax.harvest_rules.stocks import surplus
from tests.harvest_rules import plain

NO_ERROR = {"survey": 0, "catch": 0, "process": 0}
SURPLUS = {
    "constant_catch": (0.8, 560.3067),
    "constant_f": (0.8, 600.0073),
    "hockey_stick": (1, 499.4918),
    "p_star": (1, 542.9914),
    "two_over_three": (0.8, 364.4842),
    "rfb": (0.95, 529.1748),
    "chr": (0.5, 750.0703),
}
ANNUAL = {
    "quota": (20_000, 10951.00),
    "survey_quota": (2, 10380.00),
    "effort": (0.03, 8185.46),
    "closure": (0.4, 6248.35),
}


def parameters(cases):
    return {rule: [x] for rule, (x, _) in cases.items()}


def values(result, column="value"):
    return result.tables["performance"].set_index(["rule", "metric"])[column]


def noise_of(result, count):
    noise = Futures(result._detail.inputs, seed=0).block(0).noise
    return [[source[:, replicate] for source in noise] for replicate in range(count)]


def assert_as_plain(result, rule, replicates):
    table = pd.DataFrame(replicates).astype(float)
    np.testing.assert_allclose(values(result)[rule][table.columns], table.mean(), rtol=1e-9)
    errors = values(result, "mc_error")[rule][table.columns]
    np.testing.assert_allclose(errors, table.sem(), rtol=1e-6, atol=1e-9)


def test_surplus_rules_without_error(simulate):
    found = simulate(
        "surplus", rules=parameters(SURPLUS), cv=NO_ERROR, ices={"trigger": 250}, replicates=2
    )
    for rule, (_, biomass) in SURPLUS.items():
        assert 1000 * values(found)[rule, "final_status"] == pytest.approx(biomass, abs=1e-4)
    assert (values(found, "mc_error") == 0).all()


def test_surplus_rules_against_a_plain_loop(simulate):
    found = simulate("surplus", rules=parameters(SURPLUS), replicates=25)
    for rule, (x, _) in SURPLUS.items():
        assert_as_plain(
            found, rule, [plain.production(rule, x, 20, n) for n in noise_of(found, 25)]
        )


def test_the_hockey_stick_with_error(simulate):
    found = values(simulate("surplus", rules={"hockey_stick": 1}, years=50))["hockey_stick"]
    expected = {"p100": (0.462, 0.007), "lty": (0.808, 0.007), "pnof": (0.603, 0.003)}
    for metric, (value, reach) in (expected | {"risk2": (0.302, 0.019)}).items():
        assert found[metric] == pytest.approx(value, abs=reach), metric
    assert found.mean_catch == pytest.approx(89.75, abs=0.27)
    assert found.risk1 < found.risk3 < found.risk2


@pytest.mark.parametrize(
    ("latest", "expected"),
    [((9, 10), (863.636, 773.571, 900)), ((8, 7), (800, 508.929, 525)), ((15, 17), [1200] * 3)],
)
def test_the_ices_rules_in_one_year(x64, latest, expected):
    known = surplus.Known(*[None] * len(surplus.Known._fields))
    known = known._replace(least_change=0.7, most_change=1.2, length_ratio=25 / 65)
    # The harvest rate at which the mean length is 33.
    index, rate = np.array([10.0, 12, 11, *latest]), 180 * 5 / 3
    seen = SurplusData(np.int64(2), index, 1000.0, rate, None, 1, 180, 1.4 * 6)
    rules = ("two_over_three", 1), ("rfb", 0.95), ("chr", 0.5)
    found = [surplus.RULES[rule](x, seen, known) for rule, x in rules]
    np.testing.assert_allclose(found, expected, atol=1e-3)


def test_a_hockey_stick_may_ramp_the_catch(simulate):
    def first_catch(ramps):
        given = {"hockey_stick": {"ramps": ramps}, "cv": NO_ERROR, "initial_status": 0.25}
        paths = simulate("surplus", rules={"hockey_stick": 1}, replicates=2, **given).tables
        return paths["trajectories"].query("variable == 'catch' and year == 0").value.mean()

    assert [first_catch("rate"), first_catch("catch")] == pytest.approx([25, 40])


@settings(max_examples=8)
@given(r=st.floats(0.05, 1.5), start=st.floats(0.02, 1.2), unit=st.sampled_from([1e-3, 7, 1e6]))
def test_the_unit_of_biomass_changes_only_the_catch(simulate, r, start, unit):
    given = {"rules": parameters(SURPLUS), "replicates": 20, "r": r, "initial_status": start}
    usual, scaled = (values(simulate("surplus", k=k, **given)) for k in (1000, 1000 * unit))
    is_catch = usual.index.get_level_values("metric") == "mean_catch"
    np.testing.assert_allclose(scaled / np.where(is_catch, unit, 1), usual, rtol=1e-7, atol=1e-12)


def test_annual_rules_without_error(simulate):
    given = {"recruitment_sd": 0, "cv": {"survey": 0}, "replicates": 2, "years": 10}
    found = values(simulate("annual", rules=parameters(ANNUAL), **given))
    for rule, (_, spawners) in ANNUAL.items():
        assert found[rule, "final_spawners"] == pytest.approx(spawners, abs=0.01)
    # A closure at exactly the threshold is not past it.
    assert found["closure", "escapement_risk"] == 0


def test_annual_rules_against_a_plain_loop(simulate):
    given = {"autocorrelation": 0.5, "closure": {"f": 0.06, "delay": 1}, "replicates": 10}
    found = simulate("annual", rules=parameters(ANNUAL), **given)
    for rule, (x, _) in ANNUAL.items():
        assert_as_plain(
            found, rule, [plain.annual(rule, x, 50, n, 0.5) for n in noise_of(found, 10)]
        )


@pytest.mark.parametrize("autocorrelation", [0, 0.7])
def test_the_risk_of_a_fixed_quota(simulate, autocorrelation):
    given = {"rules": {"quota": 30_000}, "steepness": None, "autocorrelation": autocorrelation}
    found = simulate("annual", **given)
    key = "quota", "escapement_risk"
    assert abs(values(found)[key] - 0.526027) < 4 * values(found, "mc_error")[key] < 0.008


def test_pbr_against_a_plain_loop(simulate):
    found = simulate("bycatch", rules={"pbr": 0.9}, theta=2.4, replicates=30)
    mnpl, rows = 3.4 ** (-1 / 2.4), []
    for noise in noise_of(found, 30):
        status, deaths = plain.mammal(0.9, 0.3, 100, noise, theta=2.4)
        kept = plain.mammal(0.9, mnpl, 20, noise, theta=2.4)[0]
        rows.append({"p_recovered": status > mnpl, "p_maintained": kept > mnpl})
        rows[-1] |= {"final_status": status, "mean_catch": 1000 * deaths}
    assert_as_plain(found, "pbr", rows)


def test_pbr_without_error(simulate):
    found = simulate("bycatch", rules={"pbr": 0.5}, cv={"survey": 0, "catch": 0}, replicates=2)
    assert values(found)["pbr", "status_median"] == pytest.approx(0.701048, abs=1e-6)


def test_wades_trials(preset):
    tables = preset("wade").tables
    found = tables["trials"].set_index(["parameter", "trial", "r_max", "reported_cv", "metric"])
    found = found.value.sort_index()
    for case, expected in {
        (0.04, 0.2): [(0.910, 0.012), (0.935, 0.010), (0.493, 0.003)],
        (0.04, 0.8): [(0.991, 0.004), (0.960, 0.008), (0.568, 0.008)],
        (0.12, 0.2): [(0.952, 0.009), (0.915, 0.012), (0.501, 0.005)],
        (0.12, 0.8): [(0.943, 0.010), (0.936, 0.010), (0.483, 0.025)],
    }.items():
        metrics = ("p_recovered", "p_maintained", "status_q05")
        for metric, (value, reach) in zip(metrics, expected, strict=True):
            assert found[(1, 0, *case, metric)] == pytest.approx(value, abs=reach)
            for trial in (1, 2, 3):
                assert found[(0.5, trial, *case, metric)] == pytest.approx(value, abs=reach)
    for trial, value in ((4, 0.650), (5, 0.302), (6, 0.879)):
        assert found[1, trial, 0.04, 0.2, "p_recovered"] == pytest.approx(value, abs=0.02)
    assert tables["trial_risks"].query("parameter == 0.5 and trial >= 4").risk.max() < 0.05
    years = [found[factor, 0, 0.04, 0.2, "recovery_years_q95"] for factor in (0.1, 0.15, 0.2)]
    assert years == [80, 82, 85]
    assert "recovery takes 75 years with no deaths" in str(preset("wade"))
