"""Result in, the contents of the report out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fisheries_jax.closure import figures, summary
from fisheries_jax.closure.inputs import Inputs
from fisheries_jax.toolkit.dates import day_in_words
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import SHARE, WHOLE, Format

_in_words = partial(day_in_words, short=True)

_MEASURES = Headings(
    days_closed=Format(0, missing="unreachable"),
    landings_lost_percent=("Landings lost (%)", Format(1, missing="unreachable")),
)
_CHOICES = Headings(
    _MEASURES,
    days_rounded=("To the nearest day", Format(0, missing="unreachable")),
    small_fish_spared=("Small fish spared (points)", Format(2, missing="unreachable")),
)
_ASSUMPTIONS = {
    "Effort": "It does not move to the open days or to other areas, and fish that are spared are "
    "not caught later in the year. If it does move, less is spared and less is lost.",
    "Season": "It repeats every year, with each month's catch spread evenly over its days. A year "
    "has 365 days.",
    "Length": "The start day is closed, and so is the day on which the target is reached.",
    "Common start": "Every area starts on one day, and stays closed for as long as it needs. Their "
    "losses are weighed by their landings.",
}
_OF_F = {"F": "It falls in proportion to the landings given up, by the same share in every area."}


def document(result: Result) -> Document:
    tables, inputs = result.tables, result._detail
    pivots = list(_pivots(inputs, tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            *inputs.origin,
            summary.aim(inputs, result.key_numbers["reduction_percent"]),
            *summary.overall_cost(inputs, tables),
        ],
        pivots=pivots,
        figures=list(figures.charts(inputs, tables)),
        assumptions=_ASSUMPTIONS | (_OF_F if inputs.rates else {}),
    )


def _pivots(inputs: Inputs, tables: Tables) -> Iterator[Pivot]:
    if len(rows := tables["choices"]):
        names = summary.choice_names(inputs)
        rows = rows.assign(choice=rows.choice.map(names), start=rows.start.map(_in_words))
        caption = "Closures that reach each area's target. To the nearest day, one can fall short."
        shown = ["start", "days_closed", "days_rounded", "landings_lost_percent"]
        shown += ["small_fish_spared"] if inputs.rates else []
        yield _CHOICES.listing("Choices", caption, rows, ["choice", "area"], *shown)
    targets = Headings(
        base_small_fish=(f"Small fish, {inputs.base_year}", WHOLE),
        small_fish=(f"Small fish, {inputs.year}", WHOLE),
        percent_small=(f"Percent small, {inputs.year}", SHARE),
        target=SHARE,
        whole_year=("A whole year spares", SHARE),
    )
    whole = "its landings" if inputs.rates else "all the fish that it catches"
    caption = f"Each area's target, in percentage points of {whole} in a year."
    yield targets.listing("Targets", caption, tables["targets"][["area", *targets]], ["area"])
    rows = tables["closures"][tables["closures"].start.str.endswith(("-01", "-15"))]
    for measure in _MEASURES:
        name = _MEASURES.of(measure)[0]
        caption = f"{name}, by start. closures.csv has every day."
        pivot = _MEASURES.crossed(name, caption, rows, "start", "area", measure)
        yield replace(pivot, frame=pivot.frame[inputs.areas.area].rename(index=_in_words))
