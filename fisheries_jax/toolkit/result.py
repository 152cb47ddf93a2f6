"""What a method finds, and the result that a user is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_NOTHING: Mapping[str, Any] = MappingProxyType({})


class Serious(str):
    """A warning that the answer may be wrong, or is missing. These come first."""


class Note(str):
    """A routine remark. It is kept among the warnings, but shown apart and last."""


def by_seriousness(warnings: Sequence[str]) -> list[str]:
    return sorted(warnings, key=lambda text: isinstance(text, Note) - isinstance(text, Serious))


class Findings(NamedTuple):
    """What a method's ``study`` returns."""

    tables: "dict[str, pd.DataFrame]"
    headline: list[str]
    """A title, and then the particulars that follow the ``answer``."""
    warnings: list[str]
    key_numbers: Mapping[str, float] = _NOTHING
    """A handful of figures by snake_case name, on which a multirun compares its jobs."""
    detail: Any = None
    """Whatever else the method's report draws on."""
    files: Mapping[str, str] = _NOTHING
    """Text files in a layout of their own, by path within the output folder."""
    answer: Sequence[str] = ()
    """Two or three plain sentences: what we conclude, how sure it is, and what could change it."""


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
    """Tidy tables, the answer in a few lines, and warnings. It prints, and shows in a notebook."""

    tables: "dict[str, pd.DataFrame]"
    """By the name of their CSV file, without ``.csv``."""
    headline: list[str]
    warnings: list[str]
    """The most serious first, and routine notes last."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Every setting under ``model``, as used."""
    key_numbers: dict[str, float] = field(default_factory=dict)
    """The few figures on which runs are compared. NaN is one that this run cannot give."""
    _detail: Any = None
    _files: dict[str, str] = field(default_factory=dict)
    _provenance: Provenance = field(default_factory=Provenance)
    _answer: list[str] = field(default_factory=list)
    """The sentences that follow the headline's title."""

    def save(
        self, out: str | PathLike[str], *, report: str = "summary", figures: str | None = None
    ) -> list[Path]:
        """Write it as the command does, and return the files' paths.

        ``report`` is ``none``, ``summary`` or ``full``. ``figures`` is ``png`` or ``svg`` to write
        each figure as a file too.
        """
        return _outputs().save(self, Path(out), report, figures)

    def plot(self, name: str | None = None) -> "Figure":
        """One of the report's matplotlib figures: the first, unless another is named."""
        return _outputs().figure(self, name)

    @property
    def _cautions(self) -> list[str]:
        return [warning for warning in self.warnings if not isinstance(warning, Note)]

    @property
    def _notes(self) -> list[str]:
        return [warning for warning in self.warnings if isinstance(warning, Note)]

    def _repr_html_(self) -> str:
        return _outputs().html(self)

    def __repr__(self) -> str:
        opening = 1 + len(self._answer)
        parts = [
            self.headline[:opening],
            [f"Warning: {warning}" for warning in self._cautions],
            self.headline[opening:],
            [f"Note: {note}" for note in self._notes],
        ]
        return "\n\n".join(filter(None, ("\n".join(part).strip("\n") for part in parts)))


def _outputs() -> Any:
    # It brings in JAX and pandas, which --help does without.
    return import_module("fisheries_jax.toolkit.report.outputs")
