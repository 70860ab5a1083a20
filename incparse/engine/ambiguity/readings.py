"""The readings of one ambiguous node."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import islice
from typing import Final

from incparse.ambiguities import Ambiguity
from incparse.engine.ambiguity.regions import AmbiguousRegion
from incparse.engine.forest.inside import Inside
from incparse.engine.forest.nodes import Derivation, Forest, Node, children_in, own_derivations
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.trees import count_empties
from incparse.grammar.analysis import has_cycles, has_priorities
from incparse.grammar.equations import log
from incparse.grammar.model import Grammar
from incparse.grammar.treebank import is_spelling_class
from incparse.interruptions import checkpoint
from incparse.limits import MAX_READINGS
from incparse.results import Part, Reading, Span

_LONGEST_WRITTEN_OUT: Final = 2_000
"""In an abridged reading, a repetition of more characters than this is one part."""

Steps = list[Derivation]
"""A node's own derivation: its rule, then the split before each child, from the last child backwards."""


class NodeReadings:
    """Works out the `Ambiguity` of a node. Positions count from the start of the unit."""

    def __init__(self, forest: Forest, node: Node, ranking: Ranking, inside: Inside | None) -> None:
        """The readings have no shares unless `inside` is given."""
        self.forest = forest
        self.node = node
        self.ranking = ranking
        self._inside = inside if forest.grammar.is_weighted else None
        self._is_helper = node.symbol.name in forest.grammar.helpers

    @cached_property
    def derivations(self) -> list[Steps]:
        """The node's own derivations, best first."""
        cost = self.ranking.derivation_cost if is_ranked(self.forest.grammar) else None
        found = list(islice(own_derivations(self.node, cost), MAX_READINGS))
        if self._inside is None:
            return sorted(found, key=self._cost)
        return sorted(found, key=lambda steps: (-(self._share(steps) or 0.0), _forest_order(steps)))

    @cached_property
    def children(self) -> list[list[Node]]:
        """The children in each derivation, with helper rules written out and the end of the text dropped."""
        # Each stack is reversed, so that the first child is on top.
        stacks = [children_in(steps)[::-1] for steps in self.derivations]
        if self._omits_earlier_items():
            self._drop_earlier_items(stacks)
        return [self._written_out(stack) for stack in stacks]

    def span(self) -> Span:
        node, forest = self.node, self.forest
        if not (self._omits_earlier_items() or node.symbol is forest.tables.automaton.goal):
            return forest.start(node), node.column.position()
        parts = [part for parts in self.children for part in parts if part.origin is not part.column]
        if not parts:
            return node.column.position(), node.column.position()
        return min(map(forest.start, parts)), max(part.column.position() for part in parts)

    def ambiguity(self, offset: int) -> Ambiguity:
        """`offset` is added to every position."""
        forest = self.forest
        symbol = written_name(forest, self.node.symbol.name)
        readings = []
        for steps, children in zip(self.derivations, self.children, strict=True):
            parts = tuple(
                Part(
                    part_name(forest.grammar, child.symbol.name),
                    offset + forest.start(child),
                    offset + child.column.position(),
                )
                for child in children
            )
            rule = f"{symbol} -> {' '.join(part.symbol for part in parts) or 'ε'}"
            readings.append(Reading(rule, parts, self._share(steps)))
        start, end = self.span()
        settled = self._cost(self.derivations[0]) < self._cost(self.derivations[1])
        return Ambiguity(symbol, offset + start, offset + end, tuple(readings), settled)

    def _omits_earlier_items(self) -> bool:
        """The readings of a list share its earlier items. Without them, the ambiguity keeps its own span."""
        return self._is_helper

    def _can_open(self, node: Node) -> bool:
        return True

    def _drop_earlier_items(self, stacks: list[list[Node]]) -> None:
        while all(stack and stack[-1].symbol is self.node.symbol for stack in stacks):
            if all(stack[-1] is stacks[0][-1] for stack in stacks):
                for stack in stacks:
                    stack.pop()
                return
            longest = max(stacks, key=lambda stack: stack[-1].column.order())
            if not self._can_open(longest[-1]):
                return
            self._open_top(longest)

    def _written_out(self, stack: list[Node]) -> list[Node]:
        parts: list[Node] = []
        empties = 0
        while stack:
            checkpoint()
            empties = count_empties(empties, stack[-1])
            if self._is_written_out(stack[-1]):
                self._open_top(stack)
            elif (child := stack.pop()).symbol is not self.forest.tables.automaton.end:
                parts.append(child)
        return parts

    def _is_written_out(self, node: Node) -> bool:
        return node.symbol.name in self.forest.grammar.helpers

    def _open_top(self, stack: list[Node]) -> None:
        _, parts = self.ranking.expansion(stack.pop(), 0)
        stack.extend(part for part, _ in reversed(parts))

    def _cost(self, steps: Steps) -> float:
        if not self.forest.grammar.derived(has_priorities):
            return 0.0
        rule = steps[0].rule
        return sum(self.ranking.cost(step.right) for step in steps) - (0 if rule is None else rule.priority)

    def _share(self, steps: Steps) -> float | None:
        if self._inside is None:
            return None
        rule = steps[0].rule
        own = sum(self._inside.of(step.right) for step in steps) + (log(rule.weight) if rule else 0.0)
        return share_of(own, self._inside.of(self.node))


