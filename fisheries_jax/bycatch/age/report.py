"""Result in, the contents of the report out."""

from fisheries_jax.bycatch.age import figures
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.report.document import Document, Format, Pivot, listing
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount

_AMOUNT, _WHOLE, _SHARE = Format(), Format(0), Format(2)


def document(result: Result, detail: Detail) -> Document:
    age, table = detail.settings.age, result.tables["age_structured"]
    first, last = detail.inputs.years[[0, -1]]
    shown = {
        "initial_abundance": (f"Animals in {first}", _WHOLE),
        "published_initial_abundance": ("Published animals", _WHOLE),
        "status": (f"{last} over {first}", _SHARE),
        "published_status": ("Published status", _SHARE),
    }
    main = listing(
        "Age-structured model",
        "Animals of all ages and both bands, by which of them the estimate is taken to count.",
        table.assign(catchability=table.catchability.map(amount)),
        ["counting_rule", "catchability"],
        **{k: v for k, v in shown.items() if "published" not in k or table[k].notna().any()},
    )
    by_age = result.tables["ages"].set_index("age")
    return Document(
        title=result.headline[0],
        answer=[result.headline[1]],
        answer_table=main,
        explanation=["These are single runs, which carry no uncertainty."],
        pivots=[main, Pivot("Ages", "Shares at each age; the last is a plus group.", by_age)],
        summary_charts=figures.charts(result.tables, detail),
        assumptions={
            "Births": "They fall in a straight line with the number of animals past their first "
            f"year, from the level that gives λ = {detail.inputs.max_growth:g} "
            "to replacement at K.",
            "Bands": f"The inshore band has {age.inshore_animal_share:.0%} of the animals and "
            f"{age.inshore_area_share:.0%} of each area. Animals mix between bands every year.",
        },
    )
