"""What `choice = "first"` and `precedence` mean, by the tools that they imitate.

A tree is `(symbol, *children)`, with each token as its text. Nothing here shares code with the engine.
"""

from dataclasses import replace
from functools import cache

import attrs


def with_all_readings(grammar):
    """The same rules without `choice = "first"`, which shows what that settles. Precedence still holds."""
    return replace(grammar, settings=attrs.evolve(grammar.settings, choice="all"))


def first_reading(bodies, start, words):
    """The first parse that a backtracking parser finds, or None. It works on EBNF, not on plain rules.

    An expression is a word, a key of `bodies`, or a tuple that begins with "seq", "or", "?", "??", "*", "*?",
    "+" or "+?". The rules must not be left-recursive.
    """

    @cache
    def ways(expression, at):
        """For each place where the expression can end, in order of preference, its first children."""
        found = {}
        for end, children in attempts(expression, at):
            found.setdefault(end, children)
        return list(found.items())

    def attempts(expression, at):
        match expression:
            case str() if expression in bodies:
                for end, children in ways(bodies[expression], at):
                    yield end, ((expression, *children),)
            case str():
                if words[at : at + len(expression)] == expression:
                    yield at + len(expression), (expression,)
            case ("seq",):
                yield at, ()
            case ("seq", first, *rest):
                for middle, head in ways(first, at):
                    yield from ((end, head + tail) for end, tail in ways(("seq", *rest), middle))
            case ("or", *options):
                for option in options:
                    yield from ways(option, at)
            case ("?", body):
                yield from ways(("or", body, ("seq",)), at)
            case ("??", body):
                yield from ways(("or", ("seq",), body), at)
            case ("+" | "+?" as operator, body):
                yield from ways(("seq", body, (operator.replace("+", "*"), body)), at)
            case (operator, body):
                more = [
                    (end, head + tail)
                    for middle, head in ways(body, at)
                    if middle > at
                    for end, tail in ways(expression, middle)
                ]
                yield from [*more, (at, ())] if operator == "*" else [(at, ()), *more]

    return next((children[0] for end, children in ways(start, 0) if end == len(words)), None)


def first_derivation(grammar, derivations):
    """Of the oracle's derivations under plain BNF, the one whose leftmost derivation comes first."""
    numbers = {(rule.lhs, rule.rhs): number for number, rule in enumerate(grammar.rules)}

    def choices(tree):
        symbol, *children = tree
        if symbol in grammar.terminals:
            return [children[0]]
        own = numbers[symbol, tuple(child[0] for child in children)]
        return [own, *(choice for child in children for choice in choices(child))]

    return min(derivations, key=choices)


def obeys_precedence(grammar, tree):
    """Whether yacc's way with conflicts allows one of the oracle's derivations of a one-symbol grammar.

    Two operators meet where one ends and the other begins with the same operand. Undeclared ones are free.
    """
    levels = {
        f'"{operator}"': (number, level.associativity)
        for number, level in enumerate(grammar.settings.precedence)
        for operator in level.operators
    }

    def is_operand(node):
        return node[0] == grammar.start

    def operators_down(node, side):
        while is_operand(node[side]):
            yield level_of(node)
            node = node[side]

    def level_of(node):
        return next((levels[child[0]] for child in node[1:] if child[0] in levels), None)

    def winner(earlier, later):
        if earlier is None or later is None:
            return "either"
        return earlier[1] if earlier[0] == later[0] else "left" if earlier[0] > later[0] else "right"

    own, first, last = level_of(tree), tree[1], tree[-1]
    if is_operand(first) and {winner(each, own) for each in operators_down(first, -1)} - {"left", "either"}:
        return False
    if is_operand(last) and {winner(own, each) for each in operators_down(last, 1)} - {"right", "either"}:
        return False
    return all(obeys_precedence(grammar, child) for child in tree[1:] if is_operand(child))


def shift_reduce(words, levels, prefix, postfix):
    """The tree of an expression as yacc's parser builds it, or None. Operands are "x" and parentheses.

    `levels` maps each operator to its level and its associativity. Those not prefix or postfix are infix.
    """
    stack = []

    def reduce_before(lookahead):
        while len(stack) > 1 and stack[-2] != "(":
            if lookahead is not None:
                (pending, associativity), (coming, _) = levels[stack[-2]], levels[lookahead]
                if pending == coming and associativity == "nonassoc":
                    return False
                if pending < coming or (pending == coming and associativity == "right"):
                    break
            size = 2 if stack[-2] in prefix else 3
            stack[-size:] = [("e", *stack[-size:])]
        return True

    for word in words:
        follows_operand = bool(stack) and isinstance(stack[-1], tuple)
        if follows_operand == (word in ("x", "(") or word in prefix):
            return None
        if follows_operand and not reduce_before(None if word == ")" else word):
            return None
        stack.append(word)
        size = 1 if word == "x" else 2 if word in postfix else 3 if word == ")" else 0
        if size > len(stack):
            return None
        if size:
            stack[-size:] = [("e", *stack[-size:])]
    is_whole = bool(stack) and isinstance(stack[-1], tuple) and reduce_before(None) and len(stack) == 1
    return stack[0] if is_whole else None


def plain(tree):
    """One of the engine's trees in the form used here."""
    return (tree.symbol, *map(plain, tree.children)) if tree.kind == "rule" else tree.text
