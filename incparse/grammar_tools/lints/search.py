"""A bounded search for short ambiguous sentences.

No such search can show that a grammar is unambiguous. This one proposes sentences in five ways, and
believes only the parser, so that a finding holds for the real lexer and features:

1. Every phrase of every nonterminal, by length, to see one derived twice.
2. The same by departures from the plainest phrase, which reaches long phrases of few rules.
3. One sentence for each rule, spaced in each way, for text that splits into tokens in two ways.
4. For each rule with an optional tail, that rule nested in itself, as in a dangling `else`.
5. Random sentences. These alone know about features.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from random import Random
from typing import Final, NamedTuple

from incparse.engine import Verdict, default_lexer
from incparse.grammar.analysis import shortest_derivations
from incparse.grammar.conflicts import uses_lalr_table
from incparse.grammar.model import Grammar
from incparse.grammar.source import Problem
from incparse.grammar_tools.generation.derivations import Deriver
from incparse.grammar_tools.generation.phrases import PhraseTable, Words
from incparse.grammar_tools.generation.token_texts import layouts, spellings
from incparse.grammar_tools.lints.candidates import Candidates
from incparse.grammar_tools.lints.findings import Finding
from incparse.grammar_tools.lints.places import Places
from incparse.grammar_tools.lints.settled import findings_under_settings, without_choices
from incparse.limits import LimitExceeded

# What one unit of effort buys.
_PHRASES: Final = 100_000
_PARSING: Final = 4_000
"""For each way of proposing. A text costs its number of tokens."""
_DERIVING: Final = 24_000
_LONGEST_PHRASE: Final = 24

_PHRASES_PER_SLICE: Final = 1_000

_TRIES_PER_FAULT: Final = 6
_DRAWS_PER_LENGTH: Final = 60
_STEPS_PER_DRAW: Final = 300
_RANDOM_LENGTHS: Final = 12
_FEW_SENTENCES: Final = 20
_ROUNDS: Final = 10


class SearchReport(NamedTuple):
    findings: tuple[Finding, ...]
    """One for each fault: warnings before hints, then shortest first."""
    length: int
    """All phrases of up to this many tokens were compared, with sample spellings for patterns; or 0."""
    phrases: int
    sentences: int

    @property
    def problems(self) -> list[Problem]:
        return [finding.problem for finding in self.findings]

    @property
    def summary(self) -> str:
        """How far the search went."""
        if not self.phrases and not self.sentences:
            return "no sentence was searched for ambiguity"
        extent = f"parsed {self.sentences:,} sample sentence{'' if self.sentences == 1 else 's'}"
        if self.length:
            tokens = f"{self.length} token{'' if self.length == 1 else 's'}"
            extent = f"compared the phrases of up to {tokens} and some longer ones, and {extent}"
        if self.findings:
            return f"the ambiguity search {extent}; there may be more than it found"
        return f"the ambiguity search {extent}; it found none, but other sentences may be ambiguous"


def search_ambiguity(
    grammar: Grammar, lexer: str | None = None, effort: float = 1, most: int = 5
) -> SearchReport:
    """Run an `AmbiguitySearch` to its end."""
    search = AmbiguitySearch(grammar, lexer, effort, most)
    for _ in search.steps():
        pass
    return search.report


class AmbiguitySearch:
    """Its work is in proportion to `effort`, and it reports at `most` so many faults."""

    def __init__(self, grammar: Grammar, lexer: str | None = None, effort: float = 1, most: int = 5) -> None:
        self._grammar = grammar
        self._lexer = lexer or default_lexer(grammar)
        self._effort = effort
        self._most = most
        self._candidates = Candidates(grammar)
        self._findings: dict[Hashable, Finding] = {}
        self._parsed: set[str] = set()
        self._parsing_left = 0
        self._phrases = 0
        self._length = 0

    @property
    def report(self) -> SearchReport:
        """What has been found so far."""
        findings = sorted(self._findings.values(), key=lambda finding: (finding.settled, finding.length))
        return SearchReport(tuple(findings[: self._most]), self._length, self._phrases, len(self._parsed))

    def steps(self) -> Iterator[None]:
        """Yields after each short slice of work. To cancel, stop iterating."""
        candidates = self._candidates
        if uses_lalr_table(self._grammar):
            return  # every text has one reading, and `lint` lists the conflicts behind that
        if not self._grammar.has_features:
            yield from candidates.prepare()
            yield from self._compare(candidates.by_length(), is_by_length=True)
            if self._is_beyond_use(self._length):
                return
            yield from self._compare(candidates.by_departures(), is_by_length=False)
            yield from self._probe(self._one_for_each_rule())
            yield from self._probe(candidates.dangling_tails())
        yield from self._probe(self._random_sentences())
        if not self._findings and len(self._parsed) < _FEW_SENTENCES and self._grammar.has_features:
            yield from self._probe(self._assembled_sentences())

    def _compare(self, table: PhraseTable, is_by_length: bool) -> Iterator[None]:
        self._parsing_left = self._allowance(_PARSING)
        end = self._phrases + self._allowance(_PHRASES)
        if is_by_length:
            end += 3 * len(self._candidates.rules)
        tries: Counter[Hashable] = Counter()
        for cost in range(max(_LONGEST_PHRASE, self._allowance(_LONGEST_PHRASE)) + 1):
            suspects: dict[Words, None] = {}
            for ambiguous in islice(table.fill(cost), end - self._phrases):
                self._phrases += 1
                if not self._phrases % _PHRASES_PER_SLICE:
                    yield
                if ambiguous is not None and tries[ambiguous.rules] < _TRIES_PER_FAULT:
                    tries[ambiguous.rules] += 1
                    for phrase in ambiguous.words:
                        suspects[self._candidates.sentence(ambiguous.rules[0].lhs, phrase)] = None
            for words in sorted(suspects, key=len):
                yield from self._parse(words)
            if self._phrases == end or self._parsing_left <= 0:
                return
            if is_by_length and not self._candidates.is_partial:
                self._length = cost
                if self._is_beyond_use(cost):
                    return

    def _one_for_each_rule(self) -> list[Words]:
        candidates = self._candidates
        rules = candidates.rules[: self._allowance(_PARSING)]
        return sorted((candidates.sentence(rule.lhs, candidates.filled(rule.rhs)) for rule in rules), key=len)

    def _random_sentences(self) -> Iterator[Words | None]:
        """Short ones first. None stands for a draw that failed."""
        grammar = self._grammar
        shortest = grammar.derived(shortest_derivations).get(grammar.start)
        if shortest is None or shortest.length > _PARSING:
            return
        deriver, rng = Deriver(grammar), Random(0)
        for extra in range(_RANDOM_LENGTHS):
            end = self._allowance(_DERIVING) * (extra + 1) // _RANDOM_LENGTHS
            for _ in range(self._allowance(_DRAWS_PER_LENGTH)):
                if deriver.steps >= end or self._is_beyond_use(shortest.length + extra):
                    break
                names = deriver.draw(grammar.start, shortest.length + extra, _STEPS_PER_DRAW, rng, steer=True)
                yield None if names is None else spellings(self._grammar, names)

    def _assembled_sentences(self) -> Iterator[Words | None]:
        from incparse.grammar_tools.generation.assembly import assembled

        sentences: list[Words] = []
        for names in assembled(self._grammar, _RANDOM_LENGTHS, self._allowance(_ROUNDS), Random(0)):
            sentences += [spellings(self._grammar, names)] if names else []
            yield None
        yield from sorted(sentences, key=len)[: self._allowance(_FEW_SENTENCES)]

    def _probe(self, sentences: Iterable[Words | None]) -> Iterator[None]:
        self._parsing_left = self._allowance(_PARSING)
        for words in sentences:
            if self._parsing_left <= 0:
                return
            yield
            if words is not None:
                yield from self._parse(words)

    def _allowance(self, amount: int) -> int:
        return math.ceil(amount * self._effort)

    def _is_beyond_use(self, length: int) -> bool:
        """Whether the report is full of findings that a sentence of this length would not improve on."""
        has_only_hints = self._grammar.settings.choice == "first"
        useful = [each for each in self._findings.values() if has_only_hints or not each.settled]
        return sum(each.length <= length for each in useful) >= self._most

    def _parse(self, words: Words) -> Iterator[None]:
        if self._is_beyond_use(len(words)):
            return
        for text in layouts(self._grammar, words):
            if text in self._parsed or self._parsing_left <= 0:
                continue
            self._parsed.add(text)
            self._parsing_left -= max(len(words), 1)
            try:
                verdict = Verdict(self._grammar.derived(without_choices), text, "document", self._lexer)
                yield
                if verdict.accepted:
                    self._record(verdict, text, len(words))
            except LimitExceeded:
                self._parsing_left -= _PARSING // 4

    def _record(self, verdict: Verdict, text: str, length: int) -> None:
        """A sentence stands for one fault of each symbol, since a second would read as a repeat."""
        shown: set[str] = set()
        causes = verdict.ambiguities(2 * self._most)
        for finding in findings_under_settings(self._grammar, self._lexer, text, length, causes):
            here, other = map(self._grammar.derived(Places).editable, finding.locations)
            finding = finding._replace(locations=(here, other))
            fault = (frozenset(finding.locations), finding.settled)
            known = self._findings.get(fault)
            if finding.symbol not in shown and (known is None or length < known.length):
                shown.add(finding.symbol)
                self._findings[fault] = finding
