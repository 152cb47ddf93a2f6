"""From what a user named and gave to a method's checked settings."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from fisheries_jax import datasets
from fisheries_jax.app.config.keys import members, schema_of
from fisheries_jax.app.config.lending import Loan, lend
from fisheries_jax.app.config.sources import Stored
from fisheries_jax.app.config.values import filled
from fisheries_jax.toolkit import needs
from fisheries_jax.toolkit.setting_fields import map_paths, split_sheet


@dataclass
class Built:
    settings: Any
    """The method's own `StudySettings`."""
    chosen: set[str]
    """The dotted keys whose values are the user's."""
    loan: Loan
    saved_inputs: Collection[str]

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Where a setting is asked for that the user would think was given, say why."""
        try:
            yield
        except needs.Needed as error:
            lines = [str(error), *self.loan.explanation(error.keys)]
            if any(key in self.saved_inputs for key in error.keys):
                lines.append("A run keeps no copy of a DataFrame of this kind: give it again.")
            raise needs.Needed("\n".join(lines)) from None

    def facts(self) -> dict[str, Any]:
        """All that a study is given, but for where this machine keeps the files."""
        values, keys = asdict(self.settings), members(type(self.settings))
        facts = {}
        for key in (key for key in values if keys[key].declared.path):
            # First, since this is what decides whether the captions stay.
            is_builtin = str(values[key]).startswith(datasets.PREFIX)
            facts[f"the contents of model.{key}"] = is_builtin or key in self.loan.example_files
            values[key] = map_paths(lambda path: f"file#{split_sheet(path)[1]}", values[key])
        facts |= {f"model.{key}": value for key, value in values.items()}
        return facts | {"which settings were given": sorted(self.chosen)}


def build(origin: Stored) -> Built:
    settings = filled(schema_of(origin.settings["method"]), origin.settings)
    for entry in needs.entries(settings):
        if entry.declared.path:
            setattr(entry.owner, entry.name, map_paths(os.path.expanduser, entry.value))
    loan = lend(settings, origin)
    built = Built(settings, loan.own, loan, origin.checksums)
    with built.explaining():
        needs.check(settings, built.chosen)
    return built
