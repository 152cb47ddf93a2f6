"""The manager's answers, in words."""

import math
from typing import Any

import pandas as pd

from fisheries_jax.bycatch.inputs import Inputs
from fisheries_jax.bycatch.projection.study import CUT_KM, MOST_EFFORT, floor_of
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.bycatch.summary import of_draws
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import aligned, amount, percent

NO_LIMIT = {"unreachable": "none is enough", "unlimited": f"over {MOST_EFFORT:,}"}


def lines(s: Settings, inputs: Inputs, tables: Tables) -> list[str]:
    found = []
    if "largest_effort" in tables:
        rows, cuts = tables["largest_effort"], best_cuts(tables)
        found += _one(inputs, rows.iloc[0], cuts) if len(rows) == 1 else _many(inputs, rows, cuts)
    if "projection" in tables and floor_of(s):
        found += _risk(s, tables["projection"])
    return found


def best_cuts(tables: Tables) -> pd.DataFrame:
    """By scenario, the row of the area where a cut buys most, if one buys anything."""
    useful = tables["effort_cuts"].query("gain_median > 0")
    return useful.sort_values("gain_median").groupby("scenario").tail(1).set_index("scenario")


def recovery(inputs: Inputs, row: Any) -> str:
    return f"{100 * row.recovery_level:g}% of the {inputs.years[0]} abundance in {row.year}"


def fall(s: Settings) -> str:
    floor = floor_of(s) or 1
    whole = s.projection.chance and floor <= 1
    return "dying out" if whole else f"falling below {amount(floor)} animals"


def _chance(share: float) -> str:
    """Rounded down, so that one just short of the goal does not seem to meet it."""
    return percent(math.floor(100 * share + 1e-9) / 100 or min(share, 0.005))


def _limit(value: float) -> str:
    """Rounded down to two digits, which is as many as the draws support."""
    return amount(value, digits=2, down=True, coarse=True)


def _one(inputs: Inputs, row: Any, cuts: pd.DataFrame) -> list[str]:
    last, wanted = inputs.years[-2], f"a chance of {100 * row.recovery_chance:g}%"
    answer = {
        "unreachable": f"No cut gives {wanted} so soon.",
        "unlimited": f"Even {MOST_EFFORT:,} times that effort leaves {wanted}.",
        "found": f"For {wanted}, effort can be at most {_limit(row.effort_multiple)} times "
        f"{last}'s in every area, or {_limit(row.effort_km)} km a year.",
    }[row.outcome]
    found = [
        f"The chance of having {recovery(inputs, row)} is {_chance(row.chance_at_last_effort)} at "
        f"{last}'s effort, and {_chance(row.chance_without_nets)} with no nets. {answer}"
    ]
    if len(inputs.areas) > 1:
        found += [
            f"A cut buys most in area {cut.area} (in {percent(cut.best)} of draws), at "
            f"{amount(cut.gain_median, digits=2)} of status for each {CUT_KM} km less a year."
            for cut in cuts.itertuples()
        ]
    return found


def _many(inputs: Inputs, rows: pd.DataFrame, cuts: pd.DataFrame) -> list[str]:
    first, last = rows.iloc[0], inputs.years[-2]
    largest = [
        NO_LIMIT.get(row.outcome) or _limit(row.effort_multiple) for row in rows.itertuples()
    ]
    cells = {
        "scenario": rows.scenario,
        f"chance at {last}'s effort": map(_chance, rows.chance_at_last_effort),
        "with no nets": map(_chance, rows.chance_without_nets),
        "largest effort": largest,
        "a cut buys most in": cuts.area.reindex(rows.scenario).fillna(""),
    }
    return [
        f"Recovery is having {recovery(inputs, first)}. The largest effort is the multiple of "
        f"{last}'s that gives it a chance of {100 * first.recovery_chance:g}%.",
        *aligned(cells),
    ]


def _risk(s: Settings, projection: pd.DataFrame) -> list[str]:
    ends = projection[projection.year == projection.year.max()].dropna(subset="below_probability")
    if ends.empty:
        return []
    parts = []
    for multiple, risks in ends.groupby("effort_multiple").below_probability:
        span = " to ".join(dict.fromkeys(map(percent, (risks.min(), risks.max()))))
        parts.append(f"{span} at {multiple:g} times")
    over = ", over the scenarios" if ends.scenario.nunique() > 1 else ""
    text = (
        f"The risk of {fall(s)} by {ends.year.max()} is {', '.join(parts)} the last effort{over}."
    )
    caveat = " That leaves out chance in births and deaths."
    return [text + caveat * (not s.projection.chance)]


def warnings(s: Settings, tables: Tables) -> list[str]:
    # By chance a small area can empty with no nets at all, which projection.csv shows.
    if "projection" not in tables or s.projection.chance:
        return []
    ends = tables["projection"].groupby(["scenario", "effort_multiple"], sort=False).wiped_out
    lost = (ends.last() - ends.first()).loc[lambda share: share > 0]
    return [
        f"Scenario {name}: {multiple:g} times the last year's effort goes on to wipe an area "
        f"out in {of_draws(share)}."
        for (name, multiple), share in lost.items()
    ]
