import pytest

from fisheries_jax import InputError

ROWS = "~2001,50,1.5~2002,60,1.25~2003,40,1.75"
SERIES = {"year": [2001, 2002, 2003], "catch": [50, 60, 40], "index": [1.5, 1.25, 1.75]}
CLASSES = "~1,21,86~1,23,76~1,25,52~1,27,31~2,21,40~2,23,33~2,25,20~2,27,7"
COUNTS = [86, 76, 52, 31, 40, 33, 20, 7]


@pytest.mark.parametrize(
    "header",
    [
        "Fishing year,Total catch (t),Abundance index",
        "YR,TotalLandings_mt,CPUE_kg_per_hour",
        "Année,Captures (tonnes),Indice",
        "Jahr,Fang in t,Catch rate",
        "Season,catch.t,Catch (kg/day)",
        ",catches,Survey biomass index",
    ],
)
def test_headers_that_say_the_same_in_other_words(read_as, header):
    assert read_as("series", header + ROWS) == (SERIES, "")


def test_a_header_that_says_more_is_taken_and_named(read_as):
    values, warnings = read_as("series", "year,catch_SWO,index" + ROWS)
    assert values == SERIES
    assert "'catch_SWO' is taken to be the catch" in warnings


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("year,catch,index_se", "no column 'index'"),
        ("year,catch,log cpue", "no column 'index'"),
        ("year,catch (kg/h),index", "kg per hours cannot be converted"),
    ],
)
def test_a_header_that_says_something_else_is_not_taken(read_as, header, message):
    with pytest.raises(InputError, match=message):
        read_as("series", header + ROWS)


def test_two_candidates_are_a_question(read_as):
    with pytest.raises(InputError, match=r"'cpue_a' and 'cpue_b'.*model\.columns\.index=cpue_a"):
        read_as("series", "year,catch,cpue_a,cpue_b~2001,1,2,3")


@pytest.mark.parametrize("header", ["catch", "catches", "Total catch (t)", "Captura"])
def test_the_catch_is_preferred_to_landings(read_as, header):
    values, warnings = read_as("series", f"year,landings,{header},index~2001,7,10,1~2002,14,20,2")
    assert values["catch"] == [10, 20]
    assert f"the catch is {header!r}, not 'landings'" in warnings


@pytest.mark.parametrize(
    "header",
    ["CANoAtLngt", "Number caught", "Antall", "nb_individus", "N° de peces", "Frequenza n"],
)
def test_counts_of_classes_are_found_by_their_words(read_as, header):
    values, warnings = read_as("sample", f"haul,length,{header}" + CLASSES)
    assert values["count"] == COUNTS
    assert f"{header!r} is taken to count the fish" in warnings


def test_counts_of_classes_are_found_by_their_place(read_as):
    assert read_as("sample", "age,Stk~1,90~2,41~3,22~4,8")[0]["count"] == [90, 41, 22, 8]


def test_whole_numbers_that_may_be_counts_are_named(read_as):
    values, warnings = read_as("sample", "haul,length,kpl" + CLASSES)
    assert "count" not in values
    assert "If 'kpl' counts them, set model.columns.count=kpl" in warnings


@pytest.mark.parametrize("header", ["Fish No", "id", "", "specimen", "#"])
def test_numbers_that_name_the_fish_are_not_counts(read_as, header):
    rows = "".join(f"~{n},{20 + n * n % 7}" for n in range(1, 9))
    values, warnings = read_as("sample", f"{header},length{rows}")
    assert (list(values), warnings) == (["length"], "")


def test_no_known_header_is_refused_with_the_setting(read_as):
    with pytest.raises(InputError, match=r"Found in row 2: Fish, Q7\..*model\.columns\.length"):
        read_as("sample", "Bream~Fish,Q7~1,24.9~2,22.5")
