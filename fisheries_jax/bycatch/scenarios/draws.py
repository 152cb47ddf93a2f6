"""From the scenarios' settings to arrays of random draws."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from fisheries_jax.bycatch.draws import growth_range, latin_hypercube, multiples
from fisheries_jax.bycatch.effort import EARLY_EFFORT
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.observed import chosen_rate
from fisheries_jax.bycatch.settings import Scenario, Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.setting_fields import require_choice, require_within

MAX_SCENARIOS = 50
MAX_SCENARIO_DRAWS = 20_000_000


@dataclass
class Draws:
    scenarios: pd.DataFrame
    """Columns scenario, rate, early_effort, max_growth_low, max_growth_high, uncertain_rate."""
    density: np.ndarray
    """[scenario, year, area]"""
    abundance: np.ndarray
    """[area]"""
    survey: int
    abundance_multiple: np.ndarray
    growth_level: np.ndarray
    observed_rate: np.ndarray
    rate_factor: np.ndarray
    additions: dict[str, Any]

    def __len__(self) -> int:
        return len(self.growth_level)

    def arguments(self, draws: Any = slice(None)) -> tuple:
        """What `model.run_scenarios` takes, for some of the draws."""
        rate, low, high, uncertain = (
            self.scenarios[name].to_numpy()[:, None]
            for name in ("rate", "max_growth_low", "max_growth_high", "uncertain_rate")
        )
        return (
            np.where(uncertain, np.outer(self.rate_factor, self.observed_rate[draws]), rate),
            low + (high - low) * self.growth_level[draws],
            self.density,
            np.outer(self.abundance_multiple[draws], self.abundance),
            self.survey,
        )


def draw(
    s: Settings,
    inputs: Inputs,
    surveyed: tuple[np.ndarray, int],
    calibrated: float | None,
    observed: pd.DataFrame | None,
    seed: int,
) -> Draws:
    scenarios = _scenarios(s, calibrated is not None, observed is not None)
    require_within("model.draws", s.draws, at_least=2, at_most=MAX_SCENARIO_DRAWS // len(scenarios))
    uses_observed = any(scenario.rate == "observed" for scenario in scenarios.values())
    seen = chosen_rate(s, observed) if uses_observed and observed is not None else None
    rates = {"calibrated": calibrated, "observed": None if seen is None else seen.rate}
    table = pd.DataFrame([_row(s, inputs, *named, rates) for named in scenarios.items()])

    size, growth, rate = latin_hypercube(seed, 3, s.draws)
    if seen is not None and table.uncertain_rate.any():
        # The posterior under Jeffreys' prior, which is proper even with no captures.
        rate = gammaincinv(seen.captures + 0.5, rate) / seen.exposure
    return Draws(
        table,
        np.stack([inputs.density(shape) for shape in table.early_effort]),
        *surveyed,
        abundance_multiple=multiples(s.abundance.cv, size),
        growth_level=growth,
        observed_rate=rate,
        rate_factor=np.array([scenario.rate_factor for scenario in scenarios.values()]),
        additions=inputs.additions,
    )


def _scenarios(s: Settings, calibrated: bool, observed: bool) -> dict[str, Scenario]:
    scenarios = dict(s.scenarios)
    if not scenarios and calibrated:
        scenarios["calibrated"] = Scenario("calibrated")
    if not s.scenarios and observed:
        scenarios["observed"] = Scenario("observed", uncertain_rate=True)
    for name in s.only_scenarios:
        require_choice("model.only_scenarios", name, scenarios)
    scenarios = {name: scenarios[name] for name in s.only_scenarios or scenarios}
    require(len(scenarios) <= MAX_SCENARIOS, f"There are over {MAX_SCENARIOS} scenarios.")
    return scenarios


def _row(
    s: Settings, inputs: Inputs, name: str, scenario: Scenario, rates: dict[str, float | None]
) -> dict[str, Any]:
    key, rate = f"model.scenarios.{name}", scenario.rate
    if isinstance(rate, str) and rate in rates:
        require_given(s, "captures" if rate == "observed" else "calibration.initial_total")
        rate = rates[rate]
    require(
        isinstance(rate, int | float) and not isinstance(rate, bool),
        f"{key}.rate must be a number, calibrated or observed, not {rate!r}.",
    )
    require_within(f"{key}.rate", rate, at_least=0, at_most=1e6)
    require_within(f"{key}.rate_factor", scenario.rate_factor, at_least=0, at_most=1e6)
    require(
        not scenario.uncertain_rate or scenario.rate == "observed",
        f"{key}.uncertain_rate needs {key}.rate=observed, since it comes from the captures.",
    )
    early_effort = scenario.early_effort or s.early_effort
    require_choice(f"{key}.early_effort", early_effort, EARLY_EFFORT)
    growth = growth_range(s, scenario.max_growth_range, key)
    return {
        "scenario": name,
        "rate": float(rate * scenario.rate_factor),
        "early_effort": early_effort,
        "max_growth_low": growth[0],
        "max_growth_high": growth[1],
        "uncertain_rate": scenario.uncertain_rate,
    }
