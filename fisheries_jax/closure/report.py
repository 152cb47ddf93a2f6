"""Result in, the contents of the report out."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from fisheries_jax.closure import figures, summary
from fisheries_jax.closure.inputs import Inputs
from fisheries_jax.closure.summary import Detail
from fisheries_jax.toolkit.dates import DAYS, day_in_words
from fisheries_jax.toolkit.report.document import Document, Format, Pivot
from fisheries_jax.toolkit.result import Result

_in_words = partial(day_in_words, short=True)

_MEASURES = {
    "days_closed": ("Days closed", Format(0)),
    "landings_lost_percent": ("Landings lost (%)", Format(1)),
}
_ASSUMPTIONS = {
    "Effort": "It does not move to the open days or to other areas, and fish that are spared are "
    "not caught later in the year. If it does move, less is spared and less is lost.",
    "Season": "It repeats every year, with each month's catch spread evenly over its days. A year "
    "has 365 days.",
    "Length": "The start day is closed, and so is the day on which the target is reached.",
    "Common start": "Every area starts on one day, and stays closed for as long as it needs. Their "
    "losses are weighed by their landings.",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables, inputs = result.tables, detail.inputs
    pivots = list(_pivots(tables, inputs))
    firsts = range(0, len(inputs.areas), figures.AREAS_A_FIGURE)
    pages = [figures.charts(tables, inputs, first) for first in firsts]
    return Document(
        title=result.headline[0],
        answer=[summary.aim(inputs, detail.reduction_percent)],
        answer_table=pivots[0],
        explanation=summary.overall_cost(tables),
        pivots=pivots,
        summary_charts=pages[0],
        more_charts=[chart for page in pages[1:] for chart in page],
        assumptions=_ASSUMPTIONS,
    )


def _marked(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype(object).where(frame.notna(), "unreachable")


def _pivots(tables: summary.Tables, inputs: Inputs) -> Iterator[Pivot]:
    rows = tables["choices"]
    if len(rows):
        index = pd.MultiIndex.from_arrays(
            [rows.choice.map(summary.CHOICES), rows.area], names=["Choice", "Area"]
        )
        shown = {name: rows[key] for key, (name, _) in _MEASURES.items()}
        frame = pd.DataFrame({"Start": rows.start.map(_in_words), **shown}).set_axis(index)
        formats = [Format(), *(shown for _, shown in _MEASURES.values())]
        yield Pivot("Choices", "Closures that reach each area's target.", _marked(frame), formats)
    names = {
        "base_small_fish": f"Small fish, {inputs.base_year}",
        "small_fish": f"Small fish, {inputs.year}",
        "percent_small": f"Percent small, {inputs.year}",
        "target": "Target",
        "whole_year": "A whole year spares",
    }
    targets = tables["targets"].set_index("area")[list(names)].dropna(axis=1)
    yield Pivot(
        "Targets",
        "Each area's target, in percentage points of all the fish that it catches in a year.",
        targets.rename(columns=names).rename_axis("Area"),
        [Format(0 if key.endswith("fish") else 2) for key in targets],
    )
    days = [day for day in DAYS if day.endswith(("-01", "-15"))]
    for key, (name, number_format) in _MEASURES.items():
        frame = tables["closures"].pivot(index="start", columns="area", values=key)
        frame = frame.loc[days, inputs.areas.area].rename(index=_in_words).rename_axis("Start")
        caption = f"{name}, by start. closures.csv has every day."
        yield Pivot(name, caption, _marked(frame), number_format)
