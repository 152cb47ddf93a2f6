"""A stock from the draws that an assessment saved."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.errors import InputError, require, require_size
from fisheries_jax.toolkit.report import record
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.units import KILOGRAMS
from fisheries_jax.toolkit.text import counted

MOST_ROWS = 1_000_000
_FILE = "draws.csv"
_NEEDS = {"surplus": ("r", "k", "biomass"), "bycatch": ("max_growth", "capacity", "abundance")}
_OTHERS = ("draw", "year", "shape", "process_sd", "steps_a_year", "death_share")
_COLUMNS = [
    *(Column(name, required=False, one_of=True) for needs in _NEEDS.values() for name in needs),
    *(Column(name, required=False) for name in _OTHERS),
    Column("area", required=False, text=True),
]
_MOST_QUOTED = 3


@dataclass
class Fit:
    stock: str
    draws: pd.DataFrame
    """Equally likely: r, k, initial_status, and shape and process_sd or else deaths."""
    first_year: int | None = None
    steps: int = 1
    unit: str | None = None
    is_accepted: bool = True
    warnings: list[str] = field(default_factory=list)


def read_fit(source: Any, reader: Reader) -> Fit:
    saved = None
    if isinstance(source, str):
        source, saved = _located(source)
    table = reader.read("draws", source, _COLUMNS)
    require_size(f"Rows of {table.name}", len(table), MOST_ROWS, "A few thousand draws will do.")
    stocks = [stock for stock, needs in _NEEDS.items() if all(name in table for name in needs)]
    require(
        len(stocks) == 1,
        f"{table.name} is not a fit's draws. It needs the columns r, k and biomass, or else "
        "max_growth, capacity and abundance. To test rules on a catch series, fit it first with "
        "model=state_space.",
    )
    fit = _production(table) if stocks == ["surplus"] else _mammal(table)
    if "year" in table:
        fit.first_year = _constant(table, "year")
    if saved:
        fit.unit = _unit(saved)
        numbers = saved.get("key_numbers")
        fit.is_accepted = not (isinstance(numbers, dict) and numbers.get("accepted") == 0)
        fit.warnings += _quoted(saved.get("warnings"))
    return fit


def _unit(saved: dict[str, Any]) -> str | None:
    """As that run was told, or else as the header of its catch said."""
    if isinstance(unit := saved["model"].get("unit"), str):
        return unit
    units = saved["inputs"].get("data", {}).get("units")
    unit = str(units.get("catch")) if isinstance(units, dict) else None
    return unit if unit in KILOGRAMS else None


def _located(source: str) -> tuple[str, dict[str, Any] | None]:
    """The table, and the record of the run that wrote it."""
    path = Path(source)
    try:
        is_run = path.is_dir() or (path.suffix == ".json" and path.is_file())
        folder = path if path.is_dir() else path.parent
        has_record = (is_run or path.name == _FILE) and (folder / record.NAME).is_file()
    except OSError:
        return source, None
    require(
        not is_run or (folder / _FILE).is_file(),
        f"{folder} has no {_FILE}. A run of state_space or surplus, or a bycatch fit, writes one "
        "unless its fit has failed: see that run's warnings.",
    )
    saved = record.read_record(folder / record.NAME) if has_record else None
    is_its_own = saved is not None and _FILE in saved["outputs"]
    return str(folder / _FILE) if is_run else source, saved if is_its_own else None


def _quoted(warnings: Any) -> list[str]:
    """A rule's test is no better than the fit that it starts from."""
    texts = [f"From the fit: {text}" for text in warnings] if isinstance(warnings, list) else []
    if more := len(texts[_MOST_QUOTED:]):
        return [
            *texts[:_MOST_QUOTED],
            f"The fit has {counted(more, 'more warning')} in its report.",
        ]
    return texts


def _constant(table: Table, column: str) -> int:
    values = table.whole_numbers(column)
    table.check(column, values == values[0], "must be the same in every row")
    return int(values[0])


def _within(table: Table, column: str, low: float, high: float, default: float = 0) -> np.ndarray:
    if column not in table:
        return np.full(len(table), float(default))
    values = table.numbers(column)
    table.check(column, (values >= low) & (values <= high), f"must be from {low:g} to {high:g}")
    return values


def _production(table: Table) -> Fit:
    k = _within(table, "k", 1e-6, 1e18)
    draws = {
        "r": _within(table, "r", 1e-9, 1000),
        "k": k,
        "initial_status": _within(table, "biomass", 0, 1e18) / k,
        "shape": _within(table, "shape", 1e-3, 1000, default=2),
        "process_sd": _within(table, "process_sd", 0, 10),
    }
    _within(table, "steps_a_year", 1, 52)
    steps = _constant(table, "steps_a_year") if "steps_a_year" in table else 1
    return Fit("surplus", pd.DataFrame(draws), steps=steps)


def _mammal(table: Table) -> Fit:
    k, animals = _within(table, "capacity", 0, 1e15), _within(table, "abundance", 0, 1e15)
    areas = table.text("area") if "area" in table else [""] * len(table)
    if "draw" in table:
        draw = table.whole_numbers("draw")
        table.check_unique("draw", list(zip(draw, areas, strict=True)))
    elif len(set(areas)) > 1:
        raise InputError(f"{table.name} has several areas, and needs a column draw to join them.")
    else:
        draw = np.arange(len(table))
    parts = {
        "r": (_within(table, "max_growth", 1, 2) - 1) * k,
        "k": k,
        "animals": animals,
        "deaths": _within(table, "death_share", 0, np.inf, default=np.nan) * animals,
    }
    groups = pd.DataFrame(parts).groupby(draw)
    sums, count = groups.sum(min_count=1), len(set(areas))
    for short in sums.index[(groups.size() < count) | (sums.k == 0)][:1]:
        raise InputError(f"{table.name}: draw {short} lacks an area, or has no capacity at all.")
    draws = sums.assign(r=sums.r / sums.k, initial_status=sums.animals / sums.k)
    pooled = (
        f"The fit's {count} areas are taken as one population, so one of them could be lost while "
        f"the whole meets its goals. To test one alone, set model.rows.area."
    )
    return Fit("bycatch", draws, warnings=[pooled] if count > 1 else [])
