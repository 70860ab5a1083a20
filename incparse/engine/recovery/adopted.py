"""The recoveries that a chart follows, and what each of them depends on."""

from __future__ import annotations

from typing import final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.completer import Completer
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.plan import Recovery
from incparse.engine.recovery.reuse import KeptSearch
from incparse.engine.recovery.search import RepairSearch
from incparse.text.index import Index


@final
class AdoptedRecoveries:
    def __init__(self, index: Index) -> None:
        """`index` holds the chart's columns."""
        self.by_failure: dict[Column, Recovery] = {}
        self.watchers: dict[Column, set[Column]] = {}
        """For a column, the failures whose search looked at it."""
        self.departures: dict[Column, int] = {}
        """For a column, how many repaired paths branch off there."""
        self._index = index
        self._kept: KeptSearch | None = None

    def add(self, failure: Column, recovery: Recovery, kept: KeptSearch | None) -> None:
        """Its search is kept too, unless that of an earlier failure is."""
        self.by_failure[failure] = recovery
        self.departures[recovery.departure] = self.departures.get(recovery.departure, 0) + 1
        for watched in recovery.watched:
            self.watchers.setdefault(watched, set()).add(failure)
        if kept is not None and self._kept is None and not self._splits_word(kept) and kept.keep(recovery):
            self._kept = kept

    def pop(self, failure: Column) -> Recovery | None:
        recovery = self.by_failure.pop(failure, None)
        if recovery is None:
            return None
        self.note_change(failure)
        if others := self.departures.pop(recovery.departure) - 1:
            self.departures[recovery.departure] = others
        for watched in recovery.watched:
            self.watchers[watched].remove(failure)
            if not self.watchers[watched]:
                del self.watchers[watched]
        return recovery

    def note_edit(self, start: int, end: int, length: int) -> None:
        if self._kept is not None and not self._kept.word.follow(start, end, length):
            self._kept = None

    def note_change(self, column: Column) -> None:
        """Call this when a column's edges or tokens change. A search reads no column after its failure."""
        if self._kept is not None and column.position() <= self._kept.failure.position():
            self._kept = None

    def reuse(self, completer: Completer, tokenizer: Tokenizer, failure: Column) -> Recovery | None:
        """The failure's recovery, resized in place, if the edits since its search only respelt a word."""
        kept = self._kept
        if kept is None or kept.failure is not failure:
            return None
        search = RepairSearch(completer, tokenizer, failure)
        recovery = None if self._splits_word(kept) else search.reuse(kept)
        search.release()
        if recovery is None:
            self._kept = None
        else:
            self.by_failure[failure] = recovery
        return recovery

    def _splits_word(self, kept: KeptSearch) -> bool:
        word = kept.word
        return self._index.floor(word.end + word.growth - 1).position() > word.start
