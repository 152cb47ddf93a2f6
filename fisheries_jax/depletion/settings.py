"""The depletion method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.setting_fields import (
    NEEDED,
    Lend,
    StudySettings,
    assumed,
    setting,
    table,
)

MAX_PULSES = 8

_amount = partial(setting, None, at_least=1e-18, at_most=1e18, lend=Lend.ESTIMATE)
_exponent = partial(assumed, 1.0, at_least=0.01, at_most=10)


@dataclass
class Columns:
    period: str | None = None
    catch: str | None = None
    effort: str | None = None
    mean_weight: str | None = None


@dataclass
class Settings(StudySettings):
    """The stock left during a season, from how catch rates fall from day to day or week to week."""

    method: str = "depletion"

    data: Any = table(
        NEEDED,
        "A table with a row for each day or week: period, catch and effort, with mean_weight if "
        "the catch is a weight",
        header="period,catch,effort",
        main=True,
        stock=True,
    )
    columns: Columns = setting(Columns, "Your headers, where they are not these names")

    pulses: Any = setting(
        [], "The periods in which recruits arrive, such as [6,11]", lend=Lend.ESTIMATE
    )
    find_pulses: int = setting(
        0, "Looks for up to this many more pulses, and their dates", at_least=0, at_most=MAX_PULSES
    )

    natural_mortality: float | None = setting(
        None, "M; null fits it", unit="per period", at_least=0, at_most=2, lend=Lend.FACT
    )
    effort_exponent: float | None = _exponent("α, the power of effort in the catch; null fits it")
    abundance_exponent: float | None = _exponent(
        "β, the power of the stock: below 1, catch rates hold up as it falls; null fits it"
    )
    catchability: float | None = _amount("k; null fits it", at_least=1e-100)
    initial_abundance: float | None = _amount("N₀, a period before the first; null fits it")
    pulse_sizes: Any = setting(
        [], "The size of each of pulses, or null to fit it; [] fits all", lend=Lend.ESTIMATE
    )

    likelihood: str = setting("lognormal", "The catches' errors", choices=("lognormal", "normal"))
    intervals: str = setting("profile", "How they are found", choices=("profile", "bootstrap"))
    resamples: int = setting(1000, "Of the bootstrap", at_least=100, at_most=20_000)
    ricker: bool = setting(False, "Ricker's correction to the Leslie and DeLury regressions")
    refit: bool = setting(True, "Repeats the fit as it stood after each period")

    target_share: float | None = setting(
        None,
        "The escapement at which to close, over what no fishing would have left",
        unit="a fraction",
        above=0,
        below=1,
        lend=Lend.FACT,
    )
    target_escapement: float | None = _amount(
        "Or that target in the stock's own unit, which is animals if there is a mean_weight",
        replaces="target_share",
    )
    future_effort: float | None = _amount(
        "The effort of each period to come; null takes the mean of the last three fished"
    )
