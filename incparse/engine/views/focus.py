"""Choosing how much of a text to picture, and reading the trees and the forest of that part."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column
from incparse.engine.forest.counts import INFINITE, count_trees
from incparse.engine.forest.nodes import Forest, SymbolNode
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.trees import TreeBuilder
from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.engine.views.packed import PackedNode, packed_forest
from incparse.engine.views.units import UnitView
from incparse.interruptions import checkpoint
from incparse.results import Span
from incparse.tree import Tree

MAX_RANGE_TOKENS: Final = 200
MAX_CURSOR_TOKENS: Final = 60
_NEIGHBOURS: Final = 10
"""Tokens on each side of a cursor that stands in no phrase of a good size."""
_LONGEST_TOKEN: Final = 100
"""An average that bounds the text searched for tokens."""
_LONGEST_ITEM: Final = 5_000
"""Characters searched for the end of a list's item."""


class Focus:
    """A range within one unit, and the phrase that covers it. It is valid until the next edit.

    That phrase is the smallest one of the best tree, or the beginning of a long list.
    """

    def __init__(self, units: Units, unit: Unit, start: int, end: int) -> None:
        """An empty range stands for what surrounds a cursor, and a long one is cut short."""
        self._unit = unit
        self._ranking = ranking = units.ranking(unit)
        self.unit = UnitView(units, unit)
        offset, length = self.unit.start, unit.text.length
        low, high = max(start - offset, 0), min(max(end - offset, 0), length)
        if start == end:
            low, high = _around(unit, ranking, low)
        else:
            high = _limit(unit, low, high, MAX_RANGE_TOKENS)
        self.start, self.end = offset + low, offset + high
        self.is_whole = (low, high) == (0, length)
        self.is_cut = self.end < end
        """Whether it is less than the range that was asked for."""
        self._forest = unit.results().forest
        self._node = self._forest.root() if self.is_whole else _path(unit, ranking, low, high)[-1]
        self.is_beyond_repair = self._node is None
        name = "" if self._node is None else self._node.symbol.name
        self.part_of = units.grammar.written_name(name) if name in units.grammar.helpers else None
        """If the phrase is only a piece of a rule, the name of that rule."""

    def count(self) -> int | float:
        """The number of the phrase's trees, or `math.inf`."""
        count = 0 if self._node is None else count_trees(self._forest, self._node)
        return math.inf if count == INFINITE else count

    def trees(self, all_tokens: bool, within: Span | None) -> Iterator[Tree]:
        """The phrase's trees, best first. They leave out the nodes that do not touch `within`."""
        offset, rank = self._unit.locate(), 0
        within = None if within is None else (within[0] - offset, within[1] - offset)
        while self._node is not None and self._ranking.has_tree(self._node, rank):
            yield TreeBuilder(self._forest, self._ranking, all_tokens, within).build(self._node, rank)
            rank += 1

    def forest(self, most_nodes: int, most_derivations: int) -> list[PackedNode]:
        """The top of the phrase's packed forest, root first."""
        if self._node is None:
            return []
        offset = self._unit.locate()
        within = None if self.is_whole else (self.start - offset, self.end - offset)
        return packed_forest(self._forest, self._ranking, self._node, within, most_nodes, most_derivations)


def find_focus(units: Units, place: int | Span) -> Focus | None:
    """The focus for a cursor offset or a range; None where the text is blank."""
    start, end = (place, place) if isinstance(place, int) else place
    if not 0 <= start <= end <= len(units.buffer):
        raise ValueError(f"{start}:{end} is not a range in a text of {len(units.buffer)} characters")
    found = [unit for unit in units.within(start, end) if start <= unit.locate() + unit.text.length]
    return Focus(units, found[0], start, end) if found else None


