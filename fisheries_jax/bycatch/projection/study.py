"""From draws of the present population to projections, the largest effort, and the best cut."""

import math
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.bycatch.draws import limit_columns
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection.model import Population, Rules
from fisheries_jax.bycatch.projection.simulation import Future, projections, slopes
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.sharding import current_placement
from fisheries_jax.toolkit.setting_fields import series

MOST_EFFORT = 1000
CUT_KM = 100


def check_projection(s: Settings, inputs: Inputs) -> list[float]:
    """Returns the multiples of effort."""
    key, plan, now = "model.projection.effort", s.projection, inputs.years[-1]
    multiples = series(key, plan.effort, at_least=0, at_most=MOST_EFFORT)
    require(len(multiples) <= 20, f"{key} has over 20 values.")
    require(
        plan.recovery_year is None or now < plan.recovery_year <= now + plan.years,
        f"model.projection.recovery_year={plan.recovery_year} must be after {now}, and within "
        f"the {plan.years} years of model.projection.years.",
    )
    return multiples


def future_of(
    name: str,
    s: Settings,
    inputs: Inputs,
    rate: np.ndarray,
    max_growth: np.ndarray,
    path: Any,
    seed: int,
) -> Future:
    """``rate`` is the last year's, as [draw] or [area, draw]; ``path`` is a `Trajectory`."""
    # A stream apart from the parameters', which every scenario and effort shares.
    keys = np.random.default_rng([seed, 1]).integers(2**32, size=(2, len(max_growth)), dtype="u4")
    population = Population(max_growth, path.status[-1].copy(), path.abundance[0].copy(), keys)
    natural = float(s.projection.natural_deaths) if s.projection.chance else None
    return Future(name, inputs.hazard_per_km * rate, population, Rules(inputs.movement, natural))


def outlook(s: Settings, inputs: Inputs, futures: list[Future]) -> Tables:
    plan, now, km = s.projection, inputs.years[-1], inputs.effort_km[s.early_effort][-1]
    if not plan.years:
        return {}
    ahead = plan.years if plan.recovery_year is None else int(plan.recovery_year - now)
    pairs, parts = list(product(futures, check_projection(s, inputs))), []
    tried: dict[str, dict[float, np.ndarray]] = {future.scenario: {} for future in futures}
    runs = projections([(future, multiple * km) for future, multiple in pairs], plan.years)
    for (future, multiple), (total, wiped_out) in zip(pairs, runs, strict=True):
        progress.step(f"Projecting {future.scenario}")
        status = total / _initial(future)
        tried[future.scenario][multiple] = status[ahead].copy()
        labels = {"scenario": future.scenario, "effort_multiple": multiple}
        labels["year"] = now + np.arange(len(total))
        parts.append(pd.DataFrame(labels | _prospects(s, total, status, wiped_out)))
    tables = {"projection": pd.concat(parts, ignore_index=True)}

    futures = [future for future in futures if _initial(future).size]
    if futures and plan.recovery_chance is not None:
        progress.step("Finding the largest effort")
        goal = {"year": now + ahead, "recovery_level": plan.recovery_level}
        goal["recovery_chance"] = plan.recovery_chance
        tables["largest_effort"] = pd.DataFrame(
            {"scenario": f.scenario, **goal, **_largest_effort(s, f, km, ahead, tried[f.scenario])}
            for f in futures
        )
        tables["effort_cuts"] = _cuts(s, inputs, futures, km, ahead)
    return tables


def floor_of(s: Settings) -> float | None:
    """The number of animals whose risk is given. With chance, dying out is always of interest."""
    return s.projection.risk_below or (1 if s.projection.chance else None)


def _initial(future: Future) -> np.ndarray:
    return future.initial[np.isfinite(future.initial)]


def _prospects(
    s: Settings, total: np.ndarray, status: np.ndarray, wiped_out: np.ndarray
) -> dict[str, Any]:
    events = {"recovery_probability": status >= s.projection.recovery_level, "wiped_out": wiped_out}
    if floor := floor_of(s):
        events["below_probability"] = np.minimum.accumulate(total) < floor
    chances = {name: seen.mean(axis=1) if total.size else np.nan for name, seen in events.items()}
    return limit_columns(abundance=total, status=status) | chances


def _largest_effort(
    s: Settings, future: Future, km: np.ndarray, ahead: int, tried: dict[float, np.ndarray]
) -> dict[str, Any]:
    """``tried`` has the draws' status in the year of recovery, by multiple of the effort."""
    plan, initial = s.projection, _initial(future)
    enough = max(1, math.ceil(round((plan.recovery_chance or 0) * initial.size, 6)))

    def status(multiple: float) -> np.ndarray:
        if multiple not in tried:
            total, _ = next(projections([(future, multiple * km)], plan.years))
            tried[multiple] = total[ahead] / initial
        return tried[multiple]

    def margin(multiple: float) -> float:
        """That of the worst draw that has to recover."""
        return np.partition(status(multiple), -enough)[-enough] - plan.recovery_level

    outcome, largest, failing = "unreachable", np.nan, math.inf
    if margin(0) >= 0:
        ladder = (0.5, 1, 4, 16, 128, MOST_EFFORT)
        failing = next((m for m in ladder if margin(m) < 0), math.inf)
        outcome = "unlimited" if math.isinf(failing) else "found"
    if outcome == "found":
        # Slow to import, and not every run has a use for it.
        from scipy.optimize import brentq

        def allowed() -> float:
            return max(m for m in tried if m < failing and margin(m) >= 0)

        exact = 1e-12 if current_placement().precision == "float64" else 1e-6
        tolerance = 1e-3 if plan.chance else exact
        brentq(margin, allowed(), failing, xtol=tolerance / 1000, rtol=tolerance)
        # Of the two ends of the last bracket, the one that meets the goal.
        largest = allowed()
    return {
        "outcome": outcome,
        "effort_multiple": largest,
        "effort_km": largest * km.sum(),
        "chance_without_nets": (status(0) >= plan.recovery_level).mean(),
        "chance_at_last_effort": (status(1) >= plan.recovery_level).mean(),
    }


def _cuts(
    s: Settings, inputs: Inputs, futures: list[Future], km: np.ndarray, ahead: int
) -> pd.DataFrame:
    """Whole animals have no gradient, so this is always that of the model's mean step."""
    if s.projection.chance:
        futures = [f._replace(rules=f.rules._replace(natural_deaths=None)) for f in futures]
    parts = []
    for future, slope in zip(futures, slopes([(f, km) for f in futures], ahead), strict=True):
        per_km = future.hazard_per_km[:, np.isfinite(future.initial)]
        # Where no net is set, none can be cut.
        gain = np.where(km[:, None] > 0, 0 - CUT_KM * slope * per_km / _initial(future), 0)
        best = (gain == gain.max(axis=0)) & (gain > 0)
        row = {"scenario": future.scenario, "area": inputs.areas, "effort_km": km}
        parts.append(pd.DataFrame(row | limit_columns(gain=gain) | {"best": best.mean(axis=1)}))
    return pd.concat(parts, ignore_index=True)
