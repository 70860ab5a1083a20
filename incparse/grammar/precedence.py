"""Operator precedence, compiled into the grammar so that the readings it rules out are never built.

Take a rule that ends with an operand, such as `e "+" e`, and one that begins with an operand, such as
`e "*" e`. In `1 + 2 * 3` both want the 2, and yacc would meet a conflict between shifting and reducing.
If the second rule wins, the first may not stand anywhere down the right edge of the second's first
operand. If the first wins, the second may not stand down the left edge of the first's last operand.
Barring a rule from a whole edge, and not only from the top of the operand, is what places a loose prefix
or postfix operator as yacc does.

Each symbol gets a *variant* for each set of rules barred from its two edges. Equal variants are merged.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from incparse.grammar.analysis import Shortest, rules_by_lhs, shortest_derivations
from incparse.grammar.graphs import components, reachable
from incparse.grammar.model import Binding, Grammar, Rule, quote
from incparse.grammar.source import GrammarError, Location, Problem
from incparse.limits import MAX_RULES, LimitExceeded

_ANY = -2
_UNDECLARED = -1


class Variants(NamedTuple):
    """A grammar with its precedence compiled in, and the way back to the user's own rules."""

    grammar: Grammar
    numbers: list[int]
    """For each of its rules, the place of the rule in the user's grammar that it is a copy of."""
    shortest: dict[str, Shortest]
    """It has exactly the productive symbols, and gives length 0 exactly for those that can be empty."""


def compile_precedence(grammar: Grammar) -> Variants:
    """A symbol's own name stands for its variant that bars nothing."""
    if not grammar.settings.precedence and not any(rule.binding for rule in grammar.rules):
        return Variants(grammar, list(range(len(grammar.rules))), grammar.derived(shortest_derivations))
    return _Compiler(grammar).compile()


def check_precedence(grammar: Grammar) -> None:
    """Raises GrammarError for each entry of the setting that names nothing in the grammar."""
    entries = [entry for level in grammar.settings.precedence for entry in level.operators]
    if not entries:
        return
    from difflib import get_close_matches  # slow to import, and most grammars have no such setting

    known = {name for rule in grammar.rules for name in rule_names(rule) if name not in grammar.helpers}
    known.update(grammar.terminals, [each.literal for each in grammar.terminals.values() if each.literal])
    place = Location(grammar.sources[0], 0, 0) if grammar.sources else None
    problems = []
    for entry in entries:
        if entry not in known and not _terminals_named(grammar, entry):
            message = f"the setting precedence names {quote(entry)}, which is no literal, terminal or alias"
            unquoted = [entry[1:-1]] if entry[0] == entry[-1] in "\"'" and entry[1:-1] in known else []
            for near in unquoted or get_close_matches(entry, sorted(known), 1):
                message += f"; did you mean {quote(near)}?"
            problems.append(Problem(message, place, code="precedence"))
    if problems:
        raise GrammarError(problems)


def rule_names(rule: Rule) -> list[str]:
    """The names by which the setting can address a rule, the most specific first."""
    shape = rule.shape
    names = [rule.lhs] if shape is None else [shape.label, shape.alternative, rule.lhs]
    return [name for name in names if name]


def operator_symbols(grammar: Grammar) -> dict[str, list[str]]:
    """The symbols that can stand for an operator, each after its parts, with the terminals it begins with.

    They are the terminals, and the rules made only of such symbols and of padding that can be empty.
    """
    rules = grammar.derived(rules_by_lhs)
    padding = {name for name, found in grammar.derived(shortest_derivations).items() if not found.length}
    uses = {lhs: {name for rule in own for name in rule.rhs} - padding for lhs, own in rules.items()}
    found = {name: [name] for name in grammar.terminals}
    for symbol, *cycle in components(rules, lambda name: sorted(uses.get(name, ()))):
        if not cycle and symbol in rules and symbol not in padding and uses[symbol] <= found.keys():
            firsts = [next(name for name in rule.rhs if name not in padding) for rule in rules[symbol]]
            found[symbol] = list(dict.fromkeys(name for first in firsts for name in found[first]))
    return found


