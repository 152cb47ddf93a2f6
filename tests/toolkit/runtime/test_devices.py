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
from fisheries_jax.app.cli import machine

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
    ("cores", "flags", "configured", "asked", "shares_cores", "expected"),
    [
        (3, "", -1, None, False, 3),
        (64, "", -1, None, False, 8),
        (64, "", -1, None, True, 1),
        (3, "", 5, None, False, 5),
        (3, "--xla_force_host_platform_device_count=5", -1, None, False, -1),
        (3, "", 5, 12, True, 12),
    ],
)
def test_the_number_of_cpu_devices(
    monkeypatch, cores, flags, configured, asked, shares_cores, expected
):
    values = {"jax_num_cpu_devices": configured}
    monkeypatch.setattr(jax, "config", SimpleNamespace(values=values, update=values.__setitem__))
    monkeypatch.setattr(machine.compile_cache, "enable", lambda: None)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    monkeypatch.setenv("XLA_FLAGS", flags)
    machine.configure("auto", asked, shares_cores)
    assert values["jax_num_cpu_devices"] == expected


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
