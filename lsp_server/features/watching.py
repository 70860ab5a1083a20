"""Noticing when grammars and configurations are changed, created or deleted on disk."""

from __future__ import annotations

import asyncio
from typing import Final

from lsprotocol import types

from incparse.grammar.readers import FORMATS
from lsp_server import uris
from lsp_server.mapping import CONFIGURATION_NAMES
from lsp_server.server import Server

_PATTERNS: Final = (
    *(f"**/*.{suffix}" for suffix in FORMATS),
    *(f"**/{name}" for name in CONFIGURATION_NAMES),
)
_POLL_SECONDS: Final = 1.0


def register(server: Server) -> None:
    server.every(_POLL_SECONDS, lambda: _poll(server))
    server.on_initialized.append(lambda: _ask_client_to_watch(server))

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def files_changed(params: types.DidChangeWatchedFilesParams) -> None:
        server.files.review_all(frozenset(uris.identity(uris.path_of(event.uri)) for event in params.changes))

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def did_save(params: types.DidSaveTextDocumentParams) -> None:
        server.files.review_all()


def _ask_client_to_watch(server: Server) -> None:
    if server.capability("workspace.did_change_watched_files.dynamic_registration"):
        watchers = [types.FileSystemWatcher(pattern) for pattern in _PATTERNS]
        options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
        registration = types.Registration("incparse-files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        server.client_register_capability(types.RegistrationParams([registration]))


async def _poll(server: Server) -> None:
    """Even a client that watches sees only its own folders, and a grammar may lie outside them."""
    for file in server.files:
        if file.is_open:
            server.files.review(file)
        await asyncio.sleep(0)
