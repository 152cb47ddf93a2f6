"""2,000 bootstrap fits of von Bertalanffy's curve, against SciPy's in a loop."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import leastsq

from benchmarks.harness import Measurement, race
from fisheries_jax import datasets
from fisheries_jax.growth.bootstrap import bootstrap
from fisheries_jax.growth.inputs import read_sample
from fisheries_jax.growth.settings import Settings
from fisheries_jax.toolkit.tables import Reader

RESAMPLES, GROWTH = 2000, ["l_inf", "k", "t0"]


def scipy_loop(ages: np.ndarray, lengths: np.ndarray, start: np.ndarray) -> np.ndarray:
    """MINPACK, which curve_fit calls, from the estimate and on the same resamples as ours."""

    def misses(x: np.ndarray, ages: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        return x[0] * (1 - np.exp(-x[1] * (ages - x[2]))) - lengths

    picks = np.random.default_rng(0).integers(ages.size, size=(RESAMPLES, ages.size))
    return np.array([leastsq(misses, start, (ages[some], lengths[some]))[0] for some in picks])


def measure() -> Iterator[Measurement]:
    fish = pd.read_csv(datasets.locate("builtin:bream_synthetic/fish.csv"))[["age", "length_cm"]]
    sample = read_sample(Settings(data=fish), Reader())

    def ours() -> np.ndarray:
        return bootstrap(sample, None, RESAMPLES, 0)["all"][GROWTH].to_numpy()

    given = sample.fish.age.to_numpy(), sample.fish.length.to_numpy(), ours()[0]
    timed = race({"ours": ours, "SciPy": partial(scipy_loop, *given)}, rounds=5)
    np.testing.assert_allclose(timed["ours"].answer[1:], timed["SciPy"].answer, 1e-4, 1e-4)
    for name, (seconds, _) in timed.items():
        yield Measurement(f"{RESAMPLES:,} resamples of {len(fish)} fish: {name}", seconds, "s")
    ratio = timed["SciPy"].seconds / timed["ours"].seconds
    yield Measurement("against SciPy", ratio, "times", at_least=20)
