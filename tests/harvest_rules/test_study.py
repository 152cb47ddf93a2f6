import json

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.harvest_rules.model import Fishing
from fisheries_jax.harvest_rules.simulation import quantile

GRID = {"constant_f": "0.1 to 1.2 by 0.1", "constant_catch": "0.1 to 1 by 0.1"}


def test_tuning_takes_the_most_catch_within_the_limit_and_checks_it_afresh(simulate):
    tables = simulate("surplus", rules=GRID, initial_status=0.5, replicates=2500).tables
    tuned, tried = tables["tuning"].set_index("rule"), tables["trade_offs"]
    safe = tried[tried.risk <= 0.05].sort_values("mean_catch").groupby("rule").last()
    assert tuned.parameter.to_dict() == safe.parameter.to_dict()
    assert (tuned.mean_catch != tuned.tuning_catch).all()
    assert (abs(tuned.mean_catch - tuned.tuning_catch) < 6 * tuned.mean_catch_error).all()
    assert tuned.catch_forgone.tolist() == [0, 1 - tuned.mean_catch.min() / tuned.mean_catch.max()]


def test_a_limit_that_no_catch_could_meet_is_said_to_be_so(simulate):
    found = simulate("surplus", rules=GRID, initial_status=0.1, replicates=500)
    assert set(found.tables["tuning"].status) == {"not_met"}
    assert "No rule meets the 5% limit" in str(found) and "model.risk.from_year" in str(found)


def test_a_case_does_not_depend_on_the_others_or_on_the_schedule(simulate):
    def performance(rules, **options):
        rows = simulate("surplus", rules=rules, replicates=1500, **options).tables["performance"]
        return rows.query("rule == 'constant_f' and parameter == 0.5").reset_index(drop=True)

    alone = performance({"constant_f": 0.5})
    pd.testing.assert_frame_equal(performance(GRID), alone)
    pd.testing.assert_frame_equal(performance(GRID, schedule="gpu"), alone, rtol=1e-9)


@pytest.mark.parametrize(
    ("stock", "rule", "x", "function"),
    [
        ("surplus", "constant_f", 0.7, lambda x, seen: x * seen.msy / seen.b_msy * seen.index[-1]),
        ("annual", "effort", 0.02, lambda x, seen: Fishing(x, seen.weeks)),
    ],
)
def test_a_rule_of_ones_own_runs_beside_ours(simulate, tmp_path, stock, rule, x, function):
    own = {"mine": {"function": function, "parameter": x}}
    found = simulate(stock, rules={rule: x}, own_rules=own, replicates=50)
    rows = found.tables["performance"].set_index(["rule", "metric"])
    pd.testing.assert_frame_equal(rows.loc["mine"], rows.loc[rule], rtol=1e-9)
    fisheries_jax.save(found, tmp_path, report="none")
    with pytest.raises(InputError, match="A saved run keeps only its name"):
        fisheries_jax.run(tmp_path / "run.json")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, seen: x if seen.spawners > 1 else 0, "jnp.where"),
        (lambda x, seen: jnp.ones(2), "must return one number"),
        (lambda x, seen: jnp.log(-x), "not a number"),
    ],
)
def test_a_faulty_rule_is_refused(simulate, function, message):
    own = {"mine": {"function": function, "parameter": 1}}
    with pytest.raises(InputError, match=message):
        simulate("annual", rules={"effort": 0.01}, own_rules=own, replicates=5, years=2)


@pytest.mark.parametrize(
    ("stock", "settings", "message"),
    [
        ("surplus", {"rules": {"pbr": 1}}, "not a rule for model.stock=surplus"),
        ("surplus", {"theta": 2}, "model.theta"),
        ("surplus", {"risk": {"from_year": 20}}, "must be below the 20 years"),
        ("surplus", {"r": None}, "model.r"),
        ("surplus", {"replicates": 10**7, "years": 500}, "Steps to simulate"),
        ("annual", {"natural_mortality": 1, "weeks": 50}, "is weekly"),
        ("annual", {"rules": {"closure": 40}}, "model.rules.closure"),
        ("bycatch", {"risk": {"metric": "risk3"}}, "model.risk.metric"),
    ],
)
def test_refusals(simulate, stock, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(stock, **settings)


def test_each_replicate_takes_one_of_a_fits_draws():
    draws = pd.DataFrame({"r": [0.2, 0.6], "k": [1000, 3000], "biomass": [100, 1500], "year": 2030})
    given = {"rules": {"constant_catch": 0}, "cv": {"process": 0}, "years": 20, "replicates": 4000}
    found = fisheries_jax.run("harvest_rules", data=draws, **given)
    paths = found.tables["trajectories"].query("variable == 'status' and year == 2031")
    ends = paths.set_index("statistic").value
    assert [ends["min"], ends["max"]] == pytest.approx([0.1 + 0.2 * 0.09, 0.5 + 0.6 * 0.25])
    assert found.key_numbers["unfished_risk"] == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("fit", "stock"), [("state_space_example", "surplus"), ("bycatch_fit", "bycatch")]
)
def test_an_assessment_and_a_test_of_rules_are_two_commands(preset, command, fit, stock):
    fisheries_jax.save(preset(fit), "fit", report="none")
    given = "model.data=fit", "model.replicates=1000", "report=none", "out=rules"
    assert command("model=harvest_rules", *given).status == 0
    with open("rules/run.json", encoding="utf-8") as record:  # noqa: PTH123
        assert json.load(record)["model"]["stock"] == stock
    draws = preset(fit).tables["draws"].groupby("draw").sum(numeric_only=True)
    status = draws.biomass / draws.k if stock == "surplus" else draws.abundance / draws.capacity
    paths = pd.read_csv("rules/trajectories.csv").query("variable == 'status'")
    first = paths[paths.year == preset(fit).tables["draws"].year[0]].groupby("statistic").value
    assert first.mean()["median"] == pytest.approx(status.median(), rel=0.04)


def test_a_fit_hands_on_its_unit_and_its_rejection(preset, tmp_path):
    preset("state_space_example").save(tmp_path, report="none")
    saved = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    saved["model"]["unit"], saved["key_numbers"]["accepted"] = None, 0
    (tmp_path / "run.json").write_text(json.dumps(saved), encoding="utf-8")
    answer = fisheries_jax.run("harvest_rules", data=str(tmp_path), replicates=1000)._answer
    assert " t a year" in answer[0] and "was not accepted" in answer[-1]


def test_a_catch_series_is_not_taken_for_draws():
    with pytest.raises(InputError, match="fit it first with model=state_space"):
        fisheries_jax.run("harvest_rules", data=pd.DataFrame({"year": [1, 2], "biomass": [3, 4]}))


def test_a_quantiles_error_is_its_spread_over_samples():
    value, error = quantile(np.sort(np.random.default_rng(0).normal(size=(400, 2000))), 0.05)
    assert value.mean() == pytest.approx(-1.645, abs=0.01)
    assert error.mean() == pytest.approx(value.std(), rel=0.12)


@pytest.mark.parametrize("name", ["wade", "shrimp_rules", "squid_rules"])
def test_the_report_leads_with_the_rules_that_meet_the_limit(preset, tmp_path, name):
    fisheries_jax.save(preset(name), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("the 5% limit of risk") < page.index("<figure>")
