"""Text from files as people save them: any common encoding, with line ends left as they are."""

from __future__ import annotations

import codecs
import os
import re
from typing import Final, NamedTuple

from incparse.limits import MAX_FILE_BYTES

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL: Final = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE_LENGTH: Final = 4096
_BLOCK_BYTES: Final = 1 << 20


class Decoded(NamedTuple):
    text: str
    """Without any byte-order mark."""
    encoding: str
    """A name that Python's codecs know."""
    guessed: bool
    """Whether a Western single-byte encoding was assumed: for all bytes, or for the stray ones in UTF-8."""


class UnreadableFile(Exception):
    """A file holds no text that can be read. The message names the file and the cause."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


def read_text(path: str | os.PathLike[str]) -> Decoded:
    """Read and decode a file, or raise `UnreadableFile`."""
    name = os.fspath(path)
    try:
        data = _read_up_to_limit(name)
    except (FileNotFoundError, NotADirectoryError):
        raise UnreadableFile(name, "no such file") from None
    except OSError as error:
        cause = "is a folder, not a file" if os.path.isdir(name) else f"cannot be read: {error.strerror}"
        raise UnreadableFile(name, cause) from None
    except ValueError:
        raise UnreadableFile(name, "is not a valid file name") from None
    return decode(data, name)


def decode(data: bytes, name: str) -> Decoded:
    """Decode the contents of the file called `name`, or raise `UnreadableFile`."""
    _check_size(len(data), name)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return _decode_marked(data, len(mark), encoding, name)
    zero = data.find(b"\0")
    decoded = (
        _decode_narrow(data) if zero < 0 else _decode_unmarked_utf32(data) or _decode_unmarked_utf16(data)
    )
    if decoded is None:
        sign = "" if zero < 0 else f": line {_line_after(data[:zero].decode('latin-1'))} has a zero byte"
        raise UnreadableFile(name, f"is a binary file, not text{sign}")
    return decoded


def _read_up_to_limit(name: str) -> bytes:
    with open(name, "rb") as file:
        _check_size(os.fstat(file.fileno()).st_size, name)
        data = bytearray()  # A pipe has no size and may never end.
        while len(data) <= MAX_FILE_BYTES and (block := file.read(_BLOCK_BYTES)):
            data += block
    return bytes(data)


def _check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise UnreadableFile(name, f"is too large: the limit is {MAX_FILE_BYTES:,} bytes")


def _decode_marked(data: bytes, mark_length: int, encoding: str, name: str) -> Decoded:
    try:
        return Decoded(data[mark_length:].decode(encoding), encoding, False)
    except UnicodeDecodeError as error:
        damage = mark_length + error.start
        line = _line_after(data[mark_length:damage].decode(encoding))
        cause = f"is marked as {encoding.upper()} but is damaged at byte {damage}, on line {line}"
        raise UnreadableFile(name, cause) from None


def _line_after(text: str) -> int:
    return 1 + text.count("\n") + text.count("\r") - text.count("\r\n")


def _decode_narrow(data: bytes) -> Decoded | None:
    text = _try_decoding(data, "utf-8")
    if text is not None:
        return Decoded(text, "utf-8", False)
    decoded = _decode_with_stray_bytes(data) or _decode_single_bytes(data)
    sample = decoded.text[:_SAMPLE_LENGTH]
    return None if len(_CONTROL.findall(sample)) * 20 > len(sample) else decoded


def _decode_with_stray_bytes(data: bytes) -> Decoded | None:
    """UTF-8 with a line pasted in from an older file. Read as a code page, all its accents would break."""
    valid = data.decode("utf-8", "ignore")
    strays, characters = len(data) - len(valid.encode()), len(valid) - len(valid.encode("ascii", "ignore"))
    if characters < strays:
        return None
    western = {0xDC00 + byte: _decode_single_bytes(bytes([byte])).text for byte in range(0x80, 0x100)}
    return Decoded(data.decode("utf-8", "surrogateescape").translate(western), "utf-8", True)


def _decode_single_bytes(data: bytes) -> Decoded:
    text = _try_decoding(data, "cp1252")
    return Decoded(text, "cp1252", True) if text else Decoded(data.decode("latin-1"), "latin-1", True)


def _decode_unmarked_utf32(data: bytes) -> Decoded | None:
    """Other data is hardly ever valid UTF-32, in which every fourth byte is zero."""
    for encoding in ("utf-32-le", "utf-32-be"):
        text = _try_decoding(data, encoding)
        if text is not None and not _CONTROL.search(text):
            return Decoded(text, encoding, False)
    return None


def _decode_unmarked_utf16(data: bytes) -> Decoded | None:
    """The zero bytes of UTF-16 are the high halves of its ASCII characters, which gives the byte order."""
    encoding = "utf-16-le" if data[1::2].count(0) >= data[::2].count(0) else "utf-16-be"
    text = _try_decoding(data, encoding)
    if text is None or _CONTROL.search(text):
        return None
    sample = text[:_SAMPLE_LENGTH]
    mostly_ascii = 2 * len(sample.encode("ascii", "ignore")) >= len(sample)
    if mostly_ascii or (_is_spaced_prose(sample) and not _is_utf8_with_stray_zeros(data)):
        return Decoded(text, encoding, False)
    return None


def _is_spaced_prose(text: str) -> bool:
    words = text.split()
    return words != [text] and all(word.isprintable() for word in words)


def _is_utf8_with_stray_zeros(data: bytes) -> bool:
    text = _try_decoding(data.replace(b"\0", b""), "utf-8")
    return text is not None and not _CONTROL.search(text)


def _try_decoding(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
