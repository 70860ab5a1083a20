"""Resolves the names in ANTLR's lexer rules, and compiles the rules to an NFA by Thompson's construction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final

from incparse.grammar.graphs import components
from incparse.grammar.readers.antlr import nfa
from incparse.grammar.readers.antlr.characters import in_both_cases, set_of
from incparse.grammar.readers.antlr.nfa import EOF, LexerAction, LexerRules
from incparse.grammar.readers.antlr.syntax import (
    AntlrFile,
    AntlrRule,
    AnyExcept,
    CharacterSet,
    Element,
    Mention,
    QuotedText,
    RuleAlternative,
    Subrule,
    atoms,
)
from incparse.grammar.readers.builder import GrammarBuilder
from incparse.text.regex.ranges import Ranges, complement, union

_DEFAULT_CHANNELS: Final = ("DEFAULT_TOKEN_CHANNEL", "0")


def characters_of(element: Element, ignores_case: bool) -> Ranges:
    """The members of a set, of a literal of one character, or of a negation of such elements."""
    if isinstance(element, AnyExcept):
        return complement(run for each in element.excluded for run in characters_of(each, ignores_case))
    if isinstance(element, QuotedText):
        element = CharacterSet(set_of(element.text))
    assert isinstance(element, CharacterSet)
    return union((in_both_cases(element.written) if ignores_case else element.written) + element.properties)


def compile_lexer(
    rules: Mapping[str, AntlrRule], files: Sequence[AntlrFile], builder: GrammarBuilder
) -> LexerRules:
    """`files` declare the modes, channels and tokens that commands may name."""
    modes = list(dict.fromkeys(["DEFAULT_MODE", *(mode.name for file in files for mode in file.modes)]))
    _check_names(rules, files, modes, builder)
    compiler = _NfaCompiler(rules, modes)
    entries = tuple(compiler.rule(rule) for rule in rules.values())
    members: dict[str, list[int]] = {mode: [] for mode in modes}
    for number, rule in enumerate(rules.values()):
        if not rule.is_fragment:
            members[rule.mode].append(number)
    lexer = LexerRules(
        states=tuple(compiler.states),
        sets=tuple(
            tuple(bound for first, last in ranges for bound in (first, last + 1)) for ranges in compiler.sets
        ),
        entries=entries,
        names=tuple(rules),
        modes=tuple(map(tuple, members.values())),
        actions=tuple(compiler.actions),
    )
    for name in _left_recursive(lexer):
        message = f"{name} can call itself before it has matched anything, which a lexer rule must not do"
        builder.report(message, rules[name].location, "left-recursion")
    return lexer


def _action(number: int, rule: AntlrRule, alternative: RuleAlternative, modes: Sequence[str]) -> LexerAction:
    type, channel, changes = rule.name, None, []
    for command in alternative.commands:
        argument = command.argument.name if command.argument else ""
        if command.name in ("skip", "more", "type"):
            type = {"skip": nfa.SKIP, "more": nfa.MORE}.get(command.name, argument)
        elif command.name == "channel":
            channel = "" if argument in _DEFAULT_CHANNELS else argument
        elif command.name == "popMode":
            changes.append((nfa.POP_MODE, False))
        else:
            mode = int(argument) if argument.isdecimal() else modes.index(argument)
            changes.append((mode, command.name == "pushMode"))
    return LexerAction(number, type, channel, tuple(changes))


def _check_names(
    rules: Mapping[str, AntlrRule], files: Sequence[AntlrFile], modes: list[str], builder: GrammarBuilder
) -> None:
    uses = [atom for rule in rules.values() for atom in atoms(rule.alternatives) if isinstance(atom, Mention)]
    builder.report_undefined([(use.name, use.location) for use in uses], {EOF, *rules})
    channels = {*_DEFAULT_CHANNELS, "HIDDEN", *(channel.name for file in files for channel in file.channels)}
    types = {EOF, *rules, *(token.name for file in files for token in file.tokens)}
    known = {"type": types, "channel": channels, "mode": {*modes, *map(str, range(len(modes)))}}
    for rule in rules.values():
        for command in (command for alternative in rule.alternatives for command in alternative.commands):
            argument = command.argument
            if argument is None or (command.name == "channel" and argument.name.isdecimal()):
                continue
            # A lexer with a vocabulary of its own may give a match any type that is declared there.
            if command.name != "type" or not any("tokenVocab" in file.options for file in files):
                builder.report_undefined(
                    [(argument.name, argument.location)], known.get(command.name, known["mode"])
                )
    builder.stop_on_errors()


class _NfaCompiler:
    """Each element is compiled after what follows it, so the NFA needs no empty moves but its splits."""

    def __init__(self, rules: Mapping[str, AntlrRule], modes: Sequence[str]) -> None:
        self.states: list[tuple[int, int, int]] = []
        self.sets: dict[Ranges, int] = {}
        self.actions: list[LexerAction] = []
        self._numbers = {name: number for number, name in enumerate(rules)}
        self._modes = modes
        self._ignores_case = False
        self._sets_of_characters: dict[tuple[str, bool], int] = {}
        self._rule_sets: dict[str, Ranges] = {}
        """The rules that only match one character of a set. Hundreds of alternatives may spell such a set."""
        calls = {name: _lone_calls(rule.alternatives) for name, rule in rules.items()}
        for name, *_ in components(calls, calls.__getitem__):
            self._ignores_case = bool(rules[name].ignores_case)
            if (characters := self._as_set(rules[name].alternatives)) is not None:
                self._rule_sets[name] = characters

    def rule(self, rule: AntlrRule) -> int:
        self._ignores_case = bool(rule.ignores_case)
        first = len(self.actions)
        self.actions += [
            _action(self._numbers[rule.name], rule, each, self._modes) for each in rule.alternatives
        ]
        if rule.name in self._rule_sets and not any(each.commands for each in rule.alternatives):
            return self._match(self._rule_sets[rule.name], self._add(nfa.RETURN, first, 0))
        return self._first_of(
            [
                self._sequence(alternative, self._add(nfa.RETURN, action, 0))
                for action, alternative in enumerate(rule.alternatives, first)
            ]
        )

    def _as_set(self, alternatives: Sequence[RuleAlternative]) -> Ranges | None:
        """The characters that the alternatives match, if each matches exactly one."""
        found: list[tuple[int, int]] = []
        for alternative in alternatives:
            element = alternative.elements[0] if len(alternative.elements) == 1 else None
            if element is None or (isinstance(element, QuotedText) and len(element.text) > 1):
                return None
            if isinstance(element, Mention):
                characters = self._rule_sets.get(element.name)
            elif isinstance(element, Subrule):
                characters = None if element.suffix else self._as_set(element.alternatives)
            else:
                characters = characters_of(element, self._ignores_case)
            if characters is None:
                return None
            found += characters
        return union(found)

    def _choice(self, alternatives: Sequence[RuleAlternative], following: int) -> int:
        if len(alternatives) > 1 and (characters := self._as_set(alternatives)) is not None:
            return self._match(characters, following)
        return self._first_of([self._sequence(each, following) for each in alternatives])

    def _sequence(self, alternative: RuleAlternative, following: int) -> int:
        for element in reversed(alternative.elements):
            following = self._element(element, following)
        return following

    def _element(self, element: Element, following: int) -> int:
        if isinstance(element, Subrule):
            return self._subrule(element, following)
        if isinstance(element, Mention):
            if element.name == EOF:
                return self._add(nfa.MATCH_END, 0, following)
            if element.name in self._rule_sets:
                return self._match(self._rule_sets[element.name], following)
            return self._add(nfa.CALL, self._numbers[element.name], following)
        if not isinstance(element, QuotedText):
            return self._match(characters_of(element, self._ignores_case), following)
        for character in reversed(element.text):
            key = (character, self._ignores_case)
            if key not in self._sets_of_characters:
                self._sets_of_characters[key] = self._number(
                    characters_of(CharacterSet(set_of(character)), self._ignores_case)
                )
            following = self._add(nfa.MATCH, self._sets_of_characters[key], following)
        return following

    def _subrule(self, subrule: Subrule, following: int) -> int:
        if not subrule.suffix:
            return self._choice(subrule.alternatives, following)
        decision = self._add(nfa.SPLIT, 0, 0)
        after_body = following if subrule.suffix == "?" else decision
        body = self._choice(subrule.alternatives, after_body)
        self.states[decision] = (
            (nfa.SPLIT, body, following) if subrule.greedy else (nfa.LAZY_SPLIT, following, body)
        )
        return body if subrule.suffix == "+" else decision

    def _first_of(self, entries: list[int]) -> int:
        rest = entries[-1]
        for entry in reversed(entries[:-1]):
            rest = self._add(nfa.SPLIT, entry, rest)
        return rest

    def _match(self, characters: Ranges, following: int) -> int:
        return self._add(nfa.MATCH, self._number(characters), following)

    def _number(self, characters: Ranges) -> int:
        return self.sets.setdefault(characters, len(self.sets))

    def _add(self, operation: int, argument: int, following: int) -> int:
        self.states.append((operation, argument, following))
        return len(self.states) - 1


def _lone_calls(alternatives: tuple[RuleAlternative, ...]) -> list[str]:
    """The rules that are called, unless some alternative has several elements."""
    if any(len(alternative.elements) != 1 for alternative in alternatives):
        return []
    return [atom.name for atom in atoms(alternatives) if isinstance(atom, Mention) and atom.name != EOF]


def _left_recursive(lexer: LexerRules) -> list[str]:
    """The rules that can reach a call of themselves without reading a character."""
    nullable: set[int] = set()
    first_calls: dict[int, set[int]] = {}
    pending = list(range(len(lexer.entries)))
    callers: dict[int, set[int]] = {}
    while pending:
        rule = pending.pop()
        states = _states_before_text(lexer, rule, nullable)
        first_calls[rule] = {argument for operation, argument, _ in states if operation == nfa.CALL}
        for called in first_calls[rule]:
            callers.setdefault(called, set()).add(rule)
        if rule not in nullable and any(operation == nfa.RETURN for operation, _, _ in states):
            nullable.add(rule)
            pending += callers.get(rule, ())
    cycles = components(first_calls, first_calls.__getitem__)
    return [
        lexer.names[rule] for cycle in cycles for rule in cycle if len(cycle) > 1 or rule in first_calls[rule]
    ]


def _states_before_text(lexer: LexerRules, rule: int, nullable: set[int]) -> list[tuple[int, int, int]]:
    seen: set[int] = set()
    pending = [lexer.entries[rule]]
    while pending:
        state = pending.pop()
        if state not in seen:
            seen.add(state)
            operation, argument, following = lexer.states[state]
            if operation in (nfa.SPLIT, nfa.LAZY_SPLIT):
                pending += [argument, following]
            elif operation == nfa.MATCH_END or (operation == nfa.CALL and argument in nullable):
                pending.append(following)
    return [lexer.states[state] for state in seen]
