"""From the chart to one `Tree`.

A node with one derivation is read straight off the chart. Only for the others is the ranking asked, and
only they become objects of the forest.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING, Final, final

from incparse.engine.chart.columns import Column, RepairEdge, TokenEdge
from incparse.engine.chart.groups import Group
from incparse.engine.chart.states import State, Symbol, symbols_passed
from incparse.engine.forest.nodes import Forest, Node, TokenNode
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.splits import token_edges
from incparse.grammar.model import Grammar, Rule
from incparse.grammar.shaping import Assembler, Layout, ShapingFrame
from incparse.interruptions import checkpoint
from incparse.limits import MAX_EMPTY_NODES, LimitExceeded
from incparse.tree import Kind, Tree, new_tree

if TYPE_CHECKING:
    from incparse.grammar.features import Structure

_STEPS_PER_CHECKPOINT: Final = 16


def count_empties(run: int, node: Node) -> int:
    """The length of a run of empty nodes once a walk has come to `node`. Raises past the limit."""
    return _one_more_empty(run) if node.origin is node.column else 0


def _one_more_empty(run: int) -> int:
    if run == MAX_EMPTY_NODES:
        raise LimitExceeded(f"the tree is too large: over {MAX_EMPTY_NODES:,} nodes in a row match no text")
    return run + 1


def drops_punctuation(grammar: Grammar) -> bool:
    """Whether its trees leave out tokens that can be asked for. ANTLR's drop only `EOF`, which is no text."""
    return grammar.format != "g4" and any(rule.shape and rule.shape.dropped for rule in grammar.rules)


def layout_of(forest: Forest, rule: Rule) -> Layout:
    return Layout(rule, rule.lhs in forest.grammar.helpers or rule.lhs == forest.tables.automaton.goal.name)


@final
class _Route:
    """The one derivation of a symbol in a group, after the rules of one symbol that leave no node.

    A name in an expression can stand under twenty such `?rule`s, one for each level of precedence.
    """

    def __init__(self, symbol: Symbol, state: State | None, layout: Layout | None) -> None:
        self.symbol = symbol
        self.state = state
        """None if `symbol` has several derivations."""
        self.layout = layout


@final
class _TreeWalk(ShapingFrame):
    """A frame, with the part of its rule that is still to be read."""

    def __init__(self, layout: Layout, end: int, symbol: Symbol, origin: Column, column: Column) -> None:
        super().__init__(layout, end)
        self.symbol = symbol
        self.origin = origin
        self.column = column
        self.state: State | None = None
        """The edge from `origin` to `column`, where the chart leaves no choice."""
        self.parts: list[tuple[Node, int]] | None = None
        """Otherwise, the children that the ranking chose, each with its rank."""
        self.part_features: list[Structure | None] | None = None


