"""The answer and its caveats, in words."""

import pandas as pd

from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.tables.header import as_text, simplify
from fisheries_jax.toolkit.text import amount, columns, counted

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
    lines = [f"{s.title}: mortality" if s.title else "Mortality", basis(sample), ""]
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
    numbers = {name: _median(rows[name][first]) for name in ("z", "m", "f") if name in rows}
    if first.sum() == 1:
        total = tables["total_mortality"].iloc[0]
        numbers |= {"z_low": total.low, "z_high": total.high}
    return numbers


def _median(values: pd.Series) -> float:
    return values.dropna().median()


def _rate(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.4f}"


def _span(low: float, high: float) -> str:
    return _rate(low) if low == high or pd.isna(low) else f"{_rate(low)} to {_rate(high)}"


def _aligned(shown: dict[str, list[str]]) -> list[str]:
    filled = [[name, *texts] for name, texts in shown.items() if any(texts)]
    return columns(list(zip(*filled, strict=True)))


def _amounts(values: pd.Series) -> list[str]:
    return ["" if pd.isna(value) else amount(value) for value in values]


def _each(s: Settings, total: pd.DataFrame) -> list[str]:
    shown = {f"{key} ": list(map(as_text, total[key])) for key in groups(total)}
    return _aligned(
        shown
        | {
            "Method": list(total.method),
            "K": _amounts(total.k),
            "Cut-off": [] if labelled_by_cutoff(total) else _amounts(total.cutoff),
            "Fish": _amounts(total.n),
            "Z": [_rate(z) or "none" for z in total.z],
            f"{100 * s.confidence:g}% interval": list(map(_span, total.low, total.high)),
            "Survival": list(map(_rate, total.survival)),
        }
    )


def _ranges(total: pd.DataFrame) -> list[str]:
    by = total.groupby(["method", "k"], dropna=False, sort=False).z
    z = by.agg(["count", "median", "min", "max"]).reset_index()
    return _aligned(
        {
            "Method": list(z.method),
            "K": _amounts(z.k),
            "Estimates": _amounts(z["count"]),
            "Median": list(map(_rate, z["median"])),
            "Range": list(map(_span, z["min"], z["max"])),
        }
    )


def _fishing(fishing: pd.DataFrame) -> list[str]:
    by = fishing.groupby(["m_method", "method", "k", "m"], dropna=False, sort=False).f
    f = by.agg(["min", "max"]).reset_index()
    return _aligned(
        {
            "M from": list(f.m_method),
            "Z from": list(f.method),
            "K": _amounts(f.k),
            "M": list(map(_rate, f.m)),
            "F" if len(f) == len(fishing) else "F, lowest to highest": list(
                map(_span, f["min"], f["max"])
            ),
        }
    )


def warnings(tables: Tables) -> list[str]:
    f = tables["fishing_mortality"].f if "fishing_mortality" in tables else pd.Series(dtype=float)
    if not (f < 0).any():
        return []
    return [
        f"F = Z - M is negative in {(f < 0).sum()} of {counted(f.count(), 'estimate')}, down to "
        f"{f.min():.3g}. That cannot be: M is too high, or Z too low."
    ]
