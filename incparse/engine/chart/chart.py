"""The incremental chart: Wirén's method, carried out column by column.

A column is a function of its incoming tokens and of the earlier columns that it reads. An edit makes dirty
the columns whose scans saw the changed text. Dirty columns are recomputed in text order. One that comes out
different makes dirty the columns that it scans into and those that read it, which is Wirén's dependency
relation D taken between columns instead of edges. Opening a text is the same process, begun with one dirty
column.

Two hazards shape the code. Later edges name a vertex by identity, so a vertex is kept, and moved if need be,
whenever a token still ends near it. And a column that scans nothing is an error only if no token passes
over it, so adding or removing a token must wake the dead ends beneath it.
"""

from __future__ import annotations

from typing import cast, final

from incparse.engine.chart.agenda import DirtyColumns
from incparse.engine.chart.beam import BeamCompleter
from incparse.engine.chart.change_log import ChangeLog
from incparse.engine.chart.columns import Column, PatchColumn, TokenEdge
from incparse.engine.chart.completer import refresh_leo_items
from incparse.engine.chart.edit_count import EditCount
from incparse.engine.chart.groups import ColumnShape
from incparse.engine.chart.lalr import LalrCompleter
from incparse.engine.chart.pruning import EdgeFilter, pruner_for
from incparse.engine.lexing.lookups import is_word
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.adopted import AdoptedRecoveries
from incparse.engine.recovery.plan import Recovery
from incparse.engine.recovery.search import RepairSearch
from incparse.text.index import Index


