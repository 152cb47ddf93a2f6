"""The figures."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from fisheries_jax.bycatch.columns import ALL_AREAS
from fisheries_jax.bycatch.figures import (
    LABELS,
    effort_chart,
    finish,
    year_panels,
)
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report import style
from fisheries_jax.toolkit.report.document import Chart
from fisheries_jax.toolkit.text import amount


def charts(tables: Tables, detail: Detail) -> list[Chart]:
    paths = tables["age_trajectories"]
    found = [
        Chart(
            variable,
            f"{LABELS[variable]}, over all ages and areas, by counting rule and catchability.",
            partial(_age_paths, paths[paths.area == ALL_AREAS], variable),
            (8, 3.2),
        )
        for variable in ("abundance", "captures")
    ]
    caption = "Survival, maturity and vulnerability at age. The last age is a plus group."
    ages = Chart("ages", caption, partial(_ages, tables["ages"]), (8, 3))
    return [*found, ages, effort_chart(tables, detail)]


def _age_paths(totals: pd.DataFrame, variable: str, figure: Figure) -> None:
    rows = totals[totals.variable == variable]
    for axes, group in year_panels(figure, rows, "counting_rule"):
        for catchability, line in group.groupby("catchability"):
            axes.plot(line.year, line.value, label=f"q = {amount(catchability)}")
    finish(figure, LABELS[variable], 1.05 * rows.value.max() if rows.value.max() > 0 else None)


def _ages(ages: pd.DataFrame, figure: Figure) -> None:
    axes = figure.add_subplot(xlabel="Age (years)")
    for name in ("survival", "maturity", "vulnerability"):
        axes.plot(ages.age, ages[name], label=name)
    style.show_years(axes.xaxis)
    finish(figure, "Share", 1.03)
