"""Solves of the catch equation alone, in every cell of the Illex sweep, with nothing sorted."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from benchmarks import catch_numba
from benchmarks.escapement_numpy import SOLVERS, held_biomass, illex
from benchmarks.harness import Measurement, race
from fisheries_jax.escapement.model import BASES
from fisheries_jax.numerics.baranov import quick_f_from_final, quick_f_from_initial
from fisheries_jax.toolkit.runtime.sharding import spread

_R_SAMPLE = 50_000
# The fewest that reach 1e-12 in every cell.
_NUMPY_STEPS = {"final_biomass": 4, "initial_biomass": 5}


def _dense(years: tuple[Array, Array], m: Array, from_initial: Array, *, work: str) -> Array:
    """Every cell's result at each year's last catch, and a sample of them at every catch."""

    def one_year(year: tuple[Array, Array]) -> Array:
        catches, biomass = year

        def solve(_: Array, catch: Array) -> tuple[Array, Array]:
            if work == "solve":
                solvers = quick_f_from_initial, quick_f_from_final
                f = lax.cond(from_initial, *solvers, catch, biomass, m[:, None])
            else:
                f = lax.cond(from_initial, lambda: jnp.exp(-catch * biomass), lambda: biomass)
            return f, f[:, ::997]

        return lax.scan(solve, biomass, catches)

    return lax.map(one_year, years)


def _numpy(basis: str, catches: np.ndarray, held: np.ndarray, ms: np.ndarray) -> np.ndarray:
    def solve(catch: float, biomass: np.ndarray, out: np.ndarray) -> None:
        for i, m in enumerate(ms):
            out[i] = SOLVERS[basis](catch / biomass[i], m, _NUMPY_STEPS[basis])

    return _each_catch(solve, catches, held)


def _numba(basis: str, catches: np.ndarray, held: np.ndarray, ms: np.ndarray) -> np.ndarray:
    def solve(catch: float, biomass: np.ndarray, out: np.ndarray) -> None:
        catch_numba.solve(basis == "initial_biomass", catch, biomass, ms, out)

    return _each_catch(solve, catches, held)


def _each_catch(solve, catches: np.ndarray, held: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    last, samples = np.empty_like(held), []
    for year_catches, biomass, out in zip(catches, held, last, strict=True):
        for catch in year_catches:
            solve(catch, biomass, out)
            samples.append(out[:, ::997].copy())
    return last, np.reshape(samples, (*catches.shape, *samples[0].shape))


def _uniroot(share: np.ndarray, m: np.ndarray) -> float:
    """Seconds a solve, at R's default tolerance, which is about 1e-4."""
    with tempfile.TemporaryDirectory() as folder:
        cells, roots = Path(folder, "cells.csv"), Path(folder, "roots.txt")
        np.savetxt(cells, np.column_stack([share, m]), delimiter=",", header="share,m", comments="")
        script = Path(__file__).with_name("uniroot.R")
        seconds = float(subprocess.check_output(["Rscript", script, cells, roots]))
        np.testing.assert_allclose(np.loadtxt(roots), SOLVERS[BASES[0]](share, m), atol=2e-4)
    return seconds / share.size


def measure() -> Iterator[Measurement]:
    inputs = illex()
    ms, observed = inputs.parameters.natural_mortality, inputs.survey.catch
    catches = np.column_stack([observed, np.tile(inputs.quotas, (observed.size, 1))])
    for basis in BASES:
        years = zip(observed, inputs.survey_biomass, strict=True)
        held = np.array([held_biomass(inputs, basis, *year) for year in years])
        count = held.size * catches.shape[1]
        runners = {
            "dense": partial(spread, _dense, (catches, held), ms, basis != BASES[0], work="solve"),
            "Numba": partial(_numba, basis, catches, held, ms),
            "NumPy": partial(_numpy, basis, catches, held, ms),
            "exp": partial(spread, _dense, (catches, 1 / held), ms, True, work="exp"),
        }
        timed = race(runners)
        for name, (seconds, _) in timed.items():
            yield Measurement(f"{basis}: {name}", count / seconds / 1e6, "million/s")
        for name in ("Numba", "NumPy"):
            for found, expected in zip(timed["dense"].answer, timed[name].answer, strict=True):
                # Near a catch of the whole stock, F magnifies the rounding of catch / biomass.
                usual = expected < 100
                np.testing.assert_allclose(found[usual], expected[usual], 1e-12, err_msg=name)
                np.testing.assert_allclose(1 / found, 1 / expected, 1e-12, 1e-14, err_msg=name)
        ours, best = timed["dense"].seconds, min(timed[n].seconds for n in ("Numba", "NumPy"))
        yield Measurement(f"{basis}: dense against the faster", best / ours, "times", at_least=2)
        yield Measurement(f"{basis}: dense, in passes of exp", ours / timed["exp"].seconds, "times")

        if basis == BASES[0] and shutil.which("Rscript"):
            rng = np.random.default_rng(0)
            year, m, cell, catch = rng.integers(
                (*held.shape, catches.shape[1]), size=(_R_SAMPLE, 4)
            ).T
            seconds = _uniroot(catches[year, catch] / held[year, m, cell], ms[m])
            yield Measurement(f"{basis}: R uniroot, on a sample", seconds * 1e6, "µs")
            yield Measurement(f"{basis}: R uniroot, projected to all", seconds * count / 3600, "h")
