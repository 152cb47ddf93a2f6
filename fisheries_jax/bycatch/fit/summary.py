"""The answer and its caveats, in words."""

from typing import Any

import numpy as np

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import RATE
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH, columns, counted

LIMITS = ["estimate", "low", "high"]


_VERDICTS = {
    FitStatus.CONVERGED: "The fit converged",
    FitStatus.AT_BOUND: "The fit converged, with a rate at 0",
    FitStatus.NOT_IDENTIFIABLE: "The data cannot identify every parameter",
    FitStatus.NOT_CONVERGED: "The fit did not converge, so there are no estimates",
}


def describe(row: Any) -> str:
    """A row of fit.csv, in words."""
    if row.parameter == "rate":
        return f"rate, {row.first_year} to {row.last_year}"
    return f"{'status' if row.parameter == 'status' else 'animals'} in {row.last_year}"


def headline(s: Settings, status: FitStatus, tables: Tables, caveats: list[str]) -> list[str]:
    summary, table = tables["fit_status"].iloc[0], tables["fit"]
    lines = [
        s.title or "Entanglement rates by maximum likelihood",
        f"{_VERDICTS[status]} ({counted(summary.parameters, 'parameter')}; gradient norm "
        f"{summary.gradient_norm:.0e}; "
        f"{summary.starts_agreeing} of {summary.starts} starts agree).",
    ]
    if status == FitStatus.NOT_CONVERGED:
        return lines
    if status in (FitStatus.CONVERGED, FitStatus.AT_BOUND) and not summary.plausible:
        lines[1] += " But it wipes an area out, so base no advice on it."
    rows = [["", "area", "estimate", "95%"]]
    shown = table.parameter.isin(["rate", "initial_abundance"]) | (table.area == ALL_AREAS)
    for row in table[shown].itertuples():
        found = [ROUGH.text(row.estimate), ROUGH.span(row.low, row.high)]
        found = ["not identified", ""] if np.isnan(row.estimate) else found
        rows.append([describe(row), row.area, *found])
    return [*lines, *columns(rows), *caveats, RATE]


def key_numbers(status: FitStatus, tables: Tables) -> dict[str, float]:
    rates = tables["fit"].query("parameter == 'rate'").estimate
    totals = tables["fit"][tables["fit"].area == ALL_AREAS].set_index("parameter")
    return {
        "rate": rates.iloc[0] if len(rates) == 1 else np.nan,
        "initial_abundance": totals.estimate["initial_abundance"],
        "final_status": totals.estimate["status"],
        "final_status_low": totals.low["status"],
        "final_status_high": totals.high["status"],
        "aic": np.nan if status == FitStatus.NOT_CONVERGED else tables["fit_status"].aic[0],
    }
