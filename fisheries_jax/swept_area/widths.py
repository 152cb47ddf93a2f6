"""The width of each vessel's net."""

import math
from collections import Counter
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import polars as pl

from fisheries_jax.swept_area.gears import BY_TRIP, GEARS, LARGEST
from fisheries_jax.swept_area.headers import DOUBTFUL, USUAL_NAMES, has_word, rank
from fisheries_jax.swept_area.logbooks import Logbooks
from fisheries_jax.swept_area.settings import MAX_WIDTH_M, Settings
from fisheries_jax.swept_area.vessels import Fleet, family
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import as_name, simplify
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.tables.units import stated
from fisheries_jax.toolkit.text import amount, counted

_METRES_PER_FATHOM = 1.8288
_UNKNOWN = (99, 99.9, 999, 999.9)
_FATHOMS = r"fathoms?|fath|fth|ftm|fms?"


class Widths(NamedTuple):
    """In metres."""

    measured: dict[str, float]
    other: float
    """For a vessel that has none."""
    same_as: Mapping[str, str] = MappingProxyType({})
    """A key of ``measured``, by what the table's other columns call that vessel."""
    origin: str | None = None
    """In words, where they were not all measured."""

    def of(self, fleet: Fleet) -> np.ndarray:
        return np.array([self._own(fleet, name) or self.other for name in fleet.codes], float)

    def _own(self, fleet: Fleet, name: str) -> float | None:
        names = [name, fleet.other_names.get(fleet.codes[name], "")]
        names += [self.same_as.get(each, "") for each in names]
        return next((self.measured[each] for each in names if each in self.measured), None)

    def describe(self) -> str:
        if not self.measured:
            return self.origin or f"{amount(self.other)} m for every vessel."
        return (
            f"{self.origin or 'Measured'} for {counted(len(self.measured), 'vessel')}. Any other "
            f"has their mean, {amount(self.other)} m."
        )

    def warnings(self, fleet: Fleet, swept_by_vessel: np.ndarray) -> list[str]:
        lacking = {
            name: code
            for name, code in fleet.codes.items()
            if swept_by_vessel[code] and not self._own(fleet, name)
        }
        if not self.measured or not lacking:
            return []
        codes = list(lacking.values())
        listed = set(map(family, self.measured))
        near = sum(family(name) in listed for name in lacking)
        return [
            f"No net width was given for {len(codes):,} of the "
            f"{counted(int(np.count_nonzero(swept_by_vessel)), 'vessel')} that towed, with "
            f"{swept_by_vessel[codes].sum() / swept_by_vessel.sum():.1%} of the swept area. They "
            f"were given the mean of the {'other' if self.origin else 'measured'} widths, "
            f"{amount(self.other)} m. First seen in "
            f"{fleet.places(codes)}."
            + (f" The table of widths spells {near:,} of them another way." if near else "")
        ]


def with_mean(measured: dict[str, float]) -> Widths:
    return Widths(measured, math.fsum(measured.values()) / len(measured))


def read_widths(
    settings: Settings, reader: Reader, own: Widths | None, logbooks: Logbooks | None
) -> Widths:
    """``own`` holds the widths that came with the pings, if any did."""
    if settings.gear == BY_TRIP:
        origin = "From each trip's métier and its vessel's size (Eigaard et al. 2016)."
        return Widths({}, math.nan, origin=origin)
    if settings.gear:
        return _from_sizes(settings, reader, logbooks)
    if settings.net_width_m is not None:
        if settings.net_widths is not None:
            reader.warnings.append("model.net_width_m is set, so model.net_widths was not used.")
        return Widths({}, settings.net_width_m)
    if settings.net_widths is None and own:
        return own
    return _measured(settings, reader)


def _from_sizes(settings: Settings, reader: Reader, logbooks: Logbooks | None) -> Widths:
    """A width that has been measured stands."""
    gear = GEARS[str(settings.gear)]
    if settings.vessels is None and logbooks:
        source, listed = "model.logbooks", list(logbooks.fleet.codes)
        by_vessel = logbooks.records.drop_nulls("vessel").group_by("vessel")
        codes, sizes = (c.to_numpy() for c in by_vessel.agg(pl.col(gear.size).median()))
        names = [listed[code] for code in codes]
    else:
        source, (names, sizes) = "model.vessels", _sizes(settings, reader, gear.size)
    metres = gear.width({gear.size: sizes})
    widths = {name: float(m) for name, m in zip(names, metres, strict=True) if m > 0}
    size = {"kw": "engine power", "length": "length"}[gear.size]
    require(widths, f"model.gear={settings.gear} needs a vessel's {size}, and {source} has none.")
    origin = f"That of {settings.gear} at the vessel's {size} (Eigaard et al. 2016)"
    if settings.net_widths is None:
        return with_mean(widths)._replace(origin=origin)
    given = _measured(settings, reader)
    widths = {name: m for name, m in widths.items() if name not in given.same_as} | given.measured
    return with_mean(widths)._replace(same_as=given.same_as, origin=f"{origin}, or as measured,")


