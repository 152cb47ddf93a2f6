"""The figures."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from fisheries_jax.numerics.growth import length_at_age, weight_at_age
from fisheries_jax.per_recruit.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart

_F_LABEL = "Fishing mortality F (a year)"
_MOST_CURVES = 6


def charts(tables: Tables, detail: Detail) -> list[Chart]:
    found = [
        Chart(
            "isopleths",
            "Yield per recruit. The eumetric line is the best capture age for each F, and F_max "
            "the best F for each capture age. The axes reach beyond the tables to show both.",
            partial(_isopleths, tables, detail),
            (8, 5),
        ),
        Chart(
            "against_f",
            "Yield and the catch's mean weight against F. A dot marks F_max, where it is in view.",
            partial(_against_f, detail),
        ),
        Chart("growth", "Length and weight at age.", partial(_growth, detail)),
    ]
    if "spawning_potential" in tables:
        caption = "Spawning potential ratio against F. Dotted lines mark the targets."
        found.append(Chart("spawning_potential", caption, partial(_spawning, detail)))
    if "grid" in tables and tables["grid"].f_over_f_max.notna().any():
        caption = (
            "F over F_max across the combinations of the ranges that some F fits. A curve's height "
            "at the dotted line is the probability that F exceeds F_max."
        )
        found.append(Chart("probability", caption, partial(_probability, tables)))
    return found


def _isopleths(tables: Tables, detail: Detail, figure: Figure) -> None:
    f, ages, surface, best_age, f_max, _ = detail.curves
    axes = figure.subplots()
    filled = axes.contourf(f, ages, surface, levels=14, alpha=0.55)
    axes.clabel(
        axes.contour(filled, levels=list(filled.levels)[1:], colors=style.GREY, linewidths=0.5),
        fontsize=8,
        colors="k",
    )
    figure.colorbar(filled, label=f"Yield per recruit ({detail.settings.weight_unit})")
    axes.plot(f, best_age, "k-", label="Eumetric line")
    axes.plot(f_max, ages, "--", color=style.COLOURS[0], label="F_max")
    if "present" in tables:
        now = tables["present"]
        axes.plot(now.f, now.capture_age, "o", color=style.COLOURS[1], label="Present fishery")
    axes.set(xlabel=_F_LABEL, ylabel="Capture age (years)", xlim=f[[0, -1]], ylim=ages[[0, -1]])
    figure.legend(loc="outside upper center", ncols=3)


def _against_f(detail: Detail, figure: Figure) -> None:
    rows, unit = detail.curves.against_f, detail.settings.weight_unit
    left, right = figure.subplots(1, 2)
    for age, curve in rows.groupby("capture_age"):
        (line,) = left.plot(curve.f, curve.yield_weight, label=f"{age:g}")
        right.plot(curve.f, curve.mean_weight)
        if (peak := curve.f_max.iloc[0]) <= curve.f.max():
            left.scatter(peak, np.interp(peak, curve.f, curve.yield_weight), color=line.get_color())
    left.set(xlabel=_F_LABEL, ylabel=f"Yield per recruit ({unit})", ylim=(0, None))
    right.set(xlabel=_F_LABEL, ylabel=f"Mean weight ({unit})", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=7, title="Capture age (years)")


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
        figure.legend(loc="outside upper center", ncols=3, title=title)


def _spawning(detail: Detail, figure: Figure) -> None:
    axes = figure.subplots()
    for age, curve in detail.curves.against_f.groupby("capture_age"):
        axes.plot(curve.f, curve.spr, label=f"{age:g}")
    for target in detail.inputs.spr_targets:
        axes.axhline(target, **style.REFERENCE_LINE)
    axes.set(xlabel=_F_LABEL, ylabel="Spawning potential ratio", ylim=(0, 1))
    figure.legend(loc="outside upper center", ncols=7, title="Capture age (years)")


def _probability(tables: Tables, figure: Figure) -> None:
    axes, grid, cases = figure.subplots(), tables["grid"], tables["present"]
    levels = np.geomspace(0.1, 10, 201)
    for place, case in enumerate(cases.itertuples()):
        # Where yield has no peak, no F exceeds F_max.
        ratios = grid[place :: len(cases)].dropna(subset="f").f_over_f_max.fillna(0)
        given = f"F {case.f:g}" if np.isnan(case.mean_weight) else f"weight {case.mean_weight:g}"
        above = [(ratios > level).mean() for level in levels]
        axes.plot(levels, above, label=f"Capture age {case.capture_age:g}, {given}")
    axes.axvline(1, **style.REFERENCE_LINE)
    axes.set(xscale="log", xlabel="F / F_max", ylabel="Probability of exceeding it", ylim=(0, 1.02))
    style.show_amounts(axes.xaxis)
    figure.legend(loc="outside upper center", ncols=3)
