"""The report's figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from fisheries_jax.cohort import summary
from fisheries_jax.cohort.model import GRAMS_A_TONNE
from fisheries_jax.cohort.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import scale_for

_SCENARIOS_DRAWN = 5
_BEST = {"marker": "*", "markersize": 12, "color": "black", "mec": "white", "linestyle": ""}


def charts(detail: Detail, tables: Tables) -> list[Chart]:
    clark = detail.clark
    found = {
        "profit_by_fleet": (
            _profit_by_fleet,
            "Profit and catch against the size of the fleet, each fleet in its own best season.",
        ),
        "profit_surface": (
            _surface,
            "Profit with catch driven by effort: by fleet and opening day, each with its best "
            "closing day, and by season for the best fleet. Grey is a loss; a star, the best.",
        ),
        "numbers": (_numbers, "Numbers alive, with no fishing and in the best season."),
        "growth": (_growth, "Length and weight through the cohort's life."),
        "biomass": (
            _biomass,
            "Biomass, and Clark's optimal path B*, which unlimited effort with no fixed cost would "
            f"follow from its asymptote on day {clark.asymptote_day:.2f} to the unfished peak on "
            f"day {clark.peak_day:.2f}, counting {detail.inputs.life.name(1)} as day 1. Below c/p, "
            "a day's fishing does not cover its cost.",
        ),
        "daily_yield": (
            _daily_yield,
            f"Daily yield of up to {_SCENARIOS_DRAWN} scenarios, spread through their table."
            if detail.inputs.scenarios
            else "Daily yield in the best season.",
        ),
    }
    if summary.states(detail.inputs) > 1:
        caption = (
            "Profit and the chance of a loss over all uncertain states, each fleet in the season "
            "with its highest mean profit."
        )
        found["uncertainty"] = _uncertainty, caption
    return [
        Chart(name, text, partial(draw, detail, tables)) for name, (draw, text) in found.items()
    ]


def _days(detail: Detail) -> np.ndarray:
    return np.arange(1, detail.inputs.life.days + 1)


def _show_dates(detail: Detail, axis: Axis, most: int = 4) -> None:
    life, days = detail.inputs.life, _days(detail)
    ticks = days[[label.endswith("-01") for label in life.labels(days)]]
    ticks = ticks if ticks.size > 1 else days
    ticks = ticks[:: -(-ticks.size // most)]
    axis.set_ticks(ticks, [life.name(day, short=True) for day in ticks])


def _through_life(detail: Detail, axes: Axes, title: str, most: int = 4) -> None:
    axes.set(title=title, xlim=(1, detail.inputs.life.days), ylim=(0, None))
    _show_dates(detail, axes.xaxis, most)
    style.show_amounts(axes.yaxis)


def _against_fleet(axes: Axes, title: str) -> None:
    axes.set(title=title, xlabel="Vessels")
    style.show_years(axes.xaxis)
    style.show_amounts(axes.yaxis)


def _profit_by_fleet(detail: Detail, tables: Tables, figure: Figure) -> None:
    scale, unit = detail.money
    profit, catch = figure.subplots(1, 2)
    for form, rows in tables["optimum"].groupby("fishing"):
        marker = "o" if len(rows) < 12 else ""
        profit.plot(rows.vessels, rows.profit_usd / scale, marker=marker, label=form)
        catch.plot(rows.vessels, rows.catch_t, marker=marker)
    profit.plot(detail.best.vessels, detail.earned.profit / scale, label="best", **_BEST)
    profit.axhline(0, **style.REFERENCE_LINE)
    catch.set_ylim(bottom=0)
    _against_fleet(profit, f"Profit ({unit})")
    _against_fleet(catch, "Catch (t)")
    figure.legend(loc="outside upper center", ncols=3)


def _surface(detail: Detail, tables: Tables, figure: Figure) -> None:
    (scale, unit), best, days = detail.money, detail.best, _days(detail)
    by_season = np.full((days.size, days.size), np.nan)
    by_season[np.triu_indices(days.size)] = tables["surface_best_fleet"].profit_usd
    fleets, by_fleet = detail.inputs.fleets, np.asarray(detail.found["effort"].profit_by_opening)
    if fleets.size == 1:
        fleets, by_fleet = fleets + np.array([-0.25, 0.25]), np.tile(by_fleet, (2, 1))
    left, right = figure.subplots(1, 2)
    top = max(detail.earned.profit / scale, 1e-9)
    for axes, y, profit in ((left, fleets, by_fleet), (right, days, by_season.T)):
        mesh = axes.pcolormesh(days, y, profit / scale, vmin=0, vmax=top, rasterized=True)
        mesh.set_cmap(mesh.cmap.with_extremes(under="0.85"))
        axes.set(xlabel="Opens")
        _show_dates(detail, axes.xaxis)
    left.plot(best.opens, best.vessels, **_BEST)
    left.set(title="Every fleet", ylabel="Vessels")
    style.show_years(left.yaxis)
    right.plot(best.opens, best.closes, clip_on=False, **_BEST)
    right.set(title=f"A fleet of {best.vessels:,.0f}", ylabel="Closes")
    _show_dates(detail, right.yaxis, 6)
    bar = figure.colorbar(mesh, ax=[left, right], label=f"Profit ({unit})", extend="min")
    style.show_amounts(bar.ax.yaxis)


def _numbers(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, path = figure.subplots(), detail.best_path
    unfished = detail.clark.unfished_biomass_t * GRAMS_A_TONNE / path.weight_g
    scale, unit = scale_for(detail.settings.recruits, "animals")
    axes.plot(_days(detail), unfished / scale, label="unfished")
    axes.plot(_days(detail), path.number / scale, label="best season")
    _through_life(detail, axes, f"Number alive ({unit})", 12)
    axes.legend()


def _growth(detail: Detail, tables: Tables, figure: Figure) -> None:
    curves = {"Length (mm)": detail.best_path.length_mm, "Weight (g)": detail.best_path.weight_g}
    for axes, (title, values) in zip(figure.subplots(1, 2), curves.items(), strict=True):
        axes.plot(_days(detail), values)
        _through_life(detail, axes, title)


def _biomass(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, clark, days = figure.subplots(), detail.clark, _days(detail)
    axes.plot(days, clark.unfished_biomass_t, label="unfished")
    axes.plot(days, detail.best_path.biomass_g / GRAMS_A_TONNE, label="best season")
    top = 1.1 * float(max(clark.unfished_biomass_t.max(), clark.break_even_biomass_t))
    # B* falls from infinity within days, so its line starts from the asymptote itself.
    later = days > clark.asymptote_day
    path = np.r_[100 * top, clark.optimal_biomass_t[later]]
    axes.plot(np.r_[clark.asymptote_day, days[later]], path, label="B*")
    axes.axhline(float(clark.break_even_biomass_t), label="c/p", **style.REFERENCE_LINE)
    _through_life(detail, axes, "Biomass (t)", 12)
    axes.set_ylim(0, top)
    figure.legend(loc="outside upper center", ncols=4)


def _daily_yield(detail: Detail, tables: Tables, figure: Figure) -> None:
    life = detail.inputs.life
    panels = figure.subplots(1, len(detail.found), sharey=True, squeeze=False)[0]
    for axes, (form, rows) in zip(panels, tables["cohort"].groupby("fishing"), strict=True):
        starts = np.linspace(0, len(rows) // life.days - 1, _SCENARIOS_DRAWN).round().astype(int)
        for start in np.unique(starts) * life.days:
            one: pd.DataFrame = rows.iloc[start : start + life.days]
            vessels, effort, *dates = one.iloc[0][["vessels", "vessel_days", "opens", "closes"]]
            season = life.span(*map(life.day, dates), short=True)
            name = f"fleet of {vessels:,}, {effort:,.0f} days, {season}"
            axes.plot(one.day, one.yield_t, label=name, linewidth=1.4)
        axes.set_title(f"{form}: yield (t a day)")
    for axes in panels:
        _through_life(detail, axes, axes.get_title("left"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _uncertainty(detail: Detail, tables: Tables, figure: Figure) -> None:
    (scale, unit), rows = detail.money, tables["uncertainty"].iloc[:-1]
    profit, loss = figure.subplots(1, 2)
    marker = "o" if len(rows) < 12 else ""
    low, high = rows.profit_p05_usd / scale, rows.profit_p95_usd / scale
    profit.fill_between(rows.vessels, low, high, alpha=0.2, label="5% to 95%")
    profit.plot(rows.vessels, rows.mean_profit_usd / scale, marker=marker, label="mean")
    top = summary.best_on_average(tables)
    profit.plot(top.vessels, top.mean_profit_usd / scale, label="highest mean", **_BEST)
    profit.axhline(0, **style.REFERENCE_LINE)
    loss.plot(rows.vessels, rows.loss_probability, marker=marker)
    loss.set_ylim(-0.02, 1.02)
    _against_fleet(profit, f"Profit ({unit})")
    _against_fleet(loss, "Chance of a loss")
    figure.legend(loc="outside upper center", ncols=3)
