"""Causes of errors that come from how a file was saved, and that look like nothing on a screen."""

from __future__ import annotations

import re
import unicodedata
from typing import Final

from incparse.engine import Units
from incparse.text.lookalikes import damage_in, lookalike_cause

_CURLY_CLOSERS: Final = {'"': re.compile(r'"[^"\r\n]*(”)'), "'": re.compile(r"'[^'\r\n]*(’)(?!\w)")}


def invisible_cause(
    units: Units, found: str, insertion: str, *, rest: str = "", suggestion: str = ""
) -> str | None:
    """`found` is the word that did not fit and one character more; `insertion` is what would mend it.

    `rest` is a stretch from that word on, or the text's last character if there is no word.
    `suggestion` is what a repair puts in the word's place.
    """
    if not found:
        if insertion.strip(" ") not in ("\n", "\r\n"):
            return None
        return _refused("the line ends in CR") if rest == "\r" else "the last line has no line break"
    if found[0] in "\r\n":
        return _line_end_cause(units, found, insertion, is_last=rest in ("\n", "\r\n", "\r"))
    if found[0] in " \t" and _spells_no_space(units, found[0]):
        return "this grammar allows no space: name its token rules in the setting tokens, or set ignore"
    is_plain = found.isascii() and found.rstrip("\r\n").isprintable() and suggestion.isascii()
    if is_plain and (insertion not in _CURLY_CLOSERS or rest.isascii()):
        return None
    if damage := damage_in(found):
        return damage
    if not units.grammar.matches_words:  # the lexicon forgives accents and quotes
        if unicodedata.combining(found[0]) or _composed(found) != found:
            return "an accent here is decomposed; the grammar may want it composed, as in Unicode's NFC"
        if _composed(suggestion) != suggestion and rest.startswith(_composed(suggestion)):
            return "the grammar has this accent decomposed; save it composed, as in Unicode's NFC"
        if insertion in _CURLY_CLOSERS and (closed := _CURLY_CLOSERS[insertion].match(rest)):
            return lookalike_cause(closed[1])
    return None if units.lexer.is_token(found[0]) else lookalike_cause(found[0])


def _line_end_cause(units: Units, found: str, insertion: str, *, is_last: bool) -> str | None:
    takes_lf = units.lexer.is_token("\n")
    if takes_lf and found[0] == "\n" and not insertion.startswith("\r"):
        return None
    takes_cr, takes_crlf = units.lexer.is_token("\r"), units.lexer.is_token("\r\n")
    if is_last and not (takes_lf or takes_cr or takes_crlf):
        return _refused("the text ends in a line break")
    if found[0] == "\n":
        wants_crlf = insertion in ("\r", "\r\n") or (takes_crlf and not takes_lf)
        return "the line ends in LF, but the grammar wants CRLF" if wants_crlf else None
    if found.startswith("\r\n"):
        return None if takes_cr or takes_crlf else _refused("the line ends in CRLF")
    return None if takes_cr else _refused("the line ends in CR")


def _spells_no_space(units: Units, space: str) -> bool:
    """Grammars from standards often leave the white space between their tokens unsaid."""
    grammar = units.grammar
    return (
        grammar.format in ("abnf", "bnf", "ebnf") and not grammar.ignored and not units.lexer.is_token(space)
    )


def _refused(what: str) -> str:
    return f"{what}, which the grammar does not allow"


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)
