"""A record of what the lexer made of one word, so that it can be checked against another spelling."""

from __future__ import annotations

from typing import final

from incparse.engine.chart.columns import Column, LexerState


def is_word(text: str) -> bool:
    """Whether it is a run of letters, digits and underscores."""
    return text.isalnum() or text.replace("_", "a").isalnum()


@final
class Respelling:
    """The word from `start` to `end` of an earlier text, which edits have since made `growth` longer."""

    def __init__(self, start: int, end: int, room: int) -> None:
        """It may grow by less than `room`."""
        self.start = start
        self.end = end
        self.growth = 0
        self._room = room

    def follow(self, start: int, end: int, length: int) -> bool:
        """Take note of an edit. False if it does more than respell the word."""
        is_inside = self.start <= start and end <= self.end + self.growth
        self.growth += length - (end - start)
        return is_inside and self.start - self.end < self.growth < self._room

    def surrounds(self, position: int) -> bool:
        return self.start < position < self.end

    def moved(self, position: int) -> int:
        """Where a position of the earlier text is now. One inside the word is nowhere, so it gives -1."""
        return position + self.growth if position >= self.end else position if position <= self.start else -1


@final
class Lookup:
    """A scan from `source`, or without one a search for the next word in `state`, with what it found."""

    def __init__(self, source: Column | None, state: LexerState | None, position: int, start: int) -> None:
        self.source = source
        self.state = state
        self.position = position
        self.start = start
        self.kinds: list[object] = []
        """The terminals and the lexer's state, for each token."""
        self.bounds: list[int] = []
        """The start and the end of each token."""


@final
class LookupLog:
    """The lookups that saw a word."""

    def __init__(self, word: Respelling) -> None:
        self.word = word
        self.lookups: list[Lookup] = []
        self.is_complete = True
        """False once the word has been looked at in a way that cannot be repeated."""

    def splits_word(self) -> bool:
        """Whether a token or a word was found to begin or end inside it."""
        return any(self.word.surrounds(bound) for lookup in self.lookups for bound in lookup.bounds)
