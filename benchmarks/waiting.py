"""How long ``model=illex`` keeps a user waiting, against the least that any such run takes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.harness import Measurement, process_seconds
from fisheries_jax import datasets

_FLOOR = "import hydra, jax, pandas; jax.jit(lambda x: x + 1)(1.0).block_until_ready()"
_FROM_PYTHON = "import fisheries_jax; fisheries_jax.speed_up(); fisheries_jax.run('illex')"
_ROUNDS = 5
_TARGETS = {
    "first run ever, with the report": 7,
    "later runs, with the report": 3.5,
    "later runs, report=none": 2,
    "a year and a quota more, report=none": 2.5,
    "a year and a quota fewer, report=none": 2.5,
    "later runs from Python": 2,
}


def measure() -> Iterator[Measurement]:
    best = pd.DataFrame([_one_round(full=number == 0) for number in range(_ROUNDS)]).min()
    for name, seconds in best.items():
        yield Measurement(name, seconds, "s", at_most=90 if "full" in name else None)
        if name in _TARGETS:
            yield Measurement(name, seconds / best["the floor"], "floors", at_most=_TARGETS[name])


def _one_round(full: bool) -> dict[str, float]:
    """From an empty cache, so that a new size is timed on the first run that meets it."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        survey = pd.read_csv(datasets.locate("builtin:illex/catch_survey_data.csv"))
        added = survey.tail(1).copy()
        added.iloc[0, 0] += 1
        pd.concat([survey, added]).to_csv(Path(folder, "more.csv"), index=False)
        survey.iloc[:-1].to_csv(Path(folder, "fewer.csv"), index=False)

        def command(*overrides: str) -> float:
            out = tempfile.mkdtemp(dir=folder)
            return process_seconds(
                "scripts/run.py", "model=illex", f"out={out}", *overrides, cache=cache
            )

        def resized(name: str, largest: int) -> float:
            quotas = f"model.quotas=24000 to {largest} by 1000"
            return command(f"model.data={folder}/{name}.csv", quotas, "report=none")

        floor = process_seconds("-c", _FLOOR, cache=folder)
        times = [
            command(),
            command(),
            command("report=none"),
            resized("more", 61_000),
            resized("fewer", 59_000),
            process_seconds("-c", _FROM_PYTHON, cache=cache),
        ]
        timed = {"the floor": floor, **dict(zip(_TARGETS, times, strict=True))}
        return timed | ({"later runs, report=full": command("report=full")} if full else {})
