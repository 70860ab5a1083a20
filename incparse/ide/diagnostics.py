"""What the writer of a text is told about it. The commands and the language server both report these."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Final

import attrs

from incparse.engine import count_open_readings
from incparse.grammar.model import Grammar
from incparse.ide.wording import listed
from incparse.limits import MAX_ERRORS, LimitExceeded
from incparse.results import Note, Repair, TextError
from incparse.text.buffer import Buffer

if TYPE_CHECKING:
    from incparse.document import Document
    from incparse.ide.ambiguity import AmbiguityReport

_STARTS_NAMED: Final = 3
_WORDS_TRIED: Final = 3
_LONGEST_GAP: Final = 200
_GAP_IN_A_LINE: Final = re.compile(r"[ \t]*")
_GAP_IN_A_SENTENCE: Final = re.compile(r"[ \t]*((\r\n?|\n)[ \t]*)?")


@attrs.frozen
class Diagnostic:
    """One finding about a range of a text, in code points."""

    start: int
    end: int
    message: str
    code: str
    severity: str = "error"
    """One of "error", "warning", "hint" and "note"."""
    expected: tuple[str, ...] = ()
    repairs: Sequence[Repair] = attrs.field(default=(), eq=False, repr=False)
    """These are worked out when they are first read, which takes time."""
    related: tuple[Note, ...] = ()
    readings: tuple[Note, ...] = ()
    """For an ambiguity, the phrase that sets each reading apart."""
    is_placed: bool = True
    """False if it is about the whole text, so that its range means nothing."""

    def shifted(self, distance: int) -> Diagnostic:
        """The same finding in a text that has `distance` more characters before it."""

        def moved(notes: tuple[Note, ...]) -> tuple[Note, ...]:
            return tuple(Note(start + distance, end + distance, message) for start, end, message in notes)

        return attrs.evolve(
            self,
            start=self.start + distance,
            end=self.end + distance,
            repairs=tuple(r._replace(start=r.start + distance, end=r.end + distance) for r in self.repairs),
            related=moved(self.related),
            readings=moved(self.readings),
        )

    def sparing_markup(self, source: Buffer, parsed: Buffer) -> Diagnostic:
        """Without the repairs that would change a part of `source` that was masked in the `parsed` text."""
        harmless = [each for each in self.repairs if source.slice(*each[:2]) == parsed.slice(*each[:2])]
        return attrs.evolve(self, repairs=tuple(harmless))


def error_diagnostics(
    document: Document, *, start_is_guessed: bool = False, cursor: int | None = None
) -> list[Diagnostic]:
    """The document's errors, in text order. A sentence merely unfinished at the `cursor` gets a hint."""
    errors = document.errors
    found = [
        Diagnostic(
            e.start,
            e.end,
            e.message,
            e.code,
            "hint" if _is_being_written(document, e, cursor) else "error",
            e.expected,
            e.repairs,
            e.related,
        )
        for e in errors
    ]
    if errors and start_is_guessed and (remark := _doubt_about_start(document, errors)):
        found[0] = attrs.evolve(found[0], message=f"{found[0].message}; {remark}")
    return found


def ambiguity_diagnostics(
    document: Document, dominance: float | None = None, severity: str | None = None
) -> list[Diagnostic]:
    """The document's ambiguities, in text order. `severity` is the `ambiguity` key of its language."""
    if severity == "off":
        return []
    return [from_report(each, severity) for each in document.ambiguity_reports(dominance, MAX_ERRORS + 1)]


def open_readings(document: Document) -> int | float:
    """How many readings of an accepted text its pins leave."""
    return count_open_readings(document.units) if document.ambiguities else 1


def from_report(report: AmbiguityReport, severity: str | None = None) -> Diagnostic:
    """An ambiguity that weights or priorities settle stays a hint, whatever the `severity`."""
    readings = tuple(
        Note(each.start, each.end, f"reading {number}{_percentage(each.share)}: {each.bracketing}")
        for number, each in enumerate(report.readings, 1)
    )
    if severity in (None, "off") or report.severity == "hint":
        severity = report.severity
    return Diagnostic(report.start, report.end, report.message, "ambiguous", str(severity), readings=readings)


def from_limit(limit: LimitExceeded, text: Buffer) -> Diagnostic:
    """A refusal, on the line where the limit was passed if there is one."""
    if limit.offset is None:
        return Diagnostic(0, 0, limit.reason, "limit", is_placed=False)
    return Diagnostic(*text.line_range(text.position(limit.offset)[0]), limit.reason, "limit")


def capped(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """In text order, at most `MAX_ERRORS` errors and as many ambiguities. A note marks each cut."""
    kept: list[Diagnostic] = []
    seen: Counter[str] = Counter()
    for each in sorted(diagnostics, key=lambda each: each.start):
        kind = "ambiguities" if each.code == "ambiguous" else "errors"
        seen[kind] += each.code != "limit"
        if each.code == "limit" or seen[kind] <= MAX_ERRORS:
            kept.append(each)
        elif seen[kind] == MAX_ERRORS + 1:
            message = f"too many {kind}: the list is capped at {MAX_ERRORS}, with more from here on"
            kept.append(Diagnostic(each.start, each.end, message, "too-many", "note"))
    return kept


def top_rules(grammar: Grammar) -> list[str]:
    """The rules that no other rule uses, in file order. The right start symbol is usually one of them."""
    owner = grammar.helpers
    used = {
        symbol for rule in grammar.rules for symbol in rule.rhs if symbol != owner.get(rule.lhs, rule.lhs)
    }
    return [
        name
        for name in dict.fromkeys(rule.lhs for rule in grammar.rules)
        if name not in used and name not in owner
    ]


def _is_being_written(document: Document, error: TextError, cursor: int | None) -> bool:
    is_prose = document.unit == "sentence" or (document.grammar.matches_words and document.unit != "document")
    if cursor is None or not is_prose or not error.start <= cursor <= error.end + _LONGEST_GAP:
        return False
    if error.unfinished:
        gap = _GAP_IN_A_LINE if document.unit == "line" else _GAP_IN_A_SENTENCE
        return gap.fullmatch(document.buffer.slice(min(error.end, cursor), cursor)) is not None
    typed = document.buffer.slice(error.start, cursor).casefold()
    if cursor != error.end or not typed or error.code not in ("unknown-word", "unexpected", "clash"):
        return False
    words = ((each.text or "").strip().casefold() for each in document.complete(cursor, _WORDS_TRIED))
    return any(word.startswith(typed) and word != typed for word in words)


def _doubt_about_start(document: Document, errors: list[TextError]) -> str | None:
    """A guessed start symbol is worth naming if it gets nowhere, or ends where the text does not."""
    grammar, first, text = document.grammar, errors[0], document.buffer
    others = [name for name in grammar.derived(top_rules) if name != grammar.start]
    if not others and grammar.format != "lark":  # In Lark's notation, a start rule is expected.
        return None
    gets_nowhere = not text.slice(0, first.start).strip() or 2 * (first.end - first.start) > len(text)
    if not gets_nowhere and (first.expected or not others):
        return None
    example = f", such as {listed(others[:_STARTS_NAMED])}" if others else ""
    return f'the start rule was guessed to be {grammar.start}: set "start" to choose another{example}'


def _percentage(share: float | None) -> str:
    return "" if share is None else f" ({100 * share:.3g}%)"
