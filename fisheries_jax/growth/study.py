"""Settings in, Findings out."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fisheries_jax.growth import summary
from fisheries_jax.growth.bootstrap import bootstrap
from fisheries_jax.growth.comparison import compare
from fisheries_jax.growth.inputs import Sample, read_sample
from fisheries_jax.growth.model import Outcome
from fisheries_jax.growth.residuals import standard_errors
from fisheries_jax.growth.settings import Settings
from fisheries_jax.toolkit import saved_growth
from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.saved_growth import GROWTH, WEIGHT
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    sample = read_sample(settings, reader)
    resampled = bootstrap(sample, settings.t0, settings.resamples, seed)
    fits = pd.DataFrame({group: rows.iloc[0] for group, rows in resampled.items()}).T
    if fits.l_inf.isna().all() and fits.b.isna().all():
        raise InputError(f"{sample.name}: {next(summary.failures(sample, fits))}")
    errors = {
        group: standard_errors(sample.of(group), fits.loc[group], fits_t0=settings.t0 is None)
        for group in resampled
    }
    tables = {
        "estimates": _estimates(settings, sample, resampled, errors),
        "fits": _fits(sample, resampled, errors),
    }
    if len(tests := compare(sample, fits, settings.t0)):
        tables["comparisons"] = tests
    if fits.l_inf.notna().any():
        kept = [*GROWTH, *(WEIGHT if fits.b.notna().any() else [])]
        units = sample.length_unit, sample.weight_unit
        parts = [saved_growth.as_table(g, rows[kept], *units) for g, rows in resampled.items()]
        tables[saved_growth.TABLE] = pd.concat(parts, ignore_index=True)
    detail = summary.Detail(settings, sample, fits)
    return Findings(
        tables,
        summary.headline(detail, tables),
        summary.warnings(detail, tables),
        detail=detail,
        key_numbers=summary.key_numbers(tables),
        answer=summary.answer(detail, tables),
    )


def _estimates(
    s: Settings, sample: Sample, resampled: dict[str, pd.DataFrame], errors: dict[str, dict]
) -> pd.DataFrame:
    names = GROWTH * bool(sample.fish.age.count()) + ["a", "b"] * bool(sample.fish.weight.count())
    tail, rows = (1 - s.confidence) / 2, []
    for group, fits in resampled.items():
        for name in names:
            estimate, error = fits[name][0], errors[group].get(name, np.nan)
            limits = fits[name][1:].quantile([tail, 1 - tail])
            low, high = ends(*limits) if np.isfinite(error) else (np.nan, np.nan)
            rows.append((group, name, estimate, low, high, error))
    return pd.DataFrame(rows, columns=["group", "parameter", "estimate", "low", "high", "se"])


def _fits(
    sample: Sample, resampled: dict[str, pd.DataFrame], errors: dict[str, dict]
) -> pd.DataFrame:
    rows = []
    for group, fits in resampled.items():
        fish = sample.of(group)
        aged, weighed = (int(fish["count"][fish[part].notna()].sum()) for part in ("age", "weight"))
        rows.append(
            {
                "group": group,
                "aged": aged,
                "status": Outcome(fits.outcome[0]).name.lower() if aged else "not_aged",
                "length_sd": errors[group].get("length_sd", np.nan),
                "failed_resamples": int(fits.l_inf[1:].isna().sum()) if aged else 0,
                "weighed": weighed,
                "log_weight_sd": errors[group].get("log_weight_sd", np.nan),
                "mean_factor": fits.mean_factor[0],
            }
        )
    return pd.DataFrame(rows)
