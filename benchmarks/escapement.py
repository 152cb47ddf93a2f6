"""The Illex sweep: both engines beside NumPy, on each basis."""

from collections.abc import Iterator
from functools import partial

import jax
import numpy as np

from benchmarks.escapement_numpy import numpy_sweep
from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.config.build import build
from fisheries_jax.config.sources import load
from fisheries_jax.escapement.inputs import BASES, Inputs, prepare
from fisheries_jax.escapement.model import Sweep, sweep
from fisheries_jax.tables import Reader

ENGINES = {"ranked": 12, "dense": 1}


def illex() -> Inputs:
    return prepare(build(load("illex").settings).settings, Reader(), ())


def run(inputs: Inputs, basis: str, engine: str) -> Sweep:
    arrays = inputs.survey.catch, inputs.grid, inputs.quotas, inputs.thresholds, inputs.p_star
    return jax.block_until_ready(sweep(*arrays, basis=basis, engine=engine))


def measure() -> Iterator[Measurement]:
    inputs = illex()
    for basis in BASES:
        runners = {engine: partial(run, inputs, basis, engine) for engine in ENGINES}
        timed = race(runners | {"NumPy": partial(numpy_sweep, inputs, basis)})
        for name, (seconds, _) in timed.items():
            yield Measurement(f"{basis}: {name}", seconds, "s")
        baseline = timed["NumPy"]
        for engine, target in ENGINES.items():
            for name, expected in baseline.answer.items():
                found = getattr(timed[engine].answer, name)
                np.testing.assert_allclose(found, expected, rtol=1e-10, err_msg=f"{engine} {name}")
            ratio = baseline.seconds / timed[engine].seconds
            yield Measurement(f"{basis}: {engine} against NumPy", ratio, "times", at_least=target)
            code = f"from benchmarks.escapement import *; run(illex(), {basis!r}, {engine!r})"
            yield Measurement(f"{basis}: {engine}, peak memory", peak_memory(code), "GB", at_most=2)
