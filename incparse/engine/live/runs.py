"""The children of one node of the best tree, as runs of parts.

Parts name their places by columns, which move with the text, so they can be kept across edits.
"""

from __future__ import annotations

from typing import final

from incparse.engine.chart.change_log import ChangeLog
from incparse.engine.chart.columns import Column, RepairEdge, TokenEdge
from incparse.engine.forest.nodes import Node
from incparse.grammar.shaping import Layout


@final
class LevelPart:
    """A child in the best tree: a rule's node, a token, or the text that a repair skipped before a token."""

    __slots__ = ("column", "edge", "field", "is_skipped", "layout", "origin", "symbol")

    def __init__(self, node: Node, layout: Layout | None, edge: TokenEdge | None, field: str | None) -> None:
        self.symbol = node.symbol
        self.origin = node.origin
        self.column = node.column
        self.layout = layout
        self.edge = edge
        self.field = field
        self.is_skipped = False

    def end(self) -> int:
        if isinstance(self.edge, RepairEdge) and self.is_skipped:
            return self.origin.position() + self.edge.skipped[1]
        return self.column.position()


@final
class Round:
    """The columns between which one round of a repetition stands."""

    __slots__ = ("end", "is_cut", "is_first", "start")

    def __init__(self, start: Column, end: Column, is_first: bool, is_cut: bool) -> None:
        self.is_cut = is_cut
        """Whether nothing before its start can decide where this round or any later one begins."""
        self.start = start
        self.end = end
        self.is_first = is_first


@final
class Run:
    """Neighbouring children. If they come from a repetition, `rounds` tells which round gave each."""

    def __init__(self, parts: list[LevelPart]) -> None:
        self.parts = parts
        self.rounds: list[Round] = []
        self.end: Column | None = None
        self.first_end: Column | None = None
        """Where its first round ends."""
        self.log: ChangeLog | None = None
        self.edits = 0
        """The edit of the log up to which it is current."""
        self.kept_first = 0
        self.kept_last = 0
        """How many parts at each end stayed in place when it was last brought up to date."""
        self.is_half_mended = False
        """Whether an update was interrupted. It may have replaced some parts."""

    def first_reaching(self, position: int) -> int:
        """The place of the first part that ends at or after a position."""
        parts, low, high = self.parts, 0, len(self.parts)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if parts[middle].end() < position else (low, middle)
        return low

    def rounds_before(self, position: int) -> int:
        """How many of the parts are in rounds that end before a changed position."""
        low, high = 0, len(self.rounds)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if is_before(self._end(middle), position) else (low, middle)
        return low

    def rounds_after(self, position: int) -> int:
        """The first of the parts whose round no change up to `position` can affect."""
        low, high = 0, len(self.rounds)
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if is_after(self._start(middle), position) else (middle + 1, high)
        while low < len(self.rounds) and not self.rounds[low].is_cut:
            low += 1
        return low

    def look_back(self, place: int, order: int) -> None:
        """Take note that the rounds from `place` on depend on the columns from that order on."""
        while place and ((start := self.rounds[place - 1].start).parent is None or start.order() > order):
            place -= 1
            self.rounds[place].is_cut = False

    def through(self, column: Column, low: int, high: int) -> int:
        """The place after the last part, among those given, of the round that ends at `column`; or -1."""
        place, limit = low, column.order()
        while place < high:
            middle = (place + high) >> 1
            end = self._end(middle)
            place, high = (place, middle) if end.parent is None or end.order() > limit else (middle + 1, high)
        return place if place > low and self.rounds[place - 1].end is column else -1

    def _end(self, place: int) -> Column:
        """Where a round ends. A column that has left the chart has no position, so the next one stands in."""
        while self.rounds[place].end.parent is None and place + 1 < len(self.rounds):
            place += 1
        return self.rounds[place].end

    def _start(self, place: int) -> Column:
        while self.rounds[place].start.parent is None and place:
            place -= 1
        return self.rounds[place].start


def size_of(level: list[Run]) -> int:
    size = 0
    for run in level:
        size += len(run.parts)
    return size


def first_reaching(level: list[Run], position: int) -> int:
    """The place of the first part that ends at or after a position."""
    place = 0
    for run in level:
        found = run.first_reaching(position)
        if found < len(run.parts):
            return place + found
        place += found
    return place


def part_at(level: list[Run], place: int) -> LevelPart:
    for run in level:
        if place < len(run.parts):
            return run.parts[place]
        place -= len(run.parts)
    raise IndexError(place)


def is_before(column: Column, position: int) -> bool:
    """A column that has left the chart is neither before nor after any position."""
    return column.parent is not None and column.position() < position


def is_after(column: Column, position: int) -> bool:
    return column.parent is not None and column.position() > position
