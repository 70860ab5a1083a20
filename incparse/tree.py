"""Parse trees. They are plain values: later edits to the document leave them as they were."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from incparse.grammar.model import Rule

Kind = Literal["rule", "token", "missing", "skipped", "trivia"]

_new_object = object.__new__


class Tree:
    """A node over the code points `start` to `end`. Nothing here recurses, so depth is no limit."""

    __slots__ = (
        "children",
        "end",
        "features",
        "kind",
        "log_probability",
        "placeholders",
        "rule",
        "start",
        "symbol",
        "text",
    )

    def __init__(
        self,
        symbol: str,
        start: int,
        end: int,
        children: tuple[Tree, ...] = (),
        *,
        kind: Kind = "rule",
        text: str | None = None,
        rule: Rule | None = None,
        log_probability: float = 0.0,
    ) -> None:
        self.symbol = symbol
        self.start = start
        self.end = end
        self.children = children
        self.kind: Kind = kind
        """A "missing" leaf was supplied by a repair, a "skipped" one is text that a repair passed over, and
        "trivia" is text that the grammar ignores."""
        self.text = text
        """What a leaf spells; None for a rule's node."""
        self.rule = rule
        self.log_probability = log_probability
        """The natural logarithm of the product of the weights of the rules used, here and below."""
        self.features: Any = None
        """In a feature grammar, the node's resolved values, as nested dicts."""
        self.placeholders: tuple[int, ...] = ()
        """The places among `children` before which Lark puts a None for an absent `[...]`."""

    @property
    def probability(self) -> float:
        return math.exp(self.log_probability)

    def walk(self) -> Iterator[Tree]:
        """This node and all below it, parents first, in text order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def leaves(self) -> Iterator[Tree]:
        return (node for node in self.walk() if node.kind != "rule")

    def children_within(self, start: int, end: int) -> Iterator[Tree]:
        """The children that end at or after `start` and begin at or before `end`."""
        for place in range(
            bisect_left(self.children, start, key=lambda child: child.end), len(self.children)
        ):
            if self.children[place].start > end:
                return
            yield self.children[place]

    def to_nltk(self, *, probabilistic: bool | None = None) -> Any:
        """As an `nltk.Tree`, or a `ProbabilisticTree` if it has weights."""
        from incparse.interop import to_nltk

        return to_nltk(self, probabilistic=probabilistic)

    def to_lark(self, text: str | None = None) -> Any:
        """As a `lark.Tree`. Given the parsed `text`, its positions include lines and columns."""
        from incparse.interop import to_lark

        return to_lark(self, text)

    def __copy__(self) -> Tree:
        return _rebuilt([self._record()], list(self.children[::-1]))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle and `deepcopy` recurse, so they are given the nodes as one flat list."""
        return _rebuilt, ([node._record() for node in self.walk()], [])

    def _record(self) -> _Record:
        return type(self), len(self.children), [getattr(self, name) for name in _PLAIN_FIELDS]

    def _outline(self) -> list[tuple[object, ...]]:
        return [(n.symbol, n.start, n.end, n.kind, n.text, len(n.children), n.features) for n in self.walk()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._outline() == other._outline()

    def __hash__(self) -> int:
        return hash(tuple((node.symbol, node.start, node.end) for node in self.walk()))

    def __str__(self) -> str:
        """The tree in brackets, on one line: `(S (NP dogs) (VP bark))`."""
        parts: list[str] = []
        stack: list[Tree | None] = [self]
        while stack:
            node = stack.pop()
            if node is None:
                parts.append(")")
            elif node.kind == "rule":
                parts.append(f" ({node.symbol}")
                stack.append(None)
                stack.extend(reversed(node.children))
            elif node.kind == "token":
                parts.append(f" {node.text}")
            else:
                parts.append(f" ({node.kind.upper()} {node.text or node.symbol})")
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self.symbol} {self.start}..{self.end}>"


_PLAIN_FIELDS = [name for name in Tree.__slots__ if name != "children"]

_Record = tuple[type[Tree], int, list[Any]]


def new_tree(
    symbol: str,
    start: int,
    end: int,
    children: tuple[Tree, ...],
    kind: Kind,
    text: str | None,
    rule: Rule | None,
) -> Tree:
    """As `Tree(...)` in half the time, for the compiled core, which makes one for each node."""
    tree = _new_object(Tree)
    tree.symbol, tree.start, tree.end = symbol, start, end
    tree.children, tree.kind, tree.text = children, kind, text
    tree.rule, tree.log_probability = rule, 0.0
    tree.features, tree.placeholders = None, ()
    return tree


def _rebuilt(records: list[_Record], finished: list[Tree]) -> Tree:
    """The tree whose nodes are listed parents first. `finished` holds any that follow them, last first."""
    for kind, size, values in reversed(records):
        node = kind.__new__(kind)
        for name, value in zip(_PLAIN_FIELDS, values, strict=True):
            setattr(node, name, value)
        node.children = tuple([finished.pop() for _ in range(size)])
        finished.append(node)
    return finished.pop()
