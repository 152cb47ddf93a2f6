"""The report's tables, pivoted from the tidy ones."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from fisheries_jax.escapement.inputs import REPORTED_QUANTILES
from fisheries_jax.escapement.study import Detail
from fisheries_jax.escapement.summary import describe_limit, main_threshold
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.text import (
    AMOUNT,
    Format,
)

VARIABLES = {
    "initial_biomass": "Initial biomass",
    "f": "F",
    "f_over_m": "F/M",
    "escapement": "Escapement",
}
_MEASURES = {"escapement": "Escapement", "f_over_m": "F over M", "joint": "Joint"}


def with_unit(variable: str, detail: Detail) -> str:
    unit = {"initial_biomass": f" ({detail.settings.unit})", "f": " (a season)"}
    return VARIABLES[variable] + unit.get(variable, "")


def observed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """They are the same under each basis, so those of the first."""
    return table[(table.catch_type == "observed") & (table.basis == table.basis.iloc[0])]


def main_advice(detail: Detail, tables: Tables) -> Pivot:
    advice, threshold = tables["advice"], main_threshold(detail.inputs)
    rows = advice[(advice.measure == "escapement") & (advice.threshold == threshold)]
    return _advice(rows, detail, [], f"escapement below {threshold:g}")


def pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    s, advice = detail.settings, tables["advice"]
    limits = list(map(partial(describe_limit, s), advice.measure, advice.threshold))
    yield _advice(advice.assign(limit=limits), detail, ["limit"], "crossing the threshold")
    headings = Headings(
        dict.fromkeys(["abc_over_ofl", "probability", "value"], Format(3)),
        **dict.fromkeys(["quota", "catch"], f"Quota ({s.unit})"),
        stock_status="B/BMSY",
        p_star="P*",
    )
    caption = "Acceptable biological catch as a share of the overfishing limit, by that limit's CV."
    rows, by = tables["abc_ofl"], ["stock_status", "p_star"]
    pivot = headings.crossed("ABC over OFL", caption, rows, by, "ofl_cv", "abc_over_ofl")
    yield pivot.headed("CV {:g}".format)
    yield from _risks(detail, tables, partial(headings.crossed, values="probability"))
    yield from _percentiles(detail, tables, partial(headings.crossed, values="value"))


def _advice(rows: pd.DataFrame, detail: Detail, lead: list[str], event: str) -> Pivot:
    index = [*lead, "stock_status", "p_star"]
    frame = rows.pivot_table("max_quota", index, "basis", "first", sort=False)
    beyond = rows[rows.beyond_quotas].groupby(index).basis.agg(list)
    if len(beyond):
        words = beyond.map(lambda bases: "both" if len(bases) > 1 else bases[0])
        frame["Beyond the quotas evaluated"] = words.reindex(frame.index).fillna("")
    return Pivot(
        "Advice",
        f"Largest quota ({detail.settings.unit}, rounded down) on each basis at which the risk of "
        f"{event}, averaged over years, is at most P*.",
        frame.rename_axis(["Threshold"] * len(lead) + ["B/BMSY", "P*"]),
        Format(down=True),
    )


def _risks(detail: Detail, tables: Tables, crossed: Callable[..., Pivot]) -> Iterator[Pivot]:
    mean, observed = tables["mean_risk"], observed_rows(tables["risk"])
    events = {measure: describe_limit(detail.settings, measure) for measure in _MEASURES}
    for measure, name in _MEASURES.items():
        caption = f"Risk of {events[measure]}, by quota and basis, averaged over years."
        rows = mean[mean.measure == measure]
        yield crossed(f"{name} risk by quota", caption, rows, "quota", ["basis", "threshold"])
    rows = mean[(mean.measure == "infeasible") & (mean.basis == "initial_biomass")]
    if rows.probability.any():
        caption = (
            "Share of cells in which the quota is at least the whole starting stock, averaged over "
            "years."
        )
        yield crossed("Infeasible by quota", caption, rows, "quota", "basis")
    for measure, name in _MEASURES.items():
        caption = f"Risk of {events[measure]}, by year, at the observed catch."
        rows = observed[observed.measure == measure]
        yield crossed(f"{name} risk by year", caption, rows, "year", "threshold")


def _percentiles(detail: Detail, tables: Tables, crossed: Callable[..., Pivot]) -> Iterator[Pivot]:
    every = tables["percentiles"]
    observed = observed_rows(every[every["quantile"].isin(REPORTED_QUANTILES)])
    for variable, label in VARIABLES.items():
        name = f"{label.replace('/', ' over ')} by year"
        caption = f"{with_unit(variable, detail)} at the observed catch: percentiles by year."
        rows = observed[observed.variable == variable]
        shown = AMOUNT if variable == "initial_biomass" else None
        yield crossed(name, caption, rows, "year", "quantile", shown=shown).headed("{:.0%}".format)
    medians = every[(every["quantile"] == 0.5) & (every.catch_type == "quota")]
    for variable, label in (("escapement", "escapement"), ("f_over_m", "F/M")):
        for basis, rows in medians[medians.variable == variable].groupby("basis"):
            name = f"Median {label.replace('/', ' over ')}, {basis.removesuffix('_biomass')}"
            caption = f"Median {label} by quota and year, on the {basis} basis."
            if np.isposinf(rows.value).any():
                caption += " inf: the quota cannot be taken in half the cells or more."
            yield crossed(name, caption, rows, "catch", "year")
