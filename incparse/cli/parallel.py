"""Independent tasks on all cores, with results in the order of the tasks."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Final, TypeVar

import click

from incparse.cli.failures import CommandError

Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_ALONE: Final = 0.15
_BATCHES_PER_WORKER: Final = 32

jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 61),  # the most that Windows allows
    metavar="N",
    help="Processes to use [one per core, if the work is long enough].",
)


def in_order(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None, *, is_long: bool = False
) -> Generator[Result, None, None]:
    """Unless `jobs` is given or the work `is_long`, it starts in this process: most is over before workers
    would be ready, and forked ones inherit the tables built meanwhile. Close the generator to stop them."""
    workers = jobs or _core_count()
    alone_until = time.monotonic() + (0 if jobs or is_long else _SECONDS_ALONE)
    for place, task in enumerate(tasks):
        if workers > 1 and place + 1 < len(tasks) and time.monotonic() >= alone_until:
            yield from _in_workers(work, tasks[place:], min(workers, len(tasks) - place))
            return
        yield work(task)


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else min(os.cpu_count() or 1, 61)


def _in_workers(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Generator[Result, None, None]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    try:
        pool = ProcessPoolExecutor(workers, context, _prepare_worker)
    except (OSError, NotImplementedError):  # Some sandboxes have no semaphores.
        yield from map(work, tasks)
        return
    size = len(tasks) // (workers * _BATCHES_PER_WORKER) + 1
    try:
        batches = [pool.submit(_run, work, tasks[low : low + size]) for low in range(0, len(tasks), size)]
        for batch in batches:
            yield from batch.result()
    except BrokenExecutor:
        raise CommandError("a worker process was ended, perhaps for lack of memory; try --jobs 1") from None
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()
        # A worker may have been in the middle of a result. The pool would wait for the rest of it for ever,
        # unless this process lets go of the pipe too, and it has no public way to do that.
        with suppress(AttributeError):
            pool._result_queue._writer.close()  # type: ignore[attr-defined]
        pool.shutdown()


def _run(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    return [work(task) for task in tasks]


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
