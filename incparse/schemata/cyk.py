"""The Cocke-Younger-Kasami algorithm, on the grammar's Chomsky normal form."""

from __future__ import annotations

from collections.abc import Iterator

from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.model import Grammar
from incparse.results import Span
from incparse.schemata.agenda import Entry, Item
from incparse.schemata.chart_parsing import ConstituentStrategy
from incparse.schemata.forest import put_grounded_first
from incparse.schemata.items import TOKEN, Constituent
from incparse.schemata.lattice import Lattice, Token
from incparse.schemata.normal_form import NormalForm
from incparse.schemata.strategy import Premise, step


class CYK(ConstituentStrategy):
    def __init__(self, grammar: Grammar, lattice: Lattice) -> None:
        super().__init__(grammar, lattice)
        self.form = grammar.derived(NormalForm)

    @step()
    def empty(self) -> Iterator[Constituent]:
        """⊢ [S, 0, 0] if the sentence is empty and S can be"""
        if 0 in self.lattice.finals and self.grammar.start in self.form.empty:
            yield Constituent(self.grammar.start, 0, 0)

    @step(TOKEN)
    def scan(self, token: Token) -> Iterator[Constituent]:
        """[a, i, j] ⊢ [A, i, j] for each A -> a"""
        for lhs in self.form.left_sides.get((token.symbol,), ()):
            yield Constituent(lhs, token.i, token.j)

    @step(
        Premise(Constituent, lambda left: [left.j] if left.i < left.j else []),
        Premise(Constituent, lambda right: [right.i] if right.i < right.j else []),
    )
    def combine(self, left: Constituent, right: Constituent) -> Iterator[Constituent]:
        """[B, i, j], [C, j, k] ⊢ [A, i, k] for each A -> B C"""
        for lhs in self.form.left_sides.get((left.symbol, right.symbol), ()):
            yield Constituent(lhs, left.i, right.j)

    def priority(self, item: Item) -> float:
        """Row by row, shortest spans first."""
        return float(item.j - item.i)

    def node(self, item: Item) -> str | None:
        symbol = super().node(item)
        return None if symbol in self.form.invented else symbol

    def parses(self, goals: list[Entry], chart: list[Entry]) -> list[Entry]:
        return _Restoration(self.form, chart).restore(goals)

    def table(self, chart: list[Entry]) -> dict[Span, list[str]]:
        """The nonterminals of each cell (i, j) that has any, in the grammar's order."""
        places = {lhs: place for place, lhs in enumerate(self.form.binary.derived(rules_by_lhs))}
        found = [entry.item for entry in chart if isinstance(entry.item, Constituent)]
        cells: dict[Span, list[str]] = {}
        for symbol, i, j in sorted(found, key=lambda item: places[item.symbol]):
            cells.setdefault((i, j), []).append(symbol)
        return cells


class _Restoration:
    """Puts the empty and unit rules back, so that a folded rule counts once for each way to unfold it."""

    def __init__(self, form: NormalForm, chart: list[Entry]) -> None:
        self._form = form
        self._table = {entry.item: entry for entry in chart if isinstance(entry.item, Constituent)}
        self._restored: dict[Constituent, Entry] = {}
        self._pending: list[Entry] = []

    def restore(self, goals: list[Entry]) -> list[Entry]:
        roots = [self._entry(goal.item) for goal in goals]
        while self._pending:
            entry = self._pending.pop()
            entry.derivations = dict.fromkeys(self._ways(entry.item), "restore")
        put_grounded_first(roots)
        return roots

    def _ways(self, item: Constituent) -> Iterator[tuple[Entry, ...]]:
        symbol, i, j = item
        if i == j:
            for rule in self._form.empty[symbol]:
                yield tuple(self._entry(Constituent(child, i, i)) for child in rule.rhs)
            return
        for parts in self._table[item].derivations:
            if (symbol, tuple(part.item.symbol for part in parts)) in self._form.proper:
                yield tuple(
                    part if isinstance(part.item, Token) else self._entry(part.item) for part in parts
                )
        for rule, kept in self._form.units.get(symbol, ()):
            if Constituent(rule.rhs[kept], i, j) in self._table:
                yield tuple(
                    self._entry(Constituent(child, i if place <= kept else j, j if place >= kept else i))
                    for place, child in enumerate(rule.rhs)
                )

    def _entry(self, item: Constituent) -> Entry:
        if item not in self._restored:
            self._restored[item] = Entry(item)
            self._pending.append(self._restored[item])
        return self._restored[item]
