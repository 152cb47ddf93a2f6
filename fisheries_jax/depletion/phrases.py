"""A season's numbers in words, rounded to what they support."""

import math

import numpy as np

from fisheries_jax.depletion.periods import Periods
from fisheries_jax.depletion.projection import HORIZON
from fisheries_jax.toolkit.text import amount, percent, scale_for


def rounded(value: float, *, down: bool = False, digits: int = 3) -> str:
    return amount(value, digits=digits, down=down, coarse=True)


def size(value: float, unit: str, *, down: bool = False) -> str:
    scale, name = scale_for(value, unit)
    return f"{rounded(value / scale, down=down)} {name}"


def span(low: float, high: float) -> str:
    """Empty if there is no interval."""
    if not high > low * (1 + 1e-9):
        return ""
    if math.isinf(high):
        return f"{rounded(low, down=True)} or more"
    digits = 3
    while rounded(low, digits=digits) == rounded(high, digits=digits):
        digits += 1
    return f"{rounded(low, digits=digits)} to {rounded(high, digits=digits)}"


def stock(values: np.ndarray, unit: str, interval: str = "") -> str:
    """From an estimate, which may be NaN, and its limits."""
    estimate, low, high = values[:3]
    if math.isnan(estimate):
        return "not found" if math.isnan(low) else f"at least {size(low, unit, down=True)}"
    scale, name = scale_for(estimate, unit)
    ends = span(low / scale, high / scale)
    return f"{rounded(estimate / scale)} {name}" + (f" ({interval}{ends})" if ends else "")


def share(values: np.ndarray) -> str:
    estimate, low, high = values
    if math.isnan(estimate):
        return f"at least {math.floor(100 * low)}%"
    ends = percent(low), percent(high)
    has_width = not math.isnan(low) and ends[0] != ends[1]
    return percent(estimate) + (f" ({ends[0]} to {ends[1]})" if has_width else "")


def support(probability: float) -> str:
    """Never none, and never certain."""
    return percent(min(max(probability, 1e-9), 1 - 1e-9))


def when(place: float, periods: Periods) -> str:
    return (
        f"over {HORIZON} {periods.noun}s ahead" if math.isinf(place) else periods.name(int(place))
    )
