import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import jax
import pytest
from hypothesis import settings

from fisheries_jax.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# The workers and the commands they start share one cache, which no other test run sees.
if "PYTEST_XDIST_WORKER" not in os.environ:
    CACHE = tempfile.TemporaryDirectory(prefix="fisheries-jax-tests-")
    os.environ["JAX_COMPILATION_CACHE_DIR"] = os.environ.get("TESTS_COMPILE_CACHE", CACHE.name)
jax.config.update("jax_compilation_cache_dir", os.environ["JAX_COMPILATION_CACHE_DIR"])
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.5)


@pytest.fixture
def x64():
    """For model functions. Tests of the API go without, to show that it sets this itself."""
    with jax.enable_x64(True):
        yield


@pytest.fixture(scope="session")
def published():
    return Path(__file__).parent / "published"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fisheries-jax", *map(str, arguments)])
        status = 0
        try:
            main()
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
