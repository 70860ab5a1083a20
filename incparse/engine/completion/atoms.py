"""Top-down filtering by features, for a grammar that is too large to unify all its predicted rules.

As in `agreement`, demands pass down the waiting edges and the predicted rules. But here a demand is only a
set of *facts*, each an atom at a short path. It forgets which values are shared, so it may let a word through
that does not fit, and never loses one that does. In return, a few bit masks pick the rules that meet a
demand, and passing it down a rule just moves facts along the rule's variables.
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
from incparse.grammar.masks import bits_of, union
from incparse.grammar.model import Grammar

_LONGEST_PATH: Final = 3
_MOST_DEMANDS: Final = 12  # on one category at one column
_CAPACITY: Final = 50_000
_BINDINGS: Final = -2
"""In place of a place in a rule: the values of its variables."""
_HAS_SLASH: Final[Path] = ("*has a slash*",)

_Facts = frozenset[int]
_NO_FACTS: Final[_Facts] = frozenset()


@final
class _Place:
    """A path, in a trie of them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.children: dict[str, _Place] = {}
        self.facts: dict[str, int] = {}


@final
class _FactTable:
    """Numbers the facts."""

    def __init__(self) -> None:
        self.facts: list[tuple[_Place, str]] = []
        self.root = _Place(())

    def below(self, place: _Place, name: str) -> _Place:
        inner = place.children.get(name)
        if inner is None:
            inner = place.children[name] = _Place((*place.path, name))
        return inner

    def number(self, place: _Place, atom: str) -> int:
        number = place.facts.get(atom)
        if number is None:
            number = place.facts[atom] = len(self.facts)
            self.facts.append((place, atom))
        return number

    def at(self, path: Path) -> _Place:
        place = self.root
        for name in path:
            place = self.below(place, name)
        return place

    def within(self, structure: Structure) -> list[int]:
        found: list[int] = []
        reached = [(self.root, 0)]
        for place, node in reached:
            kind, constants, links = structure.nodes[node]
            if kind == FEATURES and len(place.path) < _LONGEST_PATH:
                for name, atom in constants:
                    if isinstance(atom, str):
                        found.append(self.number(self.below(place, name), canonical_atom(atom)))
                for name, target in links:
                    reached.append((self.below(place, name), target))
        return found

    def of_category(self, structure: Structure) -> _Facts:
        _, constants, links = structure.nodes[0]
        has_slash = SLASH in dict(constants) or SLASH in dict(links)
        return frozenset([self.number(self.at(_HAS_SLASH), str(has_slash)), *self.within(structure)])


@final
class _Transfer:
    """Moves facts from below some paths to below others."""

    def __init__(self, table: _FactTable, routes: list[tuple[Path, Path]]) -> None:
        self._table = table
        self._routes = routes
        self._moved: dict[int, list[int]] = {}

    def apply(self, given: _Facts, own: _Facts) -> _Facts:
        """The facts `own`, and those of `given` in their new places."""
        moved: list[int] = []
        if self._routes:
            for number in given:
                targets = self._moved.get(number)
                if targets is None:
                    targets = self._moved[number] = self._targets(number)
                for target in targets:
                    moved.append(target)
        return own.union(moved) if moved else own

    def _targets(self, number: int) -> list[int]:
        table = self._table
        place, atom = table.facts[number]
        paths = [new + place.path[len(old) :] for old, new in self._routes if place.path[: len(old)] == old]
        return [table.number(table.at(path), atom) for path in paths if len(path) <= _LONGEST_PATH]


@final
class _Step:
    """A dotted rule: the facts of its left side and of the `awaited` symbol, and the way between them."""

    def __init__(self, awaited: Symbol, left: _Facts, right: _Facts, down: _Transfer) -> None:
        self.awaited = awaited
        self.left = left
        self.right = right
        self.down = down


@final
class _Expectation:
    def __init__(self) -> None:
        self.demands: dict[Symbol, set[_Facts]] = {}
        self.terminals = 0

    def include(self, other: _Expectation) -> None:
        if other.terminals:
            self.terminals = union(self.terminals, other.terminals)
        for category, demands in other.demands.items():
            known = self.demands.get(category)
            if known is None:
                self.demands[category] = set(demands)
            else:
                known.update(demands)


@final
class _StepIndex:
    """The steps of one state, or of all that predicting a category adds. A set of them is a mask."""

    def __init__(self, table: _FactTable, steps: list[_Step]) -> None:
        self._table = table
        self._steps = steps
        self._having: dict[int, int] = {}  # by fact
        self._placing: dict[_Place, int] = {}
        self._refusing: dict[int, int] = {}
        self._answers: dict[_Facts, _Expectation] = {}
        for position, step in enumerate(steps):
            bit = 1 << position
            for number in step.left:
                place = table.facts[number][0]
                self._having[number] = union(self._having.get(number, 0), bit)
                self._placing[place] = union(self._placing.get(place, 0), bit)

    def expected(self, demand: _Facts) -> _Expectation:
        """What the steps wait for whose left sides meet a demand."""
        answer = self._answers.get(demand)
        if answer is None:
            answer = self._answers[demand] = _Expectation()
            refused = 0
            for number in demand:
                refused = union(refused, self._refusers(number))
            terminals: set[int] = set()
            for position in bits_of(((1 << len(self._steps)) - 1) ^ refused):
                step = self._steps[position]
                if step.awaited.terminal is not None:
                    terminals.add(step.awaited.bit)
                else:
                    answer.demands.setdefault(step.awaited, set()).add(step.down.apply(demand, step.right))
            for terminal in terminals:
                answer.terminals = union(answer.terminals, 1 << terminal)
        return answer

    def _refusers(self, number: int) -> int:
        """The steps that have another atom in a fact's place."""
        mask = self._refusing.get(number)
        if mask is None:
            placing = self._placing.get(self._table.facts[number][0], 0)
            mask = self._refusing[number] = placing ^ self._having.get(number, 0)
        return mask


