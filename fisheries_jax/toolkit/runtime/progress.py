"""One line on a terminal that says what a long run is doing. Silent anywhere else."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.5

_doing = ""


def step(description: str) -> None:
    """Name the work now under way."""
    global _doing
    _doing = description


@contextmanager
def showing() -> Iterator[None]:
    """Show each `step` and the time so far, once the work has proved slow."""
    if not sys.stderr.isatty():
        yield
        return
    started, finished = time.monotonic(), threading.Event()
    width = shutil.get_terminal_size().columns - 1

    def draw(text: str) -> None:
        print(f"\r{text[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)

    def keep_drawing() -> None:
        wait = _QUIET_SECONDS
        while not finished.wait(wait):
            draw(f"[{time.monotonic() - started:3.0f} s] {_doing}")
            wait = 0.2

    step("Starting")
    thread = threading.Thread(target=keep_drawing, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        draw("")
