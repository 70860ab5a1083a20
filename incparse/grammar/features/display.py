"""Feature structures as plain values and as text."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Final

from incparse.grammar.features.logic import PLACEHOLDER, reduced_template, reduced_text
from incparse.grammar.features.structure import (
    FEATURES,
    LIST,
    SLASH,
    TYPE,
    VARIABLE,
    Cell,
    Path,
    Structure,
    Value,
    freeze,
    thaw,
)
from incparse.grammar.features.terms import FORMULA, JOINED, SET, TUPLE, Term, inside_out

_NO_SLASH: Final = "none"


class Notation(str):
    """A variable, tuple or set as text. Unlike an atom, it is written without quotes."""


class Formula(Notation):
    """A lambda term as text. It is written in angle brackets."""


def as_dict(structure: Structure) -> dict[str, Any]:
    """Nested dicts and lists with atoms for leaves. Variables (`?x`) and terms are strings.

    A nested structure's name is under "*type*" and a slash under "*slash*". A shared structure is one dict
    in two places. The result has no cycle: where a structure holds itself, it has `...`.
    """
    plain: dict[str, Any] = _Exporter().export(thaw(structure)[0])
    return plain


def format_features(features: Mapping[str, Any]) -> str:
    """NLTK's notation for the result of `as_dict`: `[AGR=[NUM='sg'], +AUX]/NP[]`."""
    return _Formatter(features).format(features)


def describe(value: Value | None) -> str:
    """One value, as a message names it."""
    if value is None:
        return _NO_SLASH
    plain = as_dict(freeze(Cell(FEATURES, {"value": value})))["value"]
    if isinstance(plain, bool):
        return "+" if plain else "-"
    if type(plain) is str and plain.isidentifier():
        return plain
    return _Formatter(plain).format(plain)


def describe_feature(path: Path, value: str) -> str:
    """A path and the result of `describe` together."""
    name = ".".join("/" if step == SLASH else step for step in path if step != TYPE)
    if name == "/":
        return "no slash" if value == _NO_SLASH else f"/{value.removesuffix('[]')}"
    return f"{value}{name}" if value in ("+", "-") else f"{name}={value}"


class _Exporter:
    def __init__(self) -> None:
        self._exported: dict[Cell, Any] = {}
        self._variables = 0

    def export(self, value: Value) -> Any:
        if not isinstance(value, Cell):
            return _export_constant(value)
        if value not in self._exported:
            self._exported[value] = Notation("...")
            cell = _flattened(value) if value.kind in JOINED else value
            arcs = {}
            for name in sorted(cell.arcs):
                arcs[name] = self.export(cell.arcs[name])
            self._exported[value] = self._assemble(cell.kind, arcs)
        return self._exported[value]

    def _assemble(self, kind: str, arcs: dict[str, Any]) -> Any:
        if kind == FEATURES:
            return arcs
        if kind == VARIABLE:
            self._variables += 1
            return Notation("?x" if self._variables == 1 else f"?x{self._variables}")
        parts = [arcs[str(place)] for place in range(len(arcs))]
        if kind == LIST:
            return parts
        if kind.startswith(FORMULA):
            reduced = reduced_template(kind.removeprefix(FORMULA), [str(part) for part in parts])
            if reduced is not None:
                return Formula(reduced)
        return _compose(kind, parts)


def _flattened(join: Cell) -> Cell:
    """One tuple or set for a join, even if its members hold variables, unless an operand is unknown."""
    kind = JOINED[join.kind]
    members: list[Value] = []
    for place in range(len(join.arcs)):
        operand = join.arcs[str(place)]
        if isinstance(operand, Cell) and operand.kind == join.kind:
            operand = _flattened(operand)
        if isinstance(operand, Cell) and operand.kind in (VARIABLE, join.kind):
            return join
        if isinstance(operand, Cell) and operand.kind == kind:
            members += [operand.arcs[str(inner)] for inner in range(len(operand.arcs))]
        else:
            members += operand.parts if isinstance(operand, Term) and operand.kind == kind else [operand]
    return Cell(kind, {str(place): member for place, member in enumerate(members)})


def _export_constant(constant: str | Term) -> Any:
    if isinstance(constant, str):
        return _decode_atom(constant)
    for term in inside_out(constant, _settle_text):
        term.text = _compose(term.kind, [_export_constant(part) for part in term.parts])
    return constant.text


def _settle_text(term: Term) -> bool:
    """Give a lambda term its reduced text if it has one, and tell whether the term has a text now."""
    if term.text is None and term.kind.startswith(FORMULA) and (reduced := reduced_text(term)) is not None:
        term.text = Formula(reduced)
    return term.text is not None


@lru_cache(maxsize=4096)
def _decode_atom(atom: str) -> Any:
    return ast.literal_eval(atom)


def _compose(kind: str, parts: list[Any]) -> Notation:
    """The text of a term, with nothing reduced."""
    texts = [format_features(part) if isinstance(part, dict) else str(part) for part in parts]
    if kind.startswith(FORMULA):
        texts = [text if text.lstrip("?").isidentifier() else f"({text})" for text in texts]
        return Formula(PLACEHOLDER.sub(lambda match: texts[int(match[1])], kind.removeprefix(FORMULA)))
    if kind == SET:
        return Notation(f"{{{', '.join(sorted(texts)) or '/'}}}")
    opening, separator, closing = list(kind)
    return Notation(opening + (", " if kind == TUPLE else separator).join(texts) + closing)


class _Formatter:
    def __init__(self, root: Any) -> None:
        self._uses: Counter[int] = Counter()
        self._tags: dict[int, int] = {}
        stack = [root]
        while stack:
            value = stack.pop()
            if isinstance(value, (Mapping, list)):
                self._uses[id(value)] += 1
                if self._uses[id(value)] == 1:
                    stack.extend(value if isinstance(value, list) else value.values())

    def format(self, value: Any, name: str = "") -> str:
        """`value`, as a feature if it has a `name`."""
        assignment = f"{name}=" if name else ""
        if isinstance(value, bool) and name:
            return f"{'+' if value else '-'}{name}"
        if not isinstance(value, (Mapping, list)):
            return assignment + _format_leaf(value)
        if id(value) in self._tags:
            return f"{name}->({self._tags[id(value)]})"
        if self._uses[id(value)] > 1:
            self._tags[id(value)] = len(self._tags) + 1
            assignment += f"({len(self._tags)})"
        if isinstance(value, list):
            return f"{assignment}[{', '.join(map(self.format, value))}]"
        names = sorted(value.keys() - {TYPE, SLASH})
        features = ", ".join(map(self.format, [value[name] for name in names], names))
        slash = f"/{self.format(value[SLASH])}" if SLASH in value else ""
        return f"{assignment}{value.get(TYPE, '')}[{features}]{slash}"


def _format_leaf(value: Any) -> str:
    if isinstance(value, Formula):
        return f"<{value}>"
    return str(value) if isinstance(value, Notation) else repr(value)
