import codecs
import datetime
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fisheries_jax import InputError
from fisheries_jax.toolkit.tables import Column, Reader, cells
from fisheries_jax.toolkit.tables.numbers import readings
from fisheries_jax.toolkit.tables.units import weight_unit

COLUMNS = [Column("year"), Column("catch", ("landings",)), Column("area", text=True)]
CLEAN = "year,catch,area\n2001,14358.5,Baía\n2002,NA,Sul\n2003,929,Sul\n"
EXPECTED = ([2001, 2002, 2003], [14358.5, np.nan, 929], ["Baía", "Sul", "Sul"])
ROWS = [["year", "catch", "area"], [2001, 14358.5, "Baía"], [2002, None, "Sul"], [2003, 929, "Sul"]]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "f.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return "f.csv"

    return save


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("f.xlsx")
    return "f.xlsx"


def read(source, reader=None):
    table = (reader or Reader()).read("data", source, COLUMNS)
    years, catches = table.whole_numbers("year"), table.numbers("catch", blanks=True)
    return years.tolist(), catches.tolist(), table.text("area")


FORMS = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "Catch by year\n" + CLEAN.replace(",", "   ").replace("catch", "catch (1000 t)"),
    "bars": CLEAN.replace(",", " | "),
    "a row of units": CLEAN.replace("area\n", "area\n,t,\n"),
    "other words": "Pesca\n" + CLEAN.replace("year,catch,area", "Año,Captura total,Zona"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("14358.5", '"14358,5"'),
    "thousands commas": CLEAN.replace("14358.5", '"14,358.5"'),
    "thousands points": SEMICOLONS.replace("14358", "14.358"),
    "thousands spaces": SEMICOLONS.replace("14358", "14\u202f358"),
    "thousands apostrophes": CLEAN.replace("14358", "14'358"),
    "decomposed accents": CLEAN.replace("í", "i\u0301"),
    "full width": CLEAN.replace("14358.5", "１４３５８．５").replace("catch", "catch（t）"),
    "exponent": CLEAN.replace("14358.5", "1.43585E+04"),
    "title": 'Catch, by year, in t\n# from "the" office\n\n' + CLEAN,
    "trailing separator": CLEAN.replace("Sul", "Sul,").replace("Baía", "Baía,"),
    "separator hint": "sep=;\n" + SEMICOLONS,
    "empty rows and columns": ",,,,\n" + "".join(f",{line},\n,,,,\n" for line in CLEAN.split()),
    "write.csv": '"","year","catch","area"\n"1",2001,14358.5,"Baía"\n"2",2002,NA,"Sul"\n'
    '"5",2003,929,"Sul"\n',
    "write.table": "year\tcatch\tarea\n1\t2001\t14358.5\tBaía\n2\t2002\tNA\tSul\n5\t2003\t929\tSul",
    "case and spaces": CLEAN.replace("year,catch", "YEAR,Landings (t)").replace(",", " , "),
    "column order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.split()),
    **{f"missing as {m!r}": CLEAN.replace("NA", m) for m in ("N/A", "#N/A", "NULL", "", " na ")},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(saved, form):
    np.testing.assert_equal(read(saved(FORMS[form])), EXPECTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "f.csv is empty"),
        ("year,catch,area\n", "no rows below its header"),
        ("A title\nt;catch;area\n1;2;x", "no column 'year'. Found in row 2: t, catch, area"),
        ("year,catch,Landings,area\n1,2,3,x", "'catch' and 'Landings' could each be the catch"),
        ("Title\n\n" + CLEAN.replace("929", "9 t"), "row 6, column 'catch', value '9 t'"),
        *(
            (CLEAN.replace("929", bad), "is not a number")
            for bad in ("inf", "1e999", "1_0", "10²", "-", "#REF!")
        ),
        (CLEAN.replace("929", "9%"), "a percentage makes no sense"),
        (CLEAN.replace("929", '"92,9"'), "has a decimal comma, but '14358.5' in row 2"),
        (CLEAN.replace("14358.5", "14,358"), "row 2: '2001,14,358,Baía' has 4 cells under 3"),
        ("year,catch,area\n2001,14,358,x\n2002,15,100,x", "row 2"),
        (CLEAN + "2004,55", "row 5"),
        (CLEAN.replace(",", " ").replace("NA", ""), "row 3: '2002 Sul' has 2 cells under 3"),
        (CLEAN + "Total,15287.5,all", "row 5, column 'year', value 'Total'"),
        (CLEAN + "#REF!,,", "row 5, column 'year'"),
        (CLEAN.replace("Baía", '"Baía'), "row 2: a quotation mark"),
        (CLEAN.replace("NA,Sul", 'NA,"Sul'), "row 3: a quotation mark"),
        (b"\xd0\xcf\x11\xe0old", "Save it as .xlsx"),
        (b"PK\x03\x04damaged", "is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", "is not text"),
    ],
)
def test_bad_files_are_refused(saved, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(content))


