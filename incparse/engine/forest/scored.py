"""The scores of a forest's nodes, where the chart was built with them."""

from __future__ import annotations

from incparse.engine.chart.scores import SpanScore
from incparse.engine.forest.nodes import Node, PrefixNode


def score_of(node: Node) -> SpanScore | None:
    """That of a nonterminal or of the beginning of a rule. None if only a walk of the forest can tell."""
    scores = node.column.shape.scores
    if scores is None:
        return None
    if isinstance(node, PrefixNode):
        return scores.edges[scores.rules.weighted(node.state)][node.origin]
    return scores.constituents[node.origin][node.symbol]
