"""Speculative parsing: reading on from a vertex as if the text were different, without changing the chart.

Recovery, completion, clarifications and the cover of fragments all parse through `SpeculativeParse`.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, LexerState, PatchColumn, RepairEdge, TokenEdge
from incparse.engine.chart.completer import Completer
from incparse.engine.chart.groups import ColumnShape, SymbolSet
from incparse.engine.chart.states import State, Symbol
from incparse.engine.lexing.base import Lexer
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.grammar.model import Grammar
from incparse.limits import MAX_COLUMN_STEPS, LimitExceeded

_MOST_UNIFICATIONS: Final = 2_000_000


@final
class Speculator:
    """Fills speculative columns, and keeps account of the work and of the chart's columns that they read."""

    def __init__(self, completer: Completer, lexer: Lexer | None = None) -> None:
        """Without the lexer, a token that is not in the text leaves the lexer's state as it was."""
        self._lexer = lexer
        self.completer = completer
        self.tables = completer.tables
        self.work = 0
        """It depends on the columns made, not on what was cached, so a bound on it is reproducible."""
        self.read: set[Column] = set()
        self.weight = self.tables.automaton.grammar.derived(_entries_per_word)
        """How much dearer an edge is for its features; 0 without any."""
        self._made: list[PatchColumn] = []

    def new_column(self, position: int, rank: int) -> PatchColumn:
        column = PatchColumn(self.tables.blank, position, rank)
        self._made.append(column)
        return column

    def release(self) -> None:
        """Unlink its columns from their tokens, which point back to them, once nobody needs them.

        Left to the cycle collector, they would set off a full collection every few hundred keys.
        """
        for column in self._made:
            column.incoming = column.outgoing = None
        self._made.clear()

    def fill(self, column: Column) -> None:
        """Work out a speculative column's edges. It gets none if they would cost too much."""
        steps = self.completer.steps
        if self.weight and column.incoming is not None and self._is_too_costly(column.incoming):
            return
        try:
            shape, origins = self.completer.complete(column)
        except LimitExceeded:
            self.work += MAX_COLUMN_STEPS
            return
        column.set_edges(shape, origins)
        self._count(column, steps)

    def note(self, column: Column) -> None:
        """Record that a result depends on a column."""
        if column.parent is not None:  # speculative columns have none
            self.read.add(column)

    def after(self, source: Column, terminals: SymbolSet) -> PatchColumn:
        """The column after a token that is not in the text. It has no edges if the token does not fit."""
        return self.across(TokenEdge(source, terminals, 0, 0, _state_after(self._lexer, source, terminals)))

    def across(self, edge: TokenEdge) -> PatchColumn:
        """The column that one token leads to."""
        source = edge.source
        column = self.new_column(source.position() + edge.span, source.rank + 1)
        column.add_incoming(edge)
        self.note(source)
        self.fill(column)
        return column

    def after_edge(self, state: State, child: Symbol, origin: Column, end: Column) -> PatchColumn:
        """The column in place of `end` if just one edge from `origin` had taken a child that ends there."""
        column = PatchColumn(self.tables.blank, end.position(), end.rank + 1)
        steps = self.completer.steps
        column.set_edges(*self.completer.complete_edge(state, child, origin))
        self._count(column, steps)
        return column

    def _count(self, column: Column, earlier_steps: int) -> None:
        self.work += self.completer.steps - earlier_steps + _size(column.shape) * max(self.weight, 1)
        for origin in column.origins:
            self.note(origin)

    def _is_too_costly(self, edge: TokenEdge) -> bool:
        """With features, each waiting edge may have to be unified with each entry of each word."""
        return _size(edge.source.shape) * edge.terminals.size * self.weight > _MOST_UNIFICATIONS


@final
class Scan:
    """The tokens that a column finds from the position `resume` on."""

    __slots__ = ("column", "edges", "reach", "resume")

    def __init__(self, column: Column, resume: int, edges: list[TokenEdge], reach: int) -> None:
        self.column = column
        self.resume = resume
        self.edges = edges
        self.reach = reach
        """One past the last position that the lexer looked at."""


