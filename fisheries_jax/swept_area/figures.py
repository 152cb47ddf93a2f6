"""The figures. Only the maps show positions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.swept_area import coast, confidential, model, summary
from fisheries_jax.swept_area.maps import cell_map
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import counted

_MOST_MAPS = 6
_MOST_POINTS = 1500
_MOST_LABELLED = 12


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    years, ranked, grid = tables["years"], _thinned(tables["concentration"]), detail.inputs.grid
    more = " The latest years are shown; report=full maps them all." * (len(years) > _MOST_MAPS)
    yield _map("effort_map", years.year.tolist()[-_MOST_MAPS:], detail, more)
    if len(years) > 1:
        yield _pooled_map(detail)
    if detail.effort.landed:
        yield _catch_map(years.year.tolist()[-_MOST_MAPS:], detail)
    caption = (
        "Lorenz curves of swept area over the cells fished in each year. Even effort would follow "
        "the dotted line."
    )
    yield Chart("lorenz", caption, partial(_lorenz, ranked, years.set_index("year").gini))
    caption = (
        "Concentration profile: how many times each cell was swept, from the most swept down, and "
        "the share of the year's swept area in the cells so far."
    )
    yield Chart("concentration", caption, partial(_concentration, ranked))
    caption = (
        "Implied depletion: the share of its animals that each cell would keep if none moved in or "
        "out. Where towing went on at a share near zero, animals probably moved in."
    )
    yield Chart("depletion", caption, partial(_depletion, ranked, grid.efficiency), (8, 3.4))
    if len(years) > 1:
        caption = "The share of one year's cells (rows) that were also fished in another (columns)."
        yield Chart("overlap", caption, partial(_overlap, tables["overlap"]))
    means = tables["mean_mortality"], tables["mean_effective_f"]
    yield _surfaces("f_surfaces", *means, summary.period(tables))
    caption = (
        "F on the whole stock: the share of all parameter sets in which it is at most a value."
    )
    yield Chart("stock_f", caption, partial(_distribution, tables["percentiles"]))
    caption = (
        f"The pairs of q and γ whose virtual area equals {summary.known_area(detail.settings)}. "
        "Dotted lines bound the γ that were swept."
    )
    yield Chart("fished_area", caption, partial(_fished_area, tables, grid.move_ratio))
    for year, mortality in tables["mortality"].groupby("year"):
        stock = tables["effective_f"][tables["effective_f"].year == year]
        surfaces = _surfaces(f"f_surfaces_{year}", mortality, stock, f"in {year}")
        for chart in (_map(f"effort_map_{year}", [year], detail), surfaces):
            yield replace(chart, full_only=True)


def _map(name: str, years: list[int], detail: Detail, remark: str = "") -> Chart:
    settings, _, effort = detail
    cells = confidential.shown_cells(effort)
    caption = (
        f"Towing effort in cells of {settings.cell_minutes:g} minutes. "
        f"{confidential.hiding(settings, effort)}{remark}"
    )
    cells = cells.assign(value=cells.swept_area_nm2 / cells.cell_area_nm2)
    return _mapped(name, caption, cells, "Times swept (swept area / cell area)", years, detail)


def _pooled_map(detail: Detail) -> Chart:
    cells, panel = confidential.shown_pooled(detail.effort), "All years"
    caption = (
        "Towing effort, as a mean over all years. A cell that is hidden in any year is hidden "
        f"here: {len(detail.effort.pooled) - len(cells):,} of {len(detail.effort.pooled):,}."
    )
    cells = cells.assign(year=panel, value=cells.mean_all_years_nm2 / cells.cell_area_nm2)
    return _mapped("pooled_map", caption, cells, "Times swept a year", [panel], detail)


def _catch_map(years: list[int], detail: Detail) -> Chart:
    cells = confidential.shown_with_catch(detail.settings, detail.effort).query("catch_kg > 0")
    caption = (
        "The logbooks' catch, shared among the towing pings. A cell is shown if at least "
        f"{counted(detail.settings.min_vessels, 'vessel')} had a catch there that year."
    )
    cells = cells.assign(value=cells.catch_kg)
    return _mapped("catch_map", caption, cells, "Catch (kg)", years, detail)


def _mapped(
    name: str, caption: str, cells: pd.DataFrame, label: str, years: list[Any], detail: Detail
) -> Chart:
    draw = partial(cell_map, cells, label, detail.settings.cell_minutes / 60, years)
    return Chart(name, f"{caption} {coast.CREDIT}", draw, (8, 4.4 if len(years) in (2, 3) else 6))


def _thinned(ranked: pd.DataFrame) -> pd.DataFrame:
    """In a year of very many cells, those at ranks that are evenly spaced on a log scale."""
    years = []
    for _, rows in ranked.groupby("year"):
        places = np.unique(np.geomspace(1, len(rows), _MOST_POINTS).round().astype(int)) - 1
        years.append(rows.iloc[places] if len(rows) > _MOST_POINTS else rows)
    return pd.concat(years)


def _lorenz(ranked: pd.DataFrame, gini: pd.Series, figure: Figure) -> None:
    axes, shares = figure.subplots(), ["share_of_cells", "share_of_swept_area"]
    ends = pd.DataFrame({"year": gini.index, **dict.fromkeys(shares, 1.0)})
    rows = pd.concat([ends, ranked.assign(**{name: 1 - ranked[name] for name in shares})])
    plots.lines(axes, rows, shares[0], shares[1], "year", lambda y: f"{y}, Gini {gini[y]:.2f}")
    axes.plot([0, 1], [0, 1], **style.REFERENCE_LINE)
    axes.set(xlabel="Share of cells, from the least swept up", ylabel="Share of swept area")
    axes.set(xlim=(0, 1), ylim=(0, 1))
    style.show_percent(axes.xaxis)
    style.show_percent(axes.yaxis)
    plots.legend(figure, beside=True)


def _by_rank(axes: Axes, ranked: pd.DataFrame, column: str, **settings: Any) -> None:
    plots.lines(axes, ranked, "rank", column, "year")
    axes.set(xscale="log", xlim=(0.9, max(10, 1.1 * ranked["rank"].max())), xlabel="Rank of cell")
    axes.set(**settings)


def _concentration(ranked: pd.DataFrame, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    _by_rank(left, ranked, "times_swept", title="Times swept", ylim=(0, None))
    title = "Cumulative share of swept area"
    _by_rank(right, ranked, "share_of_swept_area", title=title, ylim=(0, 1.02))
    style.show_percent(right.yaxis)
    plots.legend(figure, beside=True)


def _depletion(ranked: pd.DataFrame, efficiency: Any, figure: Figure) -> None:
    shown = np.unique(np.asarray(efficiency)[[0, len(efficiency) // 2, -1]])
    panels = plots.panels(figure, shown.size, sharey=True)
    for axes, q in zip(panels, shown, strict=True):
        rows = ranked.assign(left=np.asarray(model.share_left(ranked.times_swept.values, 1, q)))
        _by_rank(axes, rows, "left", title=f"Efficiency q = {q:g}")
    panels[0].set(ylabel="Share left in a closed cell", ylim=(0, 1.02))
    style.show_percent(panels[0].yaxis)
    plots.legend(figure, beside=True)


def _overlap(overlap: pd.DataFrame, figure: Figure) -> None:
    shares = overlap.pivot(index="year", columns="other_year", values="share_of_cells")
    axes, places = figure.subplots(), np.arange(len(shares))
    mesh = plots.heat_map(axes, places, places, shares, vmin=0, vmax=1)
    ticks = places[:: -(-places.size // _MOST_LABELLED)]
    axes.set_xticks(ticks, shares.index[ticks])
    axes.set_yticks(ticks, shares.index[ticks])
    axes.set(xlabel="Also fished in", ylabel="Cells fished in", ylim=(places.size - 0.5, -0.5))
    if places.size <= _MOST_LABELLED:
        for (row, column), share in np.ndenumerate(shares):
            colour = "black" if share > 0.55 else "white"
            axes.text(column, row, f"{share:.0%}", ha="center", va="center", color=colour)
    style.show_percent(figure.colorbar(mesh, label="Share of cells").ax.yaxis)


def _surfaces(name: str, mortality: pd.DataFrame, stock: pd.DataFrame, when: str) -> Chart:
    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        _surface(left, mortality.pivot(index="move_ratio", columns="efficiency", values="f"))
        left.set(title="F in the fished area", xlabel="Efficiency, q", ylabel="Move ratio, γ")
        axes = {"index": "density_ratio", "columns": "fished_fraction"}
        _surface(right, stock.pivot(**axes, values="effective_f"))
        right.set(title="F on the whole stock", xlabel="Fished fraction, θ")
        right.set(ylabel="Density ratio, φ")

    caption = (
        f"F, {when}. The right panel starts from the largest F of the left, "
        f"{mortality.f.max():.3g}."
    )
    return Chart(name, caption, draw, (8, 3.5))


def _surface(axes: Axes, grid: pd.DataFrame) -> None:
    mesh = plots.heat_map(axes, grid.columns, grid.index, grid, vmin=0)
    if min(grid.shape) > 1 and np.ptp(grid.to_numpy()) > 1e-9 * grid.max(axis=None):
        lines = axes.contour(grid.columns, grid.index, grid, 5, colors="white", linewidths=0.7)
        axes.clabel(lines, fontsize=8, fmt="%g")
    axes.figure.colorbar(mesh, ax=axes)


def _distribution(percentiles: pd.DataFrame, figure: Figure) -> None:
    axes = figure.subplots()
    plots.lines(axes, percentiles, "effective_f", "quantile", "year")
    axes.set(xscale="log", xlabel="F on the whole stock", ylabel="Share of parameter sets")
    style.show_percent(axes.yaxis)
    plots.legend(figure, beside=True)


def _fished_area(tables: Tables, move_ratio: Any, figure: Figure) -> None:
    axes = figure.subplots()
    plots.lines(axes, tables["fished_area"], "efficiency", "move_ratio", "year")
    plots.references(axes, y=np.asarray(move_ratio)[[0, -1]])
    axes.set(xlabel="Efficiency, q", ylabel="Move ratio, γ", ylim=(0, 1.02))
    plots.legend(figure, beside=True)
