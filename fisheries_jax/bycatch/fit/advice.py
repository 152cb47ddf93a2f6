"""From a fit's joint draws to its histories, projections and potential biological removal."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd

from fisheries_jax.bycatch import draws, model
from fisheries_jax.bycatch.fit.draws import Drawn, best_known_year
from fisheries_jax.bycatch.fit.inputs import Problem
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection import summary
from fisheries_jax.bycatch.projection.study import future_of, outlook
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import growth_warnings, of_draws
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks
from fisheries_jax.toolkit.runtime.sharding import current_placement, placed
from fisheries_jax.toolkit.setting_fields import require_within

_MOST_OTHER_RATES = 20


class Advice(NamedTuple):
    tables: Tables
    warnings: list[str]


def check_other_rates(s: Settings) -> None:
    key, rates = "model.fit.other_rates", s.fit.other_rates
    require(len(rates) <= _MOST_OTHER_RATES, f"{key} has over {_MOST_OTHER_RATES} values.")
    for name, rate in rates.items():
        require_within(f"{key}.{name}", rate, at_least=0, at_most=1e6)


def in_float64() -> Any:
    """As all of a fit is."""
    placement = current_placement()
    return placed(placement.devices, "float64", placement.schedule)


def histories(inputs: Inputs, problem: Problem, drawn: Drawn) -> Any:
    """A `model.Trajectory`, with draws last."""
    data = problem.data
    with in_float64():
        return in_blocks(
            _histories,
            drawn[:3],
            np.argmax(data.rate_cells, axis=0),
            data.effort_density,
            drawn.year,
            inputs.additions,
            in_cache=draws.BLOCK,
            bytes_each=draws.BYTES_A_CELL * np.size(data.effort_density),
        )


def advise(
    s: Settings, inputs: Inputs, problem: Problem, drawn: Drawn, path: Any, seed: int
) -> Advice:
    """``path`` is what `histories` gives."""
    progress.step("Following the draws")
    kept = np.isfinite(path.abundance[0].sum(axis=0))
    rate = drawn.rates[np.argmax(problem.data.rate_cells, axis=0)[-1]]
    future = future_of(s.analysis, s, inputs, rate, drawn.max_growth, path, seed)
    with in_float64():
        tables = outlook(s, inputs, [future])
    death_share = future.hazard_per_km * inputs.effort_km[s.early_effort][-1, :, None]
    by_area = {"rate": rate, "max_growth": drawn.max_growth[None], "capacity": path.abundance[0]}
    by_area |= {"abundance": path.abundance[-1], "death_share": death_share}
    tables |= {
        "pbr": _potential_removal(s, inputs, path, drawn.max_growth, kept),
        "drawn_trajectories": draws.yearly_table(s.analysis, inputs, path),
        "draws": tidy(
            {"draw": 1 + np.arange(kept.sum())},
            {"area": inputs.areas, "year": inputs.years[-1]},
            **{name: values.T[kept] for name, values in by_area.items()},
        ),
    }
    if s.fit.other_rates:
        tables["other_rates"] = _other_rates(s, inputs, problem, drawn, path)
    warnings = [*growth_warnings(s), *summary.warnings(s, tables)]
    if (lost := (path.wiped_out.any(axis=0) | ~kept).mean()) > 0:
        warnings.append(
            f"The rate wipes an area out by {inputs.years[-1]} in {of_draws(lost)}."
            + f" {of_draws(1 - kept.mean())} then have no K, and are left out." * (not kept.all())
        )
    return Advice(tables, warnings)


def _potential_removal(
    s: Settings, inputs: Inputs, path: Any, growth: np.ndarray, kept: np.ndarray
) -> pd.DataFrame:
    """N_min is the 20th percentile of the present abundance."""
    animals = path.abundance[-1].sum(axis=0)[kept]
    deaths = path.captures[-1].sum(axis=0)[kept] * (1 + inputs.unseen_deaths)
    r_max = growth[kept] - 1 if s.pbr.r_max is None else np.full(kept.sum(), s.pbr.r_max)
    n_min, factor = np.quantile(animals, 0.2), s.pbr.recovery_factor
    pbr, low, high = draws.limits_of(n_min * r_max / 2 * factor)
    row = {"year": inputs.years[-1], "abundance": np.median(animals), "n_min": n_min}
    row |= {"r_max": np.median(r_max), "recovery_factor": factor}
    row |= {"pbr": pbr, "pbr_low": low, "pbr_high": high, **draws.limit_columns(deaths=deaths)}
    return pd.DataFrame([row | {"exceeded_probability": (deaths > pbr).mean()}])


def _other_rates(
    s: Settings, inputs: Inputs, problem: Problem, drawn: Drawn, path: Any
) -> pd.DataFrame:
    """Each in place of all the fitted rates, with the same draws of λ and of surveyed numbers."""
    year, rows = best_known_year(problem.data), []
    for name, rate in s.fit.other_rates.items():
        fixed = Drawn(np.full_like(drawn.rates, rate), drawn.max_growth, path.abundance[year], year)
        values = draws.yearly_values(histories(inputs, problem, fixed))
        limits = draws.limit_columns(
            initial=values["abundance"][0, -1], status=values["status"][-1, -1]
        )
        above = (drawn.rates >= rate).any(axis=0).mean()
        rows.append({"name": name, "rate": float(rate), "reached_probability": above, **limits})
    return pd.DataFrame(rows)


@blockwise
def _histories(
    drawn: tuple, applying: jax.Array, density: jax.Array, year: jax.Array, additions: dict
) -> model.Trajectory:
    rates, growth, abundance = drawn
    rate = jnp.take(rates, applying, axis=0)
    return model.trajectory(rate, growth, density[..., None], abundance, year, **additions)
