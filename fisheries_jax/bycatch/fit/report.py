"""Result in, the contents of the report out."""

from collections.abc import Iterator

import pandas as pd

from fisheries_jax.bycatch.fit import figures
from fisheries_jax.bycatch.fit.summary import describe
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import SHARE, WHOLE

_listing = Headings(deviance=SHARE, parameters=WHOLE, aic=("AIC", SHARE), residual=SHARE).listing


def document(result: Result, detail: Detail) -> Document:
    tables = result.tables
    pivots = list(_pivots(tables))
    return Document(
        title=result.headline[0],
        answer=[line for line in result.headline[1:-1] if not line.startswith(" ")],
        answer_table=pivots[0],
        explanation=[f"{RATE} Status is abundance over that of {detail.inputs.years[0]}."],
        pivots=pivots,
        figures=list(figures.charts(detail, tables)),
        assumptions={
            "Growth": f"λ is {detail.inputs.max_growth:g}. The intervals take it and the effort "
            "to be known exactly.",
            "Observations": "Surveys are independent and log-normal, with the true abundance as "
            "their median. Captures are Poisson, and observed nets are like the others.",
        },
    )


def _pivots(tables: Tables) -> Iterator[Pivot]:
    caption = "Estimates with 95% intervals. An empty row is one that the fit cannot give."
    rows = tables["fit"].assign(quantity=list(map(describe, tables["fit"].itertuples())))
    yield _listing("Estimates", caption, rows, ["quantity", "area"], "estimate", "low", "high")
    caption = "The search's result. Among fits to the same data, the lowest AIC is preferred."
    rows = tables["fit_status"]
    yield _listing("Fit", caption, rows, ["status"], "deviance", "parameters", "aic")
    if "residuals" in tables:
        caption = "Each observation beside what the fit expects."
        rows = tables["residuals"].assign(year=lambda t: ["" if pd.isna(y) else y for y in t.year])
        by = ["kind", "area", "year"]
        yield _listing("Residuals", caption, rows, by, "observed", "expected", "residual")
