"""The facade: a text, its grammar, and every result, kept current as the text is edited."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Final
from weakref import WeakSet, ref

from incparse import engine
from incparse.ambiguities import Ambiguity, AmbiguityReport, Clarification, Pin, ReportedReading
from incparse.collector import collector_paused
from incparse.engine import Unit, Units, default_lexer
from incparse.grammar.model import Grammar
from incparse.limits import MAX_TEXT_LENGTH, LimitExceeded
from incparse.results import Change, TextError
from incparse.text.buffer import Buffer
from incparse.tree import Tree

if TYPE_CHECKING:
    from incparse.ide.ambiguity.reports import Reporter
    from incparse.ide.completion import Completions, Continuation, Menu
    from incparse.ide.names import Names
    from incparse.ide.queries import Match, Query

_SLICE: Final = 200_000


class Document:
    """A text under edit. Every result equals that of a fresh `Document` on the same text.

    Offsets are code points and ranges are half-open. `unit` is "document", "line" or "sentence", and
    `lexer` is "dynamic" or "longest"; without it, a grammar that has a lexer of its own uses that. Past a
    limit the text is kept, and results raise `LimitExceeded` until an edit removes the cause. Use a grammar
    and its documents from one thread at a time.
    """

    def __init__(
        self,
        grammar: Grammar,
        text: str = "",
        unit: str = "document",
        lexer: str | None = None,
        *,
        pins: Iterable[Pin] = (),
    ) -> None:
        self.grammar = grammar
        self.unit = unit
        self.lexer = lexer or default_lexer(grammar)
        self.buffer = Buffer(text)
        """The text, for slices and for lines and columns. Change it only through the document."""
        self._pins: set[Pin] = set()
        self._live_tree: engine.LiveTree | None = None
        self._units = self._divide()
        self._ambiguities: ref[engine.AmbiguityList] | None = None
        self._revision = 0
        self._edited = (0, 0)
        self._errors: list[TextError] | None = None
        self._chart: engine.ChartView | None = None
        self._reporter: Reporter | None = None
        self._names: Names | None = None
        self._names_in_use: WeakSet[Names] | None = None  # a caller may still hold those of another query
        for pin in pins:
            self.pin(pin)
        self._finish(self._units.scan)

    @property
    def text(self) -> str:
        return self.buffer.text

    # Editing

    def edit(self, start: int, end: int, text: str) -> Change:
        """Put `text` in place of a range, in one operation, and bring the chart up to date."""
        if self._units.is_busy():
            _run(self._units.parse)
        self._units.edit_counts.clear()
        self.stage(start, end, text)
        return self.settle()

    def insert(self, offset: int, text: str) -> Change:
        return self.edit(offset, offset, text)

    def delete(self, start: int, end: int) -> Change:
        return self.edit(start, end, "")

    def replace(self, start: int, end: int, text: str) -> Change:
        return self.edit(start, end, text)

    def stage(self, start: int, end: int, text: str) -> None:
        """Edit the text but leave the parsing to `advance`, `settle` or the next request for a result."""
        self._check_range(start, end)
        if not isinstance(text, str):
            raise TypeError(f"the new text must be a str, not {type(text).__name__}")
        self._detach_ambiguities()
        for names in self._names_in_use or ():
            names.before_edit(start, end, len(text))
        self._revision += 1
        self._edited = (start, start + len(text))
        self._errors = self._chart = None
        if self._pins:
            self._pins = {moved for pin in self._pins if (moved := pin.after_edit(start, end, len(text)))}
            self._pins_changed()
        if max(len(text) - (end - start), 0) + len(self.buffer) > MAX_TEXT_LENGTH:
            self.buffer.replace(start, end, text)
            self._units = self._divide()
            return
        try:
            (self._live_tree or self._units).edit(start, end, text)
        except BaseException:
            self._units = self._divide()
            raise

    def advance(self, steps: int = 10_000) -> bool:
        """Do a slice of the staged work. True once `errors` and `ambiguities` need no more."""
        with collector_paused():
            return self._units.trace(steps)

    @property
    def progress(self) -> float:
        """How far through the text the staged work has got, from 0 to 1."""
        for unit in self._units.unscanned:
            return min((unit.locate() + max(unit.chart.pending(), 0)) / max(len(self.buffer), 1), 1.0)
        return 1.0

    def settle(self) -> Change:
        """Finish the staged work, and report what it changed since the last report."""
        self._finish(self._units.parse)
        return self._units.collect_change(self._edited)

    # Results

    @property
    def accepted(self) -> bool:
        self._finish(self._units.scan)
        return not (self._units.stalled or self._units.broken)

    @property
    def errors(self) -> list[TextError]:
        """In text order, one for each mistake. A long list is capped, and its last entry says so."""
        if self._errors is None:
            self._finish(self._units.parse)
            self._errors = _error_lister()(self._units) if self._units.broken else []
        return list(self._errors)

    @property
    def ambiguities(self) -> Sequence[Ambiguity]:
        """In text order, outer ones first. In a broken text, those in its sound parts."""
        self._finish(self._units.trace)
        if not self._units.ambiguous:
            return []
        found = self._ambiguities() if self._ambiguities else None
        if found is None:
            found = engine.AmbiguityList(self._units)
            self._ambiguities = ref(found)
        return found

    def count(self) -> int | float:
        """The exact number of readings, or `math.inf`; 0 if the text is not accepted."""
        with collector_paused():
            return engine.count_readings(self._units) if self.accepted else 0

    def probability(self) -> float:
        """The sum over all trees. Without weights, each tree has probability 1."""
        try:
            return math.exp(self.log_probability()) if self.grammar.is_weighted else float(self.count())
        except OverflowError:
            return math.inf

    def log_probability(self) -> float:
        """The natural logarithm of `probability`, which does not underflow on a long text."""
        with collector_paused():
            return engine.total_log_probability(self._units) if self.accepted else -math.inf

    def best(
        self, *, all_tokens: bool = False, within: tuple[int, int] | None = None, trivia: bool = False
    ) -> Tree:
        """The first of `trees`; for a broken text, its tree as repaired, which keeps every token.

        `all_tokens` keeps the punctuation that a Lark grammar drops. `within` leaves out the nodes that
        do not touch a range, which is much quicker on a long text. `trivia` keeps all tokens and also the
        ignored text, so that the leaves spell the input.
        """
        self._finish(self._units.parse)
        all_tokens = all_tokens or trivia or not self.accepted
        with collector_paused():
            tree = engine.best_tree(self._units, all_tokens, within)
        return engine.with_trivia(tree, self.grammar, self.buffer, within) if trivia else tree

    @property
    def root(self) -> engine.SyntaxNode:
        """The tree that `best` gives, as lazy nodes that are valid until the next edit."""
        return self.live_tree.root

    def node_at(self, offset: int) -> engine.SyntaxNode:
        """The smallest node under `root` that holds the character at `offset`, or else the root."""
        self._check_range(offset, offset)
        return self.root.node_at(offset)

    def changed_nodes(self) -> list[engine.SyntaxNode]:
        """The outermost nodes that edits have changed since `root` was last read before them.

        A node that only lost children stands for that change. Nodes that merely moved are not listed.
        """
        return self.live_tree.changed_nodes()

    def query(self, query: str | Query, within: tuple[int, int] | None = None) -> list[Match]:
        """The matches of a query in tree-sitter's notation, in text order; or those near a range."""
        from incparse.ide.queries import Query

        root = self.live_tree.concrete_root
        with collector_paused():
            return list(
                (Query(self.grammar, query) if isinstance(query, str) else query).matches(root, within)
            )

    def names(self, query: Query) -> Names:
        """The definitions, references and scopes that a query captures. They follow every later edit."""
        from incparse.ide.names import Names

        if self._names is None or self._names.query is not query:
            self._names = Names(query, self.buffer, lambda: self.live_tree)
            self._names_in_use = self._names_in_use or WeakSet()
            self._names_in_use.add(self._names)
        return self._names

    @property
    def live_tree(self) -> engine.LiveTree:
        """The lazy tree in all its shapes, for the functions in `incparse.ide`. Its form may change."""
        self._finish(self._units.parse)
        if self._live_tree is None:
            self._live_tree = engine.LiveTree(self._units)
        return self._live_tree

    def trees(self, *, all_tokens: bool = False) -> Iterator[Tree]:
        """One tree for each reading, lazily and best first; none if the text is not accepted."""
        trees = engine.ranked_trees(self._units, all_tokens) if self.accepted else iter(())
        return self._until_edited(trees, self._revision)

    @property
    def chart(self) -> engine.ChartView:
        """The edges and the relation D, valid until the next edit."""
        self._finish(self._units.parse)
        if self._chart is None:
            self._chart = engine.ChartView(self._units)
        return self._chart

    @property
    def units(self) -> Units:
        """The engine, fully parsed, for the functions in `incparse.ide`. Its form may change."""
        self._finish(self._units.parse)
        return self._units

    # Assistance

    def complete(self, offset: int, limit: int | None = None) -> Completions:
        """The terminals that can continue the text before `offset`, best first; at most `limit`."""
        from incparse.ide.completion import complete

        self._check_range(offset, offset)
        units = self.units
        with collector_paused():
            return complete(units, offset, limit)

    def completion_menu(self, offset: int, is_asked: bool = True) -> Menu:
        """What an editor should show at a cursor: when the writer asks, or else while the writer types."""
        from incparse.ide.completion import completion_menu

        self._check_range(offset, offset)
        units = self.units
        with collector_paused():
            return completion_menu(units, offset, is_asked)

    def forced_continuation(self, offset: int) -> Continuation | None:
        """The run of tokens that must come after the text before `offset`; None if there is a choice."""
        from incparse.ide.completion import forced_continuation

        self._check_range(offset, offset)
        return forced_continuation(self.units, offset)

    def shortest_finish(self, offset: int) -> Continuation | None:
        """The fewest tokens that make a sentence of the text before `offset`; None if none are found."""
        from incparse.ide.completion import shortest_finish

        self._check_range(offset, offset)
        return shortest_finish(self.units, offset)

    def prefix_log_probability(self, offset: int) -> float:
        """The logarithm of the probability that a sentence begins with the text before `offset`."""
        from incparse.ide.completion import prefix_log_probability

        self._check_range(offset, offset)
        return prefix_log_probability(self.units, offset)

    def fragments(self, offset: int = 0) -> tuple[Tree, ...]:
        """The fewest, largest constituents that cover the unit at `offset`, however broken it is."""
        self._check_range(offset, offset)
        return engine.cover(self.units.at(offset))

    def ambiguity_reports(self, dominance: float | None = None, limit: int = 100) -> list[AmbiguityReport]:
        """The first `limit` independent ambiguities that no pin decides, in text order.

        One whose likeliest reading has a share of at least `dominance` is a hint, not a warning.
        """
        self._finish(self._units.trace)
        if not self._units.ambiguous:
            self._reporter = None
            return []
        with collector_paused():
            return self._current_reporter().reports(self._units, dominance, limit)

    def clarifications(self, report: AmbiguityReport) -> list[Clarification]:
        """For each of the readings of a current report, an insertion or a pin that chooses it."""
        return self._current_reporter().clarifications(self._units, report)

    def reading_tree(self, report: AmbiguityReport, index: int) -> Tree:
        """The best subtree that has `report.readings[index]`, for a current report."""
        return self._current_reporter().reading_tree(self._units, report, index)

    @property
    def pins(self) -> tuple[Pin, ...]:
        """The chosen readings, in text order. Each moves with the text, and an edit inside it drops it."""
        return tuple(sorted(self._pins))

    def pin(self, pin: Pin) -> None:
        """Choose a reading: its trees come first, and its ambiguity is no longer listed."""
        self._check_range(pin.start, pin.end)
        self._detach_ambiguities()
        self._pins.add(pin)
        self._pins_changed()

    def unpin(self, pin: Pin) -> None:
        """Withdraw one of `pins`; any other is ignored."""
        self._detach_ambiguities()
        self._pins.discard(pin)
        self._pins_changed()

    def pinned_readings(self) -> list[ReportedReading]:
        """The readings that the pins choose, in text order. A pin that has no effect has none."""
        self._finish(self._units.trace)
        return engine.pinned_readings(self._units)

    def _pins_changed(self) -> None:
        self._units.set_pins(self._pins)
        if self._live_tree is not None:
            self._live_tree.reset()

    def _detach_ambiguities(self) -> None:
        """A lazy list that a caller still holds is completed before what it reads can change."""
        if self._ambiguities is not None and (held := self._ambiguities()) is not None:
            held.detach()
        self._ambiguities = None

    def _current_reporter(self) -> Reporter:
        self._finish(self._units.trace)
        if self._reporter is None:
            from incparse.ide.ambiguity.reports import Reporter

            self._reporter = Reporter(self.lexer)
        return self._reporter

    def _until_edited(self, trees: Iterator[Tree], revision: int) -> Iterator[Tree]:
        while revision == self._revision:
            tree = next(trees, None)
            if tree is None:
                return
            yield tree
        raise RuntimeError("the document was edited while its trees were being listed")

    def _divide(self) -> Units:
        """A text that is too long is not even divided: an empty one stands in until it is cut."""
        with collector_paused():
            buffer = self.buffer if len(self.buffer) <= MAX_TEXT_LENGTH else Buffer()
            units = Units(self.grammar, buffer, self.unit, self.lexer)
        units.set_pins(self._pins)
        if self._live_tree is not None:
            self._live_tree.reset(units)
        return units

    def _finish(self, stage: Callable[[int], bool]) -> None:
        if self._units.buffer is not self.buffer:
            raise LimitExceeded(f"the text is longer than {MAX_TEXT_LENGTH:,} characters")
        if self._units.is_busy():
            _run(stage)
        if self._units.refused:
            unit = min(self._units.refused, key=Unit.locate)
            offset = min(unit.locate() + unit.refused_at, len(self.buffer))
            raise LimitExceeded(str(unit.refusal), offset, self.buffer.position(offset)[0] + 1)

    def _check_range(self, start: int, end: int) -> None:
        if not 0 <= start <= end <= len(self.buffer):
            raise ValueError(f"{start}..{end} is not a range in a text of {len(self.buffer)} characters")

    def __repr__(self) -> str:
        return f"<Document of {len(self.buffer)} characters in {self.grammar!r}>"


@cache
def _error_lister() -> Callable[[Units], list[TextError]]:
    """Imported at the first error, since a sound text never needs the wording."""
    from incparse.ide.errors import list_errors

    return list_errors


def _run(stage: Callable[[int], bool]) -> None:
    """Long work goes in slices, between which Python can deliver an interrupt to the compiled core."""
    with collector_paused():
        while not stage(_SLICE):
            pass
