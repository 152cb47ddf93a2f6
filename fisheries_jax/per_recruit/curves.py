"""What the figures show, on finer and wider axes than the tables have.

The study works these out, since every process of a run must take part in each sweep.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.by_row import evaluate, solve
from fisheries_jax.per_recruit.inputs import Inputs
from fisheries_jax.toolkit.frames import Tables, spaced, tidy


class Curves(NamedTuple):
    f: np.ndarray
    ages: np.ndarray
    yield_weight: np.ndarray
    """[age, f]"""
    best_age: np.ndarray
    """[f]"""
    f_max: np.ndarray
    """[age]"""
    against_f: pd.DataFrame
    """A few capture ages along ``f``: yield_weight, mean_weight, f_max and, if it is known, spr."""


def curves(
    inputs: Inputs, tables: Tables, critical_age: float, maturity_age: float | None
) -> Curves:
    stock, f, ages = pd.DataFrame([inputs.stock]), _f_axis(tables), _age_axis(inputs, critical_age)
    by_age = tidy(stock, {"capture_age": ages})
    cells = tidy(by_age, {"f": f})
    surface = evaluate(model.per_recruit, cells, cells.capture_age, cells.f).yield_weight

    shown = np.union1d(spaced(inputs.capture_ages, 4), inputs.present.capture_age[:3])
    few = tidy(stock, {"capture_age": shown})
    rows = tidy(few.assign(f_max=solve(model.f_max, few, shown)), {"f": f})
    rows = rows.assign(**evaluate(model.per_recruit, rows, rows.capture_age, rows.f)._asdict())
    if maturity_age is not None:
        rows["spr"] = evaluate(model.spawning_ratio, rows, rows.capture_age, rows.f, maturity_age)
    best_age = solve(model.best_capture_age, tidy(stock, {"f": f}), f)
    return Curves(
        f, ages, surface.reshape(ages.size, -1), best_age, solve(model.f_max, by_age, ages), rows
    )


def _f_axis(tables: Tables) -> np.ndarray:
    present = tables["present"].f.dropna() if "present" in tables else []
    ends = tables["eumetric"].f.max(), 2 * tables["reference_points"].f_01.min()
    return np.linspace(0, max(*ends, *np.multiply(present, 1.1)), 81)


def _age_axis(inputs: Inputs, critical_age: float) -> np.ndarray:
    youngest, end = inputs.stock["recruit_age"], inputs.stock["max_age"]
    oldest = max(inputs.capture_ages[-1], *inputs.present.capture_age, min(critical_age, end))
    oldest = oldest if oldest > youngest else youngest + 1
    return np.linspace(youngest, min(1.05 * oldest, youngest + 0.99 * (end - youngest)), 61)
