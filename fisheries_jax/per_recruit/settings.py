"""The per-recruit method's settings."""

from dataclasses import dataclass
from typing import Any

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
class Settings(StudySettings):
    """Yield per recruit, F_max, F_0.1 and spawning potential, from growth and M."""

    method: str = "per_recruit"

    natural_mortality: float = assumed(NEEDED, "M", unit="per year", **_RATE)
    growth: Growth = setting(Growth, "Length is l_inf (1 - exp(-k (age - t0)))", stock=True)
    length_unit: str = assumed(
        "cm", "Labels lengths; nothing is converted", goes_with=("growth.l_inf",)
    )
    weight_unit: str = assumed(
        "kg", "Labels weights; nothing is converted", goes_with=("growth.w_inf", "growth.a")
    )
    recruit_age: float = assumed(0.0, "The age at recruitment", unit="in years", at_least=0)
    max_age: float | None = assumed(None, "The oldest age, if there is one", unit="in years")
    capture_ages: Any = assumed(
        NEEDED, "Ages at first capture, as a list or a range like '1 to 6 by 0.5'", unit="in years"
    )
    f: Any = assumed(
        NEEDED, "Values of F, as a list or a range like '0 to 1 by 0.05'", unit="per year"
    )

    maturity_age: float | None = setting(
        None, "Knife-edge, for the spawning potential ratio", unit="in years"
    )
    spr_targets: Any = setting([0.2, 0.3, 0.4], "Ratios whose F is given, with a maturity_age")
    present: Present = setting(
        Present, "The fishery to judge against F_max; lists give several cases", lend=Lend.ESTIMATE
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
