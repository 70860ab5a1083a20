"""Reusing the last key's search while the writer goes on typing the same word.

Most keys only respell a run of letters and digits. A search learns about the text in three ways, and each is
checked before its result is used again, so that the result is still that of a fresh search:

- The lexical repairs depend on spellings, so they are listed again and compared.
- Each lookup of the lexer that saw the word is repeated, and must give the same tokens.
- Everything else asks only about white space, punctuation and keywords, and compares positions. So the word
  may be no part of a keyword, no position may lie inside it, and its line must be short enough to measure.

The chart drops a kept search as soon as it changes any edge or token up to the failure.
"""

from __future__ import annotations

from typing import final

from incparse.engine.chart.columns import Column, RepairEdge, TokenEdge
from incparse.engine.lexing.lookups import LookupLog, Respelling, is_word
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.layout import LONGEST_LINE
from incparse.engine.recovery.plan import Fix, Mistake, Recovery
from incparse.text.excerpt import Excerpt


def word_before(text: Excerpt, cursor: int) -> Respelling | None:
    """The run of letters, digits and underscores that the cursor is in or after, if its line is short."""
    low = max(cursor - LONGEST_LINE, 0)
    near = text.read(low, cursor + LONGEST_LINE)
    start = end = cursor - low
    while start and is_word(near[start - 1]):
        start -= 1
    while end < len(near) and is_word(near[end]):
        end += 1
    if start == end:
        return None
    line_end = near.find("\n", end)
    room = LONGEST_LINE - 1 - ((len(near) if line_end < 0 else line_end) - near.rfind("\n", 0, start))
    return Respelling(low + start, low + end, room) if room > 0 else None


@final
class _PlacedToken:
    """A token of the repaired path, with its positions in the text that was searched."""

    def __init__(self, token: TokenEdge) -> None:
        self.token = token
        position = token.source.position()
        skipped = token.skipped if isinstance(token, RepairEdge) else (0, 0)
        self.start, self.end = position + token.skip, position + token.span
        self.skip_start, self.skip_end = position + skipped[0], position + skipped[1]

    def move(self, word: Respelling) -> None:
        token = self.token
        position = token.source.position()
        token.skip, token.span = word.moved(self.start) - position, word.moved(self.end) - position
        if isinstance(token, RepairEdge):
            token.skipped = word.moved(self.skip_start) - position, word.moved(self.skip_end) - position


@final
class KeptSearch:
    """What a search found out about one word. Its positions are those of the text that was searched."""

    def __init__(self, context: ErrorContext, log: LookupLog, lexical: list[TokenEdit], work: int) -> None:
        """`work` is what it cost to list the `lexical` repairs."""
        self.failure = context.failure
        self.word = log.word
        self._position = context.position
        self._log = log
        self._lexical = [_outline(edit) for edit in lexical]
        self._work = work
        self._recovery: Recovery | None = None
        self._columns: list[tuple[Column, int]] = []
        self._tokens: list[_PlacedToken] = []

    def keep(self, recovery: Recovery) -> bool:
        """Note where the adopted repair stands. False if any part of it begins or ends inside the word."""
        self._recovery = recovery
        self._columns = [(column, column.position()) for column in recovery.patch]
        tokens = [token for column in recovery.patch for token in column.tokens_in()]
        self._tokens = [_PlacedToken(token) for token in tokens + recovery.exits]
        mistake = recovery.mistake
        relative = [*mistake.found, *mistake.deleted]
        if mistake.fix is not None:
            relative += [mistake.fix.start, mistake.fix.end]
        positions = [self._position + each for each in relative]
        for placed in self._tokens:
            positions += [placed.start, placed.end, placed.skip_start, placed.skip_end]
        return not any(self.word.surrounds(position) for position in positions)

    def holds(self, context: ErrorContext, lexical: list[TokenEdit]) -> bool:
        """Whether a search of the present text, which has just listed `lexical`, would go the same way."""
        word, recovery = self.word, self._recovery
        if recovery is None or context.speculator.work != self._work or len(lexical) != len(self._lexical):
            return False
        for place, edit in enumerate(lexical):
            kind, positions = _outline(edit)
            old_kind, old_positions = self._lexical[place]
            if kind != old_kind or positions != [word.moved(each) for each in old_positions]:
                return False
        for column in context.speculator.read:
            if column is not self.failure and column not in recovery.watched:
                return False
        return context.tokenizer.repeats(self._log)

    def moved(self, reach: int) -> Recovery:
        """The repair in the present text. Its columns and tokens are the same objects, resized."""
        word, recovery, position = self.word, self._recovery, self.failure.position()
        assert recovery is not None
        for column, old in self._columns:
            column.offset = word.moved(old) - position
        for placed in self._tokens:
            placed.move(word)

        mistake, fix = recovery.mistake, recovery.mistake.fix
        mistake = Mistake(
            (self._moved(mistake.found[0]), self._moved(mistake.found[1])),
            mistake.kind,
            (self._moved(mistake.deleted[0]), self._moved(mistake.deleted[1])),
            mistake.inserted,
            mistake.is_certain,
            None if fix is None else Fix(self._moved(fix.start), self._moved(fix.end), fix.text),
        )
        reach = max(reach, word.moved(max(recovery.reach, word.end)))
        return Recovery(mistake, recovery.departure, recovery.patch, recovery.exits, recovery.watched, reach)

    def _moved(self, distance: int) -> int:
        """For a position that counts from the failure."""
        return self.word.moved(self._position + distance) - self.word.moved(self._position)


def is_plain_word(context: ErrorContext, word: Respelling) -> bool:
    """Whether the word, as it is spelt now, is still one run of letters and means nothing to the grammar."""
    text = context.tokenizer.text.read(word.start, word.end + word.growth)
    return is_word(text) and text.lower() not in context.vocabulary.keyword_parts


def _outline(edit: TokenEdit) -> tuple[list[object], list[int]]:
    """All that a lexical repair consists of, with its positions apart."""
    kind: list[object] = [edit.kind, edit.vertex, *edit.inserted]
    positions = [edit.deleted[0], edit.deleted[1]]
    if edit.fix is not None:
        kind.append(edit.fix.text)
        positions += [edit.fix.start, edit.fix.end]
    if edit.restated is not None:
        kind.append(edit.restated.state)
    return kind, positions
