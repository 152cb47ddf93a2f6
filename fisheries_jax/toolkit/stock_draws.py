"""draws.csv: a production model's joint uncertainty, for another method to take up."""

from typing import Any

import numpy as np
import pandas as pd

DRAWS = 4000
COLUMNS = ("draw", "year", "r", "k", "shape", "process_sd", "biomass", "steps_a_year")


def draws_table(
    year: int, r: Any, k: Any, shape: Any, process_sd: Any, biomass: Any, steps_a_year: int
) -> pd.DataFrame:
    """Equally likely rows, in the terms of `numerics.production`.

    ``biomass`` is at the start of ``year``, and ``process_sd`` is of its logarithm over a year.
    """
    values = np.arange(1, len(r) + 1), year, r, k, shape, process_sd, biomass, steps_a_year
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))