@pytest.mark.parametrize(
    ("row", "point", "comma"),
    [('1,"1,234",x', 1234, 1.234), ("1;1,234;x", 1234, 1.234), ("1\t1.234\tx", 1.234, 1234)],
)
def test_an_ambiguous_number_asks_for_the_setting(saved, row, point, comma):
    file = saved(row[1].join(ROWS[0]) + f"\n{row}")
    with pytest.raises(InputError, match=r"row 2, column 'catch'.*model\.decimal=point"):
        read(file)
    assert read(file, Reader("point"))[1] == [point]
    assert read(file, Reader("comma"))[1] == [comma]


def test_another_number_settles_the_decimal_mark(saved):
    assert read(saved("year;catch;area\n1;1,234;x\n2;0,5;x"))[1] == [1.234, 0.5]
    assert read(saved("year;catch;area\n1;1,234;x\n2;1,234,567;x"))[1] == [1234, 1234567]
    assert read(saved("year,catch,area\n1,1.234,x"))[1] == [1.234]


@pytest.mark.parametrize(
    "rows",
    [
        '1,"4,800",x\n2,"8,704",x\n3,886,x\n4,950,x',
        "1\t4,800\tx\n2\t8,704\tx\n3\t886\tx\n4\t950\tx",
        "1;4.800;x\n2;8.704;x\n3;886;x\n4;950;x",
    ],
)
def test_thousands_that_the_rest_of_the_table_makes_plain(saved, rows):
    assert read(saved(rows[1].join(ROWS[0]) + f"\n{rows}"))[1] == [4800, 8704, 886, 950]


def test_a_single_column_is_not_split_at_its_commas(saved):
    def quotas(text):
        return Reader("point").read("q", saved(text), [Column("quota")]).numbers("quota").tolist()

    assert quotas("quota\n24,000\n25,500\n") == [24000, 25500]
    assert quotas("quota\n1,500\n2,500\n") == [1500, 2500]
    assert quotas("quota\n24,5\n") == [24.5]
    with pytest.raises(InputError, match="row 2"):
        quotas("quota,\n24,000\n")


def test_a_comment_below_the_header_is_named(saved):
    reader = Reader()
    np.testing.assert_equal(read(saved(CLEAN + "# provisional, as of May"), reader), EXPECTED)
    assert reader.warnings == ["f.csv: rows that start with # were left out: 5."]


@given(st.integers(-(10**13), 10**13), st.sampled_from([",.", ".,", " ,", "\xa0,", "'."]))
def test_formatted_numbers_read_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert list(readings(text).values()) == [hundredths / 100]


def test_workbook_finds_its_sheet():
    file = workbook(Notes=[["Read me"]], Data=[["Title"], [], *([None, *row] for row in ROWS)])
    np.testing.assert_equal(read(file), EXPECTED)


def test_workbook_with_several_sheets_asks_which():
    file = workbook(Old=ROWS[:2], New=ROWS)
    with pytest.raises(InputError, match=r"several sheets: Old, New.*f\.xlsx#Old"):
        read(file)
    np.testing.assert_equal(read(f"{file}#new"), EXPECTED)
    with pytest.raises(InputError, match="Did you mean New"):
        read(f"{file}#Neww")


