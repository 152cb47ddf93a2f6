"""The columns that the bycatch tables share, and the checks on their cells."""

import numpy as np

from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Column, Table
from fisheries_jax.toolkit.tables.header import simplify
from fisheries_jax.toolkit.tables.units import stated_unit

ALL_AREAS = "all"
METRES_PER_KM = 1000

_ALIASES = {
    "area": ("stat_area", "region", "zone"),
    "effort": ("effort_km", "net_km"),
    "area_km2": ("km2", "size_km2"),
    "abundance": ("estimate",),
    "captures": ("bycatch",),
    "observed_effort": ("observed_effort_km", "observed_km"),
    "sanctuary": ("stratum",),
    "band": ("offshore_nmi",),
}
_TEXT = ("area", "target", "season", "sanctuary", "band")
_KM = ("km", "kmofnet", "kmnet", "netkm", "kilometres", "kilometers")
_UNITS = {"effort": _KM, "observed_effort": _KM, "area_km2": ("km2", "sqkm")}
# As the last word of a header, these can only be units.
_WRONG = (
    "m",
    "nmi",
    "nm",
    "miles",
    "ft",
    "yards",
    "hours",
    "days",
    "sets",
    "m2",
    "ha",
    "nmi2",
    "nm2",
)


def wanted(s: Settings, *names: str, optional: tuple[str, ...] = ()) -> list[Column]:
    return [
        Column(
            name,
            _ALIASES.get(name, ()),
            required=name in names,
            text=name in _TEXT,
            setting=f"model.columns.{name}" if hasattr(s.columns, name) else None,
            header=getattr(s.columns, name, None) if name in names else None,
        )
        for name in (*names, *optional)
    ]


def years(table: Table) -> np.ndarray:
    year = table.whole_numbers("year")
    table.check("year", (year >= 0) & (year <= 9999), "is not a year")
    return year


def amounts(table: Table, column: str, *, positive: bool = False) -> np.ndarray:
    if column in _UNITS and (stated := table.unit(column) or stated_unit(table, column, _WRONG)):
        require(
            simplify(stated) in _UNITS[column],
            f"{table.name}: column {table.headers[column]!r} must be in {_UNITS[column][0]}; "
            "nothing is converted.",
        )
    values = table.numbers(column)
    table.check(column, values >= 0, "cannot be negative")
    table.check(column, values <= 1e12, "is too large")
    if positive:
        table.check(column, values >= 1e-9, "must be above 0")
    return values
