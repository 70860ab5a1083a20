"""The best tree as lazy nodes. Reaching one costs time in its depth, and in the logarithm of its lists."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any, final

from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.engine.forest.whole import covering_tree, unit_tree
from incparse.engine.live.children import Children
from incparse.engine.live.differences import TreeSnapshot, difference
from incparse.engine.live.levels import LevelReader, View
from incparse.engine.live.runs import LevelPart, Run, first_reaching, part_at, size_of
from incparse.grammar.model import Rule, Terminal
from incparse.results import Span
from incparse.tree import Kind, Tree


class SyntaxNode:
    """A node of a document's best tree, over the code points `start` to `end`.

    It is valid until the next edit. After that, anything that needs the document raises RuntimeError.
    """

    __slots__ = ("_index", "_revision", "end", "field", "kind", "parent", "rule", "start", "symbol")

    def __init__(self, revision: Revision, parent: SyntaxNode | None, index: int) -> None:
        self._revision = revision
        self._index = index
        self.parent = parent
        self.symbol = ""
        self.kind: Kind = "rule"
        self.start = 0
        self.end = 0
        self.rule: Rule | None = None
        self.field: str | None = None
        """The label that an ANTLR grammar gives it in its parent, as in `left=expr`."""

    @property
    def text(self) -> str:
        """The text that it spans, with any ignored text between its tokens."""
        return self._revision.current().buffer.slice(self.start, self.end)

    @property
    def terminal(self) -> Terminal | None:
        is_token = self.kind in ("token", "missing")
        return self._revision.units.grammar.terminals.get(self.symbol) if is_token else None

    @property
    def is_named(self) -> bool:
        """False for a token that is always the same text, such as a keyword or a bracket."""
        terminal = self.terminal
        return terminal is None or terminal.literal is None

    @property
    def children(self) -> Sequence[SyntaxNode]:
        return Children(self._size, self._child)

    @property
    def index(self) -> int:
        """Its place among its parent's children."""
        return self._index

    @property
    def next_sibling(self) -> SyntaxNode | None:
        parent, place = self.parent, self.index + 1
        return parent._child(place) if parent is not None and place < parent._size() else None

    @property
    def previous_sibling(self) -> SyntaxNode | None:
        return self.parent._child(self.index - 1) if self.parent is not None and self.index else None

    @property
    def features(self) -> Any:
        """In a feature grammar, its resolved values, as nested dicts."""
        return self._built().features if self._revision.units.grammar.has_features else None

    @property
    def log_probability(self) -> float:
        return self._built().log_probability if self._revision.units.grammar.is_weighted else 0.0

    def node_at(self, offset: int) -> SyntaxNode:
        """The smallest node here or below that holds the character at `offset`, or else this one."""
        node = self
        place = node._first_reaching(offset + 1)
        while place < node._size() and (child := node._child(place)).start <= offset:
            if child.start < child.end:
                node, place = child, child._first_reaching(offset + 1)
            else:
                place += 1
        return node

    def children_within(self, start: int, end: int) -> Iterator[SyntaxNode]:
        """The children that end at or after `start` and begin at or before `end`."""
        for place in range(self._first_reaching(start), self._size()):
            child = self._child(place)
            if child.start > end:
                return
            yield child

    def walk(self, within: Span | None = None) -> Iterator[SyntaxNode]:
        """This node and all below it, parents first, in text order; or only those that touch a range."""
        pending: list[Iterator[SyntaxNode]] = [iter([self])]
        while pending:
            node = next(pending[-1], None)
            if node is None:
                pending.pop()
                continue
            yield node
            if node.kind == "rule":
                pending.append(iter(node.children) if within is None else node.children_within(*within))

    def leaves(self, within: Span | None = None) -> Iterator[SyntaxNode]:
        for node in self.walk(within):
            if node.kind != "rule":
                yield node

    def to_tree(self) -> Tree:
        """A copy as a plain value, which later edits leave as it is."""
        finished: list[Tree] = []
        for node in reversed(list(self.walk())):
            children = tuple([finished.pop() for _ in range(node._size())])
            tree = Tree(node.symbol, node.start, node.end, children, kind=node.kind, rule=node.rule)
            tree.text = None if node.kind == "rule" else node.text
            tree.features, tree.log_probability = node.features, node.log_probability
            finished.append(tree)
        return finished[0]

    def _size(self) -> int:
        raise NotImplementedError

    def _child(self, place: int) -> SyntaxNode:
        raise NotImplementedError

    def _first_reaching(self, offset: int) -> int:
        """The place of the first child that ends at or after `offset`."""
        return bisect_left(range(self._size()), offset, key=lambda place: self._child(place).end)

    def _built(self) -> Tree:
        """The same node in a tree that is built whole, since features and weights are not local."""
        raise NotImplementedError

    def _identity(self) -> object:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SyntaxNode)
            and self._revision is other._revision
            and self._identity() is other._identity()
        )

    def __hash__(self) -> int:
        return id(self._identity()) >> 4

    def __str__(self) -> str:
        return str(self.to_tree())

    def __repr__(self) -> str:
        return f"<SyntaxNode {self.symbol} {self.start}..{self.end}>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a live node belongs to its document; use to_tree() to copy or pickle it")


