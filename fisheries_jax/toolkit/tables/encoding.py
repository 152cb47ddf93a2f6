"""From a file's bytes to text."""

import codecs
import re

from fisheries_jax.toolkit.errors import InputError, require

_ADVICE = "Save it as CSV UTF-8 or as xlsx."
_LETTERS = "À-ÖØ-öø-ÿŒœŠšŽž"
_SIGNS = "\xa0°ºª²³½µ±×·«»€£–—‘’“”´…"
# What East Asian, Cyrillic, Greek or Polish text tends to become when it is read as Windows-1252.
_NOT_WESTERN = re.compile(
    rf"[^\0-\x7f{_LETTERS}{_SIGNS}]"  # a rare sign
    r"|[^\0-\x7f\xa0]{4}"  # a long run with no plain letter
    rf"|\b[{_LETTERS}]{{2,}}\b"  # a word with none
    r"|[‘’“”–—]\S[‘’“”–—]"  # Shift-JIS starts many letters with these
    r"|[a-z]³[a-z]"  # ł
)


def encoding_of(content: bytes) -> str:
    """Judged by a file's first bytes. UTF-8 stands for Windows-1252 too."""
    head = content[:2000]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(content: bytes, name: str, doubts: list[str] | None = None) -> str:
    """Text from UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.

    If it seems to be in none of them, a warning is added to ``doubts``.
    """
    refusal = f"{name} is not text in UTF-8, UTF-16 or Windows-1252, nor a workbook. {_ADVICE}"
    encoding, windows_lines = encoding_of(content), []

    def line_text(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            windows_lines.append(line.decode("cp1252"))
            return windows_lines[-1]

    try:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            require(encoding == "utf-8", refusal)
            # Line by line, or one stray byte would respell every accented name in the file.
            lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
            text = "".join(map(line_text, lines))
    except UnicodeDecodeError:
        raise InputError(refusal) from None
    require("\0" not in text, refusal)
    doubt = (
        f"{name} was read as Windows-1252, but seems to be in another encoding, such as GBK or "
        f"Shift-JIS, so its names and headers may be garbled. {_ADVICE}"
    )
    if doubts is not None and doubt not in doubts and _NOT_WESTERN.search("".join(windows_lines)):
        doubts.append(doubt)
    return text.lstrip("\ufeff").removesuffix("\x1a")
