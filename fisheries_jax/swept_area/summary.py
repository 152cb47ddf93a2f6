"""The answer and its caveats, in words."""

from typing import NamedTuple

import pandas as pd

from fisheries_jax.swept_area.catches import MATCHES
from fisheries_jax.swept_area.confidential import hiding
from fisheries_jax.swept_area.effort import Effort
from fisheries_jax.swept_area.inputs import Inputs
from fisheries_jax.swept_area.settings import Settings
from fisheries_jax.toolkit.dates import MONTHS
from fisheries_jax.toolkit.frames import Tables
from fisheries_jax.toolkit.text import (
    ROUGH,
    SHORT,
    amount,
    columns,
    counted,
    titled,
)

MEAN = "mean"

# Against the median year. A year with less is more likely a slip or a part than a season.
_THIN_YEAR = 0.1


class Detail(NamedTuple):
    """What the report needs beyond the tables."""

    settings: Settings
    inputs: Inputs
    effort: Effort


def title(settings: Settings, inputs: Inputs) -> str:
    name = settings.title or ""
    if inputs.synthetic and "synthetic" not in name.lower():
        name = f"{name} (synthetic data)" if name else "Synthetic data"
    return titled(name, "fishing mortality from vessel positions")


def scope(inputs: Inputs, effort: Effort) -> str:
    rows = effort.cleaning.set_index("reason").rows
    return (
        f"{counted(rows['kept'], 'towing ping')} of {counted(rows.sum(), 'row')}, "
        f"{counted(effort.vessels, 'vessel')}, {counted(inputs.combinations, 'parameter set')}"
    )


def with_mean(tables: Tables, name: str) -> pd.DataFrame:
    """A table's years as text, and their mean if there are several."""
    rows = tables[name].astype({"year": str})
    if len(tables["years"]) == 1:
        return rows
    return pd.concat([rows, tables[f"mean_{name}"].assign(year=MEAN)], ignore_index=True)


def by_year(tables: Tables) -> pd.DataFrame:
    """A row for each year and for their mean."""
    years = tables["years"].astype({"year": str}).set_index("year")
    totals = years[["cells", "swept_area_nm2"]].astype(float)
    if len(years) > 1:
        totals.loc[MEAN] = totals.mean()
    f = with_mean(tables, "mortality").groupby("year").f
    stock = with_mean(tables, "percentiles").pivot(
        index="year", columns="quantile", values="effective_f"
    )
    return totals.assign(
        least_f=f.min(),
        largest_f=f.max(),
        low=stock[0.05],
        median=stock[0.5],
        high=stock[0.95],
        largest=stock[1],
    )


def answer(tables: Tables) -> list[str]:
    years = by_year(tables)
    mean = years.iloc[-1]
    span = SHORT.span(mean.low, mean.high)
    return [
        f"Fishing mortality on the whole stock is about {SHORT.text(mean['median'])} over the "
        f"months kept ({period(tables)}), and about {SHORT.text(mean.largest)} under the harshest "
        f"of the assumptions tried{', on average over the years' * (len(years) > 1)}.",
        f"Nine in ten sets of assumptions give {span}, which is no confidence interval: the "
        "positions say nothing of the gear's efficiency or of where the stock lies."
        if span
        else "One set of assumptions carries no uncertainty.",
        "The share of the habitat that is fished, and that efficiency, would change it most.",
    ]


def key_numbers(tables: Tables) -> dict[str, float]:
    """Of the mean over years."""
    mean = by_year(tables).iloc[-1]
    columns = {"cells": "cells", "swept_area_nm2": "swept_area_nm2", "largest_f": "largest_f"}
    columns |= {"stock_f_p05": "low", "stock_f_p50": "median", "stock_f_p95": "high"}
    return {name: float(mean[column]) for name, column in columns.items()}


def headline(settings: Settings, inputs: Inputs, effort: Effort, tables: Tables) -> list[str]:
    rows = [
        ["", "", "Swept", "F in the", "F on the", "", ""],
        ["Year", "Cells", "nm²", "fished area", "stock: median", "5% to 95%", "largest"],
    ]
    rows += [
        [
            str(row.Index),
            f"{row.cells:,.0f}",
            amount(row.swept_area_nm2),
            ROUGH.extent(row.least_f, row.largest_f),
            ROUGH.text(row.median),
            ROUGH.span(row.low, row.high),
            ROUGH.text(row.largest),
        ]
        for row in by_year(tables).itertuples()
    ]
    return [
        title(settings, inputs),
        scope(inputs, effort),
        "",
        *columns(rows),
        "",
        *pooled_in_words(tables),
        *catch_in_words(tables),
        *_years_in_words(settings),
        "F is for the months kept. Its ranges are over the parameter sets, not confidence limits.",
        hiding(settings, effort),
        "That goes for the report, workbook and GeoJSON. Keep the CSV files private.",
    ]


def pooled_in_words(tables: Tables) -> list[str]:
    row = tables["pooled"].iloc[0]
    text = (
        f"With each cell's mean over all years, F in the fished area is "
        f"{ROUGH.extent(row.least_f, row.largest_f)}, in {counted(int(row.cells), 'cell')}."
    )
    return [text] if len(tables["years"]) > 1 else []


def catch_in_words(tables: Tables) -> list[str]:
    if "catch_matching" not in tables:
        return []
    tonnes = tables["catch_matching"].groupby("matched").catch_kg.sum() / 1000
    return [
        f"Of the logbooks' catch, {amount(tonnes.filter(list(MATCHES)).sum())} t was shared among "
        f"the towing pings, and {amount(tonnes.get('left_over', 0))} t is left over."
    ]


def _years_in_words(settings: Settings) -> list[str]:
    month = MONTHS[settings.year_start_month - 1]
    text = f"Each year runs from 1 {month}, and is named for the year in which it starts."
    return [text] if settings.year_start_month > 1 else []


def warnings(settings: Settings, effort: Effort, tables: Tables) -> list[str]:
    years, texts = tables["years"], []
    if settings.fished_fraction == Settings.fished_fraction:
        texts.append(
            "F on the stock rises with the fished share of the habitat, taken to run from "
            f"{settings.fished_fraction}. Narrow that with model.fished_fraction."
        )
    thin = years.year[years.pings < _THIN_YEAR * years.pings.median()]
    if len(thin):
        texts.append(
            f"{', '.join(map(str, thin))} had under {_THIN_YEAR:.0%} of the median year's towing "
            "pings, and counted in full in the mean over years. Check for stray dates."
        )
    if effort.vessels < settings.min_vessels:
        texts.append(
            f"Only {counted(effort.vessels, 'vessel')} towed, so even the totals may be "
            "confidential."
        )
    if settings.fished_area_km2 and not tables["fished_area"].within_grid.any():
        texts.append(
            f"No efficiency and move ratio within the ranges swept agree with a fished area of "
            f"{amount(settings.fished_area_km2)} km²."
        )
    return texts


def period(tables: Tables) -> str:
    """What the mean tables describe."""
    years = tables["years"].year
    return f"mean of {len(years)} years" if len(years) > 1 else f"in {years.iloc[0]}"


def known_area(settings: Settings) -> str:
    if settings.fished_area_km2:
        return f"the known fished area, {amount(settings.fished_area_km2)} km²"
    return "the whole area of that year's cells (model.fished_area_km2 gives another)"
