"""The single tokens that can come next at a cursor."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import islice

import attrs

from incparse.engine import Units
from incparse.grammar.equations import log, log_sum
from incparse.ide.completion.cursor import Cursor
from incparse.ide.completion.history import WritingHistory
from incparse.ide.completion.ranking import RankedWord, ranked
from incparse.ide.completion.words import Spelling


@attrs.frozen
class Completion:
    """A token that can come next. To take it, put `insertion` in place of the text from `start` to `end`."""

    text: str | None
    """In the case that was typed, where the grammar allows it. None for an open class, such as a number."""
    terminal: str
    probability: float | None
    """The probability that it is the next word, given those before it; None without weights."""
    category: str
    """The rule that the word belongs to here."""
    start: int
    end: int
    insertion: str
    """`text` or `example`, with any space that it needs on either side."""
    example: str | None
    """For an open class, a text to stand in for it, which goes on from what has been typed."""
    fits: bool
    """Whether the text after it still parses, for up to a dozen words. True if nothing follows."""


class Completions(list[Completion]):
    """Best first. If `is_incomplete`, the limit cut the list short."""

    def __init__(self, completions: Iterable[Completion] = (), is_incomplete: bool = False) -> None:
        super().__init__(completions)
        self.is_incomplete = is_incomplete


def complete(units: Units, offset: int, limit: int | None = None) -> Completions:
    """The tokens that can continue the text before `offset` toward a full parse; at most `limit`.

    `docs/completion.md` gives their order.
    """
    if limit is not None and limit < 0:
        raise ValueError(f"the limit must not be negative, but is {limit}")
    cursor = Cursor(units, offset, most_listed=None if limit is None else limit + 1)
    words = ranked(cursor, WritingHistory(cursor), cursor.openings, for_menu=False, with_names=False)
    completions = (completion for _, completion in spelt_out(cursor, words))
    return Completions(list(islice(completions, limit)), next(completions, None) is not None)


def prefix_log_probability(units: Units, offset: int) -> float:
    """The logarithm of the probability that a sentence begins with the text before `offset`.

    An unfinished word stands for all the words that begin so. After an error the result is `-math.inf`.
    """
    if not units.grammar.is_weighted:
        raise ValueError("prefix probabilities need a grammar with weights (.pcfg)")
    cursor = Cursor(units, offset, most_listed=None)
    if cursor.is_repaired:
        return -math.inf
    between_words = [opening for opening in cursor.openings if not opening.slot.typed]
    logs: list[float] = []
    for opening in between_words or cursor.openings:
        total, chances = cursor.parse.next_terminals(opening.slot)
        share = math.fsum(chances[each.terminal] for each in opening.spellings) if opening.slot.typed else 1
        logs.append(total + log(share) if share else -math.inf)
    return log_sum(logs)


def spelt_out(
    cursor: Cursor, words: list[RankedWord], case_model: str | None = None
) -> Iterator[tuple[RankedWord, Completion]]:
    """The words that can be written at the cursor, each as an edit. New words follow the `case_model`.

    An open class comes once: as a new token, unless the token being typed fits what follows better.
    """
    new_tokens = {
        (word.spelling, word.shortfall)
        for word in words
        if word.spelling.text is None and not word.opening.slot.typed and _written(cursor, word, None)
    }
    seen: set[tuple[Spelling, int | None]] = set()
    for word in words:
        spelling, slot, end = word.spelling, word.opening.slot, word.opening.end
        key = (spelling, None if spelling.text is None else slot.start)
        written = _written(cursor, word, case_model)
        if written is None or key in seen or (slot.typed and (spelling, word.shortfall) in new_tokens):
            continue
        seen.add(key)
        gap, text = written
        if spelling.matcher is not None and slot.typed:
            text, end = cursor.token_under_way(slot, spelling.matcher, text)
        completion = Completion(
            text=None if spelling.text is None else text,
            terminal=spelling.name,
            probability=word.probability,
            category=word.category,
            start=slot.start,
            end=end,
            insertion=gap + text + cursor.gap_after(text, end),
            example=text if spelling.text is None else None,
            fits=not word.shortfall,
        )
        yield word, completion


def _written(cursor: Cursor, word: RankedWord, case_model: str | None) -> tuple[str, str] | None:
    """The gap and the text that a word puts in; None if it cannot be written there."""
    slot = word.opening.slot
    text = cursor.spellings.finished(word.spelling, slot.typed)
    if case_model and word.spelling.any_case and not slot.typed:
        text = cursor.spellings.in_case_of(case_model, text)
    gap = cursor.gap_before(slot, text)
    return None if gap is None or cursor.leaves_unit(gap + text) else (gap, text)
