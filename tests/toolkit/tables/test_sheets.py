import zipfile

import openpyxl
import pytest

from fisheries_jax import InputError
from fisheries_jax.toolkit.tables import cells, grid, reader, sheets


def edited_workbook(part, old, new):
    book = openpyxl.Workbook()
    for row in (["age", "n"], [1, 5]):
        book.active.append(row)
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("f.xlsx", "w", 8) as edited:
        for name in plain.namelist():
            content = plain.read(name)
            edited.writestr(name, content.replace(old, new) if part in name else content)
    return "f.xlsx"


@pytest.mark.parametrize(
    ("part", "old", "new", "times", "message"),
    [
        ("sheet1", b"</sheetData>", b'<row r="2000000000"/>', 1, "has over 500 rows"),
        ("styles", b"</cellXfs>", b"<xf/>", 500_000, "too many styles"),
        ("sheet1", b"</sheetData>", b"<c/>", 2_100_000, "too long a row"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(read_as, monkeypatch, part, old, new, times, message):
    monkeypatch.setattr(sheets, "MAX_SHEET_ROWS", 500)
    with pytest.raises(InputError, match=message):
        read_as("sample", edited_workbook(part, old, new * times + old))


def test_an_ods_file_is_named(read_as):
    with zipfile.ZipFile("f.xlsx", "w") as book:
        book.writestr("content.xml", "<document/>")
    with pytest.raises(InputError, match=r"is an \.ods workbook\. Save it as \.xlsx"):
        read_as("sample", "f.xlsx")


def test_text_past_a_limit_is_refused(read_as, monkeypatch):
    monkeypatch.setattr(cells, "MAX_ROWS", 300)
    monkeypatch.setattr(grid, "MAX_CELLS", 500)
    limits = {
        "age" + "~1" * 400: "over 300 rows",
        "age,n" + "~1,1" * 290: "over 500 cells",
        "age" + ",x" * 17_000: "over 16,384 columns",
        "age~" + "1" * 2_000_000: "a line of over",
    }
    for text, message in limits.items():
        with pytest.raises(InputError, match=message):
            read_as("sample", text)


def test_running_out_of_memory_is_a_short_error(read_as, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(reader, "grid_of", exhausted)
    with pytest.raises(InputError, match="too large to read"):
        read_as("sample", "age~1")
