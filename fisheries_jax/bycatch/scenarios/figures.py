"""The figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.figures import (
    LABELS,
    area_charts,
    effort_chart,
    fans,
    finish,
    shape,
    size_for,
    year_panels,
)
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart


def charts(tables: Tables, detail: Detail) -> tuple[list[Chart], list[Chart]]:
    """Those of the summary, and those that only the full report has."""
    paths, first = tables["trajectories"].dropna(), detail.inputs.years[0]
    found, more = [], []
    if names := list(paths.scenario.unique()):
        totals, size = paths[paths.area == ALL_AREAS], size_for(len(names))
        for variable in ("status", "abundance", "captures"):
            caption = f"{LABELS[variable]}, over all areas, in each scenario."
            found.append(
                Chart(variable, caption, partial(fans, totals, "scenario", variable), size)
            )
        caption = f"Draws of the number of animals in {first}, on a log scale, and their median."
        draws = {name: detail.initial_abundance[name] for name in names}
        found.append(Chart("initial_abundance", caption, partial(_histograms, draws), size))
        if "projection" in tables:
            caption = (
                f"The chance of being at {detail.settings.projection.recovery_level:g} of the "
                f"{first} abundance or above, if effort stays at a multiple of the last year's."
            )
            draw = partial(_recovery, tables["projection"].dropna())
            found.append(Chart("recovery", caption, draw, size))
    if "calibration" in tables:
        caption = f"The {first} total that each rate implies. The point is the calibrated rate."
        found.append(Chart("calibration", caption, partial(_calibration, tables), (8, 3.2)))
    for number, (name, rows) in enumerate(paths.groupby("scenario", sort=False), start=1):
        more += area_charts(rows, f"scenario_{number}_", f", by area, in scenario {name}.")
    return [*found, effort_chart(tables, detail)], more


def _histograms(draws: dict[str, np.ndarray], figure: Figure) -> None:
    kept = {name: values[np.isfinite(values)] for name, values in draws.items()}
    low, high = min(v.min() for v in kept.values()), max(v.max() for v in kept.values())
    edges = np.geomspace(low / 1.05, high * 1.05, 61)
    for number, (name, values) in enumerate(kept.items(), start=1):
        axes = figure.add_subplot(*shape(len(kept)), number, title=name, xscale="log")
        axes.stairs(100 * np.histogram(values, edges)[0] / values.size, edges, fill=True)
        axes.axvline(np.median(values), color="black", linestyle="--", linewidth=1)
        style.show_amounts(axes.xaxis)
        axes.tick_params(axis="x", labelrotation=45)
    for axes in figure.axes[-shape(len(kept))[1] :]:
        axes.set_xlabel("Animals")
    finish(figure, "Draws (%)")


def _recovery(projection: pd.DataFrame, figure: Figure) -> None:
    for axes, rows in year_panels(figure, projection, "scenario"):
        for multiple, line in rows.groupby("effort_multiple"):
            label = f"{multiple:g} × effort"
            axes.plot(line.year, line.recovery_probability, label=label, clip_on=False)
    finish(figure, "Chance of recovery", 1.03)


def _calibration(tables: Tables, figure: Figure) -> None:
    curve, found = tables["calibration_curve"].dropna(), tables["calibration"]
    axes = figure.add_subplot(xlabel="Entanglement rate", ylabel="Animals", yscale="log")
    axes.plot(curve.rate, curve.initial_total)
    axes.plot(found.rate[0], found.initial_abundance.sum(), "o", color=style.COLOURS[1])
    style.show_amounts(axes.xaxis)
    style.show_amounts(axes.yaxis)
