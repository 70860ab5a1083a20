"""The scopes of one document, with their definitions and references, kept by difference.

Each scope knows which names are used inside it, directly or by a nested scope that does not define them.
Adding or removing one occurrence therefore costs time in the depth of its scope, and the names that
nothing defines are always at hand.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Final

import attrs

from incparse.engine import SyntaxNode
from incparse.ide.names.spellings import DeletionIndex
from incparse.ide.queries import Query
from incparse.ide.queries.index import Capture, CaptureIndex
from incparse.interruptions import checkpoint
from incparse.results import Span
from incparse.text.edits import merged_spans, moved_span

SCOPE: Final = "local.scope"
DEFINITION: Final = "local.definition"
REFERENCE: Final = "local.reference"
SEVERITIES: Final = ("error", "warning", "hint")


@attrs.define(eq=False)
class Scope:
    parent: Scope | None
    definitions: dict[str, set[Capture]] = attrs.Factory(dict)
    uses: dict[str, set[Capture | Scope]] = attrs.Factory(dict)
    """For each name, the references directly inside, and the nested scopes that leave it unresolved."""

    def outwards(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def references(self, key: str) -> Iterator[Capture]:
        """The references inside that no nested scope resolves."""
        pending = list(self.uses.get(key, ()))
        while pending:
            use = pending.pop()
            if isinstance(use, Scope):
                pending += use.uses[key]
            else:
                yield use


class ScopeTree:
    """Call `before_edit` for each edit, and `update` before reading."""

    def __init__(self, query: Query, ignores_case: bool) -> None:
        self.outside = Scope(None)
        """It defines nothing, so its uses are the names that the file leaves undefined."""
        self.file = Scope(self.outside)
        self.scope_of: dict[Capture, Scope] = {}
        """The scope that a capture opens, defines a name in, or stands in."""
        self.occurrences: dict[str, set[Capture]] = {}
        self.exported: dict[str, set[Capture]] = {}
        self.redefined: set[tuple[Scope, str]] = set()
        self.findings: set[Capture] = set()
        """The author's own errors and warnings."""
        self.spellings = DeletionIndex()
        self.index = CaptureIndex(query, ("local.", *SEVERITIES))
        self._ignores_case = ignores_case
        self._edited: list[Span] = []
        self._detached: dict[Scope, Span] = {}  # the scopes that an edit touched, until they are found again

    def key(self, text: str) -> str:
        return text.casefold() if self._ignores_case else text

    def before_edit(self, start: int, end: int, length: int) -> None:
        self._forget(self.index.touching([(start, end)]))
        self.index.shift(end, length - (end - start))
        moved = partial(moved_span, start=start, end=end, length=length)
        self._detached = {scope: moved(span) for scope, span in self._detached.items()}
        self._edited = merged_spans([*map(moved, self._edited), (start, start + length)])

    def update(self, root: SyntaxNode, changed: list[Span]) -> None:
        """Match again around the edits and the `changed` nodes. If this is interrupted, start afresh."""
        spans = merged_spans([*self._edited, *changed])
        while True:
            self._forget(self.index.touching(spans))
            found = [capture for capture in self.index.find(root, spans) if capture.length]
            new = {capture.span for capture in found if capture.name == SCOPE}
            kept, unmatched = _paired(self._detached, new, spans)
            if not unmatched:
                break
            # A scope that comes or goes changes what encloses every name in it.
            spans = merged_spans([*spans, *unmatched])
        self._edited, self._detached = [], {}
        self.index.add(found)
        self._enter(found, kept, spans)

    def scope_at(self, offset: int) -> Scope:
        around = [
            capture
            for capture in self.index.touching([(offset, offset)])
            if capture.name == SCOPE and capture.span[0] < offset <= capture.span[1]
        ]
        return self.scope_of[min(around, key=lambda capture: capture.length)] if around else self.file

    def _enter(self, found: list[Capture], scopes: dict[Span, Scope], spans: list[Span]) -> None:
        """Sweep over the new captures and the scopes around them, with a stack of the open scopes."""
        ends = [end for _, end in spans]
        strays = [span for each in found if not _is_within(span := each.span, spans, ends)]
        enclosing = [
            each for each in self.index.touching(strays) if each.name == SCOPE and each in self.scope_of
        ]
        scopes |= {each.span: self.scope_of[each] for each in enclosing}
        placed = sorted(
            ((each.span, each) for each in (*enclosing, *found)),
            key=lambda pair: (pair[0][0], -pair[0][1], pair[1].name != SCOPE),
        )
        stack: list[tuple[int, Scope]] = []
        for span, capture in placed:
            checkpoint()
            while stack and stack[-1][0] < span[1]:
                stack.pop()
            scope = stack[-1][1] if stack else self.file
            if capture.name == SCOPE:
                self.scope_of[capture] = scopes.setdefault(span, Scope(scope))
                stack.append((span[1], scopes[span]))
            elif capture.name.partition(".")[0] in SEVERITIES:
                self.findings.add(capture)
            elif capture.name.startswith((DEFINITION, REFERENCE)):
                self._add_occurrence(capture, scope)

    def _add_occurrence(self, capture: Capture, scope: Scope) -> None:
        key = self.key(capture.text)
        self.occurrences.setdefault(key, set()).add(capture)
        if not is_definition(capture):
            self.scope_of[capture] = scope
            _add_use(scope, key, capture)
            return
        reach = setting(capture, "scope")
        if reach == "global":
            scope = self.file
            self.exported.setdefault(key, set()).add(capture)
        elif reach == "parent" and scope is not self.file:
            scope = scope.parent or scope
        self.scope_of[capture] = scope
        if key not in scope.definitions and key in scope.uses:
            _remove_use(scope.parent, key, scope)
        scope.definitions.setdefault(key, set()).add(capture)
        if len(scope.definitions[key]) > 1 and setting(capture, "duplicates") != "allow":
            self.redefined.add((scope, key))
        self.spellings.add(capture.text)

    def _forget(self, captures: list[Capture]) -> None:
        self.index.remove(captures)
        for capture in captures:
            self.findings.discard(capture)
            scope = self.scope_of.pop(capture, None)
            if scope is not None and capture.name == SCOPE:
                self._detached[scope] = capture.span
            elif scope is not None:
                self._remove_occurrence(capture, scope)

    def _remove_occurrence(self, capture: Capture, scope: Scope) -> None:
        key = self.key(capture.text)
        _discard(self.occurrences, key, capture)
        if not is_definition(capture):
            _remove_use(scope, key, capture)
            return
        _discard(self.exported, key, capture)
        if _discard(scope.definitions, key, capture) and key in scope.uses:
            _add_use(scope.parent, key, scope)
        if len(scope.definitions.get(key, ())) < 2:
            self.redefined.discard((scope, key))
        self.spellings.remove(capture.text)


