"""What a user should know of a sample before trusting its Z."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fisheries_jax.mortality.groups import Group
from fisheries_jax.mortality.inputs import Biology, too_short
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.text import amount

_FEW_FISH = 30
_SPARSE = 5
_GROUPS_NAMED = 8


def of_sample(s: Settings, sample: Sample, methods: Sequence[str], biology: Biology) -> list[str]:
    found = list(_general(s, sample))
    if sample.measure != "age":
        found += _of_lengths(sample, methods, biology.l_inf or 0)
    elif "catch_curve" in methods:
        found += _of_catch_curve(sample)
    if "chapman_robson" in methods and (ends := _listed(sample, _cut_short)):
        found.append(
            f"The ages end while fish are still many ({ends}). If older fish were left out, "
            "chapman_robson's Z is too high: prefer catch_curve. If the last age includes them, "
            "set model.plus_group."
        )
    return found


def _listed(sample: Sample, describe: Callable[[Group], str]) -> str:
    """What ``describe`` has to say of each group that has fish to use."""
    texts = [
        f"{text} in {group.name}" if group.labels else text
        for group in sample.groups
        if group.fully_caught()[0].size and (text := describe(group))
    ]
    more = [f"and {len(texts) - _GROUPS_NAMED} more"] if len(texts) > _GROUPS_NAMED else []
    return "; ".join(texts[:_GROUPS_NAMED] + more)


def _general(s: Settings, sample: Sample) -> Iterator[str]:
    def few(group: Group) -> str:
        n = group.fully_caught()[1].sum()
        return f"{n:g}" if n < _FEW_FISH else ""

    if s.cutoff is None:
        modes = _listed(sample, lambda group: amount(group.cutoff))
        yield (
            f"No model.cutoff was given, so the mode is used ({modes}). Z is too low if fish are "
            "not yet fully caught there, and the intervals do not allow for this choice."
        )
    elif early := _listed(sample, lambda group: _start(group, sample.measure)):
        yield (
            f"The cut-off ({s.cutoff:g}) is well below the smallest fish ({early}), which makes Z "
            "too low. It should be the first length or age that is fully caught."
        )
    if not sample.whole_counts:
        yield (
            "The counts are not whole numbers, so there is no bootstrap. A catch curve's interval "
            "is its regression's; other estimates have none."
        )
    elif small := _listed(sample, few):
        yield f"Few fish reach the cut-off ({small}), so the estimates are unsure."


def _start(group: Group, measure: str) -> str:
    values, counts = group.fully_caught()
    gap, excess = group.values[0] - group.cutoff, np.average(values, weights=counts) - group.cutoff
    step = 0 if measure == "age" else _step(values)
    return amount(values[0]) if gap > max(0.2 * excess, 0.51 * step) else ""


def _step(values: np.ndarray) -> float:
    return float(np.diff(values).min()) if values.size > 1 else 0


def _of_catch_curve(sample: Sample) -> Iterator[str]:
    def sparse(group: Group) -> str:
        ages, counts = group.single_ages()
        return f"from age {ages[counts < _SPARSE][0]:g}" if (counts[-1:] < _SPARSE).any() else ""

    if gaps := _listed(sample, _missing_ages):
        yield f"The catch curve leaves out ages with no fish ({gaps})."
    if sample.whole_counts and (tails := _listed(sample, sparse)):
        yield (
            f"Old ages have under {_SPARSE} fish ({tails}). Such a tail sways the catch curve, "
            "mostly to too low a Z. Prefer chapman_robson."
        )


def _cut_short(group: Group) -> str:
    """Chapman and Robson's estimate takes it that no fish was older than those given."""
    ages, counts = group.fully_caught()
    if np.isfinite(group.plus_age) or ages.size < 4:
        return ""
    z = np.log1p(1 / np.average(ages - group.cutoff, weights=counts))
    slope, level = np.polyfit(ages[:-1] - ages[-1], np.log(counts[:-1]), 1, w=counts[:-1] ** 0.5)
    # A last age far above the line has the warning of a plus group.
    is_on_line = np.log(counts[-1]) < level + np.log(1.25)
    is_short = is_on_line and counts[-1] / np.expm1(z) >= 20 and z > -1.15 * slope > 0
    return f"{amount(counts[-1])} at age {ages[-1]:g}" if is_short else ""


def _missing_ages(group: Group) -> str:
    ages = group.fully_caught()[0]
    missing = np.setdiff1d(np.arange(ages[0], ages[-1]), ages)
    return ", ".join(f"{age:g}" for age in missing[:10]) + (", ..." if missing.size > 10 else "")


def _of_lengths(sample: Sample, methods: Sequence[str], l_inf: float) -> Iterator[str]:
    def giants(group: Group) -> str:
        values, counts = group.fully_caught()
        number = counts[values >= l_inf].sum()
        return f"{amount(number)} of {amount(counts.sum())}" if number else ""

    def coarse(group: Group) -> str:
        values, counts = group.fully_caught()
        half, excess = _step(values) / 2, np.average(values, weights=counts) - group.cutoff
        matters = values[0] == group.cutoff and half > 0.03 * excess
        return amount(group.cutoff - half, digits=6) if matters else ""

    if listed := _listed(sample, giants):
        fates = {
            "beverton_holt": "beverton_holt keeps them in its mean",
            "ssentongo_larkin": "ssentongo_larkin must leave them out, which raises its Z",
        }
        yield (
            f"Some fish are at or above L∞ = {l_inf:g} ({listed}): "
            f"{'; '.join(fates[method] for method in methods)}."
        )
    largest = max(group.values[-1] for group in sample.groups if group.values.size)
    yield from too_short("The longest fish", largest, l_inf)
    if edges := _listed(sample, coarse):
        yield (
            "The lengths come in classes, and the cut-off is at the value of one, which makes Z "
            "too high. Give each class by its midpoint, and model.cutoff as the first one's lower "
            f"edge ({edges}, if these are midpoints)."
        )
