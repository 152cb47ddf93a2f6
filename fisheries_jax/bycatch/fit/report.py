"""Result in, the contents of the report out."""

from collections.abc import Iterator

import pandas as pd

from fisheries_jax.bycatch.fit import figures
from fisheries_jax.bycatch.fit.summary import described, structure_name
from fisheries_jax.bycatch.projection import report as outlook
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import RATE, growth_words, prose
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Chart, Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, SHARE, WHOLE, Format

_REMOVAL = Format(digits=3, down=True)
_listing = Headings(
    outlook.STATUS,
    deviance=SHARE,
    parameters=WHOLE,
    aic=("AIC", SHARE),
    residual=SHARE,
    **dict.fromkeys(["rate", "estimate", "low", "high", "expected"], ROUGH),
    initial_median=("Animals at first, median", WHOLE),
    reached_probability=("Chance of a rate as high", Format(3)),
    n_min=("N_min", ROUGH),
    r_max=("R_max", ROUGH),
    recovery_factor=SHARE,
    pbr=("Removal", _REMOVAL),
    deaths_median=("Deaths in nets, the year before", ROUGH),
    exceeded_probability=("Chance that they were more", SHARE),
).listing


def document(result: Result, detail: Detail) -> Document:
    tables, by = result.tables, ["quantity", "area"]
    caption = (
        f"Estimates with 95% intervals, at λ = {detail.inputs.max_growth:g}. An empty row is one "
        "that the fit cannot give."
    )
    main = _listing("Estimates", caption, described(tables["fit"]), by, "estimate", "low", "high")
    caption = "The search's result. Among fits to the same data, the lowest AIC is preferred."
    search = _listing(
        "Fit",
        caption,
        tables["fit_status"].replace("_", " ", regex=True),
        ["status"],
        "deviance",
        "parameters",
        "aic",
    )
    assumptions = {
        "Growth": f"The estimates take λ to be {detail.inputs.max_growth:g}. The draws, on which "
        f"the advice rests, have {growth_words(detail.settings)}."
    }
    pivots = [main, search, *shared_pivots(detail, tables)]
    return assembled(result, detail, pivots, list(figures.charts(detail, tables)), assumptions)


def assembled(
    result: Result,
    detail: Detail,
    pivots: list[Pivot],
    charts: list[Chart],
    assumptions: dict[str, str],
) -> Document:
    s = detail.settings
    observations = (
        "Surveys are independent and log-normal, with the true abundance as their median. Captures "
        "are Poisson, and observed nets are like the others. Effort is known exactly."
    )
    if s.surveys is None:
        observations += (
            f" Each area's share of the one estimate has a CV of {s.abundance.share_cv:g}."
        )
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            *prose(result),
            f"{RATE} Status is abundance over that of {detail.inputs.years[0]}.",
        ],
        pivots=pivots,
        figures=charts,
        assumptions=assumptions | {"Observations": observations},
    )


def shared_pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    """Those that a Bayesian fit has too."""
    yield from outlook.pivots(detail, tables)
    if "pbr" in tables:
        caption = (
            "Potential biological removal, in animals a year: N_min × R_max / 2 × recovery factor. "
            "N_min is the draws' 20th percentile. The low and high values are for λ's 95% interval."
        )
        rows = tables["pbr"].drop(columns=["abundance", "deaths_low", "deaths_high"])
        yield _listing("Potential removal", caption, rows, ["year"])
    if "other_rates" in tables:
        caption = "Other rates in place of the fitted ones, with the same surveyed numbers and λ."
        shown = ["rate", "reached_probability", "initial_median", *outlook.STATUS]
        yield _listing("Other rates", caption, tables["other_rates"], ["name"], *shown)
    yield _structures(detail, tables["structures"])
    if "residuals" in tables:
        caption = "Each observation beside what the likelihood's maximum expects."
        rows = tables["residuals"].assign(year=lambda t: ["" if pd.isna(y) else y for y in t.year])
        by = ["kind", "area", "year"]
        yield _listing("Residuals", caption, rows, by, "observed", "expected", "residual")


def _structures(detail: Detail, table: pd.DataFrame) -> Pivot:
    caption = (
        "One rate, a rate for each area and a rate for each period, by likelihood, with 95% "
        "intervals. The lowest AIC is preferred. A cell is empty where the data cannot give it."
    )
    years = table.first_year.astype(str) + " to " + table.last_year.astype(str)
    rows = table.assign(structure=structure_name(table), years=years)
    shown = ["rate", "rate_low", "rate_high", "status", "status_low", "status_high", "aic"]
    status = f"Status in {detail.inputs.years[-1]}"
    headings = Headings(rate=ROUGH, status=(status, SHARE), aic=("AIC", Format(1)))
    return headings.listing(
        "Rate structures", caption, rows, ["structure", "area", "years"], *shown
    )
