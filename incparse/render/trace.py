"""A chart as the textbooks print it: numbered edges, each with its step and its antecedents."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby, islice, pairwise
from typing import TYPE_CHECKING, Final, NamedTuple

from incparse.grammar.lalr import END_OF_TEXT, ROOT
from incparse.grammar.model import quote
from incparse.render.changes import FATES, antecedents_of, apply_edit
from incparse.render.display import harmless
from incparse.render.tables import aligned
from incparse.render.vertices import VertexNumbers
from incparse.results import Span
from incparse.text.counts import counted
from incparse.text.edits import Edit
from incparse.text.shortening import shortened

if TYPE_CHECKING:
    from incparse.document import Document
    from incparse.engine import Edge
    from incparse.schemata import CYK, Deduction, GeneralisedLR
    from incparse.schemata.lattice import Lattice

_MOST_ANTECEDENTS: Final = 8
_MOST_IN_A_CELL: Final = 12
_WIDEST_TRIANGLE: Final = 40
_MOST_LR_STATES: Final = 60


def chart_table(document: Document, within: Span, limit: int) -> Iterator[str]:
    """The main engine's edges that end `within` a range: at most `limit` of them."""
    edges: list[Edge] = []
    for _, column in groupby(document.chart.edges(*within), key=lambda edge: edge.end):
        edges += column
        if len(edges) > limit:
            break
    antecedents = antecedents_of(document.chart, edges)
    edges = _causes_first(antecedents)
    numbers = {edge: str(number) for number, edge in enumerate(edges[:limit], 1)}
    vertices = _Vertices(document, *within)
    yield from _sections([vertices.row(edge, antecedents[edge], numbers) for edge in edges], limit)


def edit_table(document: Document, edit: Edit, within: Span, limit: int) -> Iterator[str]:
    """Make the edit. List the edges that it retracts, then the new chart with the fate of each edge."""
    old_vertices = _Vertices(document, *edit.old_range(*within))
    changes = apply_edit(document, edit, within)
    vertices = _Vertices(document, *within)
    retracted = [change.before for change in changes.edges if change.before and not change.after]
    present = {change.after: change for change in changes.edges if change.after}
    antecedents = antecedents_of(document.chart, list(present))
    shows_kept = len(present) <= limit
    shown = [edge for edge in _causes_first(antecedents) if shows_kept or present[edge].fate != "kept"]

    numbers = {edge: str(number) for number, edge in enumerate(shown[:limit], 1)}
    old_numbers = {before: number for edge, number in numbers.items() if (before := present[edge].before)}
    old_numbers |= {edge: f"r{number}" for number, edge in enumerate(retracted[:limit], 1)}
    old_rows = [
        old_vertices.row(edge, changes.old_antecedents[edge], old_numbers, "retracted") for edge in retracted
    ]
    rows = [vertices.row(edge, antecedents[edge], numbers, present[edge].fate) for edge in shown]

    yield from _sections([row._replace(heading="Retracted from the old chart") for row in old_rows], limit)
    yield from _sections(rows, limit)
    totals = ", ".join(f"{changes.count_of(fate)} {fate}" for fate in FATES)
    yield f"Edges: {totals}." + ("" if shows_kept else " The kept ones are not listed.")


def deduction_table(deduction: Deduction, within: Span, limit: int) -> Iterator[str]:
    """A strategy's items that end `within` a range of its sentence, in the order of their deduction."""
    lattice = deduction.strategy.lattice
    chart = [entry for entry in deduction.chart if within[0] <= lattice.offsets[entry.item.j] <= within[1]]
    goes_by_column = all(one.item.j <= other.item.j for one, other in pairwise(chart))
    words, listed, goals = _words(lattice), set(chart), set(deduction.goals)
    rows = []
    for entry in chart[: limit + 1]:
        sources = [str(source.number if source in listed else source.item) for source in entry.antecedents]
        remarks = [counted(len(entry.derivations), "way")] * (len(entry.derivations) > 1)
        remarks += filter(None, [deduction.strategy.remark(entry), "goal" * (entry in goals)])
        cells = [str(entry.number), str(entry.item), entry.step, ", ".join(sources), ", ".join(remarks)]
        column = _column_heading(entry.item.j, words.get(entry.item.j, ""))
        rows.append(_TraceRow(column if goes_by_column else "In the order of deduction", cells))
    return _sections(rows, limit)


