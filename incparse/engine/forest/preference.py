"""The one reading that `choice = "first"` keeps.

It is the reading that a backtracking parser would find first: write down each choice of a rule from the
top down and from left to right, and take the smallest such sequence. Two trees of one symbol that start
at one vertex differ before either of them ends, so their order does not depend on what surrounds them.
Each node therefore has one first reading, which is worked out when a tree needs it.

A repetition is written with left recursion, but a backtracking parser decides its first round first. So
two repetitions are compared round by round, from the place where they part.

Where constituents can nest in many ways, that would visit too many nodes, and `descent.py` takes over.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Final, final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.states import RuleItem, State, Symbol
from incparse.engine.forest.descent import Descent
from incparse.engine.forest.nodes import Forest, Node, SymbolNode, TokenNode
from incparse.grammar.analysis import cycles
from incparse.interruptions import checkpoint

NodeKey = tuple[Symbol, Column, Column, Column | None]
"""A node, and its `limit` if it is a `Beginning`. Most nodes are looked at once, so they are made anew each
time and only their choices are kept."""

Arcs = list[dict[Column, list[Node]]]
"""For each place in a rule, the children that can stand there, by where they begin."""

_NO_SYMBOLS: Final[frozenset[Symbol]] = frozenset()
_LONG_COMPARISON: Final = 8
_LONG_WALK: Final = 8

_FREE_STEPS: Final = 500
_STEPS_PER_COLUMN: Final = 20
"""If one choice takes more steps than these two allow, it is made from the top down instead."""

_FEW_SPLITS: Final = 8
"""A rule with more splits than this lies in a deep nest. It is charged their square, to leave it early."""


@final
class Expansion:
    """A rule with its children: the top of one tree."""

    __slots__ = ("children", "is_round", "number", "rule")

    def __init__(self, item: RuleItem, children: list[Node]) -> None:
        self.rule = item.rule
        self.number = item.number
        self.is_round = bool(item.rule.loop)
        self.children = children


@final
class Beginning(Node):
    """Stands for the first rounds of a repetition, up to and including the one that passes `limit`.

    Its first reading is that of the node for those rounds. It is kept, so that a list which grows can be
    compared with a short one again and again without a walk back through all of it.
    """

    __slots__ = ("limit",)

    def __init__(self, symbol: Symbol, origin: Column, column: Column, limit: Column) -> None:
        super().__init__(symbol, origin, column)
        self.limit = limit


@final
class _Rounds:
    """A tree as the rounds of a repetition, found from the last backwards. Any other tree is one round."""

    __slots__ = ("expansions", "head")

    def __init__(self, head: Node | None, last: Expansion | None) -> None:
        self.head = head
        """The node for all the rounds before those in `expansions`; None if there are no more."""
        self.expansions: list[Expansion] = []
        if last is not None:
            self.add(last)

    def add(self, earlier: Expansion) -> None:
        self.expansions.append(earlier)
        self.head = earlier.children[0] if earlier.is_round else None


class Preference:
    """Finds first readings. Choosing for one node can need the choices for nodes at any depth below it,
    so the methods that choose are generators, which yield each node that they have to wait for."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._cycles = forest.grammar.derived(cycles)
        self._chosen: dict[NodeKey, Expansion] = {}
        edge_filter = forest.chart.edge_filter
        self._settled: dict[NodeKey, Expansion] = {} if edge_filter is None else edge_filter.first_readings
        self._descent: Descent | None = None
        self.steps = 0
        """The measure of work: mostly the pairs of trees compared so far."""
        self._orders: dict[tuple[NodeKey, NodeKey], int] = {}
        self._barred: dict[NodeKey, frozenset[Symbol]] = {}

    def first(self, node: Node) -> Expansion:
        found = self._known(node)
        if found is not None:
            return found
        allowance = self.steps + _FREE_STEPS
        columns: set[Column] = set()
        waiting = [self.choose(node)]
        while waiting:
            checkpoint()
            if self.steps > allowance and not self._cycles and not self._forest.grammar.has_features:
                self._descend(node)
                break
            needed = next(waiting[-1], None)
            if needed is None:
                waiting.pop()
            else:
                waiting.append(self.choose(needed))
                if needed.column not in columns:
                    columns.add(needed.column)
                    allowance += _STEPS_PER_COLUMN
        return self._chosen[node_key(node)]

    def _descend(self, node: Node) -> None:
        if self._descent is None or not self._descent.covers(node):
            self._descent = Descent(self._forest, node)
        for found, item, children in self._descent.first_reading(node):
            self._chosen[node_key(found)] = Expansion(item, children)

    def _known(self, node: Node) -> Expansion | None:
        if isinstance(node, Beginning) or self._forest.is_ambiguous(node):
            key = node_key(node)
            return self._chosen.get(key) or self._settled.get(key)
        item, children = self._forest.only_expansion(node)
        return Expansion(item, children)

    def choose(self, node: Node) -> Iterator[Node]:
        """Work out a node's first reading. It yields each node whose own must be worked out before."""
        return self._choose_beginning(node) if isinstance(node, Beginning) else self._choose_rule(node)

    def _choose_beginning(self, beginning: Beginning) -> Iterator[Node]:
        whole = SymbolNode(self._forest, beginning.symbol, beginning.origin, beginning.column)
        while (first := self._known(whole)) is None:
            yield whole
        if first.is_round and (head := first.children[0]).column.order() > beginning.limit.order():
            shorter = Beginning(head.symbol, head.origin, head.column, beginning.limit)
            while (first := self._known(shorter)) is None:
                yield shorter
        self._keep(beginning, first)

    def _choose_rule(self, node: Node) -> Iterator[Node]:
        barred = self._barred_below(node)
        best: Expansion | None = None
        earliest = -1  # the first rule that fits, among those that do not continue a repetition
        for state, item in self._rules(node):
            is_round = bool(item.rule.loop)
            if not is_round and 0 <= earliest < item.number:
                continue
            arcs = self._arcs(node, state, barred)
            if arcs is None:
                continue
            splits = len(arcs[-1]) if arcs else 0
            self.steps += splits * splits if splits > _FEW_SPLITS else 0
            # Where the last round begins is not a choice of its own: it follows from the earlier rounds.
            starts: list[list[Node]] = [[]]
            if is_round:
                starts = [[head] for head in reversed(arcs[0][node.origin])]
            else:
                earliest = item.number
            for children in starts:
                while len(children) < len(arcs):
                    options = arcs[len(children)][children[-1].column if children else node.origin]
                    child = options[-1]
                    for other in options[-2::-1]:
                        order = yield from self._compare([(other, child)], 0)
                        if order < 0:
                            child = other
                    children.append(child)
                candidate = Expansion(item, children)
                order = -1
                if best is not None:
                    pairs: list[tuple[Node, Node]] = []
                    tie_break = yield from self._align(_Rounds(None, candidate), _Rounds(None, best), pairs)
                    order = yield from self._compare(pairs, tie_break)
                if order < 0:
                    best = candidate
        assert best is not None
        self._keep(node, best)

    def _rules(self, node: Node) -> list[tuple[State, RuleItem]]:
        return self._forest.finished(node)

    def _keep(self, node: Node, first: Expansion) -> None:
        self._chosen[node_key(node)] = first

    def _compare(self, pairs: list[tuple[Node, Node]], tie_break: int) -> Generator[Node, None, int]:
        """The order of the first pair whose trees differ, or else `tie_break`. Negative is left first."""
        levels = [(pairs[::-1], tie_break)]
        decided: list[tuple[NodeKey, NodeKey]] = []  # pairs that cannot be equal, so the result is theirs too
        order = 0
        while levels and not order:
            if not levels[-1][0]:
                order = levels.pop()[1]
                continue
            left, right = levels[-1][0].pop()
            if isinstance(left, TokenNode) and isinstance(right, TokenNode):
                order = left.edge.skip - right.edge.skip or right.edge.span - left.edge.span
                continue
            if isinstance(left, SymbolNode) and isinstance(right, SymbolNode):
                keys = node_key(left), node_key(right)
                order = self._orders.get(keys, 0)
                if order:
                    continue
                if left.column is not right.column:
                    decided.append(keys)
            below: list[tuple[Node, Node]] = []
            tie_break = yield from self._align(_Rounds(left, None), _Rounds(right, None), below)
            levels.append((below[::-1], tie_break))
        for keys in decided[:-_LONG_COMPARISON]:
            self._orders[keys] = order
        return order

    def _align(
        self, first: _Rounds, second: _Rounds, pairs: list[tuple[Node, Node]]
    ) -> Generator[Node, None, int]:
        """Add the pairs of children that decide between two trees. Returns the order if they all tie.

        The beginning that two repetitions share is never looked into, which keeps a choice local.
        """
        self.steps += 1
        previous, walked = first, 0
        while (later := _later(first, second)) is not None:
            head, other_head = later.head, (second if later is first else first).head
            assert head is not None
            previous, walked = later, walked + 1 if later is previous else 1
            limit = head.origin if other_head is None else other_head.column
            if walked > _LONG_WALK and head.column is not limit:
                head = Beginning(head.symbol, head.origin, head.column, limit)
                later.expansions.clear()  # the two differ before these rounds
            while (expansion := self._known(head)) is None:
                yield head
            later.add(expansion)

        ones, others = first.expansions, second.expansions
        while ones and others:
            one, other = ones.pop(), others.pop()
            if one.number != other.number:
                return one.number - other.number
            for place in range(1 if one.is_round else 0, min(len(one.children), len(other.children))):
                left, right = one.children[place], other.children[place]
                if left.column is not right.column:
                    pairs.append((left, right))
                    return 0
                if left.symbol is not right.symbol or isinstance(left, TokenNode):
                    pairs.append((left, right))
        if ones:
            return -1 if ones[-1].rule.loop == "greedy" else 1
        if others:
            return 1 if others[-1].rule.loop == "greedy" else -1
        return 0

    def _arcs(self, node: Node, state: State, barred: frozenset[Symbol]) -> Arcs | None:
        """All the ways through the rule of `state` in which no `barred` symbol spans the whole node."""
        return self._arcs_to([node.column], node, state, barred)

    def _arcs_to(
        self, ends: list[Column], node: Node, state: State, barred: frozenset[Symbol]
    ) -> Arcs | None:
        arcs: Arcs = []
        while state.parent is not None:
            by_origin: dict[Column, list[Node]] = {}
            for end in ends:
                for child in self._forest.last_children(state, node.origin, end):
                    if not (child.symbol in barred and _has_same_span(child, node)):
                        by_origin.setdefault(child.origin, []).append(child)
            arcs.append(by_origin)
            state, ends = state.parent, list(by_origin)
        arcs.reverse()
        return arcs if ends else None

    def _barred_below(self, node: Node) -> frozenset[Symbol]:
        """The symbols that may not span the whole of a node as its child. Where symbols derive one another
        and nothing more, no tree would be first, so each takes a shortest way out of the cycle."""
        cycle = self._cycles.get(node.symbol.name)
        if cycle is None:
            return _NO_SYMBOLS
        if node_key(node) in self._barred:
            return self._barred[node_key(node)]
        members = self._cycle_from(node, cycle)
        if len(members) == 1:
            return frozenset(members)
        while members:
            barred = frozenset(members)
            for symbol, member in list(members.items()):
                if any(
                    self._arcs(member, state, barred) is not None
                    for state, _ in self._forest.finished(member)
                ):
                    self._barred[node_key(member)] = barred
                    del members[symbol]
        return self._barred[node_key(node)]

    def _cycle_from(self, node: Node, cycle: int) -> dict[Symbol, Node]:
        """`node`, and the nodes of its cycle that lie below it and span the same text."""
        members = {node.symbol: node}
        pending = [node]
        for member in pending:
            for state, item in self._forest.finished(member):
                if not any(
                    each is not member.symbol and self._cycles.get(each.name) == cycle for each in item.rhs
                ):
                    continue
                for by_origin in self._arcs(member, state, _NO_SYMBOLS) or ():
                    for child in by_origin.get(node.origin, ()):
                        is_new = child.symbol not in members and _has_same_span(child, node)
                        if is_new and self._cycles.get(child.symbol.name) == cycle:
                            members[child.symbol] = child
                            pending.append(child)
        return members


def _later(first: _Rounds, second: _Rounds) -> _Rounds | None:
    """The one to follow further back; None once they have come to the same node, or to their beginnings."""
    one, other = first.head, second.head
    if one is None or other is None:
        return first if one is not None else second if other is not None else None
    if one.column is not other.column:
        return first if one.column.order() > other.column.order() else second
    is_same = one.symbol is other.symbol and isinstance(one, SymbolNode) and isinstance(other, SymbolNode)
    return None if is_same else first


def node_key(node: Node) -> NodeKey:
    return node.symbol, node.origin, node.column, node.limit if isinstance(node, Beginning) else None


def _has_same_span(one: Node, other: Node) -> bool:
    return one.origin is other.origin and one.column is other.column
