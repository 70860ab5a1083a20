"""Lark's LALR parser, followed on the chart instead of on a stack of its own.

As long as earlier columns hold only what an LR parser would have kept, the edges that have just moved their
dot over a symbol are exactly the kernel of that parser's state. The state can therefore be looked up from a
column, and an edit costs no more than it does in any other chart.

Most columns are ordinary Earley columns: where the table has no conflict, every edge that can go on with
the next token is on the LR parser's path. A column that may meet a conflict on its next token is
*narrowed*: it holds only the edges that the LR parser reduces or can continue with that token.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, PatchColumn, TokenEdge, twin_of
from incparse.engine.chart.completer import Completer
from incparse.engine.chart.groups import ColumnShape, Group, Mask, Selection, SymbolSet, Tables
from incparse.engine.chart.states import State, Symbol
from incparse.grammar.conflicts import uses_lalr_table
from incparse.grammar.lalr import END_OF_TEXT, DottedRule, LalrTable
from incparse.limits import MAX_COLUMN_STEPS, LimitExceeded

NO_STATE: Final = -1
"""The edges are not those of any LR state. This happens while a repair tries many terminals at once."""

_MOST_OPEN_STEPS: Final = 200
"""Earley's completer walks down the whole stack where an LR parser would shift. Past this, we narrow."""

# Where an edge starts, seen from the vertex at which the last symbol began. Other values index its origins.
_AT_VERTEX: Final = -1
_HERE: Final = -2

_Edge = tuple[int, State]
Edges = tuple[ColumnShape, tuple[Column, ...]]


@final
class LrStates:
    """The LALR table in the chart's terms."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        automaton = tables.automaton
        grammar = automaton.grammar
        self.table = grammar.derived(LalrTable)
        self.settles_conflicts = uses_lalr_table(grammar)
        in_chart = {item.number for category in automaton.categories for item in category.items}
        self._by_kernel: dict[frozenset[DottedRule], int] = {}
        for number, kernel in enumerate(self.table.kernels):
            self._by_kernel.setdefault(frozenset([item for item in kernel if item[0] in in_chart]), number)
        self._masks: dict[int, Mask] = {}
        self.acceptable = [
            self._mask(self.table.acceptable(state)) for state in range(len(self.table.kernels))
        ]
        """For each state, the terminals on which it has an action."""
        self.contested: list[Mask | None] = [
            self._mask(mask) if mask and self.settles_conflicts else None for mask in self.table.contested()
        ]
        """For each state, the terminals on which it may come to a conflict."""

    def at(self, column: Column) -> int:
        """The LR parser's state once it has shifted the column's token."""
        token = column.incoming
        if token is None:
            is_first = column.shape.prediction.categories.holds(self.tables.automaton.goal)
            return 0 if is_first else NO_STATE
        if token.next_incoming is not None:
            return NO_STATE
        shape = token.source.shape
        if shape.lr_states is None:
            shape.lr_states = {}
        state = shape.lr_states.get(token.terminals)
        if state is None:
            edges = [edge for terminal in token.terminals.members for edge in self.goto(shape, terminal)]
            state = shape.lr_states[token.terminals] = self.with_kernel(edges)
        return state

    def with_kernel(self, edges: list[_Edge]) -> int:
        items = [(item.number, state.dot) for _, state in edges for item in state.items]
        kernel = frozenset(items)
        if not items or (self.settles_conflicts and len(kernel) < len(items)):
            return NO_STATE
        return self._by_kernel.get(kernel, NO_STATE)

    def goto(self, shape: ColumnShape, symbol: Symbol) -> list[_Edge]:
        """The edges of a vertex that wait for `symbol`, with their dots moved over it."""
        waiting = [(_AT_VERTEX, state) for state in shape.prediction.waiting_for(symbol)]
        for place, group in enumerate(shape.groups):
            waiting += [(place, state) for state in group.waiting.get(symbol, ())]
        return self.moved(waiting, symbol)

    def moved(self, edges: list[_Edge], symbol: Symbol) -> list[_Edge]:
        moved: list[_Edge] = []
        for place, state in edges:
            if symbol in state.waiting and (after := self.tables.automaton.after(state, symbol)) is not None:
                moved.append((place, after))
        return moved

    def _mask(self, bits: int) -> Mask:
        if bits not in self._masks:
            automaton = self.tables.automaton
            names = self.table.names(bits)
            symbols = [
                automaton.end if name == END_OF_TEXT else automaton.symbols.get(name) for name in names
            ]
            self._masks[bits] = self.tables.mask(sum([1 << each.bit for each in symbols if each is not None]))
        return self._masks[bits]


@final
class _LrStep:
    """All that the LR parser does between one vertex and the column, given the next terminal.

    It ends by reducing a rule that began at an earlier vertex, by shifting, or by rejecting the terminal.
    """

    def __init__(self) -> None:
        self.places: list[int] = []
        """Where each of `groups` starts."""
        self.groups: list[Group] = []
        self.reduced: tuple[State, ...] = ()
        """The finished state that leads further back, then those that it came from over empty symbols."""
        self.reduced_from = 0
        self.predicted: Selection | None = None
        """The edges that start and end at the column, if the step ends by shifting."""
        self.empties: list[State] = []
        """How it completed those empty symbols that can be empty in several ways."""
        self.is_lr = True
        self.shapes: dict[object, ColumnShape] = {}
        """The column's shape, by what the steps before this one added."""


