import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.keys import method_names
from fisheries_jax.app.config.sources import load, presets

ROOT = Path(__file__).parents[3]


def record(out):
    return json.loads((Path(out) / "run.json").read_text())


def test_script_runs_from_another_folder_and_shows_progress(octopus, octopus_result, tmp_path):
    terminal, stderr = pytest.importorskip("pty").openpty()
    done = subprocess.run(
        [sys.executable, ROOT / "scripts/run.py", f"model={octopus}"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "COLUMNS": "50"},
        check=True,
    )
    os.set_blocking(terminal, False)
    assert b" s] " in os.read(terminal, 100_000)
    (out,) = tmp_path.glob("outputs/*/*")
    assert b"Largest quota" in done.stdout
    assert str(out.relative_to(tmp_path)).encode() in done.stdout
    assert {file.name for file in out.iterdir()} == {*record(out)["outputs"], "run.json"}
    assert {"report.html", "tables.xlsx"} < set(record(out)["outputs"])
    for name, table in octopus_result.tables.items():
        written = pd.read_csv(out / f"{name}.csv", float_precision="round_trip")
        pd.testing.assert_frame_equal(written, table, check_dtype=False, rtol=1e-12, atol=0)


def test_help_lists_every_method_and_preset(command):
    status, out, _ = command("--help")
    assert status == 0
    assert all(f"\n  {name} " in out for name in (*method_names(), *presets()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report=none", "Choose a model"),
        ("model=ilex", "Did you mean illex?"),
        ("model=illex model.weks=3", "Did you mean model.weeks?"),
        ("model=illex +model.weks=3", "Did you mean model.weeks?"),
        ("model=illex ++model.catchability.mni=3", "Did you mean model.catchability.min?"),
        ("model=illex model.catchability={mni:3}", "Did you mean model.catchability.min?"),
        ("model=illex model.catchability=high", "model.catchability"),
        ("model=illex model.quotas.start=3", "give model.quotas as a whole"),
        ("model=illex model.weeks=long", "model.weeks"),
        ("model=illex model.weeks=2,5", "--multirun"),
        ("model=illex model.weeks=2 model.weeks=3", "given twice"),
        ("model=illex model.quotas=[1,", "model.quotas"),
        ("model=illex model.data=", "has no value"),
        ("model=illex model.data=[1]", "model.data must be a file's path"),
        ("model=illex model.method=surplus", "For another, write model=METHOD"),
        ("model=illex model.weeks=range(1,5,0) -m", "model.weeks=range(1,5,0)"),
        ("model=illex out=m%jan hydra/launcher=submitit_local -m", "submitit takes %j"),
        ("model=illex model.data=absent.csv", "absent.csv: there is no such file"),
        ("model=illex model.data=my data.csv", "quotation marks"),
        ("model=illex report=ful", "Did you mean full?"),
        ("model=illex seed=-1", "seed must be"),
        ("model=illex device=tpu", "device=tpu is not known"),
        ("model=illex precision=float16", "precision=float16 is not known"),
        ("model=illex cpu_devices=0", "cpu_devices must be at least 1"),
        ("model=illex --multrun", "Did you mean --multirun?"),
        ("model=illex hydra.run.dir=x", "out= names the folder"),
        ("model=illex hydra/launcher=joblib", "without --multirun"),
        ("model=illex hydra/launcher=jobib -m", "Did you mean joblib?"),
        ("model=illex cpu_devices=1,2 -m", "one value for all the jobs"),
        ("model=illex model.weeks=long,short -m", "model.weeks"),
        ("model=illex seed=range(99999) -m", "up to 10,000 jobs"),
        ("model=illex distributed.processes=2 -m", "cannot be used with distributed"),
        ("model=illex distributed.processes=2", "distributed.coordinator must be"),
        ("model=illex distributed.coordinator=127.0.0.1:7001", "Give distributed.processes"),
        ("model=illex --config-dir mine", "model=my_stock.yaml"),
        ("model=absent.yaml", "absent.yaml: there is no such file"),
    ],
)
def test_a_mistake_gets_a_short_message(command, tmp_path, arguments, message):
    status, out, err = command(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preset: illex\nweks: 3", "study.yaml: weks is not a setting. Did you mean weeks?"),
        ("defaults: [illex]\navailability: {mn: 1}", "Did you mean availability.min?"),
        ("preset: illex\nweeks: 3\nweeks: 4", "duplicate key weeks"),
        ("preset: illex\nquotas: [1, 2\n", "study.yaml, line 3"),
        ("preset: illex\nweeks: [3]", "study.yaml: weeks must be a number"),
        ("weeks: 3", "must name its method"),
        ("method: escapement\nweeks: 3", "still needs:\n  model.data: A table"),
        ("- 1", "key: value"),
    ],
)
def test_a_mistake_in_a_study_file(command, text, message):
    Path("study.yaml").write_text(text)
    status, _, err = command("model=study.yaml")
    assert status == 2
    assert message in err