@final
class AtomFilter:
    """Get it with `grammar.derived(AtomFilter)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._automaton = grammar.derived(Tables).automaton
        self._table = _FactTable()
        start = grammar.start_features
        self._start = _NO_FACTS if start is None else self._table.of_category(start)
        self._patterns: dict[Structure, _Facts] = {}
        self._transfers: dict[tuple[RuleFeatures, int, int], _Transfer] = {}
        self._by_routes: dict[frozenset[tuple[Path, Path]], _Transfer] = {}
        self._by_state: dict[State, _StepIndex] = {}
        self._closures: dict[frozenset[tuple[Symbol, _Facts]], _Expectation] = {}
        self._by_category = self._predictions()
        self._load = 0

    def terminals(self, column: Column, depth: int) -> int:
        """The mask of the terminals that can follow a column, judging by `depth` columns of its stack."""
        if self._load > _CAPACITY:
            self._by_state, self._closures, self._by_category, self._load = {}, {}, self._predictions(), 0
        closures: dict[Column, _Expectation] = {}
        terminals = 0
        for vertex in stack_of(column, depth):
            expected = _Expectation()
            seen: set[tuple[State, _Expectation | None]] = set()
            if not vertex.origins:
                expected.demands[self._automaton.goal] = {_NO_FACTS}
            for state, origin in waiting_edges(vertex):
                above = closures.get(origin)
                demands = {_NO_FACTS} if above is None else above.demands.get(state.lhs)
                if demands and (state, above) not in seen:
                    seen.add((state, above))
                    index = self._index_of(state)
                    for demand in demands:
                        expected.include(index.expected(demand))
            closures[vertex] = self._closure(expected.demands)
            terminals = union(expected.terminals, closures[vertex].terminals)
        return terminals

    def _closure(self, seeds: dict[Symbol, set[_Facts]]) -> _Expectation:
        """Earley's predictor. It goes in rounds, so which demands are merged does not depend on order."""
        key = frozenset([(category, demand) for category, demands in seeds.items() for demand in demands])
        closure = self._closures.get(key)
        if closure is not None:
            return closure
        closure = _Expectation()
        crowded: set[Symbol] = set()
        while seeds:
            found = _Expectation()
            for category, arrived in seeds.items():
                known = closure.demands.get(category, set())
                merged = _weakest(known | arrived)
                if category in crowded or len(merged) > _MOST_DEMANDS:
                    crowded.add(category)
                    merged = {next(iter(merged)).intersection(*merged)}
                closure.demands[category] = merged
                for demand in merged - known:
                    self._load += 1
                    found.include(self._by_category[category].expected(demand))
            closure.terminals = union(closure.terminals, found.terminals)
            seeds = found.demands
        self._closures[key] = closure
        return closure

    def _predictions(self) -> dict[Symbol, _StepIndex]:
        automaton = self._automaton
        return {
            category: self._index(automaton.predicted_states(category))
            for category in automaton.categories[len(automaton.terminals) :]
        }

    def _index_of(self, state: State) -> _StepIndex:
        index = self._by_state.get(state)
        if index is None:
            self._load += 1
            index = self._by_state[state] = self._index([state])
        return index

    def _index(self, states: list[State]) -> _StepIndex:
        steps = [
            self._step(item, state.dot, awaited)
            for state in states
            for awaited, items in state.waiting.items()
            for item in items
        ]
        return _StepIndex(self._table, steps)

    def _step(self, item: RuleItem, dot: int, awaited: Symbol) -> _Step:
        features = item.rule.features
        if features is None:  # the goal's rule
            return _Step(awaited, _NO_FACTS, self._start, _Transfer(self._table, []))
        left, right = self._pattern(features, -1), self._pattern(features, dot)
        if item.bindings is not None:
            values = frozenset(self._table.within(item.bindings.values))
            left = self._transfer(features, _BINDINGS, -1).apply(values, left)
            right = self._transfer(features, _BINDINGS, dot).apply(values, right)
        return _Step(awaited, left, right, self._transfer(features, -1, dot))

    def _pattern(self, features: RuleFeatures, place: int) -> _Facts:
        pattern = features.pattern(place)
        facts = self._patterns.get(pattern)
        if facts is None:
            facts = self._patterns[pattern] = self._table.of_category(pattern)
        return facts

    def _transfer(self, features: RuleFeatures, source: int, target: int) -> _Transfer:
        """Between two places of a rule, where -1 is the left side. Many rules share one."""
        transfer = self._transfers.get((features, source, target))
        if transfer is None:
            ends = features.variable_paths(target)
            own: list[tuple[str, Path]] = [(name, (name,)) for name, _ in ends]
            starts = own if source == _BINDINGS or not ends else features.variable_paths(source)
            routes = frozenset([(old, new) for name, old in starts for other, new in ends if name == other])
            transfer = self._by_routes.setdefault(routes, _Transfer(self._table, list(routes)))
            self._transfers[features, source, target] = transfer
        return transfer


def _weakest(demands: set[_Facts]) -> set[_Facts]:
    """Without those that only add facts to another. It stops once there are too many anyway."""
    kept: set[_Facts] = set()
    for demand in sorted(demands, key=len):
        if not any(weaker <= demand for weaker in kept):
            kept.add(demand)
            if len(kept) > _MOST_DEMANDS:
                return demands
    return kept
