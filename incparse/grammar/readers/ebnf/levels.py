"""Sorts a grammar's rules into its two levels, tokens and syntax, and builds the grammar.

Token rules come from `@terminals` and from the setting `tokens`. Each becomes one terminal, and a rule
that only token rules use disappears into them. A grammar without any is parsed character by character.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from incparse.grammar.graphs import reachable
from incparse.grammar.model import Grammar, Terminal
from incparse.grammar.readers.builder import GrammarBuilder
from incparse.grammar.readers.ebnf.expander import expand
from incparse.grammar.readers.ebnf.expressions import (
    PASS,
    Alternation,
    Characters,
    Concatenation,
    Difference,
    Expression,
    Prose,
    Reference,
    RuleDefinition,
    definition_of,
    leaves,
    literal,
    references,
)
from incparse.grammar.readers.ebnf.terminals import RegularCompiler
from incparse.grammar.readers.spelling import suggestion
from incparse.grammar.readers.tokens import error_at
from incparse.grammar.source import Location
from incparse.text.regex import Matcher, expand_properties
from incparse.text.regex.properties import single_character_ranges

_PATTERN = re.compile(r"/(?P<body>.+)/(?P<flags>[imsx]*)", re.DOTALL)
_NAMED_PATTERN = re.compile(rf"(?P<name>[^=]+?)\s*=\s*(?P<pattern>{_PATTERN.pattern})", re.DOTALL)


class TwoLevelGrammar:
    """One grammar's definitions under its settings.

    `name_key` maps all the spellings of a name, such as those in the settings, to one key.
    """

    def __init__(
        self, builder: GrammarBuilder, definitions: Sequence[RuleDefinition], name_key: Callable[[str], str]
    ) -> None:
        self._builder = builder
        self._name_key = name_key
        self._top = Location(builder.source, 0, 0)
        self._places = {each.name: each.location for each in reversed(definitions)}
        uses = [use for each in definitions for use in references(each.body)]
        self._places = {use.name: use.location for use in reversed(uses)} | self._places
        self._spellings = {name_key(name): name for name in self._places}
        self._tokens = dict.fromkeys(each.name for each in definitions if each.is_token)
        self._definitions = self._with_token_setting(_without_replaced_prose(definitions))
        alternatives: dict[str, list[Concatenation]] = {}
        for each in self._definitions:
            alternatives.setdefault(each.name, []).extend(each.body.alternatives)
        self._bodies = {name: Alternation(tuple(found)) for name, found in alternatives.items()}
        self._is_two_level = bool(self._tokens)
        self._compiler = RegularCompiler(self._bodies)
        self._terminals: dict[str, Expression] = {}
        self._start: str | None = None
        self._ascii_case = False

    def build(self, start: str | None, ignores_space: bool, ascii_case: bool) -> Grammar:
        """`ignores_space` is for a notation that ignores white space even without token rules."""
        builder = self._builder
        uses = (use for each in self._definitions for use in references(each.body))
        builder.report_undefined(((use.name, use.location) for use in uses), self._bodies)
        builder.stop_on_errors()
        self._warn_of_prose()
        ignored = self._ignored_entries()
        self._tokens.update(dict.fromkeys(name for name in ignored if name in self._bodies))
        self._start = start and self._spellings.get(self._name_key(start), start)
        syntax = self._syntax_rules()
        self._ascii_case = ascii_case
        expand(builder, [each for each in self._definitions if each.name in syntax], self._bodies, self._leaf)
        if self._start is not None and self._start in self._tokens:
            start_rule = definition_of(
                self._start, Reference(self._start, self._top), self._places[self._start]
            )
            expand(builder, [start_rule], self._bodies, self._leaf)
        for entry in ignored:
            with builder.recovering():
                self._ignore(entry)
        if builder.settings.ignore is None and not ignored and (self._is_two_level or ignores_space):
            self._ignore_white_space()
        grammar = builder.build(self._start)
        grammar.lexer = "longest" if self._is_two_level else None
        return grammar

    def _with_token_setting(self, definitions: list[RuleDefinition]) -> list[RuleDefinition]:
        """Notes the rules that `tokens` names. An entry `name = /pattern/` also replaces the definition."""
        patterns: dict[str, RuleDefinition] = {}
        for entry in self._builder.settings.tokens:
            with self._builder.recovering():
                given = _NAMED_PATTERN.fullmatch(entry)
                name = self._rule_named(given["name"] if given else entry, "tokens")
                self._tokens[name] = None
                if given:
                    place = self._places[name]
                    pattern = self._checked_pattern(given["pattern"], "tokens")
                    ranges = single_character_ranges(pattern)
                    body = Characters(name, ranges, place) if ranges else Terminal(name, pattern=pattern)
                    patterns[name] = definition_of(name, body, place)
        return [each for each in definitions if each.name not in patterns] + list(patterns.values())

    def _ignored_entries(self) -> list[str]:
        """The names of the ignored rules, and the ignored patterns with their slashes."""
        if self._builder.settings.ignore is None:
            return [PASS] if PASS in self._bodies else []
        entries = []
        for entry in self._builder.settings.ignore:
            with self._builder.recovering():
                entries.append(entry if _PATTERN.fullmatch(entry) else self._rule_named(entry, "ignore"))
        return entries

    def _rule_named(self, spelling: str, key: str) -> str:
        if (name := self._spellings.get(self._name_key(spelling))) is None:
            hint = suggestion(spelling, self._places) or ("; a pattern needs /slashes/" * (key == "ignore"))
            raise error_at(
                self._top, f"the setting {key} names {spelling}, which is not a rule{hint}", "setting"
            )
        return name

    def _checked_pattern(self, written: str, key: str) -> str:
        body, _, flags = written[1:].rpartition("/")
        try:
            # The group makes sure that the pattern can stand inside another.
            pattern = expand_properties(f"(?{flags}:{body})")
            Matcher(body)
            matcher = Matcher(pattern)
        except re.error as error:
            message = f"in the setting {key}, {written} is not a valid pattern: {error.msg}"
            raise error_at(self._top, message, "setting") from None
        if matcher.matches_whole(""):
            raise error_at(self._top, f"in the setting {key}, {written} matches the empty string", "setting")
        return pattern if flags else expand_properties(body)

    def _warn_of_prose(self) -> None:
        for each in self._definitions:
            for leaf in leaves(each.body):
                if isinstance(leaf, Prose):
                    if leaf.text == each.name:
                        cause = f"{each.name} has no rule, so it matches nothing"
                    elif each.is_prose:
                        cause = f"{each.name} is only described in words, so it matches nothing"
                    else:
                        cause = "this part is only described in words, so it matches nothing"
                    cure = "add a rule for it" if each.is_prose else "write it as rules"
                    self._builder.report(
                        f"{cause}; {cure} if your texts need it", leaf.location, "prose", "warning"
                    )

    def _syntax_rules(self) -> set[str]:
        """All rules but the tokens, and those that only tokens use."""
        lexical = self._reachable([*self._tokens, PASS], ())
        roots = [name for name in self._bodies if name not in lexical or name == self._start]
        return self._reachable(roots, self._tokens)

    def _reachable(self, roots: Iterable[str], excluded: Collection[str]) -> set[str]:
        uses = {
            name: [use.name for use in references(body)]
            for name, body in self._bodies.items()
            if name not in excluded
        }
        return reachable(roots, uses) & uses.keys()

    def _leaf(self, leaf: Terminal | Reference | Difference) -> Expression:
        """What stands for a string, a name or a difference in a rule of the syntax."""
        if isinstance(leaf, Difference):
            return self._compiler.without_difference(leaf, self._is_two_level)
        if isinstance(leaf, Reference):
            return self._token(leaf.name) if leaf.name in self._tokens else leaf
        if self._builder.settings.ignore_case and leaf.literal and not leaf.ignore_case:
            return literal(leaf.literal, leaf.location or self._top, True, self._ascii_case)
        return leaf

    def _token(self, name: str) -> Expression:
        if name not in self._terminals:
            place = self._places[name]
            # The start symbol must be a nonterminal, so a token that is the start needs a second name.
            terminal_name = f"<{name}>" if name == self._start else name
            self._terminals[name] = self._compiler.token(terminal_name, Reference(name, place), place)
        return self._terminals[name]

    def _ignore(self, entry: str) -> None:
        if entry in self._bodies:
            token = self._token(entry)
        else:
            token = Terminal(entry, pattern=self._checked_pattern(entry, "ignore"), location=self._top)
        for terminal in leaves(token):
            if isinstance(terminal, Terminal):
                self._builder.terminals.setdefault(terminal.name, terminal)
                self._builder.ignored.append(terminal.name)

    def _ignore_white_space(self) -> None:
        """Ignores white space, apart from what the grammar shows that it places by hand."""
        terminals = self._builder.terminals.values()
        edges = {edge for each in terminals if each.literal for edge in (each.literal[0], each.literal[-1])}
        if not self._is_two_level and not edges.isdisjoint(" \t"):
            return
        line_ends = (Matcher(each.pattern) for each in terminals if each.pattern and self._is_two_level)
        has_line_end = not edges.isdisjoint("\r\n") or any(
            matcher.matches_whole("\n") and not matcher.can_start(" ") for matcher in line_ends
        )
        self._ignore(r"/[ \t]+/" if has_line_end else r"/\s+/")


def _without_replaced_prose(definitions: Sequence[RuleDefinition]) -> list[RuleDefinition]:
    """A real rule replaces one that is only a description, and takes its place in the order."""
    real = {each.name for each in definitions if not each.is_prose and not each.extends}
    replaced = {each.name for each in definitions if each.is_prose and each.name in real}
    first = {each.name: place for place, each in reversed(list(enumerate(definitions)))}
    kept = [
        (first[each.name] if each.name in replaced else place, each)
        for place, each in enumerate(definitions)
        if not (each.is_prose and each.name in real)
    ]
    return [each for _, each in sorted(kept, key=lambda pair: pair[0])]
