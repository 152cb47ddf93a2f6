"""The figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.mortality.groups import Group
from fisheries_jax.mortality.study import Detail
from fisheries_jax.mortality.summary import NAMES, groups, in_words
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, label, pages

_ROWS_A_FIGURE = 30
_PANELS_A_FIGURE = 6
_MOST_SERIES = 6


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    yield from _estimate_charts(detail, tables)
    yield from _sample_charts(detail, tables["total_mortality"])
    if "catch_curve" in tables:
        caption = "The length-converted catch curve, at the first K. Open points are not fitted."
        count = min(len(detail.sample.groups) if detail.sample else 1, _PANELS_A_FIGURE)
        draw = partial(_converted, tables["catch_curve"], groups(tables["total_mortality"]))
        yield Chart("catch_curve", caption, draw, plots.size_for(count))
    if "mean_lengths" in tables:
        caption = "Mean length by year, and its fit at the first K. Dotted lines mark the changes."
        yield Chart("mean_lengths", caption, partial(_spells, detail, tables))


def _converted(points: pd.DataFrame, by: list[str], figure: Figure) -> None:
    shown = list(points.groupby(by, sort=False))[:_PANELS_A_FIGURE] if by else [((), points)]
    for axes, (keys, rows) in zip(plots.panels(figure, len(shown)), shown, strict=True):
        used = rows[rows.used]
        axes.scatter(rows.relative_age, rows.log_rate, facecolors="none", edgecolors=style.GREY)
        axes.scatter(used.relative_age, used.log_rate, color=style.GREY)
        if len(used) > 2:
            line = np.polyfit(used.relative_age, used.log_rate, 1)
            axes.plot(used.relative_age, np.polyval(line, used.relative_age))
        axes.set(title=", ".join(map(label, keys))[:36], xlabel="Relative age (years)")
    plots.label_rows(figure, "ln (count / years in the class)")


def _spells(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, k, unit = figure.subplots(), detail.biology.k[0], detail.biology.length_unit
    rows, total = (
        tables[name][tables[name].k == k] for name in ("mean_lengths", "total_mortality")
    )
    axes.plot(rows.year, rows.mean_length, **plots.POINTS)
    axes.plot(rows.year, rows.fitted)
    plots.references(axes, x=total.from_year.dropna())
    axes.set(xlabel="Year", ylabel=f"Mean length ({unit})" if unit else "Mean length")
    style.show_years(axes.xaxis)


def _estimate_charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    total = in_words(tables["total_mortality"])
    series = total.groupby(["method", "k"], dropna=False, sort=False)
    rows = pd.DataFrame({"place": series.cumcount(), "series": series.ngroup()})
    names = [", ".join(map(label, row)) for row in total[groups(total)].itertuples(index=False)]
    rows = rows.join(total[["method", "k", "z", "low", "high"]]).assign(name=names or "")
    caption = "Total mortality"
    if total.low.notna().any():
        caption += f", with {100 * detail.settings.confidence:g}% intervals"
    if series.ngroups > _MOST_SERIES:
        caption += f", for the first {_MOST_SERIES} estimators"
    natural = list(tables["natural_mortality"].m) if "natural_mortality" in tables else []
    caption += ". Dotted lines mark each M; F is the distance beyond." if natural else "."
    for page in pages("Groups", rows.place.max() + 1, _ROWS_A_FIGURE):
        places = rows.place.unique()[page.part]
        shown = rows[rows.place.isin(places) & (rows.series < _MOST_SERIES)]
        height = 1.8 + places.size * (0.14 + 0.05 * shown.series.nunique())
        draw = partial(_estimates, shown, natural, ", ".join(groups(total)))
        yield page.chart("estimates", caption, draw, (8, height))


def _estimates(rows: pd.DataFrame, natural: list[float], title: str, figure: Figure) -> None:
    axes, count = figure.subplots(), rows.series.nunique()
    for number, each in rows.groupby("series"):
        y = each.place + 0.7 * (number - (count - 1) / 2) / count
        method, k = each.method.iloc[0], each.k.iloc[0]
        name = method if np.isnan(k) else f"{method}, K {k:g}"
        plots.intervals(axes, y, each[["z", "low", "high"]], 10 * each.z, number, label=name)
    plots.references(axes, x=natural)
    ticks = rows.drop_duplicates("place")
    axes.set_yticks(ticks.place, [name[:50] for name in ticks.name])
    axes.set(xlabel="Z (a year)", xlim=(0, None), title=title[:80])
    axes.set(ylim=(ticks.place.max() + 0.6, ticks.place.min() - 0.6))
    plots.legend(figure)


def _sample_charts(detail: Detail, total: pd.DataFrame) -> Iterator[Chart]:
    if detail.sample is None:
        return
    by_age = detail.sample.measure == "age"
    caption = (
        "Numbers at age on a log scale, which fall on a line if Z is constant. Open points are "
        "below the cut-off."
        if by_age
        else "Numbers at length. Grey fish are below the cut-off. A dotted line marks L∞ where "
        "fish come near it."
    )
    each = len(total) // len(detail.sample.groups)
    every = [(g, total[i * each : (i + 1) * each]) for i, g in enumerate(detail.sample.groups)]
    for page in pages("Groups", len(every), _PANELS_A_FIGURE):
        draw = partial(_samples, detail, every[page.part], by_age)
        yield page.chart("sample", caption, draw, plots.size_for(len(every[page.part])))


def _samples(
    detail: Detail, shown: list[tuple[Group, pd.DataFrame]], by_age: bool, figure: Figure
) -> None:
    for axes, (group, rows) in zip(plots.panels(figure, len(shown)), shown, strict=True):
        axes.set(title=group.name[:36] if group.labels else "", ylabel="Count")
        if group.values.size and by_age:
            _ages(axes, group, rows)
        elif group.values.size:
            _lengths(axes, group, detail)


def _ages(axes: Axes, group: Group, rows: pd.DataFrame) -> None:
    ages, counts = group.fully_caught()
    axes.scatter(group.values, group.counts, facecolors="none", edgecolors=style.GREY)
    axes.scatter(ages, counts, color=style.GREY)
    if np.isfinite(group.plus_age) and ages.size:
        axes.annotate(
            f"{ages[-1]:g}+",
            (ages[-1], counts[-1]),
            (-6, -3),
            textcoords="offset points",
            ha="right",
        )
    fish, (ages, counts) = counts.sum(), group.single_ages()
    for method, z in rows[["method", "z"]].dropna().itertuples(index=False):
        if method == "catch_curve":
            fitted = np.exp(np.log(counts).mean() - z * (ages - ages.mean()))
        else:
            fitted = fish * -np.expm1(-z) * np.exp(-z * (ages - group.cutoff))
        axes.plot(ages, fitted, label=NAMES[method])
    axes.set(xlabel="Age (years)", yscale="log")
    style.show_years(axes.xaxis)
    if rows.z.notna().any():
        axes.legend(fontsize=8)


def _lengths(axes: Axes, group: Group, detail: Detail) -> None:
    values, l_inf = group.values, detail.biology.l_inf or 0
    # A whole number of the sample's own steps, or the bars would form a comb.
    step = np.diff(values).min() if values.size > 1 else 1
    width = step * np.ceil(max(np.ptp(values), step) / 40 / step)
    places = np.floor((values - group.cutoff) / width + 1e-9)
    bars = pd.Series(group.counts).groupby(places).sum()
    colours = np.where(bars.index < 0, "#BBBBBB", style.COLOURS[0])
    axes.bar(group.cutoff + bars.index * width, bars, width, align="edge", color=colours)
    if values[-1] > 0.7 * l_inf:
        plots.references(axes, x=l_inf)
    unit = detail.biology.length_unit
    axes.set(xlabel=f"Length ({unit})" if unit else "Length")