def _sizes(settings: Settings, reader: Reader, size: str) -> tuple[list[str], np.ndarray]:
    column = {
        "kw": Column("kw", ("VE_KW", "power_kw", "engine_kw", "engine_power_kw", "power")),
        "length": Column("length", ("VE_LEN", "loa", "length_m"), dimension="length", unit="m"),
    }[size]
    table = _read_table("vessels", settings, reader, column)
    require(
        not has_word(table.headers[size], "b?hp|cv|ps|pk|hk|horsepower"),
        f"{table.name}: the column {table.headers[size]!r} must be in kW.",
    )
    names, values = table.text("vessel"), table.numbers(size, blanks=True)
    table.check_unique("vessel", names)
    possible = np.isnan(values) | ((values > 0) & (values <= LARGEST[size]))
    table.check(size, possible, f"must be above 0 and at most {LARGEST[size]:,}, or blank")
    table.use(values > 0)
    return names, values


def _measured(settings: Settings, reader: Reader) -> Widths:
    width = Column(
        "net_width",
        ("net_width_m", "width", "width_m", "metres", "meters"),
        setting="model.columns.net_width",
        header=settings.columns.net_width,
        dimension="length",
        unit="m",
    )
    table = _read_table("net_widths", settings, reader, width)
    names, metres = table.text("vessel"), _metres(table)
    table.check_unique("vessel", names)
    possible = np.isnan(metres) | ((metres > 0) & (metres <= MAX_WIDTH_M))
    table.check("net_width", possible, f"must be above 0 and at most {MAX_WIDTH_M:,} m, or blank")
    measured = {name: float(m) for name, m in zip(names, metres, strict=True) if m > 0}
    require(measured, f"{table.name} gives no vessel a width.")
    table.use(metres > 0)
    _doubt(table, metres, settings)
    return with_mean(measured)._replace(same_as=_other_names(table, names))


def _doubt(table: Table, metres: np.ndarray, settings: Settings) -> None:
    for header in table.reading.unused:
        if has_word(header, "width|spread") and not settings.columns.net_width:
            table.warn(
                f"{table.name}: the net width is {table.headers['net_width']!r}, not {header!r}. "
                "model.columns.net_width chooses."
            )
    if np.nanmax(metres) < 1:
        table.warn(
            f"{table.name}: every net is under 1 m wide. If the widths are in another unit, put "
            "it in the header, as in net_width (km)."
        )
    nines = np.isin(metres, _UNKNOWN)
    others = metres[~nines & (metres > 0)]
    # A list of words alone says nothing of which numbers are codes.
    codes = np.ravel(np.array(settings.missing, object))
    if others.size and codes.size and not any(isinstance(code, int | float) for code in codes):
        for row in np.flatnonzero(nines & (metres > 1.5 * others.max()))[:1]:
            table.warn(
                f"{table.locate(row, 'net_width')}: {metres[row]:g} was taken as a width. If it "
                f"means unknown, set model.missing=[{metres[row]:g}]."
            )


def _read_table(key: str, settings: Settings, reader: Reader, value: Column) -> Table:
    own = [settings.columns.vessel] if settings.columns.vessel else []
    vessel = Column("vessel", (*USUAL_NAMES["vessel"], "VE_REF", *own), text=True)
    source, earlier = getattr(settings, key), len(reader.warnings)
    try:
        table = reader.read(key, source, [vessel, value])
    except InputError as error:
        # The vessel may have several columns, or a header that only the pings' words know.
        del reader.warnings[earlier:]
        try:
            table = reader.read(key, source, [value])
        except InputError:
            raise error from None
        if not (headers := _vessel_headers(table)):
            raise
        table.adopt(vessel._replace(header=headers[0]))
    # A copy of a DataFrame among the outputs would name the vessels.
    reader.sources[key] = reader.sources[key]._replace(content=None)
    return table


def _vessel_headers(table: Table) -> list[str]:
    """Among the unused, with the plainest first."""
    ranks = {h: r for h in table.reading.unused if (r := rank(h, "vessel")) is not None}
    return sorted((h for h in ranks if ranks[h] <= DOUBTFUL), key=ranks.__getitem__)


def _other_names(table: Table, names: list[str]) -> dict[str, str]:
    pairs = [
        (as_name(cell), name)
        for header in _vessel_headers(table)
        if rank(header, "vessel") != DOUBTFUL
        for cell, name in zip(table.other(header), names, strict=True)
        if not is_missing(cell)
    ]
    times = Counter(other for other, _ in set(pairs))
    return {other: name for other, name in pairs if times[other] == 1}


def _metres(table: Table) -> np.ndarray:
    header = table.headers["net_width"]
    values = table.numbers("net_width", blanks=True)
    if stated(header).symbols:
        return values
    if has_word(header, _FATHOMS):
        table.reading.units["net_width"] = "fathoms, converted to m"
        return values * _METRES_PER_FATHOM
    require(
        not simplify(table.unit("net_width") or "") and not has_word(header, "bra[zc]as|brasses"),
        f"{table.name}: the column {header!r} must be in metres, feet or fathoms.",
    )
    return values
