"""The vessels and their nets. Names stay here: a message gives a file and row, never a name."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from fisheries_jax.swept_area.settings import MAX_WIDTH_M, Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.batch import Batch
from fisheries_jax.toolkit.tables.header import as_name, simplify
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.text import amount, counted

MAX_VESSELS = 1_000_000

_PLACES_SHOWN = 5
_ROWS_COMPARED = 50_000


def vessel_column(header: str | None) -> Column:
    aliases = ("vessel_id", "vessel_name", "mmsi")
    return Column("vessel", aliases, text=True, setting="model.columns.vessel", header=header)


@dataclass
class Fleet:
    """Numbers the vessels as they are met."""

    codes: dict[str, int] = field(default_factory=dict)
    first_seen: list[str] = field(default_factory=list)
    families: list[int] = field(default_factory=list)
    """For each vessel, the first one whose name differs at most in case or punctuation."""
    other_names: dict[int, str] = field(default_factory=dict)
    """From a second column that also tells vessels apart, such as a name beside an MMSI."""
    _by_simple_name: dict[str, int] = field(default_factory=dict)
    _by_other_name: dict[str, int] = field(default_factory=dict)
    _mismatch: str | None = None

    def encode(self, batch: Batch) -> pl.Series:
        """Each row's vessel, or null where it has none."""
        cells = batch.frame["vessel"]
        cells = cells if cells.dtype.is_numeric() else cells.cast(pl.String)
        # Twice as fast as the text. Among a million vessels, two agree in one run of 30 million.
        hashes = cells.hash()
        rows = hashes.arg_unique()
        distinct = cells.gather(rows)
        codes = [self._code(cell, batch, row) for cell, row in zip(distinct, rows, strict=True)]
        return hashes.replace_strict(hashes.gather(rows), pl.Series(codes, dtype=pl.Int64))

    def _code(self, cell: str | float | None, batch: Batch, row: int) -> int | None:
        name = as_name(cell if isinstance(cell, float) else str(cell))
        if cell is None or is_missing(name):
            return None
        if name not in self.codes:
            code = self.codes[name] = len(self.codes)
            require(code < MAX_VESSELS, f"{batch.locate(row)}: over {MAX_VESSELS:,} vessels.")
            self.first_seen.append(batch.locate(row))
            self.families.append(self._by_simple_name.setdefault(_family(name), code))
        return self.codes[name]

    def note_other_names(self, batch: Batch, vessel: pl.Series, names: pl.Series) -> None:
        rows = pl.int_range(0, len(names), 1 + len(names) // _ROWS_COMPARED, eager=True)
        rows = pl.concat([vessel.arg_unique().cast(pl.Int64), rows]).sort()
        pairs = pl.DataFrame({"code": vessel.gather(rows), "name": names.gather(rows), "row": rows})
        pairs = pairs.drop_nulls().unique(["code", "name"], keep="first", maintain_order=True)
        for code, cell, row in pairs.rows():
            name = as_name(cell if isinstance(cell, float) else str(cell))
            # Registers fill an unknown number with zeros.
            if not is_missing(name) and not re.fullmatch(r"(IMO)?0+", name):
                known = self.other_names.setdefault(code, name)
                owner = self._by_other_name.setdefault(_family(known), code)
                if _family(known) != _family(name) or self.families[owner] != self.families[code]:
                    self._mismatch = self._mismatch or batch.locate(row)

    def places(self, codes: list[int]) -> str:
        return _some([self.first_seen[code] for code in codes])

    def warnings(self, header: str, other_header: str) -> list[str]:
        mismatch = (
            f"{header} and {other_header} do not match one to one, as at {self._mismatch}. The "
            "first tells the vessels apart; model.columns.vessel chooses."
        )
        pairs = [
            f"{self.first_seen[code]} against {self.first_seen[family]}"
            for code, family in enumerate(self.families)
            if family != code
        ]
        text = (
            f"Vessel names differ only in case or punctuation: {_some(pairs)}. Each spelling has "
            "its own track and net width, and they count as one vessel when cells are hidden. If "
            "they are one vessel, spell it one way, or its time may be counted twice."
        )
        return [text] * bool(pairs) + [mismatch] * bool(self._mismatch)

    def file_name_warnings(self, paths: list[str]) -> list[str]:
        # A short name or number would match a year or a month.
        known = [*self._by_simple_name, *self._by_other_name]
        names = {name for name in known if len(name) > 3 + name.isdigit()}
        telling = 0
        for path in paths:
            stem = simplify(Path(path).stem)
            pieces = {stem[i:j] for j in range(len(stem) + 1) for i in range(j)}
            telling += bool(pieces & names)
        text = (
            f"A vessel's name seems to be in the name of {counted(telling, 'input file')}. The "
            "report, workbook and run.json list the inputs: rename them before sharing those."
        )
        return [text] if telling else []


class Widths(NamedTuple):
    """In metres."""

    measured: dict[str, float]
    other: float
    """For a vessel that has none."""

    def of(self, fleet: Fleet) -> np.ndarray:
        return np.array([self._own(fleet, name) or self.other for name in fleet.codes], float)

    def _own(self, fleet: Fleet, name: str) -> float | None:
        other_name = fleet.other_names.get(fleet.codes[name], "")
        return self.measured.get(name) or self.measured.get(other_name)

    def describe(self) -> str:
        if not self.measured:
            return f"{amount(self.other)} m for every vessel."
        return (
            f"Measured for {counted(len(self.measured), 'vessel')}. Any other has their mean, "
            f"{amount(self.other)} m."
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
        listed = set(map(_family, self.measured))
        near = sum(_family(name) in listed for name in lacking)
        return [
            f"No net width was given for {len(codes):,} of the "
            f"{counted(int(np.count_nonzero(swept_by_vessel)), 'vessel')} that towed, with "
            f"{swept_by_vessel[codes].sum() / swept_by_vessel.sum():.1%} of the swept area. They "
            f"were given the mean of the measured widths, {amount(self.other)} m. First seen in "
            f"{fleet.places(codes)}."
            + (f" The table of widths spells {near:,} of them another way." if near else "")
        ]


def with_mean(measured: dict[str, float]) -> Widths:
    return Widths(measured, math.fsum(measured.values()) / len(measured))


def read_widths(settings: Settings, reader: Reader, own: Widths | None) -> Widths:
    """``own`` holds the widths that came with the pings, if any did."""
    if settings.net_width_m is not None:
        if settings.net_widths is not None:
            reader.warnings.append("model.net_width_m is set, so model.net_widths was not used.")
        return Widths({}, settings.net_width_m)
    if settings.net_widths is None and own:
        return own
    vessel = vessel_column(None)
    header = settings.columns.vessel
    columns = [
        vessel._replace(aliases=(*vessel.aliases, *([header] if header else [])), setting=None),
        Column(
            "net_width",
            ("net_width_m", "width", "width_m", "metres", "meters"),
            setting="model.columns.net_width",
            header=settings.columns.net_width,
        ),
    ]
    table = reader.read("net_widths", settings.net_widths, columns)
    # A copy of a DataFrame among the outputs would name the vessels.
    reader.sources["net_widths"] = reader.sources["net_widths"]._replace(content=None)
    unit = simplify(table.unit("net_width") or "m")
    require(
        re.fullmatch(r"m|met(re|er|ro)s?", unit)
        and not re.search(r"(?i)(?<![a-z])(ft|feet|fathoms?)\b", table.headers["net_width"]),
        f"{table.name}: the column {table.headers['net_width']!r} must be in metres.",
    )
    names, metres = table.text("vessel"), table.numbers("net_width", blanks=True)
    table.check_unique("vessel", names)
    possible = np.isnan(metres) | ((metres > 0) & (metres <= MAX_WIDTH_M))
    table.check("net_width", possible, f"must be above 0 and at most {MAX_WIDTH_M:,} m, or blank")
    measured = {name: float(m) for name, m in zip(names, metres, strict=True) if m > 0}
    require(measured, f"{table.name} gives no vessel a width.")
    return with_mean(measured)


def _family(name: str) -> str:
    # Spreadsheets turn 007 into 7, and pandas turns it into 7.0.
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", name)
    return number[1] if number else simplify(name) or name


def _some(places: list[str]) -> str:
    more = len(places) - _PLACES_SHOWN
    return "; ".join(places[:_PLACES_SHOWN]) + (f"; and {more:,} more" if more > 0 else "")
