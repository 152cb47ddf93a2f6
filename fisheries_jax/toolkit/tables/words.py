"""What the words of a header say that its column holds."""

import re
import unicodedata
from functools import lru_cache

_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+|[%#/]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "ß": "ss", "ð": "d", "ł": "l"})


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Split at punctuation, digits and capitals, and without case or accents."""
    letters = unicodedata.normalize("NFKD", header.translate(_PLAIN_LETTERS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(word.casefold() for word in _WORD.findall(plain))
