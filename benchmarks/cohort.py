"""The shrimp search, 200 fleet sizes by every opening and closing day, beside NumPy."""

from collections.abc import Iterator
from functools import partial

import jax
import numpy as np

from benchmarks.harness import Measurement, peak_memory, race
from fisheries_jax.cohort.model import Cohort, Economics, Search, profit_surface, search

COHORT = Cohort(1.997e9, 2.16, 42.875, 2.55, 0.0024, 2.635)
ECONOMICS = Economics(10.0, 261_300.0, 356_100 / 265)
FLEETS, SHARE, Q = np.arange(1.0, 201), 0.735, 7.389417e-5
OPENS, CLOSES = np.triu_indices(365)
# NumPy steps through every season of these fleets, and its time is scaled up to all of them.
SAMPLE = FLEETS[19::40]

_M = COHORT.natural_mortality / 365
_LENGTH = COHORT.l_inf * (1 - np.exp(-COHORT.k * np.arange(1, 366) / 365))
_VALUE = ECONOMICS.price_per_kg * COHORT.weight_a * _LENGTH**COHORT.weight_b / 1000


def run() -> Search:
    return jax.block_until_ready(search(COHORT, FLEETS, SHARE, Q, ECONOMICS))


def whole_surface(fleets: np.ndarray = FLEETS) -> jax.Array:
    return jax.block_until_ready(profit_surface(COHORT, fleets, SHARE, Q, ECONOMICS))


def numpy_stepping(vessels: float) -> np.ndarray:
    """One fleet's profit in every season. No exponential is taken inside the loop."""
    f = Q * SHARE * vessels
    taken = f / (f + _M) * -np.expm1(-f - _M)
    number, revenue = np.full(OPENS.size, COHORT.recruits), np.zeros(OPENS.size)
    for day in range(365):
        is_open = (day >= OPENS) & (day <= CLOSES)
        revenue += number * is_open * (taken * _VALUE[day])
        number *= np.where(is_open, np.exp(-f - _M), np.exp(-_M))
    days = SHARE * (CLOSES - OPENS + 1)
    return revenue - vessels * (ECONOMICS.vessel_cost + ECONOMICS.day_cost * days)


def numpy_running_totals() -> np.ndarray:
    """Each fleet's best profit by the search's own method, to tell its gain from JAX's."""
    vessels = FLEETS[:, None]
    f = Q * SHARE * vessels
    revenue = COHORT.recruits * np.exp(-_M * np.arange(365)) * _VALUE
    revenue = revenue * f / (f + _M) * -np.expm1(-f - _M)
    profit, best = np.tile(-ECONOMICS.vessel_cost * vessels, 365), np.full(FLEETS.size, -np.inf)
    for waited in range(365):
        earned = revenue[:, waited:] * np.exp(-f * waited) - ECONOMICS.day_cost * SHARE * vessels
        profit = profit[:, : 365 - waited] + earned
        best = np.maximum(best, profit.max(axis=1))
    return best


def measure() -> Iterator[Measurement]:
    runners = {"search": run, "totals": numpy_running_totals}
    timed = race(runners | {vessels: partial(numpy_stepping, vessels) for vessels in SAMPLE})
    expected = [timed[vessels].answer for vessels in SAMPLE]
    found = np.asarray(whole_surface(SAMPLE))[:, OPENS, CLOSES]
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-3)
    best = timed["search"].answer.earnings.profit
    np.testing.assert_allclose(best, timed["totals"].answer, rtol=1e-9)

    seconds = timed["search"].seconds
    stepping = sum(timed[vessels].seconds for vessels in SAMPLE) * FLEETS.size / SAMPLE.size
    yield Measurement(f"search of {FLEETS.size * OPENS.size:,} seasons", seconds, "s")
    sample = f"scaled from {SAMPLE.size} of {FLEETS.size} fleets"
    yield Measurement(f"NumPy stepping through days, {sample}", stepping, "s")
    yield Measurement("search against that", stepping / seconds, "times", at_least=10)
    yield Measurement("NumPy by the search's own method", timed["totals"].seconds, "s")
    for name, call in {"search": "run()", "every season's profit": "whole_surface()"}.items():
        memory = peak_memory(f"from benchmarks.cohort import *; {call}")
        yield Measurement(f"{name}, peak memory", memory, "GB", at_most=2)
