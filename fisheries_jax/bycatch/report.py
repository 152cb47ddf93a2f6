"""Result in, the contents of the report out."""

from fisheries_jax.bycatch.age import report as age_report
from fisheries_jax.bycatch.bayes import report as bayes_report
from fisheries_jax.bycatch.effort import describe_adjustments
from fisheries_jax.bycatch.fit import report as fit_report
from fisheries_jax.bycatch.scenarios import report as scenario_report
from fisheries_jax.bycatch.study import Detail
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import Format, capitalised

_ANALYSES = {
    "scenarios": scenario_report,
    "fit": fit_report,
    "bayes": bayes_report,
    "age_structured": age_report,
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    report = _ANALYSES[detail.settings.analysis].document(result, detail)
    effort = result.tables["effort"]
    wide = effort.pivot_table("effort_km", "year", ["early_effort", "area"], sort=False)
    if not detail.inputs.has_early_years:
        wide = wide[effort.early_effort[0]]
    wide = wide.rename_axis("Year")
    report.pivots.append(Pivot("Effort", "Net set, in km, as the model uses it.", wide, Format(1)))
    report.assumptions |= _shared_assumptions(detail)
    return report


def _shared_assumptions(detail: Detail) -> dict[str, str]:
    s, inputs, _ = detail
    targets = f" Only these targets count: {', '.join(s.targets)}." if s.targets else ""
    moving = "No animal moves between areas."
    if s.movement:
        moving = (
            f"Each year {100 * s.movement:g}% of the animals settle afresh, in proportion to K."
        )
    found = {
        "Population": f"Each area is at its carrying capacity K in {inputs.years[0]}. {moving}"
        " Nets are the only cause of decline.",
        "Effort": f"Rows of one year and area are summed.{targets}",
    }
    if s.unseen_deaths:
        found["Unseen deaths"] = f"Nets kill {1 + s.unseen_deaths:g} animals for each capture."
    if s.projection.chance:
        found["Chance"] = (
            "Projections count whole animals, which are born, die and move at random. Without "
            f"nets, {100 * s.projection.natural_deaths:g}% die a year. All years are equally good."
        )
    if steps := describe_adjustments(s):
        found["Changes to effort"] = f"{capitalised(steps)}."
    if inputs.has_early_years:
        found["Early effort"] = (
            f"Before {inputs.first_recorded} it is the mean of the first {s.early_years} recorded "
            f"years (constant), or rises towards that from {s.ramp_from:.0%} of it (ramp)."
        ) + ("" if s.analysis == "scenarios" else f" This run uses {s.early_effort}.")
    return found
