"""Settings in, Findings out."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from fisheries_jax.surplus import dynamic, recruitment, regressions, summary
from fisheries_jax.surplus.estimate import QUANTITIES, Estimate
from fisheries_jax.surplus.inputs import prepare
from fisheries_jax.surplus.model import Rent, rent
from fisheries_jax.surplus.settings import Settings
from fisheries_jax.surplus.summary import Detail
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.frames import tidy
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.result import Findings
from fisheries_jax.toolkit.runtime import progress
from fisheries_jax.toolkit.tables import Reader


def study(settings: Settings, reader: Reader, chosen: Collection[str], seed: int) -> Findings:
    series = prepare(settings, reader)
    progress.step("Fitting the production model")
    estimates = [*regressions.estimates(settings, series), dynamic.fit(settings, series)]
    fitted = [found for found in estimates if found.method != "given"]
    require(
        not all((found.reason or "").startswith("too few years") for found in fitted),
        f"{series.name} has {fitted[0].reason}.",
    )
    fits = pd.DataFrame([_row(settings, found) for found in estimates])
    tables = {"fits": fits, **estimates[-1].tables}
    points = {found.method: found.points for found in fitted if found.points is not None}
    if points:
        stacked = pd.concat(points, names=["method"]).reset_index(level=0)
        columns = ["method", "series", "year", "x", "observed", "fitted"]
        tables["fitted"] = stacked.reset_index(drop=True).reindex(columns=columns)
    if fits.effort_msy.notna().any():
        tables["curves"] = _curves(settings, fits.dropna(subset="effort_msy"))
    pairs = None
    if series.biomass is not None and series.recruits is not None:
        progress.step("Fitting recruits to biomass")
        pairs = recruitment.pairs(series.biomass, series.recruits, settings.recruit_lag)
        tables["recruitment"] = recruitment.curves(*pairs)
    detail = Detail(settings, series, estimates, pairs)
    return Findings(
        tables,
        summary.headline(detail, tables),
        summary.warnings(detail, tables),
        detail=detail,
        key_numbers=summary.key_numbers(detail, tables),
        answer=summary.answer(detail, tables),
    )


def _row(s: Settings, found: Estimate) -> dict[str, Any]:
    values = {name: float(found.values.get(name, np.nan)) for name in QUANTITIES}
    limits = {
        f"{name}_{side}": float(end)
        for name in QUANTITIES
        for side, end in zip(
            ("low", "high"), ends(*found.intervals.get(name, (np.nan, np.nan))), strict=True
        )
    }
    q, levels = found.catchability, dict.fromkeys(Rent._fields, np.nan)
    if q.priced and s.price is not None:
        best = rent(values["msy"], values["effort_msy"], s.price, s.effort_cost)
        levels = {name: float(value) for name, value in best._asdict().items()}
    first, last = found.years[[0, -1]] if found.years.size else (np.nan, np.nan)
    return {
        "method": found.method,
        **{name: values[name] for name in ("r", "k", "msy")},
        "status": found.status,
        "effort_msy": values["effort_msy"],
        **limits,
        **levels,
        "catchability": float(q.value),
        "effort_unit": q.effort_unit,
        "fitted_to": found.fitted_to or None,
        "first_year": first,
        "last_year": last,
        "years": found.years.size,
        "reason": found.reason,
    }


def _curves(s: Settings, fits: pd.DataFrame) -> pd.DataFrame:
    """At equilibrium, from no effort to the effort that empties the stock."""
    share = np.linspace(0, 2, 101)
    msy, effort_msy = fits[["msy", "effort_msy"]].to_numpy().T[..., None]
    priced = np.where(fits.max_rent.notna(), 1, np.nan)[:, None]
    price, cost = priced * (s.price or 0), priced * (s.effort_cost or 0)
    catch = msy * share * (2 - share)
    return tidy(
        fits[["method", "effort_unit"]],
        {"effort_over_msy": share},
        effort=effort_msy * share,
        catch=catch,
        revenue=price * catch,
        cost=cost * effort_msy * share,
        marginal_revenue=price * 2 * msy / effort_msy * (1 - share),
        marginal_cost=cost,
    )
