"""Result in, the contents of the report out."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from fisheries_jax.escapement import figures, year_figures
from fisheries_jax.escapement.inputs import REPORTED_QUANTILES
from fisheries_jax.escapement.study import Detail
from fisheries_jax.escapement.summary import (
    BASIS_MEANINGS,
    BASIS_NAMES,
    PARAMETERS,
    VARIABLES,
    describe_limit,
    leading_advice,
    most_catch,
    observed_rows,
    openness,
    scope,
    with_unit,
)
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Curve, Document, Explorer, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.risk_policy import policy_in_words
from fisheries_jax.toolkit.text import LIMIT, ROUGH, Format

_MEASURES = {"escapement": "Escapement", "f_over_m": "F over M", "joint": "Joint"}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables, inputs = result.tables, detail.inputs
    explanation = [BASIS_MEANINGS[basis] for basis in inputs.bases]
    if len(inputs.bases) > 1:
        explanation[:0] = [
            "The two bases agree at the observed catch and give different advice elsewhere. They "
            "answer different questions, and the data cannot choose between them."
        ]
    return Document(
        title=result.headline[0],
        answer_table=_in_words(_main_advice(detail, tables)),
        explanation=[
            "Escapement is the share of the spawners left after a season, against what would be "
            "left with no fishing. A risk is the share of parameter sets in which a threshold is "
            f"crossed, and P* the most that is accepted. This run covers {scope(inputs)}.",
            " ".join(explanation),
            openness(detail.settings, inputs),
        ],
        pivots=[_in_words(pivot) for pivot in _pivots(detail, tables)],
        figures=[*figures.charts(detail, tables), *year_figures.charts(detail)],
        assumptions=_assumptions(detail),
        explorer=_explorer(detail, tables),
    )


def _in_words(pivot: Pivot) -> Pivot:
    return pivot.headed(lambda label: BASIS_NAMES.get(label, label))


def _main_advice(detail: Detail, tables: Tables) -> Pivot:
    rows, threshold = leading_advice(detail.inputs, tables), detail.inputs.main_threshold()
    return _advice(rows, detail, [], f"escapement below {threshold:g}")


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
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
    yield from _what_if(detail, tables)
    yield from _risks(detail, tables, partial(headings.crossed, values="probability"))
    yield from _percentiles(detail, tables, partial(headings.crossed, values="value"))


def _what_if(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    headings = Headings(
        max_quota=LIMIT,
        stock_status="B/BMSY",
        value="Known to be",
        growth="Growth (a week)",
    )
    lead = (
        f"Largest quota ({detail.settings.unit}, rounded down) for escapement below "
        f"{detail.inputs.main_threshold():g}"
    )
    across = ["basis", "stock_status"]

    def crossed(name: str, caption: str, rows: pd.DataFrame, down: list[str]) -> Pivot:
        rows = rows.assign(**{down[-1]: rows[down[-1]].map(_rounded)})
        rows = rows.drop_duplicates([*down, *across])
        rows = rows.assign(stock_status=rows.stock_status.map("B/BMSY {:g}".format))
        return headings.crossed(name, caption, rows, down, across, "max_quota")

    if len(rows := tables["research"]):
        caption = (
            f"{lead}, if one parameter were known to be its lowest, middle or highest point. Rates "
            "are weekly. The survey's error is a quantile, the same in every year."
        )
        rows = rows.assign(parameter=rows.parameter.map(PARAMETERS))
        yield crossed("If a parameter were known", caption, rows, ["parameter", "value"])
    if "open_stock" in tables:
        caption = (
            f"{lead}, at other fixed values of growth and of the share that arrives in season."
        )
        rows = tables["open_stock"]
        rows = rows.assign(growth=rows.growth.map(_rounded))
        yield crossed("Immigration and growth", caption, rows, ["growth", "immigration"])


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _advice(rows: pd.DataFrame, detail: Detail, lead: list[str], event: str) -> Pivot:
    index = [*lead, "stock_status", "p_star"]
    frame = rows.pivot_table("max_quota", index, "basis", "first", sort=False)
    beyond = rows[rows.beyond_quotas].groupby(index).basis.agg(list)
    if len(beyond):
        words = beyond.map(
            lambda bases: "both" if len(bases) > 1 else BASIS_NAMES[bases[0]].lower()
        )
        frame["Beyond the quotas evaluated"] = words.reindex(frame.index).fillna("")
    return Pivot(
        "Advice",
        f"Largest quota ({detail.settings.unit}, rounded down) on each basis at which the risk of "
        f"{event}, averaged over years, is at most P*.",
        frame.rename_axis(["Threshold"] * len(lead) + ["B/BMSY", "P*"]),
        LIMIT,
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
            f"Share of cells in which the quota is at least {most_catch(detail.inputs)}, averaged "
            "over years."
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
        shown = ROUGH if variable == "initial_biomass" else None
        yield crossed(name, caption, rows, "year", "quantile", shown=shown).headed("{:.0%}".format)
    medians = every[(every["quantile"] == 0.5) & (every.catch_type == "quota")]
    for variable, label in (("escapement", "escapement"), ("f_over_m", "F/M")):
        for basis, rows in medians[medians.variable == variable].groupby("basis"):
            name = f"Median {label.replace('/', ' over ')}, {basis.removesuffix('_biomass')}"
            caption = f"Median {label} by quota and year, with the {BASIS_NAMES[basis].lower()}."
            if np.isposinf(rows.value).any():
                caption += " inf: the quota cannot be taken in half the cells or more."
            yield crossed(name, caption, rows, "catch", "year")


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs = detail
    error = s.survey_error
    opening = {
        name: "none" if parameter.is_blank() else parameter.describe()
        for name, parameter in (
            ("Share arriving in season", s.immigration),
            ("Growth a week", s.growth),
        )
    }
    change = (
        "in which animals arrive evenly and none leaves"
        if inputs.is_open
        else "in which no animal arrives, leaves or grows"
    )
    years = "So does every year."
    if inputs.is_weighted:
        shares = inputs.survey.weight / inputs.survey.weight.sum()
        listed = ", ".join(f"{y} {w:.1%}" for y, w in zip(inputs.survey.year, shares, strict=True))
        years = f"Means over years are weighted: {listed}."
    return {
        "Season": f"{s.weeks:g} weeks of constant F and M, {change}. The survey follows it. F and "
        "M in the results are for the whole season.",
        "Catchability, q": s.catchability.describe(),
        "Availability, v": s.availability.describe(),
        "Natural mortality a week": s.natural_mortality.describe(),
        **opening,
        "Survey error": f"{error.distribution}, at {error.points} quantiles from {error.min:g} to "
        f"{error.max:g}"
        if inputs.survey.cv.any()
        else "none",
        "Weights": "The parameters are independent. Every combination counts equally. "
        f"{years} Years are independent: a quota does not affect the next year's stock.",
        "Joint risk": f"Escapement below its threshold and F/M above {s.joint_f_over_m:g}.",
        "Risk policy": policy_in_words(s.risk_policy),
    }


def _explorer(detail: Detail, tables: Tables) -> Explorer:
    s, inputs = detail
    risks = tables["mean_risk"].groupby(["measure", "threshold", "basis"]).probability
    levels = {
        f"B/BMSY {status:g}, P* {p_star:.3g}": p_star
        for status, p_star in zip(inputs.stock_status, inputs.p_star, strict=True)
    }
    curves, crossings = {}, {}
    for limit, advice in tables["advice"].groupby(["measure", "threshold"], sort=False):
        name = describe_limit(s, *limit)
        curves[name] = [
            Curve(
                BASIS_NAMES[basis],
                inputs.quotas.tolist(),
                risks.get_group((*limit, basis)).round(6).tolist(),
            )
            for basis in inputs.bases
        ]
        crossings[name] = {
            level: [
                (
                    row.max_quota,
                    f"the largest quota is {LIMIT.text(row.max_quota)} {s.unit}"
                    + (", which is beyond the quotas evaluated" if row.beyond_quotas else ""),
                )
                for row in rows.itertuples()
            ]
            for level, (_, rows) in zip(levels, advice.groupby("stock_status"), strict=True)
        }
    return Explorer(
        title="Try another threshold or stock status",
        x_label=f"Quota ({s.unit})",
        y_label="Risk, mean over years",
        curve_label="Threshold",
        level_label="Stock status",
        series_label="Basis",
        curves=curves,
        levels=levels,
        crossings=crossings,
        first_curve=describe_limit(s, "escapement", inputs.main_threshold()),
    )
