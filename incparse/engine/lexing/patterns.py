"""The lexers that match literals and regular expressions against the terminals that a column expects."""

from __future__ import annotations

import re
from typing import Final, final

from incparse.engine.catch_alls import catch_all_terminals
from incparse.engine.chart.columns import Column, LexerState, TokenEdge
from incparse.engine.chart.groups import Mask, Tables
from incparse.engine.chart.states import Symbol
from incparse.engine.lexing.base import Lexer
from incparse.grammar.model import Grammar, Terminal
from incparse.text.regex.matcher import Matcher

_KEYWORD_ENDING: Final = re.compile(r"(?<!\w)[^\W\d]\w*\Z")
_ASCII: Final = 128
_WORD: Final = re.compile(r"\w+")


@final
class Candidate:
    """A terminal to try, either as a token or as ignored text. A plain literal needs no `matcher`."""

    def __init__(self, tables: Tables, symbol: Symbol, matcher: Matcher | None, ignored: bool) -> None:
        terminal = symbol.terminal
        assert terminal is not None
        self.symbol = symbol
        self.terminals = tables.symbol_set(frozenset([symbol]))
        self.matcher = matcher
        self._literal = terminal.literal or ""
        self.ignored = ignored
        self.rank = 4 * terminal.priority + 2 * (terminal.literal is not None) + (not ignored)
        """Settles a tie in length for the longest lexer."""

    def match(self, text: str, start: int) -> tuple[int, int]:
        """The end (or -1) and the reach, given that the first character suits."""
        matcher = self.matcher
        if matcher is not None:
            return matcher.match(text, start)
        literal, place, end = self._literal, start + 1, start + len(self._literal)
        while place < end:
            if place == len(text) or ord(text[place]) != ord(literal[place - start]):
                return -1, place + 1
            place += 1
        return end, end


@final
class _CandidateTable:
    """Where certain terminals are expected, the candidates for each first character met so far."""

    def __init__(self, expected: Mask) -> None:
        self.expected = expected
        self.ascii: list[list[Candidate] | None] = [None] * _ASCII
        self.others: dict[int, list[Candidate]] = {}


class PatternLexer(Lexer):
    """Matches characters. It tries only the terminals that can start with the character at hand."""

    def __init__(self, grammar: Grammar, whole_keywords: bool, skipped: str | None) -> None:
        """The terminal `skipped` is ignored like those that the grammar ignores, and is never a token."""
        super().__init__(grammar)
        self._whole_keywords = whole_keywords
        self._skipped = skipped
        self._ignored = grammar.ignored if skipped is None else (*grammar.ignored, skipped)
        self._word_terminals: Mask | None = None
        self._matchers: dict[Terminal, Matcher] = {}
        self._by_first_character: dict[str, list[Candidate]] = {}
        self._by_expected: dict[Mask, _CandidateTable] = {}
        self._table = _CandidateTable(self.tables.mask(0))  # the one used last
        for terminal in grammar.terminals.values():
            if terminal.pattern is not None:
                self.lookbehind = max(self.lookbehind, self._matcher(terminal).lookbehind)

    def next_word(self, text: str, start: int, state: LexerState | None = None) -> tuple[int, int, int]:
        if self._word_terminals is None:  # the body of a string would make a word of pages of text
            automaton = self.tables.automaton
            catch_alls = [automaton.symbols[name] for name in automaton.grammar.derived(catch_all_terminals)]
            self._word_terminals = self.tables.mask(
                automaton.terminal_mask - sum([1 << each.bit for each in catch_alls])
            )
        reach = 0
        while start < len(text):
            token_end = ignored_end = start
            for candidate in self._candidates_at(self._word_terminals, text, start):
                end, looked = candidate.match(text, start)
                reach = max(reach, looked)
                if candidate.ignored:
                    ignored_end = max(ignored_end, end)
                else:
                    token_end = max(token_end, end)
            if ignored_end > start and ignored_end >= token_end:
                start = ignored_end
                continue
            word = _WORD.match(text, start) if text[start].isalnum() or text[start] == "_" else None
            end = max(token_end, start + 1 if word is None else word.end())
            return start, end, max(reach, end + 1)
        return start, start, start + 1

    def ignored_matchers(self, state: LexerState | None) -> list[Matcher]:
        terminals = self.tables.automaton.grammar.terminals
        return [self._matcher(terminals[name]) for name in self._ignored]

    @final
    def _candidates_at(self, expected: Mask, text: str, start: int) -> list[Candidate]:
        table = self._table
        if table.expected is not expected:  # after ignored text, the same terminals are wanted again
            known = self._by_expected.get(expected)
            if known is None:
                known = self._by_expected[expected] = _CandidateTable(expected)
            table = self._table = known
        code = ord(text[start])
        candidates = table.ascii[code] if code < _ASCII else table.others.get(code)
        if candidates is None:
            candidates = [
                each
                for each in self._starting_with(text[start])
                if each.ignored or expected.holds(each.symbol)
            ]
            if code < _ASCII:
                table.ascii[code] = candidates
            else:
                table.others[code] = candidates
        return candidates

    def _starting_with(self, character: str) -> list[Candidate]:
        if character not in self._by_first_character:
            automaton = self.tables.automaton
            tries = [(symbol, False) for symbol in automaton.terminals if symbol.name != self._skipped]
            tries += [(automaton.symbols[name], True) for name in self._ignored]
            self._by_first_character[character] = [
                Candidate(self.tables, symbol, self._matcher_if_needed(symbol.terminal), ignored)
                for symbol, ignored in tries
                if symbol.terminal is not None
                and not symbol.terminal.is_supplied
                and self._can_start(symbol.terminal, character)
            ]
        return self._by_first_character[character]

    def _can_start(self, terminal: Terminal, character: str) -> bool:
        if (text := _exact_text(terminal)) is not None:
            return text.startswith(character)
        return self._matcher(terminal).can_start(character)

    def _matcher_if_needed(self, terminal: Terminal) -> Matcher | None:
        is_plain = _exact_text(terminal) is not None and not self._is_keyword(terminal)
        return None if is_plain else self._matcher(terminal)

    def _matcher(self, terminal: Terminal) -> Matcher:
        if terminal not in self._matchers:
            boundary = r"(?!\w)" if self._is_keyword(terminal) else ""
            self._matchers[terminal] = Matcher(terminal.regex + boundary)
        return self._matchers[terminal]

    def _is_keyword(self, terminal: Terminal) -> bool:
        return self._whole_keywords and _KEYWORD_ENDING.search(terminal.literal or "") is not None