def triangular_table(strategy: CYK, deduction: Deduction) -> Iterator[str]:
    """The longest span on top and the words below, each cell above the first word that it covers."""
    size, cells, words = (
        strategy.lattice.vertices[-1],
        strategy.table(deduction.chart),
        _words(strategy.lattice),
    )
    if size > _WIDEST_TRIANGLE:
        yield f"The triangular table is left out: it is drawn for at most {_WIDEST_TRIANGLE} tokens."
    elif size:
        rows = [
            [str(length), *(_cell(cells.get((i, i + length), [])) for i in range(size - length + 1))]
            for length in range(size, 0, -1)
        ]
        yield from aligned([*rows, ["", *(words[j] for j in range(1, size + 1))]], widest=10_000)
    used = {symbol for symbols in cells.values() for symbol in symbols}
    if invented := [
        f"{lhs} -> {' '.join(rhs)}" for lhs, rhs in strategy.form.invented.items() if lhs in used
    ]:
        yield harmless(f"Made for Chomsky normal form: {'; '.join(invented)}")
    yield ""


def lr_table(strategy: GeneralisedLR, deduction: Deduction) -> Iterator[str]:
    """The actions of each state, and then the conflicts. Of a large table, only the states that were used."""
    from incparse.schemata.lr_tables import WholeTable

    table, rules = strategy.table, strategy.grammar.rules
    accepting = table.successors[0].get(strategy.grammar.start)
    states = sorted({0, *(link.top.state for link in strategy.links(deduction.chart))})
    if isinstance(table, WholeTable):
        every = [state for state, kernel in enumerate(table.lalr.kernels) if kernel != ((ROOT, 2),)]
        conflicts = counted(len(table.lalr.conflicts), "conflict")
        heading = f"LALR(1) table: {counted(len(every), 'state')}, {conflicts}"
        if len(every) > _MOST_LR_STATES:
            heading += ". Only the states that were used are listed."
        else:
            states = every
    else:
        heading = "SLR(1) table. The grammar is large, so only the entries that were needed were made."
    rows: list[list[str]] = []
    for state in states:
        actions: dict[str, list[str]] = {}
        for symbol, target in table.successors[state].items():
            verb = "go to" if strategy.rules(symbol) else "shift"
            actions[symbol] = [
                "accept" if (state, symbol) == (accepting, END_OF_TEXT) else f"{verb} s{target}"
            ]
        for symbol, numbers in table.reductions[state].items():
            actions.setdefault(symbol, []).extend(f"reduce {rules[number]}" for number in numbers)
        by_action: dict[tuple[str, ...], list[str]] = {}
        for symbol, choices in actions.items():
            by_action.setdefault(tuple(choices), []).append("⊣" if symbol == END_OF_TEXT else symbol)
        for place, (action, symbols) in enumerate(by_action.items()):
            name, remark = "" if place else f"s{state}", "conflict" * (len(action) > 1)
            rows.append([name, shortened(" ".join(symbols), 60), " / ".join(action), remark])
    yield heading
    yield from (f"  {line}" for line in aligned(rows))
    yield ""


def stack_graph(strategy: GeneralisedLR, deduction: Deduction, within: Span) -> Iterator[str]:
    """Each node of the graph-structured stack, with the nodes on which it stands."""
    links: dict[str, list[str]] = {}
    for link in strategy.links(deduction.chart):
        if within[0] <= strategy.lattice.offsets[link.j] <= within[1]:
            links.setdefault(str(link.top), [link.symbol]).append(str(link.below))
    yield "Graph-structured stack"
    rows = [[top, symbol, f"on {', '.join(below)}"] for top, (symbol, *below) in links.items()]
    yield from (f"  {line}" for line in aligned(rows))
    yield ""


