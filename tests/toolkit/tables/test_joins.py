import pytest

from fisheries_jax import InputError
from fisheries_jax.toolkit.tables import Column, Reader

CATCH = Column("catch", kind="amount", dimension="mass", unit="t")
INDEX = Column("index", kind="index", dimension="mass", unit="t")
EARLY, LATE = "year,catch~2001,5~2002,6", "year,catch~2003,7~2004,8"
SURVEY = "year,index~2001,1~2002,2~2003,3~2004,4"
WHOLE = {"year": [2001, 2002, 2003, 2004], "catch": [5, 6, 7, 8], "index": [1, 2, 3, 4]}


@pytest.fixture
def join(tmp_path):
    def read(columns=(CATCH, INDEX), **texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("~", "\n"))
        paths = [str(tmp_path / f"{name}.csv") for name in texts]
        table = Reader().read("data", paths, [Column("year", kind="year"), *columns])
        return [table.numbers(column.name, blanks=True).tolist() for column in columns]

    return read


@pytest.mark.parametrize(
    ("catch", "trawl"),
    [
        ("catch,unit~2001,5,t~2002,6,t", "index,unit~2001,1000,kg~2002,2000,kg"),
        ("catch,unit~2001,5000,kg~2002,6000,kg", "index,unit~2001,1000,kg~2002,2000,kg"),
        ("catch,unit~2001,5000,kg~2002,6000,kg", "index~2001,1~2002,2"),
        ("catch~2001,5~2002,6", "index,unit~2001,1000,kg~2002,2000,kg"),
        ("Total,unit~2001,5000,kg~2002,6000,kg", "index~2001,1~2002,2"),
        ("catch,effort,unit~2001,5,9,days~2002,6,8,days", "index~2001,1~2002,2"),
        ("catch,unit~2001,0.005,thousands~2002,0.006,thousands", "index~2001,1~2002,2"),
    ],
)
def test_a_column_of_units_serves_only_its_own_file(join, catch, trawl):
    assert join(catch=f"year,{catch}", trawl=f"year,{trawl}") == [[5, 6], [1, 2]]


def test_columns_that_are_named_by_their_files_keep_their_units(join):
    columns = [INDEX._replace(name=name, header=f"{name} index") for name in ("trawl", "sonar")]
    trawl, sonar = "year,index,unit~2001,7,kt", "year,index,unit~2001,7,kg"
    assert join(columns, trawl=trawl, sonar=sonar) == [[7000], [0.007]]


@pytest.mark.parametrize(
    "texts",
    [
        (EARLY, LATE, SURVEY),
        (LATE, SURVEY, EARLY),
        (EARLY + "~2003,7.0", LATE, SURVEY),
        (EARLY, "Year;CATCH~2003;7,0~2004;8", SURVEY),
        ("year,catch_t~2001,5~2002,6", "year,catch,unit~2003,7,tonnes~2004,8,t", SURVEY),
        ("year,catch,index~2001,5,1~2002,6,2", "year,index,catch~2003,3,7~2004,4,8"),
    ],
)
def test_a_series_may_be_split_by_period(read_as, texts):
    assert read_as("series", *texts) == (WHOLE, "")


def test_each_period_has_its_own_decimal_mark(read_as):
    texts = "year;catch~2001;1,5~2002;1,250", "year,catch~2003,1.235~2004,2", SURVEY
    assert read_as("series", *texts)[0]["catch"] == [1.5, 1.25, 1.235, 2]


def test_a_refusal_points_into_the_periods_file(read_as):
    with pytest.raises(InputError, match=r"^g\.csv, row 3, column 'catch', value 'x'"):
        read_as("series", EARLY, LATE.replace(",8", ",x"), SURVEY)


@pytest.mark.parametrize(
    "texts",
    [
        (EARLY + "~2003,9", LATE),
        ("year,catch~2001,5~2003,7", "year,catch~2002,6~2004,8"),
        ("year,catch,unit~2001,5,t~2002,6,t", "year,catch,unit~2003,7000,kg~2004,8000,kg"),
    ],
)
def test_periods_that_clash_interleave_or_differ_in_unit_are_refused(read_as, texts):
    with pytest.raises(InputError, match="could each be the catch"):
        read_as("series", *texts, SURVEY)


def test_periods_of_an_index_may_be_different_surveys(read_as, join):
    early, late = "year,index~2001,1~2002,2", "year,index~2003,3~2004,4"
    values, warnings = read_as("series", EARLY + "~2003,7~2004,8", early, late)
    assert values == WHOLE
    assert "as 'g index' and 'h index'" in warnings
    columns = [INDEX._replace(name=name, header=f"{name} index") for name in "gh"]
    first, second = join(columns, g=early, h=late)
    assert (first[:2], second[2:]) == ([1, 2], [3, 4])
