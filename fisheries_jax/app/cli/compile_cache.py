"""Keeps compiled models on disk, since compiling takes longer than running them."""

import os
import warnings
from contextlib import suppress
from pathlib import Path


def enable() -> None:
    """Use the user's cache folder, unless JAX_COMPILATION_CACHE_DIR names another."""
    import jax

    from fisheries_jax.toolkit.runtime import compiled

    # A cache that cannot be read or written costs only time, which JAX would warn of at length.
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        # A container's user may have no home folder, and then goes without.
        with suppress(RuntimeError):
            folder = Path(home or Path.home() / ".cache") / "fisheries-jax"
            jax.config.update("jax_compilation_cache_dir", str(folder))
    kept = jax.config.values["jax_compilation_cache_dir"]
    compiled.keep_in(Path(kept) if kept and "://" not in kept else None)
