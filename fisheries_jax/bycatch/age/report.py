"""Result in, the contents of the report out."""

from collections.abc import Iterator

from fisheries_jax.bycatch.age import figures
from fisheries_jax.bycatch.age.summary import COUNTED
from fisheries_jax.bycatch.projection import report as outlook
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.bycatch.summary import prose
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import SHARE, WHOLE, amount


def document(result: Result, detail: Detail) -> Document:
    age, table = detail.settings.age, result.tables["age_structured"]
    first, last = detail.inputs.years[[0, -1]]
    headings = Headings(
        initial_abundance=(f"Animals in {first}", WHOLE),
        published_initial_abundance=("Published animals", WHOLE),
        drifted_initial_abundance=("Ours with its drift", WHOLE),
        survey_status=(f"{detail.settings.abundance.year} over {first}", SHARE),
        published_status=SHARE,
        drifted_status=("Our status with its drift", SHARE),
        status=(f"{last} over {first}", SHARE),
    )
    caption = "Animals of all ages and both bands, by which of them the estimate is taken to count."
    by = ["counting_rule", "catchability"]
    rows = table.assign(
        catchability=table.catchability.map(amount), counting_rule=table.counting_rule.map(COUNTED)
    )
    beside = ("published", "drifted")
    shown = [name for name in headings if not name.startswith(beside) or table[name].notna().any()]
    if detail.settings.abundance.year == last:
        shown.remove("status")
    main = headings.listing("Age-structured model", caption, rows, by, *shown)
    by_age = result.tables["ages"].set_index("age").rename_axis("Age")
    pivots = [main, *_drawn(detail, result.tables)]
    said = prose(result)
    area = f"{age.inshore_area_share or 0:.0%} of each area"
    area = area if detail.settings.bands is None else "each area's own size"
    return Document(
        title=result.headline[0],
        answer_table=main,
        explanation=["These are single runs, which carry no uncertainty.", *said],
        pivots=[
            *pivots,
            Pivot("Ages", "Shares at each age; the last is a plus group.", by_age).headed(
                str.capitalize
            ),
        ],
        figures=list(figures.charts(detail, result.tables)),
        assumptions={
            "Births": "They fall in a straight line with the number of animals past their first "
            f"year, from the level that gives λ = {detail.inputs.max_growth:g} "
            "to replacement at K.",
            "Bands": f"The inshore band has {age.inshore_animal_share:.0%} of the animals and "
            f"{area}. Animals mix between bands every year.",
            "Capacity": "The areas share one K in the proportions of their abundances."
            if age.capacity == "one"
            else "Each area has the K that gives its own abundance.",
        },
    )


def _drawn(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    if "age_draws" in tables:
        first, last = detail.inputs.years[[0, -1]]
        headings = Headings(
            initial_low=("Animals, 2.5%", WHOLE),
            initial_median=("Animals, median", WHOLE),
            initial_high=("Animals, 97.5%", WHOLE),
            **outlook.STATUS,
        )
        caption = f"Over the draws: animals in {first}, and the status in {last}."
        yield headings.listing("Draws", caption, tables["age_draws"], ["scenario"], *headings)
        yield from outlook.pivots(detail, tables)
