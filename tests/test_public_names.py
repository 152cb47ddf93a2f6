import re
from importlib import import_module
from pathlib import Path

import fisheries_jax
import fisheries_jax.numerics

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_public_names():
    rows = re.findall(r"^\| `(\w+\.\w+)` \|(.*)", PAGE, re.MULTILINE)
    assert len(rows) == 9
    for module, cells in rows:
        public = import_module(f"fisheries_jax.{module}").__all__
        assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(public)
    for name in [*fisheries_jax.__all__, *fisheries_jax.numerics.__all__]:
        assert re.search(rf"`{name}[(`]", PAGE), name
