"""Under `choice = "first"`, stops the edges that can never be part of the first reading.

A standard's `*(*text CRLF / text)` lets a new inner list begin at every character, and an Earley chart
keeps all of them open to the end. A backtracking parser would only ever use the first. To know which one
that is, each column carries the *threads* of such a parser in order of preference, as in Pike's way of
matching regular expressions. A thread is the list of symbols that it has yet to match. Two threads with
the same list have the same future, so only the earlier is kept. Each symbol on a list remembers the origin
of its rule, and the edges from an origin that no thread remembers are not extended.

Threads name origins by small numbers, so sets of threads are interned and a step is a dictionary lookup.
They cannot follow left recursion other than a repetition, and nested alternatives that begin alike make
exponentially many. From such a place on, nothing is pruned. That costs time but changes no result.
"""

from __future__ import annotations

from itertools import chain
from typing import Any, Final, final

from incparse.engine.chart.columns import Column, PatchColumn, RepairEdge, TokenEdge
from incparse.engine.chart.groups import ColumnShape, SymbolSet, Tables
from incparse.engine.chart.states import Automaton
from incparse.grammar.model import Grammar
from incparse.limits import MAX_THREAD_DEPTH, MAX_THREAD_SYMBOLS

_CAPACITY: Final = 5_000_000
"""Symbols held in all interned threads before the table starts afresh."""

_Goals = tuple[int, ...]
"""Symbols to match, the next one first. Each is twice a category's bit, plus 1 for its further rounds."""

_Thread = tuple[_Goals, tuple[int, ...], int]
"""Its goals, the number of each goal's origin, and the characters that its current token has left."""

_Tokens = tuple[tuple[SymbolSet, int], ...]
"""The tokens that leave a column, in order of preference, each with its span."""

_Way = tuple[int, _Goals, int]
"""One way to begin a goal: a token's place, the goals that it leaves, and how many of those, counted from
the last, keep the origin of the goal itself."""


class _GiveUp(Exception):
    """The threads are too many or too deep to follow."""


@final
class _Threads:
    """The threads at a column, best first."""

    def __init__(self, threads: tuple[_Thread, ...], delays: tuple[int, ...]) -> None:
        self.threads = threads
        self.delays = delays
        """For each token that ends at the column or passes over it, the characters that it has left."""
        self.arrivals = delays.count(0)
        self.steps: dict[tuple[_Tokens, int], _ThreadStep | None] = {}


@final
class _ThreadStep:
    def __init__(self, threads: _Threads, origins: tuple[int, ...]) -> None:
        self.threads = threads
        self.origins = origins
        """For each origin of the new threads, its old number, or -1 for the column that the step left."""
        self.joined: _ThreadStep | None = None
        """Its threads as they stand after a repair, if no others join them."""


@final
class _RuleEntry:
    """The ways to begin some goals, split at the place in their order where they match nothing."""

    def __init__(self) -> None:
        self.before: list[_Way] = []
        self.can_be_empty = False
        self.after: list[_Way] = []

    def add(self, other: _RuleEntry) -> None:
        """Add a later alternative."""
        (self.after if self.can_be_empty else self.before).extend(other.before)
        self.after.extend(other.after)
        self.can_be_empty = self.can_be_empty or other.can_be_empty


@final
class _Openings:
    """How each goal can begin with one of the tokens at hand."""

    def __init__(self, automaton: Automaton, tokens: _Tokens) -> None:
        self._automaton = automaton
        self._tokens = tokens
        self._mask = 0
        for terminals, _ in tokens:
            for terminal in terminals.members:
                self._mask |= 1 << terminal.bit
        self._found: dict[int, _RuleEntry] = {}
        self._depth = 0

    def of(self, goal: int) -> _RuleEntry:
        opening = self._found.get(goal)
        if opening is None:
            self._depth += 1
            if self._depth > MAX_THREAD_DEPTH:  # left recursion ends here too
                raise _GiveUp
            opening = self._found[goal] = self._work_out(goal)
            self._depth -= 1
        return opening

    def _work_out(self, goal: int) -> _RuleEntry:
        symbol = self._automaton.categories[goal >> 1]
        opening = _RuleEntry()
        if symbol.terminal is not None:
            opening.before = [
                (at, (), 0) for at, token in enumerate(self._tokens) if symbol in token[0].members
            ]
            return opening
        rounds = [item for item in symbol.items if item.rule.loop]
        if goal & 1:
            opening.can_be_empty = True
            for item in rounds:
                body = self._sequence(tuple([2 * each.bit for each in item.rhs[1:]]), (goal,), True)
                (opening.before if item.rule.loop == "greedy" else opening.after).extend(
                    body.before + body.after
                )
        elif self._automaton.left_corners(symbol) & self._mask:
            tail = (goal + 1,) if rounds else ()
            for item in symbol.items:
                if not item.rule.loop:
                    opening.add(self._sequence(tuple([2 * each.bit for each in item.rhs]) + tail, (), False))
        else:
            opening.can_be_empty = bool(symbol.empty_states)
        opening.before = list(dict.fromkeys(opening.before))
        opening.after = list(dict.fromkeys(opening.after))
        if sum([len(way[1]) for way in opening.before + opening.after]) > MAX_THREAD_SYMBOLS:
            raise _GiveUp
        return opening

    def _sequence(self, goals: _Goals, tail: _Goals, keeps_origin: bool) -> _RuleEntry:
        """The ways to begin within `goals`, which `tail` follows."""
        opening = _RuleEntry()
        for place, goal in enumerate(goals):
            first, rest = self.of(goal), goals[place + 1 :] + tail
            kept = len(rest) if keeps_origin else 0
            opening.before += [(token, left + rest, kept) for token, left, _ in first.before]
            opening.after[:0] = [(token, left + rest, kept) for token, left, _ in first.after]
            if not first.can_be_empty:
                opening.before += opening.after
                opening.after = []
                return opening
        opening.can_be_empty = True
        return opening


