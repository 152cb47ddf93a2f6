"""Settings in, Findings out."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fisheries_jax.per_recruit import model, sexes, summary
from fisheries_jax.per_recruit.at_age import study as at_age
from fisheries_jax.per_recruit.by_row import evaluate, solve
from fisheries_jax.per_recruit.curves import curves
from fisheries_jax.per_recruit.inputs import Inputs, prepare, read_run
from fisheries_jax.per_recruit.settings import Settings, is_by_age
from fisheries_jax.per_recruit.summary import Detail
from fisheries_jax.per_recruit.verdicts import judged, of_resamples, probability
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader

_PARAMETERS = ["natural_mortality", "l_inf", "k", "t0", "w_inf", "b"]
_STATUS = ["capture_age", "mean_weight", "f", "f_max", "f_01", "f_over_f_max", "status"]


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    saved = read_run(settings, reader, chosen)
    if is_by_age(settings):
        return at_age.analyse(settings, reader, saved, chosen)
    inputs = prepare(settings, reader, saved, chosen)
    stock = pd.DataFrame([inputs.stock])
    ages = tidy(stock, {"capture_age": inputs.capture_ages})
    cells = tidy(ages, {"f": inputs.f})
    progress.step("Solving for the reference points")
    surface = evaluate(model.per_recruit, cells, cells.capture_age, cells.f)
    tables = {
        "yield_per_recruit": cells[["capture_age", "f"]].assign(**surface._asdict()),
        "reference_points": _reference_points(ages).drop(columns=stock.columns),
        "eumetric": _eumetric(tidy(stock, {"f": inputs.f})),
    }
    if settings.maturity_age is not None:
        tables |= _spawning(ages, cells, inputs.spr_targets, settings.maturity_age)
    if len(inputs.present):
        tables["present"] = _present(stock, inputs, settings.maturity_age)
    progress.step("Varying the parameters")
    tables |= _sensitivity(inputs, reader.warnings)
    if len(inputs.resamples) and len(inputs.present):
        cases = inputs.present.drop(columns="f") if "f" in inputs.resamples else inputs.present
        tables |= of_resamples(tables["present"], _judge(inputs.resamples, cases))
    if len(inputs.sexes):
        tables["sexes"] = sexes.table(inputs.sexes, settings.capture_length or 0)
    critical_age = float(evaluate(model.critical_age, stock)[0])
    drawn = curves(inputs, tables, critical_age, settings.maturity_age)
    return Findings(
        tables,
        summary.headline(settings, tables, critical_age),
        summary.warnings(tables),
        detail=Detail(settings, inputs, critical_age, drawn, saved),
        answer=summary.answer(settings, tables),
        key_numbers=summary.key_numbers(tables),
    )


def _reference_points(rows: pd.DataFrame) -> pd.DataFrame:
    peak = solve(model.f_max, rows, rows.capture_age)
    return rows.assign(
        f_max=peak,
        f_01=solve(model.f_01, rows, rows.capture_age),
        status=np.where(np.isnan(peak), "no_peak", "peak"),
    )


def _eumetric(rows: pd.DataFrame) -> pd.DataFrame:
    age = solve(model.best_capture_age, rows, rows.f)
    at_best = evaluate(model.per_recruit, rows, np.nan_to_num(age), rows.f)
    return rows[["f"]].assign(capture_age=age, yield_weight=at_best.yield_weight)


def _spawning(
    ages: pd.DataFrame, cells: pd.DataFrame, targets: np.ndarray, maturity_age: float
) -> dict[str, pd.DataFrame]:
    ratio = evaluate(model.spawning_ratio, cells, cells.capture_age, cells.f, maturity_age)
    rows = tidy(ages, {"spr": targets})
    f = solve(model.f_at_spawning_ratio, rows, rows.capture_age, rows.spr, maturity_age)
    status = np.where(np.isnan(f), "never_reached", "reached")
    return {
        "spawning_potential": cells[["capture_age", "f"]].assign(spr=ratio),
        "spr_reference_points": rows[["capture_age", "spr"]].assign(f=f, status=status),
    }


def _judge(stocks: pd.DataFrame, present: pd.DataFrame) -> pd.DataFrame:
    """Each stock in each case of the present fishery, with its F set against its F_max."""
    rows = _reference_points(tidy(stocks, present.assign(case=range(len(present)))))
    too_heavy = np.zeros(len(rows), bool)
    if rows.mean_weight.notna().any():
        rows["f"] = solve(model.f_at_mean_weight, rows, rows.capture_age, rows.mean_weight)
        unfished = evaluate(model.per_recruit, rows, rows.capture_age, 0).mean_weight
        too_heavy = rows.mean_weight >= unfished
    return judged(rows, too_heavy)


def _present(stock: pd.DataFrame, inputs: Inputs, maturity_age: float | None) -> pd.DataFrame:
    rows = _judge(stock, inputs.present)
    # An F from a run of mortality may be below 0.
    f = rows.f.clip(lower=0)
    now = evaluate(model.per_recruit, rows, rows.capture_age, f)
    table = rows[_STATUS].assign(yield_weight=now.yield_weight)
    if maturity_age is not None:
        table["spr"] = evaluate(model.spawning_ratio, rows, rows.capture_age, f, maturity_age)
    return table


def _sensitivity(inputs: Inputs, warnings: list[str]) -> dict[str, pd.DataFrame]:
    tables = {}
    if len(inputs.sets):
        rows = _reference_points(tidy(inputs.sets, {"capture_age": inputs.capture_ages}))
        tables["set_reference_points"] = rows[["set", "capture_age", "f_max", "f_01", "status"]]
    if len(inputs.sets) and len(inputs.present):
        sets, cases = inputs.sets, inputs.present
        if "f" in inputs.resamples:
            # A run of mortality measures Z, so another M leaves another F.
            z = cases.f.iloc[0] + inputs.stock["natural_mortality"]
            sets, cases = sets.assign(f=z - sets.natural_mortality), cases.drop(columns="f")
        tables["sensitivity"] = _judge(sets, cases)[["set", *_PARAMETERS, *_STATUS]]
    if len(inputs.grid) and len(inputs.present):
        rows = _judge(inputs.grid, inputs.present)
        tables["grid"] = rows[[*_PARAMETERS, *_STATUS]]
        tables["probability"] = probability(inputs.present, rows)
    elif len(inputs.grid):
        warnings.append("model.ranges was not used: it needs a fishery to judge, in model.present.")
    return tables
