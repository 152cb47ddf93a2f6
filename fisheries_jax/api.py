"""The one-call Python interface, which the command line uses too."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheries_jax.errors import InputError, require
from fisheries_jax.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fisheries_jax.config.sources import Stored
    from fisheries_jax.report.document import Document

# Imports are made inside the functions, so that fisheries_jax.numerics loads without pandas.


def run(model: str | os.PathLike[str], *, seed: int | None = None, **settings: Any) -> Result:
    """Run a study in float64. Nothing is written.

    ``model`` is a preset's name, a study file (.yaml) or a saved run.json. Each keyword is a
    setting that follows ``model.`` on the command line; a group takes a dict, as in
    ``catchability={"min": 0.1}``, and a table takes a path or a DataFrame.

    Raises `InputError` for a file or setting that cannot be used.
    """
    from fisheries_jax.config.keys import leaves
    from fisheries_jax.config.sources import load, merged

    stored = load(os.fspath(model)).overridden(dict(leaves(settings)))
    seed = stored.run_options.get("seed", 0) if seed is None else seed
    return run_settings(merged(stored.settings, settings), seed, stored)


def run_settings(given: Mapping[str, Any], seed: int, origin: "Stored") -> Result:
    import jax

    from fisheries_jax.config.build import build
    from fisheries_jax.config.sources import with_absolute_paths
    from fisheries_jax.tables import Reader

    require(isinstance(seed, int) and 0 <= seed < 2**32, "seed must be from 0 to 4,294,967,295.")
    built = build(given, origin.typed, origin.is_copy)
    settings = built.settings
    reader = Reader(settings.decimal, origin.checksums)
    study = import_module(f"fisheries_jax.{settings.method}.study").study
    try:
        with jax.enable_x64(True):
            result: Result = study(settings, reader, built.chosen, seed)
    except InputError as error:
        if any(f"model.{key}" in str(error) for key in built.dropped):
            raise InputError(" ".join([str(error), *built.left_out()])) from None
        raise
    result.warnings[:0] = [*built.borrowed_assumptions(), *settings.notes, *reader.warnings]
    result.settings = with_absolute_paths(asdict(settings), Path.cwd())
    result._seed, result._sources, result._typed = seed, reader.sources, origin.typed
    result._from_copy = origin.is_copy
    return result


def save(
    result: Result,
    out: str | os.PathLike[str],
    *,
    report: str = "summary",
    figures: str | None = None,
) -> list[Path]:
    """Write a result as the command does, and return the files' paths.

    ``report`` is ``none``, ``summary`` or ``full``. ``figures`` is ``png`` or ``svg`` to write
    each figure as a file too.
    """
    import jax

    from fisheries_jax.report.writer import write

    with jax.enable_x64(True):
        return write(result, Path(out).expanduser(), report, figures, lambda: _document(result))


def figures(result: Result, *, full: bool = False) -> "dict[str, Figure]":
    """The report's matplotlib figures by name; with ``full``, all those of figures.pdf."""
    import jax

    with jax.enable_x64(True):
        return {chart.name: chart.figure() for chart in _document(result).charts(full)}


def _document(result: Result) -> "Document":
    return import_module(f"fisheries_jax.{result.settings['method']}.report").document(result)
