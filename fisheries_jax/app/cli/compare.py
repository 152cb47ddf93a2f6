"""``fisheries-jax compare``: what changed between saved runs."""

import json
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from fisheries_jax.app.config import sources
from fisheries_jax.app.config.keys import leaves, schema_of
from fisheries_jax.app.config.values import filled
from fisheries_jax.toolkit.errors import require, require_size
from fisheries_jax.toolkit.report import record
from fisheries_jax.toolkit.setting_fields import as_list, split_sheet
from fisheries_jax.toolkit.text import SAME, Format, columns, counted, wrapped

MAX_RUNS = 20
_USAGE = (
    "Usage: fisheries-jax compare RUN RUN [RUN ...]. Each is an output folder, or its run.json."
)
_LONGEST = 40
# Key numbers that must not be rounded up.
_LIMITS = re.compile(r"^max_quota|^pbr$|_catch$")


class Run(NamedTuple):
    name: str
    record: dict[str, Any]
    settings: dict[str, Any]
    """By dotted key, with today's defaults for any that its release lacked."""

    def part(self, key: str, kind: type) -> Any:
        """Empty if an earlier release did not record it."""
        return self.record[key] if isinstance(self.record.get(key), kind) else kind()


def compare(arguments: Sequence[str]) -> str:
    require(len(arguments) > 1, _USAGE)
    require_size("Runs to compare", len(arguments), MAX_RUNS)
    runs = [_read(argument) for argument in arguments]
    methods = list(dict.fromkeys(run.settings["model.method"] for run in runs))
    require(len(methods) == 1, f"These runs are of different methods: {', '.join(methods)}.")
    sections = {
        "Inputs": _inputs(runs),
        "Settings": _settings(runs),
        "Answers": _answers(runs),
        "Warnings": _warnings(runs),
    }
    lines = [f"{counted(len(runs), 'run')} of {methods[0]}"]
    lines += columns([[run.name, str(run.record.get("created", ""))] for run in runs])
    for title, found in sections.items():
        lines += ["", title, *(list(found) or ["  No change."])]
    return "\n".join(map(wrapped, lines))


def _read(argument: str) -> Run:
    given = Path(os.path.expanduser(argument))  # noqa: PTH111
    path = given if given.suffix.lower() == ".json" else given / record.NAME
    # Unlike Path's, this does not raise on an overlong name.
    require(os.path.isfile(path), f"There is no {path}. {_USAGE}")  # noqa: PTH113
    saved, stored = record.read_record(path), sources.load(str(path))
    settings = asdict(filled(schema_of(stored.settings["method"]), stored.settings))
    named = {f"model.{key}": value for key, value in leaves(settings)}
    return Run(argument, saved, named | {key: saved[key] for key in ("seed", "precision")})


def _inputs(runs: list[Run]) -> Iterator[str]:
    for key in dict.fromkeys(key for run in runs for key in run.record["inputs"]):
        found = [run.record["inputs"].get(key) for run in runs]
        checksums = [each and each["sha256"] for each in found]
        if len(set(checksums)) == 1:
            continue
        yield f"  The contents of model.{key} differ:"
        rows = [["run", "file", "rows used", "checksum"]]
        for run, each in zip(runs, found, strict=True):
            name, used = (str((each or {}).get(part, "")) for part in ("name", "rows_used"))
            rows.append(
                [run.name, Path(name).name or "none", used, each["sha256"][:8] if each else ""]
            )
        yield from (f"  {line}" for line in columns(rows))


def _settings(runs: list[Run]) -> Iterator[str]:
    # A table may move, and what matters is its contents.
    tables = {f"model.{key.split('.')[0]}" for run in runs for key in run.record["inputs"]}
    found = [
        run.settings | {f"version of {k}": v for k, v in _versions(run).items()} for run in runs
    ]
    rows = []
    for key in dict.fromkeys(key for each in found for key in each if key not in tables):
        values = [each.get(key) for each in found]
        if any(value != values[0] for value in values):
            rows.append([key, *map(_shown, values)])
    for key in sorted(tables):
        sheets = [_sheets(run.settings.get(key)) for run in runs]
        if len(set(sheets)) > 1:
            rows.append([f"sheet of {key}", *map(_shown, sheets)])
    yield from columns([["", *(run.name for run in runs)], *rows]) if rows else []


def _sheets(source: Any) -> str:
    """A workbook has one checksum, whichever sheet is read."""
    named = (split_sheet(path)[1] for path in as_list(source) if isinstance(path, str))
    return ", ".join(filter(None, named)) or "not named"


def _versions(run: Run) -> dict[str, Any]:
    return {name: run.part("versions", dict).get(name) for name in ("fisheries-jax", "jax")}


def _shown(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST else f"{text[:19]}…{text[-20:]}"


def _answers(runs: list[Run]) -> Iterator[str]:
    numbers = [run.part("key_numbers", dict) for run in runs]
    rows = []
    for name in dict.fromkeys(name for each in numbers for name in each) if all(numbers) else ():
        values = [_number(each.get(name)) for each in numbers]
        if not all(_agree(value, values[0]) for value in values):
            texts = Format(down=bool(_LIMITS.search(name))).texts(values, "none")
            change = values[-1] / values[0] - 1 if values[0] > 0 else math.nan
            rows.append([name, *texts, f"{change:+.1%}" if math.isfinite(change) else ""])
    if rows:
        yield from columns([["", *(run.name for run in runs), "change"], *rows])
    # Release 0.1.0 kept neither key numbers nor an answer apart from its printed lines.
    key = "answer" if all("answer" in run.record for run in runs) else "headline"
    said = [list(map(str, run.part(key, list))) for run in runs]
    for run, lines in zip(runs, said, strict=True):
        if own := [line for line in lines if not all(line in other for other in said)]:
            yield from ("", f"  {run.name}:", *(f"    {line}" for line in own if line))
    written = [run.record["outputs"] for run in runs]
    tables = dict.fromkeys(name for each in written for name in each if name.endswith(".csv"))
    if changed := [name for name in tables if len({str(each.get(name)) for each in written}) > 1]:
        yield from ("", f"  Tables that differ: {', '.join(changed)}")


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e308 else math.nan


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=SAME) or (math.isnan(one) and math.isnan(other))


def _warnings(runs: list[Run]) -> Iterator[str]:
    for before, after in pairwise(runs):
        old, new = before.part("warnings", list), after.part("warnings", list)
        yield from (f"  New in {after.name}: {text}" for text in new if text not in old)
        yield from (f"  Gone in {after.name}: {text}" for text in old if text not in new)