@final
class TreeBuilder:
    def __init__(
        self, forest: Forest, ranking: Ranking, all_tokens: bool, within: tuple[int, int] | None
    ) -> None:
        """With `within`, in the chart's positions, nodes that do not touch that range are left out."""
        self._forest = forest
        self._ranking = ranking
        self._all_tokens = all_tokens and forest.grammar.derived(drops_punctuation)
        self._within = within
        self._has_features = forest.grammar.has_features
        self._text = forest.chart.tokenizer.text
        self._source = ""
        self._source_start = 0
        self._assembler = Assembler()
        self._routes: dict[Group, dict[Symbol, _Route]] = {}
        self._path: list[_TreeWalk] = []
        self._skipped: Tree | None = None
        self._empties = 0

    def build(self, root: Node, rank: int) -> Tree:
        if self._within is None:
            self._source_start = root.origin.position()
            self._source = self._text.read(self._source_start, root.column.position())
        path, assembler = self._path, self._assembler
        self._open(root.symbol, root.origin, root.column, rank, root.symbol.features)
        steps = 0
        while True:
            if not steps:
                checkpoint()
                steps = _STEPS_PER_CHECKPOINT
            steps -= 1
            cursor = path[-1]
            # Skipped text goes between constituents, not into those that the token after it begins.
            if self._skipped is not None and (cursor.origin is not cursor.column or len(path) == 1):
                assembler.add(self._skipped)
                self._skipped = None
            if assembler.advance(cursor):
                self._read_child(cursor)
                continue
            path.pop()
            assembler.close(cursor, path[-1] if path else None)
            if not path:
                return assembler.finish(self._forest.grammar.start, self._text.start, cursor.log_probability)

    def _open(
        self, symbol: Symbol, origin: Column, column: Column, rank: int, features: Structure | None
    ) -> None:
        forest = self._forest
        self._empties = _one_more_empty(self._empties) if origin is column else 0
        end = self._text.start + column.position()
        route = None if rank else self._route(symbol, origin, column)
        if route is not None and route.layout is not None:
            cursor = _TreeWalk(route.layout, end, route.symbol, origin, column)
            cursor.state = route.state
        else:
            node = forest.node(symbol if route is None else route.symbol, origin, column)
            rule, parts = self._ranking.expansion(node, rank)
            cursor = _TreeWalk(layout_of(forest, rule), end, node.symbol, origin, column)
            cursor.parts = parts
        if self._has_features:
            _resolve_features(cursor, features)
        self._assembler.open(cursor)
        self._path.append(cursor)

    def _route(self, symbol: Symbol, origin: Column, column: Column) -> _Route | None:
        if origin is column:
            return None
        group = self._forest.group(origin, column)
        routes = self._routes.get(group)
        if routes is None:
            routes = self._routes[group] = {}
        route = routes.get(symbol)
        if route is None:
            route = routes[symbol] = _find_route(self._forest, group, symbol)
        # The root needs its own frame for skipped text, and `within` must see where each list begins.
        return route if route.symbol is symbol or (self._path and self._within is None) else None

    def _read_child(self, cursor: _TreeWalk) -> None:
        column, state, rank = cursor.column, cursor.state, 0
        edge: TokenEdge | None = None
        if state is None:
            assert cursor.parts is not None
            part, rank = cursor.parts[cursor.dot]
            symbol, origin = part.symbol, part.origin
            edge = part.edge if isinstance(part, TokenNode) else None
        else:
            symbol, cursor.state = state.symbol, state.parent
            if symbol.terminal is not None:
                edge = column.incoming
                if edge is None or edge.next_incoming is not None:
                    edge = token_edges(state, cursor.origin, column)[0]
                origin = edge.source
            elif cursor.dot:
                origin = self._forest.splits(state, cursor.origin, column)[0]
            else:
                origin = cursor.origin
        cursor.column = origin

        within = self._within
        if within is not None and len(self._path) > 1 and not _touches(origin, column, within):
            cursor.is_partial = True
            if origin is not column:
                left_out = (
                    self._forest.node(symbol, origin, column) if edge is None else TokenNode(symbol, edge)
                )
                self._assembler.pass_token(self._text.start + self._forest.start(left_out))
        elif edge is not None:
            self._read_token(symbol, edge, self._all_tokens or not cursor.layout.is_dropped[cursor.dot])
        else:
            if within is not None and not rank and symbol is not cursor.symbol:
                shorter = self._list_up_to(symbol, origin, column, within[1])
                cursor.is_partial = cursor.is_partial or shorter is not column
                column = shorter
            features = None if cursor.part_features is None else cursor.part_features[cursor.dot]
            self._open(symbol, origin, column, rank, features)

    def _read_token(self, terminal: Symbol, edge: TokenEdge, is_kept: bool) -> None:
        self._empties = 0
        position, offset = edge.source.position(), self._text.start
        if isinstance(edge, RepairEdge) and edge.skipped[0] < edge.skipped[1]:
            self._skipped = self._leaf(
                "skipped", "skipped", position + edge.skipped[0], position + edge.skipped[1]
            )
        if terminal is self._forest.tables.automaton.end:
            return
        self._assembler.pass_token(offset + position + edge.skip)
        if is_kept:
            kind: Kind = "missing" if edge.is_missing else "token"
            self._assembler.add(self._leaf(terminal.name, kind, position + edge.skip, position + edge.span))

    def _leaf(self, symbol: str, kind: Kind, start: int, end: int) -> Tree:
        if self._within is None:
            text = self._source[start - self._source_start : end - self._source_start]
        else:
            text = self._text.read(start, end)
        return new_tree(symbol, self._text.start + start, self._text.start + end, (), kind, text, None)

    def _list_up_to(self, symbol: Symbol, origin: Column, column: Column, position: int) -> Column:
        """The end of the shortest beginning of a repetition that runs past `position`, or else `column`."""
        if symbol.name not in self._forest.grammar.helpers:
            return column
        whole = self._forest.node(symbol, origin, column)
        spine = self._ranking.spines.setdefault(whole, [whole])
        while spine[-1].column.position() > position:
            checkpoint()
            parts = self._ranking.expansion(spine[-1], 0)[1]
            if not parts or parts[0][0].symbol is not symbol:
                break
            spine.append(parts[0][0])
        return spine[
            max(bisect_left(spine, -position, key=lambda node: -node.column.position()) - 1, 0)
        ].column


def _find_route(forest: Forest, group: Group, symbol: Symbol) -> _Route:
    """A `?rule` can be passed over only if its child is sure to leave exactly one node."""
    last_collapsing: _Route | None = None
    while symbol not in group.ambiguous:
        state = group.finals[symbol][0]
        layout = layout_of(forest, state.completing(symbol).rule)
        route = _Route(symbol, state, layout)
        is_unit = layout.size == 1 and state.symbol.terminal is None and not layout.placeholders
        if not is_unit or not (layout.is_spliced or layout.collapses):
            return last_collapsing or route if layout.is_spliced else route
        if not layout.is_spliced:
            last_collapsing = route
        symbol = state.symbol
    return last_collapsing or _Route(symbol, None, None)


def _resolve_features(cursor: _TreeWalk, features: Structure | None) -> None:
    """A child's features are those that it was parsed with, as its parent's rule has since bound them."""
    if cursor.state is not None:
        children = symbols_passed(cursor.state)[::-1]
    else:
        children = [part.symbol for part, _ in cursor.parts or ()]
    cursor.features = features
    cursor.part_features = [child.features for child in children]
    rule = cursor.layout.rule
    if rule.features is not None and features is not None:
        cursor.part_features = rule.features.resolve(features, cursor.part_features)


def _touches(origin: Column, column: Column, within: tuple[int, int]) -> bool:
    return origin.position() <= within[1] and within[0] <= column.position()
