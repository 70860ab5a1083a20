"""The chart's vertices and the tokens that join them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from incparse.engine.chart.groups import ColumnShape, Group, Kernel, SymbolSet
from incparse.text.index import Mark

if TYPE_CHECKING:
    from mypy_extensions import i32

RANK_BITS: Final = 26
"""A column's `order` is its position, shifted left by this much, plus its rank."""

_FEW_ORIGINS: Final = 8
_FEW_READERS: Final = 8


class LexerState:
    """What a lexer remembers between tokens, such as a stack of modes or of indents.

    States are immutable and interned, so they are compared by identity. None is the initial state.
    """

    __slots__ = ()


@final
class _RareTables:
    """What few columns need. There is a column for every token, so each field of its own counts."""

    __slots__ = ("groups", "leo_items")

    def __init__(self) -> None:
        self.leo_items: dict[SymbolSet, LeoItem] | None = None
        self.groups: dict[Column, Group] | None = None
        """By origin, once a wide column has been searched."""


class Column(Mark):
    """A vertex, at the end of a token, with all the edges that end there.

    Edges name their origin by identity, never by number, so an edit leaves later columns untouched.
    Its `reach` is that of the scan that found its outgoing tokens, or 0 if it must scan again.
    """

    __slots__ = ("_rare", "_readers", "incoming", "origins", "outgoing", "rank", "shape")

    def __init__(self, shape: ColumnShape) -> None:
        super().__init__()
        self.rank = 0
        """How many empty tokens lead to it at its position. It orders the columns that stand there."""
        self.shape = shape
        self.origins: tuple[Column, ...] = ()
        """Where the edges of each of the shape's groups start, latest first."""
        self.incoming: TokenEdge | None = None
        self.outgoing: TokenEdge | None = None
        # The relation D: the columns that used what waits here. Most have one or two, which need no table.
        self._readers: Column | tuple[Column, ...] | dict[Column, None] | None = None
        self._rare: _RareTables | None = None

    @property
    def leo_items(self) -> dict[SymbolSet, LeoItem] | None:
        return None if self._rare is None else self._rare.leo_items

    @leo_items.setter
    def leo_items(self, items: dict[SymbolSet, LeoItem] | None) -> None:
        if items is not None or self._rare is not None:
            self._rare_tables().leo_items = items

    @final
    def _rare_tables(self) -> _RareTables:
        if self._rare is None:
            self._rare = _RareTables()
        return self._rare

    @final
    def order(self) -> int:
        """A number that grows along every path through the chart."""
        return (self.position() << RANK_BITS) + self.rank

    @property
    def state(self) -> LexerState | None:
        """The lexer's state after the incoming token. Of several tokens, the one from furthest back wins."""
        token = self.incoming
        if token is None:
            return None
        return token.state if token.next_incoming is None else min(self.tokens_in(), key=_seniority).state

    @final
    def group_from(self, origin: Column) -> Group | None:
        if len(self.origins) > _FEW_ORIGINS:
            tables = self._rare_tables()
            if tables.groups is None:
                tables.groups = dict(zip(self.origins, self.shape.groups, strict=True))
            return tables.groups.get(origin)
        for place, other in enumerate(self.origins):
            if other is origin:
                return self.shape.groups[place]
        return None

    @final
    def waits_alike(self, shape: ColumnShape, origins: tuple[Column, ...], for_terminals: bool) -> bool:
        """Whether new edges wait for the same terminals, or the same nonterminals, as the present ones.

        If so, the columns that depend on those edges need not be recomputed.
        """
        if shape.prediction is not self.shape.prediction or shape.scores is not self.shape.scores:
            return False
        old, new = _next_waiting(self.shape, 0, for_terminals), _next_waiting(shape, 0, for_terminals)
        while old >= 0 and new >= 0:
            if self.shape.groups[old] is not shape.groups[new] or self.origins[old] is not origins[new]:
                return False
            old = _next_waiting(self.shape, old + 1, for_terminals)
            new = _next_waiting(shape, new + 1, for_terminals)
        return old == new

    @final
    def tokens_in(self) -> list[TokenEdge]:
        tokens: list[TokenEdge] = []
        token = self.incoming
        while token is not None:
            tokens.append(token)
            token = token.next_incoming
        return tokens

    @final
    def tokens_out(self) -> list[TokenEdge]:
        tokens: list[TokenEdge] = []
        token = self.outgoing
        while token is not None:
            tokens.append(token)
            token = token.next_outgoing
        return tokens

    @final
    def add_incoming(self, token: TokenEdge) -> None:
        if not token.span:
            self.rank = token.source.rank + 1
        token.target = self
        token.next_incoming = self.incoming
        self.incoming = token

    @final
    def remove_incoming(self, token: TokenEdge) -> None:
        tokens = self.tokens_in()
        self.incoming = None
        for other in tokens:
            if other is not token:
                self.add_incoming(other)

    @final
    def set_outgoing(self, tokens: list[TokenEdge]) -> None:
        self.outgoing = None
        for token in tokens:
            token.next_outgoing = self.outgoing
            self.outgoing = token

    @final
    def is_read(self) -> bool:
        return self._readers is not None

    @final
    def readers(self) -> list[Column]:
        readers = self._readers
        return [readers] if isinstance(readers, Column) else [] if readers is None else list(readers)

    def set_edges(self, shape: ColumnShape, origins: tuple[Column, ...]) -> None:
        """Replace the edges, and with them this column's entries in D."""
        for origin in self.origins:
            origin._remove_reader(self)
        self._take_edges(shape, origins)
        for place, origin in enumerate(origins):
            if shape.groups[place].reads_origin:
                origin._add_reader(self)

    @final
    def _take_edges(self, shape: ColumnShape, origins: tuple[Column, ...]) -> None:
        self.shape, self.origins = shape, origins
        if self._rare is not None:
            self._rare.groups = None

    @final
    def _add_reader(self, reader: Column) -> None:
        readers = self._readers
        if readers is None:
            self._readers = reader
        elif isinstance(readers, Column):
            self._readers = (readers, reader)
        elif isinstance(readers, dict):
            readers[reader] = None
        elif len(readers) < _FEW_READERS:
            self._readers = (*readers, reader)
        else:
            self._readers = dict.fromkeys((*readers, reader))

    @final
    def _remove_reader(self, reader: Column) -> None:
        readers = self._readers
        if readers is reader:
            self._readers = None
        elif isinstance(readers, dict):
            readers.pop(reader, None)
        elif isinstance(readers, tuple) and reader in readers:
            self._readers = tuple([each for each in readers if each is not reader])


