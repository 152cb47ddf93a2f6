"""Result in, the contents of the report out."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from fisheries_jax.cohort import figures, summary
from fisheries_jax.cohort.sensitivity import QUANTILES
from fisheries_jax.cohort.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Pivot
from fisheries_jax.toolkit.report.headings import Headings
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import AMOUNT, SHARE, amount, counted, in_words

_FLEETS_SHOWN = 20
_DAYS_APART = 15
_HEADINGS = Headings(
    catch_t="Catch (t)",
    biomass_at_close_t="Left (t)",
    biomass_at_end_t="Left on the last day (t)",
    escapement=("Share of the unfished", SHARE),
    loss_probability=("Chance of a loss", SHARE),
    elasticity=("q held", SHARE),
    elasticity_recalibrated=("q solved again", SHARE),
)
_MONEY = {
    "profit_usd": "Profit",
    "present_value_usd": "Present value",
    "mean_profit_usd": "Mean",
    "central_choice_usd": "Profit of the central choice",
    **{name: f"{level:.0%}" for name, level in QUANTILES.items()},
}
_KEY_NUMBERS = {
    "largest_reference_catch_t": "Largest catch that the reference season could take (t)",
    "best_vessels": "Vessels in the best fleet",
    "best_profit_usd": "Best profit",
    "present_value_usd": "Its present value",
    "present_value_all_years_usd": "Present value of all years",
    **{
        f"break_even_vessels_{form}": f"Vessels that break even ({name.lower()})"
        for form, name in summary.FORMS.items()
    },
    "peak_biomass_day": "Day of the largest unfished biomass",
    "asymptote_day": "Day from which Clark's path is finite",
    "break_even_biomass_t": "Biomass at which a day's fishing breaks even (t)",
}


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables = result.tables
    pivots = list(_pivots(detail, tables))
    return Document(
        title=result.headline[0],
        answer_table=pivots[0],
        explanation=[
            " ".join(summary.particulars(detail)),
            summary.stock(detail),
            *summary.sizes(detail),
            *(
                f"{summary.FORMS[form]}: {meaning}"
                for form, meaning in summary.forms(detail).items()
            ),
        ],
        pivots=pivots,
        figures=list(figures.charts(detail, tables)),
        assumptions=_assumptions(detail),
    )


def _pivots(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    money = detail.money[1]
    subject = "Each scenario" if detail.inputs.scenarios else "The best season"
    caption = f"{subject}: catch, profit in {money}, and the stock left at the close."
    by = ["vessels", "vessel_days", "season"]
    shown = ["catch_t", "profit_usd", "biomass_at_close_t"]
    yield _seasons(detail, "Scenarios", caption, tables["scenarios"], by, shown)

    caption = f"The best season by size of fleet, in {money}. optimum.csv has every size."
    rows = _some_fleets(detail, tables["optimum"])
    shown = ["season", "catch_t", "profit_usd", "present_value_usd"]
    yield _seasons(detail, "Best seasons", caption, rows, ["vessels"], shown)

    caption = (
        f"What an earlier close leaves for next year: the best fleet's profit in {money}, and the "
        "stock at the close and on the cohort's last day. stock_left.csv has every closing day."
    )
    rows = tables["stock_left"].iloc[::-_DAYS_APART]
    rows = rows[(rows.profit_usd > 0) | (rows.index == rows.index[0])]
    shown = ["profit_usd", "biomass_at_close_t", "biomass_at_end_t", "escapement"]
    yield _seasons(detail, "Stock left", caption, rows, ["season"], shown)

    caption = (
        "Percent change in the best profit for a rise of 1% in each parameter, with the "
        "catchability held, or solved again from the reference catch. Blank if there is no profit."
    )
    if detail.inputs.sizes is not None:
        caption += " Growth's are blank where the capture length limits a season."
    shown = ["elasticity", "elasticity_recalibrated"]
    rows = tables["elasticities"]
    rows = rows.assign(parameter=rows.parameter.map(summary.parameter_name))
    yield _HEADINGS.listing("Elasticities", caption, rows, ["parameter"], *shown)
    if detail.inputs.states > 1:
        yield from _uncertainty(detail, tables)

    caption = (
        "Key numbers, as in summary.csv. A break-even fleet is blank if it is outside those "
        f"searched. Money is in {detail.settings.currency}, and the value of all years repeats the "
        "best season for ever."
    )
    rows = tables["summary"]
    rows = rows.assign(name=[_KEY_NUMBERS.get(name) or in_words(name) for name in rows.name])
    yield _HEADINGS.listing("Key numbers", caption, rows, ["name"])


def _uncertainty(detail: Detail, tables: Tables) -> Iterator[Pivot]:
    caption = (
        f"Profit in {detail.money[1]} over all uncertain states: for the season with each fleet's "
        "highest mean, and last for the choice that is best at the central values."
    )
    rows = _some_fleets(detail, tables["uncertainty"], summary.best_on_average(tables).vessels)
    rows = rows.assign(chosen_for=rows.chosen_for.str.replace("_", " "))
    shown = ["season", "mean_profit_usd", *QUANTILES, "loss_probability"]
    yield _seasons(detail, "Uncertainty", caption, rows, ["chosen_for", "vessels"], shown)

    caption = (
        "The best choice for each growth row, and at the lowest and highest point of each other "
        f"uncertain parameter, with the rest at their central values. In {detail.money[1]}."
    )
    rows = tables["choices"]
    rows = rows.assign(
        parameter=rows.parameter.map(summary.parameter_name), value=rows.value.map(AMOUNT.text)
    )
    shown = ["vessels", "season", "profit_usd", "central_choice_usd"]
    yield _seasons(detail, "Choices", caption, rows, ["parameter", "value"], shown)


def _seasons(
    detail: Detail, name: str, caption: str, rows: pd.DataFrame, by: list[str], shown: list[str]
) -> Pivot:
    """Dates become a season, money is scaled, and any forms of fishing stand side by side."""
    scale, span = detail.money[0], partial(detail.inputs.life.span, short=True)
    scaled = {column: rows[column] / scale for column in _MONEY if column in rows}
    rows = rows.assign(season=list(map(span, rows.opens, rows.closes)), **scaled)
    money = {column: (label, SHARE if scale > 1 else AMOUNT) for column, label in _MONEY.items()}
    listing = partial(Headings(_HEADINGS, **money).listing, name, caption)
    if "fishing" not in rows:
        return listing(rows, by, *shown)
    parts = {form: listing(part, by, *shown) for form, part in rows.groupby("fishing")}
    frame = pd.concat({summary.FORMS[form]: part.frame for form, part in parts.items()}, axis=1)
    return Pivot(name, caption, frame, parts["effort"].formats() * len(parts))


def _some_fleets(detail: Detail, rows: pd.DataFrame, *also: float) -> pd.DataFrame:
    fleets = detail.inputs.fleets
    stride = -(-fleets.size // _FLEETS_SHOWN)
    return rows[rows.vessels.isin([*fleets[stride - 1 :: stride], detail.best.vessels, *also])]


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs = detail.settings, detail.inputs
    l_inf, k, a, b = inputs.growth.mean(axis=0)
    caught = f"All from {s.capture_length_mm:g} mm" if s.capture_length_mm else "All"
    price = (
        f"{amount(s.price_per_kg)} {s.currency} a kg at every size"
        if s.price_per_kg
        else "The price by length is joined by straight lines, and level beyond its ends"
    )
    rows = {
        "Cohort": f"{amount(s.recruits)} recruits of {s.recruit_length_mm:g} mm, living from "
        f"{inputs.life.span(1, s.days)}, with M {s.natural_mortality:g} a year. {caught} are "
        "equally open to capture, and next year's recruitment does not depend on those left.",
        "Growth": f"L∞ {l_inf:g} mm, K {k:g} a year, weight {a:g} L^{b:g} g"
        + (f": the means of {len(inputs.growth)} rows." if len(inputs.growth) > 1 else "."),
        "Money": f"{price}. A vessel costs "
        f"{amount(s.vessel_cost)} a year and {amount(s.day_cost)} a fishing day. Present values "
        f"are on day 0, at a discount rate of {s.discount_rate:g} a year.",
        "Search": f"A vessel fishes {s.fishing_share:g} of the open days. Undiscounted profit is "
        "maximised.",
        "Uncertainty": f"{counted(inputs.states, 'state')}, equally likely, with the "
        f"catchability held: {counted(len(inputs.growth), 'growth row')}, and multiples of "
        + "; ".join(
            f"{name.replace('_', ' ')}, {parameter.describe()}"
            for name, parameter in vars(s.uncertainty).items()
        )
        + ".",
    }
    if reference := inputs.reference:
        rows["Reference season"] = (
            f"{detail.choice(reference.vessels, reference.opens, reference.closes)}, "
            f"{amount(s.reference.vessel_days or 0)} vessel days. Where two catchabilities give "
            "its catch, the smaller is taken."
        )
    return rows
