"""Marks that keep their place while the text around them changes.

A mark does not know its offset. It sits in a B-tree whose nodes each hold an offset from their parent,
so reading a position and shifting everything after an edit both take logarithmic time.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

if TYPE_CHECKING:
    from mypy_extensions import i32

_MAX_CHILDREN: Final = 48
_FAR: Final = 1 << 30
"""Offsets take 32 bits in the compiled core, and a caller may ask about any position."""


class Mark:
    __slots__ = ("offset", "parent", "reach")

    def __init__(self, offset: int = 0) -> None:
        self.parent: Mark | None = None
        self.offset: i32 = offset
        """From the parent's position, or from the start of the text if there is no parent."""
        self.reach: i32 = 0
        """How many characters, from the mark on, it depends on."""

    @final
    def position(self) -> int:
        position = self.offset
        parent = self.parent
        while parent is not None:
            position += parent.offset
            parent = parent.parent
        return position


@final
class _Branch(Mark):
    """A node of the tree. It stands where its first child does, and reaches as far as any child."""

    __slots__ = ("children",)

    def __init__(self, offset: int, children: list[Mark]) -> None:
        super().__init__(offset)
        self.children = children
        for child in children:
            child.parent = self
            child.offset -= offset
            self.reach = max(self.reach, child.offset + child.reach)

    def floor(self, offset: int) -> int:
        """The place of the last child at or before `offset`."""
        children = self.children
        low, high = 0, len(children) - 1
        if children[high].offset <= offset:
            return high
        while high - low > 1:
            middle = (low + high) >> 1
            if children[middle].offset <= offset:
                low = middle
            else:
                high = middle
        return low

    def place_of(self, child: Mark) -> int:
        place = self.floor(child.offset)
        while self.children[place] is not child:
            place -= 1
        return place


@final
class Index:
    """Marks in text order. Several may share a position. The first stands at 0 and is never removed."""

    __slots__ = ("_root", "last")

    def __init__(self, first: Mark) -> None:
        self._root = _Branch(0, [first])
        self.last = first
        """Adding a mark after the last one needs no search."""

    def floor(self, position: int) -> Mark:
        """The last mark at or before `position`."""
        node: Mark = self._root
        position = _clamped(position)
        while isinstance(node, _Branch):
            position -= node.offset
            node = node.children[node.floor(position)]
        return node

    def insert(self, mark: Mark, previous: Mark, distance: int) -> None:
        """Put `mark` right after `previous`, `distance` characters on."""
        mark.offset = previous.offset + distance
        branch = _parent(previous)
        if previous is self.last:
            branch.children.append(mark)
            self.last = mark
        else:
            branch.children.insert(branch.place_of(previous) + 1, mark)
        mark.parent = branch
        if mark.reach:
            self.set_reach(mark, mark.reach)
        if len(branch.children) > _MAX_CHILDREN:
            self._split(branch)

    def remove(self, mark: Mark) -> None:
        if mark is not self.last:
            self._unlink(mark)
            return
        position = mark.position()
        self._unlink(mark)
        self.last = self.floor(position)

    def _unlink(self, mark: Mark) -> None:
        branch = _parent(mark)
        del branch.children[branch.place_of(mark)]
        mark.parent = None
        if not branch.children:
            self._unlink(branch)
            return
        while branch.children[0].offset:
            gap = branch.children[0].offset
            for child in branch.children:
                child.offset -= gap
            branch.offset += gap
            branch = _parent(branch)

    def shift(self, position: int, distance: int) -> None:
        """Move the marks after `position`. The caller must first remove any that they would pass."""
        node: Mark = self._root
        while isinstance(node, _Branch):
            position -= node.offset
            node.reach += max(distance, 0)
            children = node.children
            place = node.floor(position)
            for later in range(place + 1, len(children)):
                children[later].offset += distance
            node = children[place]

    def set_reach(self, mark: Mark, reach: int) -> None:
        mark.reach = reach
        parent = mark.parent
        while parent is not None and parent.reach < mark.offset + mark.reach:
            parent.reach = mark.offset + mark.reach
            mark, parent = parent, parent.parent

    def reaching(self, position: int) -> list[Mark]:
        """The marks at or before `position` that depend on the character there, or on a later one."""
        found: list[Mark] = []
        _collect_reaching(self._root, position, found)
        return found

    def between(self, start: int, end: int) -> list[Mark]:
        """The marks from `start` up to, but not including, `end`, in order."""
        found: list[Mark] = []
        if start < end:
            _collect_between(self._root, _clamped(start), _clamped(end), found)
        return found

    def _split(self, branch: _Branch) -> None:
        if branch is self._root:
            self._root = _Branch(0, [branch])
        # Text is mostly read from start to end, and then the full branch will get no more children.
        half = len(branch.children) - 1 if self._is_at_end(branch) else len(branch.children) // 2
        sibling = _Branch(branch.children[half].offset, branch.children[half:])
        branch.children = branch.children[:half]
        self.insert(sibling, branch, sibling.offset)

    def _is_at_end(self, branch: _Branch) -> bool:
        node: Mark | None = self.last
        while node is not None and node is not branch:
            node = node.parent
        return node is branch


def _clamped(position: int) -> int:
    return max(-_FAR, min(position, _FAR))


def _parent(mark: Mark) -> _Branch:
    parent = mark.parent
    assert isinstance(parent, _Branch)
    return parent


def _collect_reaching(branch: _Branch, offset: int, found: list[Mark]) -> None:
    # Edits only ever increase a branch's reach. This visit makes it exact again.
    reach = 0
    for child in branch.children:
        if child.offset <= offset < child.offset + child.reach:
            if isinstance(child, _Branch):
                _collect_reaching(child, offset - child.offset, found)
            else:
                found.append(child)
        reach = max(reach, child.offset + child.reach)
    branch.reach = reach


def _collect_between(branch: _Branch, start: int, end: int, found: list[Mark]) -> None:
    for place in range(branch.floor(start - 1), branch.floor(end - 1) + 1):
        child = branch.children[place]
        if isinstance(child, _Branch):
            _collect_between(child, start - child.offset, end - child.offset, found)
        elif start <= child.offset < end:
            found.append(child)
