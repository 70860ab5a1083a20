"""What a symbol can begin with and what it can match, for hovers and for other lints."""

from __future__ import annotations

from typing import Final, NamedTuple

from incparse.grammar.analysis import shortest_derivations, shortest_terminals
from incparse.grammar.lookahead import first_terminals
from incparse.grammar.masks import bits_of
from incparse.grammar.model import Grammar
from incparse.grammar_tools.generation.derivations import Deriver
from incparse.grammar_tools.generation.token_texts import layouts, spellings

_LONGEST_EXAMPLE: Final = 200
_EXAMPLE_STEPS: Final = 3_000


class SymbolFacts(NamedTuple):
    """In a feature grammar, `nullable` and `first` go by the bare category names."""

    name: str
    is_terminal: bool
    productive: bool
    nullable: bool
    first: tuple[str, ...]
    """Labels of the terminals that it can begin with, in the grammar's order."""
    example: str | None
    """A text of the fewest tokens; None if there is none, or if it is very long or hard to find."""


def describe_symbol(grammar: Grammar, name: str) -> SymbolFacts | None:
    """None for a name that the compiled grammar lacks."""
    shortest = grammar.derived(shortest_derivations).get(name)
    if shortest is None:
        is_defined = any(rule.lhs == name for rule in grammar.rules)
        return SymbolFacts(name, False, False, False, (), None) if is_defined else None
    terminals = list(grammar.terminals.values())
    first = [terminals[number].label for number in bits_of(grammar.derived(first_terminals).get(name, 0))]
    example = _example(grammar, name) if shortest.length <= _LONGEST_EXAMPLE else None
    return SymbolFacts(name, shortest.rule is None, True, not shortest.length, tuple(first), example)


def _example(grammar: Grammar, name: str) -> str | None:
    names: list[str] | None = shortest_terminals(grammar, name)
    if grammar.has_features and name not in grammar.terminals:
        names = next(Deriver(grammar).shortest_first(name, _LONGEST_EXAMPLE, _EXAMPLE_STEPS), None)
    if names is None:
        return None
    words = spellings(grammar, names)
    return layouts(grammar, words)[0] if all(words) else None
