"""The order of the words that can come next, and the category of each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from operator import itemgetter
from typing import Final, final

from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.model import Grammar
from incparse.ide.completion.cursor import Cursor, Opening
from incparse.ide.completion.history import WritingHistory
from incparse.ide.completion.words import ALPHABET_SIZE, Spelling
from incparse.text.regex import Matcher

_LARGEST_CLOSED_CLASS: Final = 24
_ENOUGH: Final = _LARGEST_CLOSED_CLASS + 1
_CONTENT_WORDS: Final = re.compile(
    r"(?i)n|nn\w*|cn|pn|propn|\w*(noun|name)(?<!pronoun)|v|vb\w*|[it]v|verb|stem|adj(ective)?|jj\w*|adv(erb)?|rb"
)
_MOST_WEIGHED: Final = 500
_UNUSED: Final = 1 << 30  # the age of a word that the writer has not used lately

_Order = tuple[int, int, float, int, int, int, int, int, str]


class WordClass(IntEnum):
    """In the order of the list."""

    CLOSED = 0
    """A word of a small lexical category, such as a determiner."""
    KEYWORD = 1
    NAME = 2
    """A token of an open class that stands elsewhere in the file."""
    OPEN = 3
    """A word of a category that grows with the lexicon, such as a noun."""
    PUNCTUATION = 4
    PLACEHOLDER = 5
    ALPHABET = 6
    """A placeholder for any one character of a word, in a grammar that spells words out."""


@final
class RankedWord:
    def __init__(self, spelling: Spelling, opening: Opening, category: str, word_class: WordClass) -> None:
        self.spelling = spelling
        self.opening = opening
        self.category = category
        self.word_class = word_class
        self.age = _UNUSED
        """How many other words the writer has used since this one."""
        self.probability: float | None = None
        self.shortfall = 0
        """0 if the text after it parses, 1 if no other word gets further into that text, and otherwise 2."""


@final
class Categories:
    """What a grammar's categories are like. Get it with `grammar.derived(Categories)`."""

    def __init__(self, grammar: Grammar) -> None:
        whole_words = grammar.matches_words
        words: dict[str, set[str]] = {}
        for rule in grammar.rules:
            if len(rule.rhs) == 1 and rule.rhs[0] in grammar.terminals:
                words.setdefault(rule.lhs, set()).update(
                    grammar.word_classes.get(rule.rhs[0], rule.rhs)[:_ENOUGH]
                )
        self.lexical: dict[str, WordClass] = {}
        """The class of the words that a category derives directly."""
        for name, members in words.items():
            is_open = len(members) > _LARGEST_CLOSED_CLASS or (whole_words and _CONTENT_WORDS.fullmatch(name))
            self.lexical[name] = (
                WordClass.OPEN if is_open else WordClass.CLOSED if whole_words else WordClass.KEYWORD
            )
        names = (
            dict.fromkeys([grammar.written_name(rule.lhs) for rule in grammar.rules]) if whole_words else {}
        )
        self.numbers = {name: number for number, name in enumerate(names)}
        """Orders the groups of the list. Keywords are not grouped, so it is empty for their grammars."""


def ranked(
    cursor: Cursor, history: WritingHistory, openings: Sequence[Opening], for_menu: bool, with_names: bool
) -> list[RankedWord]:
    """The spellings of the openings, best first, and the file's own names among them if `with_names`.

    A menu is made at every key, so it takes the quick test of whether a word fits what follows. At the end of
    a line it takes none: the writer is composing, and the next line says nothing about the next word. Of a
    large weighted lexicon it ranks only the likeliest words.
    """
    ordered: list[tuple[_Order, RankedWord]] = []
    for opening in openings:
        has_weights = cursor.grammar.is_weighted and bool(opening.spellings)
        chances = cursor.parse.next_terminals(opening.slot)[1] if has_weights else []
        if has_weights and for_menu and len(opening.spellings) > _MOST_WEIGHED:
            opening = Opening(opening.slot, _likeliest(opening, chances, history), opening.end)
        words = _classified(cursor, history, opening, with_names)
        if has_weights:
            for word in words:
                word.probability = chances[word.spelling.terminal]
            words.sort(key=_rarity)
        if words and not (for_menu and cursor.ends_line):
            terminals = list(dict.fromkeys([word.spelling.terminal for word in words]))
            fitting, is_whole = cursor.parse.best_fit(opening.slot, terminals, opening.end, for_menu)
            for word in words:
                word.shortfall = 2 if word.spelling.terminal not in fitting else 0 if is_whole else 1
        ordered += _with_order(cursor, history, opening, words)
    ordered.sort(key=itemgetter(0))
    return [word for _, word in ordered]


