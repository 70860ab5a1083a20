"""The mass of a nonterminal in a weighted grammar: the total weight of its finite derivations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from incparse.grammar.equations import Term
from incparse.grammar.graphs import components
from incparse.grammar.model import Rule


def mass_equations(
    roots: Iterable[str], rules: Mapping[str, Sequence[Rule]], masses: Mapping[str, float], token: float = 1.0
) -> Iterator[tuple[list[str], list[list[Term]]]]:
    """Each group of nonterminals that use each other, lowest first, with an equation for each member.

    Add a group's solution to `masses` before asking for the next. Each terminal weighs `token`.
    """

    def uses(name: str) -> list[str]:
        return [symbol for rule in rules[name] if rule.weight for symbol in rule.rhs if symbol in rules]

    for group in components(roots, uses):
        numbers = {name: number for number, name in enumerate(group)}
        equations: list[list[Term]] = [[] for _ in group]
        for name, terms in zip(group, equations, strict=True):
            for rule in rules[name]:
                known = [masses.get(symbol, token) for symbol in rule.rhs if symbol not in numbers]
                if rule.weight and all(known):  # a zero would make nan of an infinite mass
                    unknowns = tuple([numbers[symbol] for symbol in rule.rhs if symbol in numbers])
                    terms.append((rule.weight * math.prod(known), unknowns))
        yield group, equations
