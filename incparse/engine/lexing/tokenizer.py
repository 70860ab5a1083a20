"""A lexer applied to an excerpt: the chart's only view of the text."""

from __future__ import annotations

from typing import final

from incparse.engine.chart.columns import Column, LexerState, TokenEdge, twin_of
from incparse.engine.lexing.base import Lexer
from incparse.engine.lexing.lookups import Lookup, LookupLog
from incparse.text.excerpt import Excerpt


@final
class Tokenizer:
    __slots__ = ("lexer", "log", "reach", "text")

    def __init__(self, lexer: Lexer, text: Excerpt) -> None:
        self.lexer = lexer
        self.text = text
        self.reach = 0
        """One past the furthest position looked at since this was last reset."""
        self.log: LookupLog | None = None
        """While there is one, it is told of each lookup that sees its word."""

    def scan(self, source: Column, position: int, start: int) -> list[TokenEdge]:
        """The tokens that `source`, which stands at `position`, expects from `start` on."""
        if source.shape.lookahead is not None:
            source = self.lexer.completer().reopened(source)
        text, lookbehind = self.text, self.lexer.lookbehind
        while True:
            index = text.show(start, lookbehind)
            tokens: list[TokenEdge] = []
            reach = self.lexer.scan(source, text.window, index - (start - position), index, tokens)
            if text.shows_enough(start, lookbehind, reach):
                if (log := self._reached(start, text.window_start + reach)) is not None:
                    # The source may be speculative, and lose its token before the scan is repeated.
                    lookup = Lookup(twin_of(source, source.shape, source.origins), None, position, start)
                    log.lookups.append(_with_tokens(lookup, tokens))
                return tokens

    def next_word(self, position: int, state: LexerState | None = None) -> tuple[int, int]:
        """The span of the next word, expected or not; empty at the end of the text."""
        text, lookbehind = self.text, self.lexer.lookbehind
        while True:
            index = text.show(position, lookbehind)
            start, end, reach = self.lexer.next_word(text.window, index, state)
            if text.shows_enough(position, lookbehind, reach):
                start, end = text.window_start + start, text.window_start + end
                if (log := self._reached(position, text.window_start + reach)) is not None:
                    log.lookups.append(self._with_word(Lookup(None, state, position, position), start, end))
                return start, end

    def repeats(self, log: LookupLog) -> bool:
        """Whether the lookups of a log find what they did before its word was respelt."""
        word = log.word
        for old in log.lookups:
            new = Lookup(old.source, old.state, word.moved(old.position), word.moved(old.start))
            if min(new.position, new.start) < 0:
                return False
            if old.source is None:
                start, end = self.next_word(new.start, old.state)
                self._with_word(new, start, end)
            else:
                _with_tokens(new, self.scan(old.source, new.position, new.start))
            if new.kinds != old.kinds or new.bounds != [word.moved(each) for each in old.bounds]:
                return False
        return True

    def _reached(self, start: int, reach: int) -> LookupLog | None:
        """Take note of a lookup's reach, and give the log if the lookup belongs in it."""
        self.reach = max(self.reach, reach)
        log = self.log
        if log is None or reach <= log.word.start or start - self.lexer.lookbehind >= log.word.end:
            return None
        return log

    def _with_word(self, lookup: Lookup, start: int, end: int) -> Lookup:
        lookup.bounds += [start, end]
        if self.lexer.has_state and start < end:
            lookup.kinds.append(self.lexer.state_after_word(lookup.state, self.text.read(start, end)))
        return lookup


def _with_tokens(lookup: Lookup, tokens: list[TokenEdge]) -> Lookup:
    for token in tokens:
        lookup.kinds += [token.terminals, token.state]
        lookup.bounds += [lookup.position + token.skip, lookup.position + token.span]
    return lookup