class Corners:
    """Which symbols can stand down the left and right edges of which, and so which rules compete."""

    def __init__(self, grammar: Grammar, is_direct: bool = False) -> None:
        """If it `is_direct`, no symbol stands below another."""
        by_lhs = {} if is_direct else grammar.derived(rules_by_lhs)
        self._steps = {
            side: {lhs: [rule.rhs[side] for rule in own if rule.rhs] for lhs, own in by_lhs.items()}
            for side in (0, -1)
        }
        self._found: dict[tuple[str, int], set[str]] = {}

    def down(self, symbol: str, side: int) -> set[str]:
        """`symbol`, and those that can stand down its left (0) or right (-1) edge."""
        if (symbol, side) not in self._found:
            self._found[symbol, side] = reachable([symbol], self._steps[side])
        return self._found[symbol, side]

    def compete(self, earlier: Rule, later: Rule) -> bool:
        """Whether an operand could either end the `earlier` rule or begin the `later`."""
        return (
            len(later.rhs) > 1
            and later.lhs in self.down(earlier.rhs[-1], 0)
            and earlier.lhs in self.down(later.rhs[0], -1)
        )

    def dangles(self, shorter: Rule, longer: Rule) -> bool:
        """Whether `longer` is `shorter` with a tail, such as an `else`, that a nested one could take."""
        size = len(shorter.rhs)
        return (
            1 < size < len(longer.rhs)
            and longer.rhs[:size] == shorter.rhs
            and longer.lhs in self.down(shorter.rhs[-1], 0)
        )


def _terminals_named(grammar: Grammar, entry: str) -> list[str]:
    return [
        name
        for name, terminal in grammar.terminals.items()
        if entry in (name, terminal.literal)
        or (terminal.ignore_case and entry.lower() == (terminal.literal or "").lower())
    ]


class _Variant(NamedTuple):
    symbol: str
    left: int = 0
    """The mask of the operators that are barred from its left edge."""
    right: int = 0
    level: int = _ANY
    """For a symbol that only spells operators, such as `op: "+" | "*"`, the one level that it keeps."""
    needs: int = 0
    """Unless it is 0, the mask of the operators of which at least one must stand on its right edge."""


class _Operator:
    """A rule with a precedence. A rule such as `e op e` is one operator for each level that `op` spells."""

    def __init__(self, rule: Rule, binding: Binding, carrier: int = -1, level: int = _ANY) -> None:
        self.rule = rule
        self.binding = binding
        self.carrier = carrier
        """The place in the rule of the symbol that is cut down to `level`."""
        self.level = level
        self.bit = 0
        self.bars_left = 0
        """The operators barred from the left edge of its last operand."""
        self.bars_right: dict[int, int] = {}
        """By the place of an operand, the operators barred from its right edge."""
        self.loose = 0
        """If it is right-associative, the prefix operators that may or may not end a chain of it, depending
        on what follows the chain."""