def is_definition(capture: Capture) -> bool:
    return capture.name.startswith(DEFINITION)


def setting(definition: Capture, name: str) -> str | None:
    """What `(#set! definition.KIND.NAME ...)` or `(#set! definition.NAME ...)` says of a definition."""
    for subject in (definition.name, DEFINITION):
        for key in (f"{subject}.{name}", f"{subject.removeprefix('local.')}.{name}"):
            if key in definition.properties:
                return definition.properties[key]
    return None


def _add_use(scope: Scope | None, key: str, use: Capture | Scope) -> None:
    while scope is not None:
        is_first = key not in scope.uses
        scope.uses.setdefault(key, set()).add(use)
        if not is_first or key in scope.definitions:
            return
        use = scope
        scope = scope.parent


def _remove_use(scope: Scope | None, key: str, use: Capture | Scope) -> None:
    while scope is not None and _discard(scope.uses, key, use) and key not in scope.definitions:
        use = scope
        scope = scope.parent


def _discard(
    table: dict[str, set[Capture]] | dict[str, set[Capture | Scope]], key: str, member: object
) -> bool:
    """Take a member from the set under `key`. True if that emptied the set, which is then removed."""
    members = table.get(key)
    if members is None:
        return False
    members.difference_update([member])
    if not members:
        del table[key]
    return not members


def _paired(
    old: dict[Scope, Span], new: set[Span], changed: list[Span]
) -> tuple[dict[Span, Scope], list[Span]]:
    """Pair the old scopes with the new ones that hold the same unchanged text.

    It returns the old scope for each new span, and the spans that found no partner. Scopes that lie wholly
    within changed text need none.
    """
    ends = [end for _, end in changed]

    def unchanged_part(span: Span) -> Span:
        """Places within one changed span cannot be told apart."""
        first, last = (
            min(place, changed[bisect_left(ends, place)][0]) if place <= ends[-1] else place for place in span
        )
        return first, last

    def nesting(span: Span) -> Span:
        return span[0], -span[1]

    before = sorted((s for s in old if not _is_within(old[s], changed, ends)), key=lambda s: nesting(old[s]))
    after = sorted((span for span in new if not _is_within(span, changed, ends)), key=nesting)
    balance = Counter(unchanged_part(old[scope]) for scope in before)
    balance.subtract(map(unchanged_part, after))
    unmatched = [span for span in (*map(old.__getitem__, before), *after) if balance[unchanged_part(span)]]
    before.sort(key=lambda scope: nesting(unchanged_part(old[scope])))
    after.sort(key=lambda span: nesting(unchanged_part(span)))
    return dict(zip(after, before, strict=False)), unmatched


def _is_within(span: Span, spans: list[Span], ends: list[int]) -> bool:
    place = bisect_left(ends, span[1])
    return place < len(spans) and spans[place][0] <= span[0]
