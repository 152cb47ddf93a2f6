"""The figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fisheries_jax.growth import residuals
from fisheries_jax.growth.summary import Detail, parameter_names
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, pages
from fisheries_jax.toolkit.saved_growth import POOLED
from fisheries_jax.toolkit.text import shortened

_PANELS_A_FIGURE = 6
_MOST_POINTS = 3000


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    level = f"{100 * detail.settings.confidence:g}%"
    kinds = [
        ("growth", "age", _growth, f"Length at age, with the curve and its {level} interval."),
        ("residuals", "l_inf", _residuals, "Length less the curve. There should be no pattern."),
        ("resamples", "l_inf", _resamples, "L∞ and K in each resample, and the estimate."),
        ("weight", "b", _weight, "Weight at length on log scales, with the fitted line."),
    ]
    for name, needs, panel, caption in kinds:
        groups = [
            group
            for group, fit in detail.fits.iterrows()
            if (detail.sample.of(str(group)).age.count() if needs == "age" else fit.notna()[needs])
        ]
        for page in pages("Groups", len(groups), _PANELS_A_FIGURE):
            shown = list(map(str, groups[page.part]))

            def draw(figure: Figure, panel: partial, shown: list[str]) -> None:
                every = plots.panels(figure, len(shown), sharex=True, sharey=True)
                for axes, group in zip(every, shown, strict=True):
                    title = "All fish" if group == POOLED else shortened(group)
                    axes.set_title(title if detail.sample.groups else "")
                    y_label = panel(axes, group)
                plots.label_rows(figure, y_label)

            drawn = partial(draw, panel=partial(panel, detail, tables), shown=shown)
            yield page.chart(name, caption, drawn, plots.size_for(len(shown)))


def _points(axes: Axes, x: pd.Series, y: pd.Series) -> None:
    known = np.flatnonzero(x.notna() & y.notna())
    shown = spaced(known, _MOST_POINTS) if known.size else known
    axes.plot(x.iloc[shown], y.iloc[shown], ".", color=style.GREY, alpha=0.3, rasterized=True)


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def _resampled(tables: Tables, group: str) -> pd.DataFrame:
    rows = tables["resamples"]
    return rows[rows.group == group][1:].dropna(subset="l_inf")


def _growth(detail: Detail, tables: Tables, axes: Axes, group: str) -> str:
    fish, fit = detail.sample.of(group), detail.fits.loc[group]
    _points(axes, fish.age, fish.length)
    if np.isfinite(fit.l_inf):
        ages, tail = np.linspace(fish.age.min(), fish.age.max(), 60), 1 - detail.settings.confidence
        axes.plot(ages, residuals.expected_length(ages, fit), zorder=3)
        if len(rows := _resampled(tables, group)):
            l_inf, k, t0 = rows[["l_inf", "k", "t0"]].to_numpy().T[..., None]
            curves = -l_inf * np.expm1(-k * (ages - t0))
            plots.band(axes, ages, *np.quantile(curves, [tail / 2, 1 - tail / 2], axis=0))
    axes.set(xlabel="Age (years)", ylim=(0, 1.05 * detail.sample.fish.length.max()))
    return _with_unit("Length", detail.sample.length_unit)


def _residuals(detail: Detail, tables: Tables, axes: Axes, group: str) -> str:
    fish = detail.sample.of(group)
    _points(axes, fish.age, residuals.of_length(fish, detail.fits.loc[group]))
    plots.references(axes, y=0)
    axes.set(xlabel="Age (years)")
    return _with_unit("Residual", detail.sample.length_unit)


def _resamples(detail: Detail, tables: Tables, axes: Axes, group: str) -> str:
    rows, fit = _resampled(tables, group), detail.fits.loc[group]
    names = parameter_names(detail.sample)
    _points(axes, rows.k, rows.l_inf)
    axes.plot(fit.k, fit.l_inf, **plots.BEST, mfc=style.COLOURS[1])
    axes.set(xlabel=names["k"], yscale="log" if rows.l_inf.max() > 3 * fit.l_inf else "linear")
    return names["l_inf"]


def _weight(detail: Detail, tables: Tables, axes: Axes, group: str) -> str:
    fish, fit = detail.sample.of(group).dropna(subset="weight"), detail.fits.loc[group]
    _points(axes, fish.length, fish.weight)
    ends = np.array([fish.length.min(), fish.length.max()])
    axes.plot(ends, fit.a * ends**fit.b, zorder=3)
    axes.set(xlabel=_with_unit("Length", detail.sample.length_unit), xscale="log", yscale="log")
    return _with_unit("Weight", detail.sample.weight_unit)
