"""The answer and its caveats, in words."""

import math
from typing import Any

import pandas as pd

from fisheries_jax.mortality.natural import SOURCES
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.tables.header import as_text, simplify
from fisheries_jax.toolkit.text import AMOUNT, RATE, SHORT, aligned, counted, percent, titled

NAMES = {
    "beverton_holt": "Beverton-Holt",
    "ssentongo_larkin": "Ssentongo-Larkin",
    "length_catch_curve": "Length-converted catch curve",
    "gedamke_hoenig": "Gedamke-Hoenig",
    "chapman_robson": "Chapman-Robson",
    "chapman_robson_corrected": "Chapman-Robson, corrected",
    "catch_curve": "Catch curve",
} | {name: source.label for name, source in SOURCES.items()}
_MOST_ROWS = 12


def groups(total: pd.DataFrame) -> list[str]:
    """The columns that label a table's rows."""
    return list(total.columns[: total.columns.get_loc("method")])


def labelled_by_cutoff(total: pd.DataFrame) -> bool:
    """Whether the user's own column of cut-offs is among the labels, as with most mean lengths."""
    return any(simplify(key).startswith("cutoff") for key in groups(total))


def basis(sample: Sample | None) -> str:
    return f"{sample.description}." if sample else "From mean lengths."


def has_spells(rows: pd.DataFrame) -> bool:
    """A user's own column may be called from_year too."""
    return "from_year" in rows and (rows.method == "gedamke_hoenig").any()


def in_words(rows: pd.DataFrame) -> pd.DataFrame:
    """With the methods' names, and each spell's."""
    named = rows.replace({"method": NAMES, "m_method": NAMES})
    if not has_spells(rows):
        return named
    spells = ["At first" if pd.isna(year) else f"From {year:.1f}" for year in rows.from_year]
    return named.assign(from_year=spells).rename(columns={"from_year": "Spell"})


def _leading(rows: pd.DataFrame) -> pd.DataFrame:
    """Of the first method, K and source of M; and of the last spell."""
    keys = [key for key in ("method", "k", "m_method") if key in rows]
    rows = rows[rows.groupby(keys, dropna=False, sort=False).ngroup() == 0]
    return rows.tail(1) if has_spells(rows) else rows


def answer(s: Settings, sample: Sample | None, tables: Tables) -> list[str]:
    total, numbers = tables["total_mortality"], key_numbers(tables)
    first, z = _leading(total), numbers["z"]
    if pd.isna(z):
        return ["The first method gives no estimate. The warnings say why."]
    row = first.iloc[0]
    shown = SHORT.to_tell(row.low, row.high)
    since = f"since {row.from_year:.1f} " if has_spells(total) and s.changes else ""
    text = f"Total mortality Z {since}is {shown.text(z)} a year ({NAMES[row.method]}"
    if len(first) > 1:
        extent = SHORT.extent(first.z.min(), first.z.max())
        text += f"; the median of {counted(first.z.count(), 'estimate')}, {extent}"
    elif span := SHORT.span(row.low, row.high):
        text += f"; {100 * s.confidence:g}% interval {span}"
    sentences = [f"{text}), so {percent(math.exp(-z))} of fully caught fish survive a year."]
    if "f" in numbers:
        rates, fishing = tables["natural_mortality"], _leading(tables["fishing_mortality"])
        source = f" ({SOURCES[rates.m_method.iloc[0]].label})" * (len(rates) > 1)
        text = (
            f"With natural mortality at {SHORT.text(numbers['m'])}{source}, fishing accounts for "
        )
        text += SHORT.text(numbers["f"]) if numbers["f"] > 0 else "none of it"
        if len(fishing) == 1 and "resamples" in tables:
            ends = fishing.iloc[0]
            text += f" ({SHORT.span(ends.low, ends.high)}, with the errors of growth, Z and M)"
        elif span := SHORT.span(rates.m.min(), rates.m.max()):
            text += f"; the estimates of natural mortality run from {span}"
        sentences.append(f"{text}.")
    steady = "recruitment" if has_spells(total) else "recruitment and mortality"
    doubt = "old fish that leave or escape the gear"
    doubt += "" if sample and sample.measure == "age" else ", or too high an L∞ or K,"
    return [
        *sentences,
        f"That takes {steady} to have been steady, and {doubt} would make Z too high.",
    ]


def headline(s: Settings, sample: Sample | None, tables: Tables) -> list[str]:
    total = in_words(tables["total_mortality"])
    lines = [titled(s.title, "mortality"), basis(sample), ""]
    if len(total) <= _MOST_ROWS:
        lines += ["Total mortality Z, a year:", *_each(s, total)]
    else:
        lines += ["Total mortality Z, a year (total_mortality.csv has each):", *_ranges(total)]
    if "natural_mortality" in tables:
        lines += ["", "Natural mortality M and fishing mortality F = Z - M, a year:"]
        lines += _fishing(in_words(tables["fishing_mortality"]))
    return lines


def key_numbers(tables: Tables) -> dict[str, float]:
    """By the first method, K and source of M; the median where there are several groups."""
    rows = _leading(tables.get("fishing_mortality", tables["total_mortality"]))
    numbers = {name: rows[name].dropna().median() for name in ("z", "m", "f") if name in rows}
    if len(rows) == 1:
        total = _leading(tables["total_mortality"]).iloc[0]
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
        Serious(
            f"F = Z - M is negative in {(f < 0).sum()} of {counted(f.count(), 'estimate')}, down "
            f"to {f.min():.3g}. That cannot be: M is too high, or Z too low."
        )
    ]
