"""Earley's algorithm for one column: from the tokens that end there to all of its edges.

The scanner and the completer are here. The predictor is a lookup: the groups of a column determine its
predicted set, which `ColumnShape` works out once.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, LeoItem
from incparse.engine.chart.groups import ColumnShape, Group, Kernel, SymbolSet, Tables
from incparse.engine.chart.states import State, Symbol
from incparse.engine.chart.suffixes import SharedSuffixes
from incparse.limits import MAX_COLUMN_STEPS, LimitExceeded

_MANY_ORIGINS: Final = 16


class Completer:
    """Completing a symbol from one origin only adds edges that start there or earlier. So if the origins are
    taken latest first, each needs a single visit, even in a grammar with cycles and empty rules."""

    __slots__ = ("_agenda", "_pending", "_predicted", "_single", "_suffixes", "steps", "tables")

    def __init__(self, tables: Tables, predicted: int = 0) -> None:
        """With a mask of `predicted` symbols it parses bottom-up: every column predicts those too, and
        holds all its edges, because no Leo item is followed."""
        self.tables = tables
        self._predicted = predicted
        self.steps = 0
        """Groups advanced so far: the measure of work."""
        self._agenda: list[_PendingEdges] = []  # earliest origin first; those past `_pending` are spare
        self._pending = 0
        self._single: tuple[Column, ...] = ()
        # Where all readings are kept, the limit on steps must also spare the forest's walks a cubic size.
        self._suffixes = SharedSuffixes(tables) if tables.automaton.has_one_reading else None

    def complete(self, column: Column) -> tuple[ColumnShape, tuple[Column, ...]]:
        """The shape and origins that follow from the column's incoming tokens."""
        return self.complete_within(column, MAX_COLUMN_STEPS)

    @final
    def complete_within(self, column: Column, steps: int) -> tuple[ColumnShape, tuple[Column, ...]]:
        """Like `complete`, but it raises `LimitExceeded` after that many steps."""
        tables = self.tables
        self._pending = 0
        token = column.incoming
        while token is not None:
            # The scanner: move the dots of the source's predicted and waiting edges over the token.
            begun = tables.begin(token.source.shape.prediction, token.terminals)
            if begun is not tables.nothing:
                self._add(token.source, begun)
            self._advance(token.source, token.terminals)
            token = token.next_incoming
        return self._complete_pending(steps)

    def complete_edge(
        self, state: State, symbol: Symbol, origin: Column
    ) -> tuple[ColumnShape, tuple[Column, ...]]:
        """The shape and origins that follow if just one edge from `origin` moves its dot over `symbol`."""
        self._pending = 0
        kernel = self.tables.advance_edge(state, symbol)
        if kernel is not self.tables.nothing:
            self._add(origin, kernel)
        return self._complete_pending(MAX_COLUMN_STEPS)

    def reopened(self, column: Column) -> Column:
        """A column of the chart with every edge that ends there, whichever token follows it in the text."""
        return column

    def _complete_pending(self, steps: int) -> tuple[ColumnShape, tuple[Column, ...]]:
        tables = self.tables
        limit = self.steps + steps
        groups: list[Group] = []
        origins: list[Column] = []
        is_wide = False
        while self._pending:
            # The completer: first for the rules predicted at the origin, then for the edges that wait there.
            self._pending -= 1
            pending = self._agenda[self._pending]
            origin = pending.origin
            group = tables.close(origin.shape.prediction, pending.kernel)
            groups.append(group)
            origins.append(origin)
            if group.completed.size and not self._follow_leo_item(origin, group.completed):
                if len(origin.shape.waiting) > _MANY_ORIGINS and self._suffixes is not None:
                    if not is_wide:
                        is_wide = True
                        self._suffixes.begin_column()
                    self._advance_shared(self._suffixes, origin, group.completed)
                else:
                    self._advance(origin, group.completed)
            if self.steps > limit:
                raise LimitExceeded(
                    f"the text is too ambiguous: one word takes more than {steps:,} steps to parse"
                )
        if self._predicted:
            return ColumnShape(tables, tuple(groups), self._predicted), tuple(origins)
        return tables.shape(tuple(groups)), self._shared(origins)

    def _shared(self, origins: list[Column]) -> tuple[Column, ...]:
        """Many columns near one another have the same single origin, and then need only one tuple."""
        if len(origins) != 1:
            return tuple(origins)
        if not self._single or self._single[0] is not origins[0]:
            self._single = tuple(origins)
        return self._single

    def _advance(self, vertex: Column, symbols: SymbolSet) -> None:
        """Move over `symbols` the dots of the edges that wait at `vertex`, and put them on the agenda."""
        tables, agenda, groups = self.tables, self._agenda, vertex.shape.groups
        self.steps += len(vertex.shape.waiting) + 1
        # In ambiguous text the vertex's origins mostly come in the agenda's own order, and need no search.
        above = self._pending
        for place in vertex.shape.waiting:
            origin = vertex.origins[place]
            kernel = tables.advance(groups[place], symbols)
            if above and (pending := agenda[above - 1]).origin is origin:
                above -= 1
                if kernel is not tables.nothing:
                    pending.kernel = tables.merge(pending.kernel, kernel)
            elif kernel is not tables.nothing:
                above = self._add(origin, kernel)

    def _advance_shared(self, suffixes: SharedSuffixes, vertex: Column, symbols: SymbolSet) -> None:
        self.steps += 1
        for edges in suffixes.advance(vertex, symbols):
            self.steps += 1
            self._add(edges.origin, edges.kernel)

    def _add(self, origin: Column, kernel: Kernel) -> int:
        """Put edges from `origin` on the agenda, and return their place there."""
        agenda, order = self._agenda, origin.order()
        low, high = 0, self._pending
        while low < high:
            middle = (low + high) >> 1
            if agenda[middle].order < order:
                low = middle + 1
            else:
                high = middle
        if low < self._pending and agenda[low].order == order:
            agenda[low].kernel = self.tables.merge(agenda[low].kernel, kernel)
            return low
        if self._pending == len(agenda):
            agenda.append(_PendingEdges(origin, kernel))
        pending = agenda[self._pending]
        for place in range(self._pending, low, -1):
            agenda[place] = agenda[place - 1]
        agenda[low] = pending
        pending.order, pending.origin, pending.kernel = order, origin, kernel
        self._pending += 1
        return low

    def _follow_leo_item(self, origin: Column, completed: SymbolSet) -> bool:
        if self._predicted or not origin.shape.may_recurse:
            return False
        leo_item = find_leo_item(self.tables, origin, completed)
        if leo_item is None:
            return False
        top = leo_item.top
        # An edge that is pending inside the chain might duplicate a skipped one, and hide an ambiguity.
        if self._pending and self._agenda[self._pending - 1].order > top.origin.order():
            return False
        self.steps += 1
        self._add(top.origin, top.kernel)
        return True


