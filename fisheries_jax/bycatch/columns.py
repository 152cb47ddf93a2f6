"""The columns that the bycatch tables share, and the checks on their cells."""

from collections.abc import Collection

import numpy as np

from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.tables import Column, Table

ALL_AREAS = "all"
METRES_PER_KM = 1000

_NET = Column("", kind="amount", dimension="length", unit="km")
_BAND = Column("", kind="amount", dimension="area")
_COLUMNS = {
    "year": Column("", kind="year"),
    "area": Column("", ("stat_area", "region", "zone"), text=True),
    "effort": _NET._replace(aliases=("effort_km", "net_km"), fills=True),
    "area_km2": Column("", ("km2", "size_km2"), kind="amount", dimension="area", unit="km2"),
    "inshore_km2": _BAND._replace(aliases=("inshore", "inshore_area")),
    "offshore_km2": _BAND._replace(aliases=("offshore", "offshore_area")),
    "abundance": Column("", ("estimate",), kind="amount", dimension="number"),
    "captures": Column("", ("bycatch",), kind="amount", dimension="number"),
    "observed_effort": _NET._replace(aliases=("observed_effort_km", "observed_km")),
    "inshore_effort_share": Column("", dimension="share"),
    "cv": Column("", dimension="share"),
    "target": Column("", ("target_species",), text=True),
    "season": Column("", text=True),
    "sanctuary": Column("", ("stratum",), text=True),
    "band": Column("", ("offshore_nmi",), text=True),
}


def wanted(
    s: Settings,
    *names: str,
    optional: tuple[str, ...] = (),
    areas: Collection[str] = (),
    not_summed: tuple[str, ...] = (),
) -> list[Column]:
    """Given the ``areas``, a table may have a column for each."""
    columns = []
    for name in (*names, *optional):
        column = _COLUMNS[name]._replace(
            name=name,
            required=name in names,
            setting=f"model.columns.{name}" if hasattr(s.columns, name) else None,
            header=getattr(s.columns, name, None) if name in names else None,
        )
        if name == "area" and areas:
            column = column._replace(known=areas.__contains__)
        columns.append(column._replace(kind="index") if name in not_summed else column)
    return columns


def years(table: Table) -> np.ndarray:
    year = table.years()
    table.check("year", (year >= 0) & (year <= 9999), "is not a year")
    return year


def amounts(table: Table, column: str, *, positive: bool = False) -> np.ndarray:
    values = table.numbers(column, percent=table.parts[column].dimension == "share")
    table.check(column, values >= 0, "cannot be negative")
    table.check(column, values <= 1e12, "is too large")
    if positive:
        table.check(column, values >= 1e-9, "must be above 0")
    return values
