"""The escapement method's settings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fisheries_jax.toolkit.distributions import Parameter
from fisheries_jax.toolkit.risk_policy import RiskPolicy, risk_policy_setting
from fisheries_jax.toolkit.setting_fields import NEEDED, Lend, StudySettings, setting, table

_uncertain = partial(setting, Parameter, unless=("parameters",), lend=Lend.ASSUMPTION)


@dataclass
class Columns:
    year: str | None = None
    catch: str | None = None
    index: str | None = None
    cv: str | None = None
    spring_index: str | None = None
    year_weight: str | None = None


@dataclass
class Opening(Parameter):
    """Left blank, it is 0. Each of its points multiplies the work."""

    points: int = setting(5, "Equally likely values", lend=Lend.OPTION)


@dataclass
class SurveyError:
    distribution: str = setting("normal", "Its shape", choices=("normal", "lognormal", "none"))
    min: float = setting(0.1, "Its lowest quantile")
    max: float = setting(0.9, "Its highest quantile")
    points: int = 25


@dataclass
class Thresholds:
    escapement: Any = setting(
        [0.35, 0.4, 0.5, 0.6, 0.75], "For the risk of falling below; the middle one is printed"
    )
    f_over_m: Any = setting([0.33, 0.5, 0.666, 1, 1.5], "For the risk of rising above")


@dataclass
class Settings(StudySettings):
    """Risk that a quota leaves too few spawners, from catches and a post-season survey."""

    method: str = "escapement"

    data: Any = table(
        NEEDED,
        "A table with a row a year: year, catch, index (swept-area biomass after the season, in "
        "the catch's unit) and optionally cv (percent), spring_index and year_weight",
        header="year,catch,index,cv",
        main=True,
        stock=True,
    )
    columns: Columns = setting(Columns, "Your headers, where they are not these names")
    cv_unit: str | None = setting(
        None, "Asked for when half the CVs or more are below 1", choices=("percent", "fraction")
    )
    unit: str = setting("t", "Of catch, index and quotas; a label only")
    first_year: int | None = setting(None, "The first year to use; null for all", lend=Lend.FACT)
    last_year: int | None = setting(None, "The last", lend=Lend.FACT)
    year_discount: float = setting(
        1.0, "In the mean risk, a year counts this share of the next", above=0, at_most=1
    )
    quotas: Any = setting(
        NEEDED,
        "The quotas to try, as a list, a range such as '500 to 3000 by 100', or a table with a "
        "column quota",
        unit="in the catch's unit",
        path=True,
        lend=Lend.ASSUMPTION,
    )

    weeks: float = setting(
        NEEDED, "The length of the season", unit="in weeks", above=0, lend=Lend.ASSUMPTION
    )
    catchability: Parameter = _uncertain(
        "The share of the animals in its path that the survey's net takes", unit="a fraction"
    )
    availability: Parameter = _uncertain(
        "The share of the stock that is in the surveyed area", unit="a fraction"
    )
    natural_mortality: Parameter = _uncertain("M", unit="per week")
    immigration: Opening = setting(
        Opening,
        "The share of the season's stock that arrives during it; none if left blank",
        unit="a fraction",
        needed=False,
    )
    growth: Opening = setting(
        Opening,
        "The rate of growth in weight; none if left blank. With it, M is of numbers alone",
        unit="per week",
        needed=False,
    )
    survey_error: SurveyError = setting(SurveyError, "The error of the index, from its cv")
    parameters: Any = table(
        None,
        "A table of ranges in the R program's layout, whose rows (q, v, M, I.f.alpha) replace min, "
        "max and points",
        header="Par.Name,Min,Max,N",
    )
    f_warning: float = setting(5.0, "Warn of cells whose observed F reaches this", above=0)

    basis: str = setting(
        "both",
        "Which biomass stays fixed as the catch changes",
        choices=("both", "final_biomass", "initial_biomass"),
    )
    thresholds: Thresholds = setting(Thresholds)
    joint_f_over_m: float = setting(
        1.0, "Joint risk: escapement below its threshold, and F/M above this", above=0, at_most=20
    )
    quantiles: Any = setting("0 to 1 by 0.01", "Of percentiles.csv and ratios.csv")
    stock_status: Any = setting([0.5, 1, 1.5], "B/B_MSY, for which advice is given")
    risk_policy: RiskPolicy = risk_policy_setting()
    ofl_cv: Any = setting([0.6, 1, 1.5], "CVs of the overfishing limit, for ABC/OFL")

    engine: str = setting("auto", "The results are the same", choices=("auto", "dense", "ranked"))
    legacy: bool = setting(False, "true also writes the R program's two files, under legacy/")
    reference_f: list[float] = setting(
        [], "Values of a season's F to mark in the figures", above=0, lend=Lend.ESTIMATE
    )
