"""A stretch of a buffer, read through a sliding window so that no scan copies the whole text."""

from __future__ import annotations

from typing import Final

from incparse.text.buffer import Buffer

_SMALLEST_WINDOW: Final = 256
_LARGEST_WINDOW: Final = 1 << 16
_MARGIN: Final = 4_000


class Excerpt:
    """Positions count from the excerpt's own start. Its owner keeps `start` and `length` up to date."""

    __slots__ = ("_size", "buffer", "length", "start", "window", "window_start")

    def __init__(self, buffer: Buffer, start: int, length: int) -> None:
        self.buffer = buffer
        self.start = start
        self.length = length
        self.window = ""
        self.window_start = 0
        self._size = _SMALLEST_WINDOW

    def read(self, start: int, end: int) -> str:
        if self.window_start <= start <= end <= self.window_start + len(self.window):
            return self.window[start - self.window_start : end - self.window_start]
        return self.buffer.slice(self.start + start, self.start + min(end, self.length))

    def code_at(self, position: int) -> int:
        """The code point at a position; -1 outside the text."""
        index = position - self.window_start
        if 0 <= index < len(self.window):
            return ord(self.window[index])
        return ord(self.read(position, position + 1)) if 0 <= position < self.length else -1

    def resize(self, length: int) -> None:
        """Take note of an edit."""
        self.length = length
        self.window = ""
        self.window_start = 0
        self._size = _SMALLEST_WINDOW

    def show(self, position: int, lookbehind: int) -> int:
        """Bring `position`, and `lookbehind` characters before it, into the window; give its index there."""
        start = max(position - lookbehind, 0)
        if start < self.window_start or position > self.window_start + len(self.window):
            self._slide(start, position + self._size)
        return position - self.window_start

    def shows_enough(self, position: int, lookbehind: int, reach: int) -> bool:
        """Whether a scan that got to the window index `reach` saw the true text. If not, the window grows."""
        window_end = self.window_start + len(self.window)
        if reach <= len(self.window) or window_end >= self.length:
            return True
        growth = max(7 * (window_end - position), self._size)
        # Lexers remember a long match by its window, so scans from just before should find the same one.
        margin = _MARGIN if growth > _LARGEST_WINDOW else 0
        self._slide(max(position - lookbehind - margin, 0), window_end + growth)
        return False

    def _slide(self, start: int, end: int) -> None:
        self.window = self.read(start, end)
        self.window_start = start
        self._size = min(2 * self._size, _LARGEST_WINDOW)


class EditedExcerpt(Excerpt):
    """An excerpt as it would read after one replacement."""

    __slots__ = ("_new", "_old_end", "_original", "_place")

    def __init__(self, original: Excerpt, start: int, end: int, new: str) -> None:
        super().__init__(original.buffer, original.start, original.length + len(new) - (end - start))
        self._original = original
        self._place = start
        self._old_end = end
        self._new = new

    def read(self, start: int, end: int) -> str:
        new_end = self._place + len(self._new)
        return (
            self._original.read(start, min(end, self._place))
            + self._new[max(start - self._place, 0) : max(end - self._place, 0)]
            + self._original.read(self._old_end + max(start - new_end, 0), self._old_end + end - new_end)
        )
