"""Makes compiling cheap, since it takes more of the tests' time than computing does."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import jax

from fisheries_jax.toolkit.runtime import compiled

# XLA's older code generator takes half as long, and its programs run nearly as fast.
QUICK = "--xla_cpu_use_fusion_emitters=false --xla_cpu_parallel_codegen_split_count=1"
_fresh_cache = tempfile.TemporaryDirectory(prefix="fisheries-jax-tests-")


def configure():
    """Before JAX starts. The workers, and the commands that they start, inherit the environment."""
    kept = os.environ.get("TESTS_COMPILE_CACHE")
    if "PYTEST_XDIST_WORKER" not in os.environ:
        os.environ["JAX_COMPILATION_CACHE_DIR"] = kept or _fresh_cache.name
        if "XLA_FLAGS" not in os.environ and _xla_knows(QUICK):
            os.environ["XLA_FLAGS"] = QUICK
    folder = os.environ["JAX_COMPILATION_CACHE_DIR"]
    jax.config.update("jax_compilation_cache_dir", folder)
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    if not kept:
        # The package's own cache saves tracing too, but only JAX's outlasts an edit.
        compiled.keep_in(Path(folder))


def _xla_knows(flags):
    """It ends a process that is given a flag of another version."""
    probe = [sys.executable, "-c", "from jaxlib import xla_client; xla_client.CompileOptions()"]
    done = subprocess.run(probe, env=os.environ | {"XLA_FLAGS": flags}, capture_output=True)
    return done.returncode == 0


@contextmanager
def as_shipped():
    """Within this, sweeps are compiled as a user's are."""
    options = compiled._options
    undo = {"xla_cpu_use_fusion_emitters": True} if os.environ.get("XLA_FLAGS") == QUICK else {}
    with patch.object(compiled, "_options", lambda devices: (options(devices) or {}) | undo):
        yield
