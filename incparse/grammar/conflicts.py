"""The conflicts of a grammar's LALR table, put into words for its author, each with an example."""

from __future__ import annotations

from typing import Final

from incparse.grammar.analysis import plain_spelling, shortest_derivations, shortest_terminals
from incparse.grammar.lalr import END_OF_TEXT, ROOT, LalrConflict, LalrTable
from incparse.grammar.model import Grammar, Rule, quote
from incparse.grammar.source import Location, Problem, Severity, in_file_order

_MOST_TERMINALS_NAMED: Final = 4
_LONGEST_PHRASE: Final = 12


def uses_lalr_table(grammar: Grammar) -> bool:
    """Whether the LALR table settles the grammar's conflicts, which it leaves to `precedence` if set."""
    return grammar.settings.parser == "lalr" and not grammar.settings.precedence


def settled_conflicts(grammar: Grammar) -> list[Problem]:
    """A hint for each place where `parser = "lalr"` drops a reading without a word to the text's writer."""
    return _problems(grammar, is_tied=False)


def unsettled_conflicts(grammar: Grammar) -> list[Problem]:
    """An error for each pair of rules that Lark cannot choose between, so that it refuses the grammar."""
    return _problems(grammar, is_tied=True)


def _problems(grammar: Grammar, is_tied: bool) -> list[Problem]:
    if not uses_lalr_table(grammar):
        return []
    table = grammar.derived(LalrTable)
    # One alternative in the file may be many rules and many states, and is still reported once.
    by_place: dict[tuple[Location | None, Location | None], list[tuple[LalrConflict, Rule, int]]] = {}
    for conflict in table.conflicts:
        if conflict.is_tied == is_tied:
            winner, loser = _parties(grammar, table, conflict)
            by_place.setdefault((grammar.rules[loser].location, winner.location), []).append(
                (conflict, winner, loser)
            )
    return in_file_order([_problem(grammar, table, found) for found in by_place.values()], grammar.sources)


def _parties(grammar: Grammar, table: LalrTable, conflict: LalrConflict) -> tuple[Rule, int]:
    """The rule that wins, and the number of the best rule that loses."""
    if conflict.is_tied or not conflict.shifts:
        return grammar.rules[conflict.rules[0]], conflict.rules[1]
    number = table.shifting_rule(conflict)
    return Rule(grammar.start, ()) if number == ROOT else grammar.rules[number], conflict.rules[0]


def _problem(grammar: Grammar, table: LalrTable, found: list[tuple[LalrConflict, Rule, int]]) -> Problem:
    conflict, winner, number = found[0]
    loser = grammar.rules[number]
    kept, dropped = (grammar.written_name(rule.lhs) for rule in (winner, loser))
    example = " ".join(_spell(grammar, symbol) for symbol in table.prefix_of(conflict, number)).split()
    place = f"after {quote(' '.join(example))}" if example else "at the start of the text"
    labels = list(dict.fromkeys(_label(grammar, each.terminal) for each, _, _ in found))
    message = f"{place} and before {labels[0]}, "
    severity: Severity = "hint"
    if conflict.is_tied:
        severity = "error"
        message += (
            f"both {kept} and {dropped} can end, and LALR cannot choose (a reduce/reduce conflict); "
            f'give one of them a priority, as in {dropped}.2, or leave out parser = "lalr"'
        )
    elif conflict.shifts:
        rival = "go on" if kept == dropped else f"{kept} can go on"
        message += f"{dropped} can end or {rival}; LALR goes on (a shift/reduce conflict)"
    else:
        message += f"both {kept} and {dropped} can end; LALR takes {kept}, whose priority is higher"
    if others := labels[1:]:
        more = len(others) - _MOST_TERMINALS_NAMED
        message += f". The same holds before {', '.join(others[:_MOST_TERMINALS_NAMED])}"
        message += f" and {more} more" if more > 0 else ""
    related = (
        ((winner.location, f"the other rule, {kept}"),)
        if winner.location and winner.location != loser.location
        else ()
    )
    return Problem(message, loser.location, severity, "conflict", related)


def _label(grammar: Grammar, name: str) -> str:
    if name == END_OF_TEXT:
        return "the end of the text"
    return grammar.terminals[name].label if name in grammar.terminals else name


def _spell(grammar: Grammar, symbol: str) -> str:
    """A shortest text for the symbol. A name stands in for what is long or cannot be seen."""
    shortest = grammar.derived(shortest_derivations).get(symbol)
    if shortest is None or shortest.length > _LONGEST_PHRASE:
        return f"<{symbol}>"
    newline = grammar.settings.indent and grammar.settings.indent.newline
    return " ".join(
        (name != newline and (plain_spelling(grammar.terminals[name]) or "").strip()) or f"<{name}>"
        for name in shortest_terminals(grammar, symbol)
    )
