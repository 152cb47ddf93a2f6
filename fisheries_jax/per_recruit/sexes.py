"""Two sexes that grow and die differently, under one F and one length at capture."""

from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.by_row import evaluate, solve
from fisheries_jax.per_recruit.model import Stock
from fisheries_jax.toolkit.errors import require

TOGETHER = "together"


def table(sexes: pd.DataFrame, capture_length: float) -> pd.DataFrame:
    """Each sex's F_max and yield there; then those of both, for one recruit shared equally."""
    grown = np.minimum(capture_length / sexes.l_inf, 1 - 1e-15)
    ages = (sexes.t0 - np.log1p(-grown) / sexes.k).clip(lower=sexes.recruit_age)
    for sex in sexes.set[(capture_length >= sexes.l_inf) | (ages >= sexes.max_age)]:
        require(False, f"model.capture_length is never reached by {sex!r}, of model.sexes.")
    f_max = solve(model.f_max, sexes, ages)
    own = evaluate(model.per_recruit, sexes, ages, np.nan_to_num(f_max)).yield_weight
    stocks: Any = Stock(*(sexes[field].to_numpy(float) for field in Stock._fields))
    found, most = jax.jit(model.f_max_together)(stocks, ages.to_numpy())
    f_max = np.append(f_max, found.value)
    return pd.DataFrame(
        {
            "sex": [*sexes.set, TOGETHER],
            "capture_age": np.append(ages, np.nan),
            "f_max": f_max,
            "yield_weight": np.where(np.isnan(f_max), np.nan, np.append(own, most)),
        }
    )
