"""Stolcke's forward probabilities, as logarithms.

The *forward weight* of a symbol at a column sums, over the sentences in which that symbol starts there,
all the probability that lies outside it. For a terminal that is the probability of the prefix which ends
with it. Symbols still to come count with the mass of their finite derivations, which is less than 1 in
an inconsistent grammar.
"""

from __future__ import annotations

import math
from typing import final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import Tables
from incparse.engine.chart.states import State, Symbol
from incparse.engine.completion.stack import stack_of
from incparse.engine.forest.inside import Inside
from incparse.engine.forest.nodes import Forest
from incparse.engine.waiting import waiting_edges
from incparse.grammar.equations import LinearSystem, log, log_add, mass_equations, solve_masses
from incparse.grammar.graphs import components
from incparse.grammar.model import Grammar
from incparse.interruptions import checkpoint

Weights = dict[Symbol, float]


@final
class ForwardWeights:
    """Terms are added in an order that depends on the text alone, and so then does their rounding."""

    def __init__(self, chart: Chart) -> None:
        self._forest = Forest(chart)
        self._inside = Inside()
        self._corners = self._forest.grammar.derived(_LeftCorners)
        self._categories: dict[Column, Weights] = {}

    def next_terminals(self, column: Column) -> tuple[float, list[float]]:
        """The log probability of the text up to a column, and each terminal's chance of following, by bit."""
        for vertex in stack_of(column):
            if vertex not in self._categories:
                self._categories[vertex] = self._predicted(vertex)
        weights = self._categories[column] | self._awaited(column, True)
        return self._corners.first_terminals(weights)

    def _predicted(self, column: Column) -> Weights:
        """They are kept with the column's scores, if it has any, which outlast the edits to its right."""
        scores = column.shape.scores
        if scores is not None and scores.forward is not None:
            return scores.forward
        checkpoint()
        weights = self._corners.predict(self._awaited(column, False))
        if scores is not None:
            scores.forward = weights
        return weights

    def _awaited(self, column: Column, are_terminals: bool) -> Weights:
        """What the edges that end at the column contribute to the terminals, or the nonterminals, awaited."""
        if not column.origins:
            return {} if are_terminals else {self._forest.tables.automaton.goal: 0.0}
        sums: Weights = {}
        for state, weight in self._states(column, are_terminals).items():
            for symbol, step in self._corners.steps(state).items():
                if (symbol.terminal is not None) == are_terminals:
                    _add(sums, symbol, weight + step)
        return sums

    def _states(self, column: Column, are_terminals: bool) -> dict[State, float]:
        """The weight of each state that waits for that kind of symbol, summed over its origins.

        The others are left out because an edge that waits for the end spans all the text so far, and may
        cost that much to weigh.
        """
        sums: dict[State, float] = {}
        scores = column.shape.scores
        if scores is None:
            for state, origin in sorted(waiting_edges(column), key=_edge_order):
                if _awaits(state, are_terminals):
                    inside = self._inside.of(self._forest.prefix(state, origin, column))
                    sums[state] = log_add(sums.get(state, -math.inf), self._outside(state, origin) + inside)
            return sums
        for weighted, edges in scores.edges.items():
            state, total = weighted.state, -math.inf
            if _awaits(state, are_terminals):
                for origin, edge in edges.items():
                    total = log_add(total, self._outside(state, origin) + edge.inside)
                sums[state] = total
        return sums

    def _outside(self, state: State, origin: Column) -> float:
        return self._categories[origin].get(state.lhs, -math.inf)


