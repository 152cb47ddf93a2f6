"""report.html: one file, which loads nothing from anywhere else."""

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import Any

import pandas as pd

from fisheries_jax.toolkit.report.document import (
    Chart,
    Document,
    Explorer,
    Pivot,
    label,
    provenance,
)
from fisheries_jax.toolkit.report.images import image
from fisheries_jax.toolkit.report.style import COLOURS
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import counted, is_text

# As many as fit across a printed page.
_COLUMNS_ACROSS = 10
_MOST_CELLS = 5000


def render(result: Result, document: Document, run: dict[str, Any]) -> str:
    assets = files("fisheries_jax.toolkit.report")
    script = (assets / "explorer.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    others = [pivot for pivot in document.pivots if pivot is not document.answer_table]
    sections = {
        "Answer": [*_opening(result, document), *_explanation(document)],
        "Figures": [_figure(n, chart) for n, chart in enumerate(document.summary_charts, start=1)],
        "Tables": [_table(f"Table {n}. ", pivot) for n, pivot in enumerate(others, start=1)],
        "Assumptions": [_definitions(document.assumptions)],
        "Notes": [_list(result._notes)] if result._notes else [],
        "Provenance": [_definitions(provenance(result.settings, run))],
    }
    sections = {name: parts for name, parts in sections.items() if parts}
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            _tag("title", escape(document.title)),
            _tag("style", (assets / "page.css").read_text(encoding="utf-8")),
            "</head><body>",
            _tag("h1", escape(document.title)),
            _tag("nav", " ".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections)),
            *(
                f'<section id="{name.lower()}"><h2>{name}</h2>\n' + "\n".join(parts) + "</section>"
                for name, parts in sections.items()
            ),
            _tag("script", script) if document.explorer else "",
            "</body></html>",
        ]
    )


def _tag(name: str, markup: str) -> str:
    return f"<{name}>{markup}</{name}>"


def fragment(result: Result, document: Document) -> str:
    """For a notebook, which has styles of its own."""
    more = f"Tables: {', '.join(result.tables)}. Use .plot() for figures, and .save() for a report."
    style = "<style>.fisheries-jax .text, .fisheries-jax caption { text-align: left; }</style>"
    parts = [_tag("h3", escape(document.title)), *_opening(result, document)]
    parts += [_list(result._notes)] if result._notes else []
    # Otherwise a notebook would set the text between two dollar signs as mathematics.
    opening = '<div class="fisheries-jax tex2jax_ignore mathjax_ignore">'
    return f"{opening}{style}{''.join(parts)}{_tag('p', _tag('small', escape(more)))}</div>"


def _list(texts: Iterable[str]) -> str:
    return _tag("ul", "".join(_tag("li", escape(text)) for text in texts))


def _opening(result: Result, document: Document) -> Iterator[str]:
    yield f'<p class="lead">{escape(" ".join(result._answer))}</p>'
    if warnings := result._cautions:
        heading = _tag("b", f"{counted(len(warnings), 'warning')} to read before you use this")
        yield f'<div class="notice" id="warnings">{heading}{_list(warnings)}</div>'
    if document.answer_table:
        yield _table("", document.answer_table)


def _explanation(document: Document) -> Iterator[str]:
    yield from (_tag("p", escape(text)) for text in document.explanation if text)
    if document.explorer:
        yield _explorer(document.explorer)


def _explorer(explorer: Explorer) -> str:
    # With < escaped, no text can close the script element.
    data = json.dumps(asdict(explorer) | {"colours": COLOURS}).replace("<", "\\u003c")
    return (
        f'<div id="explorer" hidden><h3>{escape(explorer.title)}</h3><form></form>'
        '<ul aria-live="polite"></ul><svg viewBox="0 0 760 330" role="img"></svg></div>'
        f'<script type="application/json" id="explorer-data">{data}</script>'
    )


def _figure(number: int, chart: Chart) -> str:
    source = "data:image/svg+xml;base64," + base64.b64encode(image(chart, "svg")).decode()
    caption = escape(chart.caption)
    return (
        f'<figure><img src="{source}" alt="{caption}">'
        f"<figcaption><b>Figure {number}.</b> {caption}</figcaption></figure>"
    )


def _definitions(rows: dict[str, str]) -> str:
    pairs = (_tag("dt", escape(term)) + _tag("dd", escape(text)) for term, text in rows.items())
    return _tag("dl", "".join(pairs))


def _table(number: str, pivot: Pivot) -> str:
    frame, formats = pivot.frame, pivot.formats()
    caption = f"<b>{number}</b>{escape(pivot.caption)}"
    if frame.empty:
        return _tag("p", f"{caption} It is empty.")
    if frame.size > _MOST_CELLS:
        return _tag("p", f"{caption} It is too long for this page: see tables.xlsx.")
    tables = []
    parts = -(-frame.shape[1] // _COLUMNS_ACROSS)
    across = -(-frame.shape[1] // parts)
    for start in range(0, frame.shape[1], across):
        part = frame.iloc[:, start : start + across]
        rows = []
        for keys, *values in part.itertuples(name=None):
            labels = keys if part.index.nlevels > 1 else [keys]
            texts = [
                value if isinstance(value, str) else "" if pd.isna(value) else shown.text(value)
                for value, shown in zip(values, formats[start:], strict=False)
            ]
            rows.append([*map(label, labels), *texts])
        worded = [is_text(cells) for cells in zip(*rows, strict=True)]
        tags = ["th"] * part.index.nlevels + ["td"] * part.shape[1]
        body = "".join(_tag("tr", _cells(tags, row, worded)) for row in rows)
        heading = _tag("caption", f"<b>{number}</b>Continued." if start else caption)
        table = _tag("table", heading + _header(part, worded) + _tag("tbody", body))
        tables.append(f'<div class="table">{table}</div>')
    return "\n".join(tables)


def _cells(tags: Iterable[str], texts: Iterable[str], worded: list[bool]) -> str:
    return "".join(
        f'<{tag} class="text">{escape(text)}</{tag}>' if is_word else _tag(tag, escape(text))
        for tag, text, is_word in zip(tags, texts, worded, strict=True)
    )


def _header(frame: pd.DataFrame, worded: list[bool]) -> str:
    rows = []
    for level in range(frame.columns.nlevels - 1):
        groups = "".join(
            f'<th class="group" colspan="{len(list(run))}">{escape(label(name))}</th>'
            for name, run in groupby(frame.columns.get_level_values(level))
        )
        rows.append("<td></td>" * frame.index.nlevels + groups)
    names = [*frame.index.names, *frame.columns.get_level_values(-1)]
    rows.append(_cells(["th"] * len(names), map(label, names), worded))
    return _tag("thead", "".join(_tag("tr", row) for row in rows))