@final
class DynamicLexer(PatternLexer):
    """Every expected terminal, each with its one match, after any amount of ignored text."""

    def __init__(self, grammar: Grammar, skipped: str | None = None) -> None:
        super().__init__(grammar, False, skipped)

    def scan(self, source: Column, text: str, at: int, start: int, tokens: list[TokenEdge]) -> int:
        reach = 0
        later: list[int] = []  # where ignored text has led, furthest first
        while start < len(text):
            reach = max(reach, start + 1)
            for candidate in self._candidates_at(source.shape.expected, text, start):
                end, looked = candidate.match(text, start)
                reach = max(reach, looked)
                if end <= start:
                    continue
                if not candidate.ignored:
                    self._add(TokenEdge(source, candidate.terminals, start - at, end - at), tokens)
                elif end not in later:
                    later.append(end)
            if not later:
                return reach
            if len(later) > 1:
                later.sort(reverse=True)
            start = later.pop()
        return self._scan_end(source, text, at, tokens)


@final
class LongestLexer(PatternLexer):
    """The longest match among the expected and the ignored terminals. Keywords match whole words only."""

    def __init__(self, grammar: Grammar, skipped: str | None = None) -> None:
        super().__init__(grammar, True, skipped)

    def scan(self, source: Column, text: str, at: int, start: int, tokens: list[TokenEdge]) -> int:
        reach = 0
        while start < len(text):
            reach = max(reach, start + 1)
            best: Candidate | None = None
            best_end = start
            for candidate in self._candidates_at(source.shape.expected, text, start):
                end, looked = candidate.match(text, start)
                reach = max(reach, looked)
                if end > best_end or (best is not None and end == best_end and candidate.rank > best.rank):
                    best, best_end = candidate, end
                    tokens.clear()
                if best is not None and end == best_end and candidate.rank == best.rank and not best.ignored:
                    self._add(TokenEdge(source, candidate.terminals, start - at, end - at), tokens)
            if best is None or not best.ignored:
                return reach
            start = best_end
        return self._scan_end(source, text, at, tokens)


def _exact_text(terminal: Terminal) -> str | None:
    """None for a pattern, and for a literal that matches in any case."""
    return None if terminal.ignore_case else terminal.literal
