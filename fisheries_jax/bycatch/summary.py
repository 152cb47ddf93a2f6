"""Each analysis's answer, in words and as key numbers."""

from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import amount, columns, counted

RATE = "A rate is captures per animal for each metre of net per km²."
LIMITS = ["estimate", "low", "high"]

_VERDICTS = {
    FitStatus.CONVERGED: "The fit converged",
    FitStatus.AT_BOUND: "The fit converged, with a rate at 0",
    FitStatus.NOT_IDENTIFIABLE: "The data cannot identify every parameter",
    FitStatus.NOT_CONVERGED: "The fit did not converge, so there are no estimates",
}


def scenario_warnings(s: Settings, tables: Tables) -> list[str]:
    warnings = []
    if "observed_rates" in tables and not tables["observed_rates"].captures.any():
        warnings.append(
            "No capture was observed, so the observed rate is 0. That does not show the nets to "
            f"be safe: its 95% interval reaches {amount(tables['observed_rates'].high.max())}."
        )
    drawn = s.max_growth_range
    if drawn and not min(drawn) <= (s.max_growth or 1) <= max(drawn):
        warnings.append(
            f"model.max_growth={s.max_growth:g} is outside model.max_growth_range={drawn}. "
            "Scenarios draw λ from the range; set it too."
        )
    for row in tables["scenarios"].query("wiped_out > 0").itertuples():
        text = f"Scenario {row.scenario}: the rate wipes an area out in {_share(row.wiped_out)}."
        if row.left_out:
            text += (
                f" In {_share(row.left_out)} that happens before the {s.abundance.year} survey "
                "found animals there; those have no history and are left out of the results."
            )
        warnings.append(text)
    scenarios = tables["scenarios"]
    if extreme := list(
        scenarios.scenario[scenarios.initial_median > 100 * tables["pbr"].abundance[0]]
    ):
        warnings.append(
            f"In scenario {', '.join(extreme)}, over 99% of the animals are gone by the survey. "
            "Check the rate and the units: a small change in either moves the result a long way."
        )
    if "projection" in tables:
        ends = tables["projection"].groupby(["scenario", "effort_multiple"], sort=False).wiped_out
        lost = (ends.last() - ends.first()).loc[lambda share: share > 0]
        warnings += [
            f"Scenario {name}: {multiple:g} times the last year's effort goes on to wipe an area "
            f"out in {_share(share)}."
            for (name, multiple), share in lost.items()
        ]
    return warnings


def _share(share: float) -> str:
    return f"{amount(100 * share, digits=2)}% of draws"


def scenario_headline(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    first, last = inputs.years[[0, -1]]
    rows = [["scenario", "rate", f"animals in {first}", "95%", f"{last} over {first}", "95%"]]
    for row in tables["scenarios"].itertuples():
        found = [
            amount(row.initial_median, digits=3),
            f"{amount(row.initial_low, digits=3)} to {amount(row.initial_high, digits=3)}",
            f"{row.status_median:.2f}",
            f"{row.status_low:.2f} to {row.status_high:.2f}",
        ]
        shown = found if row.left_out < 1 else ["wiped out", "", "", ""]
        rows.append([row.scenario, amount(row.rate, digits=3), *shown])
    lines = [
        s.title or "Depletion by bycatch",
        f"Medians of {s.draws:,} draws, over {counted(len(inputs.areas), 'area')}. {RATE}",
        *columns(rows),
    ]
    if "calibration" in tables:
        lines.append(
            f"A rate of {amount(tables['calibration'].rate[0])} gives "
            f"{amount(s.calibration.initial_total or 0)} animals in {first}."
        )
    pbr = amount(tables["pbr"].pbr[0], digits=3, down=True)
    return [
        *lines,
        f"Potential biological removal: {pbr} animals a year ({s.abundance.year} estimate, "
        f"recovery factor {s.pbr.recovery_factor:g}).",
    ]


def scenario_numbers(tables: Tables) -> dict[str, float]:
    first = tables["scenarios"].iloc[0]
    return {
        "rate": first.rate,
        "initial_abundance": first.initial_median,
        "final_status": first.status_median,
        "final_status_low": first.status_low,
        "final_status_high": first.status_high,
        "pbr": tables["pbr"].pbr[0],
    }


def describe(row: Any) -> str:
    """A row of fit.csv, in words."""
    if row.parameter == "rate":
        return f"rate, {row.first_year} to {row.last_year}"
    return f"{'status' if row.parameter == 'status' else 'animals'} in {row.last_year}"


def fit_headline(s: Settings, status: FitStatus, tables: Tables) -> list[str]:
    summary, table = tables["fit_status"].iloc[0], tables["fit"]
    lines = [
        s.title or "Entanglement rates by maximum likelihood",
        f"{_VERDICTS[status]} ({counted(summary.parameters, 'parameter')}; gradient norm "
        f"{summary.gradient_norm:.0e}; "
        f"{summary.starts_agreeing} of {summary.starts} starts agree).",
    ]
    if status == FitStatus.NOT_CONVERGED:
        return lines
    rows = [["", "area", "estimate", "95%"]]
    shown = table.parameter.isin(["rate", "initial_abundance"]) | (table.area == ALL_AREAS)
    for row in table[shown].itertuples():
        estimate, low, high = (amount(getattr(row, name), digits=3) for name in LIMITS)
        found = ["not identified", ""] if np.isnan(row.estimate) else [estimate, f"{low} to {high}"]
        rows.append([describe(row), row.area, *found])
    return [*lines, *columns(rows), RATE]


def fit_numbers(status: FitStatus, tables: Tables) -> dict[str, float]:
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


def age_headline(s: Settings, inputs: Inputs, summary: pd.DataFrame, count: float) -> list[str]:
    first, last = inputs.years[[0, -1]]
    rows = [["counted", "catchability", f"animals in {first}", f"{last} over {first}"]]
    for row in summary.itertuples():
        size, status = amount(row.initial_abundance, digits=3), f"{row.status:.2f}"
        if np.isnan(row.initial_abundance):
            size, status = "wiped out", ""
        if np.isfinite(row.published_initial_abundance):
            size += f" (published {row.published_initial_abundance:g})"
        if np.isfinite(row.published_status):
            status += f" (published {row.published_status:g})"
        rows.append([row.counting_rule, amount(row.catchability), size, status])
    return [
        s.title or "Depletion by bycatch, with age structure",
        f"Animals of all ages, if {amount(count)} were counted in {s.abundance.year}. "
        "Catchability is per vulnerable animal for each metre of net per nmi².",
        *columns(rows),
    ]


def age_numbers(summary: pd.DataFrame) -> dict[str, float]:
    highest = summary.query("counting_rule == 'all'").iloc[-1]
    return {
        "catchability": highest.catchability,
        "initial_abundance": highest.initial_abundance,
        "final_status": highest.status,
    }
