"""What a grammar's rules are for, judged by their form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import final

from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.model import Grammar, Rule
from incparse.ide.structure.paths import AnyNode


@final
class Roles:
    """Get it with `grammar.derived(Roles)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._rules = grammar.derived(rules_by_lhs)
        self._series: dict[tuple[str, tuple[str, ...]], bool] = {}

    def is_series(self, node: AnyNode) -> bool:
        """Whether it only strings like things together, as a list does, and has no head of its own."""
        rule = node.rule
        if rule is None:
            return True
        key = (rule.lhs, rule.rhs)
        if key not in self._series:
            self._series[key] = self._repeats_its_opening(rule)
        return self._series[key]

    def rule_with(self, terminal: str, rule: Rule) -> Rule:
        """`rule`, or the nearest of the user's rules below it that has the terminal and left no node."""
        for each in (rule, *self._unseen_rules(rule.rhs, with_collapsing=True)):
            if each.lhs not in self._grammar.helpers and self._has(each, terminal):
                return each
        return rule

    def _has(self, rule: Rule, terminal: str) -> bool:
        """Rules may share a helper, so a helper's place in the file says nothing of who used it."""
        helpers = [symbol for symbol in rule.rhs if symbol in self._grammar.helpers]
        return any(
            terminal in each.rhs
            for each in (rule, *self._unseen_rules(helpers))
            if each is rule or each.lhs in self._grammar.helpers
        )

    def _repeats_its_opening(self, rule: Rule) -> bool:
        if not rule.rhs or rule.rhs[0] in self._grammar.terminals:
            return False
        first = rule.rhs[0]
        if rule.lhs in (first, rule.rhs[-1]):
            return True
        if self._repeated(rule.rhs[:1]):  # but `modifier* header body` is a phrase with a head
            helpers, terminals = self._grammar.helpers, self._grammar.terminals
            return sum(each not in helpers and each not in terminals for each in rule.rhs[1:]) < 2
        return first in self._repeated(rule.rhs[1:])

    def _repeated(self, symbols: tuple[str, ...]) -> set[str]:
        """What the loops among these symbols repeat."""
        return {symbol for rule in self._unseen_rules(symbols) if rule.lhs in rule.rhs for symbol in rule.rhs}

    def _unseen_rules(self, symbols: Iterable[str], with_collapsing: bool = False) -> list[Rule]:
        """The rules whose children take the place of these symbols in a tree, nearest first."""
        found: list[Rule] = []
        queue = list(dict.fromkeys(symbols))
        seen = set(queue)
        for symbol in queue:
            for rule in self._rules.get(symbol, ()):
                shape = rule.shape
                is_inlined = shape is not None and (shape.spliced or (with_collapsing and shape.collapses))
                if is_inlined or symbol in self._grammar.helpers:
                    found.append(rule)
                    queue += [each for each in rule.rhs if each not in seen]
                    seen.update(rule.rhs)
        return found
