"""Guessing, from the way that a grammar is written, which settings it was written for.

These are only candidates. `incparse.grammar_tools.inference` tries them on texts.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Final

import attrs

from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.graphs import components, reachable
from incparse.grammar.model import Grammar
from incparse.grammar.operators import suggest_precedence
from incparse.grammar.settings import Indentation
from incparse.ide.diagnostics import top_rules

Options = dict[str, Any]
"""Keys of `[[language]]` with their values, as TOML holds them."""

STANDARD_FORMATS: Final = ("abnf", "bnf", "ebnf")

_USUAL_START: Final = re.compile(
    r"(?i)[\W_]*(start|root|program|file|(file|source)[-_ ]?(input|file)|module|document|script|"
    r"(compilation|translation)[-_ ]?unit)\W*"
)
_COMMENTS: Final = {
    "#": r"#[^\r\n]*",
    "//": r"//[^\r\n]*",
    "--": r"--[^\r\n]*",
    ";": r";[^\r\n]*",
    "%": r"%[^\r\n]*",
    "/*": r"/\*([^*]|\*+[^*/])*\*+/",
    "(*": r"\(\*([^*]|\*+[^*)])*\*+\)",
    "{": r"\{[^}]*\}",
}
_SMALLEST_ALPHABET: Final = 8
"""A choice among so many letters or digits is a character class. The octal digits are the smallest."""


def start_candidates(grammar: Grammar) -> list[str]:
    """All the grammar's rules. Unused ones and those with a usual name come first, then the largest."""
    uses, tops = _uses(grammar), set(top_rules(grammar))
    likely = [name for name in uses if name in tops or _USUAL_START.fullmatch(name)]
    likely.sort(key=lambda name: (not _USUAL_START.fullmatch(name), -len(reachable([name], uses))))
    return [name for name in dict.fromkeys([*likely, *uses]) if name not in grammar.helpers]


def indent_option(grammar: Grammar) -> Options:
    """The `indent` setting, if a Lark grammar uses terminals for indentation that it does not define."""
    symbols = dict.fromkeys(symbol for rule in grammar.rules for symbol in rule.rhs)
    defined = {rule.lhs for rule in grammar.rules} | grammar.terminals.keys()
    indent, dedent = (
        next((name for name in symbols if name not in defined and re.search(pattern, name)), None)
        for pattern in (r"(?<!UN)(?<!DE)INDENT", r"(DE|OUT|UNIN|DEIN)DENT")
    )
    before = [first for rule in grammar.rules for first, then in pairwise(rule.rhs) if then == indent]
    named = [name for name in grammar.terminals if re.search(r"NEW_?LINE|\b_*(NL|EOL)\b", name)]
    newline = next((name for name in [*before, *named] if name in grammar.terminals), None)
    if grammar.format != "lark" or not (indent and dedent and newline):
        return {}
    usual = attrs.asdict(Indentation())
    found = {"newline": newline, "indent": indent, "dedent": dedent}
    table: Options = {key: name for key, name in found.items() if name != usual[key]}
    for key, brackets in (("open", ("(", "[", "{")), ("close", (")", "]", "}"))):
        names = [each.name for each in grammar.terminals.values() if each.literal in brackets]
        if any(name.isidentifier() and name not in usual[key] for name in names):
            table[key] = [name for name in names if name.isidentifier()]
    return {"indent": table or True}


def token_options(grammar: Grammar) -> list[Options]:
    """The likely values of `tokens`, for a standard that does not mark its token rules."""
    if grammar.format not in STANDARD_FORMATS or grammar.lexer:
        return []
    uses = _uses(grammar)
    regular = _regular_rules(uses)
    classes = _character_classes(grammar)
    words: dict[str, None] = {}
    for rule in grammar.rules:
        name = grammar.written_name(rule.lhs)
        if name in regular and name not in classes and not classes.isdisjoint(rule.rhs):
            words[name] = None
    capitals = [name for name in uses if name in regular and name.isupper() and name not in grammar.helpers]
    found = (_outermost(list(names), grammar, uses) for names in (capitals, words))
    return [{"tokens": names} for names in found if names]


