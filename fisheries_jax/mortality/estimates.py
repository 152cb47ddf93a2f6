"""Each group's Z by each method, with its bootstrap interval."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fisheries_jax.mortality import formulas
from fisheries_jax.mortality.bootstrap import bootstrap
from fisheries_jax.mortality.groups import Group
from fisheries_jax.mortality.inputs import COLUMNS, Biology, choose_methods
from fisheries_jax.mortality.model import Estimate, Outcome
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.text import SAME, amount

LENGTH_METHODS = ("beverton_holt", "ssentongo_larkin", formulas.CONVERTED)
AGE_METHODS = ("chapman_robson", "catch_curve", formulas.CORRECTED)
MAX_DRAWS = 500_000_000

_NEED_COUNTS = ("ssentongo_larkin", "chapman_robson", formulas.CORRECTED)
_NO_LINE = "model.length_range must hold three classes below L∞, over which the curve falls"


def methods_for(s: Settings, sample: Sample) -> list[str]:
    has_plus_group = any(np.isfinite(group.plus_age) for group in sample.groups)
    unless_asked = [formulas.CONVERTED, *[formulas.CORRECTED] * has_plus_group]
    suitable = AGE_METHODS if sample.measure == "age" else LENGTH_METHODS
    return choose_methods(s, suitable, f"{sample.measure}s", unless_asked)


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
    resamples = s.resamples if sample.whole_counts else 0
    drawn = tuple(method for method in methods if method not in formulas.METHODS)
    estimates = bootstrap(sample.groups, drawn, growth, resamples * bool(drawn), seed)
    rows, failures = [], []
    for group, (own, resampled, line_error) in zip(sample.groups, estimates, strict=True):
        for method in methods:
            if method in drawn:
                z, fish, outcome = (
                    float(own[method].z),
                    float(own[method].n),
                    int(own[method].outcome),
                )
                limits = _uncertainty(method, z, resampled.get(method), line_error, group, s)
            else:
                found = formulas.found_by(method, s, sample, group, biology.l_inf)
                limits, fish, outcome = found.limits(s.confidence), found.fish, Outcome.NO_SPREAD
            if np.isnan(limits["z"]):
                cause = _cause(Outcome(outcome), group, by_age)
                cause = _NO_LINE if method == formulas.CONVERTED else cause
                failures.append(f"No {method} estimate for {group.name}: {cause}.")
            n = float(fish) if sample.whole_counts else np.nan
            cutoff = s.length_range[0] if method == formulas.CONVERTED else group.cutoff
            for k in [np.nan] if by_age else biology.k:
                rates = {key: v * (1 if by_age else k) for key, v in limits.items()}
                rows.append(
                    group.labels | rates | {"method": method, "k": k, "n": n, "cutoff": cutoff}
                )
    table = pd.DataFrame(rows).astype({"n": "Int64"})
    if table.z.isna().all():
        raise InputError(f"{sample.name}: {failures[0]}")
    warnings += failures
    return table.assign(survival=np.exp(-table.z))[[*sample.groups[0].labels, *COLUMNS]]


def _check(s: Settings, sample: Sample, methods: Sequence[str]) -> None:
    for method in (each for each in methods if each in _NEED_COUNTS and not sample.whole_counts):
        other = "catch_curve" if sample.measure == "age" else "beverton_holt"
        sample.table.check(
            "count",
            sample.rows.counts % 1 == 0,
            f"{method} needs counts of fish, which are whole numbers, not rates or shares. Give "
            f"those, or set model.methods={other}",
        )
    classes = sum(group.fully_caught()[0].size for group in sample.groups)
    require(
        classes * s.resamples <= MAX_DRAWS,
        f"{classes:,} distinct values × {s.resamples:,} resamples is over {MAX_DRAWS:,}. Round "
        "the values, or lower model.resamples.",
    )


def _uncertainty(
    method: str, z: float, resampled: Estimate | None, line_error: float, group: Group, s: Settings
) -> dict[str, float]:
    tail = (1 - s.confidence) / 2
    low = high = error = np.nan
    if np.isfinite(z) and resampled is not None:
        # A resample with no estimate still has a place in the order: at one end of it.
        ends = np.where(resampled.outcome == Outcome.NO_SPREAD, np.inf, 0)
        draws = np.where(resampled.outcome == Outcome.ESTIMATED, resampled.z, ends)
        low, high = np.quantile(draws, [tail, 1 - tail], method="inverted_cdf")
        error = draws.std(ddof=1) if np.isfinite(draws).all() else np.nan
    if np.isfinite(z) and method == "catch_curve":
        ages, error = group.single_ages()[0], line_error
        if resampled is None:
            from scipy.special import stdtrit

            reach = stdtrit(ages.size - 2, 1 - tail) * error
            low, high = np.maximum(z - reach, 0), z + reach
    if np.isclose(low, high, rtol=SAME, atol=0):
        low = high = error = np.nan
    return {"z": z, "low": float(low), "high": float(high), "se": float(error)}


def _cause(outcome: Outcome, group: Group, by_age: bool) -> str:
    values, counts = group.fully_caught()
    if not group.values.size:
        return "it holds no fish"
    if not values.size:
        largest = amount(group.values[-1])
        return f"no fish reaches the cut-off, {amount(group.cutoff)}; the most is {largest}"
    if by_age and not group.single_ages()[0].size:
        return "every fish from the cut-off up is in the plus group"
    if outcome == Outcome.NO_FISH:
        return "every fish from the cut-off up is at or above L∞. Check that they share a unit"
    if outcome == Outcome.NO_SPREAD:
        return f"the fish that it can use are all of one {'age' if by_age else 'length'}"
    if by_age:
        return "numbers do not fall with age from the cut-off on"
    mean = amount(np.average(values, weights=counts))
    return f"the mean length, {mean}, is at or above L∞. Check that they share a unit"
