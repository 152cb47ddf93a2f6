"""Replaces a run's files in an output folder all together, or not at all.

Files are first written to a hidden staging folder, under names that do not look whole. Only then
do the earlier run's files move aside and the new ones move in, with run.json first out and last
in. A folder that has a run.json therefore holds exactly the run that it describes.

Every move of a swap is into or out of a hidden folder of its own. A run that finds a stalled swap
renames that folder before undoing it, so the stalled run can move nothing more if it wakes.
"""

import hashlib
import json
import math
import os
import random
import shutil
import tempfile
import time
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.report import record

_STAGING = ".fisheries-jax-unfinished-"
_SWAP = ".fisheries-jax-earlier-run"
_JOURNAL = "incoming.json"
# A swap takes milliseconds, so one that lasts this long belongs to a process that died or stalled.
_SWAP_SECONDS = 3
_STAGING_SECONDS = 24 * 3600


class Staging:
    """New files, waiting to take their place."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.parts: dict[str, Path] = {}
        self.checksums: dict[str, str] = {}

    def add(self, name: str, write: Callable[[IO[bytes]], Any]) -> None:
        part = self.folder / f"{len(self.parts)}.part"
        with part.open("wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        self.parts[name], self.checksums[name] = part, _checksum(part)

    def add_bytes(self, name: str, content: bytes) -> None:
        self.add(name, lambda file: file.write(content))

    @contextmanager
    def adding_meanwhile(self, files: Mapping[str, Callable[[IO[bytes]], Any]]) -> Iterator[None]:
        """Another thread writes these during the block. They are listed after what it adds."""
        aside = Staging(Path(tempfile.mkdtemp(dir=self.folder)))
        writer = ThreadPoolExecutor(1, "writer")
        try:
            written = [writer.submit(aside.add, name, write) for name, write in files.items()]
            yield
            for file in written:
                file.result()
        finally:
            writer.shutdown(cancel_futures=True)
        self.parts |= aside.parts
        self.checksums |= aside.checksums


@contextmanager
def replacing_run(out: Path, keep: Collection[Path] = ()) -> Iterator[Staging]:
    """Stage files, then swap them in. ``keep`` holds this run's inputs, which must survive."""
    require(out.is_dir() or not out.exists(), f"out={out} is a file, not a folder.")
    out.mkdir(parents=True, exist_ok=True)
    for leftover in out.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _STAGING_SECONDS:
                shutil.rmtree(leftover)
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=out) as folder:
        staging = Staging(Path(folder))
        yield staging
        _swap(out, staging, {path.resolve() for path in keep})


def check_folder(out: Path) -> None:
    """Refuse early what the swap would refuse. To be quick, this trusts the files' times."""
    require(out.is_dir() or not out.exists(), f"out={out} is a file, not a folder.")
    _recover(out)
    if (out / record.NAME).exists():
        _listed_files(out, changed_after=(out / record.NAME).stat().st_mtime)


def _listed_files(out: Path, changed_after: float = -math.inf) -> list[str]:
    """The files of the run now in ``out``, run.json first. Refuses if any has been edited."""
    if not (out / record.NAME).exists():
        return []
    try:
        outputs = record.read_record(out / record.NAME)["outputs"]
    except InputError as error:
        raise InputError(f"{error} Move it, or choose another out=.") from None
    names = [name for name in outputs if _inside(out, name) and (out / name).is_file()]
    for name in names:
        require(
            (out / name).stat().st_mtime <= changed_after or _checksum(out / name) == outputs[name],
            f"{out / name} has been edited since the earlier run wrote it, and a rerun would lose "
            "that. Rename it, or choose another out=.",
        )
    return [record.NAME, *names]


def _swap(out: Path, staging: Staging, keep: set[Path]) -> None:
    swap = _lock(out)
    try:
        earlier = _listed_files(out)
        for name in staging.parts:
            require(
                name in earlier or not os.path.lexists(out / name),
                f"{out / name} was not written by an earlier run there, so it will not be "
                "replaced. Move it, or choose another out=.",
            )
        earlier = [n for n in earlier if n in staging.parts or (out / n).resolve() not in keep]
        # Numbered afresh, since parts that another thread wrote share names with the rest.
        parts = {
            name: part.rename(swap / f"{number}.part")
            for number, (name, part) in enumerate(staging.parts.items())
        }
        (swap / _JOURNAL).write_text(json.dumps([earlier, staging.checksums]), encoding="utf-8")
        for number, name in enumerate(earlier):
            (out / name).replace(swap / f"{number}-{Path(name).name}")
        for name in sorted(parts, key=lambda name: name == record.NAME):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            parts[name].replace(out / name)
    except (FileNotFoundError, InputError):
        require(
            swap.exists(),
            f"Another run took {out} over while this one was held up, so this one's files were "
            "not written. Run it again, with an out= of its own.",
        )
        raise
    finally:
        _settle(out, swap)


def _new_swap(out: Path) -> Path:
    return out / f"{_SWAP}-{uuid.uuid4().hex[:12]}"


def _lock(out: Path) -> Path:
    """A swap's folder is also its lock: it goes ahead only if there is no other."""
    while True:
        _recover(out)
        swap = _new_swap(out)
        swap.mkdir()
        if all(found == swap for found in out.glob(f"{_SWAP}*")):
            return swap
        with suppress(FileNotFoundError):
            swap.rmdir()
        time.sleep(random.uniform(0, 0.05))


def _recover(out: Path) -> None:
    """Wait for other runs' swaps, and take over and undo any that does not end."""
    while swap := next(out.glob(f"{_SWAP}*"), None):
        deadline = time.monotonic() + _SWAP_SECONDS
        while swap.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        try:
            taken = swap.rename(_new_swap(out))
        except FileNotFoundError:
            continue
        _settle(out, taken)


def _settle(out: Path, swap: Path) -> None:
    """End a swap: drop the earlier run if the new one is whole, and otherwise put it back."""
    try:
        earlier, incoming = json.loads((swap / _JOURNAL).read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        earlier, incoming = [], {}
    try:
        # run.json leaves first and arrives last: while there is one, nothing is half done.
        if not (out / record.NAME).exists():
            _undo(out, swap, earlier, incoming)
        shutil.rmtree(swap)
    except FileNotFoundError:
        # Unless another run has taken the swap over, to end it itself.
        if swap.exists():
            raise
    for name in [*earlier, *incoming]:
        if "/" in name and _inside(out, name):
            with suppress(OSError):
                (out / name).parent.rmdir()


def _undo(out: Path, swap: Path, earlier: list[str], incoming: dict[str, str]) -> None:
    aside = {name: swap / f"{i}-{Path(name).name}" for i, name in enumerate(earlier)}
    for name, checksum in incoming.items():
        path = out / name
        arrived = name not in aside and _inside(out, name) and path.is_file()
        if arrived and _checksum(path) == checksum:
            path.replace(swap / "unwanted")
    for name, path in reversed(aside.items()):
        if path.exists() and _inside(out, name):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            path.replace(out / name)


def _inside(out: Path, name: str) -> bool:
    return (out / name).resolve().is_relative_to(out.resolve())


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
