"""Generalised LR: an LR parser that takes every action of a conflict, on a graph-structured stack.

Stacks that reach one state at one place share a node, and a reduction pops one link at a time. Since links
are items like any other, a link that arrives late is still popped, so empty rules and cycles need no care.
"""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from incparse.grammar.lalr import END_OF_TEXT
from incparse.grammar.model import Grammar
from incparse.schemata.agenda import Entry, Item
from incparse.schemata.lattice import Lattice, Token
from incparse.schemata.lr_tables import table_for
from incparse.schemata.strategy import Premise, Strategy, given, step


@attrs.frozen
class StackNode:
    """s@j: a stack has the state s on top after the tokens up to j."""

    state: int
    j: int

    def __str__(self) -> str:
        return f"s{self.state}@{self.j}"


@attrs.frozen
class StackLink:
    """[s@i X t@j]: the node t@j stands on s@i, with the symbol X between them."""

    below: StackNode
    symbol: str
    top: StackNode

    @property
    def j(self) -> int:
        return self.top.j

    def __str__(self) -> str:
        return f"[{self.below} {self.symbol} {self.top}]"


@attrs.frozen
class PendingReduction:
    """[A -> α • β, s@i, j]: a reduction that began at j has popped β, and has come down to s@i."""

    lhs: str
    rhs: tuple[str, ...]
    dot: int
    node: StackNode
    j: int

    def __str__(self) -> str:
        dotted = " ".join([*self.rhs[: self.dot], "•", *self.rhs[self.dot :]])
        return f"[{self.lhs} -> {dotted}, {self.node}, {self.j}]"


class GeneralisedLR(Strategy):
    def __init__(self, grammar: Grammar, lattice: Lattice) -> None:
        super().__init__(grammar, lattice)
        self.table = table_for(grammar)
        self._next = [[END_OF_TEXT] * (j in lattice.finals) for j in lattice.vertices]
        for token in lattice.tokens:
            self._next[token.i].append(token.symbol)

    @step()
    def initialise(self) -> Iterator[StackNode]:
        """⊢ s0@0"""
        yield StackNode(0, 0)

    @step(given(Premise(StackLink, lambda link: [link.top])))
    def push(self, link: StackLink) -> Iterator[StackNode]:
        """[s@i X t@j] ⊢ t@j"""
        yield link.top

    @step(Premise(StackNode, lambda node: [node.j]), Premise(Token, lambda token: [token.i]))
    def shift(self, node: StackNode, token: Token) -> Iterator[StackLink]:
        """s@j, [a, j, k] ⊢ [s@j a t@k], if the table shifts a from s to t"""
        yield from self._linked(node, token.symbol, token.j)

    @step(given(Premise(StackNode)))
    def reduce(self, node: StackNode) -> Iterator[PendingReduction]:
        """s@j ⊢ [A -> γ •, s@j, j], if the table reduces that rule in s before the next token"""
        rows = [self.table.reducible(node.state, name) for name in self._next[node.j]]
        for number in sorted({number for row in rows for number in row}):
            rule = self.grammar.rules[number]
            yield PendingReduction(rule.lhs, rule.rhs, len(rule.rhs), node, node.j)

    @step(
        Premise(StackLink, lambda link: [link.top]),
        Premise(PendingReduction, lambda reduction: [reduction.node] if reduction.dot else []),
    )
    def pop(self, link: StackLink, reduction: PendingReduction) -> Iterator[PendingReduction]:
        """[s@h X t@i], [A -> α X • β, t@i, j] ⊢ [A -> α • X β, s@h, j]"""
        yield attrs.evolve(reduction, dot=reduction.dot - 1, node=link.below)

    @step(Premise(PendingReduction, lambda reduction: [] if reduction.dot else [reduction]))
    def goto(self, reduction: PendingReduction) -> Iterator[StackLink]:
        """[A -> • γ, s@i, j] ⊢ [s@i A t@j], where the table goes from s to t on A"""
        yield from self._linked(reduction.node, reduction.lhs, reduction.j)

    def _linked(self, below: StackNode, symbol: str, j: int) -> Iterator[StackLink]:
        if (state := self.table.successor(below.state, symbol)) is not None:
            yield StackLink(below, symbol, StackNode(state, j))

    def links(self, chart: list[Entry]) -> list[StackLink]:
        """The graph-structured stack that a run has built."""
        return [entry.item for entry in chart if isinstance(entry.item, StackLink)]

    def is_goal(self, item: Item) -> bool:
        is_lowest = isinstance(item, StackLink) and not item.below.state
        return is_lowest and self.spans_sentence(item.symbol, item.below.j, item.j)

    def node(self, item: Item) -> str | None:
        return item.symbol if isinstance(item, StackLink) and self.rules(item.symbol) else None

    def priority(self, item: Item) -> float:
        """From left to right."""
        return float(item.j)
