"""Presets that were corrected. A stored study of one still runs on the form it was written for."""

from collections.abc import Mapping
from typing import Any

from fisheries_jax.app.config.keys import leaves

# By preset: a key that only files written since the correction have, its value in the preset, and
# the preset that keeps the earlier form.
_CORRECTED = {"maui_age": ("age.capacity", "one", "maui_age_by_area")}


def as_written(written: Mapping[str, Any], origin: str) -> tuple[dict[str, Any], tuple[str, ...]]:
    """A study file's or a saved run's settings, naming the preset that they mean; and warnings."""
    found, given = dict(written), dict(leaves(written))
    for preset, (key, value, former) in _CORRECTED.items():
        parents = found.get("defaults", [])
        parents = parents if isinstance(parents, list) else [parents]
        if key in given or preset not in (found.get("preset"), *parents):
            continue
        if found.get("preset") == preset:
            found["preset"] = former
        if preset in parents:
            found["defaults"] = [former if parent == preset else parent for parent in parents]
        return found, (
            f"{origin}with no {key}, this runs as the preset {former}, which is what {preset} was "
            f"before it was corrected. For the corrected model, start from fisheries-jax init "
            f"{preset}; or, in a file that only extends it, add the line '{key}: {value}'.",
        )
    return found, ()
