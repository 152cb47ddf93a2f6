"""What Z would be if the sample were read another way."""

from collections.abc import Sequence

import numpy as np

from fisheries_jax.mortality.bootstrap import bootstrap
from fisheries_jax.mortality.groups import Group, grouped
from fisheries_jax.mortality.inputs import Biology
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.tables.header import typed
from fisheries_jax.toolkit.tables.unused import is_label, may_count

_MOST_SHOWN = 6
_MOST_COLUMNS = 4


def add_other_answers(
    s: Settings, sample: Sample, methods: Sequence[str], biology: Biology, warnings: list[str]
) -> None:
    """To the reader's warning of each column that may count or divide the fish."""
    table, rows = sample.table, sample.rows
    for number, (header, warning) in enumerate(table.doubts.items()):
        cells, more, is_few = table.other(header), [], number < _MOST_COLUMNS
        if "count" not in table and may_count(cells) and is_few:
            counted = rows._replace(counts=rows.counts * np.nan_to_num(cells.rough(s.decimal)))
            if z := _answers(grouped(counted, sample.by, s.cutoff), methods, biology):
                more.append(f"With those counts, {z}.")
        if is_label(cells, len(table)):
            by = {**sample.by, header: cells}
            is_few &= len(cells.distinct) * len(sample.groups) <= 4 * _MOST_SHOWN
            z = _answers(grouped(rows, by, s.cutoff), methods, biology) if is_few else ""
            setting = typed("model.columns.group", list(by) if sample.by else header)
            more.append(f"For a Z for each, set {setting}" + (f": {z}." if z else "."))
        warnings[warnings.index(warning)] = " ".join([warning, *more])


def unmarked_plus_group(
    s: Settings, sample: Sample, methods: Sequence[str], biology: Biology
) -> list[str]:
    if sample.measure != "age" or s.plus_group is not None:
        return []
    suspects = [group for group in sample.groups if _ends_in_a_pile(group, sample.whole_counts)]
    if not suspects:
        return []
    oldest = min(group.values[-1] for group in suspects)
    where = f" in {'; '.join(g.name for g in suspects[:_MOST_SHOWN])}" if sample.by else ""
    z = _answers([g._replace(plus_age=g.values[-1]) for g in suspects], methods, biology)
    return [
        f"The last age, {oldest:g}, holds far more fish than the ages before it imply{where}. It "
        "looks like a plus group, but is taken as one age, which makes Z too low. If it includes "
        f"all older fish, set model.plus_group={oldest:g}" + (f": {z}." if z else ".")
    ]


def _ends_in_a_pile(group: Group, whole_counts: bool) -> bool:
    """Whether the last count is nearer to the sum of the catch curve's tail than to its line."""
    ages, counts = group.fully_caught()
    if np.isfinite(group.plus_age) or ages.size < 4:
        return False
    slope, level = np.polyfit(ages[:-1] - ages[-1], np.log(counts[:-1]), 1)
    scatter = np.std(np.log(counts[:-1]) - level - slope * (ages[:-1] - ages[-1]), ddof=2)
    if slope >= 0 or (whole_counts and counts[-1] < 5):
        return False
    excess, tail = np.log(counts[-1]) - level, -np.log(-np.expm1(slope))
    chance = 1 / np.sqrt(counts[-1]) if whole_counts else 0
    return bool(excess > max(0.6 * tail, np.log(1.25), 2.5 * max(scatter, chance)))


def _answers(groups: Sequence[Group], methods: Sequence[str], biology: Biology) -> str:
    """By the first method, and the first K."""
    growth = () if methods[0] in ("chapman_robson", "catch_curve") else (biology.l_inf, 1.0)
    shown = groups[:_MOST_SHOWN]
    texts = []
    for group, found in zip(shown, bootstrap(shown, tuple(methods), growth, 0, 0), strict=True):
        z = float(found.own[methods[0]].z) * (biology.k[0] if growth else 1)
        if np.isfinite(z):
            texts.append(f"{z:.4f}" + (f" for {group.name}" if group.labels else ""))
    more = "; and more" if groups[_MOST_SHOWN:] else ""
    return f"{methods[0]} gives {'; '.join(texts)}{more}" if texts else ""
