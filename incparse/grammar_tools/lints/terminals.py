"""Faults in terminals: those that match nothing, are never used, or take one another's text."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Final

from incparse.grammar.analysis import plain_spelling, shortest_derivations
from incparse.grammar.lookahead import first_terminals, following_terminals
from incparse.grammar.masks import bits_of
from incparse.grammar.model import Grammar, Terminal
from incparse.grammar.readers.tokens import REFERENCES
from incparse.grammar.source import Problem
from incparse.grammar_tools.generation.token_texts import is_token
from incparse.grammar_tools.lints.places import Places
from incparse.ide.ignored_text import IgnoredText
from incparse.ide.wording import quotation
from incparse.limits import LimitExceeded
from incparse.text.regex import Matcher, common_example, literal_choices

_MOST_PATTERN_PAIRS: Final = 500
_FEW_CHOICES: Final = 20


def terminal_problems(grammar: Grammar, places: Places) -> Iterator[Problem]:
    for terminal in grammar.terminals.values():
        if terminal.pattern is not None and plain_spelling(terminal) is None:
            message = f"{terminal.name} seems to match nothing: no text was found that fits its pattern"
            yield Problem(message, terminal.location, "warning", "matches-nothing")
        elif grammar.matches_words and (terminal.literal or "").isspace():
            message = "this matches nothing, since white space only separates words"
            yield Problem(message, terminal.location, "warning", "matches-nothing")
    # In the other formats terminals are whole words, or characters whose classes overlap by design.
    if grammar.format == "lark":
        yield from _unused(grammar, places)
        yield from _collisions(grammar)
    # The patterns of an ANTLR lexer tell too little if it has modes or code.
    has_modes = grammar.lexer_rules is not None and len(grammar.lexer_rules.modes) > 1
    if not (grammar.matches_words or has_modes or any(each.code == "code" for each in grammar.warnings)):
        yield from _swallowing(grammar)


def _unused(grammar: Grammar, places: Places) -> Iterator[Problem]:
    """Unused terminals and templates leave no trace in the compiled grammar, so this reads the outline."""
    used = {item.name for item in places.outline.items if item.role in REFERENCES}
    used.update(grammar.terminals, (places.written_name(rule.lhs) for rule in grammar.rules))
    for item, _, _ in places.outline.definitions:
        if item.name not in used:
            code = "unused-terminal" if item.role == "terminal_definition" else "unreachable"
            yield Problem(f"{item.name} is never used", places.definitions[item.name], "warning", code)


def _collisions(grammar: Grammar) -> Iterator[Problem]:
    terminals = list(grammar.terminals.values())
    matchers = {each: Matcher(each.pattern) for each in terminals if each.pattern is not None}
    pairs = [
        (terminals[earlier], terminals[later])
        for later, competitors in enumerate(_tried_together(grammar))
        for earlier in bits_of(competitors & ((1 << later) - 1))
        if terminals[earlier].priority == terminals[later].priority
    ]
    patterns = ((one, other) for one, other in pairs if one in matchers and other in matchers)
    for one, other in islice(patterns, _MOST_PATTERN_PAIRS):
        if text := common_example(one.regex, other.regex):
            yield _collision(grammar, one, other, text)
    for pair in pairs:
        literal, other = pair if pair[0].literal is not None else pair[::-1]
        if literal.literal is not None and _takes_literal(other, matchers.get(other), literal):
            yield _collision(grammar, *pair, literal.literal)


def _takes_literal(other: Terminal, matcher: Matcher | None, literal: Terminal) -> bool:
    text, other_text = literal.literal or "", other.literal or ""
    if matcher is None:
        return (
            text.lower() == other_text.lower()
            if literal.ignore_case or other.ignore_case
            else text == other_text
        )
    if not is_token(matcher, text):
        return False
    # Keywords look like names in most languages. Where that gives two readings, the search says so.
    return not any(map(str.isalpha, text)) or literal_choices(other.regex, _FEW_CHOICES) is not None


def _collision(grammar: Grammar, one: Terminal, other: Terminal, text: str) -> Problem:
    if other.name in grammar.ignored:
        one, other = other, one
    names = [each.label if each.name.startswith("__") else each.name for each in (other, one)]
    if one.name in grammar.ignored:
        message = f"{names[0]} and the ignored {names[1]} both match {quotation(text)}, so it may be skipped"
    else:
        message = (
            f"{names[0]} and {names[1]} both match {quotation(text)} where either may come; "
            "make them differ, or give one a priority"
        )
    related = ((one.location, f"{names[1]} is defined here"),) if one.location else ()
    if grammar.settings.parser == "lalr":
        message = f"{names[0]} and {names[1]} both match {quotation(text)}; Lark's order of terminals decides"
        return Problem(message, other.location, "hint", "collision", related)
    return Problem(message, other.location, "warning", "collision", related)


def _swallowing(grammar: Grammar) -> Iterator[Problem]:
    """Patterns that run on into a literal that may follow them, even if the writer leaves a space.

    A name before a keyword is no fault where a space may part them. Text that runs to the end of its line
    gets a hint, unless it cannot begin with a letter, which marks it as a comment.
    """
    terminals = list(grammar.terminals.values())
    followers = grammar.derived(following_terminals)
    ignored = grammar.derived(IgnoredText).blanks(" \t\n")
    for terminal in terminals:
        sample = plain_spelling(terminal) if terminal.pattern and followers.get(terminal.name) else None
        if not sample or sample.isspace():
            continue
        matcher = Matcher(terminal.regex)
        if is_token(matcher, "\n") and not matcher.can_start("a"):  # a line end, with its comments
            continue
        following = [terminals[number] for number in bits_of(followers[terminal.name])]
        written = [text for each in following if (text := plain_spelling(each)) and text.isspace()]
        blanks = [*ignored, *written]
        for literal in (each.literal for each in following if each.literal and not each.literal.isspace()):
            stops = [blank for blank in ("", *blanks) if not _runs_into(matcher, sample + blank, literal)]
            if not stops or (matcher.can_start("a") and all("\n" in blank for blank in stops)):
                text = sample + "".join(blanks[:1]) + literal
                message = (
                    f"{terminal.name} matches as much as it can, so in {quotation(text)} "
                    f"it takes the {quotation(literal)} that is expected after it"
                )
                if stops:
                    message += "; only a line end parts them"
                yield Problem(message, terminal.location, "hint" if stops else "warning", "swallows")
                break


def _runs_into(matcher: Matcher, text: str, following: str) -> bool:
    try:
        return matcher.match(text + following, 0)[0] >= len(text + following)
    except LimitExceeded:
        return False


def _tried_together(grammar: Grammar) -> list[int]:
    """For each terminal, a mask of those that are tried at the same place in some rule, or are ignored."""
    first = grammar.derived(first_terminals)
    shortest = grammar.derived(shortest_derivations)
    followers = grammar.derived(following_terminals)
    choices: dict[tuple[str, int], int] = {}  # by left side and the number of a rule prefix
    last_choices: list[tuple[str, int]] = []
    prefixes: dict[tuple[int, str], int] = {}
    for rule in grammar.rules:
        path = [0]
        for symbol in rule.rhs:
            path.append(prefixes.setdefault((path[-1], symbol), len(prefixes) + 1))
        mask, may_end = 0, True
        last_choices.append((rule.lhs, path[-1]))
        for symbol, prefix in zip(rule.rhs[::-1], path[-2::-1], strict=True):
            if symbol not in shortest or shortest[symbol].length:
                mask, may_end = 0, False
            mask |= first.get(symbol, 0)
            choices[rule.lhs, prefix] = choices.get((rule.lhs, prefix), 0) | mask
            if may_end:
                last_choices.append((rule.lhs, prefix))

    ignored = sum(first[name] for name in grammar.ignored)
    competitors = [0] * len(grammar.terminals)
    groups = [(mask, mask | ignored) for mask in choices.values()]
    groups += [(choices.get(place, 0), followers.get(place[0], 0)) for place in last_choices]
    for some, others in set(groups):
        for these, those in ((some, others), (others, some)):
            for number in bits_of(these):
                competitors[number] |= those
    return competitors
