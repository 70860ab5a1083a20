"""A text as a series of units, kept in step with its edits."""

from __future__ import annotations

from typing import Final, cast, final

from incparse.ambiguities import Pin
from incparse.engine.chart.edit_count import EditCount
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.unit import Unit
from incparse.engine.lexing.lexers import lexer_for
from incparse.grammar.model import Grammar
from incparse.results import Change, Span
from incparse.text.boundaries import BLOCK, UNITS, block_end, line_end, sentence_end
from incparse.text.buffer import Buffer
from incparse.text.edits import merged_spans
from incparse.text.excerpt import Excerpt
from incparse.text.index import Index, Mark

_STEPS_PER_UNIT: Final = 50
_NO_PINS: Final[frozenset[Pin]] = frozenset()


@final
class Units:
    """The lines or sentences of a text, each with its own chart, or else the whole text as one unit.

    Work is done on request, in three stages. `scan` parses up to the first error in each unit, `parse`
    recovers from the errors, and `trace` finds the live ambiguities. Each takes a number of steps, and
    tells whether it has finished.
    """

    def __init__(self, grammar: Grammar, buffer: Buffer, unit: str, lexer: str) -> None:
        if unit not in UNITS and unit != BLOCK:
            raise ValueError(f"unknown unit {unit!r}: use one of {', '.join(UNITS)}")
        self.grammar = grammar
        self.buffer = buffer
        self.kind = unit
        self.lexer = lexer_for(grammar, lexer)
        self.edit_counts: dict[Unit, EditCount] = {}
        """The changes to each unit since they were last collected."""
        self.unscanned: dict[Unit, None] = {}
        self.stalled: dict[Unit, None] = {}
        """The units whose parse has stopped at an error, and waits for recovery."""
        self.untraced: dict[Unit, None] = {}
        self.broken: set[Unit] = set()
        self.refused: set[Unit] = set()
        self.ambiguous: dict[Unit, int] = {}
        self.ambiguity_count = 0
        self._pins: set[Pin] = set()
        self._pinned: dict[Unit, frozenset[Pin]] | None = {}
        self._index = Index(Mark())
        start = 0
        while start >= 0:
            end, following = self._boundary(start)
            self._place(self._new_unit(start, end), start)
            start = following

    def at(self, offset: int) -> Unit:
        """The unit that `offset` lies in or after. It may be blank."""
        unit = cast(Unit, self._index.floor(offset + 1))
        unit.locate()
        return unit

    def within(self, start: int, end: int) -> list[Unit]:
        """The units that touch a range, blank ones aside."""
        units = cast(list[Unit], self._index.between(self.at(max(start, 0)).position(), end + 2))
        return [unit for unit in units if not unit.is_blank]

    def all(self) -> list[Unit]:
        return self.within(0, len(self.buffer))

    def set_pins(self, pins: set[Pin]) -> None:
        """Call this whenever the pins change or move."""
        self._pins, self._pinned = pins, None

    def pinned(self) -> dict[Unit, frozenset[Pin]]:
        """The units that have pins, each with its own, which count from its start."""
        if self._pinned is None:
            by_unit: dict[Unit, list[Pin]] = {}
            for pin in self._pins:
                unit = self.at(pin.start)
                by_unit.setdefault(unit, []).append(pin.shifted(-unit.text.start))
            self._pinned = {unit: frozenset(pins) for unit, pins in by_unit.items()}
        return self._pinned

    def pins_of(self, unit: Unit) -> frozenset[Pin]:
        return self.pinned().get(unit, _NO_PINS)

    def ranking(self, unit: Unit) -> Ranking:
        """The order of a parsed unit's trees. Pinned readings come first."""
        return unit.ranking(self.pins_of(unit))

    def edit(self, start: int, end: int, new: str) -> None:
        self.buffer.replace(start, end, new)
        if self.kind == "document":
            self._edit_unit(self.at(0), start, end, len(new))
        else:
            self._divide_again(start, end, len(new) - (end - start))

    def collect_change(self, edited: Span) -> Change:
        """What the edits since the last call did to the charts. `edited` is the latest one's new text."""
        retracted = added = columns = 0
        spans = [edited]
        for unit, edit_count in self.edit_counts.items():
            retracted += edit_count.retracted
            added += edit_count.added
            columns += edit_count.columns
            offset, length = unit.locate(), unit.text.length
            for start, end in edit_count.ranges:
                spans.append((offset + start, offset + min(end, length)))
        self.edit_counts.clear()
        return Change(retracted, added, merged_spans(spans) if len(spans) > 1 else spans, columns)

    def is_busy(self) -> bool:
        return bool(self.unscanned or self.stalled or self.untraced)

    def scan(self, steps: int) -> bool:
        return self._work(self.unscanned, steps, False)

    def parse(self, steps: int) -> bool:
        return self._work(self.stalled, steps, True) and self._work(self.unscanned, steps, True)

    def trace(self, steps: int) -> bool:
        if not self.parse(steps):
            return False
        for unit in _batch(self.untraced, steps):
            before = unit.liveness.steps
            if not unit.trace(steps):
                return False
            del self.untraced[unit]
            self._count_ambiguities(unit, unit.liveness.count)
            steps -= unit.liveness.steps - before
            if steps <= 0:
                break
        return not self.untraced

    def _work(self, queue: dict[Unit, None], steps: int, recovering: bool) -> bool:
        for unit in _batch(queue, steps):
            completer = unit.chart.completer
            before = completer.steps
            if not unit.parse(steps, recovering):
                return False
            self._file(unit)
            del queue[unit]
            steps -= completer.steps - before
            if steps <= 0:
                break
        return not queue

    def _file(self, unit: Unit) -> None:
        if unit.refusal is not None:
            self.refused.add(unit)
        elif unit.chart.pending() >= 0:
            self.stalled[unit] = None
        else:
            unit.chart.edit_count = None
            if unit.chart.recoveries:
                self.broken.add(unit)
            is_ambiguous = bool(unit.chart.suspects) and not unit.chart.tables.automaton.has_one_reading
            if is_ambiguous or unit.chart.touched:
                self.untraced[unit] = None

    def _forget(self, unit: Unit) -> None:
        self.unscanned.pop(unit, None)
        self.stalled.pop(unit, None)
        self.untraced.pop(unit, None)
        self.broken.discard(unit)
        self.refused.discard(unit)
        self._count_ambiguities(unit, 0)

    def _count_ambiguities(self, unit: Unit, count: int) -> None:
        self.ambiguity_count += count - self.ambiguous.pop(unit, 0)
        if count:
            self.ambiguous[unit] = count

    def _edit_unit(self, unit: Unit, start: int, end: int, length: int) -> None:
        edit_count = self.edit_counts.get(unit)
        if edit_count is None:
            edit_count = self.edit_counts[unit] = EditCount()
        self._forget(unit)
        unit.edit(start, end, length, edit_count)
        edit_count.ranges.clear()  # their positions are those of the old text
        self.unscanned[unit] = None

    def _new_unit(self, start: int, end: int) -> Unit:
        unit = Unit(self.lexer, Excerpt(self.buffer, start, end - start))
        unit.is_blank = self._is_blank(start, end)
        if not unit.is_blank:
            self.unscanned[unit] = None
        return unit

    def _place(self, unit: Unit, start: int) -> None:
        previous = self._index.floor(start + 1)
        self._index.insert(unit, previous, start + 1 - previous.position())

    def _divide_again(self, start: int, end: int, growth: int) -> None:
        """Find the units around an edit anew, until a boundary falls where one was before."""
        first = position = self.at(max(start - 1, 0)).locate()
        spans: list[Span] = []
        while position >= 0 and not (
            spans and position - growth >= end and self._starts_unit(position - growth)
        ):
            unit_end, following = self._boundary(position)
            spans.append((position, unit_end))
            position = following
        last = position - growth if position >= 0 else len(self.buffer) - growth + 1
        old = {unit.locate(): unit for unit in cast(list[Unit], self._index.between(first + 1, last + 1))}
        for unit in old.values():
            self._index.remove(unit)
        self._index.shift(first, growth)

        for unit_start, unit_end in spans:
            unit = self._carry_over(old, (unit_start, unit_end), (start, end), growth)
            self._place(unit, unit_start)
        for unit in old.values():
            if not unit.is_blank:
                self._forget(unit)
                unit.dissolve(self.edit_counts.setdefault(unit, EditCount()))

    def _carry_over(self, old: dict[int, Unit], span: Span, edit: Span, growth: int) -> Unit:
        """The unit for `span`: an old one that began at the same text, edited as need be, or a new one."""
        start, end = span
        follows_edit = start - growth >= edit[1] and start - growth in old
        old_start = start - growth if follows_edit else start if start <= edit[0] else -1
        unit = old.get(old_start)
        if unit is None or unit.is_blank or self._is_blank(start, end):
            unit = self._new_unit(start, end)
            if not unit.is_blank:
                unit.chart.edit_count = self.edit_counts[unit] = EditCount()
            return unit
        del old[old_start]
        old_length, length = unit.text.length, end - start
        if follows_edit:
            prefix, suffix = min(old_length, length), 0
        else:
            prefix = min(edit[0] - start, old_length, length)
            suffix = max(start + old_length - edit[1], 0) if old_length + growth == length else 0
        if prefix < max(old_length, length):
            self._edit_unit(unit, prefix, old_length - suffix, length - prefix - suffix)
        return unit

    def _starts_unit(self, old_offset: int) -> bool:
        return self._index.floor(old_offset + 1).position() == old_offset + 1

    def _boundary(self, start: int) -> tuple[int, int]:
        if self.kind == "line":
            return line_end(self.buffer, start)
        if self.kind == "sentence":
            return sentence_end(self.buffer, start, self.lexer.is_token)
        if self.kind == BLOCK:
            return block_end(self.buffer, start)
        return len(self.buffer), -1

    def _is_blank(self, start: int, end: int) -> bool:
        return self.kind != "document" and self.lexer.is_blank(self.buffer.slice(start, end))


def _batch(queue: dict[Unit, None], steps: int) -> list[Unit]:
    """As many of the first units as could be dealt with in so many steps."""
    batch: list[Unit] = []
    for unit in queue:
        batch.append(unit)
        if len(batch) * _STEPS_PER_UNIT > steps:
            break
    return batch
