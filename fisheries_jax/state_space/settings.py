"""The state-space method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.risk_policy import RiskPolicy, risk_policy_setting
from fisheries_jax.toolkit.sampler_settings import Sampler
from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table


def _is_bayes(s: "Settings") -> bool:
    return s.fit == "bayes"


@dataclass
class Columns:
    year: str | None = None
    catch: str | None = None
    biomass: str | None = None
    index: Any = setting(None, reads=str)
    effort: str | None = None
    index_se: Any = setting(None, "Standard errors of the log indices: a header each", reads=str)
    index_scale: Any = setting(None, "Multipliers of the indices' sd: a header each", reads=str)
    catch_scale: str | None = setting(None, "Multipliers of the catch's sd")


@dataclass
class Prior:
    median: Any = None
    sd: float | None = setting(None, at_least=1e-4, at_most=100)
    cv: float | None = setting(None, at_least=1e-4, at_most=100)
    used: bool = True


_prior = partial(setting, Prior)


@dataclass
class Priors:
    r: Prior = _prior("The intrinsic rate of growth", unit="per year")
    k: Prior = _prior("Carrying capacity", unit="in the catch's unit")
    m: Prior = _prior("MSY without process error", unit="in the catch's unit")
    n: Prior = _prior("The shape")
    q: Prior = _prior("Index over biomass; median may be a list")
    initial_depletion: Prior = _prior("The first B/K")
    depletion: Prior = _prior("B/K at the start of depletion_year")
    depletion_year: int | None = setting(None, "The year of that")
    process_sd: Prior = _prior("The process error of biomass")
    index_sd: Prior = _prior("Each index's error; median may be a list")
    f_sd: Prior = _prior("For laplace: F's random walk")
    catch_sd: Prior = _prior("For laplace: the catch's error")
    index_sd_ratio: Prior = _prior("For laplace: index_sd over process_sd")
    catch_sd_ratio: Prior = _prior("For laplace: catch_sd over f_sd")


@dataclass
class Bayes:
    q_prior: str = setting(
        "uniform",
        "Where priors.q gives none. uniform favours a small K",
        choices=("uniform", "log_uniform"),
    )
    index_sd: float = setting(
        0.1, "Each index's least error, to which more is fitted", at_least=0, at_most=5
    )
    catch_sd: float = setting(0.1, "The catch's error; 0 for exact", at_least=0, at_most=1)
    early_process_error: bool = setting(True, "false makes it 0.01 before the first index")


@dataclass
class Settings(StudySettings):
    """Stock status and catch advice from catches and indices, with process error and priors."""

    method: str = "state_space"

    data: Any = table(
        NEEDED,
        "A table with a row a year: year, catch, and one or more indices (or biomass, or effort)",
        header="year,catch,index",
        main=True,
        stock=True,
    )
    columns: Columns = setting(
        Columns, "Your headers, where they are not these names. index may be a list"
    )
    unit: str | None = setting(None, "Of catch and biomass. null takes the header's")
    first_year: int | None = setting(None, "The first year to use; null for all", lend=Lend.FACT)
    last_year: int | None = setting(None, "The last", lend=Lend.FACT)
    index_timing: Any = setting(
        None,
        "When each index is taken. null is 1 January, or mid-year for catch over effort",
        unit="as a fraction of the year",
        lend=Lend.FACT,
    )

    fit: str = setting(
        "laplace", "Continuous time as SPiCT, or yearly as JABBA", choices=("laplace", "bayes")
    )
    shape: float | None = setting(
        None, "n: 2 is Schaefer's curve and 1 Fox's; null fits it", at_least=0.1, at_most=20
    )
    priors: Priors = setting(
        Priors,
        "Log-normal: a median, with the sd of the logarithm or a cv. null keeps the fit's default, "
        "and used: false removes it",
        lend=Lend.ESTIMATE,
    )
    bayes: Bayes = setting(Bayes, "For fit=bayes", applies=_is_bayes)
    sampler: Sampler = setting(Sampler, "For fit=bayes", applies=_is_bayes)

    peels: int = setting(5, "Years of retrospective and hindcast", at_least=0, at_most=15)
    starts: int = setting(16, "Scattered starts, for fit=laplace", at_least=0, at_most=200)

    advice_year: int | None = setting(
        None, "null is the first after the data. Until then F stays as it is", lend=Lend.FACT
    )
    catches: Any = setting(
        None,
        "To project, as a list or a range such as '500 to 3000 by 250'; null for 0 to 1.5 MSY",
        unit="in the catch's unit",
        lend=Lend.ESTIMATE,
    )
    projection_years: int = setting(10, "For which each is taken", at_least=1, at_most=30)
    risk_policy: RiskPolicy = risk_policy_setting()
    ofl_cv: float | None = setting(
        None, "The overfishing limit's CV, for the P* rule; null is the fit's", above=0, at_most=10
    )
