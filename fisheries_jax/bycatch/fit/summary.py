"""The answer and its caveats, in words."""

from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection import summary as outlook
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import RATE, growth_words
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import (
    AMOUNT,
    ROUGH,
    SHARE,
    SHORT,
    Format,
    aligned,
    amount,
    columns,
    counted,
    percent,
)

LIMITS = ["estimate", "low", "high"]
KEY_NUMBERS = [
    "rate",
    "initial_abundance",
    "final_status",
    "final_status_low",
    "final_status_high",
    "pbr",
]

_VERDICTS = {
    FitStatus.CONVERGED: "The fit converged",
    FitStatus.AT_BOUND: "The fit converged, with a rate at 0",
    FitStatus.NOT_IDENTIFIABLE: "The data cannot identify every parameter",
    FitStatus.NOT_CONVERGED: "The fit did not converge, so there are no estimates",
}


def describe(row: Any) -> str:
    """A row of fit.csv, in words."""
    if row.parameter == "max_growth":
        return "growth, λ"
    if row.parameter == "rate":
        return f"rate, {row.first_year} to {row.last_year}"
    return f"{'status' if row.parameter == 'status' else 'animals'} in {row.last_year}"


def described(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(quantity=list(map(describe, table.itertuples())))


def headline(
    s: Settings, inputs: Inputs, status: FitStatus, tables: Tables, caveats: list[str]
) -> list[str]:
    summary = tables["fit_status"].iloc[0]
    verdict = (
        f"{_VERDICTS[status]} ({counted(summary.parameters, 'parameter')}; gradient norm "
        f"{summary.gradient_norm:.0e}; "
        f"{summary.starts_agreeing} of {summary.starts} starts agree)."
    )
    title = s.title or "Entanglement rates by maximum likelihood"
    if status == FitStatus.NOT_CONVERGED:
        return [title, verdict]
    if status in (FitStatus.CONVERGED, FitStatus.AT_BOUND) and not summary.plausible:
        verdict += " But it wipes an area out, so base no advice on it."
    if "draws" in tables:
        verdict += (
            f" Its estimates hold λ at {s.max_growth:g}, and their intervals are approximate; the "
            "advice comes from draws about them."
        )
    return [
        title,
        *advice_lines(s, inputs, tables),
        verdict,
        *estimate_lines(tables["fit"], "estimate"),
        *_structure_lines(inputs, tables["structures"]),
        *other_rate_lines(inputs, tables),
        *caveats,
        RATE,
    ]


def estimate_lines(table: pd.DataFrame, centre: str) -> list[str]:
    rows = [["", "area", centre, "95%"]]
    shown = table.parameter.isin(["rate", "initial_abundance"]) | (table.area == ALL_AREAS)
    for row in table[shown].itertuples():
        digits = AMOUNT if row.parameter == "max_growth" else ROUGH
        found = [digits.text(row.estimate), digits.span(row.low, row.high)]
        found = ["not identified", ""] if np.isnan(row.estimate) else found
        rows.append([describe(row), row.area, *found])
    return columns(rows)


def advice_lines(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    return outlook.lines(s, inputs, tables) if "draws" in tables else []


def answer(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    """What the draws say."""
    if "draws" not in tables:
        return ["These data give no advice.", "The warnings say why, and what to try."]
    now, removal = inputs.years[-1], tables["pbr"].iloc[0]
    last = tables["drawn_trajectories"].query("area == @ALL_AREAS and year == @now")
    status = last[last.variable == "status"].set_index("statistic").value
    deaths = _with_interval(SHORT, *removal[["deaths_median", "deaths_low", "deaths_high"]])
    return [
        f"In {now} the population is at "
        f"{_with_interval(SHARE, *status[['median', 'low', 'high']])} of its {inputs.years[0]} "
        f"size, with {growth_words(s)}.",
        f"Nets killed {deaths} in {now - 1}, and there is a chance of "
        f"{percent(np.clip(removal.exceeded_probability, 1e-9, 1 - 1e-9))} that this was more "
        f"than the {amount(removal.pbr, digits=2, down=True)} a year that it can bear (its "
        f"potential biological removal, at a recovery factor of {s.pbr.recovery_factor:g}).",
        "Deaths that observers miss, or observed nets unlike the rest, could change that most.",
    ]


def other_rate_lines(inputs: Inputs, tables: Tables) -> list[str]:
    return [
        f"The rate {row.name}, {amount(row.rate)}, "
        + (
            "wipes an area out before the survey"
            if np.isnan(row.status_median)
            else f"gives {ROUGH.text(row.initial_median)} animals in {inputs.years[0]} and a "
            f"status of {SHARE.text(row.status_median)}"
        )
        + f". A fitted rate is as high in {percent(row.reached_probability)} of draws."
        for row in (tables["other_rates"].itertuples() if "other_rates" in tables else ())
    ]


def structure_name(table: pd.DataFrame) -> pd.Series:
    """Of each row of structures.csv, in words."""
    return table.structure.str.replace("_", " ") + np.where(table.chosen, " (used)", "")


def _structure_lines(inputs: Inputs, table: pd.DataFrame) -> list[str]:
    rows = table.drop_duplicates("structure")
    if len(rows) == 1:
        return []
    rates = table.groupby("structure", sort=False).rate
    cells = {
        "structure": structure_name(rows),
        "rates": map(ROUGH.extent, rates.min(), rates.max()),
        f"status in {inputs.years[-1]}": ROUGH.texts(rows.status, "not identified"),
        "95%": map(ROUGH.span, rows.status_low, rows.status_high),
        "AIC": Format(1).texts(rows.aic),
    }
    return ["Among the structures of the rate, the data prefer the lowest AIC.", *aligned(cells)]


def _with_interval(shown: Format, centre: float, low: float, high: float) -> str:
    span = shown.span(low, high)
    return shown.text(centre) + (span and f" (95%: {span})")


def key_numbers(status: FitStatus, tables: Tables) -> dict[str, float]:
    numbers = estimate_numbers(tables["fit"], tables)
    aic = np.nan if status == FitStatus.NOT_CONVERGED else tables["fit_status"].aic[0]
    pbr = numbers.pop("pbr")
    return numbers | {"aic": aic, "pbr": pbr}


def estimate_numbers(table: pd.DataFrame, tables: Tables) -> dict[str, float]:
    rates = table.query("parameter == 'rate'").estimate
    totals = table[table.area == ALL_AREAS].set_index("parameter")
    values = [
        rates.iloc[0] if len(rates) == 1 else np.nan,
        totals.estimate["initial_abundance"],
        *totals.loc["status", LIMITS],
        tables["pbr"].pbr[0] if "pbr" in tables else np.nan,
    ]
    return dict(zip(KEY_NUMBERS, values, strict=True))
