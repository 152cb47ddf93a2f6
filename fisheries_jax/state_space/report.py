"""Result in, the contents of the report out."""

from collections.abc import Iterator

import numpy as np

from fisheries_jax.numerics.production import ICES_LIMIT, ICES_PERCENTILE, ICES_TRIGGER
from fisheries_jax.state_space import figures, summary
from fisheries_jax.state_space.summary import Detail
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.risk_policy import policy_in_words
from fisheries_jax.toolkit.text import LIMIT, ROUGH, SHARE, capitalised, percent

_CHANCES = {
    "p_green": ("Chance of green", "B is at least BMSY at the year's end, and F at most FMSY"),
    "p_above_bmsy": ("Chance above BMSY", "B is at least BMSY at the year's end"),
    "p_below_fmsy": ("Chance below FMSY", "F is at most FMSY"),
    "p_below_limit": (
        "Chance below the limit",
        f"B is below {ICES_LIMIT:g} BMSY at the year's end",
    ),
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables, headings = result.tables, _headings(detail)
    checklist = _checklist(detail, tables, headings)
    pivots = [] if detail.answer is None else list(_pivots(detail, tables, headings))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0] if pivots else None,
        explanation=[
            summary.leverage(tables) if pivots else "",
            "MSY is the largest catch that the stock can sustain. BMSY is the biomass that gives "
            "it, and FMSY the rate of fishing that does. A stock with B/BMSY above 1 and F/FMSY "
            "below 1 is in the green quadrant of the Kobe plot.",
        ],
        pivots=[*pivots[:2], checklist, *pivots[2:]],
        figures=list(figures.charts(detail, tables)),
        assumptions=_assumptions(detail),
    )


def _headings(detail: Detail) -> Headings:
    unit = detail.inputs.unit
    return Headings(
        catch=(f"Catch ({unit})", LIMIT),
        median=(f"Median catch at that F ({unit})", LIMIT),
        percentile=("Quantile advised", SHARE),
        estimate=ROUGH,
        interval="95% interval",
        biomass=(f"Biomass ({unit})", ROUGH),
        f=("F (a year)", ROUGH),
        b_over_bmsy=("B/BMSY", SHARE),
        f_over_fmsy=("F/FMSY", SHARE),
        remedy="What to try",
    )


def _checklist(detail: Detail, tables: Tables, headings: Headings) -> Pivot:
    rows = tables["diagnostics"].iloc[:-1]
    failed = np.where(rows.required, "FAILED", "caution")
    result = np.where(
        rows.passed.isna(), "not made", np.where(rows.passed.eq(True), "passed", failed)
    )
    rows = rows.assign(item=np.arange(len(rows)) + 1, result=result, remedy=rows.remedy.fillna(""))
    shown = ["result", "finding", *["remedy"] * rows.remedy.ne("").any().item()]
    caption = "The acceptance checklist. A caution does not stop a fit from being accepted."
    return headings.listing("Checklist", caption, rows, ["item"], *shown)


def _pivots(detail: Detail, tables: Tables, headings: Headings) -> Iterator[Pivot]:
    inputs, rules = detail.inputs, tables["advice"]
    caption = f"The catch in {inputs.advice_year} by each rule."
    caption += "" if detail.accepted else " The fit is not accepted."
    rows = rules.assign(rule=rules.rule.map(summary.RULES))
    shown = "catch", "f_over_fmsy", "median", "percentile"
    yield headings.listing("Advice", caption, rows, ["rule"], *shown)

    found = tables["estimates"]
    rows = found.assign(
        parameter=[
            summary.named(row.parameter, row.series) + summary.unit_of(row.parameter, inputs)
            for row in found.itertuples()
        ],
        interval=[ROUGH.span(row.low, row.high) for row in found.itertuples()],
    )
    caption = (
        f"Biomass, F and their ratios are {summary.when(detail, tables)}. Errors are standard "
        "deviations of logarithms."
    )
    yield headings.listing("Estimates", caption, rows, ["parameter"], "estimate", "interval")

    ahead = tables["projections"]
    ahead = ahead[ahead.year.isin(spaced(ahead.year.unique(), 10))]
    for column, (name, event) in _CHANCES.items():
        caption = f"With the same catch every year, the chance that {event}."
        yield headings.crossed(name, caption, ahead, "catch", "year", column, SHARE)

    caption = (
        "Biomass as each year opens, and its F."
        if detail.settings.fit == "bayes"
        else "The stock and F at the end of each year, or where the data end."
    )
    shown_years = [
        name + end for name in ("b_over_bmsy", "f_over_fmsy") for end in ("", "_low", "_high")
    ]
    yield headings.listing(
        "Status by year", caption, summary.yearly(tables), ["year"], "biomass", "f", *shown_years
    )


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs = detail.settings, detail.inputs
    if s.fit == "bayes":
        model = (
            "Pella-Tomlinson production in yearly steps, with process error (Winker et al. 2018). "
            "F is the catch over the biomass at the start of the year. Estimates are posterior "
            f"medians. The catch's error is {s.bayes.catch_sd:g}, and each index's at least "
            f"{s.bayes.index_sd:g}. Where it has no other prior, catchability is "
            f"{s.bayes.q_prior.replace('_', '-')}."
        )
    else:
        model = (
            "Pella-Tomlinson production in continuous time, with process error and F as a random "
            "walk (Pedersen & Berg 2017). Intervals are log-normal, by Laplace's approximation."
        )
    timing = zip(inputs.names, inputs.observations.timing, strict=False)
    priors = [
        f"{summary.NAMES[name]}: {ROUGH.text(median)} (sd {sd:.2g})"
        for name, prior in inputs.priors._asdict().items()
        for median, sd in dict.fromkeys(zip(*np.atleast_1d(*prior), strict=True))
        if np.isfinite(sd) and not (name == "n" and s.shape)
    ]
    return {
        "Stock": "One closed stock, whose productivity and catchabilities do not change.",
        "Model": model + (f" The shape is fixed at {s.shape:g}." if s.shape else ""),
        "Indices": "; ".join(
            f"{name}: {f'{percent(share)} through' if share else 'the start of'} the year"
            for name, share in timing
        )
        + ".",
        "Priors": f"Log-normal, with these medians. {capitalised('; '.join(priors))}.",
        "ICES rule": f"F is FMSY, less in proportion below {ICES_TRIGGER:g} BMSY, and 0 below "
        f"{ICES_LIMIT:g} BMSY. The advice is the {100 * ICES_PERCENTILE:.0f}th percentile of the "
        "catch at that F.",
        "P* rule": f"{policy_in_words(s.risk_policy)} The overfishing limit is log-normal, with "
        + (f"a CV of {s.ofl_cv:g}." if s.ofl_cv else "the fit's own CV, which is a least value."),
        "Projections": f"From the data's end to {inputs.advice_year}, F stays as it was. They "
        "carry the uncertainty of the fit and further process error, and each catch is exact.",
    }
