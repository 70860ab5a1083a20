"""One level of the best tree at a time, with long lists and recent levels kept across edits.

A node's children are read off the chart when somebody asks for them. That is cheap for a rule, but a
repetition is a chain of left-recursive rules, which can only be walked from its end. So the children that
a long repetition yields are kept, and after an edit only the rounds that overlap the changed columns are
read again.

The levels on the way down to the cursor are asked for after every key. So each level is kept for the next
revision, where it still holds if the changed columns lie outside it or inside just one of its children.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.change_log import ChangeLog
from incparse.engine.chart.columns import Column, PatchColumn, RepairEdge, TokenEdge
from incparse.engine.chart.states import Symbol
from incparse.engine.forest.nodes import Node, SymbolNode, TokenNode
from incparse.engine.forest.trees import count_empties, layout_of
from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.engine.live.runs import (
    LevelPart,
    Round,
    Run,
    first_reaching,
    is_after,
    is_before,
    part_at,
    size_of,
)
from incparse.grammar.model import Rule
from incparse.grammar.shaping import Layout
from incparse.interruptions import checkpoint

_LONG_LIST: Final = 24
_LONGEST_LOOK_BACK: Final = 64
_UNBOUNDED: Final = 1 << 60
_DEEPEST_NESTING: Final = 3
_LONGEST_DISUSE: Final = 1_000


@final
class _Level:
    """The children of a node that is not empty, as of an edit of the log."""

    def __init__(self, runs: list[Run], edits: int, looks_inside: bool) -> None:
        self.runs = runs
        self.edits = edits
        self.looks_inside = looks_inside
        """Whether it depends on the insides of its children: on a choice of reading, or on skipped text."""


@final
class View:
    """One way to shape a document's tree, with the long lists that have been read in it."""

    def __init__(self, shows_dropped: bool, counts_dropped: bool) -> None:
        self.shows_dropped = shows_dropped
        """Whether the tokens that Lark drops are leaves."""
        self.counts_dropped = counts_dropped
        """Whether they also keep a `?rule` from collapsing."""
        self.lists: dict[tuple[Symbol, Column, str | None], Run] = {}
        self.layouts: dict[int, Layout] = {}
        self.steps = 0
        """Rules read off the chart so far: the measure of work."""
        self._room = 64

    def keep(self, key: tuple[Symbol, Column, str | None], run: Run) -> None:
        self.lists[key] = run
        if len(self.lists) > self._room:
            self.lists = {
                key: run
                for key, run in self.lists.items()
                if key[1].parent is not None and run.log and run.log.edits - run.edits < _LONGEST_DISUSE
            }
            self._room = 2 * len(self.lists) + 64


_Pending = tuple[Node, str | None, bool, bool]
"""A node, its field, whether it is shown if a token, and whether skipped text may stand before it."""


