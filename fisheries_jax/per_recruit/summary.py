"""The answer and its caveats, in words."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.per_recruit.curves import Curves
from fisheries_jax.per_recruit.inputs import Inputs
from fisheries_jax.per_recruit.settings import Settings
from fisheries_jax.toolkit.frames import Tables, spaced
from fisheries_jax.toolkit.result import Serious
from fisheries_jax.toolkit.saved_growth import Saved
from fisheries_jax.toolkit.text import (
    RATE,
    SHARE,
    SHORT,
    aligned,
    amount,
    counted,
    percent,
    titled,
)

VERDICTS = {
    "above_f_max": "above F_max",
    "below_f_max": "below F_max",
    "no_peak": "yield has no peak",
    "catch_too_heavy": "no F fits",
    "catch_too_light": "no F fits",
}
_MISFITS = {
    "catch_too_heavy": "above the mean of an unfished stock",
    "catch_too_light": "no more than the weight of a fish at that age",
}


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs
    critical_age: float
    curves: Curves
    saved: Saved | None


def peak_sentence(critical_age: float) -> str:
    return (
        f"An unfished cohort's growth and deaths balance at age {amount(critical_age, digits=3)}. "
        "If capture starts then or later, yield rises with F for ever and there is no F_max."
    )


def named_points(tables: Tables) -> dict[str, float]:
    """Of the first capture age."""
    first = tables["reference_points"].iloc[0]
    points = {"F_max": first.f_max, "F_0.1": first.f_01}
    if "spr_reference_points" in tables:
        for spr, found in tables["spr_reference_points"].groupby("spr"):
            points[f"F at {100 * spr:g}% of unfished spawning"] = found.f.iloc[0]
    return points


def answer(s: Settings, tables: Tables) -> list[str]:
    """Of the first present case; or, with none, of the youngest capture age."""
    first = tables.get("present", tables["reference_points"]).iloc[0]
    start = "A" if np.isnan(first.capture_age) else f"If caught from age {first.capture_age:g}, a"
    peak = f"yields most at a fishing mortality of {SHORT.text(first.f_max)} a year (F_max)"
    peak = peak if first.f_max > 0 else "yields ever more as fishing rises, so there is no F_max"
    cautious = f"; the more cautious F_0.1 is {SHORT.text(first.f_01)}" * bool(first.f_01 > 0)
    sentences = [f"{start} recruit {peak}{cautious}."]
    if "present" in tables and np.isnan(first.f):
        sentences.append("No fishing mortality gives the catch's mean weight, so it is not judged.")
    elif "present" in tables and first.f < 0:
        sentences.append("Natural mortality exceeds the total, so the fishery cannot be judged.")
    elif "present" in tables:
        side = {"above_f_max": ", which is above F_max", "below_f_max": ", which is below F_max"}
        text = f"The present rate is {SHORT.text(first.f)}{side.get(first.status, '')}"
        if "probability" in tables and (share := tables["probability"].probability[0]) >= 0:
            text += f"; it exceeds F_max in {percent(share)} of {_varied(s, tables)}"
        sentences.append(f"{text}.")
    doubt = "That rests on natural mortality, which is seldom well known, and ignores recruitment."
    return [*sentences, doubt]


def _varied(s: Settings, tables: Tables) -> str:
    if "resampled" not in tables:
        return "the combinations of growth and natural mortality tried"
    errors = "growth alone" if s.mortality_run is None else "growth, total and natural mortality"
    return f"resamples, which carry the error in {errors}"


def headline(s: Settings, tables: Tables, critical_age: float | None = None) -> list[str]:
    points = tables["reference_points"]
    lines = [
        titled(s.title, "yield per recruit"),
        "",
        "Reference points (F a year, ages in years):",
    ]
    lines += _reference_points(tables)
    if critical_age is not None and points.f_max.isna().any():
        lines.append(peak_sentence(critical_age))
    if "present" in tables:
        lines += ["", "The present fishery:", *_present(s, tables)]
    else:
        keys = "f" if critical_age is None else "capture_age, and .mean_weight or .f"
        lines += ["", f"To judge a fishery, give model.present.{keys}."]
    if "grid" in tables:
        cells = counted(tables["probability"].cells.iloc[0], "combination")
        lines.append(f"P is over the {cells} of model.ranges, less those that no F fits.")
    if "sexes" in tables:
        rows = tables["sexes"]
        cells_by_sex = {"Sex": rows.sex, "F_max": RATE.texts(rows.f_max, "no peak")}
        lines += ["", f"Caught from {s.capture_length:g} {s.length_unit}:", *aligned(cells_by_sex)]
    return lines


def key_numbers(tables: Tables) -> dict[str, float]:
    """Of the first present case; or, with none, of the youngest capture age."""
    first = tables.get("present", tables["reference_points"]).iloc[0]
    names = ("capture_age", "f_max", "f_01", "f", "f_over_f_max", "spr")
    numbers = {name: first[name] for name in names if name in first}
    if "probability" in tables:
        numbers["probability_above_f_max"] = tables["probability"].probability[0]
    return numbers


def _capture_ages(rows: pd.DataFrame) -> dict[str, list[str]]:
    ages = rows.capture_age.dropna()
    return {"Capture age": [f"{age:g}" for age in ages]} if len(ages) else {}


def _reference_points(tables: Tables) -> list[str]:
    places = spaced(np.arange(len(tables["reference_points"])), 6)
    points = tables["reference_points"].iloc[places]
    cells = {
        **_capture_ages(points),
        "F_max": RATE.texts(points.f_max, "no peak"),
        "F_0.1": RATE.texts(points.f_01, "-"),
    }
    if "spr_reference_points" in tables:
        for spr, found in tables["spr_reference_points"].groupby("spr"):
            cells[f"F_{100 * spr:g}%"] = RATE.texts(found.f.iloc[places], "never")
    return aligned(cells)


def _present(s: Settings, tables: Tables) -> list[str]:
    present = tables["present"]
    cells = _capture_ages(present)
    if present.mean_weight.notna().any():
        cells["Mean weight"] = [f"{amount(w)} {s.weight_unit}" for w in present.mean_weight]
    cells["F"], cells["F_max"] = RATE.texts(present.f, "-"), RATE.texts(present.f_max, "-")
    cells["F is"] = [VERDICTS[status] for status in present.status]
    if "spr" in present:
        cells["SPR"] = SHARE.texts(present.spr, "-")
    if "probability" in tables:
        cells["P(F > F_max)"] = SHARE.texts(tables["probability"].probability, "-")
    return aligned(cells)


def warnings(tables: Tables) -> list[str]:
    found = []
    for row in tables["present"].itertuples() if "present" in tables else []:
        if row.status in _MISFITS:
            found.append(
                f"No F gives a mean weight of {row.mean_weight:g} at capture age "
                f"{row.capture_age:g}: it is {_MISFITS[row.status]}. Check its unit, that it is a "
                "round weight, and the capture age."
            )
    if "present" in tables and (tables["present"].f < 0).any():
        found.append(
            Serious("The run of mortality has M above Z, so its F is below 0. M may be too high.")
        )
    unfit = [
        f"{row.high - row.low:.1%} at capture age {row.capture_age:g} "
        f"(P from {SHARE.span(row.low, row.high)})"
        for row in (tables["probability"].itertuples() if "probability" in tables else [])
        if row.high > row.low
    ]
    if unfit:
        found.append(
            f"In some {'combinations of model.ranges' if 'grid' in tables else 'resamples'} no F "
            "gives the catch's mean weight. Their share, and P if none or all of them exceeded "
            f"F_max: {'; '.join(unfit)}."
        )
    return found
