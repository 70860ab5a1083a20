"""The base protocol's frames: headers, an empty line, and a body of the stated length."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import BinaryIO, Final, NamedTuple

# Not anchored at the start, so that the stream recovers after a body longer than its header said.
# A length of a gigabyte or more is taken for noise, or it would swallow every later message.
_CONTENT_LENGTH: Final = re.compile(rb"content-length:[ \t]*0*(\d{1,9})\s*$", re.IGNORECASE)
_CHARSET: Final = re.compile(rb'content-type:.*?;\s*charset="?([\w-]+)', re.IGNORECASE)
_BLOCK_BYTES: Final = 1 << 20


class Frame(NamedTuple):
    body: bytes
    charset: str


def frames(stream: BinaryIO) -> Iterator[Frame]:
    """Until the stream ends. Whatever is not part of a frame is skipped."""
    length, charset = None, "utf-8"
    while line := stream.readline(_BLOCK_BYTES):
        if header := _CONTENT_LENGTH.search(line):
            length = int(header[1])
        elif header := _CHARSET.match(line):
            charset = header[1].decode("ascii").lower()
        elif not line.strip():
            if length is not None:
                if (body := _read_exactly(stream, length)) is None:
                    return
                yield Frame(body, charset)
            length, charset = None, "utf-8"


def _read_exactly(stream: BinaryIO, length: int) -> bytes | None:
    body = bytearray()
    while len(body) < length:
        block = stream.read(min(length - len(body), _BLOCK_BYTES))
        if not block:
            return None
        body += block
    return bytes(body)
