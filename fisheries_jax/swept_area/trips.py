"""The logbooks' trips, and which of them each ping is of."""

import numpy as np
import polars as pl

from fisheries_jax.swept_area.gears import GEARS
from fisheries_jax.swept_area.logbooks import Logbooks
from fisheries_jax.swept_area.pings import KEY_STEP
from fisheries_jax.swept_area.vessels import Fleet
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.times import EARLIEST


class Trips:
    """A trip is a vessel's records that have one departure. Spellings of a name are one vessel."""

    def __init__(self, logbooks: Logbooks, fleet: Fleet) -> None:
        self.logbooks = logbooks
        families = pl.Series(map(fleet.family_named, logbooks.fleet.codes), dtype=pl.Int64)
        require(
            families.count(),
            "No vessel of model.logbooks is among the pings. VE_REF must name a vessel as the "
            "pings do.",
        )
        family = pl.lit(families).gather("vessel")
        records = logbooks.records.with_columns(
            start=family * KEY_STEP + (pl.col("departure") - EARLIEST),
            end=family * KEY_STEP + (pl.col("landing") - EARLIEST),
        )
        self.records = records.with_columns(trip=pl.col("start").rank("dense").cast(pl.Int32) - 1)
        """With the ``trip``, which is null if its vessel has no pings."""
        spans = records.drop_nulls("start").group_by("start").agg(pl.col("end").max()).sort("start")
        self._start, self._end = (column.to_numpy() for column in spans)
        reach = np.maximum.accumulate(self._end)
        # Of the trips so far, the one that lands last.
        self._longest = np.maximum.accumulate(np.arange(len(spans)) * (self._end == reach))
        self.overlapping = int((self._start[1:] < reach[:-1]).sum())

    def of(self, keys: pl.Series) -> pl.Series:
        """For each family and time, the trip that encloses it, or null. The later of two wins."""
        key = keys.to_numpy()
        latest = np.searchsorted(self._start, key, side="right") - 1
        trip = np.where(key <= self._end[latest], latest, self._longest[latest])
        outside = (latest < 0) | (key > self._end[trip])
        return pl.Series(trip, dtype=pl.Int32).set(pl.Series(outside), None)

    def widths(self) -> pl.Series:
        """By trip, that of the métier with most of its catch. Null if no fit is for that."""
        rows = self.records.drop_nulls("trip").with_columns(
            pl.col(size).fill_null(pl.col(size).median().over("vessel"))
            for size in ("kw", "length")
        )
        gears = rows.group_by("trip", "gear").agg(
            pl.col("kg").sum(), pl.len(), pl.col("kw", "length").median()
        )
        main = gears.sort("trip", "kg", "len", "gear").unique("trip", keep="last").sort("trip")
        sizes = {size: pl.col(size) for size in ("kw", "length")}
        each = (pl.when(pl.col("gear") == name).then(g.width(sizes)) for name, g in GEARS.items())
        return main.select(pl.coalesce(each)).to_series()
