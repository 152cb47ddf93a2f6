"""Result in, the contents of the report out."""

import math
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from fisheries_jax.depletion import figures, phrases, summary
from fisheries_jax.depletion.regressions import NAMES
from fisheries_jax.depletion.tables import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, SHARE, capitalised, in_words, percent, scale_for

_STATUSES = {
    "ok": "estimated",
    "undetermined": "not determined",
    "ignores_pulses": "ignores the pulses",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    pivots = list(_pivots(detail, result.tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            " ".join(summary.particulars(detail)),
            "Fishing removes a known number of animals. The further catch rates fall as it does, "
            "the fewer there can have been. The escapement is the stock left after the last "
            "catch, and its share is that over what would be alive had there been no fishing.",
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, result.tables)),
        assumptions=_assumptions(detail),
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    season = detail.fitter.season
    noun = season.periods.noun
    scale, unit = scale_for(season.catch.sum(), season.unit)
    listing = Headings(
        period=capitalised(noun),
        parameter="Quantity",
        interval="95% interval",
        cv=("CV", SHARE),
        n0=(f"N₀ ({unit})", ROUGH),
        escapement=(f"Left ({unit})", ROUGH),
        escapement_share=("Share left", SHARE),
        target_period=f"Target {noun}",
        pulses="Pulses found",
        periods=f"Best {noun}s",
    ).listing
    rows = pd.DataFrame([_in_words(detail, row) for row in tables["estimates"].itertuples()])
    is_main = rows.method == "Generalized"
    caption = "The generalized depletion model."
    main = [listing("Estimates", caption, rows[is_main].drop(columns="method"), ["parameter"])]
    caption = "The regressions, which assume that no animal dies naturally, comes or leaves."
    lines = [listing("Regressions", caption, rows[~is_main], ["method", "parameter"])]
    yield from main + lines if detail.fit else lines
    if "pulse_counts" in tables:
        counts = tables["pulse_counts"]
        counts = counts.assign(
            support=counts.support.map(phrases.support),
            periods=counts.periods.str.replace(" ", ", "),
        )
        yield listing("Pulses", "The support for each number of pulses.", counts, ["pulses"])
    if "refits" in tables:
        refits = tables["refits"]
        shown = refits[[key for key in ("period", "date") if key in refits]].copy()
        for name, by in (("n0", scale), ("escapement", scale), ("escapement_share", 1)):
            values = refits[[name, f"{name}_low", f"{name}_high"]].to_numpy() / by
            shown[name] = [_brief(name, *each) for each in values]
        if "target_period" in refits:
            values = refits[["target_period", "target_period_low", "target_period_high"]].to_numpy()
            shown["target_period"] = [_brief("target_period", *each) for each in values]
        caption = f"The fit as it stood after each {noun}, with 95% intervals."
        yield listing("Refits", caption, shown, ["period"])


def _number(name: str, value: float) -> str:
    if math.isnan(value):
        return ""
    if name.endswith("_period"):
        return "later" if math.isinf(value) else f"{value:.0f}"
    return percent(value) if name.endswith("_share") else phrases.rounded(value)


def _interval(name: str, estimate: float, low: float, high: float) -> str:
    if name.endswith("_period") and not math.isnan(low):
        ends = dict.fromkeys(_number(name, end) for end in (low, high))
        return (" or " if math.isinf(high) else " to ").join(ends)
    if name.endswith("_share") and high > low:
        is_open = math.isnan(estimate)
        return (
            f"{math.floor(100 * low)}% or more" if is_open else f"{percent(low)} to {percent(high)}"
        )
    return phrases.span(low, high)


def _brief(name: str, estimate: float, low: float, high: float) -> str:
    value, ends = _number(name, estimate), _interval(name, estimate, low, high)
    return f"{value} ({ends})" if value and ends and value != ends else value or ends


def _in_words(detail: Detail, row: Any) -> dict[str, Any]:
    season, name = detail.fitter.season, row.parameter
    noun, scale = season.periods.noun, 1.0
    label = {
        "n0": "N₀",
        "m": f"Natural mortality M, a {noun}",
        "k": "Catchability k",
        "q": "Catchability q",
        "alpha": "Effort exponent α",
        "beta": "Abundance exponent β",
        "escapement_weight": "Escapement by weight",
    }.get(name, in_words(name).replace(" period", f" {noun}"))
    if re.fullmatch(r"n0|pulse_\d+|escapement|escapement_weight", name):
        weight = season.last_weight if name == "escapement_weight" else None
        own = season.weight_unit if weight else season.unit
        scale, unit = scale_for(season.catch.sum() * (weight or 1), own)
        label += f" ({unit})"
    values = row.estimate / scale, row.low / scale, row.high / scale
    return {
        "method": NAMES.get(row.method, "Generalized"),
        "parameter": label,
        "estimate": _number(name, values[0]),
        "interval": _interval(name, *values),
        "cv": row.cv,
        "status": _STATUSES.get(row.status, row.status),
    }


def _assumptions(detail: Detail) -> dict[str, str]:
    s, fit = detail.fitter.settings, detail.fit
    noun = detail.fitter.season.periods.noun
    rows = {
        "Stock": "One stock, all of it open to the fleet. No animal leaves, and none arrives "
        f"except in a pulse. M and catchability are constant. Each catch is taken in mid-{noun}.",
        "Errors": f"Independent and {'normal' if detail.fitter.is_normal else 'log-normal'}, in "
        "the catch that an effort takes. The catches themselves are known exactly.",
        "Intervals": "By profile likelihood, with an allowance for short seasons.",
        "Regressions": f"Least squares, {'with' if s.ricker else 'without'} Ricker's correction.",
    }
    if fit and fit.resampled:
        rows["Intervals"] = (
            f"The estimates' are from {s.resamples:,} seasons with resampled errors. Those of the "
            "figures, the refits and the target's date are by profile likelihood."
        )
    rows["Intervals"] += " They leave out any error in what is fixed."
    if fit and fit.search:
        rows["Pulses"] = (
            f"{len(fit.search.sets):,} sets of dates were fitted. Support is an approximate "
            "probability, with each number of pulses equally likely beforehand. The refits use "
            "the dates found from the whole season, which were less sure at the time."
        )
    if fit and fit.projection:
        rows["Projection"] = "Effort stays constant, and no more recruits arrive."
    return rows
