"""Characters that a word processor or a wrong encoding leaves, and that pass for others or for nothing."""

from __future__ import annotations

import re
import unicodedata
from typing import Final

_DASHES: Final = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_LEFTOVERS: Final = {
    "\ufeff": "a byte-order mark, as joining two files leaves",
    "\x1a": "Ctrl-Z, the end-of-file mark of DOS",
    "\ufffd": "a character that was lost when the file was read in the wrong encoding",
}
_TWICE_ENCODED: Final = re.compile(r"[ÂÃ][\xa0-\xbf]|â€")
_ALPHABETS: Final = ("LATIN", "GREEK", "CYRILLIC")


def character_name(character: str) -> str:
    """Such as "U+00A0 (no-break space)"."""
    name = unicodedata.name(character, "").lower()
    return f"U+{ord(character):04X}" + (f" ({name})" if name else "")


def lookalike_cause(character: str) -> str | None:
    """What to tell a writer who may have taken `character` for ASCII punctuation."""
    if "\u2018" <= character <= "\u201f":
        return "a curly quote, where a straight one may be needed"
    plain = "-" if character in _DASHES else unicodedata.normalize("NFKC", character)
    if plain != character and plain.isascii() and not any(map(str.isalnum, plain)) and plain.strip():
        return f'{character} is {character_name(character)}, not "{plain}"'
    return None


def damage_in(word: str) -> str | None:
    """What the saving or copying of a file did to `word`, if it shows."""
    for leftover, cause in _LEFTOVERS.items():
        if leftover in word:
            return cause
    if found := _TWICE_ENCODED.search(word):
        return f'"{found[0]}" suggests UTF-8 that was read as Windows-1252 and saved again'
    return None


def hidden_in(word: str) -> str | None:
    """Names a character of `word` that does not show, or that is from another alphabet than the rest."""
    for character in word[1:]:
        if unicodedata.category(character) == "Cf":
            return f"it holds {character_name(character)}"
    letters: dict[str, list[str]] = {}
    for character in word:
        alphabet = unicodedata.name(character, "").partition(" ")[0]
        if alphabet in _ALPHABETS:
            letters.setdefault(alphabet, []).append(character)
    if len(letters) < 2:
        return None
    stranger = min(letters.values(), key=len)[0]
    return f"its {stranger} is {character_name(stranger)}"
