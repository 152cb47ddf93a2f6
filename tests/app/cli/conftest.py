import os
import shutil
from pathlib import Path

import pytest

from fisheries_jax import datasets

HOOK = """
import os, signal, sys

def die(event, arguments):
    if event == "open" and str(arguments[0]).endswith("fatal.csv"):
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(die)
"""


@pytest.fixture
def landings():
    return datasets.locate("builtin:swordfish/area_landings.csv")


@pytest.fixture
def fatal(tmp_path, monkeypatch, landings):
    """A file of landings. Any process that the test starts is killed on opening it."""
    hooks = tmp_path / "hooks"
    hooks.mkdir()
    (hooks / "sitecustomize.py").write_text(HOOK)
    monkeypatch.setenv("PYTHONPATH", str(hooks), prepend=os.pathsep)
    return Path(shutil.copy(landings, tmp_path / "fatal.csv"))
