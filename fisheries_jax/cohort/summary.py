"""The answer and its caveats, in words."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import Clark, Daily, Earnings, Search, Season
from fisheries_jax.cohort.settings import Settings
from fisheries_jax.wording import amount, columns, counted

Tables = dict[str, pd.DataFrame]

_SCENARIOS_PRINTED = 12
# Near the peak of catch against q, a small error in the catch is a large one in q.
_NEAR_THE_PEAK = 0.95


class Detail(NamedTuple):
    """What the wording and the report need beyond the tables."""

    settings: Settings
    inputs: Inputs
    catchability: float
    largest_reference_catch_t: float
    found: dict[str, Search]
    best: Season
    best_path: Daily
    clark: Clark

    @property
    def earned(self) -> Any:
        """The `Earnings` of the best fleet in its best season."""
        every = self.found["effort"].earnings
        return Earnings(*(column[np.argmax(every.profit)] for column in every))

    @property
    def money(self) -> tuple[float, str]:
        """A multiple of the currency in which sums are easy to read, and its name."""
        if self.earned.revenue >= 2e6:
            return 1e6, f"million {self.settings.currency}"
        return 1, self.settings.currency

    def sum(self, value: Any, unit: bool = True) -> str:
        scale, name = self.money
        return f"{value / scale:,.{2 if scale > 1 else 0}f}" + f" {name}" * unit

    def choice(self, vessels: Any, opens: Any, closes: Any) -> str:
        """A fleet and season in words, from days or from their labels."""
        life = self.inputs.life
        days = (life.day(day) if isinstance(day, str) else day for day in (opens, closes))
        return f"{counted(int(vessels), 'vessel')}, {life.span(*days)}"


def break_even_fleet(detail: Detail, fishing: str) -> float:
    """The largest fleet that pays in its best season. NaN if none searched does, or all do."""
    paying = np.flatnonzero(detail.found[fishing].earnings.profit >= 0)
    fleets = detail.inputs.fleets
    return fleets[paying[-1]] if paying.size and paying[-1] < fleets.size - 1 else np.nan


def best_on_average(tables: Tables) -> Any:
    """The row with the highest mean profit."""
    return tables["uncertainty"].loc[tables["uncertainty"].mean_profit_usd.idxmax()]


def key_numbers(detail: Detail) -> pd.DataFrame:
    earned, clark, delta = detail.earned, detail.clark, detail.settings.discount_rate
    numbers = {
        "catchability": detail.catchability,
        "largest_reference_catch_t": detail.largest_reference_catch_t,
        "best_vessels": detail.best.vessels,
        "best_opening_day": detail.best.opens,
        "best_closing_day": detail.best.closes,
        "best_profit_usd": earned.profit,
        "present_value_usd": earned.present_value,
        "present_value_all_years_usd": earned.present_value / -np.expm1(-delta) if delta else None,
        **{f"break_even_vessels_{form}": break_even_fleet(detail, form) for form in detail.found},
        "peak_biomass_day": clark.peak_day,
        "asymptote_day": clark.asymptote_day,
        "break_even_biomass_t": clark.break_even_biomass_t,
    }
    return pd.DataFrame({"name": list(numbers), "value": np.array(list(numbers.values()), float)})


def answer(detail: Detail, tables: Tables) -> list[str]:
    earned, best, fleets = detail.earned, detail.best, detail.inputs.fleets
    choice = detail.choice(best.vessels, best.opens, best.closes)
    if earned.profit > 0:
        lead = f"Best fleet and season, with catch driven by effort: {choice}."
    else:
        lead = f"No fleet searched makes a profit. The smallest loss is with {choice}."
    lines = [
        lead,
        f"They take {amount(earned.catch_t)} t for a profit of {detail.sum(earned.profit)} "
        f"(present value {detail.sum(earned.present_value, False)}), and leave "
        f"{amount(earned.biomass_at_close_t)} t, {earned.escapement:.0%} of the unfished stock.",
    ]
    if not np.isnan(largest := break_even_fleet(detail, "effort")):
        lines.append(f"The largest fleet searched that breaks even is {largest:,.0f}.")
    elif earned.profit > 0:
        lines.append(f"The break-even fleet is above the {fleets[-1]:,.0f} searched.")
    if states(detail.inputs) > 1:
        row = best_on_average(tables)
        low, high = (detail.sum(v, False) for v in (row.profit_p05_usd, row.profit_p95_usd))
        lines.append(
            f"Under uncertainty, the mean profit is highest with "
            f"{detail.choice(row.vessels, row.opens, row.closes)}: "
            f"{detail.sum(row.mean_profit_usd)} (90% range {low} to {high}; "
            f"chance of a loss {row.loss_probability:.0%})."
        )
    return lines


def states(inputs: Inputs) -> int:
    return len(inputs.growth) * int(np.prod([p.size for p in inputs.multiples.values()]))


def forms(detail: Detail) -> dict[str, str]:
    """What each form of fishing assumes."""
    s = detail.settings
    origin = "as set"
    if detail.inputs.reference:
        origin = f"solved from the reference catch of {amount(s.reference.catch_t or 0)} t"
    meanings = {
        "effort": f"F is q times the vessel days; q is {detail.catchability:.4g}, {origin}."
    }
    if s.fixed_f is not None:
        meanings["fixed_f"] = (
            f"F is {s.fixed_f:g} a year while the season is open, whatever the fleet. One vessel "
            "then catches as much as any fleet, so this form cannot choose a fleet's size."
        )
    return meanings


def headline(detail: Detail, tables: Tables) -> list[str]:
    s, inputs = detail.settings, detail.inputs
    seasons = inputs.fleets.size * s.days * (s.days + 1) // 2
    return [
        f"{s.title + ': seasonal' if s.title else 'Seasonal'} bioeconomics",
        f"{counted(inputs.fleets.size, 'fleet size')}, {seasons:,} seasons",
        "",
        *answer(detail, tables),
        "",
        *_scenario_lines(detail, tables["scenarios"]),
        *(f"  {form}: {meaning}" for form, meaning in forms(detail).items()),
    ]


def _scenario_lines(detail: Detail, scenarios: pd.DataFrame) -> list[str]:
    if detail.inputs.scenarios is None:
        return []
    rows = [["vessels", "vessel days", "season"]]
    for vessels, vessel_days, *dates in np.array(detail.inputs.scenarios).T:
        rows.append(
            [amount(vessels), amount(vessel_days), detail.inputs.life.span(*dates, short=True)]
        )
    for form, part in scenarios.groupby("fishing"):
        rows[0] += [f"{form}: catch", "profit"]
        for row, catch, profit in zip(rows[1:], part.catch_t, part.profit_usd, strict=True):
            row += [amount(catch), detail.sum(profit, False)]
    unseen = len(rows) - 1 - _SCENARIOS_PRINTED
    return [
        f"Scenarios, with catch in t and profit in {detail.money[1]}:",
        *columns(rows[: _SCENARIOS_PRINTED + 1]),
        *([f"  and {unseen:,} more in scenarios.csv"] if unseen > 0 else []),
        "",
    ]


def warnings(detail: Detail, tables: Tables, chosen: Collection[str]) -> list[str]:
    s, inputs, best = detail.settings, detail.inputs, detail.best
    found = []
    ends = {inputs.fleets[-1], inputs.fleets[0] if inputs.fleets[0] > 1 else np.nan}
    at_end = ends & {best_on_average(tables).vessels, *tables["choices"].vessels}
    if at_end and inputs.fleets.size > 1:
        which = "The best fleet" if best.vessels in ends else "Under uncertainty, a best fleet"
        found.append(
            f"{which} is at the end of those searched, so a better one may lie beyond. "
            "Widen model.fleets."
        )
    if best.closes == s.days:
        found.append(
            "The best season runs to the cohort's last day. The search puts no value on the "
            "spawners left: check that they are enough for next year's recruitment."
        )
    own_reference = any(key.startswith("reference.") for key in chosen)
    if inputs.reference is None:
        if own_reference:
            found.append("model.reference is not used, since model.catchability is set.")
        return found
    if (s.reference.catch_t or 0) > _NEAR_THE_PEAK * detail.largest_reference_catch_t:
        found.append(
            f"The reference catch is close to the {amount(detail.largest_reference_catch_t)} t "
            "that its season can take at most, so the catchability is poorly determined."
        )
    changed = sorted({"recruits", "natural_mortality", "recruit_length_mm", "start"} & set(chosen))
    if changed and not own_reference:
        found.append(
            f"The catchability was solved again, from the preset's reference season, with your "
            f"{' and '.join(changed)}. To change the stock alone, set model.catchability."
        )
    return found
