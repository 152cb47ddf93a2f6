"""The unit that a column's header states, as in ``Length (mm)`` or ``length_mm``."""

import re
from collections.abc import Collection

from fisheries_jax.errors import require
from fisheries_jax.tables import Table
from fisheries_jax.tables.header import simplify

CENTIMETRES = {"mm": 0.1, "cm": 1, "m": 100, "in": 2.54}
KILOGRAMS = {"g": 0.001, "kg": 1, "lb": 0.45359237, "t": 1000}

_SPELLINGS = {
    "mm": ("millimetre", "millimeter"),
    "cm": ("centimetre", "centimeter"),
    "m": ("metre", "meter"),
    "in": ("inch", "inches"),
    "g": ("gram", "gramme"),
    "kg": ("kilogram", "kilo"),
    "lb": ("pound",),
    "t": ("tonne", "mt"),
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in (symbol, *words)}


def symbol(unit: str) -> str:
    word = simplify(unit)
    return _SYMBOLS.get(word) or _SYMBOLS.get(word.removesuffix("s"), word)


def stated_unit(table: Table, column: str, known: Collection[str]) -> str | None:
    """Its symbol, if it is among the ``known``."""
    stated = symbol(table.unit(column) or re.split(r"[_ .]", table.headers[column].strip(" ."))[-1])
    return stated if stated in known else None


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
