"""The fit analysis: rates and K by maximum likelihood, with checks of the fit."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.draws import growth_range, require_room
from fisheries_jax.bycatch.fit import checks
from fisheries_jax.bycatch.fit.advice import advise, check_other_rates, histories
from fisheries_jax.bycatch.fit.draws import from_likelihood
from fisheries_jax.bycatch.fit.inputs import Problem, pose
from fisheries_jax.bycatch.fit.intervals import Intervals, fit, intervals
from fisheries_jax.bycatch.fit.model import Data
from fisheries_jax.bycatch.fit.structures import side_by_side, structures
from fisheries_jax.bycatch.fit.summary import LIMITS, answer, headline, key_numbers
from fisheries_jax.bycatch.inputs import Inputs, effort_table
from fisheries_jax.bycatch.projection.study import check_projection
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.result import Findings, Serious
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


_PROFILED = (
    "A rate is at 0 or within a standard error of it. Its limits come from the profile "
    "likelihood, and the other intervals are widened to match. Read the upper limit."
)
_NO_DRAWS = (
    "There are no projections, because a rate has no upper limit or the fit fails somewhere in "
    "model.max_growth_range. model.analysis=bayes can give them, with priors."
)


class Fitted(NamedTuple):
    status: FitStatus
    data: Data
    """With the spare rates that ``best`` and ``found`` have."""
    best: Any
    found: Intervals
    tables: Tables
    warnings: list[str]
    caveats: list[str]

    @property
    def has_estimates(self) -> bool:
        return self.status not in _ADVICE


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    require_room("model.draws", s.draws, s, inputs)
    problem = checked_problem(s, inputs, reader)
    status, data, best, found, tables, warnings, caveats = by_likelihood(s, inputs, problem)
    if status not in _ADVICE and found.profiled.any():
        warnings.append(_PROFILED)
    if tables["fit_status"].plausible[0]:
        if drawn := from_likelihood(s, data, best, found, len(problem.rates), seed):
            advice = advise(s, inputs, problem, drawn, histories(inputs, problem, drawn), seed)
            tables, warnings = tables | advice.tables, warnings + advice.warnings
        else:
            warnings.append(_NO_DRAWS)
    lines = headline(s, inputs, status, tables, caveats)
    return Findings(
        tables, lines, warnings, key_numbers(status, tables), answer=answer(s, inputs, tables)
    )


def checked_problem(s: Settings, inputs: Inputs, reader: Reader) -> Problem:
    """With the settings that matter only after the fit checked first."""
    growth_range(s)
    check_projection(s, inputs)
    check_other_rates(s)
    return pose(s, inputs, reader)


def by_likelihood(s: Settings, inputs: Inputs, problem: Problem) -> Fitted:
    progress.step("Fitting")
    rivals, kinds = checks.rivals(s, inputs, problem.data), structures(s, inputs, problem.data)
    sizes = [len(rival.rate_cells) for kind in rivals for rival in kind]
    room = max(sizes + [len(kind.candidates[0][0]) for kind in kinds])
    data, parameters = checks.with_room(problem.data, room), len(problem.rates) + len(inputs.areas)
    best = fit(data, s.fit.starts)
    status = FitStatus(int(best.status))
    progress.step("Finding the intervals")
    found = intervals(best, data, s.fit.starts)
    lost = {} if status in _ADVICE else _wiped_out(inputs, found)
    summary = {
        "status": status.name.lower(),
        "deviance": 2 * best.value,
        "parameters": parameters,
        "aic": 2 * (best.value + parameters),
        "gradient_norm": best.gradient_norm,
        "starts": s.fit.starts,
        "starts_agreeing": (best.start_converged & (best.start_values < best.value + 1e-4)).sum(),
        "plausible": status not in _ADVICE and not lost,
    }
    tables = {
        "fit": _estimates(inputs, problem, best, found),
        "fit_status": pd.DataFrame({name: [np.asarray(v).item()] for name, v in summary.items()}),
        "structures": side_by_side(s, kinds, data, best, found),
        "effort": effort_table(inputs, [s.early_effort]),
    }
    caveats: list[str] = []
    if status in _ADVICE:
        warnings: list[str] = [Serious(_ADVICE[status])]
    else:
        tables["residuals"] = _residuals(problem, found.expected)
        tables["trajectories"] = _trajectories(inputs, found)
        progress.step("Testing the assumptions")
        warnings, caveats, explained = checks.check_rates(s, inputs, data, best, found, rivals)
        warnings += _warnings(found, lost)
        if not explained:
            warnings += checks.check_scatter(s, inputs, data, found.expected, parameters)
    return Fitted(status, data, best, found, tables, warnings, caveats)


def _estimates(inputs: Inputs, problem: Problem, best: Any, found: Intervals) -> pd.DataFrame:
    rates = problem.rates.assign(parameter="rate", interval="hessian")
    rates[LIMITS] = found.rates[: len(rates)]
    rates.loc[found.profiled[: len(rates)], "interval"] = "profile"
    parts, sized = [rates], best.identified[-len(inputs.areas) :]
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
    table["low"], table["high"] = ends(table.low, table.high)
    table["interval"] = table.interval.where(table.low.notna())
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


def _wiped_out(inputs: Inputs, found: Intervals) -> dict[str, int]:
    """The year in which each such area loses its last animal."""
    empty = found.history["status"][:, :-1, 0].T == 0
    return {
        area: inputs.years[gone.argmax()] - 1
        for area, gone in zip(inputs.areas, empty, strict=True)
        if gone.any()
    }


def _warnings(found: Intervals, lost: dict[str, int]) -> list[str]:
    warnings = []
    if found.rival:
        warnings.append(
            "A rate outside these intervals fits nearly as well. Few captures can mean a low rate "
            "or few animals left; a later survey would tell which."
        )
    return warnings + [
        Serious(
            f"The fit is implausible: its rate wipes area {area} out in {year}, and that area's "
            "intervals mean nothing. Check that year's effort, or add a later survey of the area."
        )
        for area, year in lost.items()
    ]
