"""Units of weight, as headers state them."""

import re

from fisheries_jax.tables.header import simplify, unit_of

KILOGRAMS = {"g": 0.001, "lb": 0.45359237, "kg": 1, "t": 1000, "kt": 1e6}

_SPELLINGS = {
    "g": r"g|grams?|grammes?",
    "lb": r"lbs?|pounds?",
    "kg": r"kgs?|kilos?|kilograms?",
    "t": r"m?t|tonnes?|metricton(ne)?s?",
    "kt": r"kt|(1?000|thousand)(m?t|tonnes)",
}


def weight_unit(header: str) -> str | None:
    """A key of `KILOGRAMS`, from the header's last words; or else whatever it has in brackets."""
    words = re.split(r"[_ .]+", header)
    bracketed = unit_of(header)
    for stated in [bracketed] if bracketed else ["".join(words[1:][-n:]) for n in (2, 1)]:
        for unit, spellings in _SPELLINGS.items():
            if re.fullmatch(spellings, simplify(stated)):
                return unit
    return bracketed
