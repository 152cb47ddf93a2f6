"""Settings in, Findings out."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.mortality import (
    alternatives,
    carried,
    cautions,
    formulas,
    model,
    natural,
    summary,
)
from fisheries_jax.mortality.changing import study as changing
from fisheries_jax.mortality.estimates import estimate, methods_for
from fisheries_jax.mortality.inputs import (
    COLUMNS,
    Biology,
    asked_methods,
    check,
    choose_methods,
    read_mean_lengths,
    too_short,
    with_saved_growth,
)
from fisheries_jax.mortality.sample import Sample, read_sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.frames import Tables, tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.tables import Reader


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    biology: Biology
    sample: Sample | None
    saved: Saved | None


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    s, saved = with_saved_growth(settings, reader, chosen)
    biology, sample = check(s), None
    warnings: list[str] = []
    if asked_methods(s) == [changing.METHOD]:
        tables = changing.analyse(s, reader, biology)
        warnings += changing.warnings(tables)
    elif s.sample is None:
        tables = {"total_mortality": _from_mean_lengths(s, reader, biology)}
    else:
        sample, tables = _from_sample(s, reader, biology, seed, warnings)
    if len(rates := natural.table(s, biology)):
        fishing = _fishing(tables["total_mortality"], rates)
        tables |= {"natural_mortality": rates, "fishing_mortality": fishing}
    if saved and sample:
        tables = carried.with_errors(s, sample, saved, tables, seed)
    elif saved:
        warnings.append("With mean lengths, the growth run's curve is used, but not its error.")
    return Findings(
        tables,
        summary.headline(s, sample, tables),
        summary.warnings(tables) + warnings,
        detail=Detail(s, biology, sample, saved),
        key_numbers=summary.key_numbers(tables),
        answer=summary.answer(s, sample, tables),
    )


def _from_sample(
    s: Settings, reader: Reader, biology: Biology, seed: int, warnings: list[str]
) -> tuple[Sample, Tables]:
    is_ranged = asked_methods(s) == [formulas.CONVERTED]
    if is_ranged and s.cutoff is None and s.length_range:
        s = replace(s, cutoff=s.length_range[0])
    sample = read_sample(s, reader, biology)
    methods = methods_for(s, sample)
    tables = {"total_mortality": estimate(s, sample, methods, biology, seed, warnings)}
    if formulas.CONVERTED in methods:
        tables["catch_curve"] = formulas.curve_table(s, sample, biology.l_inf, biology.k[0])
    # The other readings of a sample are answered by a method that needs no more settings.
    plain = [method for method in methods if method not in formulas.METHODS]
    plain = plain or ["chapman_robson" if sample.measure == "age" else "beverton_holt"]
    if is_ranged:
        warnings += too_short("The end of model.length_range", s.length_range[1], biology.l_inf)
    else:
        warnings += cautions.of_sample(s, sample, plain, biology)
    warnings += alternatives.unmarked_plus_group(s, sample, plain, biology)
    alternatives.add_other_answers(s, sample, plain, biology, reader.warnings)
    return sample, tables


def _from_mean_lengths(settings: Settings, reader: Reader, biology: Biology) -> pd.DataFrame:
    methods = choose_methods(settings, ["beverton_holt"], "mean lengths")
    l_inf = biology.l_inf
    labels, cutoff, mean = read_mean_lengths(settings, reader, l_inf)
    k = np.array(biology.k)
    z = np.asarray(jax.jit(model.z_from_mean_length)(mean[:, None], cutoff[:, None], l_inf, k))
    rows = tidy(labels.assign(cutoff=cutoff), {"method": methods[0], "k": k}, z=z)
    return rows.assign(survival=np.exp(-rows.z)).reindex(columns=[*labels, *COLUMNS])


def _fishing(total: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Each Z less each M, except where the two rest on different values of K."""
    rows = tidy(total, rates.rename(columns={"k": "_k"}))
    rows = rows[rows.k.isna() | rows._k.isna() | (rows.k == rows._k)].reset_index(drop=True)
    rows = rows.assign(
        k=rows.k.fillna(rows._k), f=rows.z - rows.m, low=rows.low - rows.m, high=rows.high - rows.m
    )
    return rows[[*summary.groups(total), "method", "k", "m_method", "z", "m", "f", "low", "high"]]
