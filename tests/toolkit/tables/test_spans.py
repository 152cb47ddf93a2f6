import pytest

from fisheries_jax import InputError


@pytest.mark.parametrize(
    "years",
    [
        ("1999/00", "2000/01"),
        ("1999-2000", "2000–01"),
        ("99/00", "00/01"),
        ("199900", "200001"),
        ("FY1999", "FY 2000"),
        ("1999-07-01", "2000-07-01 00:00:00"),
        ("31/12/1999", "31/12/2000"),
        ("36161", "36526"),
        ("1999", "2000*"),
    ],
)
def test_years(read_as, years):
    values, warnings = read_as("series", "year,catch,index~{},5,1~{},6,2".format(*years))
    assert (values["year"], warnings) == ([1999, 2000], "")


@pytest.mark.parametrize("year", ["2001-2005", "2001/03", "2001.2"])
def test_what_is_not_one_year_is_refused(read_as, year):
    with pytest.raises(InputError, match="row 2, column 'year'"):
        read_as("series", f"year,catch,index~{year},5,1~2006,6,2")


@pytest.mark.parametrize(
    "classes",
    [("20-25", "25-30"), ("20-24", "25-29"), ("20 – 24,9", "25 – 29,9"), ("[20,25)", "[25,30)")],
)
def test_classes_are_taken_at_their_midpoints(read_as, classes):
    values = read_as("sample", "length;n~{};5~{};6".format(*classes))[0]
    assert values["length"] == pytest.approx([22.5, 27.5])


@pytest.mark.parametrize("cell", ["10+", "10 +", "≥10", ">=10", ">9", "10 plus", "+10", "10 y más"])
def test_plus_groups(read_as, cell):
    assert read_as("sample", f"age,n~8,5~9,4~{cell},6")[0]["age"] == [8, 9, 10]
    assert read_as.table.classes("age").plus.tolist() == [False, False, True]
