"""Runs Markov chains on all devices, in blocks between which progress is shown; and reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.numerics import sampling
from fisheries_jax.numerics.convergence import Diagnosis
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks
from fisheries_jax.toolkit.runtime.sharding import current_placement, placed
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.text import counted

_STEPS_A_CALL = 100
# A chain magnifies rounding. In groups of one size, it is the same on any number of CPU devices.
_CHAINS_TOGETHER = 2


@dataclass(frozen=True)
class _Density:
    """Its repr, which is the key to a kept program, names all that the program rests on."""

    function: Callable[..., jax.Array]
    static: dict[str, Any]

    def __repr__(self) -> str:
        name = f"{self.function.__module__}.{self.function.__qualname__}"
        own = name.startswith("fisheries_jax.") and "<" not in name
        return repr((name if own else self.function, self.static, version("numpyro")))

    def given(self, data: tuple) -> sampling.LogDensity:
        return lambda position: self.function(position, *data, **self.static)


def sample(
    log_density: Callable[..., jax.Array],
    starts: Any,
    *data: Any,
    sampler: Sampler,
    seed: int,
    dense_mass: bool = False,
    **static: Any,
) -> sampling.Draws:
    """Draws from ``log_density(position, *data, **static)``, as [chain, draw, ...], in float64.

    ``starts`` has a position for each chain, along its first axis. As for `spread`, the function
    is defined at the top of a module.
    """
    starts = jax.tree.map(lambda part: np.moveaxis(np.asarray(part, float), 0, -1), starts)
    size = sum(part[..., 0].size for part in jax.tree.leaves(starts))
    keys = np.random.default_rng(seed).integers(2**32, size=(2, sampler.chains), dtype=np.uint32)
    options: dict[str, Any] = {
        "density": _Density(log_density, static),
        "tuning": sampling.Tuning(sampler.warmup, dense_mass, sampler.target_accept),
        "in_cache": _CHAINS_TOGETHER,
        "bytes_each": 64 * size * (size + _STEPS_A_CALL),
    }
    blocks, steps, placement = [], sampler.warmup + sampler.draws, current_placement()
    with placed(placement.devices, "float64", placement.schedule):
        progress.step("Preparing the sampler")
        chains = in_blocks(_start, (starts, keys), data, **options)
        for done in range(0, steps, _STEPS_A_CALL):
            chains, drawn = in_blocks(_advance, (starts, chains), data, **options)
            blocks.append(drawn)
            doing = "Warming up" if done + _STEPS_A_CALL < sampler.warmup else "Sampling"
            progress.step(f"{doing}: step {min(done + _STEPS_A_CALL, steps):,} of {steps:,}")
    return jax.tree.map(
        lambda *parts: np.moveaxis(np.concatenate(parts)[sampler.warmup : steps], -1, 0), *blocks
    )


@blockwise
def _start(chains: tuple, data: tuple, density: _Density, tuning: sampling.Tuning) -> Any:
    def start(position: Any, key: jax.Array) -> sampling.Chain:
        key = jax.random.wrap_key_data(key)
        return sampling.start(density.given(data), position, key, tuning)

    return jax.vmap(start, -1, -1)(*chains)


@blockwise
def _advance(chains: tuple, data: tuple, density: _Density, tuning: sampling.Tuning) -> Any:
    def advance(like: Any, chain: sampling.Chain) -> tuple:
        return sampling.advance(density.given(data), like, chain, _STEPS_A_CALL, tuning)

    return jax.vmap(advance, -1, -1)(*chains)


def diagnostics_table(names: Sequence[str], found: Diagnosis) -> pd.DataFrame:
    checks = {
        name: getattr(found, name) for name in ("r_hat", "bulk_ess", "tail_ess", "divergences")
    }
    passed = found.mixed & found.varies.any() & (not found.diverged_often)
    return pd.DataFrame({"quantity": names, **checks, "passed": passed})


def verdict(found: Diagnosis) -> str:
    """For the headline if the chains passed, and otherwise in place of one."""
    if found.passed:
        r_hat, ess = found.worst
        return (
            f"The chains passed their checks (R-hat {r_hat:.3f} at most; effective sample size "
            f"{int(ess):,} at least; {counted(found.divergences, 'divergence')} in "
            f"{found.draws:,} draws)."
        )
    keys = "target_accept" if found.diverged_often else "draws and model.sampler.warmup"
    return (
        f"The chains failed their checks, so there is no answer: {'; '.join(found.failures)}. "
        f"Raise model.sampler.{keys}, or narrow the priors."
    )
