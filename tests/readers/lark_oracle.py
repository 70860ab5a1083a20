"""Holds the reader to the rules and terminals that Lark compiles."""

import re

import lark

from incparse.grammar.model import Grammar, Shape


def check_against_lark(text, start="start"):
    """Lark's BNF, shapes and terminals are all there. Ours may have more: the unreachable rules."""
    theirs = lark.Lark(text, start=start)
    grammar = Grammar.from_text(text, start=start)
    names = {}
    for terminal in theirs.terminals:
        anonymous = terminal.name.startswith("__") and terminal.pattern.type == "re"
        name = (terminal.pattern.raw or f"/{terminal.pattern.value}/") if anonymous else terminal.name
        ours = grammar.terminals[name]
        assert ours.priority == terminal.priority
        if ours.literal is not None:
            assert ours.literal == terminal.pattern.value
        else:
            assert in_flag_order(ours.pattern) == in_flag_order(terminal.pattern.to_regexp())
        names[terminal.name] = name
    assert set(grammar.ignored) == {names[name] for name in theirs.ignore_tokens}
    expected = {
        (rule.origin.name, tuple(names.get(symbol.name, symbol.name) for symbol in rule.expansion)): (
            rule.options.priority or 0,
            shape_of(rule),
        )
        for rule in theirs.rules
    }
    kept = {lhs for lhs, _ in expected}
    assert {
        (r.lhs, r.rhs): (r.priority, r.shape or Shape()) for r in grammar.rules if r.lhs in kept
    } == expected


def in_flag_order(regex):
    """Lark nests a group for each flag, in hash order."""
    if joined := re.fullmatch(r"\(\?([imslux]{2,}):(.*)\)", regex, re.DOTALL):
        regex = "".join(f"(?{flag}:" for flag in joined[1]) + joined[2] + ")" * len(joined[1])
    return re.sub(r"(?:\(\?[imslux]:)+", lambda run: "".join(sorted(run[0])), regex)


def shape_of(rule):
    options = rule.options
    filtered = [place for place, symbol in enumerate(rule.expansion) if symbol.is_term and symbol.filter_out]
    absent = [place for place, empty in enumerate(options.empty_indices) if empty]
    return Shape(
        rule.alias or options.template_source,
        rule.origin.name.startswith("_"),
        options.expand1 and not rule.alias,
        frozenset(() if options.keep_all_tokens else filtered),
        tuple(place - earlier for earlier, place in enumerate(absent)),
    )
