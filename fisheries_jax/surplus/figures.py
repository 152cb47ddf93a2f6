"""The figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.surplus import recruitment
from fisheries_jax.surplus.summary import CURVES, NAMES, Detail, method_name
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, stock_plots, style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import scale_for


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    def chart(name: str, caption: str, draw: Any, size: tuple[float, float] = (8, 3.4)) -> Chart:
        return Chart(name, caption, partial(draw, detail, tables), size)

    if tables["fits"].msy.notna().any():
        text = "How far the methods disagree. Bars are 95% intervals; an arrow marks an open end."
        yield chart("estimates", text, _estimates, (8, 2.6))
    if "fitted" in tables:
        size = plots.size_for(tables["fitted"].groupby(["method", "series"]).ngroups)
        text = "Each fit (line) and its data (points). A failed fit has no line."
        yield chart("fits", text, _fits, size)
    if "biomass" in tables:
        text = (
            "The dynamic fit: the stock, with its range over the r and K that fit, and the profile "
            "likelihood of r. Values of r below the dotted line are within the interval."
        )
        yield chart("dynamic", text, _dynamic)
        if detail.estimates[-1].status == "ok":
            text = "The dynamic fit's stock and fishing, from year to year."
            yield chart("kobe", text, _kobe, (8, 4.2))
        text = "The dynamic fit's log residuals. Long runs on one side mean that it misses a trend."
        yield chart("residuals", text, _residuals, plots.size_for(len(tables["indices"])))
    if "curves" in tables:
        yield chart("yield", "Sustainable catch against effort, for each unit of effort.", _yield)
        if tables["curves"].revenue.notna().any():
            text = (
                "Revenue and cost at equilibrium meet at open access. Their marginal curves meet "
                "at maximum rent, which the points mark."
            )
            yield chart("rent", text, _rent, (8, 3.8))
    if detail.recruit_pairs is not None and detail.recruit_pairs.size:
        yield chart("recruitment", "Recruits against biomass, and the median curves.", _recruitment)
    yield chart("catch", "The catch of each year.", _catch, (8, 2.6))


def _look(tables: Tables, method: Any) -> dict[str, Any]:
    place = list(tables["fits"].method).index(method)
    return {"color": style.COLOURS[place], "linestyle": style.DASHES[place]}


def _finish(axes: Axes, title: str, x_label: str | None = None) -> None:
    """With no ``x_label``, the axis is of years."""
    axes.set(title=title, xlabel=x_label, ylim=(min(0, axes.dataLim.y0 * 1.05), None))
    if not x_label:
        style.show_years(axes.xaxis)


def _estimates(detail: Detail, tables: Tables, figure: Figure) -> None:
    fits = tables["fits"]
    shown = [name for name in NAMES if fits[name].notna().any()]
    for axes, name in zip(plots.panels(figure, len(shown), sharey=True), shown, strict=True):
        values = fits[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        right = 1.15 * values[np.isfinite(values)].max()
        for place, row in enumerate(values):
            plots.intervals(axes, [place], [row], right, place)
        unit = "a year" if name == "r" else detail.series.unit
        axes.set(title=f"{NAMES[name]} ({unit})", xlim=(0, right), ylim=(len(fits) - 0.5, -0.5))
    labels = fits.method.map(method_name) + np.where(
        fits.reason.notna(), " (" + fits.status + ")", ""
    )
    figure.axes[0].set_yticks(range(len(fits)), labels)


def _fits(detail: Detail, tables: Tables, figure: Figure) -> None:
    for axes, rows in plots.facets(figure, tables["fitted"], ["method", "series"], str):
        method, series, rows = rows.method.iloc[0], rows.series.iloc[0], rows.sort_values("x")
        axes.plot(rows.x, rows.observed, **plots.POINTS)
        axes.plot(rows.x, rows.fitted, color=_look(tables, method)["color"], linestyle="-")
        y_name, _, x_name = (series, "", "") if method == "dynamic" else series.partition(" on ")
        _finish(axes, f"{method_name(method)}: {y_name}", x_name.capitalize() or None)


def _dynamic(detail: Detail, tables: Tables, figure: Figure) -> None:
    path, profile = tables["biomass"], tables["profile"]
    left, right = figure.subplots(1, 2)
    plots.band(left, path.year, path.b_over_bmsy_low, path.b_over_bmsy_high)
    last = detail.estimates[-1].years[-1]
    left.plot(path.year[path.year <= last], path.b_over_bmsy[path.year <= last])
    if (later := path[path.year >= last]).shape[0] > 1:
        left.plot(later.year, later.b_over_bmsy, label="after the last index")
        left.legend()
    plots.references(left, y=1)
    _finish(left, "B/BMSY")
    limit = profile.limit.iloc[0]
    near = profile.deviance < 3 * limit
    near = profile[near | near.shift(1, fill_value=False) | near.shift(-1, fill_value=False)]
    right.plot(near.r, near.deviance)
    plots.references(right, y=limit)
    right.set_ylim(top=3 * limit)
    _finish(right, "Deviance from the best fit", "r")


def _kobe(detail: Detail, tables: Tables, figure: Figure) -> None:
    path = tables["biomass"].dropna(subset="f_over_fmsy")
    stock_plots.kobe(figure.subplots(), path.year, path.b_over_bmsy, path.f_over_fmsy)


def _residuals(detail: Detail, tables: Tables, figure: Figure) -> None:
    for axes, rows in plots.facets(figure, tables["residuals"], "series", sharey=True):
        stock_plots.residuals(axes, rows.year, rows.residual)


def _yield(detail: Detail, tables: Tables, figure: Figure) -> None:
    series = detail.series
    for axes, curves in plots.facets(figure, tables["curves"], "effort_unit"):
        for method, rows in curves.groupby("method", sort=False):
            axes.plot(rows.effort, rows.catch, label=method_name(method), **_look(tables, method))
        unit = curves.effort_unit.iloc[0]
        is_observed = detail.settings.catchability is None or unit == series.effort_unit
        if series.effort is not None and is_observed:
            axes.plot(series.effort, series.catch, label="observed", **plots.POINTS)
        _finish(axes, f"Catch ({series.unit})", f"Effort ({unit})")
    plots.legend(figure)


def _rent(detail: Detail, tables: Tables, figure: Figure) -> None:
    s, curves = detail.settings, tables["curves"].dropna(subset="revenue")
    scale, name = scale_for(curves.revenue.max(), detail.currency)
    fits: pd.DataFrame = tables["fits"].set_index("method")
    total, marginal = figure.subplots(1, 2)
    for method, rows in curves.groupby("method", sort=False):
        look, best = _look(tables, method), fits.loc[method]
        total.plot(
            rows.effort, rows.revenue / scale, label=f"revenue: {method_name(method)}", **look
        )
        rising = rows[rows.effort_over_msy <= 1]
        marginal.plot(rising.effort, rising.marginal_revenue, **look)
        point = plots.POINTS | {"color": look["color"], "markersize": 5}
        total.plot(best.effort_max_rent, best.catch_max_rent * s.price / scale, **point)
        marginal.plot(best.effort_max_rent, s.effort_cost, **point)
    costs, line = curves.sort_values("effort"), {"color": "black", "linestyle": "-", "lw": 1}
    total.plot(costs.effort, costs.cost / scale, label="cost", **line)
    marginal.axhline(s.effort_cost or 0, **line)
    effort = f"Effort ({curves.effort_unit.iloc[0]})"
    _finish(total, f"Revenue and cost ({name})", effort)
    _finish(marginal, f"Marginal revenue and cost ({detail.currency})", effort)
    plots.legend(figure)


def _recruitment(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, (biomass, recruits) = figure.subplots(), np.asarray(detail.recruit_pairs)
    x = np.linspace(0, 1.1 * biomass.max(), 200)
    for row in tables["recruitment"].dropna(subset="a").itertuples():
        axes.plot(x, recruitment.predict(row.curve, row.a, row.b, x), label=CURVES[row.curve])
    axes.plot(biomass, recruits, label="observed", **plots.POINTS)
    axes.legend()
    _finish(axes, detail.series.headers["recruits"], f"Biomass ({detail.series.unit})")


def _catch(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes = figure.subplots()
    axes.bar(detail.series.year, detail.series.catch, color=style.COLOURS[0])
    _finish(axes, f"Catch ({detail.series.unit})")
