"""The surroundings of a failure: the tokens that led to it and the words that follow."""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, LexerState, TokenEdge
from incparse.engine.chart.completer import Completer
from incparse.engine.chart.groups import SymbolSet
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.layout import LineAlignment, last_sound_token, token_end, token_start
from incparse.engine.recovery.plan import Fix
from incparse.engine.recovery.vocabulary import Vocabulary
from incparse.engine.recovery.wildcards import Insertable, Wildcards
from incparse.engine.speculation import SpeculativeParse, Speculator
from incparse.limits import MAX_REPAIR_WORK
from incparse.results import Span
from incparse.text.excerpt import EditedExcerpt

LONGEST_LOOK_BACK: Final = 200
_CROWDED: Final = 4
_TEXT_AT_HAND: Final = 600


@final
class TokenEdit:
    """A candidate repair: from `vertex`, drop the span `deleted` and take the tokens `inserted` instead.

    Its kind is "edit" for any small change; "completion" or "finish" if it ends an unfinished line or text;
    "skip" if it passes over text; or one of the lexical repairs: "comment", "quote", "stray-quote",
    "spelling", "agreement", "line-end" and "indent".
    """

    __slots__ = ("deleted", "fix", "inserted", "is_certain", "is_tentative", "kind", "restated", "vertex")

    def __init__(
        self, kind: str, vertex: Column, deleted: Span, inserted: list[SymbolSet], fix: Fix | None = None
    ) -> None:
        self.kind = kind
        self.vertex = vertex
        self.deleted = deleted
        self.inserted = inserted
        self.fix = fix
        """The change in the text, if that is known already."""
        self.is_certain = False
        self.is_tentative = False
        """Whether it is tried out of turn, and counts only if the text is soon back in step after it."""
        self.restated: TokenEdge | None = None
        """For a repair of the lexer's state alone: the token that leaves `vertex`, with another state."""

    def inserting(self, inserted: list[SymbolSet]) -> TokenEdit:
        return TokenEdit(self.kind, self.vertex, self.deleted, inserted, self.fix)


