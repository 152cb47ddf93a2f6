import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import jax
import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.app import machine
from fisheries_jax.toolkit.runtime.devices import chosen_schedule

SCRIPT = Path(__file__).parents[3] / "scripts/run.py"


def record(out):
    return json.loads(Path(out, "run.json").read_text())


def test_four_devices_give_one_devices_results(command, octopus):
    arguments = f"model={octopus}", "model.basis=final_biomass", "report=none"
    subprocess.run([sys.executable, SCRIPT, *arguments, "cpu_devices=4", "out=4"], check=True)
    command("model=4/run.json", "cpu_devices=1", "out=1")
    assert (record("4")["device_count"], record("1")["device_count"]) == (4, 1)
    for name in record("1")["outputs"]:
        four, one = (pd.read_csv(f"{n}/{name}", float_precision="round_trip") for n in (4, 1))
        pd.testing.assert_frame_equal(four, one, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("cores", "flags", "configured", "asked", "jobs", "expected"),
    [
        (3, "", -1, None, 1, 3),
        (64, "", -1, None, 1, 8),
        (64, "", -1, None, 2, 1),
        (3, "", 5, None, 1, 5),
        (3, "--xla_force_host_platform_device_count=5", -1, None, 1, -1),
        (3, "", 5, 12, 2, 12),
    ],
)
def test_the_number_of_cpu_devices(monkeypatch, cores, flags, configured, asked, jobs, expected):
    values = {"jax_num_cpu_devices": configured}
    monkeypatch.setattr(jax, "config", SimpleNamespace(values=values, update=values.__setitem__))
    monkeypatch.setattr(machine.compile_cache, "enable", lambda: None)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    monkeypatch.setenv("XLA_FLAGS", flags)
    monkeypatch.delenv("XLA_PYTHON_CLIENT_PREALLOCATE", raising=False)
    machine.configure("auto", asked, jobs)
    assert os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"] == "false"
    assert values["jax_num_cpu_devices"] == expected


def test_the_gpu_schedule_on_a_cpu_gives_the_same_tables(command, octopus, octopus_result):
    assert command(f"model={octopus}", "schedule=gpu", "report=none", "out=o").status == 0
    assert record("o")["schedule"] == "gpu"
    for name, table in octopus_result.tables.items():
        wide = pd.read_csv(f"o/{name}.csv", float_precision="round_trip")
        pd.testing.assert_frame_equal(wide, table, check_dtype=False, rtol=1e-10, atol=1e-14)


def test_jobs_share_a_gpus_memory():
    client = SimpleNamespace(process_index=lambda: 0)
    limit = {"bytes_limit": 24_000}
    gpu = SimpleNamespace(platform="gpu", process_index=0, client=client, memory_stats=limit.copy)
    assert chosen_schedule("auto", None, [gpu]) == (True, 12_000)
    assert chosen_schedule("auto", None, [gpu], jobs=3) == (True, 4_000)
    assert chosen_schedule("auto", 0.5, [gpu], jobs=3) == (True, 500_000_000)
    assert not chosen_schedule("cpu", None, [gpu]).wide
    assert not chosen_schedule("auto", 0.5, jax.devices("cpu")).wide
    with pytest.raises(fisheries_jax.InputError, match="memory_gb must be above 0"):
        chosen_schedule("gpu", 0, [gpu])


@pytest.mark.parametrize("first", [True, False])
def test_speed_up_uses_every_core_or_says_why_not(first, tmp_path):
    steps = ["fisheries_jax.speed_up()", "jax.devices()"][:: 1 if first else -1]
    code = (
        "import os, jax, fisheries_jax; os.sched_getaffinity = lambda _: range(3);"
        f"{';'.join(steps)}; jax.jit(abs)(1); print(len(jax.devices('cpu')))"
    )
    settings = {k: v for k, v in os.environ.items() if not k.startswith("JAX_")}
    settings["XDG_CACHE_HOME"] = str(tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", code], env=settings, capture_output=True, text=True
    )
    assert (done.stdout, "already started" in done.stderr) == ("3\n" if first else "1\n", not first)
    assert list(tmp_path.glob("fisheries-jax/jit_abs-*"))


def test_a_year_and_a_quota_more_compile_nothing(octopus, octopus_result):
    fisheries_jax.run(octopus)
    survey = pd.read_csv(octopus.with_name("survey.csv"))
    survey.loc[len(survey)] = 2015, 150, 70, 20
    with jax.no_tracing():
        more = fisheries_jax.run(octopus, data=survey, quotas=[0, 150, 400, 9000, 9500])
    risk = more.tables["risk"].query("year < 2015 and catch < 9500").reset_index(drop=True)
    pd.testing.assert_frame_equal(risk, octopus_result.tables["risk"])


def test_devices_that_are_not_there(command):
    if jax.default_backend() != "cpu":
        pytest.skip("There is a GPU.")
    assert "already started" in command("model=illex", "cpu_devices=200").err
    status, _, err = command("model=illex", "device=gpu")
    assert (status, ".[cuda]" in err) == (2, True)
    with pytest.raises(fisheries_jax.InputError, match="finds no GPU"):
        fisheries_jax.run("illex", device="gpu")


def test_float32_is_warned_of_and_repeats(command):
    small = "model=swordfish", "model.ranges={natural_mortality:null,l_inf:null,k:null}"
    before = dict(jax.config.values)
    exact = fisheries_jax.run(
        "swordfish", ranges=dict.fromkeys(["natural_mortality", "l_inf", "k"])
    )
    assert jax.config.values == before
    assert "ran in float32" in command(*small, "precision=float32", "report=none", "out=a").out
    command("model=a/run.json", "out=b")
    assert (record("b")["precision"], record("b")["outputs"]) == ("float32", record("a")["outputs"])
    rough = fisheries_jax.run("a/run.json")
    assert not all(table.equals(exact.tables[name]) for name, table in rough.tables.items())


@pytest.mark.parametrize("preset", ["swordfish_closure", "swordfish_mortality"])
def test_an_analysis_with_no_sweep_is_recorded_as_float64(preset, command):
    assert (
        "no effect" in command(f"model={preset}", "precision=float32", "report=none", "out=a").out
    )
    assert record("a")["precision"] == "float64"


def test_a_record_without_the_later_keys_still_opens(command):
    command("model=swordfish_closure", "report=none", "out=a")
    later = ("precision", "from_copy", "device_count", "process_count")
    Path("run.json").write_text(
        json.dumps({k: v for k, v in record("a").items() if k not in later})
    )
    assert command("model=run.json", "out=b").status == 0
    assert record("b")["outputs"] == record("a")["outputs"]
