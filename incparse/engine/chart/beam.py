"""The `beam` setting: a completer that scores the edges of each column, and keeps only the likely ones.

The figure of merit is the probability of the best derivation of the text so far that leads through an edge.
It looks only to the left, so a column is still a function of what it reads, whatever the edits before. The
forest is read off the chart as usual, and so holds just the trees whose edges were all kept.

Scores change with every word to their left. Each column therefore has a shape of its own, which holds them,
and an edit recomputes the columns from there to the end of the unit. No Leo items are used. A large
weighted grammar is parsed so even without a beam, because its groups are too varied to be worth remembering.

Where parsing fails, the beam may be to blame. So the columns before the failure are worked out again with a
wider beam, ever further back and at last with none. An edit takes back the widenings that it may have made
needless, so they too depend on the text alone.
"""

from __future__ import annotations

import math
import re
from typing import Final, cast, final

from incparse.engine.chart.columns import Column, PatchColumn
from incparse.engine.chart.completer import Completer
from incparse.engine.chart.groups import ColumnShape, Group, Tables
from incparse.engine.chart.scores import ColumnScorer, ColumnScores, WeightedRules
from incparse.engine.chart.states import State, Symbol
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.grammar.analysis import needs_beam
from incparse.grammar.equations import log
from incparse.grammar.masks import union
from incparse.grammar.model import Grammar
from incparse.limits import MAX_TEXT_LENGTH
from incparse.text.index import Index

_Edges = tuple[ColumnShape, tuple[Column, ...]]

_ALL: Final = MAX_TEXT_LENGTH + 2
_ATTEMPTS: Final = [(1, 2.0), (1, math.inf), (2, 2.0), (4, 2.0), (8, 2.0), (_ALL, 2.0), (_ALL, math.inf)]
"""How many columns each attempt widens, and by what factor."""
_FEW_ATTEMPTS: Final = 2
_FULL_STOP: Final = re.compile(r"[.!?。]\W*\Z")
_LONGEST_STOP: Final = 8


@final
class _Widening:
    """The columns from the position `start` up to a failure have at least this `width`."""

    def __init__(self, start: int, attempts: list[tuple[int, float]]) -> None:
        self.start = start
        self.width = 0.0
        self.attempts = attempts
        """Those that are left."""


@final
class BeamCompleter(Completer):
    def __init__(self, tables: Tables, beam: float) -> None:
        """A `beam` of 0 keeps every edge."""
        super().__init__(tables)
        self._rules = tables.automaton.grammar.derived(WeightedRules)
        self._width = -log(beam)
        self._widenings: dict[int, _Widening] = {}  # by the position of the failure, oldest first
        self.initial = tables.automaton.grammar.derived(_initial_shape)

    def complete(self, column: Column) -> _Edges:
        scorer = ColumnScorer(self._rules, self._width_at(column))
        scorer.scan(column)
        return self._kept_edges(scorer)

    def widen(
        self, failure: Column, index: Index, tokenizer: Tokenizer, errors: list[Column]
    ) -> list[Column]:
        """The columns to work out again after a failure. There are none once it is known to be real."""
        position = failure.position()
        floor = max([error.position() for error in errors if error.position() < position], default=-1)
        widening = self._widenings.get(position)
        if widening is None:
            attempts = _attempts_at(tokenizer, position, floor >= 0) if self._width < math.inf else []
            widening = self._widenings[position] = _Widening(position, attempts)
        if widening.attempts:
            count, factor = widening.attempts.pop(0)
            widening.start = _start_of_last(index, position, count, floor)
            widening.width = max(self._width, 1.0) * factor
        elif widening.width:
            widening.width = 0.0  # Recovery and all that follows are quicker among few edges.
        else:
            return []
        return _between(index, widening.start, position + 1)

    def narrow_from(self, position: int, index: Index) -> list[Column]:
        """Take back the widenings for failures from a position on. Gives the columns to work out again."""
        start = _ALL
        while any(failure >= position for failure in self._widenings):
            widening = self._widenings.popitem()[1]
            start = min(start, widening.start) if widening.width else start
        return _between(index, start, _ALL)

    def complete_edge(self, state: State, symbol: Symbol, origin: Column) -> _Edges:
        scorer = ColumnScorer(self._rules, self._width)
        scorer.offer(self._rules.after(state, symbol), origin)
        return self._kept_edges(scorer)

    def _width_at(self, column: Column) -> float:
        """Nothing is pruned after a token that a repair made up, so the shortest ending always parses."""
        token, width = column.incoming, self._width
        if token is not None and token.next_incoming is None and token.skip == token.span:
            return math.inf
        if self._widenings and not isinstance(column, PatchColumn):
            position = column.position()
            for failure, widening in self._widenings.items():
                if widening.start <= position <= failure:
                    width = max(width, widening.width)
        return width

    def _kept_edges(self, scorer: ColumnScorer) -> _Edges:
        scores = scorer.complete()
        self.steps += scorer.steps + 1
        predicted = 0
        for symbol in scores.waiting:
            predicted = union(predicted, self.tables.automaton.left_corners(symbol))
        groups = [
            Group(self.tables, (frozenset(states), frozenset(packed)), predicted=predicted)
            for _, states, packed in scorer.kept
        ]
        return self.tables.scored_shape(tuple(groups), scores), tuple([each[0] for each in scorer.kept])


def _attempts_at(tokenizer: Tokenizer, position: int, follows_error: bool) -> list[tuple[int, float]]:
    """An unknown word gets none. A text that is wrong anyway gets few, and so does an unfinished sentence
    of a large grammar, which would otherwise cost an exact parse at many of the keys that type it."""
    start, end = tokenizer.next_word(position)
    if start < end and not tokenizer.lexer.is_token(tokenizer.text.read(start, end)):
        return []
    has_stop = _FULL_STOP.search(tokenizer.text.read(max(position - _LONGEST_STOP, 0), position)) is not None
    is_unfinished = start == end and not has_stop
    is_futile = follows_error or (
        is_unfinished and tokenizer.lexer.tables.automaton.grammar.derived(needs_beam)
    )
    return _ATTEMPTS[:_FEW_ATTEMPTS] if is_futile else list(_ATTEMPTS)


def _between(index: Index, start: int, end: int) -> list[Column]:
    return cast(list[Column], index.between(start, end))


def _start_of_last(index: Index, position: int, count: int, floor: int) -> int:
    """The position of the first of at most `count` columns that lie after `floor` and up to `position`."""
    while count > 1 and position > 0 and (earlier := index.floor(position - 1).position()) > floor:
        position, count = earlier, count - 1
    return position


def _initial_shape(grammar: Grammar) -> ColumnShape:
    tables, rules = grammar.derived(Tables), grammar.derived(WeightedRules)
    goal = tables.automaton.goal
    shape = ColumnShape(tables, (), tables.automaton.left_corners(goal))
    shape.scores = ColumnScores(rules)
    shape.scores.predicted = rules.predict({goal: 0.0})
    return shape
