"""Result in, the contents of the report out."""

import re
from dataclasses import replace

import pandas as pd

from fisheries_jax.surplus import figures, summary
from fisheries_jax.surplus.estimate import CONFIDENCE
from fisheries_jax.surplus.inputs import years_in_words
from fisheries_jax.surplus.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Format, Pivot
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount, counted

_MEANINGS = {
    "given": "values from elsewhere, shown for comparison",
    "equilibrium": "a regression that takes each year's catch to equal that year's growth",
    "equilibrium_effort": "the same assumption, with catch and effort alone",
    "difference": "a regression that takes growth to be the catch plus the change in biomass",
    "dynamic": "the stock is followed from year to year through its catches, and fitted to the "
    "indices by maximum likelihood",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables = result.tables
    estimates = _estimates(detail, tables["fits"])
    return Document(
        title=result.headline[0],
        answer=[
            "The maximum sustainable yield (MSY) of a stock that grows by r X (1 − X/K) is rK/4.",
            " ".join(summary.answer(detail, tables)),
        ],
        answer_table=replace(
            estimates, frame=estimates.frame.drop(columns=["r: interval", "K: interval"])
        ),
        explanation=[
            f"{found.method}: {_MEANINGS[found.method]}"
            + (f" ({found.fitted_to}; {years_in_words(found.years)})." if found.years.size else ".")
            for found in detail.estimates
        ],
        pivots=[estimates, *_effort(detail, tables["fits"]), *_as_they_are(detail, tables)],
        summary_charts=figures.charts(detail, tables),
        assumptions=_assumptions(detail),
    )


def _estimates(detail: Detail, fits: pd.DataFrame) -> Pivot:
    frame = fits[["method", "status"]].rename(columns=str.capitalize)
    for name, label in summary.NAMES.items():
        frame[label] = fits[name]
        frame[f"{label}: interval"] = [summary.interval(row, name) for row in fits.itertuples()]
    caption = f"r a year, and K and MSY in {detail.series.unit}, with {CONFIDENCE:.0%} intervals."
    return Pivot("Fits", caption, frame.set_index("Method"), Format())


def _effort(detail: Detail, fits: pd.DataFrame) -> list[Pivot]:
    fits = fits.dropna(subset="effort_msy")
    if fits.empty:
        return []
    fits = fits.assign(interval=[summary.interval(row, "effort_msy") for row in fits.itertuples()])
    shown = {
        "method": "Method",
        "effort_unit": "Unit of effort",
        "effort_msy": "At MSY",
        "interval": "Interval",
        "effort_max_rent": "At maximum rent",
        "effort_open_access": "At open access",
        "max_rent": f"Maximum rent ({detail.currency})",
    }
    frame = fits[list(shown)].rename(columns=shown).set_index("Method").dropna(axis=1, how="all")
    return [Pivot("Effort", "Levels of effort a year, at equilibrium.", frame, Format())]


def _as_they_are(detail: Detail, tables: Tables) -> list[Pivot]:
    captions = {
        "indices": "Each index in the dynamic fit: index / biomass, and the standard deviation of "
        "its log residuals.",
        "biomass": f"The dynamic fit's stock at the start of each year, in {detail.series.unit}.",
        "recruitment": "Recruits on biomass X: Beverton-Holt is a X / (1 + b X), and Ricker "
        "a X exp(−b X). The smaller sigma fits better.",
    }
    return [
        Pivot(name.capitalize(), caption, frame.set_index(frame.columns[0]), Format())
        for name, caption in captions.items()
        if name in tables
        for frame in [tables[name].dropna(axis=1, how="all").rename(columns=_heading)]
    ]


def _heading(column: str) -> str:
    name = re.sub(r"_(low|high)$", r": \1", column).replace("b_over_bmsy", "B/BMSY")
    return name.capitalize() if name.isalpha() and len(name) > 1 else name


def _assumptions(detail: Detail) -> dict[str, str]:
    s = detail.settings
    rows = {
        "Stock": "One closed stock, with constant r, K and catchability. Catches are exact.",
        "Dynamic fit": f"Biomass starts at {s.initial_depletion:g} × K, and has no process error. "
        f"Indices are of the start of the year, with log-normal error ({s.index_error} variance). "
        f"r is sought from {s.bounds.r[0]:g} to {s.bounds.r[1]:g}, and K from "
        f"{s.bounds.k_over_catch[0]:g} to {s.bounds.k_over_catch[1]:g} times the largest catch.",
        "Intervals": "By profile likelihood, given each fit's own assumptions and independent "
        "errors. They do not cover the choice of method. 0 or inf marks an open end.",
    }
    if s.price is not None:
        rows["Money"] = (
            f"{amount(s.price)} {detail.currency} a unit of catch, and "
            f"{amount(s.effort_cost or 0)} a unit of effort. There is no fixed cost and no "
            "discounting."
        )
    if detail.recruit_pairs is not None:
        rows["Recruitment"] = f"Recruits follow their biomass by {counted(s.recruit_lag, 'year')}."
    return rows