@pytest.mark.parametrize("name", ["Pêche (2024) [v2], a=b's ~1", "${x} \\${y} \\ {y}", "2024"])
@pytest.mark.parametrize("flags", [[], ["--multirun"]])
def test_awkward_paths(command, octopus, tmp_path, monkeypatch, name, flags):
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.copytree(octopus.parent, name)
    files = f"model={name}/octopus.yaml", f"model.data=~/{name}/survey.csv"
    status, _, err = command(*files, f"out=~/{name}/out", "report=none", *flags)
    assert (status, err) == (0, "")
    run = record(f"{name}/out/0" if flags else f"{name}/out")
    assert run["model"]["data"] == f"{tmp_path}/{name}/survey.csv"


def test_a_run_repeats_from_its_record_and_notices_a_changed_input(command, octopus):
    shutil.copytree(octopus.parent, "stock")
    command("model=stock/octopus.yaml", "model.weeks=12", "seed=7", "report=none", "out=a")
    assert command("model=a/run.json", "out=b").status == 0
    assert record("a")["format_version"] == 1
    assert record("b") | {"created": 0} == record("a") | {"created": 0}

    data = Path("stock/survey.csv")
    data.write_text(data.read_text().replace("310", "311"))
    status, _, err = command("model=a/run.json", "out=c")
    assert (status, "survey.csv has changed" in err) == (2, True)
    assert command("model=a/run.json", f"model.data={data}", "out=c").status == 0
    assert record("c")["outputs"] != record("a")["outputs"]


def test_a_run_on_a_dataframe_repeats_too(octopus, tmp_path):
    data = pd.read_csv(octopus.parent / "survey.csv").assign(catch=[1.234, 5, 6, 7])
    first = fisheries_jax.run(octopus, data=data, quotas=pd.DataFrame({"quota": [1.125, 2, 3, 4]}))
    fisheries_jax.save(first, tmp_path, report="none")
    for _ in range(2):
        again = fisheries_jax.run(tmp_path / "run.json")
        fisheries_jax.save(again, tmp_path, report="none")
        pd.testing.assert_frame_equal(again.tables["risk"], first.tables["risk"], check_exact=True)


def test_output_that_cannot_be_printed_ends_quietly():
    closed, pipe = os.pipe()
    os.close(closed)
    arguments = [sys.executable, ROOT / "scripts/run.py", "--version"]
    done = subprocess.run(arguments, stdout=pipe, stderr=subprocess.PIPE, check=False)
    os.close(pipe)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_record_from_a_later_release_is_refused(command):
    Path("run.json").write_text('{"format_version": 99}')
    assert "format version 99" in command("model=run.json").err


def test_the_python_call_leaves_jax_alone_and_loads_no_hydra(octopus, tmp_path):
    code = (
        "import sys, jax, fisheries_jax.escapement.model; assert 'pandas' not in sys.modules;"
        f"fisheries_jax.run({str(octopus)!r}, basis='final_biomass');"
        "assert not jax.config.jax_enable_x64; "
        "assert not {'hydra', 'matplotlib'} & set(sys.modules)"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    assert not list(tmp_path.iterdir())


def test_a_value_that_is_typed_is_the_users_even_if_it_is_the_presets(command, octopus):
    typed = "model.reference_f=[0.082,0.167]", "model.risk_policy.p_star=[0,0.45,0.49]"
    command(f"model={octopus}", *typed, "report=none", "out=a")
    assert "preset's" not in command("model=a/run.json", "out=b").out
    assert record("b")["model"]["reference_f"] == [0.082, 0.167]


def test_a_copy_of_a_preset_leaves_its_captions_behind(command, octopus):
    text = presets()["illex"].read_text(encoding="utf-8")
    data = str(octopus.parent / "survey.csv")
    Path("copy.yaml").write_text(text.replace("builtin:illex/catch_survey_data.csv", data))
    Path("copy.yaml").write_text(Path("copy.yaml").read_text().replace("points: 25", "points: 9"))
    built = build(load("copy.yaml"))
    assert (built.settings.title, built.settings.notes) == (None, [])
    assert "weeks, catchability" in built.loan.warnings()[-1]


def test_a_named_entry_can_be_added_and_is_checked(command):
    status, out, _ = command("model=maui", "model.scenarios.mine.rate=0.0002", "--cfg", "job")
    assert status == 0
    assert "    mine:\n      rate: 0.0002\n" in out
    assert (
        "Did you mean model.scenarios.mine.rate?"
        in command("model=maui", "model.scenarios.mine.rat=1").err
    )
