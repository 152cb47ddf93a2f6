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
from fisheries_jax.toolkit.text import counted

# As many as fit across a printed page.
_COLUMNS_ACROSS = 12
_MOST_CELLS = 5000


def render(result: Result, document: Document, run: dict[str, Any]) -> str:
    assets = files("fisheries_jax.toolkit.report")
    script = (assets / "explorer.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    sections = {
        "Answer": _answer(result, document),
        "Figures": [_figure(n, chart) for n, chart in enumerate(document.summary_charts, start=1)],
        "Tables": [_table(f"Table {n}. ", pivot) for n, pivot in enumerate(document.pivots, 1)],
        "Assumptions": [_definitions(document.assumptions)],
        "Warnings": [_tag("ul", "".join(_tag("li", escape(w)) for w in result.warnings))]
        if result.warnings
        else ["<p>None.</p>"],
        "Provenance": [_definitions(provenance(result.settings, run))],
    }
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


def _answer(result: Result, document: Document) -> Iterator[str]:
    yield from (_tag("p", escape(text)) for text in document.answer)
    if document.answer_table:
        yield _table("", document.answer_table)
    yield from (_tag("p", escape(text)) for text in document.explanation)
    if result.warnings:
        link = f'<a href="#warnings">{counted(len(result.warnings), "warning")}</a>'
        yield f'<p class="notice">This run has {link} to read before you use it.</p>'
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
            rows.append(_tag("tr", _cells("th", map(label, labels)) + _cells("td", texts)))
        heading = _tag("caption", f"<b>{number}</b>Continued." if start else caption)
        table = _tag("table", heading + _header(part) + _tag("tbody", "".join(rows)))
        tables.append(f'<div class="table">{table}</div>')
    return "\n".join(tables)


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(_tag(tag, escape(text)) for text in texts)


def _header(frame: pd.DataFrame) -> str:
    rows = []
    for level in range(frame.columns.nlevels - 1):
        groups = "".join(
            f'<th class="group" colspan="{len(list(run))}">{escape(label(name))}</th>'
            for name, run in groupby(frame.columns.get_level_values(level))
        )
        rows.append("<td></td>" * frame.index.nlevels + groups)
    rows.append(_cells("th", map(label, [*frame.index.names, *frame.columns.get_level_values(-1)])))
    return _tag("thead", "".join(_tag("tr", row) for row in rows))
