"""Folders given as arguments, which stand for the files in them that a grammar serves."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Final

from incparse.cli.choice import Finder, GrammarChoice
from incparse.cli.failures import CommandError
from incparse.cli.inputs import STANDARD_INPUT

_SKIPPED: Final = ("node_modules", "__pycache__", "site-packages")


def files_named_by(argument: str, choice: GrammarChoice, find: Finder) -> list[str]:
    """The argument itself, unless it is a folder."""
    if argument == STANDARD_INPUT or not os.path.isdir(argument):
        return [argument]
    files = [file for file in _walk(argument) if (language := find(file)) and choice.allows(language)]
    if not files:
        server = choice.grammar or "a grammar"
        raise CommandError(f"no file in this folder is mapped to {server}; see incparse.toml", argument)
    return files


def _walk(top: str) -> Iterator[str]:
    for folder, folders, names in os.walk(top, onerror=_refuse):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _SKIPPED)
        paths = [os.path.join(folder, name) for name in sorted(names) if not name.startswith(".")]
        yield from (path.removeprefix(os.curdir + os.sep) for path in paths if os.path.isfile(path))


def _refuse(error: OSError) -> None:
    raise error
