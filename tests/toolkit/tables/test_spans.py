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


def test_two_digit_years_run_on_past_the_century(read_as):
    values = read_as("series", "year,catch,index~98,5,1~99,6,2~00,7,3~01,8,4")[0]
    assert values["year"] == [1998, 1999, 2000, 2001]


def test_a_span_among_single_years_is_warned_of(read_as):
    warnings = read_as("effort", "year,area,effort~2001,40,5~2002,40,6~2001-2002,40,11")[1]
    assert "both single years and spans such as 2001-2002" in warnings


@pytest.mark.parametrize("label", ["+gp", "Older", "plus group"])
def test_a_plus_group_with_no_age_follows_the_last(read_as, label):
    values = read_as("sample", f"age,n~1,90~2,50~3,30~4,20~{label},25~99,3")[0]
    assert values["age"] == [1, 2, 3, 4, 5, None]
