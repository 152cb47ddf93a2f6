import errno
import json
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fisheries_jax import InputError, Result, save
from fisheries_jax.toolkit.report import folder


def write(out, value, *names, files=None):
    tables = {name: pd.DataFrame({"x": [value]}) for name in names}
    return save(Result(tables, [], [], _files=files or {}), out, report="none")


def contents(out):
    return {str(p.relative_to(out)): p.is_file() and p.read_bytes() for p in out.rglob("*")}


@pytest.fixture
def earlier(tmp_path):
    write(tmp_path, 1, "a", "b", files={"legacy/c.csv": "1"})
    (tmp_path / "notes.txt").write_text("mine")
    return contents(tmp_path)


def test_a_rerun_removes_our_stale_files_and_nothing_else(tmp_path, earlier):
    write(tmp_path, 2, "a")
    assert sorted(contents(tmp_path)) == ["a.csv", "notes.txt", "run.json"]
    assert (tmp_path / "a.csv").read_text() == "x\n2\n"


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.csv", "has been edited"), ("d.csv", "not written by"), ("run.json", "not valid JSON")],
)
def test_a_users_work_is_never_replaced(tmp_path, earlier, name, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=message):
        write(tmp_path, 2, "a", "d")
    assert contents(tmp_path) == earlier | {name: b"mine"}


def test_files_that_two_threads_stage_keep_their_own_contents(tmp_path):
    tables = {"a.csv": lambda file: file.write(b"table")}
    with folder.replacing_run(tmp_path) as staging:
        with staging.adding_meanwhile(tables):
            staging.add_bytes("report.html", b"page")
        staging.add_bytes("run.json", b"record")
    assert contents(tmp_path) == {"a.csv": b"table", "report.html": b"page", "run.json": b"record"}


def test_a_record_cannot_claim_files_outside_its_folder(tmp_path):
    outside, _ = write(tmp_path, 1, "a")
    _, record = write(tmp_path / "inner", 1, "a")
    run = json.loads(record.read_text())
    run["outputs"]["../a.csv"] = run["outputs"]["a.csv"]
    record.write_text(json.dumps(run))
    write(tmp_path / "inner", 2, "a")
    assert outside.exists()


def fail_at(monkeypatch, owner, name, call, error):
    real, calls = getattr(owner, name), iter(range(1000))

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    ("owner", "name", "call"),
    [*((os, "fsync", n) for n in range(3)), *((Path, "replace", n) for n in range(7))],
)
def test_a_failure_at_any_step_keeps_the_earlier_run(
    tmp_path, earlier, monkeypatch, owner, name, call, error
):
    fail_at(monkeypatch, owner, name, call, error)
    with pytest.raises(type(error)):
        write(tmp_path, 2, "a", "d")
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("call", range(7))
def test_the_next_run_undoes_a_swap_that_was_killed(tmp_path, earlier, monkeypatch, call):
    with monkeypatch.context() as killed:
        killed.setattr(folder, "_settle", lambda out, swap: None)
        fail_at(killed, Path, "replace", call, SystemExit())
        with pytest.raises(SystemExit):
            write(tmp_path, 2, "a", "d")
    assert (tmp_path / "run.json").exists() == (call == 0)
    monkeypatch.setattr(folder, "_SWAP_SECONDS", 0)
    folder.check_folder(tmp_path)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("writes", [False, True])
@pytest.mark.parametrize("call", range(7))
def test_a_stalled_swap_that_is_taken_over_moves_nothing_more(
    tmp_path, earlier, monkeypatch, call, writes
):
    real, calls, left = Path.replace, count(), {}

    def stalling(source, target):
        if next(calls) == call:
            write(tmp_path, 3, "a", "d") if writes else folder.check_folder(tmp_path)
            left.update(contents(tmp_path))
        return real(source, target)

    monkeypatch.setattr(Path, "replace", stalling)
    monkeypatch.setattr(folder, "_SWAP_SECONDS", 0)
    with pytest.raises(InputError, match="Another run took"):
        write(tmp_path, 2, "a", "d")
    found = contents(tmp_path)
    assert found == {name: content for name, content in left.items() if name[0] != "."}
    if writes:
        assert sorted(found) == ["a.csv", "d.csv", "notes.txt", "run.json"]
        assert found["a.csv"] == found["d.csv"] == b"x\n3\n"
    else:
        assert found == earlier


def test_runs_at_once_leave_one_whole_run(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_SWAP_SECONDS", 600)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: write(tmp_path, n, "a", f"b{n}"), range(12)))
    last = (tmp_path / "a.csv").read_text().split()[1]
    assert sorted(contents(tmp_path)) == ["a.csv", f"b{last}.csv", "run.json"]


def test_csv_keeps_numbers_exact_and_text_inert(tmp_path):
    numbers = [0.1 + 0.2, np.inf, np.nan, 24000.0, -1e-300]
    table = pd.DataFrame({"=n": numbers, "text": ["=1+1", 'a,"b"\nc', None, "-5", "@é"]})
    save(Result({"t": table}, [], []), tmp_path, report="none")
    assert (tmp_path / "t.csv").read_bytes().decode() == (
        '\'=n,text\n0.30000000000000004,\'=1+1\ninf,"a,""b""\nc"\n,\n24000,-5\n-1e-300,\'@é\n'
    )
