"""Under `choice = "first"`, stops the edges that an earlier reading with the same future makes useless.

In a list of lists, such as `batch*` over `statement+`, a new inner list can begin after every statement.
Each stays open to the end, which makes parsing cubic. But an edge stands for some stacks of unfinished
rules, and two readings that have come to the same stack can go on in exactly the same ways. Only the
earlier of them can be part of the first reading. An edge is *dominated* if that holds against it for every
one of its stacks, and a group whose waiting edges are all dominated is not extended.

`chart/pruning.py` reaches the same end by following every stack through every token, which suits grammars
of single characters. A programming language has too many stacks for that. So nothing is done here until a
column is *crowded*, with the same state waiting from several origins. `stacks.py` then walks its stacks
outwards side by side until they meet, and the forest tells which reading is earlier.

Two hazards shape the code. The verdict depends on how earlier text was derived, which the chart's relation
D does not cover, so each column watches all the columns that were read on its behalf. And which groups are
examined must depend on nothing but the column's shape. Otherwise one more statement would shift the
pattern of pruned groups through all the rest of the text.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, PatchColumn
from incparse.engine.chart.groups import ColumnShape, Tables
from incparse.engine.chart.pruning import EdgeFilter
from incparse.engine.chart.states import RuleItem, State, Symbol
from incparse.engine.forest.nodes import Forest, Node
from incparse.engine.forest.preference import Arcs, Beginning, Expansion, NodeKey, Preference, node_key
from incparse.engine.forest.stacks import CallGraph, StackWalk, UnfinishedNode, is_outer_level
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.grammar.analysis import has_cycles
from incparse.grammar.model import Grammar

_SPARED: Final = 3
"""A group is examined only if so many newer ones share a state with it. Most duplicates end sooner."""

_SPARED_IF_UNAMBIGUOUS: Final = 8
"""The same in a column without ambiguity, where duplicates mostly come from nesting."""

_WIDEST_COLUMN: Final = 96
"""In a column with more groups than this, pruning has not worked, and it is not tried."""

_MOST_SURVIVORS: Final = 10
"""Readings are not compared through a column in which more groups than this were examined and kept."""

_NO_PLACES: Final[list[int]] = []


def pruned_chart(tokenizer: Tokenizer) -> Chart:
    """A new chart that does not extend the edges which the grammar's choice of a reading rules out."""
    chart = Chart(tokenizer)
    automaton = chart.tables.automaton
    is_plain = not automaton.grammar.has_features and automaton.grammar.settings.parser != "lalr"
    if automaton.has_one_reading and is_plain and not chart.follows_threads():
        chart.edge_filter = DominanceFilter(chart)
    return chart


class _TooAmbiguous(Exception):
    """Two readings can only be compared through text where pruning has not worked."""


@final
class _Record:
    """What has been worked out for one column, and from what."""

    __slots__ = ("choices", "watched")

    def __init__(self) -> None:
        self.choices: list[NodeKey] = []
        """The ambiguous nodes that end at the column and whose first reading is known."""
        self.watched: set[Column] = set()


@final
class _WatchfulPreference(Preference):
    """Compares readings, unfinished ones too, on behalf of one column. It notes the columns that it reads."""

    def __init__(self, chart: Chart, chosen: dict[NodeKey, Expansion], record: _Record) -> None:
        super().__init__(Forest(chart, remembers=False))
        self._chosen = chosen
        self._record = record
        self._ends: set[Column] = set()
        self._expansions: dict[NodeKey, Expansion] = {}
        self.order = 0

    def compare(self, one: Node, other: Node) -> Iterator[Node]:
        self.order = yield from self._compare([(one, other)], 0)

    def columns_read(self) -> list[Column]:
        """The derivations that end at a column depend on its tokens' sources and on its origins."""
        columns = self._forest.retraced_vertices()
        for end in self._ends:
            columns.append(end)
            columns.extend(end.origins)
            columns.extend([token.source for token in end.tokens_in()])
        return columns

    def _known(self, node: Node) -> Expansion | None:
        if isinstance(node, UnfinishedNode):
            return node.first
        key = node_key(node)
        found = self._expansions.get(key)
        self._ends.add(node.column)
        if found is None and (found := super()._known(node)) is not None:
            self._expansions[key] = found
            if key not in self._chosen:  # otherwise the node's own column watches them
                self._ends.update([child.column for child in found.children])
        return found

    def _rules(self, node: Node) -> list[tuple[State, RuleItem]]:
        return [(node.state, node.item)] if isinstance(node, UnfinishedNode) else super()._rules(node)

    def _arcs(self, node: Node, state: State, barred: frozenset[Symbol]) -> Arcs | None:
        if isinstance(node, UnfinishedNode) and node.inner:
            arcs = self._arcs_to([inner.origin for inner in node.inner], node, state, barred)
            assert arcs is not None
            arcs.append({inner.origin: [inner] for inner in node.inner})
        else:
            arcs = super()._arcs(node, state, barred)
        self._ends.add(node.column)
        for by_origin in (arcs or [])[1:]:
            self._ends.update(by_origin)
        return arcs

    def _keep(self, node: Node, first: Expansion) -> None:
        if isinstance(node, UnfinishedNode):
            node.first = first
        else:
            super()._keep(node, first)
            self._record.choices.append(node_key(node))


