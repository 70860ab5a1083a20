"""Reading many files and their grammars, where one failure must not hide the other files' results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Final, NamedTuple

from incparse.cli.choice import Finder, GrammarChoice, Setup
from incparse.cli.diagnostics import Diagnostic, display_path, from_problem
from incparse.cli.failures import FAILURES, explain
from incparse.cli.folders import files_named_by
from incparse.cli.inputs import STANDARD_INPUT, Input, encoding_note, inline_input, read_input
from incparse.config import Language
from incparse.render.display import counted

_GRAMMAR_WARNINGS_SHOWN: Final = 3


class Job(NamedTuple):
    given: Input
    setup: Setup

    def notes(self) -> list[Diagnostic]:
        return encoding_note(self.given)


class Intake:
    """Collects the `jobs` that can be done, the `failures` of the rest, and `remarks` on the grammars."""

    def __init__(self, choice: GrammarChoice, find: Finder) -> None:
        self.jobs: list[Job] = []
        self.failures: dict[Diagnostic, None] = {}
        self.remarks: dict[Diagnostic, None] = {}
        self._choice = choice
        self._find = find
        self._setups: dict[Language, Setup | None] = {}

    def add_text(self, text: str) -> None:
        with self._recording_failure():
            self._add(inline_input(text))

    def add_files(self, arguments: Iterable[str], skip_unmapped: bool = False) -> None:
        files: list[str] = []
        for argument in arguments:
            with self._recording_failure():
                files += files_named_by(argument, self._choice, self._find)
        for file in dict.fromkeys(files):
            with self._recording_failure():
                if not skip_unmapped or file == STANDARD_INPUT or self._choice.grammar or self._find(file):
                    self._add(read_input(file))

    def _add(self, given: Input) -> None:
        language = self._choice.language(given.path, self._find)
        if language not in self._setups:
            self._setups[language] = None  # so that a broken grammar is read only once
            self._setups[language] = loaded = Setup.of(language)
            self.remarks.update(dict.fromkeys([*loaded.remarks(), *_grammar_warnings(loaded)]))
        if setup := self._setups[language]:
            self.jobs.append(Job(given, setup))

    @contextmanager
    def _recording_failure(self) -> Iterator[None]:
        try:
            yield
        except (*FAILURES, OSError) as error:
            self.failures.update(dict.fromkeys(explain(error)))


def _grammar_warnings(setup: Setup) -> list[Diagnostic]:
    """A few are shown in full; many are only counted, lest they bury what is wrong with the text."""
    warnings = [problem for problem in setup.grammar.warnings if problem.severity == "warning"]
    if len(warnings) <= _GRAMMAR_WARNINGS_SHOWN:
        return [from_problem(problem) for problem in warnings]
    message = f"the grammar has {counted(len(warnings), 'warning')}; `incparse lint` lists them"
    return [Diagnostic("note", message, display_path(setup.language.grammar), code="grammar-warnings")]
