"""A preset's input files: what ``init`` hands out, and whether a user's file is still one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fisheries_jax import datasets
from fisheries_jax.app.config.keys import schema_of
from fisheries_jax.toolkit.setting_fields import Example


def examples(preset: Mapping[str, Any]) -> dict[str, Example]:
    """By the setting that reads each."""
    paths = {key: datasets.locate(name) for key, name in preset.items() if isinstance(name, str)}
    shipped = {key: Example(path.name, path.read_bytes) for key, path in paths.items() if path}
    return shipped | schema_of(preset["method"]).generated_examples(preset)


def is_at(example: Example, path: Any) -> bool:
    if not isinstance(path, str):
        return False
    try:
        # A pipe can be read only once, and that is for the study.
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            if example.mark not in file.read(200):
                return False
            file.seek(0)
            content = example.content()
            return file.read(len(content) + 1) == content
    except OSError:
        return False