def _around(unit: Unit, ranking: Ranking, cursor: int) -> Span:
    """The unit if it is short, or else the largest short phrase at the cursor, or else the nearest tokens."""
    length = unit.text.length
    if _is_short(unit, 0, length):
        return 0, length
    path = _path(unit, ranking, cursor, min(cursor + 1, length))
    spans = [(node.origin.position(), node.column.position()) for node in path[1:] if node is not None]
    # Each phrase lies within the one before, and in deeply nested text there are too many to try in turn.
    first_short = bisect_left(spans, True, key=lambda span: _is_short(unit, *span))
    if first_short < len(spans) and len(unit.chart.columns(*spans[first_short])) >= _NEIGHBOURS:
        return spans[first_short]
    reach = _NEIGHBOURS * _LONGEST_TOKEN
    columns = unit.chart.columns(unit.chart.column_at(max(cursor - reach, 0)).position(), cursor + reach)
    vertices = [column.position() for column in columns]
    place = bisect_left(vertices, cursor)
    near = vertices[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
    return near[0], min(max(near[-1], cursor), length)


def _is_short(unit: Unit, start: int, end: int) -> bool:
    return _limit(unit, start, end, MAX_CURSOR_TOKENS) == end


def _limit(unit: Unit, start: int, end: int, tokens: int) -> int:
    """`end`, or an earlier place if more than so many tokens lie before it."""
    end = min(end, start + tokens * _LONGEST_TOKEN)
    columns = unit.chart.columns(start + 1, end + 1)
    return end if len(columns) <= tokens else columns[tokens - 1].position()


def _path(unit: Unit, ranking: Ranking, start: int, end: int) -> list[SymbolNode | None]:
    """The root, then the user's nonterminals of the best tree that cover a range, outermost first.

    The walk does not go down a long list item by item. The beginning of the list, up to the range, takes
    its place in the path, even if that is a node of a helper rule.
    """
    results = unit.results()
    node = results.forest.root()
    path = [node]
    searched = None
    endings: dict[Column, list[Column]] | None = None
    while node is not None:
        checkpoint()
        parts = [part for part, _ in ranking.expansion(node, 0)[1]]
        if parts and parts[0].symbol is node.symbol and searched != (node.symbol, node.origin):
            searched = (node.symbol, node.origin)
            if node.column.position() > end + _LONGEST_ITEM:
                endings = _endings_by_origin(unit.chart, end) if endings is None else endings
                if (head := _head_of_list(results.forest, node, endings.get(node.origin, []))) is not None:
                    path.append(node := head)
                    continue
        node = next(
            (part for part in parts if isinstance(part, SymbolNode) and _covers(part, start, end)), None
        )
        if node is not None and node.symbol.name not in results.forest.grammar.helpers:
            path.append(node)
    return path


def _covers(node: SymbolNode, start: int, end: int) -> bool:
    return node.origin.position() <= start and end <= node.column.position()


def _endings_by_origin(chart: Chart, position: int) -> dict[Column, list[Column]]:
    """For each vertex, the columns soon after `position` that have edges from it."""
    endings: dict[Column, list[Column]] = {}
    for column in chart.columns(position, position + _LONGEST_ITEM):
        for origin in column.origins:
            endings.setdefault(origin, []).append(column)
    return endings


def _head_of_list(forest: Forest, node: SymbolNode, endings: list[Column]) -> SymbolNode | None:
    """A first part of a left-recursive node that stops at one of the `endings` and is in all its trees."""
    for column in endings:
        if _only_list_goes_on(node, column) and not _is_bypassed(forest.chart, column):
            return forest.node(node.symbol, node.origin, column)
    return None


def _only_list_goes_on(node: SymbolNode, column: Column) -> bool:
    """Whether each edge that begins within the node and can grow past the column has read just the list."""
    group = column.group_from(node.origin)
    if group is None or node.symbol not in group.finals:
        return False
    inner = column.shape.groups[: column.origins.index(node.origin)]
    return all(each.finished for each in inner) and all(
        state.dot == 1 and state.symbol is node.symbol for state in group.states if state.waiting
    )


def _is_bypassed(chart: Chart, column: Column) -> bool:
    """Whether a token, or perhaps a repair, leads past the column."""
    position = column.position()
    return any(
        earlier in chart.recoveries
        or any(token.target.position() > position for token in earlier.tokens_out())
        for earlier in chart.reaching(position)
        if earlier is not column
    )
