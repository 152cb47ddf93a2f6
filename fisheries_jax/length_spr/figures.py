"""The figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from fisheries_jax.length_spr.summary import Detail
from fisheries_jax.numerics.ogives import logistic
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots
from fisheries_jax.toolkit.report.document import Chart


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    caption = "The sample, the fit, and what the same gear would take from an unfished stock."
    yield Chart("lengths", caption, partial(_lengths, detail, tables))
    caption = "Selection and maturity. Fish that are caught before they mature never spawn."
    yield Chart("ogives", caption, partial(_ogives, detail))
    if detail.resamples.spr.count():
        caption = "The ratio in the resamples. A dotted line marks the target."
        yield Chart("resamples", caption, partial(_resamples, detail), (8, 3))


def _length_label(detail: Detail) -> str:
    unit = detail.inputs.length_unit
    return f"Length ({unit})" if unit else "Length"


def _lengths(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, rows = figure.subplots(), tables["lengths"]
    axes.stairs(rows["count"], detail.inputs.edges, fill=True, color="#CCCCCC", label="Sample")
    axes.plot(rows.length, rows.fitted, label="Fitted")
    axes.plot(rows.length, rows.unfished, label="Unfished")
    axes.set(xlabel=_length_label(detail), ylabel="Count", xlim=(0, None))
    plots.legend(figure)


def _ogives(detail: Detail, figure: Figure) -> None:
    axes, life = figure.subplots(), detail.inputs.life
    lengths = np.linspace(0, life.l_inf, 200)
    axes.plot(lengths, logistic(lengths, *detail.best.fishery[1:]), label="Selected")
    axes.plot(lengths, logistic(lengths, life.maturity_50, life.maturity_95), label="Mature")
    axes.set(xlabel=_length_label(detail), ylabel="Share of fish", xlim=(0, None))
    plots.legend(figure)


def _resamples(detail: Detail, figure: Figure) -> None:
    axes = figure.subplots()
    plots.histogram(axes, detail.resamples.spr.dropna().to_numpy().clip(0, 1), 0, 1, log=False)
    plots.references(axes, x=detail.settings.spr_target)
    axes.set(xlabel="Spawning potential ratio", ylabel="Share of resamples")
