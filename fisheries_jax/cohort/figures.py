"""The figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.cohort import summary
from fisheries_jax.cohort.model import GRAMS_A_TONNE
from fisheries_jax.cohort.summary import FORMS, Detail
from fisheries_jax.toolkit.dates import Calendar
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import scale_for

_SCENARIOS_DRAWN = 5


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    caption = "Profit and catch against the size of the fleet, each fleet in its own best season."
    yield Chart("profit_by_fleet", caption, partial(_profit_by_fleet, detail, tables["optimum"]))
    caption = (
        "Profit with catch driven by effort: by fleet and opening day, each with its best "
        "closing day, and by season for the best fleet. Grey is a loss; a star, the best."
    )
    yield Chart("profit_surface", caption, partial(_surface, detail, tables))
    caption = "Numbers alive, with no fishing and in the best season."
    yield Chart("numbers", caption, partial(_numbers, detail))
    yield Chart("growth", "Length and weight through the cohort's life.", partial(_growth, detail))
    caption = (
        "Biomass, and Clark's optimal path B*, which unlimited effort with no fixed cost would "
        f"follow from its asymptote on day {detail.clark.asymptote_day:.2f} to the unfished peak "
        f"on day {detail.clark.peak_day:.2f}, counting {detail.inputs.life.name(1)} as day 1. "
        "Below c/p, a day's fishing does not cover its cost."
    )
    if detail.settings.prices is not None:
        caption = "Biomass, with no fishing and in the best season."
    yield Chart("biomass", caption, partial(_biomass, detail))
    caption = f"Daily yield of up to {_SCENARIOS_DRAWN} scenarios, spread through their table."
    caption = caption if detail.inputs.scenarios else "Daily yield in the best season."
    yield Chart("daily_yield", caption, partial(_daily_yield, detail.inputs.life, tables["cohort"]))
    if detail.inputs.states > 1:
        caption = (
            "Profit and the chance of a loss over all uncertain states, each fleet in the season "
            "with its highest mean profit."
        )
        yield Chart("uncertainty", caption, partial(_uncertainty, detail, tables))


def _through_life(axes: Axes, life: Calendar, most: int = 12, **settings: Any) -> None:
    axes.set(**{"xlim": (1, life.days), "ylim": (0, None)} | settings)
    style.show_dates(axes.xaxis, life, most)


def _against_fleet(axes: Axes, title: str, **settings: Any) -> None:
    axes.set(title=title, xlabel="Vessels", **settings)
    style.show_years(axes.xaxis)


def _profit_by_fleet(detail: Detail, optimum: pd.DataFrame, figure: Figure) -> None:
    (scale, unit), (profit, catch) = detail.money, figure.subplots(1, 2)
    rows = optimum.assign(profit=optimum.profit_usd / scale)
    plots.lines(profit, rows, "vessels", "profit", "fishing", FORMS.__getitem__)
    plots.lines(catch, rows, "vessels", "catch_t", "fishing", FORMS.__getitem__)
    profit.plot(detail.best.vessels, detail.earned.profit / scale, label="best", **plots.BEST)
    plots.references(profit, y=0)
    _against_fleet(profit, f"Profit ({unit})")
    _against_fleet(catch, "Catch (t)", ylim=(0, None))
    plots.legend(figure)


def _surface(detail: Detail, tables: Tables, figure: Figure) -> None:
    (scale, unit), best, life = detail.money, detail.best, detail.inputs.life
    by_season = np.full((life.days, life.days), np.nan)
    by_season[np.triu_indices(life.days)] = tables["surface_best_fleet"].profit_usd
    fleets, by_fleet = detail.inputs.fleets, np.asarray(detail.found["effort"].profit_by_opening)
    left, right = figure.subplots(1, 2)
    top = max(detail.earned.profit / scale, 1e-9)
    for axes, y, profit in ((left, fleets, by_fleet), (right, life.numbers, by_season.T)):
        mesh = plots.heat_map(axes, life.numbers, y, profit / scale, vmin=0, vmax=top)
        mesh.set_cmap(mesh.cmap.with_extremes(under="0.85"))
        style.show_dates(axes.xaxis, life, 4)
    left.plot(best.opens, best.vessels, **plots.BEST)
    left.set(title="Every fleet", xlabel="Opens", ylabel="Vessels")
    style.show_years(left.yaxis)
    right.plot(best.opens, best.closes, clip_on=False, **plots.BEST)
    right.set(title=f"A fleet of {best.vessels:,.0f}", xlabel="Opens", ylabel="Closes")
    style.show_dates(right.yaxis, life, 6)
    figure.colorbar(mesh, ax=[left, right], label=f"Profit ({unit})", extend="min")


def _numbers(detail: Detail, figure: Figure) -> None:
    axes, path, life = figure.subplots(), detail.best_path, detail.inputs.life
    unfished = detail.clark.unfished_biomass_t * GRAMS_A_TONNE / path.weight_g
    scale, unit = scale_for(detail.settings.recruits, "animals")
    axes.plot(life.numbers, unfished / scale, label="unfished")
    axes.plot(life.numbers, path.number / scale, label="best season")
    _through_life(axes, life, title=f"Number alive ({unit})")
    axes.legend()


def _growth(detail: Detail, figure: Figure) -> None:
    curves = {"Length (mm)": detail.best_path.length_mm, "Weight (g)": detail.best_path.weight_g}
    for axes, (title, values) in zip(figure.subplots(1, 2), curves.items(), strict=True):
        axes.plot(detail.inputs.life.numbers, values)
        _through_life(axes, detail.inputs.life, 4, title=title)


def _biomass(detail: Detail, figure: Figure) -> None:
    axes, clark, days = figure.subplots(), detail.clark, detail.inputs.life.numbers
    axes.plot(days, clark.unfished_biomass_t, label="unfished")
    axes.plot(days, detail.best_path.biomass_g / GRAMS_A_TONNE, label="best season")
    top = 1.1 * float(np.fmax(clark.unfished_biomass_t.max(), clark.break_even_biomass_t))
    if detail.settings.prices is None:
        # B* falls from infinity within days, so its line starts from the asymptote itself.
        later = days > clark.asymptote_day
        path = np.r_[100 * top, clark.optimal_biomass_t[later]]
        axes.plot(np.r_[clark.asymptote_day, days[later]], path, label="B*")
        plots.references(axes, y=clark.break_even_biomass_t, label="c/p")
    _through_life(axes, detail.inputs.life, title="Biomass (t)", ylim=(0, top))
    plots.legend(figure)


def _daily_yield(life: Calendar, daily: pd.DataFrame, figure: Figure) -> None:
    def title(form: str) -> str:
        return f"{FORMS[form]}: yield (t a day)"

    for axes, rows in plots.facets(figure, daily, "fishing", title, sharey=True):
        for start in spaced(np.arange(0, len(rows), life.days), _SCENARIOS_DRAWN):
            one = rows.iloc[start : start + life.days]
            vessels, effort, *dates = one.iloc[0][["vessels", "vessel_days", "opens", "closes"]]
            name = f"fleet of {vessels:,}, {effort:,.0f} days, {life.span(*dates, short=True)}"
            axes.plot(one.day, one.yield_t, label=name, linewidth=1.4)
    for axes in figure.axes:
        _through_life(axes, life, 4)
    plots.legend(figure, handles=axes.lines)


def _uncertainty(detail: Detail, tables: Tables, figure: Figure) -> None:
    (scale, unit), rows = detail.money, tables["uncertainty"].iloc[:-1]
    profit, loss = figure.subplots(1, 2)
    low, high = rows.profit_p05_usd / scale, rows.profit_p95_usd / scale
    plots.band(profit, rows.vessels, low, high, label="5% to 95%")
    plots.line(profit, rows.vessels, rows.mean_profit_usd / scale, label="mean")
    top = summary.best_on_average(tables)
    profit.plot(top.vessels, top.mean_profit_usd / scale, label="highest mean", **plots.BEST)
    plots.references(profit, y=0)
    plots.line(loss, rows.vessels, rows.loss_probability)
    _against_fleet(profit, f"Profit ({unit})")
    _against_fleet(loss, "Chance of a loss", ylim=(-0.02, 1.02))
    plots.legend(figure)
