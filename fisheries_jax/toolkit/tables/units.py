"""The unit that a column's header states, as in ``Length (mm)`` or ``length_mm``."""

import re
from collections.abc import Collection

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.tables.header import simplify, unit_of
from fisheries_jax.toolkit.tables.table import Table

CENTIMETRES = {"mm": 0.1, "cm": 1, "m": 100, "in": 2.54}
KILOGRAMS = {"g": 0.001, "lb": 0.45359237, "kg": 1, "t": 1000, "kt": 1e6}

_SPELLINGS = {
    "mm": r"mms?|millimet(re|er)s?",
    "cm": r"cms?|centimet(re|er)s?",
    "m": r"m|met(re|er)s?",
    "in": r"ins?|inch(es)?",
    "g": r"g|grams?|grammes?",
    "lb": r"lbs?|pounds?",
    "kg": r"kgs?|kilos?|kilograms?",
    "t": r"m?t|tonnes?|metricton(ne)?s?",
    "kt": r"kt|(1?000|thousand)(m?t|tonnes)",
}


def symbol(unit: str) -> str:
    """Of a unit however it is spelt. One that is not known is only simplified."""
    word = simplify(unit)
    return next((name for name, forms in _SPELLINGS.items() if re.fullmatch(forms, word)), word)


def stated_unit(table: Table, column: str, known: Collection[str]) -> str | None:
    """Its symbol, if it is among the ``known``."""
    return _among(table.headers[column], known)


def weight_unit(header: str) -> str | None:
    """A key of `KILOGRAMS`, or else whatever the header has in brackets."""
    return _among(header, KILOGRAMS) or unit_of(header)


def require_unit(
    table: Table, column: str, known: Collection[str], key: str, unit: str | None
) -> None:
    """Refuse a header whose unit is not that of the setting ``key``, where both are ``known``."""
    stated = stated_unit(table, column, known) if column in table else None
    require(
        stated is None or symbol(unit or "") not in set(known) - {stated},
        f"{table.name}: column {table.headers.get(column)!r} is in {stated}, but {key} is {unit}. "
        "Nothing is converted.",
    )


def _among(header: str, known: Collection[str]) -> str | None:
    """From the header's brackets, or else its last words."""
    bracketed, later_words = unit_of(header), re.split(r"[_ .]+", header.strip(" ."))[1:]
    candidates = [bracketed] if bracketed else ["".join(later_words[-n:]) for n in (2, 1)]
    return next((unit for unit in map(symbol, candidates) if unit in known), None)
