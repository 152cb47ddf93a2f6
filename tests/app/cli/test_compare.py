import json
from pathlib import Path

import pandas as pd
import pytest

RELEASED = Path(__file__).parents[2] / "released" / "swordfish_closure" / "preset.json"
AGES = "age,count\n1,160\n2,80\n3,40\n4,20\n5,10\n"


@pytest.fixture
def mortality(command):
    def run(out, table, *settings):
        Path("ages.csv").write_text(table)
        given = "model.data=ages.csv", "model.methods=catch_curve", "report=none", f"out={out}"
        assert command("model=mortality", *given, *settings).status == 0

    return run


def test_it_shows_what_changed_when_new_data_arrive(command, mortality):
    mortality("old", AGES, "model.cutoff=1")
    mortality("new", AGES + "6,2\n", "model.cutoff=2", "seed=3")
    done = command("compare", "old", "new/run.json")
    lines = [line.split() for line in done.out.splitlines()]
    assert done.status == 0 and "The contents of model.sample differ" in done.out
    assert [line[2] for line in lines if line[1:2] == ["ages.csv"]] == ["5", "6"]
    assert ["model.cutoff", "1.0", "2.0"] in lines and ["seed", "0", "3"] in lines
    assert ["z", "0.6931", "0.8764", "+26.4%"] in lines
    assert "New in new/run.json: Old ages have under 5 fish" in done.out
    assert "Tables that differ: total_mortality.csv" in done.out


def test_a_repeated_run_has_no_change(command, mortality):
    mortality("a", AGES)
    command("model=a/run.json", "out=b")
    assert command("compare", "a", "b", "a").out.count("No change.") == 4


def test_a_run_of_the_first_release_is_compared_by_its_lines(command):
    command("model=swordfish_closure", "model.start=11-01", "report=none", "out=new")
    done = command("compare", RELEASED, "new")
    settings = [line.split()[0] for line in done.out.splitlines() if line.startswith("  model.")]
    assert done.status == 0 and settings == ["model.start"]
    assert "Tables that differ: " in done.out and "1 Nov" in done.out


def test_refusals(command, mortality):
    mortality("a", AGES)
    Path("other.json").write_text(json.dumps([1]))
    for arguments, message in (
        (["a"], "Usage: fisheries-jax compare"),
        (["a", "absent"], "There is no absent/run.json"),
        (["a", "other.json"], "is not a run.json"),
        (["a", RELEASED], "different methods: mortality, closure"),
    ):
        done = command("compare", *arguments)
        assert done.status == 2 and message in done.err


def test_two_sheets_of_one_workbook_differ(command):
    with pd.ExcelWriter("ages.xlsx") as book:
        for sheet, counts in {"y1": [160, 80, 40, 20], "y2": [270, 90, 30, 10]}.items():
            ages = pd.DataFrame({"age": range(1, 5), "count": counts})
            ages.to_excel(book, sheet_name=sheet, index=False)
    for sheet in ("y1", "y2"):
        data = f"model.data=ages.xlsx#{sheet}"
        command("model=mortality", data, "model.methods=catch_curve", "report=none", f"out={sheet}")
    lines = [line.split() for line in command("compare", "y1", "y2").out.splitlines()]
    assert ["sheet", "of", "model.sample", "y1", "y2"] in lines


def test_a_limit_is_not_rounded_up(command, mortality):
    for name, pbr in {"old": 0.402994, "new": 0.5}.items():
        mortality(name, AGES)
        file = Path(name, "run.json")
        file.write_text(json.dumps(json.loads(file.read_text()) | {"key_numbers": {"pbr": pbr}}))
    assert "0.4029" in command("compare", "old", "new").out
