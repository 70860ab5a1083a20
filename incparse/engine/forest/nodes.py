"""The shared packed forest, binarised as in Scott's construction and unfolded from the chart on demand.

A `Forest` and its nodes are valid until the next edit. Derivations come in an order that depends on the
text alone: earlier rules first, then longer left parts.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Final, final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, RepairEdge, TokenEdge
from incparse.engine.chart.groups import Group
from incparse.engine.chart.states import RuleItem, State, Symbol, feature_key, symbols_passed
from incparse.engine.forest.splits import followed_leo_items, leo_items_to, next_step, splits, token_edges
from incparse.grammar.model import Rule
from incparse.interruptions import checkpoint

_NO_DERIVATIONS: Final[list[Derivation]] = []
_FEW_DERIVATIONS: Final = 32


class Node:
    """A part of the text between two vertices. Only a `TokenNode` has no derivations."""

    __slots__ = ("column", "origin", "symbol")

    def __init__(self, symbol: Symbol, origin: Column, column: Column) -> None:
        self.symbol = symbol
        self.origin = origin
        """The vertex at the end of the previous token: ignored text may come before the node's first."""
        self.column = column

    def derivations(self) -> list[Derivation]:
        return _NO_DERIVATIONS

    def unfold(self) -> list[Derivation]:
        """The derivations, kept only if they are few: all could take memory cubic in the text's length."""
        return self.derivations()


@final
class Derivation:
    """For a `SymbolNode`, a `rule` with its whole right side as `left` (None if that is empty).
    For a `PrefixNode`, its last symbol as `right` and those before it as `left` (None if there are none)."""

    __slots__ = ("left", "number", "right", "rule")

    def __init__(self, left: PrefixNode | None, right: Node | None, rule: Rule | None, number: int) -> None:
        self.left = left
        self.right = right
        self.rule = rule
        self.number = number
        """The rule's place in the grammar."""


@final
class TokenNode(Node):
    __slots__ = ("edge",)

    def __init__(self, terminal: Symbol, edge: TokenEdge) -> None:
        super().__init__(terminal, edge.source, edge.target)
        self.edge = edge

    def span(self) -> tuple[int, int]:
        """It is empty for a missing token, which a repair supplied."""
        position = self.origin.position()
        return position + self.edge.skip, position + self.edge.span

    def skipped(self) -> tuple[int, int] | None:
        """The text just before the token that a repair passed over."""
        edge = self.edge
        if not isinstance(edge, RepairEdge) or edge.skipped[0] == edge.skipped[1]:
            return None
        position = self.origin.position()
        return position + edge.skipped[0], position + edge.skipped[1]


@final
class SymbolNode(Node):
    """A nonterminal."""

    __slots__ = ("_derivations", "_forest")

    def __init__(self, forest: Forest, symbol: Symbol, origin: Column, column: Column) -> None:
        super().__init__(symbol, origin, column)
        self._forest = forest
        self._derivations: list[Derivation] | None = None

    def derivations(self) -> list[Derivation]:
        if self._derivations is None:
            self._derivations = [
                Derivation(self._forest.prefix(state, self.origin, self.column), None, item.rule, item.number)
                for state, item in self._forest.finished(self)
            ]
        return self._derivations


@final
class PrefixNode(Node):
    """The first symbols of a rule, up to and including `symbol`."""

    __slots__ = ("_derivations", "_forest", "state")

    def __init__(self, forest: Forest, state: State, origin: Column, column: Column) -> None:
        super().__init__(state.symbol, origin, column)
        self.state = state
        self._forest = forest
        self._derivations: list[Derivation] | None = None

    def derivations(self) -> list[Derivation]:
        found = self.unfold()
        if self._forest.remembers:
            self._derivations = found
        return found

    def unfold(self) -> list[Derivation]:
        if self._derivations is not None:
            return self._derivations
        forest, parent = self._forest, self.state.parent
        assert parent is not None
        found = [
            Derivation(forest.prefix(parent, self.origin, last.origin), forest.interned(last), None, -1)
            for last in forest.last_children(self.state, self.origin, self.column)
        ]
        if forest.remembers and len(found) <= _FEW_DERIVATIONS:
            self._derivations = found
        return found


