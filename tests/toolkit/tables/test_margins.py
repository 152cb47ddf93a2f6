import pytest

from fisheries_jax import InputError


def test_a_label_above_its_rows_is_repeated(read_as):
    clean = read_as("effort", "year,area,effort~2001,north,5~2001,south,7~2002,north,6~2002,40,9")
    values, warnings = read_as(
        "effort", "year,area,effort~2001,north,5~,south,7~2002,north,6~,40,9"
    )
    assert values == clean[0]
    assert "a blank in 'year' is read as the label above it" in warnings


@pytest.mark.parametrize(
    "rows", ["~2001,north,5~,north,7~2002,north,6~,north,9", "~2001,north,5~2001,40,3~,south,7"]
)
def test_other_blank_labels_are_refused(read_as, rows):
    with pytest.raises(InputError, match="column 'year', value blank"):
        read_as("effort", "year,area,effort" + rows)


@pytest.mark.parametrize(
    ("kind", "text", "part", "right"),
    [
        ("series", "year,catch,Unit,index~2001,500,kg,1~2002,600,Kilos,2", "catch", [0.5, 0.6]),
        ("series", "year,catch (t),unit,index~2001,5,kg/h,1~2002,6,kg/h,2", "catch", [5, 6]),
        ("series", "year,catch,index,index unit~2001,5,1,kg~2002,6,2,kg", "catch", [5, 6]),
        ("series", "year,catch,index,unit~2001,5,1,kg/h~2002,6,2,kg/h", "catch", [5, 6]),
        ("sample", "edad,unidad,n~12,meses,9~24,meses,4", "age", [1, 2]),
        ("sample", "length,length_unit,n~120,mm,9~140,mm,4", "length", [12, 14]),
    ],
)
def test_a_column_of_units_serves_the_part_that_it_suits(read_as, kind, text, part, right):
    assert read_as(kind, text)[0][part] == right


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,unit,index~2001,5,t,1~2002,6000,kg,2",
        "year,series,unit,value~2001,catch,t,5~2002,catch,kg,6000~2001,index,,1",
    ],
)
def test_rows_in_different_units_are_refused(read_as, text):
    with pytest.raises(InputError, match="row 3, column 'unit', value 'kg': rows above are in t"):
        read_as("series", text)


def test_a_unit_that_cannot_be_converted_is_refused(read_as):
    with pytest.raises(InputError, match="days cannot be converted"):
        read_as("effort", "year,area,effort,unit~2001,north,5,days~2001,south,6,days")