def _seniority(token: TokenEdge) -> tuple[int, int]:
    return token.source.order(), token.terminals.first.bit


def _next_waiting(shape: ColumnShape, start: int, for_terminals: bool) -> int:
    for place in range(start, len(shape.groups)):
        group = shape.groups[place]
        if group.awaits_terminal if for_terminals else group.awaits_nonterminal:
            return place
    return -1


@final
class PatchColumn(Column):
    """A vertex of a speculative parse. It is not in the index. If recovery adopts it, its position counts
    from the column where parsing failed."""

    __slots__ = ()

    def __init__(self, shape: ColumnShape, position: int, rank: int) -> None:
        super().__init__(shape)
        self.offset = position
        self.rank = rank

    def set_edges(self, shape: ColumnShape, origins: tuple[Column, ...]) -> None:
        """It stays out of D, because its recovery watches every column that it reads."""
        self._take_edges(shape, origins)


def twin_of(column: Column, shape: ColumnShape, origins: tuple[Column, ...]) -> PatchColumn:
    """A speculative column in the same place, after the same token, with the given edges.

    Its token does not point back to it, so that reference counts can free both.
    """
    twin = PatchColumn(shape, column.position(), column.rank)
    twin.origins = origins
    if column.incoming is not None:
        twin.incoming = column.incoming.copy()
        twin.incoming.state = column.state
    return twin


class TokenEdge:
    """A token: the text from `skip` to `span` characters after its source, as any of `terminals`.

    It may be empty, as `_DEDENT` is. `state` is the lexer's state after it.
    """

    __slots__ = ("next_incoming", "next_outgoing", "skip", "source", "span", "state", "target", "terminals")

    def __init__(
        self, source: Column, terminals: SymbolSet, skip: int, span: int, state: LexerState | None = None
    ) -> None:
        self.source = source
        self.target = source
        self.terminals = terminals
        self.skip: i32 = skip
        self.span: i32 = span
        self.state = state
        self.next_incoming: TokenEdge | None = None
        self.next_outgoing: TokenEdge | None = None

    @property
    def is_missing(self) -> bool:
        """Whether a repair made the token up."""
        return False

    def copy(self) -> TokenEdge:
        """The same token from the same source, not yet led to any column."""
        return TokenEdge(self.source, self.terminals, self.skip, self.span, self.state)


@final
class RepairEdge(TokenEdge):
    """A token of a repaired path. It is missing from the text if it is empty and was not `scanned`."""

    __slots__ = ("_scanned", "skipped")

    def __init__(self, token: TokenEdge, skipped: tuple[int, int], scanned: bool = False) -> None:
        super().__init__(token.source, token.terminals, token.skip, token.span, token.state)
        self._scanned = scanned
        self.skipped = skipped
        """The span, from the source, of the words passed over on the way to this token; it may be empty."""

    @property
    def is_missing(self) -> bool:
        return self.skip == self.span and not self._scanned

    def copy(self) -> TokenEdge:
        return RepairEdge(self, self.skipped, self._scanned)


@final
class LeoItem:
    """Completing certain symbols from a vertex can do just one thing: finish `kernel` from `origin`.

    Such steps form a chain down a right-recursive list. Only the last, `top`, needs to enter a column.
    """

    __slots__ = ("_top", "completed", "kernel", "origin")

    def __init__(self, kernel: Kernel, origin: Column) -> None:
        self.kernel = kernel
        self.origin = origin
        self.completed: SymbolSet | None = None
        """What this step completes from `origin`, if the chain goes on there."""
        self._top: LeoItem | None = None  # None for itself, which would be a cycle

    @property
    def top(self) -> LeoItem:
        return self._top or self

    @top.setter
    def top(self, item: LeoItem) -> None:
        self._top = item
