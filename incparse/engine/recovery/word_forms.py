"""The other forms of a word in a feature grammar, such as `bark` for `barks` and `him` for `he`."""

from __future__ import annotations

import re
from typing import Final, final

from incparse.engine.chart.groups import Mask, SymbolSet, Tables
from incparse.engine.chart.states import Symbol
from incparse.engine.recovery.vocabulary import Vocabulary
from incparse.grammar.features import Structure, as_dict
from incparse.grammar.model import Grammar

_SHORTEST_STEM: Final = 3
_LONGEST_SUFFIX: Final = 3
_SMALL_PARADIGM: Final = 4
_FUNCTION_WORDS: Final = re.compile(r"(?i)pro(n|noun)?|prp|be|aux\w*|cop\w*|det\w*|art(icle)?")


@final
class WordForms:
    """A grammar does not say which words belong together, so this goes by their spelling and their order."""

    def __init__(self, grammar: Grammar) -> None:
        self._vocabulary = grammar.derived(Vocabulary)
        symbols = grammar.derived(Tables).automaton.symbols
        self._words: dict[str, dict[Structure, list[Symbol]]] = {}
        self._entries: dict[Symbol, list[tuple[str, Structure]]] = {}
        self._by_stem: dict[str, list[tuple[str, Symbol]]] = {}
        self._irregular: dict[tuple[Symbol, str, Structure], list[Symbol]] = {}
        for rule in grammar.rules:
            if len(rule.rhs) == 1 and rule.rhs[0] in grammar.terminals and rule.features is not None:
                word, features = symbols[rule.rhs[0]], rule.features.result(rule.features.start())
                if word not in self._entries:
                    for text in self._vocabulary.word_lists.get(word) or [self._text(word)]:
                        self._by_stem.setdefault(text[:_SHORTEST_STEM], []).append((text, word))
                self._words.setdefault(rule.lhs, {}).setdefault(features, []).append(word)
                self._entries.setdefault(word, []).append((rule.lhs, features))

    def alternatives(self, token: SymbolSet, written: str, expected: Mask) -> list[Symbol]:
        """What a repair may read in place of a word: its forms, and one of each entry of its categories."""
        found = [word for _, word in self.related(token, written)]
        for word in token.members:
            for category, _ in self._entries.get(word, []):
                found += [words[0] for words in self._words[category].values()]
        return [word for word in found if word not in token.members and expected.holds(word)]

    def related(self, token: SymbolSet, written: str) -> list[tuple[str, Symbol]]:
        """The words that look like other forms of a token's word, likeliest first, with their terminals."""
        found: list[tuple[str, Symbol]] = []
        for word in sorted(token.members, key=lambda symbol: symbol.bit):
            is_listed = word in self._vocabulary.word_lists
            for category, features in [] if is_listed else self._entries.get(word, []):
                key = (word, category, features)
                if key not in self._irregular:
                    self._irregular[key] = self._irregular_forms(word, category, features)
                found += [(self._text(form), form) for form in self._irregular[key]]
            text = written.lower() if is_listed else self._text(word)
            found += [
                entry
                for entry in self._by_stem.get(text[:_SHORTEST_STEM], [])
                if _is_inflection(text, entry[0])
            ]
        return [entry for entry in dict.fromkeys(found) if entry[1] not in token.members]

    def _irregular_forms(self, word: Symbol, category: str, features: Structure) -> list[Symbol]:
        """From each entry of the category that differs in one value, the word that corresponds, if any."""
        text, values = self._text(word), _values(features)
        own = self._words[category][features]
        is_function_word = "CASE" in values or _FUNCTION_WORDS.fullmatch(category) is not None
        found: list[Symbol] = []
        for other, words in self._words[category].items():
            if len([name for name, value in _values(other).items() if values.get(name, value) != value]) != 1:
                continue
            parallel = words[own.index(word)] if len(words) == len(own) else None
            if parallel is not None and (is_function_word or _changes_a_vowel(text, self._text(parallel))):
                found.append(parallel)
            elif is_function_word:
                likest = max(words, key=lambda each: _likeness(text, self._text(each)))
                if len(words) <= _SMALL_PARADIGM or _likeness(text, self._text(likest)) > 1:
                    found.append(likest)
        return found

    def _text(self, word: Symbol) -> str:
        return self._vocabulary.spellings.get(word, "")


def _values(features: Structure) -> dict[str, object]:
    """The atomic values, by the last name on their path."""
    values: dict[str, object] = {}
    pending: list[object] = [as_dict(features)]
    for holder in pending:
        for name, value in holder.items() if isinstance(holder, dict) else ():
            if isinstance(value, dict):
                pending.append(value)
            else:
                values[name] = value
    return values


def _is_inflection(one: str, other: str) -> bool:
    """Whether one word is the other with a suffix, which may replace its last letter, as in `cities`."""
    shorter, longer = (one, other) if len(one) <= len(other) else (other, one)
    if longer.startswith(shorter):
        return len(longer) - len(shorter) <= _LONGEST_SUFFIX
    changes_ending = shorter[-1] in "aeiouyft" and longer.startswith(shorter[:-1])
    return changes_ending and len(longer) - len(shorter) < _LONGEST_SUFFIX and len(shorter) > _SHORTEST_STEM


def _changes_a_vowel(one: str, other: str) -> bool:
    return re.sub("[aeiouäöü]", "", one) == re.sub("[aeiouäöü]", "", other)


def _likeness(one: str, other: str) -> int:
    """The letters that two words share at their starts and at their ends."""
    return _shared_start(one, other) + _shared_start(one[::-1], other[::-1])


def _shared_start(one: str, other: str) -> int:
    length = 0
    while length < min(len(one), len(other)) and one[length] == other[length]:
        length += 1
    return length