@final
class Forest:
    """Hands out one node for each symbol or state between two vertices."""

    def __init__(self, chart: Chart, remembers: bool = True) -> None:
        """Unless it `remembers`, nodes are made anew each time, which suits a single walk down one tree."""
        self.remembers = remembers
        self.chart = chart
        self.tables = chart.tables
        self.grammar = chart.tables.automaton.grammar
        self._suspects: list[int] | None = None
        self._nodes: dict[tuple[Symbol, Column, Column], SymbolNode] = {}
        self._prefixes: dict[tuple[State, Column, Column], PrefixNode] = {}
        # What Leo items left out of the chart, restored for the chains that are asked about.
        self._restored: dict[tuple[int, Column], Column] = {}
        self._skipped_groups: dict[tuple[Column, Column], Group] = {}
        self._skipped_splits: dict[tuple[State, Column, Column], Column] = {}

    def root(self) -> SymbolNode | None:
        """The goal, whose children are the start symbol and the end of the text; None if beyond repair."""
        last = self.chart.last()
        return None if last is None else self.node(self.tables.automaton.goal, last.origins[-1], last)

    def clear(self) -> None:
        """Forget all nodes. They refer back to the forest, so only this lets reference counts free both."""
        for prefix in self._prefixes.values():
            prefix._derivations = None
        for node in self._nodes.values():
            node._derivations = None
        self._nodes.clear()
        self._prefixes.clear()

    def may_be_ambiguous(self) -> bool:
        return bool(self.chart.suspects)

    def is_plain(self, node: Node) -> bool:
        """True only if the node has just one tree. It lets a walk pass over unambiguous text."""
        if self._suspects is None:
            self._suspects = sorted([column.order() for column in self.chart.suspects])
        if node.origin is node.column:
            return isinstance(node, SymbolNode) and not node.symbol.ambiguous_when_empty
        place = bisect_left(self._suspects, node.origin.order() + 1)
        return place == len(self._suspects) or self._suspects[place] > node.column.order()

    def start(self, node: Node) -> int:
        """Where the node's first token starts, in whichever reading has it earliest."""
        origin = node.origin
        if origin is node.column:
            return origin.position()
        if isinstance(node, TokenNode):
            return node.span()[0]
        skips = {edge.skip for edge in origin.tokens_out()}
        if len(skips) != 1 or self.chart.has_detour(origin):
            skips = _first_skips(node)
        return origin.position() + min(skips)

    def node(self, symbol: Symbol, origin: Column, column: Column) -> SymbolNode:
        """The node for a symbol that the chart completes between two vertices."""
        if not self.remembers:
            return SymbolNode(self, symbol, origin, column)
        key = (symbol, origin, column)
        node = self._nodes.get(key)
        if node is None:
            node = self._nodes[key] = SymbolNode(self, symbol, origin, column)
        return node

    def interned(self, node: Node) -> Node:
        """The forest's own node for one that was made anew."""
        if isinstance(node, SymbolNode) and self.remembers:
            return self._nodes.setdefault((node.symbol, node.origin, node.column), node)
        return node

    def prefix(self, state: State, origin: Column, column: Column) -> PrefixNode | None:
        """The node for an edge of the chart; None if its dot is at the start."""
        if state.parent is None:
            return None
        if not self.remembers:
            return PrefixNode(self, state, origin, column)
        key = (state, origin, column)
        node = self._prefixes.get(key)
        if node is None:
            node = self._prefixes[key] = PrefixNode(self, state, origin, column)
        return node

    def group(self, origin: Column, column: Column) -> Group:
        """The edges between two different vertices, which a chain of Leo items may have left out."""
        group = column.group_from(origin)
        if group is not None:
            return group
        if (origin, column) not in self._skipped_groups:
            for place in followed_leo_items(column):
                self._restore(place, column)
        return self._skipped_groups[origin, column]

    def groups_to(self, column: Column) -> list[tuple[Column, Group]]:
        """All the groups that end at a column with their origins, those that Leo items left out too."""
        found = list(zip(column.origins, column.shape.groups, strict=True))
        for leo_item in followed_leo_items(column).values():
            while (above := next_step(leo_item)) is not None:
                found.append(
                    (leo_item.origin, self.tables.close(leo_item.origin.shape.prediction, leo_item.kernel))
                )
                leo_item = above
        return found

    def finals(self, symbol: Symbol, origin: Column, column: Column) -> list[State]:
        """The states that complete a symbol between two vertices."""
        if origin is column:
            return column.shape.prediction.empty_finals(symbol)
        return self.group(origin, column).finals[symbol]

    def finished(self, node: Node) -> list[tuple[State, RuleItem]]:
        """The rules that derive a nonterminal's node, in the grammar's order, each with its last state."""
        found = [
            (state, item)
            for state in self.finals(node.symbol, node.origin, node.column)
            for made, item in state.completes
            if made is node.symbol
        ]
        if len(found) > 1:
            found.sort(key=_grammar_order)
        return found

    def is_ambiguous(self, node: Node) -> bool:
        """False only if a nonterminal's node has just one derivation of its own."""
        if node.origin is node.column:
            return node.symbol.ambiguous_when_empty
        return node.symbol in self.group(node.origin, node.column).ambiguous

    def splits(self, state: State, origin: Column, column: Column) -> list[Column]:
        """Where an edge's last symbol, a nonterminal, can begin; latest first."""
        if self._skipped_groups and (origin, column) in self._skipped_groups:
            # A skipped group holds no ambiguity, so each of its edges has just one split.
            split = self._skipped_splits.get((state, origin, column))
            if split is not None:
                return [split]
            is_empty = (
                state.symbol.empty_states and state.parent in self._skipped_groups[origin, column].states
            )
            return [column if is_empty else origin]
        found = splits(state, origin, column)
        parent = state.parent
        if parent is not None and parent.may_recurse:
            restored = [self._restore(place, column) for place, _ in leo_items_to(state, origin, column)]
            if restored:
                return sorted(found + restored, key=lambda split: -split.order())
        return found

    def last_children(self, state: State, origin: Column, column: Column) -> list[Node]:
        """The nodes that an edge's last symbol can be, the shortest first. They are made anew each time."""
        symbol = state.symbol
        if symbol.terminal is None:
            return [SymbolNode(self, symbol, split, column) for split in self.splits(state, origin, column)]
        edges = token_edges(state, origin, column)
        if len(edges) > 1:
            edges.sort(key=lambda edge: (-edge.source.order(), edge.skip))
        return [TokenNode(symbol, edge) for edge in edges]

    def only_expansion(self, node: Node) -> tuple[RuleItem, list[Node]]:
        """The rule and the children of a node that is not ambiguous."""
        state = self.finals(node.symbol, node.origin, node.column)[0]
        item = state.completing(node.symbol)
        children: list[Node] = []
        column = node.column
        while state.parent is not None:
            edge = column.incoming
            child: Node
            if state.symbol.terminal is not None and edge is not None and edge.next_incoming is None:
                child = TokenNode(state.symbol, edge)
            elif state.symbol.terminal is None and state.dot == 1:
                child = SymbolNode(self, state.symbol, node.origin, column)
            else:
                child = self.last_children(state, node.origin, column)[0]
            children.append(child)
            state, column = state.parent, child.origin
        children.reverse()
        return item, children

    def retraced_vertices(self) -> list[Column]:
        """The vertices on the chains of Leo items that have been restored."""
        return [origin for origin, _ in self._skipped_groups]

    def _restore(self, place: int, column: Column) -> Column:
        """Retrace a chain of Leo items; give the vertex from which its last step was taken."""
        vertex = self._restored.get((place, column))
        if vertex is not None:
            return vertex
        vertex = column.origins[place]
        assert vertex.leo_items is not None
        step = vertex.leo_items[column.shape.groups[place].completed]
        while (above := next_step(step)) is not None:
            assert step.kernel.sole is not None
            self._skipped_groups[step.origin, column] = self.tables.close(
                step.origin.shape.prediction, step.kernel
            )
            self._skipped_splits[step.kernel.sole, step.origin, column] = vertex
            vertex, step = step.origin, above
        self._restored[place, column] = vertex
        return vertex


