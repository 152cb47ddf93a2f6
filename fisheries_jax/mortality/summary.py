"""The answer and its caveats, in words."""

from typing import Any

import pandas as pd

from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.tables.header import as_text, simplify
from fisheries_jax.toolkit.text import AMOUNT, RATE, aligned, counted, titled

_MOST_ROWS = 12


def groups(total: pd.DataFrame) -> list[str]:
    """The columns that label a table's rows."""
    return list(total.columns[: total.columns.get_loc("method")])


def labelled_by_cutoff(total: pd.DataFrame) -> bool:
    """Whether the user's own column of cut-offs is among the labels, as with most mean lengths."""
    return any(simplify(key).startswith("cutoff") for key in groups(total))


def basis(sample: Sample | None) -> str:
    return f"{sample.description}." if sample else "From mean lengths, which give no intervals."


def headline(s: Settings, sample: Sample | None, tables: Tables) -> list[str]:
    total = tables["total_mortality"]
    lines = [titled(s.title, "mortality"), basis(sample), ""]
    if len(total) <= _MOST_ROWS:
        lines += ["Total mortality Z, a year:", *_each(s, total)]
    else:
        lines += ["Total mortality Z, a year (total_mortality.csv has each):", *_ranges(total)]
    if "natural_mortality" in tables:
        lines += ["", "Natural mortality M and fishing mortality F = Z - M, a year:"]
        lines += _fishing(tables["fishing_mortality"])
    return lines


def key_numbers(tables: Tables) -> dict[str, float]:
    """By the first method, K and source of M; the median where there are several groups."""
    rows = tables.get("fishing_mortality", tables["total_mortality"])
    keys = [key for key in ("method", "k", "m_method") if key in rows]
    first = rows.groupby(keys, dropna=False, sort=False).ngroup() == 0
    numbers = {
        name: rows[name][first].dropna().median() for name in ("z", "m", "f") if name in rows
    }
    if first.sum() == 1:
        total = tables["total_mortality"].iloc[0]
        numbers |= {"z_low": total.low, "z_high": total.high}
    return numbers


def _filled(cells: dict[str, Any]) -> list[str]:
    return aligned({heading: texts for heading, texts in cells.items() if any(texts)})


def _each(s: Settings, total: pd.DataFrame) -> list[str]:
    cells = {
        **{f"{key} ": list(map(as_text, total[key])) for key in groups(total)},
        "Method": total.method,
        "K": AMOUNT.texts(total.k),
        "Cut-off": [] if labelled_by_cutoff(total) else AMOUNT.texts(total.cutoff),
        "Fish": AMOUNT.texts(total.n.astype(float)),
        "Z": RATE.texts(total.z, "none"),
        f"{100 * s.confidence:g}% interval": list(map(RATE.span, total.low, total.high)),
        "Survival": RATE.texts(total.survival),
    }
    return _filled(cells)


def _ranges(total: pd.DataFrame) -> list[str]:
    by = total.groupby(["method", "k"], dropna=False, sort=False).z
    z = by.agg(["count", "median", "min", "max"]).reset_index()
    cells = {
        "Method": z.method,
        "K": AMOUNT.texts(z.k),
        "Estimates": AMOUNT.texts(z["count"]),
        "Median": RATE.texts(z["median"]),
        "Range": list(map(RATE.extent, z["min"], z["max"])),
    }
    return _filled(cells)


def _fishing(fishing: pd.DataFrame) -> list[str]:
    by = fishing.groupby(["m_method", "method", "k", "m"], dropna=False, sort=False).f
    f = by.agg(["min", "max"]).reset_index()
    cells = {
        "M from": f.m_method,
        "Z from": f.method,
        "K": AMOUNT.texts(f.k),
        "M": RATE.texts(f.m),
        "F" if len(f) == len(fishing) else "F, lowest to highest": list(
            map(RATE.extent, f["min"], f["max"])
        ),
    }
    return _filled(cells)


def warnings(tables: Tables) -> list[str]:
    f = tables["fishing_mortality"].f if "fishing_mortality" in tables else pd.Series(dtype=float)
    if not (f < 0).any():
        return []
    return [
        f"F = Z - M is negative in {(f < 0).sum()} of {counted(f.count(), 'estimate')}, down to "
        f"{f.min():.3g}. That cannot be: M is too high, or Z too low."
    ]
