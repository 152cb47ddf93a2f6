"""The table that ends a multirun: a row a job."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fisheries_jax.app.cli.outcome import Outcome
from fisheries_jax.toolkit.report.csv_file import write_csv

NAME = "comparison.csv"
_WIDTH = 100


def compare(varied: Sequence[dict[str, str]], outcomes: Sequence[Outcome], out: Path) -> str:
    """Write the table, and return a short form of it to print."""
    rows = [
        {
            "job": job,
            **values,
            "status": "failed" if outcome.status else "ok",
            "error": " ".join(outcome.text.split()) if outcome.status else None,
            "folder": None if outcome.status else str(job),
            "warnings": outcome.warnings,
            **outcome.key_numbers,
        }
        for job, (values, outcome) in enumerate(zip(varied, outcomes, strict=True))
    ]
    table = pd.DataFrame(rows).astype({"warnings": "Int64"})
    part = out / f".{NAME}.part"
    with part.open("wb") as file:
        write_csv(table, file)
    part.replace(out / NAME)

    # Different methods have different key numbers, so each gets a block of its own.
    labels = ["job", *varied[0], "status", "warnings"]
    blocks: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    usual = next((tuple(outcome.key_numbers) for outcome in outcomes if not outcome.status), ())
    for row, outcome in zip(rows, outcomes, strict=True):
        blocks.setdefault(usual if outcome.status else tuple(outcome.key_numbers), []).append(row)
    texts = [_block(block, labels, numbers) for numbers, block in blocks.items()]
    errors = [f"Job {row['job']} failed: {row['error']}" for row in rows if row["error"]]
    place = (
        f"The table is in {out / NAME}. Each job's files and warnings are in its numbered folder."
    )
    return "\n\n".join(filter(None, [*texts, "\n".join(errors), place]))


def _block(rows: list[dict[str, Any]], labels: list[str], numbers: Sequence[str]) -> str:
    """Columns that would pass the width continue below."""

    def column(name: str) -> list[str]:
        cells = [name, *(_cell(row.get(name)) for row in rows)]
        return [cell.rjust(max(map(len, cells))) for cell in cells]

    parts = [[column(name) for name in labels]]
    for name in numbers:
        if sum(len(cells[0]) + 2 for cells in [*parts[-1], column(name)]) > _WIDTH:
            parts.append([column("job")])
        parts[-1].append(column(name))
    return "\n\n".join(
        "\n".join("  ".join(line).rstrip() for line in zip(*part, strict=True)) for part in parts
    )


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
