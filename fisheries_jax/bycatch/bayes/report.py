"""Result in, the contents of the report out."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from fisheries_jax.bycatch.fit import figures
from fisheries_jax.bycatch.fit import report as fit
from fisheries_jax.bycatch.fit.summary import described
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import growth_words
from fisheries_jax.toolkit.report import plots, style
from fisheries_jax.toolkit.report.document import Chart, Document
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, WHOLE, Format

_ESTIMATES = Headings(
    estimate=("Median", ROUGH),
    low=("2.5%", ROUGH),
    high=("97.5%", ROUGH),
    prior_low=("Prior, 2.5%", Format()),
    prior_high=("Prior, 97.5%", Format()),
)
_CHECKS = Headings(
    r_hat=("R-hat", Format(3)),
    bulk_ess=("Effective draws", WHOLE),
    tail_ess=("Effective draws in the tails", WHOLE),
)


def document(result: Result, detail: Detail) -> Document:
    s, tables, priors, by = detail.settings, result.tables, detail.found, ["quantity", "area"]
    caption = "The checks of the chains, for each quantity."
    checks = _CHECKS.listing("Chains", caption, described(tables["diagnostics"]), by, *_CHECKS)
    pivots, charts = [checks], list(figures.charts(detail, tables))
    if "posterior" in tables:
        caption, rows = "Posterior medians and 95% intervals.", described(tables["posterior"])
        main = _ESTIMATES.listing("Estimates", caption, rows, by, *_ESTIMATES)
        pivots = [main, *fit.shared_pivots(detail, tables), checks]
        caption = "95% intervals before the data and after. Where they agree, the data say little."
        rows = rows.dropna(subset="prior_low")
        charts.insert(
            0, Chart("priors", caption, partial(_priors, rows), plots.size_for(len(rows)))
        )
    assumptions = {
        "Priors": f"Each rate is log-normal with 95% from {ROUGH.span(*priors.rate)}, and the "
        f"total K from {ROUGH.span(*priors.capacity)}. All divisions of K among the areas are "
        f"equally likely. The population has {growth_words(s)}, and any range is uniform."
    }
    return fit.assembled(result, detail, pivots, charts, assumptions)


def _priors(rows: pd.DataFrame, figure: Figure) -> None:
    row: Any
    for axes, row in zip(plots.panels(figure, len(rows)), rows.itertuples(), strict=True):
        axes.hlines(1, row.prior_low, row.prior_high, color=style.GREY)
        plots.intervals(axes, [0], [[row.estimate, row.low, row.high]], np.inf)
        axes.set_yticks([0, 1], ["Posterior", "Prior"])
        axes.set(ylim=(-0.7, 1.7), title=f"{row.quantity}\n{figures.area_name(row.area)}")
        if row.parameter != "max_growth":
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(numticks=4))
            axes.xaxis.set_minor_formatter(NullFormatter())
            axes.tick_params(axis="x", labelrotation=30 * (row.parameter == "rate"))
