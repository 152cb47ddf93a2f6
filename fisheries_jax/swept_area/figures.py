"""The figures. Only the maps show positions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fisheries_jax.swept_area import confidential, model, summary
from fisheries_jax.swept_area.maps import effort_map
from fisheries_jax.swept_area.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart

_MOST_MAPS = 6
_MOST_POINTS = 1500
_MOST_LABELLED = 12


def summary_charts(tables: Tables, detail: Detail) -> list[Chart]:
    years, ranked = tables["years"].year.tolist(), tables["concentration"]
    when, efficiency = summary.period(tables), np.asarray(detail.inputs.grid.efficiency)
    latest = years[-_MOST_MAPS:]
    more = " The latest years are shown; report=full maps them all." if latest != years else ""
    charts = [
        _map("effort_map", latest, detail, more),
        Chart(
            "lorenz",
            "Lorenz curves of swept area over the cells fished in each year. Even effort would "
            "follow the dotted line.",
            partial(_lorenz, ranked, tables["years"].set_index("year").gini),
        ),
        Chart(
            "concentration",
            "Concentration profile: how many times each cell was swept, from the most swept down, "
            "and the share of the year's swept area in the cells so far.",
            partial(_concentration, ranked),
        ),
        Chart(
            "depletion",
            "Implied depletion: the share of its animals that each cell would keep if none moved "
            "in or out. Where towing went on at a share near zero, animals probably moved in.",
            partial(_depletion, ranked, np.unique(efficiency[[0, efficiency.size // 2, -1]])),
            (8, 3.4),
        ),
        Chart(
            "overlap",
            "The share of one year's cells (rows) that were also fished in another (columns).",
            partial(_overlap, tables["overlap"]),
        ),
        _surfaces("f_surfaces", tables["mean_mortality"], tables["mean_effective_f"], when),
        Chart(
            "stock_f",
            "F on the whole stock: the share of all parameter sets in which it is at most a value.",
            partial(_distribution, tables["percentiles"]),
        ),
        Chart(
            "fished_area",
            "The pairs of q and γ whose virtual area equals "
            f"{summary.known_area(detail.settings)}. Dotted lines bound the γ that were swept.",
            partial(_fished_area, tables["fished_area"], np.asarray(detail.inputs.grid.move_ratio)),
        ),
    ]
    return [chart for chart in charts if chart.name != "overlap" or len(years) > 1]


def year_charts(tables: Tables, detail: Detail) -> Iterator[Chart]:
    for year, mortality in tables["mortality"].groupby("year"):
        stock = tables["effective_f"][tables["effective_f"].year == year]
        yield _map(f"effort_map_{year}", [year], detail)
        yield _surfaces(f"f_surfaces_{year}", mortality, stock, f"in {year}")


def _map(name: str, years: list[int], detail: Detail, remark: str = "") -> Chart:
    settings, _, effort = detail
    return Chart(
        name,
        f"Towing effort in cells of {settings.cell_minutes:g} minutes. "
        f"{confidential.hiding(settings, effort)}{remark}",
        partial(effort_map, confidential.shown_cells(effort), settings.cell_minutes / 60, years),
        (8, 4.4 if len(years) in (2, 3) else 6),
    )


def _by_year(table: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame, dict[str, Any]]]:
    """Each year's rows, thinned if there are very many, and the look of its line."""
    groups = table.groupby("year")
    for number, (year, rows) in enumerate(groups):
        look: dict[str, Any] = {"label": str(year), "marker": "o" if len(rows) < 8 else "", "ms": 3}
        if len(groups) > len(style.COLOURS):
            look["color"] = matplotlib.colormaps[style.COLOUR_MAP](number / len(groups))
        if len(rows) > _MOST_POINTS:
            places = np.geomspace(1, len(rows), _MOST_POINTS).round().astype(int) - 1
            rows = rows.iloc[np.unique(places)]
        yield year, rows, look


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside right center", ncols=-(-len(labels) // 16))


def _lorenz(ranked: pd.DataFrame, gini: pd.Series, figure: Figure) -> None:
    axes = figure.subplots()
    for year, rows, look in _by_year(ranked):
        x, y = (np.r_[1, 1 - rows[name]] for name in ("share_of_cells", "share_of_swept_area"))
        look["label"] = f"{year}, Gini {gini[year]:.2f}"
        axes.plot(x, y, **look)
    axes.plot([0, 1], [0, 1], **style.REFERENCE_LINE)
    axes.set(xlabel="Share of cells, from the least swept up", ylabel="Share of swept area")
    axes.set(xlim=(0, 1), ylim=(0, 1))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    _legend(figure, axes)


