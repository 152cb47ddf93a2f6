"""A method starts from nothing, and asks once for all that it needs."""

import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import InputError
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.keys import members, method_names, schema_of
from fisheries_jax.app.config.sources import load, presets
from fisheries_jax.app.config.template import study_text
from fisheries_jax.app.config.values import filled
from fisheries_jax.toolkit.needs import Needed, entries, need

ASKED = re.compile(r"^  model\.([\w.]+)(?: and model\.([\w.]+))?", re.MULTILINE)


def asked(method, **settings):
    with pytest.raises(Needed) as error:
        fisheries_jax.run(method, **settings)
    return [key for pair in ASKED.findall(str(error.value)) for key in pair if key]


@pytest.mark.parametrize("method", method_names())
def test_a_method_declares_its_main_table_and_explains_what_it_needs(method):
    schema = schema_of(method)
    assert members(schema)["data"].declared.header
    assert not schema.__doc__.startswith("Settings(")
    for entry in filter(need, entries(schema())):
        assert entry.declared.help or entry.parent.declared.help, entry.key


@pytest.mark.parametrize("name", presets())
def test_what_is_asked_for_is_enough(name):
    """One round of answers, here with the preset's values, settles every need."""
    preset = build(load(name)).settings
    values = {entry.key: entry.value for entry in entries(preset)} | asdict(preset)
    values["data"] = values[members(type(preset))["data"].field] or "given.csv"
    given = {"analysis": preset.analysis} if hasattr(preset, "analysis") else {}
    values["age.calf_survival"] = 0.8
    given |= {key: values[key] or 1 for key in asked(preset.method, **given)}
    if "scenarios" in given:
        given["scenarios"] = {"mine": {"rate": 1e-4}}
    settings = build(load(preset.method).overridden(given)).settings
    assert (settings.preset, settings.title, settings.notes) == (None, None, [])


@pytest.mark.parametrize(
    ("method", "settings", "keys"),
    [
        ("surplus", {"price": 3}, "effort_cost"),
        ("swept_area", {}, "net_widths speed"),
        ("swept_area", {"net_width_m": 40}, "speed"),
        ("bycatch", {"analysis": "fit"}, "areas surveys max_growth"),
        ("bycatch", {"captures": "c.csv"}, "areas abundance.year abundance.cv max_growth"),
        (
            "escapement",
            {"catchability": {"value": 1}, "availability": {"min": 0.1}, "weeks": 3, "quotas": 1},
            "availability.max natural_mortality.min natural_mortality.max",
        ),
    ],
)
def test_needs_follow_the_other_settings_and_come_before_any_table(method, settings, keys):
    assert asked(method, data="absent.csv", **settings) == keys.split()


def test_a_samples_header_is_enough_to_show_its_needs(tmp_path):
    # Were the whole file read, its last row would be refused first.
    (tmp_path / "big.csv").write_text("weight\n" + "1.25\n" * 200_000 + "heavy\n")
    expected = ["growth.l_inf", "growth.k", "length_unit", "weight.unit", "weight.a", "weight.b"]
    assert asked("mortality", data=tmp_path / "big.csv", temperature=12) == expected


def test_the_main_table_has_two_names_and_takes_one():
    ages = pd.DataFrame({"age": range(1, 8), "count": [45, 130, 84, 47, 30, 16, 9]})
    result = fisheries_jax.run("mortality", data=ages, cutoff=2)
    assert result.tables["total_mortality"].equals(
        fisheries_jax.run("swordfish_mortality", sample=ages, cutoff=2).tables["total_mortality"]
    )
    assert result.warnings == []
    with pytest.raises(InputError, match="sample is given twice"):
        fisheries_jax.run("mortality", data=ages, sample=ages)


@pytest.mark.parametrize("method", method_names())
def test_an_unedited_start_asks_for_what_the_bare_method_does(command, method):
    assert command("init", method, "mine").status == 0
    status, _, err = command("model=mine/study.yaml")
    assert (status, ASKED.findall(err)) == (2, ASKED.findall(command(f"model={method}").err))
    for entry in entries(schema_of(method)()):
        if entry.declared.header:
            assert Path(f"mine/{entry.name}.csv").read_text() == f"{entry.declared.header}\n"
    assert command(f"model={method}", "--help").out == Path("mine/study.yaml").read_text("utf-8")


@pytest.mark.parametrize("method", method_names())
def test_the_defaults_that_a_start_shows_are_not_the_users(tmp_path, method):
    path, schema, text = tmp_path / "study.yaml", schema_of(method), study_text(method)
    path.write_text(text, encoding="utf-8")
    start = load(str(path))
    for entry in entries(schema()):
        if entry.key in start.typed and entry.key not in ("method", "analysis"):
            assert need(entry) or entry.declared.formerly, entry.key
    path.write_text(re.sub(r"(?m)^( *)#(?=\w)", r"\1", text), encoding="utf-8")
    shown = load(str(path))
    assert "title" in shown.typed
    assert filled(schema, shown.settings) == filled(schema, start.settings)


def test_a_start_from_init_asks_which_unit_a_bare_column_is_in(command):
    command("init", "escapement", "mine")
    Path("mine/data.csv").write_text("year,catch (kg),index\n2020,100,80\n2021,200,60\n")
    fixed = [f"model.{key}.value=0.5" for key in ("catchability", "availability")]
    given = [*fixed, "model.natural_mortality.value=0.1", "model.weeks=9", "model.quotas=50"]
    status, _, err = command("model=mine/study.yaml", *given)
    assert (status, "model.unit" in err) == (2, True)


def test_init_says_which_tables_a_run_would_not_read(command):
    out = command("init", "cohort", "mine").out
    assert "that it names: growth.csv.\n" in out
    assert "once you name them in study.yaml: prices.csv, scenarios.csv.\n" in out


def test_an_analysis_that_was_not_chosen_is_named_with_the_others(command):
    assert "That is for model.analysis=scenarios." in command("model=bycatch").err
    assert "That is for" not in command("model=bycatch", "model.analysis=fit").err


def test_a_value_out_of_range_is_refused_with_its_unit():
    with pytest.raises(InputError, match=r"discount_rate must be .* below 1, not 8. It is a frac"):
        fisheries_jax.run("cohort", discount_rate=8)
