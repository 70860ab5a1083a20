"""Choosing a repair: the likeliest that parses on, within a bound on work, or else panic mode."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Final, final

from incparse.engine.chart.columns import Column, PatchColumn, TokenEdge
from incparse.engine.chart.completer import Completer
from incparse.engine.lexing.lookups import LookupLog
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.candidates import endings, rounds
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.lexical import lexical_repairs, open_strings, other_line_end, stray_quotes
from incparse.engine.recovery.narrowing import narrow
from incparse.engine.recovery.nesting import is_in_string
from incparse.engine.recovery.panic import resynchronise, skip_the_rest, with_shortest_ending
from incparse.engine.recovery.plan import Mistake, Recovery
from incparse.engine.recovery.race import RepairTrial, race
from incparse.engine.recovery.reuse import KeptSearch, is_plain_word, word_before
from incparse.limits import MAX_REPAIR_WORK

_FURTHEST_RETREAT: Final = 3
_ROUNDS_FOR_ALIGNMENT: Final = 4  # after these, a repair that parses on is taken though it is misaligned


@final
class RepairSearch:
    """Finds the way on from `failure`, the furthest column that the text's own tokens reach."""

    def __init__(self, completer: Completer, tokenizer: Tokenizer, failure: Column) -> None:
        # A tokenizer of its own keeps the search's reach and its log apart from the chart's.
        self._context = ErrorContext(completer, Tokenizer(tokenizer.lexer, tokenizer.text), failure)
        self.kept: KeptSearch | None = None
        """After `recover`: what may spare the next key's search."""

    def recover(self, cursor: int) -> Recovery:
        """`cursor` is where the latest edit ended, or 0. The result does not depend on it."""
        context = self._context
        word = word_before(context.tokenizer.text, cursor) if cursor else None
        is_plain = word is not None and not context.vocabulary.matches_words and is_plain_word(context, word)
        log = context.tokenizer.log = LookupLog(word) if word is not None and is_plain else None
        edit = other_line_end(context) if context.has(0) else None
        if edit is None:
            lexical = _lexical(context)
            if log is not None:
                log.is_complete = True  # all that it has missed so far is done again before a reuse
                self.kept = KeptSearch(context, log, lexical, context.speculator.work)
            edit = _best(context, rounds(context, lexical)) if context.has(0) else _finish(context, lexical)
        recovery = _following(context, edit or resynchronise(context) or _any_ending(context))
        if log is None or not log.is_complete or log.splits_word():
            self.kept = None
        return recovery

    def reuse(self, kept: KeptSearch) -> Recovery | None:
        """The result of an earlier search at the same failure, if it is still what `recover` would give."""
        context = self._context
        if not is_plain_word(context, kept.word) or (context.has(0) and other_line_end(context) is not None):
            return None
        return kept.moved(context.tokenizer.reach) if kept.holds(context, _lexical(context)) else None

    def release(self) -> None:
        """Call this once the chart has adopted the result."""
        self._context.speculator.release()


def _lexical(context: ErrorContext) -> list[TokenEdit]:
    """The candidates that depend on how the words near the failure are spelt."""
    return open_strings(context) + lexical_repairs(context) + stray_quotes(context)


def _following(context: ErrorContext, edit: TokenEdit | None) -> Recovery:
    failure, tokenizer = context.failure, context.tokenizer
    columns: list[PatchColumn] = []
    exits: list[TokenEdge] = []
    if edit is None:
        edit = context.edit(0, 0, [], "none")
    else:
        parse = context.parse(edit)
        exits = parse.exits(
            max(context.position, edit.deleted[1] if edit.deleted[0] < edit.deleted[1] else 0)
        )
        columns = parse.columns
    mistake = _mistake(context, edit)
    return Recovery(
        mistake, edit.vertex, columns, exits, context.speculator.read - {failure}, tokenizer.reach
    )


def _best(context: ErrorContext, candidates: Iterator[list[TokenEdit]]) -> TokenEdit | None:
    """The first winner of a round that parses on convincingly, or else the one that gets furthest."""
    best: RepairTrial | None = None
    number = -1
    for edits in candidates:
        number += not (edits and edits[0].is_tentative)
        if best is not None:
            edits = [edit for edit in edits if not _is_overkill(context, edit, best)]
        winner = race(context, edits) if edits else None
        if winner is not None and (best is None or _is_better(winner, best)):
            best = winner
        if best is not None and best.is_convincing:
            best.misaligned()
            is_unbalanced = not best.is_in_step and best.imbalance() > 0
            # Only the repairs of open strings come before the first round that is counted.
            keeps_string = number >= 0 and is_in_string(context)
            is_doubtful = best.misaligned_ahead or is_unbalanced or keeps_string
            if not is_doubtful or number >= _ROUNDS_FOR_ALIGNMENT:
                break
        if context.is_spent():
            break
    return None if best is None else narrow(context, best.edit, best.progress)


def _is_better(later: RepairTrial, earlier: RepairTrial) -> bool:
    """Where a second mistake stops both, a larger edit is no better for getting a word or two further."""
    if earlier.is_convincing:
        return later.is_convincing and later.penalty() < earlier.penalty()
    is_larger = len(later.edit.inserted) > max(len(earlier.edit.inserted), 1) or later.edit.kind == "skip"
    return later.is_convincing or (later.progress > earlier.progress and not is_larger)


def _is_overkill(context: ErrorContext, edit: TokenEdit, best: RepairTrial) -> bool:
    """Whether it gets further only by deleting the next mistake too, or the end of an unfinished text."""
    if best.is_convincing or context.first_place_after(edit) < 2:
        return False
    return context.tokenizer.next_word(best.progress)[0] >= context.length


def _finish(context: ErrorContext, lexical: list[TokenEdit]) -> TokenEdit | None:
    """At the end of the text, keep what was written and add to it, though less might do."""
    stop = context.edit(0, 0, [], "finish")
    return (
        with_shortest_ending(context, stop)
        or _best(context, endings(context, stop))
        or _best(context, rounds(context, lexical))
    )


def _any_ending(context: ErrorContext) -> TokenEdit | None:
    """Features refused the shortest ending. Another may do, or one that begins a little further back."""
    context.allowance = context.speculator.work + MAX_REPAIR_WORK // 4
    for place in context.places(0, _FURTHEST_RETREAT):
        rest = skip_the_rest(context, place)
        edit = _best(context, chain([[rest]], endings(context, rest)))
        if edit is not None:
            return edit
    return None


def _mistake(context: ErrorContext, edit: TokenEdit) -> Mistake:
    origin = context.position
    start, end = context.word(0)
    return Mistake(
        found=(start - origin, end - origin),
        kind=edit.kind,
        deleted=(edit.deleted[0] - origin, edit.deleted[1] - origin),
        inserted=tuple([token.first for token in edit.inserted]),
        is_certain=edit.is_certain,
        fix=None if edit.fix is None else edit.fix.shifted(-origin),
    )
