"""Settings, and any saved fit, to checked arrays."""

from collections.abc import Collection
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules.model import OwnRule
from fisheries_jax.harvest_rules.rules import listed_rules, with_trials
from fisheries_jax.harvest_rules.saved_fit import Fit, read_fit
from fisheries_jax.harvest_rules.settings import RISK_METRICS, Settings
from fisheries_jax.harvest_rules.stocks import annual, bycatch, surplus
from fisheries_jax.harvest_rules.stocks.shared import Form
from fisheries_jax.numerics.production import bmsy_over_k
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.needs import entries, require_given
from fisheries_jax.toolkit.risk_policy import acceptable_risk
from fisheries_jax.toolkit.setting_fields import require_choice
from fisheries_jax.toolkit.tables import Reader

MOST_CASES, MOST_STEPS = 20_000, 10**12
_NEEDS = {
    "bycatch": ("r_max",),
    "surplus": ("r", "k", "initial_status"),
    "annual": ("recruitment", "recruitment_sd", "natural_mortality", "weeks"),
}
_NOT_FOR = {"bycatch": ("cv.process", "risk.from_year"), "annual": ("cv.process", "cv.catch")}


@dataclass
class Inputs:
    settings: Settings
    stock: str
    fit: Fit | None
    form: Form
    cases: pd.DataFrame
    """rule, parameter, number, interval and is_base, with a bycatch trial's conditions."""
    own: tuple[OwnRule, ...]
    risk_metric: str
    truths: Any = None
    """The stock's `Truth`, with an entry for each equally likely draw."""
    known: Any = None
    assumed: dict[str, float] = field(default_factory=dict)
    """By key, the stand-ins for what was not given."""

    def given_or(self, key: str, value: float | None, stand_in: float) -> float:
        return float(self.assumed.setdefault(key, stand_in) if value is None else value)

    @property
    def unit(self) -> str:
        if self.stock == "bycatch":
            return "animals"
        return self.settings.unit or (self.fit and self.fit.unit) or ""


def prepare(s: Settings, reader: Reader, chosen: Collection[str]) -> Inputs:
    fit = None if s.draws is None else _fit(s, reader)
    stock = str(s.stock)
    _refuse_idle(s, chosen)
    if fit is None:
        require_given(s, *_NEEDS[stock])
    form = Form(s.years or (100 if stock == "bycatch" else 50))
    require(
        s.risk.from_year < form.years,
        f"model.risk.from_year must be below the {form.years} years that are run. The first is 0.",
    )
    metric = s.risk.metric or RISK_METRICS[stock][0]
    require_choice("model.risk.metric", metric, RISK_METRICS[stock])
    if stock == "annual":
        assert s.natural_mortality is not None and s.weeks
        require(
            s.natural_mortality * s.weeks <= annual.MOST_M,
            f"model.natural_mortality is weekly, and over {s.weeks:g} weeks would leave nothing.",
        )
    rules, own = listed_rules(s)
    inputs = Inputs(s, stock, fit, form, rules.assign(is_base=True), own, metric)
    {"bycatch": _bycatch, "surplus": _surplus, "annual": _annual}[stock](s, inputs)
    advice = "Try fewer parameters, replicates or years."
    require_size("Rules × parameters × trials", len(inputs.cases), MOST_CASES, advice)
    steps = len(inputs.cases) * s.replicates * form.years * inputs.form.steps
    require_size("Steps to simulate", steps, MOST_STEPS, advice)
    return inputs


def _fit(s: Settings, reader: Reader) -> Fit:
    fit = read_fit(s.draws, reader)
    require(
        s.stock in (None, fit.stock),
        f"model.stock is {s.stock}, but model.data holds the draws of a {fit.stock} stock.",
    )
    s.stock = fit.stock
    for key in ("r", "k", "r_max"):
        require(getattr(s, key) is None, f"model.{key} comes from model.data: leave one out.")
    require(fit.draws.r.any(), "model.data: the population cannot grow in any draw.")
    return fit


def _refuse_idle(s: Settings, chosen: Collection[str]) -> None:
    """A setting that would change nothing is a sign of the wrong kind of stock."""
    for entry in (entry for entry in entries(s) if entry.key in chosen):
        is_policy = entry.key.startswith("risk_policy") and s.stock != "surplus"
        is_idle = not entry.is_in_use() or is_policy or entry.key in _NOT_FOR.get(str(s.stock), ())
        require(
            not is_idle or entry.is_default or not entry.value,
            f"model.{entry.key} has no effect with model.stock={s.stock}.",
        )


def _draws(s: Settings, fit: Fit | None, **fixed: float | None) -> pd.DataFrame:
    draws = fit.draws if fit else pd.DataFrame([fixed], dtype=float)
    return draws if s.initial_status is None else draws.assign(initial_status=s.initial_status)


