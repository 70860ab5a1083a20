"""The features of one rule, applied to one child at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple, overload

from incparse.grammar.features.display import describe, describe_feature
from incparse.grammar.features.structure import (
    EMPTY,
    FEATURES,
    LIST,
    VARIABLE,
    Cell,
    Path,
    Structure,
    Value,
    freeze,
    thaw,
)
from incparse.grammar.features.unification import may_unify, unify
from incparse.limits import LimitExceeded


class Category(NamedTuple):
    """A nonterminal as a rule writes it."""

    name: str
    features: Structure
    variables: tuple[tuple[int, str], ...] = ()
    """The number of each variable's node, in order, with its name."""


class Bindings:
    """What the children so far have made of one rule's variables."""

    __slots__ = ("_hash", "rivals", "values")

    def __init__(self, values: Structure, rivals: tuple[tuple[RuleFeatures, Structure], ...] = ()) -> None:
        self.values = values
        """Has a feature for each variable that was met."""
        self.rivals = rivals
        """Earlier rules that fit the same children and may end as the same instance, with their values."""
        self._hash = hash((values, rivals))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bindings) and self.values == other.values and self.rivals == other.rivals


class Supplier(NamedTuple):
    """Where a value came from: the place of a child in `rhs`, and the path in that child's features."""

    child: int
    path: Path


class Clash(NamedTuple):
    """Why a child does not fit. Values are text: `sg`, `+`, `[NUM='sg']`, or `none` for an absent slash."""

    path: Path
    wanted: str
    found: str
    source: int | None
    """The place in `rhs` of the child that bound the wanted value; None if the rule itself demands it."""
    source_path: Path
    """Where that child has the value."""

    @property
    def wanted_feature(self) -> str:
        """Such as `NUM=sg`, `AGR.PER=3`, `+AUX` or `/NP`."""
        return describe_feature(self.path, self.wanted)


_LHS: Final = -1
"""The left side is stored after the right, so that a dot is an index."""


