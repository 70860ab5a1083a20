"""What configuration yields: a language, or an error with its place."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final

from incparse.engine import default_lexer
from incparse.grammar.analysis import needs_beam
from incparse.grammar.model import Grammar
from incparse.grammar.readers import FORMATS
from incparse.grammar.settings import Settings
from incparse.grammar.source import Location
from incparse.text.boundaries import BLOCK
from incparse.text.buffer import Buffer
from incparse.text.markdown import MARKDOWN_SUFFIXES, MarkdownSelection, MaskedText

AMBIGUITY_SEVERITIES: Final = ("error", "warning", "hint", "off")
QUERY_SUFFIX: Final = ".scm"
GRAMMAR_SUFFIXES: Final = tuple(f".{format}" for format in FORMATS)
"""In the order that the naming conventions try them."""


class _Unnamed(str):
    """A default, which can be told from the same value written out."""


_UNNAMED_LEXER: Final = _Unnamed("dynamic")


@dataclass(frozen=True)
class Language:
    """A grammar with its options: one `[[language]]` entry, or a grammar found by its name."""

    grammar: Path
    """Absolute where it was looked up. The file may be missing: loading it reports that."""
    files: tuple[str, ...] = ()
    start: str | None = None
    lexer: str = _UNNAMED_LEXER
    """As configured. Use `lexer_for`, which prefers the grammar's own lexer where none is named."""
    unit: str | None = None
    """None leaves it to `unit_for`."""
    dominance: float | None = None
    """An ambiguity whose top reading has at least this share of the probability is only a hint."""
    highlight: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The LSP semantic token type for a grammar symbol."""
    heads: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """For a nonterminal: optionally "left" or "right", then child symbols in order of preference."""
    tests: tuple[str, ...] = ()
    config: Path | None = None
    """The file that holds the entry; None for a grammar found by its name."""
    settings: Settings = field(default_factory=Settings)
    """How the grammar file is to be read."""
    ambiguity: str | None = None
    """An ambiguity's severity. None is "warning", but lets advice on a setting stand for many warnings."""
    markdown: MarkdownSelection | None = None
    """The parts of a Markdown file that are parsed. It is None in the language of any other file."""
    queries: tuple[Path, ...] | None = None
    """None means the file `NAME.scm` beside the grammar `NAME`, if there is one."""
    checks: tuple[str, ...] = ()
    """The names of checks written in Python, which installed packages provide."""
    indent_with: int | str | None = None
    """What the formatter indents by: a number of spaces, or "tab"."""
    number: int = field(default=0, compare=False, repr=False)
    """The entry's place among those of its configuration, from 0."""

    @property
    def root(self) -> Path:
        """The folder below which its files lie."""
        return Path(os.path.abspath(self.config or self.grammar)).parent

    @property
    def entry(self) -> tuple[object, ...]:
        """The same for all the files that one entry serves, whatever options are laid over it."""
        return os.path.abspath(self.grammar), self.config, self.number

    def query_files(self, unsaved: Mapping[str, str] | None = None) -> tuple[Path, ...]:
        if self.queries is not None:
            return self.queries
        beside = self.grammar.with_suffix(QUERY_SUFFIX)
        return (beside,) if os.fspath(beside) in (unsaved or ()) or os.path.isfile(beside) else ()

    def indentation(self, width: int = 4, tabs: bool = False) -> tuple[int, bool]:
        """The width of one level, and whether it is a tab. The arguments count unless `indent_with` says."""
        if self.indent_with is None:
            return width, tabs
        return (self.indent_with, False) if isinstance(self.indent_with, int) else (width, True)

    def load(self, unsaved: Mapping[str, str] | None = None) -> Grammar:
        """Read the grammar with this language's start symbol and settings."""
        return Grammar.load(self.grammar, start=self.start, unsaved=unsaved, **self.settings.keywords())

    def with_options(
        self,
        *,
        start: str | None = None,
        lexer: str | None = None,
        unit: str | None = None,
        ambiguity: str | None = None,
        **settings: Any,
    ) -> Language:
        """A copy in which the given options replace this language's own. Raises SettingError."""
        changed = Settings.parse(self.settings.keywords() | settings)
        return replace(
            self,
            start=start or self.start,
            lexer=lexer or self.lexer,
            unit=unit or self.unit,
            settings=changed,
            ambiguity=ambiguity or self.ambiguity,
        )

    def guesses_start(self, grammar: Grammar) -> bool:
        """Whether neither this language nor the grammar's notation says which rule is the start."""
        is_named = self.start is not None or (grammar.format, grammar.start) == ("lark", "start")
        return not is_named and not grammar.matches_words

    def lacks_beam(self, grammar: Grammar) -> bool:
        """Whether the grammar needs a beam, and this language neither sets one nor asks for exact parsing."""
        return self.settings.beam is None and grammar.is_weighted and grammar.derived(needs_beam)

    def unit_for(self, grammar: Grammar) -> str:
        if self.markdown is None:
            return self.unit or ("line" if grammar.matches_words else "document")
        is_prose = self.markdown.paragraphs or self.markdown.items
        unit = self.unit or ("sentence" if is_prose else "line" if grammar.matches_words else "document")
        return BLOCK if unit == "document" else unit

    def selected(self, text: str, grammar: Grammar) -> str:
        """The text as it is parsed. Of Markdown, all but the selected blocks is masked."""
        if self.markdown is None:
            return text
        return MaskedText(Buffer(text), self.markdown, self.unit_for(grammar)).buffer.text

    def for_file(self, path: Path) -> Language:
        """The language without its `markdown`, unless the file is Markdown."""
        keeps = self.markdown is None or path.suffix.lower() in MARKDOWN_SUFFIXES
        return self if keeps else replace(self, markdown=None)

    def lexer_for(self, grammar: Grammar) -> str:
        return default_lexer(grammar) if isinstance(self.lexer, _Unnamed) else self.lexer


class ConfigError(Exception):
    """A configuration file cannot be used. `start` and `end` are code points in `location.source.text`."""

    def __init__(self, message: str, location: Location) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location
        self.path = Path(location.source.path or "")
        self.start = location.start
        self.end = location.end

    def __str__(self) -> str:
        return f"{self.location}: {self.message}"
