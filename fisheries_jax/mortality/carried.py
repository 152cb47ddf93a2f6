"""Z and M in each resample of a saved growth run, so that their errors go on together."""

import jax
import numpy as np
import pandas as pd

from fisheries_jax.mortality import formulas, model, natural
from fisheries_jax.mortality.sample import Sample
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.toolkit import saved_growth
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.saved_growth import Saved

MAX_CELLS = 20_000_000


def with_errors(s: Settings, sample: Sample, saved: Saved, tables: Tables, seed: int) -> Tables:
    """The tables with wider intervals; and resamples of the first Z and M, if there is an M."""
    require(
        len(sample.groups) == 1,
        "With model.growth_run the sample must be one group. Choose one with model.rows, or set "
        "model.columns.group=[].",
    )
    rng, curves = np.random.default_rng([seed, 1]), saved.resamples
    total, tail = tables["total_mortality"].copy(), (1 - s.confidence) / 2

    def limits(draws: pd.DataFrame) -> np.ndarray:
        return ends(*draws.quantile([tail, 1 - tail]).to_numpy()).T

    z = pd.DataFrame({method: _z(method, s, sample, curves, rng) for method in total.method})
    z = z.loc[:, total.z.notna().to_numpy()]
    if sample.measure != "age":
        total.loc[total.z.notna(), ["low", "high", "se"]] = np.column_stack([limits(z), z.std()])
    if "fishing_mortality" not in tables:
        return tables | {"total_mortality": total}
    errors = np.exp(s.m_error * rng.standard_normal(len(curves)))
    m = {
        name: errors * natural.rate(name, s, saved.length_unit, curves.l_inf, curves.k)
        for name in tables["natural_mortality"].m_method
    }
    fishing = tables["fishing_mortality"].copy()
    known = fishing[fishing.z.notna()]
    f = pd.DataFrame({row.Index: z[row.method] - m[row.m_method] for row in known.itertuples()})
    fishing.loc[known.index, ["low", "high"]] = limits(f)
    first = known.iloc[0]
    drawn = curves.assign(z=z[first.method].to_numpy(), m=m[first.m_method])
    values = pd.concat([pd.DataFrame([{**saved.estimate, "z": first.z, "m": first.m}]), drawn])
    kept = saved_growth.as_table(saved.group, values, saved.length_unit, saved.weight_unit)
    return tables | {
        "total_mortality": total,
        "fishing_mortality": fishing,
        saved_growth.TABLE: kept,
    }


def _z(
    method: str, s: Settings, sample: Sample, curves: pd.DataFrame, rng: np.random.Generator
) -> np.ndarray:
    group, size, by_age = sample.groups[0], len(curves), sample.measure == "age"
    l_inf, k = curves.l_inf.to_numpy(), 1 if by_age else curves.k.to_numpy()
    if method in formulas.METHODS:
        found = formulas.found_by(method, s, sample, group, l_inf)
        return k * (found.z + found.se * rng.standard_t(np.clip(found.freedom, 1, 1e6), size))
    values, counts = group.fully_caught()
    require_size("Distinct values × resamples", values.size * size, MAX_CELLS, "Round the values.")
    require(
        sample.whole_counts,
        f"To carry the error of {method} with model.growth_run, the counts must be of fish.",
    )
    drawn = rng.multinomial(int(counts.sum()), counts / counts.sum(), size).astype(float)
    rest = (group.plus_age,) if by_age else (l_inf, k)
    return np.asarray(jax.jit(getattr(model, method))(values, drawn, group.cutoff, *rest).z)
