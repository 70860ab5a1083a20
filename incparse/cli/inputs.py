"""The text that a command works on: a file, standard input or an argument."""

from __future__ import annotations

import os
import re
import sys
from typing import Final, NamedTuple

import click

from incparse.cli.diagnostics import Diagnostic, print_diagnostics
from incparse.limits import MAX_FILE_BYTES
from incparse.text.decoding import Decoded, UnreadableFile, decode, read_text

STANDARD_INPUT: Final = "-"

_GUESSES: Final = {
    "cp1252": "not valid UTF-8, so read as Windows-1252",
    "latin-1": "not valid UTF-8, so read as Latin-1",
    "utf-8": "UTF-8 with some stray bytes, which were read as Windows-1252",
}


class Input(NamedTuple):
    name: str
    """How messages name it."""
    text: str
    path: str | None = None
    """None for standard input and inline text."""
    guessed_encoding: str | None = None


def one_input(file: str | None, text: str | None) -> Input:
    """For a command that takes one FILE, `-` or `--text`. With none of them, piped input is read."""
    if file is not None and text is not None:
        raise click.UsageError("Give a file or --text, not both.")
    if file is None and text is None and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("Give a file, - for standard input, or --text.")
    given = inline_input(text) if text is not None else read_input(STANDARD_INPUT if file is None else file)
    print_diagnostics(encoding_note(given), sys.stderr)
    return given


def inline_input(text: str) -> Input:
    """Python hands over the bytes of an argument that the locale cannot decode as lone surrogates."""
    if sys.platform != "win32" and re.search("[\udc80-\udcff]", text):
        return _input("<text>", None, decode(os.fsencode(text), "<text>"))
    return Input("<text>", text)


def read_input(file: str) -> Input:
    """A file, or standard input for `-`, in any common encoding."""
    if not file:
        raise click.UsageError("A file name is empty.")
    if file != STANDARD_INPUT:
        return _input(file, file, read_text(file))
    if sys.stdin is None:
        raise UnreadableFile("<stdin>", "is closed")
    return _input("<stdin>", None, decode(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "<stdin>"))


def _input(name: str, path: str | None, decoded: Decoded) -> Input:
    return Input(name, decoded.text, path, decoded.encoding if decoded.guessed else None)


def encoding_note(given: Input) -> list[Diagnostic]:
    if given.guessed_encoding is None:
        return []
    message = f"{_GUESSES[given.guessed_encoding]}; if letters look wrong, save it as UTF-8"
    return [Diagnostic("note", message, given.name, code="encoding")]
