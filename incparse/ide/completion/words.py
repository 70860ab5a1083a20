"""A grammar's terminals as a writer meets them: words to pick, and open classes to fill in."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import Final, final

from incparse.engine import numbered_terminals
from incparse.grammar.lexicon import fold
from incparse.grammar.masks import bits_of
from incparse.grammar.model import Grammar, Terminal
from incparse.grammar.treebank import is_spelling_class
from incparse.text.regex import Matcher, example, literal_choices

ALPHABET_SIZE: Final = 8
"""So many single letters or digits are an alphabet, which is never listed."""

_MOST_CHOICES: Final = 40
_SPACES: Final = re.compile(r"\s+")
_IGNORE_CASE: Final = re.compile(r"(?<!\\)\(\?i(?:(:)|\))")


@final
class Spelling:
    """One way to write a terminal. An open class, such as a number, has a `matcher` and no `text`."""

    def __init__(
        self, terminal: int, name: str, text: str | None, any_case: bool, matcher: Matcher | None = None
    ) -> None:
        self.terminal = terminal
        self.name = name
        self.text = text
        self.any_case = any_case
        self.matcher = matcher
        self.folded = fold(text or name)
        self.is_word = text is not None and any(map(str.isalnum, text))
        """Whether it has a letter or a digit, unlike punctuation."""
        self.rank = 0
        """Its place in the natural order: words from A to Z, then punctuation, then open classes."""

    def sample(self) -> str:
        """A text for it; empty if none can be found."""
        if self.matcher is not None and self.is_line_break():
            return "\n"
        return (self.text if self.matcher is None else example(self.matcher.pattern)) or ""

    def takes(self, text: str) -> bool:
        """Whether `text` is a token of this open class."""
        return self.matcher is not None and self.matcher.matches_whole(text)

    def is_line_break(self) -> bool:
        if self.matcher is None:
            return self.text in ("\n", "\r\n")
        return self.takes("\n") and not self.takes("a")

    def is_one_character(self) -> bool:
        sample = self.sample()
        return len(sample) == 1 and (self.matcher is None or self.matcher.match(sample, 0)[1] == 1)

    def begins_exactly(self, typed: str) -> bool:
        """Given that it begins with `typed` in some case, whether the lexer would take that case."""
        return self.text is None or self.any_case or self.text.startswith(typed)


@final
class ListedWords:
    """The words of a terminal that stands for a large part of a word list. Few are ever made `Spelling`s."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = sorted(words, key=fold)
        self._keys = [fold(word) for word in self._words]

    def beginning(self, folded: str, most: int | None) -> list[str]:
        start, end = bisect_left(self._keys, folded), bisect_left(self._keys, folded + "\U0010ffff")
        return self._words[start : end if most is None else min(end, start + most)]

    def spelt(self, folded: str) -> list[str]:
        return self._words[bisect_left(self._keys, folded) : bisect_right(self._keys, folded)]


