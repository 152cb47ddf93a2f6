"""Result in, the contents of the report out."""

import pandas as pd

from fisheries_jax.bycatch.fit import figures
from fisheries_jax.bycatch.fit.summary import describe
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE
from fisheries_jax.toolkit.report.document import Document, Format, listing
from fisheries_jax.toolkit.result import Result

_AMOUNT, _WHOLE, _SHARE = Format(), Format(0), Format(2)


def document(result: Result, detail: Detail) -> Document:
    tables = result.tables
    main = listing(
        "Estimates",
        "Estimates with 95% intervals. An empty row is one that the fit cannot give.",
        tables["fit"].assign(quantity=[describe(row) for row in tables["fit"].itertuples()]),
        ["quantity", "area"],
        estimate=("Estimate", _AMOUNT),
        low=("Low", _AMOUNT),
        high=("High", _AMOUNT),
    )
    pivots = [
        main,
        listing(
            "Fit",
            "The search's result. Among fits to the same data, the lowest AIC is preferred.",
            tables["fit_status"],
            ["status"],
            deviance=("Deviance", _SHARE),
            parameters=("Parameters", _WHOLE),
            aic=("AIC", _SHARE),
        ),
    ]
    if "residuals" in tables:
        pivots.append(
            listing(
                "Residuals",
                "Each observation beside what the fit expects.",
                tables["residuals"].assign(
                    year=lambda t: ["" if pd.isna(y) else y for y in t.year]
                ),
                ["kind", "area", "year"],
                observed=("Observed", _AMOUNT),
                expected=("Expected", _AMOUNT),
                residual=("Residual", _SHARE),
            )
        )
    return Document(
        title=result.headline[0],
        answer=[result.headline[1]],
        answer_table=main,
        explanation=[f"{RATE} Status is abundance over that of {detail.inputs.years[0]}."],
        pivots=pivots,
        summary_charts=figures.charts(tables, detail),
        assumptions={
            "Growth": f"λ is {detail.inputs.max_growth:g}. The intervals take it and the effort "
            "to be known exactly.",
            "Observations": "Surveys are independent and log-normal, with the true abundance as "
            "their median. Captures are Poisson, and observed nets are like the others.",
        },
    )
