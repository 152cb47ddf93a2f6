"""Fills template.md with our numbers."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jax
import pandas as pd

from benchmarks.validation.comparisons import (
    COMPARISONS,
    LARGEST_F,
    SWEPT_AREA_KM2,
    Check,
    Presets,
    pairs,
)
from benchmarks.validation.shrimp_regression import regression
from fisheries_jax.swept_area.model import virtual_area
from fisheries_jax.toolkit.dates import day_in_words
from fisheries_jax.toolkit.text import amount, counted

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
_NOTICE = "<!-- Written by `python -m benchmarks.validation`. Edit its template.md. -->\n\n"


def render(presets: Presets) -> str:
    template = Path(__file__).with_name("template.md").read_text(encoding="utf-8")
    with jax.enable_x64(True):
        virtual_area_2018 = float(virtual_area(545.4 * 1.852**2, 0.1, 0.95))
    return _NOTICE + template.format(
        tables=_differences(presets),
        swept_area=SWEPT_AREA_KM2,
        largest_f=LARGEST_F,
        illex=_illex(presets("illex_2022").tables["advice"]),
        maui=_maui(presets("maui").tables),
        age_table=_ages(presets("maui_age").tables["age_structured"]),
        present=_present(presets("swordfish").tables["present"]),
        closure=_closure(presets("swordfish_closure").tables),
        shrimp=_shrimp(presets("shrimp").tables),
        surplus_table=_surplus(presets("shrimp_schaefer").tables["fits"]),
        regression=regression(),
        virtual_area_2018=virtual_area_2018,
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _listed(values: Iterable[float], spec: str) -> str:
    return ", ".join(format(value, spec) for value in values)


def _cell(value: float, spec: str) -> str:
    return "" if pd.isna(value) else format(value, spec)


def _size(value: float, check: Check) -> str:
    if check.scale == "relative":
        return f"{amount(100 * value, digits=2)}%"
    unit = "of the last digit printed" if check.scale == "last digit" else check.unit
    return f"{amount(value, digits=2)} {unit}".rstrip()


def _differences(presets: Presets) -> str:
    rows = []
    for comparison in COMPARISONS:
        found = pairs(comparison, presets)
        link = f"[{comparison.title}](../tests/published/{comparison.file})"
        for check in comparison.checks:
            differences = found.difference[found.quantity == check.quantity]
            sizes = [_size(d, check) for d in (differences.max(skipna=False), check.tolerance)]
            rows.append([link, check.quantity, str(len(differences)), *sizes])
            link = ""
    return _table(["Table", "Quantity", "Values", "Largest difference", "Tolerance"], rows)


def _illex(advice: pd.DataFrame) -> dict[str, dict[str, str]]:
    quota = advice[advice.p_star == 0.2].set_index(["basis", "measure", "threshold"]).max_quota
    limits = [("escapement", 0.5), ("f_over_m", 0.666)]
    return {
        basis: {limit[0]: amount(quota[basis, *limit], down=True) for limit in limits}
        for basis in advice.basis.unique()
    }


def _maui(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    calibration = tables["calibration"]
    weighted = calibration.share * [math.e, 1, 1, 1]
    return {
        "rate": calibration.rate[0],
        "shares": _listed(calibration.share, ".3f"),
        "weighted": _listed(weighted / weighted.sum(), ".2f"),
        "median": tables["scenarios"].set_index("scenario").initial_median["M_SD"],
    }


def _ages(table: pd.DataFrame) -> str:
    rules = {
        "inshore_without_calves": "Inshore, without calves",
        "without_calves": "Both bands, without calves",
        "all": "All animals",
    }
    shown = table.published_initial_abundance.notna()
    shown |= table.catchability == table.catchability.max()
    columns = {
        "catchability": ".6f",
        "published_initial_abundance": ".0f",
        "initial_abundance": ".0f",
        "drifted_initial_abundance": ".0f",
        "published_status": ".2f",
        "survey_status": ".2f",
        "drifted_status": ".2f",
    }
    return _table(
        [
            "The 134 animals of 2004 are",
            "q",
            "Published K",
            "Ours",
            "With the drift",
            "Published 2004 status",
            "Ours",
            "With the drift",
        ],
        (
            [rules[row.counting_rule], *(_cell(row[name], spec) for name, spec in columns.items())]
            for _, row in table[shown].iterrows()
        ),
    )


def _present(present: pd.DataFrame) -> list[str]:
    return [
        f"{abs(row.f_max / row.f - 1):.1%} {'above' if row.f_max > row.f else 'below'} "
        f"| {row.f_max:.4f} | {row.f:.4f}"
        for row in present.itertuples()
    ]


def _closure(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    targets = tables["targets"]
    base, later = targets.base_small_fish.sum(), targets.small_fish.sum()
    given = tables["choices"].query("choice == 'given'")
    return {
        "days": _listed(given.days_closed, ".0f"),
        "rounded": _listed(given.days_rounded, ".0f"),
        "exact": _listed(given.days_exact, ".2f"),
        "targets": _listed(targets.target, ".2f"),
        "base": base,
        "later": later,
        "increase": later / base - 1,
        "restoring": 1 - base / later,
    }


def _shrimp(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    def earned(row: pd.Series) -> str:
        return f"{row.catch_t:,.0f} t, {row.profit_usd / 1e6:.2f} million USD"

    numbers = tables["summary"].set_index("name").value
    seasons = tables["scenarios"].set_index(["fishing", "vessels", "vessel_days", "opens"])
    found = {"catchability": numbers.catchability}
    for form, fleets in tables["optimum"].groupby("fishing"):
        best = fleets.loc[fleets.profit_usd.idxmax()]
        found[form] = {
            "large": earned(seasons.loc[form, 120, 27_000, "03-01"]),
            "small": earned(seasons.loc[form, 50, 8750, "05-01"]),
            "best": f"{counted(int(best.vessels), 'vessel')}, {day_in_words(best.opens)} to "
            f"{day_in_words(best.closes)}: {earned(best)}",
            "break_even": numbers[f"break_even_vessels_{form}"],
        }
    return found


def _surplus(fits: pd.DataFrame) -> str:
    return _table(
        ["`method`", "r", "K (t)", "MSY (t)"],
        (
            [f"`{row.method}`", _cell(row.r, ".4f"), _cell(row.k, ",.1f"), _cell(row.msy, ",.0f")]
            for row in fits.itertuples()
        ),
    )