@final
class _LrStepBuilder:
    """Runs the LR parser from one vertex. Its stack holds only what it pushes there: the kernel after the
    symbol that began at the vertex, and one more for each empty symbol."""

    def __init__(self, states: LrStates, lookahead: Symbol) -> None:
        self._states = states
        self._automaton = states.tables.automaton
        self._lookahead = lookahead
        self._kept: dict[int, Selection] = {}
        self._step = _LrStep()

    def run(self, shape: ColumnShape, kernel: list[_Edge], arrived: tuple[State, ...]) -> _LrStep:
        states, step = self._states, self._step
        terminal = END_OF_TEXT if self._lookahead is self._automaton.end else self._lookahead.name
        if arrived:
            self._keep_finished(_AT_VERTEX, arrived)
        stack = [kernel]
        seen: set[tuple[int, ...]] = set()
        while True:
            numbers = tuple([states.with_kernel(each) for each in stack])
            if numbers[-1] == NO_STATE:
                step.is_lr = False
                return step
            if terminal in states.table.successors[numbers[-1]]:
                self._keep_live(stack)
                break
            rule = states.table.reduction(numbers[-1], terminal)
            if rule is None or numbers in seen or numbers[-1] in numbers[:-1]:  # Lark would never return
                return step
            seen.add(numbers)
            finished = [
                (place, state)
                for place, state in self._closure(stack[-1])
                if state.completes and state.completes[0][1].number == rule
            ]
            if not finished:  # the rule is unproductive, so the chart does not have it
                return step
            place, state = finished[0]
            if place == _HERE:
                if len(state.lhs.empty_states) > 1:
                    step.empties.append(state)
                del stack[len(stack) - state.dot :]
                stack.append(states.moved(self._closure(stack[-1]), state.lhs))
                continue
            chain = _ancestors(state, len(stack))
            if place != _AT_VERTEX:
                step.reduced, step.reduced_from = chain, place
                break
            self._keep_finished(place, chain)
            stack = [states.goto(shape, state.lhs)]
        step.places = sorted([place for place in self._kept if place != _HERE])
        step.groups = [states.tables.selected_group(self._kept[place]) for place in step.places]
        return step

    def _closure(self, kernel: list[_Edge]) -> list[_Edge]:
        """LR's closure, which unlike the chart's predictor does not step over empty symbols."""
        edges = list(kernel)
        predicted: set[Symbol] = set()
        for _, state in edges:
            for category in state.waiting:
                if category.terminal is None and category not in predicted:
                    predicted.add(category)
                    edges.append((_HERE, self._automaton.predicted_states(category)[0]))
        return edges

    def _keep_finished(self, place: int, chain: tuple[State, ...]) -> None:
        kept = self._at(place)
        kept.states.update(chain)
        kept.after_empty.update(chain[:-1])
        kept.finished.add(chain[0])

    def _keep_live(self, stack: list[list[_Edge]]) -> None:
        """From the top of the stack down, keep each edge that the lookahead can continue."""
        live: list[_Edge] = []
        for depth, kernel in enumerate(reversed(stack)):
            waiting: dict[Symbol, list[_Edge]] = {}
            for edge in self._closure(kernel):
                for category in edge[1].waiting:
                    waiting.setdefault(category, []).append(edge)
            live = [(place, state.parent) for place, state in live if state.parent is not None]
            wanted = [state.lhs for _, state in live if not state.dot] if depth else [self._lookahead]
            done: set[Symbol] = set()
            for symbol in wanted:
                if symbol not in done:
                    done.add(symbol)
                    for place, state in waiting.get(symbol, ()):
                        self._at(place).awaited.add((state, symbol))
                        live.append((place, state))
                        if not state.dot:
                            wanted.append(state.lhs)
            for place, state in live:
                self._at(place).states.add(state)
                if depth < len(stack) - 1 and place != _HERE:
                    self._at(place).after_empty.add(state)
        if live:
            self._step.predicted = self._at(_HERE)

    def _at(self, place: int) -> Selection:
        if place not in self._kept:
            self._kept[place] = Selection()
        return self._kept[place]


def _ancestors(state: State, count: int) -> tuple[State, ...]:
    chain = [state]
    while len(chain) < count and (parent := chain[-1].parent) is not None:
        chain.append(parent)
    return tuple(chain)


