import json
import pickle
import sys
from pathlib import Path

import pandas as pd
import pytest

from fisheries_jax.app.cli import multirun
from fisheries_jax.app.cli.arguments import prepare
from fisheries_jax.app.cli.job import compose, composing
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load, presets
from fisheries_jax.closure import study

SWEEP = "-m", "report=none", "out=o"


def table():
    return pd.read_csv("o/comparison.csv")


def record(job):
    return json.loads(Path(f"o/{job}/run.json").read_text())


def test_failures_show_in_the_table_and_lose_no_other_job(command, monkeypatch):
    def flawed(settings, *rest, real=study.study):
        found = real(settings, *rest)
        return found._replace(key_numbers={"inverse": 1 / (settings.reduction_percent - 12)})

    monkeypatch.setattr(study, "study", flawed)
    sweep = "model=swordfish_closure", "model.reduction_percent=10,-1,12,many,16", *SWEEP
    status, out, err = command(*sweep)
    assert (status, err.splitlines()[-1]) == (2, "Error: 3 of 5 jobs failed.")
    rows = table()
    assert list(rows) == [
        *("job", "model.reduction_percent", "status", "error", "folder", "warnings", "inverse")
    ]
    assert list(rows.status) == ["ok", "failed", "failed", "failed", "ok"]
    assert list(rows["model.reduction_percent"]) == ["10", "-1", "12", "many", "16"]
    assert rows.inverse.dropna().to_dict() == {0: -0.5, 4: 0.25}
    assert ("-1" in rows.error[1], "ZeroDivisionError" in rows.error[2]) == (True, True)
    assert [record(int(job))["model"]["reduction_percent"] for job in rows.folder.dropna()] == [
        10,
        16,
    ]
    assert "0.25" in out.partition("=== Comparison")[2]
    assert sorted(path.name for path in Path("o").iterdir()) == ["0", "4", "comparison.csv"]
    assert "a folder to itself" in command(*sweep).err
    assert "a folder to itself" in command("model=swordfish_closure", "out=o").err


def test_a_sweep_across_presets_files_and_saved_runs(command, octopus):
    for seed in (3, 4):
        command("model=swordfish_closure", f"seed={seed}", "report=none", f"out={seed}")
    Path("broken.yaml").write_text("preset: illex\nweks: 1")
    models = f"swordfish_closure,3/run.json,4/run.json,broken.yaml,{octopus}"
    assert command(f"model={models}", "model.start=09-01", *SWEEP).status == 2
    assert list(table().model) == models.split(",")
    assert [record(job)["seed"] for job in range(3)] == [0, 3, 4]
    assert "weks is not a setting" in table().error[3]
    assert "model.start is not a setting" in table().error[4]


def test_every_preset_becomes_a_job_that_a_worker_can_be_sent():
    requests = prepare([f"model={','.join(presets())}", "-m"]).requests
    with composing():
        jobs = pickle.loads(pickle.dumps([compose(request) for request in requests]))
    for preset, job in zip(presets(), jobs, strict=True):
        assert build(job.origin).settings == build(load(preset)).settings


@pytest.mark.parametrize(
    ("argument", "values"),
    [
        ("model.weeks=range(10,14,2)", [10, 12]),
        ("model.quotas=[1,2],[3]", [[1, 2], [3]]),
        ("model.quotas=1 to 5 by 1,2 to 6 by 2", ["1 to 5 by 1", "2 to 6 by 2"]),
        ("model.title=null,A (b)", [None, "A (b)"]),
        ("model.basis=choice(both,final_biomass)", ["both", "final_biomass"]),
    ],
)
def test_the_forms_of_a_sweep(argument, values):
    key = argument.removeprefix("model.").partition("=")[0]
    with composing():
        jobs = [compose(request) for request in prepare(["model=illex", argument, "-m"]).requests]
    assert [job.origin.settings[key] for job in jobs] == values


def test_joblib_outlives_a_killed_worker(command, landings, fatal):
    from joblib.externals.loky import get_reusable_executor

    launcher = "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"
    files = f"model.landings={fatal},{landings}"
    try:
        status = command("model=swordfish_closure", files, *launcher, *SWEEP).status
    finally:
        get_reusable_executor().shutdown()
    assert (status, list(table().status)) == (1, ["failed", "ok"])
    assert "ended without a result" in table().error[0]
    assert record(1)["model"]["landings"] == str(landings)


def test_submitit_outlives_a_killed_job(command, landings, fatal, monkeypatch):
    import submitit

    # It otherwise looks for a dead job's result for 15 s.
    monkeypatch.setattr(submitit.Job, "_results_timeout_s", 0.1)
    files = f"model.landings={fatal},{landings}"
    status = command(
        "model=swordfish_closure", files, "hydra/launcher=submitit_local", *SWEEP
    ).status
    assert (status, list(table().status)) == (1, ["failed", "ok"])
    assert ".submitit" in table().error[0]
    assert record(1)["model"]["landings"] == str(landings)


@pytest.mark.parametrize(("launcher", "extra"), [("joblib", "joblib"), ("submitit_slurm", "slurm")])
def test_a_missing_launcher_names_its_extra(command, monkeypatch, launcher, extra):
    monkeypatch.setitem(sys.modules, f"hydra_plugins.{multirun._EXTRAS[launcher][0]}", None)
    status, _, err = command("model=illex", f"hydra/launcher={launcher}", *SWEEP)
    assert (status, f".[{extra}]" in err) == (2, True)


def test_a_launcher_that_cannot_start_says_why(command):
    launcher = "hydra/launcher=joblib", "hydra.launcher.n_jobs=0"
    status, _, err = command("model=illex", *launcher, *SWEEP)
    assert (status, err.count("\n"), "started no job: n_jobs" in err) == (2, 1, True)
    assert not list(Path("o").iterdir())
