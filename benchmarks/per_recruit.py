"""Yield for 10,000 stocks × 46 capture ages × 26 values of F, with F_max and F_0.1."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Measurement, peak_memory, race
from benchmarks.per_recruit_numpy import numpy_sweep
from fisheries_jax.per_recruit.model import Stock, sweep

CAPTURE_AGES = np.linspace(1, 5.5, 46)
F = np.linspace(0.15, 0.4, 26)


def draws(count: int = 10_000, b: float | None = None) -> Stock:
    """Synthetic stocks that span the published swordfish estimates. Some cells have no peak."""
    low, high = [0.14, 217, 0.095, -2.87], [0.27, 340, 0.195, -2.04]
    m, l_inf, k, t0 = np.random.default_rng(0).uniform(low, high, (count, 4)).T.copy()
    return Stock(m, l_inf, k, t0, 385 * (l_inf / 297) ** 3, b, recruit_age=0.5, max_age=25.0)


def measure() -> Iterator[Measurement]:
    arguments = draws(), CAPTURE_AGES, F
    timed = race({"JAX": lambda: sweep(*arguments), "NumPy": lambda: numpy_sweep(*arguments)}, 7)
    found, (surface, f_max, f_01) = timed["JAX"].answer, timed["NumPy"].answer
    np.testing.assert_allclose(found.yield_weight, surface, rtol=1e-10)
    np.testing.assert_allclose(found.f_01.value, f_01, rtol=1e-10)
    # The textbook sum loses its digits where the peak is very far off.
    sound = ~(f_max > 100)
    np.testing.assert_allclose(found.f_max.value[sound], f_max[sound], rtol=1e-8)
    for name, (seconds, _) in timed.items():
        yield Measurement(f"b = 3: {name}", seconds, "s")
    ratio = timed["NumPy"].seconds / timed["JAX"].seconds
    yield Measurement("b = 3: JAX against NumPy", ratio, "times", at_least=5)
    code = "from benchmarks.per_recruit import *; np.asarray(sweep(draws(), CAPTURE_AGES, F)[0])"
    yield Measurement("b = 3: JAX, peak memory", peak_memory(code), "GB", at_most=2)
    general = race({"JAX": lambda: sweep(draws(1000, 3.2828), CAPTURE_AGES, F)}, 2)
    assert np.isfinite(general["JAX"].answer.f_01.value).all()
    yield Measurement("any b, by quadrature, 1,000 stocks: JAX", general["JAX"].seconds, "s")
