"""The scenarios analysis: rates, their histories under uncertainty, and projections."""

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.draws import without_empty_intervals, yearly_table
from fisheries_jax.bycatch.inputs import Inputs, effort_table, surveyed
from fisheries_jax.bycatch.observed import observed_rates, read_captures
from fisheries_jax.bycatch.projection.study import check_projection, future_of, outlook
from fisheries_jax.bycatch.scenarios import summary
from fisheries_jax.bycatch.scenarios.calibration import calibration
from fisheries_jax.bycatch.scenarios.draws import Draws, draw
from fisheries_jax.bycatch.scenarios.simulation import follow, outcomes
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.percentiles import STATISTICS, statistics_of
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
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
    check_projection(s, inputs)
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
    tables |= _yearly(s, inputs, draws, followed, seed)
    warnings += summary.warnings(s, tables)
    tables["effort"] = effort_table(inputs, draws.scenarios.early_effort.unique())
    initial = dict(zip(draws.scenarios.scenario, outcome.initial_abundance, strict=True))
    headline, numbers = summary.headline(s, inputs, tables), summary.key_numbers(tables)
    return Findings(
        tables, headline, warnings, numbers, initial, answer=summary.answer(s, inputs, tables)
    )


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
    found = without_empty_intervals(pd.DataFrame(rows), "initial", "status")
    return pd.concat([described.iloc[:, :2], found, described.iloc[:, 2:]], axis=1)


def _yearly(
    s: Settings, inputs: Inputs, draws: Draws, followed: int, seed: int
) -> dict[str, pd.DataFrame]:
    rates, growths = draws.arguments(slice(followed))[:2]
    past, futures = [], []
    for name, rate, growth, path in zip(
        draws.scenarios.scenario, rates, growths, follow(draws, followed), strict=True
    ):
        progress.step(f"Following scenario {name}")
        past.append(yearly_table(name, inputs, path))
        futures.append(future_of(name, s, inputs, rate, growth, path, seed))
    return {"trajectories": pd.concat(past, ignore_index=True), **outlook(s, inputs, futures)}


def _potential_removal(s: Settings, inputs: Inputs, abundance: float) -> pd.DataFrame:
    """The usual N_min, which takes the estimate as its log-normal's median."""
    r_max = round(inputs.max_growth - 1, 12) if s.pbr.r_max is None else s.pbr.r_max
    factor, cv = s.pbr.recovery_factor, s.abundance.cv
    n_min = abundance * np.exp(NormalDist().inv_cdf(0.2) * np.sqrt(np.log1p(cv**2)))
    row = {"year": s.abundance.year, "abundance": abundance, "cv": cv, "n_min": n_min}
    row |= {"r_max": r_max, "recovery_factor": factor, "pbr": n_min * r_max / 2 * factor}
    return pd.DataFrame([row])
