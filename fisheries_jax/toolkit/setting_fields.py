"""What every method's settings are built from. Light enough to import for ``--help``."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

from omegaconf import MISSING

from fisheries_jax.toolkit.errors import InputError, require, suggest

MAX_SERIES = 10_000
DEVICES = ("auto", "cpu", "gpu")
PRECISIONS = ("float64", "float32")

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}to{_NUMBER}by{_NUMBER}")


def setting(default: Any = MISSING, *, path: bool = False, role: str | None = None) -> Any:
    """A settings field. ``path`` marks one that may name a file.

    ``role`` keeps a preset's stock out of anyone else's results. Once a ``data`` setting differs
    from the preset's, each ``caption`` still at the preset's value is dropped, and each such
    ``assumption`` is named in a warning.
    """
    metadata = {"path": path, "role": role}
    if callable(default):
        return field(default_factory=default, metadata=metadata)
    if isinstance(default, list):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass
class StudySettings:
    """The settings that all methods share."""

    method: str = MISSING
    preset: str | None = None
    title: str | None = setting(None, role="caption")
    source: str | None = setting(None, role="caption")
    notes: list[str] = setting([], role="caption")
    decimal: str | None = None


def require_choice(key: str, value: Any, choices: Collection[str]) -> None:
    require(value in choices, f"{key}={value} is not known. {suggest(str(value), choices)}")


def require_within(
    key: str,
    values: float | Iterable[float],
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> None:
    """Refuse a number, or any of several, that is out of bounds or not finite."""
    bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    rule = " and ".join(f"{word} {b:,.15g}" for word, b in bounds.items() if b is not None)
    for value in values if isinstance(values, Iterable) else [values]:
        require(
            math.isfinite(value)
            and (above is None or value > above)
            and (at_least is None or value >= at_least)
            and (below is None or value < below)
            and (at_most is None or value <= at_most),
            f"{key} must be {rule or 'a finite number'}, not {value:.15g}.",
        )


def names_file(value: Any) -> bool:
    """Whether a setting that takes a series or a file holds the latter."""
    # A botched range, such as 1:5, is better refused as one than sought as a file.
    return isinstance(value, str) and not re.fullmatch(r"(?:[\d\s.,:+-]|to|by|\de)*", value)


def map_paths(change: Callable[[str], str], value: Any) -> Any:
    """Apply ``change`` to the path, or each of the paths, that a setting holds."""
    if isinstance(value, list):
        return [map_paths(change, item) for item in value]
    return change(value) if names_file(value) else value


def split_sheet(path: str) -> tuple[str, str | None]:
    """``book.xlsx#Sheet`` as the file and the sheet."""
    match = re.fullmatch(r"(.*?\.xls[xm])#(.+)", path, re.IGNORECASE)
    return (match[1], match[2]) if match and not Path(path).exists() else (path, None)


def series(key: str, value: Any, **bounds: float) -> list[float]:
    """Distinct ascending numbers from one number, a list, or a range such as ``1 to 5 by 0.1``."""
    if isinstance(value, str) and (match := _RANGE.fullmatch(value)):
        # Decimal arithmetic keeps 0.1 + 0.2 at 0.3.
        start, stop, step = map(Decimal, match.groups())
        require(step > 0 and stop >= start, f"{key}={value} must rise, by a step above 0.")
        require((stop - start) / step < MAX_SERIES, f"{key} has over {MAX_SERIES:,} values.")
        value = [float(start + i * step) for i in range(int((stop - start) / step) + 1)]
    values = value if isinstance(value, list) else [value]
    if not values or not all(isinstance(v, Real) and not isinstance(v, bool) for v in values):
        raise InputError(
            f'{key} must be a number, a list such as [1,2,3] or a range such as "1 to 3 by 0.5", '
            f"not {value!r}."
        )
    require(len(values) <= MAX_SERIES, f"{key} has over {MAX_SERIES:,} values.")
    require_within(key, values, **bounds)
    require(len(set(values)) == len(values), f"{key} holds a value twice: {values}.")
    return sorted(float(v) + 0.0 for v in values)