@final
class _ChartNode(SyntaxNode):
    """A node that is read off the chart of one unit."""

    __slots__ = ("_floor", "_level", "_part", "_unit")

    def __init__(
        self, unit: _UnitTree, parent: SyntaxNode | None, index: int, part: LevelPart | None
    ) -> None:
        """Without a `part`, it is a unit's root that no single rule made."""
        super().__init__(unit.revision, parent, index)
        self._unit = unit
        self._part = part
        self._level: list[Run] | None = None
        if part is None:
            self.symbol = unit.revision.units.grammar.start
            self.start = self.end = self._floor = unit.offset
            return
        # An empty node stands at the end of the token before it, which may be outside its parent.
        floor = parent._floor if isinstance(parent, _ChartNode) and part.origin is part.column else 0
        self.start = self._floor = max(unit.offset + unit.reader.start(part), floor)
        self.end = max(unit.offset + part.end(), floor)
        self.field = part.field
        if part.layout is not None:
            self.symbol, self.rule = part.layout.label, part.layout.rule
        elif part.is_skipped:
            self.symbol = self.kind = "skipped"
        else:
            self.symbol = part.symbol.name
            self.kind = "missing" if part.edge is not None and part.edge.is_missing else "token"

    def _runs(self) -> list[Run]:
        self._revision.current()
        if self._level is None:
            self._level = (
                self._unit.reader.level(self._part)
                if self._part is not None and self.rule is not None
                else []
            )
        return self._level

    def _size(self) -> int:
        return size_of(self._runs())

    def _child(self, place: int) -> SyntaxNode:
        return _ChartNode(self._unit, self, place, part_at(self._runs(), place))

    def _first_reaching(self, offset: int) -> int:
        if offset <= self._floor <= self.start:
            return 0
        return first_reaching(self._runs(), offset - self._unit.offset)

    def _built(self) -> Tree:
        return self._unit.built(self)

    def _identity(self) -> object:
        return self._part or self._unit


@final
class _FragmentNode(SyntaxNode):
    """A node of a unit that is beyond repair, and so has no tree in its chart."""

    __slots__ = ("_tree",)

    def __init__(self, revision: Revision, parent: SyntaxNode | None, index: int, tree: Tree) -> None:
        super().__init__(revision, parent, index)
        self._tree = tree
        self.symbol, self.kind, self.rule = tree.symbol, tree.kind, tree.rule
        self.start, self.end = tree.start, tree.end

    def _size(self) -> int:
        self._revision.current()
        return len(self._tree.children)

    def _child(self, place: int) -> SyntaxNode:
        return _FragmentNode(self._revision, self, place, self._tree.children[place])

    def _built(self) -> Tree:
        return self._tree

    def _identity(self) -> object:
        return self._tree


@final
class _DocumentNode(SyntaxNode):
    """The node over a text's lines or sentences."""

    __slots__ = ()

    def __init__(self, revision: Revision) -> None:
        super().__init__(revision, None, 0)
        self.symbol = "document"
        if size := self._size():
            self.start, self.end = self._child(0).start, self._child(size - 1).end

    def _size(self) -> int:
        return len(self._revision.listed())

    def _child(self, place: int) -> SyntaxNode:
        return self._revision.tree_of(self._revision.listed()[place]).root(self, place)

    def _first_reaching(self, offset: int) -> int:
        listed = self._revision.listed()
        place = max(units_before(listed, offset) - 1, 0)
        while place < len(listed) and self._child(place).end < offset:
            place += 1
        return place

    def _built(self) -> Tree:
        total = sum(child.log_probability for child in self.children)
        return Tree(self.symbol, self.start, self.end, log_probability=total)

    def _identity(self) -> object:
        return self._revision


