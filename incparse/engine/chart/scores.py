"""Earley's algorithm with weights: the Viterbi cost and the inside probability of every edge of a column.

A group has no place for a score, so a column's scores are worked out first, from those of the earlier
columns, and `beam.py` makes its groups from them. The best tree and the probabilities then need no walk of
the forest.

A *cost* is the negative logarithm of a probability. The terms are those of Andreas Stolcke, "An Efficient
Probabilistic Context-Free Parsing Algorithm that Computes Prefix Probabilities" (1995). Sums are taken in an
order that depends only on the grammar and the tokens, so that their rounding never shows the history.
"""

from __future__ import annotations

import math
from array import array
from heapq import heapify, heappop, heappush
from typing import Final, final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.chart.groups import Tables
from incparse.engine.chart.states import State, Symbol
from incparse.grammar.equations import LinearSystem, log, log_add, rule_cost
from incparse.grammar.graphs import components
from incparse.grammar.model import Grammar
from incparse.limits import MAX_SCORED_ORIGINS, LimitExceeded

_ROUNDING: Final = 1e-9
_MOST_SYSTEMS: Final = 10_000


@final
class SpanScore:
    """The derivations of an edge or a constituent. An edge's own rule is not counted until it is complete."""

    __slots__ = ("cost", "inside", "is_packed")

    def __init__(self, cost: float, inside: float, is_packed: bool) -> None:
        self.cost = cost
        """That of the best derivation."""
        self.inside = inside
        """The logarithm of the sum over all of them."""
        self.is_packed = is_packed
        """Whether an edge's dot got there in several ways."""

    def add(self, cost: float, inside: float) -> None:
        if cost < self.cost:
            self.cost = cost
        self.inside = log_add(self.inside, inside)
        self.is_packed = True


@final
class WeightedState:
    """A state, with what the weights of its rules say about it."""

    def __init__(self, state: State, number: int) -> None:
        self.state = state
        self.lhs = state.lhs
        self.number = number
        """The place of `lhs` among the nonterminals."""
        self.cheapest = min([rule_cost(item.rule) for item in state.items])
        """The cost of the likeliest rule that begins so."""
        self.completes = bool(state.completes)
        self.weight = state.completes[0][1].rule.weight if state.completes else 0.0
        self.log_weight = log(self.weight)
        self.cost = rule_cost(state.completes[0][1].rule) if state.completes else 0.0
        """The weight, its logarithm and the cost of the rule that it completes."""
        self.successors: list[WeightedState] | None = None


@final
class ColumnScores:
    """Its `edges` are by state and then by origin, and its `constituents` by origin and then by symbol."""

    def __init__(self, rules: WeightedRules) -> None:
        self.rules = rules
        self.edges: dict[WeightedState, dict[Column, SpanScore]] = {}
        self.constituents: dict[Column, dict[Symbol, SpanScore]] = {}
        self.waiting: dict[Symbol, list[tuple[WeightedState, dict[Column, SpanScore]]]] = {}
        """For each awaited symbol: the states that it leads to, each with the edges that would take it."""
        self.predicted = rules.nothing_predicted
        """The least cost of the text so far with each nonterminal about to begin here, by its `number`."""
        self.forward: dict[Symbol, float] | None = None
        """The forward weights of the nonterminals, once completion has worked them out."""


