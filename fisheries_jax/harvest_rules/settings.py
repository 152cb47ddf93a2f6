"""The settings of a test of harvest rules."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit.risk_policy import RiskPolicy, risk_policy_setting
from fisheries_jax.toolkit.setting_fields import (
    NEEDED,
    Lend,
    StudySettings,
    assumed,
    setting,
    table,
)

RISK_METRICS = {
    "bycatch": ("goals", "p_recovered", "p_maintained"),
    "surplus": ("risk3", "risk1", "risk2", "p10", "p50", "p100", "pnof"),
    "annual": ("escapement_risk",),
}
"""By stock, with the default first."""


def _of(stocks: str, default: Any, help: str, **declared: Any) -> Any:
    """A setting of these kinds of stock alone."""
    kinds = stocks.split()
    if default is NEEDED:
        declared |= {"needed": f"for stock={stocks}", "unless": ("draws",) * (stocks != "annual")}
    else:
        help = f"For {' or '.join(kinds)}. {help}"
    return setting(default, help, applies=lambda s: s.stock in (None, *kinds), **declared)


@dataclass
class Rules:
    pbr: Any = setting(None, "bycatch: the recovery factor")
    constant_catch: Any = setting(None, "surplus: catch over MSY")
    constant_f: Any = setting(None, "surplus: the harvest rate over that of MSY")
    hockey_stick: Any = setting(None, "surplus: the same, at the top of the ramp")
    p_star: Any = setting(None, "surplus: the CV of the overfishing limit")
    two_over_three: Any = setting(None, "surplus: the buffer in the first year")
    rfb: Any = setting(None, "surplus: the multiplier")
    chr: Any = setting(None, "surplus: the multiplier")
    quota: Any = setting(None, "annual: the quota")
    survey_quota: Any = setting(None, "annual: the quota over last year's spawners")
    effort: Any = setting(None, "annual: F a week")
    closure: Any = setting(None, "annual: the escapement at which the season is closed")


@dataclass
class OwnRule:
    function: Any = setting(None, code=True)
    parameter: Any = None
    interval: int | None = setting(None, at_least=1, at_most=500)


@dataclass
class Variation:
    survey: float | None = setting(None, "null is 0.2 for bycatch, or 0.3", at_least=0, at_most=3)
    catch: float | None = setting(
        None, "About the advice; null is 0.3 for bycatch, 0.1 for surplus", at_least=0, at_most=3
    )
    process: float | None = setting(
        None, "Of a surplus stock's biomass; null is the fit's, or 0.1", at_least=0, at_most=3
    )


@dataclass
class Risk:
    limit: float = setting(
        0.05, "The most that is acceptable", unit="a fraction", at_least=0, below=1
    )
    metric: str | None = setting(
        None, "null is goals (bycatch), risk3 (surplus) or escapement_risk (annual)"
    )
    from_year: int = setting(
        0, "Earlier years of risk1 to 3 and escapement_risk are free", at_least=0
    )


@dataclass
class HockeyStick:
    limit: float = setting(0.1, "B/K at which fishing stops", at_least=0, below=1)
    threshold: float = setting(0.4, "B/K at the top of the ramp", above=0, at_most=1)
    ramps: str = setting("rate", "What falls in a straight line", choices=("rate", "catch"))


@dataclass
class Ices:
    trigger: float | None = setting(None, "An index; null is a multiple of the lowest", above=0)
    trigger_multiple: float = setting(1.4, "That multiple", above=0)
    least_change: float = setting(0.7, "Of rfb's and chr's advice", at_least=0, at_most=1)
    most_change: float = setting(1.2, "The same, and two_over_three's", at_least=1, at_most=2)
    length_at_capture: float | None = setting(None, "For rfb; null is 25", above=0)
    l_inf: float | None = setting(None, "For rfb, in the same unit; null is 65", above=0)


@dataclass
class Closure:
    f: float | None = setting(None, "F a week while open; null equals M", above=0, at_most=10)
    delay: float = setting(0, "From the decision to the closure", unit="in weeks", at_least=0)


@dataclass
class Settings(StudySettings):
    """Risk and catch of harvest rules over decades, simulated with the errors of surveys."""

    method: str = "harvest_rules"

    draws: Any = table(
        None,
        "The folder of a saved state_space, surplus or bycatch fit, or its draws.csv: the stock "
        "then has that fit's uncertainty",
        header="r,k,biomass",
        main=True,
        stock=True,
    )
    stock: str | None = setting(
        NEEDED, "The kind of stock", choices=tuple(RISK_METRICS), unless=("draws",), lend=Lend.FACT
    )
    rules: Rules = setting(
        Rules,
        "The values of each rule's parameter to try: a number, a list or a range such as 0.1 to 1 "
        "by 0.1. With none, all the stock's rules are tried over wide ranges",
    )
    own_rules: dict[str, OwnRule] = setting(
        dict, "From Python: by name, a rule's function, its parameter's values and any interval"
    )
    risk: Risk = setting(Risk, "Each rule is tuned to most catch within this")
    cv: Variation = assumed(Variation, "Of the errors, as fractions")
    years: int | None = setting(None, "null is 100 for bycatch, or 50", at_least=1, at_most=500)
    replicates: int = setting(10_000, "Simulated futures", at_least=1, at_most=10_000_000)
    unit: str | None = setting(None, "Of catch; a label only", lend=Lend.FACT)

    r: float | None = _of(
        "surplus",
        NEEDED,
        "Intrinsic growth",
        unit="a year",
        above=0,
        at_most=10,
        lend=Lend.ESTIMATE,
    )
    k: float | None = setting(
        NEEDED,
        "Carrying capacity. For bycatch, null is 1,000 animals",
        needed="for stock=surplus",
        unless=("draws",),
        applies=lambda s: s.stock != "annual",
        at_least=1e-6,
        at_most=1e15,
        lend=Lend.ESTIMATE,
    )
    initial_status: float | None = setting(
        NEEDED,
        "The first biomass over K. For bycatch, null is 0.3",
        unit="a fraction",
        needed="for stock=surplus",
        unless=("draws",),
        applies=lambda s: s.stock != "annual",
        above=0,
        at_most=2,
        lend=Lend.ESTIMATE,
    )
    steps_a_year: int | None = _of(
        "surplus",
        None,
        "12 suits a fast stock; null is the fit's, or 1",
        at_least=1,
        at_most=52,
        lend=Lend.FACT,
    )
    lag: int = _of(
        "surplus", 2, "Years from data to advice", at_least=0, at_most=20, lend=Lend.ASSUMPTION
    )
    interval: int | None = _of(
        "surplus", None, "Years between advice; null is each rule's own", at_least=1, at_most=500
    )
    b_lim: float = _of("surplus", 0.25, "The limit of biomass, over K", above=0, below=1)
    most_taken: float = _of("surplus", 0.9, "The share that a year can catch", above=0, at_most=1)
    hockey_stick: HockeyStick = _of("surplus", HockeyStick, "That rule's shape")
    risk_policy: RiskPolicy = risk_policy_setting()
    ices: Ices = _of("surplus", Ices, "The constants of the ICES rules")

    r_max: float | None = _of(
        "bycatch",
        NEEDED,
        "Greatest net growth, such as 0.04 for cetaceans and 0.12 for pinnipeds",
        unit="a fraction a year",
        above=0,
        at_most=1,
        lend=Lend.FACT,
    )
    assumed_r_max: float | None = _of(
        "bycatch", None, "What the rule takes it for; null is right on average", above=0, at_most=1
    )
    theta: float = _of("bycatch", 1, "The shape of density dependence", at_least=0.01, at_most=20)
    survey_interval: int = _of(
        "bycatch", 4, "In years", at_least=1, at_most=500, lend=Lend.ASSUMPTION
    )
    n_min_quantile: float = _of("bycatch", 0.2, "Of abundance, in PBR", above=0, below=1)
    endangered_status: float = _of(
        "bycatch", 0.05, "N/K from which recovery is timed", above=0, below=1
    )
    trials: list[int] = _of(
        "bycatch", [], "Wade's bias trials to run, by number", at_least=1, at_most=8
    )
    other_cases: Any = _of(
        "bycatch",
        None,
        "Pairs of r_max and survey CV to run too, as in [[0.12, 0.8]]",
        reads=(float, float),
        lend=Lend.FACT,
    )

    recruitment: float | None = _of(
        "annual",
        NEEDED,
        "Mean recruited biomass with no fishing",
        at_least=1e-6,
        at_most=1e15,
        lend=Lend.ESTIMATE,
    )
    recruitment_sd: float | None = _of(
        "annual", NEEDED, "The SD of its logarithm", at_least=0, at_most=3, lend=Lend.ASSUMPTION
    )
    natural_mortality: float | None = _of(
        "annual", NEEDED, "M", unit="a week", at_least=0, at_most=1, lend=Lend.ASSUMPTION
    )
    weeks: float | None = _of(
        "annual",
        NEEDED,
        "The season's length",
        unit="in weeks",
        above=0,
        at_most=53,
        lend=Lend.ASSUMPTION,
    )
    steepness: float | None = _of(
        "annual",
        None,
        "null makes recruitment independent of spawners",
        above=0.2,
        at_most=1,
        lend=Lend.ASSUMPTION,
    )
    autocorrelation: float = _of(
        "annual", 0, "Of log recruitment", above=-1, below=1, lend=Lend.ASSUMPTION
    )
    least_escapement: float = _of("annual", 0.4, "Less counts as a risk", above=0, below=1)
    most_f: float = _of("annual", 3, "The season's F that a quota can reach", above=0, at_most=10)
    closure: Closure = _of("annual", Closure, "That rule's fleet")
