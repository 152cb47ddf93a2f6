"""The presets' data. README.md, beside this file, credits each source."""

from pathlib import Path

PREFIX = "builtin:"


def locate(name: str) -> Path | None:
    """Where a name such as ``builtin:illex/inputtests.csv`` points; None for any other name."""
    return Path(__file__).parent / name.removeprefix(PREFIX) if name.startswith(PREFIX) else None
