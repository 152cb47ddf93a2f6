"""Result in, the contents of the report out."""

from collections.abc import Iterator

from fisheries_jax.growth import figures, summary
from fisheries_jax.growth.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import ROUGH, Format

_HEADINGS = Headings(
    dict.fromkeys(["estimate", "low", "high"], ROUGH),
    se=("Standard error", ROUGH),
    aged="Fish aged",
    weighed="Fish weighed",
    length_sd=("SD of length", ROUGH),
    log_weight_sd=("SD of ln weight", ROUGH),
    mean_factor=("Mean over median weight", Format(3)),
    shared="In common",
    chi_squared=("χ²", Format(2)),
    df="Degrees of freedom",
    p=("p", Format(4)),
)
_SHARED = {"all": "The whole curve", "l_inf": "L∞", "k": "K"}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    pivots = list(_pivots(detail, result.tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            "Length at age t is L∞ (1 - e^(-K (t - t0))), and the median weight at length L is "
            "a L^b. A higher L∞ goes with a lower K, so take the two from the same resample."
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, result.tables)),
        assumptions={
            "Scatter": "Length about its curve, and ln weight about its line, have one variance at "
            "every age and, in the tests, in every group. Ages are exact.",
            "Intervals": f"Percentiles of {detail.settings.resamples:,} resamples of single fish "
            "within their groups. They leave out the likeness of fish caught together.",
            "Sampling": "Fish of each age are a random part of that age, and were not picked by "
            "length.",
        },
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    rows = tables["estimates"].replace({"parameter": summary.parameter_names(detail.sample)})
    caption = f"Estimates. Low and High bound a {100 * detail.settings.confidence:g}% interval."
    yield _HEADINGS.listing("Estimates", caption, rows, ["group", "parameter"])
    if "comparisons" in tables:
        curves = {key: name.capitalize() for key, name in summary.CURVES.items()}
        rows = tables["comparisons"].replace({"shared": _SHARED, "curve": curves})
        caption = "Likelihood-ratio tests. A small p says that the groups do not have it in common."
        yield _HEADINGS.listing("Tests between groups", caption, rows, ["curve", "shared"])
    rows = tables["fits"].drop(columns="status")
    yield _HEADINGS.listing("Fits", "The fish, and their scatter about each fit.", rows, ["group"])
