import openpyxl
import pytest

from fisheries_jax import InputError

SERIES = {"year": [2001, 2002, 2003], "catch": [50, 60, 40], "index": [1.5, None, 1.75]}
CATCH, INDEX = "year,catch~2001,50~2002,60~2003,40", "Year;CPUE~2003;1,75~2001;1,5"


@pytest.mark.parametrize(
    "text",
    [
        "year,2001,2002,2003~catch,50,60,40~index,1.5,,1.75",
        "Hake~,2001,2002,2003,Total~Catch (t),50,60,40,150~CPUE,1.5,NA,1.75,",
        "series,unit,X2001,X2002,X2003~Landings,t,50,60,40~index,,1.5,,1.75",
        "Season\t2001/02\t2002/03\t2003/04~catch\t50\t60\t40~index\t1.5\t\t1.75",
        "catch_2001,catch_2002,catch_2003,index_2001,index_2003~50,60,40,1.5,1.75",
        "year,type,obs~2001,catch,50~2002,catch,60~2003,catch,40~2001,cpue,1.5~2003,cpue,1.75",
        "# year catch index~2001 50 1.5~2002\t60 NA~2003 40 1.75",
    ],
)
def test_a_series_in_any_shape(read_as, text):
    assert read_as("series", text) == (SERIES, "")


def test_a_refusal_points_into_the_wide_file(read_as):
    with pytest.raises(InputError, match="row 3, column '2002', value 'x'"):
        read_as("series", "year,2001,2002,2003~catch,50,60,40~index,1.5,x,1.75")


def test_files_are_joined_on_the_year(read_as):
    assert read_as("series", CATCH, INDEX) == (SERIES, "")
    assert read_as("series", "year,2001,2002,2003~catch,50,60,40", INDEX) == (SERIES, "")
    assert read_as("series", CATCH + "~Total,150", INDEX)[0] == SERIES
    with pytest.raises(InputError, match=r"g\.csv, row 4, column 'Year', value '2001': repeats"):
        read_as("series", CATCH, INDEX + "~2001;2")
    assert "has fishing years" in read_as("series", CATCH, "year,cpue~2001/02,1~2002/03,2")[1]


def test_sheets_are_joined_on_the_year(read_as):
    book = openpyxl.Workbook()
    sheets = {
        "Read me": [["Catch and index of hake"]],
        "Catch": [["Year", "Total"], [2001, 50], [2002, 60], [2003, 40]],
        "Survey": [["From the spring cruise"], ["year", "index"], [2001, 1.5], [2003, 1.75]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("f.xlsx")
    assert read_as("series", "f.xlsx") == (SERIES, "")


@pytest.mark.parametrize(
    "text",
    [
        "year,north,south~2001,5,7~2002,6,9",
        "Year,north,south,Total~2001,5,7,12~2002,6,9,15",
        "area,2001,2002~north,5,6~south,7,9",
        ",2001,2002,Sum~north,5,6,11~south,7,9,16~All areas,12,15,27",
        "area,effort_m_2001,effort_m_2002~north,5000,6000~south,7000,9000",
    ],
)
def test_effort_with_areas_or_years_across(read_as, text):
    values = read_as("effort", text)[0]
    assert sorted(zip(values["year"], values["area"], values["effort"], strict=True)) == [
        (2001, "north", 5),
        (2001, "south", 7),
        (2002, "north", 6),
        (2002, "south", 9),
    ]


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        ("age,2019,2020~1,90,70~2,41,30~3,20,11", ["year"]),
        ("age,n_2019,n_2020,total~1,90,70,160~2,41,30,71~3,20,11,31", ["year"]),
        ("age,males,females,Yhteensä~1,90,70,160~2,41,30,71~3,20,11,31", ["group"]),
        ("year,age1,age2,age3+~2019,90,41,20~2020,70,30,11", ["year"]),
        ("age,1,2,3~2019,90,41,20~2020,70,30,11", ["year"]),
        ("Year,1,2,3+~2019,90,41,20~2020,70,30,11", ["Year"]),
    ],
)
def test_a_wide_sample(read_as, text, groups):
    values = read_as("sample", text)[0]
    pairs = sorted(zip(values["age"], values["count"], strict=True))
    assert pairs == [(1, 70), (1, 90), (2, 30), (2, 41), (3, 11), (3, 20)]
    assert read_as.table.grid.groups == groups


def test_a_transposed_sample(read_as):
    expected = {"length": [21, 23, 25], "count": [9, 5, 2]}
    assert read_as("sample", "length,21,23,25~count,9,5,2") == (expected, "")
    assert read_as("sample", "Length (mm),210,230,250~n,9,5,2")[0] == expected


def test_classes_across_that_do_not_say_of_what_are_a_question(read_as):
    with pytest.raises(InputError, match=r"model\.columns\.length=headers"):
        read_as("sample", "year,21,23,25~2019,9,5,2")


def test_a_file_of_several_indices_says_how_to_choose(read_as):
    with pytest.raises(InputError, match=r"model\.rows\.survey=a"):
        read_as("series", CATCH, "year,survey,index~2001,a,1~2001,b,2~2002,a,3~2002,b,4")


@pytest.mark.parametrize("header", ["A1,A2,A3p", "age1,age2,age3,older", "1,2,3,+gp"])
def test_a_wide_samples_plus_group(read_as, header):
    counts = [90, 41, 20, 25][: header.count(",") + 1]
    values = read_as("sample", f"year,{header}~2019,{','.join(map(str, counts))}")[0]
    assert values == {"age": [1, 2, 3, 4][: len(counts)], "count": counts}


def test_an_odd_column_of_a_wide_table_is_named(read_as):
    rows = "~catch,50,60,40,7~index,1.5,,1.75,2"
    values, warnings = read_as("series", "year,2001,2002,2003,2004e" + rows)
    assert values == SERIES
    assert "column '2004e' is not used" in warnings
    assert read_as("series", "year,2001,2002,2003,Mean" + rows) == (SERIES, "")


def test_the_corner_may_give_the_cells_unit(read_as):
    values = read_as("effort", "Effort (m),2001,2002~north,5000,6000~south,7000,9000")[0]
    assert values["effort"] == [5, 7, 6, 9]
