"""Places where a long walk over a forest or a tree may be paused or abandoned.

Parsing has `Document.advance` for that. Walks have no such slices, since they nest inside one another.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import local


class _PerThread(local):
    listener: Callable[[], None] | None = None


_current = _PerThread()


def checkpoint() -> None:
    """Call this only where an exception would leave the chart, and all that is remembered, whole.

    It is never compiled, which also lets Python deliver Ctrl-C to a compiled caller.
    """
    if (listener := _current.listener) is not None:
        listener()


@contextmanager
def at_checkpoints(listener: Callable[[], None]) -> Iterator[None]:
    """Have this thread's walks call `listener` every few microseconds. It may raise to stop them.

    It may use other documents, but not the one being walked, unless it then raises.
    """
    outer, _current.listener = _current.listener, listener
    try:
        yield
    finally:
        _current.listener = outer
