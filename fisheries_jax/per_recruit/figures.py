"""The figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.numerics.growth import length_at_age, weight_at_age
from fisheries_jax.per_recruit.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart

F_LABEL = "Fishing mortality F (a year)"
_AGE_LABEL = "Capture age (years)"
_MOST_CURVES = 6


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    caption = (
        "Yield per recruit. The eumetric line is the best capture age for each F, and F_max the "
        "best F for each capture age. The axes reach beyond the tables to show both."
    )
    yield Chart("isopleths", caption, partial(_isopleths, detail, tables), (8, 5))
    caption = "Yield and the catch's mean weight against F. A dot marks F_max, where it is in view."
    yield Chart("against_f", caption, partial(_against_f, detail))
    yield Chart("growth", "Length and weight at age.", partial(_growth, detail))
    if "spawning_potential" in tables:
        caption = "Spawning potential ratio against F. Dotted lines mark the targets."
        yield Chart("spawning_potential", caption, partial(_spawning, detail))
    yield from probability_charts(tables)


def probability_charts(tables: Tables) -> Iterator[Chart]:
    rows = tables.get("grid", tables.get("resampled"))
    if rows is not None and rows.f_over_f_max.notna().any():
        over = "combinations of the ranges that some F fits" if "grid" in tables else "resamples"
        caption = (
            f"F over F_max across the {over}. A curve's height at the dotted line is the "
            "probability that F exceeds F_max."
        )
        yield Chart("probability", caption, partial(_probability, tables, rows))


def _isopleths(detail: Detail, tables: Tables, figure: Figure) -> None:
    f, ages, surface, best_age, f_max, _ = detail.curves
    axes = figure.subplots()
    filled = axes.contourf(f, ages, surface, levels=14, alpha=0.55)
    contours = axes.contour(
        filled, levels=list(filled.levels)[1:], colors=style.GREY, linewidths=0.5
    )
    axes.clabel(contours, fontsize=8, colors="k")
    figure.colorbar(filled, label=f"Yield per recruit ({detail.settings.weight_unit})")
    axes.plot(f, best_age, "k-", label="Eumetric line")
    axes.plot(f_max, ages, "--", color=style.COLOURS[0], label="F_max")
    if "present" in tables:
        now = tables["present"]
        axes.plot(now.f, now.capture_age, "o", color=style.COLOURS[1], label="Present fishery")
    axes.set(xlabel=F_LABEL, ylabel=_AGE_LABEL, xlim=f[[0, -1]], ylim=ages[[0, -1]])
    plots.legend(figure)


def _against_f(detail: Detail, figure: Figure) -> None:
    rows, unit = detail.curves.against_f, detail.settings.weight_unit
    left, right = figure.subplots(1, 2)
    yields = plots.lines(left, rows, "f", "yield_weight", "capture_age", "{:g}".format)
    plots.lines(right, rows, "f", "mean_weight", "capture_age", "{:g}".format)
    for line, peak in zip(yields, rows.groupby("capture_age").f_max.first(), strict=True):
        if peak <= rows.f.max():
            left.scatter(peak, np.interp(peak, *np.array(line.get_data())), color=line.get_color())
    left.set(xlabel=F_LABEL, ylabel=f"Yield per recruit ({unit})", ylim=(0, None))
    right.set(xlabel=F_LABEL, ylabel=f"Mean weight ({unit})", ylim=(0, None))
    plots.legend(figure, _AGE_LABEL)


def _growth(detail: Detail, figure: Figure) -> None:
    settings, inputs = detail.settings, detail.inputs
    stock = inputs.stock
    nearly_grown = max(stock["t0"], 0) + 4 / stock["k"]
    ages = np.linspace(0, min(stock["max_age"], nearly_grown), 200)
    left, right = figure.subplots(1, 2)
    curves: list[dict] = [stock | {"set": "As set"}, *inputs.sets[:_MOST_CURVES].to_dict("records")]
    for each in curves:
        shape = each["k"], each["t0"]
        left.plot(ages, length_at_age(ages, each["l_inf"], *shape), label=each["set"][:40])
        right.plot(ages, weight_at_age(ages, each["w_inf"], *shape, each["b"]))
    left.set(xlabel="Age (years)", ylabel=f"Length ({settings.length_unit})", ylim=(0, None))
    right.set(xlabel="Age (years)", ylabel=f"Weight ({settings.weight_unit})", ylim=(0, None))
    if len(inputs.sets):
        title = f"The first {_MOST_CURVES} sets" if len(inputs.sets) > _MOST_CURVES else None
        plots.legend(figure, title)


def _spawning(detail: Detail, figure: Figure) -> None:
    axes = figure.subplots()
    plots.lines(axes, detail.curves.against_f, "f", "spr", "capture_age", "{:g}".format)
    plots.references(axes, y=detail.inputs.spr_targets)
    axes.set(xlabel=F_LABEL, ylabel="Spawning potential ratio", ylim=(0, 1))
    plots.legend(figure, _AGE_LABEL)


def _probability(tables: Tables, grid: pd.DataFrame, figure: Figure) -> None:
    axes, cases = figure.subplots(), tables["present"]
    levels = np.geomspace(0.1, 10, 201)
    for place, case in enumerate(cases.itertuples()):
        # Where yield has no peak, no F exceeds F_max.
        ratios = grid[place :: len(cases)].dropna(subset="f").f_over_f_max.fillna(0)
        given = f"F {case.f:.3g}" if np.isnan(case.mean_weight) else f"weight {case.mean_weight:g}"
        above = [(ratios > level).mean() for level in levels]
        axes.plot(
            levels,
            above,
            label=f"Capture age {case.capture_age:g}, " * (case.capture_age >= 0) + given,
        )
    plots.references(axes, x=1)
    axes.set(xscale="log", xlabel="F / F_max", ylabel="Probability of exceeding it", ylim=(0, 1.02))
    plots.legend(figure)
