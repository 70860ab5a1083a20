"""Giving the garbage collector its turn while the user pauses."""

from __future__ import annotations

from typing import Final

from lsp_server import garbage
from lsp_server.server import Server

_POLL_SECONDS: Final = 1.0


def register(server: Server) -> None:
    async def collect_in_a_pause() -> None:
        garbage.collect_if_due(0 if server.checks.is_busy else server.protocol.idle_seconds())

    server.on_initialize.append(garbage.take_charge)
    server.every(_POLL_SECONDS, collect_in_a_pause)
