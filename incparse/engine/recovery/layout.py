"""What the indentation of a text says about its nesting.

The first token of a line continues some construct that began earlier, which we call its anchor. Writers do
not start a line to the left of its anchor's line, and they put a closer right below it. A parse in which they
seem to have done otherwise probably has a closer or an opener too few.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, PatchColumn, RepairEdge, TokenEdge
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.vocabulary import Vocabulary
from incparse.engine.speculation import Speculator

OUTDENTED: Final = -1
ALIGNED: Final = 0
INDENTED: Final = 1
UNKNOWN: Final = 2

QUOTES: Final = "\"'`"

LONGEST_LINE: Final = 240
"""The indent of a longer line is not looked for."""

_DEEPEST_INDENT: Final = 100
_SPACE: Final = 0x20


@final
class LineAlignment:
    def __init__(self, speculator: Speculator, tokenizer: Tokenizer, vocabulary: Vocabulary) -> None:
        self._speculator = speculator
        self._tokenizer = tokenizer
        self._vocabulary = vocabulary
        self.is_telling = not vocabulary.matches_words and tokenizer.lexer.next_word(" ", 0)[0] == 1
        """Whether spaces are left to the writer. Rules that spell them out begin in odd places."""
        self._leading: dict[int, int] = {}
        self._indents: dict[int, int] = {}

    def alignment(self, token: TokenEdge) -> int:
        """How a token that starts a line stands to its anchor's line. UNKNOWN for any other token."""
        indent = self.leading_indent(token)
        if indent < 0:
            return UNKNOWN
        outer = self.anchor_indent(token)
        return (
            UNKNOWN if outer < 0 else OUTDENTED if indent < outer else INDENTED if indent > outer else ALIGNED
        )

    def misaligned_lines(self, token: TokenEdge) -> int:
        """How many lines a parse reads against their layout by taking a token."""
        alignment = self.alignment(token)
        if alignment == OUTDENTED or (
            alignment == INDENTED and self._vocabulary.nesting_of(token.terminals) < 0
        ):
            return 1
        return self.swallowed_lines(token)

    def leading_indent(self, token: TokenEdge) -> int:
        """The indent of the line that a token starts; -1 if it does not start one."""
        return self.indent_before(token_start(token)) if token.skip < token.span else -1

    def indent_before(self, start: int) -> int:
        """The indent of the line whose first word is at `start`; -1 if there is no such line."""
        if not self.is_telling:
            return -1
        text = self._tokenizer.text
        before = text.code_at(start - 1)
        if before > _SPACE or (before == _SPACE and text.code_at(start - 2) > _SPACE):
            return -1  # most words have another just before them
        return self._measured_indent(start)

    def _measured_indent(self, start: int) -> int:
        indent = self._leading.get(start)
        if indent is None:
            text = self._tokenizer.text.read(max(start - _DEEPEST_INDENT, 0), start + 1)
            before = text[:-1].rstrip(" \t")
            is_first = before.endswith(("\n", "\r")) or (not before and start <= _DEEPEST_INDENT)
            is_word = start < self._tokenizer.text.length and not text[-1:].isspace()
            indent = self._leading[start] = (
                indent_width(text[len(before) : -1]) if is_first and is_word else -1
            )
        return indent

    def anchor(self, token: TokenEdge) -> Column | None:
        """The origin of the innermost construct under way that takes the token."""
        source = token.source
        for place, group in enumerate(source.shape.groups):
            if not group.finished:
                for terminal in token.terminals.ordered:
                    if group.predicted_set >> terminal.bit & 1:
                        return source.origins[place]
        return None

    def anchor_indent(self, token: TokenEdge) -> int:
        """The indent of the line on which a token's anchor begins; -1 if that is not known."""
        origin = self.anchor(token)
        if origin is None:
            return -1
        self._speculator.note(origin)
        first = first_token(origin)
        if first is not None:
            return self.indent_at(origin, token_start(first))
        return self.indent_at(origin, self._tokenizer.next_word(origin.position(), origin.state)[0])

    def indent_at(self, column: Column, position: int) -> int:
        """The indent of the line that holds a position at or after `column`; -1 if the line is too long."""
        indent = self._indents.get(position)
        if indent is None:
            low = max(position - LONGEST_LINE, 0)
            text = self._tokenizer.text.read(low, position)
            line = text[max(text.rfind("\n"), text.rfind("\r")) + 1 :]
            is_whole = len(line) < len(text) or not low
            indent = self._indents[position] = (
                indent_width(line[: len(line) - len(line.lstrip(" \t"))]) if is_whole else -1
            )
            self.note_text(column, position - len(line) - 1)
        return indent

    def note_text(self, column: Column, position: int) -> None:
        """Record a dependence on the text from `position` to a column, by noting those that scan it."""
        self._speculator.note(column)
        while column.incoming is not None and column.position() > position:
            column = column.incoming.source
            self._speculator.note(column)

    def swallowed_lines(self, token: TokenEdge) -> int:
        """The line breaks in the body of a string, which suggest that it has lost a quote."""
        catch_alls = self._vocabulary.catch_alls
        if (
            not catch_alls
            or token.terminals.first not in catch_alls
            or not token.terminals.members <= catch_alls
        ):
            return 0
        start = token_start(token)
        text = self._tokenizer.text.read(max(start - 1, 0), start + token.span - token.skip)
        before = token.source.incoming
        is_quoted = text[:1] in QUOTES or (before is not None and before.is_missing)
        return text.count("\n") if is_quoted else 0


def token_start(token: TokenEdge) -> int:
    return token.source.position() + token.skip


def token_end(token: TokenEdge) -> int:
    return token.source.position() + token.span


def first_token(column: Column) -> TokenEdge | None:
    """The longest token that leaves a column."""
    longest = token = column.outgoing
    while token is not None and longest is not None:
        if token.span > longest.span:
            longest = token
        token = token.next_outgoing
    return longest


def last_token(column: Column) -> TokenEdge | None:
    """The longest token that ends at a column."""
    longest = token = column.incoming
    while token is not None and longest is not None:
        if token is not longest and (token.span - token.skip, token.span) > (
            longest.span - longest.skip,
            longest.span,
        ):
            longest = token
        token = token.next_incoming
    return longest


def last_sound_token(column: Column) -> TokenEdge | None:
    """`last_token` at a column of the chart, unless a repair led there."""
    token = column.incoming
    while token is not None:
        if isinstance(token, RepairEdge) or isinstance(token.source, PatchColumn):
            return None
        token = token.next_incoming
    return last_token(column)


def indent_width(indent: str) -> int:
    return len(indent.expandtabs()) if "\t" in indent else len(indent)
