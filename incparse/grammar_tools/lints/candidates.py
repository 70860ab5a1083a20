"""The raw material of the ambiguity search: tables of phrases, and the sentences to put them in."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Final

from incparse.grammar.analysis import (
    leading_symbols,
    plain_spelling,
    right_recursion,
    rules_by_lhs,
    shortest_derivations,
)
from incparse.grammar.model import Grammar, Rule
from incparse.grammar_tools.generation.phrases import PhraseTable, Words, seeds_by_length
from incparse.grammar_tools.generation.token_texts import is_token
from incparse.text.regex import Matcher, common_example

_LONGEST_FILLER: Final = 100
_MOST_SPELLINGS: Final = 40
_MOST_COMPARED: Final = 500
"""Terminals that are compared with each other for shared text."""
_MOST_PATTERN_PAIRS: Final = 200


class Candidates:
    """Run `prepare` to its end first."""

    def __init__(self, grammar: Grammar) -> None:
        self.rules: list[Rule] = []
        """Those that can be part of a sentence, with one terminal for each class of interchangeable ones."""
        self.is_partial = False
        """Whether a rule was left out for being too long, or for a terminal that has no known spelling."""
        self._grammar = grammar
        self._joint = " " if grammar.matches_words else ""
        self._spellings: dict[str, list[str]] = {}
        self._fillers: dict[str, Words] = {}
        self._plainest: dict[str, Rule] = {}
        self._contexts: dict[str, tuple[Words, Words]] = {}

    def prepare(self) -> Iterator[None]:
        yield from self._find_spellings()
        yield from self._find_fillers()
        yield from self._find_contexts()
        usable = [
            rule
            for rule in self._grammar.rules
            if rule.lhs in self._contexts and all(symbol in self._fillers for symbol in rule.rhs)
        ]
        yield
        spare = self._spare_terminals(usable)
        yield
        self.rules = [rule for rule in usable if spare.isdisjoint(rule.rhs)]

    def by_length(self) -> PhraseTable:
        """Every phrase, shortest first."""
        nullable = [name for name, words in self._fillers.items() if not words]
        seeds = seeds_by_length(nullable, self._spellings)
        return PhraseTable([(rule, 0) for rule in self.rules], seeds, self._joint)

    def by_departures(self) -> PhraseTable:
        """Phrases by how many choices differ from the plainest. A dangling else is long, but needs two."""
        seeds: dict[str, dict[int, list[Words]]] = {name: {0: [w]} for name, w in self._fillers.items()}
        for name, texts in self._spellings.items():
            seeds[name][1] = [(text,) for text in texts[1:]]
        rules = dict.fromkeys([*self._plainest.values(), *self.rules])
        costs = [
            (rule, int(self._plainest[rule.lhs] != rule)) for rule in rules if rule.lhs in self._contexts
        ]
        return PhraseTable(costs, seeds, self._joint)

    def filled(self, symbols: tuple[str, ...]) -> Words:
        return tuple(word for symbol in symbols for word in self._fillers[symbol])

    def sentence(self, symbol: str, phrase: Words) -> Words:
        """A phrase of `symbol` in its shortest context."""
        before, after = self._contexts[symbol]
        return before + phrase + after

    def dangling_tails(self) -> Iterator[Words]:
        """For each rule with an optional tail, such as an `else`, a sentence in which it ends with itself.

        The tail comes once, so either may take it. Through many layers of rules, no table reaches that far.
        """
        shortest = self._grammar.derived(shortest_derivations)
        cycles = right_recursion(self._grammar, shortest)
        for rule in self.rules:
            ending = leading_symbols(shortest, rule.rhs[::-1])
            for count, inner in enumerate(ending[1:], 2):
                is_recursive = cycles.get(inner, -1) == cycles.get(rule.lhs)
                way_back = self._words_before_ending(inner, rule.lhs, cycles) if is_recursive else None
                if way_back is not None:
                    nested = self.filled(rule.rhs[:-count]) + way_back + self.filled(rule.rhs)
                    for tail in filter(None, map(self._nonempty_filler, ending[: count - 1])):
                        yield self.sentence(rule.lhs, nested + tail)

    def _nonempty_filler(self, symbol: str) -> Words:
        usable = [
            rule
            for rule in self._grammar.derived(rules_by_lhs)[symbol]
            if self._fillers.keys() >= set(rule.rhs)
        ]
        return min(filter(None, (self.filled(rule.rhs) for rule in usable)), key=len, default=())

    def _words_before_ending(self, outer: str, inner: str, cycles: dict[str, int]) -> Words | None:
        """What comes before `inner` in a phrase of `outer` that ends with it."""
        shortest = self._grammar.derived(shortest_derivations)
        found: dict[str, Words] = {outer: ()}
        pending = [outer]
        for name in pending:
            for rule in self._grammar.derived(rules_by_lhs)[name]:
                for count, symbol in enumerate(leading_symbols(shortest, rule.rhs[::-1]), 1):
                    is_new = symbol not in found and cycles.get(symbol) == cycles[outer]
                    if is_new and self._fillers.keys() >= set(rule.rhs):
                        found[symbol] = found[name] + self.filled(rule.rhs[:-count])
                        pending.append(symbol)
            if inner in found:
                break
        return found.get(inner)

    def _find_spellings(self) -> Iterator[None]:
        """Each terminal's plain text, then the texts that it shares with other terminals."""
        terminals = self._grammar.terminals
        for name, terminal in terminals.items():
            if text := plain_spelling(terminal):
                self._spellings[name] = [text]
            if terminal.pattern is not None:
                yield
        compared = [terminals[name] for name in self._spellings][:_MOST_COMPARED]
        patterns = [terminal for terminal in compared if terminal.pattern is not None]
        pairs = [(one, other) for number, one in enumerate(patterns) for other in patterns[:number]]
        texts = [self._spellings[terminal.name][0] for terminal in compared]
        for one, other in pairs[:_MOST_PATTERN_PAIRS]:
            texts += filter(None, [common_example(one.regex, other.regex)])
            yield
        for terminal in compared:
            if terminal.pattern is not None or terminal.ignore_case:
                matcher = Matcher(terminal.regex)
                shared = [*self._spellings[terminal.name], *(t for t in texts if is_token(matcher, t))]
                self._spellings[terminal.name] = list(dict.fromkeys(shared))[:_MOST_SPELLINGS]
                yield

    def _find_fillers(self) -> Iterator[None]:
        """Each symbol's shortest phrase. The derivations are listed with children before parents."""
        self._fillers = {name: (texts[0],) for name, texts in self._spellings.items()}
        for name, (length, rule) in self._grammar.derived(shortest_derivations).items():
            if rule and length <= _LONGEST_FILLER and all(symbol in self._fillers for symbol in rule.rhs):
                self._fillers[name] = self.filled(rule.rhs)
                self._plainest[name] = rule
            self.is_partial |= name not in self._fillers
        yield

    def _find_contexts(self) -> Iterator[None]:
        """Dijkstra's algorithm, down from the start symbol."""
        rules = self._grammar.derived(rules_by_lhs)
        start = self._grammar.start
        queue: list[tuple[int, str, Words, Words]] = [(0, start, (), ())] if start in self._fillers else []
        best = {start: 0}
        while queue:
            length, name, before, after = heapq.heappop(queue)
            if name in self._contexts:
                continue
            self._contexts[name] = (before, after)
            for rule in rules[name]:
                if not all(symbol in self._fillers for symbol in rule.rhs):
                    continue
                whole = length + sum(len(self._fillers[symbol]) for symbol in rule.rhs)
                for place, symbol in enumerate(rule.rhs):
                    around = whole - len(self._fillers[symbol])
                    if symbol in rules and around < best.get(symbol, around + 1):
                        best[symbol] = around
                        left, right = self.filled(rule.rhs[:place]), self.filled(rule.rhs[place + 1 :])
                        heapq.heappush(queue, (around, symbol, before + left, right + after))
            yield

    def _spare_terminals(self, rules: list[Rule]) -> set[str]:
        """All but one of each class of terminals that can stand for each other in every rule."""
        places: dict[str, list[Hashable]] = {}
        for rule in rules:
            for place, symbol in enumerate(rule.rhs):
                if symbol in self._spellings:
                    hole = (rule.lhs, rule.priority, rule.rhs[:place], rule.rhs[place + 1 :])
                    places.setdefault(symbol, []).append(hole)
        overlapping = self._overlapping_spellings()
        first: dict[Hashable, str] = {}
        return {
            name
            for name, holes in places.items()
            if overlapping.isdisjoint(self._spellings[name])
            and first.setdefault(frozenset(holes), name) != name
        }

    def _overlapping_spellings(self) -> set[str]:
        """The spellings that hold another terminal's, or lie within one."""
        counts = Counter(text for texts in self._spellings.values() for text in texts)
        if self._grammar.matches_words:
            return {part for text in counts if " " in text for part in (text, *text.split())}
        texts = list(counts)[:_MOST_COMPARED]
        nested = {text for a in texts for b in texts if a != b and a in b for text in (a, b)}
        return nested.union(text for text, count in counts.items() if count > 1)
