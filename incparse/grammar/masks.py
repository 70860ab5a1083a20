"""Sets of terminals as the bits of an integer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from incparse.grammar.graphs import components

Key = TypeVar("Key")


def bits_of(mask: int) -> list[int]:
    digits = bin(mask)[:1:-1]
    bits: list[int] = []
    bit = digits.find("1")
    while bit >= 0:
        bits.append(bit)
        bit = digits.find("1", bit + 1)
    return bits


def spread(own: Mapping[Key, int], includes: Mapping[Key, Sequence[Key]]) -> dict[Key, int]:
    """The least masks that hold a symbol's `own` bits and those of every symbol that it `includes`."""
    masks = dict(own)
    for group in components(includes, lambda name: includes.get(name, ())):
        mask = 0
        for name in group:
            for other in (name, *includes.get(name, ())):
                mask |= masks.get(other, 0)
        masks.update(dict.fromkeys(group, mask))
    return masks


def union(one: Any, other: Any) -> int:
    """`one | other`. Untyped, it goes to CPython, whose loop over long ints is much faster than mypyc's."""
    mask: int = one | other
    return mask


def intersection(one: Any, other: Any) -> int:
    """`one & other`, as quick as `union`."""
    mask: int = one & other
    return mask
