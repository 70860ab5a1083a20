"""Reading many files and their grammars, where one failure must not hide the other files' results."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Final

import attrs
import click

from incparse.cli.choice import Finder, GrammarChoice, Setup
from incparse.cli.failures import FAILURES, CommandError, explain
from incparse.cli.files import STANDARD_INPUT, Input, encoding_note, inline_input, read_input
from incparse.cli.messages import Message, display_path, from_problem
from incparse.config import Language, find_test_language, language_for_grammar, languages_in
from incparse.config.language import QUERY_SUFFIX
from incparse.config.lookup import CONFIGURATION_NAMES, holds_nltk_rule, language_for_query, walk
from incparse.grammar.readers import format_of
from incparse.grammar.source import GrammarError
from incparse.grammar_tools.dependencies import names_model
from incparse.ide.ambiguity import pin_file
from incparse.text.counts import counted

_GRAMMAR_WARNINGS_SHOWN: Final = 3


@attrs.frozen
class Job:
    given: Input
    setup: Setup

    def notes(self) -> list[Message]:
        return encoding_note(self.given)


class Batch:
    """Collects the `jobs` that can be done, the `failures` of the rest, and `remarks` on the grammars."""

    def __init__(self, choice: GrammarChoice, find: Finder) -> None:
        self.jobs: list[Job] = []
        self.failures: dict[Message, None] = {}
        self.remarks: dict[Message, None] = {}
        self._choice = choice
        self._find = find
        self._setups: dict[Language, Setup | None] = {}
        self._sources: dict[Language, set[str]] = {}

    def add(
        self,
        text: str | None,
        arguments: Sequence[str],
        *,
        skip_unmapped: bool = False,
        affected: bool = False,
    ) -> None:
        """Add what --text and the arguments name.

        With either option, a grammar or a configuration among the files is loaded rather than parsed.
        """
        if text is None and not arguments:
            raise click.UsageError("Give a file, a folder, - for standard input, or --text.")
        if text is not None:
            with self._recording_failure():
                self._add(inline_input(text))
        files: list[str] = []
        for argument in arguments:
            with self._recording_failure():
                files += self._files_named_by(argument, may_be_empty=skip_unmapped)
        definitions: list[str] = []
        for file in dict.fromkeys(files):
            with self._recording_failure():
                is_served = file == STANDARD_INPUT or self._choice.grammar
                if (skip_unmapped or affected) and not is_served and _is_definition(file, self._find):
                    definitions.append(file)
                    self._load_definition(file)
                elif not skip_unmapped or is_served or self._find(file):
                    self._add(read_input(file))
        definitions += [file for file in files if os.path.basename(file) == pin_file.NAME]
        if affected and definitions:
            self._add_users(definitions, files)

    def _files_named_by(self, argument: str, *, may_be_empty: bool) -> list[str]:
        """The argument itself, unless it is a folder."""
        if argument == STANDARD_INPUT or not os.path.isdir(argument):
            return [argument]
        files = [file for file in walk(argument) if (each := self._find(file)) and self._choice.allows(each)]
        if not files and not may_be_empty:
            kind = "sentence file" if self._find is find_test_language else "file"
            server = self._choice.grammar or "a grammar"
            raise CommandError(f"no {kind} in this folder is mapped to {server}; see incparse.toml", argument)
        return files

    def _load_definition(self, file: str) -> None:
        if os.path.basename(file) in CONFIGURATION_NAMES:
            languages = languages_in(file)
        elif queried := file.lower().endswith(QUERY_SUFFIX) and language_for_query(file):
            languages = [queried]
        else:
            languages = [language_for_grammar(file) or Language(Path(os.path.abspath(file)))]
        for language in languages:
            try:
                self._setup(language)
            except GrammarError as error:
                # A file that holds only terminals is there for other grammars to import.
                if language.config or any(problem.code != "no-rules" for problem in error.problems):
                    raise

    def _add_users(self, definitions: list[str], added: list[str]) -> None:
        """Add the project's other files that are parsed with one of these grammars or configurations."""
        changed, known = set(map(os.path.realpath, definitions)), set(map(os.path.realpath, added))
        for file in _project_files():
            with self._recording_failure():
                language = self._find(file)
                if language and os.path.realpath(file) not in known and changed & self._made_from(language):
                    self._add(read_input(file))

    def _made_from(self, language: Language) -> set[str]:
        if language not in self._sources:
            try:
                paths = [source.path for source in Setup.of(language).grammar.sources]
            except GrammarError as error:
                paths = [problem.location.source.path for problem in error.problems if problem.location]
            pins = (language.config or language.grammar).with_name(pin_file.NAME)
            files = (language.grammar, language.config, pins, *paths, *language.query_files())
            self._sources[language] = {os.path.realpath(file) for file in files if file}
        return self._sources[language]

    def _add(self, given: Input) -> None:
        language = self._choice.language(given.path, self._find)
        if names_model(str(language.grammar)) and not self._choice.grammar:
            return  # A dependency model finds no errors.
        if setup := self._setup(language):
            self.jobs.append(Job(given, setup))

    def _setup(self, language: Language) -> Setup | None:
        """A broken grammar raises the first time, and gives None from then on."""
        if language not in self._setups:
            self._setups[language] = None
            loaded = Setup.of(language)
            _ = loaded.query  # Faulty queries are reported once too.
            self._setups[language] = loaded
            self.remarks.update(dict.fromkeys([*loaded.remarks(), *_grammar_warnings(loaded)]))
        return self._setups[language]

    @contextmanager
    def _recording_failure(self) -> Iterator[None]:
        try:
            yield
        except (*FAILURES, OSError) as error:
            self.failures.update(dict.fromkeys(explain(error)))


def _grammar_warnings(setup: Setup) -> list[Message]:
    """A few are shown in full; many are only counted, lest they bury what is wrong with the text."""
    warnings = [problem for problem in setup.grammar.warnings if problem.severity == "warning"]
    if len(warnings) <= _GRAMMAR_WARNINGS_SHOWN:
        return [from_problem(problem) for problem in warnings]
    message = f"the grammar has {counted(len(warnings), 'warning')}; `incparse lint` lists them"
    return [Message("note", message, display_path(setup.language.grammar), code="grammar-warnings")]


def _is_definition(file: str, find: Finder) -> bool:
    """Whether the file is a configuration, a grammar or a query, rather than a text."""
    if os.path.basename(file) in CONFIGURATION_NAMES:
        return find(file) is None
    if file.lower().endswith(QUERY_SUFFIX) and language_for_query(file):
        return True
    if not format_of(file) or (find(file) and not language_for_grammar(file)):
        return False
    return holds_grammar(file)


def holds_grammar(file: str) -> bool:
    """Its suffix says so, except that most files named .cfg are some other program's configuration."""
    format = format_of(file)
    return format is not None and (format != "cfg" or holds_nltk_rule(read_input(file).text))


def _project_files() -> list[str]:
    """The files below the current folder. In a Git repository, only those that it tracks."""
    import subprocess

    try:
        listing = subprocess.run(["git", "ls-files", "-z"], capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return list(walk(os.curdir))
    return [file for file in os.fsdecode(listing).split("\0") if os.path.isfile(file)]
