"""Top-down filtering by features. The chart predicts bare categories, so it expects too many words.

A *demand* is what a constituent that starts at some column must unify with to be part of a full parse.
Demands pass down the stack of waiting edges and on through the predicted rules. Each rule adds what its
earlier children have bound and what its later children can be. Where the work reaches one of the limits
below, a demand is weakened, so a word that does not fit may be offered but a word that fits is never lost.
"""

from __future__ import annotations

from typing import Final, NamedTuple, final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import Tables
from incparse.engine.chart.states import RuleItem, State, Symbol
from incparse.engine.completion.atoms import AtomFilter
from incparse.engine.completion.stack import stack_of
from incparse.engine.inventory import Inventory, values_of
from incparse.engine.waiting import waiting_edges
from incparse.grammar.features import Structure
from incparse.grammar.features.structure import FEATURES, SLASH, VARIABLE, Cell, freeze
from incparse.grammar.features.terms import Term
from incparse.grammar.model import Grammar

_DEEPEST_STACK: Final = 48
_MOST_DEMANDS: Final = 48  # on one category at one column
_MOST_SIBLING_TRIES: Final = 2_000
_MANY_RULES: Final = 500
_CAPACITY: Final = 100_000

Demand = tuple[Symbol, "Structure | None"]
"""None allows anything."""

_ANYTHING: Final[frozenset[Structure | None]] = frozenset([None])


def viable_terminals(grammar: Grammar, column: Column, strict: bool = True) -> int:
    """The mask of the terminals that can follow a column, features considered; bit 0 is the end of the text.

    Unless `strict`, only the rules under way at the column count, and not those that wait for them.
    """
    if not grammar.has_features or not column.shape.expected.bits:
        return column.shape.expected.bits
    depth = _DEEPEST_STACK if strict else 1
    if len(grammar.rules) > _MANY_RULES and not grammar.derived(Inventory).is_complete:
        return grammar.derived(AtomFilter).terminals(column, depth)
    return grammar.derived(_FeatureFilter).terminals(column, depth)


class _FeatureGoal(NamedTuple):
    demands: frozenset[Demand]
    terminals: int


class _PredictedSet(NamedTuple):
    demands: dict[Symbol, frozenset[Structure | None]]
    terminals: int


@final
class _FeatureFilter:
    def __init__(self, grammar: Grammar) -> None:
        self._automaton = grammar.derived(Tables).automaton
        self._inventory = grammar.derived(Inventory)
        self._expectations: dict[tuple[State, Structure | None], _FeatureGoal] = {}
        self._closures: dict[frozenset[Demand], _PredictedSet] = {}

    def terminals(self, column: Column, depth: int) -> int:
        if len(self._expectations) + len(self._closures) > _CAPACITY:
            self._expectations.clear()
            self._closures.clear()
        closures: dict[Column, _PredictedSet] = {}
        terminals = 0
        for vertex in stack_of(column, depth):
            expected = _union(
                [
                    self._expected_by(state, demand)
                    for state, origin in waiting_edges(vertex)
                    for demand in (
                        closures[origin].demands.get(state.lhs, ()) if origin in closures else _ANYTHING
                    )
                ]
            )
            seeds = expected.demands if vertex.origins else frozenset([(self._automaton.goal, None)])
            if seeds not in self._closures:
                self._closures[seeds] = self._predict(seeds)
            closures[vertex] = self._closures[seeds]
            terminals = expected.terminals | closures[vertex].terminals
        return terminals

    def _predict(self, seeds: frozenset[Demand]) -> _PredictedSet:
        """Earley's predictor. It goes in rounds, so which demands are merged does not depend on order."""
        demands: dict[Symbol, frozenset[Structure | None]] = {}
        crowded: set[Symbol] = set()
        terminals = 0
        while seeds:
            arrivals: dict[Symbol, set[Structure | None]] = {}
            for category, demand in seeds:
                arrivals.setdefault(category, set()).add(demand)
            found: list[_FeatureGoal] = []
            for category, arrived in arrivals.items():
                known = demands.get(category, frozenset())
                merged = known.union(arrived)
                if len(merged) > _MOST_DEMANDS or None in merged:
                    crowded.add(category)
                demands[category] = _generalised(merged) if category in crowded else merged
                for demand in demands[category] - known:
                    found += [
                        self._expected_by(each, demand) for each in self._automaton.predicted_states(category)
                    ]
            seeds, reached = _union(found)
            terminals |= reached
        return _PredictedSet(demands, terminals)

    def _expected_by(self, state: State, demand: Structure | None) -> _FeatureGoal:
        """What may come after a state's dot, given a demand on its left side."""
        expected = self._expectations.get((state, demand))
        if expected is None:
            demands: set[Demand] = set()
            terminals = 0
            for symbol, items in state.waiting.items():
                for item in items:
                    for values in self._bindings(item, state.dot, demand):
                        if symbol.terminal is None:
                            demands.add((symbol, self._inventory.category_at(item, state.dot, values)))
                        else:
                            terminals |= 1 << symbol.bit
            expected = self._expectations[state, demand] = _FeatureGoal(frozenset(demands), terminals)
        return expected

    def _bindings(self, item: RuleItem, dot: int, demand: Structure | None) -> set[Structure]:
        """The rule's values for each way to meet the demand and to supply the children after the next."""
        inventory = self._inventory
        values = values_of(item) if demand is None else inventory.advance(item, -1, values_of(item), demand)
        ways = set() if values is None else {values}
        for place in range(dot + 1, len(item.rule.rhs)) if inventory.is_complete else ():
            kinds = inventory.kinds.get(item.rule.rhs[place], {})
            is_terminal = inventory.symbol(item.rule.rhs[place]).terminal is not None
            if not is_terminal and len(ways) * len(kinds) <= _MOST_SIBLING_TRIES:
                tries = [inventory.advance(item, place, way, kind) for way in ways for kind in kinds]
                ways = {way for way in tries if way is not None}
        return ways


def _generalised(demands: frozenset[Structure | None]) -> frozenset[Structure | None]:
    """Merge demands by keeping the top-level values that they share. Slash categories are merged apart."""
    shared: dict[bool, set[tuple[str, str | Term]]] = {}
    for demand in demands:
        if demand is None:
            return _ANYTHING
        _, constants, links = demand.nodes[0]
        atoms = {arc for arc in constants if arc[0] != SLASH}
        has_slash = len(atoms) < len(constants) or SLASH in dict(links)
        shared[has_slash] = shared.get(has_slash, atoms) & atoms
    roots = [Cell(FEATURES, dict(atoms)) for atoms in shared.values()]
    for root, has_slash in zip(roots, shared, strict=True):
        if has_slash:
            root.arcs[SLASH] = Cell(VARIABLE, {})
    return frozenset([freeze(root) for root in roots])


def _union(parts: list[_FeatureGoal]) -> _FeatureGoal:
    demands: set[Demand] = set()
    terminals = 0
    for part in parts:
        demands |= part.demands
        terminals |= part.terminals
    return _FeatureGoal(frozenset(demands), terminals)
