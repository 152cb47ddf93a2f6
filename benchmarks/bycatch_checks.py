"""How often the bycatch fit's warnings fire, on simulated populations of two areas."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import fisheries_jax
from benchmarks.harness import Measurement

YEARS, AREAS, AREA_KM2 = np.arange(1995, 2020), ["north", "south"], np.array([3000, 2500])
CAPACITY, EFFORT_KM, RATE = np.array([1200, 2000]), np.array([900, 700]), 1.5e-4
SURVEYED, OBSERVED, SEEN_SHARE, CV = slice(6, None, 6), slice(9, None, 3), 0.1, 0.25
WARNINGS = {
    "area": "fit.by_area",
    "period": "fit.period_starts",
    "scatter": "fits the data poorly",
}


def simulate(rng: np.random.Generator, factor: Any = 1, clump: int = 1) -> dict[str, pd.DataFrame]:
    """``factor`` multiplies the rate, by [year, area]. Animals are caught ``clump`` at a time."""
    hazards = np.broadcast_to(RATE * factor * EFFORT_KM * 1000 / AREA_KM2, (YEARS.size, 2))
    animals = [CAPACITY]
    for hazard in hazards[:-1]:
        animals.append(animals[-1] * (1 + 0.04 * (1 - animals[-1] / CAPACITY) - hazard))
    numbers = np.array(animals)

    def rows(years: slice, **columns: Any) -> pd.DataFrame:
        year = YEARS[years]
        flat = {name: np.broadcast_to(v, (year.size, 2)).ravel() for name, v in columns.items()}
        return pd.DataFrame({"year": year.repeat(2), "area": AREAS * year.size, **flat})

    counted = rng.lognormal(np.log(numbers[SURVEYED]), np.sqrt(np.log1p(CV**2)))
    caught = clump * rng.poisson((numbers * hazards)[OBSERVED] * SEEN_SHARE / clump)
    return {
        "areas": pd.DataFrame({"area": AREAS, "area_km2": AREA_KM2}),
        "effort": rows(slice(None), effort=EFFORT_KM),
        "surveys": rows(SURVEYED, abundance=counted, cv=CV),
        "captures": rows(OBSERVED, observed_effort=EFFORT_KM * SEEN_SHARE, captures=caught),
    }


def warned(rng: np.random.Generator, runs: int, **truth: Any) -> pd.DataFrame:
    results = (fisheries_jax.run("bycatch_fit", **simulate(rng, **truth)) for _ in range(runs))
    said = [" ".join(result.warnings) for result in results]
    return pd.DataFrame({name: [text in s for s in said] for name, text in WARNINGS.items()})


def measure() -> Iterator[Measurement]:
    rng = np.random.default_rng(0)
    clean = warned(rng, 300)
    for name, fired in clean.assign(anything=clean.any(axis=1)).items():
        most = 5 if name == "anything" else 3
        yield Measurement(f"false warning of {name}, of 300", 100 * fired.mean(), "%", at_most=most)
    faults = {
        "rates differ threefold by area": {"factor": np.array([0.5, 1.5])},
        "the rate triples in 2010": {"factor": np.where(YEARS < 2010, 0.5, 1.5)[:, None]},
        "captures in fours": {"clump": 4},
    }
    for fault, truth in faults.items():
        for name, fired in warned(rng, 50, **truth).items():
            yield Measurement(f"{fault}: warned of {name}, of 50", 100 * fired.mean(), "%")
