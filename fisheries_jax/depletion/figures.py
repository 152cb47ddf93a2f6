"""The figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.depletion.profiles import FAILED, OK
from fisheries_jax.depletion.regressions import NAMES
from fisheries_jax.depletion.tables import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import capitalised, scale_for

_BLUE, _ORANGE = style.COLOURS[:2]


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    def chart(name: str, caption: str, draw: Any, height: float = 3.2) -> Chart:
        return Chart(name, caption, partial(draw, detail, tables), (8, height))

    fit, noun = detail.fit, detail.fitter.season.periods.noun
    if fit and fit.status != FAILED:
        text = f"The stock left after each {noun}, and its share of what no fishing would leave. "
        text += (
            "The band spans the fits at the 95% limits."
            if fit.status == OK
            else "The data give only a lower limit: the stock may be anywhere above the line."
        )
        yield chart("stock", text, _stock)
        text = "Catch rates and the best fit, and its residuals. Dotted lines mark any pulses."
        yield chart("fit", text, _fit)
    if "pulse_counts" in tables:
        yield chart("pulses", f"The support for a pulse in each {noun}.", _pulses, 2.4)
    if len(tables.get("refits", ())) > 1:
        text = (
            f"What the fit said after each {noun}, with 95% intervals. A triangle is a lower "
            "limit, where the data did not determine the stock."
        )
        yield chart("refits", text, _refits)
    if "profile" in tables:
        text = (
            "How much worse the fit is at each N₀, with the other parameters at their best. The "
            "data allow the values below the dotted line."
        )
        yield chart("profile", text, _profile, 2.8)
    text = "The regressions. Leslie's line reaches zero at N₀. One with no estimate has no line."
    yield chart("regressions", text, _regressions)


def _by_period(axes: Axes, detail: Detail, title: str) -> None:
    periods = detail.fitter.season.periods
    since = f", from {periods.date(0)}" if periods.days is not None else ""
    axes.set(title=title, xlabel=capitalised(periods.noun) + since)
    style.show_years(axes.xaxis)


def _ends(rows: pd.DataFrame, name: str, scale: float = 1) -> np.ndarray:
    return rows[[name, f"{name}_low", f"{name}_high"]].to_numpy(float).T / scale


def _stock(detail: Detail, tables: Tables, figure: Figure) -> None:
    s, past = detail.fitter.settings, tables["season"]
    scale, unit = scale_for(past.escapement_low.max(), detail.fitter.season.unit)
    panels = (
        ("escapement", f"Stock left ({unit})", scale, s.target_escapement),
        ("escapement_share", "Share of the unfished stock", 1, s.target_share),
    )
    for axes, (name, title, by, target) in zip(plots.panels(figure, 2), panels, strict=True):
        parts = [(past, "-", "Fitted")]
        if target:
            parts.append((pd.concat([past[-1:], tables["projection"]]), "--", "Projected"))
            axes.axhline(target / by, color=_ORANGE, linewidth=1.2, label="Target")
        for rows, dash, label in parts:
            best, low, high = _ends(rows, name, by)
            if np.isnan(best).all():
                best, label = low, f"{label} lower limit"
            plots.band(axes, rows.period, low, high)
            axes.plot(rows.period, best, color=_BLUE, linestyle=dash, label=label)
        _by_period(axes, detail, title)
        axes.set_ylim(0, None)
    style.show_percent(axes.yaxis)
    plots.legend(figure)


def _fit(detail: Detail, tables: Tables, figure: Figure) -> None:
    season = detail.fitter.season
    rows = tables["season"][tables["season"].effort > 0]
    rates, errors = plots.panels(figure, 2)
    scale, unit = scale_for((rows.catch / rows.effort).max(), season.unit)
    rates.plot(rows.period, rows.catch / rows.effort / scale, **plots.POINTS)
    rates.plot(rows.period, rows.expected_catch / rows.effort / scale, color=_BLUE)
    _by_period(rates, detail, f"Catch for a unit of effort ({unit})")
    rates.set_ylim(0, None)
    scale, title = 1, "Logarithm of catch over its fit"
    if detail.fitter.is_normal:
        scale, unit = scale_for(rows.residual.abs().max(), season.unit)
        title = f"Catch less its fit ({unit})"
    errors.plot(rows.period, rows.residual / scale, **plots.POINTS)
    errors.axhline(0, color=_BLUE, linewidth=1)
    _by_period(errors, detail, title)
    for axes in (rates, errors):
        plots.references(axes, x=season.periods.first + detail.fit.arrivals if detail.fit else ())


def _pulses(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes = figure.subplots()
    axes.bar(tables["season"].period, tables["season"].pulse_support, color=_BLUE)
    _by_period(axes, detail, "Support")
    axes.set_ylim(0, 1)
    style.show_percent(axes.yaxis)


def _refits(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows, season = tables["refits"], detail.fitter.season
    scale, unit = scale_for(season.catch.sum(), season.unit)
    panels = [("n0", f"N₀ ({unit})", scale), ("escapement_share", "Share left", 1)]
    if "target_period" in rows:
        panels.append(("target_period", f"{capitalised(season.periods.noun)} of the target", 1))
    every = plots.panels(figure, len(panels), sharex=True)
    for axes, (name, title, by) in zip(every, panels, strict=True):
        best, low, high = _ends(rows, name, by)
        is_open, known = np.isnan(best), np.append(best, low)
        # An early interval can be so long that it would flatten the rest.
        top = 2 * known[np.isfinite(known)].max(initial=0) or 1
        axes.vlines(rows.period[~is_open], low[~is_open], high[~is_open].clip(0, top), _BLUE, lw=1)
        axes.plot(rows.period, best, "o", color=_BLUE, markersize=3.5)
        axes.plot(rows.period[is_open], low[is_open], "^", color=_ORANGE, markersize=3.5)
        _by_period(axes, detail, title)
        if name == "target_period":
            style.show_years(axes.yaxis)
        else:
            axes.set_ylim(0, None)
        if (high[~is_open] > top).any():
            axes.set_ylim(None, top)
    style.show_percent(every[1].yaxis)


def _profile(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows, axes = tables["profile"], figure.subplots()
    scale, unit = scale_for(rows.n0.min(), detail.fitter.season.unit)
    axes.plot(rows.n0 / scale, rows.worse_by)
    plots.references(axes, y=rows.limit[0])
    axes.set_xscale("log" if rows.n0.max() > 5 * rows.n0.min() else "linear")
    axes.set(title="Loss of log-likelihood", xlabel=f"N₀ ({unit})", ylim=(0, 3 * rows.limit[0]))


def _regressions(detail: Detail, tables: Tables, figure: Figure) -> None:
    season = detail.fitter.season
    fished = season.effort > 0
    rate = season.catch[fished] / season.effort[fished]
    scale, unit = scale_for(season.catch.sum(), season.unit)
    rate_scale, rate_unit = scale_for(rate.max(), season.unit)
    for axes, line in zip(plots.panels(figure, 2), detail.lines, strict=True):
        n0, q = line.n0[0], line.q[0]
        if line.method == "leslie":
            x = np.array([0, min(n0, 3 * season.catch.sum())])
            by, fitted, label = scale, q * (n0 - x), f"Earlier catch ({unit})"
        else:
            x = np.linspace(0, line.x.max(), 50)
            by, fitted, label = 1, q * n0 * np.exp(-q * x), "Earlier effort"
        axes.plot(line.x / by, rate / rate_scale, **plots.POINTS)
        axes.plot(x / by, fitted / rate_scale, color=_BLUE)
        axes.set(title=NAMES[line.method], xlabel=label, ylim=(0, None))
    figure.axes[0].set_ylabel(f"Catch for a unit of effort ({rate_unit})")
