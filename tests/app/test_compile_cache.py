"""These change JAX's settings, so each runs in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from fisheries_jax.app import compile_cache

pytestmark = pytest.mark.skipif(os.name != "posix", reason="They look at permissions.")

WORK = """
import jax, numpy
from fisheries_jax.app import compile_cache
from fisheries_jax.numerics import catch_from_initial
from fisheries_jax.toolkit.runtime.sharding import spread
compile_cache.enable()
jax.jit(jax.numpy.sin)(numpy.ones(3))
spread(catch_from_initial, numpy.ones(3), 1.0, 0.5)
"""


def work(home, script=WORK, **settings):
    environment = {k: v for k, v in os.environ.items() if k != "JAX_COMPILATION_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(home), **settings}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, umask=0o002
    )
    assert (done.returncode, done.stderr) == (0, "")
    return home / "fisheries-jax"


def test_the_folder_is_private_and_a_cut_entry_of_jaxs_mends(tmp_path):
    (tmp_path / "fisheries-jax").mkdir(mode=0o755)
    folder = work(tmp_path)
    assert folder.stat().st_mode & 0o777 == 0o700
    assert len(list(folder.glob("*.program"))) == 1
    (entry,) = folder.glob("jit_sin-*")
    entry.write_bytes(entry.read_bytes()[:100])
    work(tmp_path)
    assert entry.stat().st_size > 100


def test_a_kept_program_that_calls_lapack_runs_in_a_new_process(tmp_path):
    script = (
        "import fisheries_jax as fj; fj.speed_up(); "
        "assert 0 < fj.run('measured_fish', resamples=100).key_numbers['spr'] < 1"
    )
    programs = list(work(tmp_path, script).glob("*.program"))
    assert any(b"lapack_" in program.read_bytes() for program in programs)
    work(tmp_path, script)


def test_turning_jaxs_cache_off_turns_ours_off(tmp_path):
    work(tmp_path, JAX_ENABLE_COMPILATION_CACHE="false")
    assert not list(tmp_path.iterdir())


def test_no_program_is_loaded_from_where_others_can_write(tmp_path, monkeypatch):
    tmp_path.chmod(0o777)
    inner = compile_cache._private(tmp_path)
    assert (inner.parent, inner.stat().st_mode & 0o777) == (tmp_path, 0o700)
    inner.chmod(0o770)
    assert compile_cache._private(tmp_path) is None
    tmp_path.chmod(0o700)
    monkeypatch.setattr(os, "getuid", lambda: tmp_path.stat().st_uid + 1)
    assert compile_cache._private(tmp_path) is None


def test_only_jaxs_newest_entries_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(compile_cache, "_MOST_JAX_ENTRIES", 4)
    for age in range(5):
        (entry := tmp_path / f"jit_{age}-cache").touch()
        os.utime(entry, (100 - age, 100 - age))
    compile_cache._prune(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["jit_0-cache", "jit_1-cache"]


def test_a_user_with_no_home_folder_goes_without(monkeypatch):
    def no_home():
        raise RuntimeError("Could not determine home directory.")

    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(Path, "home", no_home)
    assert compile_cache._own_folder() is None
