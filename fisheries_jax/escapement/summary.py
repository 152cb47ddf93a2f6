"""The answer and its caveats, in words."""

from typing import NamedTuple

import pandas as pd

from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.observed import Observed
from fisheries_jax.escapement.settings import Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import LIMIT, Format, amount, columns, counted, titled

VARIABLES = {
    "initial_biomass": "Initial biomass",
    "f": "F",
    "f_over_m": "F/M",
    "escapement": "Escapement",
}
PARAMETERS = {
    "natural_mortality": "natural mortality",
    "immigration": "immigration",
    "growth": "growth",
    "catchability": "catchability",
    "availability": "availability",
    "survey_error": "the survey's error",
}
BASIS_NAMES = {"final_biomass": "Final stock fixed", "initial_biomass": "Initial stock fixed"}
_ENDS = {"final_biomass": "end", "initial_biomass": "start"}
BASIS_MEANINGS = {
    "final_biomass": "With the final stock fixed, a larger quota implies a larger "
    "starting stock. That is what the program of Rago (2023) computes.",
    "initial_biomass": "With the initial stock fixed, a larger quota leaves fewer spawners. "
    "That is the stated intent of Rago (2023), and his equation 10.",
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs


def scope(inputs: Inputs) -> str:
    years = inputs.survey.year
    span = f"{years[0]}-{years[-1]}" if years.size > 1 else f"{years[0]}"
    return (
        f"{counted(years.size, 'year')} ({span}), {counted(inputs.cells_a_year, 'parameter set')}, "
        f"{counted(inputs.quotas.size, 'quota')}"
    )


def leading_advice(inputs: Inputs, tables: Tables) -> pd.DataFrame:
    advice = tables["advice"]
    return advice[(advice.measure == "escapement") & (advice.threshold == inputs.main_threshold())]


def answer(settings: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    rows = at_first_status(leading_advice(inputs, tables))
    quotas = ", or ".join(
        f"{LIMIT.text(row.max_quota)} {settings.unit} if the stock at the season's "
        f"{_ENDS[row.basis]} is held fixed"
        for row in rows.itertuples()
    )
    first = rows.iloc[0]
    return [
        f"For a stock at {first.stock_status:g} of BMSY, the largest quota is {quotas}.",
        f"That leaves a risk of at most {amount(100 * first.p_star, digits=3)}% that less than "
        f"{100 * first.threshold:g}% of the spawners escape, over "
        f"{counted(inputs.survey.year.size, 'past year')} and "
        f"{counted(inputs.cells_a_year, 'set')} of the parameters.",
        *research_worth(settings, tables["research"]),
    ]


def headline(settings: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    threshold, shown = inputs.main_threshold(), leading_advice(inputs, tables)
    rows = [["B/BMSY", "P*", *(f"{BASIS_NAMES[basis]}  " for basis in inputs.bases)]]
    for (status, p_star), group in shown.groupby(["stock_status", "p_star"]):
        quotas = [
            f"{LIMIT.text(row.max_quota)} {settings.unit} {'†' if row.beyond_quotas else ' '}"
            for row in group.itertuples()
        ]
        rows.append([f"{status:g}", f"{p_star:.3g}", *quotas])
    mean = "weighted mean" if inputs.is_weighted else "mean"
    lines = [
        titled(settings.title, "escapement risk"),
        scope(inputs),
        f"Largest quota with a {mean} risk of escapement below {threshold:g} of at most P*:",
        *columns(rows),
    ]
    if inputs.cells_a_year == 1:
        lines.append(
            "  One parameter set carries no uncertainty: a year's risk is 0 or 1, and its "
            "percentiles are all one value."
        )
    if shown.beyond_quotas.any():
        low, high = map(amount, inputs.quotas[[0, -1]])
        lines.append(f"  † beyond the quotas evaluated ({low} to {high} {settings.unit})")
    lines += ["", openness(settings, inputs), ""]
    if len(inputs.bases) > 1:
        lines.append("The two bases agree at the observed catch and give different advice:")
    return lines + [f"  {BASIS_MEANINGS[basis]}" for basis in inputs.bases]


def at_first_status(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the lowest stock status that allows some risk, or else the lowest."""
    allowing = table[table.p_star > 0] if (table.p_star > 0).any() else table
    return table[table.stock_status == allowing.stock_status.min()]


def research_worth(settings: Settings, research: pd.DataFrame) -> list[str]:
    if research.empty:
        return []
    rows = at_first_status(research)
    ends = rows.groupby(["parameter", "basis"], sort=False).max_quota.agg(["min", "max"])
    widest = (ends["max"] - ends["min"]).groupby("parameter").sum().idxmax()
    spans = [
        f"{LIMIT.extent(low, high)} {settings.unit}" for low, high in ends.loc[widest].to_numpy()
    ]
    return [
        f"Research on {PARAMETERS[widest]} could move the advice most: if it were known, the "
        f"quota could be {', or '.join(spans)}{' respectively' * (len(spans) > 1)}."
    ]


def openness(settings: Settings, inputs: Inputs) -> str:
    _, _, _, arriving, growing = inputs.parameters
    if arriving is None or growing is None:
        return (
            "The stock is taken to be closed: nothing arrives or grows during the season. If it "
            "does, these quotas may be too high: try model.immigration and model.growth."
        )
    shown = Format(digits=3)
    share = shown.extent(100 * arriving[0].item(), 100 * arriving[-1].item())
    rate = shown.extent(growing[0].item() / settings.weeks, growing[-1].item() / settings.weeks)
    text = f"The stock is open: {share}% of it arrives during the season"
    if not growing.any():
        return f"{text}."
    return f"{text}, and weight grows at {rate} a week. M must then be mortality in numbers alone."


def warnings(
    settings: Settings, inputs: Inputs, mean_risk: pd.DataFrame, observed: Observed
) -> list[str]:
    found = []
    if (count := int(observed.cells_at_f_limit.sum())) > 0:
        years = ", ".join(map(str, inputs.survey.year[observed.cells_at_f_limit > 0]))
        found.append(
            f"At the observed catch, F reaches {settings.f_warning:g} in {counted(count, 'cell')} "
            f"({years}). They are kept, since dropping them would hide risk. Check that the catch "
            "and the index share a unit."
        )
    worst = mean_risk[mean_risk.measure == "infeasible"].iloc[-1]
    if worst.probability > 0:
        found.append(
            f"With the initial stock fixed, {amount(worst.quota)} {settings.unit} exceeds "
            f"{most_catch(inputs)} in {amount(100 * worst.probability, digits=2)}% of cells. "
            "Such cells count against every threshold."
        )
    if (count := int(observed.cells_past_peak.sum())) > 0 and "initial_biomass" in inputs.bases:
        years = ", ".join(map(str, inputs.survey.year[observed.cells_past_peak > 0]))
        found.append(
            f"In {counted(count, 'cell')} ({years}), growth is so fast that less fishing would "
            "have taken the observed catch from the same stock. Fixing the initial stock gives a "
            "quota that lower F, so there the bases differ even at a quota equal to the catch."
        )
    if (inputs.p_star == 0).any():
        found.append(
            "Where P* is 0 the risk policy allows no risk. The quota shown there is the largest "
            "that no cell of this grid fails, which is not evidence of no risk."
        )
    return found


def most_catch(inputs: Inputs) -> str:
    return "all that the season's stock can yield" if inputs.is_open else "the whole starting stock"


def describe_limit(settings: Settings, measure: str, threshold: float | None = None) -> str:
    level = "each threshold" if threshold is None else f"{threshold:g}"
    if measure == "f_over_m":
        return f"F/M above {level}"
    joint = f" and F/M above {settings.joint_f_over_m:g}" if measure == "joint" else ""
    return f"escapement below {level}{joint}"


def with_unit(variable: str, detail: Detail) -> str:
    unit = {"initial_biomass": f" ({detail.settings.unit})", "f": " (a season)"}
    if variable == "initial_biomass" and detail.inputs.is_open:
        return f"Season's stock{unit[variable]}"
    return VARIABLES[variable] + unit.get(variable, "")


def observed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """They are the same under each basis, so those of the first."""
    return table[(table.catch_type == "observed") & (table.basis == table.basis.iloc[0])]
