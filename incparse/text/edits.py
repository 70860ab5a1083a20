"""One change to a text, and what it does to offsets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from incparse.results import Span


class Edit(NamedTuple):
    """Put `text` in place of the code points from `start` to `end`."""

    start: int
    end: int
    text: str

    @property
    def growth(self) -> int:
        return len(self.text) - (self.end - self.start)

    def check(self, length: int) -> None:
        if not 0 <= self.start <= self.end <= length:
            raise ValueError(f"the edit {self.start}:{self.end} is outside a text of {length} characters")

    def old_range(self, start: int, end: int) -> Span:
        """The range of the old text that became this range of the new."""
        new_end = self.end + self.growth
        return (
            start - self.growth if start > new_end else min(start, self.start),
            end if end < self.start else max(end - self.growth, self.end),
        )

    def new_places(self, vertex: int) -> Iterator[int]:
        """Where a vertex may be now. One at the very place of an insertion may stay or move."""
        if vertex <= self.start:
            yield vertex
        if vertex >= self.end:
            yield vertex + self.growth


def merged_spans(spans: Iterable[Span]) -> list[Span]:
    """The same text as sorted spans, no two of which touch."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def moved_span(span: Span, start: int, end: int, length: int) -> Span:
    """A range after `length` characters have replaced those from `start` to `end`."""
    (low, high), growth = span, length - (end - start)
    low = low + growth if low > end else min(low, start)
    return low, high if high < start else max(high, end) + growth


def difference(old: str, new: str) -> Edit:
    """The smallest single edit that turns `old` into `new`."""
    head, tail = shared_ends(old, new)
    return Edit(head, len(old) - tail, new[head : len(new) - tail])


def shared_ends(old: Sequence[object], new: Sequence[object]) -> tuple[int, int]:
    """The lengths of the common head, and of the common tail of what follows it."""
    head = _shared_length(old, new)
    return head, _shared_length(old[head:][::-1], new[head:][::-1])


def _shared_length(first: Sequence[object], second: Sequence[object]) -> int:
    """By bisection, so that the comparing is done in C."""
    low, high = 0, min(len(first), len(second))
    while low < high:
        middle = (low + high + 1) // 2
        if first[low:middle] == second[low:middle]:
            low = middle
        else:
            high = middle - 1
    return low