@final
class WeightedRules:
    """The tables that scoring needs. Get them with `grammar.derived(WeightedRules)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._automaton = grammar.derived(Tables).automaton
        self._first_bit = len(self._automaton.terminals)
        self.nothing_predicted = array("d", [math.inf]) * (len(self._automaton.categories) - self._first_bit)
        self._states: dict[State, WeightedState] = {}
        self._starters: dict[Symbol, list[WeightedState]] = {}
        self._begun: dict[Symbol, dict[Symbol, None]] = {}
        self._systems: dict[tuple[WeightedState, ...], LinearSystem] = {}
        self._corners: dict[Symbol, list[tuple[Symbol, float]]] = {}
        """The nonterminals with which each one's rules begin, each with the least cost of such a rule."""
        only_children: dict[Symbol, list[Symbol]] = {}
        for category in self._automaton.categories[self._first_bit :]:
            corners: dict[Symbol, float] = {}
            only_children[category] = []
            for item in category.items:
                first = item.rhs[0]
                self._begun.setdefault(first, {})[category] = None
                if first.terminal is None:
                    corners[first] = min(rule_cost(item.rule), corners.get(first, math.inf))
                    if len(item.rhs) == 1:
                        only_children[category].append(first)
            self._corners[category] = list(corners.items())
        self.layers = components(only_children, only_children.__getitem__)
        """The nonterminals, each after those that can be its only child. Those of a cycle come together."""
        self.layer_of = {symbol: place for place, layer in enumerate(self.layers) for symbol in layer}
        self.cycles = [self._cycle_of(layer, only_children) for layer in self.layers]
        """For each layer, the states that complete one of its symbols from one of them alone."""

    def weighted(self, state: State) -> WeightedState:
        found = self._states.get(state)
        if found is None:
            found = self._states[state] = WeightedState(state, state.lhs.bit - self._first_bit)
        return found

    def starters(self, symbol: Symbol) -> list[WeightedState]:
        """The states of the rules that begin with a symbol, with their dots after it."""
        found = self._starters.get(symbol)
        if found is None:
            roots = [self._automaton.predicted_states(each)[0] for each in self._begun.get(symbol, {})]
            found = self._starters[symbol] = [self.after(root, symbol) for root in roots]
        return found

    def successors(self, weighted: WeightedState) -> list[WeightedState]:
        if weighted.successors is None:
            weighted.successors = [self.after(weighted.state, symbol) for symbol in weighted.state.waiting]
        return weighted.successors

    def after(self, state: State, symbol: Symbol) -> WeightedState:
        successor = self._automaton.after(state, symbol)
        assert successor is not None
        return self.weighted(successor)

    def predict(self, costs: dict[Symbol, float]) -> array[float]:
        """Earley's predictor as Dijkstra's algorithm, from the costs of the awaited nonterminals."""
        queue = [(cost, symbol.bit, symbol) for symbol, cost in costs.items() if self._corners[symbol]]
        heapify(queue)
        while queue:
            cost, _, symbol = heappop(queue)
            if cost == costs[symbol]:
                for corner, step in self._corners[symbol]:
                    if cost + step < costs.get(corner, math.inf):
                        costs[corner] = cost + step
                        if self._corners[corner]:
                            heappush(queue, (cost + step, corner.bit, corner))
        predicted = self.nothing_predicted[:]  # An array takes a fifth of a dictionary's memory.
        for symbol, cost in costs.items():
            predicted[symbol.bit - self._first_bit] = cost
        return predicted

    def cycle_sums(self, layer: list[Symbol], states: list[WeightedState]) -> LinearSystem:
        """The equations for going round a cycle any number of times, by these of its states."""
        system = self._systems.get(tuple(states))
        if system is None:
            if len(self._systems) > _MOST_SYSTEMS:
                self._systems.clear()
            rows: list[dict[int, float]] = [{} for _ in layer]
            for each in states:
                rows[layer.index(each.lhs)][layer.index(each.state.symbol)] = each.weight
            system = self._systems[tuple(states)] = LinearSystem(rows)
        return system

    def _cycle_of(self, layer: list[Symbol], children: dict[Symbol, list[Symbol]]) -> list[WeightedState]:
        return [
            self.after(self._automaton.predicted_states(parent)[0], child)
            for parent in layer
            for child in children[parent]
            if self.layer_of[child] == self.layer_of[parent]
        ]


