"""Faults in a weighted grammar, beyond the sums that its reader checks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Final

from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.equations import mass_equations, solve_masses
from incparse.grammar.model import Grammar, Rule
from incparse.grammar.source import Problem
from incparse.grammar_tools.lints.places import Places

_WHOLE: Final = 1 - 1e-4


def weight_problems(grammar: Grammar, places: Places) -> Iterator[Problem]:
    for rule in grammar.rules:
        if not rule.weight:
            message = f"the rule {rule} has weight 0, so every tree that uses it has probability 0"
            yield Problem(message, rule.location, "warning", "zero-weight")
    masses, leaks = _masses(grammar)
    for name in leaks:
        message = (
            f"the weights are inconsistent: {name} recurses so often that its finite trees "
            f"keep only {masses[name]:.4g} of the probability"
        )
        if name != grammar.start and masses[grammar.start] < _WHOLE:
            message += f", and those of {grammar.start} keep {masses[grammar.start]:.4g}"
        yield Problem(message, places.definition(name), "warning", "inconsistent")


def _masses(grammar: Grammar) -> tuple[dict[str, float], list[str]]:
    """The probability that each symbol's derivation ends, and a symbol of each recursion that loses some.

    Weights are scaled to sum to 1, so that rounding, and sums that have their own warning, lose nothing.
    """
    rules = {name: _scaled(found) for name, found in grammar.derived(rules_by_lhs).items()}
    masses: dict[str, float] = {}
    leaks: list[str] = []
    for group, equations in mass_equations([grammar.start, *rules], rules, masses):
        solution = solve_masses(equations)
        used = [symbol for name in group for rule in rules[name] for symbol in rule.rhs]
        inherits_loss = any(masses.get(symbol, 1.0) < 1 for symbol in used)
        masses.update(zip(group, [mass if mass < _WHOLE else 1.0 for mass in solution], strict=True))
        if not inherits_loss:
            leaks += [name for name in group if 0 < masses[name] < 1][:1]
    return masses, leaks


def _scaled(rules: list[Rule]) -> list[Rule]:
    total = math.fsum(rule.weight for rule in rules)
    return [rule._replace(weight=rule.weight / total) for rule in rules if rule.weight]