@final
class Chart:
    """The chart of one unit of text. Read it only once `run` has left nothing pending."""

    def __init__(self, tokenizer: Tokenizer) -> None:
        self.tokenizer = tokenizer
        self.tables = tokenizer.lexer.tables
        self.completer = tokenizer.lexer.completer()
        self._beam = self.completer if isinstance(self.completer, BeamCompleter) else None
        self.first = Column(self.tables.initial if self._beam is None else self._beam.initial)
        self.index = Index(self.first)
        self._adopted = AdoptedRecoveries(self.index)
        self.recoveries = self._adopted.by_failure
        """By the column at which parsing failed."""
        self.suspects: set[Column] = set()
        """The columns that hold an ambiguous node, whether or not it is part of a complete parse."""
        self.touched: set[Column] | None = None
        """While it is a set, it collects each column that is recomputed or retired."""
        self.edit_count: EditCount | None = None
        """While there is one, it counts the edges that are retracted and added."""
        self.changes: ChangeLog | None = None
        """While there is one, it is told of each column whose edges or incoming tokens change."""
        self.edge_filter: EdgeFilter | None = None
        self.working_at = 0
        """The position of the column that was taken up last."""
        self._lalr = self.completer if isinstance(self.completer, LalrCompleter) else None
        self._has_lexer_state = tokenizer.lexer.has_state
        self._pruner = None if self._has_lexer_state else pruner_for(self.tables, self.first)
        self._dirty = DirtyColumns()
        self._dirty.add(self.first)
        self._edited = (0, 0)  # the latest edit's new text

    def pending(self) -> int:
        """The position that parsing has reached, or -1 if it is done."""
        return self._dirty.first()

    def last(self) -> Column | None:
        """The column after the end of the text. It is absent only if the text is beyond repair."""
        end = self.tokenizer.text.length + 1
        column = self.column_at(end)
        return column if column.position() == end else None

    def column_at(self, position: int) -> Column:
        """The last column at or before `position`."""
        return cast(Column, self.index.floor(position))

    def columns(self, start: int, end: int) -> list[Column]:
        """The columns from `start` up to, but not including, `end`, without those of repairs."""
        return cast(list[Column], self.index.between(start, end))

    def reaching(self, position: int) -> list[Column]:
        """The columns whose scan or recovery saw the character at `position`."""
        return cast(list[Column], self.index.reaching(position))

    def has_detour(self, column: Column) -> bool:
        """Whether a repaired path branches off at this column, beside the column's own tokens."""
        return column in self._adopted.departures

    def follows_threads(self) -> bool:
        """Whether it prunes edges by itself, and so needs no `edge_filter`."""
        return self._pruner is not None

    def revisit(self, column: Column) -> None:
        """Have a column recomputed, because something that the `edge_filter` read for it has changed."""
        self._dirty.add(column)

    def edit(self, start: int, end: int, length: int) -> None:
        """Take note that `length` characters have replaced those from `start` to `end`."""
        if self.changes is not None:
            self.changes.begin(end)
        self._adopted.note_edit(start, end, length)
        for column in self.reaching(start):
            self._rescan_later(column)
        for column in self.columns(end, end + self.tokenizer.lexer.lookbehind):
            self._rescan_later(column)
        self.tokenizer.text.resize(self.tokenizer.text.length + length - (end - start))

        # A token that ended with the old text may well end with the new, so its vertex is carried over.
        lengthens = start == end and self._lengthens_token(start, length)
        inside = self.columns(start if lengthens else start + 1, end + 1)
        carried: list[Column] = []
        if length or self.column_at(start).position() < start:
            while inside and inside[-1].position() == end:
                carried.append(inside.pop())
        for column in inside:
            self._remove(column)
        for column in carried:
            self._dirty.add(column)
            self.index.remove(column)
        self.index.shift(end, length - (end - start))
        for column in reversed(carried):
            self._place(column, start + length)

        if self.changes is not None:
            self.changes.shift(start, end, length)
        self._dirty.renumber()
        self._edited = (start, start + length)
        if self._beam is not None:
            self._recompute(self._beam.narrow_from(min(self._dirty.first(), start), self.index))

    def _lengthens_token(self, position: int, length: int) -> bool:
        """A guess at whether inserted text will join the token before it. A wrong one only costs time."""
        if not (position and length and is_word(self.tokenizer.text.read(position - 1, position + length))):
            return False
        ending = self.columns(position, position + 1)
        token = ending[0].incoming if ending else None
        return token is not None and not token.source.reach  # its scan saw this place, and is to be repeated

    def run(self, steps: int, recovering: bool) -> bool:
        """Work for about `steps` steps. Unless `recovering`, stop at a new error and return False."""
        self.tables.trim()
        limit = self.completer.steps + steps
        while self.completer.steps < limit and (position := self._dirty.first()) >= 0:
            limit -= 1  # removing a column takes no step of the completer, but it takes time
            self.working_at = position
            column = self._dirty.pop()
            if not self._update(column, position, recovering):
                self._dirty.add(column)
                return False
        return True

    def _update(self, column: Column, position: int, recovering: bool) -> bool:
        """Complete, scan, and recover if need be. All earlier columns are up to date."""
        if column.incoming is None and column is not self.first:
            self._remove(column)
            return True
        if self._lalr is not None and self._lalr.is_contested(column):
            self._scan_then_complete(self._lalr, column, position)
        else:
            if column is not self.first:
                self._set_edges(column, self.completer.complete(column))
            if not column.reach:
                self._set_tokens(column, position, self._scan(column, column, position))
        self._notify(column)

        if column.outgoing is None and self._is_furthest(column, position):
            if self._beam is not None and self._recompute(
                self._beam.widen(column, self.index, self.tokenizer, list(self.recoveries))
            ):
                return True
            if not recovering:
                return False
            self._recover(column, position)
        elif self.recoveries:
            self._discard_recovery(column)
        return True

    def _scan_then_complete(self, lalr: LalrCompleter, column: Column, position: int) -> None:
        """Like an LR parser, look at the next token before deciding what ends here."""
        tokens = self._scan(column, lalr.stand_in(column), position)
        reach = column.reach
        edges = lalr.complete_before(column, tokens[0].terminals) if tokens else None
        if edges is None:
            edges, tokens = lalr.complete(column), []
        for token in tokens:
            token.source = column
        self._set_edges(column, edges)
        column.reach = reach
        self._set_tokens(column, position, tokens)

    def _set_edges(self, column: Column, edges: tuple[ColumnShape, tuple[Column, ...]]) -> None:
        shape, origins = edges
        if self._pruner is not None:
            if self._pruner.update(column):
                self._touch_targets(column)
            shape = self._pruner.prune(column, shape, origins)
        elif self.edge_filter is not None:
            shape = self.edge_filter.prune(column, shape, origins)
        if self.edit_count is not None:
            self.edit_count.columns += 1
        if shape is not column.shape or origins != column.origins:
            self._replace_edges(column, shape, origins)
            self._log(column)
        if column.leo_items is not None and refresh_leo_items(self.tables, column):
            self._touch_readers(column)

    def _replace_edges(self, column: Column, shape: ColumnShape, origins: tuple[Column, ...]) -> None:
        if self.edit_count is not None:
            self.edit_count.compare(self.tables.automaton, column, shape, origins)
        if column.outgoing is not None and not column.waits_alike(shape, origins, for_terminals=True):
            self._touch_targets(column)
        if column.is_read() and not column.waits_alike(shape, origins, for_terminals=False):
            self._touch_readers(column)
        if self._lalr is not None or shape.expected is not column.shape.expected:
            column.reach = 0  # under LALR, its state may be new though it expects the same terminals
        if shape.suspect and self._lalr is None:
            self.suspects.add(column)
        elif column.shape.suspect:
            self.suspects.discard(column)
        column.set_edges(shape, origins)

    def _scan(self, column: Column, source: Column, position: int) -> list[TokenEdge]:
        self.tokenizer.reach = position + 1
        tokens = (
            [] if position > self.tokenizer.text.length else self.tokenizer.scan(source, position, position)
        )
        self.index.set_reach(column, self.tokenizer.reach - position)
        return tokens

    def _set_tokens(self, column: Column, position: int, tokens: list[TokenEdge]) -> None:
        if column.outgoing is None:
            for token in tokens:
                self._attach(token, position, position + token.span, None)
        else:
            self._relink(column, position, tokens)
        column.set_outgoing(tokens)
        if self._pruner is not None:
            self._touch_targets(column)

    def _relink(self, column: Column, position: int, tokens: list[TokenEdge]) -> None:
        """Exchange the column's tokens for `tokens`, keeping those that still lead to the same vertex."""
        stale = column.tokens_out()
        fresh: list[TokenEdge] = []
        for place, token in enumerate(tokens):
            for old in stale:
                if (
                    old.terminals is token.terminals
                    and old.target.position() == position + token.span
                    and (not old.span) == (not token.span)
                ):
                    stale.remove(old)
                    tokens[place] = self._keep(old, token, position)
                    break
            else:
                fresh.append(token)

        spare: Column | None = None
        for token in stale:
            self._detach(token, position)
            if token.span and self._edited[0] <= token.target.position() <= self._edited[1]:
                spare = token.target
        for token in fresh:
            self._attach(token, position, position + token.span, spare)

    def _keep(self, old: TokenEdge, token: TokenEdge, position: int) -> TokenEdge:
        start, end = position + token.skip, position + token.span
        resized = old.span - old.skip != end - start
        if self.edit_count is not None and (resized or (start < self._edited[1] and self._edited[0] < end)):
            self.edit_count.count_token(token, 1, 1)
            self.edit_count.mark(token, end)
        if old.skip != token.skip:  # which of a column's tokens starts first can decide between readings
            self._adopted.note_change(old.source)
            self._log(old.target)
        elif resized and self.changes is not None:
            self.changes.add(end, False)
        old.skip, old.span = token.skip, token.span
        if old.state is not token.state:
            old.state = token.state
            self._adopted.note_change(old.source)
            self._rescan_later(old.target)
        return old

    def _attach(self, token: TokenEdge, start: int, end: int, spare: Column | None) -> None:
        """Lead a token to the vertex at `end`. An orphaned `spare` keeps its identity by moving there."""
        if token.source is self.index.last:
            previous, distance = token.source, token.span
        else:
            previous = self.column_at(end)
            distance = end - previous.position()
        rank = 0 if token.span else token.source.rank + 1
        if not distance and previous.rank > rank:
            previous = self._column_up_to_rank(end, rank)
            distance, spare = end - previous.position(), None
        if not distance and previous.rank == rank:
            target = previous
        elif spare is not None and not rank and self._move(spare, previous, end):
            target = spare
        else:
            target = Column(self.tables.blank)
            self.index.insert(target, previous, distance)
        target.add_incoming(token)
        self._adopted.note_change(token.source)
        self._log(target)
        if self._has_lexer_state:
            target.reach = 0
        self._dirty.add_at(target, end)
        if previous is not token.source:
            self._touch_dead_ends(start, end)
        if self.edit_count is not None:
            self.edit_count.count_token(token, 0, 1)

    def _detach(self, token: TokenEdge, start: int) -> None:
        target = token.target
        self._adopted.note_change(token.source)
        if target.parent is not None:
            target.remove_incoming(token)
            self._log(target)
            if self._has_lexer_state:
                target.reach = 0
            self._dirty.add(target)
            self._touch_dead_ends(start, target.position())
        if self.edit_count is not None:
            self.edit_count.count_token(token, 1, 0)

    def _column_up_to_rank(self, position: int, rank: int) -> Column:
        """The last column that stands before `position`, or at it with at most that rank."""
        ranked = [column for column in self.columns(position, position + 1) if column.rank <= rank]
        return ranked[-1] if ranked else self.column_at(position - 1)

    def _move(self, orphan: Column, previous: Column, end: int) -> bool:
        """Move a column, with those that follow it over empty tokens, unless it would pass another."""
        position = orphan.position()
        moved = self.columns(position, position + 1)
        if orphan.incoming is not None or moved[0] is not orphan:
            return False
        if previous is not moved[-1] and previous is not self.column_at(position - 1):
            return False
        if any(token.source not in moved for column in moved for token in column.tokens_in()):
            return False
        for column in moved:
            self._dirty.discard(column)
            self.index.remove(column)
        for column in moved:
            self._place(column, end)
            self._rescan_later(column)
        return True

    def _place(self, column: Column, position: int) -> None:
        previous = self.column_at(position)
        self.index.insert(column, previous, position - previous.position())

    def _remove(self, column: Column) -> None:
        for token in column.tokens_in():
            source = token.source
            outgoing = source.tokens_out()
            if token in outgoing:  # otherwise it belongs to a repair, and is removed with that
                outgoing.remove(token)
                source.set_outgoing(outgoing)
                self._detach(token, source.position())
        position = column.position()
        for token in column.tokens_out():
            self._detach(token, position)
        column.outgoing = None
        self._discard_recovery(column)
        self._dirty.discard(column)
        self.index.remove(column)
        self._retire(column)

    def _retire(self, column: Column) -> None:
        column.parent = column.incoming = column.leo_items = None
        self._replace_edges(column, self.tables.blank, ())
        if self._pruner is not None:
            self._pruner.forget(column)
        elif self.edge_filter is not None:
            self.edge_filter.forget(column)
        self._notify(column)

    def _is_furthest(self, dead_end: Column, position: int) -> bool:
        """Whether a column that scanned nothing is where parsing fails, rather than one dead end."""
        if position > self.tokenizer.text.length:
            return False
        for column in self.reaching(position):
            if column.order() >= dead_end.order():
                continue
            recovery = self.recoveries.get(column)
            for token in column.tokens_out() if recovery is None else recovery.exits:
                if token.target.order() > dead_end.order():
                    return False
        return True

    def _recover(self, failure: Column, position: int) -> None:
        recovery = self._adopted.reuse(self.completer, self.tokenizer, failure)
        if recovery is None:
            search = RepairSearch(self.completer, self.tokenizer, failure)
            recovery = search.recover(self._edited[1])
            self._install(failure, position, recovery)
            self._adopted.add(failure, recovery, search.kept)
            search.release()
        self.index.set_reach(failure, max(failure.reach, recovery.reach - position))

    def _install(self, failure: Column, position: int, recovery: Recovery) -> None:
        """Adopt a repaired path. It reuses the vertices of the previous one, which later edges may name."""
        old = self._release_recovery(failure)
        if self._lalr is not None:
            recovery.patch[:] = self._lalr.path_to(recovery.exits, recovery.watched)
            recovery.watched.discard(failure)
        adopted: dict[Column, Column] = {}
        for place, tried in enumerate(recovery.patch):
            column = old[place] if place < len(old) else PatchColumn(self.tables.blank, 0, 0)
            column.parent, column.offset, column.rank = failure, tried.offset - position, tried.rank
            column.incoming = None
            for token in tried.tokens_in():
                token.source = adopted.get(token.source, token.source)
                column.add_incoming(token)
            adopted[tried] = recovery.patch[place] = column
            origins = tuple([adopted.get(origin, origin) for origin in tried.origins])
            narrowed = None if tried.shape.lookahead is None else (tried.shape, origins)
            self._set_edges(column, narrowed or self.completer.complete(column))
            self._log(column)
            self._notify(column)
        for column in old[len(recovery.patch) :]:
            self._retire(column)
        for token in recovery.exits:
            token.source = adopted.get(token.source, token.source)
            self._attach(token, position, token.source.position() + token.span, None)

    def _release_recovery(self, failure: Column) -> list[PatchColumn]:
        recovery = self._adopted.pop(failure)
        if recovery is None:
            return []
        for token in recovery.exits:
            self._detach(token, failure.position())
        return recovery.patch

    def _discard_recovery(self, failure: Column) -> None:
        for column in self._release_recovery(failure):
            self._retire(column)

    def _notify(self, column: Column) -> None:
        if self.touched is not None:
            self.touched.add(column)
        if self.recoveries and (failures := self._adopted.watchers.get(column)) is not None:
            for failure in failures:
                self._dirty.add(failure)

    def _log(self, column: Column) -> None:
        self._adopted.note_change(column)
        if self.changes is not None:
            self.changes.add(column.position(), True)
        if self.edge_filter is not None:
            self.edge_filter.note_change(column)

    def _recompute(self, columns: list[Column]) -> bool:
        for column in columns:
            self._dirty.add(column)
        return bool(columns)

    def _rescan_later(self, column: Column) -> None:
        column.reach = 0
        self._dirty.add(column)

    def _touch_targets(self, column: Column) -> None:
        for token in column.tokens_out():
            self._dirty.add(token.target)

    def _touch_readers(self, column: Column) -> None:
        for reader in column.readers():
            self._dirty.add(reader)

    def _touch_dead_ends(self, start: int, end: int) -> None:
        """Adding or removing a token decides whether the dead ends under it are errors."""
        for column in self.columns(start + 1, end + 1 if self._has_lexer_state else end):
            if column.outgoing is None:
                self._dirty.add(column)
