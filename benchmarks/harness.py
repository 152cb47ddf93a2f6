"""What every benchmark measures with."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jax

ROOT = Path(__file__).resolve().parents[1]


class Measurement(NamedTuple):
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)


class Timed(NamedTuple):
    seconds: float
    answer: Any


def race(runners: Mapping[str, Callable[[], Any]], rounds: int = 3) -> dict[str, Timed]:
    """Each runner's best time. They take turns, so that a busy spell slows them all alike.

    The best of several rounds leaves out compiling, which happens in the first.
    """
    best: dict[str, Timed] = {}
    for _ in range(rounds):
        for name, runner in runners.items():
            start = time.perf_counter()
            answer = jax.device_get(runner())
            seconds = time.perf_counter() - start
            if name not in best or seconds < best[name].seconds:
                best[name] = Timed(seconds, answer)
    return best


def peak_memory(code: str) -> float:
    """The peak resident memory, in GB, of a fresh Python that runs ``code`` in float64. Linux."""
    # getrusage would also count this process's own peak, which a child inherits.
    report = "print(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"],
        cwd=ROOT,
        env=os.environ | {"JAX_ENABLE_X64": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    return int(done.stdout.split()[-1]) * 1024 / 1e9


def process_seconds(*arguments: Any, cache: str) -> float:
    """A fresh Python's wall time, with any compile cache in the folder ``cache``."""
    # An installed package has its bytecode compiled already.
    settings = {"JAX_COMPILATION_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        env=os.environ | settings,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return time.perf_counter() - start
