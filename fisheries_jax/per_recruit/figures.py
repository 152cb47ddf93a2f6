"""The figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.numerics.growth import length_at_age, weight_at_age
from fisheries_jax.per_recruit import model
from fisheries_jax.per_recruit.evaluate import evaluate, solve
from fisheries_jax.per_recruit.study import Detail
from fisheries_jax.per_recruit.summary import Tables, spread
from fisheries_jax.report import style
from fisheries_jax.report.document import Chart
from fisheries_jax.tidy import tidy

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
            partial(_against_f, tables, detail),
        ),
        Chart("growth", "Length and weight at age.", partial(_growth, detail)),
    ]
    if "spawning_potential" in tables:
        caption = "Spawning potential ratio against F. Dotted lines mark the targets."
        found.append(Chart("spawning_potential", caption, partial(_spawning, tables, detail)))
    if "grid" in tables and tables["grid"].f_over_f_max.notna().any():
        caption = (
            "F over F_max across the combinations of the ranges that some F fits. A curve's height "
            "at the dotted line is the probability that F exceeds F_max."
        )
        found.append(Chart("probability", caption, partial(_probability, tables)))
    return found


def _f_axis(tables: Tables, detail: Detail) -> np.ndarray:
    present = tables["present"].f.dropna() if "present" in tables else []
    lowest_f_01 = tables["reference_points"].f_01.min()
    return np.linspace(0, max(detail.inputs.f[-1], 2 * lowest_f_01, *np.multiply(present, 1.1)), 81)


def _curves(tables: Tables, detail: Detail) -> pd.DataFrame:
    """The stock at a few capture ages, along the F axis."""
    ages = np.union1d(spread(detail.inputs.capture_ages, 4), detail.inputs.present.capture_age[:3])
    stock = pd.DataFrame([detail.inputs.stock])
    return tidy(stock, {"capture_age": ages}, {"f": _f_axis(tables, detail)})


def _isopleths(tables: Tables, detail: Detail, figure: Figure) -> None:
    settings, inputs, critical_age = detail
    stock, f = pd.DataFrame([inputs.stock]), _f_axis(tables, detail)
    youngest, end = inputs.stock["recruit_age"], inputs.stock["max_age"]
    oldest = max(inputs.capture_ages[-1], *inputs.present.capture_age, min(critical_age, end))
    oldest = oldest if oldest > youngest else youngest + 1
    ages = np.linspace(youngest, min(1.05 * oldest, youngest + 0.99 * (end - youngest)), 61)
    rows = tidy(stock, {"capture_age": ages})
    cells = tidy(rows, {"f": f})
    surface = evaluate(model.per_recruit, cells, cells.capture_age, cells.f).yield_weight
    axes = figure.subplots()
    filled = axes.contourf(f, ages, surface.reshape(ages.size, -1), levels=14, alpha=0.55)
    axes.clabel(
        axes.contour(filled, levels=list(filled.levels)[1:], colors=style.GREY, linewidths=0.5),
        fontsize=8,
        colors="k",
    )
    figure.colorbar(filled, label=f"Yield per recruit ({settings.weight_unit})")
    best = solve(model.best_capture_age, tidy(stock, {"f": f}), f)
    axes.plot(f, best, "k-", label="Eumetric line")
    axes.plot(solve(model.f_max, rows, ages), ages, "--", color=style.COLOURS[0], label="F_max")
    if "present" in tables:
        now = tables["present"]
        axes.plot(now.f, now.capture_age, "o", color=style.COLOURS[1], label="Present fishery")
    axes.set(xlabel=_F_LABEL, ylabel="Capture age (years)", xlim=f[[0, -1]], ylim=ages[[0, -1]])
    figure.legend(loc="outside upper center", ncols=3)


def _against_f(tables: Tables, detail: Detail, figure: Figure) -> None:
    rows, unit = _curves(tables, detail), detail.settings.weight_unit
    rows = rows.assign(**evaluate(model.per_recruit, rows, rows.capture_age, rows.f)._asdict())
    left, right = figure.subplots(1, 2)
    for age, curve in rows.groupby("capture_age"):
        (line,) = left.plot(curve.f, curve.yield_weight, label=f"{age:g}")
        right.plot(curve.f, curve.mean_weight)
        (peak,) = solve(model.f_max, curve[:1], age)
        if peak <= curve.f.max():
            left.scatter(peak, np.interp(peak, curve.f, curve.yield_weight), color=line.get_color())
    left.set(xlabel=_F_LABEL, ylabel=f"Yield per recruit ({unit})", ylim=(0, None))
    right.set(xlabel=_F_LABEL, ylabel=f"Mean weight ({unit})", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=7, title="Capture age (years)")


def _growth(detail: Detail, figure: Figure) -> None:
    settings, inputs, _ = detail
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


def _spawning(tables: Tables, detail: Detail, figure: Figure) -> None:
    rows, maturity_age = _curves(tables, detail), detail.settings.maturity_age
    rows["spr"] = evaluate(model.spawning_ratio, rows, rows.capture_age, rows.f, maturity_age)
    axes = figure.subplots()
    for age, curve in rows.groupby("capture_age"):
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
