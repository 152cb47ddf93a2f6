"""The study file and empty tables with which a method starts, written from its declarations."""

import textwrap
from dataclasses import asdict
from typing import Any

import yaml

from fisheries_jax.app.config.keys import schema_of
from fisheries_jax.toolkit.needs import Entry, alternatives, describe, entries, need
from fisheries_jax.toolkit.setting_fields import MAIN_TABLE, StudySettings

_WIDTH = 100


def summary(method: str) -> str:
    return str(schema_of(method).__doc__).splitlines()[0].removesuffix(".")


def empty_tables(method: str) -> dict[str, bytes]:
    return {_file(entry): f"{entry.declared.header}\n".encode() for entry in _tables(method)}


def spare_tables(method: str) -> list[str]:
    """Those that the study file does not name."""
    return [_file(entry) for entry in _tables(method) if not _is_named(entry)]


def study_text(method: str) -> str:
    every = [
        entry for entry in entries(schema_of(method)()) if entry.key not in ("method", "preset")
    ]
    top = [entry for entry in every if entry.parent is None]
    top.sort(key=lambda entry: entry.name in vars(StudySettings()))
    open_groups = {entry.lineage()[0] for entry in every if need(entry)}
    first = [entry for entry in top if entry in open_groups or entry.name == "analysis"]
    first.sort(key=lambda entry: (entry.name != "analysis", not entry.declared.main))
    parts = [
        f"# {summary(method)}.\n# Paths start from this file's folder.\nmethod: {method}",
        "# ---- Fill in what is left open. A run lists whatever it still needs.\n"
        "# ---- A line such as #title: null shows a default, and counts only once its # is gone.",
        *("\n".join(_lines(entry, every)) for entry in first),
        "# ---- These have their defaults: take away a line's # to change it. null is none.",
        *("\n".join(_lines(entry, every)) for entry in top if entry not in first),
    ]
    return "\n\n".join(parts) + "\n"


def _tables(method: str) -> list[Entry]:
    return [entry for entry in entries(schema_of(method)()) if entry.declared.header]


def _is_named(table: Entry) -> bool:
    return bool(need(table)) and (table.declared.main or not alternatives(table))


def _file(entry: Entry) -> str:
    return f"{entry.name}.csv"


def _lines(entry: Entry, every: list[Entry]) -> list[str]:
    indent = "  " * (len(entry.lineage()) - 1)
    inside = [each for each in every if each.parent is entry]
    is_block = any(each.declared.help or each.is_group for each in inside) and (
        entry.parent is None or any(map(need, inside))
    )
    name = MAIN_TABLE if entry.declared.main else entry.name
    # A default that stood in the file would pass for the user's word, and silence its checks.
    # One that was formerly another must stand, or the file would be taken for an old one.
    is_set = is_block or need(entry) or entry.key == "analysis" or entry.declared.formerly
    line = f"{indent}{'' if is_set else '#'}{name}:{'' if is_block else _value(entry)}"
    comment = _comment(entry)
    if not comment:
        lines = [line]
    elif entry.parent and len(f"{line} # {comment}") <= _WIDTH:
        lines = [f"{line} # {comment}"]
    else:
        start = f"{indent}# "
        lines = [
            *textwrap.wrap(comment, _WIDTH, initial_indent=start, subsequent_indent=start),
            line,
        ]
    # Rare members are left to the help of the one that calls for them.
    shown = [e for e in inside if e.is_group or e.declared.help or need(e) or e.value is not None]
    return lines + [line for each in shown if is_block for line in _lines(each, every)]


def _value(entry: Entry) -> str:
    if need(entry):
        return f" {_file(entry)}" if entry.declared.header and _is_named(entry) else ""
    value: Any = asdict(entry.value) if entry.is_group else entry.value
    value = {} if entry.is_group and entry.parent else value
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=10_000)
    return f" {text.strip()[1:-1]}"


def _comment(entry: Entry) -> str:
    declared, sentences = entry.declared, [describe(entry.declared)]
    if declared.only_for:
        sentences.append(f"For analysis {' or '.join(declared.only_for)}")
    if isinstance(declared.needed, str):
        sentences.append(f"Needed {declared.needed}")
    if declared.unless:
        sentences.append(f"Or give {' or '.join(declared.unless)}")
    if declared.header and not _is_named(entry):
        sentences.append(f"To use {_file(entry)}, fill it in and name it here")
    return ". ".join(filter(None, sentences))
