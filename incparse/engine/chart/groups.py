"""The origin-free part of a column, interned so that each of Earley's steps is worked out once.

All the edges between two vertices form one `Group`. Scanning and completing map groups to groups, and
every result is remembered, so on familiar text a step is a dictionary lookup, as in an LR parser.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final, final

from incparse.engine.chart.states import (
    Automaton,
    State,
    Symbol,
    check_instances,
    check_states,
    passes_ambiguous_empty,
)
from incparse.grammar.masks import union
from incparse.grammar.model import Grammar

if TYPE_CHECKING:
    from incparse.engine.chart.scores import ColumnScores

Ways = dict[State, int]
"""For each state, the number of ways in which its dot got there: 1, or 2 for any larger number."""

_Key = tuple[frozenset[State], frozenset[State]]

_NO_STATES: Final[frozenset[State]] = frozenset()

_SPARE_SHAPES: Final = 512
"""Shapes that are kept beyond one for each group."""

_CAPACITY: Final = 3_000_000
"""How many states the interned groups may hold in all before the tables are emptied."""

_SCORED_LOAD: Final = 40
"""How many of those a state with scores counts for."""


@final
class SymbolSet:
    """The terminals that match one token, or the symbols that one group completes."""

    __slots__ = ("members", "ordered", "size")

    def __init__(self, members: frozenset[Symbol]) -> None:
        self.members = members
        self.size = len(members)
        self.ordered = sorted(members, key=lambda symbol: symbol.bit)

    @property
    def first(self) -> Symbol:
        """The member that the grammar has first. It is the only one in a deterministic lexer's token."""
        return self.ordered[0]


