import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fisheries_jax
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.examples import examples
from fisheries_jax.app.config.sources import load, preset_path, presets
from fisheries_jax.app.config.yaml_text import overlaid
from fisheries_jax.toolkit.needs import Needed, entries
from fisheries_jax.toolkit.setting_fields import Lend

STUDY = Path("mine/study.yaml")


def built(model=STUDY):
    return build(load(str(model)))


def edit(changes):
    STUDY.write_text(overlaid(STUDY.read_text(encoding="utf-8"), changes), encoding="utf-8")


def lent_as(settings, *kinds):
    found = [entry for entry in entries(settings) if entry.declared.lend in kinds]
    return [entry for entry in found if entry.parent is None and entry.is_in_use()]


def named(study):
    return set(re.findall(r"\w+", " ".join(study.loan.warnings())))


@pytest.mark.parametrize("preset", presets())
def test_a_copy_is_the_preset_until_it_is_edited(command, preset):
    status, out, _ = command("init", preset, "mine")
    assert (status, "model=mine/study.yaml" in out) == (0, True)
    text, original, copy = STUDY.read_text(encoding="utf-8"), built(preset), built()
    files = examples(load(preset).settings)
    assert "builtin:" not in text
    assert all(Path(getattr(copy.settings, key)).parent.samefile("mine") for key in files)
    paths = dict.fromkeys(files)
    assert asdict(copy.settings) | paths == asdict(original.settings) | paths
    assert (copy.chosen, copy.loan.warnings()) == (set(), [])
    comments = re.findall(r"^ *(# .*)", preset_path(preset).read_text(encoding="utf-8"), re.M)
    assert all(comment in text for comment in comments[1:])

    assumed = {e.key for e in lent_as(copy.settings, Lend.ASSUMPTION) if e.value is not None}
    edit("decimal: point")
    changed = built()
    assert (changed.settings.title, changed.settings.source) == (None, None)
    assert changed.settings.notes == []
    assert assumed | set(files) <= named(changed)

    STUDY.write_text(text, encoding="utf-8")
    if data := [e.key for e in entries(copy.settings) if e.declared.stock and e.key in files]:
        with Path(getattr(copy.settings, data[0])).open("a") as file:
            file.write("1,2,3\n")
    elif hasattr(copy.settings, "growth"):
        edit("growth: {l_inf: 100}")
    else:
        return
    if preset == "measured_fish":
        # Without the preset's life history, its method cannot run at all.
        with pytest.raises(Needed, match="were left out: l_inf, m_over_k, maturity"):
            built()
        return
    changed = built()
    assert changed.chosen == ({data[0]} if data else {"growth.l_inf", "length_unit"})
    assert all(entry.is_default for entry in lent_as(changed.settings, Lend.FACT, Lend.ESTIMATE))
    assert assumed - changed.chosen <= named(changed)


def test_a_checked_value_is_the_users(command):
    command("init", "shrimp_schaefer", "mine")
    Path("mine/annual_series.csv").write_text("year,catch\n")
    edit("title: Prawns")
    assert (built().settings.title, built().settings.price) == ("Prawns", None)
    assert "price" in named(built())
    edit(f"notes: {[*load('shrimp_schaefer').settings['notes'], 'Mine']}")
    assert built().settings.notes == ["Mine"]
    edit("checked: [price]\neffort_cost: 5")
    assert built().settings.price == 10000
    assert "price" not in named(built())
    edit("checked: [prize]")
    assert "Did you mean price?" in command(f"model={STUDY}").err


def test_an_edited_copy_warns_again_when_repeated(command):
    command("init", "swordfish_closure", "mine")
    edit("reduction_percent: 20")
    first = command(f"model={STUDY}", "report=none", "out=a").out
    assert "Swordfish" not in first
    assert "example data: landings, monthly" in first
    assert command("model=a/run.json", "out=a").out == first


def test_the_fleets_files_give_the_presets_numbers(command):
    command("init", "vms", "mine")
    copy, original = fisheries_jax.run(STUDY), fisheries_jax.run("vms")
    assert any("synthetic" in warning for warning in copy.warnings)
    for name, table in copy.tables.items():
        pd.testing.assert_frame_equal(table, original.tables[name][table.columns], rtol=1e-12)


def test_init_never_overwrites(command):
    Path("illex").mkdir()
    Path("illex/catch_survey_data.csv").write_text("mine")
    status, _, err = command("init", "illex")
    assert (status, "catch_survey_data.csv exists already" in err) == (2, True)
    assert [path.read_text() for path in Path("illex").iterdir()] == ["mine"]
    assert "Did you mean illex?" in command("init", "ilex").err
    assert "init PRESET" in command("init").err


def test_an_overlay_adds_to_groups_of_either_style():
    base = "a: {x: 1} # one\nb:\n  x: [1] # two\n\n# three\nc: 1\n"
    text = overlaid(base, "a:\n  y: 2\nb: {y: 3, z: 4}\n# four\nd: 5 # five\n")
    expected = {"a": {"x": 1, "y": 2}, "b": {"x": [1], "y": 3, "z": 4}, "c": 1, "d": 5}
    assert yaml.safe_load(text) == expected
    assert re.findall(r"# (\w+)", text) == ["one", "two", "three", "four", "five"]
