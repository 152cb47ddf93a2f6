"""Entanglement rates from captures seen by observers where abundance is known."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from fisheries_jax.bycatch.columns import METRES_PER_KM, amounts, wanted, years
from fisheries_jax.bycatch.settings import Settings
from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.setting_fields import require_choice
from fisheries_jax.toolkit.tables import Column, Reader, Table
from fisheries_jax.toolkit.tables.header import simplify


class Sightings(NamedTuple):
    table: Table
    rows: pd.DataFrame
    """Columns year, area, captures and metres."""
    sources: dict[str, str]
    """The table's column for each source of abundance."""


def read_captures(s: Settings, reader: Reader) -> Sightings:
    optional = ("area_km2", "sanctuary", "band")
    names = ("year", "area", "captures", "observed_effort")
    columns = wanted(s, *names, optional=optional, not_summed=("area_km2",))
    table = reader.read("captures", s.captures, columns)
    sources = {
        header[len("abundance") :].strip(" _.") or "abundance": header
        for header in table.reading.unused
        if simplify(header).startswith("abundance") and not simplify(header).endswith(("cv", "se"))
    }
    for header in sources.values():
        table.adopt(Column(header, header=header, kind="index", dimension="number"))
    captures, km = amounts(table, "captures"), amounts(table, "observed_effort")
    table.check("captures", captures % 1 == 0, "must be a whole number, as it was observed")
    table.check("observed_effort", (km > 0) | (captures == 0), "there are captures but no effort")
    rows = {"year": years(table), "area": table.text("area"), "captures": captures}
    return Sightings(table, pd.DataFrame(rows | {"metres": km * METRES_PER_KM}), sources)


def observed_rates(seen: Sightings, use: np.ndarray | slice = slice(None)) -> pd.DataFrame:
    """Captures over exposure, with the exact Poisson 95% interval, from the rows to ``use``."""
    table = seen.table
    require(
        seen.sources and "area_km2" in table,
        f"{table.name} needs the columns area_km2 and abundance, to give a rate by itself.",
    )
    rows = seen.rows.assign(km2=amounts(table, "area_km2", positive=True))
    rows["side"] = table.text("sanctuary") if "sanctuary" in table else ""
    found = []
    for source, column in seen.sources.items():
        rows["animals"] = amounts(table, column)
        possible = (rows.animals > 0) | (rows.captures == 0)
        table.check(column, possible, "there are captures but no animals")
        strata = {"separate": rows[use]}
        if "band" in table:
            strata["combined"] = rows[use].groupby(["year", "area", "side"]).sum()
        for name, part in strata.items():
            found.append((source, name, (part.metres * part.animals / part.km2).sum()))
    rates = pd.DataFrame(found, columns=["abundance_source", "strata", "exposure"])
    require(rates.exposure.all(), f"{table.name} has no observed effort where there are animals.")
    count = rows.captures[use].sum()
    return rates.assign(
        rate=count / rates.exposure,
        low=(gammaincinv(count, 0.025) if count else 0) / rates.exposure,
        high=gammaincinv(count + 1, 0.975) / rates.exposure,
        captures=int(count),
    )[["abundance_source", "strata", "rate", "low", "high", "captures", "exposure"]]


def chosen_rate(s: Settings, rates: pd.DataFrame) -> pd.Series:
    """The row that ``model.observed`` names."""
    sources, source = list(rates.abundance_source.unique()), s.observed.abundance_source
    if len(sources) > 1:
        require(source, f"model.observed.abundance_source is needed: one of {', '.join(sources)}.")
        require_choice("model.observed.abundance_source", source, sources)
        rates = rates[rates.abundance_source == source]
    require_choice("model.observed.strata", s.observed.strata, list(rates.strata))
    return rates[rates.strata == s.observed.strata].iloc[0]
