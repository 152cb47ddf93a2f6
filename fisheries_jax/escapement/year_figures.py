"""The full report's figures, which look inside one year's grid at its observed catch."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import jax
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from fisheries_jax.escapement.model import Season, season
from fisheries_jax.escapement.summary import Detail, with_unit
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import amount

_SCATTERED_CELLS = 20_000

_season = jax.jit(season)


def charts(detail: Detail) -> Iterator[Chart]:
    def chart(name: str, caption: str, draw: Any, i: int, height: float = 3.8) -> Chart:
        return Chart(name, caption, partial(draw, detail, i), (8, height), full_only=True)

    survey, grid = detail.inputs.survey, detail.inputs.parameters
    listed = {name: " and ".join(f"{m:g}" for m in at) for name, at in _marks(detail).items()}
    marks = f"escapement of {listed['escapement']}"
    if listed["f"]:
        marks = f"F of {listed['f']}, {marks}"
    for i, year in enumerate(survey.year):
        if min(np.size(grid.catchability), np.size(grid.availability)) > 1:
            caption = (
                f"{year}: isopleths over catchability and availability, at the survey's index and "
                f"the median M ({np.median(grid.natural_mortality):.3g} a season)"
                f"{', immigration and growth' * detail.inputs.is_open}. Dashed lines, "
                f"where in range, mark {marks}."
            )
            yield chart(f"isopleths_{year}", caption, _isopleths, i)
        caption = (
            f"{year}: distributions over all cells. Dotted lines mark {marks}, and F/M of "
            f"{listed['f_over_m']}."
        )
        yield chart(f"densities_{year}", caption, _densities, i, 5)
    # A year with no catch would show nothing.
    fished = int(np.flatnonzero(survey.catch)[-1]) if survey.catch.any() else -1
    last, sampled = survey.year[fished], detail.inputs.cells_a_year > _SCATTERED_CELLS
    caption = (
        f"{last}: F and escapement against natural mortality. The median and the middle 90% of "
        f"cells; dotted lines mark {marks}."
    )
    yield chart("against_m", caption, _against_m, fished)
    caption = (
        f"{last}: escapement against catch over final biomass, and against F/M. Each point is a "
        f"cell{f', of a sample of {_SCATTERED_CELLS:,}' if sampled else ''}."
    )
    yield chart("against_ratios", caption, _against_ratios, fished)
    for i in np.flatnonzero(survey.spring_index > 0)[-1:]:
        caption = (
            f"{survey.year[i]}, the last year with a spring survey: initial biomass over spring "
            "biomass (the spring index over q v). Above 1, the stock gained by growth, "
            "recruitment or migration between that survey and the season."
        )
        yield chart("over_spring", caption, _over_spring, i)


def _cells(detail: Detail, i: int) -> dict[str, np.ndarray]:
    """Each is (M, every other cell)."""
    points, (q, v, *kinds) = detail.inputs.survey_biomass, detail.inputs.parameters
    catch, detected = detail.inputs.survey.catch[i], np.outer(q, v).reshape(-1, 1)
    biomass = (points[i] / detected).ravel()
    axes = np.ix_(*(np.asarray(values) for values in kinds if values is not None), biomass)
    m, *opening, _ = axes
    cells = _solved(catch, biomass, m, *opening)
    found: dict[str, Any] = {
        "f": cells.f,
        "initial_biomass": cells.initial_biomass,
        "escapement": cells.escapement,
        "f_over_m": cells.f / m,
        "catch_over_biomass": np.broadcast_to(catch / biomass, cells.f.shape),
        "index_units": cells.initial_biomass * np.repeat(detected, points.shape[1]),
    }
    return {name: np.reshape(values, (m.size, -1)) for name, values in found.items()}


def _solved(catch: float, biomass: np.ndarray, m: Any, s: Any = None, g: Any = None) -> Season:
    return jax.device_get(_season(catch, biomass, m, immigration=s, growth=g))


def _marks(detail: Detail) -> dict[str, Sequence[float]]:
    """Each variable's reference lines: for a risk, its leading threshold and the next laxer."""
    inputs = detail.inputs
    escapement, f_over_m = map(np.asarray, inputs.thresholds[:2])
    return {
        "f": detail.settings.reference_f,
        "initial_biomass": [],
        "escapement": escapement[escapement <= inputs.main_threshold()][-2:].tolist(),
        "f_over_m": f_over_m[f_over_m >= inputs.main_threshold("f_over_m")][:2].tolist(),
    }


