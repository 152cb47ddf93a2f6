"""The catch's lengths and the spawning potential ratio of a stock at equilibrium.

Fish belong to groups with different asymptotes, and the gear selects by length, so it takes the
fast growers first (Hordyk and others, 2016). Each function is for one stock; ``vmap`` it over more.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from fisheries_jax.numerics.fitting import minimise
from fisheries_jax.numerics.ogives import logistic
from fisheries_jax.numerics.root_finding import as_float_records

__all__ = ["Equilibrium", "Fishery", "Life", "equilibrium"]

REACH = 2
"""The groups' asymptotes lie within this many standard deviations of L∞."""
MOST_F_OVER_M = 50

_GROUPS = np.linspace(-REACH, REACH, 13)
# Keeps a stray giant from ruling the fit.
_LEAST_SHARE = 1e-6
# Of `searched`: F/M from 0, selection within any fish's reach, and from a knife's edge to flat.
_LOWER = np.array([0, 0, np.log(1e-3)])
_UPPER = np.array([np.log1p(MOST_F_OVER_M), 12, np.log(2)])


class Life(NamedTuple):
    l_inf: Any
    m_over_k: Any
    maturity_50: Any
    maturity_95: Any
    l_inf_cv: Any = 0.1


class Fishery(NamedTuple):
    f_over_m: Any
    selectivity_50: Any
    selectivity_95: Any


class Equilibrium(NamedTuple):
    catch_shares: Array
    """[class]"""
    spr: Array


class Fitted(NamedTuple):
    fishery: Fishery
    spr: Array
    value: Array
    """The negative log-likelihood."""
    status: Array
    at_bound: Array
    """By field of the fishery, as is the next."""
    identified: Array
    shares: Array
    unfished_shares: Array


def equilibrium(life: Life, fishery: Fishery, edges: ArrayLike, lag: ArrayLike = 0) -> Equilibrium:
    """For classes whose ``edges`` run from zero to past the largest asymptote.

    A class's fishing mortality is that at ``lag`` below its midpoint. With a lag of one class,
    this is checked against the LBSPR package.
    """
    life, fishery, bounds, lag = as_float_records(life, fishery, edges, lag)
    z = jnp.asarray(_GROUPS, bounds.dtype)[:, None]
    relative, middles = 1 + life.l_inf_cv * z, (bounds[1:] + bounds[:-1]) / 2
    room = life.l_inf * relative - bounds
    entered, passed = room[:, :-1] > 0, room[:, 1:] > 0
    # K × the time that a fish takes to grow through each class.
    time = jnp.log(jnp.where(passed, room[:, :-1], 1) / jnp.where(passed, room[:, 1:], 1))

    def numbers(theta: Array) -> Array:
        deaths = theta * time
        entrants = jnp.exp(deaths - jnp.cumsum(deaths, axis=1) - z**2 / 2)
        return entrants * jnp.where(passed, -jnp.expm1(-deaths), entered) / theta

    selectivity = fishery.selectivity_50, fishery.selectivity_95
    fished = numbers(life.m_over_k * (1 + fishery.f_over_m * logistic(middles - lag, *selectivity)))
    catch = fished.sum(0) * logistic(middles, *selectivity)
    eggs = logistic(middles / relative, life.maturity_50, life.maturity_95) * middles**3
    spr = (fished * eggs).sum() / (numbers(life.m_over_k) * eggs).sum()
    return Equilibrium(catch / catch.sum(), spr)


def fit(counts: Array, life: Life, start: Fishery, edges: Array, lag: Array) -> Fitted:
    """The fishery that is likeliest to have given these counts, by a search from one start."""
    scale = life.l_inf

    def fishery_at(x: Array) -> Fishery:
        half = x[1] * scale / 10
        return Fishery(jnp.expm1(x[0]), half, half + jnp.exp(x[2]) * scale)

    def objective(x: Array) -> Array:
        shares = equilibrium(life, fishery_at(x), edges, lag).catch_shares
        return -counts @ jnp.log(shares + _LEAST_SHARE)

    spread = jnp.log((start.selectivity_95 - start.selectivity_50) / scale)
    searched = jnp.array([jnp.log1p(start.f_over_m), 10 * start.selectivity_50 / scale, spread])
    found = minimise(objective, searched, _LOWER, _UPPER, max_steps=120)
    fishery = fishery_at(found.estimate)
    now, unfished = (
        equilibrium(life, each, edges, lag) for each in (fishery, fishery._replace(f_over_m=0))
    )
    return Fitted(
        fishery,
        now.spr,
        found.value,
        found.status,
        found.at_bound,
        found.identified,
        now.catch_shares,
        unfished.catch_shares,
    )
