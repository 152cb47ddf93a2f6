"""The Bayesian analysis: draws by NUTS, their checks, and the advice that follows."""

from typing import Any

import jax
import numpy as np
import pandas as pd

from fisheries_jax.bycatch import draws
from fisheries_jax.bycatch.bayes import model, summary
from fisheries_jax.bycatch.bayes.inputs import priors_of, starts_of
from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.fit.advice import advise, histories, in_float64
from fisheries_jax.bycatch.fit.draws import Drawn, best_known_year
from fisheries_jax.bycatch.fit.inputs import Problem
from fisheries_jax.bycatch.fit.study import by_likelihood, checked_problem
from fisheries_jax.bycatch.fit.summary import LIMITS, answer
from fisheries_jax.bycatch.inputs import Inputs, effort_table
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.numerics.convergence import diagnose
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import chains
from fisheries_jax.toolkit.runtime.batches import blockwise, in_blocks
from fisheries_jax.toolkit.tables import Reader


def analyse(s: Settings, inputs: Inputs, reader: Reader, seed: int) -> Findings:
    count = s.sampler.chains * s.sampler.draws
    draws.require_room("model.sampler.chains × model.sampler.draws", count, s, inputs)
    problem = checked_problem(s, inputs, reader)
    priors = priors_of(s, problem.data)
    given = problem.data, priors, best_known_year(problem.data)
    starts = starts_of(problem.data, s.sampler.chains, seed)
    sampled = chains.sample(
        model.log_posterior, starts, *given, sampler=s.sampler, seed=seed, dense_mass=True
    )
    with in_float64():
        found = in_blocks(
            _parameters,
            sampled.position.reshape(count, -1).T,
            given,
            in_cache=draws.BLOCK,
            bytes_each=draws.BYTES_A_CELL * np.size(problem.data.effort_density),
        )
    drawn = Drawn(found.rates, found.max_growth, found.capacity, year=0)
    path = histories(inputs, problem, drawn)

    labels, values = _quantities(inputs, problem, drawn, path)
    diagnosis = diagnose(values.T.reshape(*sampled.diverged.shape, -1), sampled.diverged)
    checks = chains.diagnostics_table(labels.parameter, diagnosis).drop(columns="quantity")
    tables = {
        "diagnostics": pd.concat([labels, checks], axis=1),
        "effort": effort_table(inputs, [s.early_effort]),
    }
    if not diagnosis.passed:
        verdict, numbers = [chains.verdict(diagnosis)], summary.key_numbers(tables)
        return Findings(tables, [summary.title(s)], [], numbers, priors, answer=verdict)

    # The likelihood's own tests of the model's assumptions hold here too.
    fitted = by_likelihood(s, inputs, problem)
    advice = advise(s, inputs, problem, drawn, path, seed)
    tables = {"posterior": _posterior(labels, values, priors)} | tables | advice.tables
    tables |= {name: t for name, t in fitted.tables.items() if name in ("structures", "residuals")}
    lines = summary.headline(s, inputs, tables, chains.verdict(diagnosis), fitted.caveats)
    warnings = summary.warnings(tables, fitted.warnings, fitted.has_estimates) + advice.warnings
    return Findings(
        tables,
        lines,
        warnings,
        summary.key_numbers(tables),
        priors,
        answer=answer(s, inputs, tables),
    )


def _quantities(
    inputs: Inputs, problem: Problem, drawn: Drawn, path: Any
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows of fit.csv and one for λ, with their draws."""
    (first, last), areas = inputs.years[[0, -1]], [*inputs.areas, ALL_AREAS]
    start, end = (np.vstack([row, row.sum(axis=0)]) for row in path.abundance[[0, -1]])
    parts = [problem.rates.assign(parameter="rate")] + [
        pd.DataFrame({"parameter": name, "area": where, "first_year": since, "last_year": until})
        for name, where, since, until in (
            ("max_growth", [ALL_AREAS], first, last - 1),
            ("initial_abundance", areas, first, first),
            ("final_abundance", areas, last, last),
            ("status", areas, last, last),
        )
    ]
    labels = pd.concat(parts, ignore_index=True)[["parameter", "area", "first_year", "last_year"]]
    # An area with no nets has a status of exactly 1, which a division could blur.
    status = np.vstack([path.status[-1], end[-1] / start[-1]])
    return labels, np.vstack([drawn.rates, drawn.max_growth, start, end, status])


def _posterior(labels: pd.DataFrame, values: np.ndarray, priors: model.Priors) -> pd.DataFrame:
    table = labels.assign(**dict(zip(LIMITS, draws.limits_of(values), strict=True)))
    limits = ["prior_low", "prior_high"]
    table[limits] = np.nan
    table.loc[table.parameter == "rate", limits] = np.asarray(priors.rate)
    growth = ends(*np.quantile(np.asarray(priors.max_growth), [0.025, 0.975]))
    table.loc[table.parameter == "max_growth", limits] = growth
    total = (table.parameter == "initial_abundance") & (table.area == ALL_AREAS)
    table.loc[total, limits] = np.asarray(priors.capacity)
    return table


@blockwise
def _parameters(positions: jax.Array, given: tuple) -> model.Parameters:
    return jax.vmap(lambda position: model.parameters(position, *given), -1, -1)(positions)
