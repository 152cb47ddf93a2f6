"""The vessels. Names stay here: a message gives a file and row, never a name."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.batch import Batch
from fisheries_jax.toolkit.tables.header import as_name, simplify
from fisheries_jax.toolkit.tables.numbers import is_missing
from fisheries_jax.toolkit.text import counted

MAX_VESSELS = 1_000_000

_PLACES_SHOWN = 5
_ROWS_COMPARED = 50_000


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
            self.families.append(self._by_simple_name.setdefault(family(name), code))
        return self.codes[name]

    def note_other_names(self, batch: Batch, vessel: pl.Series, names: pl.Series) -> None:
        rows = pl.int_range(0, len(names), 1 + len(names) // _ROWS_COMPARED, eager=True)
        rows = pl.concat([vessel.arg_unique().cast(pl.Int64), rows]).sort()
        pairs = pl.DataFrame({"code": vessel.gather(rows), "name": names.gather(rows), "row": rows})
        pairs = pairs.drop_nulls().unique(["code", "name"], keep="first", maintain_order=True)
        for code, cell, row in pairs.rows():
            name = as_name(cell if isinstance(cell, float) else str(cell))
            # Registers fill an unknown number with zeros.
            if not is_missing(name) and not re.fullmatch(r"(?i)(IMO)?0+|unknown", name):
                known = self.other_names.setdefault(code, name)
                owner = self._by_other_name.setdefault(family(known), code)
                if family(known) != family(name) or self.families[owner] != self.families[code]:
                    self._mismatch = self._mismatch or batch.locate(row)

    def family_named(self, name: str) -> int | None:
        """For a name in another table, which may be either of those that the pings give."""
        if (code := self._by_other_name.get(family(name))) is not None:
            code = self.families[code]
        return self._by_simple_name.get(family(name), code)

    def places(self, codes: list[int]) -> str:
        return _some([self.first_seen[code] for code in codes])

    def warnings(self, header: str, other_header: str) -> list[str]:
        mismatch = (
            f"{header} and {other_header} do not match one to one, as at {self._mismatch}. The "
            "first tells the vessels apart; model.columns.vessel chooses."
        )
        pairs = [
            f"{self.first_seen[code]} against {self.first_seen[first]}"
            for code, first in enumerate(self.families)
            if first != code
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


def family(name: str) -> str:
    # Spreadsheets turn 007 into 7, and pandas turns it into 7.0.
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", name)
    return number[1] if number else simplify(name) or name


def _some(places: list[str]) -> str:
    more = len(places) - _PLACES_SHOWN
    return "; ".join(places[:_PLACES_SHOWN]) + (f"; and {more:,} more" if more > 0 else "")
