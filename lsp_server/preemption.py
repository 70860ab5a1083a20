"""Giving the event loop its turn in the middle of a long call into the library.

Counting, ranking or building the tree of a huge ambiguous text can take minutes. A feature just makes the
call; it runs in a greenlet, which steps aside at the library's checkpoints.
"""

from __future__ import annotations

import time
import types
from collections.abc import Callable, Coroutine, Generator
from functools import partial
from typing import Any, Final, TypeVar

from pygls.exceptions import JsonRpcContentModified

from incparse.interruptions import at_checkpoints
from lsp_server.files import OpenFile

try:
    import greenlet
except ImportError:  # A bundled server has it only on the kind of machine and Python that it was made on.
    greenlet = None  # type: ignore[assignment]

T = TypeVar("T")

_GRACE_SECONDS: Final = 0.1
"""Work that is done by then is answered, rather than overtaken by the next keystroke."""
_SLICE_SECONDS: Final = 0.005


@types.coroutine
def preemptible(
    file: OpenFile, work: Coroutine[Any, Any, T], has_grace: bool = True
) -> Generator[Any, None, T]:
    """Await `work`, which reads `file`'s document.

    A change of text or grammar in mid-call raises ContentModified in it, as cancellation raises its error.
    Work that the next keystroke makes useless should have no grace.
    """
    # Thrown errors pass through a list: a local would make a cycle with their tracebacks, and keep a chart.
    thrown: list[BaseException] = []
    while True:
        try:
            yield from file.turn.acquire().__await__()
        except BaseException:
            work.close()
            raise
        try:
            is_done, value = yield from _in_slices(file, partial(_next_await, work, thrown), has_grace)
        finally:
            file.turn.release()
        if is_done:
            return value  # type: ignore[no-any-return]
        try:
            yield value
        except BaseException as cancellation:
            thrown.append(cancellation)


def _next_await(work: Coroutine[Any, Any, Any], thrown: list[BaseException]) -> tuple[bool, Any]:
    """Whether the coroutine has returned, and its result or else what it waits for."""
    try:
        return False, work.throw(thrown.pop()) if thrown else work.send(None)
    except StopIteration as end:
        return True, end.value


def _in_slices(file: OpenFile, call: Callable[[], T], has_grace: bool) -> Generator[None, None, T]:
    if not greenlet:
        return call()
    loop, worker, inputs = greenlet.getcurrent(), greenlet.greenlet(call), _inputs(file)
    worker.gr_context = loop.gr_context
    deadline = time.perf_counter() + (_GRACE_SECONDS if has_grace else _SLICE_SECONDS)

    def step_aside_if_due() -> None:
        if time.perf_counter() > deadline:
            loop.switch()

    thrown: list[BaseException] = []
    while True:
        with at_checkpoints(step_aside_if_due):
            result: T = worker.throw(thrown.pop()) if thrown else worker.switch()
        if worker.dead:
            return result
        try:
            yield
            if _inputs(file) != inputs:
                raise JsonRpcContentModified()
        except BaseException as stop:
            thrown.append(stop)
        deadline = time.perf_counter() + _SLICE_SECONDS


def _inputs(file: OpenFile) -> tuple[object, ...]:
    return file.revision, file.language, file.live_grammar and file.live_grammar.grammar
