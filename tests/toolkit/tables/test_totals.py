import numpy as np
import pytest

KM = np.random.default_rng(0).integers(100, 999, (4, 2, 2))
HEADER = "year,area,target,effort"


def effort(target=None, area=None, year=None, *, first=False):
    """With totals over the targets, over a year's rows and over all, if they are given labels."""
    lines = []
    for y, of_year in enumerate(KM, start=2001):
        block = []
        for name, (cod, hake) in zip(("north", "south"), of_year, strict=True):
            block += [f"{y},{name},cod,{cod}", f"{y},{name},hake,{hake}"]
            block += [] if target is None else [f"{y},{name},{target},{cod + hake}"]
        total = [] if area is None else [f"{area.format(y)},{of_year.sum()}"]
        lines += total + block if first else block + total
    return "~".join([HEADER, *lines, *([] if year is None else [f"{year},,,{KM.sum()}"])])


@pytest.mark.parametrize(
    "text",
    [
        effort("Total"),
        effort("Yhteensä"),
        effort("99"),
        effort(""),
        effort(area="{},All areas,"),
        effort(area="Total {},,"),
        effort(area="Kaikki,,", first=True),
        effort(area="{},ZZ,ZZ"),
        effort("Razem", "{},,", "Ogółem"),
    ],
)
def test_totals_are_left_out_however_they_are_labelled(read_as, text):
    clean, none = read_as("effort", effort())
    values, warnings = read_as("effort", text)
    assert (values, none) == (clean, "")
    assert "were left out as totals" in warnings


def test_a_total_that_is_not_the_sum_is_named(read_as):
    rows = "~2001,north,cod,50~2001,north,hake,30~2001,north,Total,95"
    assert (
        "do not settle it: row 4 (where 'target' is 'Total')" in read_as("effort", HEADER + rows)[1]
    )


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("effort", HEADER + "~2001,north,all,80~2002,north,cod,50~2002,north,hake,30"),
        ("effort", HEADER + "~2001,north,a,10~2001,north,b,20~2001,north,c,30"),
        (
            "effort",
            HEADER + "".join(f"~{y},north,{t},{y - 1234}" for y in (2001, 2002) for t in "ab"),
        ),
        ("sample", "age,count~1,1234~2,617~3,309~4,154~5,154"),
        ("series", "year,catch,index~2001,1234,1~2002,2345,2~2003,3579,3"),
    ],
)
def test_rows_that_only_look_like_totals_are_kept(read_as, kind, text):
    values, warnings = read_as(kind, text)
    assert ({len(each) for each in values.values()}, warnings) == ({text.count("~")}, "")


def test_rows_that_the_user_lists_are_kept(read_as):
    values, warnings = read_as("effort", effort("x"), rows={"target": ["cod", "hake", "x"]})
    assert (len(values["effort"]), warnings) == (24, "")


def test_a_samples_total_row_and_total_sex(read_as):
    assert read_as("sample", "age,n~1,9~2,5~3,2~Sum,16")[0] == {
        "age": [1, 2, 3],
        "count": [9, 5, 2],
    }
    rows = "".join(f"~{a},F,{f}~{a},M,{m}~{a},B,{f + m}" for a, f, m in [(1, 91, 72), (2, 43, 31)])
    assert read_as("sample", "age,sex,n" + rows)[0]["count"] == [91, 72, 43, 31]


def test_a_row_of_means_is_left_out(read_as):
    values, warnings = read_as("series", "year,catch,index~2001,5,1~2002,7,2~Average 2001-02,6,1.5")
    assert values["catch"] == [5, 7]
    assert "rows of means were left out: 4" in warnings
