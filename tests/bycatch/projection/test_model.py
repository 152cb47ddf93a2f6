import jax
import numpy as np
import pytest
from scipy import stats

from fisheries_jax.bycatch.projection import counts
from fisheries_jax.bycatch.projection.model import Population, Rules

pytestmark = pytest.mark.usefixtures("x64")

DRAWS = 20_000
LEVELS = (np.arange(DRAWS) + 0.5) / DRAWS
CAPACITY, HAZARD = np.array([12.0, 0, 900, 40]), np.array([0.1, 0.1, 0.02, 0])

poisson, binomial = jax.jit(counts.poisson), jax.jit(counts.binomial)
project = jax.jit(Population.project, static_argnums=3)


def assert_follows(found, exact, is_exact):
    off = abs(np.asarray(found) - exact.ppf(LEVELS))
    assert off.max() <= 1 and off.mean() <= (0 if is_exact else 0.02)
    assert np.mean(np.asarray(found)) == pytest.approx(exact.mean(), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("mean", [0, 0.3, 16, 16.5, 400, 1e7])
def test_poisson_counts_are_scipy_s_quantiles(mean):
    assert_follows(poisson(LEVELS, np.full(DRAWS, mean, float)), stats.poisson(mean), mean <= 16)


@pytest.mark.parametrize("trials", [0, 1, 30, 400, 10**6])
@pytest.mark.parametrize("chance", [0, 0.05, 0.5, 0.93, 1])
def test_binomial_counts_are_scipy_s_quantiles(trials, chance):
    found = binomial(LEVELS, *np.full((DRAWS, 2), [trials, chance], float).T)
    assert_follows(found, stats.binom(trials, chance), trials * min(chance, 1 - chance) <= 16)


def by_numpy(rng, start, movement):
    animals, totals = np.floor(start + rng.random((DRAWS, 4))).astype(int), []
    for _ in range(10):
        births = animals * (0.06 + 0.04 * (1 - animals / np.maximum(CAPACITY, 1)))
        animals = rng.binomial(animals, 0.94 - HAZARD) + rng.poisson(np.maximum(births, 0))
        movers = rng.binomial(animals, movement)
        animals += rng.multinomial(movers.sum(axis=1), CAPACITY / CAPACITY.sum()) - movers
        totals.append(animals.sum(axis=1))
    return totals, (animals[:, CAPACITY > 0] == 0).any(axis=1)


@pytest.mark.parametrize("movement", [0, 0.05])
def test_chance_matches_a_plain_simulation_and_its_mean_is_the_model_s_step(movement):
    rng, status = np.random.default_rng(0), np.array([0.3, 1, 0.4, 1.2])
    columns = [np.tile(values[:, None], DRAWS) for values in (status, CAPACITY, HAZARD)]
    keys = rng.integers(2**32, size=(2, DRAWS), dtype="u4")
    start = Population(np.full(DRAWS, 1.04), *columns[:2], keys)
    total, empty = jax.device_get(project(start, columns[2], Rules(float(movement), 0.06), 10))
    totals, lost = by_numpy(rng, status * CAPACITY, movement)
    assert (total % 1 == 0).all()
    mean = CAPACITY * status @ (1 + 0.04 * (1 - status) - HAZARD)
    assert total[1].mean() == pytest.approx(mean, abs=4 * total[1].std() / DRAWS**0.5)
    assert stats.ks_2samp(total[-1], totals[-1]).pvalue > 0.001
    assert empty[-1].mean() == pytest.approx(lost.mean(), abs=0.015)
