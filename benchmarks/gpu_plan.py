"""Every sweep, compiled for an A100 with no GPU: its launches and memory. This is no timing.

Launches run one after another at several microseconds each, so thousands of small ones leave a GPU
idle. ``python -m benchmarks.gpu_plan [name ...]`` prints the counts of some presets or functions.
"""

import inspect
import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any
from unittest.mock import patch

import jax
import numpy as np
import pandas as pd

import fisheries_jax
from benchmarks.a100 import plan
from benchmarks.harness import ROOT, Measurement
from benchmarks.harvest_rules import RULES, STOCK
from fisheries_jax.numerics.schedule import CPU, Schedule, gpu_schedule
from fisheries_jax.toolkit.runtime import sharding

MOST_LAUNCHES, MOST_GB = 500, 8
# XLA divides a long sum or sort among a few more kernels. Steps for each row would multiply them.
MOST_GROWTH = 1.2

Program = tuple[Callable[..., Any], tuple]


def _aged_fish(groups: int) -> dict[str, Any]:
    """Synthetic, since the preset has mean lengths alone, which need no bootstrap."""
    ages = np.random.default_rng(0).geometric(0.3, 500 * groups)
    sample = pd.DataFrame({"age": ages, "year": np.repeat(2000 + np.arange(groups), 500)})
    return {"sample": sample, "columns": {"group": "year"}}


_USUAL = {
    "depletion_synthetic": {"intervals": "bootstrap"},
    "harvest_rules": STOCK | {"rules": RULES, "replicates": 10_000},
    "swordfish_mortality": _aged_fish(10),
}
_LARGER = {
    "depletion_synthetic": {"intervals": "bootstrap", "resamples": 4000},
    "illex": {"quotas": "24000 to 60000 by 400"},
    "maui": {"draws": 20_000},
    "maui_age": {"age": {"catchability": np.linspace(0, 1e-4, 50).tolist()}},
    "shrimp": {"fleets": "1 to 1000 by 1"},
    "swordfish": {"ranges": {"l_inf": "220 to 340 by 5"}},
    "swordfish_mortality": _aged_fish(40),
    "vms": {"efficiency": "0.1 to 1 by 0.0125"},
}


def _escapement(times: int, engine: str) -> Program:
    from fisheries_jax.escapement.model import Grid, Thresholds, sweep

    years, quotas = 24 * times, 37 * times
    grid = Grid(np.ones((years, 25)), np.ones(25), np.ones(20), np.ones(20))
    thresholds = Thresholds(np.ones(5), np.ones(5), np.float64(1))
    arguments = np.ones(years), grid, np.ones(quotas), thresholds, np.ones(3)
    return partial(sweep, basis="initial_biomass", engine=engine), arguments


def _per_recruit(times: int) -> Program:
    from benchmarks.per_recruit import CAPTURE_AGES, F, draws
    from fisheries_jax.per_recruit.model import sweep

    return sweep, (draws(10_000 * times**2), CAPTURE_AGES, F)


def _cohort(times: int) -> Program:
    from benchmarks.cohort import COHORT, ECONOMICS, SHARE, Q
    from fisheries_jax.cohort.model import search

    return search, (COHORT, np.ones(400 * times**2), SHARE, Q, ECONOMICS)


# Under a caller's own jit. With times=2, each is four times as large.
_PUBLIC: dict[str, Callable[[int], Program]] = {
    "escapement.sweep ranked": partial(_escapement, engine="ranked"),
    "escapement.sweep dense": partial(_escapement, engine="dense"),
    "per_recruit.sweep": _per_recruit,
    "cohort.search": _cohort,
}


def _spread_by(preset: str, settings: dict[str, Any]) -> dict[str, list[Program]]:
    """The calls that a study makes on a GPU's schedule, by the function called."""
    calls, prepare = defaultdict(list), sharding.prepare_spread

    def record(function: Callable[..., Any], *arguments: Any, **static: Any) -> Any:
        words = [value for value in static.values() if isinstance(value, str)]
        name = " ".join([preset, function.__name__.strip("_"), *words])
        own = "schedule" in inspect.signature(function).parameters
        wide = static | ({"schedule": gpu_schedule()} if own else {})
        calls[name].append((partial(function, **wide), arguments))
        # The study needs the answer, which is the same on the CPU's quicker schedule.
        with sharding.placed(jax.devices(), schedule=CPU):
            return prepare(function, *arguments, **static)

    def replace(old: Any, new: Any) -> None:
        for module in list(sys.modules.values()):
            if getattr(module, "__dict__", {}).get("prepare_spread") is old:
                module.prepare_spread = new

    replace(prepare, record)
    try:
        with patch.object(sharding, "schedule_of", lambda _: gpu_schedule()):
            fisheries_jax.run(preset, **settings)
    finally:
        replace(record, prepare)
    return calls


def _planned(calls: list[Program]) -> dict[str, Any]:
    """Of the largest call, with the number of batches into which memory forces it."""
    function, arguments = max(calls, key=lambda call: sum(map(np.size, jax.tree.leaves(call[1]))))
    at_once, batches = Schedule.at_once, [1]

    def counted(schedule: Schedule, rows: int, **costs: int) -> int:
        size = at_once(schedule, rows, **costs)
        # A schedule with no memory takes its rows in turn by choice.
        batches.append(-(-rows // size) if schedule.memory else 1)
        return size

    with patch.object(Schedule, "at_once", counted):
        planned = plan(function, *arguments)
    return {"calls": len(calls), "batches": max(batches), **planned._asdict()}


def _plans(names: list[str]) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each program's name, and its plan at the usual size and at any larger one."""
    from fisheries_jax.app.config.sources import presets

    for name in names or [*_PUBLIC, *presets(), "harvest_rules"]:
        if name in _PUBLIC:
            yield name, [_planned([_PUBLIC[name](times)]) for times in (1, 2)]
            continue
        sizes = [_USUAL.get(name, {}), *([_LARGER[name]] if name in _LARGER else [])]
        runs = [_spread_by(name, settings) for settings in sizes]
        for program in runs[0]:
            yield program, [_planned(run[program]) for run in runs]


def measure() -> Iterator[Measurement]:
    if not find_spec("jax_cuda12_plugin"):
        print('  Skipped: it needs the compiler for GPUs, from pip install -e ".[gpu-plan]"')
        return
    # In a process of its own, which has one device and leaves any GPU alone.
    printed = subprocess.run(
        [sys.executable, "-m", "benchmarks.gpu_plan"], cwd=ROOT, stdout=subprocess.PIPE, check=True
    )
    for name, (usual, *larger) in map(json.loads, printed.stdout.splitlines()):
        yield Measurement(name, usual["launches"], "launches", at_most=MOST_LAUNCHES)
        yield Measurement(f"{name}: of unknown length", usual["open_loops"], "loops")
        yield Measurement(f"{name}: working memory", usual["working_gb"], "GB", at_most=MOST_GB)
        for more in larger:
            most = MOST_GROWTH * usual["launches"] * more["batches"] / usual["batches"]
            yield Measurement(f"{name}: larger, as memory forces", more["batches"], "batches")
            yield Measurement(f"{name}: larger", more["launches"], "launches", at_most=most)
            yield Measurement(f"{name}: larger", more["calls"], "calls", at_most=usual["calls"])


if __name__ == "__main__":
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_num_cpu_devices", 1)
    jax.config.update("jax_enable_x64", True)
    # With no GPU, a program for one cannot be loaded from the cache.
    jax.config.update("jax_enable_compilation_cache", False)
    for found in _plans(sys.argv[1:]):
        print(json.dumps(found), flush=True)
