import numpy as np
import pandas as pd
import pytest

import fisheries_jax

CATCH = "257 221 609 342 334 302 297 62 162 77 280 456 263 79 185 78 203 198 158 92"
EFFORT = "22 22 58 42 47 48 54 16 41 23 37 66 45 18 44 22 56 67 68 49"


@pytest.fixture
def season():
    """Synthetic, with a pulse in period 11. Its check values are from CatDyn 1.1-1."""
    catch, effort = (np.array(text.split(), float) for text in (CATCH, EFFORT))
    return pd.DataFrame({"period": np.arange(1, 21), "catch": catch, "effort": effort})


@pytest.fixture
def run():
    """With M fixed, up to 20 periods and room for two pulses, every run shares one program."""

    def result_and_rows(data, **settings):
        given = {"natural_mortality": 0.04, "refit": False} | settings
        result = fisheries_jax.run("depletion", data=data, **given)
        return result, result.tables["estimates"].set_index(["method", "parameter"]).sort_index()

    return result_and_rows
