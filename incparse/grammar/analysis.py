"""Facts about a grammar's context-free backbone. Get its tables through `grammar.derived(...)`."""

from __future__ import annotations

import heapq
from typing import Final, NamedTuple

from incparse.grammar.graphs import components
from incparse.grammar.model import Grammar, Rule, Terminal
from incparse.grammar.source import Location
from incparse.text.regex import example

_NEARLY_SURE: Final = 0.999
_MANY_RULES: Final = 1_000


class Shortest(NamedTuple):
    """The fewest tokens that a symbol derives, and the rule that begins such a derivation."""

    length: int
    rule: Rule | None


def rules_by_lhs(grammar: Grammar) -> dict[str, list[Rule]]:
    table: dict[str, list[Rule]] = {}
    for rule in grammar.rules:
        table.setdefault(rule.lhs, []).append(rule)
    return table


def shortest_derivations(grammar: Grammar) -> dict[str, Shortest]:
    """Knuth's generalisation of Dijkstra. Unproductive symbols are absent; nullable ones have length 0."""
    rules = grammar.rules
    count = len(rules)
    left_sides: list[str] = []
    unsettled: list[int] = []
    lengths: list[int] = []
    users: dict[str, list[int]] = {}
    shortest = dict.fromkeys(grammar.terminals, Shortest(1, None))
    queue: list[int] = []  # each entry is a length times `count`, plus the number of a rule
    for number, rule in enumerate(rules):
        rhs, nonterminals = rule.rhs, 0
        for symbol in rhs:
            if symbol not in shortest:
                nonterminals += 1
                users.setdefault(symbol, []).append(number)
        left_sides.append(rule.lhs)
        unsettled.append(nonterminals)
        lengths.append(len(rhs) - nonterminals)
        if not nonterminals:
            queue.append(len(rhs) * count + number)

    heapq.heapify(queue)
    while queue:
        number = heapq.heappop(queue) % count
        symbol, length = left_sides[number], lengths[number]
        if symbol in shortest:
            continue
        shortest[symbol] = Shortest(length, rules[number])
        for user in users.get(symbol, ()):
            lengths[user] += length
            unsettled[user] -= 1
            if not unsettled[user] and left_sides[user] not in shortest:
                heapq.heappush(queue, lengths[user] * count + user)
    return shortest


def nullable_symbols(grammar: Grammar) -> set[str]:
    return {name for name, shortest in grammar.derived(shortest_derivations).items() if not shortest.length}


def shortest_terminals(grammar: Grammar, symbol: str) -> list[str]:
    """The terminals of a shortest derivation of a productive symbol."""
    shortest = grammar.derived(shortest_derivations)
    terminals: list[str] = []
    stack = [symbol]
    while stack:
        symbol = stack.pop()
        length, rule = shortest[symbol]
        if rule is None:
            terminals.append(symbol)
        elif length:
            stack.extend(reversed(rule.rhs))
    return terminals


def plain_spelling(terminal: Terminal) -> str | None:
    """A shortest text for a terminal, or None if none is known."""
    if terminal.pattern is not None:
        return example(terminal.pattern)
    return terminal.literal or None


def leading_symbols(shortest: dict[str, Shortest], symbols: tuple[str, ...]) -> tuple[str, ...]:
    """The symbols up to and including the first that cannot be empty."""
    for place, symbol in enumerate(symbols):
        if symbol not in shortest or shortest[symbol].length:
            return symbols[: place + 1]
    return symbols


def right_recursion(grammar: Grammar, shortest: dict[str, Shortest]) -> dict[str, int]:
    """Numbers the right-recursive nonterminals: two share a number when each can end with the other."""
    endings: dict[str, list[str]] = {}
    for rule in grammar.rules:
        for symbol in leading_symbols(shortest, rule.rhs[::-1]):
            if symbol in shortest and symbol not in grammar.terminals:
                endings.setdefault(rule.lhs, []).append(symbol)
    return _numbered_cycles(endings)


def has_priorities(grammar: Grammar) -> bool:
    return any(rule.priority for rule in grammar.rules) or any(
        terminal.priority for terminal in grammar.terminals.values()
    )


def lone_children(grammar: Grammar, rule: Rule) -> list[int]:
    """The places in a productive rule of the nonterminals whose siblings can all be empty."""
    return _lone_places(grammar.derived(shortest_derivations), rule.rhs)


def _lone_places(shortest: dict[str, Shortest], symbols: tuple[str, ...]) -> list[int]:
    solid = -1
    for place, symbol in enumerate(symbols):
        found = shortest.get(symbol)
        if found is None or (found.length and (solid >= 0 or found.rule is None)):
            return []
        if found.length:
            solid = place
    return [solid] if solid >= 0 else list(range(len(symbols)))


def has_cycles(grammar: Grammar) -> bool:
    """Whether some nonterminal derives itself and nothing more."""
    return bool(grammar.derived(cycles))


def cycles(grammar: Grammar) -> dict[str, int]:
    """Numbers the nonterminals that derive themselves alone: two share a number if each derives the other."""
    steps: dict[str, list[str]] = {}
    shortest = grammar.derived(shortest_derivations)
    for rule in grammar.rules:
        for place in _lone_places(shortest, rule.rhs):
            steps.setdefault(rule.lhs, []).append(rule.rhs[place])
    return _numbered_cycles(steps)


class Obstacle(NamedTuple):
    description: str
    location: Location | None = None


def why_unscorable(grammar: Grammar) -> Obstacle | None:
    """What keeps a weighted grammar's edges from being scored column by column, as a beam needs."""
    if grammar.settings.precedence or grammar.settings.choice == "first":
        return Obstacle("precedence" if grammar.settings.precedence else 'choice = "first"')
    sure_steps: dict[str, list[str]] = {}
    for rule in grammar.rules:
        if not rule.rhs:
            return Obstacle(f"an empty rule, as {rule.lhs} has", rule.location)
        if len(rule.rhs) == 1 and rule.weight > _NEARLY_SURE:
            sure_steps.setdefault(rule.lhs, []).append(rule.rhs[0])
    for name in _numbered_cycles(sure_steps):
        return Obstacle(f"a cycle of rules of weight 1, as {name} has")
    return None


def needs_beam(grammar: Grammar) -> bool:
    """Whether a beam can be set, and the grammar is so large that exact parsing is slow."""
    if not grammar.is_weighted:
        return False
    phrase_rules = sum([1 for rule in grammar.rules if len(rule.rhs) > 1])
    return phrase_rules >= _MANY_RULES and not grammar.derived(why_unscorable)


def _numbered_cycles(steps: dict[str, list[str]]) -> dict[str, int]:
    return {
        name: number
        for number, names in enumerate(components(steps, lambda name: steps.get(name, [])))
        for name in names
        if len(names) > 1 or name in steps.get(name, [])
    }
