"""Telling the user, once, when open files are no longer checked because what served them is gone."""

from __future__ import annotations

import os
from pathlib import Path

from lsprotocol import types

from incparse.config import Language
from lsp_server.files import Kind, OpenFile
from lsp_server.reporting import encodable
from lsp_server.server import Server


def register(server: Server) -> None:
    told: set[Path] = set()
    """The missing files that the user knows of. One that comes back is forgotten."""

    def follow(file: OpenFile) -> None:
        before: Language | None = file.cache.get(__name__)
        is_served = file.kind in (Kind.TEXT, Kind.SENTENCES) and file.override is None
        language = file.cache[__name__] = file.language if is_served else None
        if language is not None and told and os.path.isfile(_origin(language)):
            told.discard(_origin(language))
        if before is None or file.kind is not Kind.UNMAPPED or (origin := _origin(before)) in told:
            return
        if str(origin) not in server.files.unsaved() and not os.path.isfile(origin):
            told.add(origin)
            message = f"incparse: {origin} no longer exists, so the files that it served are not checked"
            server.window_show_message(types.ShowMessageParams(types.MessageType.Warning, encodable(message)))

    server.files.listeners.append(follow)


def _origin(language: Language) -> Path:
    """The file to which a text owes its language: an entry's configuration, or a grammar found by name."""
    return language.config if language.config and language.files + language.tests else language.grammar
