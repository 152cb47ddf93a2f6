"""The figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from fisheries_jax.state_space import summary
from fisheries_jax.state_space.assessment import Answer
from fisheries_jax.state_space.bayes.model import PROCESS_PRECISION
from fisheries_jax.state_space.checks import RATIOS
from fisheries_jax.state_space.summary import Detail
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report import plots, stock_plots, style
from fisheries_jax.toolkit.report.document import Chart, pages
from fisheries_jax.toolkit.text import amount, shortened

_PANELS_A_PAGE = 9
_OBSERVATIONS_SHOWN, _PRIORS_SHOWN = 6, 2


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    def chart(name: str, caption: str, draw: Any, size: tuple[float, float] = (8, 3.4)) -> Chart:
        return Chart(name, caption, partial(draw, detail, tables), size)

    def paged(name: str, caption: str, draw: Any, rows: pd.DataFrame, by: Any) -> Iterator[Chart]:
        groups = [group for _, group in rows.groupby(by, sort=False, dropna=False)]
        for page in pages("Panels", len(groups), _PANELS_A_PAGE):
            some = groups[page.part]
            drawing = partial(draw, detail, tables, some)
            yield page.chart(name, caption, drawing, plots.size_for(len(some)))

    if detail.answer is None:
        yield chart("data", "The catch and the indices, each over its mean.", _data)
        return
    text = "The stock and its fishing, with 95% intervals. Dotted lines mark BMSY and FMSY."
    yield chart("trajectory", text, _trajectory, (8, 5.2))
    text = "The stock's path from year to year. Dots are draws of its last status."
    yield chart("kobe", text, _kobe, (8, 4.6))
    text = "What follows from taking the same catch every year."
    yield chart("projections", text, _projections)
    fitted = tables["fitted"]
    text = "The fit (line) and the data (points). Crosses are hindcasts of the last indices."
    yield from paged("fits", text, _fits, fitted, ["kind", "series"])
    text = (
        "One-step-ahead residuals, in standard deviations. If the model holds they are "
        "independent, and 19 in 20 lie within 2 of 0."
    )
    yield from paged("residuals", text, _residuals, fitted.dropna(), ["kind", "series"])
    text = "Yearly production at each biomass, without process error, and the catches taken."
    yield chart("production", text, _production)
    if tables["peels"].peel.any():
        text = "The fit with its last years left out. The band is the full fit's 95% interval."
        yield chart("peels", text, _peels)
    text = "Priors (dashed) against estimates (solid). Where they agree, the data added little."
    yield from paged("priors", text, _priors, _beliefs(detail, tables), ["prior", "series"])
    text = (
        "The observations and priors on which the answer depends most: its change, to first order, "
        "were one observation or one prior's median 10% higher."
    )
    yield chart("influence", text, _influence, (8, 6.4))


def _by_year(axes: Axes, title: str, top: float | None = None) -> None:
    axes.set(title=title, ylim=(0, top))
    style.show_years(axes.xaxis)


def _top(estimates: Any, highs: Any) -> float:
    """A band can be vast in a year or two, and would flatten all the rest."""
    return 1.05 * min(np.max(highs), 2.5 * np.max(estimates)) or 1


def _data(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, inputs = figure.subplots(), detail.inputs
    for name, values in zip(
        ["catch", *inputs.names], [inputs.catch, *inputs.indices.T], strict=True
    ):
        axes.plot(inputs.years, values / np.nanmean(values), marker=".", label=shortened(name))
    _by_year(axes, "Over its mean")
    plots.legend(figure)


def _trajectory(detail: Detail, tables: Tables, figure: Figure) -> None:
    found = tables["estimates"].set_index("parameter").estimate
    marks = {"biomass": found["bmsy"], "f": found["fmsy"], "b_over_bmsy": 1, "f_over_fmsy": 1}
    for axes, (name, mark) in zip(plots.panels(figure, 4), marks.items(), strict=True):
        rows = tables["trajectory"][tables["trajectory"].quantity == name]
        plots.band(axes, rows.time, rows.low, rows.high)
        axes.plot(rows.time, rows.estimate)
        plots.references(axes, y=mark)
        top = max(_top(rows.estimate, rows.high), 1.1 * mark)
        _by_year(axes, summary.NAMES[name] + summary.unit_of(name, detail.inputs), top)


def _kobe(detail: Detail, tables: Tables, figure: Figure) -> None:
    path, draws = summary.yearly(tables), cast(Answer, detail.answer).draws
    stock_plots.kobe(
        figure.subplots(),
        path.year,
        path.b_over_bmsy,
        path.f_over_fmsy,
        (draws.b_over_bmsy, draws.f_over_fmsy),
        dict(zip(tables["kobe"].quadrant, tables["kobe"].probability, strict=True)),
    )


def _projections(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows, unit = tables["projections"], detail.inputs.unit
    rows = rows[rows.catch.isin(spaced(rows.catch.unique(), 7))]
    titles = {
        "b_over_bmsy": "Median B/BMSY at year's end",
        "p_green": "Chance of the green quadrant",
    }
    panels = plots.panels(figure, 2)
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        plots.lines(axes, rows, "year", name, "catch", amount)
        _by_year(axes, title)
    plots.references(panels[0], y=1)
    panels[1].set_ylim(top=1.03)
    style.show_percent(panels[1].yaxis)
    plots.legend(figure, f"Catch ({unit})", beside=True)


def _title(detail: Detail, rows: pd.DataFrame) -> str:
    is_catch = rows.kind.iloc[0] == "catch"
    return f"Catch ({detail.inputs.unit})" if is_catch else shortened(rows.series.iloc[0])


def _fits(detail: Detail, tables: Tables, groups: list[pd.DataFrame], figure: Figure) -> None:
    for axes, rows in zip(plots.panels(figure, len(groups)), groups, strict=True):
        axes.plot(rows.year, rows.observed, **plots.POINTS)
        axes.plot(rows.year, rows.fitted)
        ahead = tables["hindcast"][tables["hindcast"].series == rows.series.iloc[0]]
        axes.plot(ahead.year, ahead.predicted, "x", color=style.COLOURS[1])
        _by_year(axes, _title(detail, rows))


def _residuals(detail: Detail, tables: Tables, groups: list[pd.DataFrame], figure: Figure) -> None:
    for axes, rows in zip(plots.panels(figure, len(groups), sharey=True), groups, strict=True):
        stock_plots.residuals(axes, rows.year, rows.residual)
        plots.references(axes, y=[-2, 2])
        axes.set_title(shortened(rows.series.iloc[0]))


def _production(detail: Detail, tables: Tables, figure: Figure) -> None:
    axes, inputs = figure.subplots(), detail.inputs
    m, k, n = tables["estimates"].set_index("parameter").estimate[["m", "k", "n"]]
    x = np.log(np.linspace(1e-4, 1, 300))
    production = -x * special.exprel((n - 1) * x) * np.exp(x)
    axes.plot(k * np.exp(x), m * production / production.max(), label="production")
    rows = tables["trajectory"][tables["trajectory"].quantity == "biomass"]
    biomass = rows.estimate.groupby(rows.time // 1).mean().reindex(inputs.years)
    axes.plot(biomass, inputs.catch, "ko-", markersize=3.5, linewidth=0.6, label="catches")
    last = inputs.last_catch
    axes.plot(biomass.iloc[last], inputs.catch[last], **plots.BEST, label=str(inputs.years[last]))
    axes.set(title=f"Production and catch ({inputs.unit})", xlabel=f"Biomass ({inputs.unit})")
    axes.set(xlim=(0, None), ylim=(0, None))
    plots.legend(figure, beside=True)


def _peels(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows, found = tables["peels"], tables["diagnostics"].set_index("check").value
    full, ends = rows[rows.peel == 0], rows.groupby("peel").tail(1)
    for axes, (name, label) in zip(plots.panels(figure, 2), RATIOS.items(), strict=True):
        plots.band(axes, full.year, full[f"{name}_low"], full[f"{name}_high"])
        drawn = plots.lines(axes, rows, "year", name, "peel", linewidth=1.2)
        axes.scatter(ends.year, ends[name], 16, [line.get_color() for line in drawn], zorder=3)
        plots.references(axes, y=1)
        top = max(_top(rows[name], full[f"{name}_high"]), 1.05 * rows[name].max())
        _by_year(axes, f"{label}: Mohn's ρ {found[f'mohn_rho_{name[0]}']:z.2f}", top)
    plots.legend(figure, "Years left out", beside=True)


def _beliefs(detail: Detail, tables: Tables) -> pd.DataFrame:
    """The log-normal priors, and the yearly model's gamma prior on the process error."""
    rows = tables["priors"]
    if detail.settings.fit == "laplace" or "process_sd" in set(rows.prior):
        return rows
    centre, sd = cast(Answer, detail.answer).posterior["process_sd"]
    more = {"prior": ["process_sd"], "estimate": np.exp(centre), "estimate_sd": sd}
    return pd.concat([rows, pd.DataFrame(more)], ignore_index=True)


