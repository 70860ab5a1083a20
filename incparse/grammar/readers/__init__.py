"""One reader per grammar format. Each is imported only when its format is asked for."""

from __future__ import annotations

import os
from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

from incparse.grammar.model import NLTK_FORMATS, Grammar
from incparse.grammar.readers.files import (
    FORMATS,
    format_in,
    format_of,
    load_source,
    prepared,
    with_unseen_cause,
)
from incparse.grammar.settings import Settings
from incparse.grammar.source import GrammarError, Location, Problem, Source

if TYPE_CHECKING:
    from incparse.grammar.readers.outlines import Outline

__all__ = ["FORMATS", "format_of", "load_grammar", "outline", "read_grammar"]

_STANDARDS = ("abnf", "bnf", "ebnf")

# For each format, the module that has `read` and the module that has `scan`.
_MODULES = {
    "lark": ("lark.reader", "lark.scanner"),
    "cfg": ("nltk_productions", "nltk_scanner"),
    "pcfg": ("nltk_productions", "nltk_scanner"),
    "fcfg": ("fcfg", "nltk_scanner"),
    **dict.fromkeys(_STANDARDS, ("ebnf.dialects", "ebnf.dialects")),
    "g4": ("antlr.reader", "antlr.scanner"),
}
_ONE_FORMAT = ("lark", "g4")
"""Their modules serve one format. The functions of the others are also given the format."""

# The settings that apply to only some formats.
_FORMATS_OF_SETTING = {
    **dict.fromkeys(("parser", "indent", "placeholders"), ("lark",)),
    **dict.fromkeys(("tokens", "ignore", "ignore_case"), _STANDARDS),
    "words": NLTK_FORMATS,
    "beam": ("pcfg",),
}


def load_grammar(
    path: str, start: str | None, unsaved: Mapping[str, str], settings: Settings | None = None
) -> Grammar:
    """Read the grammar at `path`, or the text that stands in for it in `unsaved`.

    The suffix names the format. Standards are published as `.txt` files, and there the content decides.
    """
    format, source = format_of(path), None
    if path.lower().endswith(".txt") and (os.path.exists(path) or os.path.abspath(path) in unsaved):
        source = load_source(path, unsaved)
        format = format_in(source.text)
    if format is None:
        suffixes = ", ".join(f".{name}" for name in FORMATS)
        message = f"{path}: a grammar file must end in one of {suffixes}"
        raise GrammarError(
            [Problem(message + ", or hold rules of ABNF or BNF" * bool(source), code="format")]
        )
    return read_grammar(source or load_source(path, unsaved), format, start, unsaved, settings)


def read_grammar(
    source: Source,
    format: str,
    start: str | None,
    unsaved: Mapping[str, str],
    settings: Settings | None = None,
) -> Grammar:
    """Compile `source` to plain BNF. Raises GrammarError or LimitExceeded."""
    reader = import_module(f"{__name__}.{_modules(format)[0]}")
    source, settings = prepared(source), settings or Settings()
    _check_settings_apply(settings, format, source)
    arguments = (start, unsaved) if format in _ONE_FORMAT else (format, start, unsaved)
    try:
        grammar: Grammar = reader.read(source, *arguments, settings)
    except GrammarError as error:
        raise GrammarError([with_unseen_cause(problem) for problem in error.problems]) from error.__cause__
    if settings.precedence:
        from incparse.grammar.precedence import check_precedence

        check_precedence(grammar)
    if settings.beam:
        _check_beam_applies(grammar, source)
    return grammar


def outline(source: Source, format: str) -> Outline:
    """The lexical items and the definitions of a grammar file, however broken it is."""
    from incparse.grammar.readers.outlines import build_outline

    scan, source = import_module(f"{__name__}.{_modules(format)[1]}").scan, prepared(source)
    return build_outline(scan(source) if format in _ONE_FORMAT else scan(source, format))


def _modules(format: str) -> tuple[str, str]:
    if format not in _MODULES:
        message = f"unknown grammar format {format!r}; the formats are {', '.join(FORMATS)}"
        raise GrammarError([Problem(message, code="format")])
    return _MODULES[format]


def _check_settings_apply(settings: Settings, format: str, source: Source) -> None:
    problems = []
    for key in settings.keywords():
        if format not in (formats := _FORMATS_OF_SETTING.get(key, FORMATS)):
            suffixes = ", ".join(f".{name}" for name in formats)
            message = f"the setting {key} does not apply to a .{format} grammar; it is for {suffixes}"
            problems.append(Problem(message, Location(source, 0, 0), code="setting"))
    if problems:
        raise GrammarError(problems)


def _check_beam_applies(grammar: Grammar, source: Source) -> None:
    from incparse.grammar.analysis import why_unscorable

    if obstacle := grammar.derived(why_unscorable):
        message = f"the setting beam does not go with {obstacle.description}"
        raise GrammarError([Problem(message, obstacle.location or Location(source, 0, 0), code="setting")])