@final
class LalrCompleter(Completer):
    def __init__(self, states: LrStates) -> None:
        super().__init__(states.tables)
        self._states = states
        self._stand_in = Column(self.tables.blank)
        self._permissive: dict[int, ColumnShape] = {}

    def is_contested(self, column: Column) -> bool:
        """Whether the column's edges may depend on the token that follows it."""
        state = self._states.at(column)
        return state != NO_STATE and self._states.contested[state] is not None

    def stand_in(self, column: Column) -> Column:
        """A column to scan from in place of a contested one, whose edges are not known yet.

        It expects all that the LR state does, and is valid until the next call.
        """
        state = self._states.at(column)
        shape = self._permissive.get(state)
        if shape is None:
            goal = 0 if state else 1 << self.tables.automaton.goal.bit
            shape = ColumnShape(self.tables, (), self._states.acceptable[state].bits | goal)
            self._permissive[state] = shape
        self._stand_in.shape, self._stand_in.incoming = shape, column.incoming
        return self._stand_in

    def complete(self, column: Column) -> Edges:
        token = column.incoming
        if token is None:
            return self.tables.initial, ()
        if column.parent is None and token.next_incoming is None:
            self.commit(token)
        return self.complete_within(column, MAX_COLUMN_STEPS)

    def complete_before(self, column: Column, terminals: SymbolSet) -> Edges | None:
        """The column's edges when that token follows it; None if the LR parser rejects the token."""
        if terminals.size > 1:
            return self.complete(column)
        lookahead = terminals.first
        if not self._is_contested_by(column, lookahead):
            try:
                edges = (
                    self.complete_within(column, _MOST_OPEN_STEPS)
                    if column.incoming
                    else self.complete(column)
                )
            except LimitExceeded:
                pass
            else:
                return edges if edges[0].expected.holds(lookahead) else None
        return self._narrow(column, lookahead)

    def reopened(self, column: Column) -> Column:
        if column.shape.lookahead is None:
            return column
        shape, origins = self.complete(column)
        return twin_of(column, shape, origins)

    def commit(self, token: TokenEdge) -> None:
        """Let a speculative token start from a column that is narrowed for it, if it needs one."""
        source = token.source
        lookahead = token.terminals.first if token.terminals.size == 1 else None
        if source.shape.lookahead is lookahead:
            return
        if lookahead is not None and self._is_contested_by(source, lookahead):
            shape, origins = self._narrow(source, lookahead) or (self.tables.blank, ())
            token.source = twin_of(source, shape, origins)
        else:
            token.source = self.reopened(source)

    def path_to(self, exits: list[TokenEdge], read: set[Column]) -> list[PatchColumn]:
        """The speculative columns that lead to a repair's exit, with twins. What they read joins `read`."""
        path: list[PatchColumn] = []
        for token in exits:  # there is at most one
            self.commit(token)
            column = token.source
            while isinstance(column, PatchColumn) and column.parent is None:
                path.append(column)
                if column.incoming is None:
                    break
                column = column.incoming.source
            read.update(
                [
                    each
                    for each in [column, *[origin for step in path for origin in step.origins]]
                    if each.parent is not None
                ]
            )
        path.reverse()
        return path

    def _is_contested_by(self, column: Column, lookahead: Symbol) -> bool:
        state = self._states.at(column)
        contested = None if state == NO_STATE else self._states.contested[state]
        return contested is not None and contested.holds(lookahead)

    def _narrow(self, column: Column, lookahead: Symbol) -> Edges | None:
        token = column.incoming
        groups: list[Group] = []
        origins: list[Column] = []
        empties: list[State] = []
        if token is None:
            vertex = column
            step = self._first_step(lookahead)
        else:
            vertex = token.source
            step = self._step(vertex.shape, token.terminals, (), lookahead)
        while step.reduced:
            self.steps += 2
            empties += step.empties
            if step.groups:
                groups.append(step.groups[0])
                origins.append(vertex)
            vertex = vertex.origins[step.reduced_from]
            step = self._step(vertex.shape, None, step.reduced, lookahead)
        self.steps += 2
        if step.predicted is None:
            return None if step.is_lr else self.complete(column)
        key: object = (tuple(groups), tuple(empties)) if empties else tuple(groups)
        shape = step.shapes.get(key)
        if shape is None:
            shape = step.shapes[key] = self.tables.narrowed_shape(
                (*groups, *step.groups), step.predicted.with_empties(empties + step.empties), lookahead
            )
        for place in step.places:
            origins.append(vertex if place == _AT_VERTEX else vertex.origins[place])
        return shape, tuple(origins)

    def _step(
        self, shape: ColumnShape, terminals: SymbolSet | None, reduced: tuple[State, ...], lookahead: Symbol
    ) -> _LrStep:
        """The step from a vertex at which either a token or a rule that has just been reduced began."""
        if shape.lr_steps is None:
            shape.lr_steps = {}
        key = (terminals or reduced, lookahead)
        step = shape.lr_steps.get(key)
        if not isinstance(step, _LrStep):
            symbols = [reduced[0].lhs] if terminals is None else list(terminals.members)
            kernel = [edge for symbol in symbols for edge in self._states.goto(shape, symbol)]
            step = shape.lr_steps[key] = _LrStepBuilder(self._states, lookahead).run(shape, kernel, reduced)
        return step

    def _first_step(self, lookahead: Symbol) -> _LrStep:
        automaton = self.tables.automaton
        kernel = [(_HERE, automaton.predicted_states(automaton.goal)[0])]
        return _LrStepBuilder(self._states, lookahead).run(self.tables.blank, kernel, ())
