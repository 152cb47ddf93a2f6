"""The logbooks' catch, shared among the towing pings and summed by cell."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl
from scipy import sparse

from fisheries_jax.swept_area.grid import CELL
from fisheries_jax.swept_area.inputs import year_of
from fisheries_jax.swept_area.pings import in_zone
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.swept_area.trips import Trips
from fisheries_jax.toolkit.errors import require_size

MAX_ROWS = 10_000_000
"""Of years, cells and species that have a catch."""

AMOUNTS = ["catch_kg", "value_euro"]
MATCHES = {
    "day_and_rectangle": ["trip", "day", "rectangle"],
    "rectangle": ["trip", "rectangle"],
    "trip": ["trip"],
}
"""In the order tried: what a record and its pings have in common."""
FATES = {
    "day_and_rectangle": "Shared among its trip's towing pings of that day and rectangle",
    "rectangle": "Shared among its trip's towing pings in that rectangle",
    "trip": "Shared among all its trip's towing pings",
    "left_over": "Left over: no towing ping in its trip",
    "month": "Left out: not in the months kept",
}


class Catch(NamedTuple):
    by_species: pd.DataFrame
    """year, row, column, species, vessels, catch_kg and value_euro."""
    by_cell: pd.DataFrame
    """The same over all species, and the vessels that have each amount, as ``catch_kg_of``."""
    fates: pd.DataFrame
    """As catch_matching.csv."""
    vessels: int
    """The fewest that have records in a year."""


class Sharer:
    """Is given the towing pings of some whole vessels at a time."""

    def __init__(self, settings: Settings, months: list[int], trips: Trips) -> None:
        self._weight = pl.col("hours") if settings.share_catch == "by_hours" else pl.lit(1.0)
        logbooks = trips.logbooks
        landed = in_zone(pl.col("landing"), settings.time_zone).dt.date()
        date = pl.coalesce(pl.col("day").cast(pl.Date), landed)
        self._records = trips.records.select(
            *("record", "vessel", "trip", "day", "rectangle", "kg", "euro"),
            year=year_of(date, settings),
            in_season=date.dt.month().is_in(months).fill_null(True),
        )
        self._open = self._records.filter("in_season").drop_nulls("trip")
        self._fate = np.where(self._records["in_season"], len(MATCHES), len(MATCHES) + 1)
        self._species = logbooks.species
        self._families = pl.Series(logbooks.fleet.families)
        record, species, kg, euro = (column.to_numpy() for column in logbooks.catches)
        # As one complex number, weight and value go through one product.
        shape = len(self._records), max(len(self._species), 1)
        self._amounts = sparse.csr_array((kg + 1j * euro, (record, species)), shape)
        self._sums: dict[str, pl.DataFrame] = {}

    def add(self, towing: pl.DataFrame) -> None:
        pings = towing.drop_nulls("trip").with_columns(weight=self._weight)
        visits = pings.select(*CELL, "family").unique().sort(pl.all()).with_row_index("visit")
        pings = pings.join(visits, on=[*CELL, "family"], maintain_order="left")
        waiting = self._open.join(pings, on="trip", how="semi", maintain_order="left")
        amounts = sparse.csr_array((len(visits), self._amounts.shape[1]), dtype=complex)
        for fate, keys in enumerate(MATCHES.values()):
            groups = pings.group_by(keys).agg(total=pl.col("weight").sum())
            groups = groups.sort(keys).with_row_index("group")
            met = waiting.join(groups, on=keys, maintain_order="left")
            self._fate[met["record"].to_numpy()] = fate
            waiting = waiting.join(groups, on=keys, how="anti", maintain_order="left")
            takers = pings.join(groups, on=keys, maintain_order="left")
            shares = _matrix(
                takers["weight"] / takers["total"],
                takers.select("visit", "group"),
                (len(visits), len(groups)),
            )
            members = _matrix(
                pl.ones(len(met), eager=True),
                met.select("group", "record"),
                (len(groups), len(self._records)),
            )
            amounts += shares @ (members @ self._amounts)
        found = amounts.tocoo()
        rows = visits[found.row].with_columns(
            species=pl.Series(found.col, dtype=pl.Int32),
            catch_kg=pl.Series(found.data.real.copy()),
            value_euro=pl.Series(found.data.imag.copy()),
        )
        for name, keys in (("by_species", [*CELL, "species"]), ("by_cell", CELL)):
            owners = {f"{each}_of": pl.col(each) > 0 for each in AMOUNTS if name == "by_cell"}
            sums = rows.group_by(keys).agg(
                pl.col("family").n_unique().cast(pl.Int64).alias("vessels"),
                pl.col(AMOUNTS).sum(),
                **{key: pl.col("family").filter(has).n_unique() for key, has in owners.items()},
            )
            if name in self._sums:
                sums = pl.concat([self._sums[name], sums]).group_by(keys).sum()
            self._sums[name] = sums
        advice = "Choose some with model.species, or raise model.cell_minutes."
        what = "Years × cells × species with a catch"
        require_size(what, len(self._sums["by_species"]), MAX_ROWS, advice)

    def catch(self) -> Catch:
        names = pl.Series(self._species, dtype=pl.String)
        by_species = self._sums["by_species"].with_columns(species=pl.lit(names).gather("species"))
        fates = (
            self._records.with_columns(matched=self._fate)
            .group_by("year", "matched")
            .agg(records=pl.len(), catch_kg=pl.col("kg").sum(), value_euro=pl.col("euro").sum())
            .sort("year", "matched")
            .with_columns(matched=pl.lit(pl.Series(list(FATES))).gather("matched"))
        )
        owners = self._records.drop_nulls("vessel").group_by("year")
        vessels = owners.agg(pl.lit(self._families).gather("vessel").n_unique().alias("vessels"))
        return Catch(
            as_pandas(by_species.sort(*CELL, "species")),
            as_pandas(self._sums["by_cell"].sort(CELL)),
            as_pandas(fates).astype({"year": "Int64", "records": np.int64}),
            int(vessels["vessels"].to_numpy().min()),
        )


def as_pandas(frame: pl.DataFrame) -> pd.DataFrame:
    """Polars' own conversion would need PyArrow."""
    return pd.DataFrame({column.name: column.to_numpy() for column in frame})


def _matrix(values: pl.Series, places: pl.DataFrame, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((values.to_numpy(), tuple(p.to_numpy() for p in places)), shape)
