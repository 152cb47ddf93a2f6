"""The summary figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.escapement.summary import (
    BASIS_NAMES,
    PARAMETERS,
    VARIABLES,
    Detail,
    at_first_status,
    describe_limit,
    observed_rows,
    with_unit,
)
from fisheries_jax.escapement.what_if import prepare_open_stock
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    threshold, survey = detail.inputs.main_threshold(), detail.inputs.survey
    caption = (
        "Risk against quota, averaged over years. Dotted lines mark the acceptable risk P* at each "
        "stock status; a curve meets one at the largest quota."
    )
    yield Chart("mean_risk", caption, partial(_mean_risk, tables["mean_risk"], detail))
    caption = f"Risk of escapement below {threshold:g}, by year and quota."
    caption += " Blank years were skipped." if (np.diff(survey.year) > 1).any() else ""
    yield Chart("risk_by_year", caption, partial(_risk_by_year, tables["risk"], detail))
    bands = partial(_bands, observed_rows(tables["percentiles"]), detail)
    caption = "At the observed catch: the median, the middle 50% and the middle 90% of cells"
    yield Chart("bands", f"{caption}.", partial(bands, "linear"), (8, 5.2))
    remark = "" if survey.catch.all() else ", which cannot show the F of a year with no catch"
    yield Chart("bands_log", f"{caption}, on log scales{remark}.", partial(bands, "log"), (8, 5.2))
    caption = "Catch and swept-area survey biomass in the years used."
    caption += " Bars span one standard error each way." if survey.cv.any() else ""
    yield Chart("catch_and_surveys", caption, partial(_catch_and_surveys, detail), (8, 3.2))
    if tables["sensitivity"].total.notna().any():
        caption = (
            "Share of the variance at the observed catch that is due to each parameter, averaged "
            "over years: alone (first order) and with its interactions (total). Knowing the "
            "parameter with the longest bars would narrow the answer most."
        )
        draw = partial(_variance_shares, tables["sensitivity"])
        yield Chart("variance_shares", caption, draw, (8, 3))
    p_star = at_first_status(tables["advice"]).p_star.iloc[0]
    at = f"escapement below {threshold:g} at P* {p_star:.3g}"
    if len(tables["research"]):
        caption = (
            f"What research is worth: the largest quota for {at}, if one parameter were known. "
            "A bar spans its range, and a dot marks its middle. The dotted line is this run's."
        )
        draw = partial(_research, tables, detail)
        yield Chart("research", caption, draw, (8, 3), full_only=True)
    caption = (
        f"The largest quota for {at}, if a share of the stock arrives during the season and weight "
        "grows. The dotted line is this run's. The values tried are illustrations, not estimates."
    )
    draw = partial(_open_stock, tables, detail)
    yield Chart("open_stock", caption, draw, full_only=not detail.inputs.is_open)


def _advised(tables: Tables, detail: Detail) -> pd.Series:
    rows = at_first_status(tables["advice"])
    rows = rows[(rows.measure == "escapement") & (rows.threshold == detail.inputs.main_threshold())]
    return rows.set_index("basis").max_quota


def _research(tables: Tables, detail: Detail, figure: Figure) -> None:
    advised, rows = _advised(tables, detail), at_first_status(tables["research"])
    for axes, part in plots.facets(
        figure, rows, "basis", BASIS_NAMES.__getitem__, sharex=True, sharey=True
    ):
        quotas = part.groupby("parameter", sort=False).max_quota.agg(["median", "min", "max"])
        plots.intervals(axes, np.arange(len(quotas)), quotas, np.inf)
        plots.references(axes, x=advised[part.basis.iloc[0]])
        axes.set_yticks(np.arange(len(quotas)), quotas.index.map(PARAMETERS))
        axes.set(xlabel=f"Largest quota ({detail.settings.unit})", ylim=(len(quotas) - 0.5, -0.5))
    axes.set_xlim(left=0)


def _open_stock(tables: Tables, detail: Detail, figure: Figure) -> None:
    # A closed stock's run does not work these out, as only its full report needs them.
    table = tables["open_stock"] if detail.inputs.is_open else prepare_open_stock(*detail)()
    advised = _advised(tables, detail)
    for axes, part in plots.facets(
        figure, at_first_status(table), "basis", BASIS_NAMES.__getitem__, sharey=True
    ):
        plots.lines(axes, part, "immigration", "max_quota", "growth", "{:.3g}".format)
        plots.references(axes, y=advised[part.basis.iloc[0]])
        axes.set_xlabel("Share of the stock that arrives in season")
        style.show_percent(axes.xaxis)
    axes.set_ylim(bottom=0)
    plots.label_rows(figure, f"Largest quota ({detail.settings.unit})")
    plots.legend(figure, "Growth in weight (a week)")


def _every_year(frame: pd.DataFrame) -> pd.DataFrame:
    """Blank rows for skipped years, so that nothing is drawn across them."""
    return frame.reindex(range(frame.index.min(), frame.index.max() + 1))


def _mean_risk(mean_risk: pd.DataFrame, detail: Detail, figure: Figure) -> None:
    settings, inputs = detail
    panels = figure.subplots(1, 2, sharey=True)
    for axes, measure in zip(panels, ("escapement", "f_over_m"), strict=True):
        threshold = inputs.main_threshold(measure)
        rows = mean_risk[(mean_risk.measure == measure) & (mean_risk.threshold == threshold)]
        plots.lines(axes, rows, "quota", "probability", "basis", BASIS_NAMES.__getitem__)
        plots.references(axes, y=inputs.p_star)
        axes.set(title=f"Risk of {describe_limit(settings, measure, threshold)}")
        axes.set(xlabel=f"Quota ({settings.unit})")
    panels[0].set(ylabel="Risk, mean over years", ylim=(0, max(0.05, panels[0].get_ylim()[1])))
    levels = np.unique(inputs.p_star)
    panels[1].secondary_yaxis("right").set_ticks(levels, [f"P* {p:.3g}" for p in levels])
    plots.legend(figure)


def _risk_by_year(risk: pd.DataFrame, detail: Detail, figure: Figure) -> None:
    settings, inputs = detail
    rows = risk[(risk.catch_type == "quota") & (risk.measure == "escapement")]
    rows = rows[rows.threshold == inputs.main_threshold()]
    for axes, part in plots.facets(figure, rows, "basis", BASIS_NAMES.__getitem__, sharey=True):
        grid = _every_year(part.pivot(index="year", columns="catch", values="probability"))
        mesh = plots.heat_map(axes, grid.index, grid.columns, grid.T, vmin=0, vmax=1)
        axes.set(xlabel="Year")
        style.show_years(axes.xaxis)
    plots.label_rows(figure, f"Quota ({settings.unit})")
    figure.colorbar(mesh, ax=figure.axes, label="Risk")


def _bands(percentiles: pd.DataFrame, detail: Detail, scale: str, figure: Figure) -> None:
    panels = figure.subplots(2, 2, sharex=True).ravel()
    for axes, variable in zip(panels, VARIABLES, strict=True):
        rows = percentiles[percentiles.variable == variable]
        table = rows.pivot(index="year", columns="quantile", values="value")
        if scale == "log" and (table > 0).any(axis=None):
            table = table.where(table > 0)
            axes.set_yscale("log")
        # Boxes, unlike a ribbon, also show a year that has no neighbours. A NaN parts them.
        edges = np.add.outer(table.index.to_numpy(), [-0.425, 0.425, np.nan]).ravel()
        for low, high, alpha in ((0.05, 0.95, 0.2), (0.25, 0.75, 0.45)):
            bottom, top = (table[level].reindex(table.index.repeat(3)) for level in (low, high))
            plots.band(axes, edges, bottom, top, alpha, label=f"{low:.0%} to {high:.0%}")
        axes.plot(_every_year(table)[0.5], "o-", color="black", ms=2.5, lw=1, label="median")
        if axes.get_yscale() == "linear":
            axes.set_ylim(bottom=0)
        axes.set_title(with_unit(variable, detail))
        style.show_years(axes.xaxis)
    plots.legend(figure)


def _catch_and_surveys(detail: Detail, figure: Figure) -> None:
    survey, unit = detail.inputs.survey, detail.settings.unit
    data = _every_year(pd.DataFrame(vars(survey)).set_index("year"))
    left, right = figure.subplots(1, 2, sharex=True)
    left.bar(survey.year, survey.catch, color=style.COLOURS[0])
    left.set(title=f"Catch ({unit})", ylim=(0, None))
    errors = data["index"] * data.cv
    right.errorbar(
        data.index, data["index"], errors, fmt="o-", ms=3, lw=1, label="after the season"
    )
    if data.spring_index.notna().any():
        right.plot(data.spring_index, "s--", color=style.COLOURS[1], ms=3, lw=1, label="spring")
        right.legend()
    right.set(title=f"Survey index ({unit})", ylim=(0, None))
    style.show_years(left.xaxis)


def _variance_shares(sensitivity: pd.DataFrame, figure: Figure) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (variable, rows) in zip(panels, sensitivity.groupby("variable"), strict=True):
        shares = rows.groupby("parameter", sort=False)[["first_order", "total"]].mean()
        places = np.arange(len(shares))
        for i, column in enumerate(shares):
            look = {"color": style.COLOURS[i], "hatch": style.HATCHES[i]}
            name = column.replace("_", " ")
            axes.barh(places + 0.38 * i - 0.19, shares[column], 0.38, label=name, **look)
        axes.set_yticks(places, shares.index.str.replace("_", " "))
        axes.set(title=str(variable).replace("_", " ").capitalize(), xlim=(0, 1))
        axes.set_xlabel("Share of variance")
    panels[0].invert_yaxis()
    panels[1].legend(loc="lower right")
