"""Likelihood-ratio tests of whether groups share a curve, or one of its parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fisheries_jax.growth import model, residuals
from fisheries_jax.growth.bootstrap import bootstrap, distinct_ages, tally
from fisheries_jax.growth.inputs import Sample
from fisheries_jax.toolkit.runtime.fits import fit_each, row_by_row
from fisheries_jax.toolkit.runtime.sharding import padded
from fisheries_jax.toolkit.saved_growth import GROWTH, POOLED

MOST_GROUPS = 16
"""For the tests of single parameters, which fit every group at once."""

Test = tuple[str, str, float, int]


def compare(sample: Sample, fits: pd.DataFrame, t0: float | None) -> pd.DataFrame:
    """Among the groups that have a curve. ``fits`` has a row for each group."""
    own = fits.drop(POOLED)
    tests = [
        *_of_growth(sample, own.dropna(subset="l_inf"), t0),
        *_of_weight(sample, own.dropna(subset="b")),
    ]
    table = pd.DataFrame(tests, columns=["curve", "shared", "chi_squared", "df"])
    return table.assign(p=[chdtrc(df, chi_squared) for *_, chi_squared, df in tests])


def _chi_squared(fish: float, shared: float, separate: float) -> float:
    return float(np.maximum(fish * np.log(shared / separate), 0)) if separate > 0 else np.nan


def _of_growth(sample: Sample, fits: pd.DataFrame, t0: float | None) -> Iterator[Test]:
    if len(fits) < 2:
        return
    fish = sample.fish[sample.fish.group.isin(fits.index)]
    fish_by_group = [sample.of(group) for group in fits.index]
    separate = sum(
        residuals.squares(some, residuals.of_length(some, fits.loc[group]))
        for group, some in zip(fits.index, fish_by_group, strict=True)
    )
    # The pooled fit of the estimates may also hold fish of no group.
    together = sample._replace(fish=fish.assign(group=""), groups=[])
    ages = distinct_ages(sample.fish)
    pooled = bootstrap(together, t0, 0, 0)[POOLED].iloc[0]
    n, free = fish["count"][fish.age.notna()].sum(), GROWTH if t0 is None else GROWTH[:2]
    one_curve = residuals.squares(fish, residuals.of_length(fish, pooled))
    yield "growth", "all", _chi_squared(n, one_curve, separate), len(free) * (len(fits) - 1)
    if len(fits) <= MOST_GROUPS:
        sums = _least_squares(fish_by_group, ages, fits, pooled, t0)
        for name, rss in zip(free, sums, strict=False):
            yield "growth", name, _chi_squared(n, rss, separate), len(fits) - 1


def _least_squares(
    groups: list[pd.DataFrame], ages: np.ndarray, fits: pd.DataFrame, pooled: Any, t0: float | None
) -> np.ndarray:
    """With each parameter shared in turn: the least from several starts."""
    size = 1 << (len(groups) - 1).bit_length()
    means, counts, within = np.zeros((size, ages.size)), np.zeros((size, ages.size)), 0.0
    for place, fish in enumerate(groups):
        found = tally(fish, ages)
        means[place], counts[place] = found.means[0], found.counts[0]
        aged = fish.dropna(subset="age")
        within += residuals.squares(aged, aged.length - means[place, ages.searchsorted(aged.age)])

    def scaled(curves: np.ndarray) -> np.ndarray:
        return np.column_stack([np.log(curves[:, :2]), curves[:, 2]])

    own = scaled(fits[GROWTH].to_numpy(float))
    common = scaled(pooled[GROWTH].to_numpy(float)[None])[0]
    ranked = own[own[:, 0].argsort()]
    alike = [
        ranked[0],
        ranked[len(own) // 2],
        ranked[-1],
        np.where(np.isnan(common), own[0], common),
    ]
    starts = np.array([padded(own, size, 0), *(np.tile(each, (size, 1)) for each in alike)])
    rows = np.tile(starts, (3, 1, 1)), np.repeat(np.eye(3, dtype=bool), len(starts), axis=0)
    held = np.nan if t0 is None else float(t0)
    sums = fit_each(_shared, rows, ages, means, counts, within, held, a_call=16)
    return np.fmin.reduce(sums.reshape(3, -1), axis=1)


@row_by_row(at_once=1)
def _shared(row: tuple, *data: Any) -> Any:
    return model.rss_when_shared(*row, *data)


def _of_weight(sample: Sample, fits: pd.DataFrame) -> Iterator[Test]:
    if len(fits) < 2:
        return
    ages = distinct_ages(sample.fish)
    sums = np.array([tally(sample.of(group), ages).logs[0] for group in fits.index])

    def centred(sums: np.ndarray) -> np.ndarray:
        n, x, y, xx, xy, yy = sums.T
        return np.array([xx - x * x / n, xy - x * y / n, yy - y * y / n])

    def rss(moments: np.ndarray) -> float:
        xx, xy, yy = moments
        return float(np.sum(yy - xy * xy / xx))

    n, separate, others = sums[:, 0].sum(), rss(centred(sums)), len(fits) - 1
    yield "weight", "all", _chi_squared(n, rss(centred(sums.sum(0))), separate), 2 * others
    yield "weight", "b", _chi_squared(n, rss(centred(sums).sum(1)), separate), others
