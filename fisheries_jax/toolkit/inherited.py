"""Leaves out a preset's values where `schema.setting`'s roles cannot: inside a group of settings,
or for a reason that only the input files show.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import reduce
from typing import Any

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.setting_fields import StudySettings


def is_chosen(key: str, chosen: Collection[str]) -> bool:
    """Whether the user gave this dotted key, or any within it."""
    return any(f"{other}.".startswith(f"{key}.") for other in chosen)


def is_default(s: StudySettings, key: str) -> bool:
    # A DataFrame compares cell by cell.
    return (value_of(s, key) == value_of(type(s)(), key)) is True


def value_of(s: StudySettings, key: str) -> Any:
    return reduce(getattr, filter(None, key.split(".")), s)


def inherited(s: StudySettings, keys: Iterable[str], chosen: Collection[str]) -> list[str]:
    """The keys whose values come from the preset, and not from the user or the defaults."""
    return [key for key in keys if s.preset and not (is_chosen(key, chosen) or is_default(s, key))]


def inherited_part(s: StudySettings, group: str, chosen: Collection[str]) -> list[str]:
    """What is `inherited` in a group of which the user gave some."""
    keys = [f"{group}.{name}" for name in asdict(value_of(s, group))]
    return inherited(s, keys, chosen) if is_chosen(group, chosen) else []


def leave_out(s: StudySettings, keys: Iterable[str]) -> None:
    for key in keys:
        group, _, name = key.rpartition(".")
        setattr(value_of(s, group), name, value_of(type(s)(), key))


@contextmanager
def telling_of(s: StudySettings, left_out: Collection[str], warnings: list[str]) -> Iterator[None]:
    """Warn of what was left out, and add that to an error which asks for any of it."""
    text = (
        f"These have the {s.preset} preset's values, which describe its stock, and were left out: "
        f"{', '.join(left_out)}. To keep one, give it, or list it under checked in the study file."
    )
    warnings += [text] if left_out else []
    try:
        yield
    except InputError as error:
        if any(f"model.{key.partition('.')[0]}" in str(error) for key in left_out):
            raise InputError(f"{error} {text}") from None
        raise
