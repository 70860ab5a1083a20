"""Top-down parsing with backtracking, as Prolog runs a definite clause grammar.

An item is a state of the search: the symbols still to find, and the place reached. No two items are equal,
so nothing is shared, and a phrase is parsed again each time that the search comes back to it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import attrs

from incparse.grammar.analysis import leading_symbols, shortest_derivations
from incparse.grammar.graphs import components, reachable
from incparse.grammar.model import Grammar, Rule
from incparse.limits import MAX_BACKTRACKING_STATES, LimitExceeded
from incparse.schemata.agenda import Entry, Item
from incparse.schemata.items import TOKEN, Constituent
from incparse.schemata.lattice import Lattice, Token
from incparse.schemata.strategy import Premise, Strategy, UnsuitableGrammar, step
from incparse.text.counts import counted

_Symbols = tuple[str, "_Symbols"] | None


@attrs.frozen(eq=False)
class SearchState:
    """[• β, j]: the tokens up to j are accounted for, and β remains to be found."""

    sought: _Symbols
    j: int
    depth: int
    rule: Rule | None = None
    """The rule that was just chosen, if any."""

    def __str__(self) -> str:
        symbols, rest = ["•"], self.sought
        while rest is not None:
            symbols.append(rest[0])
            rest = rest[1]
        return f"[{' '.join(symbols)}, {self.j}]"


_SEEKING = Premise(SearchState, lambda state: [(state.sought[0], state.j)] if state.sought else [])


class Backtracking(Strategy):
    def __init__(self, grammar: Grammar, lattice: Lattice) -> None:
        super().__init__(grammar, lattice)
        if cycle := grammar.derived(left_recursion):
            raise UnsuitableGrammar(
                f"it would never end, because {cycle[0].lhs} is left-recursive: seeking it leads to seeking "
                f"it again before any token is read, by {'; '.join(map(str, cycle))}"
            )
        self._tokens = {(token.symbol, token.i) for token in lattice.tokens}
        self._states = 0

    @step()
    def initialise(self) -> Iterator[SearchState]:
        """⊢ [• S, 0]"""
        yield SearchState((self.grammar.start, None), 0, 0)

    @step(_SEEKING)
    def expand(self, state: SearchState) -> Iterator[SearchState]:
        """[• A β, j] ⊢ [• γ β, j], for each rule A -> γ in turn"""
        assert state.sought is not None
        for rule in self.rules(state.sought[0]):
            self._states += 1
            if self._states > MAX_BACKTRACKING_STATES:
                raise LimitExceeded(
                    f"backtracking tries more than {MAX_BACKTRACKING_STATES:,} rules on one sentence; "
                    "it remembers nothing, so its work can grow exponentially"
                )
            sought = state.sought[1]
            for symbol in reversed(rule.rhs):
                sought = (symbol, sought)
            yield SearchState(sought, state.j, state.depth + 1, rule)

    @step(_SEEKING, TOKEN)
    def match(self, state: SearchState, token: Token) -> Iterator[SearchState]:
        """[• a β, j], [a, j, k] ⊢ [• β, k]"""
        assert state.sought is not None
        yield SearchState(state.sought[1], token.j, state.depth + 1)

    def is_goal(self, item: Item) -> bool:
        return isinstance(item, SearchState) and item.sought is None and item.j in self.lattice.finals

    def priority(self, item: Item) -> float:
        """Depth first, and among a symbol's rules the earliest first."""
        return -item.depth if isinstance(item, SearchState) else -math.inf

    def node(self, item: Item) -> str | None:
        return item.symbol if isinstance(item, Constituent) else None

    def parses(self, goals: list[Entry], chart: list[Entry]) -> list[Entry]:
        """The way to a goal is a leftmost derivation. Read backwards, it builds its tree bottom-up."""
        roots: list[Entry] = []
        for entry in goals:
            built: list[Entry] = []
            while entry.antecedents:
                if (rule := entry.item.rule) is None:
                    built.append(entry.antecedents[1])
                else:
                    parts = tuple(built.pop() for _ in rule.rhs)
                    built.append(
                        Entry(Constituent(rule.lhs, entry.item.j, (parts[-1] if parts else entry).item.j))
                    )
                    built[-1].derivations[parts] = entry.step
                entry = entry.antecedents[0]
            roots += built
        return roots

    def remark(self, entry: Entry) -> str:
        state = entry.item
        if not isinstance(state, SearchState) or self.is_goal(state):
            return ""
        goes_on = state.sought and (self.rules(state.sought[0]) or (state.sought[0], state.j) in self._tokens)
        return "" if goes_on else "fails"

    def summary(self, chart: list[Entry]) -> list[str]:
        states = [entry.item for entry in chart if isinstance(entry.item, SearchState)]
        calls = Counter(
            (each.sought[0], each.j) for each in states if each.sought and self.rules(each.sought[0])
        )
        if calls.total() == len(calls):
            return []
        (symbol, place), most = calls.most_common(1)[0]
        return [
            f"Nonterminals were sought {counted(calls.total(), 'time')}, where a chart would need "
            f"{len(calls):,}. {symbol} at {place} was sought {counted(most, 'time')}."
        ]


def left_recursion(grammar: Grammar) -> list[Rule]:
    """A cycle of rules by which a reachable nonterminal can begin with itself; empty if there is none."""
    shortest = grammar.derived(shortest_derivations)
    uses: dict[str, list[str]] = {}
    corners: dict[str, dict[str, Rule]] = {}
    for rule in grammar.rules:
        uses.setdefault(rule.lhs, []).extend(rule.rhs)
        for symbol in leading_symbols(shortest, rule.rhs):
            corners.setdefault(rule.lhs, {}).setdefault(symbol, rule)
    used = reachable([grammar.start], uses)
    for members in components([name for name in uses if name in used], lambda lhs: corners.get(lhs, {})):
        path: dict[str, Rule] = {}
        lhs = members[0]
        while lhs not in path and (onward := [name for name in corners.get(lhs, {}) if name in members]):
            path[lhs], lhs = corners[lhs][onward[0]], onward[0]
        if path:
            return list(path.values())[list(path).index(lhs) :]
    return []
