"""A fishery's F set against F_max, and how often it is above."""

from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.toolkit.frames import Tables

_CASE = ["capture_age", "mean_weight", "f"]
_DRAWN = ["f", "f_max", "f_01", "f_over_f_max"]


def judged(rows: pd.DataFrame, too_heavy: Any = False) -> pd.DataFrame:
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


def probability(present: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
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


def of_resamples(present: pd.DataFrame, rows: pd.DataFrame) -> Tables:
    """``rows`` has each resample of a saved run in each case. With no peak, F_max is infinite."""
    no_peak = rows.f_max.isna()
    drawn = rows[_DRAWN].assign(
        f_max=rows.f_max.fillna(np.inf), f_over_f_max=rows.f_over_f_max.mask(no_peak, 0)
    )
    intervals = []
    for case, own in drawn.groupby(rows.case):
        for name, values in own.items():
            low, high = values.quantile([0.025, 0.975], interpolation="nearest")
            intervals.append((present.capture_age[case], name, present[name][case], low, high))
    columns = ["capture_age", "quantity", "estimate", "low", "high"]
    return {
        "probability": probability(present[_CASE], rows),
        "intervals": pd.DataFrame(intervals, columns=columns),
        "resampled": rows[["capture_age", "mean_weight", *_DRAWN, "status"]].reset_index(drop=True),
    }
