"""What may follow a column, as a list that is short enough to read."""

from __future__ import annotations

import re
from typing import Final, NamedTuple, final

from incparse.engine.chart.groups import ColumnShape, Mask, Tables
from incparse.engine.chart.states import State, Symbol
from incparse.engine.recovery.vocabulary import Vocabulary
from incparse.grammar.model import Grammar

END_OF_TEXT: Final = ""
"""Its name in an `ExpectedSymbols`."""

_SHORT_LIST: Final = 4
_MOST_WORD_CLASSES: Final = 8
_ABBREVIATION: Final = re.compile(r"[a-z]{1,2}[A-Z]+|[a-z]{1,2}[A-Z][a-z]?[A-Z]\w?")
_CAPACITY: Final = 5_000


class ExpectedSymbols(NamedTuple):
    terminals: tuple[str, ...]
    """The label of every terminal, in the grammar's order."""
    symbols: tuple[str, ...]
    """The same by name, where a long list is folded into the categories that the terminals begin."""
    continued: tuple[str, ...]
    """In a grammar that spells out characters, the rules under way that can take more of them."""


@final
class Expectations:
    """Get it with `grammar.derived(Expectations)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        tables = grammar.derived(Tables)
        self._automaton = tables.automaton
        self._vocabulary = grammar.derived(Vocabulary)
        self._spells_characters = grammar.format in ("abnf", "bnf", "ebnf") and not grammar.ignored
        self._by_shape: dict[ColumnShape, ExpectedSymbols] = tables.cache_by_shape()
        self._by_mask: dict[Mask, tuple[list[Symbol], tuple[str, ...]]] = tables.cache()

    def at(self, shape: ColumnShape) -> ExpectedSymbols:
        found = self._by_shape.get(shape)
        if found is None:
            if len(self._by_shape) > _CAPACITY:
                self._by_shape.clear()
                self._by_mask.clear()
            found = self._by_shape[shape] = self._expectation(shape)
        return found

    def _expectation(self, shape: ColumnShape) -> ExpectedSymbols:
        automaton = self._automaton
        if shape.expected not in self._by_mask:
            expected = [
                each for each in [*automaton.terminals[1:], automaton.end] if shape.expected.holds(each)
            ]
            labels = tuple(
                [each.terminal.label for each in expected if each.bit and each.terminal is not None]
            )
            self._by_mask[shape.expected] = expected, labels
        symbols, labels = self._by_mask[shape.expected]
        continued: list[str] = []
        has_word_list = any(symbol in self._vocabulary.word_lists for symbol in symbols[:_SHORT_LIST])
        if len(symbols) > _SHORT_LIST or has_word_list or self._spells_characters:
            symbols = self._folded(shape, symbols, continued)
        names = [END_OF_TEXT if symbol is automaton.end else symbol.name for symbol in symbols]
        return ExpectedSymbols(labels, tuple(dict.fromkeys(names)), tuple(sorted(set(continued))))

    def _folded(self, shape: ColumnShape, terminals: list[Symbol], continued: list[str]) -> list[Symbol]:
        automaton = self._automaton
        folded = self._awaited(shape, continued)
        if self._grammar.matches_words:
            word_classes = _word_classes(shape, terminals)
            if len(word_classes) <= max(_MOST_WORD_CLASSES, len(folded)):
                folded = word_classes
        elif self._spells_characters:
            folded = [symbol for symbol in folded if not self._is_space(symbol)] or folded
        folded.sort(key=lambda symbol: (symbol is automaton.end, symbol.terminal is not None, symbol.bit))
        return [self._plainest(symbol) for symbol in folded]

    def _awaited(self, shape: ColumnShape, continued: list[str]) -> list[Symbol]:
        """What the rules under way wait for, looking through helper rules and the start symbol."""
        automaton, helpers = self._automaton, self._grammar.helpers
        states = [state for group in shape.groups for state in group.states]
        states = states or list(automaton.predicted_states(automaton.goal))
        opened: set[Symbol] = set()
        awaited: set[Symbol] = set()
        while states:
            state = states.pop()
            for symbol in state.waiting:
                if (
                    self._says_little(symbol)
                    or symbol.name in helpers
                    or (state.lhs is automaton.goal and symbol.terminal is None)
                ):
                    if symbol not in opened:
                        opened.add(symbol)
                        states += automaton.predicted_states(symbol)
                elif self._is_unnamed_class(symbol) and shape.groups:
                    continued.append(helpers.get(state.lhs.name, state.lhs.name))
                elif self._openers(symbol) & shape.expected.bits:
                    awaited.add(symbol)
        return list(awaited)

    def _says_little(self, symbol: Symbol) -> bool:
        """Whether a rule's name tells a writer less than what the rule begins with.

        That is so of a name such as `pfE`, and among spelt-out characters of a rule that may be empty.
        """
        if symbol.terminal is not None or self._grammar.matches_words:
            return False
        may_be_empty = self._spells_characters and not self._automaton.shortest[symbol.name].length
        return (may_be_empty and not self._is_space(symbol)) or _ABBREVIATION.fullmatch(
            symbol.name
        ) is not None

    def _is_unnamed_class(self, symbol: Symbol) -> bool:
        is_pattern = (
            symbol.terminal is not None and symbol.bit > 0 and symbol not in self._vocabulary.spellings
        )
        return self._spells_characters and is_pattern and not symbol.name[0].isalpha()

    def _is_space(self, symbol: Symbol) -> bool:
        """Whether it can begin only with a space or a tab."""
        openers = self._openers(symbol)
        return not openers & 1 and all(
            self._is_blank(each) for each in self._automaton.terminals if openers >> each.bit & 1
        )

    def _is_blank(self, terminal: Symbol) -> bool:
        vocabulary = self._vocabulary
        if terminal in vocabulary.spellings:
            return not vocabulary.spellings[terminal].strip(" \t")
        return vocabulary.matches(terminal, " ") and not vocabulary.matches(terminal, "a")

    def _plainest(self, symbol: Symbol) -> Symbol:
        """A category that can begin in only one way is best named by that terminal."""
        openers = self._openers(symbol)
        if openers & (openers - 1):
            return symbol
        terminal = self._automaton.terminals[openers.bit_length() - 1]
        if terminal in self._vocabulary.word_lists:
            return symbol
        return symbol if self._spells_characters and terminal not in self._vocabulary.spellings else terminal

    def _openers(self, symbol: Symbol) -> int:
        return self._automaton.left_corners(symbol) & self._automaton.terminal_mask


def _word_classes(shape: ColumnShape, terminals: list[Symbol]) -> list[Symbol]:
    classes: dict[Symbol, None] = {}
    for terminal in terminals:
        owners = [state.lhs for state in shape.prediction.waiting_for(terminal) if _lists_words(state)]
        classes.update(dict.fromkeys(owners or [terminal]))
    return list(classes)


def _lists_words(state: State) -> bool:
    return state.parent is None and len(state.waiting) > 1