@final
class _UnitTree:
    """One unit's tree in one revision."""

    def __init__(self, revision: Revision, unit: Unit, earlier: LevelReader | None) -> None:
        self.revision = revision
        self.offset = unit.locate()
        self._unit = unit
        self.reader = (
            LevelReader(revision.view, revision.units, unit) if earlier is None else earlier.renewed()
        )
        self.top = self.reader.top()
        self._cover = covering_tree(unit) if self.top is None else None
        self._built: dict[SyntaxNode, Tree] = {}

    def root(self, parent: SyntaxNode | None, index: int) -> SyntaxNode:
        """Skipped text around the start symbol joins its children, and several trees go under one node."""
        if self._cover is not None:
            return _FragmentNode(self.revision, parent, index, self._cover)
        runs = self.top or []
        if size_of(runs) == 1 and not runs[0].parts[0].is_skipped:
            return _ChartNode(self, parent, index, runs[0].parts[0])
        parts = [part for run in runs for part in run.parts[:4]]
        sound = [part for part in parts if not part.is_skipped]
        main = sound[0] if len(sound) == 1 and sound[0].layout is not None else None
        root = _ChartNode(self, parent, index, main)
        root._level = runs
        if main is not None:
            place = parts.index(main)
            root._level = [Run(parts[:place]), *self.reader.level(main), Run(parts[place + 1 :])]
        if parts:
            root.start = self.offset + self.reader.start(parts[0])
            root.end = self.offset + runs[-1].parts[-1].end()
        return root

    def built(self, node: SyntaxNode) -> Tree:
        path = []
        while node not in self._built and isinstance(node.parent, _ChartNode):
            path.append(node)
            node = node.parent
        if node not in self._built:
            ranking = self.revision.current().ranking(self._unit)
            self._built[node] = unit_tree(self._unit, ranking, 0, True) or Tree(node.symbol, 0, 0)
        tree = self._built[node]
        for below in reversed(path):
            tree = self._built[below] = tree.children[below.index]
        return tree

    def clear(self) -> None:
        self._built.clear()


@final
class Revision:
    """What has been read of one view since the last edit."""

    def __init__(
        self, units: Units, view: View, listed: list[Unit] | None, readers: dict[Unit, LevelReader]
    ) -> None:
        """`listed` are the lines or sentences, if the text is divided into such. `readers` are those that
        the revision before this one left."""
        self.units = units
        self.view = view
        self._listed = listed
        self._trees: dict[Unit, _UnitTree] | None = {}
        self._readers = readers

    def current(self) -> Units:
        if self._trees is None:
            raise RuntimeError("the document has changed since this node was taken from its tree")
        return self.units

    def listed(self) -> list[Unit]:
        self.current()
        return self._listed or []

    def tree_of(self, unit: Unit) -> _UnitTree:
        self.current()
        assert self._trees is not None
        if unit not in self._trees:
            self._trees[unit] = _UnitTree(self, unit, self._readers.pop(unit, None))
        return self._trees[unit]

    def root(self) -> SyntaxNode:
        if self._listed is not None:
            return _DocumentNode(self)
        return self.tree_of(self.units.at(0)).root(None, 0)

    def snapshot(
        self, root: SyntaxNode, start: int, end: int, last: TreeSnapshot | None
    ) -> TreeSnapshot | None:
        """What `differences` will need to know of this tree after an edit of a range."""
        if not isinstance(root, _ChartNode) or root.kind != "rule":
            return None
        if last is not None and last.renew(root._unit.reader, start, end):
            return last
        return TreeSnapshot(root._unit.reader, root.symbol, root._runs(), start, end)

    def differences(self, snapshot: TreeSnapshot | None) -> tuple[list[SyntaxNode], Span | None]:
        """The outermost nodes that are new, or the one that lost children; and the range of the change."""
        node = self.root()
        whole = [node], (0, len(self.units.buffer))
        if snapshot is None or not isinstance(node, _ChartNode):
            return whole
        if snapshot.log is not node._unit.reader.log or (node.symbol, node.kind) != (snapshot.label, "rule"):
            return whole
        found = difference(snapshot, node._unit.reader, node._runs())
        if found is None:
            return [], None
        parent: SyntaxNode = node
        # The range reaches to the nearest nodes that stayed, so it covers text whose nodes are gone.
        start, end = whole[1]
        for depth, (first, last) in enumerate(
            [*((at, at + 1) for at in found.path), (found.first, found.last)]
        ):
            start = parent._child(first - 1).end if first else start
            end = parent._child(last).start if last < parent._size() else end
            parent = parent._child(first) if depth < len(found.path) else parent
        return list(parent.children[found.first : found.last]) or [parent], (start, max(start, end))

    def expire(self) -> dict[Unit, LevelReader]:
        """Gives its readers. Without the references that lead back here, the rest is freed at once."""
        readers: dict[Unit, LevelReader] = {}
        for unit, tree in (self._trees or {}).items():
            readers[unit] = tree.reader
            tree.clear()
        self._trees, self._readers = None, {}
        return readers


def units_before(listed: list[Unit], offset: int) -> int:
    """How many of the lines or sentences start before an offset."""
    low, high = 0, len(listed)
    while low < high:
        middle = (low + high) >> 1
        if listed[middle].locate() < offset:
            low = middle + 1
        else:
            high = middle
    return low
