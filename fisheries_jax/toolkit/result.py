"""What a method finds, and the result that a user is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

_NOTHING: Mapping[str, Any] = MappingProxyType({})


class Findings(NamedTuple):
    """What a method's ``study`` returns."""

    tables: "dict[str, pd.DataFrame]"
    headline: list[str]
    warnings: list[str]
    key_numbers: Mapping[str, float] = _NOTHING
    """A handful of figures by snake_case name, on which a multirun compares its jobs."""
    detail: Any = None
    """Whatever else the method's report draws on."""
    files: Mapping[str, str] = _NOTHING
    """Text files in a layout of their own, by path within the output folder."""


@dataclass
class Reading:
    """How an input table was read."""

    columns: dict[str, str]
    """The header that played each part."""
    units: dict[str, str] = field(default_factory=dict)
    """By part, where the unit is known."""
    rows: int = 0
    rows_used: int = 0
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Source(NamedTuple):
    """One input table."""

    name: str
    sha256: str
    content: bytes | None = None
    """A DataFrame as CSV, kept so that a saved run can be repeated."""
    reading: Reading | None = None


class Hardware(NamedTuple):
    """What a result was computed on."""

    platform: str = "cpu"
    kind: str = "cpu"
    devices: int = 1
    processes: int = 1
    schedule: str = "cpu"


@dataclass(frozen=True)
class Provenance:
    """How a result came about, for run.json."""

    seed: int = 0
    precision: str = "float64"
    hardware: Hardware = field(default_factory=Hardware)
    sources: dict[str, Source] = field(default_factory=dict)
    typed: frozenset[str] = frozenset()
    from_copy: bool = False


@dataclass(repr=False)
class Result:
    """Tidy tables, the answer in a few lines, and warnings. ``print`` shows the last two."""

    tables: "dict[str, pd.DataFrame]"
    """By the name of their CSV file, without ``.csv``."""
    headline: list[str]
    warnings: list[str]
    settings: dict[str, Any] = field(default_factory=dict)
    """Every setting under ``model``, as used."""
    _key_numbers: dict[str, float] = field(default_factory=dict)
    _detail: Any = None
    _files: dict[str, str] = field(default_factory=dict)
    _provenance: Provenance = field(default_factory=Provenance)

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([*self.headline, *([""] if warnings else []), *warnings])
