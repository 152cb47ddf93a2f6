"""Reads a file of settings, which is small enough to hold whole."""

from pathlib import Path

from fisheries_jax.toolkit.errors import InputError, require


def small_text(path: Path, most_bytes: int) -> str:
    try:
        require(not path.is_dir(), f"{path} is a folder, not a file.")
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    require(len(content) <= most_bytes, f"{path} is over the limit of {most_bytes // 10**6} MB.")
    if content.isascii() and b"\0" not in content:
        return content.decode().removesuffix("\x1a")
    # Only here, since the tables' package is slow to import.
    from fisheries_jax.toolkit.tables.encoding import decode

    try:
        return decode(content, str(path))
    except InputError:
        raise InputError(f"{path} is not text. Save it as plain text, in UTF-8.") from None
