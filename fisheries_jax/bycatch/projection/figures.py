"""The projections' figures."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.figures import finish
from fisheries_jax.bycatch.projection.summary import fall
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots
from fisheries_jax.toolkit.report.document import Chart


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    if "projection" not in tables:
        return
    s, rows = detail.settings, tables["projection"].dropna(subset="status_median")
    size, steady = plots.size_for(rows.scenario.nunique()), "a multiple of the last year's"
    caption = (
        f"The chance of being at {s.projection.recovery_level:g} of the "
        f"{detail.inputs.years[0]} abundance or above, if effort stays at {steady}."
    )
    draw = partial(_chances, rows, "recovery_probability", "Chance of recovery")
    yield Chart("recovery", caption, draw, size)
    if "below_probability" in rows:
        caption = f"The risk of {fall(s)} by each year, if effort stays at {steady}."
        yield Chart("risk", caption, partial(_chances, rows, "below_probability", "Risk"), size)
    if rows.scenario.nunique() == 1:
        caption = f"The projected status, if effort stays at {steady}."
        size = plots.size_for(rows.effort_multiple.nunique())
        yield Chart("projection", caption, partial(_status, rows), size)


def _chances(projection: pd.DataFrame, column: str, y_label: str, figure: Figure) -> None:
    name, alone = "{:g} × effort".format, projection.scenario.nunique() == 1
    for axes, rows in plots.facets(figure, projection, "scenario", lambda s: "" if alone else s):
        plots.lines(axes, rows, "year", column, "effort_multiple", name, clip_on=False)
    finish(figure, y_label, 1.03)


def _status(projection: pd.DataFrame, figure: Figure) -> None:
    for axes, rows in plots.facets(figure, projection, "effort_multiple", "{:g} × effort".format):
        plots.band(axes, rows.year, rows.status_low, rows.status_high, label="95%")
        axes.plot(rows.year, rows.status_median, label="median")
    finish(figure, "Status, N/K", 1.03 * max(1, projection.status_high.fillna(1).max()))
