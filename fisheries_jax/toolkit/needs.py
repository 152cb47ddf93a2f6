"""Holds settings to what their fields declare: what is needed, and what is allowed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import (
    MAIN_TABLE,
    Declared,
    StudySettings,
    declaration,
    require_choice,
    require_within,
)


class Needed(InputError):
    """Settings are missing. ``keys`` has them."""

    def __init__(self, message: str, keys: Collection[str] = ()) -> None:
        super().__init__(message)
        self.keys = keys


@dataclass(eq=False)
class Entry:
    """One setting, or one group of them, where it stands in a study's settings."""

    name: str
    declared: Declared
    owner: Any
    """The group that holds it: a dataclass, or a dict of groups that the user names."""
    parent: "Entry | None" = None

    @property
    def key(self) -> str:
        return f"{self.parent.key}.{self.name}" if self.parent else self.name

    @property
    def value(self) -> Any:
        return self.owner.get(self.name) if self.is_named else getattr(self.owner, self.name)

    @property
    def is_named(self) -> bool:
        return isinstance(self.owner, dict)

    @property
    def is_group(self) -> bool:
        return is_dataclass(self.value)

    @property
    def default(self) -> Any:
        return None if self.is_named else getattr(type(self.owner)(), self.name)

    @property
    def is_default(self) -> bool:
        return same(self.value, self.default)

    def lineage(self) -> list["Entry"]:
        """From its outermost group to itself."""
        return [*self.parent.lineage(), self] if self.parent else [self]

    def analyses(self) -> tuple[str, ...]:
        """Those in which it has an effect, unless that is all."""
        stated = [each.declared.only_for for each in self.lineage() if each.declared.only_for]
        return stated[-1] if stated else ()

    def is_in_use(self) -> bool:
        line = self.lineage()
        return (not self.analyses() or line[0].owner.analysis in self.analyses()) and all(
            each.declared.applies is None or each.declared.applies(each.owner) for each in line
        )


def entries(group: Any, parent: Entry | None = None) -> Iterator[Entry]:
    """Every group and setting within ``group``, each group before its members."""
    if is_dataclass(group):
        members = [Entry(f.name, declaration(f), group, parent) for f in fields(group)]
    else:
        named = group if isinstance(group, dict) else {}
        members = [Entry(n, Declared(), group, parent) for n in named if is_dataclass(named[n])]
    for member in members:
        yield member
        yield from entries(member.value, member)


def same(value: Any, other: Any) -> bool:
    # A DataFrame compares cell by cell.
    return not any(hasattr(each, "itertuples") for each in (value, other)) and value == other


def is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, list | dict) and not value)


def need(entry: Entry) -> bool | str:
    """Whether this setting needs a value; or, if only the data can show that, the condition."""
    if entry.is_group or entry.declared.needed is None or not entry.is_in_use():
        return False
    line, condition = entry.lineage(), ""
    for each in line:
        rule = each.declared.needed
        if isinstance(rule, str):
            condition = rule
        elif isinstance(rule, tuple):
            rule = line[0].owner.analysis in rule
        if rule is not None and not (rule(each.owner) if callable(rule) else rule):
            return False
    return condition or True


def alternatives(entry: Entry) -> list[str]:
    return [key for each in entry.lineage() for key in each.declared.unless]


def check(settings: StudySettings, chosen: Collection[str]) -> None:
    """Refuse a value that is not allowed, and then list all that is missing. No table is read."""
    every = {entry.key: entry for entry in entries(settings)}
    for entry in every.values():
        if entry.is_in_use() and entry.value is not None:
            _check_value(entry)
    for entry in (every[key] for key in every if key in chosen):
        # A setting that would change nothing is a sign of the wrong analysis.
        analysis = getattr(settings, "analysis", None)
        require(
            not entry.analyses() or analysis in entry.analyses() or entry.is_default,
            f"model.{entry.key} has no effect with model.analysis={analysis}. "
            f"It is for {' or '.join(entry.analyses())}.",
        )
    lacking = [
        entry
        for entry in every.values()
        if need(entry)
        and (is_empty(entry.value) or _has_only_header(entry))
        and all(is_empty(every[key].value) for key in alternatives(entry))
    ]
    conditions = {entry: need(entry) for entry in sorted(lacking, key=_is_minor)}
    if True in conditions.values():
        raise _listed(settings, conditions)


def require_given(settings: StudySettings, *keys: str) -> None:
    """Ask for those of these settings that have no value, once the data show that they must."""
    lacking = [entry for entry in entries(settings) if entry.key in keys and is_empty(entry.value)]
    if lacking:
        raise _listed(settings, dict.fromkeys(lacking, True))


def describe(declared: Declared) -> str:
    """Its help, with its unit and its choices."""
    unit = f", {declared.unit}" if declared.unit else ""
    return declared.help + unit + (f": {' | '.join(declared.choices)}" if declared.choices else "")


def _check_value(entry: Entry) -> None:
    key, declared = f"model.{entry.key}", entry.declared
    if declared.choices:
        require_choice(key, entry.value, declared.choices)
    try:
        if declared.bounds:
            require_within(key, entry.value, **declared.bounds)
    except InputError as error:
        raise InputError(f"{error} It is {declared.unit}." if declared.unit else error) from None


def _has_only_header(entry: Entry) -> bool:
    """Whether a table is still as ``init`` wrote it."""
    if not (entry.declared.header and isinstance(entry.value, str)):
        return False
    path, header = Path(entry.value), entry.declared.header.encode()
    try:
        is_short = path.is_file() and path.stat().st_size < len(header) + 10
        return is_short and path.read_bytes().strip(b"\xef\xbb\xbf\r\n") == header
    except OSError:
        return False


def _is_minor(entry: Entry) -> bool:
    return not entry.declared.main


def _listed(settings: StudySettings, lacking: Mapping[Entry, bool | str]) -> Needed:
    """``lacking`` has the `need` of each."""
    lines = [f"The {settings.method} method still needs:"]
    for condition in dict.fromkeys([True, *lacking.values()]):
        lines += [] if condition is True else [f"And {condition}:"]
        under = [entry for entry in lacking if lacking[entry] == condition]
        # A member with no help of its own shares its group's line.
        for told, members in groupby(under, lambda e: e if e.declared.help else e.parent or e):
            lines.append(f"  {_line(told, members)}")
    if not settings.preset:
        lines += _other_analyses(settings, lacking)
        lines.append(
            "Give each as KEY=VALUE, or without 'model.' in a study file: "
            f"fisheries-jax init {settings.method} FOLDER writes one."
        )
    return Needed("\n".join(lines), [entry.key for entry in lacking])


def _other_analyses(settings: StudySettings, lacking: Iterable[Entry]) -> list[str]:
    """A user who has not chosen an analysis may be asked for what theirs does not need."""
    varies = any(e.analyses() or isinstance(e.declared.needed, tuple) for e in lacking)
    return [
        f"That is for model.analysis={entry.value}. {describe(entry.declared)}."
        for entry in entries(settings)
        if varies and entry.key == "analysis" and entry.is_default
    ]


def _line(told: Entry, members: Iterable[Entry]) -> str:
    keys = " and ".join(f"model.{MAIN_TABLE if e.declared.main else e.key}" for e in members)
    fixed = [f"{told.key}.value"] if told.is_group and hasattr(told.value, "value") else []
    others = "".join(f", or model.{key}" for key in [*fixed, *alternatives(told)])
    empty = f"{told.value} has no rows below its header. " if isinstance(told.value, str) else ""
    return f"{keys}{others}: {empty}{describe(told.declared)}."
