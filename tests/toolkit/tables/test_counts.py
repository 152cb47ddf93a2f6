import numpy as np
import pytest

from fisheries_jax import InputError

AGES = [2, 3, 2, 5, 4, 2, 3, 3, 6, 2] * 3
NUMBERS = "age,1,2,3~Number of fish,90,41,20"


def table(header, *columns):
    return header + "".join(f"~{','.join(map(str, row))}" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "numbers",
    [
        range(1, 31),
        np.random.default_rng(0).permutation(30) + 101,
        [*range(1, 19), *range(1, 13)],
        range(7, 97, 3),
    ],
)
@pytest.mark.parametrize("header", ["N°", "n"])
def test_fish_numbers_are_no_counts(read_as, header, numbers):
    assert read_as("sample", table(f"{header},age", numbers, AGES)) == ({"age": AGES}, "")


def test_row_numbers_give_way_to_counts(read_as):
    expected = {"age": [1, 2, 3], "count": [9, 5, 2]}
    assert read_as("sample", "N°,age,count~1,1,9~2,2,5~3,3,2") == (expected, "")


def test_row_numbers_are_told_before_rows_are_chosen(read_as):
    text = table("N°,sex,age", np.random.default_rng(0).permutation(30), "FMM" * 10, AGES)
    assert read_as("sample", text, rows={"sex": "F"}) == ({"age": AGES[::3]}, "")


def test_counts_that_may_be_row_numbers_are_named(read_as):
    values, warnings = read_as("sample", table("count,age", range(1, 31), AGES))
    assert "count" not in values
    assert "model.columns.count=count" in warnings
    values, warnings = read_as("sample", table("age,n", range(2, 8), range(1, 7)))
    assert values["count"] == [1, 2, 3, 4, 5, 6]
    assert "If it only numbers the rows" in warnings
    assert read_as("sample", "age,n~1,1~2,2~3,3") == ({"age": [1, 2, 3], "count": [1, 2, 3]}, "")


@pytest.mark.parametrize(
    "label",
    ["Mean length (cm)", "percent", "%", "Frequency (%)", "Peso medio", "Catch (t)", "Cumulative"],
)
def test_other_rows_of_a_wide_sample_are_no_fish(read_as, label):
    expected = {"age": [1, 2, 3], "count": [90, 41, 20]}
    assert read_as("sample", f"{NUMBERS}~{label},20,30,36") == (expected, "")
    values, warnings = read_as("sample", f"age,1,2,3~2022,90,41,20~{label},20,30,36~SD,2,3,3")
    assert values["count"] == [90, 41, 20]
    assert f"not counts of fish: {label!r}, 'SD'" in warnings


@pytest.mark.parametrize(
    "labels", [("NE", "SE"), ("Mesh (40 mm)", "Mesh (60 mm)"), ("Mature", "Immature"), ("M", "F")]
)
def test_rows_of_groups_are_fish(read_as, labels):
    values, warnings = read_as("sample", "age,1,2,3~{},90,41,20~{},70,30,11".format(*labels))
    assert (sum(values["count"]), warnings) == (262, "")


def test_a_row_of_means_below_several_years(read_as):
    text = "age,1,2,3~2022,90,41,20~2023,70,30,11~Mean length (cm),20,30,36"
    assert read_as("sample", text)[0]["count"] == [90, 70, 41, 30, 20, 11]


def test_a_wide_sample_without_counts(read_as):
    assert read_as("sample", "age,1,2,3~percent,60,30,10")[0]["count"] == [60, 30, 10]
    with pytest.raises(InputError, match="no row of counts"):
        read_as("sample", "age,1,2,3~Mean length (cm),20,30,36")


def test_an_unknown_row_beside_the_counts_is_named(read_as):
    assert "'Keskipituus' is also taken" in read_as("sample", NUMBERS + "~Keskipituus,20,30,36")[1]
