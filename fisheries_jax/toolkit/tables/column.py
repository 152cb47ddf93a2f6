"""What a method declares of each column that it wants."""

from collections.abc import Callable
from typing import Literal, NamedTuple


class Column(NamedTuple):
    """A part that a column of the user's table is to play."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    text: bool = False
    """A label, such as an area."""
    setting: str | None = None
    """The setting with which a user names its header."""
    header: str | None = None
    """The value of that setting."""
    kind: Literal["number", "year", "date", "size", "count", "amount", "index"] = "number"
    """A ``size`` is a length, weight or age, and may come in classes. A ``count`` says how many
    animals a row stands for. It and an ``amount`` add up over rows; an ``index`` does not. Those
    four cannot be negative, and may hold codes for unknown."""
    dimension: str | None = None
    """A key of `units.FACTORS`."""
    unit: str | None = None
    """What a unit in the header is converted to. If None, the values stay as they are."""
    one_of: bool = False
    """At least one of the columns that have this is needed."""
    stand_ins: tuple[str, ...] = ()
    """Headers that will do only if nothing better is there, as landings do for the catch."""
    fills: bool = False
    """The cells of a wide table hold this."""
    known: Callable[[str], bool] | None = None
    """Tells this column's labels, which may then head the columns of a wide table."""
    several: tuple[str, ...] = ()
    """Headers that a user names, each of which holds this for one group."""

    @property
    def is_key(self) -> bool:
        """Whether it tells rows apart."""
        return self.text or self.kind in ("year", "size")

    @property
    def adds_up(self) -> bool:
        return self.kind in ("count", "amount")

    @property
    def is_measured(self) -> bool:
        return self.kind in ("size", "count", "amount", "index")


def fish_count(header: str | None) -> Column:
    """The number of fish in each row of a sample, where a row is not one fish."""
    return Column(
        "count",
        ("n", "frequency", "freq"),
        required=False,
        setting="model.columns.count",
        header=header,
        kind="count",
        dimension="number",
    )


def fish_group(header: str) -> Column:
    return Column(f"group {header}", text=True, setting="model.columns.group", header=header)
