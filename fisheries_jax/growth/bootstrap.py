"""Fits each group's curves to its sample, and to resamples of its fish."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.growth import model
from fisheries_jax.growth.inputs import Sample
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.fits import fit_each, row_by_row
from fisheries_jax.toolkit.runtime.sharding import padded, usual_size
from fisheries_jax.toolkit.saved_growth import POOLED

_DRAWS_AT_ONCE = 100_000
_FEWEST_AGES = 28


class Tally(NamedTuple):
    """All that a fit needs to know of some fish. The first axis is the sample, then resamples."""

    counts: np.ndarray
    """[resample, age]"""
    lengths: np.ndarray
    """[resample, age]: summed."""
    logs: np.ndarray
    """[resample, 6]: the sums of `model.fit_weight`."""

    @property
    def means(self) -> np.ndarray:
        return self.lengths / np.maximum(self.counts, 1)


def distinct_ages(fish: pd.DataFrame) -> np.ndarray:
    """Padded with the oldest."""
    ages = np.unique(fish.age.dropna()) if fish.age.notna().any() else np.zeros(1)
    return padded(ages, usual_size(max(ages.size, _FEWEST_AGES)))


def bootstrap(
    sample: Sample, t0: float | None, resamples: int, seed: int
) -> dict[str, pd.DataFrame]:
    """By group, the sample's fit and then each resample's. The pooled fish keep their groups."""
    rng, ages = np.random.default_rng(seed), distinct_ages(sample.fish)
    fits: dict[str, pd.DataFrame] = {}
    pooled = None
    for group in [*sample.groups, ""]:
        if len(fish := sample.of(group)):
            progress.step(f"Resampling {group or 'the fish'}")
            own = tally(fish, ages, resamples, rng)
            pooled = own if pooled is None else Tally(*map(np.add, pooled, own))
            fits |= {group: _fitted(own, ages, t0)} if group else {}
    assert pooled is not None
    return {POOLED: _fitted(pooled, ages, t0), **fits}


def tally(fish: pd.DataFrame, ages: np.ndarray, resamples: int = 0, rng: Any = None) -> Tally:
    """The fish are in order of age, with those of no age last."""
    aged, counts = int(fish.age.count()), fish["count"].to_numpy()
    own_ages, starts = np.unique(fish.age[:aged], return_index=True)
    places, lengths = np.searchsorted(ages, own_ages), fish.length.to_numpy()
    x, y = np.log(lengths), np.log(fish.weight.to_numpy())
    terms = np.where(np.isnan(y), 0, [np.ones_like(x), x, y, x * x, x * y, y * y]).T
    found = Tally(*(np.zeros((resamples + 1, size)) for size in (ages.size, ages.size, 6)))

    def add(first: int, drawn: np.ndarray) -> None:
        rows = slice(first, first + len(drawn))
        found.logs[rows] = drawn @ terms
        if aged:
            found.counts[rows, places] = np.add.reduceat(drawn[:, :aged], starts, 1)
            found.lengths[rows, places] = np.add.reduceat((drawn * lengths)[:, :aged], starts, 1)

    add(0, counts[None])
    block = max(1, _DRAWS_AT_ONCE // counts.size)
    for done in range(0, resamples, block):
        add(done + 1, _drawn(counts, min(block, resamples - done), rng))
    return found


def _drawn(counts: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """[resample, row]: how often each row's fish are drawn."""
    rows = counts.size
    if (counts > 1).any():
        return rng.multinomial(int(counts.sum()), counts / counts.sum(), size).astype(float)
    picks = rng.integers(rows, size=(size, rows)) + rows * np.arange(size)[:, None]
    return np.bincount(picks.ravel(), minlength=size * rows).reshape(size, rows).astype(float)


def _fitted(fish: Tally, ages: np.ndarray, t0: float | None) -> pd.DataFrame:
    rows, held = (fish.means, fish.counts, fish.logs), np.nan if t0 is None else float(t0)
    growth, weight = fit_each(_both_curves, rows, ages, held, a_call=512)
    variance = weight.rss / np.maximum(fish.logs[:, 0] - 2, 1)
    with np.errstate(over="ignore"):
        weights = {"a": np.exp(weight.log_a), "b": weight.b, "mean_factor": np.exp(variance / 2)}
    return pd.DataFrame(growth._asdict()).drop(columns="rss").assign(**weights)


@row_by_row(at_once=128)
def _both_curves(row: tuple, ages: Any, t0: Any) -> tuple[model.GrowthFit, model.WeightFit]:
    means, counts, logs = row
    return model.fit_growth(ages, means, counts, t0), model.fit_weight(logs)
