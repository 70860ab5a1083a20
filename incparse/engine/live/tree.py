"""A document's best tree, kept current as the text is edited."""

from __future__ import annotations

from typing import Final, final

from incparse.engine.forest.trees import drops_punctuation
from incparse.engine.forest.unit import Unit
from incparse.engine.forest.units import Units
from incparse.engine.live.differences import TreeSnapshot
from incparse.engine.live.levels import LevelReader, View
from incparse.engine.live.nodes import Revision, SyntaxNode, units_before
from incparse.results import Span
from incparse.text.edits import merged_spans, moved_span

_MOST_CHANGES: Final = 64


@final
class _Track:
    """One view of the tree, followed from revision to revision."""

    def __init__(self, view: View, revision: int) -> None:
        self.view = view
        self.current: Revision | None = None
        """None until the view is looked at after an edit."""
        self.root: SyntaxNode | None = None
        self.readers: dict[Unit, LevelReader] = {}
        self.snapshot: TreeSnapshot | None = None
        self.new_nodes: list[SyntaxNode] | None = None
        """None until the current tree has been compared with the one that was looked at before."""
        self.known_from = self.compared = revision
        self.is_followed = False
        """Whether `changed_since` has been asked. Until it is, only the latest change can be told."""
        self.changes: list[tuple[int, Span]] = []
        """Each range that changed, with the first revision in which that was seen."""


@final
class LiveTree:
    """The units must be fully parsed whenever a tree or its changes are asked for."""

    def __init__(self, units: Units) -> None:
        self.revision = 0
        """The number of edits so far."""
        self._units = units
        self._drops_punctuation = units.grammar.derived(drops_punctuation)
        self._tracks: dict[int, _Track] = {}
        self._root_tracks: tuple[_Track | None, _Track | None] = (None, None)  # before the edit, and now
        self._listed: list[Unit] | None = None

    @property
    def root(self) -> SyntaxNode:
        """Shaped as `best()` is: without the tokens that Lark drops, unless the text is broken."""
        is_broken = bool(self._units.broken)
        track = self._track(is_broken, is_broken)
        self._root_tracks = (self._root_tracks[0], track)
        return self._root_of(track)

    @property
    def full_root(self) -> SyntaxNode:
        """Shaped as `best(all_tokens=True)` is."""
        return self._root_of(self._track(True, True))

    @property
    def concrete_root(self) -> SyntaxNode:
        """The nodes that Lark makes, in broken text too, with every token as a leaf."""
        return self._root_of(self._track(True, False))

    @property
    def steps(self) -> int:
        """Rules read off the chart so far: the measure of work."""
        return sum(track.view.steps for track in self._tracks.values())

    def changed_nodes(self) -> list[SyntaxNode]:
        """The outermost nodes under `root` that are new since it was last looked at before an edit."""
        root = self.root
        before, track = self._root_tracks
        return list(self._compare(track)) if track is not None and track is before else [root]

    def changed_since(self, revision: int) -> list[Span]:
        """Ranges outside which the nodes under `concrete_root` are as they were in an earlier revision."""
        track = self._track(True, False)
        track.is_followed = True
        self._root_of(track)
        self._compare(track)
        if revision < track.known_from:
            return [(0, len(self._units.buffer))]
        return merged_spans(span for seen, span in track.changes if seen > revision)

    def edit(self, start: int, end: int, text: str) -> None:
        """Edit the units, after noting what will be needed to tell how their tree has changed."""
        units = self._units
        for track in self._tracks.values():
            if track.current is not None and track.root is not None:
                if track.is_followed or self._listed is not None:
                    self._compare(track)
                else:
                    track.changes, track.known_from = [], self.revision
                track.snapshot = track.current.snapshot(track.root, start, end, track.snapshot)
                track.readers = track.current.expire()
                track.current = track.root = track.new_nodes = None
        self._root_tracks = (self._root_tracks[1] or self._root_tracks[0], None)
        self.revision += 1
        first = place = 0
        if self._listed is not None:
            first = units.at(max(start - 1, 0)).locate()
            place = units_before(self._listed, first)

        units.edit(start, end, text)
        for track in self._tracks.values():
            track.changes = [(seen, moved_span(span, start, end, len(text))) for seen, span in track.changes]
        if self._listed is not None:
            self._relist(self._listed, place, first, start + len(text))

    def reset(self, units: Units | None = None) -> None:
        """Forget everything, because pins have changed which tree is best or there are new `units`."""
        self._units, self._listed = units or self._units, None
        for track in self._tracks.values():
            if track.current is not None:
                track.current.expire()
        self._tracks.clear()
        self.revision += 1

    def _track(self, shows_dropped: bool, counts_dropped: bool) -> _Track:
        key = shows_dropped + counts_dropped if self._drops_punctuation else 0
        track = self._tracks.get(key)
        if track is None:
            track = self._tracks[key] = _Track(View(key > 0, key > 1), self.revision)
        return track

    def _root_of(self, track: _Track) -> SyntaxNode:
        if track.root is None:
            if self._listed is None and self._units.kind != "document":
                self._listed = self._units.all()
            current = Revision(self._units, track.view, self._listed, track.readers)
            track.root, track.current = current.root(), current
        return track.root

    def _compare(self, track: _Track) -> list[SyntaxNode]:
        """Compare a view that has been looked at in this revision with its last snapshot."""
        assert track.current is not None and track.root is not None
        if track.new_nodes is not None:
            return track.new_nodes
        if self._listed is None:
            track.new_nodes, span = track.current.differences(track.snapshot)
            self._note(track, span)
        else:
            is_known = track.compared >= track.known_from
            spans = [span for seen, span in track.changes if seen > track.compared]
            spans = spans if is_known else [(0, len(self._units.buffer))]
            track.new_nodes = list(
                dict.fromkeys(n for span in spans for n in track.root.children_within(*span))
            )
        track.compared = self.revision
        return track.new_nodes

    def _note(self, track: _Track, span: Span | None) -> None:
        if span is not None:
            track.changes.append((self.revision, span))
        if len(track.changes) > _MOST_CHANGES:
            track.known_from = track.changes.pop(0)[0]

    def _relist(self, listed: list[Unit], place: int, start: int, end: int) -> None:
        """Bring the list of units up to date from `place`, whose unit begins at or after `start`."""
        units = self._units
        end = max([end, *(unit.locate() + unit.text.length for unit in units.unscanned)])
        stop = place
        while stop < len(listed) and (listed[stop].parent is None or listed[stop].locate() <= end):
            stop += 1
        listed[place:stop] = units.within(start, end)
        for track in self._tracks.values():
            self._note(track, (start, end))
