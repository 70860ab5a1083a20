"""Following the client's buffers and workspace folders, and the grammars and configurations on disk."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Final

from lsprotocol import types

from incparse.config import Language
from incparse.config.lookup import CONFIGURATION_NAMES
from incparse.grammar.readers import FORMATS
from lsp_server import uris
from lsp_server.files import Kind, OpenFile
from lsp_server.server import Server

_PATTERNS: Final = (
    *(f"**/*.{suffix}" for suffix in (*FORMATS, "csv", "scm")),
    *(f"**/{name}" for name in CONFIGURATION_NAMES),
)
_POLL_SECONDS: Final = 1.0


def register(server: Server) -> None:
    _watch_the_disk(server)
    _announce_deletions(server)
    files = server.files

    def start() -> None:
        encoding = server.workspace.position_encoding or files.encoding
        files.encoding = types.PositionEncodingKind(encoding).value
        files.folders = _paths(server.first_folders)

    server.on_initialize.append(start)

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def change_folders(params: types.DidChangeWorkspaceFoldersParams) -> None:
        removed = _paths(folder.uri for folder in params.event.removed)
        kept = [folder for folder in files.folders if folder not in removed]
        files.folders = list(dict.fromkeys(kept + _paths(folder.uri for folder in params.event.added)))
        files.review_all()

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        files.open(params.text_document)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(params: types.DidChangeTextDocumentParams) -> None:
        files.change(params)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(params: types.DidCloseTextDocumentParams) -> None:
        files.close(params.text_document.uri)


def _paths(folders: Iterable[str]) -> list[str]:
    return [uris.path_of(folder) for folder in folders if uris.is_file(folder)]


def _watch_the_disk(server: Server) -> None:
    server.every(_POLL_SECONDS, lambda: _poll(server))
    server.on_initialized.append(lambda: _ask_client_to_watch(server))

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def files_changed(params: types.DidChangeWatchedFilesParams) -> None:
        server.files.review_all(frozenset(uris.identity(uris.path_of(event.uri)) for event in params.changes))
        for listener in server.on_disk_change:
            listener()

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def did_save(params: types.DidSaveTextDocumentParams) -> None:
        if (file := server.files.get(params.text_document.uri)) is not None:
            for listener in server.on_save:
                listener(file)
            if not file.is_saved:
                file.is_saved = True
                server.checks.restart(file)  # A sentence that was left unfinished is now an error.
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


def _announce_deletions(server: Server) -> None:
    """Tell the user, once, when open files are no longer checked because what served them is gone."""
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
            server.warn(f"incparse: {origin} no longer exists, so the files that it served are not checked")

    server.files.listeners.append(follow)


def _origin(language: Language) -> Path:
    """The file to which a text owes its language: an entry's configuration, or a grammar found by name."""
    return language.config if language.config and language.files + language.tests else language.grammar
