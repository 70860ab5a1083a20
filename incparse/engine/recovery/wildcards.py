"""Tokens that stand for many terminals at once, so that one speculative parse tries them all.

A wildcard holds one terminal of each class, where a class is the terminals that the rules waiting at a column
cannot tell apart. The keywords of an SQL dialect, or the nouns of a lexicon, then cost as much as a few.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.groups import ColumnShape, Prediction, SymbolSet, Tables
from incparse.engine.chart.states import RuleItem, Symbol
from incparse.engine.recovery.vocabulary import Vocabulary
from incparse.grammar.model import Grammar, Rule

_CAPACITY: Final = 20_000


def terminal_classes(grammar: Grammar) -> dict[str, int]:
    """Terminals share a number if each can stand for the other in every rule."""
    places: dict[str, set[object]] = {name: set() for name in grammar.terminals}
    for rule in grammar.rules:
        for dot, name in enumerate(rule.rhs):
            if name in places:
                places[name].add(_context(rule, dot))
    numbers: dict[frozenset[object], int] = {}
    return {name: numbers.setdefault(frozenset(found), len(numbers)) for name, found in places.items()}


@final
class Insertable:
    """What a repair may insert at a column."""

    def __init__(self, vocabulary: Vocabulary, leaders: dict[Symbol, Symbol]) -> None:
        self.leaders = leaders
        """For the leader of each class of the grammar that is expected here, that of its class here."""
        chosen = list(dict.fromkeys(leaders.values()))
        self.anything = vocabulary.token(chosen)
        parts = [
            [each for each in chosen if vocabulary.nesting.get(each, 0) == change] for change in (0, -1, 1)
        ]
        self.by_nesting = [vocabulary.token(part) for part in parts if part]
        """Closers and openers change how all the later text is read, so they are tried apart."""
        separators = [each for each in leaders if vocabulary.spellings.get(each, "").strip(" ") in (",", ";")]
        self.separator = vocabulary.token(separators[:1]) if separators else None


@final
class Wildcards:
    """Get it with `grammar.derived(Wildcards)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._automaton = grammar.derived(Tables).automaton
        self._vocabulary = vocabulary = grammar.derived(Vocabulary)
        terminals = [
            symbol
            for symbol in self._automaton.terminals[1:]
            if symbol.terminal is not None
            and not symbol.terminal.is_supplied
            and symbol not in vocabulary.comment_openers
        ]
        terminals.sort(key=lambda symbol: vocabulary.spellings.get(symbol, "")[:1].isalpha())
        self._ranks = {symbol: rank for rank, symbol in enumerate(terminals)}
        classes = grammar.derived(terminal_classes)
        first: dict[tuple[int, int], Symbol] = {}
        self._leaders = {
            symbol: first.setdefault((classes[symbol.name], vocabulary.nesting.get(symbol, 0)), symbol)
            for symbol in terminals
        }
        self._classes = list(first.values())
        self._shared = {leader for symbol, leader in self._leaders.items() if symbol is not leader}
        self._shared.update([self._leaders[symbol] for symbol in vocabulary.word_lists])
        self._contexts: dict[tuple[RuleItem, int], int] = {}
        self._numbers: dict[object, int] = {}
        tables = grammar.derived(Tables)
        self._predicted: dict[Prediction, dict[Symbol, frozenset[int]]] = tables.cache()
        self._by_shape: dict[ColumnShape, Insertable] = tables.cache_by_shape()
        self._by_content: dict[tuple[Prediction, frozenset[Symbol]], Insertable] = tables.cache()

    def at(self, shape: ColumnShape) -> Insertable:
        found = self._by_shape.get(shape)
        if found is None:
            if len(self._by_shape) > _CAPACITY:
                self._by_shape.clear()
                self._by_content.clear()
            awaited = frozenset(
                [symbol for group in shape.groups for symbol in group.waiting if symbol.terminal is not None]
            )
            found = self._by_content.get((shape.prediction, awaited))
            if found is None:
                found = self._by_content[shape.prediction, awaited] = self._classify(shape, awaited)
            self._by_shape[shape] = found
        return found

    def in_order(self, token: SymbolSet) -> list[Symbol]:
        """In the grammar's order, but keywords last."""
        return sorted(token.members, key=lambda symbol: self._ranks.get(symbol, -symbol.bit))

    def leader(self, shape: ColumnShape, terminal: Symbol) -> Symbol | None:
        """The terminal that stands for this one at a column; None if it cannot be inserted there."""
        leader = self._leaders.get(terminal)
        return None if leader is None else self.at(shape).leaders.get(leader)

    def stands_alone(self, shape: ColumnShape, leader: Symbol) -> bool:
        """Whether a terminal is the only one of its class at a column."""
        return leader not in self._shared and list(self.at(shape).leaders.values()).count(leader) <= 1

    def _classify(self, shape: ColumnShape, awaited: frozenset[Symbol]) -> Insertable:
        """A terminal that a begun rule waits for is a class of its own."""
        predicted = self._predicted.get(shape.prediction)
        if predicted is None:
            predicted = self._predicted[shape.prediction] = {}
        first: dict[frozenset[int], Symbol] = {}
        leaders: dict[Symbol, Symbol] = {}
        for symbol in self._classes:
            if symbol in awaited or (shape.expected.holds(symbol) and symbol in self._vocabulary.nesting):
                leaders[symbol] = symbol
            elif shape.expected.holds(symbol):
                if symbol not in predicted:
                    predicted[symbol] = self._uses(shape.prediction, symbol)
                leaders[symbol] = first.setdefault(predicted[symbol], symbol)
        return Insertable(self._vocabulary, leaders)

    def _uses(self, prediction: Prediction, terminal: Symbol) -> frozenset[int]:
        uses: list[int] = []
        for state in prediction.waiting_for(terminal):
            for item in state.waiting[terminal]:
                number = self._contexts.get((item, state.dot))
                if number is None:
                    number = self._numbers.setdefault(_context(item.rule, state.dot), len(self._numbers))
                    self._contexts[item, state.dot] = number
                uses.append(number)
        return frozenset(uses)


def _context(rule: Rule, dot: int) -> object:
    """All of a rule but the symbol at the dot."""
    features: object = rule.features
    if rule.features is not None and len(rule.rhs) == 1:
        features = rule.features.result(rule.features.start())
    return rule.lhs, rule.rhs[:dot], rule.rhs[dot + 1 :], features
