"""Result in, the contents of the report out."""

from collections.abc import Iterator
from dataclasses import asdict

from fisheries_jax.per_recruit import figures
from fisheries_jax.per_recruit.at_age import report as at_age
from fisheries_jax.per_recruit.headings import HEADINGS, MEANINGS, listing, uncertainty
from fisheries_jax.per_recruit.model import Stock
from fisheries_jax.per_recruit.summary import Detail, peak_sentence
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import Format, amount

# The CSV file has the rest.
_MOST_ROWS, _MOST_COLUMNS = 200, 60


def document(result: Result) -> Document:
    detail = result._detail
    if not isinstance(detail, Detail):
        return at_age.document(result)
    pivots = list(_pivots(detail, result.tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[*MEANINGS, peak_sentence(detail.critical_age)],
        pivots=pivots,
        figures=list(figures.charts(detail, result.tables)),
        assumptions=_assumptions(detail),
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    s, inputs = detail.settings, detail.inputs
    units = f"F is a year, ages are in years and weights in {s.weight_unit}."
    if "present" in tables:
        caption = f"The present fishery against the reference points. {units}"
        yield listing("Present fishery", caption, tables["present"], "capture_age")
    rows = tables["reference_points"].drop(columns="status")
    headings = Headings(HEADINGS, f_max=("F_max", Format(3, missing="no peak")))
    yield headings.listing("Reference points", "Reference points, F a year.", rows, ["capture_age"])
    if "spr_reference_points" in tables:
        caption = "The F that leaves each share of the unfished spawning biomass per recruit."
        rows, shown = tables["spr_reference_points"], Format(3, missing="never")
        pivot = HEADINGS.crossed(
            "Spawning potential", caption, rows, "capture_age", "spr", "f", shown
        )
        yield pivot.headed(lambda spr: f"F_{100 * spr:g}%")
    if len(inputs.sets):
        rows = inputs.sets.drop(columns=["recruit_age", "max_age"])
        yield listing("Parameter sets", "The parameter sets.", rows, "set")
    if "sensitivity" in tables:
        rows = tables["sensitivity"].drop(columns=list(inputs.stock), errors="ignore")
        caption = f"The present fishery under each parameter set. {units}"
        yield listing("Sensitivity", caption, rows, "set", "capture_age")
    elif len(inputs.sets):
        rows = tables["set_reference_points"]
        rows = rows[rows.capture_age.isin(spaced(inputs.capture_ages, 6))].drop(columns="status")
        caption = "Reference points of each parameter set. F_max is blank where yield has no peak."
        yield listing("Sensitivity", caption, rows, "set", "capture_age")
    yield from uncertainty(tables)
    if "sexes" in tables:
        caption = (
            f"Each sex caught from {s.capture_length:g} {s.length_unit}, and both together. {units}"
        )
        yield listing("Sexes", caption, tables["sexes"], "sex")
    if "grid" in tables:
        caption = (
            "The share of the ranges' combinations in which F exceeds F_max, among those that some "
            "F fits. Low and High count the others as all below it, and as all above."
        )
        yield listing("Probability", caption, tables["probability"].loc[:, :"high"], "capture_age")
    if tables["eumetric"].capture_age.notna().any():
        caption = f"The capture age that yields most at each F. {units}"
        yield listing("Eumetric line", caption, tables["eumetric"], "f")
    every = tables["yield_per_recruit"]
    ages, rates = spaced(inputs.capture_ages, _MOST_ROWS), spaced(inputs.f, _MOST_COLUMNS)
    rows = every[every.capture_age.isin(ages) & every.f.isin(rates)]
    caption = f"Yield per recruit in {s.weight_unit}, by capture age (down) and F (across)."
    caption += " yield_per_recruit.csv has every cell." if len(rows) < len(every) else ""
    yield HEADINGS.crossed("Yield per recruit", caption, rows, "capture_age", "f", "yield_weight")


def _assumptions(detail: Detail) -> dict[str, str]:
    s, growth = detail.settings, Stock(**detail.inputs.stock)
    leaving = "have no maximum age" if s.max_age is None else f"leave at age {s.max_age:g}"
    rows = {
        "Equilibrium": "Recruitment, F and M have been constant for a lifetime. Every fish at or "
        "above the capture age is equally vulnerable, and no younger one is.",
        "Natural mortality": f"{growth.natural_mortality:g} a year, at every age",
        "Growth": f"L∞ {growth.l_inf:g} {s.length_unit}, K {growth.k:g} a year, t0 {growth.t0:g}, "
        f"W∞ {amount(growth.w_inf)} {s.weight_unit}, b {growth.b:g}",
        "Life": f"Fish recruit at age {s.recruit_age:g} and {leaving}.",
    }
    if detail.saved:
        rows["Errors"] = f"They are those of {detail.saved.describe()}."
    if s.maturity_age is not None:
        rows["Maturity"] = f"Every fish matures at age {s.maturity_age:g}."
    if len(grid := detail.inputs.grid):
        spans = [
            f"{HEADINGS.of(key)[0]} from {grid[key].min():g} to {grid[key].max():g}"
            for key, value in asdict(s.ranges).items()
            if value is not None
        ]
        rows["Ranges"] = (
            f"{', '.join(spans)}. Every combination counts equally, though real estimates of L∞, K "
            "and M are correlated. W∞ follows L∞ along the length-weight curve."
        )
    return rows
