"""The questions that completion asks of the engine.

Answers are plain values. Offsets count from the start of the document. A terminal is known by its number,
which is its place in `numbered_terminals`, and a set of terminals is a mask with those bits.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple, final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.chart.groups import Tables
from incparse.engine.completion.fitting import Fit, FitSearch
from incparse.engine.completion.forward import ForwardWeights
from incparse.engine.completion.prefix import PrefixChart
from incparse.engine.completion.stack import TerminalUses, enclosing_rules
from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.engine.lexing.lexers import DynamicLexer
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.shortest import shortest_completion
from incparse.engine.speculation import Scan, SpeculativeParse, Speculator
from incparse.grammar.lexicon import Lexicon
from incparse.grammar.model import Grammar, Rule, Terminal
from incparse.text.boundaries import sentence_end
from incparse.text.buffer import Buffer
from incparse.text.excerpt import EditedExcerpt, Excerpt
from incparse.text.regex import Matcher

_MOST_STARTS: Final = 64
"""In a long run of comments, only the nearest ones are tried as the beginning of a token instead."""

_Ignored = list[tuple[Matcher, int]]
"""Ignored terminals that end at one place, each with its own start."""


class TokenSlot(NamedTuple):
    """A place where the next token can start. That token must begin with `typed`, up to the cursor."""

    number: int
    """Identifies the slot to the `CursorParse` that made it."""
    start: int
    typed: str
    terminals: int
    """The terminals that lead on to a full parse from here. Bit 0 means that the sentence may end."""
    follows_ignored: bool
    """Whether white space or a comment ends at `start`."""


class Frontier(NamedTuple):
    """The slots at the cursor, on one reading of the text before it."""

    slots: list[TokenSlot]
    is_repaired: bool
    """Whether this reading passes over an error."""
    in_comment: bool
    """Whether the cursor is inside ignored text that has not been closed."""


def numbered_terminals(grammar: Grammar) -> list[Terminal]:
    """The terminals by their numbers. The first stands for the end of the text."""
    symbols = grammar.derived(Tables).automaton.terminals
    return [symbol.terminal for symbol in symbols if symbol.terminal is not None]


def tokens_at(units: Units, offset: int) -> list[tuple[int, int]]:
    """The end and the terminal of each token that the parser has read from `offset`."""
    unit = units.at(offset)
    position = offset - unit.text.start
    found: list[tuple[int, int]] = []
    for column in [] if unit.is_blank else unit.chart.reaching(position):
        recovery = unit.chart.recoveries.get(column)
        for edge in column.tokens_out() if recovery is None else recovery.exits:
            if edge.source.position() + edge.skip == position:
                found += [(offset + edge.span - edge.skip, symbol.bit) for symbol in edge.terminals.members]
    return sorted(found)


@final
class CursorParse:
    """The parse of the text before a cursor. It leaves the chart alone, and is valid until the next edit."""

    def __init__(self, units: Units, offset: int) -> None:
        unit = _unit_at(units, offset)
        self._grammar = units.grammar
        self._lexer = units.lexer
        self._symbols = units.lexer.tables.automaton.terminals
        self._chart = unit.chart
        self.start = unit.text.start
        self.end = max(self.start + unit.text.length, offset)
        """The range of the line, sentence or document that a word typed at the cursor would belong to."""
        self._cursor = offset - self.start
        self._before = Excerpt(units.buffer, self.start, self._cursor)
        self._whole = Excerpt(units.buffer, self.start, self.end - self.start)
        self._speculator = Speculator(units.lexer.completer(), units.lexer)
        self._columns: list[Column] = []  # by the number of the slot
        self._ignored: list[_Ignored] = []
        self._in_comment = False
        self._forward: ForwardWeights | None = None

    @property
    def work(self) -> int:
        """The steps of speculative parsing that the answers have cost so far."""
        return self._speculator.work

    def frontiers(self) -> Iterator[Frontier]:
        """Where can the next token start? Each further answer overlooks one more error before the cursor."""
        prefix = PrefixChart(self._chart, Tokenizer(self._lexer, self._before), self._speculator)
        for scans, is_repaired in prefix.frontiers():
            slots = [slot for scan in scans for slot in self._slots(scan, True)]
            yield Frontier(slots, is_repaired, self._in_comment)
            if self._grammar.has_features:
                # A clash of features may be overlooked, unless it lies in the word that is being typed.
                clashes = [
                    scan
                    for scan in scans
                    if scan.column.position() < self._cursor and not self._viable(scan.column, True)
                ]
                yield Frontier([slot for scan in clashes for slot in self._slots(scan, False)], True, False)

    def after(self, slot: TokenSlot, terminal: int) -> TokenSlot:
        """What could follow, if a token of this terminal filled the slot?"""
        token = self._lexer.tables.symbol_set(frozenset([self._symbols[terminal]]))
        column = self._speculator.after(self._columns[slot.number], token)
        return self._slot(column, self._cursor, self._viable(column, True), [])

    def shortest_ending(self, slot: TokenSlot) -> list[int] | None:
        """Which are the fewest terminals that finish the sentence from the slot? None if none are found."""
        symbols = shortest_completion(self._speculator, self._columns[slot.number])
        return None if symbols is None else [symbol.bit for symbol in symbols]

    def rules_taking(self, slot: TokenSlot, terminals: list[int]) -> list[Rule]:
        """Which rule would take each of these terminals? A lexical entry is preferred to a longer rule."""
        return self._grammar.derived(TerminalUses).rules_taking(self._columns[slot.number], terminals)

    def enclosing_rules(self, slot: TokenSlot, terminal: int) -> list[Rule]:
        """Which rules would the terminal be part of? They go from the innermost to one that is under way."""
        return enclosing_rules(self._columns[slot.number], self._symbols[terminal])

    def next_terminals(self, slot: TokenSlot) -> tuple[float, list[float]]:
        """What is the log probability of the text before the slot, and the chance of each terminal in it?"""
        self._forward = self._forward or ForwardWeights(self._chart)
        return self._forward.next_terminals(self._columns[slot.number])

    def best_fit(self, slot: TokenSlot, terminals: list[int], resume: int, quick: bool = False) -> Fit:
        """With which of these terminals in the slot does the text from `resume` on parse furthest?

        Give the likeliest first, since only the first few are tried if trying all would cost too much. If
        `quick`, a large grammar of words only checks that the next word can follow, and any other large
        grammar tries the terminals only if they are few.
        """
        tokenizer, column = Tokenizer(self._lexer, self._whole), self._columns[slot.number]
        search = FitSearch(self._chart, tokenizer, self._speculator, column, resume - self.start)
        return search.best(terminals, quick)

    def accepts(self, slot: TokenSlot, text: str, to_the_end: bool) -> bool:
        """Does `text` parse in place of what is typed in the slot, and if `to_the_end`, end the sentence?"""
        column, start = self._columns[slot.number], slot.start - self.start
        edited = Tokenizer(self._lexer, EditedExcerpt(self._before, start, self._cursor, text))
        parse = SpeculativeParse(self._speculator, edited, column, (column.position(), start), [])
        return parse.reaches(edited.text.length + to_the_end)

    def stays_apart(self, slot: TokenSlot, text: str) -> bool:
        """Would the token or ignored text that ends at the cursor still end there, with `text` after it?"""
        column = self._columns[slot.number]
        if slot.follows_ignored:
            return any(self._ends_here(matcher, start, text) for matcher, start in self._ignored[slot.number])
        if self._grammar.matches_words or column.position() < self._cursor or not self._cursor:
            return True
        return any(self._survives(edge, text) for edge in column.tokens_in())

    def _viable(self, column: Column, strict: bool) -> int:
        if not self._grammar.has_features:
            return column.shape.expected.bits
        from incparse.engine.completion.agreement import viable_terminals  # features are slow to import

        return viable_terminals(self._grammar, column, strict)

    def _slots(self, scan: Scan, strict: bool) -> list[TokenSlot]:
        terminals = self._viable(scan.column, strict)
        starts = self._token_starts(scan) if terminals else {}
        return [
            self._slot(scan.column, start, terminals, starts[start])
            for start in sorted(starts)[-_MOST_STARTS:]
        ]

    def _slot(self, column: Column, start: int, terminals: int, ignored: _Ignored) -> TokenSlot:
        self._columns.append(column)
        self._ignored.append(ignored)
        typed = self._before.read(start, self._cursor)
        return TokenSlot(len(self._columns) - 1, self.start + start, typed, terminals, bool(ignored))

    def _token_starts(self, scan: Scan) -> dict[int, _Ignored]:
        """The positions at which the scan tried its terminals, each with the ignored text that led there."""
        text, index = self._text_from(scan.resume)
        shift = scan.resume - index
        if self._grammar.matches_words:
            return {shift + self._grammar.derived(Lexicon).skip_space(text, index): []}
        starts: dict[int, _Ignored] = {scan.resume: []}
        taken = [scan.column.position() + edge.skip for edge in scan.edges]
        pending = [scan.resume]
        for start in pending:
            for matcher, end in self._ignored_at(scan.column, text, start - shift, start in taken):
                if shift + end not in starts:
                    pending.append(shift + end)
                starts.setdefault(shift + end, []).append((matcher, start))
        return starts

    def _ignored_at(
        self, column: Column, text: str, start: int, has_token: bool
    ) -> list[tuple[Matcher, int]]:
        """The ignored terminals that the lexer passes over from an index, each with its end."""
        found: list[tuple[Matcher, int]] = []
        for matcher in self._lexer.ignored_matchers(column.state) if start < len(text) else ():
            end, reach = matcher.match(text, start)
            if end > start:
                found.append((matcher, end))
            elif reach > len(text):
                self._in_comment = True
        if isinstance(self._lexer, DynamicLexer):
            return found
        longest = max([end for _, end in found], default=0)
        return [] if has_token else [match for match in found if match[1] == longest]

    def _ends_here(self, matcher: Matcher, start: int, following: str) -> bool:
        text, index = self._text_from(start)
        return matcher.match(text + following, index)[0] == len(text)

    def _survives(self, token: TokenEdge, following: str) -> bool:
        if token.skip == token.span:  # an indent or a dedent, which white space would change
            return not following[:1].isspace()
        text, index = self._text_from(token.source.position() + token.skip)
        plain: list[TokenEdge] = []
        followed: list[TokenEdge] = []
        self._lexer.scan(token.source, text, index, index, plain)
        self._lexer.scan(token.source, text + following, index, index, followed)
        was_guessed = not any(edge.span == len(text) - index for edge in plain)
        return was_guessed or any(
            edge.span == len(text) - index and edge.terminals.members & token.terminals.members
            for edge in followed
        )

    def _text_from(self, start: int) -> tuple[str, int]:
        """The text from `start` to the cursor, after all that a pattern can look back at, and its index."""
        index = min(start, self._lexer.lookbehind)
        return self._before.read(start - index, self._cursor), index


def _unit_at(units: Units, offset: int) -> Unit:
    """The unit that a word typed at `offset` would belong to: a new, blank one after a finished sentence."""
    unit = units.at(offset)
    start = unit.text.start
    if offset <= start + unit.text.length:
        return unit
    if units.kind == "sentence":
        with_word = Buffer(units.buffer.slice(start, offset) + " x")
        if sentence_end(with_word, 0, units.lexer.is_token)[1] < 0:
            return unit
    return Unit(units.lexer, Excerpt(units.buffer, offset, 0))
