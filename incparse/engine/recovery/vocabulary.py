"""What recovery knows about a grammar's terminals."""

from __future__ import annotations

import re
from typing import Final, final

from incparse.engine.catch_alls import catch_all_terminals
from incparse.engine.chart.groups import Mask, SymbolSet, Tables
from incparse.engine.chart.states import Symbol
from incparse.engine.recovery.comments import comment_delimiters, comment_openers
from incparse.grammar.analysis import plain_spelling
from incparse.grammar.model import Grammar
from incparse.grammar.pairs import nesting_changes, sole_spellings
from incparse.spelling import WordsByLength
from incparse.text.regex import Matcher

_MOST_RESPELLINGS: Final = 8


@final
class Vocabulary:
    """Get it with `grammar.derived(Vocabulary)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._tables = grammar.derived(Tables)
        symbols = self._tables.automaton.symbols
        spellings = grammar.derived(sole_spellings)
        self.matches_words = grammar.matches_words
        self.spellings = {symbols[name]: text for name, text in spellings.items()}
        self.nesting = {symbols[name]: change for name, change in nesting_changes(grammar).items()}
        """1 for each terminal that opens a construct, and -1 for each that closes one."""
        self.nesting_by_text = {self.spellings[each].lower(): change for each, change in self.nesting.items()}
        self.catch_alls = frozenset([symbols[name] for name in grammar.derived(catch_all_terminals)])
        self.comment_delimiters = comment_delimiters(grammar)
        """The opener and closer of each kind of comment that must be closed."""
        self.comment_openers = frozenset([symbols[name] for name in comment_openers(grammar, spellings)])
        """The terminals that a repair never inserts, because they would turn what follows into a comment."""
        self.word_lists = {symbols[name]: words for name, words in grammar.word_classes.items()}
        """The words of each terminal that stands for many words of a word list."""
        self._keywords: dict[str, list[tuple[str, Symbol]]] = {}
        for symbol, spelling in self.spellings.items():
            for text in self.word_lists.get(symbol) or [spelling]:
                if text[0].isalpha():
                    self._keywords.setdefault(text.lower(), []).append((text, symbol))
        self.keyword_parts = set(re.findall(r"\w+", " ".join([*self._keywords, *self.nesting_by_text])))
        """The runs of letters and digits in keywords, in lower case."""
        self._index = WordsByLength(self._keywords)
        self._matchers: dict[Symbol, Matcher] = {}
        self._examples: dict[Symbol, str | None] = {}

    def token(self, terminals: list[Symbol]) -> SymbolSet:
        return self._tables.symbol_set(frozenset(terminals))

    def nesting_of(self, token: SymbolSet) -> int:
        """The change of nesting that all the terminals of a token agree on, or else 0."""
        common = 0
        for terminal in token.ordered:
            change = self.nesting.get(terminal, 0)
            if not change or change == -common:
                return 0
            common = change
        return common

    def is_keyword(self, word: str) -> bool:
        return word.lower() in self._keywords

    def is_punctuation(self, terminal: Symbol) -> bool:
        return not self.spellings.get(terminal, "a")[0].isalnum()

    def bracket_change(self, token: SymbolSet) -> int:
        """`nesting_of`, where keywords do not count."""
        change = self.nesting_of(token)
        return change if change and all(self.is_punctuation(terminal) for terminal in token.members) else 0

    def is_open_class(self, token: SymbolSet) -> bool:
        """Whether a token was read as a name, a number or the like, rather than as one fixed text."""
        return not any(terminal in self.spellings for terminal in token.members)

    def near_words(self, word: str, expected: Mask, most_typos: int = 3) -> list[tuple[str, Symbol]]:
        """The expected words of which `word` may be a misspelling, likeliest first, with their terminals."""
        if not word[:1].isalpha():
            return []
        near = [entry for text in self._index.near(word, most_typos) for entry in self._keywords[text]]
        return [(text, symbol) for text, symbol in near if expected.holds(symbol) and text != word][
            :_MOST_RESPELLINGS
        ]

    def respellings(self, word: str, expected: Mask) -> list[Symbol]:
        return [symbol for _, symbol in self.near_words(word, expected)]

    def matches(self, symbol: Symbol, text: str) -> bool:
        """Whether a text is all one token of a terminal that has a pattern."""
        pattern = None if symbol.terminal is None else symbol.terminal.pattern
        if pattern is not None and symbol not in self._matchers:
            self._matchers[symbol] = Matcher(pattern)
        return pattern is not None and self._matchers[symbol].matches_whole(text)

    def example(self, symbol: Symbol) -> str | None:
        """A text that the terminal matches, if one can be found. A line break is the plainest of all."""
        if symbol not in self._examples:
            assert symbol.terminal is not None
            is_line_end = (
                symbol not in self.catch_alls and self.matches(symbol, "\n") and not self.matches(symbol, " ")
            )
            self._examples[symbol] = "\n" if is_line_end else plain_spelling(symbol.terminal)
        return self._examples[symbol]
