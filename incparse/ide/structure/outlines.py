"""A table of contents: a text's sentences, statements, blocks and keys, each named by how it begins."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final, Literal

import attrs

from incparse.grammar.model import Grammar
from incparse.ide.structure.kinds import kind_of_rule
from incparse.ide.structure.paths import (
    AnyNode,
    is_indented_block,
    is_series_of_units,
    nodes_beginning,
    path_to,
    visible_span,
)
from incparse.ide.structure.roles import Roles
from incparse.results import Span
from incparse.text.buffer import Buffer
from incparse.text.shortening import shortened

MOST_ENTRIES: Final = 2_000

Role = Literal["sentence", "block", "key", "statement"]

_DEEPEST: Final = 24
_LONGEST_NAME: Final = 60
_LONGEST_LOOK: Final = 200
_STRING: Final = r""""(?:[^"\\\r\n]|\\.)*"|'(?:[^'\\\r\n]|\\.)*'"""
_WORD: Final = r"(?:\w|[^\x00-\x7f\s])(?:[\w.'-]|[^\x00-\x7f\s])*"
_HEADING: Final = re.compile(
    rf"(?P<mark>[(\[<@$#%*.-]{{0,3}})[ \t]*"
    rf"(?P<name>(?P<first>{_STRING}|{_WORD})(?:[ \t]+(?:{_STRING}|{_WORD}))*)"
    r"(?P<binds>\s*(?::(?!:)|=(?![=>~])))?"
)
_ANNOTATIONS: Final = re.compile(r"(?:@[\w.]+(?:\(.*\))?[ \t]*\r?\n\s*)+(?=\w)")


@attrs.frozen
class OutlineEntry:
    name: str
    symbol: str
    role: Role
    span: Span
    name_span: Span
    children: list[OutlineEntry] = attrs.Factory(list)


def outline(tree: AnyNode, grammar: Grammar, buffer: Buffer, limit: int = MOST_ENTRIES) -> list[OutlineEntry]:
    """The outermost entries, with the others as their children, as `nested` arranges them."""
    *_, complete = growing_outline(tree, grammar, buffer, limit)
    return complete


def growing_outline(
    tree: AnyNode, grammar: Grammar, buffer: Buffer, limit: int = MOST_ENTRIES
) -> Iterator[list[OutlineEntry]]:
    """Yields the same `outline` again after each new entry, so that the caller can pause.

    The tree is read one level of entries at a time, and no further than `limit` needs.
    """
    finder = _Finder(tree, grammar, buffer)
    top = OutlineEntry("", "", "block", (-1, -1), (-1, -1))
    yield top.children
    level = [(top, tree)]
    for _ in range(_DEEPEST):
        below: list[tuple[OutlineEntry, AnyNode]] = []
        for parent, node in level:
            for entry, inner in islice(finder.outermost(node, parent.span[0]), limit - len(below)):
                parent.children.append(entry)
                below.append((entry, inner))
                yield top.children
        level, limit = below, limit - len(below)


def entries(
    tree: AnyNode, grammar: Grammar, buffer: Buffer, within: Span | None = None
) -> list[OutlineEntry]:
    """Those that begin in a range, parents first, for `nested` to arrange."""
    finder = _Finder(tree, grammar, buffer)
    found: list[OutlineEntry] = []
    for node in nodes_beginning(tree, within, finder.enters):
        if not (found and found[-1].span[0] == node.start) and (entry := finder.entry(node)):
            found.append(entry)
    return found


class _Finder:
    def __init__(self, root: AnyNode, grammar: Grammar, buffer: Buffer) -> None:
        self._root = root
        self._has_units = is_series_of_units(root)
        self._grammar = grammar
        self._roles = grammar.derived(Roles)
        self._buffer = buffer

    def outermost(self, top: AnyNode, taken: int) -> Iterator[tuple[OutlineEntry, AnyNode]]:
        """The entries under a node that lie in no other, apart from any that starts at `taken`."""
        found: AnyNode | None = None

        def enters(node: AnyNode) -> bool:
            return node is not found and self.enters(node)

        for node in nodes_beginning(top, None, enters):
            if node.start != taken and (entry := self.entry(node)) and entry.span[0] != taken:
                found = node
                yield entry, node

    def enters(self, node: AnyNode) -> bool:
        return not self._is_sentence(node) and kind_of_rule(node.symbol) not in ("string", "comment")

    def entry(self, node: AnyNode) -> OutlineEntry | None:
        if node.kind != "rule":
            return None
        if self._is_sentence(node):
            return _sentence(node, visible_span(node, self._grammar, self._buffer), self._buffer)
        if node is self._root or node.end - node.start < 3 or self._roles.is_series(node):
            return None
        if not self.enters(node) or _is_one_token(node) or is_indented_block(node, self._grammar):
            return None
        span = visible_span(node, self._grammar, self._buffer)
        entry = _phrase(node, span, self._buffer, self._grammar.settings.indent is not None)
        return None if entry is None or _has_comment_at(node, entry.name_span[0]) else entry

    def _is_sentence(self, node: AnyNode) -> bool:
        """Nothing inside a sentence is looked at, so any other node than the root of units is one."""
        if self._has_units:
            return node is not self._root
        return self._grammar.matches_words and not self._roles.is_series(node)


