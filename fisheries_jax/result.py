"""What a study returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


class Source(NamedTuple):
    """One input table."""

    name: str
    sha256: str
    content: bytes | None = None
    """A DataFrame as CSV, kept so that a saved run can be repeated."""


class Hardware(NamedTuple):
    """What a result was computed on."""

    platform: str = "cpu"
    kind: str = "cpu"
    devices: int = 1
    processes: int = 1


@dataclass(repr=False)
class Result:
    """Tidy tables, the answer in a few lines, and warnings. ``print`` shows the last two."""

    tables: "dict[str, pd.DataFrame]"
    """By the name of their CSV file, without ``.csv``."""
    headline: list[str]
    warnings: list[str]
    settings: dict[str, Any] = field(default_factory=dict)
    """Every setting under ``model``, as used."""
    _seed: int = 0
    _typed: frozenset[str] = frozenset()
    _sources: dict[str, Source] = field(default_factory=dict)
    _files: dict[str, str] = field(default_factory=dict)
    """Text files in a layout of their own, by path within the output folder."""
    _detail: Any = None
    """Whatever else the method's report draws on."""
    _key_numbers: dict[str, float] = field(default_factory=dict)
    """A handful of figures by snake_case name, on which a multirun compares its jobs."""
    _from_copy: bool = False
    _precision: str = "float64"
    _hardware: Hardware = field(default_factory=Hardware)

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([*self.headline, *([""] if warnings else []), *warnings])
