"""The shortest completion: the fewest terminals that lead from a column to the end of a sentence.

The search is Dijkstra's algorithm over facts of the form "this category is complete from that origin".
Like the completer, it takes one origin at a time, latest first. It goes by the context-free backbone, so
only where features refuse its result does the slower search of `inventory` take over.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Final, final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import ColumnShape, Group, Prediction, Tables
from incparse.engine.chart.states import END, RuleItem, State, Symbol
from incparse.engine.speculation import Speculator
from incparse.grammar.analysis import shortest_terminals
from incparse.grammar.model import Grammar

_FIRST_DEPTH: Final = 32
_LONGEST_ROUTE: Final = 1_000_000
_MOST_PLANS: Final = 8
_CAPACITY: Final = 20_000
_NO_STATES: Final[list[State]] = []
_NO_ITEMS: Final[list[RuleItem]] = []


def shortest_completion(speculator: Speculator, column: Column) -> list[Symbol] | None:
    """None if there is no way to end the sentence, or if a bounded search finds none."""
    automaton = speculator.tables.automaton
    steps = list(completion_steps(speculator, column))
    if (steps[-1][1] if steps else column).shape.expected.holds(automaton.end):
        return [terminal for terminal, _ in steps]  # features can only make a completion longer
    if not automaton.grammar.has_features:
        return None
    from incparse.engine.inventory import Inventory

    return automaton.grammar.derived(Inventory).finish(column)


def completion_steps(
    speculator: Speculator, column: Column, depth: int = _FIRST_DEPTH
) -> Iterator[tuple[Symbol, Column]]:
    """The backbone's shortest completion, each terminal with the column after it, until one is refused.

    It is planned for the nearest `depth` origins at first, and further only if more steps are wanted.
    """
    automaton = speculator.tables.automaton
    plans = 0
    # Under LALR, a shift may take what was meant to end an outer rule. Then the rest is planned again.
    while plans < _MOST_PLANS and not column.shape.expected.holds(automaton.end):
        # Looking only so deep spares a walk down a long right-recursive list, which needs nothing more.
        names, is_partial = automaton.grammar.derived(_Routes).plan(speculator, column, depth)
        depth *= 2
        if not is_partial:
            plans += 1 if names and automaton.grammar.settings.parser == "lalr" else _MOST_PLANS
        for name in names:
            terminal = automaton.symbols[name]
            column = speculator.after(column, speculator.tables.symbol_set(frozenset([terminal])))
            if not column.origins:
                return
            yield terminal, column


@final
class _Leg:
    """Some symbols that finish a rule for `lhs`, after those of the leg before."""

    __slots__ = ("before", "length", "lhs", "rank", "symbols")

    def __init__(
        self, lhs: Symbol, symbols: tuple[str, ...], length: int, rank: int, before: _Leg | None
    ) -> None:
        self.lhs = lhs
        self.symbols = symbols
        self.length = length
        """The tokens in this leg and in all those before it."""
        self.rank = rank
        """The place of the rule and its dot in the grammar, which settles ties."""
        self.before = before

    def after(self, before: _Leg) -> _Leg:
        return _Leg(self.lhs, self.symbols, before.length + self.length, self.rank, before)

    def beats(self, other: _Leg | None) -> bool:
        return (
            other is None
            or self.length < other.length
            or (self.length == other.length and self.rank < other.rank)
        )

    def all_symbols(self) -> tuple[str, ...]:
        parts: list[tuple[str, ...]] = []
        leg: _Leg | None = self
        while leg is not None:
            parts.append(leg.symbols)
            leg = leg.before
        return tuple([symbol for part in reversed(parts) for symbol in part])


@final
class _Routes:
    """The steps of the search that do not depend on origins, remembered for the whole grammar."""

    def __init__(self, grammar: Grammar) -> None:
        tables = grammar.derived(Tables)
        self._automaton = tables.automaton
        self._openings: dict[Group, list[_Leg]] = tables.cache()
        self._spellings: dict[str, list[str]] = {}
        self._closures: dict[tuple[Prediction, Symbol], dict[Symbol, _Leg]] = tables.cache()
        self._exits: dict[ColumnShape, dict[Symbol, list[tuple[int, _Leg]]]] = tables.cache_by_shape()

    def plan(self, speculator: Speculator, column: Column, depth: int) -> tuple[list[str], bool]:
        """The way to the goal; or, with True, only the part that leads out of the nearest `depth` origins."""
        if len(self._openings) + len(self._exits) > _CAPACITY:
            self._openings.clear()
            self._exits.clear()
        speculator.note(column)
        goal = self._automaton.goal
        if not column.origins:
            return self._spell(self._leg(goal, goal.items[0], 0) if goal.items else None), False
        agenda = _OriginAgenda()
        for place, origin in enumerate(column.origins):
            for leg in self._opening_legs(column.shape.groups[place]):
                agenda.offer(origin, leg)
        best: _Leg | None = None
        while agenda.orders and depth:
            origin, legs = agenda.take()
            speculator.note(origin)
            best = None
            arrived: _Leg | None = None
            for leg in legs:
                best = leg if leg.beats(best) else best
                for place, onward in self._exits_at(origin.shape, leg.lhs):
                    longer = onward.after(leg)
                    if place >= 0:
                        agenda.offer(origin.origins[place], longer)
                    elif longer.beats(arrived):
                        arrived = longer
            best = arrived or best
            depth -= 1
        return self._spell(best), bool(agenda.orders)

    def _opening_legs(self, group: Group) -> list[_Leg]:
        """The shortest way to finish each category that the group has begun."""
        legs = self._openings.get(group)
        if legs is None:
            best: dict[Symbol, _Leg] = {}
            for state in group.states:
                for items in state.waiting.values():
                    for item in items:
                        leg = self._leg(state.lhs, item, state.dot)
                        if leg.length and leg.beats(best.get(state.lhs)):  # else it is finished already
                            best[state.lhs] = leg
            legs = self._openings[group] = list(best.values())
        return legs

    def _exits_at(self, shape: ColumnShape, category: Symbol) -> list[tuple[int, _Leg]]:
        """With `category` complete from a column: the ways to finish its groups, each with the group's
        place. The place -1 stands for the goal."""
        known = self._exits.get(shape)
        if known is None:
            known = self._exits[shape] = {}
        exits = known.get(category)
        if exits is None:
            best: dict[tuple[int, Symbol], _Leg] = {}
            for made, path in self._closure(shape.prediction, category).items():
                if made is self._automaton.goal:
                    best[-1, made] = path
                for place, group in enumerate(shape.groups):
                    for state in group.waiting.get(made, _NO_STATES):
                        for item in state.waiting[made]:
                            leg = self._leg(state.lhs, item, state.dot + 1).after(path)
                            if leg.beats(best.get((place, state.lhs))):
                                best[place, state.lhs] = leg
            exits = known[category] = [
                (key[0], _Leg(leg.lhs, leg.all_symbols(), leg.length, leg.rank, None))
                for key, leg in best.items()
            ]
        return exits

    def _closure(self, prediction: Prediction, category: Symbol) -> dict[Symbol, _Leg]:
        """The predicted categories that can begin with `category`, each with its shortest remainder."""
        settled = self._closures.get((prediction, category))
        if settled is None:
            settled = self._closures[prediction, category] = {}
            best = {category: _Leg(category, (), 0, 0, None)}
            queue = [(0, category.bit)]
            while queue:
                made = self._automaton.categories[heappop(queue)[1]]
                if made in settled:
                    continue
                path = settled[made] = best[made]
                for state in prediction.waiting_for(made):
                    for item in state.waiting[made] if state.lhs not in settled else _NO_ITEMS:
                        leg = self._leg(state.lhs, item, state.dot + 1).after(path)
                        if leg.beats(best.get(state.lhs)):
                            best[state.lhs] = leg
                            heappush(queue, (leg.length, state.lhs.bit))
        return settled

    def _leg(self, lhs: Symbol, item: RuleItem, dot: int) -> _Leg:
        shortest = self._automaton.shortest
        symbols = tuple([name for name in item.rule.rhs[dot:] if name != END and shortest[name].length])
        return _Leg(
            lhs, symbols, sum([shortest[name].length for name in symbols]), (item.number << 20) + dot, None
        )

    def _spell(self, leg: _Leg | None) -> list[str]:
        if leg is None or leg.length > _LONGEST_ROUTE:
            return []
        names: list[str] = []
        for symbol in leg.all_symbols():
            if symbol not in self._spellings:
                self._spellings[symbol] = shortest_terminals(self._automaton.grammar, symbol)
            names += self._spellings[symbol]
        return names


@final
class _OriginAgenda:
    """The best leg so far for each origin and category."""

    def __init__(self) -> None:
        self.orders: list[int] = []
        self._found: dict[int, tuple[Column, dict[int, _Leg]]] = {}

    def offer(self, origin: Column, leg: _Leg) -> None:
        order = origin.order()
        if order not in self._found:
            self._found[order] = origin, {}
            heappush(self.orders, -order)
        legs = self._found[order][1]
        if leg.beats(legs.get(leg.lhs.bit)):
            legs[leg.lhs.bit] = leg

    def take(self) -> tuple[Column, list[_Leg]]:
        """The latest origin, with its legs in the order of the grammar."""
        origin, legs = self._found.pop(-heappop(self.orders))
        return origin, [legs[bit] for bit in sorted(legs)]
