"""Which of the unifications that failed is the one that stopped the parse, found by constraint relaxation.

Most failed unifications are harmless: they rule out a reading that the writer never meant. So each one near
the failure is relaxed in turn, by giving the child the values that the rule wants, and the text is parsed on
from there speculatively. The decisive ones are those that then get furthest beyond the failure.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Final, NamedTuple

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, PatchColumn, RepairEdge
from incparse.engine.chart.states import END, GOAL, RuleItem, State, Symbol
from incparse.engine.diagnosis.order import state_order, symbol_order
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.speculation import SpeculativeParse, Speculator
from incparse.engine.waiting import edges_taking
from incparse.grammar.features import EMPTY, Bindings, RuleFeatures, Structure
from incparse.grammar.features.rules import Category
from incparse.grammar.features.structure import SLASH, VARIABLE, Cell, Path, Value, freeze, thaw
from incparse.grammar.features.unification import unify
from incparse.grammar.model import Grammar

_LOOK_BACK: Final = 40  # columns before the failure
_LOOK_AHEAD: Final = 8  # words after it
_FEWEST_WORDS: Final = 2  # that a relaxation must get through, unless the text ends first
_MOST_DIFFERENCES: Final = 3  # a child that is wrong in more features is another thing altogether
_PADDING: Final = 5  # words of any kind tried after a text that stops
_MARGIN: Final = (
    3  # words by which a relaxation must shorten the ending; else the sentence is only unfinished
)
_MOST_KINDS_OF_WORD: Final = 80  # with more sets of features at once, one column could outrun the bound below
_WORK_BOUND: Final = 200_000
_WORK_PER_UNIFICATION: Final = 10


class FailedUnification(NamedTuple):
    """An edge from `origin` to `vertex` that could not take the `child` from there to `column`."""

    state: State
    item: RuleItem
    origin: Column
    vertex: Column
    column: Column
    child: Symbol
    substitute: Symbol
    """The child as the rule wants it."""
    differences: int


def decisive_failures(chart: Chart, failure: Column, speculator: Speculator) -> list[FailedUnification]:
    """The equally good ones, latest first. There are none if features are not what stopped the parse."""
    return _Relaxation(chart, failure, speculator).decisive()


def demands(grammar: Grammar, item: RuleItem) -> tuple[RuleFeatures, Bindings]:
    """An item's features so far. Those of the goal are what the grammar demands of its start symbol."""
    features = item.rule.features or grammar.derived(_goal_features)
    return features, features.start() if item.bindings is None else item.bindings


class _Score(NamedTuple):
    """How well a parse went on after a relaxation. Lower is better."""

    shortfall: int
    """Characters between where it stopped and the horizon."""
    padding: int
    """Words that it needed after the end of the text."""
    differences: int


class _Relaxation:
    def __init__(self, chart: Chart, failure: Column, speculator: Speculator) -> None:
        self._tables = chart.tables
        self._grammar = self._tables.automaton.grammar
        self._substitutes = self._grammar.derived(_Substitutes)
        self._speculator = speculator
        self._tokenizer = Tokenizer(chart.tokenizer.lexer, chart.tokenizer.text)
        self._failure = failure
        self._is_at_end, self._threshold, self._horizon = self._milestones()
        self._most_padding = 0

    def decisive(self) -> list[FailedUnification]:
        columns = [(column, 0) for column in _columns_before(self._failure)]
        if self._is_at_end:
            tail = list(self._padded(self._failure, _PADDING))
            if tail and self._can_end(tail[-1]):
                return []
            is_dead = not (tail[-1] if tail else self._failure).shape.expected.bits
            self._most_padding = max((_PADDING if is_dead else len(tail)) - _MARGIN, 0)
            self._speculator.work = 0
            columns += [(column, used) for used, column in enumerate(tail[: self._most_padding], 1)]

        tried = [
            (failed, used, *self._relax(failed, used))
            for column, used in columns
            for failed in self._failures_at(column)
        ]
        scores = [(failed, score) for failed, _, score, _ in tried if score is not None]
        scores = scores or [
            (failed, score._replace(differences=score.differences + failed.differences))
            for failed, used, _, columns_after in tried
            for score in self._relax_another(columns_after, used)
        ]
        best = min((score for _, score in scores), default=None)
        return list(dict.fromkeys(failed for failed, score in scores if score == best))

    def _milestones(self) -> tuple[bool, int, int]:
        """Whether the failure is at the end of the text; how far a relaxation must get; how far we look."""
        position = self._failure.position()
        ends: list[int] = []
        while len(ends) < _LOOK_AHEAD:
            start, position = self._tokenizer.next_word(position)
            if start == position:
                beyond = self._tokenizer.text.length + 1
                return not ends, ends[:_FEWEST_WORDS][-1] if ends else beyond, beyond
            ends.append(position)
        return False, ends[_FEWEST_WORDS - 1], position

    def _failures_at(self, column: Column) -> Iterator[FailedUnification]:
        for vertex, group in zip(column.origins, column.shape.groups, strict=True):
            for child in sorted(group.finals, key=symbol_order):
                if self._is_spent():
                    return
                for state, origin in _waiting_for(child.category, vertex):
                    yield from self._refusals(state, origin, vertex, column, child)

    def _refusals(
        self, state: State, origin: Column, vertex: Column, column: Column, child: Symbol
    ) -> Iterator[FailedUnification]:
        seen: set[Symbol] = set()
        for item in state.waiting[child.category]:
            if self._is_spent():
                return
            self._speculator.work += _WORK_PER_UNIFICATION
            substitute, differences = self._substitutes.of(item, state.dot, child)
            if differences and substitute not in seen:
                seen.add(substitute)
                yield FailedUnification(state, item, origin, vertex, column, child, substitute, differences)

    def _relax(self, failed: FailedUnification, used: int) -> tuple[_Score | None, list[Column]]:
        """Parse on as if the child had fitted, `used` words after the end of the text."""
        relaxed = self._speculator.after_edge(failed.state, failed.substitute, failed.origin, failed.column)
        parse = SpeculativeParse(self._speculator, self._tokenizer, relaxed)
        progress = parse.run(self._horizon)
        columns: list[Column] = [relaxed, *parse.columns]
        if progress >= self._threshold:
            return _Score(self._horizon - progress, used, failed.differences), columns
        if self._is_at_end and columns[-1].position() == self._failure.position():
            for padding, column in enumerate(self._padded(columns[-1], self._most_padding - used), used + 1):
                if self._can_end(column):
                    return _Score(0, padding, failed.differences), columns
        return None, columns

    def _relax_another(self, columns: list[Column], used: int) -> Iterator[_Score]:
        """One wrong word often makes two clashes, as in "a dogs bark"."""
        for column in columns:
            for failed in self._failures_at(column):
                score, _ = self._relax(failed, used)
                if score is not None:
                    yield score

    def _padded(self, column: Column, most: int) -> Iterator[Column]:
        """The columns after words that may be anything, until the text can end or nothing fits."""
        terminals = self._tables.automaton.terminals[1:]
        while most > 0 and not self._can_end(column) and not self._is_spent():
            expected = frozenset(filter(column.shape.expected.holds, terminals))
            if not expected:
                return
            anything = self._tables.symbol_set(expected)
            entries = self._tables.begin(column.shape.prediction, anything).states
            if len({symbol for state in entries for symbol, _ in state.completes}) > _MOST_KINDS_OF_WORD:
                return
            column = self._speculator.after(column, anything)
            yield column
            most -= 1

    def _can_end(self, column: Column) -> bool:
        return column.shape.expected.holds(self._tables.automaton.end)

    def _is_spent(self) -> bool:
        return self._speculator.work > _WORK_BOUND


