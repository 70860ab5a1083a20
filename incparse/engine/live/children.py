"""A node's children as a lazy sequence. It stays interpreted, since mypyc cannot derive from `Sequence`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, overload

T = TypeVar("T")


class Children(Sequence[T]):
    __slots__ = ("_child", "_size")

    def __init__(self, size: Callable[[], int], child: Callable[[int], T]) -> None:
        self._size = size
        self._child = child

    def __len__(self) -> int:
        return self._size()

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> list[T]: ...
    def __getitem__(self, place: int | slice) -> T | list[T]:
        places = range(len(self))
        if isinstance(place, slice):
            return [self._child(each) for each in places[place]]
        return self._child(places[place])

    def __iter__(self) -> Iterator[T]:
        return map(self._child, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(list(self))