@final
class _LeftCorners:
    """The probabilistic left-corner relation, through nullable symbols."""

    def __init__(self, grammar: Grammar) -> None:
        automaton = grammar.derived(Tables).automaton
        self._symbols = automaton.symbols
        nonterminals = [symbol for symbol in automaton.categories if symbol.terminal is None]
        self._mass = _masses(nonterminals, 1.0)
        self._empty = _masses(nonterminals, 0.0) if any(each.empties for each in nonterminals) else {}
        self._steps: dict[State, Weights] = {}
        self._terminals: dict[Symbol, tuple[list[int], list[float]]] = {}  # bits and probabilities
        self._terminal_count = len(automaton.terminals)
        self._nonterminals: dict[Symbol, Weights] = {}
        for category in nonterminals:
            corners = self._corners_of(category).items()
            words = [(each.bit, math.exp(step)) for each, step in corners if each.terminal is not None]
            self._terminals[category] = [word[0] for word in words], [word[1] for word in words]
            self._nonterminals[category] = {each: step for each, step in corners if each.terminal is None}
        self._top_down = components(nonterminals, self._nonterminals.__getitem__)[::-1]
        self._cycles = [self._cycle_of(component) for component in self._top_down]

    def predict(self, sums: Weights) -> Weights:
        """The forward weights of the nonterminals, from what the rules under way contribute to them."""
        weights: Weights = {}
        for place, component in enumerate(self._top_down):
            if any(category in sums for category in component):
                entering = [sums.get(category, -math.inf) for category in component]
                cycle = self._cycles[place]
                for number, weight in enumerate(entering if cycle is None else cycle.solve_logs(entering)):
                    weights[component[number]] = weight
                    for corner, step in self._nonterminals[component[number]].items():
                        _add(sums, corner, weight + step)
        return weights

    def first_terminals(self, weights: Weights) -> tuple[float, list[float]]:
        """The logarithm of the total weight that symbols pass to terminals, and each terminal's share."""
        shares = [0.0] * self._terminal_count
        scale = max(weights.values(), default=-math.inf)
        if math.isinf(scale):
            return scale, shares
        for symbol, weight in weights.items():
            factor = math.exp(weight - scale)
            bits, steps = self._terminals.get(symbol) or ([symbol.bit], [1.0])
            for place in range(len(bits)):
                shares[bits[place]] += factor * steps[place]
        total = math.fsum(shares)
        return log(total) + scale, [share / total for share in shares] if total else shares

    def steps(self, state: State) -> Weights:
        """For each awaited symbol, the weight of the rules times the mass of what follows it in them."""
        if state not in self._steps:
            self._steps[state] = {
                symbol: log(sum([each.rule.weight * self._rest(each.rule.rhs, state.dot) for each in items]))
                for symbol, items in state.waiting.items()
            }
        return self._steps[state]

    def _cycle_of(self, component: list[Symbol]) -> LinearSystem | None:
        """The weights within one left-recursive cycle are the sums of geometric series."""
        numbers = {category: number for number, category in enumerate(component)}
        rows: list[dict[int, float]] = [{} for _ in component]
        for category, number in numbers.items():
            for corner, step in self._nonterminals[category].items():
                if corner in numbers:
                    rows[numbers[corner]][number] = math.exp(step)
        return LinearSystem(rows) if any(rows) else None

    def _corners_of(self, category: Symbol) -> Weights:
        sums: Weights = {}
        for item in category.items:
            weight = item.rule.weight
            for dot, name in enumerate(item.rule.rhs):
                if not weight:
                    break
                symbol = self._symbols[name]
                sums[symbol] = sums.get(symbol, 0.0) + weight * self._rest(item.rule.rhs, dot)
                weight *= self._empty.get(name, 0.0)
        return {symbol: math.log(weight) for symbol, weight in sums.items() if weight > 0.0}

    def _rest(self, rhs: tuple[str, ...], dot: int) -> float:
        return math.prod([self._mass.get(name, 1.0) for name in rhs[dot + 1 :]])


def _masses(nonterminals: list[Symbol], token: float) -> dict[str, float]:
    rules = {symbol.name: [item.rule for item in symbol.items] for symbol in nonterminals}
    masses: dict[str, float] = {}
    for group, equations in mass_equations(rules, rules, masses, token):
        masses.update(zip(group, solve_masses(equations), strict=True))
    return masses


def _add(sums: Weights, symbol: Symbol, weight: float) -> None:
    known = sums.get(symbol)
    sums[symbol] = weight if known is None else log_add(known, weight)


def _awaits(state: State, is_terminal: bool) -> bool:
    return any((symbol.terminal is not None) == is_terminal for symbol in state.waiting)


def _edge_order(edge: tuple[State, Column]) -> tuple[int, int, int]:
    return edge[1].order(), edge[0].items[0].number, edge[0].dot
