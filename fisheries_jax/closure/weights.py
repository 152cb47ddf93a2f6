"""From the weights of single fish to the share that is small, and the monthly indices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.closure.columns import MONTH, months, weight_column
from fisheries_jax.closure.settings import Settings
from fisheries_jax.toolkit.dates import MONTHS
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.units import weight_unit
from fisheries_jax.toolkit.text import amount, counted

_FEW_FISH = 100


class Weights(NamedTuple):
    table: Table
    sums: pd.DataFrame
    """fish, small and weight, by area, year and month."""
    limit: str
    """The size of a small fish, with any unit."""
    years: np.ndarray
    """Of each row of the table, or NaN if it has no fish."""

    def use(self, years: Sequence[int]) -> None:
        self.table.use(np.isin(self.years, years))

    def by_year(self) -> pd.DataFrame:
        """As a table of landings, were these all the fish caught."""
        total = self.sums.groupby(["area", "year"], sort=False).sum()
        return pd.DataFrame(
            {
                "landings": total.weight,
                "mean_weight": total.weight / total.fish,
                "percent_small": 100 * total.small / total.fish,
            }
        )

    def indices(self, areas: pd.Series, year: int) -> tuple[np.ndarray, np.ndarray]:
        """[area, month]: the small fish index and the landings index."""
        grid = pd.MultiIndex.from_product([areas, [year], range(1, 13)])
        sums = self.sums.reindex(grid, fill_value=0)
        fish, small, weight = (sums[name].to_numpy().reshape(-1, 12) for name in sums)
        gaps = [
            f"{area} ({', '.join(MONTHS[month][:3] for month in np.flatnonzero(row == 0))})"
            for area, row in zip(areas, fish, strict=True)
            if not row.all()
        ]
        if gaps:
            self.table.warn(
                f"{self.table.name}: a month of {year} with no fish is taken to have had no "
                f"fishing, so closing it spares and costs nothing: {'; '.join(gaps[:8])}."
            )
        if few := areas[fish.sum(axis=1) < _FEW_FISH].tolist():
            self.table.warn(
                f"{self.table.name}: these areas' indices rest on under {_FEW_FISH} fish: "
                f"{', '.join(few[:8])}."
            )
        return 100 * small / fish.sum(axis=1)[:, None], 100 * weight / weight.sum(axis=1)[:, None]


def read_weights(s: Settings, reader: Reader) -> Weights:
    columns = [
        Column("area", text=True),
        Column("year", kind="year"),
        MONTH,
        weight_column("weight", "dressed_weight", "carcass_weight", kind="size"),
        Column("count", ("n", "number", "frequency"), required=False, kind="count"),
    ]
    table = reader.read("weights", s.weights, columns)
    weight = table.numbers("weight", blanks=True)
    table.check("weight", ~(weight <= 0), "must be above 0, or blank")
    count = table.numbers("count") if "count" in table else np.ones(len(table))
    table.check("count", count >= 0, "cannot be negative")
    if blank := np.count_nonzero(np.isnan(weight) & (count > 0)):
        table.warn(f"{table.name}: left out {counted(int(blank), 'row')} with no weight.")
    used = (weight > 0) & (count > 0)
    require(used.any(), f"{table.name} has no fish with a weight.")
    small = weight <= s.small_weight
    require(
        small[used].any() and not small[used].all(),
        f"model.small_weight={s.small_weight:g} must part small fish from large, but the weights "
        f"of {table.name} run from {amount(weight[used].min())} to {amount(weight[used].max())}. "
        "Give it in their unit.",
    )
    keys = {"area": table.text("area"), "year": table.years(), "month": months(table)}
    rows = pd.DataFrame(keys | {"fish": count, "small": count * small, "weight": count * weight})
    limit = f"{s.small_weight:g} {weight_unit(table.headers['weight']) or ''}".strip()
    sums = rows[used].groupby(list(keys), sort=False).sum()
    return Weights(table, sums, limit, rows.year.where(used).to_numpy())