def _rank_axis(axes: Axes, ranked: pd.DataFrame) -> None:
    axes.set(xscale="log", xlim=(0.9, max(10, 1.1 * ranked["rank"].max())), xlabel="Rank of cell")
    style.show_amounts(axes.xaxis)


def _concentration(ranked: pd.DataFrame, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    for _, rows, look in _by_year(ranked):
        left.plot(rows["rank"], rows.times_swept, **look)
        right.plot(rows["rank"], rows.share_of_swept_area, **look)
    left.set(title="Times swept", ylim=(0, None))
    right.set(title="Cumulative share of swept area", ylim=(0, 1.02))
    style.show_amounts(left.yaxis)
    right.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (left, right):
        _rank_axis(axes, ranked)
    _legend(figure, left)


def _depletion(ranked: pd.DataFrame, efficiencies: np.ndarray, figure: Figure) -> None:
    panels = figure.subplots(1, efficiencies.size, sharey=True, squeeze=False)[0]
    for axes, q in zip(panels, efficiencies, strict=True):
        left = ranked.assign(left=np.asarray(model.share_left(ranked.times_swept.values, 1, q)))
        for _, rows, look in _by_year(left):
            axes.plot(rows["rank"], rows.left, **look)
        axes.set_title(f"Efficiency q = {q:g}")
        _rank_axis(axes, ranked)
    panels[0].set(ylabel="Share left in a closed cell", ylim=(0, 1.02))
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    _legend(figure, panels[0])


def _overlap(overlap: pd.DataFrame, figure: Figure) -> None:
    shares = overlap.pivot(index="year", columns="other_year", values="share_of_cells")
    axes, count = figure.subplots(), len(shares)
    edges = np.arange(count + 1) - 0.5
    mesh = axes.pcolormesh(edges, edges, shares, vmin=0, vmax=1)
    ticks = np.arange(0, count, -(-count // _MOST_LABELLED))
    axes.set_xticks(ticks, shares.index[ticks])
    axes.set_yticks(ticks, shares.index[ticks])
    axes.set(xlabel="Also fished in", ylabel="Cells fished in", ylim=edges[[-1, 0]])
    if count <= _MOST_LABELLED:
        for (row, column), share in np.ndenumerate(shares):
            colour = "black" if share > 0.55 else "white"
            axes.text(column, row, f"{share:.0%}", ha="center", va="center", color=colour)
    figure.colorbar(mesh, format=PercentFormatter(1), label="Share of cells")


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
    edges = []
    for ticks, points in ((axes.set_xticks, grid.columns), (axes.set_yticks, grid.index)):
        halves = np.diff(points) / 2 if len(points) > 1 else np.array([0.01])
        edges.append(np.r_[points[0] - halves[0], points[:-1] + halves, points[-1] + halves[-1]])
        if len(points) < 6:
            ticks(points)
    mesh = axes.pcolormesh(*edges, grid, vmin=0, rasterized=True)
    if min(grid.shape) > 1 and np.ptp(grid.to_numpy()) > 1e-9 * grid.max(axis=None):
        lines = axes.contour(grid.columns, grid.index, grid, 5, colors="white", linewidths=0.7)
        axes.clabel(lines, fontsize=8, fmt="%g")
    axes.figure.colorbar(mesh, ax=axes)


def _distribution(percentiles: pd.DataFrame, figure: Figure) -> None:
    axes = figure.subplots()
    for _, rows, look in _by_year(percentiles):
        axes.plot(rows.effective_f, rows["quantile"], **look)
    axes.set(xscale="log", xlabel="F on the whole stock", ylabel="Share of parameter sets")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.show_amounts(axes.xaxis)
    _legend(figure, axes)


def _fished_area(pairs: pd.DataFrame, move_ratios: np.ndarray, figure: Figure) -> None:
    axes = figure.subplots()
    for _, rows, look in _by_year(pairs):
        axes.plot(rows.efficiency, rows.move_ratio, **look)
    for bound in move_ratios[[0, -1]]:
        axes.axhline(bound, **style.REFERENCE_LINE)
    axes.set(xlabel="Efficiency, q", ylabel="Move ratio, γ", ylim=(0, 1.02))
    _legend(figure, axes)
