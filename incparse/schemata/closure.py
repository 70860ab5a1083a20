"""Closing a growing set of symbols under a relation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

Closure = dict[str, None]
"""A set that keeps the order in which its members were reached."""


def close(closure: Closure, symbol: str, relation: Mapping[str, Iterable[str]]) -> None:
    """Add `symbol` and all that it leads to. What the set already holds is not followed again."""
    pending = [symbol]
    while pending:
        symbol = pending.pop()
        if symbol not in closure:
            closure[symbol] = None
            pending += relation.get(symbol, ())
