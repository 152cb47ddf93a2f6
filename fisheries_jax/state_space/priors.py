"""Each fit's default priors, with the user's in their place."""

import math
from numbers import Real
from typing import Any

import numpy as np

from fisheries_jax.state_space import settings
from fisheries_jax.state_space.records import Observations, Prior, Priors
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import require_within

BY_INDEX = ("q", "index_sd", "index_sd_ratio")
_LAPLACE_ONLY = ("f_sd", "catch_sd", "index_sd_ratio", "catch_sd_ratio")
_NEEDED = {"laplace": ("initial_depletion",), "bayes": ("r", "k", "n", "initial_depletion")}


def log_sd(cv: float) -> float:
    return math.sqrt(math.log1p(cv**2))


def yearly_defaults(top_catch: float) -> Priors:
    """Those of Winker et al. (2018)."""
    return Priors(
        r=Prior(0.2, 0.5),
        k=Prior(8 * top_catch, log_sd(1)),
        n=Prior(2.0, 0.3),
        initial_depletion=Prior(0.9, log_sd(0.25)),
        index_sd_ratio=Prior(),
        catch_sd_ratio=Prior(),
    )


def priors_from(s: settings.Settings, years: np.ndarray, count: int, seen: Observations) -> Priors:
    """As arrays, of the padded ``seen``'s sizes. ``count`` is the number of real indices."""
    defaults = yearly_defaults(np.nanmax(seen.catch)) if s.fit == "bayes" else Priors()
    found = {}
    for name, default in defaults._asdict().items():
        key, given = f"model.priors.{name}", getattr(s.priors, name)
        require(
            s.fit == "laplace" or name not in _LAPLACE_ONLY or given == settings.Prior(),
            f"{key} has no effect with model.fit=bayes. It is for laplace.",
        )
        require(
            given.used or name not in _NEEDED[s.fit],
            f"model.fit={s.fit} needs {key}. Give it a larger sd instead.",
        )
        median, sd = _prior(key, given, default, count if name in BY_INDEX else 1)
        if name in BY_INDEX:
            more = (0, seen.indices.shape[1] - count)
            found[name] = Prior(np.pad(median, more, "edge"), np.pad(sd, more, "edge"))
        else:
            found[name] = Prior(median[0], sd[0])
    require(
        s.shape is None or s.priors.n.median is None,
        "model.priors.n has no effect while model.shape fixes n. Set model.shape=null.",
    )
    for name in ("initial_depletion", "depletion"):
        require_within(f"model.priors.{name}.median (B/K)", float(found[name].median), at_most=2)
    found["depletion"] = _in_one_year(found["depletion"], s.priors.depletion_year, years, seen)
    return Priors(**found)


def _prior(key: str, given: settings.Prior, default: Prior, count: int) -> Prior:
    require(given.sd is None or given.cv is None, f"Give {key}.sd or {key}.cv, not both.")
    sd = given.sd or (given.cv and log_sd(given.cv)) or default.sd
    if not given.used:
        return Prior(np.ones(count), np.full(count, np.inf))
    if math.isinf(default.sd):
        require(
            (given.median is None) == math.isinf(sd),
            f"{key} needs both a median and an sd (or a cv), as in {key}.median=0.3 {key}.sd=0.5.",
        )
    # The default's width says that next to nothing is known, which would undo the user's median.
    require(
        given.median is None or given.sd or given.cv or default.sd < 1,
        f"{key}.median needs {key}.sd (or a cv) too.",
    )
    medians: list[Any] = given.median if isinstance(given.median, list) else [given.median]
    require(
        len(medians) in (1, count)
        and all(m is None or (isinstance(m, Real) and not isinstance(m, bool)) for m in medians),
        f"{key}.median must be a number" + f", or a list of {count}" * (count > 1) + ".",
    )
    stated = [median for median in medians if median is not None]
    require_within(f"{key}.median", stated, at_least=1e-30, at_most=1e30)
    pairs = [(m, sd) if m else (default.median, default.sd if stated else sd) for m in medians]
    return Prior(*np.broadcast_to(np.array(pairs, float), (count, 2)).T)


def _in_one_year(prior: Prior, year: int | None, years: np.ndarray, seen: Observations) -> Prior:
    require(
        (year is None and np.isinf(prior.sd)) or (year in years and np.isfinite(prior.sd)),
        "model.priors.depletion and model.priors.depletion_year go together, with a year from "
        f"{years[0]} to {years[-1]}.",
    )
    is_then = years[0] + np.arange(len(seen.catch)) == year
    return Prior(np.where(is_then, prior.median, 1.0), np.where(is_then, prior.sd, np.inf))
