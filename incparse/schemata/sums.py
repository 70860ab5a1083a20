"""Sums of products over a graph that may have cycles: solved outright, or kept up as terms arrive."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Final

from incparse.grammar.equations import Unknown, least_solution, systems

_TOLERANCE: Final = 0.01


def solve(
    roots: Iterable[Unknown], terms: Callable[[Unknown], Sequence[tuple[float, Sequence[Unknown]]]]
) -> dict[Unknown, float]:
    """The least values such that each unknown is the sum of its terms: a factor times other unknowns."""
    values: dict[Unknown, float] = {}
    for cycle, equations in systems(roots, terms, values):
        values.update(zip(cycle, least_solution(equations), strict=True))
    return values


class RunningSums:
    """Lower bounds that rise as terms are added. Only rises above 1% are passed on, which ends cycles."""

    def __init__(self) -> None:
        self.values: dict[Hashable, float] = defaultdict(float)
        self._held_back: dict[Hashable, float] = defaultdict(float)
        self._uses: dict[Hashable, list[tuple[Hashable, float, Hashable | None]]] = defaultdict(list)
        self._rising: deque[Hashable] = deque()

    def add(self, total: Hashable, factor: float, *unknowns: Hashable) -> None:
        """Add to `total` the product of `factor` and at most two different unknowns."""
        for place, unknown in enumerate(unknowns):
            other = unknowns[1 - place] if len(unknowns) == 2 else None
            self._uses[unknown].append((total, factor, other))
        self._raise(total, factor * math.prod([self.values[unknown] for unknown in unknowns]))

    def settle(self) -> list[Hashable]:
        """Pass on the rises, and tell which unknowns rose."""
        risen: dict[Hashable, None] = {}
        while self._rising:
            unknown = self._rising.popleft()
            rise = self._held_back.pop(unknown)
            self.values[unknown] += rise
            risen[unknown] = None
            for total, factor, other in self._uses.get(unknown, ()):
                self._raise(total, rise * factor * (1.0 if other is None else self.values[other]))
        return list(risen)

    def _raise(self, total: Hashable, amount: float) -> None:
        before = self._held_back[total]
        self._held_back[total] = before + amount
        if before <= _TOLERANCE * self.values[total] < before + amount:
            self._rising.append(total)
