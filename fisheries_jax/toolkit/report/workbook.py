"""tables.xlsx: each table on its own sheet, holding full precision under a number format."""

import math
from collections.abc import Iterable
from typing import IO, Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from fisheries_jax.toolkit.report.document import Document, Format, Pivot, provenance
from fisheries_jax.toolkit.result import Result
from fisheries_jax.toolkit.text import xml_safe

_BOLD = Font(name="Calibri", size=11, bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_RIGHT = Alignment(horizontal="right")
_RULE = Border(bottom=Side(style="thin"))
_FIRST_HEADER_ROW = 3
# In points: the most that Excel allows.
_TALLEST_ROW = 409


def write_workbook(
    result: Result, document: Document, run: dict[str, Any], file: IO[bytes]
) -> None:
    book = Workbook()
    about = book.active
    about.title = "About"
    _put(about, 1, 1, document.title).font = _BOLD
    _write_notes(
        about,
        {
            "Answer": [("", sentence) for sentence in result._answer],
            "Warnings": [("", warning) for warning in result.warnings],
            "Sheets": [(pivot.name, pivot.caption) for pivot in document.pivots],
            "Assumptions": document.assumptions.items(),
            "Provenance": provenance(result.settings, run).items(),
        },
    )
    for number, pivot in enumerate(document.pivots, start=1):
        _write_pivot(book.create_sheet(pivot.name), pivot, number)
    for sheet in book:
        sheet.page_setup.orientation = "landscape"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    book.save(file)


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    if pd.isna(value):
        value = None
    elif isinstance(value, float) and math.isinf(value):
        value = str(value)
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    text = xml_safe(value)
    cell = sheet.cell(row, column, text)
    # openpyxl would store text that starts with = as a formula, and so would Excel on an edit.
    cell.data_type, cell.quotePrefix = "s", text.startswith(("=", "+", "-", "@"))
    return cell


def _write_notes(sheet: Any, sections: dict[str, Iterable[tuple[str, str]]]) -> None:
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 32, 110
    for heading, rows in sections.items():
        if rows:
            _put(sheet, sheet.max_row + 2, 1, heading).font = _BOLD
        for pair in rows:
            row = sheet.max_row + 1
            # Not every spreadsheet fits a row to its wrapped text on opening.
            lines = 1 + max(len(pair[0]) // 32, len(pair[1]) // 105)
            sheet.row_dimensions[row].height = min(15 * lines, _TALLEST_ROW)
            for column, text in enumerate(pair, start=1):
                _put(sheet, row, column, text).alignment = _WRAPPED


def _write_pivot(sheet: Any, pivot: Pivot, number: int) -> None:
    frame = pivot.frame
    left, last_header = frame.index.nlevels, _FIRST_HEADER_ROW + frame.columns.nlevels - 1
    width = left + frame.shape[1]
    caption = _put(sheet, 1, 1, f"Table {number}. {pivot.caption}")
    caption.font, caption.alignment = _BOLD, _WRAPPED
    sheet.merge_cells(start_row=1, end_row=1, start_column=1, end_column=min(max(width, 8), 10))
    sheet.row_dimensions[1].height = 16 * (1 + len(pivot.caption) // 80)

    for level in range(frame.columns.nlevels):
        row = _FIRST_HEADER_ROW + level
        names = frame.index.names if row == last_header else [None] * left
        for column, name in enumerate([*names, *frame.columns.get_level_values(level)], start=1):
            cell = _put(sheet, row, column, name)
            cell.font, cell.alignment = _BOLD, _RIGHT
            if row == last_header:
                cell.border = _RULE

    formats = pivot.formats()
    for row, (keys, *values) in enumerate(frame.itertuples(name=None), start=last_header + 1):
        for column, key in enumerate(keys if left > 1 else [keys], start=1):
            cell = _put(sheet, row, column, key)
            cell.alignment = _RIGHT
            if isinstance(key, float) and key >= 1000 and key.is_integer():
                cell.number_format = "#,##0"
        for column, (value, shown) in enumerate(zip(values, formats, strict=True), start=left + 1):
            _put_number(sheet, row, column, value, shown)

    for column, cells in enumerate(sheet.iter_cols(min_row=_FIRST_HEADER_ROW), start=1):
        longest = max((len(cell.value) for cell in cells if isinstance(cell.value, str)), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(12, longest + 2), 45)
    sheet.freeze_panes = sheet.cell(last_header + 1, left + 1)


def _put_number(sheet: Any, row: int, column: int, value: Any, shown: Format) -> None:
    if isinstance(value, str) or pd.isna(value) or math.isinf(value):
        _put(sheet, row, column, value).alignment = _RIGHT
        return
    text = shown.text(value)
    # Excel can only round to the nearest, so a limit is stored as it is shown.
    cell = _put(sheet, row, column, float(text.replace(",", "")) if shown.down else value)
    places = len(text.partition(".")[2])
    cell.number_format = "#,##0" + ("." + "0" * places if places else "")
