"""A preset's input files: what ``init`` hands out, and whether a user's file is still one."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from fisheries_jax import datasets

_SYNTHETIC_FLEET = f"{datasets.PREFIX}synthetic_fleet"


class Example(NamedTuple):
    name: str
    content: Callable[[], bytes]
    mark: bytes = b""
    """Found near its start. It spares generating a file that cannot match."""

    def is_at(self, path: Any) -> bool:
        if not isinstance(path, str):
            return False
        try:
            # A pipe can be read only once, and that is for the study.
            if not Path(path).is_file():
                return False
            with Path(path).open("rb") as file:
                if self.mark not in file.read(200):
                    return False
                file.seek(0)
                content = self.content()
                return file.read(len(content) + 1) == content
        except OSError:
            return False


def examples(preset: Mapping[str, Any]) -> dict[str, Example]:
    """By the setting that reads each."""
    if preset.get("pings") == _SYNTHETIC_FLEET:
        return {
            key: Example(f"{key}.csv", partial(_fleet_file, key), b"SYNTHETIC")
            for key in ("pings", "net_widths")
        }
    paths = {key: datasets.locate(name) for key, name in preset.items() if isinstance(name, str)}
    return {key: Example(path.name, path.read_bytes) for key, path in paths.items() if path}


@cache
def _fleet_file(key: str) -> bytes:
    import pandas as pd

    from fisheries_jax.swept_area.synthetic import synthetic_fleet

    pings, widths = synthetic_fleet(seed=0)
    tables = {
        "pings": pings.sort_values(["vessel", "time"], kind="stable"),
        "net_widths": pd.DataFrame(widths.items(), columns=["vessel", "net_width"]),
    }
    return tables[key].to_csv(index=False, lineterminator="\n").encode()
