"""The baseline: Newton's method on every cell in NumPy, then ``np.sort``.

It works on one M at a time, so that its arrays stay in cache, and takes no more steps than this
grid needs. It gives the risks and percentiles; the engines find the largest quotas as well.
"""

import os
import pickle
import subprocess
import sys
from functools import partial

import numpy as np

from benchmarks.harness import ROOT, Timed, race
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.escapement.inputs import Inputs, prepare
from fisheries_jax.toolkit.tables import Reader

# On some CPUs NumPy's AVX-512 sort is five times as slow as its AVX2 one.
_INSTRUCTIONS = {
    "as installed": {},
    "without AVX-512": {"NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR AVX512_SKX"},
}


def illex(**changes) -> Inputs:
    return prepare(build(load("illex").overridden(changes)).settings, Reader(), ())


def _final(x: np.ndarray, m: float, steps: int = 4) -> np.ndarray:
    f = np.log1p(x * (m / np.expm1(m)))
    for _ in range(steps):
        z = f + m
        grown = np.expm1(z)
        f -= (f * grown - x * z) * z / (grown * m + f * z * (grown + 1))
    return f


def _initial(share: np.ndarray, m: float, steps: int = 4) -> np.ndarray:
    x = np.where(share < 1, share, 0)
    odds = x / (1 - x)
    f = np.minimum(odds * m + np.log1p(odds), odds * (m / -np.expm1(-m)))
    for _ in range(steps):
        z = f + m
        dead = -np.expm1(-z)
        gap = dead - x
        f -= (f * gap - x * m) * dead / (gap * dead + x * z * (1 - dead))
    return np.where(share < 1, f, np.inf)


SOLVERS = {"final_biomass": _final, "initial_biomass": _initial}


def held_biomass(inputs: Inputs, basis: str, observed: float, points: np.ndarray) -> list:
    """For each M, the biomass that one year's cells hold fixed."""
    q, v, ms, *_ = inputs.parameters
    final = (points / np.outer(q, v)[..., None]).ravel()
    if basis == "final_biomass":
        return [final] * len(ms)
    return [final * np.exp(_final(observed / final, m) + m) for m in ms]


def sorted_quantiles(
    ascending: np.ndarray, levels: np.ndarray, transform=lambda x: x
) -> np.ndarray:
    place = (levels * (ascending.size - 1)).round(6)
    low, high = (transform(ascending[side(place).astype(int)]) for side in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, low + place % 1 * (high - low))


def numpy_sweep(inputs: Inputs, basis: str) -> dict[str, np.ndarray]:
    survey, ms = inputs.survey_biomass, inputs.parameters.natural_mortality
    escapement, f_over_m, joint = map(np.asarray, inputs.thresholds)
    lost, levels = -np.log(escapement), np.array(inputs.quantiles)
    solve = SOLVERS[basis]
    rows = []
    for observed, points in zip(inputs.survey.catch, survey, strict=True):
        held = held_biomass(inputs, basis, observed, points)
        f, ratio = np.empty((2, ms.size, held[0].size))
        for catch in [observed, *inputs.quotas]:
            for i, m in enumerate(ms):
                f[i] = solve(catch / held[i], m)
            np.divide(f, ms[:, None], out=ratio)
            overfished = f[ratio > joint]
            ordered, ratios = f.ravel(), ratio.ravel()
            ordered.sort()
            ratios.sort()
            counts = [
                *(f.size - ordered.searchsorted(lost, "right")),
                *(f.size - ratios.searchsorted(f_over_m, "right")),
                *(np.count_nonzero(overfished > limit) for limit in lost),
            ]
            rows.append(
                {
                    "risk": np.array(counts) / f.size,
                    "f": sorted_quantiles(ordered, levels),
                    "f_over_m": sorted_quantiles(ratios, levels),
                    "escapement": sorted_quantiles(ordered[::-1], levels, lambda x: np.exp(-x)),
                }
            )
    shape = (len(survey), inputs.quotas.size + 1, -1)
    return {name: np.reshape([row[name] for row in rows], shape) for name in rows[0]}


def time_sweep(basis: str) -> tuple[Timed, str]:
    """With whichever instructions are faster on the first two years, and their name."""

    def in_new_process(instructions: str, last_year: int) -> Timed:
        arguments = [sys.executable, "-m", __name__, basis, str(last_year)]
        environment = os.environ | _INSTRUCTIONS[instructions]
        return pickle.loads(subprocess.check_output(arguments, cwd=ROOT, env=environment))

    faster = min(_INSTRUCTIONS, key=lambda name: in_new_process(name, 1998).seconds)
    return in_new_process(faster, 2022), faster


if __name__ == "__main__":
    sweep = partial(numpy_sweep, illex(last_year=int(sys.argv[2])), sys.argv[1])
    pickle.dump(race({"NumPy": sweep}, rounds=2)["NumPy"], sys.stdout.buffer)