class RuleFeatures:
    """The features of one rule. Rules that differ only in the names of their variables are equal.

    `rhs` has a terminal's name in each terminal's place.
    """

    def __init__(self, lhs: Category, rhs: Sequence[Category | str]) -> None:
        categories = [Category(item, EMPTY) if isinstance(item, str) else item for item in (*rhs, lhs)]
        renamed: dict[str, str] = {}
        self.alike: Sequence[RuleFeatures] = ()
        """The grammar's rules with the same `outline`, in file order. The reader sets it."""
        self._written = (lhs, tuple(rhs))
        self._names = tuple([category.name for category in categories])
        self._patterns = tuple([category.features for category in categories])
        self._variables = tuple([_rename(category, renamed) for category in categories])
        self._last_dot = max([dot for dot, item in enumerate(rhs) if not isinstance(item, str)], default=-1)
        self._hash = hash((self._names, self._patterns, self._variables))
        self._start: Bindings | None = None

    @overload
    def start(self) -> Bindings: ...

    @overload
    def start(self, wanted: Structure) -> Bindings | None: ...

    def start(self, wanted: Structure | None = None) -> Bindings | None:
        """The bindings before any child. With `wanted`, None unless the left side unifies with it."""
        if wanted is None:
            if self._start is None:
                self._start = Bindings(EMPTY, tuple([(rival, EMPTY) for rival in self._rivals()]))
            return self._start
        values = self._match(EMPTY, _LHS, wanted)
        return None if values is None else Bindings(values)

    def advance(self, bindings: Bindings, dot: int, child: Structure) -> Bindings | None:
        """The bindings once `child` stands for `rhs[dot]`, or None if it cannot.

        Two rules that come to the same instance over the same children make one reading, as in NLTK
        (`NP[NUM=?n] -> N[NUM=?n]` and `NP[NUM=pl] -> N[NUM=pl]`): the later one refuses its last child.
        """
        values = self._match(bindings.values, dot, child)
        if values is None:
            return None
        rivals = []
        for rival, before in bindings.rivals:
            after = rival._match(before, dot, child)
            if after is not None:
                rivals.append((rival, after))
        if dot != self._last_dot:
            return Bindings(values, tuple(rivals))
        for rival, after in rivals:
            if rival._instance(after) == self._instance(values):
                return None
        return Bindings(values)

    def result(self, bindings: Bindings) -> Structure:
        """The features of the left side."""
        return self.wanted(bindings, _LHS)

    def wanted(self, bindings: Bindings, dot: int) -> Structure:
        """What `rhs[dot]` must unify with."""
        if not self._variables[dot]:
            return self._patterns[dot]
        return self._freeze(self._thaw(dot, thaw(bindings.values)[0]))

    def resolve(self, final: Structure, children: Sequence[Structure | None]) -> list[Structure | None]:
        """The children's features, given all that the rule, their siblings and the parent's `final` add.

        There is a child for each place in `rhs`; None, for a terminal or a gap, stays None.
        """
        scope = Cell(FEATURES, {})
        roots = [None if child is None else thaw(child)[0] for child in children]
        for dot, root in enumerate(roots):
            if root is not None and unify(self._thaw(dot, scope), root) is not None:
                return list(children)
        if unify(self._thaw(_LHS, scope), thaw(final)[0], True) is not None:
            return list(children)
        return [None if root is None else self._freeze(root) for root in roots]

    def clash(
        self, bindings: Bindings, dot: int, child: Structure, earlier: Sequence[Structure | None] = ()
    ) -> Clash | None:
        """Why `child` does not unify with `rhs[dot]`, or None if it does.

        Pass the `earlier` children to learn which of them bound the wanted value. Without them the source
        is the first that could have.
        """
        failure = unify(self._thaw(dot, thaw(bindings.values)[0]), thaw(child)[0])
        if failure is None:
            return None
        wanted, found = describe(failure.left), describe(failure.right)
        supplier = self._supplier(dot, failure.path, earlier, dot)
        if supplier is None:
            return Clash(failure.path, wanted, found, None, ())
        return Clash(failure.path, wanted, found, supplier.child, supplier.path)

    def supplier(self, path: Path, children: Sequence[Structure | None]) -> Supplier | None:
        """The child that gave the left side its value at `path`; None if the rule itself states it."""
        return self._supplier(_LHS, path, children, len(children))

    def pattern(self, place: int) -> Structure:
        """The features that the rule writes at a place."""
        return self._patterns[place]

    def outline(self) -> object:
        """What rules have in common if they can come to the same instance: categories and feature names."""
        roots = [pattern.nodes[0] for pattern in self._patterns]
        return self._names, tuple([frozenset(dict(root[1])).union(dict(root[2])) for root in roots])

    def _match(self, values: Structure, place: int, other: Structure) -> Structure | None:
        if not may_unify(self._patterns[place], other):
            return None
        scope = thaw(values)[0]
        if unify(self._thaw(place, scope), thaw(other)[0], place == _LHS) is not None:
            return None
        return self._freeze(scope) if self._variables[place] else values

    def _thaw(self, place: int, scope: Cell) -> Cell:
        """The category at `place`, over the variables of `scope`, which gains those that it lacks."""
        cells = thaw(self._patterns[place])
        for number, variable in self._variables[place]:
            cell = cells[number]
            value = scope.arcs.setdefault(variable, cell)
            if value is not cell:
                cell.forward = value
        return cells[0]

    def _freeze(self, root: Cell) -> Structure:
        try:
            return freeze(root)
        except LimitExceeded as error:
            raise LimitExceeded(f"{error}, in the rule {self}") from None

    def _rivals(self) -> Iterator[RuleFeatures]:
        if self._last_dot >= 0:
            for other in self.alike:
                if other == self:
                    break
                if all(map(may_unify, self._patterns, other._patterns)):
                    yield other

    def _instance(self, values: Structure) -> Structure:
        scope = thaw(values)[0]
        categories: dict[str, Value] = {}
        for place in range(len(self._patterns)):
            categories[str(place)] = self._thaw(place, scope)
        return self._freeze(Cell(LIST, categories))

    def _supplier(
        self, place: int, path: Path, children: Sequence[Structure | None], end: int
    ) -> Supplier | None:
        """Which child before `end` fills the variable that `path` leads into, in the category at `place`."""
        candidates = [
            Supplier(dot, other_path + path[len(prefix) :])
            for variable, prefix in self.variable_paths(place)
            if path[: len(prefix)] == prefix
            for dot in range(end)
            for other, other_path in self.variable_paths(dot)
            if other == variable
        ]
        for candidate in candidates:
            child = children[candidate.child] if candidate.child < len(children) else None
            if child is not None and _has_value(child, candidate.path):
                return candidate
        return candidates[0] if candidates else None

    def variable_paths(self, place: int) -> list[tuple[str, Path]]:
        """Each variable of the category at a place, with a path to it. The left side is at -1."""
        variables = dict(self._variables[place])
        paths: dict[int, Path] = {0: ()}
        found = []
        for number, node in enumerate(self._patterns[place].nodes):
            for name, target in node[2]:
                path = (*paths[number], name)
                paths.setdefault(target, path)
                if target in variables:
                    found.append((variables[target], path))
        return found

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RuleFeatures)
            and self._hash == other._hash
            and (self._names, self._patterns, self._variables)
            == (other._names, other._patterns, other._variables)
        )

    def __reduce__(self) -> tuple[object, ...]:
        return RuleFeatures, self._written, self.__getstate__()

    def __getstate__(self) -> tuple[Sequence[RuleFeatures]]:
        return (self.alike,)

    def __setstate__(self, state: tuple[Sequence[RuleFeatures]]) -> None:
        self.alike = state[0]

    def __repr__(self) -> str:
        return f"{self._names[_LHS]} -> {' '.join(self._names[:_LHS]) or 'ε'}"


def _rename(category: Category, renamed: dict[str, str]) -> tuple[tuple[int, str], ...]:
    """The category's variables, named by their order in the rule."""
    return tuple([(node, renamed.setdefault(name, str(len(renamed)))) for node, name in category.variables])


def _has_value(structure: Structure, path: Path) -> bool:
    value: Value | None = thaw(structure)[0]
    for name in path:
        value = value.arcs.get(name) if isinstance(value, Cell) else None
    return value is not None and not (isinstance(value, Cell) and value.kind == VARIABLE)
