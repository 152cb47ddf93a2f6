"""The scenarios analysis: rates, their histories under uncertainty, and projections."""

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.inputs import Inputs, effort_table, surveyed, with_total
from fisheries_jax.bycatch.observed import observed_rates, read_captures
from fisheries_jax.bycatch.scenarios import summary
from fisheries_jax.bycatch.scenarios.calibration import calibration
from fisheries_jax.bycatch.scenarios.draws import Draws, draw
from fisheries_jax.bycatch.scenarios.simulation import follow, outcomes
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.percentiles import STATISTICS, statistics_of
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.setting_fields import series
from fisheries_jax.toolkit.tables import Reader

# Values held at once, which bounds memory whatever the number of draws.
_YEARLY_CELLS = 4_000_000


def set_up(
    s: Settings, inputs: Inputs, reader: Reader, seed: int
) -> tuple[Draws, dict[str, pd.DataFrame]]:
    """The draws, and the tables of the rates that they rest on."""
    estimate = surveyed(s, inputs, reader.warnings)
    tables, rate = {}, None
    if s.captures is not None:
        tables["observed_rates"] = observed_rates(read_captures(s, reader))
    if s.calibration.initial_total is not None:
        density = inputs.density(s.early_effort)
        rate, found = calibration(s.calibration.initial_total, inputs, density, *estimate)
        tables |= found
    return draw(s, inputs, estimate, rate, tables.get("observed_rates"), seed), tables


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    future = series("model.projection.effort", s.projection.effort, at_least=0, at_most=1000)
    require(len(future) <= 20, "model.projection.effort has over 20 values.")
    draws, tables = set_up(s, inputs, reader, seed)
    tables["pbr"] = _potential_removal(s, inputs, draws.abundance.sum())

    progress.step("Running the scenarios")
    outcome = outcomes(draws)
    tables["scenarios"] = _by_scenario(draws, outcome)
    warnings = []
    longest = max(len(inputs.years), s.projection.years)
    followed = min(len(draws), max(5000, _YEARLY_CELLS // (longest * len(inputs.areas))))
    if followed < len(draws):
        warnings.append(
            f"The yearly tables use the first {followed:,} draws; scenarios.csv uses them all."
        )
    tables |= _yearly(s, inputs, draws, followed, future)
    warnings += summary.warnings(s, tables)
    tables["effort"] = effort_table(inputs, draws.scenarios.early_effort.unique())
    initial = dict(zip(draws.scenarios.scenario, outcome.initial_abundance, strict=True))
    headline, numbers = summary.headline(s, inputs, tables), summary.key_numbers(tables)
    return Findings(tables, headline, warnings, detail=initial, key_numbers=numbers)


def _by_scenario(draws: Draws, outcome: Any) -> pd.DataFrame:
    rows = []
    for initial, status, wiped_out in zip(*outcome, strict=True):
        kept = np.isfinite(initial)
        size, state = (
            dict(zip(STATISTICS, statistics_of(values[kept]), strict=True))
            for values in (initial, status)
        )
        spread = (initial[kept] / size["mean"]).std(ddof=1) if kept.sum() > 1 else np.nan
        rows.append(
            {"initial_median": size["median"], "initial_mean": size["mean"], "initial_cv": spread}
            | {f"status_{name}": state[name] for name in ("low", "median", "high")}
            | {f"initial_{name}": size[name] for name in ("low", "high")}
            | {"wiped_out": (wiped_out | ~kept).mean(), "left_out": (~kept).mean()}
        )
    described = draws.scenarios
    found = _without_empty_intervals(pd.DataFrame(rows), "initial", "status")
    return pd.concat([described.iloc[:, :2], found, described.iloc[:, 2:]], axis=1)


def _without_empty_intervals(table: Any, *variables: str) -> Any:
    for low, high in ((f"{name}_low", f"{name}_high") for name in variables):
        table[low], table[high] = ends(table[low], table[high])
    return table


def _yearly(
    s: Settings, inputs: Inputs, draws: Draws, followed: int, future: list[float]
) -> dict[str, pd.DataFrame]:
    multiples = future if s.projection.years else []
    scenarios = follow(draws, followed, multiples, s.projection.years)
    past, ahead = [], []
    for name, (path, projections) in zip(draws.scenarios.scenario, scenarios, strict=True):
        progress.step(f"Following scenario {name}")
        kept = np.isfinite(path.abundance[0].sum(axis=0))
        animals, captures, status = (
            values if kept.all() else values.compress(kept, axis=-1) for values in path[:3]
        )
        animals = with_total(animals, 1)
        variables = {
            "abundance": animals,
            "captures": with_total(captures, 1),
            "status": np.concatenate([status, animals[:, -1:] / animals[0, -1]], axis=1),
        }
        past += [
            tidy(
                {"scenario": [name]},
                {"area": [*inputs.areas, ALL_AREAS]},
                {"year": inputs.years[: len(values)], "variable": variable},
                {"statistic": STATISTICS},
                value=statistics_of(values).swapaxes(0, 1),
            )
            for variable, values in variables.items()
        ]
        for multiple, projection in zip(multiples, projections, strict=True):
            total, wiped_out = (values.compress(kept, axis=-1) for values in projection)
            labels = {"scenario": name, "effort_multiple": multiple}
            labels["year"] = inputs.years[-1] + np.arange(len(total))
            ahead.append(pd.DataFrame(labels | _prospects(s, total, wiped_out, animals[0, -1])))
    tables = {"trajectories": past, "projection": ahead}
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items() if parts}


def _prospects(
    s: Settings, total: np.ndarray, wiped_out: np.ndarray, initial: np.ndarray
) -> dict[str, Any]:
    status = total / initial
    found = {
        f"{variable}_{name}": column
        for variable, values in (("abundance", total), ("status", status))
        for name, column in zip(STATISTICS, statistics_of(values).T, strict=True)
        if name in ("low", "median", "high")
    }
    found = _without_empty_intervals(found, "abundance", "status")
    events = {"recovery_probability": status >= s.projection.recovery_level, "wiped_out": wiped_out}
    return found | {k: v.mean(axis=1) if initial.size else np.nan for k, v in events.items()}


def _potential_removal(s: Settings, inputs: Inputs, abundance: float) -> pd.DataFrame:
    """The usual N_min, which takes the estimate as its log-normal's median."""
    r_max = round(inputs.max_growth - 1, 12) if s.pbr.r_max is None else s.pbr.r_max
    factor, cv = s.pbr.recovery_factor, s.abundance.cv
    n_min = abundance * np.exp(NormalDist().inv_cdf(0.2) * np.sqrt(np.log1p(cv**2)))
    row = {"year": s.abundance.year, "abundance": abundance, "cv": cv, "n_min": n_min}
    row |= {"r_max": r_max, "recovery_factor": factor, "pbr": n_min * r_max / 2 * factor}
    return pd.DataFrame([row])
