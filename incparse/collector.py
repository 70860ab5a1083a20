"""Keeps Python's cycle collector out of the way while a large chart or tree is built.

The new objects are not garbage, so they go to the oldest generation without being looked at. Python then does
not count them toward its next full collection, so this module does. That collection frees the charts that
have been dropped, and a program that builds only one never needs it.
"""

import gc
import sys
from typing import Final, final

_MANY_OBJECTS: Final = 5_000
_MANY_FOR_HOST: Final = 100_000
"""A host that collects by itself counts what survives, so little must get past it."""
_WORTH_A_FULL_COLLECTION: Final = 400_000
_FROZEN_BY_PYTHON: Final = 1_000
"""Python 3.12 keeps some 400 immortal objects frozen. A program that calls `gc.freeze` freezes far more."""


@final
class _Promotions:
    """The objects that have gone to the oldest generation unseen since the last full collection."""

    def __init__(self) -> None:
        self.host_collects = False
        self.total = 0
        self.largest = 0
        self.allowance = _WORTH_A_FULL_COLLECTION

    def add(self, count: int) -> None:
        if self.host_collects and count <= _MANY_FOR_HOST:
            return
        self.total, self.largest = self.total + count, max(self.largest, count)
        # The largest batch is probably in use. The allowance grows with the heap, to keep the time linear.
        if self.total - self.largest > max(self.allowance, self.largest) and not self.host_collects:
            gc.collect()
            self.total = self.largest = 0
            self.allowance = max(_WORTH_A_FULL_COLLECTION, sys.getallocatedblocks() // 4)
        elif gc.get_freeze_count() < _FROZEN_BY_PYTHON:
            gc.freeze()
            gc.unfreeze()


_promotions = _Promotions()


def leave_full_collections_to_host() -> None:
    """Never run a full collection, because the program chooses its own moments for them."""
    _promotions.host_collects = True


@final
class _Pause:
    """A class rather than a generator, because every keystroke enters one."""

    def __init__(self) -> None:
        self._was_enabled = False

    def __enter__(self) -> None:
        # Only a pause that restarts the collector may stop it. Pauses can then overlap across threads.
        self._was_enabled = gc.isenabled()
        if self._was_enabled:
            gc.disable()

    def __exit__(self, *_: object) -> None:
        if not self._was_enabled:
            return
        try:
            if (count := gc.get_count()[0]) > _MANY_OBJECTS:
                _promotions.add(count)
        finally:
            gc.enable()


def collector_paused() -> _Pause:
    """Pause the collector for a block whose allocations are not garbage, so collecting would find nothing."""
    return _Pause()
