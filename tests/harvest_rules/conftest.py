import pytest

import fisheries_jax

STOCKS = {
    "bycatch": {"r_max": 0.04},
    "surplus": {"r": 0.4, "k": 1000, "initial_status": 0.3, "years": 20},
    "annual": {"recruitment": 100_000, "steepness": 0.6, "recruitment_sd": 0.6}
    | {"natural_mortality": 0.06, "weeks": 25},
}


@pytest.fixture(scope="session")
def simulate():
    """Runs with these stocks' numbers of years share their compiled programs."""

    def run(stock, **settings):
        return fisheries_jax.run("harvest_rules", stock=stock, **STOCKS[stock] | settings)

    return run
