"""Unification of cells (Huet's, so cycles need no care), and the quick check that avoids most of it."""

from __future__ import annotations

import itertools
import zlib
from functools import lru_cache
from typing import Final

from incparse.grammar.features.logic import equivalent
from incparse.grammar.features.structure import (
    FEATURES,
    LIST,
    SLASH,
    VARIABLE,
    Cell,
    Path,
    Structure,
    Value,
    check_depth,
    follow,
    freeze,
    is_term,
    thaw,
)
from incparse.grammar.features.terms import Term

_AS_NUMBER: Final = {"True": "1", "False": "0"}
"""NLTK compares atoms as Python does, so `+F` unifies with `F=1`."""


class Failure:
    """Two values that do not unify, and where. None stands for an absent slash."""

    def __init__(self, path: Path, left: Value | None, right: Value | None) -> None:
        self.path = path
        self.left = left
        self.right = right


def canonical_atom(atom: str) -> str:
    return _AS_NUMBER.get(atom, atom)


def unifies(left: Structure, right: Structure) -> bool:
    return may_unify(left, right) and unify(thaw(left)[0], thaw(right)[0]) is None


def unify(left: Value, right: Value, top_down: bool = False, depth: int = 0) -> Failure | None:
    """Merge `left` into `right`. After a failure both are spoilt.

    Terms are compared, not unified. Going `top_down` their arguments are not known yet, so they pass.
    """
    left, right = follow(left), follow(right)
    if left is right:
        return None
    if isinstance(left, Cell) and left.kind == VARIABLE:
        left.forward = right
        return None
    if isinstance(right, Cell) and right.kind == VARIABLE:
        right.forward = left
        return None
    if isinstance(left, str) and isinstance(right, str):
        same = canonical_atom(left) == canonical_atom(right)
    elif is_term(left) and is_term(right):
        if top_down and isinstance(left, Cell):
            left.forward = right
            return None
        same = _same_term(left, right)
    elif isinstance(left, Cell) and isinstance(right, Cell) and _same_shape(left, right):
        if (SLASH in left.arcs) != (SLASH in right.arcs):
            return Failure((SLASH,), left.arcs.get(SLASH), right.arcs.get(SLASH))
        check_depth(depth)
        for name, ours, theirs in _merge_arcs(left, right):
            failure = unify(ours, theirs, top_down, depth + 1)
            if failure is not None:
                failure.path = (name, *failure.path)
                return failure
        same = True
    else:
        same = False
    return None if same else Failure((), left, right)


def _same_shape(left: Cell, right: Cell) -> bool:
    return left.kind == right.kind and (left.kind != LIST or len(left.arcs) == len(right.arcs))


def _merge_arcs(left: Cell, right: Cell) -> list[tuple[str, Value, Value]]:
    """Make the two cells one, and return the pairs of values that remain to be unified."""
    left.forward = right
    arcs = right.arcs
    pairs: list[tuple[str, Value, Value]] = []
    for name, ours in left.arcs.items():
        theirs = arcs.setdefault(name, ours)
        if theirs is not ours:
            pairs.append((name, ours, theirs))
    return pairs


def _same_term(left: Value, right: Value) -> bool:
    ours, theirs = freeze(left), freeze(right)
    # Freezing turns a term whose variables are all bound into a constant.
    left, right = follow(left), follow(right)
    if isinstance(left, Term) and isinstance(right, Term):
        return equivalent(left, right)
    return ours == theirs and all(node[0] != VARIABLE for node in ours.nodes)


# The quick check (Kiefer et al. 1999). Each short path owns a byte of a signature, which holds a checksum of
# the atom there. Where one structure has a one and the other a zero, they have different atoms.

_MAX_SIGNED_PATHS: Final = 1024
_byte_of_path: Final[dict[tuple[str, str], int]] = {}
_unused_bytes: Final = itertools.count()


def may_unify(left: Structure, right: Structure) -> bool:
    """False only if unification would fail."""
    if left.ones < 0:
        _sign(left)
    if right.ones < 0:
        _sign(right)
    return not left.ones & right.zeros


def _sign(structure: Structure) -> None:
    ones = zeros = 0
    for outer, number in (("", 0), *structure.nodes[0][2]):
        kind, constants, _ = structure.nodes[number]
        for name, constant in constants:
            if kind == FEATURES and isinstance(constant, str):
                atom_ones, atom_zeros = _atom_signature(outer, name, constant)
                ones |= atom_ones
                zeros |= atom_zeros
    structure.zeros = zeros
    structure.ones = ones


@lru_cache(maxsize=1 << 14)
def _atom_signature(outer: str, name: str, atom: str) -> tuple[int, int]:
    if (outer, name) not in _byte_of_path:
        if len(_byte_of_path) >= _MAX_SIGNED_PATHS:
            return 0, 0
        _byte_of_path.setdefault((outer, name), next(_unused_bytes))
    shift = 8 * _byte_of_path[outer, name]
    checksum = zlib.crc32(canonical_atom(atom).encode()) & 0xFF
    return checksum << shift, (checksum ^ 0xFF) << shift
