"""From the rules' settings, and any trials, to the cases that are run."""

import math
import secrets
from dataclasses import asdict
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules import model
from fisheries_jax.harvest_rules.settings import Rules, Settings
from fisheries_jax.harvest_rules.stocks.bycatch import Trial
from fisheries_jax.harvest_rules.stocks.surplus import INDEX_YEARS
from fisheries_jax.toolkit.errors import InputError, require, require_size
from fisheries_jax.toolkit.setting_fields import require_within, series

MOST_OWN, MOST_OTHER_CASES = 20, 20


class About(NamedTuple):
    label: str
    parameter: str
    usual: str
    """The values tried if none is given. Those of an annual stock are scaled to it."""
    interval: int = 1
    most: float = 100
    natural_end: float | None = None
    """A value beyond which nobody would look."""


ABOUT = {
    "pbr": About("PBR", "recovery factor", "0.1 to 1 by 0.05", natural_end=1),
    "constant_catch": About("Constant catch", "catch over MSY", "0.02 to 1.1 by 0.02"),
    "constant_f": About("Constant F", "rate as a multiple of FMSY", "0.025 to 1.5 by 0.025"),
    "hockey_stick": About("Hockey stick", "top rate as a multiple of FMSY", "0.05 to 2 by 0.025"),
    "p_star": About("P*", "CV of the limit", "0 to 4 by 0.1", natural_end=0),
    "two_over_three": About(
        "ICES 2-over-3", "first buffer", "0.025 to 1 by 0.025", 2, natural_end=1
    ),
    "rfb": About("ICES rfb", "multiplier", "0.5 to 1.1 by 0.01", 2),
    "chr": About("ICES chr", "multiplier", "0.025 to 1.5 by 0.025"),
    "quota": About("Fixed quota", "quota", "0.005 to 0.6 by 0.005", most=1e18),
    "survey_quota": About("Survey quota", "quota over spawners", "0.01 to 1.2 by 0.01", most=1e18),
    "effort": About("Fixed effort", "F a week", "0.025 to 2 by 0.025"),
    "closure": About("In-season closure", "target escapement", "0.1 to 0.95 by 0.01", most=1),
}
TRIALS = {
    0: "No bias",
    1: "Deaths are twice the limit",
    2: "Abundance is overestimated twofold",
    3: "The rule assumes twice the true growth",
    4: "Surveys are less precise than reported",
    5: "Deaths vary with a CV of 1.2",
    6: "Surveys are half as frequent",
    7: "Growth peaks at 0.45 K",
    8: "Growth peaks at 0.7 K, and deaths are doubled",
}


def about(rule: str) -> About:
    return ABOUT.get(rule) or About(rule, "parameter", "")


def _usual(s: Settings, rule: str) -> list[float]:
    values = series(rule, ABOUT[rule].usual)
    if s.stock != "annual":
        return values
    assert s.recruitment and s.weeks and s.natural_mortality is not None
    scales = {"quota": s.recruitment, "effort": 1 / s.weeks}
    scales["survey_quota"] = math.exp(s.natural_mortality * s.weeks)
    return sorted({float(f"{value * scales.get(rule, 1):.3g}") for value in values})


def listed_rules(s: Settings) -> tuple[pd.DataFrame, tuple[model.OwnRule, ...]]:
    """A row for each rule and parameter: rule, parameter, number and interval."""
    known = list(model.STOCKS[str(s.stock)].RULES)
    given = {name: values for name, values in asdict(s.rules).items() if values is not None}
    for name in given:
        require(
            name in known,
            f"model.rules.{name} is not a rule for model.stock={s.stock}, which has "
            f"{', '.join(known)}. Set it to null.",
        )
    interval = {"bycatch": s.survey_interval, "surplus": s.interval, "annual": 1}[str(s.stock)]
    rows = []
    for name in given or known:
        bounds = {"above" if name == "closure" else "at_least": 0, "at_most": ABOUT[name].most}
        values = series(f"model.rules.{name}", given[name], **bounds) if given else _usual(s, name)
        rows += [(name, x, known.index(name), interval or ABOUT[name].interval) for x in values]
    require_size("Rules of your own", len(s.own_rules), MOST_OWN)
    own = []
    for number, (name, rule) in enumerate(s.own_rules.items(), start=len(known)):
        key = f"model.own_rules.{name}"
        require(name and name not in vars(Rules()), f"{key} needs a name that no other rule has.")
        require(s.stock != "annual" or rule.interval in (None, 1), f"{key}.interval must be 1.")
        values = series(f"{key}.parameter", rule.parameter)
        rows += [(name, x, number, rule.interval or interval or 1) for x in values]
        own.append(model.OwnRule(_tried(key, rule.function, str(s.stock)), secrets.token_hex(8)))
        # What run.json can hold.
        rule.function = getattr(rule.function, "__qualname__", type(rule.function).__name__)
    return pd.DataFrame(rows, columns=["rule", "parameter", "number", "interval"]), tuple(own)


