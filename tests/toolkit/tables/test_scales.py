import pytest

from fisheries_jax import InputError

ROWS = "~2001,5,1~2002,6,2"


@pytest.mark.parametrize(
    ("unit", "tonnes"),
    [
        *((unit, 1000) for unit in ("K mt", "kmt", "k t", "10 3 t", "t x 10 3", "thousand tons")),
        *((unit, 1e4) for unit in ("10⁴ t", "万吨", "tens of thousands of tonnes")),
        ("k lb", 0.45359237),
        ("hundred t", 100),
        ("hundreds of kg", 0.1),
    ],
)
def test_a_plain_scale_is_converted(read_as, unit, tonnes):
    values = read_as("series", f"year,catch ({unit}),index{ROWS}")[0]
    assert values["catch"] == pytest.approx([5 * tonnes, 6 * tonnes])


@pytest.mark.parametrize(
    "unit",
    [
        "t x 10-3",
        "10^-3 t",
        "10⁻³ t",
        "103 t",
        "0.001 t",
        "t x 10",
        "M lb",
        "mil lb",
        "B lb",
        "t K",
    ],
)
def test_any_other_scale_is_refused(read_as, unit):
    with pytest.raises(InputError, match="column 'catch"):
        read_as("series", f"year,catch ({unit}),index{ROWS}")


def test_an_unknown_word_before_the_unit_is_named(read_as):
    assert "'ribu' is not a known scale" in read_as("series", f"year,catch (ribu t),index{ROWS}")[1]


@pytest.mark.parametrize(
    "unit",
    [
        "wet t",
        "t live weight",
        "live weight in t",
        "hake; t",
        "age 3+ t",
        "i tonn",
        "l.w. t",
        "t; area 27",
    ],
)
def test_a_remark_is_no_scale(read_as, unit):
    values, warnings = read_as("series", f'year,"catch ({unit})",index{ROWS}')
    assert (values["catch"], warnings) == ([5, 6], "")


@pytest.mark.parametrize("units", [",kg,vessels", "yyyy,kg,kg/hr", "(year),(kg),(relative)"])
def test_a_row_of_units_may_have_unknown_words(read_as, units):
    values = read_as("series", f"Hake~Year,Catch,Index~{units}{ROWS}")[0]
    assert values == {"year": [2001, 2002], "catch": [0.005, 0.006], "index": [1, 2]}


def test_a_scale_that_may_be_any_columns_is_named(read_as):
    text = "year,catch,index,unit~2001,5,1,thousands~2002,6,2,thousands"
    assert "the scale in column 'unit' is not applied" in read_as("series", text)[1]


def test_a_row_of_units_in_a_sample(read_as):
    expected = {"age": [1, 2], "count": [9, 5]}
    assert read_as("sample", "Age,Count~(years),(number)~1,9~2,5") == (expected, "")


@pytest.mark.parametrize("text", ["sex,age~M,U~F,2~M,3", "age,n~old,many~2,5~3,4"])
def test_a_first_row_of_words_is_not_taken_for_units(read_as, text):
    with pytest.raises(InputError, match="row 2, column 'age'"):
        read_as("sample", text)


def series(separator, catches):
    rows = [("year", "catch", "index"), *((2001 + n, c, 1) for n, c in enumerate(catches.split()))]
    return "~".join(separator.join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    ("separator", "catches", "decimal"),
    [
        ("\t", "1.235 2.871 830 840", "point"),
        (";", "1,235 2,871 830 840", "comma"),
        (";", "1.235 2.871 1830 1840", "point"),
    ],
)
def test_thousands_unlike_their_neighbours_are_warned_of(read_as, separator, catches, decimal):
    text = series(separator, catches)
    assert f"a decimal mark, set model.decimal={decimal}" in read_as("series", text)[1]
    values, warnings = read_as("series", text, decimal=decimal)
    assert (values["catch"][:2], warnings) == ([1.235, 2.871], "")


def test_thousands_like_their_neighbours_are_plain(read_as):
    values, warnings = read_as("series", series(";", "830 950 1.235 2.871 1.400 840"))
    assert (values["catch"], warnings) == ([830, 950, 1235, 2871, 1400, 840], "")
