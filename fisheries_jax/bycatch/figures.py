"""The figures of all three analyses."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import amount

_LABELS = {"abundance": "Animals", "captures": "Captures a year", "status": "Status, N/K"}
_BANDS = {"range": ("min", "max", 0.1), "95%": ("low", "high", 0.22), "50%": ("q25", "q75", 0.4)}
_BLUE, _ORANGE = style.COLOURS[:2]


def scenario_charts(tables: Tables, detail: Detail) -> tuple[list[Chart], list[Chart]]:
    """Those of the summary, and those that only the full report has."""
    paths, first = tables["trajectories"].dropna(), detail.inputs.years[0]
    charts, more = [], []
    if names := list(paths.scenario.unique()):
        totals, size = paths[paths.area == ALL_AREAS], _size(len(names))
        for variable in ("status", "abundance", "captures"):
            caption = f"{_LABELS[variable]}, over all areas, in each scenario."
            charts.append(
                Chart(variable, caption, partial(_fans, totals, "scenario", variable), size)
            )
        caption = f"Draws of the number of animals in {first}, on a log scale, and their median."
        draws = {name: detail.initial_abundance[name] for name in names}
        charts.append(Chart("initial_abundance", caption, partial(_histograms, draws), size))
        if "projection" in tables:
            caption = (
                f"The chance of being at {detail.settings.projection.recovery_level:g} of the "
                f"{first} abundance or above, if effort stays at a multiple of the last year's."
            )
            draw = partial(_recovery, tables["projection"].dropna())
            charts.append(Chart("recovery", caption, draw, size))
    if "calibration" in tables:
        caption = f"The {first} total that each rate implies. The point is the calibrated rate."
        charts.append(Chart("calibration", caption, partial(_calibration, tables), (8, 3.2)))
    for number, (name, rows) in enumerate(paths.groupby("scenario", sort=False), start=1):
        more += _area_charts(rows, f"scenario_{number}_", f", by area, in scenario {name}.")
    return [*charts, _effort_chart(tables, detail)], more


def fit_charts(tables: Tables, detail: Detail) -> list[Chart]:
    charts = []
    if "trajectories" in tables:
        paths, residuals = tables["trajectories"], tables["residuals"]
        charts = _area_charts(paths, "", ", as fitted, in each area.")
        charts[0].draw = partial(_fit_to_surveys, paths, residuals[residuals.kind == "survey"])
        charts[0].caption += " Points are the surveys, with their 95% intervals."
        caption = "Standardised residuals. About 95% should lie between the dotted lines."
        charts.append(
            Chart("residuals", caption, partial(_residuals, residuals.dropna(subset="year")))
        )
    return [*charts, _effort_chart(tables, detail)]


def age_charts(tables: Tables, detail: Detail) -> list[Chart]:
    paths = tables["age_trajectories"]
    charts = [
        Chart(
            variable,
            f"{_LABELS[variable]}, over all ages and areas, by counting rule and catchability.",
            partial(_age_paths, paths[paths.area == ALL_AREAS], variable),
            (8, 3.2),
        )
        for variable in ("abundance", "captures")
    ]
    caption = "Survival, maturity and vulnerability at age. The last age is a plus group."
    ages = Chart("ages", caption, partial(_ages, tables["ages"]), (8, 3))
    return [*charts, ages, _effort_chart(tables, detail)]


def _area_charts(rows: pd.DataFrame, prefix: str, suffix: str) -> list[Chart]:
    size = _size(rows.area.nunique())
    return [
        Chart(prefix + variable, label + suffix, partial(_fans, rows, "area", variable), size)
        for variable, label in _LABELS.items()
    ]


def _effort_chart(tables: Tables, detail: Detail) -> Chart:
    inputs = detail.inputs
    caption = "Net set in each area, as the model uses it."
    if inputs.has_early_years:
        caption += f" Effort before {inputs.first_recorded}, the dotted line, is assumed."
    draw = partial(_effort, tables["effort"], inputs.first_recorded)
    return Chart("effort", caption, draw, _size(len(inputs.areas)))


def _area_name(area: str) -> str:
    return "All areas" if area == ALL_AREAS else f"Area {area}"


def _shape(panels: int) -> tuple[int, int]:
    across = 2 if panels == 4 else min(panels, 3)
    return -(-panels // across), across


def _size(panels: int) -> tuple[float, float]:
    return 8, max(3.2, 0.6 + 1.9 * _shape(panels)[0])


def _panels(figure: Figure, rows: pd.DataFrame, by: str) -> list[tuple[Axes, pd.DataFrame]]:
    """A titled panel for each group of rows, with years along it."""
    groups, panels = rows.groupby(by, sort=False), []
    for number, (name, group) in enumerate(groups, start=1):
        axes = figure.add_subplot(*_shape(len(groups)), number)
        axes.set_title(_area_name(name) if by == "area" else name)
        style.show_years(axes.xaxis)
        panels.append((axes, group))
    return panels


def _finish(figure: Figure, label: str, top: float | None = None) -> None:
    for axes in figure.axes:
        axes.set_ylim(0, top)
        style.show_amounts(axes.yaxis)
    for axes in figure.axes[:: _shape(len(figure.axes))[1]]:
        axes.set_ylabel(label)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if len(handles) > 1:
        figure.legend(handles, labels, loc="outside upper center", ncols=min(len(handles), 5))


def _fans(rows: pd.DataFrame, by: str, variable: str, figure: Figure) -> None:
    _draw_fans(_panels(figure, rows[rows.variable == variable], by))
    _finish(figure, _LABELS[variable], 1.03 if variable == "status" else None)


def _draw_fans(panels: list[tuple[Axes, pd.DataFrame]]) -> None:
    lines = {"median": (_BLUE, "-"), "estimate": (_BLUE, "-"), "mean": (_ORANGE, "--")}
    for axes, group in panels:
        wide = group.pivot(index="year", columns="statistic", values="value")
        for label, (low, high, alpha) in _BANDS.items():
            if low in wide and high in wide:
                edges = wide.index, wide[low], wide[high]
                axes.fill_between(*edges, color=_BLUE, alpha=alpha, linewidth=0, label=label)
        for name, (colour, dash) in lines.items():
            if name in wide:
                axes.plot(wide[name], color=colour, linestyle=dash, linewidth=1.3, label=name)


def _fit_to_surveys(paths: pd.DataFrame, surveys: pd.DataFrame, figure: Figure) -> None:
    panels = _panels(figure, paths[paths.variable == "abundance"], "area")
    _draw_fans(panels)
    for axes, group in panels:
        seen = surveys[surveys.area == group.area.iloc[0]]
        factor = np.exp(1.96 * np.sqrt(np.log1p(seen.cv**2)))
        bars = [seen.observed * (1 - 1 / factor), seen.observed * (factor - 1)]
        axes.errorbar(seen.year, seen.observed, bars, fmt="o", color="black", ms=3, linewidth=0.8)
    _finish(figure, _LABELS["abundance"])


def _residuals(residuals: pd.DataFrame, figure: Figure) -> None:
    areas = list(residuals.area.unique())
    residuals = residuals.astype({"year": int})
    for axes, rows in _panels(figure, residuals, "kind"):
        for number, area in enumerate(areas):
            own, colour = rows[rows.area == area], style.COLOURS[number % len(style.COLOURS)]
            marker = "os^vDPX*"[number % 8]
            axes.plot(own.year, own.residual, marker, color=colour, ms=4, label=_area_name(area))
        for level in (-1.96, 1.96):
            axes.axhline(level, **style.REFERENCE_LINE)
    figure.axes[0].set_ylabel("Residual")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)


def _histograms(draws: dict[str, np.ndarray], figure: Figure) -> None:
    kept = {name: values[np.isfinite(values)] for name, values in draws.items()}
    low, high = min(v.min() for v in kept.values()), max(v.max() for v in kept.values())
    edges = np.geomspace(low / 1.05, high * 1.05, 61)
    for number, (name, values) in enumerate(kept.items(), start=1):
        axes = figure.add_subplot(*_shape(len(kept)), number, title=name, xscale="log")
        axes.stairs(100 * np.histogram(values, edges)[0] / values.size, edges, fill=True)
        axes.axvline(np.median(values), color="black", linestyle="--", linewidth=1)
        style.show_amounts(axes.xaxis)
        axes.tick_params(axis="x", labelrotation=45)
    for axes in figure.axes[-_shape(len(kept))[1] :]:
        axes.set_xlabel("Animals")
    _finish(figure, "Draws (%)")


def _recovery(projection: pd.DataFrame, figure: Figure) -> None:
    for axes, rows in _panels(figure, projection, "scenario"):
        for multiple, line in rows.groupby("effort_multiple"):
            label = f"{multiple:g} × effort"
            axes.plot(line.year, line.recovery_probability, label=label, clip_on=False)
    _finish(figure, "Chance of recovery", 1.03)


def _calibration(tables: Tables, figure: Figure) -> None:
    curve, found = tables["calibration_curve"].dropna(), tables["calibration"]
    axes = figure.add_subplot(xlabel="Entanglement rate", ylabel="Animals", yscale="log")
    axes.plot(curve.rate, curve.initial_total)
    axes.plot(found.rate[0], found.initial_abundance.sum(), "o", color=_ORANGE)
    style.show_amounts(axes.xaxis)
    style.show_amounts(axes.yaxis)


def _effort(effort: pd.DataFrame, first_recorded: int, figure: Figure) -> None:
    for axes, rows in _panels(figure, effort, "area"):
        for shape, line in rows.groupby("early_effort"):
            axes.plot(line.year, line.effort_km, label=f"{shape} early effort")
        if first_recorded > rows.year.min():
            axes.axvline(first_recorded, **style.REFERENCE_LINE)
    _finish(figure, "Net (km)")


def _age_paths(totals: pd.DataFrame, variable: str, figure: Figure) -> None:
    rows = totals[totals.variable == variable]
    for axes, group in _panels(figure, rows, "counting_rule"):
        for catchability, line in group.groupby("catchability"):
            axes.plot(line.year, line.value, label=f"q = {amount(catchability)}")
    _finish(figure, _LABELS[variable], 1.05 * rows.value.max() if rows.value.max() > 0 else None)


def _ages(ages: pd.DataFrame, figure: Figure) -> None:
    axes = figure.add_subplot(xlabel="Age (years)")
    for name in ("survival", "maturity", "vulnerability"):
        axes.plot(ages.age, ages[name], label=name)
    style.show_years(axes.xaxis)
    _finish(figure, "Share", 1.03)
