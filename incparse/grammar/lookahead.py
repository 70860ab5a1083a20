"""FIRST and FOLLOW sets, as masks in which bit n is the grammar's nth terminal."""

from __future__ import annotations

from incparse.grammar.analysis import leading_symbols, shortest_derivations
from incparse.grammar.masks import spread
from incparse.grammar.model import Grammar


def first_terminals(grammar: Grammar) -> dict[str, int]:
    """The terminals with which each symbol can begin."""
    shortest = grammar.derived(shortest_derivations)
    openers: dict[str, list[str]] = {}
    for rule in grammar.rules:
        if all(symbol in shortest for symbol in rule.rhs):
            openers.setdefault(rule.lhs, []).extend(leading_symbols(shortest, rule.rhs))
    return spread({name: 1 << number for number, name in enumerate(grammar.terminals)}, openers)


def following_terminals(grammar: Grammar, end: int = 0) -> dict[str, int]:
    """The terminals that can come after each symbol. The mask `end` stands for the end of the text."""
    first = grammar.derived(first_terminals)
    shortest = grammar.derived(shortest_derivations)
    followers = {grammar.start: end}
    ends: dict[str, list[str]] = {}
    for rule in grammar.rules:
        mask, may_end = 0, True
        for symbol in reversed(rule.rhs):
            followers[symbol] = followers.get(symbol, 0) | mask
            if may_end:
                ends.setdefault(symbol, []).append(rule.lhs)
            if symbol not in shortest or shortest[symbol].length:
                mask, may_end = 0, False
            mask |= first.get(symbol, 0)
    return spread(followers, ends)
