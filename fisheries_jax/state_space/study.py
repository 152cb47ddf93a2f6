"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.state_space import advice, checks, summary
from fisheries_jax.state_space.assessment import ESTIMATES, Answer, Check, estimate_rows
from fisheries_jax.state_space.bayes import assess as bayes
from fisheries_jax.state_space.inputs import Inputs, prepare
from fisheries_jax.state_space.laplace import assess as laplace
from fisheries_jax.state_space.priors import BY_INDEX
from fisheries_jax.state_space.settings import Settings
from fisheries_jax.state_space.summary import Detail
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.stock_draws import draws_table
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader)
    found = (bayes if settings.fit == "bayes" else laplace).assess(settings, inputs, seed)
    if found.answer is None:
        unknown = dict.fromkeys(("estimate", "low", "high"), np.nan)
        tables = {"estimates": estimate_rows(inputs, dict.fromkeys(ESTIMATES[:9], unknown))}
        made = found.checks
    else:
        progress.step("Projecting each catch")
        tables = _tables(settings, inputs, found.answer, seed)
        made = found.checks + checks.of_answer(found.answer, tables)
    detail = Detail(settings, inputs, made, found.answer)
    tables |= {"diagnostics": _diagnostics(detail), **found.tables}
    return Findings(
        tables,
        summary.headline(detail, tables),
        summary.warnings(detail, found.warnings),
        detail=detail,
        key_numbers=summary.key_numbers(detail, tables),
        answer=summary.answer(detail, tables),
    )


def _tables(s: Settings, inputs: Inputs, answer: Answer, seed: int) -> Tables:
    estimate = dict(zip(answer.estimates.parameter, answer.estimates.estimate, strict=True))
    draws, fitted, priors = answer.draws, _fitted(inputs, answer), _priors(s, inputs, answer)
    rules = advice.rules(s, inputs, answer, estimate["f_over_fmsy"])
    peels = {peel.years_dropped: peel.status for peel in answer.peels if peel.status is not None}
    r, k, shape, process_sd, biomass = draws.stock
    return {
        "estimates": answer.estimates,
        "advice": rules,
        "kobe": advice.kobe(draws),
        "projections": advice.projections(s, inputs, draws, estimate["msy"], seed),
        "trajectory": answer.trajectory,
        "fitted": fitted.drop(columns="source"),
        "peels": pd.concat(peels, names=["peel"]).reset_index(level=0).reset_index(drop=True),
        "hindcast": answer.hindcast,
        "priors": priors.drop(columns="source"),
        "influence": _influence(answer, fitted, priors, rules.catch[0] > 0),
        "draws": draws_table(
            inputs.advice_year, r, k, shape, process_sd, biomass, draws.steps_a_year
        ),
    }


def _fitted(inputs: Inputs, answer: Answer) -> pd.DataFrame:
    """A row an observation. ``source`` is its place among the slopes."""
    seen, count = inputs.observations, len(inputs.names)
    real = (slice(inputs.years.size), slice(count + 1))
    years, width = seen.indices.shape
    sources = np.column_stack(
        [np.arange(years), years + np.arange(years * width).reshape(-1, width)]
    )
    timing = np.r_[0.5, seen.timing[:count]]
    rows = tidy(
        {"kind": ["catch", *["index"] * count], "series": ["catch", *inputs.names]},
        {"year": inputs.years},
        time=timing[:, None] + inputs.years,
        observed=np.column_stack([inputs.catch, inputs.indices]).T,
        fitted=np.exp(answer.log_fitted[real]).T,
        residual=answer.residuals[real].T,
        source=sources[real].T,
    )
    return rows.dropna(subset="observed").reset_index(drop=True)


def _priors(s: Settings, inputs: Inputs, answer: Answer) -> pd.DataFrame:
    """A row for each log-normal prior that has an effect."""
    rows: list[tuple[Any, ...]] = []
    source = inputs.observations.catch.size + inputs.observations.indices.size
    for name, prior in inputs.priors._asdict().items():
        median, sd = np.atleast_1d(*prior)
        labels = {"depletion": inputs.years}.get(name, inputs.names if name in BY_INDEX else [None])
        for place, label in enumerate(labels):
            if np.isfinite(sd[place]) and not (name == "n" and s.shape):
                centre, width = (np.ravel(part)[place] for part in answer.posterior[name])
                series, year = (None, label) if name == "depletion" else (label, None)
                numbers = median[place], sd[place], np.exp(centre), width
                rows.append((name, series, year, *numbers, source + place))
        source += median.size
    columns = ["prior", "series", "year", "median", "sd", "estimate", "estimate_sd", "source"]
    return pd.DataFrame(rows, columns=columns).astype({"year": "Int64"})


def _influence(
    answer: Answer, fitted: pd.DataFrame, priors: pd.DataFrame, is_open: bool
) -> pd.DataFrame:
    observed = fitted.loc[fitted.observed > 0, ["kind", "series", "year", "source"]]
    believed = priors[["prior", "series", "year", "source"]].assign(kind="prior")
    rows = pd.concat([observed.astype({"year": "Int64"}), believed], ignore_index=True)
    slopes = {name: values[rows.source] for name, values in answer.influence._asdict().items()}
    slopes["advice"] = slopes["advice"] * (1 if is_open else np.nan)
    return rows[["kind", "prior", "series", "year"]].assign(**slopes)


def _diagnostics(detail: Detail) -> pd.DataFrame:
    verdict = Check(
        "accepted", None, float(detail.accepted), detail.accepted, True, summary.verdict(detail), ""
    )
    rows = pd.DataFrame([*detail.checks, verdict])
    return rows.assign(remedy=rows.remedy.where(rows.passed.eq(False) & rows.remedy.ne("")))
