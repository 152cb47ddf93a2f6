import gc
import re
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import jax
import pytest
from hypothesis import settings

import fisheries_jax
from fisheries_jax.app.cli import main
from tests import compiling

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

compiling.configure()
# Tracing makes millions of objects, which the collector would otherwise keep looking through.
gc.set_threshold(50_000, 20, 20)
# Otherwise the number of devices would depend on whether a command is the first to start JAX.
jax.config.update("jax_num_cpu_devices", 1)
jax.devices("cpu")


@pytest.fixture
def x64():
    """For model functions. Tests of the API go without, to show that it sets this itself."""
    with jax.enable_x64(True):
        yield


@pytest.fixture
def quick_compiles():
    """For programs that run so briefly that optimising them would take most of a test's time."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)


@pytest.fixture
def lowers_for_cuda(x64):
    """Asserts that a function lowers for a GPU, which needs none, with no call back to the host."""

    def check(function, *arguments, **static):
        traced = jax.jit(partial(function, **static)).trace(*arguments)
        assert not re.search(r"callback|infeed|outfeed|stablehlo\.(send|recv)", str(traced.jaxpr))
        program = traced.lower(lowering_platforms=("cuda",)).as_text()
        assert not re.search(r"@\w*(callback|lapack)|stablehlo\.(send|recv)", program)

    return check


@pytest.fixture(scope="session")
def published():
    return Path(__file__).parent / "published"


@pytest.fixture(scope="session")
def outside():
    """Other people's data files, which are read only where a checkout has them beside it."""

    def locate(name):
        path = Path(__file__).parents[2] / "shared" / "outside" / name
        return str(path) if path.exists() else pytest.skip(f"{name} is not ours to ship")

    return locate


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


@pytest.fixture(scope="session")
def octopus(tmp_path_factory):
    """A study file for a small synthetic stock, beside its data."""
    folder = tmp_path_factory.mktemp("octopus")
    (folder / "survey.csv").write_text(
        "year,catch,index,cv\n2014,310,95.5,25\n2011,120.5,80,30\n2012,0,41,0\n2013,200,,\n"
    )
    (folder / "octopus.yaml").write_text(
        "preset: illex\ndata: survey.csv\nunit: kg\nweeks: 18\nquotas: [0, 150, 400, 9000]\n"
        "catchability: {min: 0.2, max: 0.6, points: 4}\n"
        "availability: {min: 0.5, max: 0.9, points: 3}\n"
        "natural_mortality: {min: 0.02, max: 0.06, points: 3}\n"
        "survey_error: {points: 5}\n"
    )
    return folder / "octopus.yaml"


@pytest.fixture(scope="session")
def octopus_result(octopus):
    return fisheries_jax.run(octopus)
