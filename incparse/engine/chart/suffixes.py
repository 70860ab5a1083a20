"""Lets the completer pass over the edges that it has advanced twice already for one column.

If any tag of an HTML page may lack its end tag, an end tag completes every element that may be open, and
all the outer elements wait for each of them. That is quadratic work for one token. But what waits at one
origin is mostly a suffix of what waits at the next, and advancing an edge a third time adds nothing: after
the second it is known to have several derivations. So the advanced edges of a vertex are kept as a linked
list in which equal suffixes are one object, and each link counts its visits.
"""

from __future__ import annotations

from typing import final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.groups import ColumnShape, Kernel, SymbolSet, Tables


@final
class AdvancedEdges:
    """The edges from one origin with their dots moved, and in `rest` those from earlier origins."""

    __slots__ = ("kernel", "origin", "rest", "round", "visits")

    def __init__(self, origin: Column, kernel: Kernel, rest: AdvancedEdges | None) -> None:
        self.origin = origin
        self.kernel = kernel
        self.rest = rest
        self.round = -1
        self.visits = 0

    def key(self) -> object:
        """Equal kernels are not always one object, because the tables are emptied now and then."""
        return self.origin, self.kernel.states, self.kernel.packed, self.rest


_Vertex = tuple[ColumnShape, tuple[Column, ...], dict[SymbolSet, AdvancedEdges | None]]


@final
class SharedSuffixes:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._links: dict[object, AdvancedEdges] = {}
        self._vertices: dict[Column, _Vertex] = {}
        self._room = 1_000
        self._round = 0

    def begin_column(self) -> None:
        self._round += 1
        if len(self._links) + len(self._vertices) > self._room:
            self._forget_unused()

    def advance(self, vertex: Column, symbols: SymbolSet) -> list[AdvancedEdges]:
        """The edges that wait at `vertex`, moved over `symbols`, but for those that were given twice."""
        found: list[AdvancedEdges] = []
        link = self._first_link(vertex, symbols)
        while link is not None and (link.round != self._round or link.visits < 2):
            link.visits = link.visits + 1 if link.round == self._round else 1
            link.round = self._round
            found.append(link)
            link = link.rest
        found.reverse()  # in the agenda's own order, so that adding them moves nothing
        return found

    def _first_link(self, vertex: Column, symbols: SymbolSet) -> AdvancedEdges | None:
        shape, origins = vertex.shape, vertex.origins
        known = self._vertices.get(vertex)
        if known is None or known[0] is not shape or known[1] is not origins:
            known = self._vertices[vertex] = (shape, origins, {})
        if symbols not in known[2]:
            link: AdvancedEdges | None = None
            for place in reversed(shape.waiting):
                kernel = self._tables.advance(shape.groups[place], symbols)
                if kernel is not self._tables.nothing:
                    link = AdvancedEdges(origins[place], kernel, link)
                    link = self._links.setdefault(link.key(), link)
            known[2][symbols] = link
        return known[2][symbols]

    def _forget_unused(self) -> None:
        """Drop the vertices that have left the chart or changed, and the links that only they used."""
        self._vertices = {
            vertex: known
            for vertex, known in self._vertices.items()
            if vertex.parent is not None and known[1] is vertex.origins
        }
        self._links = {}
        for known in self._vertices.values():
            for link in known[2].values():
                while link is not None and link.key() not in self._links:
                    self._links[link.key()] = link
                    link = link.rest
        self._room = 2 * (len(self._links) + len(self._vertices)) + 1_000