@final
class _PendingEdges:
    """The edges gathered so far from one origin."""

    __slots__ = ("kernel", "order", "origin")

    def __init__(self, origin: Column, kernel: Kernel) -> None:
        self.order = 0
        self.origin = origin
        self.kernel = kernel


def find_leo_item(tables: Tables, vertex: Column, completed: SymbolSet) -> LeoItem | None:
    """The Leo item for `completed` at `vertex`, if there is one. Each vertex on its chain keeps its own."""
    fresh: list[tuple[LeoItem, SymbolSet]] = []
    while True:
        above = None if vertex.leo_items is None else vertex.leo_items.get(completed)
        if above is not None:
            break
        step = _only_step(tables, vertex, completed)
        if step is None:
            break
        if vertex.leo_items is None:
            vertex.leo_items = {}
        vertex.leo_items[completed] = step
        group = tables.close(step.origin.shape.prediction, step.kernel)
        vertex, completed = step.origin, group.completed
        fresh.append((step, completed))
        if not group.finished or group.suspect:
            break
    for step, completed in reversed(fresh):
        if above is not None:
            step.completed = completed
            step.top = above.top
        above = step
    return above


def refresh_leo_items(tables: Tables, vertex: Column) -> bool:
    """Work out a vertex's Leo items again, and tell whether any of them now leads somewhere else."""
    stale, vertex.leo_items = vertex.leo_items, None
    moved = False
    if stale is not None:
        for completed, old in stale.items():
            new = find_leo_item(tables, vertex, completed)
            if new is None or new.top.origin is not old.top.origin or new.top.kernel is not old.top.kernel:
                moved = True
    return moved


def _only_step(tables: Tables, vertex: Column, completed: SymbolSet) -> LeoItem | None:
    """Leo's condition: exactly one edge waits for the completed symbols, and it is right-recursive."""
    step: LeoItem | None = None
    for place, origin in enumerate(vertex.origins):
        kernel = tables.advance(vertex.shape.groups[place], completed)
        if kernel is not tables.nothing:
            waiting = None if kernel.sole is None else kernel.sole.parent
            if step is not None or waiting is None or not waiting.may_recurse:
                return None
            step = LeoItem(kernel, origin)
    return step
