"""An ambiguity site: one independent choice, with its alternatives cut down to where they differ."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Final

import attrs

from incparse.ambiguities import Pin
from incparse.engine.ambiguity.readings import is_ranked, part_name, share_of, written_name
from incparse.engine.ambiguity.regions import (
    AmbiguousRegion,
    Family,
    Variants,
    families,
    sides,
    span_of,
)
from incparse.engine.chart.states import Symbol
from incparse.engine.forest.inside import Inside
from incparse.engine.forest.nodes import Derivation, Forest, Node, PrefixNode, SymbolNode, TokenNode, children
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.repairs import LONG_LIST
from incparse.grammar.analysis import has_priorities
from incparse.grammar.equations import log
from incparse.grammar.model import Rule
from incparse.grammar.treebank import TREEBANK_LEXER
from incparse.interruptions import checkpoint
from incparse.limits import MAX_READINGS

_LONGEST_OPENED: Final = 400
"""A repetition that all the alternatives share is not written out if it has more characters than this."""


@attrs.frozen
class Ancestry:
    """What stands above some nodes, up to the ambiguous node from which the search came down to them."""

    ambiguous: tuple[SymbolNode, ...] = ()
    """The nodes on the way down that the chart knows to be ambiguous."""
    owners: Variants = ()
    """The nearest nonterminal. It is the nodes themselves, unless they are the beginning of a rule."""
    rule: Rule | None = None
    """The rule that the nodes begin, if it is known."""


@attrs.define(eq=False)
class Alternative:
    steps: list[Family]
    """Its rule, then the split before each child, from the last child backwards."""
    children: list[Variants]
    """In text order. The first may be a shared beginning of the rule."""
    outline: list[Node]
    """The children, with the helper rules that are in dispute written out."""
    parts: list[Node]
    """The tokens and nonterminals where the alternatives differ."""
    tree: dict[Node, Derivation] = attrs.Factory(dict)
    """If it also makes every choice inside its children: the derivation of each node, parents first."""

    @property
    def derivations(self) -> set[Derivation]:
        """Those that a tree must use to have this alternative."""
        inner = {derivation for node, derivation in self.tree.items() if len(node.derivations()) > 1}
        return {derivation for step in self.steps for derivation in step} | inner


class AmbiguitySite:
    """A region with the alternatives at its head, best first. Positions count from the start of the unit.

    Ranks and shares are those of the region alone. Every tree has the shared phrases below it, so they
    cannot affect a comparison, and leaving them out makes the site independent of what they hold.
    """

    def __init__(
        self, forest: Forest, region: AmbiguousRegion, ancestry: Ancestry, taken: frozenset[Pin]
    ) -> None:
        """`taken` are the pins of the decided sites above, which may have the same span."""
        self._taken = taken
        self.forest = forest
        self.grammar = forest.grammar
        self.is_trained = forest.grammar.lexer == TREEBANK_LEXER
        self.region = region
        self.ancestry = ancestry
        self.head = head = region.head[0]
        self.category = _category(head)
        self.symbol = written_name(forest, self.category.name)
        self._leaves = region.leaves()
        self._is_ranked = not region.is_oversized and is_ranked(self.grammar)
        self._has_shares = self._is_ranked and self.grammar.is_weighted
        self.alternatives = [self._alternative(steps) for steps in islice(self._ways(), MAX_READINGS)]
        if self._has_shares:
            self.alternatives.sort(key=lambda alternative: -(self.share(alternative) or 0.0))
        self._cut_down()
        parts = [part for each in self.alternatives for part in each.parts if part.origin is not part.column]
        self.first = min(parts, key=span_of).origin if parts else head.column
        """The vertex from which the alternatives differ."""
        self.end = max([part.column.position() for part in parts], default=self.first.position())
        self.start = min(
            [forest.start(part) for part in parts if part.origin is self.first], default=self.end
        )

    def readings(self, limit: int) -> dict[Pin, Alternative]:
        """The best few things that a writer can choose between, each under the pin that chooses it.

        With weights these are whole trees, since a likely alternative may hold a close choice. A pin says
        nothing about the text outside its span, which may change.
        """
        trees = list(islice(self._whole_trees(), limit)) if self._has_shares else []
        found: dict[Pin, Alternative] = {}
        for alternative in trees if len(trees) > 1 else self.alternatives[:limit]:
            rule = self.rule_of([part.symbol.name for part in alternative.parts])
            splits = tuple([max(part.column.position() - self.start, 0) for part in alternative.parts])
            pin = Pin(self.start, self.end, self.symbol, rule, splits)
            while pin in found or pin in self._taken:
                pin = pin._replace(variant=pin.variant + 1)
            found[pin] = alternative
        return found

    def rule_of(self, names: list[str], symbol: str | None = None) -> str:
        lhs = self.symbol if symbol is None else self.grammar.written_name(symbol)
        return f"{lhs} -> {' '.join([part_name(self.grammar, name) for name in names]) or 'ε'}"

    def share(self, alternative: Alternative) -> float | None:
        if not self._has_shares:
            return None
        if alternative.tree:
            own = sum(log(each.rule.weight) for each in alternative.tree.values() if each.rule)
            own += math.fsum(map(self._inside.of, self._leaves))
        else:
            rule = alternative.steps[0][0].rule
            own = sum(self._inside.of(child[0]) for child in alternative.children)
            own += log(rule.weight) if rule else 0.0
        return share_of(own, self._inside.of(self.head))

    def best_share(self) -> float | None:
        """The share of the best whole tree."""
        if not self._has_shares:
            return None
        others = math.fsum(self._ranking.cost(leaf) + self._inside.of(leaf) for leaf in self._leaves)
        return share_of(others - self._ranking.cost(self.head), self._inside.of(self.head))

    def is_settled(self) -> bool:
        """Whether declared priorities leave one best tree of the whole region."""
        if not (self._is_ranked and self.grammar.derived(has_priorities)):
            return False
        cost = self._ranking.derivation_cost
        reached, unreached = [self.head], self.region.nodes - {self.head}
        for node in reached:
            best, *others = sorted(node.derivations(), key=cost)
            if others and cost(others[0]) == cost(best):
                return False
            parts = [part for part in parts_of(best) if part in unreached]
            unreached.difference_update(parts)
            reached += parts
        return True

    def held_by(self, alternative: Alternative) -> set[Node]:
        """The nodes that some tree of the alternative has, down to the shared phrases."""
        if alternative.tree:
            return {part for each in alternative.tree.values() for part in parts_of(each)}
        stack = [node for child in alternative.children for node in child]
        held = set(stack)
        while stack:
            node = stack.pop()
            is_shown = self.is_piece(node) and node.column.position() > self.start
            if node in self.region.nodes or (is_shown and node.origin.position() < self.end):
                fresh = [child for child in children(node) if child not in held]
                held.update(fresh)
                stack += fresh
        return held

    def sole_parts(self, node: Node) -> list[Node]:
        """The parts of a phrase in the region, below any chain of single children.

        The descent stops at a phrase that can itself be divided in several ways.
        """
        parts = [node]
        while len(parts) == 1 and parts[0] in self.region.nodes and not self.region.is_cyclic:
            stack, parts = parts, []
            whole = stack[0]
            while stack:
                part = stack.pop()
                if part is not whole and not self.is_piece(part):
                    parts.append(part)
                elif len(part.derivations()) == 1:
                    stack += reversed(children(part))
                else:
                    return [whole]
        return parts

    def is_piece(self, node: Node) -> bool:
        """Whether the node is a piece of a rule, which the grammar's author never named."""
        return isinstance(node, PrefixNode) or node.symbol.name in self.grammar.helpers

    def plain_phrase(self, node: Node) -> object:
        """What a writer sees of a node in a trained grammar: its plain label and its span."""
        return self.grammar.written_name(node.symbol.name), node.origin, node.column

    def plain_phrases(self, tree: dict[Node, Derivation]) -> frozenset[object]:
        """Trees that differ only in refinements and steps are one reading to a writer."""
        return frozenset([self.plain_phrase(node) for node in tree if not self.is_piece(node)])

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self.forest, set(), self._leaves)

    @cached_property
    def _inside(self) -> Inside:
        return Inside(self._leaves)

    def _whole_trees(self) -> Iterator[Alternative]:
        """The likeliest trees of the region, apart from those that go round a cycle."""
        by_steps = {frozenset(each.derivations): each for each in self.alternatives}
        seen: set[object] = set()
        for rank in range(MAX_READINGS):
            if not self._ranking.has_tree(self.head, rank):
                return
            tree = self._tree(rank)
            look = self.plain_phrases(tree) if self.is_trained else rank
            if look in seen:
                continue
            seen.add(look)
            steps = [tree[self.head]] if tree else []
            while steps and (left := steps[-1].left) is not None and left in tree:
                steps.append(tree[left])
            if alternative := by_steps.get(frozenset(steps)):
                yield attrs.evolve(alternative, tree=tree)

    def _tree(self, rank: int) -> dict[Node, Derivation]:
        """It is empty if the tree derives one node in two ways, which no pin could ask for."""
        tree: dict[Node, Derivation] = {}
        stack = [(self.head, rank)]
        seen = set(stack)
        while stack:
            node, rank = stack.pop()
            place, *ranks = self._ranking.choice(node, rank)
            derivation = node.derivations()[place]
            if tree.setdefault(node, derivation) is not derivation:
                return {}
            for part, part_rank in zip((derivation.left, derivation.right), ranks, strict=True):
                if part is not None and part in self.region.nodes and (part, part_rank) not in seen:
                    seen.add((part, part_rank))
                    stack.append((part, part_rank))
        return tree

    def _ways(self) -> Iterator[list[Family]]:
        stack: list[tuple[Variants, list[Family]]] = [(self.region.head, [])]
        while stack:
            variants, steps = stack.pop()
            if not variants or variants[0] in self.region.shared:
                yield steps
                continue
            choices = families(variants, self.region.by_features)
            if self._is_ranked:
                choices.sort(key=lambda family: self._ranking.derivation_cost(family[0]))
            stack += [(sides(family)[0], [*steps, family]) for family in reversed(choices)]

    def _alternative(self, steps: list[Family]) -> Alternative:
        groups = [sides(steps[-1])[0], *[sides(step)[1] for step in reversed(steps)]]
        groups = [variants for variants in groups if variants]
        outline = self._written_out([variants[0] for variants in groups], shared_too=False)
        return Alternative(steps, groups, outline, list(outline))

    def _written_out(self, nodes: list[Node], shared_too: bool) -> list[Node]:
        stack, written = nodes[::-1], []
        opened: set[Node] = set()
        while stack:
            checkpoint()
            node = stack.pop()
            if node.symbol is self.forest.tables.automaton.end:
                continue
            stays_shut = node in self.region.shared and not (shared_too and _length(node) <= _LONGEST_OPENED)
            if stays_shut or not self.is_piece(node):
                written.append(node)
            elif (inner := self._unfolded(node, opened)) is not None:
                stack += reversed(inner)
            elif node.origin is not node.column:
                written.append(node)
        return written

    def _unfolded(self, node: Node, opened: set[Node]) -> list[Node] | None:
        """The parts of the node's first derivation that does not lead back to a node opened before.

        On a cycle, a derivation that divides the text is preferred, because it leads out of the cycle.
        """
        opened.add(node)
        rows = [parts_of(each) for each in node.derivations()]
        if self.region.is_cyclic:
            rows.sort(key=lambda parts: span_of(node) in map(span_of, parts))
        return next((list(parts) for parts in rows if not opened.intersection(parts)), None)

    def _cut_down(self) -> None:
        """Remove from both ends of the alternatives' parts what they all have in common."""
        rows = [alternative.parts for alternative in self.alternatives]
        for edge in (0, -1):
            self._drop_shared(rows, edge)
            while self._open_long_list(rows, edge):
                self._drop_shared(rows, edge)
        for alternative in self.alternatives:
            alternative.parts = self._written_out(alternative.parts, shared_too=True)

    def _drop_shared(self, rows: list[list[Node]], edge: int) -> None:
        """Drop the parts that all have at that edge, so long as each keeps some text."""
        lines = [row if edge == 0 else row[::-1] for row in rows]
        if len({tuple(map(self._identity, line)) for line in lines}) == 1:
            # They differ only in helper rules, so all that can go is a list's earlier items.
            lines = [
                line[:2] if edge == 0 and line and self._is_list_so_far(line[0]) else [] for line in lines
            ]
        most = min(
            max([place for place, node in enumerate(line) if node.origin is not node.column], default=0)
            for line in lines
        )
        shared = 0
        while shared < most and len({self._identity(line[shared]) for line in lines}) == 1:
            shared += 1
        for row in rows:
            row[:] = row[shared:] if edge == 0 else row[: len(row) - shared]

    def _open_long_list(self, rows: list[list[Node]], edge: int) -> bool:
        """Where all the alternatives add to one long list, unfold it until they share the rest."""
        if not all(row and row[edge].symbol.category is self.category for row in rows):
            return False
        lengths = [_length(row[edge]) for row in rows]
        row = rows[lengths.index(max(lengths))]
        if min(lengths) < LONG_LIST or row[edge] not in self.region.nodes or self.region.is_cyclic:
            return False
        if not any(
            node.symbol.category is self.category and _touches(node, self.head, edge)
            for node in self.region.shared
        ):
            return False
        inner = self._written_out(self._unfolded(row[edge], set()) or [], shared_too=False)
        row[:] = inner + row[1:] if edge == 0 else row[:-1] + inner
        return True

    def _is_list_so_far(self, node: Node) -> bool:
        return node in self.region.shared and self.is_piece(node) and _category(node) is self.category

    def _identity(self, node: Node) -> object:
        if isinstance(node, TokenNode):
            return node.symbol, node.edge
        return self.region.shared.get(node, node)


def parts_of(derivation: Derivation) -> list[Node]:
    return [part for part in (derivation.left, derivation.right) if part is not None]


def _category(node: Node) -> Symbol:
    """That of the phrase that the node is, or begins."""
    return node.state.lhs if isinstance(node, PrefixNode) else node.symbol.category


def _touches(node: Node, whole: Node, edge: int) -> bool:
    """Whether it is a long stretch at that edge of the whole."""
    is_at_edge = node.origin is whole.origin if edge == 0 else node.column is whole.column
    return is_at_edge and _length(node) >= LONG_LIST


def _length(node: Node) -> int:
    return node.column.position() - node.origin.position()
