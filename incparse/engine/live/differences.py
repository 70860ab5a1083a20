"""Which nodes of the best tree an edit changed.

The old tree cannot be read once the chart has changed, and an edit can give another reading to text
whose columns stay as they were. So just before an edit, the levels on the way down to it are noted. They
are then compared with the new levels from both ends, to find the deepest one that holds all differences.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from incparse.engine.live.levels import LevelReader
from incparse.engine.live.runs import LevelPart, Run, first_reaching, is_after, is_before, part_at, size_of

_MARGIN: Final = 6
_MOST_BRANCHES: Final = 2


@final
class _Rest:
    """So many parts at the beginning or the end of a long list. The list itself knows if they were kept."""

    def __init__(self, run: Run, size: int, is_beginning: bool) -> None:
        self.run = run
        self.edits = run.edits
        self.size = size
        self.is_beginning = is_beginning


@final
class TreeSnapshot:
    """The levels around a range of the text, without the distant parts of long lists."""

    def __init__(self, reader: LevelReader, label: str, top: list[Run], start: int, end: int) -> None:
        self._reader = reader
        self._columns = reader.columns_around(start, end)
        self.log = reader.log
        self.edits = reader.log.edits
        self.label = label
        self.top = _near(top, start, end)
        self.levels: dict[LevelPart, Sequence[LevelPart | _Rest]] = {}
        pending = [top]
        while pending:
            level, branches = pending.pop(), 0
            for place in range(first_reaching(level, end), size_of(level)):
                part = part_at(level, place)
                if branches == _MOST_BRANCHES or part.origin.position() > start:
                    break
                if part.layout is not None and part.origin is not part.column:
                    branches += 1
                    pending.append(reader.level(part))
                    self.levels[part] = _near(pending[-1], start, end)

    def renew(self, reader: LevelReader, start: int, end: int) -> bool:
        """Let it serve for another edit, if that is in the same token of a tree with the same structure."""
        if reader is not self._reader or reader.columns_around(start, end) != self._columns:
            return False
        self.edits = reader.log.edits
        return True


@final
class ChangedChildren:
    """The children from `first` up to `last` are new. `path` leads to their parent, by children's places."""

    def __init__(self, path: list[int], first: int, last: int) -> None:
        self.path = path
        self.first = first
        self.last = last


def difference(snapshot: TreeSnapshot, reader: LevelReader, top: list[Run]) -> ChangedChildren | None:
    """None if no node has changed."""
    low, high = snapshot.log.since(snapshot.edits)
    old, new = snapshot.top, top
    path: list[int] = []
    while True:
        first, last = 0, size_of(new)
        head, tail = 0, len(old)
        while head < tail and first < last:
            kept = min(_kept(old[head], new, first, True, low, high), last - first)
            first += kept
            if kept < _size(old[head]):
                break
            head += 1
        while head < tail and first < last:
            kept = min(_kept(old[tail - 1], new, last - 1, False, low, high), last - first)
            last -= kept
            if kept < _size(old[tail - 1]):
                break
            tail -= 1
        if head == tail and first == last:
            return None
        if tail - head != 1 or last - first != 1:
            return ChangedChildren(path, first, last)
        before, after = old[head], part_at(new, first)
        if (
            not isinstance(before, LevelPart)
            or before not in snapshot.levels
            or not _look_alike(before, after)
        ):
            return ChangedChildren(path, first, last)
        path.append(first)
        old, new = snapshot.levels[before], reader.level(after)


def _near(level: list[Run], start: int, end: int) -> Sequence[LevelPart | _Rest]:
    if len(level) == 1 and not level[0].rounds:
        return level[0].parts
    found: list[LevelPart | _Rest] = []
    for run in level:
        if not run.rounds:
            found += run.parts
            continue
        size = len(run.parts)
        first = max(run.first_reaching(start) - _MARGIN, 0)
        last = min(run.first_reaching(end) + _MARGIN, size)
        if first:
            found.append(_Rest(run, first, True))
        found += run.parts[first:last]
        if last < size:
            found.append(_Rest(run, size - last, False))
    return found


def _size(old: LevelPart | _Rest) -> int:
    return old.size if isinstance(old, _Rest) else 1


def _kept(old: LevelPart | _Rest, new: list[Run], place: int, is_forwards: bool, low: int, high: int) -> int:
    """How many of the children that `old` stands for are found again, going on from `place`."""
    if isinstance(old, LevelPart):
        return int(_is_same(old, part_at(new, place), low, high))
    run = old.run
    if run not in new:
        return 0
    kept = min(
        old.size, run.rounds_before(low) if old.is_beginning else len(run.parts) - run.rounds_after(high)
    )
    if run.edits != old.edits:
        kept = min(kept, run.kept_first if old.is_beginning else run.kept_last)
    start = size_of(new[: new.index(run)]) + (0 if old.is_beginning else len(run.parts) - kept)
    if is_forwards != old.is_beginning and kept < old.size:
        return 0
    return kept if place == (start if is_forwards else start + kept - 1) else 0


def _is_same(old: LevelPart, new: LevelPart, low: int, high: int) -> bool:
    return (
        old.symbol is new.symbol
        and old.origin is new.origin
        and old.column is new.column
        and (old.field, old.is_skipped) == (new.field, new.is_skipped)
        and (old.edge is new.edge or old.is_skipped)
        and (is_before(new.column, low) or is_after(new.origin, high - 1))
    )


def _look_alike(old: LevelPart, new: LevelPart) -> bool:
    if old.layout is None or new.layout is None:
        return False
    return (old.layout.label, old.field) == (new.layout.label, new.field)