def _isopleths(detail: Detail, i: int, figure: Figure) -> None:
    survey, grid = detail.inputs.survey, detail.inputs.parameters
    q, v = (np.linspace(np.min(p), np.max(p), 60) for p in (grid.catchability, grid.availability))
    biomass = survey.index[i] / np.outer(v, q)
    cells = _solved(survey.catch[i], biomass, *(np.median(p) for p in grid[2:] if p is not None))
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (variable, marks) in zip(panels, _marks(detail).items(), strict=False):
        name, values = with_unit(variable, detail), getattr(cells, variable)
        low, high = values.min(), values.max()
        axes.set(title=name, xlabel="Catchability, q", xlim=q[[0, -1]], ylim=v[[0, -1]])
        if low == high:
            axes.text(0.5, 0.5, f"{amount(low)} everywhere", ha="center", transform=axes.transAxes)
            continue
        spread = variable == "initial_biomass" and 3 * low < high < 100 * low
        locator = LogLocator(subs=(1, 1.5, 2, 3, 5, 7)) if spread else MaxNLocator(8)
        levels = [level for level in locator.tick_values(low, high) if low < level < high]
        lines = axes.contour(q, v, values, levels, colors=style.COLOURS[0], linewidths=1)
        axes.clabel(lines, fmt=amount, fontsize=8)
        if inside := sorted({mark for mark in marks if low < mark < high}):
            axes.contour(q, v, values, inside, colors=style.COLOURS[1], linestyles="--")
    panels[0].set_ylabel("Availability, v")


def _histogram(
    axes: Axes, values: np.ndarray, name: str, marks: Sequence[float], log: bool
) -> None:
    low, high = values.min(), values.max()
    plots.histogram(axes, values, low, high, log=log and high > 3 * low > 0)
    plots.references(axes, x=marks)
    axes.set(xlabel=name, ylabel="Share of cells")


def _densities(detail: Detail, i: int, figure: Figure) -> None:
    cells, panels = _cells(detail, i), figure.subplots(2, 2).ravel()
    for axes, (variable, marks) in zip(panels, _marks(detail).items(), strict=True):
        name = with_unit(variable, detail)
        _histogram(axes, cells[variable], name, marks, log=variable != "escapement")


def _against_m(detail: Detail, i: int, figure: Figure) -> None:
    cells = _cells(detail, i)
    weekly = np.asarray(detail.inputs.parameters.natural_mortality) / detail.settings.weeks
    for axes, variable in zip(figure.subplots(1, 2), ("f", "escapement"), strict=True):
        low, median, high = np.quantile(cells[variable], [0.05, 0.5, 0.95], axis=1)
        plots.band(axes, weekly, low, high)
        axes.plot(weekly, median, "o-", ms=3)
        name = with_unit(variable, detail)
        plots.references(axes, y=_marks(detail)[variable])
        axes.set(title=name, xlabel="Natural mortality (a week)", ylim=(0, None))


def _against_ratios(detail: Detail, i: int, figure: Figure) -> None:
    cells = {name: values.ravel() for name, values in _cells(detail, i).items()}
    m = np.asarray(detail.inputs.parameters.natural_mortality)
    weekly = np.repeat(m / detail.settings.weeks, cells["f"].size // m.size)
    shown = np.random.default_rng(0).permutation(weekly.size)[:_SCATTERED_CELLS]
    look: dict[str, Any] = {"c": weekly[shown], "linewidths": 0, "rasterized": True}
    look["s"] = 4 if shown.size > 1000 else 16
    panels = figure.subplots(1, 2, sharey=True)
    names = {"catch_over_biomass": "Catch / final biomass", "f_over_m": "F/M"}
    for axes, (variable, name) in zip(panels, names.items(), strict=True):
        points = axes.scatter(cells[variable][shown], cells["escapement"][shown], **look)
        plots.references(axes, y=_marks(detail)["escapement"])
        axes.set_xlabel(name)
    plots.references(panels[1], x=_marks(detail)["f_over_m"])
    panels[0].set(ylabel="Escapement", ylim=(0, 1.02))
    figure.colorbar(points, ax=panels, label="Natural mortality (a week)")


def _over_spring(detail: Detail, i: int, figure: Figure) -> None:
    ratio = _cells(detail, i)["index_units"] / detail.inputs.survey.spring_index[i]
    _histogram(figure.subplots(), ratio, "Initial biomass / spring biomass", [1], log=True)
