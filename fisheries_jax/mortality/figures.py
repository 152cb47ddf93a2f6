"""The figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.mortality.sample import Group
from fisheries_jax.mortality.study import Detail
from fisheries_jax.mortality.summary import groups
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart, label

_ROWS_A_FIGURE = 30
_PANELS_A_FIGURE = 6
_MOST_SERIES = 6
_MARKERS = "osD^v<"


def charts(tables: Tables, detail: Detail) -> tuple[list[Chart], list[Chart]]:
    """The first figure of each kind, and those that continue them."""
    kinds = [_estimate_charts(tables, detail), _sample_charts(tables["total_mortality"], detail)]
    return [c for kind in kinds for c in kind[:1]], [c for kind in kinds for c in kind[1:]]


def _pages(name: str, caption: str, items: int, each: int) -> list[tuple[str, str, slice]]:
    pages = []
    for start in range(0, items, each):
        part = f" Groups {start + 1} to {min(start + each, items)} of {items}; report=full has all."
        numbered = f"{name}_{start // each + 1}" if start else name
        pages.append(
            (numbered, caption + (part if items > each else ""), slice(start, start + each))
        )
    return pages


def _estimate_charts(tables: Tables, detail: Detail) -> list[Chart]:
    total = tables["total_mortality"]
    series = total.groupby(["method", "k"], dropna=False, sort=False)
    rows = pd.DataFrame({"place": series.cumcount(), "series": series.ngroup()})
    names = [", ".join(map(label, row)) for row in total[groups(total)].itertuples(index=False)]
    rows = rows.join(total[["method", "k", "z", "low", "high"]]).assign(name=names or "")
    caption = "Total mortality"
    if total.low.notna().any():
        caption += f", with {100 * detail.settings.confidence:g}% intervals"
    caption += (
        f", for the first {_MOST_SERIES} estimators." if series.ngroups > _MOST_SERIES else "."
    )
    natural = list(tables["natural_mortality"].m) if "natural_mortality" in tables else []
    caption += " Dotted lines mark each M; F is the distance beyond." if natural else ""
    found = []
    for name, text, part in _pages("estimates", caption, rows.place.max() + 1, _ROWS_A_FIGURE):
        page = rows[rows.place.between(part.start, part.stop - 1) & (rows.series < _MOST_SERIES)]
        height = 1.8 + page.place.nunique() * (0.14 + 0.05 * page.series.nunique())
        draw = partial(_estimates, page, natural, ", ".join(groups(total)))
        found.append(Chart(name, text, draw, (8, height)))
    return found


def _estimates(rows: pd.DataFrame, natural: list[float], title: str, figure: Figure) -> None:
    axes, count = figure.subplots(), rows.series.nunique()
    for number, each in rows.groupby("series"):
        y = each.place + 0.7 * (number - (count - 1) / 2) / count
        method, k, colour = each.method.iloc[0], each.k.iloc[0], style.COLOURS[number]
        name = method if np.isnan(k) else f"{method}, K {k:g}"
        axes.scatter(each.z, y, marker=_MARKERS[number], color=colour, label=name, s=22)
        axes.hlines(y, each.low, np.minimum(each.high, 10 * each.z), colors=colour)
    for m in natural:
        axes.axvline(m, **style.REFERENCE_LINE)
    ticks = rows.drop_duplicates("place")
    axes.set_yticks(ticks.place, [name[:50] for name in ticks.name])
    axes.set(xlabel="Z (a year)", xlim=(0, None), title=title[:80])
    axes.set(ylim=(ticks.place.max() + 0.6, ticks.place.min() - 0.6))
    figure.legend(loc="outside upper center", ncols=3)


def _sample_charts(total: pd.DataFrame, detail: Detail) -> list[Chart]:
    if detail.sample is None:
        return []
    by_age = detail.sample.measure == "age"
    caption = (
        "Numbers at age on a log scale, which fall on a line if Z is constant. Open points are "
        "below the cut-off."
        if by_age
        else "Numbers at length. Grey fish are below the cut-off. A dotted line marks L∞ where "
        "fish come near it."
    )
    each = len(total) // len(detail.sample.groups)
    panels = [(g, total[i * each : (i + 1) * each]) for i, g in enumerate(detail.sample.groups)]
    return [
        Chart(
            name,
            text,
            partial(_samples, panels[part], detail),
            (8, 3.4 if len(panels[part]) < 4 else 5.6),
        )
        for name, text, part in _pages("sample", caption, len(panels), _PANELS_A_FIGURE)
    ]


def _samples(panels: list[tuple[Group, pd.DataFrame]], detail: Detail, figure: Figure) -> None:
    by_age = detail.sample is not None and detail.sample.measure == "age"
    for place, (group, rows) in enumerate(panels, start=1):
        axes = figure.add_subplot(-(-len(panels) // 3), min(3, len(panels)), place)
        axes.set(title=group.name[:36] if group.labels else "", ylabel="Count")
        if group.values.size and by_age:
            _ages(axes, group, rows)
        elif group.values.size:
            _lengths(axes, group, detail)


def _ages(axes: Axes, group: Group, rows: pd.DataFrame) -> None:
    ages, counts = group.fully_caught()
    axes.scatter(group.values, group.counts, facecolors="none", edgecolors=style.GREY)
    axes.scatter(ages, counts, color=style.GREY)
    for method, z in rows[["method", "z"]].dropna().itertuples(index=False):
        if method == "catch_curve":
            fitted = np.exp(np.log(counts).mean() - z * (ages - ages.mean()))
        else:
            fitted = counts.sum() * -np.expm1(-z) * np.exp(-z * (ages - group.cutoff))
        axes.plot(ages, fitted, label=method)
    axes.set(xlabel="Age (years)", yscale="log")
    style.show_years(axes.xaxis)
    style.show_amounts(axes.yaxis)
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
        axes.axvline(l_inf, **style.REFERENCE_LINE)
    unit = detail.biology.length_unit
    axes.set(xlabel=f"Length ({unit})" if unit else "Length")
