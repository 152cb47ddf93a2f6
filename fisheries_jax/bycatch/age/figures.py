"""The figures."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.age.summary import COUNTED
from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.figures import LABELS, effort_chart, fans, finish
from fisheries_jax.bycatch.projection import figures as outlook
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import plots
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import amount


def charts(detail: Detail, tables: Tables) -> Iterator[Chart]:
    totals = tables["age_trajectories"][tables["age_trajectories"].area == ALL_AREAS]
    for variable in ("abundance", "captures"):
        name, rows = LABELS[variable], totals[totals.variable == variable]
        caption = f"{name}, over all ages and areas, by counting rule and catchability."
        yield Chart(variable, caption, partial(_paths, rows, name), (8, 3.2))
    if "drawn_trajectories" in tables:
        rows = tables["drawn_trajectories"].query("area == @ALL_AREAS").dropna()
        if count := rows.scenario.nunique():
            caption = "Animals over all ages and areas, in the draws at each catchability."
            draw = partial(fans, rows, "scenario", "abundance")
            yield Chart("drawn_abundance", caption, draw, plots.size_for(count))
            yield from outlook.charts(detail, tables)
    caption = "Survival, maturity and vulnerability at age. The last age is a plus group."
    yield Chart("ages", caption, partial(_ages, tables["ages"]), (8, 3))
    yield effort_chart(detail, tables)


def _paths(rows: pd.DataFrame, y_label: str, figure: Figure) -> None:
    for axes, group in plots.facets(figure, rows, "counting_rule", COUNTED.__getitem__):
        plots.lines(axes, group, "year", "value", "catchability", lambda q: f"q = {amount(q)}")
    finish(figure, y_label, 1.05 * rows.value.max() if rows.value.max() > 0 else None)


def _ages(ages: pd.DataFrame, figure: Figure) -> None:
    axes = figure.add_subplot(xlabel="Age (years)")
    for name in ("survival", "maturity", "vulnerability"):
        axes.plot(ages.age, ages[name], label=name)
    finish(figure, "Share", 1.03)