def _bycatch(s: Settings, inputs: Inputs) -> None:
    draws = _draws(s, inputs.fit, r=s.r_max, k=s.k or 1000, initial_status=0.3)
    inputs.truths = bycatch.Truth(*draws[["r", "k", "initial_status"]].to_numpy(float).T)
    inputs.known = bycatch.Known(NormalDist().inv_cdf(s.n_min_quantile), s.endangered_status)
    survey_cv = inputs.given_or("cv.survey", s.cv.survey, 0.2)
    catch_cv = inputs.given_or("cv.catch", s.cv.catch, 0.3)
    rules, r_max = inputs.cases.drop(columns="is_base"), float(f"{draws.r.mean():.15g}")
    inputs.cases = with_trials(s, rules, r_max, survey_cv, catch_cv)


def _surplus(s: Settings, inputs: Inputs) -> None:
    fit, ices, ramp = inputs.fit, s.ices, s.hockey_stick
    draws = _draws(s, fit, r=s.r, k=s.k, shape=2, process_sd=0)
    is_fitted = s.cv.process is None and draws.process_sd.any()
    if not is_fitted:
        cv = inputs.given_or("cv.process", s.cv.process, 0.1)
        draws = draws.assign(process_sd=np.sqrt(np.log1p(cv**2)))
    truth = inputs.truths = surplus.Truth(*draws[list(surplus.Truth._fields)].to_numpy(float).T)
    steps, is_schaefer = s.steps_a_year or (fit.steps if fit else 1), bool((truth.shape == 2).all())
    inputs.form = Form(inputs.form.years, s.lag, steps, is_schaefer)

    require(ramp.limit < ramp.threshold, "model.hockey_stick.limit must be below its threshold.")
    acceptable_risk(s.risk_policy, 1)
    require(
        (ices.length_at_capture is None) == (ices.l_inf is None),
        "Give both model.ices.length_at_capture and model.ices.l_inf, or neither.",
    )
    length_ratio = (ices.length_at_capture or 25) / (ices.l_inf or 65)
    require(length_ratio < 1, "model.ices.length_at_capture must be below model.ices.l_inf.")
    if ices.l_inf is None and (inputs.cases.rule == "rfb").any():
        inputs.assumed |= {"ices.length_at_capture": 25, "ices.l_inf": 65}
    # A rule cannot know which draw is true, and goes by the medians.
    depletion = 0.5 if is_schaefer else np.asarray(jax.jit(bmsy_over_k)(truth.shape))
    inputs.known = surplus.Known(
        k=np.median(truth.k),
        b_msy=np.median(truth.k) * np.median(depletion),
        msy=np.median(truth.k * depletion * truth.r / truth.shape),
        survey_cv=inputs.given_or("cv.survey", s.cv.survey, 0.3),
        catch_cv=inputs.given_or("cv.catch", s.cv.catch, 0.1),
        # The yearly state-space model's error has median 1, and its r is fitted to go with that.
        process_has_mean_one=float(not (is_fitted and fit and fit.steps == 1)),
        most_taken=s.most_taken,
        b_lim=s.b_lim,
        risk_from=s.risk.from_year,
        trigger=ices.trigger or 0.0,
        trigger_multiple=ices.trigger_multiple,
        least_change=ices.least_change,
        most_change=ices.most_change,
        length_ratio=length_ratio,
        ramp_from=ramp.limit,
        ramp_to=ramp.threshold,
        ramps_catch=float(ramp.ramps == "catch"),
        policy_status=np.array(s.risk_policy.stock_status, float),
        policy_p_star=np.array(s.risk_policy.p_star, float),
    )


def _annual(s: Settings, inputs: Inputs) -> None:
    rules, closure_f = set(inputs.cases.rule), 1.0
    if "closure" in rules:
        closure_f = inputs.given_or("closure.f", s.closure.f, s.natural_mortality or 0)
        require(closure_f > 0, "With no natural mortality, give model.closure.f.")
    is_surveyed = bool(rules - {"quota", "effort"})
    inputs.truths = annual.Truth(np.array([s.recruitment], float))
    inputs.known = annual.Known(
        steepness=s.steepness or 1.0,
        recruitment_sd=s.recruitment_sd,
        autocorrelation=s.autocorrelation,
        natural_mortality=s.natural_mortality,
        weeks=s.weeks,
        survey_cv=inputs.given_or("cv.survey", s.cv.survey, 0.3) if is_surveyed else 0.0,
        most_f=s.most_f,
        least_escapement=s.least_escapement,
        risk_from=s.risk.from_year,
        closure_f=closure_f,
        closure_delay=s.closure.delay,
    )
