"""Identifies the code that is running. A version number says nothing of a checkout's edits."""

import hashlib
from pathlib import Path


def _files() -> list[Path]:
    return sorted(Path(__file__).parents[2].rglob("*.py"), key=Path.as_posix)


def _stamps() -> list[tuple[Path, int, int, int]] | None:
    try:
        return [(p, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for p in _files() for s in [p.stat()]]
    except OSError:
        return None


# The package imports this module first.
_AT_IMPORT = _stamps()


def checksum() -> str:
    """The same on every system, whatever its line endings."""
    code = b"".join(path.read_bytes() for path in _files())
    return hashlib.sha256(code.replace(b"\r\n", b"\n")).hexdigest()


def is_unchanged() -> bool:
    """Whether the files still hold what was imported. A pull during a run can change them."""
    return bool(_AT_IMPORT) and _stamps() == _AT_IMPORT
