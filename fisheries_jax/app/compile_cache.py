"""The folder that keeps compiled models, since compiling takes longer than running them."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

_MOST_JAX_ENTRIES = 2000
_UNREADABLE = "Error reading persistent compilation cache entry for '([\\w.-]+)'"


def enable() -> None:
    """Use the user's cache folder, unless JAX has been given another or its cache is off."""
    import jax
    from jax.experimental.compilation_cache import compilation_cache

    from fisheries_jax.toolkit.runtime import compiled

    compiled.keep_in(None)
    if not jax.config.values["jax_enable_compilation_cache"]:
        return
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    named = jax.config.values["jax_compilation_cache_dir"]
    if named is None and (own := _own_folder()):
        named = str(own)
        jax.config.update("jax_compilation_cache_dir", named)
        # JAX looks for its cache only when it first compiles.
        compilation_cache.reset_cache()
    if named and "://" not in named:
        compiled.keep_in(_private(Path(named)))
        _mend_on_reading(Path(named))


def _own_folder() -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    # A container's user may have no home folder, and then goes without.
    with suppress(RuntimeError, OSError):
        folder = Path(home or Path.home() / ".cache") / "fisheries-jax"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if _is_mine(folder):
            folder.chmod(0o700)
            _prune(folder)
            return folder
    return None


def _private(folder: Path) -> Path | None:
    """A program is code, so it is loaded only from where nobody else can write."""
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if _is_private(folder):
            return folder
        inner = folder / f"fisheries-jax-{os.getuid()}"
        inner.mkdir(mode=0o700, exist_ok=True)
        if not inner.is_symlink() and _is_private(inner):
            return inner
    return None


def _is_mine(folder: Path) -> bool:
    return os.name != "posix" or folder.stat().st_uid == os.getuid()


def _is_private(folder: Path) -> bool:
    return os.name != "posix" or (_is_mine(folder) and not folder.stat().st_mode & 0o022)


def _prune(folder: Path) -> None:
    entries = list(folder.glob("*-cache"))
    if len(entries) > _MOST_JAX_ENTRIES:
        # Another run may be pruning too.
        with suppress(OSError):
            entries.sort(key=lambda entry: entry.stat().st_mtime)
            for entry in entries[: -_MOST_JAX_ENTRIES // 2]:
                entry.unlink()


class _Mender:
    """Shows warnings as before, but answers JAX's warning of a damaged entry by removing it.

    JAX never writes over an entry, so it would otherwise compile that program in every run.
    """

    def __init__(self, folder: Path, show: Any) -> None:
        self.folder = folder
        self.show: Any = show.show if isinstance(show, _Mender) else show

    def __call__(self, message: Any, *where: Any, **options: Any) -> None:
        if match := re.match(_UNREADABLE, str(message)):
            with suppress(OSError):
                for entry in self.folder.glob(f"{match[1]}-*-cache"):
                    entry.unlink()
        else:
            self.show(message, *where, **options)


def _mend_on_reading(folder: Path) -> None:
    # A cache that cannot be written costs only time, which JAX would warn of at length.
    warnings.filterwarnings("ignore", "Error writing persistent compilation cache")
    warnings.filterwarnings("always", _UNREADABLE)
    warnings.showwarning = _Mender(folder, warnings.showwarning)
