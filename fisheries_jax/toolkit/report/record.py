"""run.json: what was run, on what, and what it wrote."""

import json
import math
import platform
import sys
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.small_files import small_text

NAME = "run.json"
FORMAT_VERSION = 1

COMPUTING = ("jax", "jaxlib", "numpy", "pandas", "polars")
_SHAPE: dict[str, Any] = {"model": dict, "typed": list, "inputs": dict, "outputs": dict}
_SHAPE |= {"seed": int, "report": str, "precision": str, "figures": str | None}
_MOST_BYTES = 20_000_000


def installed_version(package: str = "fisheries-jax") -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"


def kept_input(key: str) -> str:
    """Where an input that was a DataFrame is saved, within the output folder."""
    return f"inputs/{key}.csv"


def make_record(result: Result, report: str, figures: str | None) -> dict[str, Any]:
    """All but ``outputs``, which is known last."""
    kept = {
        key: kept_input(key) for key, source in result._provenance.sources.items() if source.content
    }
    packages = ["fisheries-jax", *(name for name in COMPUTING if name in sys.modules)]
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "model": result.settings | kept,
        "typed": sorted(result._provenance.typed),
        "from_copy": result._provenance.from_copy,
        "seed": result._provenance.seed,
        "precision": result._provenance.precision,
        "report": report,
        "figures": figures,
        "inputs": {
            key: {"name": source.name, "sha256": source.sha256}
            | (asdict(source.reading) if source.reading else {})
            for key, source in result._provenance.sources.items()
        },
        "versions": {"python": platform.python_version()}
        | {package: installed_version(package) for package in packages},
        "device": result._provenance.hardware.kind,
        "device_count": result._provenance.hardware.devices,
        "process_count": result._provenance.hardware.processes,
        "schedule": result._provenance.hardware.schedule,
        "headline": result.headline,
        "answer": result._answer,
        # JSON has no NaN or infinity.
        "key_numbers": {k: v if math.isfinite(v) else None for k, v in result.key_numbers.items()},
        "warnings": result.warnings,
    }


def read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(small_text(path, _MOST_BYTES))
    except RecursionError:
        record = None
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path} holds a number with too many digits.") from None
    foreign = f"{path} is not a run.json written by fisheries-jax."
    require(isinstance(record, dict) and isinstance(record.get("format_version"), int), foreign)
    require(
        record["format_version"] <= FORMAT_VERSION,
        f"{path} has format version {record['format_version']}, and this release reads up to "
        f"{FORMAT_VERSION}. Upgrade fisheries-jax.",
    )
    record = {"figures": None, "precision": "float64"} | record
    for key, kind in _SHAPE.items():
        is_whole = isinstance(record.get(key), kind) and (
            key != "typed" or all(isinstance(each, str) for each in record[key])
        )
        require(is_whole, f"{path}: {key!r} is missing or damaged.")
    for key, source in record["inputs"].items():
        has_checksum = isinstance(source, dict) and isinstance(source.get("sha256"), str)
        require(has_checksum, f"{path}: {key!r} has no sha256.")
    return record
