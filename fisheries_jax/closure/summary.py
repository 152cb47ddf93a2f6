"""The answer and its caveats, in words."""

import numpy as np

from fisheries_jax.closure.inputs import Inputs
from fisheries_jax.closure.settings import Settings
from fisheries_jax.toolkit.dates import day_in_words
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import WHOLE, amount, columns, counted, shortened, titled

CHOICES = {"given": "Given start", "cheapest": "Cheapest start", "common": "Cheapest in common"}

_MOST_AREAS = 20


def choice_names(inputs: Inputs) -> dict[str, str]:
    """To reach F_max all starts cost alike, so the shortest is chosen."""
    best = "Shortest" if inputs.rates else "Cheapest"
    return {choice: name.replace("Cheapest", best) for choice, name in CHOICES.items()}


def aim(inputs: Inputs, reduction: float) -> str:
    if inputs.rates:
        rates = "F is {:g} and F_max {:g}".format(*inputs.rates)
        if reduction <= 0:
            return f"{rates}, so no closure is needed."
        return (
            f"{rates}. Each area is to give up {reduction:.2f}% of its landings in {inputs.year}."
        )
    if inputs.base_year is None:
        return f"Each area is to spare {reduction:g}% of the small fish it caught in {inputs.year}."
    before, after = inputs.areas[["base_small_fish", "small_fish"]].sum()
    change = (
        f"Small fish caught: {before:,.0f} in {inputs.base_year} and {after:,.0f} in {inputs.year}"
    )
    if reduction <= 0:
        return f"{change}. With no increase, no closure is needed."
    return f"{change}, up {reduction:.2f}%. Each area is to spare that share of its small fish."


def _landings_lost(tables: Tables) -> dict[str, float]:
    """In percent, by choice, over the areas that reach their targets."""
    rows = tables["choices"].merge(tables["targets"][["area", "landings"]]).dropna()
    return {
        choice: float(np.average(areas.landings_lost_percent, weights=areas.landings))
        for choice, areas in rows.groupby("choice", sort=False)
        if areas.landings.any()
    }


def overall_cost(inputs: Inputs, tables: Tables) -> list[str]:
    names = choice_names(inputs)
    costs = [f"{names[c].lower()} {lost:.1f}%" for c, lost in _landings_lost(tables).items()]
    return [f"Landings lost over the areas that close: {', '.join(costs)}."] if costs else []


def key_numbers(reduction: float, tables: Tables) -> dict[str, float]:
    lost, choices, calendar = _landings_lost(tables), tables["choices"], tables["closures"]
    return {
        "reduction_percent": float(reduction),
        **{f"{choice}_lost_percent": lost.get(choice, np.nan) for choice in CHOICES},
        "common_longest_days": float(choices.days_closed[choices.choice == "common"].max()),
        "unreachable_areas": float(calendar.area[calendar.status == "unreachable"].nunique()),
    }


def answer(inputs: Inputs, reduction: float, tables: Tables) -> list[str]:
    common = tables["choices"].query("choice == 'common'").dropna()
    goal = (
        "bring F down to F_max"
        if inputs.rates
        else f"spare {amount(reduction, digits=3)}% of the small fish"
    )
    if reduction <= 0:
        cause = "F is not above F_max" if inputs.rates else "The catch of small fish has not risen"
        return ["No closure is needed.", f"{cause}."]
    if common.empty:
        return [f"No closure can {goal}.", "Even a whole year would fall short in every area."]
    days, lost = (
        WHOLE.extent(common.days_closed.min(), common.days_closed.max()),
        _landings_lost(tables),
    )
    areas = f", by area, in {counted(len(common), 'area')}" * (len(inputs.areas) > 1)
    text = f"To {goal}, close from {day_in_words(common.start.iloc[0])} for {days} days{areas}"
    if short := len(inputs.areas) - len(common):
        text += f"; in {counted(short, 'more area')}, no closure is enough"
    cost = f"That gives up {lost.get('common', 0):.1f}% of the landings"
    if "given" in lost:
        start = tables["choices"].query("choice == 'given'").start.iloc[0]
        cost += f", against {lost['given']:.1f}% for a start on {day_in_words(start)}"
    return [
        f"{text}.",
        f"{cost}.",
        "It rests on one pattern of the seasons, and spares less if boats fish other days or "
        "areas.",
    ]


def headline(s: Settings, inputs: Inputs, reduction: float, tables: Tables) -> list[str]:
    lines = [titled(s.title, "closure calendar"), *inputs.origin, aim(inputs, reduction)]
    if reduction <= 0:
        return lines
    reached = tables["choices"].dropna()
    cells = {
        (row.area, row.choice): f"{day_in_words(row.start, short=True)} {row.days_closed:3.0f} d "
        f"{row.landings_lost_percent:4.1f}%"
        for row in reached.itertuples()
    }
    choices = list(reached.choice.unique()) or ["cheapest"]
    rows = [["Area", *(choice_names(inputs)[choice] for choice in choices)]] + [
        [shortened(area), *(cells.get((area, choice), "unreachable") for choice in choices)]
        for area in inputs.areas.area[:_MOST_AREAS]
    ]
    lines += ["", "Start, days closed and share of the area's landings lost:", *columns(rows)]
    if len(inputs.areas) > _MOST_AREAS:
        lines.append("  choices.csv has the other areas.")
    given = reached[reached.choice == "given"][:_MOST_AREAS]
    if (given.days_rounded != given.days_closed).any():
        days = ", ".join(f"{days:.0f}" for days in given.days_rounded)
        lines.append(f"To the nearest day, which can fall short, the given start needs {days}.")
    return lines + overall_cost(inputs, tables)


def warnings(tables: Tables) -> list[str]:
    calendar, targets = tables["closures"], tables["targets"]
    short = targets[targets.area.isin(calendar.area[calendar.status == "unreachable"])]
    return [
        f"{row.area}: closing for a whole year cannot reach the target. It would spare "
        f"{row.whole_year:.2f} points of the {row.target:.2f} needed. The area is left out of the "
        "common start."
        for row in short.itertuples()
    ]
