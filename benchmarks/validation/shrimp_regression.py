"""The regression from which the shrimp study's r and K can be read back."""

import numpy as np
import pandas as pd

from fisheries_jax import datasets

LAST_YEAR = 1990


def regression() -> dict[str, float]:
    """Catch on biomass and its square, with an intercept that the source then drops."""
    rows = pd.read_csv(datasets.locate("builtin:shrimp/annual_series.csv"))
    rows = rows[rows.year <= LAST_YEAR]
    square, r, intercept = map(float, np.polyfit(rows.biomass_t, rows.catch_t, 2))
    found = {"square": -square, "r": r, "intercept": intercept}
    for name, a, b in (("", r, -square), ("rounded_", round(r, 4), round(-square, 4))):
        found |= {f"{name}k": a / b, f"{name}msy": a * a / b / 4}
    return found
