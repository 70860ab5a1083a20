"""Top-down filtering by features, for a grammar that is too large to unify all its predicted rules.

As in `agreement`, demands pass down the waiting edges and the predicted rules. But here a demand is only a
set of *facts*, each an atom at a short path. It forgets which values are shared, so it may let a word through
that does not fit, and never loses one that does. In return, a demand is a bit mask, one operation tells
whether a rule meets it, and passing it down the rule just moves facts along the rule's variables.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import Tables
from incparse.engine.chart.states import RuleItem, State, Symbol
from incparse.engine.completion.stack import stack_of
from incparse.engine.waiting import waiting_edges
from incparse.grammar.features import RuleFeatures, Structure
from incparse.grammar.features.structure import FEATURES, SLASH, Path
from incparse.grammar.features.unification import canonical_atom
from incparse.grammar.masks import bits_of, intersection, union
from incparse.grammar.model import Grammar

_LONGEST_PATH: Final = 3
_MOST_DEMANDS: Final = 12  # on one category at one column
_CAPACITY: Final = 50_000
_HAS_SLASH: Final = "*has a slash*"


@final
class _FeaturePath:
    """A path, in a trie of them."""

    def __init__(self, parent: _FeaturePath | None, path: Path) -> None:
        self.parent = parent
        self.path = path
        self.children: dict[str, _FeaturePath] = {}
        self.facts: dict[str, int] = {}
        """By their atoms."""
        self.own = 0
        self.within = 0
        """The facts about this path, and those about it and the longer ones."""

    def below(self, name: str) -> _FeaturePath:
        inner = self.children.get(name)
        if inner is None:
            inner = self.children[name] = _FeaturePath(self, (*self.path, name))
        return inner

    def along(self, path: Path) -> _FeaturePath:
        place = self
        for name in path:
            place = place.below(name)
        return place


@final
class _Facts:
    """Gives each fact a bit when it is first met."""

    def __init__(self) -> None:
        self.root = _FeaturePath(None, ())
        self.listed: list[tuple[_FeaturePath, str]] = []

    def at(self, place: _FeaturePath, atom: str) -> int:
        if len(place.path) > _LONGEST_PATH:
            return 0
        fact = place.facts.get(atom)
        if fact is None:
            fact = place.facts[atom] = 1 << len(self.listed)
            self.listed.append((place, atom))
            place.own = union(place.own, fact)
            above: _FeaturePath | None = place
            while above is not None:
                above.within, above = union(above.within, fact), above.parent
        return fact

    def of_node(self, structure: Structure, node: int, place: _FeaturePath) -> int:
        """Those of a part of a structure, if it stood at a place. The recursion is as deep as a path."""
        found = 0
        kind, constants, links = structure.nodes[node]
        if kind == FEATURES and len(place.path) < _LONGEST_PATH:
            for name, atom in constants:
                if isinstance(atom, str):
                    found = union(found, self.at(place.below(name), canonical_atom(atom)))
            for name, target in links:
                found = union(found, self.of_node(structure, target, place.below(name)))
        return found

    def of_category(self, structure: Structure) -> int:
        _, constants, links = structure.nodes[0]
        has_slash = SLASH in dict(constants) or SLASH in dict(links)
        return union(
            self.at(self.root.below(_HAS_SLASH), str(has_slash)), self.of_node(structure, 0, self.root)
        )

    def of_variables(self, values: Structure, places: dict[str, list[_FeaturePath]]) -> int:
        """Those that a rule's bindings give a category, which has the variables at these places."""
        found = 0
        _, constants, links = values.nodes[0]
        for name, atom in constants:
            if name in places and isinstance(atom, str):
                for place in places[name]:
                    found = union(found, self.at(place, canonical_atom(atom)))
        for name, target in links:
            if name in places:
                for place in places[name]:
                    found = union(found, self.of_node(values, target, place))
        return found

    def contrary_to(self, facts: int) -> int:
        """The facts met so far that put another atom in the place of one of these."""
        found = 0
        for bit in bits_of(facts):
            found = union(found, self.listed[bit][0].own)
        return found ^ facts


