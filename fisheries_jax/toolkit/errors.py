"""The one error that a user's mistake raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file or setting cannot be used. The message names it and says why."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def require_size(what: str, count: int, most: int, advice: str = "") -> None:
    require(count <= most, f"{what}: {count:,}, above the limit of {most:,}. {advice}".rstrip())


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or all of them if none is near."""
    names = {name.casefold(): name for name in known}
    near = get_close_matches(wrong.casefold(), names, n=1)
    return (
        f"Did you mean {names[near[0]]}?" if near else f"Choose from {', '.join(names.values())}."
    )
