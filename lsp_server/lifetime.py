"""Ending the process when its client goes. Threads see to it, since the event loop may be held up."""

from __future__ import annotations

import os
import threading
import time
from typing import Final, NoReturn

from lsp_server.protocol import Protocol

_LIVENESS_SECONDS: Final = 1.0
_PATIENCE_SECONDS: Final = 5.0
"""The longest that one message may take, once the client has sent its last."""


def end(protocol: Protocol) -> NoReturn:
    """Exit with 0 if the client asked for a shutdown before it went, else with 1."""
    # Threads may be reading input or loading a grammar, and freeing large charts would only take time.
    os._exit(0 if protocol.is_shut_down else 1)


def end_once_stuck(protocol: Protocol) -> NoReturn:
    """For a thread that has read the client's last message: wait only while the earlier ones are taken up."""
    gone_at = time.monotonic()
    while (left := max(gone_at, protocol.heard_at) + _PATIENCE_SECONDS - time.monotonic()) > 0:
        time.sleep(left)
    end(protocol)


def end_with_process(protocol: Protocol, process: int | None) -> None:
    def watch() -> None:
        while _is_running(process):
            time.sleep(_LIVENESS_SECONDS)
        end(protocol)

    if _is_running(process):  # One that was never visible, as from inside a container, is not dead.
        threading.Thread(target=watch, daemon=True).start()


def _is_running(process: int | None) -> bool:
    if process is None or process <= 0 or os.name != "posix":  # On Windows, signal 0 is Ctrl+C.
        return False
    try:
        os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True
