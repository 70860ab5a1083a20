"""Guessing what kind of thing a symbol or a token is. The kinds are LSP's semantic token types."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache
from typing import Final

from incparse.grammar.model import Grammar, Rule, Terminal
from incparse.text.regex import literal_choices


def _table(**names: str) -> dict[str, str]:
    return {name: kind for kind, listed in names.items() for name in listed.split()}


_RULE_NAMES: Final = _table(
    comment="comment remark",
    string="string str",
    number="number num int integer float numeral",
    regexp="regex regexp",
    keyword="keyword kw bool boolean true false null nil",
    variable="name id ident identifier",
)
_TERMINAL_NAMES: Final = _RULE_NAMES | _table(
    string="quoted char character",
    number="digit digits decimal hex hexdigit real",
    type="type typename",
    function="func function",
    property="key property attr attribute",
    operator="op operator",
    variable="cname var variable symbol word",
)
_CATEGORIES: Final = _table(
    type="propn pn nnp nnps name proper",
    variable="n nn nns noun np nom pro pron prp pronoun",
    function="v vb vbd vbg vbn vbp vbz verb iv tv dtv datv vi vt vp",
    property="a adj jj jjr jjs adjective",
    modifier="adv rb rbr rbs adverb",
    number="num cd number numeral digit",
    keyword="det dt art p prep in to conj cc aux md modal comp",
)
_WORDS_OF_NAME: Final = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_PUNCTUATION: Final = frozenset("()[]{},;:.\"'`")
_DIRECTIVES: Final = frozenset(
    {"directive", "directives", "pragma", "preprocessor", "macro", "define", "include"}
)
_NUMBER: Final = re.compile(r"0[xX][\da-fA-F_]+|\d[\d_.:-]*(?:[eE]-?\d+)?")
_LARGEST_CLOSED_CLASS: Final = 12


def kind_of_token(terminal: Terminal, text: str) -> str | None:
    """In a grammar of characters: by the terminal's name, or else by the look of the text."""
    if terminal.literal is None and (kind := _named(terminal.name, _TERMINAL_NAMES)):
        return kind
    if _PUNCTUATION.issuperset(text) and text not in ('""', "''"):
        return None
    if text[0] in "\"'`" and text[-1] == text[0]:
        return "string"
    if text.lstrip("+-.")[:1].isdigit():
        return "number"
    if text.isascii() and not any(map(str.isalnum, text)):
        return "operator"
    return "keyword" if terminal.pattern is None or _is_word_list(terminal.pattern) else "variable"


def kind_of_word(grammar: Grammar, rule: Rule | None, text: str) -> str | None:
    """In a grammar of words: by the lexical category, or else by how many words it has."""
    if text.isascii() and not any(map(str.isalnum, text)):
        return None
    if rule is None or not _is_lexical(grammar, rule):
        return "keyword"
    kinds = (_CATEGORIES.get(word) for word in _words(grammar.written_name(rule.lhs)))
    is_open = grammar.derived(_class_sizes)[rule.lhs] > _LARGEST_CLOSED_CLASS
    return next(filter(None, kinds), "variable" if is_open else "keyword")


def kind_of_spelt_word(word: str) -> str:
    """For a word that a grammar spells a character at a time, in a rule whose name says nothing."""
    return "number" if _NUMBER.fullmatch(word) else "variable"


def kind_of_name(rule: str) -> str | None:
    """What a rule such as `typeIdentifier` or `table_name` makes of the one word that it holds."""
    kind = _named(rule, _TERMINAL_NAMES)
    return kind if kind in ("variable", "type", "function", "property") else None


def kind_of_trivium(symbol: str, channel: str, text: str) -> str | None:
    """For text that the parser does not see: by its terminal and its channel, or else by its length."""
    words = {*_words(symbol), *_words(channel)}
    if words & {"comment", "comments"}:
        return "comment"
    if words & _DIRECTIVES:
        return "macro"
    return "comment" if len(text) > 1 else None


def kind_of_rule(name: str) -> str | None:
    """For a rule that spells a token out: `quoted-string` is a string, but `string-list` is not."""
    words = _words(name)
    return _RULE_NAMES.get(words[-1]) if words else None


def _named(name: str, table: dict[str, str]) -> str | None:
    """`TYPE_NAME` is a type: a word that only says "name" gives way to any other."""
    is_spelling = name[:1] in "\"'/[%"
    kinds = [] if is_spelling else [table[word] for word in _words(name) if word in table]
    return next((kind for kind in reversed(kinds) if kind != "variable"), kinds[0] if kinds else None)


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    return tuple([word.lower() for word in _WORDS_OF_NAME.findall(name)])


@lru_cache(maxsize=1024)
def _is_word_list(pattern: str) -> bool:
    choices = literal_choices(pattern, 64)
    return choices is not None and all(len(choice) > 1 for choice in choices)


def _is_lexical(grammar: Grammar, rule: Rule) -> bool:
    """In a trained grammar, the refinements of a tag share their rarer words through a helper rule."""
    is_shared = len(rule.rhs) == 1 and rule.rhs[0] in grammar.helpers
    return is_shared or all(symbol in grammar.terminals for symbol in rule.rhs)


def _class_sizes(grammar: Grammar) -> Counter[str]:
    return Counter(rule.lhs for rule in grammar.rules if _is_lexical(grammar, rule))
