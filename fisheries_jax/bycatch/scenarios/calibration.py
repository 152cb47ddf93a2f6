"""The rate that links a given first-year total to the surveyed abundances."""

from typing import NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.bycatch import model
from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.padding import idle_years_first
from fisheries_jax.numerics.root_finding import Status
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.runtime import progress

_KEY = "model.calibration.initial_total"


class Calibrated(NamedTuple):
    rate: float
    tables: dict[str, pd.DataFrame]


def calibration(
    total: float, inputs: Inputs, density: np.ndarray, abundance: np.ndarray, survey: int
) -> Calibrated:
    progress.step("Calibrating the rate")
    unreachable = f"No rate reaches {_KEY}={total:,.10g}"
    require(
        total >= abundance.sum(),
        f"{unreachable}: it is below the {abundance.sum():,.6g} animals of {inputs.years[survey]}, "
        "and the model starts at its largest.",
    )
    require(
        density[:survey, abundance > 0].any(),
        f"{unreachable}: no area with animals has effort before {inputs.years[survey]}.",
    )
    arguments = (float(total), inputs.max_growth, abundance)
    density, idle = idle_years_first(density)
    solved = _solve(arguments, density, survey + idle, inputs.additions)
    slopes, (solution, capacity, rates, curve) = jax.device_get(solved)
    require(
        solution.status == Status.CONVERGED and abs(solution.residual) < 1e-8,
        f"{unreachable}: an area is wiped out first.",
    )
    rate, values, derivatives = float(solution.value), np.hstack(arguments), np.hstack(slopes)
    by_area = {"area": inputs.areas, "rate": rate, "initial_abundance": capacity}
    sensitivity = {
        "parameter": ["initial_total", "max_growth", *["abundance"] * len(abundance)],
        "area": [None, None, *inputs.areas],
        "value": values,
        "derivative": derivatives,
        "elasticity": derivatives * values / rate if rate else np.nan,
    }
    tables = {
        "calibration": by_area | {"share": capacity / total},
        "calibration_sensitivity": sensitivity,
        "calibration_curve": {"rate": rates, "initial_total": curve},
    }
    return Calibrated(rate, {name: pd.DataFrame(table) for name, table in tables.items()})


@jax.jit
def _solve(arguments: tuple, density: jax.Array, survey: int, additions: dict) -> tuple:
    def rate(arguments: tuple) -> tuple:
        total, max_growth, abundance = arguments
        solution = model.calibrate(total, max_growth, density, abundance, survey, **additions)
        return solution.value, solution

    def capacity(rate: jax.Array) -> jax.Array:
        _, max_growth, abundance = arguments
        found = model.trajectory(rate, max_growth, density, abundance, survey, **additions)
        return found.abundance[0]

    slopes, solution = jax.grad(rate, has_aux=True)(arguments)
    steps = 50
    rates = solution.value * (np.arange(steps + 11) / steps)
    curve = jax.vmap(capacity)(rates)
    return slopes, (solution, curve[steps], rates, curve.sum(axis=1))