def ignore_options(grammar: Grammar, texts: list[str]) -> Iterator[Options]:
    """The likely values of `ignore`: white space, with or without line ends, and each usual comment."""
    if grammar.format not in STANDARD_FORMATS:
        return
    literals = {each.literal for each in grammar.terminals.values()}
    openers = [
        opener for opener in _COMMENTS if opener not in literals and any(opener in text for text in texts)
    ]
    comments = [f"/{_COMMENTS[opener]}/" for opener in openers]
    comments += [name for name in top_rules(grammar) if "comment" in name.lower()]
    current = list(grammar.settings.ignore or [r"/\s+/"])
    yield from ({"ignore": [*current, comment]} for comment in comments if comment not in current)
    if grammar.settings.ignore is None:
        yield from ({"ignore": [space]} for space in (r"/\s+/", r"/[ \t]+/"))
        # Where line ends are tokens, a comment takes the blank lines before it along.
        yield from (
            {"ignore": [r"/[ \t]+/", rf"/(\s*{each[1:-1]})+/"]} for each in comments if each[0] == "/"
        )


def precedence_option(grammar: Grammar) -> Options:
    """The conventional `precedence` for the grammar's competing operators, if it has any."""
    levels = suggest_precedence(grammar)
    return {"precedence": [{each.associativity: list(each.operators)} for each in levels]} if levels else {}


def ambiguity_options(grammar: Grammar, lexer: str) -> list[Options]:
    """The settings that might rid texts of false ambiguities, the most cautious first."""
    if grammar.matches_words:
        return []
    precedence = precedence_option(grammar)
    options = [precedence, *(token_options(grammar) if grammar.ignored else [])]
    if grammar.format == "lark" and grammar.settings.parser != "lalr":
        options.append({"parser": "lalr"})
        if lexer == "dynamic":
            options += [{"lexer": "longest"}, precedence and {"lexer": "longest", **precedence}]
    if grammar.format in STANDARD_FORMATS and grammar.settings.choice != "first":
        options.append({"choice": "first"})
    return [each for each in options if each]


def _uses(grammar: Grammar) -> dict[str, set[str]]:
    return {
        name: {symbol for rule in rules for symbol in rule.rhs}
        for name, rules in grammar.derived(rules_by_lhs).items()
    }


def _regular_rules(uses: dict[str, set[str]]) -> set[str]:
    """The rules that reach no cycle, apart from a rule that only repeats itself."""
    regular: set[str] = set()
    for name, *others in components(uses, lambda name: sorted(uses[name] & uses.keys())):
        if not others and (uses[name] & uses.keys()) - {name} <= regular:
            regular.add(name)
    return regular


def _character_classes(grammar: Grammar) -> set[str]:
    """The patterns, and the rules that only choose one character from an alphabet."""
    sizes = {
        each.name: _SMALLEST_ALPHABET if each.pattern else int((each.literal or "").isalnum())
        for each in grammar.terminals.values()
        if each.pattern or len(each.literal or "") == 1
    }
    rules, uses = grammar.derived(rules_by_lhs), _uses(grammar)
    for name, *_ in components(uses, lambda name: sorted(uses[name] & uses.keys())):
        known = [
            rule for rule in rules[name] if rule.rhs[:1] and (rule.rhs[0] in sizes or rule.rhs[0] in rules)
        ]
        if known and all(len(rule.rhs) == 1 and rule.rhs[0] in sizes for rule in known):
            sizes[name] = sum(sizes[rule.rhs[0]] for rule in known)
    return {name for name, size in sizes.items() if size >= _SMALLEST_ALPHABET}


def _outermost(names: list[str], grammar: Grammar, uses: dict[str, set[str]]) -> list[str]:
    """Those of the rules that the syntax uses, rather than only other ones among them."""
    syntax = {name: used for name, used in uses.items() if name not in names}
    used = reachable([name for name in [grammar.start, *top_rules(grammar)] if name not in names], syntax)
    return [name for name in names if name in used]
