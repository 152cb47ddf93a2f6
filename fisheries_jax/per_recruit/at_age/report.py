"""The report of the analysis at age."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.per_recruit import figures
from fisheries_jax.per_recruit.at_age.study import Detail
from fisheries_jax.per_recruit.headings import HEADINGS, MEANINGS, listing, uncertainty
from fisheries_jax.per_recruit.summary import named_points
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, Document
from fisheries_jax.toolkit.result import Result

_MOST_ROWS = 60


def document(result: Result) -> Document:
    detail: Detail = result._detail
    s, tables = detail.settings, result.tables
    units = f"F is a year, and weights are in {s.weight_unit}."
    rows = pd.DataFrame(named_points(tables).items(), columns=["point", "rate"])
    pivots = [HEADINGS.listing("Reference points", "Reference points.", rows, ["point"])]
    if "present" in tables:
        caption = f"The present fishery against them. {units}"
        pivots.append(listing("Present fishery", caption, tables["present"].round({"f": 3}), "f"))
    pivots += uncertainty(tables)
    rows = tables["yield_per_recruit"]
    rows = rows[rows.f.isin(spaced(rows.f.to_numpy(), _MOST_ROWS))]
    pivots.append(listing("Yield per recruit", f"For one recruit. {units}", rows, "f"))
    pivots.append(listing("At age", f"The stock at each age. {units}", tables["at_age"], "age"))
    charts = [
        Chart("against_f", "Yield and spawning against F.", partial(_against_f, detail, tables)),
        Chart("at_age", "Shares and weight at age.", partial(_at_age, detail, tables)),
        *figures.probability_charts(tables),
    ]
    last = tables["at_age"].age.iloc[-1]
    assumptions = {
        "Equilibrium": "Recruitment, F and M have been constant for a lifetime.",
        "Last age": f"Age {last:g} holds all older fish."
        if s.plus_group
        else f"None outlives {last:g}.",
        "Spawning": f"It follows {s.spawning.f_before:g} of the year's F and "
        f"{s.spawning.m_before:g} of its M.",
        "Discards": f"{s.discards.survival:.0%} of any discarded fish survive.",
    }
    if s.at_age is None:
        source = f", from {detail.saved.describe()}" if detail.saved else ""
        assumptions["Growth"] = f"Each year's length and weight are those of its middle{source}."
    return Document(result.headline[0], pivots[0], MEANINGS, pivots, charts, assumptions)


def _against_f(detail: Detail, tables: Tables, figure: Figure) -> None:
    curve, has_spawners = detail.curve, "spawning_potential" in tables
    panels = plots.panels(figure, 1 + has_spawners)
    panels[0].plot(curve.f, curve.yield_weight, label="landed")
    if curve.discard_weight.any():
        panels[0].plot(curve.f, curve.discard_weight, label="discarded")
    points = tables["reference_points"].iloc[0]
    for f, name, marker in ((points.f_max, "F_max", "ko"), (points.f_01, "F_0.1", "ks")):
        if f <= curve.f.max():
            panels[0].plot(f, np.interp(f, curve.f, curve.yield_weight), marker, label=name)
    panels[0].set(ylabel=f"Yield per recruit ({detail.settings.weight_unit})")
    if has_spawners:
        panels[1].plot(curve.f, curve.spr)
        panels[1].set(ylabel="Spawning potential ratio")
    for axes in panels:
        axes.set(xlabel=figures.F_LABEL, ylim=(0, None))
        if "present" in tables:
            plots.references(axes, x=tables["present"].f, label="present F")
    plots.legend(figure)


def _at_age(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows, (shares, weights) = tables["at_age"], plots.panels(figure, 2)
    shown = ["selectivity"] + ["maturity"] * bool(rows.maturity.any())
    for name in shown + ["kept"] * bool(rows.kept.min() < 1):
        plots.line(shares, rows.age, rows[name], label=name)
    plots.line(weights, rows.age, rows.weight, color="black")
    for axes, label in ((shares, "Share"), (weights, f"Weight ({detail.settings.weight_unit})")):
        axes.set(xlabel="Age (years)", ylabel=label, ylim=(0, None))
        style.show_years(axes.xaxis)
    plots.legend(figure)
