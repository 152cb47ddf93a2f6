"""400 simulated data sets fitted in one call, beside SciPy's minimiser in a loop."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import jax
import numpy as np
from scipy.optimize import minimize

from benchmarks.harness import Measurement, race
from fisheries_jax.bycatch import likelihood

SETS, RATE, GROWTH, CV = 400, 2e-4, 1.04, 0.25
CAPACITY = np.array([1200.0, 2500.0, 600.0])
DENSITY = np.array([370, 250, 280]) * (1 + 0.5 * np.sin(np.arange(30)[:, None] / 5 + [0, -1, 1]))
SURVEYED, OBSERVED = np.arange(4, 30, 8), np.arange(12, 30, 2)
SEEN_DENSITY, VARIANCE = 0.05 * DENSITY[OBSERVED], np.log1p(CV**2)


def numbers(rate: float, capacity: np.ndarray, growth: float = GROWTH) -> np.ndarray:
    animals = [capacity]
    for hazard in rate * DENSITY:
        now = animals[-1]
        animals.append(now * np.maximum(1 + (growth - 1) * (1 - now / capacity) - hazard, 1e-9))
    return np.array(animals)


def observe(rng: np.random.Generator, rate: float, animals: np.ndarray) -> tuple[np.ndarray, ...]:
    counted = rng.lognormal(np.log(animals[SURVEYED]), np.sqrt(VARIANCE))
    return counted.ravel(), 1.0 * rng.poisson(rate * animals[OBSERVED] * SEEN_DENSITY).ravel()


def as_data(counted: Any, caught: Any) -> likelihood.Data:
    covers, area = np.tile(np.eye(3), (SURVEYED.size, 1)), np.tile(np.arange(3), OBSERVED.size)
    return likelihood.Data(
        DENSITY,
        np.ones((1, *DENSITY.shape)),
        GROWTH,
        likelihood.Surveys(SURVEYED.repeat(3), covers, counted, np.full(len(covers), CV)),
        likelihood.Captures(OBSERVED.repeat(3), area, SEEN_DENSITY.ravel(), caught),
    )


@partial(jax.jit, static_argnames="starts")
def together(counted: jax.Array, caught: jax.Array, starts: int) -> jax.Array:
    found = jax.vmap(lambda *seen: likelihood.fit(as_data(*seen), starts=starts))(counted, caught)
    return jax.numpy.hstack([found.rates, found.capacity])


def plain_loss(logs: np.ndarray, counted: np.ndarray, caught: np.ndarray) -> float:
    rate = np.exp(logs[0])
    animals = numbers(rate, np.exp(logs[1:]))
    mean = (rate * animals[OBSERVED] * SEEN_DENSITY).ravel()
    squares = np.log(counted / animals[SURVEYED].ravel()) ** 2
    return squares.sum() / VARIANCE / 2 + (mean - caught * np.log(mean)).sum()


@jax.jit
@jax.value_and_grad
def loss_with_gradient(logs: jax.Array, counted: jax.Array, caught: jax.Array) -> jax.Array:
    values = jax.numpy.exp(logs)
    return likelihood.negative_log_likelihood(values[0], values[1:], as_data(counted, caught))


def in_a_loop(loss: Any, counted: np.ndarray, caught: np.ndarray, **options: Any) -> np.ndarray:
    """By BFGS, from one start: a rate of half the true one, and each area's mean survey."""
    found = []
    for seen in zip(counted, caught, strict=True):
        start = np.log([RATE / 2, *seen[0].reshape(-1, 3).mean(axis=0)])
        found.append(minimize(loss, start, args=seen, **options).x)
    return np.exp(found)


def measure() -> Iterator[Measurement]:
    rng, animals = np.random.default_rng(0), numbers(RATE, CAPACITY)
    sets = tuple(
        map(np.array, zip(*(observe(rng, RATE, animals) for _ in range(SETS)), strict=True))
    )
    timed = race(
        {
            "one call, one start": partial(together, *sets, 1),
            "one call, eight starts": partial(together, *sets, 8),
            "SciPy on NumPy": partial(in_a_loop, plain_loss, *sets),
            "SciPy on our gradient": partial(in_a_loop, loss_with_gradient, *sets, jac=True),
        }
    )
    ours = timed["one call, one start"]
    for name, (seconds, answer) in timed.items():
        np.testing.assert_allclose(answer, ours.answer, rtol=1e-4, equal_nan=False)
        yield Measurement(f"{SETS} data sets: {name}", seconds, "s")
    for name, target in (("SciPy on NumPy", 20), ("SciPy on our gradient", None)):
        ratio = timed[name].seconds / ours.seconds
        yield Measurement(f"one start, against {name}", ratio, "times", at_least=target)
