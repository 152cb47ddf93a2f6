"""From a sample's rows to the counts at length or at age of each group."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.mortality.inputs import label_frame
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.grid import Cells

MAX_GROUPS = 500

# With fewer fish than this at the commonest value, the values are too fine to have a mode.
_FEWEST_AT_MODE = 5


class Group(NamedTuple):
    labels: dict[str, Any]
    values: np.ndarray
    """Distinct, ascending lengths or whole ages, each with a count above zero."""
    counts: np.ndarray
    cutoff: float
    plus_age: float = np.inf
    """The age that also stands for all older fish."""

    @property
    def name(self) -> str:
        return ", ".join(f"{key} {label}" for key, label in self.labels.items()) or "the sample"

    def fully_caught(self) -> tuple[np.ndarray, np.ndarray]:
        kept = self.values >= self.cutoff
        return self.values[kept], self.counts[kept]

    def single_ages(self) -> tuple[np.ndarray, np.ndarray]:
        """As `fully_caught`, without the plus group."""
        values, counts = self.fully_caught()
        return values[values < self.plus_age], counts[values < self.plus_age]


class Rows(NamedTuple):
    """A sample before it is grouped."""

    values: np.ndarray
    counts: np.ndarray
    """0 for a row that is left out."""
    plus_ages: np.ndarray
    """For each row, an age from which its group's fish are to be pooled; or infinity."""
    in_classes: bool
    width: float
    """Of classes of length that were written as ranges; otherwise 0."""


def grouped(rows: Rows, by: Mapping[str, Cells], cutoff: float | None) -> list[Group]:
    """In the order of their labels. With no ``cutoff``, each has its mode."""
    labels = pd.DataFrame(index=range(len(rows.values)))
    for header, cells in by.items():
        for key, each in label_frame({header: cells.names}, len(cells.names)).items():
            labels[key] = each.to_numpy()[cells.codes]
    members = [np.arange(len(labels))]
    if by:
        places = labels.groupby(list(labels)).ngroup().to_numpy()
        require(
            places.max() < MAX_GROUPS,
            f"model.columns.group makes {places.max() + 1:,} groups; the most is {MAX_GROUPS}.",
        )
        members = np.split(np.argsort(places, kind="stable"), np.cumsum(np.bincount(places))[:-1])
    groups = []
    for own in members:
        caught, plus_age = own[rows.counts[own] > 0], float(rows.plus_ages[own].min())
        distinct, which = np.unique(np.minimum(rows.values[caught], plus_age), return_inverse=True)
        totals = np.bincount(which, rows.counts[caught]).astype(float)
        single = distinct < plus_age
        start = _mode(distinct[single], totals[single], rows) if cutoff is None else cutoff
        names = {key: labels[key][own[0]] for key in labels}
        groups.append(Group(names, distinct, totals, start, plus_age))
    return groups


def _mode(values: np.ndarray, counts: np.ndarray, rows: Rows) -> float:
    if not values.size:
        return np.nan
    if rows.in_classes or counts.max() >= _FEWEST_AT_MODE or values.size == 1:
        return float(values[counts.argmax()] - rows.width / 2)
    classes = int(np.ceil(2 * counts.sum() ** (1 / 3)))
    totals, edges = np.histogram(values, classes, weights=counts)
    return float(edges[totals.argmax()])
