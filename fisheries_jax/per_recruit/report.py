"""Result in, the contents of the report out."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from fisheries_jax.per_recruit import figures
from fisheries_jax.per_recruit.study import Detail
from fisheries_jax.per_recruit.summary import VERDICTS, peak_sentence, spaced
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Format, Pivot
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount

_AGE = "Capture age"
_NAMES = {
    "capture_age": _AGE,
    "mean_weight": "Mean weight",
    "yield_weight": "Yield",
    "f": "F",
    "f_max": "F_max",
    "f_01": "F_0.1",
    "f_over_f_max": "F/F_max",
    "status": "F is",
    "spr": "SPR",
    "set": "Set",
    "natural_mortality": "M",
    "l_inf": "L∞",
    "k": "K",
    "w_inf": "W∞",
    "probability": "P(F > F_max)",
    "low": "Low",
    "high": "High",
}
_FORMATS = dict.fromkeys(["F", "F_max", "F_0.1"], Format(4)) | dict.fromkeys(
    ["F/F_max", "SPR", "P(F > F_max)", "Low", "High"], Format(2)
)
# The CSV file has the rest.
_MOST_ROWS, _MOST_COLUMNS = 200, 60


def document(result: Result) -> Document:
    detail: Detail = result._detail
    pivots = list(_pivots(result.tables, detail))
    return Document(
        title=result.headline[0],
        answer=[
            "F_max is the fishing mortality at which a recruit yields the most weight; fishing "
            "harder takes fish before they have grown. At F_0.1, more effort adds a tenth of what "
            "the first did."
        ],
        answer_table=pivots[0],
        explanation=[
            peak_sentence(detail.critical_age),
            "Yield per recruit says nothing of recruitment: a stock can be depleted below F_max.",
        ],
        pivots=pivots,
        summary_charts=figures.charts(result.tables, detail),
        assumptions=_assumptions(detail),
    )


def _listing(name: str, caption: str, table: pd.DataFrame, *index: str) -> Pivot:
    table = table.dropna(axis=1, how="all").replace({"status": VERDICTS})
    frame = table.rename(columns=_NAMES).set_index(list(index))
    return Pivot(name, caption, frame, [_FORMATS.get(column, Format()) for column in frame])


def _pivots(tables: Tables, detail: Detail) -> Iterator[Pivot]:
    s, inputs = detail.settings, detail.inputs
    units = f"F is a year, ages are in years and weights in {s.weight_unit}."
    if "present" in tables:
        caption = f"The present fishery against the reference points. {units}"
        yield _listing("Present fishery", caption, tables["present"], _AGE)
    points = tables["reference_points"].drop(columns="status")
    points["f_max"] = points.f_max.astype(object).where(points.f_max.notna(), "no peak")
    yield _listing("Reference points", "Reference points, F a year.", points, _AGE)
    if "spr_reference_points" in tables:
        frame = tables["spr_reference_points"].pivot(index="capture_age", columns="spr", values="f")
        frame = frame.astype(object).where(frame.notna(), "never").rename_axis(index=_AGE)
        frame.columns = pd.Index([f"F_{100 * spr:g}%" for spr in frame.columns])
        caption = "The F that leaves each share of the unfished spawning biomass per recruit."
        yield Pivot("Spawning potential", caption, frame, Format(4))
    if len(inputs.sets):
        sets = inputs.sets.drop(columns=["recruit_age", "max_age"])
        yield _listing("Parameter sets", "The parameter sets.", sets, "Set")
    if "sensitivity" in tables:
        table = tables["sensitivity"].drop(columns=list(inputs.stock), errors="ignore")
        caption = f"The present fishery under each parameter set. {units}"
        yield _listing("Sensitivity", caption, table, "Set", _AGE)
    elif len(inputs.sets):
        table = tables["set_reference_points"]
        table = table[table.capture_age.isin(spaced(inputs.capture_ages, 6))].drop(columns="status")
        caption = "Reference points of each parameter set. F_max is blank where yield has no peak."
        yield _listing("Sensitivity", caption, table, "Set", _AGE)
    if "probability" in tables:
        caption = (
            "The share of the ranges' combinations in which F exceeds F_max, among those that some "
            "F fits. Low and High count the others as all below it, and as all above."
        )
        table = tables["probability"].loc[:, :"high"]
        yield _listing("Probability", caption, table, _AGE)
    if tables["eumetric"].capture_age.notna().any():
        caption = f"The capture age that yields most at each F. {units}"
        yield _listing("Eumetric line", caption, tables["eumetric"], "F")
    surface = tables["yield_per_recruit"].pivot(
        index="capture_age", columns="f", values="yield_weight"
    )
    shown = surface.loc[spaced(inputs.capture_ages, _MOST_ROWS), spaced(inputs.f, _MOST_COLUMNS)]
    caption = f"Yield per recruit in {s.weight_unit}, by capture age (down) and F (across)."
    caption += " yield_per_recruit.csv has every cell." if shown.size < surface.size else ""
    yield Pivot("Yield per recruit", caption, shown.rename_axis(index=_AGE), Format())


def _assumptions(detail: Detail) -> dict[str, str]:
    s, growth = detail.settings, detail.settings.growth
    leaving = "have no maximum age" if s.max_age is None else f"leave at age {s.max_age:g}"
    rows = {
        "Equilibrium": "Recruitment, F and M have been constant for a lifetime. Every fish at or "
        "above the capture age is equally vulnerable, and no younger one is.",
        "Natural mortality": f"{s.natural_mortality:g} a year, at every age",
        "Growth": f"L∞ {growth.l_inf:g} {s.length_unit}, K {growth.k:g} a year, t0 {growth.t0:g}, "
        f"W∞ {amount(detail.inputs.stock['w_inf'])} {s.weight_unit}, b {growth.b:g}",
        "Life": f"Fish recruit at age {s.recruit_age:g} and {leaving}.",
    }
    if s.maturity_age is not None:
        rows["Maturity"] = f"Every fish matures at age {s.maturity_age:g}."
    if len(grid := detail.inputs.grid):
        spans = [
            f"{_NAMES.get(key, key)} from {grid[key].min():g} to {grid[key].max():g}"
            for key, value in asdict(s.ranges).items()
            if value is not None
        ]
        rows["Ranges"] = (
            f"{', '.join(spans)}. Every combination counts equally, though real estimates of L∞, K "
            "and M are correlated. W∞ follows L∞ along the length-weight curve."
        )
    return rows