@final
class ErrorContext:
    """Words are numbered from the failure: 0 is the one that did not fit, and -1 the last that did."""

    def __init__(self, completer: Completer, tokenizer: Tokenizer, failure: Column) -> None:
        self.speculator = Speculator(completer, tokenizer.lexer)
        self.tokenizer = tokenizer
        self.grammar = completer.tables.automaton.grammar
        self.vocabulary = self.grammar.derived(Vocabulary)
        self.layout = LineAlignment(self.speculator, tokenizer, self.vocabulary)
        self.failure = failure
        self.position = failure.position()
        self.length = tokenizer.text.length
        self.allowance = MAX_REPAIR_WORK
        """The work after which the search for a repair stops."""
        self.plausible_nesting: tuple[int, int] | None = None
        """What `balance` has counted, once it is needed."""
        self._path: list[TokenEdge] = []  # backwards
        self._words: list[Span] = []
        self._state: LexerState | None = failure.state  # after the last of the words
        self._reopened: dict[Column, Column] = {}
        tokenizer.reach = self.position
        # One window for the whole search, which goes back and forth.
        start = max(self.position - _TEXT_AT_HAND, 0)
        tokenizer.text.shows_enough(start, 0, tokenizer.text.show(start, 0) + 3 * _TEXT_AT_HAND)

    def is_spent(self) -> bool:
        return self.speculator.work > self.allowance

    def has(self, place: int) -> bool:
        """Whether there is a word at `place`. Looking back stops at an earlier repair."""
        if place >= 0:
            return self.word(place)[0] < self.length
        while len(self._path) < min(-place, LONGEST_LOOK_BACK):
            token = last_sound_token(self._path[-1].source if self._path else self.failure)
            if token is None:
                break
            self.speculator.note(token.source)
            self._path.append(token)
        return len(self._path) >= -place

    def places(self, first: int, distance: int) -> list[int]:
        """From `first` backwards, to at most `distance` words before the failure."""
        self.has(-distance)
        return list(range(first, -min(distance, len(self._path)) - 1, -1))

    def word(self, place: int) -> Span:
        if place < 0:
            token = self.token(place)
            return token_start(token), token_end(token)
        lexer = self.tokenizer.lexer
        while len(self._words) <= place:
            start, end = self.tokenizer.next_word(
                self._words[-1][1] if self._words else self.position, self._state
            )
            self._words.append((start, end))
            if lexer.has_state and start < end:
                self._state = lexer.state_after_word(self._state, self.read(start, end))
        return self._words[place]

    def token(self, place: int) -> TokenEdge:
        return self._path[-place - 1]

    def text(self, place: int) -> str:
        start, end = self.word(place)
        return self.read(start, end)

    def nesting_at(self, place: int) -> int:
        """1 if a word opens a construct, -1 if it closes one, and otherwise 0."""
        if place < 0:
            return self.vocabulary.nesting_of(self.token(place).terminals)
        return self.vocabulary.nesting_by_text.get(self.text(place).lower(), 0)

    def read(self, start: int, end: int) -> str:
        """Text outside the words read so far counts toward the reach too."""
        self.tokenizer.reach = max(self.tokenizer.reach, min(end, self.length + 1))
        return self.tokenizer.text.read(max(start, 0), end)

    def vertex(self, place: int) -> Column:
        """The column before a word, for `place` up to 0."""
        return self.token(place).source if place else self.failure

    def reopened(self, vertex: Column) -> Column:
        """A column with all its edges. In an LALR chart it holds only those that suit the next token."""
        column = self._reopened.get(vertex)
        if column is None:
            column = self._reopened[vertex] = self.speculator.completer.reopened(vertex)
            if column is not vertex:
                for origin in column.origins:
                    self.speculator.note(origin)
        return column

    def insertable(self, column: Column) -> Insertable:
        return self.grammar.derived(Wildcards).at(column.shape)

    def horizon(self, place: int) -> int:
        """Where a parse has got to once it has taken the word at `place`, or the end of the text."""
        return self.word(place)[1] if self.has(place) else self.length + 1

    def first_place_after(self, edit: TokenEdit) -> int:
        """The number of the first word that lies beyond both the failure and what an edit deletes."""
        place = 0
        while self.has(place) and self.word(place)[0] < edit.deleted[1]:
            place += 1
        return place

    def is_unknown(self, place: int) -> bool:
        """Whether the grammar has a lexicon that lacks the word."""
        return (
            self.vocabulary.matches_words
            and self.has(place)
            and not self.tokenizer.lexer.is_token(self.text(place))
        )

    def proof(self, first: int, words: int) -> int:
        """How far a repair must parse, from the word `first` on, before it is believed at all.

        Right after another repair it takes more words, so that text in the wrong language gives a few long
        errors and not one for every word. An unknown word is an error of its own, so it is not asked for.
        """
        if not self.has(-_CROWDED) and self.vertex(-len(self._path)).incoming is not None:
            words = 2 * _CROWDED
        last = first
        while last < first + words - 1 and not self.is_unknown(last + 1):
            last += 1
        return self.horizon(last)

    def edit(self, place: int, deletions: int, inserted: list[SymbolSet], kind: str = "edit") -> TokenEdit:
        start = self.word(place)[0]
        end = self.word(place + deletions - 1)[1] if deletions else start
        return TokenEdit(kind, self.vertex(place), (start, end), inserted)

    def parse(self, edit: TokenEdit) -> SpeculativeParse:
        if edit.restated is not None:
            parse = SpeculativeParse(self.speculator, self.tokenizer)
            parse.follow(edit.restated.copy())
            return parse
        vertex = self.reopened(edit.vertex)
        return SpeculativeParse(self.speculator, self.tokenizer, vertex, edit.deleted, edit.inserted)

    def tokenizer_after(self, fix: Fix) -> Tokenizer:
        """A tokenizer of the text as really changed."""
        if self.tokenizer.log is not None:
            self.tokenizer.log.is_complete = False
        return Tokenizer(
            self.tokenizer.lexer, EditedExcerpt(self.tokenizer.text, fix.start, fix.end, fix.text)
        )
