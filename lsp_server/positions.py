"""Between the library's offsets and the protocol's positions."""

from __future__ import annotations

from typing import Final

from lsprotocol import types

from incparse.text.buffer import Buffer

BYTE_ORDER_MARK: Final = "\ufeff"


class Positions:
    """A text with the negotiated encoding. Whatever is out of range is clamped."""

    def __init__(self, text: str, encoding: str) -> None:
        self.mark = BYTE_ORDER_MARK if text.startswith(BYTE_ORDER_MARK) else ""
        """A byte-order mark counts in the client's positions, but is no part of the buffer or its offsets."""
        self.buffer = Buffer(text.removeprefix(self.mark))
        self.encoding = encoding

    def offset(self, position: types.Position) -> int:
        character = position.character - self._margin(position.line)
        return self.buffer.offset(position.line, character, self.encoding)

    def offsets(self, span: types.Range) -> tuple[int, int]:
        """The start and the end, in that order even if the client swapped them."""
        start, end = self.offset(span.start), self.offset(span.end)
        return min(start, end), max(start, end)

    def position(self, offset: int) -> types.Position:
        line, character = self.buffer.position(offset, self.encoding)
        return types.Position(line, character + self._margin(line))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def text_edit(self, start: int, end: int, text: str) -> types.TextEdit:
        """No position lies inside a CRLF, so an edit of one half rewrites both."""
        if self._splits_crlf(start):
            start, text = start - 1, f"\r{text}"
        if self._splits_crlf(end):
            end, text = end + 1, f"{text}\n"
        return types.TextEdit(self.range(start, end), text)

    def length(self, text: str) -> int:
        """In the units that positions count."""
        if text.isascii() or self.encoding == "utf-32":
            return len(text)
        if self.encoding == "utf-8":
            return len(text.encode("utf-8", "surrogatepass"))
        return len(text.encode("utf-16-le", "surrogatepass")) // 2

    def _margin(self, line: int) -> int:
        return self.length(self.mark) if self.mark and line == 0 else 0

    def _splits_crlf(self, offset: int) -> bool:
        return self.buffer.slice(offset - 1, offset + 1) == "\r\n"
