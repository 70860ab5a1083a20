"""Lambda terms, by way of NLTK's logic package. It is optional: without it nothing is checked or reduced."""

from __future__ import annotations

import ast
import itertools
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, Final

from incparse.grammar.features.terms import FORMULA, SET, Constant, Term, inside_out
from incparse.limits import MAX_REDUCTION_STEPS

PLACEHOLDER: Final = re.compile(r"\?v(\d+)")
_IRREDUCIBLE: Final = object()
_BOX: Final = re.compile(r"\(\s*\[")
_NUMBERED_VARIABLE: Final = re.compile(r"\b(z|F|e0)\d+\b")
"""The form of the names that NLTK invents to avoid capture."""


def reduced_text(term: Term) -> str | None:
    """The normal form of a lambda term, or None if it has none within the limit or NLTK is absent."""
    expression = _normal_form(term)
    try:
        return None if expression is _IRREDUCIBLE else str(expression)
    except RecursionError:
        return None


def reduced_template(template: str, arguments: Sequence[str]) -> str | None:
    """Like `reduced_text`, for a term whose arguments are given as text and may hold variables."""
    expression = _apply(template, [_parse(argument) for argument in arguments])
    return None if expression is _IRREDUCIBLE else str(expression)


def equivalent(left: Term, right: Term) -> bool:
    """Whether two terms are the same after reduction, up to the names of bound variables."""
    pairs: list[tuple[Constant, Constant]] = [(left, right)]
    for ours, theirs in pairs:
        if ours == theirs:
            continue
        if isinstance(ours, str) or isinstance(theirs, str):
            return False
        if ours.kind.startswith(FORMULA) and theirs.kind.startswith(FORMULA):
            if not _same_normal_form(ours, theirs):
                return False
        elif ours.kind == theirs.kind != SET and len(ours.parts) == len(theirs.parts):
            pairs.extend(zip(ours.parts, theirs.parts, strict=True))
        else:
            return False
    return True


def syntax_error(text: str) -> str | None:
    """What is wrong with the text of a lambda term, if NLTK is there to tell."""
    return _read(text)[1]


@cache
def _logic() -> Any:
    try:
        from nltk.sem import logic
    except ImportError:
        return None
    return logic


@cache
def _drt() -> Any:
    from nltk.sem import drt

    return drt


def _parse(text: str) -> Any:
    return _read(text)[0]


@lru_cache(maxsize=4096)
def _read(text: str) -> tuple[Any, str | None]:
    """The expression and what is wrong with it. NLTK must be told of DRT; here its boxes and `+` show it."""
    if _logic() is None:
        return _IRREDUCIBLE, None
    plain, drt = _logic().LogicParser, _drt().DrtParser
    problem = None
    for parser in (drt, plain) if _BOX.search(text) else (plain, drt) if "+" in text else (plain,):
        try:
            return parser().parse(text), None
        except Exception as error:  # Some of NLTK's syntax errors have no class of their own.
            problem = problem or str(error).partition("\n")[0] or "it is malformed"
    return _IRREDUCIBLE, problem


def _in_one_language(parts: list[Any]) -> list[Any]:
    """`f(x)` is read as first-order logic, but becomes DRT when it is composed with a box."""
    drt = _drt()
    if not any(isinstance(part, drt.DrtExpression) for part in parts):
        return parts
    return [
        part if isinstance(part, drt.DrtExpression) else drt.DrtParser().parse(str(part)) for part in parts
    ]


def _same_normal_form(left: Term, right: Term) -> bool:
    ours, theirs = _normal_form(left), _normal_form(right)
    try:
        return ours is not _IRREDUCIBLE and theirs is not _IRREDUCIBLE and bool(ours == theirs)
    except RecursionError:
        return False


def _normal_form(term: Term) -> Any:
    for inner in inside_out(term, lambda part: part.expression is not None):
        if inner.kind.startswith(FORMULA):
            arguments = [
                part.expression if isinstance(part, Term) else _parse(str(ast.literal_eval(part)))
                for part in inner.parts
            ]
            inner.expression = _apply(inner.kind.removeprefix(FORMULA), arguments)
        else:
            inner.expression = _IRREDUCIBLE
    return term.expression


def _apply(template: str, arguments: list[Any]) -> Any:
    expression = _parse(template)
    if any(part is _IRREDUCIBLE for part in (expression, *arguments)):
        return _IRREDUCIBLE
    logic = _logic()
    try:
        expression, *arguments = _in_one_language([expression, *arguments])
        written = {name for part in (expression, *arguments) for name in _numbered_variables(part)}
        for place, argument in enumerate(arguments):
            expression = expression.replace(logic.Variable(f"?v{place}"), argument)
        return _renumber(_Reducer().reduce(expression), written)
    except Exception:  # Too many steps, or an ill-formed composition, for which NLTK raises all kinds.
        return _IRREDUCIBLE


def _numbered_variables(expression: Any) -> dict[str, str]:
    """Each such name in the expression, in order, with its prefix."""
    return {match[0]: match[1] for match in _NUMBERED_VARIABLE.finditer(str(expression))}


def _renumber(expression: Any, written: set[str]) -> Any:
    """NLTK numbers invented names from a global counter. Start again at 1, so that history never shows."""
    invented = {name: start for name, start in _numbered_variables(expression).items() if name not in written}
    if not invented:
        return expression
    renamed: dict[str, str] = {}
    for name, prefix in invented.items():
        names = (f"{prefix}{number}" for number in itertools.count(1))
        renamed[name] = next(new for new in names if new not in written and new not in renamed.values())
    return _parse(_NUMBERED_VARIABLE.sub(lambda match: renamed.get(match[0], match[0]), str(expression)))


class _TooManySteps(Exception):
    pass


class _Reducer:
    """NLTK's `simplify`, but counting its steps: a term may have no normal form, or an enormous one."""

    def __init__(self) -> None:
        self._logic = _logic()
        self._steps = 0

    def reduce(self, expression: Any) -> Any:
        self._steps += 1
        if self._steps > MAX_REDUCTION_STEPS:
            raise _TooManySteps
        logic = self._logic
        if isinstance(expression, logic.AbstractVariableExpression):
            return expression
        if not isinstance(expression, logic.ApplicationExpression):
            reduced = expression.visit_structured(self.reduce, expression.__class__)
            # Its parts are in normal form by now, so this only merges two boxes.
            return reduced.simplify() if isinstance(reduced, _drt().DrtConcatenation) else reduced
        function, argument = self.reduce(expression.function), self.reduce(expression.argument)
        if isinstance(function, logic.LambdaExpression):
            return self.reduce(function.term.replace(function.variable, argument))
        return expression.__class__(function, argument)
