"""The tables of the generalised LR parser, which keep every action of a conflict."""

from __future__ import annotations

from typing import Final

from incparse.grammar.graphs import reachable
from incparse.grammar.lalr import END_OF_TEXT, ROOT, DottedRule, LalrTable
from incparse.grammar.lookahead import following_terminals
from incparse.grammar.model import Grammar

LARGEST_WHOLE: Final = 2_000
"""A grammar with more rules gets a `LazyTable`."""


class WholeTable:
    """The LALR(1) table. Rules are known by their places in the grammar, and state 0 is the start."""

    def __init__(self, grammar: Grammar) -> None:
        self.lalr = table = grammar.derived(LalrTable)
        self.successors = table.successors
        self.reductions: list[dict[str, tuple[int, ...]]] = [
            {name: (rule,) for rule, mask in row.items() for name in table.names(mask)}
            for row in table.reductions
        ]
        for conflict in table.conflicts:
            self.reductions[conflict.state][conflict.terminal] = conflict.rules

    def successor(self, state: int, symbol: str) -> int | None:
        return self.successors[state].get(symbol)

    def reducible(self, state: int, terminal: str) -> tuple[int, ...]:
        return self.reductions[state].get(terminal, ())


class LazyTable:
    """The entries of the SLR(1) table that one sentence asks for, each made when it does.

    The whole table of a natural-language grammar is too large to build. An LALR lookahead depends on all of
    it, but an SLR lookahead only on the grammar.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._rules = grammar.derived(_RuleIndex)
        self._kernels: list[tuple[DottedRule, ...]] = []
        self._numbers: dict[tuple[DottedRule, ...], int] = {}
        self._predicted: list[set[str]] = []
        self.successors: list[dict[str, int]] = []
        self.reductions: list[dict[str, tuple[int, ...]]] = []
        self._state(((ROOT, 0),))

    def successor(self, state: int, symbol: str) -> int | None:
        row, rules = self.successors[state], self._rules
        if symbol not in row:
            begun = [
                rule for rule in rules.beginning.get(symbol, []) if rules.lhs[rule] in self._predicted[state]
            ]
            items = [
                (rule, dot)
                for rule, dot in self._kernels[state]
                if rules.rhs[rule][dot : dot + 1] == (symbol,)
            ]
            if kernel := sorted([(rule, dot + 1) for rule, dot in items] + [(rule, 1) for rule in begun]):
                row[symbol] = self._state(tuple(kernel))
        return row.get(symbol)

    def reducible(self, state: int, terminal: str) -> tuple[int, ...]:
        row, rules = self.reductions[state], self._rules
        if terminal not in row:
            finished = [rule for rule, dot in self._kernels[state] if dot == len(rules.rhs[rule])]
            finished += [rule for rule in rules.empty if rules.lhs[rule] in self._predicted[state]]
            if found := [rule for rule in finished if rules.may_precede(rules.lhs[rule], terminal)]:
                row[terminal] = tuple(found)
        return row.get(terminal, ())

    def _state(self, kernel: tuple[DottedRule, ...]) -> int:
        if kernel not in self._numbers:
            self._numbers[kernel] = len(self._kernels)
            self._kernels.append(kernel)
            awaited = {name for rule, dot in kernel for name in self._rules.rhs[rule][dot : dot + 1]}
            self._predicted.append(self._rules.predicted_by(frozenset(awaited)))
            self.successors.append({})
            self.reductions.append({})
        return self._numbers[kernel]


class _RuleIndex:
    """What a `LazyTable` needs to know about a grammar. The rule `ROOT` is the last."""

    def __init__(self, grammar: Grammar) -> None:
        self.lhs = [*(rule.lhs for rule in grammar.rules), ""]
        self.rhs = [*(rule.rhs for rule in grammar.rules), (grammar.start, END_OF_TEXT)]
        self.empty = [number for number, rhs in enumerate(self.rhs) if not rhs]
        self.beginning: dict[str, list[int]] = {}
        self._corners: dict[str, set[str]] = {}
        self._predicted: dict[frozenset[str], set[str]] = {}
        for number, rule in enumerate(grammar.rules):
            for first in rule.rhs[:1]:
                self.beginning.setdefault(first, []).append(number)
                self._corners.setdefault(rule.lhs, set()).update({first} - grammar.terminals.keys())
        self._bits = {name: 1 << place for place, name in enumerate([*grammar.terminals, END_OF_TEXT])}
        self._follow = following_terminals(grammar, self._bits[END_OF_TEXT])

    def predicted_by(self, awaited: frozenset[str]) -> set[str]:
        if awaited not in self._predicted:
            self._predicted[awaited] = reachable(awaited, self._corners)
        return self._predicted[awaited]

    def may_precede(self, symbol: str, terminal: str) -> bool:
        return bool(self._follow.get(symbol, 0) & self._bits.get(terminal, 0))


def table_for(grammar: Grammar) -> WholeTable | LazyTable:
    return grammar.derived(WholeTable) if len(grammar.rules) <= LARGEST_WHOLE else LazyTable(grammar)