@final
class ColumnScorer:
    """Scores one column. Like the completer, it takes each origin once, latest first.

    The *forward* cost of an edge is that of the best derivation of the text so far that leads through it.
    Only the edges whose forward cost is within `width` of the column's least are kept.
    """

    def __init__(self, rules: WeightedRules, width: float) -> None:
        self._rules = rules
        self._width = width
        self._bound = math.inf
        self._scores = ColumnScores(rules)
        self._agenda: list[int] = []
        self._origins: dict[int, Column] = {}  # by their order
        self._pending: dict[Column, list[WeightedState]] = {}
        self.kept: list[tuple[Column, list[State], list[State]]] = []
        """Each origin, latest first, with the states that are left there and the packed ones among them."""
        self.steps = 0

    def scan(self, column: Column) -> None:
        """Move the dots over the tokens that end at the column."""
        for token in sorted(column.tokens_in(), key=_token_order):
            source = token.source
            for terminal in token.terminals.ordered:
                for state in self._rules.starters(terminal):
                    if source.shape.prediction.categories.holds(state.lhs):
                        self.offer(state, source)
                self._advance(self._scores_at(source), terminal, SpanScore(0.0, 0.0, False))

    def offer(self, state: WeightedState, origin: Column) -> None:
        """Add an edge whose children cost nothing."""
        edges = self._edges_of(state)
        if origin in edges:
            edges[origin].add(0.0, 0.0)
        else:
            edges[origin] = SpanScore(0.0, 0.0, False)
            self._pending_at(origin).append(state)

    def complete(self) -> ColumnScores:
        """Draw all the consequences of the edges that were scanned or offered."""
        scores = self._scores
        for state, edges in scores.edges.items():
            for origin, edge in edges.items():
                forward = self._scores_at(origin).predicted[state.number] + state.cheapest + edge.cost
                self._bound = min(self._bound, forward + self._width + _ROUNDING)
        while self._agenda:
            origin = self._origins[-heappop(self._agenda)]
            earlier = self._scores_at(origin)
            for symbol, constituent in self._close(origin, earlier).items():
                self._advance(earlier, symbol, constituent)
            if len(self.kept) > MAX_SCORED_ORIGINS and self._width < math.inf:
                raise LimitExceeded(f"over {MAX_SCORED_ORIGINS:,} nested phrases end at one word, in a beam")
        scores.edges = {state: edges for state, edges in scores.edges.items() if edges}
        for state, edges in scores.edges.items():
            for successor in self._rules.successors(state):
                scores.waiting.setdefault(successor.state.symbol, []).append((successor, edges))
        scores.predicted = self._rules.predict(self._awaited_costs())
        return scores

    def _advance(self, earlier: ColumnScores, symbol: Symbol, child: SpanScore) -> None:
        """The completer's inner loop: move over a child the dots of the edges that wait for it."""
        waiting = earlier.waiting.get(symbol)
        if waiting is None:
            return
        cost, inside = child.cost, child.inside
        for state, sources in waiting:
            targets = self._edges_of(state)
            self.steps += len(sources)
            for origin, source in sources.items():
                target = targets.get(origin)
                if target is None:
                    targets[origin] = SpanScore(source.cost + cost, source.inside + inside, source.is_packed)
                    self._pending_at(origin).append(state)
                else:
                    target.add(source.cost + cost, source.inside + inside)

    def _close(self, origin: Column, earlier: ColumnScores) -> dict[Symbol, SpanScore]:
        """Prune the edges from one origin, and pass what they complete to the rules predicted there."""
        rules, edges = self._rules, self._scores.edges
        found: dict[Symbol, SpanScore] = {}
        layers: list[int] = []
        kept: list[State] = []
        packed: list[State] = []
        for state in self._pending[origin]:
            edge = edges[state][origin]
            if self._admits(earlier, state, edge.cost):
                kept.append(state.state)
                if edge.is_packed:
                    packed.append(state.state)
                if state.completes:
                    self._finish(state, edge, found, layers)
            else:
                del edges[state][origin]
        done = -1
        while layers:
            layer = heappop(layers)
            if layer == done:
                continue
            done = layer
            if rules.cycles[layer]:
                self._go_round(earlier, layer, found)
            for symbol in rules.layers[layer]:
                child = found.get(symbol)
                if child is None:
                    continue
                edge = SpanScore(child.cost, child.inside, False)
                for state in rules.starters(symbol):
                    if self._admits(earlier, state, child.cost):
                        kept.append(state.state)
                        self._edges_of(state)[origin] = edge
                        if state.completes and rules.layer_of[state.lhs] != layer:
                            self._finish(state, edge, found, layers)
        if kept:
            self.steps += len(kept)
            self.kept.append((origin, kept, packed))
            self._scores.constituents[origin] = found
        return found

    def _admits(self, earlier: ColumnScores, state: WeightedState, cost: float) -> bool:
        predicted: float = earlier.predicted[state.number]
        return predicted < math.inf and predicted + state.cheapest + cost <= self._bound

    def _finish(
        self, state: WeightedState, edge: SpanScore, found: dict[Symbol, SpanScore], layers: list[int]
    ) -> None:
        constituent = found.get(state.lhs)
        if constituent is None:
            found[state.lhs] = SpanScore(edge.cost + state.cost, edge.inside + state.log_weight, False)
            heappush(layers, self._rules.layer_of[state.lhs])
        else:
            constituent.add(edge.cost + state.cost, edge.inside + state.log_weight)

    def _go_round(self, earlier: ColumnScores, layer: int, found: dict[Symbol, SpanScore]) -> None:
        """Settle a cycle of rules with one child: its costs by Bellman and Ford, and then its sums."""
        symbols = self._rules.layers[layer]
        used: list[WeightedState] = []
        for _ in range(len(symbols) + 1):
            used, has_changed = [], False
            for state in self._rules.cycles[layer]:
                child, parent = found.get(state.state.symbol), found.get(state.lhs)
                if child is not None and self._admits(earlier, state, child.cost):
                    used.append(state)
                    if parent is None:
                        parent = found[state.lhs] = SpanScore(math.inf, -math.inf, False)
                    if child.cost + state.cost < parent.cost:
                        parent.cost, has_changed = child.cost + state.cost, True
            if not has_changed:
                break
        if used:
            entering = [found[symbol].inside if symbol in found else -math.inf for symbol in symbols]
            for place, inside in enumerate(self._rules.cycle_sums(symbols, used).solve_logs(entering)):
                if symbols[place] in found:
                    found[symbols[place]].inside = inside

    def _awaited_costs(self) -> dict[Symbol, float]:
        costs: dict[Symbol, float] = {}
        for state, edges in self._scores.edges.items():
            least = math.inf
            for origin, edge in edges.items():
                least = min(least, self._scores_at(origin).predicted[state.number] + edge.cost)
            for successor in self._rules.successors(state):
                symbol = successor.state.symbol
                if symbol.terminal is None:
                    costs[symbol] = min(least + successor.cheapest, costs.get(symbol, math.inf))
        return costs

    def _scores_at(self, column: Column) -> ColumnScores:
        return column.shape.scores or ColumnScores(self._rules)  # a column without edges has none

    def _edges_of(self, state: WeightedState) -> dict[Column, SpanScore]:
        edges = self._scores.edges.get(state)
        if edges is None:
            edges = self._scores.edges[state] = {}
        return edges

    def _pending_at(self, origin: Column) -> list[WeightedState]:
        pending = self._pending.get(origin)
        if pending is None:
            pending = self._pending[origin] = []
            self._origins[origin.order()] = origin
            heappush(self._agenda, -origin.order())
        return pending


def _token_order(token: TokenEdge) -> tuple[int, int, list[int]]:
    return token.source.order(), token.skip, [terminal.bit for terminal in token.terminals.ordered[:1]]
