"""The plain values that a document reports. Offsets are code points, and ranges are half-open."""

from __future__ import annotations

from typing import NamedTuple

Span = tuple[int, int]
"""A start and an end."""


class Change(NamedTuple):
    """What an edit did to the chart. An edge is a token or a dotted rule; one that only shifts is kept."""

    retracted: int
    added: int
    ranges: list[Span]
    """Where the analysis differs, in the new text and in order. They include the edit itself."""
    columns: int
    """Columns recomputed, whether or not they changed: the edit's cost."""


class Repair(NamedTuple):
    """`document.edit(start, end, text)` removes the error that offers it."""

    start: int
    end: int
    text: str
    title: str


class Note(NamedTuple):
    """Another place that bears on an error."""

    start: int
    end: int
    message: str


class TextError(NamedTuple):
    """One mistake in the text."""

    start: int
    end: int
    message: str
    expected: tuple[str, ...] = ()
    """The terminals that could have come where parsing failed: literals in quotes, patterns by name."""
    repairs: tuple[Repair, ...] = ()
    """Cheapest first."""
    unfinished: bool = False
    """Whether nothing is wrong yet, and the text only stops too soon."""
    code: str = "unexpected"
    """The kind of mistake: "unexpected", "missing", "unclosed", "unfinished", "unknown-word", "clash",
    or "too-many" for the entry that ends a capped list."""
    related: tuple[Note, ...] = ()

    def shifted(self, distance: int) -> TextError:
        return self._replace(
            start=self.start + distance,
            end=self.end + distance,
            repairs=tuple(
                Repair(start + distance, end + distance, text, title)
                for start, end, text, title in self.repairs
            ),
            related=tuple(
                Note(start + distance, end + distance, message) for start, end, message in self.related
            ),
        )


class Part(NamedTuple):
    """A child in a reading: a nonterminal or a token."""

    symbol: str
    start: int
    end: int


class Reading(NamedTuple):
    """One way to derive an ambiguous node: a rule, and where the text is split among its children."""

    rule: str
    """Such as `VP -> V NP PP`. EBNF is written out as it was used."""
    parts: tuple[Part, ...]
    share: float | None
    """In a weighted grammar, its part of the node's probability."""
