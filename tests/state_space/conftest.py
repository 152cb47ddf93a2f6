import pandas as pd
import pytest

import fisheries_jax
from fisheries_jax import datasets


@pytest.fixture
def series():
    return pd.read_csv(datasets.locate("builtin:state_space_synthetic/series.csv"))


@pytest.fixture(scope="session")
def quick():
    """One fit with no refits. Series of 21 to 28 years share the preset's program."""

    def run(data, **settings):
        usual = {"columns": {"index": ["survey", "cpue"]}, "index_timing": [0.25, 0.5]}
        brief = {"peels": 0, "starts": 0, "projection_years": 10}
        return fisheries_jax.run("state_space", data=data, **usual | brief | settings)

    return run
