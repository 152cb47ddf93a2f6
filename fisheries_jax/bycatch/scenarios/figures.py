"""The figures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.figures import LABELS, area_charts, effort_chart, fans
from fisheries_jax.bycatch.projection import figures as outlook
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    paths, first = tables["trajectories"].dropna(), detail.inputs.years[0]
    if names := list(paths.scenario.unique()):
        totals, size = paths[paths.area == ALL_AREAS], plots.size_for(len(names))
        for variable in ("status", "abundance", "captures"):
            caption = f"{LABELS[variable]}, over all areas, in each scenario."
            yield Chart(variable, caption, partial(fans, totals, "scenario", variable), size)
        caption = f"Draws of the number of animals in {first}, on a log scale, and their median."
        draws = {name: detail.found[name] for name in names}
        yield Chart("initial_abundance", caption, partial(_histograms, draws), size)
        yield from outlook.charts(detail, tables)
    if "calibration" in tables:
        caption = f"The {first} total that each rate implies. The point is the calibrated rate."
        yield Chart("calibration", caption, partial(_calibration, tables), (8, 3.2))
    yield effort_chart(detail, tables)
    for number, (name, rows) in enumerate(paths.groupby("scenario", sort=False), start=1):
        for chart in area_charts(rows, f"scenario_{number}_", f", by area, in scenario {name}."):
            yield replace(chart, full_only=True)


def _histograms(draws: dict[str, np.ndarray], figure: Figure) -> None:
    kept = {name: values[np.isfinite(values)] for name, values in draws.items()}
    low, high = min(v.min() for v in kept.values()), max(v.max() for v in kept.values())
    for axes, (name, values) in zip(plots.panels(figure, len(kept)), kept.items(), strict=True):
        plots.histogram(axes, values, low / 1.05, high * 1.05, log=True)
        axes.axvline(np.median(values), color="black", linestyle="--", linewidth=1)
        axes.set_title(name)
        axes.tick_params(axis="x", labelrotation=45)
    plots.label_rows(figure, "Share of draws")
    figure.supxlabel("Animals", fontsize="medium")


def _calibration(tables: Tables, figure: Figure) -> None:
    curve, found = tables["calibration_curve"].dropna(), tables["calibration"]
    axes = figure.add_subplot(xlabel="Entanglement rate", ylabel="Animals", yscale="log")
    axes.plot(curve.rate, curve.initial_total)
    axes.plot(found.rate[0], found.initial_abundance.sum(), "o", color=style.COLOURS[1])