@final
class _SharedVariable:
    """A variable that carries the facts within one place of a rule's left side to a place in a child."""

    def __init__(self, source: _FeaturePath, target: _FeaturePath) -> None:
        self._source = source
        self._target = target
        self._moved: dict[int, int] = {}

    def carry(self, table: _Facts, demand: int) -> int:
        given = intersection(demand, self._source.within)
        moved = self._moved.get(given)
        if moved is None:
            moved = 0
            for bit in bits_of(given):
                place, atom = table.listed[bit]
                moved = union(moved, table.at(self._target.along(place.path[len(self._source.path) :]), atom))
            self._moved[given] = moved
        return moved


@final
class _RuleStep:
    """A dotted rule: the facts of its left side and of the `awaited` symbol, and the routes between them."""

    def __init__(self, awaited: Symbol, left: int, right: int, routes: list[_SharedVariable]) -> None:
        self.awaited = awaited
        self.left = left
        self.right = right
        self.routes = routes
        self.left_places: dict[str, list[_FeaturePath]] = {}
        self.right_places: dict[str, list[_FeaturePath]] = {}
        """Where each variable stands in the two."""


_Demands = dict[Symbol, set[int]]
"""By the awaited symbol. A terminal has the one demand 0."""


@final
class AtomFilter:
    """Get it with `grammar.derived(AtomFilter)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._automaton = automaton = grammar.derived(Tables).automaton
        self._facts = _Facts()
        self._routes: dict[tuple[_FeaturePath, _FeaturePath], _SharedVariable] = {}
        self._unbound: dict[tuple[int, int], _RuleStep] = {}  # by the rule's number and the dot
        self._under_way: dict[State, list[_RuleStep]] = {}
        self._answers: dict[tuple[Symbol, int], _Demands] = {}
        self._words: dict[tuple[Symbol, int], int] = {}
        self._closures: dict[frozenset[tuple[Symbol, int]], _Demands] = {}
        for category in automaton.categories:
            for item in category.items:
                for dot in range(len(item.rhs)):
                    self._unbound[item.number, dot] = self._unbound_step(item, dot)
        self._phrase_steps: dict[Symbol, list[_RuleStep]] = {}
        self._word_steps: dict[Symbol, list[_RuleStep]] = {}
        """What predicting a category adds. The steps that await terminals matter only in the last column."""
        for category in automaton.categories[len(automaton.terminals) :]:
            steps = [step for state in automaton.predicted_states(category) for step in self._steps(state)]
            self._phrase_steps[category] = [step for step in steps if step.awaited.terminal is None]
            self._word_steps[category] = [step for step in steps if step.awaited.terminal is not None]

    def terminals(self, column: Column, depth: int) -> int:
        """The mask of the terminals that can follow a column, judging by `depth` columns of its stack."""
        if len(self._under_way) + len(self._answers) + len(self._closures) > _CAPACITY:
            self._under_way, self._answers, self._closures, self._words = {}, {}, {}, {}
        closures: dict[Column, _Demands] = {}
        for vertex in stack_of(column, depth):
            closures[vertex] = self._closure(self._awaited(vertex, closures))
        terminals = 0
        for symbol, demands in closures[column].items():
            for demand in demands:
                terminals = union(terminals, self._first_words(symbol, demand))
        return terminals

    def _awaited(self, column: Column, closures: dict[Column, _Demands]) -> _Demands:
        """What the edges that end at a column wait for, given the demands at their origins."""
        expected: _Demands = {} if column.origins else {self._automaton.goal: {0}}
        by_demand: dict[int, set[State]] = {}
        for state, origin in waiting_edges(column):
            above = closures.get(origin)
            for demand in {0} if above is None else above.get(state.lhs, set()):
                by_demand.setdefault(demand, set()).add(state)
        for demand, states in by_demand.items():
            self._take([step for state in states for step in self._steps(state)], demand, expected)
        return expected

    def _closure(self, seeds: _Demands) -> _Demands:
        """Earley's predictor. It goes in rounds, so which demands are merged does not depend on order."""
        key = frozenset([(symbol, demand) for symbol, demands in seeds.items() for demand in demands])
        if key in self._closures:
            return self._closures[key]
        closure: _Demands = {}
        crowded: set[Symbol] = set()
        while seeds:
            found: _Demands = {}
            for symbol, arrived in seeds.items():
                known = closure.get(symbol, set())
                if arrived <= known:
                    continue
                merged = None if symbol in crowded else _weakest(known | arrived)
                if merged is None:
                    crowded.add(symbol)
                    merged = {_common(known | arrived)}
                closure[symbol] = merged
                for demand in merged - known:
                    for corner, demands in self._predict(symbol, demand).items():
                        found.setdefault(corner, set()).update(demands)
            seeds = found
        self._closures[key] = closure
        return closure

    def _predict(self, symbol: Symbol, demand: int) -> _Demands:
        answer = self._answers.get((symbol, demand))
        if answer is None:
            answer = self._answers[symbol, demand] = {}
            self._take(self._phrase_steps.get(symbol, []), demand, answer)
        return answer

    def _first_words(self, symbol: Symbol, demand: int) -> int:
        """The mask of a terminal, or of those with which a category's own rules begin under a demand."""
        mask = self._words.get((symbol, demand))
        if mask is None:
            words: _Demands = {} if symbol.terminal is None else {symbol: {0}}
            self._take(self._word_steps.get(symbol, []), demand, words)
            mask = self._words[symbol, demand] = sum([1 << word.bit for word in words])
        return mask

    def _take(self, steps: list[_RuleStep], demand: int, expected: _Demands) -> None:
        """Add what the steps wait for, if their left sides meet a demand."""
        contrary = self._facts.contrary_to(demand) if steps else 0
        for step in steps:
            if not intersection(step.left, contrary):
                facts = step.right
                for route in step.routes:
                    facts = union(facts, route.carry(self._facts, demand))
                expected.setdefault(step.awaited, set()).add(facts)

    def _steps(self, state: State) -> list[_RuleStep]:
        steps = self._under_way.get(state)
        if steps is None:
            items = [item for items in state.waiting.values() for item in items]
            steps = self._under_way[state] = [self._bound_step(item, state.dot) for item in items]
        return steps

    def _bound_step(self, item: RuleItem, dot: int) -> _RuleStep:
        step = self._unbound[item.number, dot]
        if item.bindings is None:
            return step
        left = self._facts.of_variables(item.bindings.values, step.left_places)
        right = self._facts.of_variables(item.bindings.values, step.right_places)
        return _RuleStep(step.awaited, union(step.left, left), union(step.right, right), step.routes)

    def _unbound_step(self, item: RuleItem, dot: int) -> _RuleStep:
        features, awaited, facts = item.rule.features, item.rhs[dot], self._facts
        if features is None:  # the goal's rule
            start = self._automaton.grammar.start_features
            return _RuleStep(awaited, 0, 0 if start is None else facts.of_category(start), [])
        step = _RuleStep(awaited, facts.of_category(features.pattern(-1)), 0, [])
        step.left_places = self._places(features, -1)
        if awaited.terminal is None:
            step.right, step.right_places = (
                facts.of_category(features.pattern(dot)),
                self._places(features, dot),
            )
        for name, targets in step.right_places.items():
            ends = [(source, target) for source in step.left_places.get(name, []) for target in targets]
            step.routes += [self._routes.setdefault(each, _SharedVariable(each[0], each[1])) for each in ends]
        return step

    def _places(self, features: RuleFeatures, place: int) -> dict[str, list[_FeaturePath]]:
        places: dict[str, list[_FeaturePath]] = {}
        for name, path in features.variable_paths(place):
            places.setdefault(name, []).append(self._facts.root.along(path))
        return places


def _weakest(demands: set[int]) -> set[int] | None:
    """Without those that only add facts to another. None if there are too many even so."""
    kept: set[int] = set()
    for demand in sorted(demands):  # A subset is the smaller number.
        if not any(intersection(weaker, demand) == weaker for weaker in kept):
            kept.add(demand)
            if len(kept) > _MOST_DEMANDS:
                return None
    return kept


def _common(demands: set[int]) -> int:
    common = -1
    for demand in demands:
        common = intersection(common, demand)
    return common
