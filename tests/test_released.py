"""Study files and saved runs that release 0.1.0 wrote. released/README.md says what each is."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

import fisheries_jax
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.examples import examples
from fisheries_jax.app.config.keys import leaves
from fisheries_jax.app.config.sources import load

RELEASED = Path(__file__).with_name("released")
NUMBERS = json.loads((RELEASED / "key_numbers.json").read_text())
PRESETS = [name.removesuffix("/preset") for name in NUMBERS if name.endswith("/preset")]
EDITED = [name for name in NUMBERS if not name.endswith("/preset")]
# The release dropped this label from beside the user's own price.
CORRECTED = {"shrimp_schaefer/own": {"currency": "USD"}}
# This preset was corrected, and the release's form of it has another name.
KEPT_AS = {"maui_age": "maui_age_by_area"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = shutil.copytree(RELEASED, tmp_path_factory.mktemp("stored") / "released")
    for record in root.glob("*/*.json"):
        text = record.read_text(encoding="utf-8")
        record.write_text(text.replace("FOLDER", root.as_posix()), encoding="utf-8")
    for name in PRESETS:
        for example in examples(load(KEPT_AS.get(name, name)).settings).values():
            (root / name / example.name).write_bytes(example.content())
    return root


def recorded(path):
    settings = json.loads(path.read_text(encoding="utf-8"))["model"]
    settings["preset"] = KEPT_AS.get(settings["preset"], settings["preset"])
    return dict(leaves({key: value for key, value in settings.items() if key != "preset_areas"}))


def opened(path, keys):
    settings = dict(leaves(asdict(build(load(str(path))).settings)))
    return {key: settings[key] for key in keys}


def assert_key_numbers(result, name):
    found = {key: float(result.key_numbers[key]) for key in NUMBERS[name]}
    assert found == pytest.approx(NUMBERS[name], rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("name", NUMBERS)
def test_a_saved_run_opens_whole(folder, name):
    expected = recorded(folder / f"{name}.json")
    assert opened(folder / f"{name}.json", expected) == expected


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_and_its_unedited_copy_are_what_they_were(folder, preset, name):
    expected = recorded(folder / name / "preset.json")
    today = KEPT_AS.get(name, name)
    assert opened(today, expected) == expected
    files = examples(load(today).settings)
    expected |= {key: str(folder / name / example.name) for key, example in files.items()}
    assert opened(folder / name / "study.yaml", expected) == expected
    assert build(load(str(folder / name / "study.yaml"))).loan.warnings() == []
    assert_key_numbers(preset(today), f"{name}/preset")


@pytest.mark.parametrize("name", EDITED)
def test_an_edited_copy_has_the_settings_that_it_ran_with(folder, name):
    expected = recorded(folder / f"{name}.json") | CORRECTED.get(name, {})
    assert opened(folder / f"{name}.yaml", expected) == expected


@pytest.mark.parametrize("name", EDITED)
def test_an_edited_copy_gives_its_key_numbers(folder, name):
    # The two tests above show that a copy and its run.json hold the same study.
    suffix = "yaml" if name.endswith("own") else "json"
    assert_key_numbers(fisheries_jax.run(folder / f"{name}.{suffix}"), name)


@pytest.mark.parametrize("opening", ["preset: maui_age", "defaults: [maui_age, _self_]"])
def test_a_file_that_extends_a_corrected_preset_keeps_its_form_until_it_asks(tmp_path, opening):
    path = tmp_path / "study.yaml"
    path.write_text(f"{opening}\n")
    result = fisheries_jax.run(path)
    assert_key_numbers(result, "maui_age/preset")
    assert "add the line 'age.capacity: one'" in result.warnings[0]
    path.write_text(f"{opening}\nage.capacity: one\n")
    assert load(str(path)).settings == load("maui_age").settings