@final
class LevelReader:
    """Reads the levels of one unit's best tree. After an edit, go on with the reader that `renewed` gives."""

    def __init__(self, view: View, units: Units, unit: Unit) -> None:
        self.view = view
        self.forest = unit.results().forest
        self._units = units
        self._unit = unit
        self._chart = unit.chart
        if self._chart.changes is None:
            self._chart.changes = ChangeLog()
        self.log: ChangeLog = self._chart.changes
        self._edits = self.log.edits
        self._top: list[Run] | None = None
        self._levels: dict[LevelPart, list[Run]] = {}
        self._kept: dict[tuple[Symbol, Column, Column], _Level] = {}
        self._earlier: dict[tuple[Symbol, Column, Column], _Level] = {}  # those of the reader before
        self._first_edges: dict[Column, TokenEdge] = {}
        self._nesting = 0
        self._looks_inside = 0

    def renewed(self) -> LevelReader:
        """This very reader, unless an edit since it was made has been structural."""
        if self._unit.chart is self._chart and self.log.last_structural <= self._edits:
            self.forest = self._unit.results().forest
            return self
        reader = LevelReader(self.view, self._units, self._unit)
        if reader.log is self.log:
            reader._earlier = self._kept
        return reader

    def top(self) -> list[Run] | None:
        """None if the unit is beyond repair."""
        if self._top is None and (goal := self.forest.root()) is not None:
            self._top = self._kept_level(goal.symbol, goal.origin, goal.column, True)
        return self._top

    def level(self, part: LevelPart) -> list[Run]:
        runs = self._levels.get(part)
        if runs is None:
            if part.origin is part.column:  # two empty nodes can be alike, and must not share their parts
                runs = self._runs(self._children(self._node(part), None, False), True)
            else:
                runs = self._kept_level(part.symbol, part.origin, part.column, False)
            self._levels[part] = runs
        return runs

    def start(self, part: LevelPart) -> int:
        position, edge = part.origin.position(), part.edge
        if isinstance(edge, RepairEdge) and part.is_skipped:
            return position + edge.skipped[0]
        if edge is None and part.origin is not part.column:
            edge = self._known_first_edge(part.origin) or self._first_edge(self._node(part))
        return position if edge is None else position + edge.skip

    def columns_around(self, start: int, end: int) -> tuple[Column, Column]:
        """The last columns at or before the start of a range, and before its end."""
        return self._chart.column_at(start), self._chart.column_at(max(end - 1, 0))

    def _kept_level(self, symbol: Symbol, origin: Column, column: Column, is_top: bool) -> list[Run]:
        key = (symbol, origin, column)
        level = self._earlier.pop(key, None)
        if level is not None and self._still_holds(level, origin, column):
            level.edits = self.log.edits
        else:
            looks = self._looks_inside
            pending = self._children(SymbolNode(self.forest, symbol, origin, column), None, is_top)
            runs = self._runs(pending, True)
            level = _Level(runs, self.log.edits, self._looks_inside > looks)
        self._kept[key] = level
        return level.runs

    def _still_holds(self, level: _Level, origin: Column, column: Column) -> bool:
        for run in level.runs:
            if run.log is not None:  # a long list is mended in place, by reading its level again
                return False
        low, high = self.log.since(level.edits)
        if is_before(column, low) or is_after(origin, high):
            return True
        place = first_reaching(level.runs, high)
        if level.looks_inside or place == size_of(level.runs):
            return False
        child = part_at(level.runs, place)
        # Whether a `?rule` leaves a node depends on its inside, and so does a group that a Leo item skips.
        return (
            child.layout is not None
            and not child.layout.collapses
            and is_before(child.origin, low)
            and is_after(child.column, high)
            and child.column.group_from(child.origin) is not None
            and not self._is_near_repair(child.origin)
        )

    def _node(self, part: LevelPart) -> Node:
        return SymbolNode(self.forest, part.symbol, part.origin, part.column)

    def _layout(self, rule: Rule) -> Layout:
        layout = self.view.layouts.get(id(rule))
        if layout is None:
            layout = self.view.layouts[id(rule)] = layout_of(self.forest, rule)
        return layout

    def _expansion(self, node: Node) -> tuple[Layout, list[Node]]:
        self.view.steps += 1
        if not self.view.steps & 7:
            checkpoint()
        if self.forest.is_ambiguous(node):
            self._looks_inside += 1
            rule, parts = self._units.ranking(self._unit).expansion(self.forest.interned(node), 0)
            return self._layout(rule), [part for part, _ in parts]
        item, children = self.forest.only_expansion(node)
        return self._layout(item.rule), children

    def _children(self, node: Node, field: str | None, is_top: bool) -> list[_Pending]:
        layout, children = self._expansion(node)
        return self._pending(node, layout, children, field, is_top)

    def _pending(
        self, node: Node, layout: Layout, children: list[Node], field: str | None, is_top: bool
    ) -> list[_Pending]:
        """The children, last first."""
        found: list[_Pending] = []
        for place in range(len(children) - 1, -1, -1):
            child = children[place]
            is_shown = self.view.shows_dropped or not layout.is_dropped[place]
            follows = is_top or child.origin is not node.origin
            found.append((child, layout.fields.get(place, field), is_shown, follows))
        return found

    def _runs(self, pending: list[_Pending], keeps_lists: bool) -> list[Run]:
        """Put the children of each node that leaves none of its own in its place."""
        runs = [Run([])]
        empties = 0
        while pending:
            node, field, is_shown, follows = pending.pop()
            empties = count_empties(empties, node)
            if follows and self._chart.recoveries and (skipped := self._skipped_before(node)):
                runs[-1].parts.append(skipped)
            if isinstance(node, TokenNode):
                if is_shown and node.symbol is not self.forest.tables.automaton.end:
                    runs[-1].parts.append(LevelPart(node, None, node.edge, field))
                continue
            layout, children = self._expansion(node)
            if keeps_lists and _is_round(node, layout, children):
                run = self._list(node, field)
                if run.log is None:
                    runs[-1].parts += run.parts
                else:
                    runs += [run, Run([])]
            elif layout.is_spliced or (layout.collapses and self._has_one_child(layout, children)):
                pending += self._pending(node, layout, children, field, False)
            else:
                runs[-1].parts.append(LevelPart(node, layout, None, field))
        return [run for run in runs if run.parts]

    def _has_one_child(self, layout: Layout, children: list[Node]) -> bool:
        count = empties = 0
        spliced: list[Node] = []
        while True:
            count += len(layout.placeholders)
            for place, child in enumerate(children):
                if isinstance(child, TokenNode):
                    count += self.view.counts_dropped or not layout.is_dropped[place]
                elif self._layout(child.symbol.category.items[0].rule).is_spliced:
                    spliced.append(child)
                else:
                    count += 1
            if count > 1 or not spliced:
                return count == 1
            empties = count_empties(empties, spliced[-1])
            layout, children = self._expansion(spliced.pop())

    def _list(self, node: Node, field: str | None) -> Run:
        """The children that a repetition yields."""
        key = (node.symbol, node.origin, field)
        run = self.view.lists.get(key)
        if run is not None and run.log is self.log and run.edits >= self.log.last_structural:
            if run.end is node.column:
                return run
            run = Run([])  # it begins a longer repetition of the same kind, which is the one to keep
            self._read_rounds(run, node, field, -1, -1)
            return run
        if run is None or run.log is not self.log:
            run = Run([])
        self.view.lists.pop(key, None)  # its first round may ask for it again
        if not run.is_half_mended:
            run.is_half_mended, run.kept_first, run.kept_last = True, len(run.parts), len(run.parts)
        try:
            for low, high in reversed(self.log.structural_ranges(run.edits)) if run.parts else [(-1, -1)]:
                self._read_rounds(run, node, field, low, high)
            run.is_half_mended = False
            if run.log is not None or len(run.parts) >= _LONG_LIST:
                run.log, run.edits = self.log, self.log.edits
        finally:
            if run.log is not None:
                self.view.keep(key, run)
        return run

    def _read_rounds(self, run: Run, node: Node, field: str | None, low: int, high: int) -> None:
        """Walk back from the end of a repetition to mend `run` where columns from `low` to `high` changed.

        The walk jumps over the rounds after that range, and stops at the first old round before it.
        """
        size = len(run.parts)
        before, after = (run.rounds_before(low), run.rounds_after(high)) if size else (0, 0)
        fresh = Run([])  # last first, like `tail`
        tail: Run | None = None
        head_size, kept_end = 0, size
        whole, first_end = node, run.first_end
        earliest = tail_earliest = _UNBOUNDED  # the order of the first column that the new rounds depend on
        while True:
            column = node.column
            is_late = tail is None and after < size and column.position() > high
            if is_late and (place := run.through(column, after, size)) >= 0:
                tail, fresh, kept_end = fresh, Run([]), place
                tail_earliest, earliest = earliest, _UNBOUNDED
                if run.rounds[after].is_first:
                    break
                node = SymbolNode(self.forest, node.symbol, node.origin, run.rounds[after].start)
                continue
            if before and column.position() < low and (place := run.through(column, 0, before)) >= 0:
                head_size = place
                break
            layout, children = self._expansion(node)
            pending = self._pending(node, layout, children, field, False)
            is_round = _is_round(node, layout, children)
            start = pending.pop()[0].column if is_round else node.origin
            if self.forest.is_ambiguous(node):
                earliest = min(earliest, self._last_common_end(node).order())
            current = Round(start, column, not is_round, earliest >= start.order())
            for each in self._runs(pending, False):
                fresh.parts += each.parts[::-1]
                fresh.rounds += [current] * len(each.parts)
            if not is_round:
                first_end = column
                break
            node = children[0]

        # Nothing is changed before this point, since the walk may be interrupted.
        is_end_kept = tail is not None and not tail.parts and kept_end == size
        run.kept_first = min(run.kept_first, head_size)
        run.kept_last = min(run.kept_last, size - after if is_end_kept else 0)
        if tail is None:
            after = size
        else:
            run.parts[kept_end:], run.rounds[kept_end:] = tail.parts[::-1], tail.rounds[::-1]
        run.parts[head_size:after], run.rounds[head_size:after] = fresh.parts[::-1], fresh.rounds[::-1]
        run.end, run.first_end = whole.column, first_end
        run.look_back(head_size, earliest)
        if tail is not None:
            run.look_back(len(run.parts) - len(tail.parts), tail_earliest)

    def _last_common_end(self, node: Node) -> Column:
        """An earlier column at which a round ends in every derivation of a repetition, or else its origin."""
        ends = [node.column]
        for _ in range(_LONGEST_LOOK_BACK):
            latest = ends.pop()
            for state in self.forest.finals(node.symbol, node.origin, latest):
                columns = [latest]
                while state.parent is not None and state.dot > 1:
                    children = [self.forest.last_children(state, node.origin, each) for each in columns]
                    columns = list({child.origin for found in children for child in found})
                    state = state.parent
                is_round = state.dot == 1 and state.symbol is node.symbol
                ends += columns if is_round else [node.origin]
            ends = sorted(set(ends) - {latest} or [latest], key=lambda column: column.order())
            if len(ends) == 1:
                return ends[0]
        return node.origin

    def _skipped_before(self, node: Node) -> LevelPart | None:
        if node.origin is node.column or not self._is_near_repair(node.origin):
            return None
        edge = self._first_edge(node)
        if not isinstance(edge, RepairEdge) or edge.skipped[0] == edge.skipped[1]:
            return None
        part = LevelPart(node, None, edge, None)
        part.is_skipped = True
        self._looks_inside += 1
        return part

    def _is_near_repair(self, column: Column) -> bool:
        return isinstance(column, PatchColumn) or column.outgoing is None or self._chart.has_detour(column)

    def _known_first_edge(self, origin: Column) -> TokenEdge | None:
        """Any token from a column if all of them start at the same place, or else the one found earlier."""
        edge = other = origin.outgoing
        if edge is None or self._is_near_repair(origin):
            return self._first_edges.get(origin)
        while other is not None and other.skip == edge.skip:
            other = other.next_outgoing
        return edge if other is None else self._first_edges.get(origin)

    def _first_edge(self, node: Node) -> TokenEdge:
        """The first token of a node that is not empty, or another that starts at the same place."""
        origin = node.origin
        edge = self._known_first_edge(origin)
        if edge is not None:
            return edge
        while not isinstance(node, TokenNode):
            layout, children = self._expansion(node)
            if _is_round(node, layout, children) and (first := self._first_round(node)) is not None:
                children = self._expansion(first)[1]
            node = next(child for child in children if child.origin is not child.column)
        self._first_edges[origin] = node.edge
        return node.edge

    def _first_round(self, node: Node) -> Node | None:
        """The shortest beginning of a repetition that is not empty. The kept list spares a walk to it."""
        if self._nesting == _DEEPEST_NESTING:  # reading a list can itself need first tokens
            return None
        self._nesting += 1
        try:
            run = self._list(node, None)
        finally:
            self._nesting -= 1
        end = run.first_end
        if end is node.origin:
            end = next((each.end for each in run.rounds if each.end is not node.origin), None)
        return None if end is None else SymbolNode(self.forest, node.symbol, node.origin, end)


def _is_round(node: Node, layout: Layout, children: list[Node]) -> bool:
    return layout.is_spliced and bool(children) and children[0].symbol is node.symbol