@final
class ThreadTable:
    """The sets of threads that a grammar's documents have met, and the steps between them."""

    def __init__(self, grammar: Grammar) -> None:
        self._automaton = grammar.derived(Tables).automaton
        self._interned: dict[tuple[tuple[_Thread, ...], tuple[int, ...]], _Threads] = {}
        self._load = 0
        self.initial = _Threads((((2 * self._automaton.goal.bit,), (0,), 0),), ())

    def step(self, threads: _Threads, tokens: _Tokens, distance: int) -> _ThreadStep | None:
        """The threads `distance` characters further on. None if they cannot be followed."""
        key = (tokens, distance)
        step = threads.steps.get(key)
        if step is None and key not in threads.steps:
            try:
                step = self._work_out(threads, tokens, distance)
            except _GiveUp:
                step = None
            threads.steps[key] = step
        return step

    def intern(self, threads: list[_Thread], delays: list[int]) -> _ThreadStep:
        """Number the origins in order of appearance, which makes like sets of threads equal."""
        depths = [len(thread[0]) for thread in threads]
        if sum(depths) > MAX_THREAD_SYMBOLS or max(depths, default=0) > MAX_THREAD_DEPTH:
            raise _GiveUp
        distinct = dict.fromkeys([thread[1] for thread in threads])
        numbers = {
            origin: number for number, origin in enumerate(dict.fromkeys(chain.from_iterable(distinct)))
        }
        shared = {origins: tuple(map(numbers.__getitem__, origins)) for origins in distinct}
        renumbered = [(goals, shared[origins], delay) for goals, origins, delay in threads]
        key = (tuple(renumbered), tuple(sorted(delays)))
        found = self._interned.get(key)
        if found is None:
            if self._load > _CAPACITY:  # charts stay right: an equal set only looks new
                for each in [self.initial, *self._interned.values()]:
                    each.steps.clear()
                self._interned.clear()
                self._load = 0
            self._load += sum(depths) + 8 * len(depths)
            found = self._interned[key] = _Threads(key[0], key[1])
        return _ThreadStep(found, tuple(numbers))

    def _work_out(self, threads: _Threads, tokens: _Tokens, distance: int) -> _ThreadStep:
        openings = _Openings(self._automaton, tokens)
        moved: dict[tuple[_Goals, int], _Thread] = {}
        for thread in threads.threads:
            for goals, origins, span in [thread] if thread[2] else _advance(thread, openings, tokens):
                if span >= distance and (goals, span) not in moved:
                    moved[goals, span] = (goals, origins, span - distance)
        spans = [*threads.delays, *[span for _, span in tokens]]
        return self.intern(list(moved.values()), [span - distance for span in spans if span >= distance])


def _advance(thread: _Thread, openings: _Openings, tokens: _Tokens) -> list[_Thread]:
    """The threads that follow from one by taking a token, best first."""
    goals, origins, _ = thread
    before: list[_Thread] = []
    after: list[_Thread] = []
    for place, goal in enumerate(goals):
        opening = openings.of(goal)
        if opening.before or opening.after:
            rest, below = goals[place + 1 :], origins[place + 1 :]
            taken = [
                (left + rest, (-1,) * (len(left) - kept) + (origins[place],) * kept + below, tokens[token][1])
                for token, left, kept in opening.before + opening.after
            ]
            before += taken[: len(opening.before)]
            after[:0] = taken[len(opening.before) :]
        if not opening.can_be_empty:
            break
    return before + after


@final
class _Place:
    """The threads at one column, and the columns that their origins' numbers stand for."""

    __slots__ = ("origins", "threads")

    def __init__(self, threads: _Threads, origins: tuple[Column, ...]) -> None:
        self.threads = threads
        self.origins = origins


