"""Plain NumPy versions of the model, and a synthetic population to test on."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

AREAS = ["synthetic_north", "synthetic_centre", "synthetic_south"]
AREA_KM2 = np.array([3000.0, 5200.0, 1800.0])
CAPACITY = np.array([1200.0, 2500.0, 600.0])
YEARS = np.arange(1990, 2020)
EFFORT_KM = np.round(
    np.array([1100, 1300, 500]) * (1 + 0.5 * np.sin((YEARS[:, None] - 1990) / 5 + [0, -1, 1]))
)
DENSITY = EFFORT_KM * 1000 / AREA_KM2


def plain_run(capacity, rate, growth, density, movement=0):
    """The equation as it is printed, in animals."""
    numbers, captures = [np.asarray(capacity, float)], []
    for hazard in rate * density:
        now = numbers[-1]
        after = now * (1 + (growth - 1) * (1 - now / capacity) - hazard)
        numbers.append(
            (1 - movement) * after + movement * numbers[0] / numbers[0].sum() * after.sum()
        )
        captures.append(now * hazard)
    return np.array(numbers), np.array(captures)


def simulate(seed, rate=0.0002):
    """The tables of the bycatch_fit preset, which are those of seed 0."""
    rng = np.random.default_rng(seed)
    numbers, captures = plain_run(CAPACITY, rate, 1.04, DENSITY)

    def rows(years, **columns):
        flat = {name: np.ravel(values) for name, values in columns.items()}
        return pd.DataFrame({"year": np.repeat(years, 3), "area": AREAS * len(years), **flat})

    noise = np.exp(np.sqrt(np.log1p(0.25**2)) * rng.normal(size=(4, 3)))
    seen_km = np.round(EFFORT_KM[12::2] * 0.05)
    return {
        "areas": pd.DataFrame({"area": AREAS, "area_km2": AREA_KM2}),
        "effort": rows(YEARS, effort=EFFORT_KM),
        "surveys": rows(YEARS[4::8], abundance=np.round(numbers[4::8] * noise)).assign(cv=0.25),
        "captures": rows(
            YEARS[12::2],
            observed_effort=seen_km,
            captures=rng.poisson(captures[12::2] * seen_km / EFFORT_KM[12::2]),
        ),
    }


@pytest.fixture(scope="session")
def plain():
    return SimpleNamespace(
        run=plain_run, simulate=simulate, capacity=CAPACITY, density=DENSITY, areas=AREAS
    )
