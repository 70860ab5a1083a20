"""A text's tokens as a lattice, for the parsing strategies that do not use the chart."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import RANK_BITS, Column, LexerState, TokenEdge
from incparse.engine.chart.groups import ColumnShape, SymbolSet
from incparse.engine.chart.states import END
from incparse.engine.lexing.lexers import DynamicLexer, WordLexer, lexer_for
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.grammar.model import Grammar
from incparse.limits import MAX_DEDUCTION_STEPS, LimitExceeded
from incparse.text.buffer import Buffer
from incparse.text.excerpt import Excerpt

UNKNOWN: Final = "?"
"""The terminal of a word that the lexer cannot place. No rule has it."""

LatticeEdge = tuple[int, int, int, str]
"""The vertex before a token, the offset at which its text starts, the vertex after it, and its terminal."""


def token_lattice(grammar: Grammar, text: str, lexer: str) -> tuple[list[LatticeEdge], list[int], list[int]]:
    """Every token that a strategy could use, in order, whether or not it is part of a parse. Then the offset
    of each vertex, and the vertices that only ignored text follows."""
    tokenizer = Tokenizer(lexer_for(grammar, lexer), Excerpt(Buffer(text), 0, len(text)))
    parsed, anything = _parsed_columns(tokenizer), _expecting_anything(tokenizer)
    edges: list[LatticeEdge] = []  # until they are numbered, vertices go by `Column.order`
    finals: list[int] = []
    states: dict[int, LexerState | None] = {0: None}
    pending = [0]
    while pending:
        order = heappop(pending)
        at = order >> RANK_BITS
        tokens = tokenizer.scan(parsed.get(order) or _in_state(anything, states[order]), at, at)
        found = [
            (
                at + token.skip,
                # Compiled, a span has 32 bits, and so would the whole expression.
                (at + int(token.span)) << RANK_BITS if token.span else order + 1,
                each.name,
                token.state,
            )
            for token in tokens
            for each in token.terminals.members
        ]
        if not (found or pending or finals):  # step over it, so that bottom-up strategies see the rest
            start, end = tokenizer.next_word(at, states[order])
            if start < end:
                state = tokenizer.lexer.state_after_word(states[order], text[start:end])
                found = [(start, end << RANK_BITS, UNKNOWN, state)]
        for start, target, name, state in found:
            if name == END:
                finals.append(order)
                continue
            edges.append((order, start, target, name))
            if target not in states:
                states[target] = state
                heappush(pending, target)
        _check_size(len(edges))
    numbers = {order: number for number, order in enumerate(sorted(states))}
    numbered = [
        (numbers[source], start, numbers[target], name) for source, start, target, name in sorted(edges)
    ]
    return numbered, [order >> RANK_BITS for order in numbers], [numbers[order] for order in finals]


def _parsed_columns(tokenizer: Tokenizer) -> dict[int, Column]:
    """Most lexers choose among the expected terminals, which only a parse can tell."""
    if isinstance(tokenizer.lexer, DynamicLexer | WordLexer):
        return {}
    chart = Chart(tokenizer)
    chart.run(MAX_DEDUCTION_STEPS, False)
    _check_size(chart.completer.steps)
    return {column.order(): column for column in chart.columns(0, tokenizer.text.length + 1)}


def _expecting_anything(tokenizer: Tokenizer) -> ColumnShape:
    tables = tokenizer.lexer.tables
    used = {END, *[symbol for rule in tables.automaton.grammar.rules for symbol in rule.rhs]}
    return ColumnShape(
        tables, (), sum([1 << each.bit for each in tables.automaton.terminals if each.name in used])
    )


def _in_state(shape: ColumnShape, state: LexerState | None) -> Column:
    column = Column(shape)
    if state is not None:
        column.incoming = TokenEdge(Column(shape), SymbolSet(frozenset()), 0, 0, state)
    return column


def _check_size(steps: int) -> None:
    if steps >= MAX_DEDUCTION_STEPS:
        raise LimitExceeded(f"finding the tokens takes more than {MAX_DEDUCTION_STEPS:,} steps")