@final
class Spellings:
    """Get it with `grammar.derived(Spellings)`."""

    def __init__(self, grammar: Grammar) -> None:
        self._whole_words = grammar.matches_words
        self._terminals = numbered_terminals(grammar)
        self._by_terminal = [
            [] if is_spelling_class(grammar, each) else self._spell(number, each)
            for number, each in enumerate(self._terminals)
        ]
        self.word_lists = {
            number: ListedWords(grammar.word_classes[each.name])
            for number, each in enumerate(self._terminals)
            if each.name in grammar.word_classes
        }
        own = [each for spelt in self._by_terminal for each in spelt if each.terminal not in self.word_lists]
        spellings = sorted(own, key=_natural_order)
        self._word_keys = [each.folded for each in spellings if each.text and each.folded[:1].isalnum()]
        for rank, spelling in enumerate(spellings):
            spelling.rank = rank
        self._open = [each for each in spellings if each.text is None]
        self._literals = sorted([each for each in spellings if each.text], key=lambda each: each.folded)
        self._keys = [each.folded for each in self._literals]
        self.line_ends = 1
        """The mask of the end of the text and of the terminals that can be a line break."""
        for each in spellings:
            if each.is_line_break():
                self.line_ends |= 1 << each.terminal

    def of(self, terminal: int) -> list[Spelling]:
        """Empty for a terminal that takes no text, such as an indent, and for a class of unknown words."""
        return self._by_terminal[terminal]

    def literal(self, text: str) -> Spelling | None:
        """The keyword or word of the lexicon that `text` is."""
        folded = fold(text)
        place = bisect_left(self._keys, folded)
        while place < len(self._keys) and self._keys[place] == folded:
            if self._literals[place].begins_exactly(text):
                return self._literals[place]
            place += 1
        return next(iter(self.listed_among([folded], -1)), None)

    def listed_among(self, folded_words: Iterable[str], terminals: int) -> list[Spelling]:
        """Those of the words that the word lists have, for a mask of terminals."""
        lists = [(number, words) for number, words in self.word_lists.items() if terminals >> number & 1]
        return [
            self._listed(number, word)
            for folded in (folded_words if lists else ())
            for number, words in lists
            for word in words.spelt(folded)
        ]

    def beginning(self, typed: str, terminals: int, most_listed: int | None) -> list[Spelling]:
        """The spellings of a mask of terminals that the writer may be typing, in whatever case.

        Of each word list there are only the first `most_listed`.
        """
        folded = fold(_SPACES.sub(" ", typed) if self._whole_words else typed)
        found = [
            self._listed(number, word)
            for number, words in self.word_lists.items()
            if terminals >> number & 1
            for word in words.beginning(folded, most_listed)
        ]
        if not typed:
            numbers = [number for number in bits_of(terminals) if number not in self.word_lists]
            return found + [each for number in numbers for each in self._by_terminal[number]]
        place = bisect_left(self._keys, folded)
        while place < len(self._keys) and self._keys[place].startswith(folded):
            literal = self._literals[place]
            # A finished word is still the word being typed, but finished punctuation is not.
            if terminals >> literal.terminal & 1 and (literal.is_word or literal.folded != folded):
                found.append(literal)
            place += 1
        for each in self._open:
            matcher = each.matcher if terminals >> each.terminal & 1 else None
            if matcher is not None and matcher.match(typed, 0)[1] > len(typed):
                found.append(each)
        return found

    def finished(self, spelling: Spelling, typed: str) -> str:
        """A whole token that goes on from `typed`, in its case. It is `typed` if none can be found."""
        sample = spelling.sample()
        if typed and spelling.matcher is not None:
            endings = [typed + sample[cut:] for cut in range(len(sample), -1, -1)]
            return next(filter(spelling.matcher.matches_whole, endings), typed)
        if not typed or not spelling.any_case or sample.startswith(typed):
            return sample
        cased = self.in_case_of(typed, sample)
        return typed + cased[len(typed) :] if not typed.islower() and _aligned(typed, cased) else cased

    def in_case_of(self, model: str, text: str) -> str:
        """`text` in small letters, capitals or capitalised, like `model`. A lexicon's names keep theirs."""
        small = text if self._whole_words else text.lower()
        if model.isupper() and len(model) > 1:
            cased = text.upper()
        else:
            cased = small[:1].upper() + small[1:] if model[:1].isupper() else small
        return cased if len(cased) == len(text) else text

    def _listed(self, number: int, word: str) -> Spelling:
        spelling = Spelling(number, self._terminals[number].name, word, True)
        spelling.rank = bisect_left(self._word_keys, spelling.folded)
        return spelling

    def _spell(self, number: int, terminal: Terminal) -> list[Spelling]:
        name, pattern = terminal.name, terminal.pattern
        if pattern is None:
            any_case = terminal.ignore_case or self._whole_words
            return [Spelling(number, name, terminal.literal, any_case)] if terminal.literal else []
        # One spelling of a word that matches in any case is enough.
        cased = _IGNORE_CASE.sub(lambda flag: "(?:" if flag[1] else "", pattern)
        choices = literal_choices(cased, _MOST_CHOICES)
        if not choices or sum([len(each) == 1 and each.isalnum() for each in choices]) >= ALPHABET_SIZE:
            return [Spelling(number, name, None, False, Matcher(pattern))]
        return [Spelling(number, name, choice, cased != pattern) for choice in choices]


def _aligned(typed: str, text: str) -> bool:
    return fold(text[: len(typed)]) == fold(typed)


def _natural_order(spelling: Spelling) -> tuple[bool, bool, str, str, int]:
    folded = spelling.folded
    return spelling.text is None, not folded[:1].isalnum(), folded, spelling.text or "", spelling.terminal
