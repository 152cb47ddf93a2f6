import pytest

from fisheries_jax import InputError

AGES = "".join(f"~{{{n // 4}}},{n % 4 + 1},{n * 7 % 11 + 20}" for n in range(8))


@pytest.mark.parametrize(
    ("header", "labels", "setting"),
    [
        ("species", ("bream", "whiting"), "model.rows.species=bream"),
        ("Kjønn", ("1", "2"), "model.rows.column1=1"),
        ("laji", ("kuha", "ahven"), "model.rows.laji=kuha"),
        ("SpecCode", ("126436", "126437"), "model.rows.speccode=126436"),
        ("魚種", ("鯖", "鰯"), "model.rows.column1='鯖'"),
    ],
)
def test_labels_that_are_pooled_are_named_and_can_be_chosen(read_as, header, labels, setting):
    text = f"{header},age,count" + AGES.format(*labels)
    warnings = read_as("sample", text)[1]
    assert repr(header) in warnings
    assert setting in warnings
    key = setting.split("=")[0].split(".")[2]
    values, warnings = read_as("sample", text, rows={key: labels[1]})
    assert (values["count"], warnings) == ([26, 22, 29, 25], "")
    assert (read_as.table.reading.rows, read_as.table.reading.rows_used) == (8, 4)


def test_what_cannot_change_the_answer_is_not_named(read_as):
    rows = "".join(f"~bream,{n % 2},{n % 5 + 1},2024-05-0{n % 3 + 1},F{n}" for n in range(12))
    assert read_as("sample", "species,haul,age,date,tag" + rows)[1] == ""
    series = (
        "year,catch,index,source,yr~2001,5,1,old,1~2002,6,2,old,2~2003,7,3,new,3~2004,8,2,new,4"
    )
    assert read_as("series", series)[1] == ""


def test_labels_that_split_a_tables_keys_are_named(read_as):
    rows = "~2001,north,5,gill~2001,north,7,trawl~2002,north,6,gill~2002,north,9,trawl"
    assert "column 'gear' (gill, trawl)" in read_as("effort", "year,area,effort,gear" + rows)[1]


@pytest.mark.parametrize(
    ("header", "warning"),
    [
        ("catch_revised", "the catch is 'catch', not 'catch_revised'"),
        ("Discards (t)", "alone, without 'Discards (t)'"),
        ("cpue 2", "the index is 'index', not 'cpue 2'"),
    ],
)
def test_a_second_candidate_is_named(read_as, header, warning):
    assert warning in read_as("series", f"year,catch,index,{header}~2001,5,1,6~2002,6,2,8")[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [({"specis": "a"}, "Did you mean species"), ({"species": "c"}, "has no 'c'. It has a, b")],
)
def test_a_choice_of_rows_that_matches_none_is_refused(read_as, rows, message):
    with pytest.raises(InputError, match=message):
        read_as("sample", "species,age,count" + AGES.format("a", "b"), rows=rows)


@pytest.mark.parametrize("header", ["Raising factor", "SubFactor", "factor_de_ponderacion"])
def test_a_raising_factor_is_named(read_as, header):
    rows = "~20,5,1~22,30,2.5~24,41,10"
    assert (
        f"{header!r} is not used. If it raises" in read_as("sample", f"length,n,{header}{rows}")[1]
    )
    assert read_as("sample", "length,n,condition factor" + rows)[1] == ""


def test_numbers_with_no_header_beside_a_catch_are_named(read_as):
    warnings = read_as("series", "year,catch,,index~2001,5,6,1~2002,7,8,2")[1]
    assert "beside 'catch' have no header" in warnings


def test_other_whole_numbers_beside_counts_are_named_unless_they_say_the_same(read_as):
    assert "not 'Erweitert'" in read_as("sample", "age,n,Erweitert~1,20,600~2,20,300~3,15,100")[1]
    assert read_as("sample", "age,n,Anteil,kum~1,90,60,90~2,45,30,135~3,15,10,150")[1] == ""
