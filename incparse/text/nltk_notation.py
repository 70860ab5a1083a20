"""Words and weights as NLTK's grammar files write them."""

import re
from decimal import Decimal


def quoted_word(word: str) -> str:
    """The format has no escapes, so a word with both kinds of quote becomes several terminals."""
    if "'" not in word:
        return f"'{word}'"
    if '"' not in word:
        return f'"{word}"'
    return " ".join(quoted_word(piece) for piece in re.split('(")', word) if piece)


def bracketed_weight(weight: float) -> str:
    """NLTK reads no exponents."""
    return f"[{Decimal(repr(weight)):f}]"