@final
class SpeculativeParse:
    """A parse that leaves `vertex`, passes over the span `skipped`, takes `inserted` and reads on.

    Without a vertex it starts empty, and `follow` or `scan` gives it the tokens to go on from.
    """

    def __init__(
        self,
        speculator: Speculator,
        tokenizer: Tokenizer,
        vertex: Column | None = None,
        skipped: tuple[int, int] = (0, 0),
        inserted: list[SymbolSet] | None = None,
    ) -> None:
        self._speculator = speculator
        self._tokenizer = tokenizer
        self._pending: list[PatchColumn] = []  # the earliest last
        self.columns: list[PatchColumn] = []
        """The columns that have been filled and have edges, in order."""
        self.progress = -1
        """The end of the furthest token taken from the text."""
        if vertex is not None:
            self._leave(vertex, skipped, inserted or [])

    def follow(self, edge: TokenEdge) -> None:
        """Lead a token to the speculative column at its end."""
        self._follow(edge, edge.source.position())

    def column_at(self, position: int) -> PatchColumn:
        """The pending column at a position that the parse has not passed. It is made if need be."""
        pending, place = self._pending, len(self._pending)
        while place and pending[place - 1].offset < position:
            place -= 1
        if place and pending[place - 1].offset == position:
            return pending[place - 1]
        column = self._speculator.new_column(position, 0)
        pending.insert(place, column)
        return column

    def scan(self, column: Column, resume: int) -> Scan:
        """Find and follow the tokens that any column expects from `resume` on."""
        tokenizer, position = self._tokenizer, column.position()
        earlier_reach, tokenizer.reach = tokenizer.reach, resume + 1
        scan = Scan(column, resume, tokenizer.scan(column, position, resume), tokenizer.reach)
        tokenizer.reach = max(earlier_reach, scan.reach)
        for edge in scan.edges:
            self._follow(edge, position)
        return scan

    def step(self) -> Scan | None:
        """Fill the earliest pending column and scan from it. None if no column is pending."""
        if not self._pending:
            return None
        column = self._pending.pop()
        position = column.offset
        self._speculator.fill(column)
        if column.origins:
            self.columns.append(column)
        elif not column.shape.expected.bits:
            return Scan(column, position, [], position)
        scan = self.scan(column, position)
        column.set_outgoing(scan.edges)
        return scan

    def scans(self, boundary: int) -> list[Scan]:
        """Parse up to and including the position `boundary`."""
        scans: list[Scan] = []
        while self._pending and self._pending[-1].offset <= boundary and (scan := self.step()) is not None:
            scans.append(scan)
        return scans

    def run(self, horizon: int) -> int:
        """Parse until a token gets to `horizon` or none fits. Gives the progress, up to `horizon`."""
        while self._pending and self.progress < horizon:
            self.step()
        return min(self.progress, horizon)

    def reaches(self, horizon: int) -> bool:
        return self.run(horizon) == horizon

    def exits(self, boundary: int) -> list[TokenEdge]:
        """Parse up to `boundary`, and give the tokens that cross it."""
        self.passes(boundary)
        return self.pending_tokens()

    def pending_tokens(self) -> list[TokenEdge]:
        """The tokens that lead to the columns still to be filled, in the order of their ends."""
        return [edge for column in reversed(self._pending) for edge in column.tokens_in()]

    def passes(self, boundary: int) -> bool:
        """Parse up to `boundary`, and tell whether any token crosses it."""
        while self._pending and (self.progress <= boundary or self._pending[-1].offset <= boundary):
            self.step()
        return bool(self._pending)

    def _leave(self, vertex: Column, skipped: tuple[int, int], inserted: list[SymbolSet]) -> None:
        self._speculator.note(vertex)
        position = vertex.position()
        resume = skipped[1] if skipped[0] < skipped[1] else position
        passed = (skipped[0] - position, skipped[1] - position)
        for terminals in inserted:
            gap = resume - position
            state = _state_after(self._tokenizer.lexer, vertex, terminals)
            column = self._speculator.across(
                RepairEdge(TokenEdge(vertex, terminals, gap, gap, state), passed)
            )
            if not column.origins:
                return
            self.columns.append(column)
            vertex, position, passed = column, resume, (0, 0)
        for edge in self._tokenizer.scan(vertex, position, resume):
            self._follow(RepairEdge(edge, passed, True), position)

    def _follow(self, edge: TokenEdge, position: int) -> None:
        end = position + edge.span
        self.column_at(end).add_incoming(edge)
        self.progress = max(self.progress, end)


def _state_after(lexer: Lexer | None, source: Column, terminals: SymbolSet) -> LexerState | None:
    return source.state if lexer is None else lexer.state_after_inserting(source.state, terminals)


def _size(shape: ColumnShape) -> int:
    size = 0
    for group in shape.groups:
        size += len(group.states)
    return size


def _entries_per_word(grammar: Grammar) -> int:
    if not grammar.has_features:
        return 0
    entries = sum([1 for rule in grammar.rules for symbol in rule.rhs if symbol in grammar.terminals])
    return max(entries // max(len(grammar.terminals), 1), 1)