def _tried(key: str, function: Any, stock: str) -> Any:
    require(
        callable(function),
        f"{key}.function must be a Python function, given to fisheries_jax.run. A saved run keeps "
        "only its name: give it again.",
    )
    one, year = np.float64(1), np.int64(0)
    seen = {
        "bycatch": model.BycatchData(year, one, one, one),
        "surplus": model.SurplusData(year, np.ones(INDEX_YEARS), *[one] * 6),
        "annual": model.AnnualData(year, one, one, one),
    }[stock]
    try:
        advice = jax.eval_shape(lambda *given: function(*given), one, seen)
    except (jax.errors.ConcretizationTypeError, jax.errors.TracerArrayConversionError) as error:
        raise InputError(
            f"{key}.function is given arrays that have no values yet. Use jax.numpy in place of "
            "numpy and math, and jnp.where, jnp.minimum and jnp.maximum for if, min and max."
        ) from error
    parts = advice if stock == "annual" and isinstance(advice, model.Fishing) else [advice]
    require(
        all(getattr(part, "shape", None) == () for part in parts),
        f"{key}.function must return one number{', or a Fishing' * (stock == 'annual')}.",
    )
    return function


def _biased(number: int, base: Trial) -> Trial:
    changes: dict[int, dict[str, float]] = {
        1: {"deaths_factor": 2},
        2: {"abundance_factor": 2},
        3: {"assumed_r_max": 2 * base.assumed_r_max},
        # The line through Wade's two: 0.8 reported as 0.2, and 1.6 as 0.8.
        4: {"survey_cv": 0.8 + (base.reported_cv - 0.2) * 4 / 3},
        5: {"catch_cv": 1.2},
        7: {"theta": 0.53},
        8: {"theta": 5.04, "deaths_factor": 2},
    }
    return base._replace(**changes.get(number, {}))


def with_trials(
    s: Settings, rules: pd.DataFrame, r_max: float, survey_cv: float, catch_cv: float
) -> pd.DataFrame:
    """Each rule under each case and trial, with `Trial`'s fields. ``is_base`` is the user's."""
    key, others = "model.other_cases", s.other_cases or []
    require(
        isinstance(others, list) and all(isinstance(p, list) and len(p) == 2 for p in others),
        f"{key} must be a list of pairs of r_max and survey CV, such as [[0.12, 0.8]].",
    )
    require_size(key, len(others), MOST_OTHER_CASES)
    rows: list[dict[str, Any]] = []
    for r, cv in dict.fromkeys([(r_max, survey_cv), *map(tuple, others)]):
        require_within(f"Each r_max of {key}", r, above=0, at_most=1)
        require_within(f"Each CV of {key}", cv, at_least=0, at_most=3)
        base = Trial(s.theta, cv, cv, catch_cv, s.assumed_r_max or r, r / r_max)
        for number in sorted({0, *s.trials}):
            labels = {"r_max": r, "trial": number, "is_base": not rows}
            rows.append(labels | {k: float(v) for k, v in _biased(number, base)._asdict().items()})
    cases = pd.DataFrame(rows).merge(rules, how="cross")
    return cases.assign(interval=cases.interval * np.where(cases.trial == 6, 2, 1))
