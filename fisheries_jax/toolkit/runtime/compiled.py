"""Compiles programs in the background, and keeps them in memory and on disk.

JAX's own disk cache is keyed on a traced program, and tracing a sweep takes longer than running
it. This one is keyed on the package's source, so a later run need not trace.
"""

import gc
import hashlib
import os
import pickle
import platform
import re
import secrets
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax
import jaxlib
import numpy as np
from jax.experimental import serialize_executable
from jax.stages import Compiled, Lowered

from fisheries_jax.toolkit.runtime import fingerprint

_SUFFIX = ".program"
_MOST_KEPT = 200
_MOST_IN_MEMORY = 32
# A loaded kernel takes three memory mappings, and Linux ends a process that passes 65,530.
_MOST_MAPPINGS = 30_000
_CHECKSUM_BYTES = 32
# JAX's settings that cannot change a program.
_INERT = re.compile("cache|_log|no_tracing")

_folder: Path | None = None
_programs: dict[tuple, Future[Compiled]] = {}
_compilers = ThreadPoolExecutor(4, "compiler")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def keep_in(folder: Path | None) -> None:
    """From now on, look for programs in this folder, and save new ones there."""
    global _folder
    _folder = folder


def is_compiling() -> bool:
    return not all(program.done() for program in _programs.values())


def start_compiling(
    function: Callable, details: str, devices: Sequence[Any], lower: Callable[[str], Lowered]
) -> Future[Compiled]:
    """``details`` must spell out all that shapes the program but the function and the devices.

    ``lower`` traces the program, under the name that it is given.
    """
    settings = [(k, repr(v)) for k, v in jax.config.values.items() if not _INERT.search(k)]
    key = function, details, tuple(devices), tuple(sorted(settings)), repr(_options(devices))
    program = _programs.pop(key, None)
    if program is None or (program.done() and program.exception()):
        file = _file_for(function, repr(key[1:]), devices)
        # XLA cannot save a program that it has loaded. A new name keeps JAX's cache from having it.
        name = f"{function.__name__}_{secrets.token_hex(8)}" if file else function.__name__
        program = _load(file, devices) or _compilers.submit(
            _compile, lower(name), name, devices, file
        )
    _programs[key] = program
    for least_recent in list(_programs)[:-_MOST_IN_MEMORY]:
        _programs.pop(least_recent, None)
    return program


def make_room() -> None:
    """JAX itself keeps thousands of programs, which is more than a process can hold."""
    with suppress(OSError):
        if Path("/proc/self/maps").read_bytes().count(b"\n") > _MOST_MAPPINGS:
            _programs.clear()
            jax.clear_caches()
            gc.collect()


def _options(devices: Sequence[Any]) -> dict[str, Any] | None:
    if devices[0].platform != "cpu":
        return None
    # XLA's default is 256 bits. Where a CPU has 512, the catch equation is solved twice as fast.
    options: dict[str, Any] = {"xla_cpu_prefer_vector_width": 512}
    if 2 * sum(device.process_index == jax.process_index() for device in devices) > usable_cores():
        # The devices fill the cores, so splitting each operation among threads only adds waiting.
        options["xla_disable_hlo_passes"] = "cpu-parallel-task-assigner"
    return options


def _file_for(function: Callable, details: str, devices: Sequence[Any]) -> Path | None:
    name = f"{function.__module__}.{function.__qualname__}"
    # The key covers no other package's source, no closure's contents, and no other host.
    if _folder is None or not name.startswith("fisheries_jax.") or "<" in name:
        return None
    if " at 0x" in details or jax.process_count() > 1:
        return None
    hardware = devices[0].device_kind, devices[0].client.platform_version
    try:
        key = repr((name, details, hardware, os.environ.get("XLA_FLAGS"), _installation()))
    except OSError:
        return None
    if not fingerprint.is_unchanged():
        return None
    return _folder / f"{hashlib.sha256(key.encode()).hexdigest()}{_SUFFIX}"


@cache
def _installation() -> str:
    """This source, its libraries and this CPU: a shared home folder may serve unlike machines."""
    try:
        lines = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
    except OSError:
        lines = []
    features = [line for line in lines if line.startswith(("flags", "Features"))]
    versions = jax.__version__, jaxlib.__version__, np.__version__, platform.python_version()
    return repr((fingerprint.checksum(), versions, features or platform.node(), platform.machine()))


def _load(file: Path | None, devices: Sequence[Any]) -> Future[Compiled] | None:
    # Whatever is wrong with a kept program, compiling it again mends that.
    with suppress(Exception):
        content = file.read_bytes() if file else b""
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() == checksum:
            code, inputs, outputs = pickle.loads(payload)
            if b"lapack_" in code:
                _link_lapack()
            program = serialize_executable.deserialize_and_load(
                code, inputs, outputs, backend=devices[0].client, execution_devices=devices
            )
            with suppress(OSError):
                os.utime(str(file))
            loaded: Future[Compiled] = Future()
            loaded.set_result(program)
            return loaded
    return None


@cache
def _link_lapack() -> None:
    """JAX links it only on lowering a call of it. A loaded program would crash the process."""
    jax.jit(jax.numpy.linalg.cholesky).lower(np.ones((2, 2), np.float32))


def _compile(lowered: Lowered, name: str, devices: Sequence[Any], file: Path | None) -> Compiled:
    compiled = lowered.compile(_options(devices))
    # Tracing may have imported more of the package.
    if file and fingerprint.is_unchanged():
        # A folder that cannot be written costs only time.
        with suppress(Exception):
            _save(pickle.dumps(serialize_executable.serialize(compiled)), file)
            for jax_copy in file.parent.glob(f"jit_{name}-*"):
                jax_copy.unlink()
    return compiled


def _save(payload: bytes, file: Path) -> None:
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=file.parent, suffix=_SUFFIX, delete=False) as partial:
        partial.write(hashlib.sha256(payload).digest() + payload)
    Path(partial.name).replace(file)
    kept = sorted(file.parent.glob(f"*{_SUFFIX}"), key=lambda path: path.stat().st_mtime)
    for oldest in kept[:-_MOST_KEPT]:
        oldest.unlink()
