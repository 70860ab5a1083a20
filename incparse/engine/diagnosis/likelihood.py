"""An n-gram model of the text near an error, over terminals and line breaks, by which fixes are ranked."""

from __future__ import annotations

from math import log
from typing import Final, final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, RepairEdge, TokenEdge
from incparse.engine.chart.states import Symbol
from incparse.engine.recovery.layout import last_token, token_end, token_start
from incparse.text.excerpt import Excerpt

_SURROUNDINGS: Final = 20_000  # characters on each side
_FEWEST_TOKENS: Final = 30
_ORDER: Final = 5
_SMOOTHING: Final = 2.0
_ENOUGH: Final = 4  # occurrences
_GAP: Final = "\0"
_LINE_BREAK: Final = "\1"


@final
class TokenModel:
    """Each token is coded as one character, so that `str.count` counts the n-grams."""

    def __init__(self, chart: Chart, position: int) -> None:
        text, low = chart.tokenizer.text, max(position - _SURROUNDINGS, 0)
        text.shows_enough(low, 0, text.show(low, 0) + 2 * _SURROUNDINGS)
        last = chart.column_at(position + _SURROUNDINGS)
        tokens = path_to(last, low)
        self.examples: dict[Symbol, str] = {}
        """The terminals that occur, each with its text at the nearest place."""
        self._terminals: dict[str, Symbol] = {}
        for token in sorted(tokens, key=lambda token: abs(token_start(token) - position)):
            terminal = token.terminals.first
            if token.skip < token.span and terminal.bit:
                word = text.read(token_start(token), token_end(token))
                self.examples.setdefault(terminal, word)
                self._terminals.setdefault(word, terminal)
        self._corpus = "".join(
            [_GAP if isinstance(token, RepairEdge) else _code(token, text) for token in tokens]
        )
        self._words = [text.read(token_start(token), token_end(token)) for token in tokens]
        self._places: dict[Symbol, list[int]] = {}
        for place, token in enumerate(tokens):
            if not isinstance(token, RepairEdge):
                self._places.setdefault(token.terminals.first, []).append(place)
        self.is_informed = len(tokens) >= _FEWEST_TOKENS
        self._counts: dict[str, int] = {"": len(self._corpus)}

    def log_probability(self, tokens: list[TokenEdge], text: Excerpt) -> float:
        """Each order of n-gram is smoothed with the next lower one."""
        coded = "".join([_code(token, text) for token in tokens])
        total = 0.0
        for end in range(1, len(coded) + 1):
            probability = 1 / (len(self.examples) + _FEWEST_TOKENS)
            for start in range(end - 1, max(end - _ORDER, 0) - 1, -1):
                seen = self._count(coded[start : end - 1])
                probability = (self._count(coded[start:end]) + _SMOOTHING * probability) / (seen + _SMOOTHING)
            total += log(probability)
        return total

    def log_frequency(self, word: str) -> float:
        """That of the terminal as which the text reads a word."""
        terminal = self._terminals.get(word)
        count = 0 if terminal is None else self._count(_letter(terminal))
        return log((count + 1) / (len(self._corpus) + 1))

    def affinity(self, before: list[str], terminal: Symbol, after: list[str]) -> float:
        """A bonus for a terminal that stands between the same words elsewhere in the text."""
        words, left, right, both = self._words, 0, 0, 0
        for place in self._places.get(terminal, []):
            left += len(before) == 2 and words[max(place - 2, 0) : place] == before
            right += words[place + 1 : place + 3] == after
            both += (
                words[max(place - 1, 0) : place] == before[-1:] and words[place + 1 : place + 2] == after[:1]
            )
        return log(1 + min(left, _ENOUGH)) + log(1 + min(right, _ENOUGH)) + log(1 + min(both, _ENOUGH))

    def _count(self, gram: str) -> int:
        if gram not in self._counts:
            self._counts[gram] = self._corpus.count(gram)
        return self._counts[gram]


def path_to(column: Column, low: int) -> list[TokenEdge]:
    """The tokens of one way to a column, as far as they end after the position `low`."""
    tokens: list[TokenEdge] = []
    while column.position() > low and (token := last_token(column)) is not None:
        tokens.append(token)
        column = token.source
    return tokens[::-1]


def _code(token: TokenEdge, text: Excerpt) -> str:
    start, letter = token_start(token), _letter(token.terminals.first)
    return _LINE_BREAK + letter if token.skip and "\n" in text.read(start - token.skip, start) else letter


def _letter(terminal: Symbol) -> str:
    return chr(terminal.bit + 2)
