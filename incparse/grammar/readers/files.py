"""Getting the text of a grammar file, from an editor's buffer or from disk."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Mapping

from incparse.grammar.source import GrammarError, Problem, Source
from incparse.limits import MAX_GRAMMAR_LENGTH, LimitExceeded
from incparse.text.decoding import UnreadableFile, read_text
from incparse.text.lookalikes import character_name, damage_in, lookalike_cause


def load_source(path: str, unsaved: Mapping[str, str]) -> Source:
    text = unsaved.get(os.path.abspath(path))
    if text is None:
        try:
            text = read_text(path).text
        except UnreadableFile as error:
            raise GrammarError([Problem(f"{error}{_near_file(path)}", code="unreadable")]) from error
    return Source(text, path)


def _near_file(path: str) -> str:
    """For a missing grammar, a suggestion among the grammars in its folder."""
    from incparse.grammar.readers import format_of
    from incparse.spelling import near_spellings

    folder, name = os.path.split(path)
    try:
        others = [] if os.path.lexists(path) else sorted(filter(format_of, os.listdir(folder or ".")))
    except (OSError, ValueError):
        return ""
    stem, suffix = os.path.splitext(name)
    stems = {os.path.splitext(other)[0]: other for other in sorted(others, key=lambda o: o.endswith(suffix))}
    near = [stem] if stem in stems else near_spellings(stem, stems, 1)
    return f"; did you mean {stems[near[0]]}?" if near else ""


def prepared(source: Source) -> Source:
    """`source` within the size limit. A byte-order mark in a string becomes a space, so offsets hold."""
    if len(source.text) > MAX_GRAMMAR_LENGTH:
        name = source.path or "<grammar>"
        raise LimitExceeded(f"{name}: a grammar may have at most {MAX_GRAMMAR_LENGTH:,} characters")
    return Source(f" {source.text[1:]}", source.path) if source.text.startswith("\ufeff") else source


def with_unseen_cause(problem: Problem) -> Problem:
    """Names the character at a syntax error, if it passes for another or for nothing."""
    place = problem.location
    found = place.source.text[place.start : place.start + 1] if place and problem.code == "syntax" else ""
    if not found:
        return problem
    cause = damage_in(found) or lookalike_cause(found)
    if unicodedata.combining(found):
        cause = "an accent here is decomposed; save the file composed, as in Unicode's NFC"
    elif cause is None and not found.isascii() and not found.isprintable():
        cause = f"this is {character_name(found)}"
    return problem._replace(message=f"{problem.message} ({cause})") if cause else problem
