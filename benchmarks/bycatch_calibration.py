"""Whether the bycatch fits' uncertainty is right, on populations simulated from known values."""

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np
import pandas as pd
from scipy import stats

import fisheries_jax
from benchmarks.bycatch_fit import (
    CAPACITY,
    CV,
    DENSITY,
    OBSERVED,
    RATE,
    SEEN_DENSITY,
    SURVEYED,
    as_data,
    numbers,
    observe,
)
from benchmarks.harness import Measurement
from fisheries_jax.bycatch.bayes import model
from fisheries_jax.bycatch.bayes.inputs import starts_of
from fisheries_jax.bycatch.fit.draws import best_known_year
from fisheries_jax.numerics.sampling import Tuning, nuts

BAYES_SETS, LIKELIHOOD_SETS, DRAWS, THIN = 300, 200, 297, 3
PRIORS = model.Priors(np.array([3e-5, 3e-4]), np.array([1500, 12_000]), np.array([1.02, 1.06]))


def _from_priors(rng: np.random.Generator) -> tuple[float, float, np.ndarray]:
    rate, total = (
        rng.lognormal(np.log(limits).mean(), np.ptp(np.log(limits)) / 3.92) for limits in PRIORS[:2]
    )
    return rate, rng.uniform(*PRIORS.max_growth), total * rng.dirichlet(np.ones(3))


def _covered(name: str, shares: np.ndarray) -> Measurement:
    """``shares`` of the draws lie below the truth. The limits are three standard errors."""
    allowed, inside = 300 * np.sqrt(0.95 * 0.05 / shares.size), abs(shares - 0.5) <= 0.475
    return Measurement(f"{name}: in its 95%", 100 * inside.mean(), "%", 95 - allowed, 95 + allowed)


def by_bayes(rng: np.random.Generator) -> Iterator[Measurement]:
    """Simulation-based calibration: a truth from the priors has a uniform rank among its draws."""
    truths = [_from_priors(rng) for _ in range(BAYES_SETS)]
    seen = [
        observe(rng, rate, numbers(rate, capacity, growth)) for rate, growth, capacity in truths
    ]
    starts = np.vstack([starts_of(as_data(*one), 1, seed) for seed, one in enumerate(seen)])
    year = best_known_year(as_data(*seen[0]))

    def sample(case: tuple) -> tuple[jax.Array, jax.Array]:
        start, key, *observed = case
        given = as_data(*observed), PRIORS, year
        drawn = nuts(lambda x: model.log_posterior(x, *given), start, key, DRAWS, Tuning(300, True))
        found = jax.vmap(lambda x: model.parameters(x, *given))(drawn.position[::THIN])
        parts = [found.rates, found.max_growth, found.capacity.sum(axis=1), found.capacity[:, 0]]
        return jax.numpy.column_stack(parts), drawn.diverged

    keys = jax.random.split(jax.random.key(0), BAYES_SETS)
    cases = starts, keys, *map(np.array, zip(*seen, strict=True))
    drawn, diverged = jax.device_get(jax.jit(lambda rows: jax.lax.map(sample, rows))(cases))
    true = np.array([[rate, growth, k.sum(), k[0]] for rate, growth, k in truths])
    ranks, places = (drawn < true[:, None]).sum(axis=1), drawn.shape[1] + 1
    for name, rank in zip(("rate", "λ", "total K", "one area's K"), ranks.T, strict=True):
        yield _covered(f"Bayes, {name}", (rank + rng.random(rank.size)) / places)
        chance = stats.chisquare(np.bincount(rank * 10 // places, minlength=10)).pvalue
        yield Measurement(f"Bayes, {name}: uniform ranks", chance, "p", at_least=0.002)
    yield Measurement("Bayes, draws that diverged", 100 * diverged.mean(), "%", at_most=0.1)


def by_likelihood(rng: np.random.Generator) -> Iterator[Measurement]:
    """Whole studies, of one rate and K, with λ drawn from the range that the study is given."""

    def rows(years: np.ndarray, **columns: Any) -> pd.DataFrame:
        flat = {name: np.ravel(values) for name, values in columns.items()}
        return pd.DataFrame({"year": 1990 + years.repeat(3), "area": [*"abc"] * years.size, **flat})

    shares = []
    for _ in range(LIKELIHOOD_SETS):
        growth = rng.uniform(*PRIORS.max_growth)
        animals = numbers(RATE, CAPACITY, growth)
        counted, caught = observe(rng, RATE, animals)
        drawn = fisheries_jax.run(
            "bycatch",
            analysis="fit",
            areas=pd.DataFrame({"area": [*"abc"], "area_km2": 1000}),
            effort=rows(np.arange(len(DENSITY)), effort=DENSITY),
            surveys=rows(SURVEYED, abundance=counted).assign(cv=CV),
            captures=rows(OBSERVED, observed_effort=SEEN_DENSITY, captures=caught),
            max_growth=1.04,
            max_growth_range=PRIORS.max_growth,
            draws=500,
            projection={"years": 0},
        ).tables["draws"]
        rate, growths, capacity, now = (
            drawn[name].to_numpy().reshape(-1, 3)
            for name in ("rate", "max_growth", "capacity", "abundance")
        )
        true, ours = _outcomes(CAPACITY, animals[-1], growth), _outcomes(capacity, now, growths)
        below = [np.mean(values < truth) for values, truth in zip(ours, true, strict=True)]
        shares.append([np.mean(rate < RATE), *below])
    names = ("rate", "present status", "status after 30 years with no nets")
    for name, share in zip(names, np.transpose(shares), strict=True):
        yield _covered(f"draws, {name}", share)


def _outcomes(capacity: np.ndarray, now: np.ndarray, growth: Any) -> list[np.ndarray]:
    later = now
    for _ in range(30):
        later = later * (1 + (growth - 1) * (1 - later / capacity))
    return [animals.sum(axis=-1) / capacity.sum(axis=-1) for animals in (now, later)]


def measure() -> Iterator[Measurement]:
    yield from by_bayes(np.random.default_rng(0))
    yield from by_likelihood(np.random.default_rng(1))
