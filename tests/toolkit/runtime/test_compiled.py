import gc
from pathlib import Path

import jax
import numpy as np
import pytest

from fisheries_jax.numerics import catch_from_initial
from fisheries_jax.toolkit.runtime import compiled, fingerprint
from fisheries_jax.toolkit.runtime.sharding import placed, spread

pytestmark = pytest.mark.usefixtures("x64")

F = np.array([0.1, 0.4, 2.0])


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """Forgets what is compiled, but for what the cache folder holds."""

    def restart(folder=tmp_path):
        monkeypatch.setattr(compiled, "_programs", {})
        monkeypatch.setattr(compiled, "_folder", folder)

    restart()
    return restart


def check(f=F, m=0.5, rtol=1e-14):
    expected = 100 * f / (f + m) * -np.expm1(-f - m)
    np.testing.assert_allclose(spread(catch_from_initial, f, 100.0, m), expected, rtol=rtol)


def test_a_later_run_with_new_values_neither_traces_nor_compiles(new_process):
    check()
    new_process()
    with jax.no_tracing():
        check(2 * F, m=0.9)


def test_another_shape_precision_or_source_is_another_program(new_process, tmp_path, monkeypatch):
    with placed(jax.devices(), "float32"):
        check(rtol=1e-6)
    new_process()
    check()
    new_process()
    check(np.linspace(0.1, 1, 40))
    new_process()
    monkeypatch.setattr(compiled, "_installation", lambda: "edited")
    check()
    assert len(list(tmp_path.glob("*.program"))) == 4


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:2000] + b"\xff" * 64 + b[2064:]]
)
def test_a_damaged_program_is_compiled_and_kept_again(new_process, tmp_path, damage):
    check()
    (kept,) = tmp_path.glob("*.program")
    kept.write_bytes(damage(kept.read_bytes()))
    new_process()
    check()
    new_process()
    with jax.no_tracing():
        check()


def test_a_folder_that_cannot_be_written_costs_only_time(new_process, tmp_path):
    (tmp_path / "file").touch()
    new_process(tmp_path / "file" / "cache")
    check()


def test_nothing_is_loaded_or_kept_once_the_source_changes_in_a_run(
    new_process, tmp_path, monkeypatch
):
    check()
    new_process()
    (edited, *stamps), *others = fingerprint._AT_IMPORT
    monkeypatch.setattr(fingerprint, "_AT_IMPORT", [(edited, *(s - 1 for s in stamps)), *others])
    with pytest.raises(RuntimeError, match="no_tracing"), jax.no_tracing():
        check()
    check(np.linspace(0.1, 1, 40))
    assert len(list(tmp_path.glob("*.program"))) == 1


def test_only_the_newest_programs_are_kept(new_process, tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_MOST_KEPT", 1)
    check()
    check(np.linspace(0.1, 1, 40))
    assert len(list(tmp_path.glob("*.program"))) == 1


def test_a_function_from_outside_the_package_is_not_kept(new_process, tmp_path):
    for factor in (2, 3):
        new_process()
        assert spread(lambda f: f * factor, F)[2] == 2 * factor  # noqa: B023
    assert not list(tmp_path.glob("*.program"))


def mappings():
    return len(Path("/proc/self/maps").read_bytes().splitlines())


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="It counts Linux's mappings.")
def test_programs_that_fall_out_of_use_are_freed(new_process, monkeypatch, request):
    # Collecting then looks only at what this test makes.
    gc.collect()
    gc.freeze()
    request.addfinalizer(gc.unfreeze)
    monkeypatch.setattr(compiled, "_MOST_IN_MEMORY", 2)
    new_process(None)
    counts = []
    for size in range(3, 15):
        check(np.linspace(0.1, 1, size))
        check()
        gc.collect()
        counts.append(mappings())
    # Each program that stayed would add three or more.
    assert counts[-1] - counts[3] < 8
    with jax.no_tracing():
        check()


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="It counts Linux's mappings.")
def test_a_crowded_process_drops_jaxs_programs_too(new_process, monkeypatch):
    cleared = []
    monkeypatch.setattr(jax, "clear_caches", lambda: cleared.append(len(compiled._programs)))
    check()
    for limit in (10**9, 10):
        monkeypatch.setattr(compiled, "_MOST_MAPPINGS", limit)
        compiled.make_room()
    assert cleared == [0]
