"""Where a mistake in the nesting really is, and which opener a missing closer belongs to."""

from __future__ import annotations

from typing import Final

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.layout import first_token, token_start
from incparse.engine.recovery.lexical import closed_at_line_end
from incparse.engine.recovery.lines import finished_lines
from incparse.engine.recovery.narrowing import narrow
from incparse.engine.recovery.nesting import (
    fails_at_closer,
    is_in_string,
    misaligned_tokens,
    nesting_repairs,
    unclosed_opener,
)
from incparse.engine.recovery.race import RepairTrial, misaligned_between
from incparse.grammar.pairs import bracket_nesting

_LONGEST_WALK: Final = 3_000  # tokens
_LONGEST_PROOF: Final = 4_000  # characters
_SHORT_PROOF: Final = 300
_WORDS_BEYOND: Final = 6
_MOST_WORDS: Final = 4


def likelier_edit(chart: Chart, context: ErrorContext, edit: TokenEdit) -> TokenEdit:
    """An earlier edit that mends the nesting as the chart's does and fits the indentation better, if any."""
    if edit.fix is not None or not context.layout.is_telling:
        return edit
    change = nesting_change(context, edit)
    if not change and edit.kind == "edit" and fails_at_closer(context) and context.text(0).isalpha():
        change = 1  # the edit may have supplied an opening keyword that is not known as one
    in_string = is_in_string(context)
    if not (change or in_string):
        return edit
    opener = opener_of(context, edit)
    earliest = -1 if opener is None or in_string else token_start(opener)
    if earliest >= 0 and "\n" not in context.read(
        earliest, min(edit.vertex.position(), earliest + _LONGEST_PROOF)
    ):
        return edit
    suspects = misaligned_tokens(context, _LONGEST_WALK, earliest)
    found = (_open_string(context, suspects) if in_string else None) or _best_aligned(
        chart, context, edit, suspects
    )
    if found is None and (change > 0 or (not context.has(0) and _ends_with_closer(context))):
        found = _best_aligned(
            chart, context, edit, misaligned_tokens(context, _LONGEST_WALK, earliest, False)
        )
    return found or edit


def _open_string(context: ErrorContext, suspects: list[TokenEdge]) -> TokenEdit | None:
    """The repair of a string that is still being typed, and has turned the strings after it inside out."""
    closed = closed_at_line_end(context, suspects[0]) if suspects else None
    for whole in [] if closed is None else finished_lines(context, closed):
        trial = RepairTrial(context, whole)
        if trial.advance(min(whole.deleted[1] + _SHORT_PROOF, context.length + 1)) and not trial.misaligned():
            return narrow(context, whole, trial.progress)
    return None


def _best_aligned(
    chart: Chart, context: ErrorContext, edit: TokenEdit, suspects: list[TokenEdge]
) -> TokenEdit | None:
    """Of the repairs at the suspects that parse past the failure, or far enough, the one that aligns most."""
    change, beyond = (
        nesting_change(context, edit),
        context.horizon(context.first_place_after(edit) + _WORDS_BEYOND),
    )
    best: RepairTrial | None = None
    least = 0
    for rival in nesting_repairs(context, suspects):
        if context.is_spent():
            break
        if rival.deleted[0] < edit.deleted[0] and nesting_change(context, rival) * change >= 0:
            trial, reach = RepairTrial(context, rival), min(beyond, rival.deleted[1] + _LONGEST_PROOF)
            if trial.advance(reach):
                end = context.failure if reach > context.position else chart.column_at(reach - 1)
                penalty = (
                    trial.misaligned()
                    - trial.misaligned_ahead
                    - misaligned_between(context, rival.vertex, end)
                )
                if reach > context.position and fails_at_closer(context) and not trial.misaligned_ahead:
                    penalty -= 1  # the chart has no place for that closer at all
                if penalty < least:
                    best, least = trial, penalty
    return None if best is None else narrow(context, best.edit, best.progress)


def _ends_with_closer(context: ErrorContext) -> bool:
    return any(
        context.nesting_at(place) < 0 and context.layout.leading_indent(context.token(place)) >= 0
        for place in context.places(-1, 2)
    )


def nesting_change(context: ErrorContext, edit: TokenEdit) -> int:
    """By how much an edit deepens the nesting of the later text."""
    vocabulary = context.vocabulary
    lost = [vocabulary.nesting_by_text.get(word.lower(), 0) for word in deleted_words(context, edit)]
    return sum([vocabulary.nesting_of(token) for token in edit.inserted]) - sum(lost)


def deleted_words(context: ErrorContext, edit: TokenEdit) -> list[str]:
    """The first few."""
    words: list[str] = []
    position, stop = edit.deleted
    while position < stop and len(words) < _MOST_WORDS:
        start, position = context.tokenizer.next_word(position, edit.vertex.state)
        if start >= stop:
            break
        words.append(context.read(start, min(position, stop)))
    return words


def opener_of(context: ErrorContext, edit: TokenEdit) -> TokenEdge | None:
    """The token that opened what the first closer that an edit inserts is to close."""
    vocabulary, column = context.vocabulary, context.reopened(edit.vertex)
    for token in edit.inserted if any(vocabulary.nesting_of(each) < 0 for each in edit.inserted) else ():
        column = context.speculator.after(column, token)
        if vocabulary.nesting_of(token) < 0:
            closer = vocabulary.spellings[token.first]
            for origin in column.origins:
                if origin.order() < edit.vertex.order() and (
                    opener := _opener(context, origin, closer, edit)
                ):
                    return opener
            return None
    return None


def _opener(context: ErrorContext, origin: Column, closer: str, edit: TokenEdit) -> TokenEdge | None:
    """A bracket may stand anywhere in its rule. A keyword closes what the first word of its rule opens."""
    if bracket_nesting(closer):
        return unclosed_opener(context, origin, edit.vertex.position(), closer[0])
    token = first_token(origin)
    return (
        token
        if token is not None and context.read(token_start(token), token_start(token) + 1).isalpha()
        else None
    )
