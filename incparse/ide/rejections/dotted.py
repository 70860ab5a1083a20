"""Dotted rules as the grammar's author would write them."""

from __future__ import annotations

from typing import Final

from incparse.engine import BegunRule
from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.features import format_features
from incparse.grammar.model import Grammar
from incparse.text.shortening import shortened_features

_DEEPEST_HELPER: Final = 2
_MOST_ALTERNATIVES: Final = 4
_MOST_SYMBOLS: Final = 8  # on each side of the dot
_LONGEST_FEATURES: Final = 60


class RuleWriter:
    """Turns helper rules back into the groups and repetitions that they were made from."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._rules = grammar.derived(rules_by_lhs)

    def dotted(self, begun: BegunRule) -> str:
        """A helper's rule is shown as a part of its owner's: `array -> … "," • value …`."""
        rule = begun.rule
        before, after = rule.rhs[: begun.dot], rule.rhs[begun.dot :]
        if begun.is_goal:
            return f"{rule.rhs[0]} •"
        owner = self._grammar.helpers.get(rule.lhs)
        if owner is not None and before[:1] == (rule.lhs,):
            before = before[1:]
        opens = ["…"] if owner or len(before) > _MOST_SYMBOLS else []
        closes = ["…"] if owner or len(after) > _MOST_SYMBOLS else []
        done = [self._symbol(name) for name in before[-_MOST_SYMBOLS:]]
        to_come = [self._symbol(name) for name in after[:_MOST_SYMBOLS]]
        return " ".join([self._grammar.written_name(rule.lhs), "->", *opens, *done, "•", *to_come, *closes])

    def needs(self, begun: BegunRule) -> str:
        """The symbol after the dot, with the features that the rule and its children so far demand."""
        name, wanted = begun.rule.rhs[begun.dot], begun.wanted
        if not wanted:
            return "the end" if begun.is_goal and begun.dot else self._symbol(name)
        text = format_features({key: value for key, value in wanted.items() if not _is_variable(value)})
        return name + shortened_features(text, _LONGEST_FEATURES).replace("[]", "")

    def _symbol(self, name: str, depth: int = 0) -> str:
        if name in self._grammar.terminals:
            return self._grammar.terminals[name].label
        if name not in self._grammar.helpers:
            return self._grammar.written_name(name)
        return "(…)" if depth == _DEEPEST_HELPER else self._group(name, depth + 1)

    def _group(self, helper: str, depth: int) -> str:
        choices = [rule.rhs for rule in self._rules.get(helper, ())]
        repeated = [rhs[1:] for rhs in choices if rhs[:1] == (helper,)]
        bodies = [rhs for rhs in repeated or choices if rhs]
        texts = [self._sequence(rhs, depth) for rhs in bodies[:_MOST_ALTERNATIVES]]
        text = " | ".join(texts + ["…"] * (len(bodies) > _MOST_ALTERNATIVES))
        if len(bodies) != 1 or len(bodies[0]) != 1:
            text = f"({text})"
        if repeated:
            return text + ("*" if () in choices else "+")
        return text + ("?" if () in choices else "")

    def _sequence(self, names: tuple[str, ...], depth: int) -> str:
        texts = [self._symbol(name, depth) for name in names[:_MOST_SYMBOLS]]
        return " ".join(texts + ["…"] * (len(names) > _MOST_SYMBOLS))


def _is_variable(value: object) -> bool:
    return isinstance(value, str) and value.startswith("?")