@final
class Pruner:
    """The threads of one chart. A column's threads are a function of those at its tokens' sources, and of
    the other tokens that leave there."""

    def __init__(self, tables: Tables, first: Column) -> None:
        self._tables = tables
        self._table = tables.automaton.grammar.derived(ThreadTable)
        self._places = {first: _Place(self._table.initial, (first,))}

    def update(self, column: Column) -> bool:
        """Work out a column's threads, and tell whether they changed."""
        old = self._places.pop(column, None)
        new = self._arrive(column)
        if new is None:
            return old is not None
        self._places[column] = new
        return old is None or old.threads is not new.threads or old.origins != new.origins

    def prune(self, column: Column, shape: ColumnShape, origins: tuple[Column, ...]) -> ColumnShape:
        """The shape in which only the groups that a thread needs still wait for anything."""
        place = self._places.get(column)
        if place is None:
            return shape
        groups = list(shape.groups)
        for at, origin in enumerate(origins):
            if not groups[at].finished and origin not in place.origins:
                groups[at] = self._tables.pruned(groups[at])
        return self._tables.shape(tuple(groups))

    def forget(self, column: Column) -> None:
        self._places.pop(column, None)

    def _arrive(self, column: Column) -> _Place | None:
        """The threads from the latest source include those whose longer tokens pass over that source."""
        tokens = column.tokens_in()
        if not tokens or any(token.source not in self._places for token in tokens):
            return None
        if isinstance(column, PatchColumn) or any(_leaves_repair(token) for token in tokens):
            return self._join(tokens)
        latest = tokens[0]
        for token in tokens:
            if token.span < latest.span:
                latest = token
        source = latest.source
        leaving = source.tokens_out()
        if len(leaving) > 1:
            leaving.sort(key=_preference)
        place = self._places[source]
        # Where only one token is under way, its length makes no difference.
        is_alone = len(leaving) == 1 and place.threads.arrivals == len(place.threads.delays)
        key = tuple([(token.terminals, 1 if is_alone else token.span) for token in leaving])
        step = self._table.step(place.threads, key, 1 if is_alone else latest.span)
        if step is None or step.threads.arrivals != len(tokens):
            return None  # two runs of tokens interleave, so the order between their threads is unknown
        return _Place(step.threads, _columns(step, place, source))

    def _join(self, tokens: list[TokenEdge]) -> _Place | None:
        """After a repair the text has no reading, so any fixed order of the threads will do."""
        threads: dict[_Goals, _Thread] = {}
        origins: list[Column] = []
        for token in sorted(tokens, key=lambda token: (token.source.order(), token.skip)):
            place = self._places[token.source]
            step = self._table.step(place.threads, ((token.terminals, 1),), 1)
            if step is None:
                return None
            columns = _columns(step, place, token.source)
            is_alone = len(tokens) == 1 and len(set(columns)) == len(columns)
            if is_alone and step.joined is not None:
                return _Place(step.joined.threads, tuple([columns[each] for each in step.joined.origins]))
            numbers = []
            for origin in columns:
                if origin not in origins:
                    origins.append(origin)
                numbers.append(origins.index(origin))
            for goals, own, delay in step.threads.threads:
                if not delay:
                    threads.setdefault(goals, (goals, tuple([numbers[each] for each in own]), 0))
        try:
            joined = self._table.intern(list(threads.values()), [])
        except _GiveUp:
            return None
        if is_alone and step is not None:
            step.joined = joined
        return _Place(joined.threads, tuple([origins[number] for number in joined.origins]))


class EdgeFilter:
    """Prunes a chart that follows no threads. It needs the forest, so it is given to the chart from above."""

    def __init__(self) -> None:
        self.first_readings: dict[Any, Any] = {}
        """Those of the ambiguous nodes that it has had to settle. They stay current through edits."""

    def prune(self, column: Column, shape: ColumnShape, origins: tuple[Column, ...]) -> ColumnShape:
        """The shape in which the groups that are of no further use wait for nothing."""
        raise NotImplementedError

    def note_change(self, column: Column) -> None:
        """Take note that a column's edges or incoming tokens have changed."""
        raise NotImplementedError

    def forget(self, column: Column) -> None:
        """Take note that a column has left the chart."""
        raise NotImplementedError


def pruner_for(tables: Tables, first: Column) -> Pruner | None:
    """None where pruning would be wrong, or where the grammar was written for a tool that needs none."""
    grammar = tables.automaton.grammar
    is_tokenized = grammar.format == "g4" or grammar.settings.parser == "lalr"
    if not tables.automaton.has_one_reading or is_tokenized or grammar.has_features:
        return None
    if grammar.settings.precedence:  # a list's earlier rounds may then be another variant than its last
        return None
    return Pruner(tables, first) if any(rule.loop for rule in grammar.rules) else None


def _leaves_repair(token: TokenEdge) -> bool:
    return isinstance(token, RepairEdge) or isinstance(token.source, PatchColumn)


def _preference(token: TokenEdge) -> tuple[int, int]:
    return token.skip, -token.span


def _columns(step: _ThreadStep, place: _Place, source: Column) -> tuple[Column, ...]:
    return tuple([source if number < 0 else place.origins[number] for number in step.origins])
