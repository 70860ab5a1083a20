"""The stacks of unfinished rules that an edge stands for, and the other edges that share them.

The edges that wait at an edge's origin are the rules that can have called it, so the chart is a
graph-structured stack. `dominance.py` asks whether each stack of an edge is also that of a *rival*: an edge
in the same column and state, but from another origin.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import Group
from incparse.engine.chart.states import RuleItem, State, Symbol
from incparse.engine.forest.nodes import Node
from incparse.engine.forest.preference import Expansion
from incparse.limits import MAX_DOMINANCE_STEPS

_NO_PLACES: Final[list[int]] = []
_NO_STATES: Final[list[State]] = []


@final
class UnfinishedNode(Node):
    """A rule that has got as far as `state`, and is in the middle of one of the `inner` nodes if any."""

    __slots__ = ("first", "inner", "item", "state")

    def __init__(self, state: State, item: RuleItem, origin: Column, column: Column) -> None:
        super().__init__(state.lhs, origin, column)
        self.state = state
        self.item = item
        self.inner: list[UnfinishedNode] = []
        self.first: Expansion | None = None

    def by_inner_node(self) -> list[UnfinishedNode]:
        """One node for each inner node. The oldest and the newest lead, since one of them is usually best."""
        inner = sorted(self.inner, key=lambda node: node.origin.order())
        found: list[UnfinishedNode] = []
        for node in inner[:1] + inner[:0:-1]:
            found.append(UnfinishedNode(self.state, self.item, self.origin, self.column))
            found[-1].inner.append(node)
        return found


@final
class CallGraph:
    """The edges that wait at earlier columns, which are the links of the stacks."""

    def __init__(self) -> None:
        self._origins: dict[Column, dict[State, list[Column]]] = {}

    def columns(self) -> list[Column]:
        """Those that have been asked about."""
        return list(self._origins)

    def callers(self, symbol: Symbol, column: Column) -> list[State]:
        """The states that wait for `symbol` at a column."""
        self._origins.setdefault(column, {})
        found = dict.fromkeys(column.shape.prediction.waiting_for(symbol))
        for place in column.shape.waiting:
            for state in column.shape.groups[place].waiting.get(symbol, _NO_STATES):
                found[state] = None
        return list(found)

    def origins(self, state: State, column: Column) -> list[Column]:
        """Those from which `state` waits at a column."""
        known = self._origins.setdefault(column, {})
        found = known.get(state)
        if found is None:
            found = known[state] = [column] if column.shape.prediction.holds(state) else []
            for place in column.shape.waiting if state.dot else _NO_PLACES:
                if state in column.shape.groups[place].states:
                    found.append(column.origins[place])
        return found

    def is_within(self, symbol: Symbol, inner: Column, outer: Column) -> bool:
        """Whether the `symbol` that begins at `inner` can be part of the one that begins at `outer`."""
        pending = [(symbol, inner)]
        seen = set(pending)
        while pending and (symbol, outer) not in seen:
            called, column = pending.pop()
            for state in self.callers(called, column):
                for origin in self.origins(state, column):
                    if origin.order() >= outer.order() and (state.lhs, origin) not in seen:
                        seen.add((state.lhs, origin))
                        pending.append((state.lhs, origin))
        return (symbol, outer) in seen


@final
class StackWalk:
    """Follows the stacks of one group's edges outwards, a rule at a time, with the rivals that share them."""

    def __init__(self, calls: CallGraph, column: Column, groups: list[Group], place: int) -> None:
        self.meetings: list[tuple[UnfinishedNode, UnfinishedNode, list[UnfinishedNode]]] = []
        """Where a node has come to the origin of a rival, so that all their further stacks are the same:
        the node, that rival, and the others."""
        self._calls = calls
        self._pending: list[tuple[Symbol, UnfinishedNode, list[UnfinishedNode]]] = []
        self._seen: set[tuple[Symbol, Node, tuple[Node, ...]]] = set()
        self._steps = 0
        others = [at for at in column.shape.waiting if at != place and not groups[at].is_pruned]
        for state in sorted([each for each in groups[place].states if each.waiting], key=_state_order):
            origins = [column.origins[at] for at in others if state in groups[at].states]
            for items in state.waiting.values():
                for item in items:
                    rivals = [UnfinishedNode(state, item, origin, column) for origin in origins]
                    self.add(state.lhs, UnfinishedNode(state, item, column.origins[place], column), rivals)

    def add(self, symbol: Symbol, node: UnfinishedNode, rivals: list[UnfinishedNode]) -> None:
        """Go on from the rules that called `symbol`, which the node and its rivals begin."""
        self._pending.append((symbol, node, rivals))

    def run(self) -> bool:
        """Follow each stack to a meeting. False if one has no rival, or if it takes too many steps."""
        while self._pending:
            symbol, node, rivals = self._pending.pop()
            if not rivals:
                return False
            for state in sorted(self._calls.callers(symbol, node.origin), key=_state_order):
                if not self._step_out(state, symbol, node, rivals):
                    return False
        return True

    def _step_out(
        self, state: State, symbol: Symbol, node: UnfinishedNode, rivals: list[UnfinishedNode]
    ) -> bool:
        calls = [(rival, self._calls.origins(state, rival.origin)) for rival in rivals]
        own_calls = [(node, self._calls.origins(state, node.origin))]
        for item in state.waiting[symbol]:
            if item.rule.loop and not state.dot:
                self._begin_repetition(state.lhs, node, [rival for rival, origins in calls if origins])
                continue
            self._steps += 1 + len(rivals)
            outer_rivals = _enclosing(state, item, calls)
            for origin, outer in _enclosing(state, item, own_calls).items():
                others = [rival for rival in outer_rivals.values() if rival.origin is not origin]
                if origin in outer_rivals:
                    self.meetings.append((outer, outer_rivals[origin], others))
                else:
                    self.add(state.lhs, outer, others)
        return self._steps <= MAX_DOMINANCE_STEPS

    def _begin_repetition(self, symbol: Symbol, node: UnfinishedNode, rivals: list[UnfinishedNode]) -> None:
        """Further rounds come after all that has been read, so they have no part in the order of readings."""
        key = (symbol, node, tuple(rivals))
        if symbol is not node.symbol and key not in self._seen:
            self._seen.add(key)
            self.add(symbol, node, rivals)


def is_outer_level(calls: CallGraph, column: Column, place: int) -> bool:
    """Whether a rule that waits in a group can contain the next newer rule that waits in the same state."""
    groups, outer = column.shape.groups, column.origins[place]
    for state in groups[place].states:
        newer = [at for at in column.shape.waiting if at < place and state in groups[at].states]
        if state.waiting and newer and calls.is_within(state.lhs, column.origins[newer[-1]], outer):
            return True
    return False


def _state_order(state: State) -> tuple[int, int, int]:
    return state.lhs.bit, state.items[0].number, state.dot


def _enclosing(
    state: State, item: RuleItem, calls: list[tuple[UnfinishedNode, list[Column]]]
) -> dict[Column, UnfinishedNode]:
    """For each origin, the rule that is in the middle of the nodes which it can have called from there."""
    found: dict[Column, UnfinishedNode] = {}
    for inner, origins in calls:
        for origin in origins:
            if origin not in found:
                found[origin] = UnfinishedNode(state, item, origin, inner.column)
            found[origin].inner.append(inner)
    return found
