"""The Illex sweep: both engines beside NumPy on each basis."""

import tempfile
from collections.abc import Iterator

import numpy as np

from benchmarks.escapement_numpy import illex, time_sweep
from benchmarks.harness import Measurement, peak_memory, process_seconds, race
from fisheries_jax.escapement.model import BASES
from fisheries_jax.escapement.study import prepare_sweep

ENGINES = {"ranked": 40, "dense": 1}


def measure() -> Iterator[Measurement]:
    inputs = illex()
    numpy_seconds = 0.0
    for basis in BASES:
        timed = race({e: lambda e=e, b=basis: prepare_sweep(inputs, b, e)() for e in ENGINES}, 4)
        baseline, instructions = time_sweep(basis)
        numpy_seconds += baseline.seconds
        yield Measurement(f"{basis}: NumPy, {instructions}", baseline.seconds, "s")
        for engine, target in ENGINES.items():
            seconds, swept = timed[engine]
            for name, expected in baseline.answer.items():
                # An escapement below 1e-50 magnifies the rounding of its biomass past 1e-10.
                np.testing.assert_allclose(
                    getattr(swept, name), expected, 1e-10, 1e-50, err_msg=f"{engine} {name}"
                )
            yield Measurement(f"{basis}: {engine}", seconds, "s")
            ratio = baseline.seconds / seconds
            yield Measurement(f"{basis}: {engine} against NumPy", ratio, "times", at_least=target)
    for engine in ENGINES:
        peak = peak_memory(f"import fisheries_jax; fisheries_jax.run('illex', engine={engine!r})")
        yield Measurement(f"{engine}, the study's peak memory", peak, "GB", at_most=2)

    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as out:
        command = "scripts/run.py", "model=illex", "report=none", f"out={out}"
        later = min(process_seconds(*command, cache=cache) for _ in range(4))
    yield Measurement("the whole command against NumPy", numpy_seconds / later, "times", at_least=6)
