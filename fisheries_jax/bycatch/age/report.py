"""Result in, the contents of the report out."""

from fisheries_jax.bycatch.age import figures
from fisheries_jax.bycatch.study import Detail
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
        status=(f"{last} over {first}", SHARE),
        published_status=SHARE,
    )
    caption = "Animals of all ages and both bands, by which of them the estimate is taken to count."
    by = ["counting_rule", "catchability"]
    rows = table.assign(catchability=table.catchability.map(amount))
    shown = [name for name in headings if "published" not in name or table[name].notna().any()]
    main = headings.listing("Age-structured model", caption, rows, by, *shown)
    by_age = result.tables["ages"].set_index("age")
    return Document(
        title=result.headline[0],
        answer=[result.headline[1]],
        answer_table=main,
        explanation=["These are single runs, which carry no uncertainty."],
        pivots=[main, Pivot("Ages", "Shares at each age; the last is a plus group.", by_age)],
        figures=list(figures.charts(detail, result.tables)),
        assumptions={
            "Births": "They fall in a straight line with the number of animals past their first "
            f"year, from the level that gives λ = {detail.inputs.max_growth:g} "
            "to replacement at K.",
            "Bands": f"The inshore band has {age.inshore_animal_share:.0%} of the animals and "
            f"{age.inshore_area_share:.0%} of each area. Animals mix between bands every year.",
        },
    )
