"""The repairs worth trying at a failure, in rounds. The likeliest come first."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import SymbolSet
from incparse.engine.recovery.context import LONGEST_LOOK_BACK, ErrorContext, TokenEdit
from incparse.engine.recovery.lexical import is_name
from incparse.engine.recovery.lines import (
    completions_after,
    completions_before,
    finished_lines,
    is_continued,
    line_ends,
    opens,
    skipped_lines,
)
from incparse.engine.recovery.nesting import misaligned_tokens, nesting_repairs

NEARBY: Final = 8
"""Words before the failure at which every single edit is tried."""

_LONGEST_ENDING: Final = 8
_MOST_UNKNOWN_WORDS: Final = 6


def rounds(context: ErrorContext, lexical: list[TokenEdit]) -> Iterator[list[TokenEdit]]:
    """The first round is the `lexical` repairs. Each later one is made only if the earlier have failed."""
    firm = [edit for edit in lexical if not edit.is_tentative]
    quotes = [edit for edit in firm if edit.kind == "quote"]
    for edit in lexical:
        if edit.is_tentative and (whole := finished_lines(context, edit)):
            yield whole
    yield firm
    for edit in quotes:
        if whole := finished_lines(context, edit):
            yield whole
    yield [found for edit in quotes for found in completions_after(context, edit)]
    for place in line_ends(context, 0):
        if whole := finished_lines(context, context.edit(place, 0, [], "completion")):
            yield whole

    places = context.places(0, NEARBY)
    if context.has(-1) and is_name(context, -1) and context.vocabulary.is_keyword(context.text(-1)):
        places[:2] = -1, 0  # it was taken for a name only because it did not fit
    here = completions_before(context, 0)
    opening = [edit for edit in here if opens(context, edit.inserted)]
    evident = [edit for edit in here if len(edit.inserted) == 1 and not is_continued(context)]
    yield (
        evident + single_edits(context, places[:2]) + [edit for edit in here if edit not in evident + opening]
    )

    earlier = [found for place in line_ends(context, -1) for found in completions_before(context, place)]
    without_last_word = completions_after(context, context.edit(0, 1, [])) if context.has(0) else []
    yield single_edits(context, places[2:]) + opening + earlier + without_last_word
    yield nesting_repairs(context, misaligned_tokens(context, LONGEST_LOOK_BACK), LONGEST_LOOK_BACK)
    yield single_edits(context, constituent_starts(context))
    yield _unknown_words(context) + skipped_lines(context)
    yield _longer_edits(context, 2)
    yield _longer_edits(context, 3)


def endings(context: ErrorContext, edit: TokenEdit) -> Iterator[list[TokenEdit]]:
    """Ever longer insertions after an edit that leaves nothing more to read."""
    for inserted in _wildcard_runs(context, edit.vertex, _LONGEST_ENDING):
        yield [edit.inserting(inserted)]


def single_edits(context: ErrorContext, places: list[int]) -> list[TokenEdit]:
    """The insertions, deletions and replacements of one token. Those that keep the nesting come first."""
    level: list[TokenEdit] = []
    others: list[TokenEdit] = []
    lexer, vocabulary = context.tokenizer.lexer, context.vocabulary
    for place in places:
        vertex = context.reopened(context.vertex(place))
        wildcards = [
            part
            for token in context.insertable(vertex).by_nesting
            for part in lexer.split_by_state(vertex.state, token)
        ]
        for token in wildcards:
            (others if vocabulary.nesting_of(token) else level).append(context.edit(place, 0, [token]))
        start, end = context.word(place)
        if start < end:
            lost = context.nesting_at(place)
            (others if lost else level).append(context.edit(place, 1, []))
            for token in wildcards:
                (level if vocabulary.nesting_of(token) == lost else others).append(
                    context.edit(place, 1, [token])
                )
    return level + others


def constituent_starts(context: ErrorContext) -> list[int]:
    """The distant places where the constituents that just ended began: an opener may be missing there."""
    starts = {origin for place in context.places(0, 2) for origin in context.vertex(place).origins}
    return [
        place
        for place in context.places(-NEARBY - 1, LONGEST_LOOK_BACK)
        if context.vertex(place) in starts or context.vertex(place + 1) in starts
    ]


def _unknown_words(context: ErrorContext) -> list[TokenEdit]:
    """Read each of a run of unknown words as some word of the lexicon."""
    count = 0
    while count < _MOST_UNKNOWN_WORDS and context.is_unknown(count):
        count += 1
    runs = list(_wildcard_runs(context, context.failure, count)) if count > 1 else []
    return [context.edit(0, count, inserted) for inserted in reversed(runs)]


def _longer_edits(context: ErrorContext, cost: int) -> list[TokenEdit]:
    """Those that insert or delete `cost` tokens, at the failure or just before it."""
    places = context.places(0, 2)
    runs = [[[], *_wildcard_runs(context, context.vertex(place), cost)] for place in places]
    return [
        context.edit(place, deletions, runs[-place][insertions])
        for fewer in range(cost + 1)
        for place in places
        for deletions, insertions in dict.fromkeys([(fewer, cost), (cost, fewer)])
        if insertions < len(runs[-place]) and (not deletions or context.has(place + deletions - 1))
    ]


def _wildcard_runs(context: ErrorContext, vertex: Column, most: int) -> Iterator[list[SymbolSet]]:
    """One wildcard, then two in a row, and so on while the work stays in bounds."""
    column = context.reopened(vertex)
    run: list[SymbolSet] = []
    while len(run) < most and not context.is_spent():
        if run:
            column = context.speculator.after(column, run[-1])
        anything = context.insertable(column).anything
        if not anything.size:
            return
        run = [*run, anything]
        yield run