def _grammar_order(finished: tuple[State, RuleItem]) -> tuple[int, list[tuple[str, int]]]:
    """The copies of one rule differ in their children's features, or in the variants that they take."""
    state, item = finished
    return item.number, [(feature_key(symbol), symbol.bit) for symbol in symbols_passed(state)]


def children(node: Node) -> list[Node]:
    """The nodes that any of its derivations uses."""
    found: list[Node] = []
    for derivation in node.derivations():
        if derivation.left is not None:
            found.append(derivation.left)
        if derivation.right is not None:
            found.append(derivation.right)
    return found


def inner_children(node: Node) -> list[Node]:
    """Its `children` other than tokens, for a walk over any amount of forest."""
    checkpoint()
    found: list[Node] = []
    for derivation in node.unfold():
        if derivation.left is not None:
            found.append(derivation.left)
        if derivation.right is not None and not isinstance(derivation.right, TokenNode):
            found.append(derivation.right)
    return found


def own_derivations(
    node: Node | None, cost: Callable[[Derivation], float] | None = None
) -> Iterator[list[Derivation]]:
    """Each way down through a node's prefixes: its rule, then its children from the last backwards.

    Depth first, and cheapest first by `cost`, so that a cap never loses the best. None is an empty prefix.
    """
    stack: list[tuple[Node | None, list[Derivation]]] = [(node, [])]
    while stack:
        current, steps = stack.pop()
        if current is None:
            yield steps
            continue
        options = current.derivations() if cost is None else sorted(current.derivations(), key=cost)
        for option in reversed(options):
            stack.append((option.left, [*steps, option]))


def children_in(steps: list[Derivation]) -> list[Node]:
    """Those of one of the `own_derivations`, in text order."""
    return [step.right for step in reversed(steps) if step.right is not None]


def _first_skips(node: Node) -> set[int]:
    skips: set[int] = set()
    seen = {node}
    stack = [node]
    while stack:
        for child in children(stack.pop()):
            if isinstance(child, TokenNode) and child.origin is node.origin:
                skips.add(child.edge.skip)
            elif child.origin is node.origin and child not in seen:
                seen.add(child)
                stack.append(child)
    return skips
