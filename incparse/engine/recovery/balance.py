"""What counting the brackets around a failure says about its repair.

A repair that gets the nesting wrong may parse for a long way and then cause a second error. Indentation
usually shows that, but not every text has any. Counting is far cheaper than parsing, so it can look much
further ahead than a speculative parse does.
"""

from __future__ import annotations

from itertools import islice
from typing import Final

from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.shortest import completion_steps
from incparse.grammar.pairs import BRACKETS

_LOOKAHEAD: Final = 250
_LOOK_BACK: Final = 120
_DEEPEST: Final = 32


def imbalance(context: ErrorContext, edit: TokenEdit) -> int:
    """By how many brackets an edit leaves the nesting deeper or shallower than the later text needs."""
    vocabulary = context.vocabulary
    if vocabulary.catch_alls or edit.kind not in ("edit", "completion", "skip", "spelling"):
        return 0  # these can change which characters are brackets
    if context.plausible_nesting is None:
        context.plausible_nesting = _plausible_nesting(context)
    least, most = context.plausible_nesting
    change = sum([vocabulary.bracket_change(token) for token in edit.inserted])
    start, end = edit.deleted
    while start < end:
        word_start, start = context.tokenizer.next_word(start, edit.vertex.state)
        if word_start == start:
            break
        change -= _bracket_at(context, word_start, start) if start <= end else 0
    # A line that closes all its own brackets is not to blame for those that stay open for long.
    return max(least - change, 0 if edit.is_tentative else change - most, 0)


def _plausible_nesting(context: ErrorContext) -> tuple[int, int]:
    """The least and the most by which a repair is likely to deepen the nesting of the later text."""
    vocabulary = context.vocabulary
    if not any(opener in vocabulary.nesting_by_text for opener in BRACKETS):
        return -_DEEPEST, _DEEPEST
    depth = spare_closers = place = 0
    while place < _LOOKAHEAD and context.has(place):
        start, end = context.word(place)
        depth += _bracket_at(context, start, end)
        spare_closers = max(spare_closers, -depth)
        place += 1
    route = islice(completion_steps(context.speculator, context.reopened(context.failure)), _DEEPEST)
    least = spare_closers + sum([vocabulary.bracket_change(vocabulary.token([step[0]])) for step in route])
    return least, max(least, spare_closers - _recently_opened(context))


def _recently_opened(context: ErrorContext) -> int:
    """The open brackets that should close soon: not those far back, nor one that wraps the whole text."""
    depth = opened = 0
    place = -1
    while place > -_LOOK_BACK and context.has(place - 1):
        depth += context.vocabulary.bracket_change(context.token(place).terminals)
        opened = max(opened, depth)
        place -= 1
    return opened


def _bracket_at(context: ErrorContext, start: int, end: int) -> int:
    """1 if a word is an opening bracket, -1 if it is a closing one, and otherwise 0."""
    return context.vocabulary.nesting_by_text.get(context.read(start, end), 0) if end - start == 1 else 0
