"""The scores of a forest's nodes, looked up by column where that is quicker than walking the forest."""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column
from incparse.engine.chart.scores import ColumnScorer, ColumnScores, Score, WeightedRules
from incparse.engine.forest.nodes import Node, PrefixNode
from incparse.grammar.analysis import why_unscorable
from incparse.interruptions import checkpoint

_LONGEST_TEXT: Final = 4_000
_SPARSEST: Final = 16


@final
class ChartScores:
    """It is valid until the next edit, and holds nothing until it is asked."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._grammar = chart.tables.automaton.grammar
        self._known: dict[Column, ColumnScores] = {chart.first: ColumnScores()}
        self._is_available: bool | None = None

    def is_available(self) -> bool:
        if self._is_available is None:
            self._is_available = self._chart.first.shape.scores is not None or self._is_worth_scoring()
        return self._is_available

    def of(self, node: Node) -> Score:
        """That of a nonterminal or of the beginning of a rule."""
        scores = self.at(node.column)
        if isinstance(node, PrefixNode):
            return scores.edges[self._grammar.derived(WeightedRules).weighted(node.state)][node.origin]
        return scores.constituents[node.origin][node.symbol]

    def at(self, column: Column) -> ColumnScores:
        scores = column.shape.scores or self._known.get(column)
        if scores is not None:
            return scores
        stack = [column]
        while stack:
            latest = stack[-1]
            unknown = [token.source for token in latest.tokens_in() if token.source not in self._known]
            stack += unknown
            if not unknown and stack.pop() not in self._known:
                checkpoint()
                scorer = ColumnScorer(self._grammar.derived(WeightedRules), self._known, None)
                scorer.scan(latest)
                self._known[latest] = scorer.complete()
        return self._known[column]

    def forget_speculation(self) -> None:
        self._known = {
            column: scores
            for column, scores in self._known.items()
            if column.parent is not None or column is self._chart.first
        }

    def _is_worth_scoring(self) -> bool:
        """Scoring follows no Leo items, so it suits only a chart that is about quadratic anyway."""
        length = self._chart.tokenizer.text.length
        if not self._grammar.is_weighted or length > _LONGEST_TEXT or self._grammar.derived(why_unscorable):
            return False
        columns = self._chart.columns(0, length + 2)
        groups = sum([len(column.origins) for column in columns])
        return _SPARSEST * groups >= len(columns) ** 2
