"""A study file means what the same text means on the command line."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import pytest

from fisheries_jax import InputError
from fisheries_jax.app.cli.arguments import prepare
from fisheries_jax.app.config.keys import leaves, schema_of
from fisheries_jax.app.config.sources import load
from fisheries_jax.app.config.values import filled

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SECRET", "hidden")


def flat(stored):
    return dict(leaves(asdict(filled(schema_of(stored.settings["method"]), stored.settings))))


def in_file(method, text):
    Path("study.yaml").write_text(f"method: {method}\n{text}", encoding="utf-8")
    return flat(load("study.yaml"))


def on_command_line(method, key, text):
    return flat(prepare([f"model={method}", f"model.{key}={text}"]).requests[0].origin())


@pytest.mark.parametrize(
    ("method", "key", "text", "value"),
    [
        ("escapement", "weeks", "025", 25.0),
        ("closure", "reduction_percent", "020", 20.0),
        ("escapement", "quotas", "[024000, 030000]", [24000, 30000]),
        ("escapement", "quotas", "[100,200,300]", [100, 200, 300]),
        ("escapement", "quotas", "[100,200, 300]", [100, 200, 300]),
        ("escapement", "quotas", "[1_000, 2e3]", [1000, 2000.0]),
        ("escapement", "quotas", "10:50", "10:50"),
        ("escapement", "legacy", "yes", True),
        ("escapement", "legacy", "Off", False),
        ("escapement", "columns.index", "NO", "NO"),
        ("escapement", "title", "no", "no"),
        ("escapement", "title", "1.10", "1.10"),
        ("escapement", "title", "???", "???"),
        ("escapement", "weeks", "???", None),
        ("escapement", "title", "null", None),
        ("escapement", "title", "${oc.env:SECRET}", "${oc.env:SECRET}"),
        ("escapement", "title", r"a\${oc.env:SECRET}", r"a\${oc.env:SECRET}"),
        ("escapement", "title", "Price in US${2020}", "Price in US${2020}"),
        ("escapement", "notes", "['${oc.env:SECRET}', '???']", ["${oc.env:SECRET}", "???"]),
        ("escapement", "source", r"C:\data\new", r"C:\data\new"),
        ("closure", "start", "2024-13-45", "2024-13-45"),
        ("closure", "start", "04-01", "04-01"),
        ("swept_area", "months", "[06, 07, 08]", [6, 7, 8]),
        ("surplus", "columns.index", "[27.10, 2019, on]", ["27.10", 2019, "on"]),
        ("surplus", "columns.index", "CPUE (kg)", "CPUE (kg)"),
        ("per_recruit", "max_age", ".inf", float("inf")),
        ("bycatch", "draws", "1e3", 1000),
        ("bycatch", "targets", "[NO, 010, 27.10, true]", ["NO", "010", "27.10", "true"]),
        ("bycatch", "adjustments.fill", "[[1989, 27.10, 6.50]]", [[1989, "27.10", 6.5]]),
        ("bycatch", "adjustments.fill", "[[1989,040,600]]", [[1989, "040", 600]]),
        ("bycatch", "scenarios.q0.5.rate", "0.5", 0.5),
    ],
)
def test_both_read_alike(method, key, text, value):
    for found in (in_file(method, f"{key}: {text}"), on_command_line(method, key, text)):
        assert repr(found[key]) == repr(value)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("quotas", "[24,000, 30,500]", "can be read two ways"),
        ("quotas", "[24,000,30,500]", "can be read two ways"),
        ("quotas", "[24,500, 30,250]", "can be read two ways"),
        ("reference_f", "[0,1, 0,25]", "can be read two ways"),
        ("weeks", "1:30", "must be a number, not 1:30"),
        ("weeks", "yes", "must be a number, not yes"),
        ("weeks", "${oc.env:SECRET}", "must be a number, not ${oc.env:SECRET}"),
        ("first_year", "1997.5", "must be a whole number"),
        ("first_year", "9" * 400, "must be a whole number"),
        ("legacy", "maybe", "must be true or false"),
        ("f_warning", "null", "must be a number, not null"),
        ("quotas", "[[[[[1]]]]]", "up to 3 deep"),
    ],
    ids=lambda value: value[:20],
)
def test_both_refuse_alike(key, text, message):
    with pytest.raises(InputError, match=f"study.yaml: {key}.*{re.escape(message)}"):
        in_file("escapement", f"{key}: {text}")
    with pytest.raises(InputError, match=f"model.{key}.*{re.escape(message)}"):
        on_command_line("escapement", key, text)


def test_anchors_merge_keys_and_references_to_other_keys_hold():
    found = in_file(
        "escapement",
        "weeks: 20\n"
        "title: A season of ${weeks} weeks, not \\${weeks}\n"
        "catchability: &range {min: 0.1, max: '${.min}', points: '${weeks}'}\n"
        "availability: {<<: *range, max: !!float 0.9}\n"
        "reference_f: [0.1, '${availability.max}']\n"
        "f_warning: ${reference_f[1]}\n",
    )
    assert found["title"] == "A season of 20 weeks, not ${weeks}"
    assert [found[f"catchability.{key}"] for key in ("max", "points")] == [0.1, 20]
    assert [found[f"availability.{key}"] for key in ("min", "max")] == [0.1, 0.9]
    assert (found["reference_f"], found["f_warning"]) == ([0.1, 0.9], 0.9)
    assert on_command_line("illex", "f_warning", "${model.weeks}")["f_warning"] == 25


def test_a_note_with_a_colon_is_text_and_a_name_may_hold_a_point():
    found = in_file(
        "bycatch", "notes:\n  - Source: logbook 07\nscenarios: {q0.5: {rate: 1}, NO: {}}"
    )
    assert found["notes"] == ["Source: logbook 07"]
    assert (found["scenarios.q0.5.rate"], found["scenarios.NO.rate_factor"]) == (1, 1)


def repeated(first, each):
    return "".join([first, *(each.format(n=n, last=n - 1) for n in range(1, 9))])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            repeated("notes:\n- &a0 [x]\n", "- &a{n} [" + "*a{last}, " * 10 + "]\n"),
            "100,000 values",
        ),
        (repeated("a0: x\n", "a{n}: " + "${{a{last}}}" * 10 + "\n"), "too many values"),
        ("title: ${source}\nsource: ${title}", "refers to itself"),
        ("notes: &a [*a]", "line 2: *a names no anchor"),
        ("notes: " + "[" * 600 + "]" * 600, "up to 20 deep"),
        ("#" * 1_000_001, "over the limit of 1 MB"),
        ("title: !!python/name:os.system", "needs quotation marks"),
        ("title: Source: ours", "line 2: mapping values are not allowed here. Indent"),
        ('data: "C:\\temp\\new.csv"', "put a path between 'single' ones"),
        ('title: "a\\0b"', "title must be printable"),
        ('title: "\\U7fffffff"', "study.yaml"),
        ("[a]: 1", "a key must be text"),
        ("weeks: 3\n---\nweeks: 4", "line 4: a second study"),
        ("weeks: 3\nweeks: 4", "line 3: found the duplicate key weeks"),
        ("catchability: {min: 1}\ncatchability.min: 2", "catchability.min is given twice"),
        ("weeks: 2,5", "with a decimal point"),
        ("preset: shrimp", "extends a study for cohort"),
        ("checked: [weks]", "under checked, weks is not a setting. Did you mean weeks?"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_used_says_why(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        in_file("escapement", text)


def test_an_unknown_home_folder_is_an_ordinary_name():
    assert in_file("escapement", "data: ~nobody9/x.csv")["data"].endswith("~nobody9/x.csv")
    with pytest.raises(InputError, match="no such file"):
        load("~nobody9/x.yaml")


RECORD = (Path(__file__).parents[2] / "released/swordfish_closure/preset.json").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "is not a run.json"),
        (RECORD[:200], "is not valid JSON"),
        (RECORD.replace('"seed": 0', f'"seed": {"9" * 5000}'), "too many digits"),
        (RECORD.replace('"typed": []', '"typed": [[]]'), "'typed' is missing or damaged"),
        (RECORD.replace('"float64"', "[]"), "'precision' is missing or damaged"),
        (RECORD.replace('"closure"', "{}"), "There is no method"),
        (RECORD.replace('"year": null', '"year": [1]'), "run.json: year must be a number"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_saved_run_says_so(text, message):
    Path("run.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load("run.json")


def test_a_saved_run_is_never_interpolated_and_its_notes_are_text():
    record = json.loads(RECORD)
    record["model"] |= {"title": "${start} ???", "notes": [{"Source": "logbooks"}]}
    Path("run.json").write_text(json.dumps(record), encoding="utf-16")
    found = flat(load("run.json"))
    assert (found["title"], found["notes"]) == ("${start} ???", ["Source: logbooks"])
