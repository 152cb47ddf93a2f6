"""Settings in, Findings out."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fisheries_jax.per_recruit import model, summary
from fisheries_jax.per_recruit.by_row import evaluate, solve
from fisheries_jax.per_recruit.curves import curves
from fisheries_jax.per_recruit.inputs import Inputs, prepare
from fisheries_jax.per_recruit.settings import Settings
from fisheries_jax.per_recruit.summary import Detail
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader

_PARAMETERS = ["natural_mortality", "l_inf", "k", "t0", "w_inf", "b"]
_STATUS = ["capture_age", "mean_weight", "f", "f_max", "f_01", "f_over_f_max", "status"]


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    inputs = prepare(settings, reader, chosen)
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
    critical_age = float(evaluate(model.critical_age, stock)[0])
    drawn = curves(inputs, tables, critical_age, settings.maturity_age)
    return Findings(
        tables,
        summary.headline(settings, tables, critical_age),
        summary.warnings(tables),
        detail=Detail(settings, inputs, critical_age, drawn),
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
    verdicts = {
        "catch_too_heavy": rows.f.isna() & too_heavy,
        "catch_too_light": rows.f.isna(),
        "no_peak": rows.f_max.isna(),
        "above_f_max": rows.f > rows.f_max,
    }
    return rows.assign(
        f_over_f_max=rows.f / rows.f_max,
        status=np.select(list(verdicts.values()), list(verdicts), "below_f_max"),
    )


def _present(stock: pd.DataFrame, inputs: Inputs, maturity_age: float | None) -> pd.DataFrame:
    rows = _judge(stock, inputs.present)
    now = evaluate(model.per_recruit, rows, rows.capture_age, rows.f)
    table = rows[_STATUS].assign(yield_weight=now.yield_weight)
    if maturity_age is not None:
        table["spr"] = evaluate(model.spawning_ratio, rows, rows.capture_age, rows.f, maturity_age)
    return table


def _sensitivity(inputs: Inputs, warnings: list[str]) -> dict[str, pd.DataFrame]:
    tables = {}
    if len(inputs.sets):
        rows = _reference_points(tidy(inputs.sets, {"capture_age": inputs.capture_ages}))
        tables["set_reference_points"] = rows[["set", "capture_age", "f_max", "f_01", "status"]]
    if len(inputs.sets) and len(inputs.present):
        tables["sensitivity"] = _judge(inputs.sets, inputs.present)[["set", *_PARAMETERS, *_STATUS]]
    if len(inputs.grid) and len(inputs.present):
        rows = _judge(inputs.grid, inputs.present)
        tables["grid"] = rows[[*_PARAMETERS, *_STATUS]]
        tables["probability"] = _probability(inputs.present, rows)
    elif len(inputs.grid):
        warnings.append("model.ranges was not used: it needs a fishery to judge, in model.present.")
    return tables


def _probability(present: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Cells in which no F gives the catch's mean weight are counted apart, and set the bounds."""
    above, light = rows.status == "above_f_max", rows.status == "catch_too_light"
    marks = {
        "cells": True,
        "above_f_max": above,
        "no_peak": rows.status == "no_peak",
        "catch_too_heavy": rows.status == "catch_too_heavy",
        "catch_too_light": light,
    }
    counts = pd.DataFrame(marks).groupby(rows.case).sum()
    unfit = counts.catch_too_heavy + counts.catch_too_light
    return present.assign(
        probability=counts.above_f_max / (counts.cells - unfit),
        low=counts.above_f_max / counts.cells,
        high=(counts.above_f_max + unfit) / counts.cells,
    ).join(counts)
