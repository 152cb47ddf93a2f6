import numpy as np
import pytest

from fisheries_jax import InputError
from fisheries_jax.toolkit.tables import Column
from fisheries_jax.toolkit.tables.codes import find_codes

AGE = Column("age", kind="size", dimension="time")
LENGTH = Column("length", kind="size", dimension="length")
AMOUNT = Column("catch", kind="amount")
CATCHES = [6019, 7371, 8410, 9147, 9600, 9787, 9730, 9454]


@pytest.mark.parametrize(
    ("column", "values", "certain", "doubtful"),
    [
        (AGE, [1, 2, 3, 4, 5, 99], [99], []),
        (AGE, [1, 2, 3, 4, -9, 999, 99], [-9, 99, 999], []),
        (AGE, [1, 2, 3, 4, 5, 88], [], [88]),
        (AGE, [1, 2, 3, 4, 5, 6, 50], [], [50]),
        (AGE, [60, 75, 82, 99, 104], [], []),
        (LENGTH, [20, 31, 44, 52, 999.9], [999.9], []),
        (LENGTH, [20, 31, 44, 62, 99], [], [99]),
        (LENGTH, [*range(80, 120), *[99] * 30], [], [99]),
        (AMOUNT, [1.5, 1.2, 99, 1.7, 1.1], [99], []),
        (AMOUNT, [*CATCHES[:4], 999, *CATCHES[4:]], [], [999]),
        (AMOUNT, [*CATCHES[:4], 9999, *CATCHES[4:]], [], [9999]),
        (AMOUNT, [*CATCHES, -999], [-999], []),
        (AMOUNT, [200, 141, 99, 70, 49], [], []),
        (AMOUNT, [999, 610, 350, 222, 130], [], []),
    ],
)
def test_codes_are_told_from_real_values(column, values, certain, doubtful):
    found = find_codes(np.array(values, float), column)
    assert (sorted(found.certain), found.doubtful) == (certain, doubtful)


def test_a_code_is_blank_and_named_unless_the_user_lists_the_codes(read_as):
    text = "age,n~1,9~2,5~3,4~4,2~99,7"
    values, warnings = read_as("sample", text)
    assert values["age"] == [1, 2, 3, 4, None]
    assert "the value 99 in column 'age' (rows 6)" in warnings
    assert read_as("sample", text, missing=[])[0]["age"][-1] == 99
    values, warnings = read_as("sample", text.replace("3,4", "3,nd"), missing=[99, "nd"])
    assert (values["count"][2], values["age"][4], warnings) == (None, None, "")


@pytest.mark.parametrize("mark", ["-", "–", "..", ".", ":", "n.d.", "ND", "?", "unknown"])
def test_a_mark_for_unknown_is_blank(read_as, mark):
    assert read_as("series", f"year,catch,index~2001,5,{mark}~2002,6,2")[0]["index"] == [None, 2]


def test_a_dash_for_a_catch_may_be_zero_and_is_a_question(read_as):
    with pytest.raises(InputError, match=r"model\.missing"):
        read_as("series", "year,catch,index~2001,-,1~2002,6,2")


def test_codes_among_parameters_are_named():
    assert find_codes(np.array([-2, -9, -99, 99, 9999.0]), Column("t0")) == ([], [-99, 9999])


@pytest.mark.parametrize(
    ("values", "row"),
    [
        ([500, 620, 410, 450_000, 480_000], 3),
        ([500, 0, 0.62, 410, 450, 480], 2),
        ([1, 800, 9000, 12_000, 11_000], None),
        (CATCHES, None),
    ],
)
def test_a_leap_of_a_thousand_in_a_steady_series(read_as, values, row):
    rows = "".join(f"~{2001 + n},{value},1" for n, value in enumerate(values))
    warnings = read_as("series", "year,catch,index" + rows)[1]
    assert f"row {row + 2}, column 'catch'" in warnings if row else warnings == ""


def test_a_count_of_99_is_used():
    assert find_codes(np.array([99.0, 15, 8, 4, 2]), Column("n", kind="count")) == ([], [99])


def test_a_list_of_words_leaves_numbers_to_be_recognised(read_as):
    text = "age,n~1,9~2,5~3,4~4,2~99,7~U,3"
    values, warnings = read_as("sample", text, missing=["U"])
    assert values["age"] == [1, 2, 3, 4, None, None]
    assert 'If it is real, set "model.missing=[U,-9999]"' in warnings
    assert read_as("sample", text, missing=["U", -9999])[0]["age"][4] == 99
    with pytest.raises(InputError, match=r"model\.missing=\[99,U\]"):
        read_as("sample", text, missing=[99])