@pytest.mark.parametrize("cell", ["=1+1", "#DIV/0!", True, datetime.date(2001, 3, 4)])
def test_workbook_cells_that_are_not_numbers(cell):
    with pytest.raises(InputError, match="sheet 'Data', row 2, column 'catch'"):
        read(workbook(Data=[ROWS[0], [2001, cell, "x"]]))


def test_dataframe():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    np.testing.assert_equal(read(frame.set_index("year").convert_dtypes()), EXPECTED)
    np.testing.assert_equal(read(frame.set_index("year", drop=False)), EXPECTED)
    with pytest.raises(InputError, match="the data DataFrame, row 2, column 'catch', value 'x'"):
        read(frame.assign(catch=[1, "x", 3]))


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(cells.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read("big.csv")


def test_a_unit_can_tell_two_columns_apart(saved):
    columns = [Column("area", text=True), Column("area_km2")]
    table = Reader().read("areas", saved("Area (km²),Area\n12,North"), columns)
    assert (table.text("area"), table.numbers("area_km2").tolist()) == (["North"], [12])


def test_one_line_in_another_encoding_respells_no_other(saved):
    content = CLEAN.encode() + "2004,1,Baía".encode("cp1252")
    assert read(saved(content))[2] == ["Baía", "Sul", "Sul", "Baía"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "gbk") for name in ("东海", "黄海", "舟山渔场", "南")),
        *((name, "shift_jis") for name in ("北海道", "マグロ", "三陸", "九州", "日本海", "東北")),
        ("台灣", "big5"),
        ("동해", "euc_kr"),
        ("Баренцево", "cp1251"),
        ("Юг", "cp1251"),
        ("Αιγαίο", "cp1253"),
        ("Bałtyk", "cp1250"),
    ],
)
def test_another_code_page_is_not_read_silently(saved, name, encoding):
    reader = Reader()
    try:
        read(saved(CLEAN.replace("Baía", name).encode(encoding)), reader)
    except InputError as error:
        reader.warnings.append(str(error))
    assert "Save it as CSV UTF-8" in reader.warnings[0]


@pytest.mark.parametrize(
    "name", ["São João", "Ação", "Þórðarhöfði", "Jääsjärvi", "Å", "Nº 2 – 40°S", "“Île” (km²)"]
)
def test_western_text_gets_no_warning(saved, name):
    reader = Reader()
    assert read(saved(CLEAN.replace("Baía", name).encode("cp1252")), reader)[2][0] == name
    assert reader.warnings == []


def test_a_garbled_header_is_explained(saved):
    with pytest.raises(InputError, match=r"no column 'catch'.*another encoding"):
        read(saved(CLEAN.replace("catch", "渔获量").encode("gbk")))


def test_a_sheets_drop_down_lists_raise_no_python_warning():
    extension = b'<extLst><ext uri="{CCE6A557-97BC-4B89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    with zipfile.ZipFile(workbook(Data=ROWS)) as plain, zipfile.ZipFile("g.xlsx", "w") as book:
        for part in plain.namelist():
            book.writestr(part, plain.read(part).replace(b"</worksheet>", extension))
    with warnings.catch_warnings(record=True, action="always") as raised:
        np.testing.assert_equal(read("g.xlsx"), EXPECTED)
    assert [w for w in raised if w.category is UserWarning] == []


def test_units_of_weight():
    expected = {"catch_LBS": "lb", "Catch (metric tons)": "t", "catch.1000.t": "kt", "t": None}
    expected |= {"Catch ('000 t)": "kt", "catch [boxes]": "boxes", "mean_weight": None}
    assert {header: weight_unit(header) for header in expected} == expected


def test_a_long_file_keeps_its_rows_and_their_numbers(saved, monkeypatch):
    monkeypatch.setattr(cells, "_BLOCK", 300)
    lines = [f'{2000 + n % 7},{n}.5,"a, {n % 3}"' for n in range(900)]
    lines[400:400] = ["", "# a note", ",,"]
    lines[700] = lines[700].replace("a, ", "a\n")
    text = "\n".join(["year,catch,area", *lines])
    assert read(saved(text))[1] == [n + 0.5 for n in range(900)]
    with pytest.raises(InputError, match="row 856, column 'catch', value 'x'"):
        read(saved(text.replace(",850.5", ",x")))
