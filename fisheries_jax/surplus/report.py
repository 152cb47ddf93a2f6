"""Result in, the contents of the report out."""

from collections.abc import Iterator

from fisheries_jax.surplus import figures, summary
from fisheries_jax.surplus.estimate import CONFIDENCE
from fisheries_jax.surplus.summary import Detail
from fisheries_jax.toolkit.catch_series import years_in_words
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.intervals import ends
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, amount, capitalised, counted

_HEADINGS = Headings(
    summary.NAMES,
    **{f"{name}_interval": f"{label}: interval" for name, label in summary.NAMES.items()},
    effort_unit="Unit of effort",
    effort_msy="At MSY",
    effort_msy_interval="Interval",
    effort_max_rent="At maximum rent",
    effort_open_access="At open access",
    b_over_bmsy="B/BMSY",
    f="F",
    f_over_fmsy="F/FMSY",
    runs_p="Runs test: p",
    a="a",
    b="b",
)
_MEANINGS = {
    "given": "values from elsewhere, shown for comparison",
    "equilibrium": "a regression that takes each year's catch to equal that year's growth",
    "equilibrium_effort": "the same assumption, with catch and effort alone",
    "difference": "a regression that takes growth to be the catch plus the change in biomass",
    "dynamic": "the stock is followed from year to year through its catches, and fitted to the "
    "indices by maximum likelihood",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables = result.tables
    pivots = list(_pivots(detail, tables))
    meanings = [
        f"{capitalised(summary.method_name(found.method))}: {_MEANINGS[found.method]}"
        + (f" ({found.fitted_to}; {years_in_words(found.years)})." if found.years.size else ".")
        for found in detail.estimates
    ]
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            *summary.disagreement(detail, tables),
            "A stock that grows by r X (1 − X/K) has an MSY of rK/4, at a biomass BMSY of K/2.",
            *meanings,
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, tables)),
        assumptions=_assumptions(detail),
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    headings = Headings(_HEADINGS, max_rent=f"Maximum rent ({detail.currency})")
    # None of these is known to more than three digits.
    listing = Headings(
        {key: (headings.of(key)[0], ROUGH) for key in headings}, biomass=ROUGH
    ).listing
    fits = tables["fits"].assign(method=tables["fits"].method.map(summary.method_name))
    for name in [*summary.NAMES, "effort_msy"]:
        fits[f"{name}_interval"] = [summary.interval(row, name) for row in fits.itertuples()]
    caption = f"r a year, and K and MSY in {detail.series.unit}, with {CONFIDENCE:.0%} intervals."
    shown = [name + part for name in summary.NAMES for part in ("", "_interval")]
    yield listing("Fits", caption, fits, ["method"], "status", *shown)
    if len(fits := summary.usable(fits).dropna(subset="effort_msy")):
        rows = fits[["method", *(key for key in _HEADINGS if "effort" in key), "max_rent"]]
        yield listing("Effort", "Levels of effort a year, at equilibrium.", rows, ["method"])
    captions = {
        "indices": "Each index in the dynamic fit: index / biomass, and the standard deviation of "
        "its log residuals. A small p means that they keep their sign too long.",
        "biomass": f"The dynamic fit's stock at the start of each year, in {detail.series.unit}. F "
        "is the year's catch over that, and FMSY is r/2.",
        "recruitment": "Recruits on biomass X: Beverton-Holt is a X / (1 + b X), and Ricker "
        "a X exp(−b X). The smaller sigma fits better.",
    }
    if "biomass" in tables:
        # The first year's status is assumed, and so has no interval.
        path = tables["biomass"]
        low, high = ends(path.b_over_bmsy_low, path.b_over_bmsy_high)
        tables = {**tables, "biomass": path.assign(b_over_bmsy_low=low, b_over_bmsy_high=high)}
    if "recruitment" in tables:
        tables = {**tables, "recruitment": tables["recruitment"].replace({"curve": summary.CURVES})}
    for name, caption in captions.items():
        if name in tables:
            yield listing(name.capitalize(), caption, tables[name], tables[name].columns[:1])


def _assumptions(detail: Detail) -> dict[str, str]:
    s = detail.settings
    rows = {
        "Stock": "One closed stock, with constant r, K and catchability. Catches are exact.",
        "Dynamic fit": f"Biomass starts at {s.initial_depletion:g} × K, and has no process error. "
        f"Indices are of the start of the year, with log-normal error ({s.index_error} variance). "
        f"r is sought from {s.bounds.r[0]:g} to {s.bounds.r[1]:g}, and K from "
        f"{s.bounds.k_over_catch[0]:g} to {s.bounds.k_over_catch[1]:g} times the largest catch.",
        "Intervals": "By profile likelihood, given each fit's own assumptions and independent "
        "errors. They do not cover the choice of method or start. 0 or inf marks an open end.",
    }
    if s.price is not None:
        rows["Money"] = (
            f"{amount(s.price)} {detail.currency} a unit of catch, and "
            f"{amount(s.effort_cost or 0)} a unit of effort. There is no fixed cost and no "
            "discounting."
        )
    if detail.recruit_pairs is not None:
        rows["Recruitment"] = f"Recruits follow their biomass by {counted(s.recruit_lag, 'year')}."
    return rows
