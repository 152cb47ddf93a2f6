"""The columns that the method's tables share: weights, percentages and months."""

import re
from typing import Literal

import numpy as np

from fisheries_jax.toolkit.dates import month_number
from fisheries_jax.toolkit.tables import Column, Table
from fisheries_jax.toolkit.tables.header import as_text
from fisheries_jax.toolkit.tables.numbers import readings
from fisheries_jax.toolkit.tables.spans import serial_date
from fisheries_jax.toolkit.tables.units import KILOGRAMS, size_of, weight_unit

MONTH = Column("month", text=True, known=lambda text: _month(text) > 0)


def weight_column(name: str, *others: str, kind: Literal["amount", "index", "size"]) -> Column:
    aliases = (*others, *(f"{each}_{unit}" for each in (name, *others) for unit in KILOGRAMS))
    return Column(name, aliases, kind=kind, dimension="mass")


def to_landings_unit(table: Table, fish_header: str) -> float:
    header = table.headers["landings"]
    landings, fish = weight_unit(header), weight_unit(fish_header)
    if (each := size_of(fish, "mass")) and (whole := size_of(landings, "mass")):
        return each / whole
    if landings != fish:
        table.warn(
            f"{table.name}: {header!r} and {fish_header!r} are taken to share a unit. If not, the "
            "counts of fish are wrong, though the days hold."
        )
    return 1


def percentages(table: Table, column: str) -> np.ndarray:
    values = table.numbers(column, percent=True) * np.where(table.percentages(column), 100, 1)
    table.check(column, (values >= 0) & (values <= 100), "must be a percentage, from 0 to 100")
    return values


def months(table: Table) -> np.ndarray:
    texts = table.text("month")
    known = {text: _month(text) for text in set(texts)}
    numbers = np.array([known[text] for text in texts])
    table.check("month", numbers > 0, "must be from 1 to 12, or an English month")
    return numbers


def _month(text: str) -> int:
    """0 if it is none. A program may have written 3 as 3.0, or as a date in March."""
    if dated := re.fullmatch(r"\d{4}-(\d\d)(-\d\d( 00:00:00)?)?", serial_date(text) or text):
        text = dated[1]
    number = next(iter(readings(text).values()), None)
    return month_number(text if number is None else as_text(number)) or 0
