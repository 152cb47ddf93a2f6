"""Result in, the contents of the report out."""

import pandas as pd

from fisheries_jax.cohort import figures, summary
from fisheries_jax.cohort.sensitivity import QUANTILES
from fisheries_jax.cohort.summary import Detail
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.report.document import Document, Format, Pivot
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import amount, counted

_AMOUNT, _SHARE = Format(), Format(2)
_FLEETS_SHOWN = 20


def document(result: Result) -> Document:
    detail: Detail = result._detail
    tables = result.tables
    pivots = [_optimum(detail, tables), _elasticities(tables)]
    if summary.states(detail.inputs) > 1:
        pivots += [_risk(detail, tables), _choices(detail, tables)]
    scenarios = _scenarios(detail, tables)
    return Document(
        title=result.headline[0],
        answer=[" ".join(summary.answer(detail, tables))],
        answer_table=scenarios,
        explanation=[
            summary.stock(detail),
            *(f"{form}: {meaning}" for form, meaning in summary.forms(detail).items()),
        ],
        pivots=[scenarios, *pivots, _key_numbers(detail, tables)],
        summary_charts=figures.charts(detail, tables),
        assumptions=_assumptions(detail),
    )


def _pivot(
    detail: Detail, rows: pd.DataFrame, index: list[str], shown: dict[str, str]
) -> tuple[pd.DataFrame, list[Format]]:
    """``shown`` maps columns to their headings. Dates become a season, and money is scaled."""
    life, scale = detail.inputs.life, detail.money[0]
    spans = zip(map(life.day, rows.opens), map(life.day, rows.closes), strict=True)
    rows = rows.assign(season=[life.span(*span, short=True) for span in spans])
    money = [name for name in shown if name.endswith("_usd")]
    frame = rows.assign(**{name: rows[name] / scale for name in money}).set_index(index)
    frame.index.names = [name.replace("_", " ").capitalize() for name in index]
    formats = dict.fromkeys(money, _SHARE if scale > 1 else _AMOUNT)
    formats["loss_probability"] = _SHARE
    return frame[list(shown)].rename(columns=shown), [formats.get(n, _AMOUNT) for n in shown]


def _by_form(
    detail: Detail, rows: pd.DataFrame, index: list[str], shown: dict[str, str]
) -> tuple[pd.DataFrame, list[Format]]:
    parts = {form: _pivot(detail, part, index, shown) for form, part in rows.groupby("fishing")}
    frame = pd.concat({form: part[0] for form, part in parts.items()}, axis=1)
    return frame, [number_format for part in parts.values() for number_format in part[1]]


def _some_fleets(detail: Detail, rows: pd.DataFrame, *also: float) -> pd.DataFrame:
    fleets = detail.inputs.fleets
    stride = -(-fleets.size // _FLEETS_SHOWN)
    return rows[rows.vessels.isin([*fleets[stride - 1 :: stride], detail.best.vessels, *also])]


def _scenarios(detail: Detail, tables: Tables) -> Pivot:
    shown = {"catch_t": "Catch (t)", "profit_usd": "Profit", "biomass_at_close_t": "Left (t)"}
    subject = "Each scenario" if detail.inputs.scenarios else "The best season"
    return Pivot(
        "Scenarios",
        f"{subject}: catch, profit in {detail.money[1]}, and the stock left at the close.",
        *_by_form(detail, tables["scenarios"], ["vessels", "vessel_days", "season"], shown),
    )


def _optimum(detail: Detail, tables: Tables) -> Pivot:
    shown = {"season": "Season", "catch_t": "Catch (t)", "profit_usd": "Profit"}
    shown |= {"present_value_usd": "Present value"}
    return Pivot(
        "Best seasons",
        f"The best season by size of fleet, in {detail.money[1]}. optimum.csv has every size.",
        *_by_form(detail, _some_fleets(detail, tables["optimum"]), ["vessels"], shown),
    )


def _elasticities(tables: Tables) -> Pivot:
    names = {"elasticity": "q held", "elasticity_recalibrated": "q solved again"}
    return Pivot(
        "Elasticities",
        "Percent change in the best profit for a rise of 1% in each parameter, with the "
        "catchability held, or solved again from the reference catch. Blank if there is no profit.",
        tables["elasticities"].set_index("parameter")[list(names)].rename(columns=names),
        _SHARE,
    )


def _risk(detail: Detail, tables: Tables) -> Pivot:
    rows = _some_fleets(detail, tables["uncertainty"], summary.best_on_average(tables).vessels)
    rows = rows.assign(chosen_for=rows.chosen_for.str.replace("_", " "))
    shown = {"season": "Season", "mean_profit_usd": "Mean"}
    shown |= {name: f"{level:.0%}" for name, level in QUANTILES.items()}
    shown |= {"loss_probability": "Chance of a loss"}
    return Pivot(
        "Uncertainty",
        f"Profit in {detail.money[1]} over all uncertain states: for the season with each fleet's "
        "highest mean, and last for the choice that is best at the central values.",
        *_pivot(detail, rows, ["chosen_for", "vessels"], shown),
    )


def _choices(detail: Detail, tables: Tables) -> Pivot:
    rows = tables["choices"]
    values = ["" if pd.isna(value) else amount(value) for value in rows.value]
    shown = {"vessels": "Vessels", "season": "Season", "profit_usd": "Profit"}
    shown |= {"central_choice_usd": "Profit of the central choice"}
    return Pivot(
        "Choices",
        "The best choice for each growth row, and at the lowest and highest point of each other "
        f"uncertain parameter, with the rest at their central values. In {detail.money[1]}.",
        *_pivot(detail, rows.assign(value=values), ["parameter", "value"], shown),
    )


def _key_numbers(detail: Detail, tables: Tables) -> Pivot:
    return Pivot(
        "Key numbers",
        "Key numbers, as in summary.csv. A break-even fleet is blank if it is outside those "
        f"searched. Money is in {detail.settings.currency}, and the value of all years repeats the "
        "best season for ever.",
        tables["summary"].set_index("name").rename(index=lambda name: name.removesuffix("_usd")),
        _AMOUNT,
    )


def _assumptions(detail: Detail) -> dict[str, str]:
    s, inputs = detail.settings, detail.inputs
    l_inf, k, a, b = inputs.growth.mean(axis=0)
    rows = {
        "Cohort": f"{amount(s.recruits)} recruits of {s.recruit_length_mm:g} mm, living from "
        f"{inputs.life.span(1, s.days)}, with M {s.natural_mortality:g} a year. All are equally "
        "open to capture, and next year's recruitment does not depend on those left.",
        "Growth": f"L∞ {l_inf:g} mm, K {k:g} a year, weight {a:g} L^{b:g} g"
        + (f": the means of {len(inputs.growth)} rows." if len(inputs.growth) > 1 else "."),
        "Money": f"{amount(s.price_per_kg)} {s.currency} a kg at every size. A vessel costs "
        f"{amount(s.vessel_cost)} a year and {amount(s.day_cost)} a fishing day. Present values "
        f"are on day 0, at a discount rate of {s.discount_rate:g} a year.",
        "Search": f"A vessel fishes {s.fishing_share:g} of the open days. Undiscounted profit is "
        "maximised.",
        "Uncertainty": f"{counted(summary.states(inputs), 'state')}, equally likely, with the "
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
