"""A series of mean lengths in; each spell's Z, and the support for fewer changes, out."""

from collections.abc import Iterator
from itertools import combinations
from math import comb
from typing import Any

import jax
import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fisheries_jax.mortality.changing import model
from fisheries_jax.mortality.changing.model import Series, Steps
from fisheries_jax.mortality.inputs import COLUMNS, Biology, too_short
from fisheries_jax.mortality.settings import Settings
from fisheries_jax.numerics.fitting import FitStatus
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.needs import require_given
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.runtime.fits import fit_each, row_by_row
from fisheries_jax.toolkit.runtime.sharding import padded, usual_size
from fisheries_jax.toolkit.tables import Column, Reader
from fisheries_jax.toolkit.tables.units import CENTIMETRES
from fisheries_jax.toolkit.text import counted

METHOD = "gedamke_hoenig"
MAX_SETS = 50_000
_CLEARLY_BETTER = 2


def analyse(s: Settings, reader: Reader, biology: Biology) -> Tables:
    data, changes = _read(s, reader, biology), s.changes
    first, last = data.year.iloc[[0, -1]]
    require(
        len(data) > 2 * changes + 2,
        f"{counted(changes, 'change')} in Z need over {2 * changes + 2} years of mean lengths, and "
        f"there are {len(data)}. Lower model.changes.",
    )
    sets = comb(int(last - first), changes) * len(biology.k)
    require_size("Sets of years to try", sets, MAX_SETS, "Lower model.changes.")
    size = usual_size(len(data))
    columns = [padded(data[key].to_numpy(float), size) for key in ("year", "mean_length")]
    counts = np.pad(data["count"].to_numpy(float), (0, size - len(data)))
    spells, supports, fitted = [], [], []
    for k in biology.k:
        progress.step("Trying every year for the changes")
        series = Series(columns[0] - first, columns[1], counts, s.cutoff, biology.l_inf, k)
        fits = [_best(series, count) for count in range(changes + 1)]
        require(
            fits[-1].status != FitStatus.NOT_CONVERGED,
            f"The fit with {counted(changes, 'change')} in Z did not settle. Lower model.changes.",
        )
        spells.append(_spells(s, fits[-1], k, first, len(data)))
        aic = [len(data) * (np.log(fit.squares / len(data)) + 1) + 4 * fit.z.size for fit in fits]
        supports.append(pd.DataFrame({"k": k, "changes": range(changes + 1), "aic": aic}))
        fitted.append(data.assign(k=k, fitted=fits[-1].expected[: len(data)]))
    parts = {"total_mortality": spells, "changes": supports, "mean_lengths": fitted}
    return {name: pd.concat(each, ignore_index=True) for name, each in parts.items()}


def _read(s: Settings, reader: Reader, biology: Biology) -> pd.DataFrame:
    require_given(s, "cutoff", *["growth.l_inf", "growth.k"] * (not biology.k))
    require(
        isinstance(s.columns.count, str | None)
        and not (s.columns.group or s.columns.age or s.columns.weight),
        f"{METHOD} takes one series: of model.columns, only a length and one count.",
    )
    aliases = tuple(f"mean_length_{unit}" for unit in CENTIMETRES)
    wanted = [
        Column("year", kind="year"),
        Column(
            "mean_length",
            aliases,
            header=s.columns.length,
            kind="index",
            dimension="length",
            unit=biology.length_unit,
        ),
        Column("count", ("n",), False, header=s.columns.count, kind="count", dimension="number"),
    ]
    key = "mean_lengths" if s.sample is None else "sample"
    table = reader.read(key, getattr(s, key), wanted)
    years, means = table.whole_numbers("year"), table.numbers("mean_length", blanks=True)
    table.check_unique("year", years)
    counts = table.numbers("count", blanks=True) if "count" in table else np.ones(len(table))
    table.check("count", np.isnan(means) | (counts >= 0), "must be a number of fish")
    used = ~np.isnan(means) & (counts > 0)
    table.check("mean_length", ~used | (means > s.cutoff), "must be above model.cutoff")
    limit = f"must be below L∞ ({biology.l_inf:g}), in the same unit"
    table.check("mean_length", ~used | (means < biology.l_inf), limit)
    require(used.any(), f"{table.name} has no mean length with a count.")
    table.use(used)
    reader.warnings += too_short("The highest mean length", means[used].max(), biology.l_inf)
    rows = pd.DataFrame({"year": years, "mean_length": means, "count": counts})
    return rows[used].sort_values("year", ignore_index=True)


def _best(series: Series, changes: int) -> Steps:
    """The sum of squares has a kink at each year, and many minima. So every year is tried."""
    years = np.array(list(combinations(range(int(series.years.max())), changes)), float)
    mean = np.average(series.mean_lengths, weights=series.counts)
    start = series.k * (series.l_inf - mean) / (mean - series.cutoff)
    found = fit_each(_fit, np.column_stack([np.full(len(years), start), years]), series)
    # Where two years tie at their common end, one search may have settled and the other not.
    squares = found.squares * (1 + 1e-6 * (found.status == FitStatus.NOT_CONVERGED))
    return jax.tree.map(lambda part: part[np.nanargmin(squares)], found)


@row_by_row(at_once=16)
def _fit(row: Any, series: Series) -> Any:
    return model.fit_within(row[1:], row[0], series)


def _spells(s: Settings, fit: Steps, k: float, first: int, years: int) -> pd.DataFrame:
    freedom = years - 2 * fit.z.size + 1
    error = fit.log_z_error * np.sqrt(years / freedom)
    reach = np.exp(np.minimum(stdtrit(freedom, (1 + s.confidence) / 2) * error, 700))
    # A bound of the search, or one of many values that fit alike, is no estimate.
    z = np.where(np.isfinite(error), fit.z, np.nan)
    low, high = ends(z / reach, z * reach)
    rows = {"from_year": first + fit.years, "method": METHOD, "k": k, "z": z}
    rows |= {"low": low, "high": high, "se": z * error, "survival": np.exp(-z), "cutoff": s.cutoff}
    return pd.DataFrame(rows).reindex(columns=["from_year", *COLUMNS])


def warnings(tables: Tables) -> Iterator[str]:
    if tables["total_mortality"].z.isna().any():
        yield "The mean lengths do not determine every spell's Z. Lower model.changes."
    rows = next(iter(tables["changes"].groupby("k", sort=False)))[1]
    best = rows.loc[rows.aic.idxmin()]
    if best.aic < rows.aic.iloc[-1] - _CLEARLY_BETTER:
        yield (
            f"The data do not support so many changes in Z: the AIC is {best.aic:.1f} with "
            f"model.changes={best.changes:g}, against {rows.aic.iloc[-1]:.1f}."
        )
