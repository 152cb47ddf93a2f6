"""The answer and its caveats, in words."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.escapement.inputs import Inputs
from fisheries_jax.escapement.observed import Observed
from fisheries_jax.escapement.settings import Settings
from fisheries_jax.toolkit.text import amount, columns, counted, titled

VARIABLES = {
    "initial_biomass": "Initial biomass",
    "f": "F",
    "f_over_m": "F/M",
    "escapement": "Escapement",
}
BASIS_MEANINGS = {
    "final_biomass": "keeps the end-of-season biomass fixed, so a larger quota implies a larger "
    "starting stock. It is what the program of Rago (2023) computes.",
    "initial_biomass": "keeps the starting stock fixed, so a larger quota leaves fewer spawners. "
    "It is equation 10 of Rago (2023).",
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs


def main_threshold(inputs: Inputs, measure: str = "escapement") -> float:
    """The threshold that leads: the middle one."""
    thresholds = np.asarray(getattr(inputs.thresholds, measure))
    return float(thresholds[thresholds.size // 2])


def scope(inputs: Inputs) -> str:
    years = inputs.survey.year
    span = f"{years[0]}-{years[-1]}" if years.size > 1 else f"{years[0]}"
    return (
        f"{counted(years.size, 'year')} ({span}), {counted(inputs.cells_a_year, 'parameter set')}, "
        f"{counted(inputs.quotas.size, 'quota')}"
    )


def headline(settings: Settings, inputs: Inputs, advice: pd.DataFrame) -> list[str]:
    threshold = main_threshold(inputs)
    shown = advice[(advice.measure == "escapement") & (advice.threshold == threshold)]
    rows = [["B/BMSY", "P*", *inputs.bases]]
    for (status, p_star), group in shown.groupby(["stock_status", "p_star"]):
        quotas = [
            f"{amount(row.max_quota, down=True)} {settings.unit} "
            f"{'†' if row.beyond_quotas else ' '}"
            for row in group.itertuples()
        ]
        rows.append([f"{status:g}", f"{p_star:.3g}", *quotas])
    lines = [
        titled(settings.title, "escapement risk"),
        scope(inputs),
        "",
        f"Largest quota with a mean risk of escapement below {threshold:g} of at most P*:",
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
    lines.append("")
    if len(inputs.bases) > 1:
        lines.append("The two bases agree at the observed catch and give different advice:")
    return lines + [f"  {basis} {BASIS_MEANINGS[basis]}" for basis in inputs.bases]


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
            f"On the initial_biomass basis, {amount(worst.quota)} {settings.unit} exceeds the "
            f"whole starting stock in {amount(100 * worst.probability, digits=2)}% of cells. "
            "Such cells count against every threshold."
        )
    if (inputs.p_star == 0).any():
        found.append(
            "Where P* is 0 the risk policy allows no risk. The quota shown there is the largest "
            "that no cell of this grid fails, which is not evidence of no risk."
        )
    return found


def describe_limit(settings: Settings, measure: str, threshold: float | None = None) -> str:
    level = "each threshold" if threshold is None else f"{threshold:g}"
    if measure == "f_over_m":
        return f"F/M above {level}"
    joint = f" and F/M above {settings.joint_f_over_m:g}" if measure == "joint" else ""
    return f"escapement below {level}{joint}"


def with_unit(variable: str, detail: Detail) -> str:
    unit = {"initial_biomass": f" ({detail.settings.unit})", "f": " (a season)"}
    return VARIABLES[variable] + unit.get(variable, "")


def observed_rows(table: pd.DataFrame) -> pd.DataFrame:
    """They are the same under each basis, so those of the first."""
    return table[(table.catch_type == "observed") & (table.basis == table.basis.iloc[0])]
