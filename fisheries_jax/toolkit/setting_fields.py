"""What every method's settings are built from. Light enough to import for ``--help``."""

import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import Field, dataclass, field
from decimal import Decimal
from enum import Enum, auto
from numbers import Real
from typing import Any, ClassVar, NamedTuple

from fisheries_jax.toolkit.errors import InputError, require, suggest

MAX_SERIES = 10_000
DEVICES = ("auto", "cpu", "gpu")
PRECISIONS = ("float64", "float32")
MAIN_TABLE = "data"
"""Every method's name for its main table."""
NEEDED: Any = object()
"""In place of a default, for a setting that a study must give. Until then it is None."""

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}to{_NUMBER}by{_NUMBER}")


class Lend(Enum):
    """What becomes of a preset's value when the preset is run on another stock."""

    OPTION = auto()
    """It says how to compute, and is kept."""
    ASSUMPTION = auto()
    """It is kept, and named in a warning."""
    FACT = auto()
    """It is left out, though it could be true of another stock too."""
    ESTIMATE = auto()
    """It is left out, and could not be."""
    LOCAL = auto()
    """An assumption for other data from the preset's own places, and left out for any others."""
    LABEL = auto()
    """It is left out, even from a copy of the preset in which only a number has changed."""


@dataclass(frozen=True)
class Declared:
    """What a field says of itself. Keys are dotted, from the top of the settings."""

    help: str = ""
    unit: str = ""
    """Follows "It is": in weeks, per year, a fraction."""
    needed: bool | str | tuple[str, ...] | Callable[[Any], Any] | None = None
    """A tuple names analyses, and a function is given the group that holds the field. Text, such as
    "for lengths", is a condition that only the data show: see `needs.require_given`. On a group,
    this says whether its needed members are."""
    unless: tuple[str, ...] = ()
    """Keys of which any will do instead."""
    only_for: tuple[str, ...] = ()
    """The values of ``analysis`` under which it has an effect."""
    applies: Callable[[Any], Any] | None = None
    """Whether it has an effect, given the group that holds it."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    choices: Collection[str] = ()
    reads: Any = None
    """For a field of no one type: str if it holds names, or else the types in each of its rows."""

    code: bool = False
    """Whether it takes a function, from Python. The study must put text in its place."""
    path: bool = False
    header: str = ""
    """Of a table, as ``init`` writes it."""
    main: bool = False
    """Whether this is the table that `MAIN_TABLE` names."""

    lend: Lend | None = None
    """By default that of its group, or else `Lend.OPTION`."""
    stock: bool = False
    """Whether another value than a preset's means another stock."""
    places: Callable[[Any], Collection[str]] | None = None
    """The names of the places that these settings describe, for `Lend.LOCAL`."""
    replaces: str | None = None
    """The key whose value from a preset gives way to a user's value for this one."""
    goes_with: tuple[str, ...] = ()
    """Keys that this one qualifies, as a currency does a price."""
    kept_by: str | None = None
    """The key of a list that names those of a preset's entries here that the user wants."""
    formerly: Any = None
    """What a study file that extends no preset means by leaving this out."""

    @property
    def bounds(self) -> dict[str, float]:
        names = ("above", "at_least", "below", "at_most")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


def setting(default: Any, help: str = "", **declared: Any) -> Any:
    """A settings field. The keywords are those of `Declared`, and a group's default its class."""
    if default is NEEDED:
        default, declared = None, {"needed": True} | declared
    if declared.get("stock"):
        declared.setdefault("lend", Lend.ASSUMPTION)
    metadata = {"declared": Declared(help, **declared)}
    if callable(default):
        return field(default_factory=default, metadata=metadata)
    if isinstance(default, list):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def assumed(default: Any, help: str = "", **declared: Any) -> Any:
    """A field whose value a preset lends to another stock, with a warning."""
    return setting(default, help, lend=Lend.ASSUMPTION, **declared)


def table(default: Any, help: str, *, header: str, **declared: Any) -> Any:
    """A field that names an input table."""
    return setting(default, help, path=True, header=header, **declared)


def declaration(member: Field) -> Declared:
    return member.metadata.get("declared") or Declared()


class Example(NamedTuple):
    """One of a preset's input files."""

    name: str
    content: Callable[[], bytes]
    mark: bytes = b""
    """Found near its start. It spares generating a file that cannot match."""


@dataclass
class StudySettings:
    """The settings that all methods share. A method's docstring is its line in ``--help``."""

    RETIRED: ClassVar[tuple[str, ...]] = ()
    """Keys that stored studies hold, and that have no effect."""

    method: str = ""
    preset: str | None = None
    title: str | None = setting(None, "Heads the report", lend=Lend.LABEL)
    source: str | None = setting(None, "Credit for the data, in the report", lend=Lend.LABEL)
    notes: list[str] = setting([], "Shown among the warnings", lend=Lend.LABEL)
    decimal: str | None = setting(
        None, "Asked for when a file does not show what 1,234 means", choices=("point", "comma")
    )
    rows: dict[str, Any] = setting(
        dict, "Keeps only these rows of each table that has the column, as in {species: bream}"
    )
    missing: Any = setting(None, "Codes for unknown, such as [99, -9]; null recognises them")

    @staticmethod
    def generated_examples(preset: Mapping[str, Any]) -> dict[str, Example]:
        """By key, those of a preset's input files that are computed and not shipped."""
        return {}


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
    # Unlike Path's, this does not raise on an overlong name.
    is_there = os.path.exists(path)  # noqa: PTH110
    return (match[1], match[2]) if match and not is_there else (path, None)


def as_list(value: Any) -> list[Any]:
    """Of a setting that takes one value, a list of them, or null for none."""
    return [] if value is None else value if isinstance(value, list) else [value]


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
