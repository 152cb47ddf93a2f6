"""1,000 bootstrap fits of the generalized depletion model, against SciPy's in a loop."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import depletion_scipy
from benchmarks.harness import Measurement, race
from fisheries_jax.depletion import bootstrap
from fisheries_jax.depletion.fitter import Fitter
from fisheries_jax.depletion.inputs import prepare
from fisheries_jax.depletion.likelihood import ALPHA, BETA, N0, PULSES, K, M
from fisheries_jax.depletion.settings import Settings
from fisheries_jax.toolkit.tables import Reader

RESAMPLES, PERIODS, PULSE, MORTALITY = 1000, 20, 11, 0.04
SAMPLE = 100
"""Of the resamples, for the slower of SciPy's methods."""

_FIXED = {
    "3 parameters": {"natural_mortality": MORTALITY},
    "6 parameters": {"effort_exponent": None, "abundance_exponent": None},
}


def scipy_loop(start: np.ndarray, catches: np.ndarray, effort: np.ndarray, method: str) -> list:
    """Each fit starts from the estimate, as ours do."""
    with np.errstate(all="ignore"):
        return [
            depletion_scipy.fit(start, catch, effort, PULSE, MORTALITY, method=method)[1]
            for catch in catches
        ]


def measure() -> Iterator[Measurement]:
    rng = np.random.default_rng(0)
    effort = rng.uniform(20, 70, PERIODS)
    data = depletion_scipy.simulate(rng, effort, pulses={PULSE: 2000}, noise=0.05)
    for name, fixed in _FIXED.items():
        settings = Settings(data=data, pulses=[PULSE], **fixed)
        fitter = Fitter(settings, prepare(settings, Reader()))
        problem = fitter.problems()
        best = fitter.best(problem)
        seasons = bootstrap.seasons(fitter, problem, best, RESAMPLES, 0)[0]
        free = [N0, PULSES, K] + [M, ALPHA, BETA] * (settings.natural_mortality is None)
        loop = partial(scipy_loop, best.scaled[0, free], effort=effort)
        timed = race(
            {
                "ours": partial(bootstrap.resample, fitter, problem, best, RESAMPLES, 0),
                "least_squares": partial(loop, seasons.catch, method="least_squares"),
                "BFGS": partial(loop, seasons.catch[:SAMPLE], method="BFGS"),
            }
        )
        # SciPy has no bounds here, and M may run towards 0, so its fit can be a hair better.
        gap = fitter.solve(seasons).value - timed["least_squares"].answer
        assert gap.max() < 1e-3 and np.median(abs(gap)) < 1e-6, gap
        assert timed["ours"].answer.failed == 0

        seconds = timed["ours"].seconds
        yield Measurement(f"{name}: {RESAMPLES:,} bootstrap fits", seconds, "s")
        baselines = {
            "least_squares": timed["least_squares"].seconds,
            f"BFGS, scaled from {SAMPLE}": timed["BFGS"].seconds * RESAMPLES / SAMPLE,
        }
        for method, theirs in baselines.items():
            yield Measurement(f"{name}: SciPy's {method}", theirs, "s")
        ratio = min(baselines.values()) / seconds
        yield Measurement(f"{name}: against the faster", ratio, "times", at_least=20)
