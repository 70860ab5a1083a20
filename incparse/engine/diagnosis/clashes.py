"""A feature clash, traced to the words that the clashing values came from."""

from __future__ import annotations

from typing import Final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column
from incparse.engine.diagnosis.relaxation import FailedUnification, decisive_failures, demands
from incparse.engine.diagnosis.values import FeatureClash, FeatureSource
from incparse.engine.forest.nodes import Forest, Node, PrefixNode, children_in, own_derivations
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.speculation import Speculator
from incparse.grammar.features import EMPTY
from incparse.grammar.features.display import describe_feature
from incparse.grammar.features.structure import Path
from incparse.limits import LimitExceeded
from incparse.results import Span

_LONGEST_TRACE: Final = 200


def find_clash(chart: Chart, failure: Column) -> FeatureClash | None:
    """The clash that made parsing fail at a column; None if the mistake is of another kind.

    Two words that disagree come before a rule's own demand, and a word's first entry before its others.
    """
    speculator, forest = Speculator(chart.tokenizer.lexer.completer()), Forest(chart)
    try:
        failures = decisive_failures(chart, failure, speculator)
    except LimitExceeded:  # met by a text that the writer never wrote
        return None
    traced = filter(None, map(_Tracer(forest).clash, failures))
    best = min(traced, key=lambda each: (each[0].other is None, each[1]), default=None)
    speculator.release()
    forest.clear()
    return None if best is None else best[0]


class _Tracer:
    def __init__(self, forest: Forest) -> None:
        self._tokenizer = Tokenizer(forest.chart.tokenizer.lexer, forest.chart.tokenizer.text)
        self._forest = forest

    def clash(self, failed: FailedUnification) -> tuple[FeatureClash, int] | None:
        """With the number of the rule that states the refused value. None if no word has that value."""
        forest = self._forest
        earlier = _children(forest.prefix(failed.state, failed.origin, failed.vertex))
        features, bindings = demands(forest.grammar, failed.item)
        siblings = [node.symbol.features for node in earlier]
        clash = features.clash(bindings, failed.state.dot, failed.child.features or EMPTY, siblings)
        if clash is None:
            return None
        found, number = self._trace(
            forest.node(failed.child, failed.vertex, failed.column), clash.path, clash.found
        )
        if found is None:
            return None
        other = (
            None
            if clash.source is None
            else self._trace(earlier[clash.source], clash.source_path, clash.wanted)[0]
        )
        rule = failed.item.rule if failed.item.rule.features is not None else None
        before = self._span(failed.origin, failed.vertex)
        return FeatureClash(found, other, clash.wanted_feature, failed.child.name, rule, before), number

    def _trace(self, node: Node, path: Path, value: str) -> tuple[FeatureSource | None, int]:
        """Follow a value down through the variables that passed it up, to the rule that states it."""
        for _ in range(_LONGEST_TRACE):
            derivation = node.derivations()[0]
            assert derivation.rule is not None and derivation.rule.features is not None
            children = _children(derivation.left)
            supplier = derivation.rule.features.supplier(path, [child.symbol.features for child in children])
            if supplier is None:
                break
            node, path = children[supplier.child], supplier.path
        start, end = self._span(node.origin, node.column)
        source = FeatureSource((start, end), describe_feature(path, value), "".join(path[-1:]))
        return source if start < end else None, derivation.number

    def _span(self, origin: Column, column: Column) -> Span:
        return self._tokenizer.next_word(origin.position())[0], column.position()


def _children(prefix: PrefixNode | None) -> list[Node]:
    return children_in(next(own_derivations(prefix)))
