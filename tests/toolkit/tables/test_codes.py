import numpy as np
import pytest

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