class _Substitutes:
    """For each child that an item refuses, a symbol that it takes. They are interned, like all symbols."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._symbols: dict[tuple[Symbol, Structure], Symbol] = {}
        self._answers: dict[tuple[RuleItem, int, Symbol], tuple[Symbol, int]] = {}

    def of(self, item: RuleItem, dot: int, child: Symbol) -> tuple[Symbol, int]:
        """With the number of values changed: 0 if the child fits as it is, or cannot be made to fit."""
        if (item, dot, child) not in self._answers:
            features, bindings = demands(self._grammar, item)
            amended, differences = _amend(child.features or EMPTY, features.wanted(bindings, dot))
            symbol = self._symbol(child.category, amended) if differences else child
            self._answers[item, dot, child] = symbol, differences
        return self._answers[item, dot, child]

    def _symbol(self, category: Symbol, features: Structure) -> Symbol:
        if (category, features) not in self._symbols:
            symbol = self._symbols[category, features] = Symbol(category.name, category.bit)
            symbol.category, symbol.features = category, features
        return self._symbols[category, features]


def _amend(found: Structure, wanted: Structure) -> tuple[Structure, int]:
    """`found` with the wanted values in place of those that clash. A gap is syntax, and is never relaxed."""
    for differences in range(_MOST_DIFFERENCES + 1):
        root = thaw(found)[0]
        failure = unify(thaw(wanted)[0], root)
        if failure is None:
            return freeze(root) if differences else found, differences
        if not failure.path or SLASH in failure.path:
            break
        found = _without(found, failure.path)
    return found, 0


def _without(structure: Structure, path: Path) -> Structure:
    root = thaw(structure)[0]
    holder: Value | None = root
    for name in path[:-1]:
        holder = holder.arcs.get(name) if isinstance(holder, Cell) else None
    if isinstance(holder, Cell) and path[-1] in holder.arcs:
        holder.arcs[path[-1]] = Cell(VARIABLE, {})
    return freeze(root)


def _columns_before(failure: Column) -> list[Column]:
    """The failure and the columns that lead to it, latest first, back to the last repair."""
    columns = [failure]
    for column in columns:
        for token in sorted(column.tokens_in(), key=lambda token: token.span):
            is_sound = not isinstance(token, RepairEdge) and not isinstance(token.source, PatchColumn)
            if is_sound and token.source not in columns and len(columns) < _LOOK_BACK:
                columns.append(token.source)
    return columns


def _waiting_for(category: Symbol, vertex: Column) -> Iterator[tuple[State, Column]]:
    for _, edges in groupby(edges_taking(vertex, category), key=lambda edge: edge[1]):
        yield from sorted(edges, key=lambda edge: state_order(edge[0]))


def _goal_features(grammar: Grammar) -> RuleFeatures:
    start = Category(grammar.start, grammar.start_features or EMPTY)
    return RuleFeatures(Category(GOAL, EMPTY), [start, END])
