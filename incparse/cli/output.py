"""Writing a command's result. It is UTF-8 wherever a program may read it back."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

from incparse.cli.failures import CommandError


def write_result(pieces: Iterable[str], output: str | None = None) -> None:
    """To the file `output`; for None or `-`, to standard output. Only a terminal keeps its own encoding."""
    if output is not None and output != "-":
        with open(output, "w", encoding="utf-8", errors="backslashreplace", newline="\n") as stream:
            stream.writelines(pieces)
    elif sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.writelines(pieces)
    else:
        sys.stdout.flush()
        for piece in pieces:
            sys.stdout.buffer.write(piece.encode(errors="backslashreplace"))


def refuse_overwriting(output: str | None, sources: Iterable[str | os.PathLike[str] | None]) -> None:
    if output is None or output == "-" or not os.path.isfile(output):
        return
    if any(source and os.path.isfile(source) and os.path.samefile(source, output) for source in sources):
        raise CommandError("the result would overwrite a file that it is made from; choose another", output)