def _likeliest(opening: Opening, chances: list[float], history: WritingHistory) -> list[Spelling]:
    """The likeliest spellings and the recent ones. They are more than a menu holds, so it knows it is cut."""
    likelihoods = [chances[each.terminal] for each in opening.spellings]
    least = sorted(likelihoods)[-_MOST_WEIGHED]
    return [
        each
        for place, each in enumerate(opening.spellings)
        if likelihoods[place] >= least or history.age(each.folded) is not None
    ]


def _classified(
    cursor: Cursor, history: WritingHistory, opening: Opening, with_names: bool
) -> list[RankedWord]:
    spellings, alphabets = _without_alphabets(cursor, opening)
    spellings = spellings + history.listed_words(opening)
    names = history.names(opening) if with_names else []
    rules = cursor.parse.rules_taking(opening.slot, [each.terminal for each in spellings + names])
    lexical = cursor.grammar.derived(Categories).lexical
    keyword = WordClass.KEYWORD
    words: list[RankedWord] = []
    for spelling, rule in zip(spellings + names, rules, strict=True):
        category = cursor.grammar.written_name(rule.lhs)
        if len(words) >= len(spellings):
            word_class = WordClass.NAME
        elif spelling.is_word:
            word_class = lexical.get(rule.lhs, keyword) if len(rule.rhs) == 1 else keyword
        elif spelling in alphabets:
            category, word_class = alphabets[spelling], WordClass.ALPHABET
        else:
            word_class = WordClass.PLACEHOLDER if spelling.text is None else WordClass.PUNCTUATION
        words.append(RankedWord(spelling, opening, category, word_class))
    return words


def _with_order(
    cursor: Cursor, history: WritingHistory, opening: Opening, words: list[RankedWord]
) -> list[tuple[_Order, RankedWord]]:
    typed, start = opening.slot.typed, opening.slot.start
    groups = cursor.grammar.derived(Categories).numbers
    ordered: list[tuple[_Order, RankedWord]] = []
    for word in words:
        spelling, word_class, group = word.spelling, int(word.word_class), 0
        if spelling.is_word:
            age, group = history.age(spelling.folded), groups.get(word.category, 0)
            word.age = _UNUSED if age is None else age
        if typed and spelling.is_word:  # the word being typed comes first, whatever follows it
            tier = 0 if spelling.begins_exactly(typed) else 1
            order = (
                tier,
                word.shortfall,
                _rarity(word),
                word.age,
                word_class,
                0,
                0,
                spelling.rank,
                spelling.folded,
            )
        else:
            order = (
                2,
                word.shortfall,
                _rarity(word),
                start,
                word_class,
                group,
                word.age,
                spelling.rank,
                spelling.folded,
            )
        ordered.append((order, word))
    return ordered


def _rarity(word: RankedWord) -> float:
    """It is rounded, so that words which are equally likely keep their natural order."""
    return -float(f"{word.probability:.9e}") if word.probability else 0.0


def _without_alphabets(cursor: Cursor, opening: Opening) -> tuple[list[Spelling], dict[Spelling, str]]:
    """The spellings with one placeholder for each alphabet, and the rule that each placeholder spells.

    Characters form an alphabet if the same terminals can follow each, and if they include a whole range of
    characters or many letters. So the `-` of `(ALPHA / "-")` is part of one, and the `=` after it is not.
    """
    if not cursor.is_character_level or opening.slot.typed:
        return opening.spellings, {}
    kept: list[Spelling] = []
    alike: dict[int, list[Spelling]] = {}
    followers: dict[int, int] = {}
    for each in sorted(opening.spellings, key=lambda each: each.rank):
        if not each.is_one_character():
            kept.append(each)
            continue
        if each.terminal not in followers:
            followers[each.terminal] = cursor.parse.after(opening.slot, each.terminal).terminals
        alike.setdefault(followers[each.terminal], []).append(each)
    placeholders: dict[str, Spelling] = {}
    for members in alike.values():
        if all(each.text for each in members) and sum([each.is_word for each in members]) < ALPHABET_SIZE:
            kept += members
            continue
        first = min(members, key=lambda each: (not each.sample().isalnum(), not each.sample().islower()))
        matcher = first.matcher or Matcher(re.escape(first.sample()))
        placeholder = Spelling(first.terminal, first.name, None, False, matcher)
        placeholders.setdefault(_spelt_rule(cursor, opening, first.terminal), placeholder)
    return [*kept, *placeholders.values()], {each: rule for rule, each in placeholders.items()}


def _spelt_rule(cursor: Cursor, opening: Opening, terminal: int) -> str:
    """The innermost rule around a character that is more than a class of characters."""
    alternatives = cursor.grammar.derived(rules_by_lhs)
    names = [rule.lhs for rule in cursor.parse.enclosing_rules(opening.slot, terminal)]
    name = next((each for each in names if any(len(rule.rhs) > 1 for rule in alternatives[each])), names[-1])
    return cursor.grammar.written_name(name)
