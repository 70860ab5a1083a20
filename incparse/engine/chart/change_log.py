"""Where a chart has changed, for those who keep results across edits and check them only when needed."""

from __future__ import annotations

from typing import Final, final

_MOST_ENTRIES: Final = 16


@final
class _LoggedEdit:
    def __init__(self, edit: int, low: int, high: int) -> None:
        self.edit = edit
        self.low = low
        self.high = high
        self.is_structural = False


@final
class ChangeLog:
    """For each recent edit, the range of the columns that changed. Old entries are merged, not dropped.

    An edit is *structural* unless it leaves the same edges and tokens, and at most changes their length.
    """

    def __init__(self) -> None:
        self.edits = 0
        self.last_structural = 0
        """The number of the latest structural edit."""
        self._entries: list[_LoggedEdit] = []

    def since(self, edits: int) -> tuple[int, int]:
        """The first and last position of a column that has changed since; (-1, -1) if there is none."""
        low = high = -1
        for entry in reversed(self._entries):
            if entry.edit <= edits:
                break
            low, high = entry.low if low < 0 else min(low, entry.low), max(high, entry.high)
        return low, high

    def structural_ranges(self, edits: int) -> list[tuple[int, int]]:
        """As `since`, for structural edits: one range for each group that lies apart, in text order."""
        later = [(each.low, each.high) for each in self._entries if each.edit > edits and each.is_structural]
        found: list[tuple[int, int]] = []
        for low, high in sorted(later):
            if found and low <= found[-1][1]:
                found[-1] = (found[-1][0], max(high, found[-1][1]))
            else:
                found.append((low, high))
        return found

    def begin(self, end: int) -> None:
        """Open the entry for an edit of the text up to `end`."""
        self.edits += 1
        self._entries.append(_LoggedEdit(self.edits, end + 1, end))
        if len(self._entries) > _MOST_ENTRIES:
            oldest, following = self._entries.pop(0), self._entries[0]
            following.low, following.high = min(oldest.low, following.low), max(oldest.high, following.high)
            following.is_structural = following.is_structural or oldest.is_structural

    def shift(self, start: int, end: int, length: int) -> None:
        """Follow the text, in which `length` characters have replaced those from `start` to `end`."""
        growth = length - (end - start)
        for entry in self._entries:
            entry.low = entry.low + growth if entry.low > end else min(entry.low, start)
            entry.high = entry.high + growth if entry.high > end else min(entry.high, start + length)
        self.add(start + min(length, 1), False)
        self.add(start + max(length, 1), False)

    def add(self, position: int, is_structural: bool) -> None:
        if self._entries:
            entry = self._entries[-1]
            entry.low, entry.high = min(entry.low, position), max(entry.high, position)
            if is_structural:
                entry.is_structural, self.last_structural = True, self.edits
