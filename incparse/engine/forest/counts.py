"""Counting trees without listing them."""

from __future__ import annotations

from typing import Final

from incparse.engine.forest.nodes import Derivation, Forest, Node, TokenNode, inner_children
from incparse.grammar.graphs import components
from incparse.interruptions import checkpoint
from incparse.limits import MAX_COUNT_BITS, LimitExceeded

INFINITE: Final = -1

_UNDER_WAY: Final = 0
_TOO_BULKY: Final = -2
_MOST_BITS_KEPT: Final = 1 << 27


def count_trees(forest: Forest, root: Node) -> int:
    """The number of trees under `root`, or `INFINITE`: every node has a tree, so any cycle gives no end.

    Down a long ambiguous list the counts grow steadily, and together take quadratic memory. Only then is
    it worth an extra pass to learn when each can be dropped.
    """
    if forest.tables.automaton.has_one_reading:
        return 1
    total = _count(forest, root, None)
    return _count(forest, root, _uses(forest, root)) if total == _TOO_BULKY else total


def count_favoured(root: Node, favoured: set[Derivation]) -> int:
    """The number of the trees that use the most `favoured` derivations, or `INFINITE` if there is a cycle."""
    best: dict[Node | None, tuple[int, int]] = {}  # how many they use, and how many they are
    for component in components([root], inner_children):
        if len(component) > 1:
            return INFINITE
        counts: dict[int, int] = {}
        for derivation in component[0].unfold():
            left, right = best.get(derivation.left, (0, 1)), best.get(derivation.right, (0, 1))
            used = left[0] + right[0] + (derivation in favoured)
            counts[used] = counts.get(used, 0) + left[1] * right[1]
        best[component[0]] = max(counts), counts[max(counts)]
    return best[root][1]


def _count(forest: Forest, root: Node, uses: dict[Node, int] | None) -> int:
    counts: dict[Node, int] = {}
    bits = 0
    stack = [root]
    path: list[list[Derivation]] = []  # of the nodes under way
    while stack:
        node = stack[-1]
        count = counts.get(node)
        if count is None and forest.is_plain(node):
            counts[node] = 1
        elif count is None:
            checkpoint()
            counts[node] = _UNDER_WAY
            path.append(node.unfold())
            for derivation in path[-1]:
                if not (_visit(derivation.left, counts, stack) and _visit(derivation.right, counts, stack)):
                    return INFINITE
        else:
            stack.pop()
            if count == _UNDER_WAY:
                checkpoint()
                total = 0
                for derivation in path.pop():
                    total += _use(derivation.left, counts, uses) * _use(derivation.right, counts, uses)
                counts[node] = total
                size = total.bit_length()
                if size > MAX_COUNT_BITS:
                    raise LimitExceeded(f"the readings are too many to count: over 2^{MAX_COUNT_BITS:,}")
                bits += size
                if uses is None and bits > _MOST_BITS_KEPT:
                    return _TOO_BULKY
    return counts[root]


def _visit(child: Node | None, counts: dict[Node, int], stack: list[Node]) -> bool:
    """Schedule a child. False if it is its own ancestor."""
    if child is None or isinstance(child, TokenNode):
        return True
    count = counts.get(child)
    if count is None:
        stack.append(child)
    return count != _UNDER_WAY


def _use(child: Node | None, counts: dict[Node, int], uses: dict[Node, int] | None) -> int:
    if child is None or isinstance(child, TokenNode):
        return 1
    count = counts[child]
    if uses is not None:
        uses[child] -= 1
        if not uses[child]:
            counts[child] = 1  # still marks it as done
    return count


def _uses(forest: Forest, root: Node) -> dict[Node, int]:
    """How many times counting will read each node."""
    uses: dict[Node, int] = {}
    stack = [root]
    while stack:
        node = stack.pop()
        if not forest.is_plain(node):
            for child in inner_children(node):
                if child not in uses:
                    stack.append(child)
                uses[child] = uses.get(child, 0) + 1
    return uses
