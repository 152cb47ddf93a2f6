"""Each rule's parameter of most catch within the limit of risk, and its check on fresh draws."""

import numpy as np
import pandas as pd

from fisheries_jax.harvest_rules.rules import about
from fisheries_jax.harvest_rules.stocks.shared import TIE

MEETS = ("met", "borderline")
"""The statuses of a rule that the fresh draws do not show to pass the limit."""
_ERRORS_ALLOWED = 2


def risk_and_catch(performance: pd.DataFrame, metric: str) -> pd.DataFrame:
    """By case: risk and mean_catch, each with its Monte Carlo error."""
    rows = performance[
        performance.metric.isin(["p_recovered", "p_maintained"] if metric == "goals" else [metric])
    ]
    rows = rows.assign(risk=rows.value if "risk" in metric else 1 - rows.value)
    worst = rows.loc[rows.groupby("case").risk.idxmax()].set_index("case")
    catch = performance[performance.metric == "mean_catch"].set_index("case")
    columns = {"risk": worst.risk.clip(0, 1), "risk_error": worst.mc_error}
    return pd.DataFrame(columns | {"mean_catch": catch.value, "mean_catch_error": catch.mc_error})


def is_within(risk: pd.Series, limit: float) -> pd.Series:
    return risk <= limit + TIE


def best_of_each(trade_offs: pd.DataFrame, limit: float) -> pd.DataFrame:
    """A case for each rule. Where none is within the limit, that of least risk."""
    excess = trade_offs.risk.where(~is_within(trade_offs.risk, limit), 0)
    ordered = trade_offs.assign(excess=excess).sort_values(
        ["excess", "mean_catch", "risk"], ascending=[True, False, True], kind="stable"
    )
    return trade_offs.loc[ordered.drop_duplicates("rule").index].sort_index()


def tuning_table(
    trade_offs: pd.DataFrame, best: pd.DataFrame, fresh: pd.DataFrame, limit: float
) -> pd.DataFrame:
    """The rules that meet the limit come first, by their catch."""
    is_near = is_within(fresh.risk - _ERRORS_ALLOWED * fresh.risk_error, limit)
    status = np.select(
        [~is_within(best.risk, limit), is_within(fresh.risk, limit), is_near],
        ["not_met", "met", "borderline"],
        "failed_check",
    )
    meets, by_rule = np.isin(status, MEETS), trade_offs.groupby("rule")
    most = fresh.mean_catch[meets].max()
    ends = by_rule.parameter.agg(["min", "max"]).loc[best.rule].to_numpy()
    is_natural = best.parameter == [about(rule).natural_end for rule in best.rule]
    at_end = (ends == best.parameter.to_numpy()[:, None]).sum(axis=1) == 1
    table = best[["rule", "parameter"]].assign(
        status=status,
        **fresh,
        catch_forgone=(1 - fresh.mean_catch / most).where(meets),
        tuning_risk=best.risk,
        tuning_catch=best.mean_catch,
        catch_at_any_risk=best.rule.map(by_rule.mean_catch.max()),
        at_end_of_list=at_end & ~is_natural,
    )
    order = np.lexsort([np.where(meets, -fresh.mean_catch, fresh.risk), ~meets])
    return table.iloc[order].reset_index(drop=True)
