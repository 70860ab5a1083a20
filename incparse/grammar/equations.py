"""Least solutions of the equations that cycles in a weighted grammar or forest give rise to."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Final, TypeVar, final

from incparse.grammar.graphs import components
from incparse.grammar.model import Rule

Unknown = TypeVar("Unknown", bound=Hashable)

Term = tuple[float, tuple[int, ...]]
"""A non-negative coefficient, and the numbers of the unknowns that it multiplies."""

_MOST_ROUNDS: Final = 100
_PRECISION: Final = 1e-13
_NEARLY_SOLVED: Final = 1e-9
_LARGEST_ELIMINATED: Final = 120
_ITERATION_WORK: Final = 3_000_000
_IMPOSSIBLE: Final = 1e9
"""The cost of a rule of weight 0, kept finite so that such trees still have an order."""


def log(value: float) -> float:
    return math.log(value) if value > 0.0 else -math.inf


def rule_cost(rule: Rule) -> float:
    """The negative logarithm of its weight. Repeated rules may add up to a rounding error over 1."""
    return -math.log(min(rule.weight, 1.0)) if rule.weight else _IMPOSSIBLE


def log_add(one: float, other: float) -> float:
    """`log_sum` of two."""
    larger, smaller = (one, other) if one > other else (other, one)
    return larger + math.log(1.0 + math.exp(smaller - larger)) if smaller - larger > -40.0 else larger


def log_sum(logs: Sequence[float]) -> float:
    """The logarithm of the sum of the numbers whose logarithms are given. Their order does not matter."""
    if len(logs) == 1:
        return logs[0]
    largest = max(logs, default=-math.inf)
    if math.isinf(largest):
        return largest
    return largest + math.log(math.fsum([math.exp(each - largest) for each in logs]))


def least_solution(equations: Sequence[Sequence[Term]]) -> list[float]:
    """The least non-negative x such that x[i] is the sum of the terms `equations[i]`; inf if it diverges.

    Newton's method from zero converges on it monotonically (Etessami and Yannakakis), and in one round
    if the equations are linear. The unknowns should be one strongly connected component.
    """
    values = [0.0] * len(equations)
    for _ in range(_MOST_ROUNDS):
        shortfalls = [evaluate(terms, values) - values[row] for row, terms in enumerate(equations)]
        if _within(shortfalls, values, _PRECISION):
            break
        steps = LinearSystem([_gradient(terms, values) for terms in equations]).solve(shortfalls)
        if steps is None:
            # At a double root, rounding can carry the iteration just past the solution.
            return values if _within(shortfalls, values, _NEARLY_SOLVED) else [math.inf] * len(values)
        values = [value + step for value, step in zip(values, steps, strict=True)]
    return values


def solve_masses(equations: Sequence[Sequence[Term]]) -> list[float]:
    """The `least_solution` of `mass_equations`.

    A treebank's are too many to eliminate, so they are iterated. If they do not settle in time, the grammar
    is taken to lose no probability.
    """
    if len(equations) <= _LARGEST_ELIMINATED:
        return least_solution(equations)
    values = [0.0] * len(equations)
    for _ in range(_ITERATION_WORK // max(sum([len(terms) for terms in equations]), 1)):
        growth = 0.0
        for row, terms in enumerate(equations):
            value = evaluate(terms, values)
            growth = max(growth, value - values[row])
            values[row] = value
        if growth < _NEARLY_SOLVED:
            return values
    return [1.0] * len(equations)


def systems(
    roots: Iterable[Unknown],
    terms: Callable[[Unknown], Sequence[tuple[float, Sequence[Unknown]]]],
    solved: Mapping[Unknown, float],
) -> Iterator[tuple[list[Unknown], list[list[Term]]]]:
    """Each group of unknowns that use each other, lowest first, with an equation for each member.

    An unknown is the sum of its `terms`: a factor times other unknowns.
    Add a group's solution to `solved` before asking for the next.
    """
    for group in components(roots, lambda unknown: [each for _, used in terms(unknown) for each in used]):
        numbers = {unknown: number for number, unknown in enumerate(group)}
        equations: list[list[Term]] = [[] for _ in group]
        for unknown, equation in zip(group, equations, strict=True):
            for factor, used in terms(unknown):
                known = [solved[each] for each in used if each not in numbers]
                if factor and all(known):  # a zero would make nan of an infinite value
                    unknowns = tuple([numbers[each] for each in used if each in numbers])
                    equation.append((factor * math.prod(known), unknowns))
        yield group, equations


def evaluate(terms: Sequence[Term], values: list[float]) -> float:
    total = 0.0
    for factor, unknowns in terms:
        for unknown in unknowns:
            factor *= values[unknown]
        total += factor
    return total


def _within(shortfalls: list[float], values: list[float], tolerance: float) -> bool:
    return all(abs(gap) <= tolerance * value for gap, value in zip(shortfalls, values, strict=True))


def _gradient(terms: Sequence[Term], values: list[float]) -> dict[int, float]:
    gradient: dict[int, float] = {}
    for factor, unknowns in terms:
        for place, unknown in enumerate(unknowns):
            others = math.prod([values[other] for other in unknowns[:place] + unknowns[place + 1 :]])
            gradient[unknown] = gradient.get(unknown, 0.0) + factor * others
    return gradient


@final
class LinearSystem:
    """The equations x = rows · x + constants. They are eliminated once, to be solved for many constants."""

    def __init__(self, rows: list[dict[int, float]]) -> None:
        """It takes over the rows, which are sparse."""
        self._rows = rows
        self._remainders: list[float] = []
        self._factors: list[dict[int, float]] = []  # for each pivot, by the later row that uses it
        for pivot, row in enumerate(rows):
            remainder = 1.0 - row.pop(pivot, 0.0)
            if remainder <= 0.0:
                break
            for unknown in row:
                row[unknown] /= remainder
            factors: dict[int, float] = {}
            for later in range(pivot + 1, len(rows)):
                factor = rows[later].pop(pivot, 0.0)
                if factor:
                    factors[later] = factor
                    for unknown, weight in row.items():
                        rows[later][unknown] = rows[later].get(unknown, 0.0) + factor * weight
            self._remainders.append(remainder)
            self._factors.append(factors)

    def solve(self, constants: list[float]) -> list[float] | None:
        """None if the series does not converge."""
        if len(self._remainders) < len(self._rows):
            return None
        values = list(constants)
        for pivot, remainder in enumerate(self._remainders):
            value = values[pivot] / remainder
            values[pivot] = value
            for later, factor in self._factors[pivot].items():
                values[later] += factor * value
        for pivot in range(len(values) - 1, -1, -1):
            value = values[pivot]
            for unknown, weight in self._rows[pivot].items():
                value += weight * values[unknown]
            values[pivot] = value
        return values

    def solve_logs(self, constants: list[float]) -> list[float]:
        """`solve` in logarithms, which are infinite if the series does not converge."""
        scale = max(constants)
        if math.isinf(scale):
            return constants
        values = self.solve([math.exp(each - scale) for each in constants])
        return [math.inf] * len(constants) if values is None else [log(each) + scale for each in values]


def mass_equations(
    roots: Iterable[str], rules: Mapping[str, Sequence[Rule]], masses: Mapping[str, float], token: float = 1.0
) -> Iterator[tuple[list[str], list[list[Term]]]]:
    """The `systems` whose solutions are the `masses`: each nonterminal's total weight of finite derivations.

    Each terminal weighs `token`.
    """

    def term(rule: Rule) -> tuple[float, list[str]]:
        nonterminals = [symbol for symbol in rule.rhs if symbol in rules]
        return rule.weight * token ** (len(rule.rhs) - len(nonterminals)), nonterminals

    return systems(roots, lambda name: [term(rule) for rule in rules[name] if rule.weight], masses)
