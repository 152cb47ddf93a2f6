"""Settings in, Findings out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules import summary, tuning
from fisheries_jax.harvest_rules.inputs import Inputs, prepare
from fisheries_jax.harvest_rules.settings import Settings
from fisheries_jax.harvest_rules.simulation import Futures, performance, trajectories
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.percentiles import STATISTICS, statistics_of
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader

_SINGLE_PATHS = 3
_CASE = ["rule", "parameter"]


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader, chosen)
    cases, metric, limit = inputs.cases, inputs.risk_metric, settings.risk.limit
    # Each stock's first rule takes nothing at 0, which shows what no rule can better.
    idle = cases[:1].assign(number=0, parameter=0.0).set_axis([len(cases)])
    scores = performance(Futures(inputs, seed), pd.concat([cases, idle]))
    rows = scores.join(cases, on="case", how="inner")
    every = tuning.risk_and_catch(scores, metric)
    trade_offs = cases.loc[cases.is_base, _CASE].join(every)

    best, fresh = tuning.best_of_each(trade_offs, limit), Futures(inputs, seed, is_fresh=True)
    checked = tuning.risk_and_catch(performance(fresh, cases.loc[best.index]), metric)
    tables = {
        "performance": rows.loc[rows.is_base, [*_CASE, "metric", "value", "mc_error"]],
        "trade_offs": trade_offs,
        "tuning": tuning.tuning_table(trade_offs, best, checked, limit),
        "trajectories": _trajectories(inputs, fresh, cases.loc[best.index]),
    }
    if not cases.is_base.all():
        labels = ["r_max", "reported_cv", "trial", *_CASE]
        tables["trials"] = rows[[*labels, "metric", "value", "mc_error"]]
        tables["trial_risks"] = cases[labels].join(every)
    tables = {name: table.reset_index(drop=True) for name, table in tables.items()}
    unfished = scores[scores.case == len(cases)].set_index("metric").value.to_dict()
    # A user's functions need not survive pickling, as a result must.
    detail = summary.Detail(replace(inputs, own=()), unfished | {"risk": every.risk[len(cases)]})
    return Findings(
        tables,
        summary.headline(detail, tables),
        summary.warnings(detail, tables),
        summary.key_numbers(detail, tables),
        detail,
        answer=[*summary.answer(detail, tables), summary.main_doubt(inputs)],
    )


def _trajectories(inputs: Inputs, futures: Futures, cases: pd.DataFrame) -> pd.DataFrame:
    first, parts = (inputs.fit and inputs.fit.first_year) or 0, []
    for variable, values in trajectories(futures, cases).items():
        singles = values[..., :_SINGLE_PATHS]
        names = [*STATISTICS, *(f"replicate_{n + 1}" for n in range(singles.shape[-1]))]
        years = {"year": first + np.arange(values.shape[1])}
        summaries = np.concatenate([statistics_of(values), singles], axis=-1)[:, None]
        axes = cases[_CASE].reset_index(drop=True), {"variable": [variable]}, years
        parts.append(tidy(*axes, {"statistic": names}, value=summaries))
    return pd.concat(parts)
