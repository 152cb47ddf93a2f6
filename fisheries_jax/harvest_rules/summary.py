"""The answer and its caveats, in words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules.inputs import Inputs
from fisheries_jax.harvest_rules.rules import about
from fisheries_jax.harvest_rules.stocks.bycatch import MAINTAINED_YEARS
from fisheries_jax.harvest_rules.tuning import MEETS, is_within
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import (
    ROUGH,
    aligned,
    amount,
    capitalised,
    counted,
    shortened,
    titled,
)

VERDICTS = {
    "met": "Yes",
    "borderline": "Borderline",
    "failed_check": "Not on fresh draws",
    "not_met": "No",
}
_MOST_DELAY = 0.1
# Fewer failures than this leave a risk uncertain by over a fifth of itself.
_FEW_FAILURES = 25


class Detail(NamedTuple):
    inputs: Inputs
    unfished: dict[str, float]
    """The metrics and the risk with no catch at all."""


def in_percent(share: float) -> str:
    return "" if np.isnan(share) else f"{100 * share:z.1f}%"


def catch_word(inputs: Inputs) -> str:
    return "bycatch" if inputs.stock == "bycatch" else "catch"


def catch_heading(inputs: Inputs, mean: bool = True) -> str:
    is_scaled = inputs.stock == "bycatch" and not (inputs.fit or inputs.settings.k)
    unit = "animals a year, where K is 1,000" if is_scaled else f"{inputs.unit} a year".strip()
    return capitalised(f"{'mean ' * mean}{catch_word(inputs)} ({unit})")


def risk_in_words(inputs: Inputs) -> str:
    s, years = inputs.settings, inputs.form.years
    later = f", leaving out the first {counted(s.risk.from_year, 'year')}" * bool(s.risk.from_year)
    low = f"biomass is below {s.b_lim:g} K"
    recovers = f"to be above its most productive level (MNPL) after {counted(years, 'year')}"
    stays = f"to be above it {counted(min(years, MAINTAINED_YEARS), 'year')} after starting there"
    return {
        "goals": f"the chance that the population fails {recovers}, or fails {stays}, whichever "
        "is greater",
        "p_recovered": f"the chance that the population fails {recovers}",
        "p_maintained": f"the chance that a population at MNPL fails {stays}",
        "risk1": f"the mean yearly chance that {low}{later}",
        "risk2": f"the chance that {low} at least once{later}",
        "risk3": f"the chance that {low} in the worst year{later}",
        "p10": "the share of years in which biomass is not above a tenth of BMSY",
        "p50": "the share of years in which biomass is not above half of BMSY",
        "p100": "the share of years in which biomass is not above BMSY",
        "pnof": "the share of years with overfishing",
        "escapement_risk": "the share of years with escapement below "
        f"{s.least_escapement:g}{later}",
    }[inputs.risk_metric]


def _limit(inputs: Inputs) -> str:
    return f"{amount(100 * inputs.settings.risk.limit)}%"


def _named(row: Any) -> str:
    return f"{about(row.rule).label} ({about(row.rule).parameter}: {amount(row.parameter)})"


def _labels(rows: pd.DataFrame) -> str:
    return ", ".join(about(rule).label for rule in rows.rule)


def answer(detail: Detail, tables: Tables) -> list[str]:
    """What we conclude, and how sure it is."""
    inputs, tuned = detail.inputs, tables["tuning"]
    meeting, top = tuned[tuned.status.isin(MEETS)], next(tuned.itertuples())
    limit = f"the {_limit(inputs)} limit of risk"
    risk = in_percent(top.risk) + (f" ± {200 * top.risk_error:.1f}" if top.risk_error > 0 else "")
    if meeting.empty:
        return [
            f"No rule meets {limit} at the values tried. The nearest is {_named(top)}, at {risk}; "
            f"with no {catch_word(inputs)} at all the risk is "
            f"{in_percent(detail.unfished['risk'])}."
        ]
    catch = f"{ROUGH.text(top.mean_catch)} {inputs.unit}".strip() + " a year"
    if inputs.stock == "bycatch" and not (inputs.fit or inputs.settings.k):
        catch += " where K is 1,000"
    text = f"{_named(top)} meets {limit}, with a mean {catch_word(inputs)} of {catch}."
    if len(tuned) > 1:
        count = "All" if len(meeting) == len(tuned) else f"{len(meeting)} of the"
        text = (
            f"{count} {len(tuned)} rules can meet {limit}, and {_named(top)} gives most "
            f"{catch_word(inputs)} within it: {catch} on average."
        )
    replicates = counted(inputs.settings.replicates, "fresh replicate")
    near = ", which is over the limit by less than its Monte Carlo error" * (top.status != "met")
    return [text, f"On {replicates} its risk is {risk}{near}."]


def main_doubt(inputs: Inputs) -> str:
    """What could most change the answer."""
    if inputs.fit and not inputs.fit.is_accepted:
        return "The fit that it starts from was not accepted, so base no advice on it."
    if inputs.fit:
        return (
            "That allows for the fit's uncertainty, but not for a biased survey or a change in "
            "productivity."
        )
    return {
        "bycatch": "Deaths that go unreported, or slower growth than assumed, would raise it most.",
        "surplus": "That takes r and K as known, so a real stock's risk is likely to be higher.",
        "annual": "That takes mean recruitment as known and steady; a lasting fall would change "
        "it.",
    }[inputs.stock]


def robust_values(inputs: Inputs, tables: Tables) -> dict[str, float]:
    """By rule, the parameter of most bycatch that is within the limit in every case and trial."""
    worst = tables["trial_risks"].groupby(["rule", "parameter"]).risk.max()
    rows = tables["trade_offs"].join(worst.rename("worst"), on=["rule", "parameter"])
    rows = rows[is_within(rows.worst, inputs.settings.risk.limit)].sort_values("mean_catch")
    best = dict(zip(rows.rule, rows.parameter, strict=True))
    return {rule: best.get(rule, np.nan) for rule in tables["tuning"].rule}


def mammal_findings(detail: Detail, tables: Tables) -> Iterator[str]:
    inputs, rows = detail.inputs, tables["performance"]
    if inputs.stock != "bycatch":
        return
    for rule, value in robust_values(inputs, tables).items() if "trials" in tables else ():
        label, name = about(rule)[:2]
        if np.isnan(value):
            yield f"{label} does not meet the limit in every case and trial at any {name} tried."
        else:
            yield f"{label} meets the limit in every case and trial at a {name} of {amount(value)}."
    years = detail.unfished["recovery_years_q95"]
    slow = rows[(rows.metric == "recovery_years_q95") & (rows.rule == "pbr")]
    if np.isfinite(years) and len(slow):
        quick = slow.parameter[slow.value <= (1 + _MOST_DELAY) * years + 1e-9]
        which = (
            f"Recovery factors up to {amount(quick.max())}" if len(quick) else "No factors tried"
        )
        yield (
            f"From {inputs.settings.endangered_status:g} K, recovery takes {years:.0f} years with "
            f"no deaths. {which} delay it by at most a tenth, in 95% of replicates."
        )
    if inputs.fit and inputs.fit.draws.deaths.notna().all():
        paths = tables["trajectories"].query("variable == 'catch' and statistic == 'mean'")
        top = tables["tuning"].rule[0]
        yield (
            f"By the fit, last year's nets kill {amount(inputs.fit.draws.deaths.mean(), digits=2)} "
            f"animals a year. {about(top).label} at the value shown would allow about "
            f"{amount(paths.value[paths.rule == top].iloc[0], digits=2)} at first."
        )


def headline(detail: Detail, tables: Tables) -> list[str]:
    inputs, tuned = detail.inputs, tables["tuning"]
    cells = {
        "Rule": [shortened(about(rule).label) for rule in tuned.rule],
        "Parameter": map(amount, tuned.parameter),
        "Meets the limit": tuned.status.map(VERDICTS),
        "Risk": map(in_percent, tuned.risk),
        f"Mean {catch_word(inputs)}": ROUGH.texts(tuned.mean_catch),
        "Below the best": map(in_percent, tuned.catch_forgone),
    }
    return [
        titled(inputs.settings.title, f"harvest rules over {counted(inputs.form.years, 'year')}"),
        *aligned(cells),
        f"Risk is {risk_in_words(inputs)}.",
        *mammal_findings(detail, tables),
    ]


def key_numbers(detail: Detail, tables: Tables) -> dict[str, float]:
    meeting = tables["tuning"][tables["tuning"].status.isin(MEETS)]
    best = meeting.reindex([0]).iloc[0]
    return {
        "rules_meeting_limit": float(len(meeting)),
        **{f"best_{name}": float(best[name]) for name in ("parameter", "mean_catch", "risk")},
        "unfished_risk": float(detail.unfished["risk"]),
    }


def warnings(detail: Detail, tables: Tables) -> list[str]:
    inputs = detail.inputs
    texts = [*_of_the_stock(inputs), *_of_tuning(detail, tables["tuning"])]
    if inputs.assumed:
        values = ", ".join(f"model.{key}={value:g}" for key, value in inputs.assumed.items())
        texts.append(
            f"These were not given, and are stand-ins on which the risks depend: {values}."
        )
    return [*(inputs.fit.warnings if inputs.fit else []), *texts]


def _of_the_stock(inputs: Inputs) -> Iterator[str]:
    s, truth, form = inputs.settings, inputs.truths, inputs.form
    if inputs.stock == "annual" and s.steepness is None:
        yield (
            "With no model.steepness, recruitment does not depend on spawners, so hard fishing "
            "costs no later catch."
        )
    if inputs.stock != "surplus":
        return
    most = form.steps * (1 - (1 - s.most_taken) ** (1 / form.steps))
    is_fast = (truth.r / form.steps > 2) | (truth.r / truth.shape > most)
    if is_fast.mean() > 0.05:
        yield (
            "The stock grows too fast for this step: it swings even without fishing, or cannot "
            "yield its MSY. Raise model.steps_a_year, or else model.most_taken."
        )
    relative = inputs.cases[inputs.cases.rule.isin(["two_over_three", "rfb", "chr"])]
    if len(relative) and (share := (truth.initial_status >= 0.95).mean()) > 0.05:
        yield (
            f"{_labels(relative.drop_duplicates('rule'))}: advice starts from the stock's growth, "
            f"which is next to nothing near K{f' ({share:.0%} of the draws)' * bool(inputs.fit)}, "
            "so this understates the catch. Try a lower model.initial_status."
        )


def _of_tuning(detail: Detail, tuned: pd.DataFrame) -> Iterator[str]:
    inputs, s = detail.inputs, detail.inputs.settings
    is_hopeless = not is_within(detail.unfished["risk"], s.risk.limit)
    if is_hopeless:
        advice = (
            "Try more model.years."
            if inputs.stock == "bycatch"
            else (
                "To let the stock rebuild first, set model.risk.from_year."
                * ("risk" in inputs.risk_metric)
            )
        )
        yield (
            f"Even with no {catch_word(inputs)} the risk is {in_percent(detail.unfished['risk'])}, "
            f"above the limit. {advice}"
        ).strip()
    if len(failed := tuned[tuned.status == "failed_check"]):
        yield (
            f"{_labels(failed)}: within the limit on the draws used for tuning, but not on fresh "
            "ones. Raise model.replicates, or take a more cautious value from trade_offs.csv."
        )
    if 0 < s.risk.limit * s.replicates < _FEW_FAILURES and tuned.mean_catch_error.ne(0).any():
        yield (
            f"With {counted(s.replicates, 'replicate')}, a risk of {_limit(inputs)} is poorly "
            f"measured. Raise model.replicates to {_FEW_FAILURES / s.risk.limit:,.0f} or more."
        )
    if len(ends := tuned[tuned.at_end_of_list]) and not is_hopeless:
        yield (
            f"{_labels(ends)}: the best value is at an end of those tried. One beyond may do "
            "better."
        )
