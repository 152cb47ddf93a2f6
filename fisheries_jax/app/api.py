"""The one-call Python interface, which the command line uses too."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fisheries_jax.toolkit.errors import require
from fisheries_jax.toolkit.result import (
    Findings,
    Hardware,
    Note,
    Provenance,
    Result,
    Source,
    by_seriousness,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fisheries_jax.app.config.sources import Stored
    from fisheries_jax.numerics.schedule import Schedule

# Imports are made inside the functions, so that fisheries_jax.numerics loads without pandas.


def run(
    model: str | os.PathLike[str],
    *,
    seed: int | None = None,
    precision: str | None = None,
    device: str = "auto",
    schedule: str = "auto",
    memory_gb: float | None = None,
    **settings: Any,
) -> Result:
    """Run a study. Nothing is written, and none of JAX's settings is changed.

    ``model`` is a method, a preset, a study file (.yaml) or a saved run.json. Each other keyword is
    a setting that follows ``model.`` on the command line: ``data`` is the main table. A group takes
    a dict, as in ``catchability={"min": 0.1}``, and a table takes a path or a DataFrame.

    ``seed`` is 0 and ``precision`` is ``float64``, unless a saved run has others. ``float32`` is
    for sweeps and simulations alone. ``device`` is ``auto``, ``cpu`` or ``gpu``; all of this
    process's devices of that kind share the work. ``schedule`` and ``memory_gb`` set how much of
    a sweep they take at a time, as on the command line. See also `speed_up`.

    Raises `InputError` for a file or setting that cannot be used.
    """
    from fisheries_jax.app.config.sources import load
    from fisheries_jax.toolkit.runtime.devices import chosen_schedule, local_devices

    stored = load(os.fspath(model)).overridden(settings)
    seed = stored.run_options.get("seed", 0) if seed is None else seed
    if precision is None:
        precision = stored.run_options.get("precision", "float64")
    devices = local_devices(device)
    return run_settings(
        stored, seed, precision, devices, chosen_schedule(schedule, memory_gb, devices)
    )


def presets() -> list[str]:
    """The names of the worked examples, each of which `run` takes."""
    from fisheries_jax.app.config import sources

    return list(sources.presets())


def speed_up() -> None:
    """Give `run` the command's speed. Call it once, before anything is computed with JAX.

    It sets up JAX for the whole process as the command does: a CPU device for each core, up to 8,
    compiled programs kept on disk, and a GPU's memory taken as it is needed. Any of those that you
    have set yourself is left as it is.
    """
    from fisheries_jax.app import machine

    if not machine.configure("auto", None):
        warnings.warn(
            "JAX has already started, so sweeps keep to the CPU devices that it has. Call "
            "speed_up() first to use every core. Compiled programs are kept all the same.",
            stacklevel=2,
        )


def run_settings(
    origin: "Stored",
    seed: int,
    precision: str,
    devices: Sequence[Any],
    schedule: "Schedule",
    agree: Callable[[Mapping[str, Any]], None] | None = None,
) -> Result:
    """``agree`` is shown all that decides the result, each part before it is used."""
    from fisheries_jax.app.config.build import build
    from fisheries_jax.app.config.sources import with_absolute_paths
    from fisheries_jax.toolkit.runtime.devices import computing_on, precision_used
    from fisheries_jax.toolkit.setting_fields import PRECISIONS, require_choice
    from fisheries_jax.toolkit.tables import Reader

    require(
        # R's numbers are floats.
        isinstance(seed, Real) and 0 <= seed < 2**32 and seed % 1 == 0,
        "seed must be a whole number from 0 to 4,294,967,295.",
    )
    require_choice("precision", precision, PRECISIONS)
    built = build(origin)
    settings, seed = built.settings, int(seed)
    reader = Reader(
        settings.decimal, origin.checksums, rows=settings.rows, missing=settings.missing
    )
    if agree:
        agree({"seed": seed, "precision": precision, **built.facts()})
        reader.sources = _AgreedSources(agree)
    study = import_module(f"fisheries_jax.{settings.method}.study").study
    with built.explaining(), computing_on(devices, precision, schedule) as placement:
        found: Findings = study(settings, reader, built.chosen, seed)
    reader.finish()
    precision, cautions = precision_used(placement)
    borrowed = [*origin.warnings, *built.loan.warnings()]
    notes = map(Note, settings.notes)
    processes = len({device.process_index for device in devices})
    hardware = Hardware(
        devices[0].platform,
        devices[0].device_kind,
        len(devices),
        processes,
        "gpu" if schedule.wide else "cpu",
    )
    return Result(
        found.tables,
        [found.headline[0], *found.answer, *found.headline[1:]],
        by_seriousness([*cautions, *borrowed, *reader.warnings, *found.warnings, *notes]),
        with_absolute_paths(asdict(settings), Path.cwd()),
        {name: float(value) for name, value in found.key_numbers.items()},
        found.detail,
        dict(found.files),
        Provenance(seed, precision, hardware, dict(reader.sources), origin.typed, origin.is_copy),
        list(found.answer),
    )


class _AgreedSources(dict[str, Source]):
    """Checks each input as it is read, before processes that differ in it can diverge."""

    def __init__(self, agree: Callable[[Mapping[str, Any]], None]) -> None:
        self.agree = agree

    def __setitem__(self, key: str, source: Source) -> None:
        self.agree({f"the contents of model.{key}": source.sha256})
        super().__setitem__(key, source)


def save(
    result: Result,
    out: str | os.PathLike[str],
    *,
    report: str = "summary",
    figures: str | None = None,
) -> list[Path]:
    """The same as ``result.save``."""
    return result.save(out, report=report, figures=figures)


def figures(result: Result, *, full: bool = False) -> "dict[str, Figure]":
    """The report's matplotlib figures by name; with ``full``, all those of figures.pdf."""
    from fisheries_jax.toolkit.report import outputs

    return outputs.figures(result, full)
