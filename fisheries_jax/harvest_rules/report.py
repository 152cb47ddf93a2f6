"""Result in, the contents of the report out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules import figures, summary
from fisheries_jax.harvest_rules.inputs import Inputs
from fisheries_jax.harvest_rules.rules import TRIALS, about
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.risk_policy import policy_in_words
from fisheries_jax.toolkit.text import ROUGH, Format, amount, capitalised, counted

_PERCENT = Format(1)
_METRICS = {
    "p_recovered": "Chance of recovery",
    "p_maintained": "Chance of staying above MNPL",
    "status_q05": "Last abundance over K: 5th percentile",
    "status_median": "Last abundance over K: median",
    "recovery_years_q95": "Years to recover if endangered: 95th percentile",
    "p10": "Share of years above a tenth of BMSY",
    "p50": "Share of years above half of BMSY",
    "p100": "Share of years above BMSY",
    "pnof": "Share of years without overfishing",
    "sty": "Share of the first ten years with over half of MSY",
    "lty": "Share of the last ten years with over half of MSY",
    "aavy": "Chance that catch changes by under 20% a year",
    "risk1": "Chance of being below the limit: mean year",
    "risk2": "Chance of being below the limit: at least once",
    "risk3": "Chance of being below the limit: worst year",
    "escapement_risk": "Share of years with too little escapement",
    "mean_escapement": "Mean escapement",
    "final_spawners": "Mean spawners in the last year",
    "final_status": "Mean last stock over the unfished",
}


def document(result: Result) -> Document:
    tables, detail = result.tables, result._detail
    inputs = detail.inputs
    pivots = [_tuned(inputs, tables["tuning"]), *_details(inputs, tables)]
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            f"Risk is {summary.risk_in_words(inputs)}. Each rule's parameter was chosen on one set "
            "of replicates and checked on another. Borderline means over the limit by less than "
            "two standard errors, which is also what follows ±. A rule that cannot meet the limit "
            "is shown at its least risk.",
            *summary.mammal_findings(detail, tables),
        ],
        pivots=pivots,
        figures=list(figures.charts(inputs, tables)),
        assumptions=_assumptions(inputs),
    )


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(rule=[about(rule).label for rule in rows.rule])


def _tuned(inputs: Inputs, tuned: pd.DataFrame) -> Pivot:
    headings = Headings(
        parameter="Parameter",
        status="Meets the limit",
        risk=("Risk (%)", _PERCENT),
        risk_error=("±", _PERCENT),
        mean_catch=(summary.catch_heading(inputs), ROUGH),
        catch_forgone=("Below the best rule (%)", _PERCENT),
        catch_at_any_risk=("Its most at any risk", ROUGH),
    )
    rows = tuned.assign(
        rule=[f"{about(rule).label} ({about(rule).parameter})" for rule in tuned.rule],
        status=tuned.status.map(summary.VERDICTS),
        risk=100 * tuned.risk,
        risk_error=200 * tuned.risk_error,
        catch_forgone=100 * tuned.catch_forgone,
    )
    caption = (
        f"Each rule at the value that gives most {summary.catch_word(inputs)} within the limit."
    )
    return headings.listing("Tuned rules", caption, rows, ["rule"], *headings)


def _details(inputs: Inputs, tables: Tables) -> Iterator[Pivot]:
    tuned = tables["tuning"][["rule", "parameter"]]
    rows = _labelled(tuned.merge(tables["performance"]))
    names = _METRICS | {"mean_catch": summary.catch_heading(inputs)}
    order = [names[metric] for metric in names if metric in set(rows.metric)]
    rows = rows.assign(measure=rows.metric.map(names), value=rows.value.replace(np.inf, np.nan))
    is_small = rows.value.abs() < 1
    rows["value"] = rows.value.where(~is_small | (rows.metric == "mean_catch"), rows.value.round(3))
    for name, caption, column, shown in (
        (
            "Performance",
            "The tuned rules, on the draws used for tuning. performance.csv has every parameter.",
            "value",
            Format(digits=3, missing="not reached"),
        ),
        (
            "Monte Carlo errors",
            "The standard errors of those figures.",
            "mc_error",
            Format(digits=2),
        ),
    ):
        pivot = Headings().crossed(name, caption, rows, "measure", "rule", column, shown)
        pivot.frame = pivot.frame.loc[order, rows.rule.unique()].rename_axis(columns="Rule")
        yield pivot
    if "trials" in tables:
        rows = _labelled(tables["trial_risks"])
        rows = rows.assign(
            risk=100 * rows.risk, trial=[f"Trial {n}. {TRIALS[n]}" for n in rows.trial]
        )
        headings = Headings(r_max="Greatest growth", reported_cv="Survey CV")
        for number, (rule, own) in enumerate(rows.groupby("rule", sort=False), start=1):
            caption = f"{rule}: risk (%) in each case and trial, by the rule's parameter."
            down = ["r_max", "reported_cv", "trial"]
            pivot = headings.crossed(
                f"Trials {number}", caption, own, down, "parameter", "risk", _PERCENT
            )
            pivot.frame = pivot.frame.rename_axis(columns="Parameter")
            yield pivot


def _typical(name: str, values: np.ndarray) -> str:
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
    span = ROUGH.span(low, high)
    return f"{name} {amount(median, digits=3 if span else 6)}" + f" ({span})" * bool(span)


def _assumptions(inputs: Inputs) -> dict[str, str]:
    s, known, truth, first = inputs.settings, inputs.known, inputs.truths, inputs.cases.iloc[0]
    if inputs.stock == "annual":
        return {
            "Stock": f"Mean recruitment is {amount(truth.recruitment[0])} with no fishing, "
            f"steepness {known.steepness:g}, the SD of its logarithm {known.recruitment_sd:g} and "
            f"its autocorrelation {known.autocorrelation:g}. It starts unfished.",
            "Season": f"{known.weeks:g} weeks, with natural mortality of "
            f"{known.natural_mortality:g} a week. A quota is taken exactly, up to a season's F of "
            f"{known.most_f:g}.",
            "Errors": f"The survey of spawners, and the season's F as it is judged for a closure, "
            f"have a CV of {known.survey_cv:g} and no bias. A rule of fixed effort has no error.",
        }
    growth = _typical("growth at low numbers", truth[0])
    parts = [growth, _typical("K", truth.k), _typical("first stock over K", truth.initial_status)]
    texts = {"Stock": f"{capitalised('; '.join(parts))}."}
    if inputs.fit:
        texts["The fit"] = (
            f"Each replicate is one of its {counted(len(truth.k), 'draw')}; the figures above are "
            "medians and 95% intervals. Rules know only the fit's central values."
        )
    if inputs.stock == "bycatch":
        return texts | {
            "Errors": f"Surveys come every {counted(s.survey_interval, 'year')} with a CV of "
            f"{first.survey_cv:g}. Deaths vary about the limit with a CV of {first.catch_cv:g}.",
            "The rule": f"It takes growth to be {amount(first.assumed_r_max, digits=3)} a year.",
            "Population": f"One, with no ages or chance in births, and a shape θ of {s.theta:g}.",
        }
    process = _typical("log biomass has a yearly SD of", truth.process_sd.round(3))
    texts |= {
        "Errors": f"The index has a CV of {known.survey_cv:g} and catch {known.catch_cv:g}; "
        f"{process}. They are independent from year to year.",
        "Advice": f"It uses data that are {counted(s.lag, 'year')} old, and takes MSY to be "
        f"{amount(known.msy)} and BMSY {amount(known.b_msy)}. No assessment is refitted.",
    }
    rules = set(inputs.cases.rule)
    if "p_star" in rules:
        texts["P*"] = policy_in_words(s.risk_policy)
    if rules & {"two_over_three", "rfb", "chr"}:
        texts["ICES rules"] = (
            "They start from a catch equal to the stock's growth. The target rate of chr is that "
            "of MSY, and rfb's mean length follows the harvest rate without error: both are "
            "stand-ins."
        )
    return texts
