"""From the grammar options and the configuration to a loaded grammar."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import attrs
import click

from incparse import __version__
from incparse.cli.failures import CommandError
from incparse.cli.files import encoding_note, read_input
from incparse.cli.messages import Message, display_path, from_problem, print_messages
from incparse.config import Language, find_language, find_test_language, language_for_grammar
from incparse.config.lookup import CONFIGURATION_NAME, languages_near
from incparse.document import Document
from incparse.grammar.cache import load_cached
from incparse.grammar.model import Grammar
from incparse.grammar.readers import format_of
from incparse.grammar.settings import USUAL_BEAM, SettingError, Settings
from incparse.grammar.source import GrammarError, Problem
from incparse.grammar.treebank import TREEBANK_LEXER
from incparse.grammar_tools.dependencies import names_model
from incparse.spelling import near_spellings

if TYPE_CHECKING:
    from incparse.ide.queries import Query

Finder = Callable[[str], Language | None]
_PATTERNS_SHOWN: Final = 6


@attrs.frozen
class GrammarChoice:
    """The grammar options as given. Each overrides the configuration."""

    grammar: str | None = None
    start: str | None = None
    lexer: str | None = None
    unit: str | None = None
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    ambiguity: str | None = None

    def setup(self, path: str | None = None, find: Finder = find_language) -> Setup:
        """Loads the grammar for the file at `path`, or for text not in a file, and prints its remarks."""
        setup = Setup.of(self.language(path, find))
        print_messages(setup.remarks(), sys.stderr)
        return setup

    def language(self, path: str | None = None, find: Finder = find_language) -> Language:
        language = self._configured(path, find)
        try:
            return language.with_options(
                start=self.start, lexer=self.lexer, unit=self.unit, ambiguity=self.ambiguity, **self.settings
            )
        except SettingError as error:
            raise click.BadParameter(error.message, param_hint=f"--{error.key}") from None

    def allows(self, language: Language) -> bool:
        """False if -g names another grammar."""
        return self.grammar is None or os.path.realpath(self.grammar) == os.path.realpath(language.grammar)

    def _configured(self, path: str | None, find: Finder) -> Language:
        mapped = find(path) if path else None
        if self.grammar is not None:
            grammar = Path(self.grammar)
            if mapped and self.allows(mapped):
                return mapped
            entry = language_for_grammar(grammar) or Language(grammar)
            return entry.for_file(Path(path if path and find is not find_test_language else ""))
        if mapped:
            return mapped
        if path:
            raise CommandError(_why_unmapped(path, is_test=find is find_test_language), path)
        raise CommandError("name a grammar with -g")


@attrs.frozen
class Setup:
    """A loaded grammar, and how to parse with it."""

    grammar: Grammar
    language: Language
    unit: str
    lexer: str

    @staticmethod
    def of(language: Language) -> Setup:
        if names_model(path := display_path(language.grammar)):
            raise CommandError("a dependency model serves only parse, trace and evaluate", path)
        try:
            grammar = load_grammar(path, language.start, language.settings)
        except GrammarError as error:
            raise GrammarError([_traced_to_entry(each, language) for each in error.problems]) from None
        unit = language.unit_for(grammar)
        return Setup(grammar, language, unit, language.lexer_for(grammar))

    def remarks(self) -> list[Message]:
        """What may make every result wrong or slow: a guessed encoding, a misspelt symbol, or no beam."""
        remarks = [*_encoding_notes(self.grammar), *_unknown_symbols(self.language, self.grammar)]
        if self.grammar.lexer == TREEBANK_LEXER and self.language.lacks_beam(self.grammar):
            advice = f"exact parsing is slow with so large a grammar; try --beam {USUAL_BEAM}"
            remarks.append(Message("note", advice, display_path(self.language.grammar)))
        return remarks

    @cached_property
    def query(self) -> Query | None:
        """The language's queries, if it has any or has checks that need its names. Raises QueryError."""
        if not self.language.checks and not self.language.query_files():
            return None
        from incparse.project import load_query

        return load_query(self.language, self.grammar)

    def open(self, text: str) -> Document:
        return Document(self.grammar, self.selected(text), self.unit, self.lexer)

    def selected(self, text: str) -> str:
        return self.language.selected(text, self.grammar)


@cache
def load_grammar(path: str, start: str | None, settings: Settings) -> Grammar:
    """Once for each process, and from the cache on disk where possible."""
    return load_cached(path, start, __version__, **settings.keywords())


def _traced_to_entry(problem: Problem, language: Language) -> Problem:
    """Adds the place in the configuration that names a missing grammar or start symbol."""
    from incparse.config.checks import entry_of, loading_problems

    is_missing = problem.code == "unreadable" and problem.location is None  # an import has a location
    entry = entry_of(language) if is_missing or problem.code == "start" else None
    if entry is None:
        return problem
    config, number, configured = entry
    if problem.code == "start" and configured.start != language.start:
        return problem
    places = [each.location for each in loading_problems(config, number, [problem]) if each.location]
    return problem._replace(related=(*problem.related, *((place, "configured here") for place in places)))


def _encoding_notes(grammar: Grammar) -> Iterator[Message]:
    """A guess matters only if it reaches a terminal: an accent in a comment changes nothing."""
    if not all((each.literal or each.pattern or "").isascii() for each in grammar.terminals.values()):
        for source in grammar.sources:
            if source.path and os.path.isfile(source.path):
                yield from encoding_note(read_input(display_path(source.path)))


def _unknown_symbols(language: Language, grammar: Grammar) -> Iterator[Message]:
    if language.heads or language.highlight:
        from incparse.config.checks import entry_of, unknown_symbols

        if entry := entry_of(language):
            yield from map(from_problem, unknown_symbols(*entry, grammar))


def _why_unmapped(path: str, *, is_test: bool) -> str:
    return f"no grammar serves this file: name one with -g, or in {CONFIGURATION_NAME}{_hint(path, is_test)}"


def _hint(path: str, is_test: bool) -> str:
    if format_of(path):
        return "; it looks like a grammar itself, which `incparse lint` checks"
    if entries := languages_near(path):
        key = "tests" if is_test else "files"
        patterns = [pattern for entry in entries for pattern in (entry.tests if is_test else entry.files)]
        listed = ", ".join(patterns[:_PATTERNS_SHOWN]) + (", …" if patterns[_PATTERNS_SHOWN:] else "")
        return f'; the "{key}" in {display_path(entries[0].config or "")} are {listed or "not set"}'
    for folder in Path(os.path.abspath(path)).parents:
        if name := _misnamed_config(folder):
            return f"; should {display_path(folder / name)} be called {CONFIGURATION_NAME}?"
    return ""


def _misnamed_config(folder: Path) -> str | None:
    """Notepad adds .txt to a name, and Windows hides that it did."""
    try:
        names = sorted(name for name in os.listdir(folder) if "." in name)
    except OSError:
        return None
    if CONFIGURATION_NAME in names:
        return None
    tomls = [name for name in names if name.lower().endswith(".toml")]
    near = [name for name in names if name == f"{CONFIGURATION_NAME}.txt"] + near_spellings(
        CONFIGURATION_NAME, tomls
    )
    return near[0] if near else None
