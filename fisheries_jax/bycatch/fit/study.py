"""The fit analysis: rates and K by maximum likelihood, with checks of the fit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.fit.inputs import Problem, pose
from fisheries_jax.bycatch.fit.intervals import Intervals, fit, intervals
from fisheries_jax.bycatch.fit.summary import LIMITS, headline, key_numbers
from fisheries_jax.bycatch.inputs import Inputs, effort_table
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader

_ADVICE = {
    FitStatus.NOT_IDENTIFIABLE: "Other values fit the data equally well, so those estimates are "
    "left empty. Each area needs a survey, and each rate needs observed nets or a second survey "
    "after some of its effort. Add data, or fit fewer rates.",
    FitStatus.NOT_CONVERGED: "No maximum of the likelihood was found. The data may point to an "
    "area being wiped out, or to a K with no upper limit. Check the units, fit fewer rates, or "
    "raise model.fit.starts.",
}


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    problem = pose(s, inputs, reader)
    progress.step("Fitting")
    best = fit(problem.data, s.fit.starts)
    status = FitStatus(int(best.status))
    progress.step("Finding the intervals")
    found = intervals(best, problem.data, s.fit.starts)
    summary = {
        "status": status.name.lower(),
        "deviance": 2 * best.value,
        "parameters": best.estimate.size,
        "aic": 2 * (best.value + best.estimate.size),
        "gradient_norm": best.gradient_norm,
        "starts": s.fit.starts,
        "starts_agreeing": (best.start_converged & (best.start_values < best.value + 1e-4)).sum(),
    }
    tables = {
        "fit": _estimates(inputs, problem, best, found),
        "fit_status": pd.DataFrame({name: [np.asarray(v).item()] for name, v in summary.items()}),
        "effort": effort_table(inputs, [s.early_effort]),
    }
    if status in _ADVICE:
        warnings = [_ADVICE[status]]
    else:
        tables["residuals"] = _residuals(problem, found.expected)
        tables["trajectories"] = _trajectories(inputs, found)
        warnings = _warnings(inputs, tables, found)
    return Findings(tables, headline(s, status, tables), warnings, key_numbers(status, tables))


def _estimates(inputs: Inputs, problem: Problem, best: Any, found: Intervals) -> pd.DataFrame:
    rates = problem.rates.assign(parameter="rate", interval="hessian")
    rates[LIMITS] = found.rates
    rates.loc[found.profiled, "interval"] = "profile"
    parts, sized = [rates], best.identified[len(rates) :]
    everything = best.identified.all()
    for name, variable, year, known in (
        ("initial_abundance", "abundance", 0, np.append(sized, sized.all())),
        ("final_abundance", "abundance", -1, everything),
        ("status", "status", -1, everything),
    ):
        part = pd.DataFrame({"parameter": name, "area": [*inputs.areas, ALL_AREAS]})
        part["first_year"] = part["last_year"] = inputs.years[year]
        part["interval"] = "profile" if found.profiled.any() else "hessian"
        part[LIMITS] = np.where(known, found.history[variable][year].T, np.nan).T
        parts.append(part)
    table = pd.concat(parts, ignore_index=True)
    table["interval"] = table.interval.where(table.estimate.notna())
    return table[["parameter", "area", "first_year", "last_year", *LIMITS, "interval"]]


def _residuals(problem: Problem, expected: Any) -> pd.DataFrame:
    table = problem.observations.assign(
        expected=np.concatenate([expected.surveys, expected.observed_captures])
    )
    seen = problem.data.captures
    if seen.outside_exposure:
        outside = {"kind": "captures", "area": "outside", "observed": seen.outside_caught}
        row = pd.DataFrame([outside | {"expected": float(expected.outside_captures)}])
        table = pd.concat([table, row], ignore_index=True).astype({"year": "Int64"})
    survey = table.kind == "survey"
    on_log_scale = np.log((table.observed / table.expected).where(survey))
    pearson = (table.observed - table.expected) / np.sqrt(table.expected.where(table.expected > 0))
    residual = (on_log_scale / np.sqrt(np.log1p(table.cv**2))).where(survey, pearson.fillna(0))
    return table.assign(residual=residual)


def _trajectories(inputs: Inputs, found: Intervals) -> pd.DataFrame:
    parts = [
        tidy(
            {"scenario": ["fit"]},
            {"area": [*inputs.areas, ALL_AREAS]},
            {"year": inputs.years[: len(band)], "variable": variable},
            {"statistic": LIMITS},
            value=band.swapaxes(0, 1),
        )
        for variable, band in found.history.items()
    ]
    return pd.concat(parts, ignore_index=True)


def _warnings(inputs: Inputs, tables: dict[str, pd.DataFrame], found: Intervals) -> list[str]:
    warnings = []
    if found.profiled.any():
        warnings.append(
            "A rate is at 0 or within a standard error of it. Its limits come from the profile "
            "likelihood, and the other intervals are widened to match. Read the upper limit."
        )
    if found.rival:
        warnings.append(
            "A rate outside these intervals fits nearly as well. Few captures can mean a low rate "
            "or few animals left; a later survey would tell which."
        )
    for area in np.array(inputs.areas)[found.history["status"][-1, :-1, 0] == 0]:
        warnings.append(f"The fitted rate wipes area {area} out, where its intervals mean nothing.")
    residuals = tables["residuals"]
    # Pearson's statistic is not chi-squared for very small expected counts.
    rare = (residuals.kind == "captures") & (residuals.expected < 1)
    misfit, terms = (residuals.residual[~rare] ** 2).sum(), (~rare).sum()
    if (pooled := residuals.expected[rare].sum()) > 0:
        misfit += (residuals.observed[rare].sum() - pooled) ** 2 / max(pooled, 1)
        terms += 1
    freedom = terms - tables["fit_status"].parameters[0]
    if freedom <= 0:
        warnings.append("There are too few observations to check that the model fits them.")
    elif chdtrc(freedom, misfit) < 0.01:
        warnings.append(
            f"The model fits the data poorly (chi-squared {misfit:,.1f} on {freedom} degrees of "
            "freedom), so the intervals are too narrow. See residuals.csv, and try a rate for "
            "each area or period."
        )
    return warnings
