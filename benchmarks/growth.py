"""The Illex sweep, on both bases, with ten times the grid, the years or the quotas."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.escapement_numpy import illex
from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.model import BASES
from fisheries_jax.escapement.study import prepare_sweep


def _sweep(inputs: Inputs) -> list:
    return [prepare_sweep(inputs, basis, "auto")() for basis in BASES]


def _synthetic_years(folder: str) -> str:
    """Ten copies of the survey, each with its catch and index jittered."""
    survey, rng = illex().survey, np.random.default_rng(0)
    count = 10 * survey.year.size
    jittered = {
        name: np.tile(values, 10) * rng.lognormal(0, 0.1, count)
        for name, values in {"catch": survey.catch, "index": survey.index}.items()
    }
    file = Path(folder, "years.csv")
    table = {"year": 1783 + np.arange(count), **jittered, "cv": 100 * np.tile(survey.cv, 10)}
    pd.DataFrame(table).to_csv(file, index=False)
    return str(file)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        larger = {
            "grid, in catchability": {"catchability": {"points": 250}},
            "grid, in M": {"natural_mortality": {"points": 200}},
            "years": {"data": _synthetic_years(folder)},
            "quotas": {"quotas": np.linspace(24_000, 60_000, 370).tolist()},
        }
        runners = {name: partial(_sweep, illex(**changes)) for name, changes in larger.items()}
        # Ten runs of the preset, since the best of short runs would catch quiet spells that a
        # long run cannot.
        preset = illex()
        timed = race(runners | {"preset": lambda: [_sweep(preset) for _ in range(10)]}, rounds=5)
        seconds = timed["preset"].seconds / 10
        yield Measurement("the preset", seconds, "s")
        for name, changes in larger.items():
            assert all(swept.converged.all() for swept in timed[name].answer)
            ratio = timed[name].seconds / seconds
            yield Measurement(f"ten times the {name}", ratio, "times", at_most=11)
            peak = peak_memory(f"import fisheries_jax; fisheries_jax.run('illex', **{changes!r})")
            yield Measurement(f"ten times the {name}: the study's memory", peak, "GB", at_most=4)
