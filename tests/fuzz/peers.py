"""Lark and NLTK as judges of whatever grammar the fuzzer makes up."""

import re

import lark
from nltk.featstruct import TYPE
from nltk.grammar import FeatStructNonterminal, FeatureGrammar, read_grammar, standard_nonterm_parser
from readers.lark_oracle import check_against_lark

from incparse.grammar.model import quote

_FEW_RULES = 200
_READ_OTHERWISE = re.compile(r"[^\S \t\n]|\A\ufeff|\\\s*\Z")
"""The peers know fewer kinds of white space, and NLTK drops a last line that ends in a backslash."""
_HANGS_LARK = re.compile(r"~|(?:\\\\[^\\]*+){8}")
"""Lark has no bound on counts, and its lexer is exponential in the backslashes of an unclosed literal."""


def check_rules(text, grammar):
    """A grammar that both read has the same rules."""
    if _READ_OTHERWISE.search(text) or len(grammar.rules) > _FEW_RULES:
        return
    if grammar.format == "lark" and _lark_reads(text):
        check_against_lark(text)
    elif grammar.matches_words and (expected := _nltk_rules(text, grammar.format)):
        assert {(rule.lhs, rule.rhs) for rule in grammar.rules} == expected


def check_refusal(text, format, error):
    """What is refused for its syntax is no grammar to the peer either, nameless categories apart."""
    if _READ_OTHERWISE.search(text) or any(problem.code != "syntax" for problem in error.problems):
        return
    if format == "lark":
        assert _HANGS_LARK.search(text) or not _lark_reads(text), error
    elif format in ("cfg", "pcfg", "fcfg"):
        assert "needs a name" in str(error) or not _nltk_rules(text, format), error


def _lark_reads(text):
    try:
        lark.Lark(text)
    except Exception:
        return False
    return True


def _nltk_rules(text, format):
    try:
        if format == "fcfg":
            productions = FeatureGrammar.fromstring(text).productions()
        else:
            _, productions = read_grammar(text, standard_nonterm_parser, probabilistic=format == "pcfg")
    except Exception:
        return None
    return {(_name(each.lhs()), tuple(map(_name, each.rhs()))) for each in productions}


def _name(symbol):
    if isinstance(symbol, FeatStructNonterminal):
        return str(symbol.get(TYPE))
    return quote(symbol) if isinstance(symbol, str) else str(symbol)
