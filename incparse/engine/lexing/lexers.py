"""Chooses a grammar's lexer. The simplest one, for grammars whose terminals are words, is here too."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Final, final

from incparse.engine.chart.beam import BeamCompleter
from incparse.engine.chart.columns import Column, LexerState, TokenEdge
from incparse.engine.chart.completer import Completer
from incparse.engine.lexing.base import Lexer
from incparse.engine.lexing.contextual import ContextualLexer
from incparse.engine.lexing.indentation import IndentLexer
from incparse.engine.lexing.patterns import DynamicLexer, LongestLexer, PatternLexer
from incparse.grammar.analysis import needs_beam
from incparse.grammar.lexicon import Lexicon
from incparse.grammar.model import Grammar

__all__ = ["LEXERS", "DynamicLexer", "Lexer", "LongestLexer", "WordLexer", "default_lexer", "lexer_for"]

LEXERS: Final = ("dynamic", "longest")
"""The lexers that suit any grammar. A grammar may also have one of its own."""


def default_lexer(grammar: Grammar) -> str:
    """The name of the lexer to use when the user names none."""
    return grammar.lexer or "dynamic"


def lexer_for(grammar: Grammar, name: str) -> Lexer:
    if name not in LEXERS and name != grammar.lexer:
        names = [*LEXERS, grammar.lexer] if grammar.lexer else LEXERS
        raise ValueError(f"unknown lexer {name!r}: use one of {', '.join(names)}")
    made = grammar.derived(_made_lexers)
    if name not in made:
        made[name] = _make_lexer(grammar, name)
    return made[name]


def _made_lexers(grammar: Grammar) -> dict[str, Lexer]:
    return {}


def _make_lexer(grammar: Grammar, name: str) -> Lexer:
    if name == "antlr":
        antlr: Lexer = grammar.derived(import_module("incparse.engine.lexing.antlr").AntlrLexer)
        return antlr
    if grammar.matches_words:
        return grammar.derived(WordLexer)
    kinds: dict[str, Callable[[Grammar, str | None], PatternLexer]] = {
        "dynamic": DynamicLexer,
        "longest": LongestLexer,
        "contextual": ContextualLexer,
    }
    return (
        kinds[name](grammar, None)
        if grammar.settings.indent is None or grammar.format != "lark"
        else IndentLexer(grammar, kinds[name])
    )


@final
class WordLexer(Lexer):
    """Whole words, looked up in the lexicon."""

    def __init__(self, grammar: Grammar) -> None:
        super().__init__(grammar)
        self._lexicon = grammar.derived(Lexicon)
        self._beam = grammar.settings.beam or 0.0
        self._is_scored = bool(self._beam) or grammar.derived(needs_beam)

    def completer(self) -> Completer:
        return BeamCompleter(self.tables, self._beam) if self._is_scored else Completer(self.tables)

    def scan(self, source: Column, text: str, at: int, start: int, tokens: list[TokenEdge]) -> int:
        start = self._lexicon.skip_space(text, start)
        if start == len(text):
            return self._scan_end(source, text, at, tokens)
        alternatives, reach = self._lexicon.match(text, start)
        for end, names in alternatives:
            symbols = [self.tables.automaton.symbols[name] for name in names]
            expected = frozenset([symbol for symbol in symbols if source.shape.expected.holds(symbol)])
            if expected:
                tokens.append(TokenEdge(source, self.tables.symbol_set(expected), start - at, end - at))
        return reach

    def next_word(self, text: str, start: int, state: LexerState | None = None) -> tuple[int, int, int]:
        start = self._lexicon.skip_space(text, start)
        end, reach = self._lexicon.word_end(text, start)
        if start < end:
            alternatives, looked = self._lexicon.match(text, start)
            reach = max(reach, looked)
            if alternatives:
                end = alternatives[0][0]
        return start, end, reach
