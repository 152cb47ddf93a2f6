"""Settings in, Findings out."""

from collections.abc import Collection
from typing import NamedTuple

import jax
import numpy as np
import pandas as pd

from fisheries_jax.mortality import alternatives, cautions, model, summary
from fisheries_jax.mortality.estimates import AGE_METHODS, LENGTH_METHODS, estimate
from fisheries_jax.mortality.inputs import (
    COLUMNS,
    Biology,
    check,
    choose_methods,
    read_mean_lengths,
)
from fisheries_jax.mortality.sample import Sample, read_sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.tables import Reader
from fisheries_jax.toolkit.tables.units import CENTIMETRES


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    biology: Biology
    sample: Sample | None


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    biology = check(settings)
    sample = None if settings.sample is None else read_sample(settings, reader, biology)
    warnings: list[str] = []
    if sample is None:
        total = _from_mean_lengths(settings, reader, biology)
    else:
        suitable = AGE_METHODS if sample.measure == "age" else LENGTH_METHODS
        methods = choose_methods(settings, suitable, f"{sample.measure}s")
        total = estimate(settings, sample, methods, biology, seed, warnings)
        warnings += cautions.of_sample(settings, sample, methods, biology)
        warnings += alternatives.unmarked_plus_group(settings, sample, methods, biology)
        alternatives.add_other_answers(settings, sample, methods, biology, reader.warnings)
    tables = {"total_mortality": total}
    natural = _natural(settings, biology)
    if len(natural):
        tables |= {"natural_mortality": natural, "fishing_mortality": _fishing(total, natural)}
    return Findings(
        tables,
        summary.headline(settings, sample, tables),
        warnings + summary.warnings(tables),
        detail=Detail(settings, biology, sample),
        key_numbers=summary.key_numbers(tables),
    )


def _from_mean_lengths(settings: Settings, reader: Reader, biology: Biology) -> pd.DataFrame:
    methods = choose_methods(settings, ["beverton_holt"], "mean lengths")
    l_inf = biology.l_inf
    labels, cutoff, mean = read_mean_lengths(settings, reader, l_inf)
    k = np.array(biology.k)
    z = np.asarray(jax.jit(model.z_from_mean_length)(mean[:, None], cutoff[:, None], l_inf, k))
    rows = tidy(labels.assign(cutoff=cutoff), {"method": methods[0], "k": k}, z=z)
    return rows.assign(survival=np.exp(-rows.z)).reindex(columns=[*labels, *COLUMNS])


def _natural(s: Settings, biology: Biology) -> pd.DataFrame:
    rows = []
    if s.natural_mortality is not None:
        rows.append(("given", np.nan, s.natural_mortality))
    if biology.temperature is not None:
        l_inf_cm = biology.l_inf * CENTIMETRES[str(biology.length_unit)]
        rates = jax.jit(model.pauly)(l_inf_cm, np.array(biology.k), biology.temperature).tolist()
        rows += [("pauly", k, m) for k, m in zip(biology.k, rates, strict=True)]
    if s.max_age is not None:
        rows.append(("hewitt_hoenig", np.nan, float(model.hewitt_hoenig(s.max_age))))
    return pd.DataFrame(rows, columns=["m_method", "k", "m"])


def _fishing(total: pd.DataFrame, natural: pd.DataFrame) -> pd.DataFrame:
    """Each Z less each M, except where the two rest on different values of K."""
    rows = tidy(total, natural.rename(columns={"k": "_k"}))
    rows = rows[rows.k.isna() | rows._k.isna() | (rows.k == rows._k)].reset_index(drop=True)
    rows = rows.assign(
        k=rows.k.fillna(rows._k), f=rows.z - rows.m, low=rows.low - rows.m, high=rows.high - rows.m
    )
    return rows[[*summary.groups(total), "method", "k", "m_method", "z", "m", "f", "low", "high"]]