class _TraceRow(NamedTuple):
    heading: str
    cells: list[str]


class _Vertices(VertexNumbers):
    """Writes edges as rows, between numbered vertices."""

    def __init__(self, document: Document, start: int, end: int) -> None:
        super().__init__(document, start, end)
        self._buffer = document.buffer
        self._names_lines = document.unit != "document" and document.buffer.line_count > 1

    def row(
        self, edge: Edge, antecedents: Iterable[Edge], numbers: Mapping[Edge, str], *fate: str
    ) -> _TraceRow:
        first = list(islice(antecedents, _MOST_ANTECEDENTS + 1))
        sources = [numbers.get(source) or self._show(source) for source in first]
        sources.sort(key=lambda source: (len(source), source))
        sources[_MOST_ANTECEDENTS:] = ["…"] * (len(sources) > _MOST_ANTECEDENTS)
        cells = [numbers.get(edge, ""), *fate, self._show(edge), edge.step, ", ".join(sources)]
        return _TraceRow(self._heading(edge), cells)

    def _show(self, edge: Edge) -> str:
        features = "".join(f" {structure}" for structure in edge.features if structure)
        features = features if features.strip(" []") else ""
        i, j = self.name(edge.start, edge.repair[0]), self.name(edge.end, edge.repair[1])
        return f"[{edge.label}, {i}, {j}]{features}"

    def _heading(self, edge: Edge) -> str:
        if edge.repair[1]:
            return f"Column {self.name(edge.end, edge.repair[1])}, made by a repair"
        place = self.place(edge.end)
        number = self.numbers[place]
        heading = _column_heading(
            number, self._buffer.slice(self.offsets[place - 1], edge.end) if number else ""
        )
        if self._names_lines and not number:
            heading += f", on line {self._buffer.position(edge.end)[0] + 1}"
        return heading


def _causes_first(antecedents: Mapping[Edge, list[Edge]]) -> list[Edge]:
    """The edges in the order in which an agenda would find them, column by column."""
    ordered: list[Edge] = []
    for _, edges in groupby(antecedents, key=lambda edge: (edge.end, edge.repair[1])):
        dependents: dict[Edge, list[Edge]] = {edge: [] for edge in edges}
        queue: list[Edge] = []
        for edge in dependents:
            causes = [cause for cause in antecedents[edge] if cause in dependents]
            for cause in causes:
                dependents[cause].append(edge)
            if not causes:
                queue.append(edge)
        found = set(queue)
        for edge in queue:
            queue += [dependent for dependent in dependents[edge] if dependent not in found]
            found.update(dependents[edge])
        ordered += queue + [edge for edge in dependents if edge not in found]
    return ordered


def _sections(rows: list[_TraceRow], limit: int) -> Iterator[str]:
    lines = zip(rows, aligned([row.cells for row in rows[:limit]]), strict=False)
    for heading, section in groupby(lines, key=lambda pair: pair[0].heading):
        yield harmless(heading)
        yield from (f"  {line}" for _, line in section)
        yield ""
    if len(rows) > limit:
        yield f"The list stops after {counted(limit, 'edge')}. Choose a part with --range, or raise --limit."


def _column_heading(number: int, word: str) -> str:
    return f"Column {number}" + (f", after {quote(shortened(word.strip() or word, 40))}" if word else "")


def _words(lattice: Lattice) -> dict[int, str]:
    """For each vertex but the first, the shortest token that ends there."""
    return {token.j: token.text for token in lattice.tokens}


def _cell(symbols: list[str]) -> str:
    surplus = len(symbols) - _MOST_IN_A_CELL
    shown = symbols[:_MOST_IN_A_CELL] + [f"and {surplus} more"] * (surplus > 0)
    return f"{{{', '.join(shown)}}}" if symbols else "∅"