class AbridgedReadings(NodeReadings):
    """The readings of a node, at a cost that does not grow with the lists in it.

    They leave out whatever begins before the position `first`, and give a long repetition as one part.
    """

    def __init__(self, forest: Forest, node: Node, first: int) -> None:
        self._first = first
        self._helpers = forest.grammar.helpers
        self._leaves: set[Node] = set()
        self._is_cut_short = False
        needs_walk = is_ranked(forest.grammar) or forest.grammar.derived(has_cycles)
        if needs_walk and node.column.shape.scores is None:
            region = AmbiguousRegion((node,), opens_prefixes=True)
            self._leaves = {each for each in region.leaves() if not self._is_short_piece(each)}
            self._is_cut_short = region.is_oversized
        inside = None if self._is_cut_short else Inside(self._leaves)
        super().__init__(forest, node, Ranking(forest, set(), self._leaves), inside)

    def _omits_earlier_items(self) -> bool:
        return self._is_helper or self.node.origin.position() < self._first

    def _can_open(self, node: Node) -> bool:
        return not self._is_cut_short and node not in self._leaves and node.column.position() >= self._first

    def _written_out(self, stack: list[Node]) -> list[Node]:
        return super()._written_out([node for node in stack if node.origin.position() >= self._first])

    def _is_written_out(self, node: Node) -> bool:
        return not self._is_cut_short and self._is_short_piece(node)

    def _is_short_piece(self, node: Node) -> bool:
        start = node.origin.position()
        is_short = self._first <= start and node.column.position() - start <= _LONGEST_WRITTEN_OUT
        return is_short and node.symbol.name in self._helpers


def is_ranked(grammar: Grammar) -> bool:
    return grammar.is_weighted or grammar.derived(has_priorities)


def written_name(forest: Forest, name: str) -> str:
    """The rule that the grammar's author wrote, for a helper rule or the goal too."""
    grammar = forest.grammar
    return grammar.written_name(grammar.start if name == forest.tables.automaton.goal.name else name)


def part_name(grammar: Grammar, name: str) -> str:
    """How a symbol appears on the right side of a reading's rule."""
    terminal = grammar.terminals.get(name)
    if terminal is not None:
        return "word" if is_spelling_class(grammar, terminal) else terminal.label
    return "…" if name in grammar.helpers else grammar.written_name(name)


def share_of(log_part: float, log_total: float) -> float:
    """It is rounded, so that it does not depend on the order in which the logarithms were summed."""
    return 0.0 if math.isinf(log_total) else float(f"{math.exp(log_part - log_total):.12g}")


def _forest_order(steps: Steps) -> list[int]:
    """Earlier rules come first, and then longer left parts."""
    return [step.number if step.right is None else -step.right.origin.order() for step in steps]
