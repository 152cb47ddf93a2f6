"""The Maui's dolphin scenarios, beside the source's way of finding K."""

import time
from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.app.config.build import build
from fisheries_jax.app.config.sources import load
from fisheries_jax.bycatch.inputs import prepare
from fisheries_jax.bycatch.scenarios.draws import Draws
from fisheries_jax.bycatch.scenarios.simulation import outcomes
from fisheries_jax.bycatch.scenarios.study import set_up
from fisheries_jax.toolkit.tables import Reader

SAMPLE = 100


def maui() -> Draws:
    settings, reader = build(load("maui")).settings, Reader()
    return set_up(settings, prepare(settings, reader), reader, seed=0)[0]


def optimised_capacity(rate: float, growth: float, density: list[float], target: float) -> float:
    """Brent's minimiser on the squared miss of the survey, in plain Python floats."""

    def miss(capacity: float) -> float:
        animals = capacity = float(capacity)
        for effort in density:
            animals *= 1 + (growth - 1) * (1 - animals / capacity) - rate * effort
        return (animals - target) ** 2

    return minimize_scalar(miss, bounds=(target, 1000 * target), method="bounded").x


def one_at_a_time(draws: Draws) -> np.ndarray:
    """The first year's total in every scenario, for the first `SAMPLE` draws."""
    rates, growths, densities, abundance, survey = draws.arguments(slice(SAMPLE))
    totals = np.zeros(rates.shape)
    for scenario, density in enumerate(densities):
        by_area = density[:survey].T.tolist()
        for draw, targets in enumerate(abundance.tolist()):
            rate, growth = float(rates[scenario, draw]), float(growths[scenario, draw])
            for effort, target in zip(by_area, targets, strict=True):
                totals[scenario, draw] += optimised_capacity(rate, growth, effort, target)
    return totals


def measure() -> Iterator[Measurement]:
    draws = maui()
    timed = race({"ours": lambda: outcomes(draws), "source": lambda: one_at_a_time(draws)}, 8)
    ours, source = timed["ours"], timed["source"]
    np.testing.assert_allclose(ours.answer.initial_abundance[:, :SAMPLE], source.answer, rtol=1e-5)
    scaled = source.seconds * len(draws) / SAMPLE
    yield Measurement(
        f"{len(draws.scenarios)} scenarios of {len(draws):,} draws", ours.seconds, "s"
    )
    yield Measurement(f"scalar optimiser, scaled up from a sample of {SAMPLE} draws", scaled, "s")
    yield Measurement("against the scalar optimiser", scaled / ours.seconds, "times", at_least=1000)
    start = time.perf_counter()
    memory = peak_memory("import fisheries_jax; fisheries_jax.run('maui', draws=1_000_000)")
    yield Measurement("a million draws, whole study", time.perf_counter() - start, "s")
    yield Measurement("a million draws, peak memory", memory, "GB", at_most=2)