def nested(flat: Iterable[OutlineEntry], limit: int = MOST_ENTRIES) -> list[OutlineEntry]:
    """Each entry inside the one that spans it. Past `limit`, the deepest and then the last are left out."""
    placed: list[tuple[int, OutlineEntry]] = []
    around: list[OutlineEntry] = []
    for entry in flat:
        while around and around[-1].span[1] < entry.span[1]:
            around.pop()
        if len(around) < _DEEPEST and not (around and around[-1].span[0] == entry.span[0]):
            placed.append((len(around), entry))
            around.append(entry)
    kept = sorted(placed, key=lambda place: place[0])[:limit]
    levels: list[list[OutlineEntry]] = [[]]
    for depth, entry in sorted(kept, key=lambda place: place[1].span[0]):
        copy = attrs.evolve(entry, children=[])
        levels[depth].append(copy)
        levels[depth + 1 :] = [copy.children]
    return levels[0]


def _sentence(node: AnyNode, span: Span, buffer: Buffer) -> OutlineEntry | None:
    start, end = span
    name = _as_name(buffer.slice(start, min(end, start + _LONGEST_LOOK)))
    return OutlineEntry(name, _symbol(node), "sentence", (start, end), (start, end)) if name else None


def _phrase(node: AnyNode, span: Span, buffer: Buffer, goes_by_lines: bool) -> OutlineEntry | None:
    """A key with its value, a record in a list, or a named phrase that opens a line or is closed off."""
    start, end = span
    head = buffer.slice(start, min(end, start + _LONGEST_LOOK))
    before = buffer.slice(start - _LONGEST_LOOK, start)
    if head[:1] == "{" and len(head) > 1 and before.rstrip().endswith((",", "[")):
        return OutlineEntry(_symbol(node), _symbol(node), "block", (start, end), (start, start + 1))
    heading = _HEADING.match(head, _annotations_length(node, head, start))
    if heading is None or heading["first"] == head or head.startswith(('"""', "'''")):
        return None
    last = buffer.slice(end - 1, end)
    is_key = bool(heading["binds"]) and heading["mark"] not in ("(", "[")
    opens_line = before.rstrip(" \t")[-1:] in ("", "\r", "\n")
    if not (opens_line or (not goes_by_lines and (is_key or last in "};"))):
        return None
    name = heading["name"]
    if name == heading["first"] and name[0] in "\"'" and name[1:-1].strip():
        name = name[1:-1]
    role: Role = "key" if is_key else "block" if last == "}" else "statement"
    name_span = (start + heading.start("name"), start + heading.end("name"))
    return OutlineEntry(_as_name(name), _symbol(node), role, (start, end), name_span)


def _annotations_length(node: AnyNode, head: str, start: int) -> int:
    """Lines such as `@Override` do not name a phrase, unless what they annotate is an entry of its own."""
    found = _ANNOTATIONS.match(head)
    if found is None:
        return 0
    after = start + found.end()
    is_wrapper = any(
        (each.start, each.end) == (after, node.end) for each in node.children_within(after, after)
    )
    return 0 if is_wrapper else found.end()


def _has_comment_at(node: AnyNode, offset: int) -> bool:
    """Where a grammar spells its comments out, a node can begin with one."""
    return any(kind_of_rule(each.symbol) == "comment" for each in path_to(node, offset))


def _is_one_token(node: AnyNode) -> bool:
    first = node.children[0] if node.children else node
    return first.kind != "rule" and (first.start, first.end) == (node.start, node.end)


def _symbol(node: AnyNode) -> str:
    """The innermost rule with the node's span says the most: `assignment` rather than `statement`."""
    while inner := [
        child
        for child in node.children_within(node.start, node.start)
        if child.kind == "rule" and (child.start, child.end) == (node.start, node.end)
    ]:
        node = inner[0]
    return node.symbol


def _as_name(text: str) -> str:
    return shortened(" ".join(text.split()), _LONGEST_NAME)
