"""The No-U-Turn sampler, from NumPyro, for one chain: ``vmap`` it for more. Use float64.

A position is a vector, or any pytree of arrays, with no bounds. NumPyro is slow to import, so
only a call imports it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
from jax import Array, lax

LogDensity = Callable[[Any], Array]
Chain = list[Array]
"""The sampler's state, as plain arrays that can leave the device between blocks of draws."""


class Tuning(NamedTuple):
    warmup: int = 500
    """Steps in which the step size and the mass matrix adapt. They are no draws."""
    dense_mass: bool = False
    """Whether to learn the parameters' correlations too."""
    target_accept: float = 0.9


class Draws(NamedTuple):
    """Each array has a first axis [draw]."""

    position: Any
    log_density: Any
    diverged: Any
    steps: Any
    """Gradients taken."""


def nuts(log_density: LogDensity, position: Any, key: Array, draws: int, tuning: Tuning) -> Draws:
    """The ``draws`` that follow the warm-up from ``position``."""
    chain = start(log_density, position, key, tuning)
    drawn = advance(log_density, position, chain, tuning.warmup + draws, tuning)[1]
    return jax.tree.map(lambda part: part[tuning.warmup :], drawn)


def start(log_density: LogDensity, position: Any, key: Array, tuning: Tuning) -> Chain:
    """A chain at ``position``, where the density must be finite."""
    return jax.tree.leaves(
        _with_keys(jax.random.key_data, _kernel(log_density, position, key, tuning)[0])
    )


def advance(
    log_density: LogDensity, like: Any, chain: Chain, steps: int, tuning: Tuning
) -> tuple[Chain, Draws]:
    """Some more steps, those of the warm-up too. How they are split among calls changes nothing.

    ``like`` is any position: it gives their layout.
    """
    fresh, step = _kernel(log_density, like, jax.random.key(0), tuning)
    state = _with_keys(
        jax.random.wrap_key_data, jax.tree.unflatten(jax.tree.structure(fresh), chain)
    )

    def draw(state: Any, _: None) -> tuple[Any, Draws]:
        state = step(state)
        return state, Draws(state.z, -state.potential_energy, state.diverging, state.num_steps)

    state, drawn = lax.scan(draw, state, length=steps)
    return jax.tree.leaves(_with_keys(jax.random.key_data, state)), drawn


def _kernel(
    log_density: LogDensity, position: Any, key: Array, tuning: Tuning
) -> tuple[Any, Callable[[Any], Any]]:
    """The first state, and the step. NumPyro's step works only once it has made a state."""
    from numpyro.infer.hmc import hmc

    # With jit, the density is traced once, however often NumPyro calls it.
    first, step = hmc(jax.jit(lambda position: -log_density(position)), algo="NUTS")
    state = first(
        position,
        tuning.warmup,
        dense_mass=tuning.dense_mass,
        target_accept_prob=tuning.target_accept,
        trajectory_length=None,
        rng_key=key,
    )
    return state, step


def _with_keys(convert: Callable[[Array], Array], state: Any) -> Any:
    adapting = state.adapt_state._replace(rng_key=convert(state.adapt_state.rng_key))
    return state._replace(rng_key=convert(state.rng_key), adapt_state=adapting)
