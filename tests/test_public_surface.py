"""What users may rely on is pinned in public_surface.yaml, to be added to and never taken from."""

import inspect
import re
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fisheries_jax
import fisheries_jax.numerics
from fisheries_jax.app.cli.arguments import RunSchema
from fisheries_jax.app.config.keys import method_names, schema_keys, schema_of
from fisheries_jax.app.config.sources import presets

PINNED = yaml.safe_load(Path(__file__).with_name("public_surface.yaml").read_text(encoding="utf-8"))
PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
PACKAGE = Path(fisheries_jax.__file__).parent
MODELS = [
    f"{path.parent.name}.{path.stem}"
    for method in method_names()
    for path in sorted((PACKAGE / method).glob("*.py"))
    if "\n__all__ = " in path.read_text(encoding="utf-8")
]
MODULES = ["fisheries_jax", *(f"fisheries_jax.{name}" for name in ["numerics", *MODELS])]


def serves(offer, item):
    """A function may gain parameters with defaults: keyword-only, or after the positional ones."""
    if offer == item:
        return True
    for added in reversed(re.findall(r"(\w+)=", offer)):
        if not re.search(rf"\b{added}\b", item):
            follows = "" if re.search(rf"\*, .*\b{added}=", offer) else r"(?=\)|, \*)"
            offer = re.sub(rf", {added}=[^,)]*{follows}", "", offer).replace(", *)", ")")
    return offer == item


def test_only_an_optional_parameter_may_be_added():
    assert serves("f(a, *, b=1, c=2, **d)", "f(a, *, b=1, **d)")
    assert serves("f(a, b=1, c=2, *, d=3) -> (x, y)", "f(a, b=1) -> (x, y)")
    for changed in ("f(a, b=2)", "f(a, b=1, c)", "f(a, c=2, b=1)", "f(a, *, b=1)", "f(a, c=1)"):
        assert not serves(changed, "f(a, b=1)")


def require_pinned(section, group, found):
    pinned = PINNED[section].get(group, [])
    if isinstance(pinned, dict):
        pinned = [f"{table}.{column}" for table, columns in pinned.items() for column in columns]
    lost = [item for item in pinned if not any(serves(offer, item) for offer in found)]
    assert not lost, f"Users rely on these {section} of {group}, which are gone or changed: {lost}"
    new = [item for item in found if item not in pinned]
    assert not new, f"To make these public for ever, pin them under {section}, {group}: {new}"


def groups(section, found):
    """Those pinned too, so that the loss of a whole one fails."""
    return sorted({*PINNED[section], *found})


def is_record(value):
    return isinstance(value, type) and hasattr(value, "_fields")


def call(value):
    """Its parameters, with a default shown as such where it is not short."""

    def plain(parameter):
        is_long = parameter.default is not parameter.empty and len(repr(parameter.default)) > 20
        default = ... if is_long else parameter.default
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = map(plain, inspect.signature(value).parameters.values())
    return str(inspect.Signature(list(parameters))).replace("Ellipsis", "...")


def describe(name, value):
    """What a caller can use of it. A record that is only returned is still read by its fields."""
    if is_dataclass(value):
        return [f"{name}.{field.name}" for field in fields(value) if field.name[0] != "_"]
    if isinstance(value, type) and issubclass(value, Enum):
        return [f"{name}.{member.name} = {member.value}" for member in value]
    if isinstance(value, type) and issubclass(value, Exception):
        return [f"{name}({value.__base__.__name__})"]
    returned = inspect.signature(value).return_annotation
    answer = f" -> ({', '.join(returned._fields)})" if is_record(returned) else ""
    return [name + call(value) + answer]


def names_in(module):
    public = import_module(module)
    return [item for name in public.__all__ for item in describe(name, getattr(public, name))]


def keys_of(group):
    return list(schema_keys(RunSchema if group == "command" else schema_of(group)))


def columns_of(result):
    return [f"{name}.{column}" for name, table in result.tables.items() for column in table]


@pytest.mark.parametrize("module", groups("names", MODULES))
def test_python_names(module):
    require_pinned("names", module, names_in(module))


@pytest.mark.parametrize("group", groups("keys", ["command", *method_names()]))
def test_config_keys(group):
    require_pinned("keys", group, keys_of(group))


@pytest.mark.parametrize("name", groups("columns", presets()))
def test_tables_and_columns(preset, name):
    require_pinned("columns", name, columns_of(preset(name)))


@pytest.mark.parametrize("name", groups("key_numbers", presets()))
def test_key_numbers(preset, name):
    require_pinned("key_numbers", name, list(preset(name).key_numbers))


def test_the_columns_of_a_multiruns_comparison(command):
    assert command("model=swordfish_closure", "seed=1,2", "report=none", "out=o", "-m").status == 0
    header = Path("o/comparison.csv").read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    assert header == PINNED["comparison"]["columns"] + PINNED["key_numbers"]["swordfish_closure"]
    released = pd.read_csv(Path(__file__).with_name("released") / "comparison.csv")
    pd.testing.assert_frame_equal(pd.read_csv("o/comparison.csv")[list(released)], released)


def test_the_manual_lists_exactly_the_public_names():
    rows = dict(re.findall(r"^\| `(\w+\.\w+)` \|(.*)", PAGE, re.MULTILINE))
    assert sorted(rows) == sorted(MODELS)
    for module, cells in rows.items():
        public = import_module(f"fisheries_jax.{module}").__all__
        assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(public)
    for name in [*fisheries_jax.__all__, *fisheries_jax.numerics.__all__]:
        assert re.search(rf"`{name}[(`]", PAGE), name
