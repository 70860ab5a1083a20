"""The message for a mistake. It points at the repair if that is surely the mistake, else at the failure."""

from __future__ import annotations

from typing import Final, final

from incparse.engine import Diagnosis, Unit, Units, cover
from incparse.ide.errors.clashes import clash_error
from incparse.ide.errors.invisible import invisible_cause
from incparse.ide.wording import Terminology, listed, quotation, spoken
from incparse.results import Note, Span, TextError
from incparse.text.lookalikes import hidden_in

_LONGEST_GLANCE: Final = 40
_LONGEST_SENTENCE: Final = 1_000
_LONGEST_UNDERLINE: Final = 80
_MOST_MISSING: Final = 3
_INDENT_FAULTS: Final = {
    "lost-indent": "expected an indented block{after}",
    "spare-indent": "this line is indented, but no block begins here",
    "bad-dedent": "this line's indent matches no outer block",
    "early-dedent": "this line's indent ends a block that goes on below it",
    "wrong-indent": "unexpected {word} at this indent",
}


def describe(units: Units, unit: Unit, diagnosis: Diagnosis) -> TextError:
    """The error, without its repairs."""
    return _ErrorWording(units, unit, diagnosis).error()


@final
class _ErrorWording:
    def __init__(self, units: Units, unit: Unit, diagnosis: Diagnosis) -> None:
        self._units = units
        self._unit = unit
        self._mistake = diagnosis
        self._terms = units.grammar.derived(Terminology)
        self._offset = unit.locate()
        before = diagnosis.before
        self._after = f" after {self._quoted(before)}" if before[0] < before[1] else ""

    def error(self) -> TextError:
        mistake = self._mistake
        error = (
            (mistake.clash and clash_error(mistake.clash, self._unit.text, self._terms))
            or self._unknown_word()
            or self._indent()
            or self._lexical()
            or self._spare()
            or self._unfinished()
            or self._missing()
            or self._unfinished_line()
            or self._unexpected()
        )
        message = error.message + self._swallowed() + self._invisible_cause() + self._skipping()
        related = error.related or self._fragments()
        return TextError(
            error.start,
            error.end,
            message,
            mistake.expectation.terminals,
            (),
            mistake.unfinished,
            error.code,
            related,
        )

    # Each of these words one kind of mistake, and gives None for the others.

    def _unknown_word(self) -> TextError | None:
        mistake = self._mistake
        word = self._text(mistake.found)
        if not word or not self._units.grammar.matches_words or self._units.lexer.is_token(word):
            return None
        hidden = hidden_in(word[:_LONGEST_GLANCE])
        message = f"{quotation(word)} is not in the lexicon" + (f": {hidden}" if hidden else "")
        if mistake.suggestions and mistake.deleted[0] == mistake.found[0]:
            message += f"; {self._suggestions()}"
        elif not self._text(
            (mistake.failure, min(mistake.found[0], mistake.failure + _LONGEST_SENTENCE))
        ).strip():
            message += f"; {self._expected()}"
        return self._at(mistake.found, message, "unknown-word")

    def _indent(self) -> TextError | None:
        mistake = self._mistake
        if mistake.kind not in _INDENT_FAULTS:
            return None
        message = _INDENT_FAULTS[mistake.kind].format(after=self._after, word=self._quoted(mistake.found))
        return self._at(
            mistake.following, message, "missing" if mistake.kind == "lost-indent" else "unexpected"
        )

    def _lexical(self) -> TextError | None:
        mistake, fix = self._mistake, self._mistake.fix
        if mistake.kind == "spelling" and mistake.suggestions:
            message = f"unexpected {self._quoted(mistake.deleted)}; {self._suggestions()}"
            return self._at(mistake.deleted, message, "unexpected")
        if mistake.kind == "quote" and fix is not None:
            side = "opening" if fix.start == mistake.deleted[0] else "closing"
            name = self._terms.terminal(mistake.inserted[0])
            is_whole = side == "opening" or self._text(mistake.deleted).startswith(fix.text)
            subject = name if is_whole and name[0].isalpha() else "the string"
            return self._at(
                mistake.deleted, f"{subject} is missing its {side} {quotation(fix.text)}", "unclosed"
            )
        if mistake.kind == "stray-quote":
            return self._at(mistake.deleted, "the string that begins here is not closed", "unclosed")
        if mistake.kind == "comment":
            message = f"the comment is missing its closing {quotation(mistake.text.strip())}"
            return self._at(mistake.deleted, message, "unclosed")
        return None

    def _spare(self) -> TextError | None:
        """An opener or a closer that the indentation shows to be one too many."""
        mistake = self._mistake
        if not mistake.is_certain or mistake.inserted or mistake.deleted[1] > mistake.failure:
            return None
        if not mistake.is_nesting:
            return None
        message = f"unexpected {self._quoted(mistake.deleted)}: by the indentation, it has no partner"
        return self._at(mistake.deleted, message, "unexpected", self._failure_note())

    def _unfinished(self) -> TextError | None:
        mistake = self._mistake
        found, here = mistake.found, (mistake.failure, mistake.failure)
        noun = "text" if self._units.kind == "document" else self._units.kind
        if mistake.is_relocated:
            return None
        if found[0] < found[1]:
            if not mistake.unfinished or self._units.grammar.matches_words:
                return None
            rest = self._quoted((found[0], found[0] + _LONGEST_GLANCE))
            return self._at(found, f"unfinished {noun}: it ends in the middle of {rest}", "unfinished")
        if mistake.kind != "finish":
            return self._at(here, f"the {noun} cannot end here; {self._expected()}", "unexpected")
        unclosed = f"{self._quoted(mistake.opener)} is not closed; " if mistake.opener else ""
        message = f"unfinished {noun}: {unclosed}{self._expected()}{self._after}"
        is_followed_by_lines = mistake.opener and self._text((mistake.before[1], mistake.failure)).strip()
        place = (mistake.before[1], mistake.before[1]) if is_followed_by_lines else here
        return self._at(place, message, "unfinished", self._opener_note())

    def _missing(self) -> TextError | None:
        mistake = self._mistake
        if not 0 < len(mistake.inserted) <= _MOST_MISSING or mistake.deleted[0] < mistake.deleted[1]:
            return None
        is_here = mistake.deleted[0] == mistake.found[0]
        is_opener = mistake.is_nesting and not mistake.opener
        is_evident = is_here or is_opener or mistake.kind == "completion"
        is_closer = mistake.opener and (mistake.is_certain or mistake.kind != "completion")
        if not (is_closer or mistake.is_relocated or (mistake.is_certain and is_evident)):
            return None
        names = [self._terms.terminal(name) for name in mistake.inserted]
        if not all(name[0].isalpha() or name[0] in "\"'" for name in names):  # such as %x61-7A
            return None
        missing = "missing " + " ".join(names)
        gap = (mistake.before[1], mistake.deleted[0])
        ends_line = (
            len(self._text((gap[0], gap[1] + 1)).splitlines()) > 1 or self._text(mistake.following).isspace()
        )
        if not self._after or (is_opener and not ends_line):
            return self._at(
                mistake.following, f"{missing} before {self._quoted(mistake.following)}", "missing"
            )
        place = mistake.following if is_here and not ends_line else (gap[0], gap[0])
        if mistake.opener:
            message = f"{missing}{self._after}: {self._quoted(mistake.opener)} is not closed"
            return self._at(place, message, "unclosed", self._opener_note())
        return self._at(
            place, missing + self._after, "missing", self._failure_note() if mistake.is_relocated else None
        )

    def _unfinished_line(self) -> TextError | None:
        """The next line is sound, so the error belongs at the end of the one that stops short."""
        mistake = self._mistake
        if (last := mistake.line_end) is not None:
            message = f"unfinished line: {self._expected()} after {self._quoted(last)}"
            return self._at((last[1], last[1]), message, "missing")
        if mistake.kind != "completion" or not self._after:
            return None
        unclosed = f"{self._quoted(mistake.opener)} is not closed" if mistake.opener else ""
        # The mark that leads toward the end of the line must not be lost in a long list.
        is_mark = not mistake.text[:1].isalnum() and self._terms.terminal(mistake.inserted[0])[0] == '"'
        first = mistake.inserted[:1] if is_mark else ()
        expected = self._expected(first) + self._after if mistake.deleted[0] == mistake.found[0] else ""
        detail = "; ".join(filter(None, [unclosed, expected])) or f"something is missing{self._after}"
        place = (mistake.before[1], mistake.before[1])
        return self._at(
            place, f"unfinished line: {detail}", "unclosed" if unclosed else "missing", self._opener_note()
        )

    def _unexpected(self) -> TextError:
        mistake = self._mistake
        start, end = mistake.found
        if mistake.deleted[0] == start and mistake.deleted[1] - start <= _LONGEST_UNDERLINE:
            end = max(end, mistake.deleted[1])
        text = self._text(mistake.found)
        word = spoken(text.lstrip(" ") or text, is_token=True).removeprefix("a ")
        return self._at((start, end), f"unexpected {word}; {self._expected()}", "unexpected")

    # What may be added to any message.

    def _swallowed(self) -> str:
        if self._mistake.swallowed is None:
            return ""
        terminal, text = self._mistake.swallowed
        name = self._terms.terminal(terminal)
        return f" ({name} matches as much as it can, and has taken the {quotation(text)})"

    def _invisible_cause(self) -> str:
        mistake, length = self._mistake, self._unit.text.length
        start, end = mistake.found
        is_insertion = mistake.deleted[0] == mistake.deleted[1] or mistake.kind == "quote"
        cause = invisible_cause(
            self._units,
            self._text((start, end + 1)),
            mistake.text if is_insertion or mistake.kind == "line-end" else "",
            rest=self._text(
                (start, start + _LONGEST_SENTENCE) if start < end else (max(length - 1, 0), length)
            ),
            suggestion="" if is_insertion else mistake.text.strip(),
        )
        return f" ({cause})" if cause else ""

    def _skipping(self) -> str:
        """Skipped lines are not checked, so their errors are not listed."""
        start, end = self._mistake.skipped
        is_short = end - start < _LONGEST_SENTENCE and len(self._text((start, end)).splitlines()) < 2
        if is_short or self._mistake.kind == "comment":
            return ""
        first, last = (self._units.buffer.position(self._offset + place)[0] for place in (start, end))
        return (
            f"; the text up to line {last + 1} is skipped, and its errors are not listed"
            if last > first + 1
            else ""
        )

    def _fragments(self) -> tuple[Note, ...]:
        """For a sentence that no small repair mends, the largest constituents that it does contain."""
        is_sentence = self._units.grammar.matches_words and self._unit.text.length <= _LONGEST_SENTENCE
        if not is_sentence or self._mistake.kind not in ("skip", "none"):
            return ()
        return tuple(
            Note(
                piece.start,
                piece.end,
                f"this much parses as {self._terms.known(piece.symbol) or piece.symbol}",
            )
            for piece in cover(self._unit)
            if piece.kind == "rule"
        )

    # Parts of messages.

    def _suggestions(self) -> str:
        return f"did you mean {listed([quotation(word) for word in self._mistake.suggestions])}?"

    def _expected(self, first: tuple[str, ...] = ()) -> str:
        return self._terms.expected(
            (*first, *self._mistake.expectation.symbols), self._mistake.expectation.continued
        )

    def _opener_note(self) -> Note | None:
        opener = self._mistake.opener
        return (
            None
            if opener is None
            else Note(self._offset + opener[0], self._offset + opener[1], "opened here")
        )

    def _failure_note(self) -> Note:
        start, end = self._mistake.found
        return Note(self._offset + start, self._offset + end, "parsing stops here")

    def _at(self, span: Span, message: str, code: str, note: Note | None = None) -> TextError:
        start, end = self._offset + span[0], self._offset + span[1]
        return TextError(start, end, message, (), (), False, code, () if note is None else (note,))

    def _text(self, span: Span) -> str:
        return self._unit.text.read(span[0], span[1])

    def _quoted(self, span: Span) -> str:
        return quotation(self._text(span))
