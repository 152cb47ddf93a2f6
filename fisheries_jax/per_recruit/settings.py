"""The per-recruit method's settings."""

from dataclasses import dataclass
from typing import Any

from fisheries_jax.toolkit import growth_settings
from fisheries_jax.toolkit.setting_fields import (
    NEEDED,
    Lend,
    StudySettings,
    assumed,
    setting,
    table,
)

_LENGTH, _WEIGHT = "in length_unit (cm by default)", "in weight_unit (kg by default)"
_RATE = {"at_least": 0.001, "at_most": 100}
BOUNDS: dict[str, dict[str, float]] = {
    "natural_mortality": _RATE,
    "l_inf": {"above": 0, "at_most": 1e6},
    "k": _RATE,
    "t0": {"at_least": -100, "at_most": 100},
    "w_inf": {"above": 0, "at_most": 1e15},
    "a": {"above": 0},
    "b": {"at_least": 0.5, "at_most": 6},
}


@dataclass
class Growth:
    l_inf: float = setting(NEEDED, "L∞", unit=_LENGTH, **BOUNDS["l_inf"])
    k: float = setting(NEEDED, "von Bertalanffy's K", unit="per year", **BOUNDS["k"])
    t0: float = setting(NEEDED, "The age at no length", unit="in years", **BOUNDS["t0"])
    w_inf: float | None = setting(
        NEEDED, "The weight at L∞", unit=_WEIGHT, unless=("growth.a",), **BOUNDS["w_inf"]
    )
    a: float | None = setting(
        None, "Or the a of weight = a × length^b", replaces="growth.w_inf", **BOUNDS["a"]
    )
    # The cube is a fair default beside W∞, but an a holds only for the b that was fitted with it.
    b: float = setting(
        3.0, "The power of length that weight follows", goes_with=("growth.a",), **BOUNDS["b"]
    )


@dataclass
class Present:
    capture_age: Any = setting(
        None,
        "The present age at first capture",
        unit="in years",
        needed=lambda p: p.mean_weight is not None or p.f is not None,
    )
    mean_weight: Any = setting(
        None,
        "The catch's mean round weight",
        unit=_WEIGHT,
        needed=lambda p: p.capture_age is not None,
        unless=("present.f",),
    )
    f: Any = setting(None, "Or the present F", unit="per year", replaces="present.mean_weight")


@dataclass
class Ranges:
    natural_mortality: Any = None
    l_inf: Any = None
    k: Any = None
    t0: Any = None


@dataclass
class Ogive:
    by: str = setting("age", "What it follows", choices=("age", "length"))
    at_50: float | None = setting(None, "Where it reaches a half", at_least=0)
    at_95: float | None = setting(None, "And 95%", above=0)


@dataclass
class Selectivity(Ogive):
    peak: float | None = setting(None, "Or the top of a dome", at_least=0)
    sd_below: float | None = setting(None, "The dome's spread below that", above=0)
    sd_above: float | None = setting(None, "And above", above=0)


@dataclass
class Discards:
    kept_from_age: float | None = setting(None, "Younger fish are discarded", at_least=0)
    survival: float = setting(0, "Of discarded fish", unit="a fraction", at_least=0, at_most=1)


@dataclass
class Spawning:
    f_before: float = setting(0, "The share of the year's F before it", at_least=0, at_most=1)
    m_before: float = setting(0, "And of its M", at_least=0, at_most=1)


def is_by_age(s: "Settings") -> bool:
    """Whether the model steps through ages. If not, it is continuous and knife-edge."""
    groups = s.selectivity, s.maturity, s.discards, s.spawning
    return s.at_age is not None or bool(s.plus_group) or any(g != type(g)() for g in groups)


def _has_no_run(s: "Settings") -> bool:
    return s.growth_run is None and s.mortality_run is None


def _needs_surface(s: "Settings") -> bool:
    return _has_no_run(s) and not is_by_age(s)


@dataclass
class Settings(StudySettings):
    """Yield per recruit, F_max, F_0.1 and spawning potential, from growth and M."""

    method: str = "per_recruit"

    natural_mortality: float = assumed(
        NEEDED, "M", unit="per year", unless=("at_age", "mortality_run"), **_RATE
    )
    growth: Growth = setting(
        Growth,
        "Length is l_inf (1 - exp(-k (age - t0)))",
        stock=True,
        needed=lambda s: _has_no_run(s) and s.at_age is None,
    )
    growth_run: Any = growth_settings.growth_run()
    mortality_run: Any = growth_settings.mortality_run()
    growth_group: Any = growth_settings.growth_group()
    length_unit: str = assumed(
        "cm", "Labels lengths; only a saved run is converted", goes_with=("growth.l_inf",)
    )
    weight_unit: str = assumed(
        "kg",
        "Labels weights; only a saved run is converted",
        goes_with=("growth.w_inf", "growth.a"),
    )
    recruit_age: float = assumed(0.0, "The age at recruitment", unit="in years", at_least=0)
    max_age: float | None = assumed(None, "The oldest age, if there is one", unit="in years")
    capture_ages: Any = assumed(
        NEEDED,
        "Ages at first capture, as a list or a range like '1 to 6 by 0.5'",
        unit="in years",
        needed=_needs_surface,
    )
    f: Any = assumed(
        NEEDED,
        "Values of F, as a list or a range like '0 to 1 by 0.05'",
        unit="per year",
        needed=_needs_surface,
    )

    maturity_age: float | None = setting(
        None, "Knife-edge, for the spawning potential ratio", unit="in years"
    )
    spr_targets: Any = setting([0.2, 0.3, 0.4], "Ratios whose F is given, with a maturity_age")
    present: Present = setting(
        Present,
        "The fishery to judge against F_max; lists give several cases",
        lend=Lend.ESTIMATE,
        needed=lambda s: s.mortality_run is None and not is_by_age(s),
    )
    parameter_sets: Any = table(
        None,
        "A table of other estimates, a row each: name, and any of l_inf, k, t0, natural_mortality, "
        "w_inf or a, and b",
        header="name,l_inf,k,t0,natural_mortality",
        main=True,
        lend=Lend.ESTIMATE,
    )
    ranges: Ranges = setting(
        Ranges,
        "Lists or ranges of equally likely values, for the probability that F exceeds F_max",
        lend=Lend.ESTIMATE,
    )
    sexes: Any = table(
        None,
        "A table like parameter_sets with a row a sex, for the F_max of both together",
        header="sex,l_inf,k,t0,natural_mortality",
        lend=Lend.ESTIMATE,
    )
    capture_length: float | None = setting(
        NEEDED,
        "The length from which both sexes are caught",
        unit=_LENGTH,
        above=0,
        needed=lambda s: s.sexes is not None,
        lend=Lend.FACT,
    )

    at_age: Any = table(
        None,
        "In place of growth, a table with a row an age: age, weight, and any of selectivity, "
        "maturity, natural_mortality, kept and length",
        header="age,selectivity,weight,maturity,natural_mortality",
        stock=True,
    )
    plus_group: bool | None = setting(None, "Whether the last age holds all older fish")
    selectivity: Selectivity = setting(
        Selectivity, "An ogive or a dome, in place of capture_ages", lend=Lend.ESTIMATE
    )
    maturity: Ogive = setting(Ogive, "An ogive, in place of maturity_age", lend=Lend.ESTIMATE)
    discards: Discards = setting(Discards, "With at_age or a selectivity", lend=Lend.ESTIMATE)
    spawning: Spawning = setting(Spawning, "Its time in the year, likewise", lend=Lend.FACT)
