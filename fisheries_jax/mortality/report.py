"""Result in, the contents of the report out."""

from collections.abc import Iterator

import pandas as pd

from fisheries_jax.mortality import figures, summary
from fisheries_jax.mortality.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import RATE, Format

_NUMBERS = Headings(
    dict.fromkeys(["z", "m", "f", "low", "high", "survival"], RATE),
    se=("Standard error", RATE),
    k="K",
    n="Fish used",
    cutoff="Cut-off",
)
_METHODS = {
    "beverton_holt": "Z from the mean length of the fish at or above the cut-off.",
    "ssentongo_larkin": "Z from the mean age that the growth curve gives those fish.",
    "chapman_robson": "Survival from the mean age past the cut-off.",
    "chapman_robson_corrected": "The same less its bias, with an error that allows for scatter.",
    "length_catch_curve": "Z as the slope of log numbers on the age that growth gives each length.",
    "gedamke_hoenig": "Z in spells, fitted to how mean length follows each change.",
    "catch_curve": "Z as the slope of log numbers on age. Its standard error is the regression's.",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables, total = result.tables, result.tables["total_mortality"]
    pivots = list(_pivots(detail, tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            summary.basis(detail.sample),
            *(f"{summary.NAMES[method]}: {_METHODS[method]}" for method in total.method.unique()),
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, tables)),
        assumptions=_assumptions(detail),
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    tables = {name: summary.in_words(rows) for name, rows in tables.items()}
    total = tables["total_mortality"]
    # The user's own columns keep their spelling.
    headings = Headings({key: key for key in summary.groups(total)}, m_method="M from", **_NUMBERS)

    def listing(name: str, caption: str, rows: pd.DataFrame) -> Pivot:
        return headings.listing(name, caption, rows, [key for key in rows if key not in _NUMBERS])

    interval = f" Low and High bound a {100 * detail.settings.confidence:g}% interval."
    interval = interval if total.low.notna().any() else ""
    shown = total.drop(columns="cutoff") if summary.labelled_by_cutoff(total) else total
    yield listing("Total mortality", f"Total mortality Z, a year.{interval}", shown)
    if "natural_mortality" in tables:
        caption = "Natural mortality M, a year."
        yield listing("Natural mortality", caption, tables["natural_mortality"])
        exact = interval and " M is taken as exact." * ("resamples" not in tables)
        caption = f"Fishing mortality F = Z - M, a year.{exact}"
        yield listing("Fishing mortality", caption, tables["fishing_mortality"])
    if "changes" in tables:
        caption = "The support for each number of changes in Z. A lower AIC is better."
        headings = Headings(k="K", aic=("AIC", Format(1)))
        yield headings.listing("Changes", caption, tables["changes"], ["k", "changes"])


def _assumptions(detail: Detail) -> dict[str, str]:
    s, biology, sample, saved = detail
    rows = {
        "Equilibrium": "Recruitment and Z have been constant for a lifetime, and every fish from "
        "the cut-off up is equally likely to be sampled. After a change in fishing, the estimates "
        "lag for years. Old fish that leave the area look like deaths."
    }
    if biology.l_inf is not None:
        k = ", ".join(f"{k:g}" for k in biology.k)
        rows["Growth"] = f"L∞ {biology.l_inf:g} {biology.length_unit or ''}".strip() + f"; K {k}"
    if sample and sample.measure == "weight":
        w = s.weight
        form = f"dressed, {w.dressed_share:g} of round" if w.dressed_share else "round"
        rows["Weights"] = f"They are {form}. Round weight in kg is {w.a:g} × length^{w.b:g}."
    if sample and saved:
        rows["Intervals"] = (
            f"They carry the sample's error and that of growth, from {saved.describe()}. Those of "
            f"F carry an error of {s.m_error:g} in ln M too."
        )
    elif sample and sample.whole_counts:
        rows["Intervals"] = (
            f"Percentiles of {s.resamples:,} resamples of single fish. They leave out error in "
            "growth and the cut-off, varying recruitment, and the likeness of fish caught together."
        )
    if biology.temperature is not None:
        rows["Pauly's M"] = f"At {biology.temperature:g} °C"
    if s.max_age is not None:
        rows["M from age"] = f"For a maximum age of {s.max_age:g} years"
    if s.length_range:
        rows["Catch curve"] = "Fitted to midpoints from {:g} to {:g}".format(*s.length_range)
    return rows