@final
class Mask:
    """An interned set of categories, with a quick test of membership."""

    __slots__ = ("_bytes", "bits")

    def __init__(self, bits: int, width: int) -> None:
        self.bits = bits
        self._bytes = bits.to_bytes(width // 8 + 1, "little")

    def holds(self, symbol: Symbol) -> bool:
        return bool(self._bytes[symbol.bit >> 3] >> (symbol.bit & 7) & 1)


@final
class Kernel:
    """States whose dot has just moved, before the rules predicted at their origin have been applied."""

    __slots__ = ("merged", "packed", "sole", "states")

    def __init__(self, key: _Key) -> None:
        self.states = key[0]
        self.packed = key[1]
        """Those of `states` that were reached in several ways."""
        self.sole: State | None = None
        """The state from which the others follow over empty constituents, if there is just one way."""
        self.merged: dict[Kernel, Kernel] = {}
        if not self.packed:
            for state in self.states:
                if len(state.with_empties) == len(self.states):
                    self.sole = state


@final
class Selection:
    """The edges from one origin that an LR parser keeps, with the symbols that they may still wait for."""

    def __init__(self) -> None:
        self.states: set[State] = set()
        self.awaited: set[tuple[State, Symbol]] = set()
        self.finished: set[State] = set()
        self.after_empty: set[State] = set()

    def with_empties(self, finals: list[State]) -> Selection:
        """A copy in which each symbol is empty by the first of its `finals`."""
        copy = Selection()
        copy.states, copy.awaited = self.states, self.awaited
        copy.finished = set({state.lhs: state for state in reversed(finals)}.values())
        return copy

    def key(self) -> object:
        return (
            frozenset(self.states),
            frozenset(self.awaited),
            frozenset(self.finished),
            frozenset(self.after_empty),
        )


@final
class Group:
    """All the edges from one origin to one vertex."""

    def __init__(
        self,
        tables: Tables,
        key: _Key,
        selection: Selection | None = None,
        is_pruned: bool = False,
        predicted: int = 0,
    ) -> None:
        """A `predicted` set, which is that of the whole column, spares the group from making its own."""
        self.states = key[0]
        self.packed = key[1]
        self.is_pruned = is_pruned
        """Whether its edges only serve the symbols that it completes, and wait for nothing more."""
        self.pruned: Group | None = None
        self.waiting: dict[Symbol, list[State]] = {}
        self.finals: dict[Symbol, list[State]] = {}
        """For each completed symbol, the states that complete it."""
        self.ambiguous: set[Symbol] = set()
        """The symbols that are completed in several ways."""
        self.suspect = bool(self.packed)
        """Whether these edges could bring an ambiguity into a complete parse."""
        self.may_recurse = False
        self.awaits_terminal = False
        self.predicted_set = 0
        self.edge_count = 0
        self.after_empty = None if selection is None else selection.after_empty
        """In a narrowed column, exactly the states whose last symbol is empty."""
        if selection is None:
            for state in self.states:
                self._take_in(state, tables.automaton, not predicted)
            if predicted and self.waiting:
                self.predicted_set = predicted
        else:
            self._take_selection(selection, tables.automaton)
        self.completed = tables.symbol_set(frozenset(self.finals))
        self.finished = not self.predicted_set & tables.automaton.terminal_mask
        """Whether no edge can be extended."""
        self.awaits_nonterminal = self.predicted_set > tables.automaton.terminal_mask
        self.reads_origin = bool(self.finals) or self.may_recurse
        """Whether a column with this group depends on what waits at the group's origin."""
        self.advanced: dict[SymbolSet, Kernel] = {}

    def _take_in(self, state: State, automaton: Automaton, predicts: bool) -> None:
        self.edge_count += state.edge_count
        if state.waiting and not self.is_pruned:
            if predicts:
                self.predicted_set = union(self.predicted_set, automaton.predicted_set(state))
            self.may_recurse = self.may_recurse or state.may_recurse
            for category in state.waiting:
                _enter(self.waiting, category, state)
                self.awaits_terminal = self.awaits_terminal or category.terminal is not None
        for symbol, _ in state.completes:
            if symbol in self.finals or state in self.packed:
                self.ambiguous.add(symbol)
                self.suspect = True
            _enter(self.finals, symbol, state)
        self.suspect = self.suspect or passes_ambiguous_empty(state)

    def _take_selection(self, selection: Selection, automaton: Automaton) -> None:
        self.edge_count = sum([state.edge_count for state in selection.states])
        for state, category in selection.awaited:
            _enter(self.waiting, category, state)
            self.predicted_set |= automaton.left_corners(category)
            self.may_recurse = self.may_recurse or state.may_recurse
            self.awaits_terminal = self.awaits_terminal or category.terminal is not None
        for state in selection.finished:
            _enter(self.finals, state.lhs, state)


@final
class Prediction:
    """The nonterminals predicted at a vertex. It stands for all the edges that start and end there."""

    def __init__(self, categories: Mask, selection: Selection | None = None) -> None:
        self.categories = categories
        self._selection = selection
        self.advanced: dict[SymbolSet, Kernel] = {}
        self.closed: dict[Kernel, Group] = {}
        self.surplus: dict[Prediction, int] = {}
        """How many of its edges another prediction lacks."""

    def equals(self, other: Prediction) -> bool:
        """Two may be equal and yet not the same object, if `Tables.trim` forgot the older one."""
        if self._selection is not None or other._selection is not None:
            return self is other
        return self.categories.bits == other.categories.bits

    def holds(self, state: State) -> bool:
        """Whether the state's edge starts and ends at the vertex."""
        if self._selection is not None:
            return state in self._selection.states
        return state.predicted and self.categories.holds(state.lhs)

    def empty_finals(self, symbol: Symbol) -> list[State]:
        """The states that complete a symbol which is empty at the vertex."""
        if self._selection is not None:
            for state in symbol.empty_states:
                if state in self._selection.finished:
                    return state.alone
        return symbol.empty_states

    def waiting_for(self, category: Symbol) -> list[State]:
        if self._selection is not None:
            return [state for state in category.starters if (state, category) in self._selection.awaited]
        return [state for state in category.starters if self.categories.holds(state.lhs)]


@final
class ColumnShape:
    """A column without its origins: its groups, latest origin first, and what they predict."""

    __slots__ = (
        "expected",
        "groups",
        "lookahead",
        "lr_states",
        "lr_steps",
        "may_recurse",
        "prediction",
        "scores",
        "suspect",
        "waiting",
    )

    def __init__(self, tables: Tables, groups: tuple[Group, ...], predicted: int) -> None:
        """The mask `predicted` holds the symbols to predict besides those that the groups call for."""
        self.groups = groups
        self.waiting = [place for place, group in enumerate(groups) if group.waiting]
        """The places of the groups that wait for something."""
        self.suspect = False
        self.may_recurse = False
        for group in groups:  # the predictor
            predicted = union(predicted, group.predicted_set)
            self.suspect = self.suspect or group.suspect
            self.may_recurse = self.may_recurse or group.may_recurse
        terminals = predicted & tables.automaton.terminal_mask
        self.expected = tables.mask(terminals)
        """The terminals that can come next."""
        self.prediction = tables.prediction(predicted ^ terminals)
        self.lookahead: Symbol | None = None
        """The terminal for which the column was narrowed to an LR parser's path, if it was."""
        self.lr_states: dict[SymbolSet, int] | None = None
        self.lr_steps: dict[object, object] | None = None
        """What `lalr.py` has worked out about the LR parser's moves from a column of this shape."""
        self.scores: ColumnScores | None = None
        """In a scored chart, those of the one column that has this shape."""


@final
class Tables:
    """Everything interned for one grammar, shared by all its documents."""

    def __init__(self, grammar: Grammar) -> None:
        self.automaton = Automaton(grammar)
        self._symbol_sets: dict[frozenset[Symbol], SymbolSet] = {}
        self._masks: dict[int, Mask] = {}
        self._predictions: dict[object, Prediction] = {}
        self._kernels: dict[_Key, Kernel] = {}
        self._groups: dict[object, Group] = {}
        self._shapes: dict[object, ColumnShape] = {}
        self._keeps_all_readings = not self.automaton.has_one_reading and grammar.settings.parser != "lalr"
        self._shape_caches: list[dict[ColumnShape, Any]] = []
        self._caches: list[dict[Any, Any]] = []
        self._is_scored = False
        self._load = 0
        self.nothing = Kernel((_NO_STATES, _NO_STATES))
        self.blank = ColumnShape(self, (), 0)
        self.initial = ColumnShape(self, (), self.automaton.left_corners(self.automaton.goal))

    def advance(self, group: Group, symbols: SymbolSet) -> Kernel:
        """Move the dots of `group` over `symbols`, which serves the scanner and the completer alike."""
        kernel = group.advanced.get(symbols)
        if kernel is None:
            ways: Ways = {}
            for symbol in symbols.members:
                waiting = group.waiting.get(symbol.category)
                if waiting is not None:
                    for state in waiting:
                        self._move_dot(state, symbol, 2 if state in group.packed else 1, ways)
            kernel = group.advanced[symbols] = self._kernel(ways)
        return kernel

    def begin(self, prediction: Prediction, terminals: SymbolSet) -> Kernel:
        """Move the dots of the predicted rules over a token."""
        kernel = prediction.advanced.get(terminals)
        if kernel is None:
            ways: Ways = {}
            for terminal in terminals.members:
                for state in prediction.waiting_for(terminal):
                    self._move_dot(state, terminal, 1, ways)
            kernel = prediction.advanced[terminals] = self._kernel(ways)
        return kernel

    def advance_edge(self, state: State, symbol: Symbol) -> Kernel:
        """Move the dot of a single edge over `symbol`."""
        ways: Ways = {}
        self._move_dot(state, symbol, 1, ways)
        return self._kernel(ways)

    def close(self, prediction: Prediction, kernel: Kernel) -> Group:
        """Complete within one span: pass each finished symbol to the rules predicted at its origin."""
        group = prediction.closed.get(kernel)
        if group is None:
            ways = _ways(kernel)
            agenda = list(kernel.states)
            completed: set[Symbol] = set()
            instances: dict[Symbol, int] = {}
            for finished in agenda:  # breadth first, so that branching features meet their limit early
                for symbol, _ in finished.completes:
                    if symbol not in completed:
                        completed.add(symbol)
                        if symbol.features is not None:
                            instances[symbol.category] = instances.get(symbol.category, 0) + 1
                            check_instances(symbol.category, instances[symbol.category])
                        for state in prediction.waiting_for(symbol.category):
                            agenda.extend(self._move_dot(state, symbol, 1, ways))
            group = prediction.closed[kernel] = self._group(ways)
        return group

    def merge(self, first: Kernel, second: Kernel) -> Kernel:
        kernel = first.merged.get(second)
        if kernel is None:
            packed = first.packed | second.packed | (first.states & second.states)
            kernel = first.merged[second] = self._intern_kernel((first.states | second.states, packed))
        return kernel

    def pruned(self, group: Group) -> Group:
        """The same edges, never to be extended."""
        if group.pruned is None:
            group.pruned = Group(self, (group.states, group.packed), None, True)
        return group.pruned

    def shape(self, groups: tuple[Group, ...]) -> ColumnShape:
        shape = self._shapes.get(groups)
        if shape is None:
            self._load += len(groups)
            shape = self._shapes[groups] = ColumnShape(self, groups, 0)
        return shape

    def scored_shape(self, groups: tuple[Group, ...], scores: ColumnScores) -> ColumnShape:
        """A shape for one column alone. Only the tables of `cache_by_shape` can keep it alive beyond that."""
        self._is_scored = True
        self._load += _SCORED_LOAD * sum([len(group.states) for group in groups])
        shape = ColumnShape(self, groups, 0)
        shape.scores = scores
        return shape

    def narrowed_shape(
        self, groups: tuple[Group, ...], predicted: Selection, lookahead: Symbol
    ) -> ColumnShape:
        """The shape of a column that can go on with nothing but `lookahead`."""
        key = predicted.key()
        prediction = self._predictions.get(key)
        if prediction is None:
            categories = self.mask(sum({1 << state.lhs.bit for state in predicted.states}))
            prediction = self._predictions[key] = Prediction(categories, predicted)
        shape = self._shapes.get((groups, prediction, lookahead))
        if shape is None:
            self._load += len(groups)
            shape = self._shapes[groups, prediction, lookahead] = ColumnShape(self, groups, 0)
            shape.lookahead, shape.expected, shape.prediction = (
                lookahead,
                self.mask(1 << lookahead.bit),
                prediction,
            )
        return shape

    def selected_group(self, selection: Selection) -> Group:
        key = selection.key()
        group = self._groups.get(key)
        if group is None:
            self._load += 4 * len(selection.states)
            group = self._groups[key] = Group(self, (frozenset(selection.states), _NO_STATES), selection)
        return group

    def symbol_set(self, members: frozenset[Symbol]) -> SymbolSet:
        symbols = self._symbol_sets.get(members)
        if symbols is None:
            symbols = self._symbol_sets[members] = SymbolSet(members)
        return symbols

    def mask(self, bits: int) -> Mask:
        mask = self._masks.get(bits)
        if mask is None:
            mask = self._masks[bits] = Mask(bits, len(self.automaton.categories))
        return mask

    def prediction(self, bits: int) -> Prediction:
        prediction = self._predictions.get(bits)
        if prediction is None:
            prediction = self._predictions[bits] = Prediction(self.mask(bits))
        return prediction

    def trim(self) -> None:
        """Forget the groups once there are too many. That is safe: at worst, a column seems to change."""
        if self._load > _CAPACITY:
            for prediction in self._predictions.values():
                prediction.advanced.clear()
                prediction.closed.clear()
                prediction.surplus.clear()
            for group in self._groups.values():
                group.advanced.clear()
            self._kernels.clear()
            self._groups.clear()
            self._forget_shapes()
            for cache in self._caches:
                cache.clear()
            if self._is_scored:
                self._forget_sets()
            self._load = 0
        elif len(self._shapes) > _SPARE_SHAPES + len(self._groups) and self._keeps_all_readings:
            # Ambiguous text combines a few groups in ever new ways, which would otherwise pile up.
            self._forget_shapes()

    def cache_by_shape(self) -> dict[ColumnShape, Any]:
        """A new table for what follows from a shape. It is emptied whenever the shapes are forgotten."""
        self._shape_caches.append({})
        return self._shape_caches[-1]

    def cache(self) -> dict[Any, Any]:
        """A new table for what follows from a group, a prediction or a mask. `trim` empties it."""
        self._caches.append({})
        return self._caches[-1]

    def _forget_sets(self) -> None:
        """Scored columns predict and complete new sets at almost every word, so these would pile up.

        The sets of terminals stay, because tokens are compared by their identity.
        """
        self._masks.clear()
        lasting = [self.blank.prediction, self.initial.prediction]
        self._predictions = {prediction.categories.bits: prediction for prediction in lasting}
        self._symbol_sets = {
            members: symbols
            for members, symbols in self._symbol_sets.items()
            if not members or symbols.first.terminal is not None
        }

    def _forget_shapes(self) -> None:
        self._shapes.clear()
        for cache in self._shape_caches:
            cache.clear()

    def _move_dot(self, state: State, symbol: Symbol, count: int, ways: Ways) -> list[State]:
        successor = self.automaton.after(state, symbol)
        if successor is None:
            return []
        reached = self.automaton.with_empties(successor)
        for each in reached:
            ways[each] = 2 if each in ways else count
        check_states(state.lhs, len(ways))
        return reached

    def _kernel(self, ways: Ways) -> Kernel:
        return self._intern_kernel(_key(ways)) if ways else self.nothing

    def _intern_kernel(self, key: _Key) -> Kernel:
        kernel = self._kernels.get(key)
        if kernel is None:
            self._load += len(key[0])
            kernel = self._kernels[key] = Kernel(key)
        return kernel

    def _group(self, ways: Ways) -> Group:
        key = _key(ways)
        group = self._groups.get(key)
        if group is None:
            self._load += 4 * len(ways)
            group = self._groups[key] = Group(self, key)
        return group


def _enter(table: dict[Symbol, list[State]], symbol: Symbol, state: State) -> None:
    states = table.get(symbol)
    if states is None:
        table[symbol] = state.alone
    elif states[-1] is state:
        return
    elif len(states) == 1:
        table[symbol] = [states[0], state]
    else:
        states.append(state)


def _ways(kernel: Kernel) -> Ways:
    return {state: 2 if state in kernel.packed else 1 for state in kernel.states}


def _key(ways: Ways) -> _Key:
    packed = [state for state, count in ways.items() if count > 1]
    return frozenset(ways), frozenset(packed) if packed else _NO_STATES
