"""What docs/architecture.md says of the package's shape, beyond the rules of lint-imports."""

import ast
import re
from pathlib import Path

import pytest

import fisheries_jax
from fisheries_jax.app.config.keys import method_names

PACKAGE = Path(fisheries_jax.__file__).parent
FILES = ["settings", "inputs", "model", "study", "summary", "report", "figures"]


def test_the_root_holds_the_methods_and_what_they_share():
    assert [path.name for path in PACKAGE.glob("*.py")] == ["__init__.py"]
    folders = {path.parent.name for path in PACKAGE.glob("*/*.py")}
    assert folders - set(method_names()) == {"app", "toolkit", "numerics", "datasets"}


@pytest.mark.parametrize("method", method_names())
def test_a_method_has_the_usual_files(method):
    assert {path.stem for path in (PACKAGE / method).rglob("*.py")} >= set(FILES)


def test_a_module_that_calls_itself_pure_jax_is():
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    pure = [
        path
        for path, text in sources.items()
        if "Pure JAX" in text and "Pure JAX" in (ast.get_docstring(ast.parse(text)) or "")
    ]
    heavy = r"(?m)^\s*(from|import) (hydra|matplotlib|omegaconf|pandas|polars)\b"
    assert pure
    assert [path for path in pure if re.search(heavy, sources[path])] == []
