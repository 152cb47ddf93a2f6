"""Cells that stand for "not known", and numbers that are told from real ones by what they imply."""

import re
from typing import NamedTuple

import numpy as np

from fisheries_jax.toolkit.tables.column import Column

_NINES = re.compile(r"99+(\.9+)?")
_OTHER_CODES = re.compile(r"9+[78]|77+|88+|255|32767|65535")
_FEWEST_OTHERS = 4
_UNKNOWN = re.compile(r"[.…?:*]{1,3}|n[./]? ?[ad]\.?|unk(nown)?|missing", re.IGNORECASE)


class Codes(NamedTuple):
    certain: list[float]
    """No such value could be real."""
    doubtful: list[float]


def says_unknown(text: str, column: Column) -> bool:
    """A dash for an amount may as well be a zero, as in yearbooks."""
    is_dash = re.fullmatch(r"[-–—]{1,3}", text) and column.kind != "amount"
    return column.is_measured and bool(is_dash or _UNKNOWN.fullmatch(text))


def find_codes(values: np.ndarray, column: Column) -> Codes:
    """``values`` are in the table's order, with NaN for blanks."""
    values = values[~np.isnan(values)]
    distinct, times = np.unique(values, return_counts=True)
    near = np.isin(np.floor(abs(distinct)) % 10, (5, 7, 8, 9)) & (abs(distinct) >= 9)
    near &= np.round(distinct.clip(-1e15, 1e15), 4) == distinct
    texts = {float(value): f"{value:.15g}" for value in distinct[near]}
    if not column.is_measured:
        return Codes([], [v for v, text in texts.items() if re.fullmatch(r"-99+|9999+", text)])
    certain = [v for v, text in texts.items() if re.fullmatch(r"-9+(\.9+)?|-88+|-9+8", text)]
    certain += [-1.0] if column.kind == "size" and -1 in distinct else []
    nines = [v for v, text in texts.items() if _NINES.fullmatch(text)]
    suspects = nines + [v for v, text in texts.items() if _OTHER_CODES.fullmatch(text)]
    is_real = ~np.isin(distinct, certain + suspects)
    real, doubtful = distinct[is_real], []
    if not real.size:
        return Codes(certain, [])
    for code in suspects:
        repeats = int(times[distinct == code][0])
        if column.kind == "size":
            reach = {"time": 1.5, "mass": 8}.get(column.dimension or "", 2)
            close = times[is_real][np.argsort(abs(real - code))[:6]]
            odd = code > 1.25 * real[-1] or repeats > 5 * close.max() + 10
        else:
            reach = 5
            odd = code > 2 * real[-1] or _stands_out(code, values, repeats, times[is_real])
        is_rare = repeats <= len(values) / 2 or column.kind == "size"
        # The first of a steep run of counts may well be 99.
        is_rare &= column.kind != "count" or code > 100
        if code > reach * real[-1] and real.size >= _FEWEST_OTHERS and is_rare and code in nines:
            certain.append(code)
        elif (odd and code in nines) or (code > reach * real[-1] and real.size >= _FEWEST_OTHERS):
            doubtful.append(code)
    if column.kind == "size" and real.size > _FEWEST_OTHERS:
        reach = 20 if column.dimension == "mass" else 3
        doubtful += [float(real[-1])] if real[-1] > reach * real[-2] > 0 else []
    return Codes(certain, doubtful)


def change_of_unit(values: np.ndarray) -> int | None:
    """The first row at which a steady series leaps by about a thousand, up or down."""
    rows = np.flatnonzero(values > 0)
    steps = abs(np.diff(np.log10(values[rows])))
    leaps = np.flatnonzero(abs(steps - 3) < 0.4)
    is_steady = steps.size >= _FEWEST_OTHERS and (steps > 1).sum() == leaps.size <= 2
    return int(rows[leaps[0] + 1]) if leaps.size and is_steady else None


def fits_neighbours(values: np.ndarray, marked: np.ndarray) -> bool:
    """Whether the ``marked`` values, read as thousands, join the rest as those join each other."""
    values, marked = values[values > 0], marked[values > 0]
    steps = abs(np.diff(np.log(values)))
    usual = steps[~(marked[1:] | marked[:-1])].max(initial=np.log(2))
    # Whoever sets off thousands does so in every number.
    is_uniform = (values[~marked] < 1000).all()
    return bool(is_uniform and (steps[marked[1:] != marked[:-1]] <= usual).all())


def _stands_out(code: float, values: np.ndarray, repeats: int, times: np.ndarray) -> bool:
    """Whether it recurs as no real value does, or breaks an otherwise smooth run."""
    if repeats > max(2 if code < 999 else 1, 2 * times.max() - 1):
        return True
    if code >= 9999 and values.size < 1000:
        return True
    logs = np.log(values[values > 0])
    is_code = values[values > 0] == code
    steps = np.diff(logs)
    usual = abs(steps[~(is_code[1:] | is_code[:-1])])
    if usual.size < _FEWEST_OTHERS - 1:
        return False
    # A row at either end has one neighbour, which counts twice.
    before, after = np.r_[-steps[0], steps][is_code], np.r_[-steps, steps[-1]][is_code]
    jumps = np.where(before * after > 0, np.minimum(abs(before), abs(after)), 0)
    return bool(jumps.max() > max(np.log(1.5), 1.5 * np.quantile(usual, 0.95)))
