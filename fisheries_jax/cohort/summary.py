"""The answer and its caveats, in words."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fisheries_jax.cohort.inputs import Inputs
from fisheries_jax.cohort.model import Clark, Daily, Earnings, Search, Season
from fisheries_jax.cohort.settings import ANY_CURRENCY, Settings
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import ROUGH, amount, columns, counted, percent, scale_for, titled

FORMS = {"effort": "By effort", "fixed_f": "At a fixed F"}
_PARAMETERS = {"l_inf_mm": "L∞", "k_per_year": "the growth rate K", "weight_a": "the a of weight"}
_PARAMETERS |= {"weight_b": "the power of length in weight", "price_per_kg": "the price"}
_SCENARIOS_PRINTED = 12
# Near the peak of catch against q, a small error in the catch is a large one in q.
_NEAR_THE_PEAK = 0.95
_SAME_WEIGHT = 0.15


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
        earned = self.earned
        return scale_for(
            max(earned.revenue, earned.revenue - earned.profit), self.settings.currency
        )

    def sum(self, value: Any, unit: bool = True) -> str:
        scale, name = self.money
        return (f"{value / scale:,.2f}" if scale > 1 else amount(value)) + f" {name}" * unit

    def choice(self, vessels: Any, opens: Any, closes: Any) -> str:
        """A fleet and season in words, from days or from their labels."""
        return f"{counted(int(vessels), 'vessel')}, {self.inputs.life.span(opens, closes)}"


def break_even_fleet(detail: Detail, fishing: str) -> float:
    """The largest fleet that pays in its best season. NaN if none searched does, or all do."""
    paying = np.flatnonzero(detail.found[fishing].earnings.profit >= 0)
    fleets = detail.inputs.fleets
    return fleets[paying[-1]] if paying.size and paying[-1] < fleets.size - 1 else np.nan


def best_on_average(tables: Tables) -> Any:
    """The row with the highest mean profit."""
    return tables["uncertainty"].loc[tables["uncertainty"].mean_profit_usd.idxmax()]


def key_numbers(detail: Detail, tables: Tables) -> dict[str, float]:
    earned, best = detail.earned, detail.best
    numbers = {
        "vessels": best.vessels,
        "opening_day": best.opens,
        "closing_day": best.closes,
        "catch_t": earned.catch_t,
        "profit": earned.profit,
        "escapement": earned.escapement,
        "loss_probability": tables["uncertainty"].loss_probability.iloc[-1],
    }
    return {name: float(value) for name, value in numbers.items()}


def table(detail: Detail) -> pd.DataFrame:
    """As summary.csv."""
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
    earned, best = detail.earned, detail.best
    choice = detail.choice(best.vessels, best.opens, best.closes)
    lead = "The fleet and season that earn most are"
    lead = (
        lead if earned.profit > 0 else "No fleet searched makes a profit; the smallest loss is with"
    )
    lines = [
        f"{lead} {choice}: they take {ROUGH.text(earned.catch_t)} t for a profit of "
        f"{detail.sum(earned.profit)}, and leave {percent(earned.escapement)} of the unfished "
        "stock."
    ]
    if detail.inputs.states > 1:
        row = best_on_average(tables)
        low, high = (detail.sum(v, False) for v in (row.profit_p05_usd, row.profit_p95_usd))
        spread = f"90% range {low} to {high}; " * (low != high)
        lines.append(
            f"Under uncertainty, the mean profit is highest with "
            f"{detail.choice(row.vessels, row.opens, row.closes)}: "
            f"{detail.sum(row.mean_profit_usd)} "
            f"({spread}chance of a loss {percent(row.loss_probability)})."
        )
    else:
        lines.append("That takes recruitment and growth as known.")
    # The power of length is never changed without its a, and alone would always come first.
    slopes = tables["elasticities"].dropna(subset="elasticity").query("parameter != 'weight_b'")
    lead = "Profit" if "l_inf_mm" in set(slopes.parameter) else "Apart from growth, profit"
    for row in slopes.loc[slopes.elasticity.abs().nlargest(1).index].itertuples():
        lines.append(
            f"{lead} depends most on {parameter_name(row.parameter)}: 1% more changes it by "
            f"{row.elasticity:+.1f}%."
        )
    return lines


def parameter_name(name: str) -> str:
    return _PARAMETERS.get(name, name.replace("_", " "))


def particulars(detail: Detail) -> list[str]:
    earned, fleets = detail.earned, detail.inputs.fleets
    lines = [
        f"The best season's profit has a present value of {detail.sum(earned.present_value)}, and "
        f"it leaves {ROUGH.text(earned.biomass_at_close_t)} t."
    ]
    if not np.isnan(largest := break_even_fleet(detail, "effort")):
        lines.append(f"The largest fleet searched that breaks even is {largest:,.0f}.")
    elif earned.profit > 0:
        lines.append(f"The break-even fleet is above the {fleets[-1]:,.0f} searched.")
    return lines


def stock(detail: Detail) -> str:
    """A slip in the units of growth shows here. A solved catchability would hide it elsewhere."""
    path, clark, life = detail.best_path, detail.clark, detail.inputs.life
    peak = np.argmax(clark.unfished_biomass_t)
    biomass, length, weight = (
        float(daily[peak]) for daily in (clark.unfished_biomass_t, path.length_mm, path.weight_g)
    )
    return (
        f"Unfished, the stock peaks at {amount(biomass)} t on {life.name(peak + 1)}, when an "
        f"animal is {amount(length, digits=3)} mm and {amount(weight, digits=3)} g."
    )


def sizes(detail: Detail) -> list[str]:
    s, inputs, lines = detail.settings, detail.inputs, []
    if s.capture_length_mm:
        day = inputs.life.name(inputs.first_caught(inputs.sizes))
        lines.append(f"Animals are caught from {s.capture_length_mm:g} mm, reached on {day}.")
    if s.prices is not None:
        mean = float(detail.earned.revenue / (1000 * detail.earned.catch_t or np.nan))
        lines.append(
            f"Priced by length, the best season's catch fetches {amount(mean)} {s.currency} a kg."
        )
    return lines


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
        titled(s.title, "seasonal bioeconomics"),
        f"{counted(inputs.fleets.size, 'fleet size')}, {seasons:,} seasons",
        stock(detail),
        *sizes(detail),
        "",
        *particulars(detail),
        "",
        *_scenario_lines(detail, tables["scenarios"]),
        *(f"  {FORMS[form]}: {meaning}" for form, meaning in forms(detail).items()),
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
        rows[0] += [f"{FORMS[form]}: catch", "profit"]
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
    found = [
        *_growth_warnings(detail),
        *_search_warnings(detail, tables),
        *_calibration_warnings(detail, chosen),
    ]
    if (currency := detail.settings.currency) not in ("USD", ANY_CURRENCY):
        found.append(f"In the CSV files, the columns that end in _usd hold {currency}.")
    return found


def _growth_warnings(detail: Detail) -> Iterator[str]:
    """a falls steeply as b rises, so their means may make a curve like none of the rows."""
    l_inf, k, a, b = detail.inputs.growth.T
    peak = np.argmax(detail.clark.unfished_biomass_t)
    length = l_inf - (l_inf - detail.settings.recruit_length_mm) * np.exp(-k * (peak + 1) / 365)
    central, mean = float(detail.best_path.weight_g[peak]), np.mean(a * length**b)
    if abs(central / mean - 1) > _SAME_WEIGHT:
        yield (
            f"The means of the growth columns give an animal {amount(central, digits=3)} g at the "
            f"stock's peak, but the rows' own weights average {amount(mean, digits=3)} g. The "
            "central results and any solved catchability use the first. Give rows that share "
            "weight_a and weight_b, or one row."
        )


def _search_warnings(detail: Detail, tables: Tables) -> Iterator[str]:
    fleets, best = detail.inputs.fleets, detail.best
    winners = {best_on_average(tables).vessels, *tables["choices"].vessels}
    for end, size in (("smallest", fleets[0]), ("largest", fleets[-1])):
        if fleets.size > 1 and size > 1 and size in winners:
            which = "The best fleet" if best.vessels == size else "Under uncertainty, a best fleet"
            yield (
                f"{which} is the {end} searched, so a better one may lie beyond. "
                "Widen model.fleets."
            )
    if best.closes == detail.settings.days:
        yield (
            "The best season runs to the cohort's last day. The search puts no value on the "
            "spawners left: check that they are enough for next year's recruitment."
        )


def _calibration_warnings(detail: Detail, chosen: Collection[str]) -> Iterator[str]:
    # A capture length alone does not make the reference season the user's own.
    given = set(chosen) - {"reference.capture_length_mm"}
    own_reference = any(key.startswith("reference.") for key in given)
    if detail.inputs.reference is None:
        if own_reference and detail.settings.reference.catch_t is not None:
            yield "model.reference is not used, since model.catchability is set."
        return
    largest = detail.largest_reference_catch_t
    if (detail.settings.reference.catch_t or 0) > _NEAR_THE_PEAK * largest:
        yield (
            f"The reference catch is close to the {amount(largest)} t that its season can take at "
            "most, so the catchability is poorly determined."
        )
    stock = {"growth", "natural_mortality", "recruit_length_mm", "recruits", "start"}
    if (changed := sorted(stock.intersection(chosen))) and not own_reference:
        yield (
            f"The catchability was solved again, from the preset's reference season, with your "
            f"{', '.join(changed)}. For another fishery, give its own model.reference. To change "
            "the stock alone, set model.catchability."
        )
