"""Inside probabilities: the sum over all of a node's trees. They are held as logarithms."""

from __future__ import annotations

import math
from typing import final

from incparse.engine.forest.nodes import Derivation, Node, TokenNode, inner_children
from incparse.engine.forest.scored import score_of
from incparse.grammar.equations import Term, least_solution, log, log_sum
from incparse.grammar.graphs import components
from incparse.interruptions import checkpoint


@final
class Inside:
    def __init__(self, leaves: set[Node] | None = None) -> None:
        """Unless the chart has scores, `leaves` count as tokens, which confines the work to one region."""
        self._logs: dict[Node, float] = dict.fromkeys(leaves or (), 0.0)

    def of(self, node: Node | None) -> float:
        if node is None or isinstance(node, TokenNode):
            return 0.0
        if (score := score_of(node)) is not None:
            return score.inside
        if node not in self._logs:
            for component in components([node], self._unknown_children):
                checkpoint()
                if len(component) == 1:  # a derivation never uses its own node directly
                    self._logs[component[0]] = log_sum([self._known(each) for each in component[0].unfold()])
                else:
                    self._sum_cycle(component)
        return self._logs[node]

    def _unknown_children(self, node: Node) -> list[Node]:
        return [child for child in inner_children(node) if child not in self._logs]

    def _known(self, derivation: Derivation) -> float:
        """The derivation's weight times those of its parts that have been summed."""
        total = 0.0 if derivation.rule is None else log(derivation.rule.weight)
        for part in (derivation.left, derivation.right):
            if part is not None:
                total += self._logs.get(part, 0.0)
        return total

    def _sum_cycle(self, component: list[Node]) -> None:
        numbers = {node: number for number, node in enumerate(component)}
        rows = [
            [
                (
                    self._known(each),
                    tuple([numbers[part] for part in (each.left, each.right) if part in numbers]),
                )
                for each in node.unfold()
            ]
            for node in component
        ]
        # Over text the equations are linear, so their constants can be scaled clear of underflow.
        scale = max([weight for row in rows for weight, unknowns in row if not unknowns])
        if component[0].origin is component[0].column or math.isinf(scale):
            scale = 0.0
        equations: list[list[Term]] = [
            [(math.exp(weight if unknowns else weight - scale), unknowns) for weight, unknowns in row]
            for row in rows
        ]
        for node, value in zip(component, least_solution(equations), strict=True):
            self._logs[node] = log(value) + scale
