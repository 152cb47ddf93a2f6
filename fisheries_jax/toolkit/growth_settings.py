"""The settings that name a saved run of growth or mortality. See `saved_growth`."""

from typing import Any

from fisheries_jax.toolkit.setting_fields import setting

RUNS = ("growth_run", "mortality_run")


def growth_run() -> Any:
    help = "The output folder of a run of model=growth, for its curves and their error"
    return setting(None, help, path=True, stock=True)


def mortality_run() -> Any:
    help = "That of a run of model=mortality with a growth_run, for growth, M, F and their error"
    return setting(None, help, path=True, stock=True)


def growth_group() -> Any:
    return setting(None, "The group of that run to use; null takes all its fish", reads=str)
