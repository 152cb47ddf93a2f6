"""A pytest plugin, so that a test run computes each unchanged preset once."""

import os
import pickle
from contextlib import nullcontext

import pytest

import fisheries_jax
from tests.compiling import as_shipped

# The heaviest sweeps meet their published tables with the compiler's own settings.
AS_SHIPPED = {"illex", "maui", "shrimp"}


@pytest.fixture(scope="session")
def preset(tmp_path_factory):
    """Gives a preset's result by its name: a fresh copy, from whichever worker needed it first."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def result(name):
        path = shared / f"{name}.pickle"
        if not path.exists():
            unfinished = own / "unfinished.pickle"
            with as_shipped() if name in AS_SHIPPED else nullcontext():
                unfinished.write_bytes(pickle.dumps(fisheries_jax.run(name)))
            unfinished.replace(path)
        return pickle.loads(path.read_bytes())

    return result
