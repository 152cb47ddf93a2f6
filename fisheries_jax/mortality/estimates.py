"""Each group's Z by each method, with its bootstrap interval."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import jax
import numpy as np
import pandas as pd
from scipy import special

from fisheries_jax import progress
from fisheries_jax.errors import InputError, require
from fisheries_jax.mortality import model
from fisheries_jax.mortality.inputs import Biology
from fisheries_jax.mortality.model import Estimate, Outcome
from fisheries_jax.mortality.sample import Group, Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.wording import amount

LENGTH_METHODS = ("beverton_holt", "ssentongo_larkin")
AGE_METHODS = ("chapman_robson", "catch_curve")
COLUMNS = ["method", "k", "z", "low", "high", "n", "se", "survival", "cutoff"]
MAX_DRAWS = 500_000_000

_NEED_COUNTS = ("ssentongo_larkin", "chapman_robson")
_CELLS_AT_ONCE = 2**17

_jitted = cache(jax.jit)


def estimate(
    s: Settings,
    sample: Sample,
    methods: Sequence[str],
    biology: Biology,
    seed: int,
    warnings: list[str],
) -> pd.DataFrame:
    _check(s, sample, methods)
    by_age = sample.measure == "age"
    # Z is in proportion to K, so one bootstrap serves every K.
    growth = () if by_age else (biology.l_inf, 1.0)
    rng = np.random.default_rng(seed)
    rows, failures = [], []
    for number, group in enumerate(sample.groups, start=1):
        progress.step(f"Resampling group {number} of {len(sample.groups)}")
        resamples = s.resamples if sample.whole_counts else 0
        for method, found in _resampled(group, methods, growth, resamples, rng).items():
            if found.outcome[0] != Outcome.ESTIMATED:
                cause = _cause(Outcome(int(found.outcome[0])), group, by_age)
                failures.append(f"No {method} estimate for {group.name}: {cause}.")
            spread = _uncertainty(method, found, group, s.confidence)
            n = found.n[0] if sample.whole_counts else np.nan
            for k in [np.nan] if by_age else biology.k:
                rates = {key: v * (1 if by_age else k) for key, v in spread.items()}
                rows.append(
                    group.labels
                    | rates
                    | {"method": method, "k": k, "n": n, "cutoff": group.cutoff}
                )
    table = pd.DataFrame(rows).astype({"n": "Int64"})
    if table.z.isna().all():
        raise InputError(f"{sample.name}: {failures[0]}")
    warnings += failures
    return table.assign(survival=np.exp(-table.z))[[*sample.groups[0].labels, *COLUMNS]]


def _check(s: Settings, sample: Sample, methods: Sequence[str]) -> None:
    for method in set(methods) & set(_NEED_COUNTS) if not sample.whole_counts else ():
        other = "catch_curve" if sample.measure == "age" else "beverton_holt"
        sample.table.check(
            "count",
            sample.table.numbers("count") % 1 == 0,
            f"{method} needs counts of fish, which are whole numbers, not rates or shares. Give "
            f"those, or set model.methods={other}",
        )
    classes = sum(group.fully_caught()[0].size for group in sample.groups)
    require(
        classes * s.resamples <= MAX_DRAWS,
        f"{classes:,} distinct values × {s.resamples:,} resamples is over {MAX_DRAWS:,}. Round "
        "the values, or lower model.resamples.",
    )


def _resampled(
    group: Group, methods: Sequence[str], growth: tuple, resamples: int, rng: np.random.Generator
) -> dict[str, Estimate]:
    """The sample's own estimate first, and then each resample's."""
    values, counts = group.fully_caught()
    # Few shapes mean few compiles, and blocks keep memory flat.
    width = max(64, 1 << values.size.bit_length())
    block = max(1, _CELLS_AT_ONCE // width)
    padded = np.pad(values, (0, width - values.size))
    total = 1 + (resamples if values.size else 0)
    parts = []
    for start in range(0, total, block):
        drawn = np.zeros((block, width))
        if total > 1:
            size = min(block, total - start)
            shares = counts / counts.sum()
            drawn[:size, : values.size] = rng.multinomial(int(counts.sum()), shares, size)
        if start == 0:
            drawn[0, : values.size] = counts
        arguments = padded, drawn, group.cutoff, *growth
        parts.append({m: _call(getattr(model, m), *arguments) for m in methods})
    return {
        m: jax.tree.map(lambda *blocks: np.concatenate(blocks)[:total], *(p[m] for p in parts))
        for m in methods
    }


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return jax.device_get(_jitted(function)(*arguments))


def _uncertainty(method: str, found: Estimate, group: Group, confidence: float) -> dict[str, float]:
    z, tail = float(found.z[0]), (1 - confidence) / 2
    low = high = error = np.nan
    if np.isfinite(z) and found.z.size > 1:
        # A resample with no estimate still has a place in the order: at one end of it.
        ends = np.where(found.outcome == Outcome.NO_SPREAD, np.inf, 0)
        draws = np.where(found.outcome == Outcome.ESTIMATED, found.z, ends)[1:]
        low, high = np.quantile(draws, [tail, 1 - tail], method="inverted_cdf")
        error = draws.std(ddof=1) if np.isfinite(draws).all() else np.nan
        if low == high:
            low = high = error = np.nan
    if np.isfinite(z) and method == "catch_curve":
        ages, counts = group.fully_caught()
        padding = 0, -ages.size % 64
        error = _call(model.catch_curve_error, np.pad(ages, padding), np.pad(counts, padding), 0.0)
        if found.z.size == 1:
            reach = special.stdtrit(ages.size - 2, 1 - tail) * error
            low, high = np.maximum(z - reach, 0), z + reach
    return {"z": z, "low": float(low), "high": float(high), "se": float(error)}


def _cause(outcome: Outcome, group: Group, by_age: bool) -> str:
    values, counts = group.fully_caught()
    if not group.values.size:
        return "it holds no fish"
    if not values.size:
        largest = amount(group.values[-1])
        return f"no fish reaches the cut-off, {amount(group.cutoff)}; the most is {largest}"
    if outcome == Outcome.NO_FISH:
        return "every fish from the cut-off up is at or above L∞. Check that they share a unit"
    if outcome == Outcome.NO_SPREAD:
        return f"the fish that it can use are all of one {'age' if by_age else 'length'}"
    if by_age:
        return "numbers do not fall with age from the cut-off on"
    mean = amount(np.average(values, weights=counts))
    return f"the mean length, {mean}, is at or above L∞. Check that they share a unit"
