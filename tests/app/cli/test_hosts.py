"""Processes on loopback. Each has a child of its own, so here they can be threads."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax.app.cli.arguments import prepare
from fisheries_jax.app.cli.hosts import run_shared
from fisheries_jax.app.cli.job import compose, composing
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load

CLOSURE = "model=swordfish_closure"


@pytest.fixture
def share(tmp_path, monkeypatch):
    """Takes the arguments of each process that starts, of two."""
    monkeypatch.chdir(tmp_path)

    def run(*processes, timeout=60):
        with socket.create_server(("127.0.0.1", 0)) as free:
            hosts = f"coordinator: '127.0.0.1:{free.getsockname()[1]}', processes: 2"
        jobs = []
        for number, own in enumerate(processes):
            keys = f"distributed={{{hosts}, process_id: {number}, timeout: {timeout}}}"
            with composing():
                jobs.append(
                    compose(prepare([*own, keys, "report=none", f"out={number}"]).requests[0])
                )
        with ThreadPoolExecutor() as pool:
            return list(pool.map(run_shared, jobs))

    return run


def test_two_processes_give_one_devices_results(share, octopus):
    study = f"model={octopus}", "model.basis=final_biomass"
    first, second = share([*study, "cpu_devices=1"], [*study, "cpu_devices=2"])
    assert (first.status, second.status) == (0, 0), first.text
    assert [path.name for path in Path().iterdir()] == ["0"]
    run = json.loads(Path("0/run.json").read_text())
    assert (run["process_count"], run["device_count"]) == (2, 3)
    for name, table in fisheries_jax.run(octopus, basis="final_biomass").tables.items():
        written = pd.read_csv(f"0/{name}.csv", float_precision="round_trip")
        pd.testing.assert_frame_equal(written, table, check_dtype=False, rtol=1e-12, atol=0)


def test_processes_with_different_files_refuse(share, landings, tmp_path):
    for name, year in (("a.csv", "1978"), ("b.csv", "1979")):
        Path(name).write_text(landings.read_text().replace("1980", year))
    for outcome in share([CLOSURE, "model.landings=a.csv"], [CLOSURE, "model.landings=b.csv"]):
        assert outcome.status == 2
        assert "differ in the contents of model.landings" in outcome.text
    assert not list(tmp_path.glob("[01]"))


def test_processes_compare_settings_and_sheets_but_not_folders():
    def facts(**changes):
        return build(load("illex").overridden(changes)).facts()

    assert facts(data="/a/x.xlsx#A") == facts(data="/b/y.xlsx#A") != facts(data="/a/x.xlsx#B")
    assert facts(weeks=20) != facts(weeks=21)


def test_a_process_that_is_killed_ends_the_other(share, fatal, landings, tmp_path):
    healthy = tmp_path / "healthy.csv"
    healthy.write_bytes(landings.read_bytes())
    first, second = share(*([CLOSURE, f"model.landings={file}"] for file in (healthy, fatal)))
    assert (first.status, "Another process was lost" in first.text) == (1, True), first.text
    assert (second.status, "was killed" in second.text) == (1, True)
    assert not list(tmp_path.glob("[01]"))


def test_a_process_that_stops_on_bad_input_ends_the_other(share, landings, tmp_path):
    Path("here.csv").write_text(landings.read_text().replace("1980", "1979"))
    first, second = share(
        [CLOSURE, "model.landings=absent.csv"], [CLOSURE, "model.landings=here.csv"]
    )
    assert (first.status, "no such file" in first.text) == (2, True)
    assert (second.status, "Another process was lost" in second.text) == (1, True), second.text
    assert not list(tmp_path.glob("[01]"))


def test_a_process_that_never_starts_ends_the_other(share, tmp_path):
    (alone,) = share([CLOSURE], timeout=2)
    assert (alone.status, "did not all join" in alone.text) == (1, True), alone.text
    assert not list(tmp_path.iterdir())