class _Levels:
    """What the setting says about terminals, rules, and the symbols that only spell operators."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._levels = grammar.settings.precedence
        self._by_name: dict[str, int] = {}
        self.spelled: dict[str, set[int]] = {}
        """For each terminal with a level, and each symbol that spells nothing but operators, its levels."""
        for number, level in enumerate(self._levels):
            for entry in level.operators:
                terminals = _terminals_named(grammar, entry)
                self.spelled.update({name: {number} for name in terminals})
                if not terminals:
                    self._by_name[entry] = number
        for symbol in grammar.derived(operator_symbols) if self._levels else ():
            rules = grammar.derived(rules_by_lhs).get(symbol, [])
            levels = {level for rule in rules for level in self._levels_of(rule)}
            if levels - {_UNDECLARED}:
                self.spelled[symbol] = levels

    def operators(self, rule: Rule) -> list[_Operator]:
        """As in yacc, the first operator in the rule faces left and the last faces right."""
        if (named := self._named(rule)) is not None:
            return [_Operator(rule, self._binding(named, named))]
        places = self._carriers(rule)
        if not places:
            return [] if rule.binding is None else [_Operator(rule, rule.binding)]
        first, last = self.spelled[rule.rhs[places[0]]], self.spelled[rule.rhs[places[-1]]]
        if len(first) == 1:
            return [_Operator(rule, self._binding(min(first), min(last if len(last) == 1 else first)))]
        return [_Operator(rule, self._binding(level, level), places[0], level) for level in sorted(first)]

    def cut(self, rule: Rule, level: int) -> _Operator | None:
        """A rule of a symbol that spells operators, as far as it spells those of one level."""
        if level not in self._levels_of(rule):
            return None
        places = self._carriers(rule) if self._named(rule) is None else []
        return _Operator(rule, Binding(), places[0] if places else -1, level)

    def binding_of(self, symbol: str) -> Binding:
        levels = self.spelled.get(symbol, ())
        return self._binding(min(levels), min(levels)) if len(levels) == 1 else Binding()

    def _binding(self, first: int, last: int) -> Binding:
        if first == _UNDECLARED:
            return Binding()
        associativity = self._levels[last].associativity
        return Binding(2 * first + 2, 2 * last + 2 + (associativity != "right"), associativity != "nonassoc")

    def _named(self, rule: Rule) -> int | None:
        return next((self._by_name[name] for name in rule_names(rule) if name in self._by_name), None)

    def _carriers(self, rule: Rule) -> list[int]:
        places = [place for place, symbol in enumerate(rule.rhs) if symbol in self.spelled]
        return [place for place in places if rule.rhs[place] in self._grammar.terminals] or places

    def _levels_of(self, rule: Rule) -> set[int]:
        if (named := self._named(rule)) is not None:
            return {named}
        places = self._carriers(rule)
        return self.spelled[rule.rhs[places[0]]] if places else {_UNDECLARED}


class _Compiler:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._levels = _Levels(grammar)
        self._rules: dict[str, list[tuple[int, _Operator]]] = {}
        # ANTLR's binding powers hold only among the alternatives of one rule, so no other rule is copied.
        self._is_direct = not grammar.settings.precedence
        bound = {rule.lhs for rule in grammar.rules if rule.binding}
        for number, rule in enumerate(grammar.rules):
            if self._is_direct and rule.lhs not in bound:
                continue
            operators = self._levels.operators(rule) or [_Operator(rule, Binding())]
            self._rules.setdefault(rule.lhs, []).extend((number, operator) for operator in operators)
        self._corners = Corners(grammar, self._is_direct)
        self._masks: dict[tuple[str, int], int] = {}
        self._operators = [
            operator
            for own in self._rules.values()
            for _, operator in own
            if operator.binding != Binding() and operator.rule.rhs
        ]
        for place, operator in enumerate(self._operators):
            operator.bit = 1 << place
        for earlier in self._operators:
            if earlier.binding.right:
                below = self._corners.down(earlier.rule.rhs[-1], 0)
                for later in [each for each in self._operators if each.rule.lhs in below]:
                    self._settle(earlier, later)
        if not self._is_direct:
            self._find_loose_endings()

    def _find_loose_endings(self) -> None:
        prefixes = sum(
            each.bit
            for each in self._operators
            if each.rule.lhs not in self._corners.down(each.rule.rhs[0], 0)
        )
        for chained in self._operators:
            if chained.bars_right.get(0, 0) & chained.bit and not chained.bars_left & chained.bit:
                for follower in self._operators:
                    if not (barred := follower.bars_right.get(0, 0)) & chained.bit:
                        chained.loose |= barred & prefixes

    def compile(self) -> Variants:
        copies: dict[_Variant, list[tuple[int, tuple[_Variant, ...]]]] = {}
        pending = [_Variant(symbol) for symbol in self._rules]
        size = 0
        for variant in pending:
            if variant not in copies and variant.symbol in self._rules:
                copies[variant] = list(self._copy(variant))
                pending += [child for _, rhs in copies[variant] for child in rhs if child not in copies]
                size += len(copies[variant])
                if size > MAX_RULES:
                    raise LimitExceeded(
                        f"with its precedence, a grammar may have at most {MAX_RULES:,} rules"
                    )
        names = _merged_names(copies)
        kept = {name: variant for variant, name in reversed(names.items())}
        numbers = [number for number, rule in enumerate(self._grammar.rules) if rule.lhs not in self._rules]
        rules = [self._grammar.rules[number] for number in numbers]
        for variant, own in copies.items():
            if kept[names[variant]] == variant:
                for number, rhs in own:
                    rules.append(Rule(names[variant], tuple(names.get(each, each.symbol) for each in rhs)))
                    numbers.append(number)
        compiled = replace(self._grammar, rules=tuple(rules))
        if not self._is_direct:
            return Variants(compiled, numbers, shortest_derivations(compiled))
        # Every variant keeps the alternatives that are no operators, so it is productive if its symbol is.
        shortest = self._grammar.derived(shortest_derivations)
        inherited = {name: shortest[each.symbol] for name, each in kept.items() if each.symbol in shortest}
        return Variants(compiled, numbers, shortest | inherited)

    def _mask(self, symbol: str, side: int) -> int:
        if (symbol, side) not in self._masks:
            symbols = self._corners.down(symbol, side)
            self._masks[symbol, side] = sum(each.bit for each in self._operators if each.rule.lhs in symbols)
        return self._masks[symbol, side]

    def _settle(self, earlier: _Operator, later: _Operator) -> None:
        """Decide who gets an operand that could end `earlier` or go on into `later`."""
        first, second = earlier.rule, later.rule
        if later.binding.left and self._corners.compete(first, second):
            shifts = later.binding.left >= earlier.binding.right
            is_tie = not earlier.binding.chains and later.binding.left + 1 == earlier.binding.right
            if shifts or is_tie:
                later.bars_right[0] = later.bars_right.get(0, 0) | earlier.bit
            if not shifts:
                earlier.bars_left |= later.bit
        size = len(first.rhs)
        if (
            self._corners.dangles(first, second)
            and self._levels.binding_of(second.rhs[size]).left >= earlier.binding.right
        ):
            later.bars_right[size - 1] = later.bars_right.get(size - 1, 0) | earlier.bit

    def _copy(self, variant: _Variant) -> Iterator[tuple[int, tuple[_Variant, ...]]]:
        previous = -1
        for number, operator in self._rules[variant.symbol]:
            if variant.level != _ANY:
                cut = self._levels.cut(operator.rule, variant.level)
                if cut is not None and number != previous:
                    yield number, self._children(variant, cut)
                previous = number
            elif not operator.bit & (variant.left | variant.right):
                for rhs in self._endings(variant, operator, self._children(variant, operator)):
                    yield number, rhs

    def _endings(
        self, parent: _Variant, operator: _Operator, rhs: tuple[_Variant, ...]
    ) -> list[tuple[_Variant, ...]]:
        """Split a right-associative rule by whether its chain ends in a loose prefix operator.

        Otherwise each link of a chain would complete several variants at once, and Leo's items, which keep
        right recursion linear, need it to complete just one.
        """
        if not rhs or rhs[-1].symbol not in self._rules:
            return [rhs] if not parent.needs or operator.bit & parent.needs else []
        last = rhs[-1]
        if parent.needs and not operator.bit & parent.needs:
            needs = parent.needs & self._mask(last.symbol, -1)
            return [(*rhs[:-1], last._replace(needs=needs))] if needs else []
        loose = operator.loose and operator.loose & ~last.right & self._mask(last.symbol, -1)
        if not loose:
            return [rhs]
        return [(*rhs[:-1], last._replace(right=last.right | loose)), (*rhs[:-1], last._replace(needs=loose))]

    def _children(self, parent: _Variant, operator: _Operator) -> tuple[_Variant, ...]:
        rhs = operator.rule.rhs
        children = []
        for place, symbol in enumerate(rhs):
            if symbol not in self._rules:
                children.append(_Variant(symbol))
            elif place == operator.carrier:
                children.append(_Variant(symbol, level=operator.level))
            else:
                left = parent.left if place == 0 else 0
                right = operator.bars_right.get(place, 0)
                if place == len(rhs) - 1:
                    left, right = left | operator.bars_left, right | parent.right
                left, right = left and left & self._mask(symbol, 0), right and right & self._mask(symbol, -1)
                children.append(_Variant(symbol, left, right))
        return tuple(children)


def _merged_names(copies: dict[_Variant, list[tuple[int, tuple[_Variant, ...]]]]) -> dict[_Variant, str]:
    """One name for all the variants that derive the same trees, found by refining a partition."""
    names = {variant: variant.symbol for variant in copies}
    split = {variant.symbol for variant in copies if variant != _Variant(variant.symbol)}
    rows = {
        variant: [(number, [each for each in rhs if each.symbol in split]) for number, rhs in own]
        for variant, own in copies.items()
        if variant.symbol in split
    }
    while True:
        classes: dict[str, dict[object, str]] = {}
        refined = {}
        for variant, own in rows.items():
            known = classes.setdefault(variant.symbol, {})
            signature = tuple([(number, *[names[each] for each in rhs]) for number, rhs in own])
            name = f"{variant.symbol}\0{len(known)}" if known else variant.symbol
            refined[variant] = known.setdefault(signature, name)
        if all(names[variant] == name for variant, name in refined.items()):
            return names
        names.update(refined)
