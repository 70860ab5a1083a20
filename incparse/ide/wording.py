"""Phrases that messages share, in the grammar's own words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Final

from incparse.engine import END_OF_TEXT
from incparse.grammar.analysis import rules_by_lhs, shortest_derivations
from incparse.grammar.model import Grammar, quote
from incparse.grammar.pairs import sole_spellings
from incparse.grammar.treebank import is_spelling_class
from incparse.text.lookalikes import character_name
from incparse.text.regex import Matcher
from incparse.text.shortening import shortened

_LONGEST_QUOTATION: Final = 32
_LONGEST_LIST: Final = 8

_CATEGORIES: Final = {
    "a sentence": "s",
    "a noun": "n noun nn cn",
    "a plural noun": "nns",
    "a name": "name propn pn nnp nnps propernoun",
    "a pronoun": "pronoun pron pro prp",
    "a verb": "v verb vb vbp vbz vbd vbg vbn stem",
    "an intransitive verb": "iv",
    "a transitive verb": "tv",
    "a helping verb": "aux auxiliary",
    "a modal verb": "modal md",
    'a form of "be"': "be cop copula",
    "an adjective": "adj adjective jj jjr jjs",
    "an adverb": "adv adverb rb rbr rbs",
    "an adverb of manner": "manner",
    "an adverb of frequency": "frequency",
    "a word of degree": "degree deg",
    "a determiner": "det determiner dt",
    "an article": "art article",
    "a number": "num numeral cd",
    "a preposition": "p prep preposition adp in",
    "a conjunction": "conj conjunction cc cconj",
    "a subordinating conjunction": "subordinator sconj",
    "a relative pronoun": "relativizer relpro",
    "a noun phrase": "np",
    "a noun with its modifiers": "nom nominal",
    "a verb phrase": "vp",
    "a prepositional phrase": "pp",
    "an adjective phrase": "ap adjp",
    "an adverb phrase": "advp",
    "a relative clause": "relative relcl rc",
}
"""The default names of the usual categories, each with the spellings that grammars use for it."""

_CORE_RULES: Final = {
    "a letter": "alpha",
    "a digit": "digit",
    "a hexadecimal digit": "hexdig",
    "white space": "wsp",
}
_WHITE_SPACE: Final = {
    " ": "a space",
    "\t": "a tab",
    "\n": "a line break",
    "\r\n": "a CRLF line break",
    "\r": "a CR",
}

_FEATURES: Final = {
    "num": {"singular": "sg sing singular", "plural": "pl plur plural"},
    "per": {"first person": "1", "second person": "2", "third person": "3"},
    "gen": {"masculine": "m masc", "feminine": "f fem", "neuter": "n neut"},
    "gnd": {"masculine": "m masc", "feminine": "f fem", "neuter": "n neut"},
    "cas": {
        "a subject form": "nom subj",
        "an object form": "acc obj",
        "a dative form": "dat",
        "a genitive form": "gen",
    },
    "ten": {"present tense": "pres present", "past tense": "past", "future tense": "fut future"},
    "for": {"a base form": "base bse inf", "a tensed form": "finite fin"},
    "sub": {
        "a verb without an object": "none intrans",
        "a verb with an object": "object trans",
        "a verb with two objects": "transfer ditrans",
        "a verb with a clause": "clause",
        "a verb with an infinitive": "infinitive",
    },
}
"""Likewise for the values of the usual features, which are known by their first three letters."""

_FEATURE_NAME: Final = re.compile(
    r"(?:subj?|obj)?(num(?:ber)?|per(?:s|son)?|gen(?:der)?|gnd|case|tense|sub(?:cat)?)|v?(form)"
)
_ARTICLE: Final = re.compile(r"an? ")


class Terminology:
    """What writers call a grammar's categories and features. Get it with `grammar.derived(Terminology)`.

    The `labels` setting comes first, then the defaults above, and last the grammar's own name.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._labels: dict[str, str] = dict(grammar.settings.labels)
        self._defaults = _by_spelling(_CATEGORIES) if grammar.matches_words else {}
        if grammar.format == "abnf":
            self._defaults = _by_spelling(_CORE_RULES)
        if indent := grammar.settings.indent:
            self._defaults = {
                indent.indent.lower(): "an indented block",
                indent.dedent.lower(): "the end of the block",
            }
        self._grammar = grammar
        self._terminals: dict[str, str] = {}
        self._phrases: dict[str, str] = {}

    def known(self, symbol: str) -> str | None:
        """The configured or default name of a rule or terminal, if it has one."""
        name = self._grammar.written_name(symbol)
        return self._labels.get(name) or self._defaults.get(name.lower())

    def phrase(self, symbol: str) -> str:
        """The name to use in a sentence, such as "a noun" for N and "an if statement" for if_statement."""
        if symbol not in self._phrases:
            self._phrases[symbol] = self.known(symbol) or self._plain_phrase(symbol)
        return self._phrases[symbol]

    def _plain_phrase(self, symbol: str) -> str:
        name = self._grammar.written_name(symbol).strip("_")
        words = re.sub(r"[_-]+|(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
        if len(name) <= 2 or re.search("[A-Z]{2}", name) or not words.replace(" ", "").isalpha():
            return name
        return f"{'an' if re.match('[aeio]|u(?!ni|s[ae]|r[il])', words) else 'a'} {words}"

    def label(self, symbol: str) -> str:
        """The name without an article, for a heading or a list: "noun"."""
        phrase = self.phrase(symbol)
        return phrase.partition(" ")[2] if _ARTICLE.match(phrase) else phrase

    def terminal(self, name: str) -> str:
        """A terminal with one spelling is named by that, a line break as such, and any other by its name."""
        if name not in self._terminals:
            self._terminals[name] = self.known(name) or self._plain_terminal(name)
        return self._terminals[name]

    def expected(self, symbols: Sequence[str], continued: Sequence[str] = ()) -> str:
        """A clause that says what may come next: the `symbols`, or more of the rules that are `continued`."""
        terminals = self._grammar.terminals
        names = [f"more of the {self.label(name)}" for name in continued]
        names += [
            self.terminal(name) if name in terminals or name == END_OF_TEXT else self.phrase(name)
            for name in symbols
        ]
        if names:
            return f"expected {listed(list(dict.fromkeys(names)))}"
        barren = _barren_rule(self._grammar)
        return (
            f"the grammar accepts no text, because {barren} can match none"
            if barren
            else "no rule can go on from here"
        )

    def _plain_terminal(self, name: str) -> str:
        if name == END_OF_TEXT or (name == "EOF" and self._grammar.format == "g4"):
            return "the end"
        if is_spelling_class(self._grammar, self._grammar.terminals[name]):
            return "a word"
        spelling, pattern = (
            self._grammar.derived(sole_spellings).get(name),
            self._grammar.terminals[name].pattern,
        )
        if spelling is not None:
            return spoken(spelling)
        if (
            pattern is not None
            and (matcher := Matcher(pattern)).matches_whole("\n")
            and not matcher.matches_whole("a")
        ):
            return "white space" if matcher.matches_whole(" ") else _WHITE_SPACE["\n"]
        return name.strip("_")

    def feature(self, written: str) -> str | None:
        """The name of a feature's value as a grammar writes it, such as "plural" for NUM=pl or AGR.NUM=pl."""
        last = written.rpartition(".")[2]
        if label := self._labels.get(written) or self._labels.get(last):
            return label
        name, _, value = last.lower().partition("=")
        usual = _FEATURE_NAME.fullmatch(name)
        return _by_spelling(_FEATURES[(usual[1] or usual[2])[:3]]).get(value.strip("'")) if usual else None


def _by_spelling(names: dict[str, str]) -> dict[str, str]:
    return {spelling: name for name, spellings in names.items() for spelling in spellings.split()}


def quotation(text: str) -> str:
    """A piece of the writer's text: quoted, on one line, and cut short if it is long."""
    text = shortened(text, _LONGEST_QUOTATION)
    if len(text) == 1 and (not text.isprintable() or unicodedata.combining(text)) and text not in "\t\r\n":
        return f"character {character_name(text)}"
    if '"' in text and text.isprintable():
        return text if len(text) > 2 and text[0] == text[-1] == '"' else f"'{text}'"
    return quote(text)


def listed(names: Sequence[str]) -> str:
    if len(names) > _LONGEST_LIST:
        names = [*names[: _LONGEST_LIST - 1], f"one of {len(names) - _LONGEST_LIST + 1} more"]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def spoken(text: str, is_token: bool = False) -> str:
    """`quotation`, but white space by its name. In a token, a line break may have more around it."""
    if text in _WHITE_SPACE:
        return _WHITE_SPACE[text]
    if is_token and "\n" in text and not text.rpartition("\n")[2].strip():
        return _WHITE_SPACE["\n"]
    if len(set(text)) == 1 and text[0] in " \t":
        return f"{len(text)} {'spaces' if text[0] == ' ' else 'tabs'}"
    return quotation(text)


def _barren_rule(grammar: Grammar) -> str | None:
    """If the grammar accepts no text, the innermost rule that is to blame."""
    productive, rules = grammar.derived(shortest_derivations), grammar.derived(rules_by_lhs)
    chain = [grammar.start]
    for name in chain:
        needed = [each for rule in rules.get(name, []) for each in rule.rhs if each not in productive]
        chain += [each for each in needed if each not in chain][:1]
    return None if grammar.start in productive else grammar.written_name(chain[-1])