def _priors(detail: Detail, tables: Tables, groups: list[pd.DataFrame], figure: Figure) -> None:
    def bell(x: np.ndarray, centre: float, sd: float) -> np.ndarray:
        return np.exp(-(((x - centre) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))

    samples, inputs = cast(Answer, detail.answer).samples, detail.inputs
    for axes, rows in zip(plots.panels(figure, len(groups)), groups, strict=True):
        row = rows.iloc[0]
        centre, width = np.log(row.estimate), row.estimate_sd
        mean = centre if np.isnan(row.sd) else np.log(row["median"])
        reach, spread = 3 * min(row.sd, 2 * width) if row.sd > 0 else 0, 4 * min(width, 3)
        x = np.linspace(min(mean - reach, centre - spread), max(mean + reach, centre + spread), 400)
        if samples:
            place = inputs.names.index(row.series) if pd.notna(row.series) else 0
            place = place if pd.isna(row.year) else int(row.year) - inputs.years[0]
            drawn = samples[row.prior].reshape(len(samples["r"]), -1)[:, place]
            density, edges = np.histogram(drawn, 30, density=True)
            axes.stairs(density, np.exp(edges), color=style.COLOURS[0], linestyle="-", lw=1.5)
        else:
            axes.plot(np.exp(x), bell(x, centre, width))
        shape, precision = PROCESS_PRECISION[0], PROCESS_PRECISION[1] * np.exp(-2 * x)
        gamma = 2 * precision**shape * np.exp(-precision) / special.gamma(shape)
        prior = gamma if np.isnan(row.sd) else bell(x, mean, row.sd)
        axes.plot(np.exp(x), prior, color=style.COLOURS[1], linestyle="--")
        name = summary.NAMES[row.prior] + summary.unit_of(row.prior, inputs)
        label = row.series if pd.notna(row.series) else row.year if pd.notna(row.year) else ""
        axes.set(title=name, xlabel=shortened(str(label)), xscale="log", yticks=[], ylim=(0, None))
        style.show_amounts(axes.xaxis)
        ticks = axes.get_xticks()
        if (ticks := ticks[(ticks >= np.exp(x[0])) & (ticks <= np.exp(x[-1]))]).size > 4:
            axes.set_xticks(ticks[:: -(-ticks.size // 4)])
            axes.xaxis.set_major_formatter("{x:,.7g}")


def _influence(detail: Detail, tables: Tables, figure: Figure) -> None:
    rows = tables["influence"]
    titles = {**RATIOS, "advice": "The catch at the ICES rule's F"}
    titles = {name: title for name, title in titles.items() if rows[name].notna().any()}
    panels = figure.subplots(len(titles), sharex=True, squeeze=False)[:, 0]
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        size, is_prior = rows[name].abs(), rows.kind == "prior"
        shown = (
            size[~is_prior].nlargest(_OBSERVATIONS_SHOWN),
            size[is_prior].nlargest(_PRIORS_SHOWN),
        )
        most = rows.loc[pd.concat(shown).index]
        colours = np.where(most.kind == "prior", style.COLOURS[1], style.COLOURS[0])
        axes.barh(range(len(most)), 1.1 ** most[name] - 1, color=colours)
        axes.set_yticks(range(len(most)), [summary.source_name(row) for row in most.itertuples()])
        axes.set(title=title, ylim=(len(most) - 0.5, -0.5))
        plots.references(axes, x=0)
        style.show_percent(axes.xaxis)
