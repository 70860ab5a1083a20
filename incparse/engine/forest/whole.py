"""Counts, probabilities and trees of a whole text, combined from those of its units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from heapq import heappop, heappush

from incparse.ambiguities import Pin
from incparse.engine.forest.counts import INFINITE, count_favoured
from incparse.engine.forest.nodes import Forest, Node, TokenNode, inner_children
from incparse.engine.forest.preference import Preference
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.trees import TreeBuilder
from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.tree import Tree


def count_readings(units: Units) -> int | float:
    counts = [unit.results().count() for unit in units.all() if unit.chart.suspects]
    return math.inf if INFINITE in counts else math.prod(counts)


def count_open_readings(units: Units) -> int | float:
    """The number of readings that agree with the pins, in fully traced units."""
    counts = [
        _count_pinned(unit, pins) if (pins := units.pins_of(unit)) else unit.results().count()
        for unit in units.ambiguous
    ]
    return math.inf if INFINITE in counts else math.prod(counts)


def _count_pinned(unit: Unit, pins: frozenset[Pin]) -> int:
    sites, forest = unit.sites(pins), unit.results().forest
    root = forest.root()
    return count_favoured(root, sites.favoured(forest)) if root is not None and sites.first_sites(1) else 1


def total_log_probability(units: Units) -> float:
    if not units.grammar.is_weighted:
        return math.log(count_readings(units))
    if units.lexer.tables.automaton.has_one_reading:
        trees = [unit_tree(unit, unit.results().ranking, 0, False) for unit in units.all()]
        return math.fsum(tree.log_probability for tree in trees if tree is not None)
    results = [unit.results() for unit in units.all()]
    return math.fsum(each.inside.of(each.forest.root()) for each in results)


def rules_used(units: Units) -> set[int]:
    """The places in `grammar.rules` of the rules in any reading. Broken units use none."""
    numbers: set[int] = set()
    for unit in units.all():
        forest = unit.results().forest
        preference = Preference(forest) if forest.tables.automaton.has_one_reading else None
        root = None if unit in units.broken else forest.root()
        stack: list[Node] = [] if root is None else [root]
        seen = set(stack)
        while stack:
            node = stack.pop()
            if preference is None:
                numbers.update(derivation.number for derivation in node.unfold())
                children = inner_children(node)
            else:
                first = preference.first(node)
                numbers.add(first.number)
                children = [
                    forest.interned(each) for each in first.children if not isinstance(each, TokenNode)
                ]
            stack += set(children) - seen
            seen.update(children)
    return numbers - {-1}


def unit_tree(
    unit: Unit, ranking: Ranking, rank: int, all_tokens: bool, within: tuple[int, int] | None = None
) -> Tree | None:
    """None if the unit is beyond repair."""
    forest = unit.results().forest
    if ranking.takes_first and not rank and within is None:
        forest = Forest(unit.chart, remembers=False)
    root = forest.root()
    if within is not None:
        within = (within[0] - unit.text.start, within[1] - unit.text.start)
    return None if root is None else TreeBuilder(forest, ranking, all_tokens, within).build(root, rank)


def covering_tree(unit: Unit) -> Tree:
    """The tree of a unit that is beyond repair: its fragments, under the start symbol."""
    from incparse.engine.diagnosis.fragments import cover

    start = unit.locate()
    return Tree(unit.results().forest.grammar.start, start, start + unit.text.length, cover(unit))


def best_tree(units: Units, all_tokens: bool, within: tuple[int, int] | None) -> Tree:
    """The best tree of the text as repaired, or those of its nodes that touch `within`."""
    trees = [
        unit_tree(unit, units.ranking(unit), 0, all_tokens, within) or covering_tree(unit)
        for unit in (units.all() if within is None else units.within(*within))
    ]
    return _joined(units, trees)


def _joined(units: Units, trees: list[Tree]) -> Tree:
    """The units' trees as one: lines and sentences go under a node named "document"."""
    if units.kind == "document":
        return trees[0]
    start, end = (trees[0].start, trees[-1].end) if trees else (0, 0)
    return Tree(
        "document", start, end, tuple(trees), log_probability=sum(tree.log_probability for tree in trees)
    )


def ranked_trees(units: Units, all_tokens: bool) -> Iterator[Tree]:
    """Every tree of an accepted text, best first: each is a choice of one rank for every unit."""
    members = [(unit, units.ranking(unit)) for unit in units.all()]
    queue: list[tuple[float, int, int, dict[int, int]]] = [(0.0, 0, 0, {})]
    offers = 0
    while queue:
        cost, _, latest, ranks = heappop(queue)
        trees = [unit_tree(*member, ranks.get(place, 0), all_tokens) for place, member in enumerate(members)]
        yield _joined(units, [tree for tree in trees if tree is not None])
        # Raising only the ranks from the latest raised one onwards reaches each choice once.
        for place, (unit, ranking) in enumerate(members[latest:], latest):
            root, rank = unit.results().forest.root(), ranks.get(place, 0)
            if root is not None and ranking.has_tree(root, rank + 1):
                offers += 1
                extra = ranking.cost(root, rank + 1) - ranking.cost(root, rank)
                heappush(queue, (cost + extra, offers, place, {**ranks, place: rank + 1}))
