import pytest

from fisheries_jax import InputError


def series(years):
    return "year,catch,index" + "".join(f"~{1700 + n},{50 + n % 7},1.5" for n in range(years))


@pytest.mark.parametrize("years", [3, 199, 200, 300])
@pytest.mark.parametrize(
    "notes", ["~~Source: the ministry, 2020", "~* Provisional,,~Data as of May,,", "~Fuente: IEO"]
)
def test_notes_below_a_table_are_left_out_and_named(read_as, years, notes):
    values, warnings = read_as("series", series(years) + notes)
    assert values == read_as("series", series(years))[0]
    assert "rows of notes were left out" in warnings


@pytest.mark.parametrize("rest", ["~Southern stock,,~2001,5,1", "~Note: revised,5,1", "~2001 5 1"])
def test_a_heading_or_a_damaged_row_is_no_note(read_as, rest):
    with pytest.raises(InputError, match="row 5"):
        read_as("series", series(3) + rest)


def test_marks_of_provisional_figures_are_passed_over(read_as):
    values = read_as("series", "year,catch,index~2001*,5*,1~2002 (prelim.),6,2†")[0]
    assert values == {"year": [2001, 2002], "catch": [5, 6], "index": [1, 2]}


@pytest.mark.filterwarnings("error")
def test_the_largest_float_is_read_without_overflow(read_as):
    assert read_as("series", "year,catch,index~2001,1e308,1")[0]["catch"] == [1e308]


def test_a_rule_under_the_header_is_passed_over(read_as):
    ruled = read_as("series", "year catch index~---- ----- -----~2001 5 1~2002 6 2")
    assert ruled == read_as("series", "year,catch,index~2001,5,1~2002,6,2")