@final
class DominanceFilter(EdgeFilter):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self._chart = chart
        self._grammar = chart.tables.automaton.grammar
        self._crowded = self._grammar.derived(_crowded_by_shape)
        self._chosen: dict[NodeKey, Expansion] = {}
        self.first_readings = self._chosen
        self._records: dict[Column, _Record] = {}
        self._watchers: dict[Column, set[Column]] = {}
        self._present = chart.first
        self._readers: dict[Column, _WatchfulPreference] = {}  # those at work for the present column

    def prune(self, column: Column, shape: ColumnShape, origins: tuple[Column, ...]) -> ColumnShape:
        places = _NO_PLACES if len(shape.waiting) <= _SPARED else self._crowded_places(column, shape)
        if not places and not (self._records and column in self._records):
            return shape
        old_choices = self._drop_record(column)
        self._present = column
        old_shape, old_origins = column.shape, column.origins
        column.set_edges(shape, origins)  # the forest reads them there
        if not all(self._is_still_first(key, first) for key, first in old_choices):
            self.note_change(column)
        pruned = self._without_dominated(column, places)
        self._start_watching()
        if self._is_unsettled(column, pruned):
            self._drop_choices(self._record(column))
        column.set_edges(old_shape, old_origins)
        return pruned

    def note_change(self, column: Column) -> None:
        if self._watchers and column in self._watchers:
            for watcher in self._watchers[column]:
                if not isinstance(watcher, PatchColumn):
                    self._chart.revisit(watcher)
                elif not (isinstance(column, PatchColumn) and column.parent is watcher.parent):
                    assert isinstance(watcher.parent, Column)
                    self._chart.revisit(watcher.parent)  # the failure, whose recovery fills it again

    def forget(self, column: Column) -> None:
        self._drop_record(column)
        self.note_change(column)

    def _crowded_places(self, column: Column, shape: ColumnShape) -> list[int]:
        places = self._crowded.get(shape)
        if places is None:
            places = _crowded_places(shape)
            is_cyclic: bool = bool(places) and self._grammar.derived(has_cycles)
            if is_cyclic:  # then the order of readings has exceptions
                places = _NO_PLACES
            self._crowded[shape] = places
        return _NO_PLACES if places and isinstance(column, PatchColumn) else places

    def _without_dominated(self, column: Column, places: list[int]) -> ColumnShape:
        tables, groups = self._chart.tables, list(column.shape.groups)
        calls = CallGraph()
        for place in places:
            if is_outer_level(calls, column, place):
                break  # the older groups are levels further out, and each has stacks of its own
            try:
                if self._is_dominated(StackWalk(calls, column, groups, place)):
                    groups[place] = tables.pruned(groups[place])
            except _TooAmbiguous:
                for reader in self._readers.values():  # no choice was made that could report a change
                    for read in reader.columns_read():
                        self._watch(column, read)
                break
        for read in calls.columns():
            self._watch(column, read)
        return tables.shape(tuple(groups))

    def _is_dominated(self, walk: StackWalk) -> bool:
        """Comparing readings is dear, so it waits until every stack has been seen to have a rival at all."""
        while walk.run():
            if not walk.meetings:
                return True
            node, met, rivals = walk.meetings.pop()
            if not any(self._precedes(each, node) for each in met.by_inner_node()):
                walk.add(node.symbol, node, rivals)
        return False

    def _precedes(self, one: UnfinishedNode, other: UnfinishedNode) -> bool:
        reader = self._reader(one.column)
        if not self._run(reader.compare(one, other)):
            raise _TooAmbiguous
        return reader.order < 0

    def _is_still_first(self, key: NodeKey, old: Expansion) -> bool:
        symbol, origin, column, limit = key
        if limit is not None and limit.parent is None:
            return False
        if origin is not column:
            group = column.group_from(origin)
            if group is None or symbol not in (group.ambiguous if limit is None else group.finals):
                return False
        if key not in self._chosen:
            node = Node(symbol, origin, column) if limit is None else Beginning(symbol, origin, column, limit)
            if not self._run(iter([node])):
                return False
        new = self._chosen[key]
        return new.number == old.number and [node_key(each) for each in new.children] == [
            node_key(each) for each in old.children
        ]

    def _run(self, needs: Iterator[Node]) -> bool:
        """Find the first reading of each node that is needed, on behalf of the column where it ends.

        It gives up at a column that has stayed crowded, since the forest may be of cubic size there.
        """
        waiting = [needs]
        while waiting:
            needed = next(waiting[-1], None)
            if needed is None:
                waiting.pop()
            elif needed.column is not self._present and self._is_unsettled(
                needed.column, needed.column.shape
            ):
                return False
            else:
                self._chart.completer.steps += 1
                waiting.append(self._reader(needed.column).choose(needed))
        return True

    def _is_unsettled(self, column: Column, shape: ColumnShape) -> bool:
        return (
            len(shape.groups) > _WIDEST_COLUMN or len(self._crowded_places(column, shape)) > _MOST_SURVIVORS
        )

    def _reader(self, column: Column) -> _WatchfulPreference:
        reader = self._readers.get(column)
        if reader is None:
            reader = _WatchfulPreference(self._chart, self._chosen, self._record(column))
            self._readers[column] = reader
        return reader

    def _record(self, column: Column) -> _Record:
        record = self._records.get(column)
        if record is None:
            record = self._records[column] = _Record()
        return record

    def _start_watching(self) -> None:
        for watcher, reader in self._readers.items():
            for column in reader.columns_read():
                self._watch(watcher, column)
        self._readers.clear()

    def _watch(self, watcher: Column, column: Column) -> None:
        watched = self._record(watcher).watched
        if column is not watcher and column not in watched:
            watched.add(column)
            self._watchers.setdefault(column, set()).add(watcher)

    def _drop_record(self, column: Column) -> list[tuple[NodeKey, Expansion]]:
        """Forget what was worked out for a column, and give the first readings that were among it."""
        record = self._records.pop(column, None)
        if record is None:
            return []
        for watched in record.watched:
            self._watchers[watched].remove(column)
            if not self._watchers[watched]:
                del self._watchers[watched]
        return self._drop_choices(record)

    def _drop_choices(self, record: _Record) -> list[tuple[NodeKey, Expansion]]:
        keys, record.choices = record.choices, []
        return [(key, self._chosen.pop(key)) for key in keys]


def _crowded_by_shape(grammar: Grammar) -> dict[ColumnShape, list[int]]:
    return grammar.derived(Tables).cache_by_shape()


def _crowded_places(shape: ColumnShape) -> list[int]:
    """The groups to examine, newest first. Every state that waits in one also waits in another group."""
    spared = _SPARED if shape.suspect else _SPARED_IF_UNAMBIGUOUS
    if len(shape.waiting) <= spared or len(shape.groups) > _WIDEST_COLUMN:
        return _NO_PLACES
    counts: dict[State, int] = {}
    old: list[int] = []
    for place in shape.waiting:
        newer = 0
        for state in shape.groups[place].states:
            if state.waiting:
                newer = max(newer, counts.get(state, 0))
                counts[state] = counts.get(state, 0) + 1
        if newer >= spared:
            old.append(place)
    return [at for at in old if all(counts.get(state) != 1 for state in shape.groups[at].states)]
