"""Left-corner chart parsing, with Moore's order of filters and his bottom-up prefix merging."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

import attrs

from incparse.grammar.analysis import leading_symbols, nullable_symbols, shortest_derivations
from incparse.grammar.graphs import Closure, close
from incparse.grammar.model import Grammar
from incparse.schemata.agenda import Item
from incparse.schemata.chart_parsing import ConstituentStrategy
from incparse.schemata.items import FOUND, Constituent, Found
from incparse.schemata.lattice import Lattice
from incparse.schemata.strategy import Premise, given, step


@attrs.define(eq=False)
class RuleTrie:
    """All the rules that begin with `seen`, whatever their left sides: a node of a trie."""

    seen: tuple[str, ...] = ()
    after: dict[str, RuleTrie] = attrs.Factory(dict)
    mothers: set[str] = attrs.Factory(set)
    """Their left sides."""
    finished: list[str] = attrs.Factory(list)
    """The left sides of those that end here."""


@attrs.frozen
class Prefix:
    """[α • …, i, j]: one edge for all the rules that begin with α."""

    rules: RuleTrie
    i: int
    j: int

    def __str__(self) -> str:
        return f"[{' '.join(self.rules.seen)} • …, {self.i}, {self.j}]"


@attrs.frozen
class Sought:
    """[B ?, j]: a B that starts at j would be of use."""

    symbol: str
    j: int

    def __str__(self) -> str:
        return f"[{self.symbol} ?, {self.j}]"


class LeftCorner(ConstituentStrategy):
    def __init__(self, grammar: Grammar, lattice: Lattice) -> None:
        super().__init__(grammar, lattice)
        self._tables = grammar.derived(_LeftCornerTables)
        self._wanted: list[Closure] = [{} for _ in lattice.vertices]
        """At each vertex, the left corners of all that is sought there."""
        self._possible: list[Closure] = [{} for _ in lattice.vertices]
        """At each vertex, the symbols that have the next token as a left corner."""
        for token in lattice.tokens:
            close(self._possible[token.i], token.symbol, self._tables.begun_by)

    @step()
    def initialise(self) -> Iterator[Sought | Constituent]:
        """⊢ [S ?, 0], and ⊢ [A, i, i] for each A -> ε"""
        yield self._seek(self.grammar.start, 0)
        for lhs in self._tables.trie.finished:
            for i in self.lattice.vertices:
                yield Constituent(lhs, i, i)

    @step(FOUND)
    def project(self, found: Found) -> Iterator[Prefix]:
        """[X, i, j] ⊢ [X • …, i, j]"""
        if found.symbol in self._tables.trie.after:
            yield from self._filtered(self._tables.trie.after[found.symbol], found.i, found.j)

    @step(Premise(Prefix, lambda prefix: [(symbol, prefix.j) for symbol in prefix.rules.after]), FOUND)
    def extend(self, prefix: Prefix, found: Found) -> Iterator[Prefix]:
        """[α • …, i, j], [X, j, k] ⊢ [α X • …, i, k]"""
        return self._filtered(prefix.rules.after[found.symbol], prefix.i, found.j)

    @step(Premise(Prefix))
    def reduce(self, prefix: Prefix) -> Iterator[Constituent]:
        """[α • …, i, j] ⊢ [A, i, j] for each A -> α"""
        for lhs in prefix.rules.finished:
            if self._passes_top_down([lhs], prefix.i, prefix.j):
                yield Constituent(lhs, prefix.i, prefix.j)

    @step(given(Premise(Prefix, lambda prefix: [prefix] if prefix.i < prefix.j else [])))
    def predict(self, prefix: Prefix) -> Iterator[Sought]:
        """[α • …, i, j] ⊢ [B ?, j] for each A -> α B β"""
        for symbol, rules in prefix.rules.after.items():
            if symbol in self._possible[prefix.j] and self._passes_top_down(
                rules.mothers, prefix.i, prefix.j
            ):
                yield self._seek(symbol, prefix.j)

    def priority(self, item: Item) -> float:
        """Left to right, so that all that is sought at a vertex is known before any filter asks."""
        return float(item.j)

    def _filtered(self, rules: RuleTrie, i: int, j: int) -> Iterator[Prefix]:
        if self._passes_bottom_up(rules, j) and self._passes_top_down(rules.mothers, i, j):
            yield Prefix(rules, i, j)

    def _passes_bottom_up(self, rules: RuleTrie, j: int) -> bool:
        """Some rule ends here, or can go on with the next token or with nothing."""
        following, possible = rules.after.keys(), self._possible[j].keys()
        is_stuck = following.isdisjoint(possible) and following.isdisjoint(self._tables.nullable)
        return bool(rules.finished) or not is_stuck

    def _passes_top_down(self, mothers: Iterable[str], i: int, j: int) -> bool:
        """Some left side is wanted. Empty items pass, since they help to decide what is."""
        return i == j or not self._wanted[i].keys().isdisjoint(mothers)

    def _seek(self, symbol: str, j: int) -> Sought:
        close(self._wanted[j], symbol, self._tables.begins_with)
        return Sought(symbol, j)


class _LeftCornerTables:
    def __init__(self, grammar: Grammar) -> None:
        shortest = grammar.derived(shortest_derivations)
        self.nullable = grammar.derived(nullable_symbols)
        self.trie = RuleTrie()
        self.begins_with: dict[str, set[str]] = defaultdict(set)
        self.begun_by: dict[str, set[str]] = defaultdict(set)
        for rule in grammar.rules:
            rules = self.trie
            for symbol in rule.rhs:
                if symbol not in rules.after:
                    rules.after[symbol] = RuleTrie((*rules.seen, symbol))
                rules = rules.after[symbol]
                rules.mothers.add(rule.lhs)
            rules.finished.append(rule.lhs)
            for symbol in leading_symbols(shortest, rule.rhs):
                self.begins_with[rule.lhs].add(symbol)
                self.begun_by[symbol].add(rule.lhs)
