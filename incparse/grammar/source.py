"""Places in grammar files, and the problems found there."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "hint"]

_LINE_BREAK = re.compile(r"\r\n?|\n")


class Source:
    """The text of one grammar file. `path` is None for a grammar given as a string."""

    __slots__ = ("_line_starts", "path", "text")

    def __init__(self, text: str, path: str | None = None) -> None:
        self.text = text
        self.path = path
        self._line_starts: list[int] = []

    def line_and_column(self, offset: int) -> tuple[int, int]:
        """Both count from 1. The lines are indexed once, since a file may have thousands of problems."""
        if not self._line_starts:
            self._line_starts = [0, *(found.end() for found in _LINE_BREAK.finditer(self.text))]
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1


class Location(NamedTuple):
    """A half-open range of code points in a grammar file."""

    source: Source
    start: int
    end: int

    def line_and_column(self) -> tuple[int, int]:
        """Where the range starts, counting both from 1."""
        return self.source.line_and_column(self.start)

    def __str__(self) -> str:
        line, column = self.line_and_column()
        return f"{self.source.path or '<grammar>'}:{line}:{column}"


class Problem(NamedTuple):
    """Something wrong with a grammar. `code` is a stable name for its kind, such as "undefined"."""

    message: str
    location: Location | None = None
    severity: Severity = "error"
    code: str = "syntax"
    related: tuple[tuple[Location, str], ...] = ()

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class GrammarError(Exception):
    """A grammar cannot be used. `problems` holds every cause that was found, in file order."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def in_file_order(problems: Iterable[Problem], sources: Sequence[Source]) -> list[Problem]:
    """Each problem once, by file and then by place."""
    numbers = {source: number for number, source in enumerate(sources)}

    def place(problem: Problem) -> tuple[int, int]:
        location = problem.location
        return (numbers.get(location.source, len(numbers)), location.start) if location else (0, 0)

    return sorted(dict.fromkeys(problems), key=place)
